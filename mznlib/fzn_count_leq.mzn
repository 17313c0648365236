include "wcircuit_counting.mzn";

predicate fzn_count_leq(array[int] of var int: xs, var int: value, var int: n) =
  if is_fixed(value) then wcircuit_at_least(xs, fix(value), n) else n <= wcircuit_occurrences(xs, value) endif;
