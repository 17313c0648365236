"""Each model in cases/ stands for a kind of fault, and has the right answer on its first line."""

import pytest

from running import (
    COMPLETE,
    ROOT,
    UNSATISFIABLE,
    flatten_latest,
    minizinc,
    needs_shared,
    solutions,
    statistic,
    wcircuit,
    write,
)

CASES = sorted((ROOT / "tests" / "cases").glob("*.mzn"))


def check(case, solve):
    kind, expected = case.read_text().split()[2:4]
    done = solve("-a")
    assert (COMPLETE if (kind, expected) != ("solutions", "0") else UNSATISFIABLE) in done.stdout
    if kind == "solutions":
        assert len(set(solutions(done))) == len(solutions(done)) == int(expected)
    else:
        assert f"%%%mzn-stat: objective={expected}\n" in solve("-s").stdout


@pytest.mark.parametrize("flags", [[], ["-f"], ["-p", "4"]], ids=" ".join)
@pytest.mark.parametrize("case", CASES, ids=lambda case: case.stem)
def test_case(case, flags):
    check(case, lambda flag: minizinc(case, flag, "--non-unique", *flags))


@needs_shared
@pytest.mark.parametrize(("number", "case"), list(enumerate(CASES)), ids=[case.stem for case in CASES])
def test_case_from_the_newest_compiler_as_text_or_json(number, case):
    file = write("model.json" if number % 2 else "model.fzn", flatten_latest(*["--json"] * (number % 2), case).stdout)
    check(case, lambda flag: wcircuit(file, flag))
    check(case, lambda flag: wcircuit(file, flag, "-f"))


GLOBALS = 'include "globals.mzn"; array[1..4] of var 1..4: x; constraint circuit(x) /\\ all_different(x);'


def test_globals_raise_no_warning():
    done = minizinc(write("model.mzn", GLOBALS), "-a")
    assert (len(solutions(done)), done.stderr) == (6, "")


@needs_shared
def test_globals_raise_no_warning_from_the_newest_compiler(tmp_path):
    done = flatten_latest(tmp_path / write("model.mzn", GLOBALS))
    assert done.stderr == ""
    assert statistic(wcircuit(write("model.fzn", done.stdout), "-a", "-s"), "nSolutions") == 6
