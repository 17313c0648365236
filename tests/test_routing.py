"""Routing models: their optima agree with Gecode's, and the usual ways to write them are recognised."""

import random
import re
from os.path import abspath

import pytest

import generated
from running import (
    EXAMPLES,
    ROOT,
    data,
    flatten_latest,
    gecode,
    minizinc,
    needs_shared,
    optimum,
    statistic,
    wcircuit,
    write,
)

SMALL = {
    "tsp": ["grid-9", "skewed-9", "free_path-8"],
    "tsptw": ["windows-8"],
    "cvrp": ["fleet-7"],
    "orienteering": ["orienteering-8"],
    "salesmen": ["salesmen-8"],
    "bike_sharing": ["bikes-8"],
}


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize(("model", "family"), [(model, one) for model, families in SMALL.items() for one in families])
def test_examples_agree_with_gecode(model, family, seed):
    files = EXAMPLES / f"{model}.mzn", data(f"{family}-{seed}")
    assert optimum(minizinc(*files)) == optimum(minizinc(*files, "-f")) == optimum(gecode(*files)) is not None


@pytest.mark.parametrize("family", ["budget", "precedences", "exclusions"])
def test_the_side_constraint_suite_agrees_with_gecode(family):
    files = ROOT / "benchmarks" / "models" / "side_constraints.mzn", data(f"{family}-10-1")
    assert optimum(minizinc(*files)) == optimum(gecode(*files))


@pytest.mark.parametrize("seed", range(15))
def test_random_side_constraints_agree_with_gecode(seed):
    rng, n = random.Random(seed), 9
    toll = [rng.randint(-5, 30) for _ in range(n * n)]
    sides = [f"succ[{rng.randint(1, n)}] != {rng.randint(1, n)}" for _ in range(15)]
    sides += ["succ[{}] = {}".format(*rng.sample(range(1, n + 1), 2)) for _ in range(seed % 3)]
    sides.append(f"sum(i in 1..n)(array2d(1..n, 1..n, {toll})[i, succ[i]]) <= {rng.randint(50, 120)}")
    text = (EXAMPLES / "tsp.mzn").read_text() + "".join(f"constraint {side};\n" for side in sides)
    files = write("model.mzn", text), data(f"{rng.choice(['uniform', 'skewed'])}-{n}-{seed}")
    assert optimum(minizinc(*files)) == optimum(gecode(*files))


def recognised(done):
    return re.findall("recognised .*", done.stderr)[0]


@pytest.mark.parametrize(
    "style", sorted((ROOT / "benchmarks" / "models").glob("windows_*")), ids=lambda path: path.stem
)
def test_ways_to_write_windows(style):
    file = data("windows-25-1")
    done = minizinc(style, file, "-v")
    assert "a time, load or position that grows from node 1" in recognised(done)
    assert optimum(done) == optimum(minizinc(EXAMPLES / "tsptw.mzn", file))


DISTANCES = 'include "globals.mzn"; int: n; array[1..n, 1..n] of int: dist;'
COSTS = {
    "predicate": "weighted_circuit(succ, dist, total)",
    "fixed_arc": "weighted_circuit(succ, dist, total) /\\ succ[1] = 2",
    "scaled": "total = 3 * sum(i in 1..n)(dist[i, succ[i]])",
    "missing_term": "total = sum(i in 2..n)(dist[i, succ[i]])",
    "penalty": "total = sum(i in 1..n)(dist[i, succ[i]]) + 500 * (succ[1] < succ[2])",
    "booleans": "total = sum(i, j in 1..n)(dist[i, j] * (succ[i] = j))",
    "predecessors": "let { array[1..n] of var 1..n: p } in inverse(succ, p) /\\ total = sum(i in 1..n)(dist[p[i], i])",
}


@pytest.mark.parametrize("name", COSTS)
def test_ways_to_write_the_cost(name):
    text = DISTANCES + 'include "weighted_circuit.mzn";'
    text += f"array[1..n] of var 1..n: succ; var int: total; constraint circuit(succ); constraint {COSTS[name]};"
    model = write("model.mzn", text + "solve minimize total;")
    assert optimum(minizinc(model, data("uniform-9-1"))) == optimum(gecode(model, data("uniform-9-1"))) is not None
    done = minizinc(model, data("uniform-50-1"), "-v")
    assert recognised(done).count("a cost to optimise") == 1
    assert optimum(done) == optimum(minizinc(model, data("uniform-50-1"), "--strict-search", "--bound", "tree"))


LEGS = {
    "bounded": "forall(i in 1..n)(leg[i] >= dist[i, succ[i]])",
    "implied": "forall(i, j in 1..n)(succ[i] = j -> leg[i] = dist[i, j])",
    "implied_bound": "forall(i, j in 1..n)(succ[i] = j -> leg[i] >= dist[i, j])",
    "tabled": "forall(i in 1..n)(table([succ[i], leg[i]], "
    "array2d(1..n, 1..2, [[j, dist[i, j]][k] | j in 1..n, k in 1..2])))",
    "bits": "let { array[1..n, 1..n] of var 0..1: x } in forall(i, j in 1..n)(x[i, j] = 1 <-> succ[i] = j) /\\ "
    "forall(i in 1..n)(leg[i] = sum(j in 1..n)(dist[i, j] * x[i, j]))",
}
MINIMISED = 'solve minimize total; output ["total = \\(total);"];'


@pytest.mark.parametrize("name", LEGS)
def test_ways_to_write_the_legs(name):
    text = DISTANCES + "array[1..n] of var 1..n: succ; array[1..n] of var 0..max(dist): leg; var int: total = sum(leg);"
    text += f"constraint circuit(succ); constraint {LEGS[name]};" + MINIMISED
    file = data("skewed-30-1")
    done = minizinc(write("model.mzn", text), file, "-v")
    assert "a cost to optimise" in recognised(done)
    assert optimum(done) == optimum(minizinc(EXAMPLES / "tsp.mzn", file))


PATH = "sum(k in 1..n - 1)(dist[order[k], order[k + 1]])"
SEQUENCES = {
    "tour": f"total = {PATH} + dist[order[n], order[1]]",
    "tour_from_the_depot": f"total = {PATH} + dist[order[n], order[1]] /\\ order[1] = 1",
    "modulo": "total = sum(k in 1..n)(dist[order[k], order[k mod n + 1]])",
    "path": f"total = {PATH}",
    "path_between_ends": f"total = {PATH} /\\ order[1] = 2 /\\ order[n] = 1",
    "outside_depot": f"total = dist[1, order[1]] + {PATH} + dist[order[n], 1]",
}


def sequence(name):
    text = DISTANCES + "array[1..n] of var 1..n: order; var int: total; constraint all_different(order);"
    return write("model.mzn", text + f"constraint {SEQUENCES[name]};" + MINIMISED)


def as_one_tour(name, instance):
    """Data for the textbook tour that has the sequence's optimum. An added last node closes a path."""
    instance = generated.load(instance)
    n, dist, far = instance.data["n"], instance.data["dist"], 10**6
    closing = {
        "path": ([0] * n, [0] * n),
        "path_between_ends": ([far * (node != 0) for node in range(n)], [far * (node != 1) for node in range(n)]),
        "outside_depot": ([row[0] for row in dist], dist[0]),
    }
    if name in closing:
        entering, leaving = closing[name]
        rows = [[*row, cost] for row, cost in zip(dist, entering, strict=True)]
        instance.data.update(n=n + 1, dist=[*rows, [*leaving, 0]])
    return instance.as_dzn()


@pytest.mark.parametrize("name", SEQUENCES)
def test_ways_to_write_a_sequence(name):
    small = sequence(name), data("skewed-8-1")
    assert optimum(minizinc(*small)) == optimum(minizinc(*small, "-f")) == optimum(gecode(*small))
    done = minizinc(sequence(name), data("skewed-30-1"), "-v", "--plot", "tour.svg", "--report", "tour.html")
    assert "a cost to optimise" in recognised(done)
    assert optimum(done) == optimum(minizinc(EXAMPLES / "tsp.mzn", write("tour.dzn", as_one_tour(name, "skewed-30-1"))))


@needs_shared
def test_a_sequence_from_the_newest_compiler():
    file = data("uniform-30-1")
    done = wcircuit(write("model.fzn", flatten_latest(*map(abspath, [sequence("tour"), file])).stdout), "-v")
    assert "a cost to optimise" in recognised(done)
    assert optimum(done) == optimum(minizinc(EXAMPLES / "tsp.mzn", file))


def test_a_cost_that_is_not_recognised_points_to_the_predicate():
    text = (EXAMPLES / "tsp.mzn").read_text().replace("dist[i, succ[i]]", "dist[succ[i], succ[succ[i]]]")
    assert "weighted_circuit" in minizinc(write("model.mzn", text), data("uniform-6-1"), "-v").stderr


@pytest.mark.parametrize(
    ("side", "are_alike"), [("true", True), ("succ[n] != 1", False), ("load[max(END)] < capacity", False)]
)
def test_vehicles_are_interchangeable_until_one_is_singled_out(side, are_alike):
    model = write("model.mzn", (EXAMPLES / "cvrp.mzn").read_text() + f"constraint {side};")
    done = minizinc(model, data("fleet-12-1"), "-v")
    assert ("interchangeable vehicles" in recognised(done)) == are_alike
    assert optimum(done) == optimum(minizinc(model, data("fleet-12-1"), "--strict-search"))


NUMBERED_VEHICLES = """
array[STOP] of var 1..vehicles: vehicle;
constraint forall(s in START)(vehicle[s] = s - n + 1 /\\ vehicle[s + vehicles] = s - n + 1);
constraint forall(s in STOP diff END)(vehicle[succ[s]] = vehicle[s]);
constraint vehicle[1] != vehicle[2];
"""


def test_numbered_vehicles_are_a_fleet():
    files = write("model.mzn", (EXAMPLES / "cvrp.mzn").read_text() + NUMBERED_VEHICLES), data("fleet-8-2")
    done = minizinc(*files, "-v")
    assert "depot copies" in recognised(done)
    assert optimum(done) == optimum(gecode(*files))


def tour_with(constraints):
    return write("model.mzn", (EXAMPLES / "tsp.mzn").read_text() + constraints)


@pytest.mark.parametrize("room", [1, 2, 3])
def test_a_load_that_rises_and_falls(room):
    load = f"array[1..n] of var 0..{room}: load; array[1..n] of int: change = [1, -1, 1, 1, -1, -1, 0, 0];"
    files = tour_with(load + "constraint forall(i in 1..n)(load[succ[i]] = load[i] + change[i]);"), data("uniform-8-1")
    done = minizinc(*files, "-v")
    assert "side constraints" in recognised(done) and "depot copies" not in recognised(done)
    assert optimum(done) == optimum(gecode(*files))


def test_a_short_sum_of_arcs_raises_the_root_bound():
    clusters = tour_with("constraint forall(g in [1..4, 5..8])(sum(i in g)(succ[i] in g) >= 3);")
    file = data("uniform-40-1")
    assert statistic(minizinc(clusters, file, "-s"), "rootBound") > optimum(minizinc(EXAMPLES / "tsp.mzn", file))


def test_the_heuristic_meets_a_least_number_of_visits():
    text = (EXAMPLES / "tsp.mzn").read_text().replace("circuit", "subcircuit")
    model = write("model.mzn", text + "constraint succ[1] != 1 /\\ sum(i in 1..n)(succ[i] != i) >= 5;")
    done = minizinc(model, data("uniform-9-1"), "-v")
    assert "from ruin and recreate" in done.stderr
    assert optimum(done) == optimum(gecode(model, data("uniform-9-1")))
