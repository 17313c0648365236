"""Small routing problems, apart from any model of them. Place 0 is the depot."""

import itertools
import math
import random
from dataclasses import dataclass, field
from enum import Enum

Matrix = list[list[int]]
HUGE = 100_000_000
ODD_PAIR = (1, 2)
"""The customers at which a near miss has its fault."""


class Goal(Enum):
    COST = "cost"
    RETURN = "time of return"
    LONGEST = "longest route"


@dataclass(frozen=True)
class Kind:
    name: str
    goal: Goal = Goal.COST
    has_windows: bool = False
    is_fleet: bool = False
    is_mixed: bool = False
    """Whether the capacities differ."""


TOUR = Kind("tour")
TIMED_TOUR = Kind("tour with windows", has_windows=True)
EARLY_RETURN = Kind("tour with windows, for the time of return", Goal.RETURN, has_windows=True)
FLEET = Kind("fleet", is_fleet=True)
MIXED_FLEET = Kind("unequal fleet", is_fleet=True, is_mixed=True)
FAIR_FLEET = Kind("fleet, for the longest route", Goal.LONGEST, is_fleet=True)
FAIR_MIXED_FLEET = Kind("unequal fleet, for the longest route", Goal.LONGEST, is_fleet=True, is_mixed=True)
TIMED_FLEET = Kind("fleet with windows", has_windows=True, is_fleet=True)
TOURS = [TOUR, TIMED_TOUR, EARLY_RETURN]
FLEETS = [FLEET, MIXED_FLEET, FAIR_FLEET, FAIR_MIXED_FLEET, TIMED_FLEET]


@dataclass
class Problem:
    """Vehicles leave when the depot opens, may wait, and must start each service within its window."""

    kind: Kind
    cost: Matrix
    travel: Matrix
    other_cost: Matrix
    """What a near miss charges one vehicle, or for one leg."""
    service: list[int]
    early: list[int] = field(default_factory=list)
    late: list[int] = field(default_factory=list)
    demand: list[int] = field(default_factory=list)
    capacities: list[int] = field(default_factory=list)
    missing_arcs: set[tuple[int, int]] = field(default_factory=set)
    uses_all_vehicles: bool = False

    @property
    def size(self) -> int:
        return len(self.cost)

    @property
    def vehicles(self) -> int:
        return len(self.capacities) or 1

    @property
    def is_reversible(self) -> bool:
        """Whether each solution is as good backwards."""
        is_symmetric = all(self.cost[i][j] == self.cost[j][i] for i, j in arcs_among(self.size))
        return is_symmetric and not self.kind.has_windows and not self.missing_arcs

    @property
    def cost_limit(self) -> int:
        """No solution, and no part of one, costs more than this or less than its negative."""
        dearest = max(abs(cost) for row in self.cost + self.other_cost for cost in row)
        return dearest * (self.size + self.vehicles)


def arcs_among(size: int) -> list[tuple[int, int]]:
    return list(itertools.permutations(range(size), 2))


def draw_matrix(rng: random.Random, size: int, shape: str) -> Matrix:
    points = [(rng.randint(0, 25), rng.randint(0, 25)) for _ in range(size)]
    matrix = [[0] * size for _ in range(size)]
    for i, j in arcs_among(size):
        if shape == "Euclidean":
            matrix[i][j] = 1 + round(math.dist(points[i], points[j]))
        elif shape == "symmetric" and j < i:
            matrix[i][j] = matrix[j][i]
        else:
            matrix[i][j] = rng.randint(4, 7) if shape == "tied" else rng.randint(1, 30)
    return matrix


def rescaled(matrix: Matrix, scale: str) -> Matrix:
    factor, shift = {"small": (1, 0), "negative": (1, -12), "huge": (HUGE, 1)}[scale]
    return [[cost and factor * cost + shift for cost in row] for row in matrix]


def draw_problem(rng: random.Random, kind: Kind, size: int, shape: str, scale: str, has_bait: bool) -> Problem:
    """The bait makes the odd pair cheap, so that a fault there tends to change the optimum."""
    travel = draw_matrix(rng, size, shape)
    if has_bait:
        for i, j in itertools.permutations(ODD_PAIR):
            travel[i][j] = 1
    problem = Problem(kind, rescaled(travel, scale), travel, draw_matrix(rng, size, shape), [0] * size)
    if kind.is_fleet:
        add_capacities(rng, problem)
    if kind.has_windows:
        add_windows(rng, problem)
    return problem


def add_capacities(rng: random.Random, problem: Problem) -> None:
    """No vehicle can carry everything."""
    vehicles = rng.choice([2, 2, 3])
    problem.demand = [0] + [rng.randint(1, 9) for _ in range(problem.size - 1)]
    total = sum(problem.demand)
    capacity = min(max(*problem.demand, total // vehicles + rng.randint(1, 5)), total - 2)
    problem.capacities = [capacity] * vehicles
    if problem.kind.is_mixed:
        problem.capacities[0] = min(capacity + rng.randint(1, 3), total - 1)
        problem.capacities[-1] = capacity - rng.randint(0, 2)
        rng.shuffle(problem.capacities)


def add_windows(rng: random.Random, problem: Problem) -> None:
    """The windows lie around the times of random routes, so most problems have a solution."""
    if rng.random() < 0.3:
        problem.service = [0] + [rng.randint(1, 5) for _ in range(problem.size - 1)]
    opening, width = rng.choice([0, 0, 7]), rng.choice([15, 25, 40])
    problem.early, problem.late = [opening] * problem.size, [opening] * problem.size
    customers = rng.sample(range(1, problem.size), problem.size - 1)
    for vehicle in range(problem.vehicles):
        time = opening
        for i, j in itertools.pairwise([0, *customers[vehicle :: problem.vehicles], 0]):
            time += problem.service[i] + problem.travel[i][j] + rng.randint(0, 4)
            problem.late[j] = max(problem.late[j], time + rng.randint(-3, width))
            if j != 0:
                problem.early[j] = max(0, min(problem.late[j], time - rng.randint(0, width)))


def thin_out(rng: random.Random, problem: Problem) -> None:
    """Every place keeps an arc in and an arc out."""
    kept = {(i, (i + 1) % problem.size) for i in range(problem.size)} | {ODD_PAIR[::-1]}
    problem.missing_arcs = {arc for arc in arcs_among(problem.size) if arc not in kept and rng.random() < 0.2}
