"""Checks of the models with one tour. Each is named after its model, and returns the objective."""

from itertools import accumulate, pairwise

from checks.routes import circuit, closed, length, require, return_time, subcircuit, total
from instance import Data


def tour(data: Data, succ: list[int]) -> int:
    """A shortest tour, with whichever side constraints the data has."""
    n, order = data["n"], circuit(succ, data["n"])
    place = {node + 1: at for at, node in enumerate(order)}
    pairs = zip(data.get("before", []), data.get("after", []), strict=True)
    require(all(place[a] < place[b] for a, b in pairs), "a precedence is broken")
    if "early" in data:
        return_time(data, closed(order), data["early"][0])
    if data.get("toll"):
        require(sum(data["toll"][a * n + b] for a, b in enumerate(succ)) <= data["budget"], "over budget")
    ends = data.get("exclusions", [])
    for a, b, c, d in zip(ends[::4], ends[1::4], ends[2::4], ends[3::4], strict=True):
        require(succ[a - 1] != b - 1 or succ[c - 1] != d - 1, "two arcs that exclude each other are used")
    return length(data, closed(order))


def sop(data: Data, succ: list[int]) -> int:
    require(succ[-1] == 0, "the path ends elsewhere")
    return tour(data, succ) - int(data["dist"][-1][0])


def hamiltonian(data: Data, succ: list[int]) -> int:
    circuit(succ, data["n"])
    require(all(b + 1 in data["neighbours"][a] for a, b in enumerate(succ)), "an arc is not in the graph")
    return 0


def orienteering(data: Data, succ: list[int]) -> int:
    order = subcircuit(succ, data["n"], 0)
    require(length(data, closed(order)) <= data["budget"], "over budget")
    return total(data["prize"], order)


def orienteering_windows(data: Data, succ: list[int]) -> int:
    order = subcircuit(succ, data["n"], 0)
    return_time(data, closed(order), 0)
    return total(data["prize"], order)


def one_of_each(data: Data, succ: list[int]) -> int:
    order = subcircuit(succ, data["n"], next((a for a, b in enumerate(succ) if a != b), 0))
    require(all(sum(node + 1 in group for node in order) == 1 for group in data["groups"]), "not one of each group")
    return length(data, closed(order))


def latency(data: Data, succ: list[int]) -> int:
    return sum(accumulate(data["dist"][a][b] for a, b in pairwise(circuit(succ, data["n"]))))


def soft_windows(data: Data, succ: list[int]) -> int:
    order, time, lateness = circuit(succ, data["n"]), 0, 0
    for a, b in pairwise(order):
        time = max(time + data["dist"][a][b], data["early"][b])
        lateness += max(0, time - data["late"][b])
    return length(data, closed(order)) + lateness


def one_commodity(data: Data, succ: list[int]) -> int:
    """The truck may leave with any load."""
    order = circuit(succ, data["n"])
    loads = list(accumulate(data["surplus"][node] for node in order))
    require(loads[-1] == 0 and max(loads) - min(loads) <= data["capacity"], "a load is impossible")
    return length(data, closed(order))


def colour_runs(data: Data, succ: list[int]) -> int:
    order, colour = circuit(succ, data["n"]), data["colour"]
    require(not any(colour[a] == colour[succ[a]] == colour[succ[succ[a]]] for a in order), "three in a row are alike")
    return length(data, closed(order))


def rush_hour(data: Data, succ: list[int]) -> int:
    time = 0
    for a in circuit(succ, data["n"]):
        is_slow = data["busy"][a] and time // data["period"] % 2
        time += data["dist"][a][succ[a]] * (3 if is_slow else 1)
    return time


CHECKS = (
    *(sop, hamiltonian, orienteering, orienteering_windows, one_of_each),
    *(latency, soft_windows, one_commodity, colour_runs, rush_hour),
)
