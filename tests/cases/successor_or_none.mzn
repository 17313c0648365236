% expect: solutions 16
% A tour from place 1 through any of three others: 1 + 3 + 6 + 6.
int: n = 4;
array[1..n] of var 0..n: next;
array[1..n] of var 0..n: position;
constraint position[1] = 1;
constraint forall(i in 1..n)((position[i] > 0 <-> next[i] > 0) /\ sum(k in 1..n)(next[k] = i) <= 1);
constraint forall(i in 1..n)(next[i] > 1 -> position[next[i]] = position[i] + 1);
solve satisfy;
