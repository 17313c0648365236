% Time windows as equalities, with max for waiting.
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
constraint forall(i in 1..n)(
  if succ[i] = 1 then start[i] + dist[i, 1] <= late[1]
  else start[succ[i]] = max(early[succ[i]], start[i] + dist[i, succ[i]])
  endif
);

solve minimize total;

output ["total = \(total);\nsucc = \(succ);\n"];
