"""Float variables, through both compilers."""

import ast
import itertools
import math
import re
from random import Random

import pytest

from compilers import CompileError, Latest
from floats.differences import differences
from floats.formulas import formula
from floats.routes import places, timed_tour
from running import COMPLETE, UNSATISFIABLE, minizinc, seeds, solutions, statistic, wcircuit, write


def flatten(compiler, text, *flags):
    print(text)
    try:
        return compiler.flatten(text, *flags)[0]
    except CompileError:
        # In a process that has compiled other models, the newest compiler now and then fails on floats.
        return compiler.flatten(text, *flags)[0]


def solve(compiler, text, *flags):
    """Without MiniZinc's output stage, which would compute the floats anew."""
    return wcircuit(write("model.fzn", flatten(compiler, text)), "-s", *flags)


def values(solution):
    """The printed variables by name, with arrays as flat lists."""
    pairs = re.findall(r"^(\w+) = (?:array\dd\([^\[]*)?(.*?)\)?;$", solution, re.MULTILINE)
    return {name: ast.literal_eval(text.replace("true", "1").replace("false", "0")) for name, text in pairs}


def close_to(value):
    return pytest.approx(float(value), rel=1e-6, abs=1e-6)


def check_optimum(done, optimum, unit=1, sense=1):
    """The optimum is reached within the stated tolerance, and the bound does not pass it."""
    assert COMPLETE in done.stdout
    found, bound = statistic(done, "objective") / unit, statistic(done, "objectiveBound") / unit
    noise = 1e-11 * max(1, abs(float(optimum)))
    tolerance = statistic(done, "objectiveTolerance") / unit if "objectiveTolerance" in done.stdout else 0
    assert found == close_to(optimum)
    assert abs(found - float(optimum)) <= tolerance + noise
    assert sense * (bound - float(optimum)) <= noise


@pytest.mark.parametrize("seed", seeds(12))
def test_random_formula(compiler, seed):
    is_latest = isinstance(compiler, Latest)
    drawn = formula(2 * seed + is_latest, can_round=is_latest)
    done = solve(compiler, drawn.text, "-a")
    assert (COMPLETE if drawn.solutions else UNSATISFIABLE) in done.stdout
    found = [values(solution) for solution in solutions(done)]
    for own in found:
        assert own["y"][0] / drawn.unit == close_to(drawn.solutions[tuple(own["k"])])
    if drawn.goal == "satisfy":
        assert sorted(tuple(own["k"]) for own in found) == sorted(drawn.solutions)
    elif found:
        sense = 1 if drawn.goal == "minimize" else -1
        check_optimum(done, sense * min(sense * value for value in drawn.solutions.values()), drawn.unit, sense)


@pytest.mark.parametrize("seed", seeds(7))
def test_random_tour_with_times(compiler, seed):
    text, optimum, unit = timed_tour(seed + 7_000_000 * isinstance(compiler, Latest))
    done = solve(compiler, text)
    if optimum is None:
        assert UNSATISFIABLE in done.stdout
    else:
        check_optimum(done, optimum, unit)


@pytest.mark.parametrize("seed", seeds(40))
def test_random_comparisons_of_free_variables(seed):
    text, expected = differences(seed)
    done = wcircuit(write("model.fzn", text), "-a")
    assert sorted(tuple(values(solution).values()) for solution in solutions(done)) == sorted(expected), text


@pytest.mark.parametrize("style", ["waiting", "max", "predecessors", "pairs"])
def test_a_cost_and_a_time_are_recognised(style):
    drawn = places(Random(3), 6, 30)
    drawn.late = [1000] * 6
    done = minizinc(write("model.mzn", drawn.model(style)), "--verbose-solving")
    assert "with a cost to optimise, a time" in done.stderr and COMPLETE in done.stdout


PLACES = [(0, 0), (3, 9), (8, 1), (5, 5), (1, 4), (9, 8)]
WITH_PLACES = f"""include "circuit.mzn"; include "all_different.mzn"; set of int: NODE = 0..5;
array[NODE] of int: x = array1d(NODE, {[x for x, _ in PLACES]});
array[NODE] of int: y = array1d(NODE, {[y for _, y in PLACES]});
array[NODE] of var NODE: a;
function var float: way(var float: dx, var float: dy) = sqrt(dx * dx + dy * dy);
"""


def tour_length(order):
    return sum(math.dist(a, b) for a, b in itertools.pairwise([*order, order[0]]))


@pytest.mark.parametrize(
    ("constraint", "leg"),
    [
        ("circuit(a)", "way(x[i] - x[a[i]], y[i] - y[a[i]])"),
        ("circuit(a)", "let { var int: u = x[i] - x[a[i]]; var int: v = y[i] - y[a[i]] } in sqrt(u * u + v * v)"),
        ("all_different(a)", "let { var int: j = a[(i + 1) mod 6] } in way(x[a[i]] - x[j], y[a[i]] - y[j])"),
    ],
)
def test_distances_that_the_constraints_compute(compiler, constraint, leg):
    done = solve(compiler, f"{WITH_PLACES} constraint {constraint}; solve minimize sum(i in NODE)({leg});", "-v")
    check_optimum(done, min(map(tour_length, itertools.permutations(PLACES))))
    assert "with a cost to optimise" in done.stderr


LOADS = """include "circuit.mzn";
% Stops 1..4 are customers, 5 and 6 the starts of two vehicles, and 7 and 8 their ends.
array[1..8] of float: x = [3, 8, 5, 1, 0, 0, 0, 0];
array[1..8] of float: y = [9, 1, 5, 4, 0, 0, 0, 0];
array[1..8] of float: demand = [{unit} * d | d in [1, 2, 2, 1, 0, 0, 0, 0]];
array[1..8, 1..8] of float: d = array2d(1..8, 1..8, [sqrt((x[i] - x[j])^2 + (y[i] - y[j])^2) | i, j in 1..8]);
array[1..8] of var 1..8: succ;
array[1..8] of var 0.0..3 * {unit}: load;
constraint circuit(succ) /\\ succ[7] = 6 /\\ succ[8] = 5 /\\ load[5] = 0.0 /\\ load[6] = 0.0;
constraint forall(i in 1..6)(load[succ[i]] = load[i] + demand[i]);
solve :: float_search(load, 0.001, smallest, indomain_min) minimize sum(i in 1..8)(d[i, succ[i]]);
"""


@pytest.mark.parametrize("unit", ["0.1", "sqrt(2.0)"])
def test_loads_that_fill_the_vehicles_exactly(compiler, unit):
    done = solve(compiler, LOADS.format(unit=unit), "-v")
    depot, a, b, c, d = PLACES[:5]
    plans = [[depot, a, b, depot, c, d], [depot, a, c, depot, b, d]]
    check_optimum(done, min(map(tour_length, plans)))
    assert "a capacity of" in done.stderr and "warning" not in done.stderr


def test_times_are_not_enumerated():
    drawn = places(Random(3), 4, 30)
    drawn.late = [1000] * 4
    text = drawn.model("waiting").replace("solve minimize goal", "solve satisfy")
    assert len(solutions(minizinc(write("model.mzn", text), "-a", "--non-unique"))) == 6


def test_domains_with_gaps(compiler):
    text = """var {0.5, 1.5, 4.0}: size; var 1..2: count; var 1..3: k; array[1..3] of float: a = [0.0, 1.5, 4.0];
    constraint size * count <= 3.0 /\\ a[k] != 1.5 /\\ a[k] != 0.0;"""
    found = [values(solution) for solution in solutions(solve(compiler, text, "-a"))]
    assert sorted((own["size"], own["count"]) for own in found) == [(0.5, 1), (0.5, 2), (1.5, 1), (1.5, 2)]


def test_json(compiler):
    if not isinstance(compiler, Latest):
        pytest.skip("only the newest compiler writes JSON")
    text, optimum, unit = timed_tour(1)
    flat = flatten(compiler, text, "--fzn-format", "json", "--fzn", "model.fzn")
    assert flat.startswith("{")
    done = wcircuit(write("model.json", flat), "-s")
    check_optimum(done, optimum, unit)
    assert all(isinstance(time, float) for time in values(solutions(done)[-1])["t"])


@pytest.mark.parametrize(
    "rest", ["constraint 2 * x[1] + 3 * x[2] <= 7; solve maximize sum(x);", "constraint x[1] * x[1] = 2.0;"]
)
def test_a_continuous_model_is_refused(rest):
    done = minizinc(write("model.mzn", f"array[1..2] of var 0.0..9.0: x; {rest}"), code=1)
    assert re.search(r"\.fzn:\d+: the float variable `x\[1\]` is continuous", done.stderr)
