"""Solves one seed's model, and compares the answers and the structure found with what is known."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from compilers import CompileError, Compiler, execute
from running import COMPLETE, UNSATISFIABLE, WCIRCUIT, gecode, solutions, statistic

from .models import Model, Part, generate

LIMIT_MS = 10_000
MAX_LISTED = 2000
WAYS = [[], ["--heuristics", "none"]]


def parts_found(log: str) -> set[Part]:
    """Reads the line of `-v` that tells what was recognised."""
    phrases = {
        Part.COST: ["a cost to optimise"],
        Part.WINDOWS: ["a time, load or position", "resource"],
        Part.RETURN: ["a finishing time to minimise"],
        Part.FLEET: ["depot copies"],
        Part.CAPACITY: ["a capacity of"],
        Part.LONGEST: ["the longest route to minimise"],
    }
    told = " ".join(re.findall(r"^%.* s +recognised (.*)", log, re.MULTILINE))
    return {part for part, options in phrases.items() if any(phrase in told for phrase in options)}


@dataclass
class Verdict:
    seed: int
    model: Model
    errors: list[str] = field(default_factory=list)
    missed: set[Part] | None = None
    """None unless the model should be recognised. One without solutions need not: the compiler may refute it."""
    fault_matters: bool = False

    def __str__(self) -> str:
        lines = [f"seed {self.seed}: {'; '.join(self.model.choices)}", *(f"WRONG: {error}" for error in self.errors)]
        if self.missed:
            lines.append(f"not recognised: {', '.join(sorted(part.value for part in self.missed))}")
        return "\n  ".join(lines)


def optimum_by_gecode(model: Model, compiler: Compiler) -> int | None:
    file = compiler.save("gecode.mzn", model.text_for_gecode)
    output = gecode("--output-mode", "dzn", "--output-objective", "-t", 3 * LIMIT_MS, file).stdout
    if UNSATISFIABLE in output:
        return None
    if COMPLETE not in output:
        raise CompileError("Gecode did not finish, so the right answer is unknown")
    return model.sign * int(re.findall(r"_objective = (-?\d+)", output)[-1])


def solve(flat: Path, *flags: object):
    return execute(WCIRCUIT, "-t", LIMIT_MS, *flags, flat)


def check_optimum(verdict: Verdict, flat: Path, optimum: int | None) -> None:
    model = verdict.model
    for flags in WAYS:
        done = solve(flat, "-s", "-v", *flags)
        value = model.sign * round(statistic(done, "objective")) if solutions(done) else None
        if COMPLETE not in done.stdout and UNSATISFIABLE not in done.stdout:
            verdict.errors.append(f"with flags {flags}, {value} is not proved; the optimum is {optimum}")
        elif value != optimum:
            verdict.errors.append(f"with flags {flags}, the optimum is {value} and not {optimum}")
        if not flags and not model.fault and optimum is not None:
            verdict.missed = model.structure - parts_found(done.stderr)


def check_listing(verdict: Verdict, flat: Path, optimum: int | None) -> None:
    runs = [solve(flat, "-a", "-n", MAX_LISTED, *flags) for flags in ([], ["--no-recognition"])]
    found, plain = (solutions(done) for done in runs)
    if bool(found) != (optimum is not None and optimum <= verdict.model.limit):
        verdict.errors.append(f"{len(found)} solutions are listed, but the optimum is {optimum}")
    if len(found) == len(plain) == MAX_LISTED:
        return
    if not all(COMPLETE in done.stdout or UNSATISFIABLE in done.stdout for done in runs):
        verdict.errors.append(f"a listing is unfinished: {len(found)} solutions, and {len(plain)} without recognition")
    elif sorted(found) != sorted(plain):
        verdict.errors.append(f"the {len(found)} solutions are not the {len(plain)} found without recognition")


def judge(seed: int, compiler: Compiler) -> Verdict:
    model = generate(seed)
    verdict = Verdict(seed, model)
    try:
        optimum = optimum_by_gecode(model, compiler) if model.needs_gecode else model.optimum
        verdict.fault_matters = optimum != model.optimum_without_fault
        flat = compiler.save("respelled.fzn", compiler.flatten(model.text)[0])
        check = check_optimum if model.limit is None else check_listing
        check(verdict, flat, optimum)
    except CompileError as error:
        verdict.errors.append(str(error))
    return verdict


def recognised(verdicts: list[Verdict]) -> tuple[int, int]:
    """How many models were recognised in full, and how many should be."""
    misses = [verdict.missed for verdict in verdicts if verdict.missed is not None]
    return misses.count(set()), len(misses)
