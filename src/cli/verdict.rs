//! What a solve has shown, given that values have 64 bits.

use crate::flatzinc::output;
use crate::model::{MAX_VALUE, Model, VarId};
use crate::presolve::may_overflow;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    /// The last solution is optimal, or all have been listed.
    Complete,
    Solved,
    Unsatisfiable,
    Unbounded,
    Unknown,
}

impl Verdict {
    pub fn unfinished(has_solution: bool) -> Self {
        if has_solution {
            Self::Solved
        } else {
            Self::Unknown
        }
    }

    /// After a complete search. Comes with a warning if the limit on values stands between the
    /// search and the truth.
    pub fn finished(model: &Model, best: Option<&[i64]>) -> (Self, Option<&'static str>) {
        const INCOMPLETE: &str = "a variable without bounds may need more than 64 bits, so the search cannot be complete";
        let Some(values) = best else {
            return if may_overflow(model) {
                (Self::Unknown, Some(INCOMPLETE))
            } else {
                (Self::Unsatisfiable, None)
            };
        };
        let is_far_out = |var: VarId| {
            [1, -1].into_iter().any(|side| {
                model.domain(var).contains(side * MAX_VALUE)
                    && side * values[var.index()] > MAX_VALUE / 2
            })
        };
        match model.objective {
            Some(objective)
                if values[objective.var.index()]
                    == if objective.maximize {
                        MAX_VALUE
                    } else {
                        -MAX_VALUE
                    } =>
            {
                (Self::Unbounded, None)
            }
            Some(_) if model.var_ids().any(is_far_out) => (Self::Solved, Some(INCOMPLETE)),
            _ => (
                Self::Complete,
                may_overflow(model)
                    .then_some("solutions that need more than 64 bits were not considered"),
            ),
        }
    }

    pub fn as_flatzinc(self) -> &'static str {
        match self {
            Self::Complete => output::COMPLETE,
            Self::Solved => "",
            Self::Unsatisfiable => output::UNSATISFIABLE,
            Self::Unbounded => output::UNBOUNDED,
            Self::Unknown => output::UNKNOWN,
        }
    }

    pub fn in_words(self, optimises: bool) -> &'static str {
        match (self, optimises) {
            (Self::Complete, true) => "proved optimal",
            (Self::Complete, false) => "all solutions listed",
            (Self::Solved, true) => "not proved",
            (Self::Solved, false) => "solved",
            (Self::Unsatisfiable, _) => "proved to have no solution",
            (Self::Unbounded, _) => "unbounded",
            (Self::Unknown, _) => "no solution found",
        }
    }
}
