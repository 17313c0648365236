"""The optimum of a problem, from all routes and all ways to share out the customers."""

import itertools
import math

from .faults import Fault
from .problems import ODD_PAIR, Goal, Problem

STATED_FAULTS = {Fault.SKIPPED_CUSTOMER, Fault.ODD_LEG, Fault.ODD_VEHICLE}
"""The faults whose meaning is the same in every encoding, and is stated here."""
ODD_LEG_NUMBER = 1
"""Leg 0 leaves the depot."""

Legs = list[tuple[int, int]]


def time_of_return(problem: Problem, legs: Legs) -> float:
    time = problem.early[0]
    for i, j in legs:
        time = max(problem.early[j], time + problem.service[i] + problem.travel[i][j])
        if time > problem.late[j]:
            return math.inf
    return time


def route_value(problem: Problem, vehicle: int, stops: tuple[int, ...], fault: Fault | None) -> float:
    legs = list(itertools.pairwise([0, *stops, 0]))
    time = time_of_return(problem, legs) if problem.kind.has_windows else 0
    if time == math.inf or not problem.missing_arcs.isdisjoint(legs):
        return math.inf
    if problem.kind.goal is Goal.RETURN:
        return time
    total = 0
    for number, (i, j) in enumerate(legs):
        is_odd = (fault is Fault.ODD_VEHICLE and vehicle == 0) or (fault is Fault.ODD_LEG and number == ODD_LEG_NUMBER)
        total += problem.other_cost[i][j] if is_odd else problem.cost[i][j]
    return total


def best_route(problem: Problem, vehicle: int, customers: tuple[int, ...], fault: Fault | None) -> float:
    if problem.uses_all_vehicles and not customers:
        return math.inf
    if problem.kind.is_fleet and sum(problem.demand[i] for i in customers) > problem.capacities[vehicle]:
        return math.inf
    return min(route_value(problem, vehicle, stops, fault) for stops in itertools.permutations(customers))


def best_plan(problem: Problem, customers: list[int], fault: Fault | None) -> float:
    known, best = {}, math.inf
    for owners in itertools.product(range(problem.vehicles), repeat=len(customers)):
        values = []
        for vehicle in range(problem.vehicles):
            share = tuple(i for i, owner in zip(customers, owners, strict=True) if owner == vehicle)
            if (vehicle, share) not in known:
                known[vehicle, share] = best_route(problem, vehicle, share, fault)
            values.append(known[vehicle, share])
        best = min(best, max(values) if problem.kind.goal is Goal.LONGEST else sum(values))
    return best


def optimum(problem: Problem, fault: Fault | None = None) -> int | None:
    """None if there is no solution."""
    customers = list(range(1, problem.size))
    best = best_plan(problem, customers, fault)
    if fault is Fault.SKIPPED_CUSTOMER:
        best = min(best, best_plan(problem, [i for i in customers if i != ODD_PAIR[0]], fault))
    return None if best == math.inf else int(best)
