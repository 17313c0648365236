"""What the checks share. A route is a list of places that holds both of its ends."""

from collections.abc import Iterable
from itertools import accumulate, pairwise

from instance import Data

Route = list[int]


class WrongSolution(Exception):
    """A solver printed something that is no solution."""


def require(holds: bool, what: str) -> None:
    if not holds:
        raise WrongSolution(what)


def cycle(succ: list[int], start: int) -> list[int]:
    nodes = [start]
    while succ[nodes[-1]] != start:
        nodes.append(succ[nodes[-1]])
    return nodes


def subcircuit(succ: list[int], size: int, start: int) -> list[int]:
    """The nodes in order from `start`. All others must be their own successors."""
    require(len(succ) == size, "the number of successors is wrong")
    nodes = cycle(succ, start)
    require(len(nodes) == sum(a != b for a, b in enumerate(succ)), "the arcs are not one tour through the start")
    return nodes


def circuit(succ: list[int], size: int, start: int = 0) -> list[int]:
    nodes = subcircuit(succ, size, start)
    require(len(nodes) == size, "the tour misses a node")
    return nodes


def split(nodes: list[int], heads: range) -> list[list[int]]:
    """Cuts a list that starts with one of `heads` before each of them."""
    cuts = [at for at, node in enumerate(nodes) if node in heads]
    return [nodes[a:b] for a, b in pairwise([*cuts, len(nodes)])]


def closed(nodes: list[int]) -> Route:
    return [*nodes, nodes[0]]


def length(data: Data, *routes: Route) -> int:
    return sum(data["dist"][a][b] for route in routes for a, b in pairwise(route))


def total(values: list[int], places: Iterable[int]) -> int:
    return sum(values[place] for place in places)


def require_loads(changes: Iterable[int], capacity: int, initial: int = 0) -> None:
    require(all(0 <= load <= capacity for load in accumulate(changes, initial=initial)), "a load is impossible")


def return_time(data: Data, route: Route, departure: int) -> int:
    """When a vehicle that waits only for windows to open is back. It must miss none."""
    time, service = departure, data.get("service", [0] * data["n"])
    require(data["early"][route[0]] <= time <= data["late"][route[0]], "a window is missed")
    for a, b in pairwise(route):
        time = max(time + service[a] + data["dist"][a][b], data["early"][b])
        require(time <= data["late"][b], "a window is missed")
    return time
