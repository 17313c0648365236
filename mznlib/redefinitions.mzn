include "wcircuit_sets.mzn";
include "wcircuit_set_search.mzn";

% The solver reads int_lin_le_imp and int_lin_eq_imp, but they are not declared here. Given them, MiniZinc 2.6.4
% half-reifies a negated count in the wrong direction, and 2.10 half-reifies the definition of a printed variable.
