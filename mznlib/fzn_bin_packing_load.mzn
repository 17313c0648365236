include "wcircuit_counting.mzn";

predicate fzn_bin_packing_load(array[int] of var int: load, array[int] of var int: bin, array[int] of int: weight) =
  if length(load) = 0 then length(bin) = 0
  else
    % The compiler needs these bounds for whatever else the model does with the variables.
    forall(own in bin)(own in index_set(load))
    /\ forall(own in load)(own in 0..sum(weight))
    /\ wcircuit_bin_packing(array1d(load), min(index_set(load)), array1d(bin), array1d(weight))
  endif;
