"""What the first release accepted, stored and printed still works.

`stored/1` has format version 1: FlatZinc that release de312df compiled with its library, by MiniZinc 2.6.4 or 2.10,
and the tours and data that it wrote for two routing files. These files are never regenerated.
"""

import re
from pathlib import Path

import pytest

from running import COMPLETE, EXAMPLES, ROOT, data, minizinc, optimum, solutions, statistic, wcircuit, write

STORED = ROOT / "tests" / "stored" / "1"
OPTIMA = {
    "tsp.fzn": 26685,
    "tsptw.fzn": 201,
    "tsptw-2.10.fzn": 201,
    "cvrp.fzn": 129,
    "orienteering.fzn": 44,
    "salesmen.fzn": 122,
    "salesmen-2.10.fzn": 122,
    "bike_sharing.fzn": 91,
    "circuit_search.fzn": 27629,
    "weighted_subcircuit.fzn": 10968,
    "timed_circuit.fzn": 285,
    "globals.fzn": 12,
}
VALUES = {
    "--bound": "auto none lp tree directed bst additive assignment assignment-exact n-path ln-path steiner subsets "
    "ng-route lp,assignment",
    "--filter": "auto none all-different dominators reduced-path positions cutsets order dominators,order",
    "--branching": "auto fractional binary remove-max-rc tree enforce-max-rc remove-max-mc sparse enforce-sparse "
    "last-conflict max-regret max-density mean-density max-density-walks mean-density-walks pesant",
    "--cost-filtering": "none one fixpoint",
    "--cost-reasons": "auto arcs decisions",
    "--sparsify": "15 2.5",
}
OWN_FLAGS = [f"{flag} {value}" for flag, values in VALUES.items() for value in values.split()]
OWN_FLAGS += ["--strict-search", "--no-recognition", "--plot a.svg --overwrite", "--report a.html --overwrite"]
STANDARD_FLAGS = ["-a", "--all-solutions", "-i", "--intermediate", "-n 0", "--num-solutions 0", "-f", "--free-search"]
STANDARD_FLAGS += ["--statistics", "-v", "--verbose", "-p 2", "--parallel 2", "-r 7", "--random-seed 7", "-t 0"]
STANDARD_FLAGS += ["--time-limit 100000"]
STATISTICS = (
    "nodes failures restarts variables propagators propagations peakDepth nogoods nSolutions initTime solveTime "
    "objective objectiveBound rootBound"
)


def proved(name, *flags):
    done = wcircuit(STORED / name, *([] if "--statistics" in flags else ["-s"]), *flags)
    assert COMPLETE in done.stdout
    return statistic(done, "objective")


@pytest.mark.parametrize("name", sorted(path.name for path in STORED.glob("*.fzn")))
def test_stored_flatzinc_has_its_optimum(name):
    assert proved(name) == proved(name, "-f") == proved(name, "--strict-search") == OPTIMA[name]
    assert "unknown" not in wcircuit(STORED / name).stderr


@pytest.mark.parametrize("flags", OWN_FLAGS + STANDARD_FLAGS)
def test_every_flag_and_value(flags):
    for name in ("tsp.fzn", "tsptw.fzn", "salesmen.fzn"):
        assert proved(name, *flags.split()) == OPTIMA[name]


def test_minizinc_passes_on_the_own_flags():
    files = EXAMPLES / "tsp.mzn", data("uniform-7-1")
    flags = "--bound tree --filter order --branching remove-max-rc --cost-filtering fixpoint --cost-reasons arcs"
    flags += " --sparsify 15 --strict-search --plot a.svg --report a.html --overwrite"
    assert optimum(minizinc(*files, *flags.split())) == OPTIMA["tsp.fzn"]
    assert optimum(minizinc(*files, "--no-recognition")) == OPTIMA["tsp.fzn"]
    assert Path("a.svg").exists() and Path("a.html").exists()


def test_every_statistic():
    printed = re.findall(r"^%%%mzn-stat: (\w+)=[\d.]+$", wcircuit(STORED / "tsp.fzn", "-s").stdout, re.MULTILINE)
    assert set(STATISTICS.split()) <= set(printed)


def test_every_branching_annotation():
    names = set(re.findall(r"arc_\w+", (STORED / "circuit_search.fzn").read_text()))
    assert len(names) == 16
    searches = ", ".join(f"circuit_search(s, {name})" for name in sorted(names))
    text = 'include "globals.mzn"; include "circuit_search.mzn"; array[1..4] of var 1..4: s; constraint circuit(s);'
    done = minizinc(write("model.mzn", f"{text} solve :: seq_search([{searches}]) satisfy;"), "-a")
    assert len(solutions(done)) == 6 and "unknown" not in done.stderr


def tours_in(text):
    """Each route as the lesser of its two directions."""
    routes = [route.split()[1:] for route in text.split("TOUR_SECTION")[1].removesuffix("EOF\n").split("-1")]
    return sorted(min(route, route[::-1]) for route in routes)


@pytest.mark.parametrize(("file", "model", "cost"), [("six.tsp", "tsp", 291), ("five.vrp", "cvrp", 320)])
def test_tours_and_converted_data(file, model, cost):
    file = STORED / file
    assert optimum(minizinc(EXAMPLES / f"{model}.mzn", file.with_suffix(".dzn"))) == cost
    assert wcircuit("convert", file).stdout == file.with_suffix(".dzn").read_text()
    done = wcircuit(file, "--tour", f"{file.stem}.tour", *(["--vehicles", "2"] if model == "cvrp" else []))
    assert re.fullmatch(rf"((tour|route \d):( \d)+\n)+cost: {cost}\nstatus: proved optimal\n", done.stdout)
    written, stored = Path(f"{file.stem}.tour").read_text(), file.with_suffix(".tour").read_text()
    assert written.split("TOUR_SECTION")[0] == stored.split("TOUR_SECTION")[0]
    assert tours_in(written) == tours_in(stored)
