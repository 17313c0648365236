"""Tours with float times and loads, in the ways that students write them. Node 1 is the depot."""

import itertools
from dataclasses import dataclass
from decimal import Decimal
from random import Random

from .reals import NearTie, sign

COORDINATES = """
include "all_different.mzn"; include "circuit.mzn"; include "inverse.mzn";
int: n = {n};
set of int: NODE = 1..n;
array[NODE] of int: x = {x};
array[NODE] of int: y = {y};
array[NODE, NODE] of float: d =
  array2d(NODE, NODE, [{unit} * sqrt(pow(x[i] - x[j], 2) + pow(y[i] - y[j], 2)) | i, j in NODE]);
array[NODE] of float: early = [{unit} * e | e in {early}];
array[NODE] of float: late = [{unit} * e | e in {late}];
"""
CIRCUIT = "array[NODE] of var NODE: succ; constraint circuit(succ); var float: total = sum(i in NODE)(d[i, succ[i]]);"
WINDOWS = "constraint t[1] = early[1] /\\ forall(i in NODE)(early[i] <= t[i] /\\ t[i] <= late[i]);"
TIMES = {
    "waiting": CIRCUIT + "constraint forall(i in NODE)(succ[i] != 1 -> t[i] + d[i, succ[i]] <= t[succ[i]]);",
    "max": CIRCUIT
    + "constraint forall(i in NODE)(succ[i] != 1 -> t[succ[i]] = max(early[succ[i]], t[i] + d[i, succ[i]]));",
    "no waiting": CIRCUIT
    + "constraint forall(i in NODE)(if succ[i] = 1 then true else t[succ[i]] = t[i] + d[i, succ[i]] endif);",
    "pairs": CIRCUIT + "constraint forall(i in NODE, j in 2..n)(succ[i] = j -> t[j] >= t[i] + d[i, j]);",
    "predecessors": CIRCUIT
    + """array[NODE] of var NODE: pred; constraint inverse(succ, pred);
    constraint forall(i in 2..n)(t[i] = max(early[i], t[pred[i]] + d[pred[i], i]));""",
    "big M": """array[NODE] of var NODE: succ; constraint circuit(succ);
    array[NODE, NODE] of var bool: arc = array2d(NODE, NODE, [succ[i] = j | i, j in NODE]);
    var float: total = sum(i, j in NODE)(d[i, j] * arc[i, j]);
    constraint forall(i in NODE, j in 2..n where i != j)(t[j] >= t[i] + d[i, j] - 9 * max(late) * (1 - arc[i, j]));""",
    "sequence": """array[NODE] of var NODE: order; constraint all_different(order) /\\ order[1] = 1;
    var float: total = sum(k in NODE)(d[order[k], order[k mod n + 1]]);
    constraint forall(k in 1..n - 1)(t[order[k + 1]] >= t[order[k]] + d[order[k], order[k + 1]]);""",
}
OBJECTIVES = {
    "total": ("total", lambda tour: tour.total),
    "makespan": ("max(i in NODE)(t[i] + d[i, 1])", lambda tour: tour.makespan),
    "latency": ("total + 0.5 * sum(t)", lambda tour: tour.total + sum(tour.times) / 2),
    "fines": (
        "total + sum(i in NODE)(if t[i] > early[i] then {unit} * 2.5 else 0.0 endif)",
        lambda tour: tour.total + Decimal("2.5") * tour.delays,
    ),
}


@dataclass
class Tour:
    total: Decimal
    times: list
    makespan: Decimal
    delays: int


@dataclass
class Places:
    """The times and distances are in a unit of 1."""

    x: list
    y: list
    early: list
    late: list

    def distance(self, i, j):
        return Decimal((self.x[i] - self.x[j]) ** 2 + (self.y[i] - self.y[j]) ** 2).sqrt()

    def tour(self, customers, may_wait):
        """Serves each as early as possible. None if that misses a window."""
        times, total, delays = [Decimal(self.early[0])], self.distance(customers[-1], 0), 0
        for i, j in itertools.pairwise([0, *customers]):
            total += self.distance(i, j)
            arrival = times[-1] + self.distance(i, j)
            after_opening = sign(arrival - self.early[j])
            if sign(arrival - self.late[j]) > 0 or (after_opening < 0 and not may_wait):
                return None
            delays += after_opening > 0
            times.append(max(arrival, Decimal(self.early[j])))
        return Tour(total, times, times[-1] + self.distance(customers[-1], 0), delays)

    def model(self, style, objective="total", unit=1.0, bounded=True):
        data = COORDINATES.format(n=len(self.x), unit=unit, **vars(self))
        times = f"array[NODE] of var {'min(early)..max(late)' if bounded else 'float'}: t;"
        goal = f"var float: goal = {OBJECTIVES[objective][0].format(unit=unit)}; solve minimize goal;"
        return "\n".join([data, times, WINDOWS, TIMES[style], goal])


def places(rng: Random, n, side, waits=True):
    """On a small square many distances are whole or equal, and arrivals meet the ends of the windows."""
    x, y = ([rng.randint(0, side) for _ in range(n)] for _ in "xy")
    start = rng.choice([0, 0, -7])
    early = [start] + [start + rng.randint(0, n * side // 3) * (waits or rng.random() < 0.2) for _ in range(n - 1)]
    late = [start + 2 * n * side] + [opening + rng.randint(side // 2, n * side // 2 + 2) for opening in early[1:]]
    return Places(x, y, early, late)


def timed_tour(seed):
    """A model, its optimum or None, and the unit of that."""
    rng = Random(seed)
    style = list(TIMES)[seed % len(TIMES)]
    while True:
        objective, may_wait = rng.choice(list(OBJECTIVES)), style != "no waiting"
        drawn = places(rng, rng.randint(3, 6), rng.choice([2, 4, 30]), may_wait)
        try:
            tours = [drawn.tour(order, may_wait) for order in itertools.permutations(range(1, len(drawn.x)))]
        except NearTie:
            continue
        optimum = min((OBJECTIVES[objective][1](tour) for tour in tours if tour), default=None)
        unit = rng.choice([1.0, 1.0, 0.1, 1e-7, 1e9])
        return drawn.model(style, objective, unit, bounded=rng.random() < 0.7), optimum, unit
