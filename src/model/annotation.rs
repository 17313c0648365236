//! What the solve item asks of the search.

use super::VarId;

#[derive(Clone, Debug, Default)]
pub struct Annotations {
    /// The branchings, in order; a `seq_search` is flattened.
    pub phases: Vec<Phase>,
    pub restarts: Option<Restarts>,
    pub warm_start: Vec<(VarId, i64)>,
    pub reconstruct: Option<Reconstruct>,
}

#[derive(Clone, Debug)]
pub enum Phase {
    Vars {
        vars: Vec<VarId>,
        var_choice: VarChoice,
        value_choice: ValueChoice,
    },
    /// `set_search`. `members` has the possible members of each set in ascending order, and `flags`
    /// has a Boolean for each of them, set after set.
    Sets {
        flags: Vec<VarId>,
        members: Vec<Vec<i64>>,
        var_choice: VarChoice,
        value_choice: ValueChoice,
    },
    /// `circuit_search` on the circuit with these successors.
    Circuit {
        succ: Vec<VarId>,
        branching: Branching,
    },
}

/// A way to branch on the arcs of a circuit. `docs/flags.md` describes each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Branching {
    #[default]
    Auto,
    Fractional,
    #[value(alias = "remove-max-rc")]
    Binary,
    Tree,
    EnforceMaxRc,
    RemoveMaxMc,
    Sparse,
    EnforceSparse,
    LastConflict,
    MaxRegret,
    MaxDensityMatching,
    MaxDensity,
    MeanDensity,
    MaxDensityWalks,
    MeanDensityWalks,
    Pesant,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum VarChoice {
    InputOrder,
    FirstFail,
    AntiFirstFail,
    Smallest,
    Largest,
    Occurrence,
    MostConstrained,
    MaxRegret,
    DomWDeg,
    Impact,
    Random,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ValueChoice {
    /// Like `Min`, but every value of a variable is tried before another variable is chosen.
    Ascending,
    Min,
    Max,
    Middle,
    Median,
    Random,
    Split,
    ReverseSplit,
    SplitRandom,
    Interval,
    ExcludeMin,
    ExcludeMax,
    ExcludeMedian,
    ExcludeRandom,
}

/// How many failures each run of the search may take before it restarts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Restarts {
    Never,
    Constant(u64),
    Linear(u64),
    Luby(u64),
    Geometric { base: f64, scale: u64 },
}

/// `relax_and_reconstruct`: at each restart, each variable keeps its value with the given
/// probability.
#[derive(Clone, Debug)]
pub struct Reconstruct {
    pub vars: Vec<VarId>,
    pub percent: u32,
}

impl Annotations {
    pub fn visit_vars_mut(&mut self, mut visit: impl FnMut(&mut VarId)) {
        for Phase::Vars { vars, .. }
        | Phase::Sets { flags: vars, .. }
        | Phase::Circuit { succ: vars, .. } in &mut self.phases
        {
            vars.iter_mut().for_each(&mut visit);
        }
        self.warm_start.iter_mut().for_each(|(var, _)| visit(var));
        self.reconstruct
            .iter_mut()
            .flat_map(|reconstruct| &mut reconstruct.vars)
            .for_each(visit);
    }
}
