% Several salesmen share the cities, and the longest of their tours is to be as short as possible.
% Nodes 1..salesmen are their homes.
include "weighted_subcircuits.mzn";

int: n;
int: salesmen;
array[1..n, 1..n] of int: dist;

array[1..n] of var 1..n: succ;
array[1..n] of var 1..salesmen: tour;
array[1..salesmen] of var 0..sum(dist): tour_length;
var 0..sum(dist): driven;
var int: total = max(tour_length);

constraint weighted_subcircuits(succ, tour, dist, tour_length, driven);
constraint forall(k in 1..salesmen)(tour[k] = k);

solve minimize total;

output ["total = \(total);\nsucc = \(succ);\ntour_length = \(tour_length);\n"];
