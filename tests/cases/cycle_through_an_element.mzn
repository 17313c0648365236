% expect: solutions 0
% Both cells are the same variable, so the cycle is linear. It must not step through the domains.
var 0..1000000000: x;
var 0..1000000000: z;
var 1..2: i;
constraint z + 8 <= x;
constraint x + [x, x][i] <= 2 * z + 10;
solve satisfy;
