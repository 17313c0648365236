"""The heuristics find good routes from plain models: under any mix of rules, in any spelling, and with rules of
which the solver knows nothing."""

import random
import re
import subprocess
import threading
from pathlib import Path

import pytest

import generated
from instance import Instance
from running import EXAMPLES, PATIENCE, ROOT, WCIRCUIT, gecode, minizinc, optimum, write

MODELS = ROOT / "benchmarks" / "models"
RUIN, ANNEALING = "ruin and recreate", "annealing on the model"


def data_for(model, n, seed):
    """Places in a square of 100, and what else the model reads."""
    rng = random.Random(seed)
    dist = generated.distances(generated.uniform_points(n, rng, 100))
    amounts = [0] + [rng.randint(1, 20) for _ in range(n - 1)]
    others = [0] + [rng.randint(1, 20) for _ in range(n - 1)]
    early = [0] + [rng.randint(0, 500) for _ in range(n - 1)]
    late = [900] + [max(opens + 120, 150) for opens in early[1:]]
    windows = {"early": early, "late": late, "service": [0] + [5] * (n - 1)}
    count = 1 + n // 5
    delivery = [0] + [place + 2 if place % 2 and place + 1 < n else 0 for place in range(1, n)]
    carried = [amounts[at] if delivery[at] else -amounts[at - 1] * (at + 1 in delivery) for at in range(n)]
    own = {
        "cvrp": {"vehicles": count, "capacity": 70, "demand": amounts},
        "vrptw": {"vehicles": count + 1, "capacity": 70, "demand": amounts} | windows,
        "pickup_delivery": {"vehicles": count, "capacity": 30, "price": 200, "demand": carried, "delivery": delivery}
        | windows
        | {"late": [900 if at + 1 in delivery else closes for at, closes in enumerate(late)]},
        "orienteering_windows": {"prize": amounts} | windows,
        "one_of_each": {"groups": [{place, place + 1} for place in range(1, n, 2)]},
        "latency": {},
        "one_commodity": {"capacity": 25, "surplus": [(-1) ** at * amounts[at | 1] for at in range(n)]},
        "colour_runs": {"colour": [amount % 2 for amount in amounts]},
        "rush_hour": {"period": 60, "busy": [amount % 2 for amount in amounts]},
        "limited_shifts": {"vehicles": count + 2, "capacity": 70, "shift": 300, "demand": amounts} | windows,
        "backhauls": {"linehauls": 2 * n // 3, "trucks": count, "capacity": 60, "quantity": amounts},
        "multi_trip": {"vehicles": 2, "max_trips": 1 + n // 6, "capacity": 70, "working_day": 150 + 17 * n}
        | {"loading": 10, "demand": amounts, "unloading": [2] * n},
        "team_orienteering": {"members": 2, "limit": 180, "score": amounts, "stay": [0] + [3] * (n - 1)},
        "several_depots": {"depots": 2, "capacity": 70, "home": [1 + van % 2 for van in range(count)]}
        | {"delivery": amounts[2:], "pickup": others[2:]},
    }[model]
    return write("data.dzn", Instance(model, model, {"n": n, "dist": dist, **own}).as_dzn())


def text_of(model):
    return ((EXAMPLES if model == "cvrp" else MODELS) / f"{model}.mzn").read_text()


def finder(text, data, target, *flags):
    """What finds the first solution that is as good as the target."""
    minizinc("-c", "-I", MODELS, "--fzn", "model.fzn", "--no-output-ozn", write("model.mzn", text), data)
    sign = -1 if "maximize" in text else 1
    command = [WCIRCUIT, "-v", *flags, "model.fzn"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as solver:
        watchdog = threading.Timer(PATIENCE, solver.kill)
        watchdog.start()
        solutions = filter(None, (re.search(r"solution (-?\d+), from (.*)", line) for line in solver.stderr))
        source = next((found[2] for found in solutions if sign * int(found[1]) <= sign * target), None)
        watchdog.cancel()
        solver.kill()
    return source


# Each target is within 2% of the best that long runs have found, on 40 places.
TARGETS = {
    "cvrp": 1_124,
    "vrptw": 1_192,
    "pickup_delivery": 2_121,
    "orienteering_windows": 276,
    "one_of_each": 325,
    "latency": 10_070,
    "one_commodity": 896,
    "colour_runs": 648,
    "rush_hour": 668,
    "limited_shifts": 1_394,
    "backhauls": 1_046,
    "multi_trip": 1_147,
    "team_orienteering": 250,
    "several_depots": 1_032,
}


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize("model", TARGETS)
def test_small_instances_agree_with_gecode(model, seed):
    files = "-I", MODELS, write("model.mzn", text_of(model)), data_for(model, 6, seed)
    assert optimum(minizinc(*files)) == optimum(minizinc(*files, "--strict-search")) == optimum(gecode(*files))


@pytest.mark.parametrize("model", TARGETS)
def test_a_heuristic_finds_good_routes(model):
    expected = ANNEALING if model in ("colour_runs", "rush_hour", "several_depots") else RUIN
    name = "ruin-and-recreate" if expected == RUIN else "model-annealing"
    assert finder(text_of(model), data_for(model, 40, 1), TARGETS[model], "--heuristics", name) == expected


@pytest.mark.parametrize("model", ["cvrp", "vrptw", "latency", "one_commodity", "orienteering_windows"])
def test_the_annealing_needs_no_recognition(model):
    assert finder(text_of(model), data_for(model, 40, 1), TARGETS[model], "--no-recognition") == ANNEALING


def test_an_annotation_does_not_stop_the_heuristics():
    text = text_of("vrptw").replace("solve", "solve :: int_search(succ, first_fail, indomain_min)")
    assert finder(text, data_for("vrptw", 40, 1), TARGETS["vrptw"]) == RUIN


NUMBERS = """
array[STOP] of var 1..vehicles: vehicle;
constraint forall(v in 1..vehicles)(vehicle[START[v]] = v /\\ vehicle[END[v]] = v);
constraint forall(s in STOP diff END)(vehicle[succ[s]] = vehicle[s]);
"""
ORDERS = [
    "constraint forall(e in END where e > min(END))(load[e] <= load[e - 1]);",
    "constraint forall(s in START where s > min(START))(succ[s] > succ[s - 1]);",
    NUMBERS + 'include "seq_precede_chain.mzn"; constraint seq_precede_chain(vehicle[1..n - 1]);',
]


@pytest.mark.parametrize("order", ORDERS)
def test_routes_are_handed_over_in_the_order_that_the_model_wants(order):
    flags = "--heuristics", "ruin-and-recreate"
    assert finder(text_of("cvrp") + order, data_for("cvrp", 40, 1), TARGETS["cvrp"], *flags) == RUIN


INVENTED = {
    "goods apart": NUMBERS
    + """constraint forall(v in 1..vehicles)(
        forall(c in 1..n - 1 where c mod 5 = 0)(vehicle[c] != v) \\/
        forall(c in 1..n - 1 where c mod 5 = 1)(vehicle[c] != v));""",
    "few heavy": NUMBERS
    + """constraint forall(a, b, c in CUSTOMER where a < b /\\ b < c /\\ min(s in [a, b, c])(demand[s + 1]) > 15)(
        vehicle[a] != vehicle[b] \\/ vehicle[b] != vehicle[c]);""",
    "lunch": "constraint forall(c in CUSTOMER)(start[c] <= 300 \\/ start[c] >= 360);",
    "balance": "var int: unfair = 100 * total + 900 * max(e in END)(load[e]);",
}
INVENTED_TARGETS = {"goods apart": 1_273, "few heavy": 1_208, "lunch": 1_196, "balance": 183_800}


@pytest.mark.parametrize(("name", "title"), [("ruin-and-recreate", RUIN), ("model-annealing", ANNEALING)])
@pytest.mark.parametrize("rule", INVENTED)
def test_both_heuristics_heed_a_rule_that_is_not_recognised(rule, name, title):
    text = text_of("vrptw") + INVENTED[rule]
    if rule == "balance":
        text = text.replace("minimize total", "minimize unfair")
    assert finder(text, data_for("vrptw", 40, 1), INVENTED_TARGETS[rule], "--heuristics", name) == title


COUNTED = {
    "bin_packing(2, vehicle[1..n - 1], [bool2int(demand[c + 1] > 15) | c in 1..n - 1])": "wcircuit_bin_packing",
    "global_cardinality([vehicle[c] | c in CUSTOMER where demand[c + 1] > 15], [v | v in 1..vehicles], "
    "[0 | v in 1..vehicles], [2 | v in 1..vehicles])": "wcircuit_cardinality",
}


@pytest.mark.parametrize(("rule", "builtin"), COUNTED.items(), ids=COUNTED.values())
def test_the_annealing_heeds_a_counting_global(rule, builtin):
    text = f'{text_of("vrptw")} {NUMBERS} include "globals.mzn"; constraint {rule};'
    flags = "--no-recognition", "--heuristics", "model-annealing"
    assert finder(text, data_for("vrptw", 40, 1), INVENTED_TARGETS["few heavy"], *flags) == ANNEALING
    assert f"constraint {builtin}(" in Path("model.fzn").read_text()


CLOCKS = {
    # The return is a branch of an `if`.
    "t[i] + d[i, succ[i]] <= if succ[i] = 1 then 90 else t[succ[i]] endif": "0",
    # Equations that have nothing to do with the arc are no branches.
    "succ[i] != 1 -> t[succ[i]] >= t[i] + work[i] + d[i, succ[i]]": "3 * (work[i] = 1) + (work[i] = 2)",
}


@pytest.mark.parametrize(("step", "extra"), CLOCKS.items())
def test_a_clock_is_found_beside_cases(step, extra):
    model = write(
        "model.mzn",
        f"""include "circuit.mzn";
        array[1..7, 1..7] of int: d = array2d(1..7, 1..7, [1 + (7 * i + 13 * j * j + i * j) mod 23 | i, j in 1..7]);
        array[1..7] of var 1..7: succ; array[1..7] of var 0..150: t; array[1..7] of var 1..5: work;
        constraint circuit(succ) /\\ t[1] = 0 /\\ t[3] <= 30 /\\ forall(i in 1..7)({step});
        var int: total :: add_to_output = sum(i in 1..7)(d[i, succ[i]] + {extra});
        solve minimize total;""",
    )
    done = minizinc(model, "-v")
    assert "grows from node 1" in done.stderr
    assert optimum(done) == optimum(gecode(model)) is not None
