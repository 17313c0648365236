"""Checks a solution from its successors alone. The checks share no code with any solver, or with a peer's model."""

from collections.abc import Callable

from checks import fleets, tours, unseen
from checks.routes import WrongSolution, require
from instance import Data, Instance

__all__ = ["WrongSolution", "value_of"]

CHECKS: dict[str, Callable[[Data, list[int]], int]] = {
    "tsp": tours.tour,
    "tsptw": tours.tour,
    "side_constraints": tours.tour,
    **{check.__name__: check for check in (*tours.CHECKS, *fleets.CHECKS, *unseen.CHECKS)},
}


def value_of(instance: Instance, succ: list[int]) -> int:
    """The objective of successors counted from 0. Where they leave times or loads open, it is that of the best ones."""
    require(sorted(succ) == list(range(len(succ))), "the successors are no permutation")
    return CHECKS[instance.kind](instance.data, succ)
