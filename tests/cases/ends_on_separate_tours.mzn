% expect: optimum 89
% Nodes 5 to 8 can only lead to depots, as the ends of a giant tour do, but the tours are separate.
include "weighted_subcircuits.mzn";
int: n = 12;
array[1..n, 1..n] of int: d =
  array2d(1..n, 1..n, [if i = j then 0 else 1 + (i * 7 + j * j * 13 + i * j) mod 23 endif | i, j in 1..n]);
array[1..n] of var 1..n: succ;
array[1..n] of var 1..4: tour;
array[1..4] of var 0..500: lengths;
var 0..1500: total;
constraint weighted_subcircuits(succ, tour, d, lengths, total);
constraint forall(k in 1..4)(tour[k] = k);
constraint succ[5] in {1, 2} /\ succ[6] in {2, 4} /\ succ[7] in {1, 3} /\ succ[8] in {3, 4};
constraint succ[9] * succ[10] != 12;
solve minimize total;
