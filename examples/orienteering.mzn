% Orienteering: collect the greatest prize on one round trip from node 1, within a travel budget.
include "subcircuit.mzn";

int: n;
array[1..n, 1..n] of int: dist;
array[1..n] of int: prize;
int: budget;

array[1..n] of var 1..n: succ;
var int: total = sum(i in 1..n)(prize[i] * (succ[i] != i));

constraint subcircuit(succ) /\ succ[1] != 1;
constraint sum(i in 1..n)(dist[i, succ[i]]) <= budget;

solve maximize total;

output ["total = \(total);\nsucc = \(succ);\n"];
