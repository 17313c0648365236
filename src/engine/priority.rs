//! The order in which propagators run.

/// Lower priorities run only when all higher ones have nothing to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Priority {
    /// A run takes about constant time.
    Cheap,
    /// A run reads each of its variables about once.
    Linear,
    /// A run sorts its variables, or compares them in pairs.
    Global,
    /// From here on a propagator only adds pruning: cheaper ones must reject every wrong full
    /// assignment.
    Structure,
    Bound,
    /// The costliest bounds.
    Last,
}
