% expect: optimum 3
% The second position cannot hold 4, but the third can, and the best path needs that.
include "all_different.mzn";
int: n = 4;
array[1..n * n] of int: d = [0,1,9,9, 9,0,9,1, 9,9,0,9, 9,9,1,0];
array[1..n] of var 1..n: x;
constraint x[2] <= 3 /\ x[4] <= 3 /\ all_different(x);
solve minimize sum(k in 1..n - 1)(d[(x[k] - 1) * n + x[k + 1]]);
