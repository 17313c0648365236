include "fzn_circuit.mzn";
include "wcircuit_walk.mzn";

% The walk decides b. The native constraint on a copy only adds propagation once b holds.
predicate fzn_circuit_reif(array[int] of var int: x, var bool: b) =
  if length(x) <= 1 then b = (length(x) = 0)
  else
    let {
      set of int: NODE = index_set(x);
      int: n = length(x);
      array[int] of var int: walk = wcircuit_walk(x, min(NODE));
    } in (b <-> forall(i in NODE)(x[i] in NODE) /\ walk[n] = min(NODE) /\ forall(k in 1..n - 1)(walk[k] != min(NODE)))
      /\ fzn_circuit(wcircuit_copy_if(b, x, [if i = max(NODE) then min(NODE) else i + 1 endif | i in NODE]))
  endif;
