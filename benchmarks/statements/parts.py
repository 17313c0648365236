"""What the statements share. PyVRP's locations are the places of the data, counted from 0."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pyvrp
from pyvrp.constants import MAX_VALUE

from instance import Data


@dataclass
class Route:
    vehicle_type: int
    depot: int
    places: list[int]
    """Those between its two ends, with the depot wherever it reloads."""


@dataclass
class Statement:
    models: list[Any]
    """They share the time, and the best solution of any of them counts. Mostly there is one."""
    successors: Callable[[list[Route]], list[int]]
    """Turns a solution into that of the MiniZinc model, counted from 0."""


def network(data: Data, is_timed: bool = False, forbids: Callable[[int, int], bool] = lambda _a, _b: False) -> Any:
    """A model with the locations and the edges. With `is_timed`, a leg takes as long as it is."""
    model = pyvrp.Model()
    places = [model.add_location(0, 0) for _ in range(data["n"])]
    for a, row in enumerate(data["dist"]):
        for b, distance in enumerate(row):
            cost = MAX_VALUE if a != b and forbids(a, b) else distance
            model.add_edge(places[a], places[b], cost, distance * is_timed)
    return model


def window(data: Data, place: int, prefix: str = "") -> dict[str, int]:
    keys = {"tw_early": "early", "tw_late": "late", "service_duration": "service"}
    return {prefix + argument: data[key][place] for argument, key in keys.items()}


def prize_weight(longest: int) -> int:
    """Makes a unit of prize outweigh any distance.

    Distance thus only breaks ties, but PyVRP needs it to shorten routes and so make room for further visits.
    """
    return longest + 1


def by_vehicle(routes: list[Route], types: list[int]) -> list[list[int]]:
    """The places of each vehicle, given the type of each. An unused one has none."""
    waiting = {kind: [route.places for route in routes if route.vehicle_type == kind] for kind in types}
    return [waiting[kind].pop() if waiting[kind] else [] for kind in types]


def routes_of(problem: Any, solution: Any) -> list[Route]:
    def location(activity: Any) -> int:
        if activity.is_shipment():
            shipment = problem.shipment(activity.idx)
            return int((shipment.pickup if activity.is_pickup() else shipment.delivery).location)
        return int((problem.client if activity.is_client() else problem.depot)(activity.idx).location)

    routes = []
    for route in solution.routes():
        depot, *places, _ = map(location, route.schedule())
        routes.append(Route(route.vehicle_type(), depot, places))
    return routes
