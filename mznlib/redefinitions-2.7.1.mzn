% MiniZinc 2.6 does not read this file.
include "wcircuit_sets_reif.mzn";

% Half-reified sums: where a sum is only ever required to hold, its negation need not be propagated.
% MiniZinc 2.6.4 half-reifies a negated count in the wrong direction, so only 2.10, on which they are tested, gets them.
% Any other compiler gets a full reification, which is right in either direction. Version 2.10.0 is numbered 30000.
% Even 2.10 asks to half-reify a count that defines a printed variable, which could then be printed as false wrongly.
test wcircuit_may_half_reify(var bool: b) = mzn_compiler_version() in 30000..30999 /\ not has_ann(b, output_var);

% The solver's own forms. Their bound is a variable only to tell them from the definitions below, and is fixed at once.
predicate int_lin_le_imp(array[int] of int: as, array[int] of var int: xs, var int: y, var bool: b);
predicate int_lin_eq_imp(array[int] of int: as, array[int] of var int: xs, var int: y, var bool: b);

predicate int_lin_le_imp(array[int] of int: as, array[int] of var int: xs, int: y, var bool: b) =
  if wcircuit_may_half_reify(b) then let { var int: bound } in int_lin_le_imp(as, xs, bound, b) /\ bound = y
  else int_lin_le_reif(as, xs, y, b)
  endif;

predicate int_lin_eq_imp(array[int] of int: as, array[int] of var int: xs, int: y, var bool: b) =
  if wcircuit_may_half_reify(b) then let { var int: bound } in int_lin_eq_imp(as, xs, bound, b) /\ bound = y
  else int_lin_eq_reif(as, xs, y, b)
  endif;

% Declared so that a model with floats reaches the solver, which explains that it does not support them.
predicate float_ceil(var float: x, var int: y);
predicate float_floor(var float: x, var int: y);
predicate float_round(var float: x, var int: y);
