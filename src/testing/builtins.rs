//! Every FlatZinc builtin and general global: the shape of its arguments, and its definition.

/// Each argument is a list of values; a scalar has one.
pub type Definition = fn(&[Vec<i128>]) -> bool;

/// One letter for each argument. `i` and `b` are an integer and a Boolean variable, `k` is a
/// constant and `s` a set. Capitals are arrays of one common length: `K` of constants, `C` of
/// constant Booleans, and `N` of variables that are mostly small and not negative. `T` has several
/// rows of that length, `M` is a matrix of variables over the range `r` and the range `q`, and `f`
/// is a small first index. `W` has weights, which are not negative. After a `/`, the arrays have
/// another common length.
pub struct Builtin {
    pub name: &'static str,
    pub shape: &'static str,
    /// It also has the forms `_reif` and `_imp`.
    pub is_reifiable: bool,
    pub holds: Definition,
}

const fn plain(name: &'static str, shape: &'static str, holds: Definition) -> Builtin {
    Builtin {
        name,
        shape,
        is_reifiable: false,
        holds,
    }
}

const fn reifiable(name: &'static str, shape: &'static str, holds: Definition) -> Builtin {
    Builtin {
        name,
        shape,
        is_reifiable: true,
        holds,
    }
}

fn dot(a: &[Vec<i128>]) -> i128 {
    a[0].iter()
        .zip(&a[1])
        .map(|(weight, value)| weight * value)
        .sum()
}

fn element(a: &[Vec<i128>]) -> bool {
    a[1].iter()
        .zip(1..)
        .any(|(&cell, index)| index == a[0][0] && cell == a[2][0])
}

fn power(a: &[Vec<i128>]) -> bool {
    let (x, y) = (a[0][0], a[1][0]);
    // Beyond this exponent only its parity can matter.
    let magnitude = x.checked_pow(if y.abs() > 200 {
        200 + y.abs() % 2
    } else {
        y.abs()
    } as u32);
    Some(a[2][0])
        == if y >= 0 {
            magnitude
        } else {
            magnitude.map_or(Some(0), |power| 1i128.checked_div(power))
        }
}

fn are_apart(a: &[Vec<i128>], is_exempt: fn(i128) -> bool) -> bool {
    let (start, length) = (&a[0], &a[1]);
    let apart = |i: usize, j: usize| {
        is_exempt(length[i])
            || is_exempt(length[j])
            || start[i] + length[i] <= start[j]
            || start[j] + length[j] <= start[i]
    };
    (0..start.len()).all(|i| length[i] >= 0 && (0..i).all(|j| apart(i, j)))
}

fn cumulative(a: &[Vec<i128>]) -> bool {
    let tasks = 0..a[0].len();
    let load = |time: i128| {
        tasks
            .clone()
            .filter(|&i| (a[0][i]..a[0][i] + a[1][i]).contains(&time))
            .map(|i| a[2][i])
            .sum::<i128>()
    };
    tasks
        .clone()
        .all(|i| a[1][i] >= 0 && a[2][i] >= 0 && load(a[0][i]) <= a[3][0])
}

fn inverse(a: &[Vec<i128>]) -> bool {
    let undoes = |f: usize, g: usize| {
        a[f].iter().zip(a[f + 1][0]..).all(|(&value, i)| {
            a[g].iter()
                .zip(a[g + 1][0]..)
                .any(|(&back, j)| j == value && back == i)
        })
    };
    undoes(0, 2) && undoes(2, 0)
}

fn count(values: &[i128], value: i128) -> i128 {
    values.iter().filter(|&&own| own == value).count() as i128
}

fn bin_packing(a: &[Vec<i128>]) -> bool {
    let (loads, first, bins, weights) = (&a[0], a[1][0], &a[2], &a[3]);
    let numbers = first..first + loads.len() as i128;
    let load = |number: i128| {
        let items = bins.iter().zip(weights);
        items
            .filter(|item| *item.0 == number)
            .map(|item| item.1)
            .sum::<i128>()
    };
    bins.iter().all(|bin| numbers.contains(bin)) && numbers.map(load).eq(loads.iter().copied())
}

fn is_circuit(a: &[Vec<i128>], is_optional: bool) -> bool {
    let (n, next) = (a[0].len() as i128, |node: i128| {
        a[0][node as usize] - a[1][0]
    });
    if !(0..n).all(|node| (0..n).filter(|&other| next(other) == node).count() == 1) {
        return false;
    }
    let visited: Vec<i128> = (0..n).filter(|&node| next(node) != node).collect();
    let reaches = |to: &i128| {
        std::iter::successors(Some(visited[0]), |&node| Some(next(node)))
            .take(n as usize)
            .any(|node| node == *to)
    };
    (is_optional || visited.len() == n as usize) && visited.iter().all(reaches)
}

pub const BUILTINS: &[Builtin] = &[
    reifiable("int_eq", "ii", |a| a[0] == a[1]),
    reifiable("int_ne", "ii", |a| a[0] != a[1]),
    reifiable("int_le", "ii", |a| a[0] <= a[1]),
    reifiable("int_lt", "ii", |a| a[0] < a[1]),
    reifiable("int_lin_eq", "KIk", |a| dot(a) == a[2][0]),
    reifiable("int_lin_ne", "KIk", |a| dot(a) != a[2][0]),
    reifiable("int_lin_le", "KIk", |a| dot(a) <= a[2][0]),
    reifiable("bool_eq", "bb", |a| a[0] == a[1]),
    reifiable("bool_le", "bb", |a| a[0] <= a[1]),
    reifiable("bool_lt", "bb", |a| a[0] < a[1]),
    reifiable("bool_xor", "bb", |a| a[0] != a[1]),
    reifiable("bool_clause", "BB", |a| {
        a[0].contains(&1) || a[1].contains(&0)
    }),
    reifiable("set_in", "is", |a| a[1].contains(&a[0][0])),
    plain("bool_not", "bb", |a| a[0] != a[1]),
    plain("bool2int", "bi", |a| a[0] == a[1]),
    plain("bool_and", "bbb", |a| a[0][0] & a[1][0] == a[2][0]),
    plain("bool_or", "bbb", |a| a[0][0] | a[1][0] == a[2][0]),
    plain("bool_xor", "bbb", |a| a[0][0] ^ a[1][0] == a[2][0]),
    plain("bool_and_imp", "bbb", |a| a[0][0] & a[1][0] >= a[2][0]),
    plain("array_bool_and", "Bb", |a| {
        a[0].contains(&0) == (a[1][0] == 0)
    }),
    plain("array_bool_or", "Bb", |a| {
        a[0].contains(&1) == (a[1][0] == 1)
    }),
    plain("array_bool_and_imp", "Bb", |a| {
        !a[0].contains(&0) || a[1][0] == 0
    }),
    plain("array_bool_or_imp", "Bb", |a| {
        a[0].contains(&1) || a[1][0] == 0
    }),
    plain("array_bool_xor", "B", |a| {
        a[0].iter().sum::<i128>() % 2 == 1
    }),
    plain("bool_lin_eq", "KBi", |a| dot(a) == a[2][0]),
    plain("bool_lin_le", "KBk", |a| dot(a) <= a[2][0]),
    plain("int_abs", "ii", |a| a[0][0].abs() == a[1][0]),
    plain("int_plus", "iii", |a| a[0][0] + a[1][0] == a[2][0]),
    plain("int_times", "iii", |a| a[0][0] * a[1][0] == a[2][0]),
    plain("int_div", "iii", |a| {
        a[0][0].checked_div(a[1][0]) == Some(a[2][0])
    }),
    plain("int_mod", "iii", |a| {
        a[0][0].checked_rem(a[1][0]) == Some(a[2][0])
    }),
    plain("int_pow", "iii", power),
    plain("int_pow_fixed", "iki", power),
    plain("int_max", "iii", |a| a[0][0].max(a[1][0]) == a[2][0]),
    plain("int_min", "iii", |a| a[0][0].min(a[1][0]) == a[2][0]),
    plain("array_int_maximum", "iI", |a| {
        a[1].iter().max() == Some(&a[0][0])
    }),
    plain("array_int_minimum", "iI", |a| {
        a[1].iter().min() == Some(&a[0][0])
    }),
    plain("array_int_element", "iKi", element),
    plain("array_bool_element", "iCb", element),
    plain("array_var_int_element", "iIi", element),
    plain("array_var_bool_element", "iBb", element),
    plain("wcircuit_element2d", "iirqMi", |a| {
        let cells = a[2]
            .iter()
            .flat_map(|&row| a[3].iter().map(move |&column| (row, column)))
            .zip(&a[4]);
        cells
            .into_iter()
            .any(|(at, &cell)| at == (a[0][0], a[1][0]) && cell == a[5][0])
    }),
    plain("fzn_all_different_int", "I", |a| {
        (0..a[0].len()).all(|i| !a[0][..i].contains(&a[0][i]))
    }),
    plain("fzn_alldifferent_except", "Is", |a| {
        a[0].iter()
            .all(|value| count(&a[0], *value) == 1 || a[1].contains(value))
    }),
    plain("wcircuit_exactly", "Iki", |a| {
        count(&a[0], a[1][0]) == a[2][0]
    }),
    plain("wcircuit_exactly", "Bfi", |a| {
        count(&a[0], a[1][0]) == a[2][0]
    }),
    plain("wcircuit_at_most", "Ifi", |a| {
        count(&a[0], a[1][0]) <= a[2][0]
    }),
    plain("wcircuit_at_least", "Ifi", |a| {
        count(&a[0], a[1][0]) >= a[2][0]
    }),
    plain("wcircuit_cardinality", "I/KI", |a| {
        a[1].iter()
            .map(|&value| count(&a[0], value))
            .eq(a[2].iter().copied())
    }),
    plain("wcircuit_bin_packing", "If/NW", bin_packing),
    plain("wcircuit_inverse", "NfNf", inverse),
    plain("wcircuit_table", "IT", |a| {
        a[1].chunks(a[0].len()).any(|row| row == a[0])
    }),
    plain("fzn_cumulative", "INNi", cumulative),
    plain("fzn_disjunctive", "IN", |a| {
        are_apart(a, |length| length == 0)
    }),
    plain("fzn_disjunctive_strict", "IN", |a| are_apart(a, |_| false)),
    plain("wcircuit_circuit", "Nf", |a| is_circuit(a, false)),
    plain("wcircuit_subcircuit", "Nf", |a| is_circuit(a, true)),
];
