"""What a model minimises, and its solve item."""

from typing import NamedTuple

from .data import Data
from .draft import Draft
from .phrases import at_most, forall
from .problems import Goal


class Objective(NamedTuple):
    expression: str
    sign: int
    """-1 if the model maximises the negative."""

    def solve_item(self, annotation: str = "") -> str:
        goal = f"minimize {self.expression}" if self.sign == 1 else f"maximize -({self.expression})"
        return f"solve {annotation}{goal};\n"


def cost_range(draft: Draft) -> str:
    problem = draft.problem
    has_gains = any(cost < 0 for row in problem.cost for cost in row)
    # A near miss may drive more legs than a true solution.
    limit = problem.cost_limit * problem.vehicles
    return f"{-limit if has_gains else 0}..{limit}"


def over_routes(data: Data, route_cost: str) -> str:
    """The objective of a fleet, from the cost of vehicle `v`."""
    draft = data.draft
    if draft.vary("route costs", "inline", "variables") == "variables":
        driven = draft.variables("driven", cost_range(draft), data.vehicles)
        draft.require(forall(draft, "v in VEHICLE", f"{driven('v')} = {route_cost}"))
        route_cost = driven("v")
    if data.problem.kind.goal is Goal.COST:
        return f"sum(v in VEHICLE)({route_cost})"
    if draft.pick("longest route", "max", "bound on each") == "max":
        return f"max(v in VEHICLE)({route_cost})"
    draft.declare(f"var {cost_range(draft)}: longest")
    draft.require(forall(draft, "v in VEHICLE", at_most(draft, route_cost, "longest")))
    return "longest"


def state_objective(draft: Draft, expression: str) -> Objective:
    """If the time of return is the goal, the clock's variable takes the place of the cost."""
    if draft.problem.kind.goal is Goal.RETURN:
        expression = "back"
    sign = -1 if draft.vary("direction", "minimize", "minimize", "maximize") == "maximize" else 1
    form = draft.vary("objective", "defined", "expression", "constrained by =", "constrained by >=")
    if form == "expression" or expression.isidentifier():
        return Objective(expression, sign)
    if form == "defined":
        draft.declare(f"var int: total = {expression}")
    else:
        draft.declare(f"var {cost_range(draft)}: total")
        draft.require(f"total {form.split()[-1]} {expression}")
    return Objective("total", sign)
