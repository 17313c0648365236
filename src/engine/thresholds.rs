//! The sizes at which the engine begins to save time and memory. Small problems reach none of them,
//! so the tests also run with thresholds so low that every problem does.

#[derive(Clone, Copy)]
pub(super) struct Thresholds {
    /// The changes that one propagation makes before it is first watched for a climb. Most end long
    /// before.
    pub first_pause: u64,
    /// A bound that rises fewer times while it is watched is taken to be at rest.
    pub min_rises: usize,
    /// A shortcut must gain this many times what the climb gained while it was watched.
    pub min_speedup: i128,
    /// The failures that narrow one variable before the search is taken to be stepping through its
    /// domain.
    pub min_steps: u64,
    /// Up to this many entries, the trail is compacted only for the sake of `climb_shrinkage`.
    pub short_trail: usize,
    /// The least room that a level has for new entries, when it is opened and after each
    /// compaction.
    pub level_room: usize,
    /// A compaction weakens the reasons, so it must shrink the level at least this many times.
    /// Posting an effect again can take two entries, so with less than 2 it would never end.
    pub min_shrinkage: usize,
    /// A level that would shrink this many times holds a long climb, which takes quadratic time to
    /// analyse.
    pub climb_shrinkage: usize,
    /// The least room for new literals. Each is inserted into a sorted list, so many unused ones
    /// also cost time.
    pub literal_room: usize,
    /// Clauses of two literals are never forgotten, so learned ones past this many are stored like
    /// longer clauses.
    pub learned_binaries: usize,
    /// The number of learned clauses at which half are first forgotten, and how that number grows
    /// each time.
    pub first_clause_limit: usize,
    pub clause_limit_step: usize,
}

impl Thresholds {
    pub const USUAL: Self = Self {
        first_pause: 512,
        min_rises: 3,
        min_speedup: 4,
        min_steps: 256,
        short_trail: 1 << 18,
        level_room: 1 << 14,
        min_shrinkage: 4,
        climb_shrinkage: 64,
        literal_room: 1 << 16,
        learned_binaries: 100_000,
        first_clause_limit: 4_000,
        clause_limit_step: 300,
    };

    #[cfg(test)]
    pub const LOWEST: Self = Self {
        first_pause: 4,
        min_rises: 1,
        min_speedup: 0,
        min_steps: 1,
        short_trail: 0,
        level_room: 12,
        min_shrinkage: 2,
        climb_shrinkage: 2,
        literal_room: 0,
        learned_binaries: 0,
        first_clause_limit: 2,
        clause_limit_step: 1,
    };
}
