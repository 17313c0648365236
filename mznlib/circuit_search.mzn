/** Branches on the arcs of the circuit over succ, until succ is fixed. branching is one of the annotations below.
    It can stand in a seq_search. */
annotation circuit_search(array[int] of var int: succ, ann: branching);

annotation arc_auto;
annotation arc_fractional;
annotation arc_binary;
annotation arc_tree;
annotation arc_remove_max_rc;
annotation arc_enforce_max_rc;
annotation arc_remove_max_mc;
annotation arc_sparse;
annotation arc_enforce_sparse;
annotation arc_last_conflict;
annotation arc_max_regret;
annotation arc_max_density_matching;
annotation arc_max_density;
annotation arc_mean_density;
annotation arc_max_density_walks;
annotation arc_mean_density_walks;
annotation arc_pesant;
