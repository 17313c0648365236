% Time windows, and a limit on the time from leaving the depot to being back. A driver may leave late to avoid waiting.
% Place 1 is the depot. Visits 2v-1 and 2v are where vehicle v leaves and returns; the customers follow.
include "circuit.mzn";
include "inverse.mzn";

int: n;
int: vehicles;
int: capacity;
int: shift;
array[1..n] of int: demand;
array[1..n] of int: early;
array[1..n] of int: late;
array[1..n] of int: service;
array[1..n, 1..n] of int: dist;

set of int: Vehicles = 1..vehicles;
set of int: Visits = 1..2 * vehicles + n - 1;
function int: leaves(int: v) = 2 * v - 1;
function int: returns(int: v) = 2 * v;
set of int: Reached = Visits diff {leaves(v) | v in Vehicles};

array[Visits] of 1..n: at = [max(1, i - 2 * vehicles + 1) | i in Visits];

array[Visits] of var Visits: succ;
array[Visits] of var Visits: pred;
array[Visits] of var Vehicles: route;
array[Visits] of var 0..capacity: served;
array[Visits] of var early[1]..late[1]: begin;
array[Visits] of var early[1]..late[1]: done;
array[Visits] of var int: approach = [dist[at[pred[i]], at[i]] | i in Visits];

constraint circuit(succ);
constraint inverse(succ, pred);
constraint redundant_constraint(circuit(pred));

constraint pred[leaves(1)] = returns(vehicles);
constraint forall(v in 2..vehicles)(pred[leaves(v)] = returns(v - 1));
constraint forall(v in Vehicles)(route[leaves(v)] = v /\ route[returns(v)] = v /\ served[leaves(v)] = 0);

constraint forall(i in Reached)(route[i] = route[pred[i]]);
constraint forall(i in Reached)(served[i] = served[pred[i]] + demand[at[i]]);
constraint forall(i in Reached)(begin[i] = max(early[at[i]], done[pred[i]] + approach[i]));
constraint forall(i in Visits)(begin[i] <= late[at[i]] /\ done[i] = begin[i] + service[at[i]]);
constraint forall(v in Vehicles)(begin[returns(v)] - begin[leaves(v)] <= shift);

% The vehicles are alike: sort them by their first customer, with the idle ones last.
constraint symmetry_breaking_constraint(
  forall(v in 2..vehicles)(succ[leaves(v)] = returns(v) \/ succ[leaves(v)] < succ[leaves(v - 1)])
);

var int: distance = sum(approach);

solve minimize distance;

output ["total = \(distance);\nsucc = \(succ);\n"];
