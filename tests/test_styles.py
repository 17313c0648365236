"""Routes that are not written with successors: what is found in them, and what `-v` says of it."""

import re

import pytest

from running import EXAMPLES, ROOT, SHARED, data, minizinc, needs_shared, optimum, write

STYLES = sorted((SHARED / "models" / "styles").glob("*.mzn"))
FAMILIES = {
    "tsp": "uniform-12",
    "tsptw": "windows-10",
    "makespan": "windows-10",
    "cvrp": "fleet-8",
    "minmax": "fleet-8",
}
PHRASES = {
    "tsp": ["a cost to optimise"],
    "tsptw": ["a cost to optimise", "a time, load or position"],
    "makespan": ["a finishing time to minimise"],
    "cvrp": ["a cost to optimise", "a capacity of"],
    "minmax": ["the longest route to minimise", "a capacity of"],
}


def total(done):
    return round(float(re.findall(r"total = ([\d.]+)", done.stdout)[-1]))


@needs_shared
@pytest.mark.parametrize("kind", FAMILIES)
def test_the_styles_of_one_problem_are_recognised_and_agree(kind):
    instance, totals = data(f"{FAMILIES[kind]}-1"), set()
    plain = [EXAMPLES / f"{kind}.mzn"] if kind in ("tsp", "tsptw", "cvrp") else []
    for model in plain + [style for style in STYLES if style.stem.startswith(f"{kind}_")]:
        done = minizinc(model, instance, "--verbose-solving", "--heuristics", "none")
        assert "==========" in done.stdout, model.stem
        assert all(phrase in done.stderr for phrase in PHRASES[kind]), (model.stem, done.stderr)
        totals.add(total(done))
    assert len(totals) == 1


MATRIX = """
int: n; array[1..n, 1..n] of int: dist;
array[1..n, 1..n] of var 0..1: drives;
array[2..n] of var 2..n: place;
var int: total = sum(i, j in 1..n)(dist[i, j] * drives[i, j]);
constraint forall(i in 1..n)(drives[i, i] = 0 /\\ sum(drives[i, ..]) = 1 /\\ sum(drives[.., i]) = 1);
constraint forall(i, j in 2..n where i != j)(place[j] >= place[i] + STEP - n * (1 - drives[i, j]));
solve minimize total;
output ["total = \\(total);\\n% \\(place)\\n"];
"""


def solve_matrix(step, rule=""):
    model = write("model.mzn", MATRIX.replace("STEP", str(step)) + rule)
    return minizinc(model, data("clustered-9-1"), "--verbose-solving")


def test_verbose_names_the_models_variables_and_what_is_left():
    done = solve_matrix(1, "constraint place[2] * place[3] >= 8;")
    written = "the routes are written as 0/1 variables for the arcs, in `drives`; they hand on `place`"
    assert written in done.stderr
    assert "left to the general search: products (1, on `place`)" in done.stderr
    assert "weighted_circuit" not in done.stderr


def test_ranks_that_only_rule_out_short_cycles_leave_a_plain_tour():
    done = solve_matrix(1)
    assert "recognised a circuit on 9 nodes, with a cost to optimise\n" in done.stderr
    assert optimum(done) == optimum(minizinc(EXAMPLES / "tsp.mzn", data("clustered-9-1")))


def test_ranks_that_need_not_rise_get_no_circuit():
    done = solve_matrix(0)
    assert "no routes were recognised" in done.stderr
    assert optimum(done) < optimum(solve_matrix(1))


def test_a_successor_of_zero_leaves_its_place_out():
    done = minizinc(ROOT / "tests" / "cases" / "successor_or_none.mzn", "--verbose-solving")
    assert "recognised a subcircuit on 4 nodes" in done.stderr
