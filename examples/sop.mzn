% Sequential ordering: a path from node 1 to node n, on which some nodes must come before others.
% The fixed arc from n back to 1 closes the path to a circuit.
include "circuit.mzn";

int: n;
array[1..n, 1..n] of int: dist;
int: pairs;
array[1..pairs] of 1..n: before;
array[1..pairs] of 1..n: after;

array[1..n] of var 1..n: succ;
array[1..n] of var 1..n: position;
var int: total = sum(i in 1..n - 1)(dist[i, succ[i]]);

constraint circuit(succ) /\ succ[n] = 1;
constraint position[1] = 1 /\ forall(i in 1..n - 1)(position[succ[i]] = position[i] + 1);
constraint forall(k in 1..pairs)(position[before[k]] < position[after[k]]);

solve minimize total;

output ["total = \(total);\nsucc = \(succ);\n"];
