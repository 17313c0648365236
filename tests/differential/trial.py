"""Solves one compiled model in many ways, and looks for claims that contradict each other."""

import functools
import random
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from running import wcircuit

from .runs import Run, execute

LIMIT_MS = 500
MAX_LISTED = 400
ORACLE = ["--no-recognition", "--bound", "none", "--strict-search", "-f"]


@functools.cache
def values_of(flag: str) -> list[str]:
    """What `--help` offers, so that a new method is drawn without being listed here."""
    offered = re.findall(rf"{flag} <.*?possible values: (.*?)\]", wcircuit("--help").stdout, re.DOTALL)[0]
    return [value for value in offered.split(", ") if value not in ("auto", "none")]


def random_flags(rng: random.Random) -> list[str]:
    flags = ["--strict-search", "--bound", ",".join(rng.sample(values_of("--bound"), rng.randint(1, 3)))]
    options = [
        ["--filter", ",".join(rng.sample(values_of("--filter"), rng.randint(1, 4)))],
        ["--cuts", ",".join(rng.sample(values_of("--cuts"), rng.randint(1, 4)))],
        ["--branching", rng.choice(values_of("--branching"))],
        ["--cost-reasons", rng.choice(["arcs", "decisions"])],
        ["--cost-filtering", "fixpoint"],
        ["--sparsify", "30"],
        ["-p", "2"],
    ]
    return flags + [flag for option in options if rng.random() < 0.3 for flag in option]


class Trial:
    """All the runs on one compiled model."""

    def __init__(self, seed: int, executable: str, flat: Path, tally: Counter[str]) -> None:
        self.rng = random.Random(seed)
        self.executable = executable
        self.flat = flat
        self.tally = tally
        self.faults: list[str] = []
        self.body, _, self.solve_item = flat.read_text().rpartition("solve ")
        self.sign = -1 if "maximize" in self.solve_item else 1

    def run(self, stage: str, flags: Sequence[str]) -> Run:
        command = [self.executable, "-s", "-t", str(LIMIT_MS), *flags, str(self.flat)]
        run = execute(f"{stage} [{' '.join(flags)}]", command, self.sign)
        self.tally["runs"] += 1
        if run.error:
            self.faults.append(f"{run.label}: {run.error}")
        return run

    def limit_objective(self, limit: int, keeps_objective: bool) -> None:
        annotations, _, goal = re.split(r"(minimize|maximize) ", self.solve_item.strip().rstrip(";"))
        sides = f"{goal}, {limit}" if self.sign == 1 else f"{-limit}, {goal}"
        item = self.solve_item if keeps_objective else f"{annotations}satisfy;\n"
        self.flat.write_text(f"{self.body}constraint int_le({sides});\nsolve {item}")

    def judge(self, runs: Sequence[Run], best: int | None) -> None:
        """`best` is the objective of a solution that is known to exist, if one is."""
        if best is None:
            return
        for run in runs:
            if run.is_complete and not run.solutions:
                claim = "unsatisfiable"
            elif run.is_complete and run.best is not None and run.best > best:
                claim = f"optimum {self.sign * run.best}"
            elif any(bound > best for bound in run.bounds):
                claim = f"bound {self.sign * max(run.bounds)}"
            else:
                continue
            self.faults.append(f"{run.label}: {claim}, but {self.sign * best} is reached")

    def optimise(self) -> tuple[Run, int | None]:
        """Returns the oracle's run, and the best objective of any run."""
        ways = [ORACLE, [], ["-f"], ["-p", "2"], ["--strict-search"], ["-f", "-n", "1"], random_flags(self.rng)]
        ways.append(["--strict-search", "-f", "--bound", "ng-route,subsets,lp"])
        # Only a weak search lasts long enough for the threads to split it and to share clauses.
        ways += [[*ORACLE, "-p", "2"]] * (self.rng.random() < 0.3)
        runs = [self.run("as it is", flags) for flags in ways]
        best = min((run.best for run in runs if run.best is not None), default=None)
        self.judge(runs, best)
        self.tally["oracle finished"] += runs[0].is_complete
        self.tally["without a solution"] += best is None
        return runs[0], best

    def meet_limit(self, best: int) -> None:
        self.limit_objective(best, keeps_objective=True)
        ways = [["--strict-search", "-f"], ["--strict-search", "-f", "--bound", "ng-route"], random_flags(self.rng)]
        self.judge([self.run(f"limited to {self.sign * best}", flags) for flags in ways], best)
        self.limit_objective(best, keeps_objective=False)
        ways = [["-f"], ["--strict-search", "-f", "--bound", "ng-route,lp"]]
        self.judge([self.run(f"satisfying {self.sign * best}", flags) for flags in ways], best)

    def list_solutions(self, limit: int) -> None:
        self.limit_objective(limit, keeps_objective=False)
        stage, listing = f"listing to {self.sign * limit}", ["-n", str(MAX_LISTED)]
        runs = [self.run(stage, [*listing, "-f"])]
        if runs[0].is_complete:
            ways = [ORACLE, ["-p", "2"], random_flags(self.rng)]
            runs += [self.run(stage, [*listing, *flags]) for flags in ways]
            self.tally["listings"] += runs[1].is_complete
        known = {solution for run in runs for solution in run.solutions}
        for run in runs:
            if len(set(run.solutions)) < len(run.solutions):
                self.faults.append(f"{run.label}: a solution is repeated")
            if run.is_complete and set(run.solutions) != known:
                self.faults.append(f"{run.label}: {len(set(run.solutions))} solutions of at least {len(known)}")
