% Only a model that calls these builtins by name needs them. MiniZinc 2.6 must not see them: where p_reif has a body,
% it compiles b <-> not p(x) to b <-> not b, and so finds no solution to b <-> not (i in s).
include "wcircuit_sets.mzn";

predicate set_in_reif(var int: x, var set of int: s, var bool: b) = b <-> wcircuit_member(x, s);
predicate set_in_reif(int: x, var set of int: s, var bool: b) = b <-> wcircuit_member(x, s);
predicate set_subset_reif(var set of int: s, var set of int: t, var bool: b) = b <-> wcircuit_within(s, t);
predicate set_superset_reif(var set of int: s, var set of int: t, var bool: b) = b <-> wcircuit_within(t, s);
predicate set_ne_reif(var set of int: s, var set of int: t, var bool: b) = b <-> not wcircuit_same(s, t);
predicate set_le_reif(var set of int: s, var set of int: t, var bool: b) = b <-> wcircuit_precedes(s, t, true)[1];
predicate set_lt_reif(var set of int: s, var set of int: t, var bool: b) = b <-> wcircuit_precedes(s, t, false)[1];
predicate set_eq_reif(var set of int: s, var set of int: t, var bool: b) = b <-> wcircuit_same(s, t);
