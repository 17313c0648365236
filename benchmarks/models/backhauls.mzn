% A truck makes all its deliveries (linehauls) before any pickup (backhaul), and does not go out for pickups alone.
% The data lists the depot, the linehauls and then the backhauls. Nodes count from 0, and each truck is one of them.
include "globals.mzn";

int: n;
int: linehauls;
int: trucks;
int: capacity;
array[1..n] of int: quantity;
array[1..n, 1..n] of int: dist;

set of int: TRUCKS = 0..trucks - 1;
set of int: LINE = trucks..trucks + linehauls - 1;
set of int: BACK = trucks + linehauls..trucks + n - 2;
set of int: NODES = 0..trucks + n - 2;

array[NODES] of int: entry = array1d(NODES, [1 | t in TRUCKS] ++ [p | p in 2..n]);
array[NODES] of int: q = array1d(NODES, [quantity[entry[i]] | i in NODES]);
array[NODES, NODES] of int: d = array2d(NODES, NODES, [dist[entry[i], entry[j]] | i, j in NODES]);

array[NODES] of var NODES: succ;
array[LINE] of var 0..capacity: delivered; % so far, this customer included
array[BACK] of var 0..capacity: collected;
var 0..sum(i in NODES)(max(j in NODES)(d[i, j])): mileage;

constraint circuit(succ);
constraint alldifferent(succ);

constraint forall(t in TRUCKS)(not (succ[t] in BACK));
constraint forall(b in BACK, l in LINE)(succ[b] != l);

constraint forall(l in LINE)(delivered[l] >= q[l]);
constraint forall(b in BACK)(collected[b] >= q[b]);
constraint forall(i, j in LINE where i != j)(succ[i] = j -> delivered[j] >= delivered[i] + q[j]);
constraint forall(i, j in BACK where i != j)(succ[i] = j -> collected[j] >= collected[i] + q[j]);

% Implied: enough trucks go out to carry the deliveries.
constraint redundant_constraint(capacity * sum(t in TRUCKS)(bool2int(succ[t] in LINE)) >= sum(l in LINE)(q[l]));

constraint mileage = sum(i in NODES)(d[i, succ[i]]);

solve minimize mileage;

output ["total = \(mileage);\nsucc = \(succ);\n"];
