% Lets a model that was written for Chuffed compile. Each annotation stands for the nearest one that this solver has.

annotation random_order;

% Chuffed compares the upper bounds to find the smallest, and the lower bounds to find the largest.
ann: smallest_largest = smallest;
ann: largest_smallest = largest;

% Chuffed picks the next search by its variable in x. Here they run in the order given.
annotation priority_search(array[int] of var int: x, array[int] of ann: search, ann: select, ann: explore) =
  seq_search(search);

% Chuffed looks only for solutions in which all of these are true. Here they are tried first, and may turn out false.
annotation assume(array[int] of var bool: assumptions) = bool_search(assumptions, input_order, indomain_max, complete);
