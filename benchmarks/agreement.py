"""Tests that a model, its check and PyVRP's statement of it mean the same.

Gecode is given PyVRP's successors as data, and must find the objective that the check finds.
"""

import argparse
import re
import sys
import tempfile
from pathlib import Path

import checks
import peers
import process
import report
import suites
from instance import Instance
from result import Unstated

PATIENCE = 60


def objective_in_model(instance: Instance, succ: list[int]) -> int | None:
    """The best objective that the model has with these successors, counted from 0."""
    first = instance.first_node
    given = f"succ = array1d({first}..{first + len(succ) - 1}, {[node + first for node in succ]});\n"
    with tempfile.TemporaryDirectory() as folder:
        data = Path(folder, "solution.dzn")
        data.write_text(instance.as_dzn() + given)
        command = ["minizinc", "--solver", "gecode", "-G", "std", "--output-mode", "dzn", "--output-objective"]
        output = process.run([*command, instance.model, data], PATIENCE).output
    values = re.findall(r"^_objective = (-?\d+);", output, re.MULTILINE)
    return int(values[-1]) if values else None


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="+", help="as for run.py")
    parser.add_argument("--limit", type=float, default=1, help="seconds for PyVRP")
    arguments = parser.parse_args()
    report.heading(["instance", "check", "model"])
    all_agree = True
    for name in [name for suite in arguments.suites for name in suites.names(suite)]:
        instance = suites.load(name)
        try:
            succ, _, _ = peers.pyvrp(instance, arguments.limit, stops_at_first=False)
        except Unstated:
            continue
        values = [checks.value_of(instance, succ), objective_in_model(instance, succ)] if succ else [None, None]
        agree = succ is not None and values[0] == values[1]
        report.row([name, str(values[0]), f"{values[1]}{'' if agree else ' WRONG' if succ else ', unsolved'}"])
        all_agree &= agree
    return int(not all_agree)


if __name__ == "__main__":
    sys.exit(main())
