% The decomposition in MiniZinc 2.6 loses solutions unless the columns are numbered from 1, and stops at five columns.
predicate fzn_table_int_reif(array[int] of var int: xs, array[int, int] of int: tuples, var bool: b) =
  b <-> exists(row in index_set_1of2(tuples))(forall(k in index_set(xs))(xs[k] = tuples[row, k]));
