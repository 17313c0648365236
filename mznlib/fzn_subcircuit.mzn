% FlatZinc arrays start at 1, so the first node travels as an argument.
predicate wcircuit_subcircuit(array[int] of var int: succ, int: first_node);

predicate fzn_subcircuit(array[int] of var int: xs) =
  if length(xs) = 0 then true else wcircuit_subcircuit(array1d(xs), min(index_set(xs))) endif;
