% A Hamiltonian cycle of a graph, without costs.
include "circuit.mzn";

int: n;
array[1..n] of set of 1..n: neighbours;

array[1..n] of var 1..n: succ;

constraint circuit(succ);
constraint forall(i in 1..n)(succ[i] in neighbours[i]);

solve satisfy;

output ["succ = \(succ);\n"];
