% The members of a team set out from place 1, and must be back within a time limit. A sight scores only once.
% The points are a start for each member, the sights, and as many finishes as starts.
include "globals.mzn";

int: n;
int: members;
int: limit;
array[1..n] of int: score;
array[1..n] of int: stay;
array[1..n, 1..n] of int: dist;

set of int: Starts = 1..members;
set of int: Sights = members + 1..members + n - 1;
set of int: Finishes = members + n..2 * members + n - 1;
set of int: Points = Starts union Sights union Finishes;

array[Points] of int: location = [if p in Sights then p - members + 1 else 1 endif | p in Points];
array[Points, Points] of int: duration =
  array2d(Points, Points, [stay[location[p]] + dist[location[p], location[q]] | p, q in Points]);

array[Points] of var Points: succ;
array[Points] of var bool: visited;
array[Points] of var 0..limit: time_left; % on arriving

constraint subcircuit(succ);
constraint forall(p in Points)(visited[p] <-> succ[p] != p);
constraint forall(s in Starts)(visited[s] /\ time_left[s] = limit);
constraint forall(f in Finishes)(succ[f] in Starts);

constraint forall(p in Starts union Sights)(
  not visited[p] \/ time_left[succ[p]] <= time_left[p] - duration[p, succ[p]]
);

% A sight that is left out has no time of its own.
constraint forall(p in Sights)(not visited[p] -> time_left[p] = 0);

% Implied: the team's time as a whole.
constraint redundant_constraint(
  sum(p in Starts union Sights)(if visited[p] then duration[p, succ[p]] else 0 endif) <= members * limit
);

var int: missed = sum(p in Sights where not visited[p])(score[location[p]]);
var int: reward = sum(score) - missed;

solve maximize reward;

output ["total = \(reward);\nsucc = \(succ);\n"];
