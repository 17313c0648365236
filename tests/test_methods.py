"""The methods do their work: searches stay small, and a flag without an effect says so."""

import re

import pytest

import generated
from running import EXAMPLES, ROOT, data, gecode, minizinc, optimum, statistic, write

# Work is counted, so a run on one thread always takes the same nodes. A ceiling is about three times those.
CEILINGS = [
    ("uniform-150-1", "", 91_217, 5),
    ("grid-90-1", "", 10_304, 15),
    ("clustered-150-2", "", 50_143, 10),
    ("skewed-60-1", "", 66_797, 10),
    ("random_costs-200-1", "", 1_725, 120),
    ("uniform-50-1", "--bound tree", 60_142, 15),
    ("skewed-25-1", "--bound directed", 43_201, 15),
    ("random_costs-40-1", "--bound assignment", 1_411, 900),
    ("skewed-14-1", "--bound ln-path", 35_379, 15),
    ("windows-40-1", "", 1_242, 50),
    ("fleet-20-1", "", 509, 30),
    ("orienteering-30-1", "", 530, 70),
    ("bikes-12-1", "-f", 345, 400),
    ("budget-50-1", "", 61_861, 500),
    ("precedences-40-1", "", 55_396, 15),
    ("exclusions-60-1", "", 63_474, 400),
]


@pytest.mark.parametrize(("name", "flags", "best", "ceiling"), CEILINGS)
def test_the_search_stays_small(name, flags, best, ceiling):
    done = minizinc(generated.load(name).model, data(name), "-s", *flags.split())
    assert optimum(done) == best
    assert statistic(done, "nodes") <= ceiling


def warnings(name, flags):
    done = minizinc(generated.load(name).model, data(name), *flags.split())
    assert optimum(done) is not None
    return re.findall(r"(--\S+ \S+) has no effect on this model: it needs \w", done.stderr)


@pytest.mark.parametrize(
    ("flags", "ignored_on", "used_on"),
    [
        ("--bound tree", "orienteering-8-1", "uniform-8-1"),
        ("--bound ng-route", "uniform-8-1", "windows-8-1"),
        ("--filter cutsets", "orienteering-8-1", "uniform-8-1"),
        ("--cuts capacity", "uniform-8-1", "fleet-12-1"),
        ("--heuristics timed-tours", "uniform-8-1", "windows-8-1"),
        ("--cycle-check scan", "orienteering-8-1", "uniform-8-1"),
    ],
)
def test_a_method_that_does_not_apply_gets_a_warning(flags, ignored_on, used_on):
    assert warnings(ignored_on, flags) == [flags]
    assert warnings(used_on, flags) == []


@pytest.mark.parametrize("branching", ["binary", "tree", "enforce-max-rc", "remove-max-mc"])
def test_a_branching_without_its_relaxation_gets_a_warning(branching):
    assert warnings("skewed-8-1", f"--bound ln-path --branching {branching}") == [f"--branching {branching}"]
    assert warnings("skewed-8-1", f"--bound directed --branching {branching}") == []


@pytest.mark.parametrize("flags", ["", "--no-recognition"])
def test_a_predicate_always_gets_its_bound(flags):
    done = minizinc(ROOT / "tests" / "cases" / "tariff.mzn", "-s", "-v", *flags.split())
    assert "bounds: lp" in done.stderr and not re.search("^%.*weighted_circuit", done.stderr, re.MULTILINE)
    assert statistic(done, "rootBound") >= 580


WINDOWS_FOR_A_FLEET = """
array[STOP] of int: opens = [if s < n then (s * 137) mod 500 else 0 endif | s in STOP];
array[STOP] of var 0..1000: start;
constraint forall(s in 1..n - 1)(start[s] in opens[s] + 150..opens[s] + 200);
constraint forall(s in STOP diff END)(start[succ[s]] >= start[s] + dist[place[s], place[succ[s]]]);
"""


def fleet_with_windows(name, vehicles):
    text = (EXAMPLES / "cvrp.mzn").read_text() + WINDOWS_FOR_A_FLEET
    instance = generated.load(name)
    instance.data["vehicles"] = vehicles
    return write("model.mzn", text), write("data.dzn", instance.as_dzn())


def test_a_fleet_with_windows_agrees_with_gecode():
    files = fleet_with_windows("fleet-7-1", 3)
    assert (
        optimum(minizinc(*files)) == optimum(minizinc(*files, "--strict-search")) == optimum(gecode(*files)) is not None
    )


def test_the_lp_of_a_fleet_with_windows_tells_the_directions_apart():
    files = fleet_with_windows("fleet-20-1", 7)
    done, by_assignment = minizinc(*files, "-s"), minizinc(*files, "-s", "-n", "1", "--bound", "assignment")
    assert statistic(done, "rootBound") >= statistic(by_assignment, "rootBound")
    assert statistic(done, "rootBound") >= 0.95 * optimum(done)
