% Each van is based at one of several depots. A customer takes a delivery and hands over a pickup in the same visit.
% The first places are the depots. The customers are the first nodes, and then each van has one node, its garage.
% Going on to the next van's garage stands for driving home.
include "circuit.mzn";

int: n;
int: depots;
int: capacity;
array[int] of 1..depots: home;
array[1..n - depots] of int: delivery;
array[1..n - depots] of int: pickup;
array[1..n, 1..n] of int: dist;

int: C = n - depots;
int: V = length(home);
int: N = C + V;

array[1..V] of int: previous = [V] ++ [v | v in 1..V - 1];
array[1..N] of int: origin = [depots + c | c in 1..C] ++ home;
array[1..N] of int: target = [depots + c | c in 1..C] ++ [home[previous[v]] | v in 1..V];

array[1..N] of var 1..N: succ;
array[1..N] of var 1..V: van_in; % the van that arrives
array[1..N] of var 1..V: van_out; % the van that leaves
array[1..N] of var 0..capacity: load_in;
array[1..N] of var 0..capacity: load_out;

constraint circuit(succ);

constraint forall(i in 1..N)(van_in[succ[i]] = van_out[i] /\ load_in[succ[i]] = load_out[i]);

constraint forall(c in 1..C)(van_out[c] = van_in[c] /\ load_out[c] = load_in[c] - delivery[c] + pickup[c]);

constraint forall(v in 1..V)(
  van_out[C + v] = v /\
  van_in[C + v] = previous[v] /\
  load_out[C + v] = sum(c in 1..C where van_in[c] = v)(delivery[c])
);

% Implied: all that is picked up comes home.
constraint sum(v in 1..V)(load_in[C + v]) = sum(pickup);

var int: cost = sum(i in 1..N)(dist[origin[i], target[succ[i]]]);

solve minimize cost;

output ["total = \(cost);\nsucc = \(succ);\n"];
