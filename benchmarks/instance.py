"""A benchmark instance, and the check of a solution to it. The check shares no code with any solver."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"
CACHE = ROOT / "target" / "benchmarks"

Matrix = list[list[int]]


class WrongSolution(Exception):
    """A solver printed something that is no solution."""


def require(holds: bool, what: str) -> None:
    if not holds:
        raise WrongSolution(what)


@dataclass
class Instance:
    name: str
    kind: str
    """The name of its model, without the extension."""
    data: dict[str, Any]
    best_known: float | None = None
    is_optimum_known: bool = False
    tolerance: float = 0
    """How far a listed value may be off, because it was rounded."""

    @property
    def maximises(self) -> bool:
        return self.kind == "orienteering"

    @property
    def model(self) -> Path:
        places = [SHARED / "models", ROOT / "examples", ROOT / "benchmarks" / "models"]
        return next(path for place in places if (path := place / f"{self.kind}.mzn").exists())

    def as_dzn(self) -> str:
        def text(value: Any) -> str:
            if isinstance(value, set):
                return "{" + ",".join(map(str, sorted(value))) + "}"
            if not isinstance(value, list):
                return str(value)
            if value and isinstance(value[0], list):
                return "[|" + "|".join(",".join(map(str, row)) for row in value) + "|]"
            return "[" + ",".join(map(text, value)) + "]"

        return "".join(f"{name} = {text(value)};\n" for name, value in self.data.items())

    def value_of(self, succ: list[int]) -> int:
        """The objective of successors counted from 0, as the instance's model numbers its nodes."""
        require(sorted(succ) == list(range(len(succ))), "the successors are no permutation")
        checks = {
            "cvrp": self._fleet,
            "orienteering": self._prize,
            "salesmen": self._longest,
            "bike_sharing": self._rebalancing,
        }
        return checks.get(self.kind, self._tour)(succ)

    def _length(self, nodes: list[int], name: str = "dist") -> int:
        matrix: Matrix = self.data[name]
        return sum(matrix[a][b] for a, b in zip(nodes, nodes[1:] + nodes[:1], strict=True))

    def _tour(self, succ: list[int]) -> int:
        data, order = self.data, cycle(succ, 0)
        n = data["n"]
        require(len(order) == n, "the tour misses a node")
        if self.kind == "hamiltonian":
            require(all(b + 1 in data["neighbours"][a] for a, b in enumerate(succ)), "an arc is not in the graph")
            return 0
        place = {node + 1: at for at, node in enumerate(order)}
        pairs = zip(data.get("before", []), data.get("after", []), strict=True)
        require(all(place[a] < place[b] for a, b in pairs), "a precedence is broken")
        if "early" in data:
            time = data["early"][0]
            for node in order:
                time = max(time + data["dist"][node][succ[node]], data["early"][succ[node]])
                require(time <= data["late"][succ[node]], "a window is missed")
        if data.get("toll"):
            require(sum(data["toll"][a * n + b] for a, b in enumerate(succ)) <= data["budget"], "over budget")
        ends = data.get("exclusions", [])
        for a, b, c, d in zip(ends[::4], ends[1::4], ends[2::4], ends[3::4], strict=True):
            require(succ[a - 1] != b - 1 or succ[c - 1] != d - 1, "two arcs that exclude each other are used")
        if self.kind == "sop":
            require(succ[-1] == 0, "the path ends elsewhere")
            return self._length(order) - int(data["dist"][-1][0])
        return self._length(order)

    def _fleet(self, succ: list[int]) -> int:
        n, vehicles = self.data["n"], self.data["vehicles"]
        require(len(cycle(succ, 0)) == len(succ) == n - 1 + 2 * vehicles, "the giant tour misses a stop")
        places = [stop + 1 if stop < n - 1 else 0 for stop in cycle(succ, n - 1)]
        load, routes = 0, 0
        for place in places:
            routes += load == 0 and place != 0
            load = load + self.data["demand"][place] if place else 0
            require(load <= self.data["capacity"], "a vehicle is overloaded")
        require(routes <= vehicles, "too many vehicles")
        return self._length(places)

    def _tours_from(self, succ: list[int], homes: int) -> list[list[int]]:
        tours = [cycle(succ, home) for home in range(homes) if succ[home] != home]
        require(all(min(tour[1:]) >= homes for tour in tours), "a tour passes two homes")
        require(sum(map(len, tours)) == sum(a != b for a, b in enumerate(succ)), "a tour has no home")
        return tours

    def _prize(self, succ: list[int]) -> int:
        (tour,) = self._tours_from(succ, 1)
        require(self._length(tour) <= self.data["budget"], "over budget")
        return sum(self.data["prize"][node] for node in tour)

    def _longest(self, succ: list[int]) -> int:
        require(all(a != b for a, b in enumerate(succ)), "a node is left out")
        return max(map(self._length, self._tours_from(succ, self.data["salesmen"])))

    def _rebalancing(self, succ: list[int]) -> int:
        data, tours = self.data, self._tours_from(succ, self.data["trucks"])
        for tour in tours:
            loads = [sum(data["surplus"][node] for node in tour[: at + 1]) for at in range(len(tour))]
            require(min(loads) >= 0 and max(loads) <= data["capacity"] and loads[-1] == 0, "a load is impossible")
            require(self._length(tour) <= data["shift"], "a shift is too long")
        unserved = sum(abs(data["surplus"][a]) for a, b in enumerate(succ) if a == b)
        return int(sum(map(self._length, tours)) + data["bike_weight"] * unserved)


def cycle(succ: list[int], start: int) -> list[int]:
    nodes = [start]
    while succ[nodes[-1]] != start:
        nodes.append(succ[nodes[-1]])
    return nodes
