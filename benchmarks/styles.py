"""Runs other ways to write the plain models, each beside the plain model, and prints the comparison as Markdown."""

import argparse
import fnmatch
import functools
import re
import sys
from dataclasses import dataclass, replace
from pathlib import Path

import process
import public
import report
from flattening import flattened
from instance import ROOT, SHARED, Instance
from result import Result, compare
from run import GRACE, crashed

STYLES = SHARED / "models" / "styles"
FACTOR, ALLOWANCE = 3, 1
"""A style keeps up if its proof takes at most FACTOR times as long as the plain model's, plus ALLOWANCE seconds."""


@dataclass(frozen=True)
class Case:
    file: str
    optimum: int | None


WINDOWS_40, WINDOWS_80 = "tsptw/gendreau/n40w160.001.txt", "tsptw/dumas/n80w80.001.txt"
FLEET_22, FLEET_32 = "cvrp/E-n22-k4.vrp", "cvrp/A-n32-k5.vrp"
CASES = {
    "tsp": [Case("tsp/eil51.tsp", 426), Case("tsp/kroA100.tsp", 21282)],
    "tsptw": [Case(WINDOWS_40, 348), Case(WINDOWS_80, 624)],
    "makespan": [Case(WINDOWS_40, 470), Case(WINDOWS_80, None)],
    "cvrp": [Case(FLEET_22, 375), Case(FLEET_32, 784)],
    "minmax": [Case(FLEET_22, 110), Case(FLEET_32, None)],
}
"""By the first word of a style's name. The plain model is that of the data, so it minimises the total cost."""


def last_total(finished: process.Finished) -> float | None:
    """The compiler drops the name `total` where it only stands for another variable."""
    totals = re.findall(r"^total = (\S+);", finished.output, re.MULTILINE)
    return float(totals[-1]) if totals else finished.statistic("objective")


def solve(build: str, instance: Instance, model: Path, limit: float) -> Result:
    """The models print no routes, so only the known optimum can refute an answer."""
    file, flattening = flattened(process.configuration_of(build), instance, model)
    finished = process.run([build, "-t", str(round(1000 * limit)), "-s", file], limit + GRACE)
    if finished.code:
        return crashed(finished)
    result = Result(last_total(finished), "==========" in finished.output, finished.seconds, flattening)
    compare(instance, [result])
    if "=====UNSATISFIABLE" in finished.output:
        result.fault = "claims that there is no solution"
    return result


@functools.cache
def solve_plain(build: str, file: str, limit: float) -> Result:
    instance = public.load(file)
    return solve(build, instance, instance.model, limit)


def solve_style(build: str, style: Path, case: Case, limit: float) -> Result:
    instance = replace(public.load(case.file), best_known=case.optimum, is_optimum_known=case.optimum is not None)
    return solve(build, instance, style, limit)


def keeps_up(styled: Result, plain: Result) -> bool:
    return styled.is_proved and not styled.fault and styled.seconds <= FACTOR * plain.seconds + ALLOWANCE


def cells(case: Case, styled: Result, plain: Result) -> list[str]:
    faults = [" ".join(result.fault.split()) for result in (styled, plain) if result.fault]
    return [
        Path(case.file).stem,
        "none" if styled.value is None else f"{styled.value:.10g}",
        str(case.optimum or ""),
        "yes" if styled.is_proved else "no",
        f"{styled.seconds:.2f} s",
        "" if styled.flattening is None else f"{styled.flattening:.1f} s",
        f"{plain.seconds:.2f} s" + ("" if plain.is_proved else ", open"),
        f"FAULT: {'; '.join(faults)}" if faults else "yes" if keeps_up(styled, plain) else "no",
    ]


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pattern", nargs="?", default="*", help="the styles to run, such as 'cvrp_*'")
    parser.add_argument("--build", type=Path, default=ROOT / "target" / "release" / "wcircuit", help="the program")
    parser.add_argument("--limit", type=float, default=60, help="seconds for each run")
    parser.add_argument("--small", action="store_true", help="run only the smaller instance of each style")
    return parser.parse_args()


def main() -> int:
    options = parse_options()
    if not STYLES.exists():
        print(f"skipped because {STYLES} is absent")
        return 0
    styles = [path for path in sorted(STYLES.glob("*.mzn")) if fnmatch.fnmatch(path.stem, options.pattern)]
    if not styles:
        raise SystemExit(f"no style matches {options.pattern}")
    if not options.build.is_file():
        raise SystemExit(f"there is no program {options.build}")
    build, pairs = str(options.build.resolve()), []
    report.heading(["style", "data", "value", "optimum", "proved", "time", "flattening", "plain model", "keeps up"])
    for style in styles:
        cases = CASES[style.stem.partition("_")[0]]
        for case in cases[:1] if options.small else cases:
            plain = solve_plain(build, case.file, options.limit)
            styled = solve_style(build, style, case, options.limit)
            report.row([style.stem, *cells(case, styled, plain)])
            pairs.append((styled, plain))
    count = sum(keeps_up(*pair) for pair in pairs)
    print(f"\n{count} of {len(pairs)} are proved within {FACTOR} times the plain model's time plus {ALLOWANCE} s.")
    return int(any(result.fault for pair in pairs for result in pair))


if __name__ == "__main__":
    sys.exit(main())
