//! A result is the largest of some terms. Negated terms give the minimum and the absolute value.

use crate::engine::{
    Atom, Claim, Domains, Engine, Events, Outcome, Past, Priority, Propagator, Rule, Shifted,
    Signed, State, Var,
};

/// A maximum of so few terms costs about as little as a clause.
const MAX_CHEAP_TERMS: usize = 3;

pub fn post_maximum(engine: &mut Engine, terms: Vec<Signed>, result: Signed) -> Outcome {
    if terms.is_empty() {
        return engine.require(Atom::FALSE);
    }
    let triggers: Vec<_> = terms
        .iter()
        .chain([&result])
        .map(|x| x.var.on(Events::BOUNDS))
        .collect();
    engine.add(Maximum { terms, result }, triggers);
    Ok(())
}

pub fn post_abs(engine: &mut Engine, var: Var, result: Var) -> Outcome {
    engine.require(result.at_least(0))?;
    post_maximum(engine, vec![var.into(), -Signed::from(var)], result.into())
}

struct Maximum {
    terms: Vec<Signed>,
    result: Signed,
}

/// A note is `RULES * term + rule`.
const RULES: usize = 4;
const RESULT_REACHES_TERM: usize = 0;
const TERM_STAYS_BELOW: usize = 1;
const RESULT_STAYS_BELOW: usize = 2;
const LAST_TERM_REACHES: usize = 3;

impl Propagator for Maximum {
    fn name(&self) -> &'static str {
        "minimum and maximum"
    }

    fn priority(&self) -> Priority {
        if self.terms.len() <= MAX_CHEAP_TERMS {
            Priority::Cheap
        } else {
            Priority::Linear
        }
    }

    fn propagate(&mut self, state: &mut State) -> Outcome {
        let result = self.result;
        state.spend(self.terms.len());
        let terms = || self.terms.iter().copied().enumerate();
        // The result is at least each term.
        let (index, highest) = terms()
            .max_by_key(|&(_, x)| state.min(x))
            .expect("there are terms");
        state.post(
            result.at_least(state.min(highest)),
            state.lazy(RULES * index + RESULT_REACHES_TERM),
        )?;
        // No term is above the result, and the result is not above all terms.
        let mut largest = i64::MIN;
        for (index, x) in terms() {
            state.post(
                x.at_most(state.max(result)),
                state.lazy(RULES * index + TERM_STAYS_BELOW),
            )?;
            largest = largest.max(state.max(x));
        }
        state.post(result.at_most(largest), state.lazy(RESULT_STAYS_BELOW))?;
        // If only one term can reach the result, it must.
        let mut reaching = terms().filter(|&(_, x)| state.max(x) >= state.min(result));
        if let (Some((index, x)), None) = (reaching.next(), reaching.next()) {
            state.post(
                x.at_least(state.min(result)),
                state.lazy(RULES * index + LAST_TERM_REACHES),
            )?;
        }
        Ok(())
    }

    fn explain(&mut self, past: Past, atom: Atom, note: u32, reason: &mut Vec<Atom>) {
        let (index, result) = (note as usize / RULES, self.result);
        let term = self.terms[index];
        match note as usize % RULES {
            RESULT_REACHES_TERM => reason.push(term.at_least(result.apply(atom.value))),
            TERM_STAYS_BELOW => reason.push(result.at_most(term.apply(atom.value))),
            RESULT_STAYS_BELOW => reason.extend(
                self.terms
                    .iter()
                    .map(|x| x.at_most(result.apply(atom.value))),
            ),
            _ => {
                // The result has reached a level that all the other terms stay below.
                let others = || {
                    self.terms[..index]
                        .iter()
                        .chain(&self.terms[index + 1..])
                        .copied()
                };
                let level = others()
                    .map(|x| past.max(x) + 1)
                    .fold(term.apply(atom.value), i64::max);
                reason.push(result.at_least(level));
                reason.extend(others().map(|x| x.at_most(level - 1)));
            }
        }
    }

    fn rules(&self, domains: &Domains, term: Signed) -> Vec<Rule> {
        let result = self.result;
        let mut rules = Vec::new();
        // Each of the four prunings has its rule.
        if term == result {
            rules.extend(self.terms.iter().map(|&x| Rule::reaches(x, 0, Vec::new())));
        }
        if term == -result {
            let sources = self
                .terms
                .iter()
                .map(|&x| Shifted {
                    term: -x,
                    offset: 0,
                })
                .collect();
            rules.push(Rule {
                premises: Vec::new(),
                claim: Claim::ReachesOneOf(sources),
            });
        }
        if self.terms.contains(&-term) {
            rules.push(Rule::reaches(-result, 0, Vec::new()));
        }
        // The result is this term, once all the others are known to be lower.
        let others = || self.terms.iter().filter(|&&x| x != term);
        let level = others()
            .map(|&x| domains.max(x) + 1)
            .max()
            .unwrap_or(domains.min(result));
        if self.terms.contains(&term) && domains.min(result) >= level {
            let premises = others()
                .map(|x| x.at_most(level - 1))
                .chain([result.at_least(level)]);
            rules.push(Rule::reaches(result, 0, premises.collect()));
        }
        rules
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::constraints::fixture::Fixture;

    fn maximum() -> Fixture<3> {
        Fixture::new(["0..9"; 3], |engine, [x, y, result]| {
            post_maximum(engine, vec![x.into(), y.into()], result.into())
        })
    }

    #[test]
    fn the_result_reaches_the_highest_term() {
        maximum().prunes(["3..9", "1..9", "0..9"], ["3..9", "1..9", "3..9"]);
        maximum().fails(["3..9", "0..9", "0..2"]);
    }

    #[test]
    fn the_terms_stay_below_the_result() {
        maximum().prunes(["0..9", "0..9", "0..6"], ["0..6", "0..6", "0..6"]);
    }

    #[test]
    fn the_result_stays_below_the_largest_term() {
        maximum().prunes(["0..4", "0..6", "0..9"], ["0..4", "0..6", "0..6"]);
    }

    #[test]
    fn the_only_term_that_can_reach_the_result_does() {
        maximum().prunes(["0..4", "0..9", "5..9"], ["0..4", "5..9", "5..9"]);
        maximum().keeps(["0..5", "0..9", "5..9"]);
    }

    #[test]
    fn no_terms_have_no_maximum() {
        let empty = Fixture::new(["0..9"], |engine, [result]| {
            post_maximum(engine, Vec::new(), result.into())
        });
        empty.fails(["0..9"]);
    }

    #[test]
    fn an_absolute_value_is_the_larger_of_both_signs() {
        let abs = Fixture::new(["-9..9"; 2], |engine, [x, size]| post_abs(engine, x, size));
        abs.prunes(["-4..2", "-9..9"], ["-4..2", "0..4"]);
        abs.prunes(["-9..2", "5..7"], ["-7..-5", "5..7"]);
        abs.fails(["-4..4", "5..9"]);
    }
}
