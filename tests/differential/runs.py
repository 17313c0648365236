"""One solve, and what it claimed."""

import re
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass, field


@dataclass
class Run:
    """What one solve claimed. Objective values and bounds are negated if the model maximises."""

    label: str
    solutions: list[str] = field(default_factory=list)
    best: int | None = None
    bounds: list[int] = field(default_factory=list)
    is_complete: bool = False
    error: str = ""


def execute(label: str, command: Sequence[str], sign: int) -> Run:
    try:
        done = subprocess.run(command, capture_output=True, text=True, timeout=20, check=False)
    except subprocess.TimeoutExpired:
        return Run(label, error="it ignored the time limit")
    if done.returncode != 0 or "=====ERROR=====" in done.stdout:
        return Run(label, error=f"exit code {done.returncode}: {done.stderr.strip()[:300]}")
    blocks = re.sub(r"(?m)^%.*\n", "", done.stdout).split("----------\n")
    values = [sign * int(value) for value in re.findall(r"(?m)(?:^goal = |: objective=)(-?\d+)", done.stdout)]
    bounds = [sign * int(value) for value in re.findall(r": (?:objective|root)Bound=(-?\d+)", done.stdout)]
    is_complete = "==========" in blocks[-1] or "=====UNSATISFIABLE=====" in blocks[-1]
    return Run(label, blocks[:-1], min(values, default=None), bounds, is_complete)
