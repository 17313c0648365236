"""A routing model under construction, and the random matrices that it is built on."""

import math
import random
from collections.abc import Sequence

Matrix = list[list[int]]


class Draft:
    """A model under construction. Nodes are numbered from `first`, and most constraints admit the `planted` tour."""

    def __init__(self, rng: random.Random, n: int) -> None:
        self.rng = rng
        self.n = n
        self.first = rng.choice([1, 1, 1, 0, -2, 4])
        self.nodes = list(range(self.first, self.first + n))
        self.planted = rng.sample(self.nodes, n)
        self.lines = [f"set of int: N = {self.nodes[0]}..{self.nodes[-1]};"]
        self.includes: set[str] = set()
        self.twists: list[str] = []
        self.decisions = "succ"
        self.searched = ["succ"]
        self.is_wide = False
        self.has_pred = False

    def pick(self, *names: str) -> str:
        """Chooses a twist, and notes it in the model's header."""
        self.twists.append(self.rng.choice(names))
        return self.twists[-1]

    def chance(self, share: float, name: str) -> bool:
        is_taken = self.rng.random() < share
        if is_taken:
            self.twists.append(name)
        return is_taken

    def add(self, *lines: str) -> None:
        self.lines.extend(lines)

    def require(self, text: str, include: str | None = None) -> None:
        self.lines.append(f"constraint {text};")
        if include:
            self.includes.add(include)

    def vector(self, name: str, values: Sequence[int]) -> None:
        self.add(f"array[N] of int: {name} = array1d(N, {list(values)});")

    def matrix(self, name: str, rows: Matrix) -> None:
        self.add(f"array[N, N] of int: {name} = array2d(N, N, {[cell for row in rows for cell in row]});")

    def numbers(self, low: int, high: int) -> list[int]:
        return [self.rng.randint(low, high) for _ in self.nodes]

    def at(self, rows: Matrix, tail: int, head: int) -> int:
        return rows[tail - self.first][head - self.first]

    def legs(self) -> list[tuple[int, int]]:
        return list(zip(self.planted, self.planted[1:] + self.planted[:1], strict=True))

    def need_pred(self) -> None:
        if self.has_pred:
            return
        self.has_pred = True
        self.add("array[N] of var N: pred;")
        if self.rng.random() < 0.5:
            self.require("inverse(succ, pred)", "inverse")
        else:
            self.require("forall(i in N)(pred[succ[i]] = i /\\ succ[pred[i]] = i)")

    def distances(self, n: int) -> Matrix:
        rng = self.rng
        kind = self.pick("plane", "plane", "clusters", "symmetric", "asymmetric", "ties", "negative", "one-way-node")
        if kind in ("plane", "clusters"):
            centres = [(rng.randint(0, 30), rng.randint(0, 30)) for _ in range(3 if kind == "clusters" else 99)]
            points = [(x + rng.randint(0, 5), y + rng.randint(0, 5)) for x, y in rng.choices(centres, k=n)]
            rows = [[round(math.dist(a, b)) for b in points] for a in points]
        else:
            low, high = {"ties": (0, 3), "negative": (-9, 15)}.get(kind, (1, 30))
            rows = [[0 if i == j else rng.randint(low, high) for j in range(n)] for i in range(n)]
            if kind != "asymmetric" and rng.random() < 0.8:
                rows = [[rows[min(i, j)][max(i, j)] for j in range(n)] for i in range(n)]
        if kind == "one-way-node":
            rows[rng.randrange(n)] = [rng.choice([0, rng.randint(0, 30)]) for _ in range(n)]
        if self.chance(0.12, "one-way-pair"):
            i, j = rng.sample(range(n), 2)
            rows[i][j] -= rng.randint(1, 9)
        return rows

    def widened(self, rows: Matrix) -> Matrix:
        """Sometimes makes the numbers too large for the bounds to hold exactly."""
        if not self.chance(0.1, "huge"):
            return rows
        self.is_wide = True
        unit = 10 ** self.rng.choice([6, 9, 11, 13])
        return [[cell * unit + (i * j + i + j) % 3 for j, cell in enumerate(row)] for i, row in enumerate(rows)]

    def text(self, objective: str, maximises: bool) -> str:
        search = ""
        if self.chance(0.3, "annotation"):
            variable = self.rng.choice(["input_order", "first_fail", "dom_w_deg", "largest"])
            value = self.rng.choice(["indomain_min", "indomain_max", "indomain_split", "indomain_median"])
            search = f":: int_search({self.rng.choice(self.searched)}, {variable}, {value}) "
        return "\n".join(
            [
                f"% {' '.join(self.twists)}",
                *(f'include "{name}.mzn";' for name in sorted(self.includes)),
                *self.lines,
                f"var int: goal = {objective};",
                f"solve {search}{'maximize' if maximises else 'minimize'} goal;",
                f'output ["goal = \\(goal);\\n", show({self.decisions})];\n',
            ]
        )


def with_sense(m: Draft, objective: str) -> str:
    if m.chance(0.2, "negated"):
        return m.text(f"-({objective})", maximises=True)
    return m.text(objective, maximises="leg" not in " ".join(m.twists) and m.chance(0.1, "maximised"))
