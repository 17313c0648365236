% Models include this file to have their sets turned into Booleans, which wcircuit_sets.mzn does in any case.
% It stands in for the standard library's file, whose definitions would clash with those.
