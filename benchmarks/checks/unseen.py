"""Checks of the models of the suite `unseen`. They do not demand what a model adds only to break symmetry."""

from itertools import pairwise

from checks.routes import Route, circuit, length, require, require_loads, return_time, split, subcircuit, total
from instance import Data


def multi_trip(data: Data, succ: list[int]) -> int:
    trips, copies = data["max_trips"], data["vehicles"] * data["max_trips"]
    order = subcircuit(succ, copies + data["n"] - 1, 0)
    mornings = range(0, copies, trips)
    require(all(succ[node] != node for node in [*mornings, *range(copies, len(succ))]), "a node is left out")
    distance = 0
    for day in split(order, mornings):
        worked = 0
        for copy, *customers in split(day, range(copies)):
            require(copy // trips == day[0] // trips, "a vehicle makes another's trip")
            route = [0, *(node - copies + 1 for node in customers), 0]
            require(total(data["demand"], route) <= data["capacity"], "a vehicle is overloaded")
            distance += length(data, route)
            worked += data["loading"] + length(data, route) + total(data["unloading"], route[1:-1])
        require(worked <= data["working_day"], "a working day is too long")
    return distance


def backhauls(data: Data, succ: list[int]) -> int:
    trucks = data["trucks"]
    parts = split(circuit(succ, trucks + data["n"] - 1), range(trucks))
    routes = [[0, *(node - trucks + 1 for node in part[1:]), 0] for part in parts]
    for route in routes:
        deliveries = [place for place in route if 0 < place <= data["linehauls"]]
        pickups = [place for place in route if place > data["linehauls"]]
        require(route[1:-1] == deliveries + pickups, "a delivery follows a pickup")
        require(bool(deliveries) or not pickups, "a route has only pickups")
        load = max(total(data["quantity"], deliveries), total(data["quantity"], pickups))
        require(load <= data["capacity"], "a vehicle is overloaded")
    return length(data, *routes)


def latest_departure(data: Data, route: Route) -> int:
    time: int = data["late"][route[-1]]
    for b, a in pairwise(reversed(route)):
        time = min(time - data["dist"][a][b] - data["service"][a], data["late"][a])
    return time


def limited_shifts(data: Data, succ: list[int]) -> int:
    """Leaving later never makes a shift longer."""
    copies, routes = 2 * data["vehicles"], []
    for start, *stops in split(circuit(succ, copies + data["n"] - 1), range(0, copies, 2)):
        require([stop for stop in stops if stop < copies] == stops[-1:] == [start + 1], "a route misses its own end")
        route = [0, *(stop - copies + 1 for stop in stops[:-1]), 0]
        require(total(data["demand"], route) <= data["capacity"], "a vehicle is overloaded")
        departure = latest_departure(data, route)
        require(return_time(data, route, departure) - departure <= data["shift"], "a shift is too long")
        routes.append(route)
    return length(data, *routes)


def several_depots(data: Data, succ: list[int]) -> int:
    customers, homes = data["n"] - data["depots"], data["home"]
    garages = range(customers, customers + len(homes))
    parts = split(circuit(succ, garages.stop, customers), garages)
    require([part[0] for part in parts] == list(garages), "the vehicles are out of order")
    distance = 0
    for (_, *served), home in zip(parts, homes, strict=True):
        changes = (data["pickup"][customer] - data["delivery"][customer] for customer in served)
        require_loads(changes, data["capacity"], total(data["delivery"], served))
        distance += length(data, [home - 1, *(data["depots"] + customer for customer in served), home - 1])
    return distance


def team_orienteering(data: Data, succ: list[int]) -> int:
    members, sights = data["members"], data["n"] - 1
    parts = split(subcircuit(succ, sights + 2 * members, 0), range(members))
    require(len(parts) == members, "a member is left out")
    score = 0
    for _, *stops in parts:
        finishes = [stop for stop in stops if stop >= members + sights]
        require(len(finishes) == 1 and finishes == stops[-1:], "a route does not stop at a finish")
        visited = [stop - members + 1 for stop in stops[:-1]]
        require(length(data, [0, *visited, 0]) + total(data["stay"], visited) <= data["limit"], "a route is too long")
        score += total(data["score"], visited)
    return score


CHECKS = (multi_trip, backhauls, limited_shifts, several_depots, team_orienteering)
