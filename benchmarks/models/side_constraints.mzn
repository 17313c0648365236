% A tour with a second cost under a budget, with precedences, and with pairs of arcs that exclude each other.
% An instance may use any of them.
include "circuit.mzn";

int: n;
array[1..n, 1..n] of int: dist;
array[int] of int: toll;  % row by row; empty if there is no budget
int: budget;
array[int] of 1..n: before;
array[int] of 1..n: after;
array[int] of 1..n: exclusions;  % four nodes for each pair of arcs

array[1..n] of var 1..n: succ;
var int: total = sum(i in 1..n)(dist[i, succ[i]]);

constraint circuit(succ);
constraint if length(toll) > 0 then sum(i in 1..n)(array2d(1..n, 1..n, toll)[i, succ[i]]) <= budget endif;
constraint if length(before) > 0 then
  let { array[1..n] of var 1..n: position } in
    position[1] = 1
      /\ forall(i in 1..n)(succ[i] != 1 -> position[succ[i]] = position[i] + 1)
      /\ forall(k in index_set(before))(position[before[k]] < position[after[k]])
endif;
constraint forall(k in 1..length(exclusions) where k mod 4 = 1)(
  succ[exclusions[k]] != exclusions[k + 1] \/ succ[exclusions[k + 2]] != exclusions[k + 3]
);

solve minimize total;

output ["total = \(total);\nsucc = \(succ);\n"];
