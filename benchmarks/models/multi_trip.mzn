% Vehicles return to the depot to reload, as often as their working day allows.
% Place 1 is the depot. Each vehicle has a copy of it for every trip; those of trips that it does not make are skipped.
include "subcircuit.mzn";

int: n;
int: vehicles;
int: max_trips;
int: capacity;
int: working_day;
int: loading; % the time at the depot before each trip
array[1..n] of int: demand;
array[1..n] of int: unloading;
array[1..n, 1..n] of int: dist;

int: copies = vehicles * max_trips;
set of int: Node = 1..copies + n - 1;
set of int: Depot = 1..copies;
set of int: Morning = {(v - 1) * max_trips + 1 | v in 1..vehicles};
set of int: Customer = Node diff Depot;

function int: site(int: i) = if i in Depot then 1 else i - copies + 1 endif;
array[Node] of int: handling = [if i in Depot then loading else unloading[site(i)] endif | i in Node];
array[Node] of int: wanted = [demand[site(i)] | i in Node];

array[Node] of var Node: succ;
array[Node] of var 0..max(dist): drive;
array[Node] of var 1..vehicles: driver;
array[Node] of var 0..capacity: stock; % on leaving
array[Node] of var 0..working_day: clock; % on arriving

constraint subcircuit(succ);
constraint forall(i in Morning union Customer)(succ[i] != i);
constraint forall(i in Node)(drive[i] = [dist[site(i), site(j)] | j in Node][succ[i]]);

constraint forall(d in Depot)(driver[d] = (d - 1) div max_trips + 1 /\ stock[d] = capacity);
constraint forall(m in Morning)(clock[m] = 0);

constraint forall(i in Node)(succ[i] > copies -> stock[succ[i]] = stock[i] - wanted[succ[i]]);
constraint forall(i in Node)(
  if succ[i] = i then clock[i] = 0
  elseif succ[i] in Morning then clock[i] + handling[i] + drive[i] <= working_day
  else clock[succ[i]] = clock[i] + handling[i] + drive[i] /\ driver[succ[i]] = driver[i]
  endif
);

solve minimize sum(drive);

output ["total = \(sum(drive));\nsucc = \(succ);\n"];
