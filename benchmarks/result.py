"""What one solver did on one instance, and how that compares with the best value known."""

import math
from dataclasses import dataclass

from instance import Instance

Answer = tuple[list[int] | None, bool, dict[str, float]]
"""A peer's successors, whether it proved them optimal, and its statistics."""


class Unstated(Exception):
    """A peer cannot state the problem."""


@dataclass
class Result:
    value: float | None = None
    is_proved: bool = False
    seconds: float = 0
    flattening: float | None = None
    nodes: float | None = None
    failures: float | None = None
    megabytes: float | None = None
    bound: float | None = None
    root_bound: float | None = None
    fault: str | None = None
    absence: str | None = None
    """Why the solver did not take part. Such a result counts nowhere in the summary."""
    best: float | None = None
    """The listed value, or else the best of the run."""
    off: float | None = None
    """By how many percent the value is worse than `best`; negative if it is better."""

    @property
    def is_solved(self) -> bool:
        return self.value is not None or self.is_proved

    def gap(self, bound: float | None) -> float | None:
        return None if bound is None or not self.best else 100 * abs(bound - self.best) / abs(self.best)


def compare(instance: Instance, results: list[Result]) -> None:
    """Marks the claims that a listed value or another solver refutes, and notes how far off each value is."""
    sign, listed = -1 if instance.maximises else 1, instance.best_known
    found = [sign * result.value for result in results if result.value is not None]
    ceiling = min([*found, *([] if listed is None else [sign * listed + instance.tolerance])], default=math.inf)
    best = listed if listed is not None else sign * min(found) if found else None
    for result in results:
        result.best = best
        claim = result.value if result.is_proved else result.bound
        if claim is not None and sign * claim > ceiling:
            result.fault = f"claims that nothing is better than {claim:.10g}"
        if result.value is not None and best:
            excess = sign * result.value - sign * best
            result.off = 100 * excess / abs(best)
            if instance.is_optimum_known and excess < -instance.tolerance:
                result.fault = f"beats the known optimum of {best:.10g}"
