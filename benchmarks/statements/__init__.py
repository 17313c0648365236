"""PyVRP as a peer: each problem that it can state, in its own terms and with its default parameters."""

import time
from typing import Any

import pyvrp
from pyvrp.constants import MAX_VALUE

from instance import Instance
from result import Answer, Unstated
from statements import rich, unseen
from statements.parts import routes_of

STATEMENTS = {statement.__name__: statement for statement in (*rich.STATEMENTS, *unseen.STATEMENTS)}


def search(problem: Any, limit: float, stops_at_first: bool) -> Any:
    """A solution that is infeasible, or takes a forbidden arc, costs at least `MAX_VALUE`."""
    deadline = time.perf_counter() + limit

    def stop(best_cost: int) -> bool:
        return time.perf_counter() >= deadline or (stops_at_first and best_cost < MAX_VALUE)

    return pyvrp.solve(problem, stop, collect_stats=False)


def solve(instance: Instance, limit: float, stops_at_first: bool) -> Answer:
    if instance.kind not in STATEMENTS:
        raise Unstated
    statement = STATEMENTS[instance.kind](instance.data)
    problems = [model.data() for model in statement.models]
    started = time.perf_counter()
    outcomes = [(search(problem, limit / len(problems), stops_at_first), problem) for problem in problems]
    statistics = {"solveTime": time.perf_counter() - started}
    outcome, problem = min(outcomes, key=lambda pair: pair[0].cost())
    if outcome.cost() >= MAX_VALUE or not outcome.best.routes():
        return None, False, statistics
    return statement.successors(routes_of(problem, outcome.best)), False, statistics
