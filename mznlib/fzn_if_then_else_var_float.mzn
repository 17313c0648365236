% result is the branch of the first condition that holds. Decomposed, it would look like a float that nothing determines.
predicate wcircuit_float_choice(array[int] of var bool: conditions, array[int] of var float: branches, var float: result);

predicate fzn_if_then_else_var_float(array[int] of var bool: c, array[int] of var float: x, var float: y) =
  if exists([if is_fixed(own) then fix(own) else false endif | own in c]) then
    wcircuit_float_choice(c, x, y)
  else
    fzn_if_then_else_var_float_reif(c, x, y, true)
  endif;

predicate fzn_if_then_else_var_float_reif(
  array[int] of var bool: c, array[int] of var float: x, var float: y, var bool: b
) = b <-> forall(i in index_set(c))(c[i] /\ not exists(j in index_set(c) where j < i)(c[j]) -> y = x[i]);
