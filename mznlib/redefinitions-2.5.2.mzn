% cells is the matrix row by row; rows and columns are its index sets.
predicate wcircuit_element2d(
  var int: row, var int: column, set of int: rows, set of int: columns, array[int] of var int: cells, var int: result
);

predicate wcircuit_float_element2d(
  var int: row, var int: column, set of int: rows, set of int: columns, array[int] of var float: cells, var float: result
);

predicate array_var_int_element2d_nonshifted(var int: idx1, var int: idx2, array[int, int] of var int: xs, var int: y) =
  wcircuit_element2d(idx1, idx2, index_set_1of2(xs), index_set_2of2(xs), array1d(xs), y);

function var int: wcircuit_cell(var int: i, var int: j, set of int: rows, set of int: columns) =
  ((i - min(rows)) * card(columns) + j - min(columns) + 1) :: domain;

predicate array_var_bool_element2d_nonshifted(
  var int: idx1, var int: idx2, array[int, int] of var bool: xs, var bool: y
) = array_var_bool_element(wcircuit_cell(idx1, idx2, index_set_1of2(xs), index_set_2of2(xs)), array1d(xs), y);

predicate array_var_float_element2d_nonshifted(
  var int: idx1, var int: idx2, array[int, int] of var float: xs, var float: y
) = wcircuit_float_element2d(idx1, idx2, index_set_1of2(xs), index_set_2of2(xs), array1d(xs), y);

predicate array_var_set_element2d_nonshifted(
  var int: idx1, var int: idx2, array[int, int] of var set of int: xs, var set of int: y
) = array_var_set_element(wcircuit_cell(idx1, idx2, index_set_1of2(xs), index_set_2of2(xs)), array1d(xs), y);
