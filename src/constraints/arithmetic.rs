//! Products, quotients, remainders and powers.

use super::{extremum, linear, table};
use crate::engine::{
    Atom, Claim, Conflict, Domains, Engine, Events, Outcome, Priority, Propagator, Rule, Scaled,
    Signed, State, Var,
};
use crate::model::{IntSet, Operator, Relation};

/// Up to this many pairs of arguments, an operation that bounds describe badly is posted as a table.
const MAX_TABLE_ROWS: u64 = 400;

pub fn post(engine: &mut Engine, operator: Operator, x: Var, y: Var, z: Var) -> Outcome {
    let pairs = engine.state.size(x).saturating_mul(engine.state.size(y));
    match operator {
        Operator::Times => post_product(engine, x, y, z),
        _ if pairs <= MAX_TABLE_ROWS => {
            let state = &engine.state;
            let pairs = state
                .values(x)
                .flat_map(|a| state.values(y).map(move |b| (a, b)));
            let rows: Vec<i64> = pairs
                .filter_map(|(a, b)| Some([a, b, apply(operator, a, b)?]))
                .flatten()
                .collect();
            table::post(engine, &[x, y, z], &rows)
        }
        Operator::Div => {
            let remainder = bounded_by(engine, x);
            post_division(engine, x, y, z, remainder)
        }
        Operator::Mod => {
            let quotient = bounded_by(engine, x);
            post_division(engine, x, y, quotient, z)
        }
        Operator::Pow => post_power(engine, x, y, z),
    }
}

/// `None` where the result is undefined or has more than 64 bits.
fn apply(operator: Operator, x: i64, y: i64) -> Option<i64> {
    match operator {
        Operator::Times => x.checked_mul(y),
        Operator::Div => x.checked_div(y),
        Operator::Mod => x.checked_rem(y),
        Operator::Pow if y == 0 => Some(1),
        Operator::Pow if x.abs() == 1 => Some(if y & 1 == 1 { x } else { 1 }),
        Operator::Pow if y < 0 => (x != 0).then_some(0),
        Operator::Pow => x.checked_pow(y.min(64) as u32),
    }
}

fn magnitude(state: &State, var: Var) -> i64 {
    state.max(var).max(-state.min(var))
}

/// A new variable of no greater magnitude than `var`.
fn bounded_by(engine: &mut Engine, var: Var) -> Var {
    let limit = magnitude(&engine.state, var);
    engine.state.new_var(&IntSet::range(-limit, limit))
}

fn absolute(engine: &mut Engine, var: Var) -> Result<Var, Conflict> {
    if engine.state.min(var) >= 0 {
        return Ok(var);
    }
    let result = bounded_by(engine, var);
    extremum::post_abs(engine, var, result).map(|()| result)
}

fn post_product(engine: &mut Engine, x: Var, y: Var, z: Var) -> Outcome {
    for (factor, other) in [(x, y), (y, x)] {
        let (min, max) = engine.state.bounds(factor);
        // A constant near the limit could overflow the sum.
        if engine.state.size(factor) <= 2 && magnitude(&engine.state, factor) < 1 << 60 {
            linear::post_terms(
                engine,
                &[(min, other), (-1, z)],
                Relation::Eq,
                0,
                factor.at_most(min),
            )?;
            if min == max {
                return Ok(());
            }
            linear::post_terms(
                engine,
                &[(max, other), (-1, z)],
                Relation::Eq,
                0,
                factor.at_least(max),
            )?;
            break;
        }
    }
    let (x, y) = if x == y {
        absolute(engine, x).map(|x| (x, x))?
    } else {
        (x, y)
    };
    engine.add(
        Product { x, y, z },
        [x, y, z].map(|var| var.on(Events::BOUNDS)),
    );
    Ok(())
}

/// `x = y * quotient + remainder`, where the remainder is smaller than `y` and has the sign of `x`.
fn post_division(engine: &mut Engine, x: Var, y: Var, quotient: Var, remainder: Var) -> Outcome {
    engine.require(y.is_not(0))?;
    let multiple = bounded_by(engine, x);
    for part in [multiple, remainder] {
        engine.add_clause([x.at_most(-1), part.at_least(0)])?;
        engine.add_clause([x.at_least(1), part.at_most(0)])?;
    }
    let limit = magnitude(&engine.state, x);
    engine.require(quotient.at_least(-limit))?;
    engine.require(quotient.at_most(limit))?;
    post_product(engine, y, quotient, multiple)?;
    linear::post_terms(
        engine,
        &[(1, multiple), (1, remainder), (-1, x)],
        Relation::Eq,
        0,
        Atom::TRUE,
    )?;
    let size = absolute(engine, y)?;
    [1, -1].into_iter().try_for_each(|sign| {
        linear::post_terms(
            engine,
            &[(sign, remainder), (-1, size)],
            Relation::Le,
            -1,
            Atom::TRUE,
        )
    })
}

fn post_power(engine: &mut Engine, x: Var, y: Var, z: Var) -> Outcome {
    match engine.state.value(y) {
        Some(0) => engine.require(z.is(1)),
        Some(1) => linear::post_terms(engine, &[(1, x), (-1, z)], Relation::Eq, 0, Atom::TRUE),
        Some(2) => post_product(engine, x, x, z),
        _ => {
            engine.add_clause([y.at_least(0), x.is_not(0)])?;
            engine.add_clause([y.at_least(0), z.at_least(-1)])?;
            engine.add_clause([y.at_least(0), z.at_most(1)])?;
            engine.add_clause([x.at_most(-1), z.at_least(0)])?;
            let (base, size) = (absolute(engine, x)?, absolute(engine, z)?);
            engine.add(
                Power {
                    x,
                    y,
                    z,
                    base,
                    size,
                },
                [x, y, z, base, size].map(|var| var.on(Events::BOUNDS)),
            );
            Ok(())
        }
    }
}

struct Product {
    x: Var,
    y: Var,
    z: Var,
}

/// The view of `var` that is never negative, if there is one.
fn non_negative(state: &State, var: Var) -> Option<Signed> {
    [var.into(), -Signed::from(var)]
        .into_iter()
        .find(|&x| state.min(x) >= 0)
}

fn wide_bounds(state: &State, x: impl Into<Signed> + Copy) -> (i128, i128) {
    (state.min(x).into(), state.max(x).into())
}

impl Product {
    /// `x * y = z` where neither factor is negative.
    fn propagate_non_negative(state: &mut State, x: Signed, y: Signed, z: Signed) -> Outcome {
        let ((x_min, x_max), (y_min, y_max)) = (wide_bounds(state, x), wide_bounds(state, y));
        state.imply(
            z.at_least(x_min * y_min),
            &[x.at_least(x_min), y.at_least(y_min)],
        )?;
        state.imply(
            z.at_most(x_max * y_max),
            &[
                x.at_most(x_max),
                y.at_most(y_max),
                x.at_least(0),
                y.at_least(0),
            ],
        )?;
        let (z_min, z_max) = wide_bounds(state, z);
        if x == y {
            let root = z_min.isqrt();
            state.imply(
                x.at_least(root + i128::from(root * root < z_min)),
                &[z.at_least(z_min), x.at_least(0)],
            )?;
            return state.imply(x.at_most(z_max.isqrt()), &[z.at_most(z_max)]);
        }
        for (factor, other) in [(x, y), (y, x)] {
            let (min, max) = wide_bounds(state, other);
            if max > 0 && z_min > 0 {
                let because = [z.at_least(z_min), other.at_most(max), other.at_least(0)];
                state.imply(factor.at_least((z_min + max - 1) / max), &because)?;
            }
            if min > 0 {
                state.imply(
                    factor.at_most(z_max / min),
                    &[z.at_most(z_max), other.at_least(min)],
                )?;
            }
        }
        Ok(())
    }
}

impl Propagator for Product {
    fn name(&self) -> &'static str {
        "product"
    }

    fn priority(&self) -> Priority {
        Priority::Cheap
    }

    fn propagate(&mut self, state: &mut State) -> Outcome {
        let Self { x, y, z } = *self;
        if let (Some(x), Some(y)) = (non_negative(state, x), non_negative(state, y)) {
            return Self::propagate_non_negative(
                state,
                x,
                y,
                Signed {
                    var: z,
                    negated: x.negated != y.negated,
                },
            );
        }
        let ((x_min, x_max), (y_min, y_max)) = (wide_bounds(state, x), wide_bounds(state, y));
        let mut corners = [x_min * y_min, x_min * y_max, x_max * y_min, x_max * y_max];
        corners.sort_unstable();
        let because = [
            state.lower(x),
            state.upper(x),
            state.lower(y),
            state.upper(y),
        ];
        state.imply(z.at_least(corners[0]), &because)?;
        state.imply(z.at_most(corners[3]), &because)?;
        for (factor, other) in [(x, y), (y, x)] {
            if !state.contains(z, 0) {
                state.imply(factor.is_not(0), &[z.is_not(0)])?;
                let limit = magnitude(state, z);
                let because = [z.is_not(0), z.at_least(-limit), z.at_most(limit)];
                state.imply(factor.at_least(-limit), &because)?;
                state.imply(factor.at_most(limit), &because)?;
            }
            let Some(divisor) = non_negative(state, other).filter(|&x| state.min(x) > 0) else {
                continue;
            };
            for negated in [false, true] {
                let (factor, z) = (
                    Signed {
                        var: factor,
                        negated,
                    },
                    Signed {
                        var: z,
                        negated: negated != divisor.negated,
                    },
                );
                let ((min, max), z_max) = (wide_bounds(state, divisor), i128::from(state.max(z)));
                let because = [state.upper(z), state.lower(divisor), state.upper(divisor)];
                state.imply(
                    factor.at_most(z_max.div_euclid(min).max(z_max.div_euclid(max))),
                    &because,
                )?;
            }
        }
        Ok(())
    }

    /// `(x - min x) * (y - min y) >= 0` is linear in `x`, `y` and `z`, for either sign of each factor. Once a factor is
    /// fixed, these four inequalities say all that the product does.
    fn rules(&self, domains: &Domains, term: Signed) -> Vec<Rule> {
        let mut rules = Vec::new();
        for (x_negated, y_negated) in [(false, false), (false, true), (true, false), (true, true)] {
            let x = Signed {
                var: self.x,
                negated: x_negated,
            };
            let y = Signed {
                var: self.y,
                negated: y_negated,
            };
            let z = Signed {
                var: self.z,
                negated: x_negated != y_negated,
            };
            let (x_min, y_min) = (i128::from(domains.min(x)), i128::from(domains.min(y)));
            let mut terms = vec![
                Scaled::new(y_min, x),
                Scaled::new(x_min, y),
                Scaled::new(-1, z),
            ];
            terms.retain(|part| part.weight > 0);
            if terms.iter().any(|part| part.term == -term) {
                let claim = Claim::SumAtMost {
                    terms,
                    limit: x_min * y_min,
                };
                rules.push(Rule {
                    premises: vec![domains.lower(x), domains.lower(y)],
                    claim,
                });
            }
        }
        rules
    }
}

/// `x ^ y = z`, with `base = |x|` and `size = |z|`.
struct Power {
    x: Var,
    y: Var,
    z: Var,
    base: Var,
    size: Var,
}

/// Saturates just above all values.
fn capped_power(base: i64, exponent: i64) -> i128 {
    apply(Operator::Pow, base, exponent)
        .unwrap_or(i64::MAX)
        .into()
}

/// The largest argument in `min..=max` whose non-decreasing `power` is at most `limit`, or `min - 1`.
fn last_within(mut min: i64, mut max: i64, limit: i128, power: impl Fn(i64) -> i128) -> i64 {
    while min <= max {
        let middle = min + (max - min) / 2;
        if power(middle) <= limit {
            min = middle + 1
        } else {
            max = middle - 1
        }
    }
    max
}

impl Propagator for Power {
    fn name(&self) -> &'static str {
        "power"
    }

    fn priority(&self) -> Priority {
        Priority::Linear
    }

    fn propagate(&mut self, state: &mut State) -> Outcome {
        let Self {
            x,
            y,
            z,
            base,
            size,
        } = *self;
        if let (Some(a), Some(b)) = (state.value(x), state.value(y)) {
            return state.imply(
                apply(Operator::Pow, a, b).map_or(Atom::FALSE, |value| z.is(value)),
                &[x.is(a), y.is(b)],
            );
        }
        if let Some(exponent) = state.value(y) {
            if exponent % 2 == 0 {
                state.imply(z.at_least(0), &[y.is(exponent)])?;
            } else if state.min(z) >= 1 {
                state.imply(x.at_least(1), &[y.is(exponent), z.at_least(1)])?;
            }
        }
        let ((base_min, base_max), (y_min, y_max)) = (state.bounds(base), state.bounds(y));
        state.imply(
            size.at_most(capped_power(base_max.max(1), y_max.max(0))),
            &[base.at_most(base_max), y.at_most(y_max)],
        )?;
        if y_min < 0 {
            return Ok(());
        }
        let (size_min, size_max) = wide_bounds(state, size);
        if base_min >= 1 {
            state.imply(
                size.at_least(capped_power(base_min, y_min)),
                &[base.at_least(base_min), y.at_least(y_min)],
            )?;
            let most = last_within(y_min, y_max, size_max, |exponent| {
                capped_power(base_min, exponent)
            });
            state.imply(
                y.at_most(most),
                &[
                    base.at_least(base_min),
                    size.at_most(size_max),
                    y.at_least(y_min),
                    y.at_most(y_max),
                ],
            )?;
        }
        if y_min >= 1 {
            let most = last_within(0, i64::MAX - 1, size_max, |base| capped_power(base, y_min));
            state.imply(
                base.at_most(most),
                &[y.at_least(y_min), size.at_most(size_max)],
            )?;
            let too_small = last_within(0, i64::MAX - 1, size_min - 1, |base| {
                capped_power(base, y_max)
            });
            state.imply(
                base.at_least(i128::from(too_small) + 1),
                &[y.at_least(1), y.at_most(y_max), size.at_least(size_min)],
            )?;
        }
        Ok(())
    }
}
