include "wcircuit_sets.mzn";

% Half-reified sums: where a sum is only ever required to hold, its negation need not be propagated.
predicate int_lin_le_imp(array[int] of int: a, array[int] of var int: x, int: c, var bool: b);
predicate int_lin_eq_imp(array[int] of int: a, array[int] of var int: x, int: c, var bool: b);
