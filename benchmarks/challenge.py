"""Runs instances of the MiniZinc Challenge archive through `minizinc`, and checks and scores the answers.

Each last solution is fed back to MiniZinc as data, and must be accepted by Gecode with the standard library.
"""

import argparse
import csv
import re
import sys
from dataclasses import dataclass
from pathlib import Path

import process
from instance import CACHE, SHARED
from report import row

FLATTENING_LIMIT = 60


@dataclass
class Answer:
    status: str
    """optimal, solution, unsatisfiable, unknown or error."""
    value: int | None = None
    seconds: float = 0
    solution: str = ""

    @property
    def is_proved(self) -> bool:
        return self.status in ("optimal", "unsatisfiable")

    @property
    def has_solution(self) -> bool:
        return self.status in ("optimal", "solution")


def of_year(folder: Path) -> list[list[Path]]:
    """The smallest instance of each model, by the size of its file."""
    instances = []
    for problem in sorted(path for path in folder.iterdir() if path.is_dir()):
        files = sorted(problem.rglob("*"), key=lambda path: (path.stat().st_size, path))
        models = [path for path in files if path.suffix == ".mzn"]
        data = [path for path in files if path.suffix in (".dzn", ".json")]
        instances.append(models[:1] + data[:1])
    return instances


def compile_model(solver: str, files: list[Path]) -> tuple[Path, str]:
    """The stem of the compiled files, and the compiler's complaint if it had one."""
    stem = CACHE / f"challenge-{process.WCIRCUIT.name}"
    outputs = ["--fzn", f"{stem}.fzn", "--ozn", f"{stem}.ozn", "--output-mode", "dzn", "--output-objective"]
    # Debian's Gecode library lags behind its MiniZinc, and some globals then need the standard decompositions.
    for library in ([], ["-G", "std"]) if solver == "gecode" else ([],):
        finished = process.run(["minizinc", "-c", "--solver", solver, *library, *outputs, *files], FLATTENING_LIMIT)
        if not finished.code:
            return stem, ""
    return stem, finished.errors or "the compiler ran out of time"


def solve(solver: str, flags: list[str], files: list[Path], limit: float) -> tuple[Answer, int]:
    """The answer, and the sense of the objective: 1 to minimise, -1 to maximise, 0 for none."""
    stem, complaint = compile_model(solver, files)
    if complaint:
        return Answer("error", solution=complaint), 0
    goal = Path(f"{stem}.fzn").read_text().rsplit("\nsolve", 1)[-1]
    sense = 1 if " minimize " in goal else -1 if " maximize " in goal else 0
    program = [str(process.WCIRCUIT), "-t"] if solver == "wcircuit" else ["fzn-gecode", "-time"]
    finished = process.run([*program, str(round(1000 * limit)), *flags, f"{stem}.fzn"], limit + 10)
    raw = Path(f"{stem}.out")
    raw.write_text(finished.output)
    shown = process.run(["sh", "-c", 'minizinc --ozn-file "$0" < "$1"', f"{stem}.ozn", raw], FLATTENING_LIMIT)
    solution, found, verdict = shown.output.rpartition("----------")
    if not found:
        status = "unsatisfiable" if "UNSATISFIABLE" in verdict else "error" if finished.code else "unknown"
        return Answer(status, None, finished.seconds, finished.errors), sense
    value = re.search(r"^_objective = (-?\d+);\n", solution, re.MULTILINE)
    status = "optimal" if "==========" in verdict or not sense else "solution"
    data = solution.replace(value[0], "") if value else solution
    return Answer(status, int(value[1]) if value else None, finished.seconds, data), sense


def verdict_on(files: list[Path], text: str, suffix: str, value: int | None) -> str:
    given = CACHE / f"solution-{process.WCIRCUIT.name}.{suffix}"
    given.write_text(text)
    shown = ["--output-mode", "dzn", "--output-objective", "--allow-multiple-assignments", "--time-limit", "20000"]
    command: list[str | Path] = ["minizinc", "--solver", "gecode", "-G", "std", *shown, *files, given]
    output = process.run(command, FLATTENING_LIMIT).output
    values = re.findall(r"^_objective = (-?\d+);", output, re.MULTILINE)
    if "UNSATISFIABLE" in output or (values and "=====" in output and int(values[-1]) != value):
        return "WRONG: MiniZinc rejects the solution"
    return "ok" if "----------" in output else "unchecked"


def feed_back(files: list[Path], answer: Answer) -> str:
    """`ok`, `unchecked` if Gecode cannot tell, or what is wrong."""
    verdict = verdict_on(files, answer.solution, "dzn", answer.value)
    if not verdict.startswith("WRONG"):
        return verdict
    # Data changes what `lb` and `ub` return, and with that the domains that a model declares. Constraints do not.
    constraints = re.sub(r"^(?=\w+ =)", "constraint ", answer.solution, flags=re.MULTILINE)
    return "ok" if verdict_on(files, constraints, "mzn", answer.value) == "ok" else verdict


def refutes(finder: Answer, prover: Answer, sense: int) -> bool:
    is_better = finder.value is not None and prover.value is not None and sense * finder.value < sense * prover.value
    return finder.has_solution and (prover.status == "unsatisfiable" or (prover.status == "optimal" and is_better))


def points(own: Answer, other: Answer, sense: int) -> float:
    """The Challenge's pairwise rule: a point for the better answer, shared by time between equal ones."""

    def rank(answer: Answer) -> tuple[bool, bool, int]:
        return answer.is_proved or answer.has_solution, answer.is_proved, -sense * (answer.value or 0)

    if not rank(own)[0] or rank(own) != rank(other):
        return float(rank(own)[0] and rank(own) > rank(other))
    return other.seconds / (own.seconds + other.seconds) if own.is_proved else 0.5


def recorded(name: str) -> dict[str, Answer]:
    with (SHARED / "peers" / "challenge.csv").open() as file:
        rows = [entry for entry in csv.DictReader(file) if entry["instance"] == name]
    return {
        e["solver"]: Answer(e["status"], int(e["value"]) if e["value"] else None, float(e["seconds"])) for e in rows
    }


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("archive", type=Path, help="a checkout of MiniZinc/mzn-challenge")
    parser.add_argument("years", nargs="*", help="run these against Gecode (default: the shared suite and its peers)")
    parser.add_argument("--limit", type=float, default=30)
    parser.add_argument("--flags", default="-f", help="for wcircuit")
    parser.add_argument("--only", default="", help="a regular expression for the instances to run")
    parser.add_argument("--alone", action="store_true", help="do not run Gecode")
    arguments = parser.parse_args()
    archive = arguments.archive.resolve()
    instances = [files for year in arguments.years for files in of_year(archive / year)]
    if not arguments.years:
        lines = (SHARED / "suites" / "challenge.txt").read_text().splitlines()
        instances = [[archive / name for name in line.split()] for line in lines]
    process.install_wcircuit()
    row(["instance", "wcircuit", "check", "peers"])
    row(["---"] * 4)
    scores: dict[str, list[float]] = {}
    proved, behind, faults, count = 0, 0, 0, 0
    for files in (files for files in instances if re.search(arguments.only, str(files[-1]))):
        name = str(files[-1].relative_to(archive))
        own, sense = solve("wcircuit", arguments.flags.split(), files, arguments.limit)
        peers = {} if arguments.years else recorded(name)
        if arguments.years and not arguments.alone:
            peers["gecode"] = solve("gecode", [], files, arguments.limit)[0]
        check = feed_back(files, own) if own.has_solution else " ".join(own.solution.split())[-200:]
        if any(refutes(own, peer, sense) or refutes(peer, own, sense) for peer in peers.values()):
            check = "WRONG: contradicts a peer"
        for peer, answer in peers.items():
            score = scores.setdefault(peer, [0, 0])
            score[:] = score[0] + points(own, answer, sense), score[1] + points(answer, own, sense)
        behind += any(
            refutes(peer, Answer("optimal" if own.has_solution else "unsatisfiable", own.value), sense)
            for peer in peers.values()
        )
        proved, faults, count = proved + own.is_proved, faults + ("WRONG" in check or own.status == "error"), count + 1
        cells = [f"{a.status} {'' if a.value is None else a.value} {a.seconds:.1f} s" for a in (own, *peers.values())]
        row([name, cells[0], check, "; ".join(f"{peer} {cell}" for peer, cell in zip(peers, cells[1:], strict=True))])
    print(f"\nproved {proved}/{count}; a worse value than some peer on {behind}; {faults} faults")
    for peer, (ours, theirs) in scores.items():
        print(f"score against {peer}: {ours:.1f} to {theirs:.1f}")
    return int(faults > 0)


if __name__ == "__main__":
    sys.exit(main())
