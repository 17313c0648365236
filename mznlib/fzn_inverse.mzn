predicate wcircuit_inverse(array[int] of var int: f, int: f_first, array[int] of var int: g, int: g_first);

predicate fzn_inverse(array[int] of var int: f, array[int] of var int: invf) =
  if length(f) != length(invf) then false
  elseif length(f) = 0 then true
  else wcircuit_inverse(array1d(f), min(index_set(f)), array1d(invf), min(index_set(invf)))
  endif;
