predicate float_in(var float: x, float: l, float: u) = x >= l /\ x <= u;

% as has the two ends of each range. A set of single values becomes a look-up, so that an integer determines x.
predicate float_dom(var float: x, array[int] of float: as) =
  let { set of int: ranges = 1..length(as) div 2 } in
  if forall(i in ranges)(as[2 * i - 1] = as[2 * i]) then
    let { var ranges: which } in x = [as[2 * i] | i in ranges][which]
  else
    float_dom_reif(x, as, true)
  endif;

% MiniZinc 2.10 states x != c as a gap between the neighbours of c, which closes when it prints them with 16 digits.
predicate float_dom_reif(var float: x, array[int] of float: as, var bool: b) =
  b <-> exists(i in 1..length(as) div 2)(float_in(x, as[2 * i - 1], as[2 * i])) /\
    forall(i in 1..length(as) div 2 - 1 where as[2 * i + 1] - as[2 * i] <= 1e-15 * abs(as[2 * i]) + 1e-300)(
      float_ne(x, (as[2 * i] + as[2 * i + 1]) / 2.0)
    );
