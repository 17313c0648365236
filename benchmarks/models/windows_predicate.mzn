% Time windows through the predicate.
include "timed_circuit.mzn";

int: n;
array[1..n, 1..n] of int: dist;
array[1..n] of int: early;
array[1..n] of int: late;

array[1..n] of var 1..n: succ;
array[1..n] of var min(early)..max(late): start;
var int: total = sum(i in 1..n)(dist[i, succ[i]]);

constraint start[1] = early[1] /\ forall(i in 1..n)(start[i] in early[i]..late[i]);
var early[1]..late[1]: finish;
constraint timed_circuit(succ, 1, dist, start, finish);

solve minimize total;

output ["total = \(total);\nsucc = \(succ);\n"];
