"""Reads the public instances in the shared folder, independently of wcircuit's own readers."""

import csv
import functools
import math
import re
from collections.abc import Callable
from decimal import Decimal

import rich_suite
from instance import SHARED, Instance, Matrix

Point = tuple[float, float]
DECIMAL_SCALE = 10_000
SOLOMON_SCALE = 10
LILIM_SCALE = 100
IN_DOUBLE_PRECISION = {"tsp/d657.tsp": 48913}
"""Optima that differ from the listed ones by how half-way distances round (see docs/files.md). LKH finds the same."""


@functools.cache
def listed_values() -> dict[str, dict[str, str]]:
    with (SHARED / "data" / "best-known.csv").open() as file:
        return {row["file"]: row for row in csv.DictReader(file)}


def load(name: str) -> Instance:
    folder = name.partition("/")[0]
    if folder == "lilim":
        return load_lilim(name)
    if folder == "solomon":
        return load_listed(name, "vrptw", SOLOMON_SCALE)
    if folder == "x":
        return load_listed(name, "cvrp", 1)
    text = (SHARED / "data" / name).read_text()
    instance, scale = read_windows(name, text) if folder == "tsptw" else (read_tsplib(name, text), 1)
    listed = listed_values()[name]
    if listed["value"]:
        instance.best_known = IN_DOUBLE_PRECISION.get(name, float(listed["value"])) * scale
        instance.is_optimum_known = listed["status"] == "optimal"
        instance.tolerance = 0 if scale == 1 else 0.011 * scale
    return instance


def load_listed(name: str, kind: str, scale: int) -> Instance:
    """A file whose listed value is exact at the scale of `rich-data`."""
    listed = listed_values()[name]
    value = round(float(listed["value"]) * scale)
    return Instance(name, kind, rich_suite.data_of(kind, name), value, listed["status"] == "optimal")


def load_lilim(name: str) -> Instance:
    """The published distance is in double precision, and the data cuts up to one unit off each leg."""
    data = rich_suite.data_of("pickup_delivery", name)
    with (SHARED / "data" / "lilim" / "vehicles.csv").open() as file:
        listed = next(row for row in csv.DictReader(file) if f"lilim/{row['file']}" == name)
    vehicles = int(listed["vehicles"])
    value = vehicles * data["price"] + round(float(listed["distance"]) * LILIM_SCALE)
    return Instance(name, "pickup_delivery", data, value, tolerance=data["n"] + vehicles)


def read_windows(name: str, text: str) -> tuple[Instance, int]:
    words = re.sub("#.*", "", text).split()
    n, decimals = int(words[0]), [Decimal(word) for word in words[1:]]
    scale = 1 if all(number == int(number) for number in decimals) else DECIMAL_SCALE
    numbers = [round(number * scale) for number in decimals]
    dist = [[0 if i == j else numbers[i * n + j] for j in range(n)] for i in range(n)]
    data = {"n": n, "dist": dist, "early": numbers[n * n :: 2], "late": numbers[n * n + 1 :: 2]}
    return Instance(name, "tsptw", data), scale


def euclidean(a: Point, b: Point) -> float:
    dx, dy = a[0] - b[0], a[1] - b[1]
    return math.sqrt(dx * dx + dy * dy)


def geographic(a: Point, b: Point) -> int:
    lat_a, lon_a, lat_b, lon_b = (3.141592 * (int(x) + 5 * (x - int(x)) / 3) / 180 for x in (*a, *b))
    q1, q2, q3 = math.cos(lon_a - lon_b), math.cos(lat_a - lat_b), math.cos(lat_a + lat_b)
    return int(6378.388 * math.acos(min(1, 0.5 * ((1 + q1) * q2 - (1 - q1) * q3))) + 1)


METRICS: dict[str, Callable[[Point, Point], int]] = {
    "EUC_2D": lambda a, b: int(euclidean(a, b) + 0.5),
    "CEIL_2D": lambda a, b: math.ceil(euclidean(a, b)),
    "ATT": lambda a, b: math.ceil(math.sqrt(((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2) / 10)),
    "GEO": geographic,
}
LAYOUTS: dict[str, Callable[[int, int], bool]] = {
    "FULL_MATRIX": lambda i, j: True,
    "LOWER_ROW": lambda i, j: j < i,
    "LOWER_DIAG_ROW": lambda i, j: j <= i,
    "UPPER_ROW": lambda i, j: j > i,
    "UPPER_DIAG_ROW": lambda i, j: j >= i,
}


def distances(points: list[Point], metric: str = "EUC_2D") -> Matrix:
    measure = METRICS[metric]
    return [[0 if i == j else measure(a, b) for j, b in enumerate(points)] for i, a in enumerate(points)]


def read_tsplib(name: str, text: str) -> Instance:
    fields = dict(re.findall(r"^\s*([A-Z_]+)[ \t]*:[ \t]*(\S+)", text, re.MULTILINE))
    sections = {key: body.split() for key, body in re.findall(r"([A-Z_]+)_SECTION([-+.\deE\s]*\s)", text + " ")}
    n = int(fields["DIMENSION"])
    if "EDGE_DATA" in sections:
        ends = [int(word) for word in sections["EDGE_DATA"][:-1]]
        neighbours: list[set[int]] = [set() for _ in range(n)]
        for a, b in zip(ends[::2], ends[1::2], strict=True):
            neighbours[a - 1].add(b)
            neighbours[b - 1].add(a)
        return Instance(name, "hamiltonian", {"n": n, "neighbours": neighbours})
    if fields["EDGE_WEIGHT_TYPE"] == "EXPLICIT":
        layout = fields["EDGE_WEIGHT_FORMAT"]
        cells = [(i, j) for i in range(n) for j in range(n) if LAYOUTS[layout](i, j)]
        dist = [[0] * n for _ in range(n)]
        for (i, j), word in zip(cells, sections["EDGE_WEIGHT"][-len(cells) :], strict=True):
            if i != j:
                dist[i][j] = int(word)
                dist[j][i] = dist[j][i] if layout == "FULL_MATRIX" else int(word)
    else:
        coordinates = [float(word) for word in sections["NODE_COORD"]]
        dist = distances(list(zip(coordinates[1::3], coordinates[2::3], strict=True)), fields["EDGE_WEIGHT_TYPE"])
    if name.endswith(".sop"):
        pairs = [(j + 1, i + 1) for i in range(n) for j in range(n) if dist[i][j] == -1]
        order = {"pairs": len(pairs), "before": [a for a, _ in pairs], "after": [b for _, b in pairs]}
        return Instance(name, "sop", {"n": n, "dist": [[max(d, 0) for d in row] for row in dist], **order})
    if name.endswith(".vrp"):
        fleet = {
            "vehicles": int(name.removesuffix(".vrp").rsplit("-k")[-1]),
            "capacity": int(fields["CAPACITY"]),
            "demand": [int(word) for word in sections["DEMAND"][1::2]],
        }
        return Instance(name, "cvrp", {"n": n, "dist": dist, **fleet})
    return Instance(name, "tsp", {"n": n, "dist": dist})
