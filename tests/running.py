"""What the end-to-end tests share."""

import os
import re
import subprocess
from pathlib import Path

import pytest

import generated

ROOT = Path(__file__).resolve().parent.parent
EXAMPLES = ROOT / "examples"
SHARED = ROOT.parent / "shared"
WCIRCUIT = Path(os.environ.get("WCIRCUIT", ROOT / "target" / "release" / "wcircuit")).resolve()
COMPLETE, UNSATISFIABLE = "==========", "=====UNSATISFIABLE====="
PATIENCE = 180
"""Seconds after which a run counts as hung."""

needs_shared = pytest.mark.skipif(not SHARED.exists(), reason="skipped because ../shared is absent")


def seeds(count):
    """`count` seeds, times WCIRCUIT_TEST_ROUNDS, from WCIRCUIT_TEST_SEED on."""
    first = int(os.environ.get("WCIRCUIT_TEST_SEED", 0))
    return range(first, first + count * int(os.environ.get("WCIRCUIT_TEST_ROUNDS", 1)))


def run(*command, code=0, **options):
    done = subprocess.run([str(word) for word in command], capture_output=True, text=True, timeout=PATIENCE, **options)
    assert done.returncode == code, done.stderr
    return done


def wcircuit(*arguments, **options):
    return run(WCIRCUIT, *arguments, **options)


def minizinc(*arguments, **options):
    return run("minizinc", "--solver", "wcircuit", *arguments, **options)


def gecode(*arguments):
    return run("minizinc", "--solver", "gecode", "-G", "std", "-I", ROOT / "mznlib" / "portable", *arguments)


def write(name, text):
    Path(name).write_text(text)
    return name


def data(name):
    return write(f"{name}.dzn", generated.load(name).as_dzn())


def solutions(done):
    return [solution.strip() for solution in done.stdout.split("----------\n")[:-1]]


def optimum(done):
    """The last `total`, which must be proved, or None if there is proved to be none."""
    if UNSATISFIABLE in done.stdout:
        return None
    assert COMPLETE in done.stdout, done.stdout
    return int(re.findall(r"^total = (-?\d+)", done.stdout, re.MULTILINE)[-1])


def statistic(done, name):
    return float(re.findall(rf"^%%%mzn-stat: {name}=(\S+)", done.stdout, re.MULTILINE)[-1])


def flatten_latest(*arguments):
    return run("node", SHARED / "tools" / "flatten-latest", ROOT / "mznlib", *arguments, cwd=ROOT / ".tools")
