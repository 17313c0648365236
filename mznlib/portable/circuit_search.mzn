/** On other solvers, every branching on arcs stands for first-fail on the successors. */
function ann: circuit_search(array[int] of var int: succ, ann: branching) =
  int_search(succ, first_fail, indomain_min);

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
