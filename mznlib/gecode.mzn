% Lets a model that was written for Gecode compile. Each annotation stands for the nearest one that this solver has.
include "cumulative.mzn";
include "disjunctive_strict.mzn";
include "weighted_circuit.mzn";

% Gecode counts a variable's failures (afc) or its changes (action, once called activity). Here failures stand for
% both. Nothing prefers the variable with the fewest, so those choices keep only their part about the domain's size.
ann: afc_max = dom_w_deg;
ann: afc_size_max = dom_w_deg;
ann: action_max = dom_w_deg;
ann: action_size_max = dom_w_deg;
ann: activity_max = dom_w_deg;
ann: activity_size_max = dom_w_deg;
ann: afc_min = input_order;
ann: action_min = input_order;
ann: activity_min = input_order;
ann: afc_size_min = anti_first_fail;
ann: action_size_min = anti_first_fail;
ann: activity_size_min = anti_first_fail;
annotation random;

% Gecode tries one value only. This tries the others too, so no solution is lost.
annotation int_assign(array[int] of var int: x, ann: a) = int_search(x, input_order, a, complete);

% The solver has its own way with the variables that no search names.
annotation int_default_search(ann: varsel, ann: valsel) = seq_search([]);
annotation bool_default_search(ann: varsel, ann: valsel) = seq_search([]);
annotation set_default_search(ann: varsel, ann: valsel) = seq_search([]);
annotation float_default_search(ann: varsel, ann: valsel) = seq_search([]);

% y is a first solution. The form without it is in the standard library.
annotation relax_and_reconstruct(array[int] of var int: x, int: percentage, array[int] of int: y);

/** x is one circuit, and z is its cost. c is the cost matrix, row by row. */
predicate circuit_cost(array[int] of int: c, array[int] of var int: x, var int: z) =
  weighted_circuit(x, array2d(index_set(x), index_set(x), c), z);

/** The same, and y has the cost of the arc that leaves each node. */
predicate circuit_cost_array(array[int] of int: c, array[int] of var int: x, array[int] of var int: y, var int: z) =
  let {
    array[int, int] of int: cost = array2d(index_set(x), index_set(x), c);
    array[int] of var int: leg = array1d(index_set(x), y);
  } in weighted_circuit(x, cost, z) /\ forall(i in index_set(x))(leg[i] = cost[i, x[i]]);

/** As circuit_cost, with the nodes numbered from 0 whatever the index set of x. */
predicate gecode_circuit_cost(array[int] of int: c, array[int] of var int: x, var int: z) =
  circuit_cost(c, array1d(0..length(x) - 1, x), z);

predicate gecode_circuit_cost_array(
  array[int] of int: c, array[int] of var int: x, array[int] of var int: y, var int: z
) = circuit_cost_array(c, array1d(0..length(x) - 1, x), y, z);

/** Of any l items of x in a row, from m to n are in S. */
predicate among_seq(array[int] of var int: x, set of int: S, int: l, int: m, int: n) =
  among_seq([item in S | item in x], true, l, m, n);

/** Of any l items of x in a row, from m to n equal b. */
predicate among_seq(array[int] of var bool: x, bool: b, int: l, int: m, int: n) =
  let { array[int] of var int: hit = [bool2int(item = b) | item in x] } in
  forall(first in 1..length(x) - l + 1)(sum(i in first..first + l - 1)(hit[i]) in m..n);

predicate gecode_among_seq_int(array[int] of var int: x, set of int: S, int: l, int: m, int: n) =
  among_seq(x, S, l, m, n);

predicate gecode_among_seq_bool(array[int] of var bool: x, bool: b, int: l, int: m, int: n) = among_seq(x, b, l, m, n);

/** No two of the tasks overlap. They start at x, and take p. */
predicate gecode_schedule_unary(array[int] of var int: x, array[int] of int: p) = disjunctive_strict(x, p);

/** The same for the tasks that m selects. */
predicate gecode_schedule_unary_optional(array[int] of var int: x, array[int] of int: p, array[int] of var bool: m) =
  forall(i, j in index_set(x) where i < j)(m[i] /\ m[j] -> x[i] + p[i] <= x[j] \/ x[j] + p[j] <= x[i]);

/** The tasks that m selects never use more than capacity together. */
predicate gecode_schedule_cumulative_optional(
  array[int] of var int: start, array[int] of int: duration, array[int] of int: usage, array[int] of var bool: m,
  int: capacity
) = cumulative(array1d(start), array1d(duration), [usage[i] * m[i] | i in index_set(m)], capacity);
