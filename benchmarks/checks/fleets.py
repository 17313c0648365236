"""Checks of the models with several vehicles. Each is named after its model, and returns the objective."""

from checks.routes import Route, circuit, closed, cycle, length, require, require_loads, return_time, split, total
from instance import Data


def giant_routes(data: Data, succ: list[int], has_own_ends: bool = False) -> list[Route]:
    """Each vehicle's route in `giant_tour.mzn`. With `has_own_ends`, none may stop at another vehicle's end."""
    customers, vehicles = data["n"] - 1, data["vehicles"]
    starts = range(customers, customers + vehicles)
    order, routes = circuit(succ, customers + 2 * vehicles, customers), []
    require(succ[starts.stop :] == [*starts[1:], starts[0]], "an end does not lead to the next start")
    for start, *stops in sorted(split(order, starts)):
        ends = [stop for stop in stops if stop >= customers]
        require(len(ends) == 1 and ends == stops[-1:], "a route does not stop at an end")
        require(not has_own_ends or ends == [start + vehicles], "a route stops at another vehicle's end")
        routes.append([0, *(stop + 1 for stop in stops[:-1]), 0])
    return routes


def cvrp(data: Data, succ: list[int]) -> int:
    routes = giant_routes(data, succ)
    require(all(total(data["demand"], route) <= data["capacity"] for route in routes), "a vehicle is overloaded")
    return length(data, *routes)


def vrptw(data: Data, succ: list[int]) -> int:
    for route in giant_routes(data, succ):
        return_time(data, route, data["early"][0])
    return cvrp(data, succ)


def pickup_delivery(data: Data, succ: list[int]) -> int:
    """The model orders a pickup and its delivery by their times. That fixes their order, as a delivery takes time."""
    routes = giant_routes(data, succ, has_own_ends=True)
    for route in routes:
        return_time(data, route, data["early"][0])
        require_loads((data["demand"][place] for place in route), data["capacity"])
        for at, place in enumerate(route):
            delivery = data["delivery"][place]
            require(not delivery or delivery - 1 in route[at:], "a pickup is not followed by its delivery")
    return length(data, *routes) + int(data["price"]) * sum(len(route) > 2 for route in routes)


def mixed_fleet(data: Data, succ: list[int]) -> int:
    routes = giant_routes(data, succ, has_own_ends=True)
    for route, capacity in zip(routes, data["capacity"], strict=True):
        require(total(data["demand"], route) <= capacity, "a vehicle is overloaded")
        require(all(capacity <= data["admitted"][place] for place in route[1:-1]), "a vehicle is not admitted")
    return length(data, *routes) + total(data["price"], (v for v, route in enumerate(routes) if len(route) > 2))


def longest_route(data: Data, succ: list[int]) -> int:
    return max(length(data, route) for route in giant_routes(data, succ))


def tours_from(succ: list[int], homes: int) -> list[list[int]]:
    tours = [cycle(succ, home) for home in range(homes) if succ[home] != home]
    require(all(min(tour[1:]) >= homes for tour in tours), "a tour passes two homes")
    require(sum(map(len, tours)) == sum(a != b for a, b in enumerate(succ)), "a tour has no home")
    return tours


def salesmen(data: Data, succ: list[int]) -> int:
    require(all(a != b for a, b in enumerate(succ)), "a node is left out")
    return max(length(data, closed(tour)) for tour in tours_from(succ, data["salesmen"]))


def bike_sharing(data: Data, succ: list[int]) -> int:
    tours = tours_from(succ, data["trucks"])
    for tour in tours:
        require_loads((data["surplus"][node] for node in tour), data["capacity"])
        require(total(data["surplus"], tour) == 0, "a truck comes home loaded")
        require(length(data, closed(tour)) <= data["shift"], "a shift is too long")
    unserved = sum(abs(data["surplus"][a]) for a, b in enumerate(succ) if a == b)
    return length(data, *map(closed, tours)) + int(data["bike_weight"] * unserved)


CHECKS = (cvrp, vrptw, pickup_delivery, mixed_fleet, longest_route, salesmen, bike_sharing)
