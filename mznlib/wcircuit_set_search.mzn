% Search annotations on sets, in terms of the Booleans that stand for them.
include "wcircuit_sets.mzn";

% members lists the possible members of each set, set after set; sizes says how many each has. flags follows members.
annotation wcircuit_set_search(
  array[int] of var bool: flags, array[int] of int: members, array[int] of int: sizes,
  ann: select, ann: choice, ann: explore
);

function ann: wcircuit_search_sets(array[int] of var set of int: sets, ann: select, ann: choice, ann: explore) =
  wcircuit_set_search(
    [flag | s in sets, flag in wcircuit_flags(s)],
    [i | s in sets, i in wcircuit_room(s)],
    [card(wcircuit_room(s)) | s in sets],
    select, choice, explore
  );

% MiniZinc 2.6 calls the first of these, and 2.10 the second.
annotation set_search(array[$X] of var set of int: x, ann: select, ann: choice, ann: explore) =
  wcircuit_search_sets(array1d(x), select, choice, explore);
annotation set_search(array[int] of var set of int: x, ann: select, ann: choice, ann: explore) =
  wcircuit_search_sets(array1d(x), select, choice, explore);

annotation warm_start(array[int] of var set of int: x, array[int] of set of int: v) =
  let {
    array[int] of var set of int: sets = [s | s in x];
    array[int] of set of int: given = [value | value in v];
    set of int: HINTED = 1..min(length(sets), length(given));
  } in warm_start(
    [flag | k in HINTED, flag in wcircuit_flags(sets[k])],
    [i in given[k] | k in HINTED, i in wcircuit_room(sets[k])]
  );
