% A path is a subcircuit through one more node, the hub, which leads from the sink back to the source.
include "fzn_all_different_int.mzn";
include "fzn_subcircuit.mzn";

% A weighted subcircuit whose costs are listed by arc. No arc is listed twice, and the others cost nothing.
predicate wcircuit_sparse_subcircuit(
  array[int] of var int: succ, int: first_node, array[int] of int: tail, array[int] of int: head,
  array[int] of int: cost, var int: total
);

% Where each run of equal keys starts, and then the position after the last.
function array[int] of int: wcircuit_run_starts(array[int] of int: keys) =
  [k | k in 1..length(keys) + 1 where if k in 2..length(keys) then keys[k] != keys[k - 1] else true endif];

% For each node, a variable over the heads of its arcs, the node itself, and the hub if the path may end there.
function array[int] of var int: wcircuit_successors(
  set of int: NODE, array[int] of int: tail, array[int] of int: head, set of int: ends
) =
  let {
    array[int] of int: tails = tail ++ [i | i in NODE] ++ [i | i in ends];
    array[int] of int: heads = sort_by(head ++ [i | i in NODE] ++ [max(NODE) + 1 | i in ends], tails);
    array[int] of int: start = wcircuit_run_starts(sort(tails));
  } in [let { var {heads[k] | k in start[i]..start[i + 1] - 1}: next } in next | i in 1..card(NODE)];

% The routing methods keep data for all pairs of nodes, which a huge graph cannot afford. Here ranks rise along the
% arcs, so every cycle passes the hub.
predicate wcircuit_ranked_tour(
  array[int] of var int: succ, array[int] of int: tail, array[int] of int: head, array[int] of int: cost, var int: total
) =
  let { array[index_set(succ)] of var 1..length(succ): rank } in
  fzn_all_different_int(array1d(succ))
  /\ forall(a in index_set(tail))(succ[tail[a]] = head[a] -> rank[tail[a]] < rank[head[a]])
  /\ total = sum(a in index_set(tail))(cost[a] * bool2int(succ[tail[a]] = head[a]));

predicate wcircuit_tour(
  array[int] of var int: succ, array[int] of int: tail, array[int] of int: head, array[int] of int: cost, var int: total
) =
  if length(succ) > 5000 then wcircuit_ranked_tour(succ, tail, head, cost, total)
  elseif forall(own in cost)(own = 0) then total = 0 /\ fzn_subcircuit(succ)
  else wcircuit_sparse_subcircuit(array1d(succ), min(index_set(succ)), tail, head, cost, total)
  endif;

% The edges are numbered from 1, join two different nodes, and come sorted by their ends. Those with the same ends form
% a link, whose arcs cost as much as its cheapest edge. A dearer edge adds the difference.
predicate wcircuit_path_on_links(
  bool: is_directed, array[int] of int: from, array[int] of int: to, array[int] of int: w, array[int] of int: start,
  var int: source, var int: sink, array[int] of var bool: ns, array[int] of var bool: es, var int: total
) =
  let {
    set of int: NODE = index_set(ns);
    int: hub = max(NODE) + 1;
    set of int: ends = if has_bounds(sink) then dom(sink) intersect NODE else NODE endif;
    set of int: LINK = 1..length(start) - 1;
    array[int] of set of int: edges = [start[l]..start[l + 1] - 1 | l in LINK];
    array[int] of int: one = [from[start[l]] | l in LINK];
    array[int] of int: other = [to[start[l]] | l in LINK];
    array[int] of int: cheapest = [min(e in edges[l])(w[e]) | l in LINK];
    array[int] of int: tail = if is_directed then one else one ++ other endif;
    array[int] of int: head = if is_directed then other else other ++ one endif;
    array[int] of int: cost = if is_directed then cheapest else cheapest ++ cheapest endif;
    array[int] of var int: succ = array1d(min(NODE)..hub, wcircuit_successors(NODE, tail, head, ends) ++ [source]);
    array[int] of var int: surcharges = [
      (w[e] - cheapest[l]) * es[e] | l in LINK, e in edges[l] where w[e] > cheapest[l]
    ];
  } in
  source in NODE
  /\ sink in ends
  /\ forall(i in ends)(sink = i <-> succ[i] = hub)
  /\ forall(i in NODE)(ns[i] <-> succ[i] != i)
  /\ forall(l in LINK)(
    wcircuit_one_edge_if(
      [es[e] | e in edges[l]],
      if is_directed then succ[one[l]] = other[l] else succ[one[l]] = other[l] \/ succ[other[l]] = one[l] endif
    )
  )
  /\ if length(surcharges) = 0 then wcircuit_tour(succ, tail, head, cost, total)
  else
    let { var wcircuit_sums_of(cheapest): base } in
    wcircuit_tour(succ, tail, head, cost, base) /\ total = base + sum(surcharges)
  endif;

predicate wcircuit_one_edge_if(array[int] of var bool: es, var bool: is_used) =
  if length(es) = 1 then es[1] = is_used else sum(es) = bool2int(is_used) endif;

% A range that holds the sum of any of the weights.
function set of int: wcircuit_sums_of(array[int] of int: w) = sum(own in w)(min(own, 0))..sum(own in w)(max(own, 0));

% ns and es are the nodes and edges of a simple path from source to sink, which weighs total.
predicate wcircuit_path(
  bool: is_directed, array[int] of int: from, array[int] of int: to, array[int] of int: w,
  var int: source, var int: sink, array[int] of var bool: ns, array[int] of var bool: es, var int: total
) =
  let {
    set of int: EDGE = index_set(es);
    array[int] of int: one = array1d(EDGE, [if is_directed then from[e] else min(from[e], to[e]) endif | e in EDGE]);
    array[int] of int: other = array1d(EDGE, [from[e] + to[e] - one[e] | e in EDGE]);
    array[int] of int: key = array1d(EDGE, [one[e] * length(ns) + other[e] | e in EDGE]);
    set of int: USABLE = {e | e in EDGE where from[e] != to[e] /\ {from[e], to[e]} subset index_set(ns)};
    array[int] of int: order = sort_by([e | e in USABLE], [key[e] | e in USABLE]);
  } in
  if length(ns) = 0 then false
  else
    forall(e in EDGE diff USABLE)(not es[e])
    /\ total in wcircuit_sums_of(w)
    /\ wcircuit_path_on_links(
      is_directed, [one[e] | e in order], [other[e] | e in order], [w[e] | e in order],
      wcircuit_run_starts([key[e] | e in order]), source, sink, ns, [es[e] | e in order], total
    )
  endif;

predicate wcircuit_path(
  bool: is_directed, array[int] of int: from, array[int] of int: to,
  var int: source, var int: sink, array[int] of var bool: ns, array[int] of var bool: es
) = wcircuit_path(is_directed, from, to, array1d(index_set(es), [0 | e in index_set(es)]), source, sink, ns, es, 0);
