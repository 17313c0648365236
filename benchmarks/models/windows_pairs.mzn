% Time windows as one implication for each pair of nodes.
include "circuit.mzn";

int: n;
array[1..n, 1..n] of int: dist;
array[1..n] of int: early;
array[1..n] of int: late;

array[1..n] of var 1..n: succ;
array[1..n] of var min(early)..max(late): start;
var int: total = sum(i in 1..n)(dist[i, succ[i]]);

constraint start[1] = early[1] /\ forall(i in 1..n)(start[i] in early[i]..late[i]);
constraint circuit(succ);
constraint forall(i in 1..n, j in 2..n where i != j)(succ[i] = j -> start[i] + dist[i, j] <= start[j]);
constraint forall(i in 2..n)(succ[i] = 1 -> start[i] + dist[i, 1] <= late[1]);

solve minimize total;

output ["total = \(total);\nsucc = \(succ);\n"];
