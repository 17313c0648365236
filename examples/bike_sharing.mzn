% Rebalancing a bike-sharing system, after Vismara and Briot. Nodes 1..trucks are the trucks' depots. A truck leaves
% and returns empty within its shift, and brings each station that it visits exactly to its target. Each bike that
% stays out of place costs as much as `bike_weight` minutes of driving.
include "weighted_subcircuits.mzn";

int: n;
int: trucks;
int: capacity;
int: shift;
int: bike_weight;
array[1..n, 1..n] of int: dist;
array[1..n] of int: surplus;  % negative where bikes are missing

array[1..n, 1..n] of int: cost =
  array2d(1..n, 1..n, [if i = j then bike_weight * abs(surplus[i]) else dist[i, j] endif | i, j in 1..n]);

array[1..n] of var 1..n: succ;
array[1..n] of var 0..trucks: truck;
array[1..trucks] of var 0..shift: driven;
array[1..n] of var 0..capacity: load;  % on arrival
var 0..sum(cost): total;

constraint weighted_subcircuits(succ, truck, cost, driven, total);
constraint forall(k in 1..trucks)(truck[k] = k /\ load[k] = 0);
constraint forall(i in 1..n)(load[succ[i]] = (succ[i] != i) * (load[i] + surplus[i]));

% Implied: what a truck picks up, it drops off.
constraint forall(k in 1..trucks)(sum(i in 1..n)((truck[i] = k) * surplus[i]) = 0);
constraint sum(i in 1..n)((succ[i] != i) * surplus[i]) = 0;

solve :: int_search(succ, input_order, indomain_min) minimize total;

output ["total = \(total);\nsucc = \(succ);\n"];
