"""Turns a peer's routes into successors, counted from 0."""

from instance import Data


def successors(order: list[int], size: int | None = None) -> list[int]:
    """The nodes below `size` that the order leaves out are their own successors."""
    following = dict(zip(order, order[1:] + order[:1], strict=True))
    return [following.get(node, node) for node in range(size or len(order))]


def giant_tour(data: Data, routes: list[list[int]]) -> list[int]:
    """Each vehicle's route of places, as the successors of the stops of `cvrp.mzn` and `giant_tour.mzn`."""
    n, vehicles = data["n"], data["vehicles"]
    order: list[int] = []
    for k, route in enumerate(routes + [[]] * (vehicles - len(routes))):
        order += [n - 1 + k, *(place - 1 for place in route), n - 1 + vehicles + k]
    return successors(order)
