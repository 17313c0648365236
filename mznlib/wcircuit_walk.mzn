% The nodes reached from start after 1, 2, ... length(x) steps. A successor outside the nodes is clamped, so the walk
% is a total function of x, and a reified circuit built on it adds no solutions of its own.
function array[int] of var int: wcircuit_walk(array[int] of var int: x, var int: start) :: promise_total =
  let {
    set of int: NODE = index_set(x);
    array[NODE] of var NODE: next = array1d(NODE, [max(min(NODE), min(max(NODE), x[i])) | i in NODE]);
    array[1..length(x)] of var NODE: walk;
    constraint forall(k in 1..length(x))(walk[k] = next[if k = 1 then start else walk[k - 1] endif]);
  } in walk;

% A copy of x where b holds, and otherwise of fallback.
function array[int] of var int: wcircuit_copy_if(var bool: b, array[int] of var int: x, array[int] of int: fallback)
  :: promise_total =
  let {
    set of int: NODE = index_set(x);
    array[NODE] of var NODE: copy;
    constraint forall(i in NODE)((b -> copy[i] = x[i]) /\ (b \/ copy[i] = fallback[i - min(NODE) + 1]));
  } in copy;
