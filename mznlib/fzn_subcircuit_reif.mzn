include "fzn_subcircuit.mzn";
include "wcircuit_walk.mzn";

% The walk from the first visited node must return after as many steps as there are visited nodes, and no sooner.
predicate fzn_subcircuit_reif(array[int] of var int: xs, var bool: b) =
  if length(xs) = 0 then b
  else
    let {
      set of int: NODE = index_set(xs);
      var int: visited = sum(i in NODE)(xs[i] != i);
      var NODE: start = min(i in NODE)(max(NODE) + (xs[i] != i) * (i - max(NODE)));
      array[int] of var int: walk = wcircuit_walk(xs, start);
    } in (
      b <-> forall(i in NODE)(xs[i] in NODE)
        /\ forall(k in 1..length(xs))((k < visited -> walk[k] != start) /\ (k = visited -> walk[k] = start))
    ) /\ fzn_subcircuit(wcircuit_copy_if(b, xs, [i | i in NODE]))
  endif;
