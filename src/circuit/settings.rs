//! The choices that flags can make about circuits. `docs/flags.md` describes each.

use crate::model::Branching;
use crate::routing::Choice;

/// How often a bound filters at a search node.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Rounds {
    None,
    #[default]
    One,
    Fixpoint,
}

/// What the LP, tree and assignment bounds give as their reason.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Blame {
    #[default]
    Auto,
    Arcs,
    Decisions,
}

/// How a path of fixed arcs is kept from closing early, on a circuit through all nodes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum CycleCheck {
    #[default]
    Constant,
    Scan,
}

#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub bounds: Choice,
    pub filters: Choice,
    pub cuts: Choice,
    pub heuristics: Choice,
    pub branching: Branching,
    pub rounds: Rounds,
    pub blame: Blame,
    pub cycle_check: CycleCheck,
}
