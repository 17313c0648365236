"""Generates instances from a name such as `uniform-150-2`: the family, the size and the seed."""

import math
import random
import sys
from collections.abc import Callable
from typing import Any

from instance import Instance, Matrix
from public import Point, distances

Generated = tuple[str, dict[str, Any]]


def uniform_points(n: int, rng: random.Random, side: int = 10_000) -> list[Point]:
    return [(rng.randrange(side), rng.randrange(side)) for _ in range(n)]


def tsp(dist: Matrix) -> Generated:
    return "tsp", {"n": len(dist), "dist": dist}


def uniform(n: int, rng: random.Random) -> Generated:
    return tsp(distances(uniform_points(n, rng)))


def clustered(n: int, rng: random.Random) -> Generated:
    centres = uniform_points(max(2, n // 15), rng)
    return tsp(distances([(rng.gauss(x, 300), rng.gauss(y, 300)) for x, y in rng.choices(centres, k=n)]))


def grid(n: int, rng: random.Random) -> Generated:
    """Two thirds of the points of a square grid, so that many distances are equal."""
    side = math.ceil(math.sqrt(1.5 * n))
    return tsp(distances([(100 * (cell // side), 100 * (cell % side)) for cell in rng.sample(range(side * side), n)]))


def random_costs(n: int, rng: random.Random) -> Generated:
    return tsp([[0 if i == j else rng.randint(1, 1000) for j in range(n)] for i in range(n)])


def skewed(n: int, rng: random.Random) -> Generated:
    """Euclidean, with up to 25% added to each direction."""
    return tsp([[round(d * rng.uniform(1, 1.25)) for d in row] for row in distances(uniform_points(n, rng))])


def open_path(n: int, rng: random.Random) -> Generated:
    """A path from node 1 to anywhere: the way back is free."""
    return tsp([[0, *row[1:]] for row in distances(uniform_points(n, rng))])


def free_path(n: int, rng: random.Random) -> Generated:
    """A path with two free ends: node 1 is a dummy."""
    return tsp([[0] * n] + [[0, *row] for row in distances(uniform_points(n - 1, rng))])


def knight(side: int, _rng: random.Random) -> Generated:
    jumps = [(a, b) for a in (-2, -1, 1, 2) for b in (-2, -1, 1, 2) if abs(a) != abs(b)]
    neighbours = [
        {(x + a) * side + y + b + 1 for a, b in jumps if 0 <= x + a < side and 0 <= y + b < side}
        for x in range(side)
        for y in range(side)
    ]
    return "hamiltonian", {"n": side * side, "neighbours": neighbours}


def with_sides(dist: Matrix, **sides: Any) -> Generated:
    nothing = {"toll": [], "budget": 0, "before": [], "after": [], "exclusions": []}
    return "side_constraints", {"n": len(dist), "dist": dist, **nothing, **sides}


def budget(n: int, rng: random.Random) -> Generated:
    """Each edge has a toll from 0 to 100, and the budget is 80% of what a tour pays on average."""
    tolls = {(i, j): rng.randint(0, 100) for i in range(n) for j in range(i)}
    toll = [tolls.get((max(i, j), min(i, j)), 0) for i in range(n) for j in range(n)]
    return with_sides(distances(uniform_points(n, rng)), toll=toll, budget=40 * n)


def precedences(n: int, rng: random.Random) -> Generated:
    """Three pickups, each before its delivery."""
    nodes = rng.sample(range(2, n + 1), 6)
    return with_sides(distances(uniform_points(n, rng)), before=nodes[:3], after=nodes[3:])


def exclusions(n: int, rng: random.Random) -> Generated:
    """n/2 pairs of short edges exclude each other, in all directions."""
    dist = distances(uniform_points(n, rng))

    def short_edge() -> tuple[int, int]:
        a = rng.randrange(n)
        return a + 1, rng.choice(sorted((b for b in range(n) if b != a), key=dist[a].__getitem__)[:3]) + 1

    pairs = [(short_edge(), short_edge()) for _ in range(n // 2)]
    ends = [node for e, f in pairs for a in (e, e[::-1]) for b in (f, f[::-1]) for node in (*a, *b)]
    return with_sides(dist, exclusions=ends)


def windows(n: int, rng: random.Random) -> Generated:
    """Windows around the arrival times of a random tour, so that there is a solution."""
    dist, order = distances(uniform_points(n, rng, 100)), rng.sample(range(1, n), n - 1)
    early, late, time = [0] * n, [0] * n, 0
    for before, node in zip([0, *order], order, strict=False):
        time += dist[before][node]
        early[node], late[node] = max(0, time - rng.randint(0, 200)), time + rng.randint(0, 200)
    late[0] = time + 400
    return "tsptw", {"n": n, "dist": dist, "early": early, "late": late}


def fleet(n: int, rng: random.Random) -> Generated:
    demand = [0] + [rng.randint(1, 30) for _ in range(n - 1)]
    dist = distances(uniform_points(n, rng, 100))
    return "cvrp", {"n": n, "dist": dist, "demand": demand, "capacity": 100, "vehicles": math.ceil(sum(demand) / 90)}


def orienteering(n: int, rng: random.Random) -> Generated:
    dist, prize = distances(uniform_points(n, rng, 100)), [0] + [rng.randint(1, 50) for _ in range(n - 1)]
    return "orienteering", {"n": n, "dist": dist, "prize": prize, "budget": round(40 * math.sqrt(n))}


def salesmen(n: int, rng: random.Random) -> Generated:
    return "salesmen", {"n": n, "salesmen": 3, "dist": distances(uniform_points(n, rng, 100))}


def bikes(stations: int, rng: random.Random) -> Generated:
    """Two trucks with one depot, in a town 20 minutes across. Each stop takes 3 minutes."""
    points = uniform_points(stations + 1, rng, 20)
    dist = [[0 if i == j else d + 3 for j, d in enumerate(row)] for i, row in enumerate(distances(points[:1] + points))]
    surplus = [0, 0] + [(-1) ** station * rng.randint(1, 10) for station in range(stations)]
    fixed = {"trucks": 2, "capacity": 20, "shift": 60, "bike_weight": 10}
    return "bike_sharing", {"n": stations + 2, "dist": dist, "surplus": surplus, **fixed}


FAMILIES: dict[str, Callable[[int, random.Random], Generated]] = {
    family.__name__: family
    for family in (
        *(uniform, clustered, grid, random_costs, skewed, open_path, free_path, knight),
        *(budget, precedences, exclusions, windows, fleet, orienteering, salesmen, bikes),
    )
}


def load(name: str) -> Instance:
    family, size, _seed = name.split("-")
    return Instance(name, *FAMILIES[family](int(size), random.Random(name)))


if __name__ == "__main__":
    print(f"% Generated by: python3 benchmarks/generated.py {sys.argv[1]}")
    print(load(sys.argv[1]).as_dzn().replace("|", "\n|").replace("[\n|", "[|").replace("\n|]", "|]"), end="")
