"""The program by itself: bad input, limits, signals, outputs and registering."""

import os
import re
import resource
import signal
import subprocess
from pathlib import Path

import pytest

from running import COMPLETE, EXAMPLES, PATIENCE, WCIRCUIT, data, minizinc, solutions, statistic, wcircuit, write

HEADER = "TYPE: TSP\nDIMENSION: {}\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n"
BAD = {
    "truncated.fzn": ("var 1..3: x;\nconstraint int_le(x,", 2, "end"),
    "undeclared.fzn": ("var 1..3: x;\nconstraint int_le(x, y);\nsolve satisfy;", 2, "y"),
    "arguments.fzn": ("var 1..3: x;\n\nconstraint int_le(x);\nsolve satisfy;", 3, "argument"),
    "index.fzn": ("array [1..2] of var 1..3: xs;\nconstraint int_lt(xs[1], xs[3]);\nsolve satisfy;", 2, "index 3"),
    "nested_index.fzn": ("array [1..1] of int: a = [1];\nsolve minimize " + "a[" * 100_000, 2, "nest"),
    "nested.fzn": ("var 1..3: x;\nsolve :: " + "a(" * 100_000, 2, "nest"),
    "nested.json": ('{"variables":\n' + "[" * 100_000, 2, ""),
    "wide.fzn": ("array [1..99999999999] of var 1..2: x;\nsolve satisfy;", 1, ""),
    "dimension.tsp": (HEADER.format(3) + "1 0 0\n2 1 1\nEOF\n", 6, "DIMENSION is 3"),
    "truncated.tsp": (HEADER.format(2) + "1 0 0\n2 1", 6, "expected a node and 2 values"),
    "huge.tsp": (HEADER.format(2_000_000_000), 2, "limit"),
    "model.mzn": ("var 1..3: x;", 1, "minizinc --solver wcircuit"),
}


def cap_resources():
    resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))
    resource.setrlimit(resource.RLIMIT_CPU, (20, 20))


@pytest.mark.parametrize("name", BAD)
def test_bad_input_names_the_file_the_line_and_the_cause(name):
    text, line, cause = BAD[name]
    done = wcircuit(write(name, text), code=1, preexec_fn=cap_resources)
    assert done.stdout == ""
    assert cause in done.stderr.split(f"wcircuit: error: {name}:{line}: ")[1]


def test_a_missing_file_and_one_that_is_too_large():
    assert "cannot read absent.tsp" in wcircuit("absent.tsp", code=1).stderr
    with open("large.fzn", "wb") as file:
        file.truncate(3 << 30)
    assert "limit" in wcircuit("large.fzn", code=1, preexec_fn=cap_resources).stderr


@pytest.fixture
def endless():
    """Has solutions at once, and no proof for a very long time."""
    minizinc("-c", EXAMPLES / "cvrp.mzn", data("fleet-150-1"), "--fzn", "endless.fzn", "--no-output-ozn")
    return "endless.fzn"


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_prints_the_best_solution(endless, number):
    child = subprocess.Popen([WCIRCUIT, endless, "-v"], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
    next(line for line in child.stderr if "solution " in line)
    child.send_signal(number)
    output, _ = child.communicate(timeout=PATIENCE)
    assert (child.returncode, output.count("----------"), COMPLETE in output) == (0, 1, False)


def test_the_time_limit_leaves_a_solution_and_a_bound(endless):
    done = wcircuit(endless, "-t", 4000, "-s")
    assert len(solutions(done)) == 1 and COMPLETE not in done.stdout
    assert statistic(done, "objectiveBound") < statistic(done, "objective")


MANY = "var 1..1000000000: x :: output_var;\nsolve satisfy;"


@pytest.mark.parametrize("limit", [["-t", "-1"], ["--time-limit", "-250"], ["--time-limit=-1"]])
def test_a_negative_time_limit_has_expired(limit):
    done = wcircuit(write("a.fzn", MANY), "-a", *limit)
    assert (done.stdout, done.stderr) == ("=====UNKNOWN=====\n", "")


def test_an_expired_limit_still_protects_the_input():
    places = write("places.csv", "precious")
    assert "being read" in wcircuit(places, "-t", -1, "--report", places, "--overwrite", code=1).stderr
    assert Path(places).read_text() == "precious"


@pytest.mark.parametrize("limit", [0, 2**64 - 1])
def test_a_time_limit_of_zero_or_of_ages_is_none(limit):
    assert len(solutions(wcircuit(write("a.fzn", MANY), "-n", 1000, "-t", limit))) == 1000


def use_one_core():
    os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])


@pytest.mark.parametrize(("wanted", "granted"), [(0, 1), (3, 3), (16, 16), (100_000, 16)])
def test_the_threads_granted_on_one_core(wanted, granted):
    model = write("a.fzn", "var 1..50: x :: output_var; solve satisfy;")
    done = wcircuit(model, "-a", "-v", "-p", wanted, preexec_fn=use_one_core)
    assert len(solutions(done)) == 50 and COMPLETE in done.stdout
    assert re.findall(r"searching on (\d+) threads", done.stderr) == ([] if granted == 1 else [str(granted)])


def test_a_closed_pipe_ends_the_run_quietly():
    child = subprocess.Popen([WCIRCUIT, write("a.fzn", MANY), "-a"], stdout=subprocess.PIPE, stderr=subprocess.PIPE)
    child.stdout.readline()
    child.stdout.close()
    assert (child.wait(PATIENCE), child.stderr.read()) == (0, b"")


def test_a_full_disk_is_an_error():
    with open("/dev/full", "w") as full:
        done = subprocess.run([WCIRCUIT, write("a.fzn", MANY), "-a"], stdout=full, stderr=-1, timeout=PATIENCE)
    assert done.returncode == 1 and b"cannot write the output" in done.stderr


@pytest.mark.parametrize("flag", ["--plot", "--report", "--tour"])
def test_no_file_is_replaced_unasked(flag):
    places, mine = write("places.csv", (EXAMPLES / "places.csv").read_text()), Path(write("mine", "precious"))
    assert "--overwrite" in wcircuit(places, flag, mine, code=1).stderr
    assert "being read" in wcircuit(places, flag, places, "--overwrite", code=1).stderr
    assert mine.read_text() == "precious"
    wcircuit(places, flag, mine, "--overwrite")
    assert "proved optimal" in mine.read_text()


def test_outputs_replace_neither_a_model_nor_each_other():
    model = write("mine.mzn", "var 1..2: x;")
    assert "named like a model" in minizinc(model, "--plot", model, "--overwrite", code=1).stderr
    assert Path(model).read_text() == "var 1..2: x;"
    assert "same name" in wcircuit(EXAMPLES / "places.csv", "--tour", "o.txt", "--plot", "./o.txt", code=1).stderr


def test_a_solve_without_a_tour_writes_what_it_can():
    done = wcircuit(EXAMPLES / "deliveries.vrp", "--vehicles", "1", "--tour", "a.tour", "--report", "a.html")
    assert "no solution" in done.stdout and "a.tour was not written" in done.stderr
    assert Path("a.html").exists()


@pytest.mark.parametrize("relation", ["int_eq", "int_le"])
def test_a_product_past_64_bits_is_not_called_unsatisfiable(relation):
    text = (
        f"var int: x; var int: y; constraint {relation}(4000000000, x); constraint int_times(x, x, y); solve satisfy;"
    )
    done = wcircuit(write("big.fzn", text))
    assert "UNKNOWN" in done.stdout and "64 bits" in done.stderr


def test_register_can_be_repeated_and_undone():
    for _ in range(2):
        wcircuit("register", "--dir", "solvers")
    assert Path("solvers/wcircuit.msc").exists()
    write("solvers/wcircuit/mine.mzn", "")
    wcircuit("register", "--dir", "solvers", "--undo")
    assert [path.name for path in Path("solvers").rglob("*")] == ["wcircuit", "mine.mzn"]


def test_register_keeps_a_configuration_that_is_not_its_own():
    write("wcircuit.msc", "{}")
    wcircuit("register", "--dir", ".", code=1)
    assert Path("wcircuit.msc").read_text() == "{}"
