% The solver's counting constraints. Each of the first three compares the number of xs that equal value with n.
predicate wcircuit_exactly(array[int] of var int: xs, int: value, var int: n);
predicate wcircuit_at_most(array[int] of var int: xs, int: value, var int: n);
predicate wcircuit_at_least(array[int] of var int: xs, int: value, var int: n);

predicate wcircuit_cardinality(array[int] of var int: xs, array[int] of int: cover, array[int] of var int: counts);

% FlatZinc arrays start at 1, so the first bin travels as an argument.
predicate wcircuit_bin_packing(
  array[int] of var int: load, int: first_bin, array[int] of var int: bin, array[int] of int: weight
);

% A variable value leaves a plain sum. As a list of comparisons, the compiler would turn it into a count again.
function var int: wcircuit_occurrences(array[int] of var int: xs, var int: value) =
  sum([bool2int(x = value) | x in xs]);

% Whether the counts of these values are better stated one by one, as sums.
test wcircuit_counts_are_sums(array[int] of var int: xs, array[int] of int: cover) =
  length(cover) <= 1 \/ forall(x in xs)(has_bounds(x) /\ lb(x) >= 0 /\ ub(x) <= 1);
