include "subcircuit.mzn";

/** succ is a family of disjoint circuits, numbered 1..K like tour_cost; a circuit may be empty.
    Node i lies on circuit tour[i], or is left out: tour[i] = 0 and succ[i] = i.
    tour_cost[k] is the cost of circuit k. total is their sum, plus cost[i, i] for each node left out. */
predicate weighted_subcircuits(
  array[$$E] of var $$E: succ,
  array[$$E] of var int: tour,
  array[$$E, $$E] of int: cost,
  array[int] of var int: tour_cost,
  var int: total
) =
  let {
    set of int: NODE = index_set(succ);
    set of int: TOUR = 1..length(tour_cost);
  } in assert(
    index_set_1of2(cost) = NODE /\ index_set_2of2(cost) = NODE /\ index_set(tour) = NODE /\ index_set(tour_cost) = TOUR,
    "weighted_subcircuits: tour and cost must be indexed like succ, and tour_cost from 1",
    wcircuit_weighted_subcircuits(
      array1d(succ), if length(succ) = 0 then 1 else min(NODE) endif, array1d(tour), array1d(cost), tour_cost, total
    )
  );

/** The same, with members[k] the nodes of circuit k. */
predicate weighted_subcircuits(
  array[$$E] of var $$E: succ,
  array[int] of var set of $$E: members,
  array[$$E, $$E] of int: cost,
  array[int] of var int: tour_cost,
  var int: total
) =
  let {
    % A variable without a definition could not stand in a negated or reified call.
    array[index_set(succ)] of var 0..length(members): tour =
      array1d(index_set(succ), [sum(k in index_set(members))(k * (i in members[k])) | i in index_set(succ)]);
  } in assert(
    index_set(members) = index_set(tour_cost),
    "weighted_subcircuits: members and tour_cost must have the same index set",
    forall(k in index_set(members))(members[k] subset index_set(succ))
      /\ forall(i in index_set(succ), k in index_set(members))(tour[i] = k <-> i in members[k])
      /\ weighted_subcircuits(succ, tour, cost, tour_cost, total)
  );

% cost is the matrix row by row.
predicate wcircuit_weighted_subcircuits(
  array[int] of var int: succ, int: first_node, array[int] of var int: tour, array[int] of int: cost,
  array[int] of var int: tour_cost, var int: total
);

predicate wcircuit_weighted_subcircuits_reif(
  array[int] of var int: succ, int: first_node, array[int] of var int: tour, array[int] of int: cost,
  array[int] of var int: tour_cost, var int: total, var bool: b
) =
  let {
    set of int: NODE = first_node..first_node + length(succ) - 1;
    array[NODE] of var int: next = array1d(NODE, succ);
    array[NODE] of var int: label = array1d(NODE, tour);
    array[NODE, NODE] of int: matrix = array2d(NODE, NODE, cost);
  } in b <-> forall(i in NODE)(label[i] in 0..length(tour_cost) /\ (label[i] = 0 <-> next[i] = i))
    /\ forall(k in index_set(tour_cost))(
      subcircuit(array1d(NODE, [if label[i] = k then next[i] else i endif | i in NODE]))
        /\ tour_cost[k] = sum(i in NODE)((label[i] = k) * matrix[i, next[i]])
    )
    /\ total = sum(i in NODE)(matrix[i, next[i]]);
