% Declared so that a model with floats reaches the solver, which explains that it does not support them.
predicate float_ceil(var float: x, var int: y);
predicate float_floor(var float: x, var int: y);
predicate float_round(var float: x, var int: y);
