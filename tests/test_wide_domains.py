"""The work of a solve does not follow the width of a domain. Stepping through one would take 10^9 propagations."""

import itertools
import random

import pytest

from running import COMPLETE, minizinc, solutions, statistic, write

MAX_PROPAGATIONS = 2_000_000
NODES, NOON = 6, 10**9
DRAW = random.Random(1)
TRAVEL = [[DRAW.randrange(1, 60) for _ in range(NODES)] for _ in range(NODES)]
SHORTEST = min(
    sum(TRAVEL[a][b] for a, b in itertools.pairwise([0, *order, 0]))
    for order in itertools.permutations(range(1, NODES))
)

PREDECESSORS = "array[N] of var N: pred; constraint inverse(succ, pred) /\\ back >= t[pred[1]] + d[pred[1], 1];"
FORMS = {
    "predicate": 'include "timed_circuit.mzn"; constraint timed_circuit(succ, 1, d, t, back);',
    "predecessors": PREDECESSORS + "constraint forall(j in 2..n)(t[j] >= t[pred[j]] + d[pred[j], j]);",
    "waiting": PREDECESSORS + "constraint forall(j in 2..n)(t[j] = max(noon, t[pred[j]] + d[pred[j], j]));",
    "choice": "constraint forall(i in N)(if succ[i] = 1 then back else t[succ[i]] endif >= t[i] + d[i, succ[i]]);",
    "equations": "constraint forall(i, j in N)(succ[i] = j -> if j = 1 then back else t[j] endif = t[i] + d[i, j]);",
}
GOALS = {
    "late start": ("t[1] = noon", "minimize sum(i in N)(d[i, succ[i]])", SHORTEST),
    "deadline": ("back <= noon + 999", "minimize sum(i in N)(d[i, succ[i]])", SHORTEST),
    "return": ("t[1] = noon", "minimize back", NOON + SHORTEST),
    "departure": ("back <= noon + 999", "maximize t[1]", NOON + 999 - SHORTEST),
    "duration": ("true", "minimize back - t[1]", SHORTEST),
}
SEARCH = "seq_search([int_search(succ, first_fail, indomain_min), int_search(t, smallest, indomain_min)])"


def assert_proved(model, expected):
    for flags in [], ["-f"]:
        done = minizinc(write("model.mzn", 'include "globals.mzn";' + model), "-s", *flags)
        assert COMPLETE in done.stdout
        assert f"%%%mzn-stat: objective={expected}\n" in done.stdout
        assert statistic(done, "propagations") < MAX_PROPAGATIONS


@pytest.mark.parametrize("domain", ["0..2000000000", "int"])
@pytest.mark.parametrize("goal", GOALS)
@pytest.mark.parametrize("form", FORMS)
def test_times(form, goal, domain):
    condition, objective, expected = GOALS[goal]
    model = f"""
        int: n = {NODES}; set of int: N = 1..n; int: noon = {NOON};
        array[N, N] of int: d = array2d(N, N, {sum(TRAVEL, [])});
        array[N] of var N: succ; array[N] of var {domain}: t; var {domain}: back;
        constraint circuit(succ) /\\ {condition};
        {FORMS[form]}
        solve :: {SEARCH} {objective};"""
    assert_proved(model, expected)


@pytest.mark.parametrize(
    "cycle",
    [
        "x + y < z /\\ z < x + y",
        "x + y < z /\\ z < x + w /\\ w <= y",
        "x + y < 2 * z /\\ z <= x /\\ z <= y",
        "1000003 * x < 999983 * y /\\ 999983 * y < 1000003 * x",
        "min(x, y) < z /\\ z <= x /\\ z <= y",
        "x mod 2 = 0 /\\ (x + 1) mod 2 = 0",
        "x div 3 > y /\\ 3 * y >= x",
        "x * y < x /\\ y >= 1",
    ],
)
def test_a_cycle_under_a_decision_is_refuted(cycle):
    model = "".join(f"var 0..1000000000: {name};" for name in "wxyz") + f"var bool: out; constraint out \\/ ({cycle});"
    assert_proved(model + "solve :: int_search([out, w, x, y, z], input_order, indomain_min) minimize out;", 1)


def test_only_a_strict_search_takes_an_objective_value_by_value():
    model = write("model.mzn", "var 0..999: x; solve :: int_search([x], input_order, indomain_min) maximize x;")
    assert len(solutions(minizinc(model, "-a", "--strict-search"))) == 1000
    leaping = solutions(minizinc(model, "-a"))
    assert len(leaping) < 40 and leaping[-1] == "x = 999;"


def test_nogoods_are_counted_even_once_they_are_forgotten():
    pigeons = "array[1..9] of var 1..8: x; constraint forall(i, j in 1..9 where i < j)(x[i] != x[j]);"
    done = minizinc(write("model.mzn", pigeons), "-s")
    assert statistic(done, "nogoods") == statistic(done, "failures") - 1 > 1000
