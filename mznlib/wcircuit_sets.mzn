% A set variable is a Boolean for each possible member. The standard library has such an encoding too, but in
% MiniZinc 2.6 it gets diff and symdiff wrong where the two sets have different universes.
%
% Equations here are between elements of arrays, never between calls that return a Boolean. Given f(x) = g(y), the
% compiler may remember the truth of the equation as the value of g(y), and use that wherever g(y) is called again.
%
% Parameters are named as in the standard library, which asks for that.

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

predicate mzn_reverse_map_var(var set of int: x) = let { array[int] of var bool: flags = wcircuit_flags(x) } in true;

% The values that have a flag. Unlike ub(s), this stays the same when the compiler narrows s.
function set of int: wcircuit_room(var set of int: s) :: promise_total = index_set(wcircuit_flags(s));

% Whether s has each of the values, in their order and numbered from 1.
function array[int] of var bool: wcircuit_has(var set of int: s, set of int: values) :: promise_total =
  let { array[int] of var bool: flags = wcircuit_flags(s) } in
    [if i in index_set(flags) then flags[i] else false endif | i in values];

% The next three name their result, which makes it exact. If an argument may be undefined, as in not (s subset t[i]),
% MiniZinc 2.6 would otherwise take the result for one that only ever has to be true. So would promise_total.
% The name also keeps s = s union t from defining a flag by itself, on which the compiler recurses without end.
function var bool: wcircuit_member(var int: i, var set of int: s) =
  if wcircuit_room(s) = {} then false
  elseif is_fixed(i) then wcircuit_has(s, {fix(i)})[1]
  else let { var bool: holds = wcircuit_flags(s)[i] } in holds
  endif;

function var bool: wcircuit_within(var set of int: s, var set of int: t) =
  let {
    array[int] of var bool: in_s = wcircuit_has(s, wcircuit_room(s));
    array[int] of var bool: in_t = wcircuit_has(t, wcircuit_room(s));
    var bool: holds = forall(k in index_set(in_s))(in_s[k] -> in_t[k]);
  } in holds;

function var bool: wcircuit_same(var set of int: s, var set of int: t) =
  let {
    set of int: values = wcircuit_room(s) union wcircuit_room(t);
    array[int] of var bool: in_s = wcircuit_has(s, values);
    array[int] of var bool: in_t = wcircuit_has(t, values);
    var bool: holds = forall(k in index_set(in_s))(in_s[k] = in_t[k]);
  } in holds;

% Sets are ordered as their sorted lists, so the least value that only one of them has decides.
% Item k of the result compares the two from the k-th value on.
function array[int] of var bool: wcircuit_precedes(var set of int: s, var set of int: t, bool: if_equal)
  :: promise_total =
  let {
    set of int: values = wcircuit_room(s) union wcircuit_room(t);
    int: n = card(values);
    array[1..n] of var bool: in_s = wcircuit_has(s, values);
    array[1..n] of var bool: in_t = wcircuit_has(t, values);
    array[1..n + 1] of var bool: s_goes_on;
    array[1..n + 1] of var bool: t_goes_on;
    array[1..n + 1] of var bool: holds;
    constraint not s_goes_on[n + 1] /\ not t_goes_on[n + 1] /\ holds[n + 1] = if_equal;
    constraint forall(k in 1..n)(
      s_goes_on[k] = (in_s[k] \/ s_goes_on[k + 1]) /\ t_goes_on[k] = (in_t[k] \/ t_goes_on[k + 1])
        /\ holds[k] = (
          (in_s[k] = in_t[k] /\ holds[k + 1])
            \/ (in_s[k] /\ not in_t[k] /\ t_goes_on[k])
            \/ (in_t[k] /\ not s_goes_on[k])
        )
    );
  } in holds;

% These are right in any context, so their reified forms have no bodies. With one, MiniZinc before 2.8.5 compiles
% b <-> not p(x) to b <-> not b, and 2.10 can drop another definition of b.
predicate set_in(var int: x, var set of int: s) = wcircuit_member(x, s);
predicate set_in(int: x, var set of int: s) = wcircuit_member(x, s);
predicate set_subset(var set of int: s, var set of int: t) = wcircuit_within(s, t);
predicate set_superset(var set of int: s, var set of int: t) = wcircuit_within(t, s);
predicate set_ne(var set of int: s, var set of int: t) = not wcircuit_same(s, t);
predicate set_le(var set of int: s, var set of int: t) = wcircuit_precedes(s, t, true)[1];
predicate set_lt(var set of int: s, var set of int: t) = wcircuit_precedes(s, t, false)[1];
predicate set_eq(var set of int: s, var set of int: t) = wcircuit_same(s, t);

predicate set_card(var set of int: s, var int: x) = x = sum(wcircuit_flags(s));

% The set of those values whose flag is true. The flags are in the order of the values.
function var set of int: wcircuit_chosen(set of int: values, array[int] of var bool: flags) :: promise_total =
  let {
    var set of values: s;
    array[int] of var bool: in_s = wcircuit_has(s, values);
    constraint forall(k in index_set(flags))(in_s[k] = flags[k]);
  } in s;

function var set of int: set_union(var set of int: s, var set of int: t) :: promise_total =
  let {
    set of int: values = ub(s) union ub(t);
    array[int] of var bool: in_s = wcircuit_has(s, values);
    array[int] of var bool: in_t = wcircuit_has(t, values);
  } in wcircuit_chosen(values, [in_s[k] \/ in_t[k] | k in index_set(in_s)]);

function var set of int: set_intersect(var set of int: s, var set of int: t) :: promise_total =
  let {
    set of int: values = ub(s) intersect ub(t);
    array[int] of var bool: in_s = wcircuit_has(s, values);
    array[int] of var bool: in_t = wcircuit_has(t, values);
  } in wcircuit_chosen(values, [in_s[k] /\ in_t[k] | k in index_set(in_s)]);

function var set of int: set_diff(var set of int: s, var set of int: t) :: promise_total =
  let {
    set of int: values = ub(s);
    array[int] of var bool: in_s = wcircuit_has(s, values);
    array[int] of var bool: in_t = wcircuit_has(t, values);
  } in wcircuit_chosen(values, [in_s[k] /\ not in_t[k] | k in index_set(in_s)]);

function var set of int: set_symdiff(var set of int: s, var set of int: t) :: promise_total =
  let {
    set of int: values = ub(s) union ub(t);
    array[int] of var bool: in_s = wcircuit_has(s, values);
    array[int] of var bool: in_t = wcircuit_has(t, values);
  } in wcircuit_chosen(values, [in_s[k] != in_t[k] | k in index_set(in_s)]);

predicate wcircuit_set_element(var int: at, array[int] of var set of int: sets, var set of int: s) =
  let {
    set of int: values = wcircuit_room(s) union array_union([wcircuit_room(t) | t in sets]);
    array[int] of var bool: in_s = wcircuit_has(s, values);
  } in at in index_set(sets) /\ forall(k in index_set(in_s))(
    in_s[k] = array1d(index_set(sets), [wcircuit_has(t, values)[k] | t in sets])[at]
  );

predicate array_var_set_element(var int: idx, array[int] of var set of int: xs, var set of int: y) =
  wcircuit_set_element(idx, xs, y);
predicate array_set_element(var int: idx, array[int] of set of int: xs, var set of int: y) =
  wcircuit_set_element(idx, xs, y);
