include "wcircuit_counting.mzn";

predicate fzn_count_lt(array[int] of var int: xs, var int: value, var int: n) =
  if is_fixed(value) then wcircuit_at_least(xs, fix(value), n + 1) else n < wcircuit_occurrences(xs, value) endif;
