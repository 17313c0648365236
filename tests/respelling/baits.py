"""Changes to the data that make a rule, or a fault in it, decide the optimum. Random data seldom does."""

import bisect
from dataclasses import replace

from .brute_force import optimum
from .faults import Fault
from .problems import Problem


def close_depot_early(problem: Problem) -> None:
    """The depot closes as soon as any solution allows."""

    def is_feasible(deadline: int) -> bool:
        return optimum(replace(problem, late=[deadline, *problem.late[1:]])) is not None

    problem.late[0] = bisect.bisect_left(range(problem.late[0]), True, key=is_feasible)


def lay_bait(problem: Problem, fault: Fault | None) -> None:
    if fault is Fault.UNTIMED_RETURN:
        close_depot_early(problem)
        problem.late[0] -= 1
    if fault is Fault.MIDWAY_RETURN:
        for customer in range(1, problem.size):
            problem.cost[0][customer] = problem.cost[customer][0] = 1
