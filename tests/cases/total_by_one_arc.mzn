% expect: optimum 1
% A total that one vehicle's first stop decides tells the vehicles apart. 1, 2 are customers; 3, 4 starts; 5, 6 ends.
include "weighted_circuit.mzn";
array[1..6] of var 1..6: s;
array[1..6] of int: w = [0,6,0,0,0,0];
var int: total = w[s[3]];
constraint s[5]=4 /\ s[6]=3;
constraint weighted_circuit(s, array2d(1..6,1..6,[if i in {3,4} /\ j>4 then 2 else 1 endif|i,j in 1..6]), total);
var 0..1: other;
solve maximize other;
