//! How a constraint ties one bound to other bounds, whatever their values. A reason holds for one
//! step of propagation; a rule holds for every repetition of that step, so the engine can skip the
//! repetitions.

use super::atom::{Atom, Signed};

/// Where the premises hold, so does the claim. The premises must be true when the rule is given.
#[derive(Clone, Debug)]
pub struct Rule {
    pub premises: Vec<Atom>,
    pub claim: Claim,
}

#[derive(Clone, Debug)]
pub enum Claim {
    /// The terms add up to at most `limit`. One of them is the negative of the term that the rule
    /// is about.
    SumAtMost { terms: Vec<Scaled>, limit: i128 },
    /// The term that the rule is about is at least as high as one of these.
    ReachesOneOf(Vec<Shifted>),
}

/// `weight * term`, with a positive weight.
#[derive(Clone, Copy, Debug)]
pub struct Scaled {
    pub weight: i128,
    pub term: Signed,
}

/// `term + offset`.
#[derive(Clone, Copy, Debug)]
pub struct Shifted {
    pub term: Signed,
    pub offset: i128,
}

impl Rule {
    /// The term that the rule is about is at least `term + offset`.
    pub fn reaches(term: Signed, offset: i128, premises: Vec<Atom>) -> Self {
        Self {
            premises,
            claim: Claim::ReachesOneOf(vec![Shifted { term, offset }]),
        }
    }

    /// The terms whose lower bounds raise `about`, the term that the rule is about.
    pub fn sources(&self, about: Signed) -> Vec<Signed> {
        match &self.claim {
            Claim::SumAtMost { terms, .. } => terms
                .iter()
                .map(|part| part.term)
                .filter(|&term| term != -about)
                .collect(),
            Claim::ReachesOneOf(choices) => choices.iter().map(|choice| choice.term).collect(),
        }
    }
}

impl Scaled {
    /// Moves the sign of `factor` into the term.
    pub fn new(factor: i128, term: Signed) -> Self {
        Self {
            weight: factor.abs(),
            term: if factor < 0 { -term } else { term },
        }
    }
}
