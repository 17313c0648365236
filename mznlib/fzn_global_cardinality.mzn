include "wcircuit_counting.mzn";

predicate fzn_global_cardinality(array[int] of var int: xs, array[int] of int: cover, array[int] of var int: count) =
  if wcircuit_counts_are_sums(xs, cover) then
    forall(i in index_set(cover))(wcircuit_exactly(xs, cover[i], count[i])) /\ sum(count) <= length(xs)
  else
    wcircuit_cardinality(xs, cover, count)
    % The standard definition, and so the reified form, limits the sum even where it counts a value twice.
    /\ if card({value | value in cover}) < length(cover) then sum(count) <= length(xs) else true endif
  endif;
