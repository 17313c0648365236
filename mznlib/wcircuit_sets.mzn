% A set variable is a Boolean for each possible member. The standard library has such an encoding too, but in
% MiniZinc 2.6 it gets diff and symdiff wrong where the two sets have different universes.

function set of int: wcircuit_span(set of int: s) :: promise_total = if s = {} then 1..0 else min(s)..max(s) endif;

function var set of int: wcircuit_set_of(array[int] of var bool: flags) :: output_only;
function set of int: wcircuit_set_of(array[int] of bool: flags) :: promise_total =
  {i | i in index_set(flags) where flags[i]};

% The compiler makes the Booleans once for each variable, and rebuilds the set from them for the output.
function array[int] of var bool: wcircuit_flags(var set of int: s) :: promise_total =
  let { set of int: span = wcircuit_span(ub(s)) } in
    if is_fixed(s) then array1d(span, [i in fix(s) | i in span])
    else
      let {
        array[int] of var bool: flags = array1d(span, [wcircuit_flag(s, i) | i in span]);
        constraint (s = wcircuit_set_of(flags)) :: is_reverse_map;
      } in flags
    endif;

function var bool: wcircuit_flag(var set of int: s, int: i) :: promise_total =
  if i in ub(s) then let { var bool: flag } in flag else false endif;

predicate mzn_reverse_map_var(var set of int: s) = let { array[int] of var bool: flags = wcircuit_flags(s) } in true;

function var bool: wcircuit_has(var set of int: s, int: i) :: promise_total =
  let { array[int] of var bool: flags = wcircuit_flags(s) } in if i in index_set(flags) then flags[i] else false endif;

function set of int: wcircuit_room(var set of int: s) :: promise_total = index_set(wcircuit_flags(s));

function var bool: wcircuit_member(var int: i, var set of int: s) =
  if wcircuit_room(s) = {} then false else wcircuit_flags(s)[i] endif;

% Not promised total: the compiler would then take the result for one that only ever has to be true.
function var bool: wcircuit_within(var set of int: s, var set of int: t) =
  forall(i in wcircuit_room(s))(wcircuit_has(s, i) -> wcircuit_has(t, i));

function var bool: wcircuit_same(var set of int: s, var set of int: t) =
  forall(i in wcircuit_room(s) union wcircuit_room(t))(wcircuit_has(s, i) = wcircuit_has(t, i));

% Sets are ordered as their sorted lists, so the least value that only one of them has decides.
function var bool: wcircuit_precedes(var set of int: s, var set of int: t, bool: if_equal) :: promise_total =
  let {
    array[int] of int: value = [i | i in wcircuit_room(s) union wcircuit_room(t)];
    int: n = length(value);
    array[1..n + 1] of var bool: s_goes_on;
    array[1..n + 1] of var bool: t_goes_on;
    array[1..n + 1] of var bool: holds;
    constraint not s_goes_on[n + 1] /\ not t_goes_on[n + 1] /\ holds[n + 1] = if_equal;
    constraint forall(k in 1..n)(
      let { var bool: a = wcircuit_has(s, value[k]); var bool: b = wcircuit_has(t, value[k]) } in
        s_goes_on[k] = (a \/ s_goes_on[k + 1]) /\ t_goes_on[k] = (b \/ t_goes_on[k + 1])
          /\ holds[k] = ((a = b /\ holds[k + 1]) \/ (a /\ not b /\ t_goes_on[k]) \/ (b /\ not s_goes_on[k]))
    );
  } in holds[1];

predicate set_in(var int: i, var set of int: s) = wcircuit_member(i, s);
predicate set_in(int: i, var set of int: s) = wcircuit_has(s, i);
predicate set_subset(var set of int: s, var set of int: t) = wcircuit_within(s, t);
predicate set_superset(var set of int: s, var set of int: t) = wcircuit_within(t, s);
predicate set_ne(var set of int: s, var set of int: t) = not wcircuit_same(s, t);
predicate set_le(var set of int: s, var set of int: t) = wcircuit_precedes(s, t, true);
predicate set_lt(var set of int: s, var set of int: t) = wcircuit_precedes(s, t, false);
predicate set_eq(var set of int: s, var set of int: t) = wcircuit_same(s, t);

predicate set_in_reif(var int: i, var set of int: s, var bool: b) = b <-> wcircuit_member(i, s);
predicate set_in_reif(int: i, var set of int: s, var bool: b) = b <-> wcircuit_has(s, i);
predicate set_subset_reif(var set of int: s, var set of int: t, var bool: b) = b <-> wcircuit_within(s, t);
predicate set_superset_reif(var set of int: s, var set of int: t, var bool: b) = b <-> wcircuit_within(t, s);
predicate set_ne_reif(var set of int: s, var set of int: t, var bool: b) = b <-> not wcircuit_same(s, t);
predicate set_le_reif(var set of int: s, var set of int: t, var bool: b) = b <-> wcircuit_precedes(s, t, true);
predicate set_lt_reif(var set of int: s, var set of int: t, var bool: b) = b <-> wcircuit_precedes(s, t, false);
predicate set_eq_reif(var set of int: s, var set of int: t, var bool: b) = b <-> wcircuit_same(s, t);

predicate set_card(var set of int: s, var int: size) = size = sum(wcircuit_flags(s));

% The set of those values of `room` whose flag is true. The flags are in the order of the values.
function var set of int: wcircuit_chosen(set of int: room, array[int] of var bool: flags) :: promise_total =
  let {
    array[int] of int: value = [i | i in room];
    var set of room: s;
    constraint forall(k in index_set(value))(wcircuit_has(s, value[k]) = flags[k]);
  } in s;

function var set of int: set_union(var set of int: s, var set of int: t) :: promise_total =
  let { set of int: room = ub(s) union ub(t) } in
    wcircuit_chosen(room, [wcircuit_has(s, i) \/ wcircuit_has(t, i) | i in room]);

function var set of int: set_intersect(var set of int: s, var set of int: t) :: promise_total =
  let { set of int: room = ub(s) intersect ub(t) } in
    wcircuit_chosen(room, [wcircuit_has(s, i) /\ wcircuit_has(t, i) | i in room]);

function var set of int: set_diff(var set of int: s, var set of int: t) :: promise_total =
  let { set of int: room = ub(s) } in wcircuit_chosen(room, [wcircuit_has(s, i) /\ not wcircuit_has(t, i) | i in room]);

function var set of int: set_symdiff(var set of int: s, var set of int: t) :: promise_total =
  let { set of int: room = ub(s) union ub(t) } in
    wcircuit_chosen(room, [wcircuit_has(s, i) != wcircuit_has(t, i) | i in room]);

predicate wcircuit_set_element(var int: at, array[int] of var set of int: sets, var set of int: s) =
  at in index_set(sets) /\ forall(i in wcircuit_room(s) union array_union([wcircuit_room(t) | t in sets]))(
    wcircuit_has(s, i) = array1d(index_set(sets), [wcircuit_has(t, i) | t in sets])[at]
  );

predicate array_var_set_element(var int: at, array[int] of var set of int: sets, var set of int: s) =
  wcircuit_set_element(at, sets, s);
predicate array_set_element(var int: at, array[int] of set of int: sets, var set of int: s) =
  wcircuit_set_element(at, sets, s);

% indomain_min and indomain_max put the least or the greatest open value in; the outdomain choices leave it out.
annotation set_search(array[$X] of var set of int: sets, ann: select, ann: choice, ann: explore) =
  let { array[int] of var set of int: own = array1d(sets) } in seq_search([
    let { array[int] of var bool: rising = [flag | flag in wcircuit_flags(own[k])] } in
      bool_search(
        if choice = indomain_max \/ choice = outdomain_max then reverse(rising) else rising endif,
        select,
        if choice = outdomain_min \/ choice = outdomain_max then indomain_min else indomain_max endif,
        explore
      )
    | k in index_set(own)
  ]);

annotation warm_start(array[int] of var set of int: sets, array[int] of set of int: values) =
  let {
    array[int] of var set of int: own = [s | s in sets];
    array[int] of set of int: given = [value | value in values];
  } in warm_start(
    [wcircuit_has(own[k], i) | k in 1..min(length(own), length(given)), i in wcircuit_room(own[k])],
    [i in given[k] | k in 1..min(length(own), length(given)), i in wcircuit_room(own[k])]
  );
