% Models include this file to have their sets turned into Booleans, which wcircuit_sets.mzn does in any case.
% It stands in for the standard library's file, whose definitions would clash with those.
include "wcircuit_sets.mzn";

% That file also lets a model see the Booleans, indexed by the values from the least possible member to the greatest.
function array[int] of var bool: set2bools(var set of int: x) = wcircuit_flags(x);

function array[int] of var bool: set2bools(var set of int: x, set of int: ubx) =
  array1d(wcircuit_span(ubx), [i in ubx /\ i in x | i in wcircuit_span(ubx)]);
function array[int] of bool: set2bools(set of int: x, set of int: ubx) =
  array1d(wcircuit_span(ubx), [i in x | i in wcircuit_span(ubx)]);

function array[int] of var bool: setarray2bools(array[int] of var set of int: x) =
  [flag | s in x, flag in wcircuit_flags(s)];
