//! A result is the largest of some terms. Negated terms give the minimum and the absolute value.

use crate::engine::{
    Atom, Claim, Domains, Engine, Events, Outcome, Past, Priority, Propagator, Rule, Shifted,
    Signed, State, Var,
};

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
        if self.terms.len() <= 3 {
            Priority::Cheap
        } else {
            Priority::Linear
        }
    }

    fn propagate(&mut self, state: &mut State) -> Outcome {
        let result = self.result;
        state.spend(self.terms.len());
        let terms = || self.terms.iter().copied().enumerate();
        let (index, highest) = terms()
            .max_by_key(|&(_, x)| state.min(x))
            .expect("there are terms");
        state.post(
            result.at_least(state.min(highest)),
            state.lazy(RULES * index + RESULT_REACHES_TERM),
        )?;
        let mut largest = i64::MIN;
        for (index, x) in terms() {
            state.post(
                x.at_most(state.max(result)),
                state.lazy(RULES * index + TERM_STAYS_BELOW),
            )?;
            largest = largest.max(state.max(x));
        }
        state.post(result.at_most(largest), state.lazy(RESULT_STAYS_BELOW))?;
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
                let others = || {
                    self.terms
                        .iter()
                        .enumerate()
                        .filter(|other| other.0 != index)
                        .map(|other| *other.1)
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
