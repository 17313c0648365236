//! Random FlatZinc models over all builtins and general globals.

use std::fmt::Write;

use fastrand::Rng;

use super::builtins::{BUILTINS, Builtin};
use super::{assert_agrees, for_seeds, solve};
use crate::flatzinc;
use crate::model::{Condition, Constraint, Model};
use crate::search::Options;

#[derive(Clone, Copy)]
enum Term {
    Var(usize),
    Constant(i64),
}

struct Call {
    builtin: &'static Builtin,
    suffix: &'static str,
    arguments: Vec<Vec<Term>>,
    text: String,
}

impl Call {
    fn holds(&self, values: &[i64]) -> bool {
        let value = |term: &Term| {
            i128::from(match *term {
                Term::Var(var) => values[var],
                Term::Constant(value) => value,
            })
        };
        let arguments: Vec<Vec<i128>> = self
            .arguments
            .iter()
            .map(|terms| terms.iter().map(value).collect())
            .collect();
        let (holds, condition) = (
            (self.builtin.holds)(&arguments),
            arguments[arguments.len() - 1] == [1],
        );
        match self.suffix {
            "_reif" => holds == condition,
            "_imp" => holds || !condition,
            _ => holds,
        }
    }
}

/// The Booleans come first.
struct Generator<'a> {
    rng: &'a mut Rng,
    bools: usize,
    domains: Vec<Vec<i64>>,
}

impl<'a> Generator<'a> {
    fn new(rng: &'a mut Rng, bools: usize, ints: usize, widest: i64) -> Self {
        let mut domains = vec![vec![0, 1]; bools];
        for _ in 0..ints {
            let (min, width) = (rng.i64(-widest / 2 - 1..2), rng.i64(1..=widest));
            let mut values: Vec<i64> = match rng.usize(..8) {
                0 => (min..=min + width + 2)
                    .filter(|_| rng.usize(..3) > 0)
                    .chain([min])
                    .collect(),
                1 => [
                    1,
                    -70_000,
                    3_000_000_000,
                    (1 << 62) - 1,
                    2,
                    -(1 << 62),
                    0,
                    1 << 31,
                ]
                .into_iter()
                .filter(|_| rng.bool())
                .chain([3])
                .collect(),
                2..=4 => (0..=width).collect(),
                _ => (min..=min + width).collect(),
            };
            values.sort_unstable();
            values.dedup();
            domains.push(values);
        }
        Self {
            rng,
            bools,
            domains,
        }
    }

    fn term(&mut self, kind: char) -> Term {
        match (kind, self.rng.usize(..8)) {
            ('b', 1..) => Term::Var(self.rng.usize(..self.bools)),
            ('b' | 'c', _) => Term::Constant(self.rng.i64(0..2)),
            ('i', 1..) | ('n', 3..) => Term::Var(self.rng.usize(self.bools..self.domains.len())),
            ('n' | 'w', _) => Term::Constant(self.rng.i64(0..4)),
            ('f', _) => Term::Constant(self.rng.i64(-1..2)),
            ('k', 0) if self.rng.usize(..4) == 0 => {
                Term::Constant(self.rng.i64(-(1 << 40)..1 << 40))
            }
            _ => Term::Constant(self.rng.i64(-3..5)),
        }
    }

    fn call(&mut self, builtin: &'static Builtin) -> Call {
        let suffix = if builtin.is_reifiable {
            ["", "_reif", "_reif", "_imp"][self.rng.usize(..4)]
        } else {
            ""
        };
        let mut length = self.rng.usize(usize::from(builtin.shape.contains('T'))..6);
        let (mut arguments, mut texts): (Vec<Vec<Term>>, Vec<String>) = (Vec::new(), Vec::new());
        for letter in builtin
            .shape
            .chars()
            .chain((!suffix.is_empty()).then_some('b'))
        {
            if letter == '/' {
                length = self.rng.usize(..5);
                continue;
            }
            let (kind, count) = match letter {
                'T' => ('k', length * self.rng.usize(..40)),
                'M' => (
                    if self.rng.bool() { 'i' } else { 'k' },
                    arguments[2].len() * arguments[3].len(),
                ),
                's' => ('k', self.rng.usize(..5)),
                _ => (
                    letter.to_ascii_lowercase(),
                    if letter.is_ascii_uppercase() {
                        length
                    } else {
                        1
                    },
                ),
            };
            let mut terms: Vec<Term> = (0..count).map(|_| self.term(kind)).collect();
            if "rq".contains(letter) {
                terms = (self.rng.i64(-1..2)..=self.rng.i64(1..4))
                    .map(Term::Constant)
                    .collect();
            }
            let show = |term: &Term| match *term {
                Term::Var(var) => format!("x{var}"),
                Term::Constant(value) if "bc".contains(kind) => (value == 1).to_string(),
                Term::Constant(value) => value.to_string(),
            };
            let list = terms.iter().map(show).collect::<Vec<_>>().join(",");
            texts.push(if "srq".contains(letter) {
                format!("{{{list}}}")
            } else if letter.is_ascii_uppercase() {
                format!("[{list}]")
            } else {
                list
            });
            arguments.push(terms);
        }
        let annotation =
            ["", "", " :: domain", " :: bounds", " :: value_propagation"][self.rng.usize(..5)];
        Call {
            builtin,
            suffix,
            arguments,
            text: format!(
                "constraint {}{suffix}({}){annotation};\n",
                builtin.name,
                texts.join(", ")
            ),
        }
    }

    fn search_annotation(&mut self) -> String {
        const VARS: [&str; 11] = [
            "input_order",
            "first_fail",
            "anti_first_fail",
            "smallest",
            "largest",
            "occurrence",
            "most_constrained",
            "max_regret",
            "dom_w_deg",
            "impact",
            "random_order",
        ];
        const VALUES: [&str; 14] = [
            "indomain",
            "indomain_min",
            "indomain_max",
            "indomain_middle",
            "indomain_median",
            "indomain_random",
            "indomain_split",
            "indomain_reverse_split",
            "indomain_split_random",
            "indomain_interval",
            "outdomain_min",
            "outdomain_max",
            "outdomain_median",
            "outdomain_random",
        ];
        const EXTRAS: [&str; 8] = [
            "",
            "",
            "restart_luby(1)",
            "restart_constant(2)",
            "restart_linear(1)",
            "restart_geometric(1.5, 1)",
            "warm_start([x0, x3], [1, 2])",
            "relax_and_reconstruct([x0, x2, x3], 60)",
        ];
        let mut vars: Vec<String> = (0..self.domains.len())
            .filter(|_| self.rng.usize(..4) > 0)
            .map(|var| format!("x{var}"))
            .collect();
        self.rng.shuffle(&mut vars);
        let search = format!(
            ":: int_search([{}], {}, {}, complete)",
            vars.join(","),
            VARS[self.rng.usize(..VARS.len())],
            VALUES[self.rng.usize(..VALUES.len())]
        );
        match EXTRAS[self.rng.usize(..EXTRAS.len())] {
            "" => search,
            extra => format!("{search} :: {extra}"),
        }
    }

    /// Adds the calls that leave some solution, and now and then one that does not, and tests the
    /// model.
    fn check(mut self, builtins: &[&'static Builtin]) {
        let (mut solutions, mut constraints) = (assignments(&self.domains), String::new());
        for &builtin in builtins {
            for attempt in 0..10 {
                let call = self.call(builtin);
                if solutions.iter().any(|values| call.holds(values))
                    || (attempt == 0 && self.rng.usize(..12) == 0)
                {
                    solutions.retain(|values| call.holds(values));
                    constraints += &call.text;
                    break;
                }
            }
        }
        let mut declarations = String::new();
        let hides_some = self.rng.usize(..3) == 0;
        for (var, domain) in self.domains.iter().enumerate() {
            let values = domain
                .iter()
                .map(i64::to_string)
                .collect::<Vec<_>>()
                .join(",");
            let output = if hides_some && self.rng.bool() {
                ""
            } else {
                " :: output_var"
            };
            writeln!(
                declarations,
                "var {}: x{var}{output};",
                if var < self.bools {
                    "bool".into()
                } else {
                    format!("{{{values}}}")
                }
            )
            .unwrap();
        }
        for goal in [
            "satisfy".to_string(),
            format!(
                "{} x{}",
                ["minimize", "maximize"][self.rng.usize(..2)],
                self.rng.usize(self.bools..self.domains.len())
            ),
        ] {
            let text = format!(
                "{declarations}{constraints}solve {} {goal};\n",
                self.search_annotation()
            );
            let _show = ShowOnPanic(&text);
            let parsed = flatzinc::read(text.as_bytes()).unwrap();
            assert_eq!(parsed.warnings, []);
            let model = parsed.model;
            let solutions =
                Vec::from_iter(solutions.iter().map(|values| completed(&model, values)));
            let threads = if self.rng.usize(..10) == 0 { 4 } else { 1 };
            assert_agrees(
                &model,
                &solutions,
                &Options {
                    free: self.rng.usize(..3) == 0,
                    seed: self.rng.u64(..),
                    threads,
                    ..Options::default()
                },
            );
        }
    }
}

/// Appends the values of the variables that reading has added: constants, and the flags of counts.
fn completed(model: &Model, declared: &[i64]) -> Vec<i64> {
    let added = model.var_ids().skip(declared.len());
    let mut values = declared.to_vec();
    values.extend(added.map(|var| model.fixed_value(var).unwrap_or(0)));
    for constraint in &model.constraints {
        if let Constraint::Linear(linear) = constraint
            && let Condition::Iff(flag) = linear.condition
            && flag.var.index() >= declared.len()
            && model.fixed_value(flag.var).is_none()
            && !constraint.holds(&values)
        {
            values[flag.var.index()] = 1;
        }
    }
    values
}

struct ShowOnPanic<'a>(&'a str);

impl Drop for ShowOnPanic<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("{}", self.0);
        }
    }
}

fn assignments(domains: &[Vec<i64>]) -> Vec<Vec<i64>> {
    domains.iter().fold(vec![Vec::new()], |all, domain| {
        all.iter()
            .flat_map(|start| domain.iter().map(|&value| [&start[..], &[value]].concat()))
            .collect()
    })
}

#[test]
fn each_builtin_alone() {
    for builtin in BUILTINS {
        for_seeds(25, |rng| Generator::new(rng, 2, 3, 4).check(&[builtin]));
    }
}

/// Wide enough that the arithmetic is propagated, and not posted as a table.
#[test]
fn arithmetic_on_wider_domains() {
    for builtin in BUILTINS
        .iter()
        .filter(|builtin| builtin.shape == "iii" || builtin.shape == "iki")
    {
        for_seeds(12, |rng| Generator::new(rng, 1, 3, 45).check(&[builtin]));
    }
}

#[test]
fn builtins_together() {
    for_seeds(250, |rng| {
        let builtins: Vec<&Builtin> = (0..rng.usize(4..12))
            .map(|_| &BUILTINS[rng.usize(..BUILTINS.len())])
            .collect();
        Generator::new(rng, 3, 5, 5).check(&builtins);
    });
}

#[test]
fn globals_together() {
    let globals: Vec<&Builtin> = BUILTINS
        .iter()
        .filter(|builtin| builtin.name.starts_with("fzn") || builtin.name.contains("element"))
        .collect();
    for_seeds(120, |rng| {
        let builtins: Vec<&Builtin> = (0..rng.usize(3..8))
            .map(|_| globals[rng.usize(..globals.len())])
            .collect();
        Generator::new(rng, 1, 6, 5).check(&builtins);
    });
}

/// Long searches over few values, so that the loads have much to explain.
#[test]
fn counts_together() {
    let names = [
        "wcircuit_cardinality",
        "wcircuit_bin_packing",
        "fzn_alldifferent_except",
        "wcircuit_at_most",
        "int_lin_ne",
    ];
    let counting = Vec::from_iter(BUILTINS.iter().filter(|own| names.contains(&own.name)));
    for_seeds(100, |rng| {
        let builtins =
            Vec::from_iter((0..rng.usize(2..6)).map(|_| counting[rng.usize(..counting.len())]));
        Generator::new(rng, 1, 6, 3).check(&builtins);
    });
}

fn queens(n: usize, ending: &str) -> Model {
    let mut text: String = (0..n)
        .map(|row| format!("var 1..{n}: q{row} :: output_var;\n"))
        .collect();
    for (a, b) in (0..n).flat_map(|a| (0..a).map(move |b| (a, b))) {
        for offset in [0, (a - b) as i64, b as i64 - a as i64] {
            writeln!(
                text,
                "constraint int_lin_ne([1, -1], [q{a}, q{b}], {offset});"
            )
            .unwrap();
        }
    }
    flatzinc::read((text + ending).as_bytes()).unwrap().model
}

/// Long enough that learned clauses are forgotten and their memory is compacted.
#[test]
fn eleven_queens_have_2680_solutions() {
    assert_eq!(
        solve(&queens(11, "solve satisfy;"), &Options::default()).len(),
        2680
    );
}

#[test]
fn more_threads_than_cores_lose_and_repeat_nothing() {
    let model = queens(9, "solve satisfy;");
    for_seeds(10, |rng| {
        let mut solutions = solve(
            &model,
            &Options {
                threads: rng.usize(3..17),
                seed: rng.u64(..),
                ..Options::default()
            },
        );
        assert_eq!(solutions.len(), 352);
        solutions.sort_unstable();
        solutions.dedup();
        assert_eq!(solutions.len(), 352);
    });
}

/// Long enough that the threads restart, and take in each other's clauses.
#[test]
fn threads_that_share_clauses_keep_the_optimum() {
    let placements = solve(&queens(10, "solve satisfy;"), &Options::default());
    assert_eq!(placements.len(), 724);
    for_seeds(12, |rng| {
        let weights: Vec<i64> = (0..10).map(|_| rng.i64(-50..50)).collect();
        let cost = |values: &Vec<i64>| {
            weights
                .iter()
                .zip(values)
                .map(|(weight, value)| weight * value)
                .sum::<i64>()
        };
        let terms: String = (0..10).map(|row| format!("q{row}, ")).collect();
        let signed = [&weights[..], &[-1]].concat();
        let ending = format!(
            "var int: z; constraint int_lin_eq({signed:?}, [{terms}z], 0); solve minimize z;"
        );
        let options = Options {
            threads: rng.usize(2..6),
            seed: rng.u64(..),
            ..Options::default()
        };
        assert_eq!(
            solve(&queens(10, &ending), &options).last().map(cost),
            placements.iter().map(cost).min()
        );
    });
}

#[test]
fn equations_whose_weights_share_a_factor() {
    let read = |text: String| flatzinc::read(text.as_bytes()).unwrap().model;
    let wide = "var 0..1000000000000000: x; var 0..1000000000000000: y; var 999999999999997..2000000000000000: z;";
    let model = read(format!(
        "{wide} constraint int_lin_eq([6, 10, -1], [x, y, z], 0); solve minimize z;"
    ));
    assert_eq!(
        solve(&model, &Options::default()).last().unwrap()[2],
        999_999_999_999_998
    );
    for_seeds(20, |rng| {
        let weights = [2 * rng.i64(1..4), -2 * rng.i64(1..4), rng.i64(-4..5)];
        let rhs = rng.i64(-20..20);
        let model = read(format!(
            "var -30..40: x :: output_var; var 0..64: y; var -2..2: z :: output_var; var bool: b; var bool: c;
             constraint int_eq_reif(y, 7, c); constraint bool_clause([b, c], []);
             constraint int_lin_eq_reif({weights:?}, [x, y, z], {rhs}, b); solve satisfy;"
        ));
        let domains: Vec<Vec<i64>> = model
            .var_ids()
            .map(|var| model.domain(var).values().collect())
            .collect();
        let mut solutions = assignments(&domains);
        solutions.retain(|values| model.check(values).is_ok());
        assert_agrees(&model, &solutions, &Options::default());
    });
}

#[test]
fn a_wide_variable_is_not_tried_value_by_value() {
    let read = |goal: &str| {
        let text = format!(
            "var 0..1000000000000: wide; var 1..3: x :: output_var; var 0..2000000000000: total;
             constraint int_lin_le([1, -1000], [wide, x], 900000000000);
             constraint int_lin_eq([1, 1, -1], [wide, x, total], 0); solve {goal};"
        );
        flatzinc::read(text.as_bytes()).unwrap().model
    };
    for threads in [1, 3] {
        let options = Options {
            threads,
            ..Options::default()
        };
        assert_eq!(solve(&read("satisfy"), &options).len(), 3);
        assert_eq!(
            solve(&read("maximize total"), &options).last().unwrap()[2],
            900_000_003_003
        );
    }
}

#[test]
fn a_wide_variable_waits_for_those_that_determine_it() {
    let mut text = String::from("var 0..9000000000000: total :: output_var;");
    for at in 0..3 {
        text +=
            &format!("var 1..3: i{at} :: var_is_introduced; var int: x{at} :: var_is_introduced;");
    }
    for at in 0..3 {
        text += &format!(
            "constraint array_int_element(i{at}, [0, 1000000000000, 3000000000000], x{at});"
        );
        text += &format!("constraint int_ne(i{at}, i{});", (at + 1) % 3);
    }
    text += "constraint int_lin_eq([1, 1, 1, -1], [x0, x1, x2, total], 0); solve satisfy;";
    let solutions = solve(
        &flatzinc::read(text.as_bytes()).unwrap().model,
        &Options::default(),
    );
    assert_eq!(
        solutions.iter().map(|values| values[0]).collect::<Vec<_>>(),
        [4_000_000_000_000]
    );
}

#[test]
fn bounds_that_chase_each_other_fail_at_once() {
    for cycle in [
        "int_lt(x, y); constraint int_lt(y, x)",
        "int_max(x, z, y); constraint int_lin_eq([1, -1], [x, y], 1)",
        "int_le(0, x); constraint int_le(0, y); constraint array_var_int_element(i, [x, y], z); constraint int_lt(z, x); \
         constraint int_lt(z, y)",
        "int_lin_le([2, -2, 1], [x, y, b], -1); constraint int_le(y, x)",
    ] {
        let text = format!(
            "var int: x; var int: y; var int: z; var 0..1: b; var 1..2: i; constraint {cycle}; solve satisfy;"
        );
        assert!(
            solve(
                &flatzinc::read(text.as_bytes()).unwrap().model,
                &Options::default()
            )
            .is_empty()
        );
    }
}
