% Time windows over a predecessor array, with the depot's row left out.
include "globals.mzn";

int: n;
array[1..n, 1..n] of int: dist;
array[1..n] of int: early;
array[1..n] of int: late;

array[1..n] of var 1..n: succ;
array[1..n] of var min(early)..max(late): start;
var int: total = sum(i in 1..n)(dist[i, succ[i]]);

constraint start[1] = early[1] /\ forall(i in 1..n)(start[i] in early[i]..late[i]);
array[1..n] of var 1..n: pred;
constraint circuit(succ) /\ inverse(succ, pred);
constraint forall(i in 2..n)(start[i] >= start[pred[i]] + dist[pred[i], i]);
constraint start[pred[1]] + dist[pred[1], 1] <= late[1];

solve minimize total;

output ["total = \(total);\nsucc = \(succ);\n"];
