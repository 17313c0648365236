"""The peers that have a Python interface, each with its native model. Run as: peers.py PEER INSTANCE SECONDS.

Prints what a FlatZinc solver would, and leaves the building of the model out of its time.
"""

import argparse
import time
from typing import Any

import suites
from instance import Instance
from nodes import giant_tour, successors
from result import Answer, Unstated

UNSTATED = "=====UNSTATED====="
"""What is printed for a problem that the peer cannot state."""


def accumulate(model: Any, arcs: dict[tuple[int, int], Any], windows: list[tuple[int, int]], step: Any) -> list[Any]:
    values = [model.new_int_var(low, high, "") for low, high in windows]
    for (i, j), arc in arcs.items():
        model.add(values[i] + step(i, j) <= (values[j] if j else windows[0][1])).only_enforce_if(arc)
    return values


def cpsat(instance: Instance, limit: float, stops_at_first: bool) -> Answer:
    from ortools.sat.python import cp_model

    if instance.kind not in ("tsp", "tsptw", "sop", "cvrp", "side_constraints"):
        raise Unstated
    data, model = instance.data, cp_model.CpModel()
    n, dist = data["n"], data["dist"]
    arcs = {(i, j): model.new_bool_var("") for i in range(n) for j in range(n) if i != j}
    listed = [(i, j, arc) for (i, j), arc in arcs.items()]
    if instance.kind == "cvrp":
        model.add_multiple_circuit(listed)
        model.add(sum(arcs[0, j] for j in range(1, n)) <= data["vehicles"])
        between = {(i, j): arc for (i, j), arc in arcs.items() if i and j}
        accumulate(model, between, [(d, data["capacity"]) for d in data["demand"]], lambda _, j: data["demand"][j])
    else:
        model.add_circuit(listed)
    if "early" in data:
        accumulate(model, arcs, list(zip(data["early"], data["late"], strict=True)), lambda i, j: dist[i][j])
    if data.get("before"):
        position = accumulate(model, arcs, [(0, n)] * n, lambda _i, _j: 1)
        for a, b in zip(data["before"], data["after"], strict=True):
            model.add(position[a - 1] < position[b - 1])
    if data.get("toll"):
        model.add(sum(data["toll"][i * n + j] * arc for (i, j), arc in arcs.items()) <= data["budget"])
    ends = [end - 1 for end in data.get("exclusions", [])]
    for a, b, c, d in zip(ends[::4], ends[1::4], ends[2::4], ends[3::4], strict=True):
        model.add_bool_or([~arcs[a, b], ~arcs[c, d]])
    model.minimize(sum(dist[i][j] * arc for (i, j), arc in arcs.items()))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = 2
    solver.parameters.max_time_in_seconds = limit
    solver.parameters.stop_after_first_solution = stops_at_first
    status = solver.solve(model)
    statistics = {"solveTime": solver.wall_time, "nodes": solver.num_branches}
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None, False, statistics
    used = [pair for pair, arc in arcs.items() if solver.value(arc)]
    following, routes = dict(used), [[j] for i, j in used if i == 0]
    for route in routes:
        while following[route[-1]]:
            route.append(following[route[-1]])
    succ = giant_tour(data, routes) if instance.kind == "cvrp" else successors([0, *routes[0]])
    return succ, status == cp_model.OPTIMAL, statistics


def lkh(instance: Instance, _limit: float, _stops_at_first: bool) -> Answer:
    """One run with LKH's defaults; it has no time limit."""
    import elkai

    if instance.kind != "tsp":
        raise Unstated
    matrix, started = elkai.DistanceMatrix(instance.data["dist"]), time.perf_counter()
    return successors(matrix.solve_tsp(runs=1)[:-1]), False, {"solveTime": time.perf_counter() - started}


def pyvrp(instance: Instance, limit: float, stops_at_first: bool) -> Answer:
    import statements

    return statements.solve(instance, limit, stops_at_first)


PEERS = {"cpsat": cpsat, "lkh": lkh, "pyvrp": pyvrp}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("peer", choices=PEERS)
    parser.add_argument("instance")
    parser.add_argument("seconds", type=float)
    parser.add_argument("--first", action="store_true", help="stop at the first solution")
    arguments = parser.parse_args()
    instance = suites.load(arguments.instance)
    try:
        succ, is_proved, measured = PEERS[arguments.peer](instance, arguments.seconds, arguments.first)
    except Unstated:
        print(UNSTATED)
        return
    if succ is not None:
        print(f"succ = {[node + instance.first_node for node in succ]};\n----------" + "\n==========" * is_proved)
    for key, value in measured.items():
        print(f"%%%mzn-stat: {key}={value}")


if __name__ == "__main__":
    main()
