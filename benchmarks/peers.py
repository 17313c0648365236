"""The peers that have a Python interface, each with its native model. Run as: peers.py PEER INSTANCE SECONDS.

Prints what a FlatZinc solver would, and leaves the building of the model out of its time.
"""

import sys
import time
from typing import Any

import suites
from instance import Instance

Answer = tuple[list[int] | None, bool, dict[str, float]]


def giant_tour(instance: Instance, routes: list[list[int]]) -> list[int]:
    """Routes of places, as the successors of the stops of `cvrp.mzn`."""
    n, vehicles = instance.data["n"], instance.data["vehicles"]
    order: list[int] = []
    for k, route in enumerate(routes + [[]] * (vehicles - len(routes))):
        order += [n - 1 + k, *(place - 1 for place in route), n - 1 + vehicles + k]
    return successors(order)


def successors(order: list[int]) -> list[int]:
    following = dict(zip(order, order[1:] + order[:1], strict=True))
    return [following[node] for node in range(len(order))]


def accumulate(model: Any, arcs: dict[tuple[int, int], Any], windows: list[tuple[int, int]], step: Any) -> list[Any]:
    values = [model.new_int_var(low, high, "") for low, high in windows]
    for (i, j), arc in arcs.items():
        model.add(values[i] + step(i, j) <= (values[j] if j else windows[0][1])).only_enforce_if(arc)
    return values


def cpsat(instance: Instance, limit: float) -> Answer:
    from ortools.sat.python import cp_model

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
    status = solver.solve(model)
    statistics = {"solveTime": solver.wall_time, "nodes": solver.num_branches}
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None, False, statistics
    used = [pair for pair, arc in arcs.items() if solver.value(arc)]
    following, routes = dict(used), [[j] for i, j in used if i == 0]
    for route in routes:
        while following[route[-1]]:
            route.append(following[route[-1]])
    succ = giant_tour(instance, routes) if instance.kind == "cvrp" else successors([0, *routes[0]])
    return succ, status == cp_model.OPTIMAL, statistics


def lkh(instance: Instance, _limit: float) -> Answer:
    """One run with LKH's defaults; it has no time limit."""
    import elkai

    matrix, started = elkai.DistanceMatrix(instance.data["dist"]), time.perf_counter()
    return successors(matrix.solve_tsp(runs=1)[:-1]), False, {"solveTime": time.perf_counter() - started}


def pyvrp(instance: Instance, limit: float) -> Answer:
    import pyvrp
    from pyvrp.stop import MaxRuntime

    data, model = instance.data, pyvrp.Model()
    model.add_vehicle_type(data["vehicles"], capacity=data["capacity"])
    places = [model.add_location(0, 0) for _ in data["demand"]]
    model.add_depot(places[0])
    for place, demand in zip(places[1:], data["demand"][1:], strict=True):
        model.add_client(place, delivery=demand)
    for a, row in zip(places, data["dist"], strict=True):
        for b, distance in zip(places, row, strict=True):
            model.add_edge(a, b, distance)
    result = model.solve(MaxRuntime(limit), display=False)
    routes = [[stop.idx + 1 for stop in route.schedule() if stop.is_client()] for route in result.best.routes()]
    return giant_tour(instance, routes) if result.is_feasible() else None, False, {"solveTime": result.runtime}


PEERS = {"cpsat": cpsat, "lkh": lkh, "pyvrp": pyvrp}

if __name__ == "__main__":
    tour, is_proved, measured = PEERS[sys.argv[1]](suites.load(sys.argv[2]), float(sys.argv[3]))
    if tour is not None:
        print(f"succ = [{', '.join(str(node + 1) for node in tour)}];\n----------" + "\n==========" * is_proved)
    for key, value in measured.items():
        print(f"%%%mzn-stat: {key}={value}")
