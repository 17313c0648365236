predicate wcircuit_inverse(array[int] of var int: f, int: f_first, array[int] of var int: g, int: g_first);

predicate fzn_inverse(array[int] of var int: f, array[int] of var int: g) =
  if length(f) != length(g) then false
  elseif length(f) = 0 then true
  else wcircuit_inverse(array1d(f), min(index_set(f)), array1d(g), min(index_set(g)))
  endif;
