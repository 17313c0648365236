"""Runs suites on several solvers in one go, checks every answer, and prints the comparison as Markdown."""

import argparse
import csv
import re
import shlex
import sys
from pathlib import Path

import checks
import peers
import process
import report
import rich_suite
import suites
from flattening import SEARCH, flattened
from instance import ROOT, SHARED, Instance
from result import Result, compare

GRACE = 30
RECORDED_RICH_SECONDS = 10


def recorded(peer: str, instance: Instance) -> Result:
    table = SHARED / "peers" / f"{peer}.csv"
    if peer == "rich":
        value = rich_suite.rows(table).get(instance.name, {}).get("peer_value")
        return Result(int(value), seconds=RECORDED_RICH_SECONDS) if value else Result(absence="not recorded")
    with table.open() as file:
        row = next((row for row in csv.DictReader(file) if row["instance"] == instance.name), None)
    return Result(is_proved=row["proved"] == "1", seconds=float(row["seconds"])) if row else Result()


def checked(instance: Instance, finished: process.Finished, seconds: float) -> Result:
    nodes, failures, bound, root = map(finished.statistic, ("nodes", "failures", "objectiveBound", "rootBound"))
    result = Result(None, False, seconds, None, nodes, failures, finished.megabytes, bound, root)
    if "=====UNSATISFIABLE" in finished.output:
        result.fault = "claims that there is no solution"
    elif tours := re.findall(r"^succ = .*?\[(.*?)\]", finished.output, re.MULTILINE):
        try:
            result.value = checks.value_of(instance, [int(word) - instance.first_node for word in tours[-1].split(",")])
            result.is_proved = "==========" in finished.output or instance.kind == "hamiltonian"
        except checks.WrongSolution as wrong:
            result.fault = str(wrong)
    return result


def crashed(finished: process.Finished) -> Result:
    return Result(seconds=finished.seconds, fault=f"exit code {finished.code}: {finished.errors.strip()[-300:]}")


def solve_natively(peer: str, instance: Instance, limit: float, stops_at_first: bool) -> Result:
    command = [sys.executable, str(ROOT / "benchmarks" / "peers.py"), peer, instance.name, str(limit)]
    finished = process.run(command + ["--first"] * stops_at_first, 3 * limit + 2 * GRACE)
    if finished.code > 0:
        return crashed(finished)
    if peers.UNSTATED in finished.output:
        return Result(absence="cannot state it")
    return checked(instance, finished, finished.statistic("solveTime") or limit)


def solve(solver: str, instance: Instance, limit: float, stops_at_first: bool = False) -> Result:
    """`solver` is a name, then perhaps `+search`, then perhaps `@MODEL` for another model, then any flags."""
    first, *flags = shlex.split(solver)
    variant, _, other_model = first.partition("@")
    name = variant.removesuffix("+search")
    if name.startswith("recorded-"):
        return recorded(name.removeprefix("recorded-"), instance)
    is_other_build = "/" in name
    if not is_other_build and name not in ("wcircuit", "gecode"):
        return solve_natively(name, instance, limit, stops_at_first)
    compiler = process.configuration_of(name) if is_other_build else name
    file, flattening = flattened(compiler, instance, Path(other_model) if other_model else None, name != variant)
    build = name if is_other_build else str(process.WCIRCUIT)
    program = ["fzn-gecode", "-time"] if name == "gecode" else [build, "-t"]
    flags += ["-n", "1"] * stops_at_first
    finished = process.run([*program, str(round(1000 * limit)), "-s", *flags, file], limit + GRACE)
    if finished.code and name == "wcircuit":
        return crashed(finished)
    result = checked(instance, finished, finished.seconds)
    result.flattening = flattening
    return result


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "suites",
        nargs="+",
        help="suites, families such as rich:vrptw, instances such as uniform-150-1 or vrptw:solomon/R101.txt, "
        "or patterns in the shared data",
    )
    parser.add_argument("--limit", type=float, default=60, help="seconds for each run")
    parser.add_argument("--first", action="store_true", help="stop each run at its first solution, and time that")
    parser.add_argument(
        "--solver",
        action="append",
        help="'wcircuit [FLAGS]', the path of another build of it, cpsat, gecode, lkh, pyvrp, or recorded-PEER; "
        f"wcircuit+search and gecode+search get the model with {SEARCH}; "
        "may be repeated (default: wcircuit, cpsat and gecode)",
    )
    arguments = parser.parse_args()
    solvers = arguments.solver or ["wcircuit", "cpsat", "gecode"]
    names = [name for suite in arguments.suites for name in suites.names(suite)]
    process.install_wcircuit()
    report.heading(["instance", *solvers])
    table, families = [], []
    for name in names:
        instance = suites.load(name)
        results = [solve(solver, instance, arguments.limit, arguments.first) for solver in solvers]
        compare(instance, results)
        report.row([name, *map(report.cell, results)])
        table.append(results)
        families.append(instance.kind)
    columns = [list(column) for column in zip(*table, strict=True)]
    report.summarise(solvers, columns, arguments.limit, arguments.first)
    report.summarise_quality(solvers, columns, families)
    return int(any(result.fault for results in table for result in results))


if __name__ == "__main__":
    sys.exit(main())
