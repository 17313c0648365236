include "wcircuit_counting.mzn";

predicate fzn_global_cardinality_low_up(
  array[int] of var int: xs, array[int] of int: cover, array[int] of int: lower_bound, array[int] of int: upper_bound
) =
  if wcircuit_counts_are_sums(xs, cover) then
    forall(i in index_set(cover) where lower_bound[i] > 0)(wcircuit_at_least(xs, cover[i], lower_bound[i]))
    /\ forall(i in index_set(cover) where upper_bound[i] < length(xs))(wcircuit_at_most(xs, cover[i], upper_bound[i]))
  else
    let { array[index_set(cover)] of var 0..length(xs): counts } in
    forall(i in index_set(cover))(lower_bound[i] <= counts[i] /\ counts[i] <= upper_bound[i])
    /\ wcircuit_cardinality(xs, cover, counts)
  endif;
