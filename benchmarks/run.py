"""Runs suites on several solvers in one go, checks every answer, and prints the comparison as Markdown."""

import argparse
import csv
import hashlib
import json
import math
import re
import shlex
import statistics
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import process
import suites
from instance import CACHE, ROOT, SHARED, Instance, WrongSolution

FLOOR = 0.1
"""Times below this count as this in a geometric mean."""
GRACE = 30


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


def flattened(solver: str, instance: Instance, model: Path) -> tuple[Path, float]:
    """The FlatZinc file, and how long the compiler took. Both are kept for later runs."""
    dzn, library = instance.as_dzn(), sorted((ROOT / "mznlib").rglob("*.mzn"))
    key = hashlib.sha256("".join([solver, dzn, *(path.read_text() for path in [model, *library])]).encode())
    stem = CACHE / key.hexdigest()[:20]
    target, record, data = (stem.with_suffix(suffix) for suffix in (".fzn", ".json", ".dzn"))
    if not record.exists():
        data.write_text(dzn)
        finished = process.flatten(solver, [model, data], target)
        data.unlink()
        if finished.code:
            raise SystemExit(f"cannot flatten {instance.name}: {finished.errors}")
        record.write_text(json.dumps(finished.seconds))
    return target, float(json.loads(record.read_text()))


def recorded(peer: str, instance: Instance) -> Result:
    with (SHARED / "peers" / f"{peer}.csv").open() as file:
        row = next((row for row in csv.DictReader(file) if row["instance"] == instance.name), None)
    return Result(is_proved=row["proved"] == "1", seconds=float(row["seconds"])) if row else Result()


def solve(solver: str, instance: Instance, limit: float) -> Result:
    """`solver` is a name, then perhaps `@MODEL` for another model of the same data, then any flags."""
    first, *flags = shlex.split(solver)
    name, _, other_model = first.partition("@")
    if name.startswith("recorded-"):
        return recorded(name.removeprefix("recorded-"), instance)
    flattening, milliseconds = None, str(round(1000 * limit))
    is_other_build = "/" in name
    if is_other_build or name in ("wcircuit", "gecode"):
        compiler = process.configuration_of(name) if is_other_build else name
        file, flattening = flattened(compiler, instance, Path(other_model) if other_model else instance.model)
        build = name if is_other_build else str(process.WCIRCUIT)
        program = ["fzn-gecode", "-time"] if name == "gecode" else [build, "-t"]
        finished = process.run([*program, milliseconds, "-s", *flags, file], limit + GRACE)
        seconds = finished.seconds
    else:
        script = ROOT / "benchmarks" / "peers.py"
        finished = process.run([sys.executable, script, name, instance.name, str(limit)], 3 * limit + 2 * GRACE)
        seconds = finished.statistic("solveTime") or limit
    nodes, failures, bound, root = map(finished.statistic, ("nodes", "failures", "objectiveBound", "rootBound"))
    result = Result(None, False, seconds, flattening, nodes, failures, finished.megabytes, bound, root)
    if finished.code and name == "wcircuit":
        result.fault = f"exit code {finished.code}: {finished.errors.strip()[-300:]}"
    elif "=====UNSATISFIABLE" in finished.output:
        result.fault = "claims that there is no solution"
    elif tours := re.findall(r"^succ = .*?\[(.*?)\]", finished.output, re.MULTILINE):
        try:
            result.value = instance.value_of([int(word) - 1 for word in tours[-1].split(",")])
            result.is_proved = "==========" in finished.output or instance.kind == "hamiltonian"
        except WrongSolution as wrong:
            result.fault = str(wrong)
    return result


def cross_check(instance: Instance, results: list[Result]) -> float | None:
    """Marks the claims that a listed value or another solver refutes, and returns the best value known."""
    sign, listed = -1 if instance.maximises else 1, instance.best_known
    found = [sign * result.value for result in results if result.value is not None]
    ceiling = min([*found, *([] if listed is None else [listed + instance.tolerance])], default=math.inf)
    for result in results:
        claim = result.value if result.is_proved else result.bound
        if claim is not None and sign * claim > ceiling:
            result.fault = f"claims that nothing is better than {claim:g}"
        if (
            listed is not None
            and instance.is_optimum_known
            and (result.value or math.inf) < listed - instance.tolerance
        ):
            result.fault = f"is below the known optimum of {listed:g}"
    return listed if listed is not None else sign * min(found) if found else None


def mean(values: Iterable[float | None], digits: int = 2) -> str:
    present = [value for value in values if value is not None]
    return f"{statistics.fmean(present):.{digits}f}" if present else ""


def gap(value: float | None, best: float | None) -> float | None:
    return None if value is None or not best else 100 * abs(value - best) / abs(best)


def cell(result: Result, best: float | None) -> str:
    state = "proved" if result.is_proved else "open" if result.value is None else f"{result.value:.0f}"
    parts = [f"{state} {result.seconds:.2f} s"]
    figures = [
        (result.nodes, "{:.0f} nodes"),
        (result.megabytes, "{:.0f} MB"),
        (result.flattening, "flat {:.1f} s"),
        (gap(result.root_bound, best), "root gap {:.2f}%"),
        (None if result.is_proved else gap(result.value, best), "off {:.2f}%"),
    ]
    parts += [form.format(figure) for figure, form in figures if figure is not None]
    return ", ".join(parts) + (f" WRONG: {result.fault}" if result.fault else "")


def row(cells: Iterable[str]) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def summarise(solvers: list[str], table: list[list[Result]], bests: list[float | None], limit: float) -> None:
    headings = ["solver", "proved", "solved", "seconds (geometric mean)", "times the first", "mean nodes"]
    headings += ["mean failures", "peak MB", "mean % off", "worst % off", "mean root gap %", "mean final gap %"]
    print()
    row(headings)
    row(["---"] * len(headings))
    first = None
    for solver, results in zip(solvers, zip(*table, strict=True), strict=True):
        seconds = statistics.geometric_mean(
            max(FLOOR, min(r.seconds, limit) if r.is_proved else limit) for r in results
        )
        first = first or seconds
        pairs = list(zip(results, bests, strict=True))
        offs = [gap(result.value, best) for result, best in pairs]
        counts = [sum(r.is_proved for r in results), sum(r.value is not None or r.is_proved for r in results)]
        cells = [solver, *(f"{count}/{len(results)}" for count in counts), f"{seconds:.3f}", f"{seconds / first:.1f}"]
        cells += [mean((r.nodes for r in results), 0), mean((r.failures for r in results), 0)]
        cells += [f"{max(r.megabytes or 0 for r in results):.0f}", mean(offs), f"{max(off or 0 for off in offs):.2f}"]
        cells += [mean(gap(r.root_bound, best) for r, best in pairs), mean(gap(r.bound, best) for r, best in pairs)]
        row(cells)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="+", help="suite names, generated instances, or patterns in the shared data")
    parser.add_argument("--limit", type=float, default=60, help="seconds for each run")
    parser.add_argument(
        "--solver",
        action="append",
        help="'wcircuit [FLAGS]', the path of another build of it, cpsat, gecode, lkh, pyvrp, or recorded-PEER; "
        "may be repeated (default: wcircuit, cpsat and gecode)",
    )
    arguments = parser.parse_args()
    solvers = arguments.solver or ["wcircuit", "cpsat", "gecode"]
    names = [name for suite in arguments.suites for name in suites.names(suite)]
    process.install_wcircuit()
    row(["instance", *solvers])
    row(["---"] * (1 + len(solvers)))
    table, bests = [], []
    for name in names:
        instance = suites.load(name)
        table.append([solve(solver, instance, arguments.limit) for solver in solvers])
        bests.append(cross_check(instance, table[-1]))
        row([name, *(cell(result, bests[-1]) for result in table[-1])])
    summarise(solvers, table, bests, arguments.limit)
    return int(any(result.fault for results in table for result in results))


if __name__ == "__main__":
    sys.exit(main())
