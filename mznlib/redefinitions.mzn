include "wcircuit_sets.mzn";
include "wcircuit_set_search.mzn";
