% expect: solutions 0
% Without a depot, the times would have to rise for ever, and they have no upper bound to run into.
include "circuit.mzn";
array[1..5] of var 1..5: succ;
array[1..5] of var int: t;
constraint circuit(succ);
constraint forall(i in 1..5)(t[i] >= 0 /\ t[i] + i <= t[succ[i]]);
solve satisfy;
