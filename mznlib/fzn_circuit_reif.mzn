include "fzn_circuit.mzn";
include "wcircuit_walk.mzn";

% The walk decides b. The native constraint on a copy only adds propagation once b holds.
predicate fzn_circuit_reif(array[int] of var int: xs, var bool: b) =
  if length(xs) <= 1 then b = (length(xs) = 0)
  else
    let {
      set of int: NODE = index_set(xs);
      int: n = length(xs);
      array[int] of var int: walk = wcircuit_walk(xs, min(NODE));
    } in (b <-> forall(i in NODE)(xs[i] in NODE) /\ walk[n] = min(NODE) /\ forall(k in 1..n - 1)(walk[k] != min(NODE)))
      /\ fzn_circuit(wcircuit_copy_if(b, xs, [if i = max(NODE) then min(NODE) else i + 1 endif | i in NODE]))
  endif;
