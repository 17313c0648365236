include "wcircuit_counting.mzn";

predicate fzn_count_geq(array[int] of var int: xs, var int: value, var int: n) =
  if is_fixed(value) then wcircuit_at_most(xs, fix(value), n) else n >= wcircuit_occurrences(xs, value) endif;
