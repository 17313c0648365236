"""wcircuit as a MiniZinc backend."""

import datetime
import json

import pytest

from running import COMPLETE, EXAMPLES, data, gecode, minizinc, optimum, run, solutions, statistic, write

MODELS = {
    "set_search": "array[1..2] of var set of 1..3: s; constraint s[1] subset s[2];"
    "solve :: set_search(s, input_order, indomain_max, complete) satisfy;",
    "set_search_on_a_constant": "var 1..2: x; solve :: set_search([{}], input_order, indomain_min) satisfy;",
    "set_globals": "enum E = {A, B, C}; array[0..1] of var set of E: s; array[E] of var 0..1: x;"
    "constraint partition_set(s, E) /\\ int_set_channel(x, s) /\\ all_different(s);",
    "set_matrix": "array[1..2, 1..2] of var set of 1..1: s; var 1..2: i; var 1..2: j;"
    "constraint s[i, j] = {1} /\\ s[j, i] != s[1, 1]; solve :: set_search(s, input_order, indomain_min) satisfy;",
    "set_choice": "var set of 1..2: s; var set of {}: e; var bool: b; array[1..2] of var 1..3: x;"
    "constraint range(x, s, if b then e else 2..3 endif);",
    "cumulative": "array[1..4] of var 0..4: s; var 2..3: c; constraint cumulative(s, [2, 1, 3, 2], [2, 1, 1, 2], c);",
    "disjunctive": "array[1..3] of var 0..4: s; var 0..2: d; constraint disjunctive(s, [2, d, 1]);",
    "table": "array[1..3] of var 0..2: x; constraint table(x, [|0, 1, 2|2, 2, 0|1, 5, 1|]) \\/ x[1] > x[2] + x[3];",
    "matrix": "var 0..2: i; var 1..3: j; var 1..2: v; constraint array2d(0..1, 2..3, [v, 2, 1, v])[i, j] = 2;",
    "regular": "array[1..5] of var 1..2: x; constraint regular(x, 2, 2, [|1, 2|1, 0|], 1, {1, 2});",
    "optional": "array[1..2] of var opt 1..2: x; constraint occurs(x[1]) -> absent(x[2]);",
}


@pytest.mark.parametrize("name", MODELS)
def test_all_solutions_agree_with_gecode(name):
    model = write("model.mzn", 'include "globals.mzn";' + MODELS[name])
    expected = sorted(solutions(gecode(model, "-a")))
    assert expected
    assert sorted(solutions(minizinc(model, "-a"))) == sorted(solutions(minizinc(model, "-a", "-f"))) == expected


def test_restarts_list_each_solution_once():
    model = 'include "globals.mzn"; array[1..5] of var 1..5: x; constraint all_different(x) :: domain;'
    model += "solve :: restart_luby(1) :: int_search(x, dom_w_deg, indomain_random) satisfy;"
    found = solutions(minizinc(write("model.mzn", model), "-a", "--non-unique"))
    assert len(found) == len(set(found)) == 120


def test_reified_subcircuit():
    model = 'include "subcircuit.mzn"; array[1..3] of var 1..3: x; constraint not subcircuit(x);'
    assert len(solutions(minizinc(write("model.mzn", model), "-a"))) == 27 - (1 + 3 + 2)


def test_annotations_are_obeyed():
    model = "array[1..3] of var 1..3: x; solve :: int_search(x, input_order, indomain_max) satisfy;"
    assert solutions(minizinc(write("model.mzn", model), "-n", "2")) == ["x = [3, 3, 3];", "x = [3, 3, 2];"]


@pytest.mark.parametrize("goal", ["satisfy", "maximize 10 * x + y"])
def test_indomain_tries_every_value_before_another_variable(goal):
    model = f"var {{1, 3, 5}}: x; var {{2, 4}}: y; solve :: int_search([x, y], smallest, indomain) {goal};"
    done = minizinc(write("model.mzn", model + "output [show(x), show(y)];"), "-a", "--strict-search")
    assert solutions(done) == ["12", "14", "32", "34", "52", "54"]


@pytest.mark.parametrize(
    ("condition", "expected"),
    [
        ("x in (-infinity..-8 union 8..infinity)", [-9, -8, 8, 9]),
        ("x in ({1, 3} union 9..infinity)", [1, 3, 9]),
        ("min(x, infinity) = max([2, -infinity, -x])", [2]),
    ],
)
def test_infinity_in_a_model(condition, expected):
    model = f"var -9..9: x; var bool: b; constraint b <-> {condition}; constraint b \\/ x = 0; output [show(x)];"
    found = solutions(minizinc(write("model.mzn", model), "-a"))
    assert sorted(map(int, found)) == sorted([0, *expected])


def test_a_spent_time_limit_and_all_cores_pass_through_minizinc():
    model = write("model.mzn", "var 1..3: x;")
    assert minizinc(model, "--fzn-flags", "-t -5").stdout == "=====UNKNOWN=====\n"
    assert len(solutions(minizinc(model, "-a", "-p", "0"))) == 3


def test_an_unknown_annotation_gets_one_warning():
    done = minizinc(write("model.mzn", "annotation guess; var 1..3: x; solve :: seq_search([guess, guess]) satisfy;"))
    assert len(solutions(done)) == done.stderr.count("guess") == 1


@pytest.mark.parametrize("branching", ["arc_tree", "arc_max_density", "arc_enforce_sparse"])
def test_circuit_search_stands_in_a_sequence(branching):
    search = f"solve :: seq_search([circuit_search(succ, {branching}), int_search([total], smallest, indomain_min)])"
    text = 'include "circuit_search.mzn";' + (EXAMPLES / "tsp.mzn").read_text().replace("solve", search)
    files = write("model.mzn", text), data("uniform-9-1")
    done = minizinc(*files, "--strict-search")
    assert (optimum(done), done.stderr) == (optimum(gecode(*files)), "")


def test_more_threads_than_cores_list_each_solution_once():
    model = write("model.mzn", 'include "circuit.mzn"; array[1..8] of var 1..8: x; constraint circuit(x);')
    found = solutions(minizinc(model, "-a", "-p", "16", "--non-unique"))
    assert len(found) == len(set(found)) == 5040


def test_one_thread_repeats_itself():
    first, second = (minizinc(EXAMPLES / "tsp.mzn", EXAMPLES / "tsp.dzn", "-a", "-r", "7").stdout for _ in range(2))
    assert first == second and COMPLETE in first


def test_statistics_bracket_the_optimum():
    done = minizinc(EXAMPLES / "tsp.mzn", EXAMPLES / "tsp.dzn", "-s")
    assert statistic(done, "rootBound") <= statistic(done, "objectiveBound") == optimum(done)


def test_the_configuration_offers_the_flags():
    (solver,) = (one for one in json.loads(run("minizinc", "--solvers-json").stdout) if one["name"] == "wcircuit")
    assert {"--bound", "--plot", "--strict-search"} <= {flag[0] for flag in solver["extraFlags"]}
    assert {"-a", "-f", "-p", "-t"} <= set(solver["stdFlags"])


def test_the_python_package_drives_it():
    import minizinc as package  # It looks for MiniZinc's solvers on import, so not before they are registered.

    solver = package.Solver.lookup("wcircuit")
    instance = package.Instance(solver, package.Model([EXAMPLES / "tsp.mzn", EXAMPLES / "tsp.dzn"]))
    result = instance.solve()
    assert result.status == package.Status.OPTIMAL_SOLUTION
    assert sorted(result["succ"]) == list(range(1, 101))
    assert result.statistics["objectiveBound"] == result.objective

    endless = package.Model()
    endless.add_string("array[1..60] of var 0..1: x; solve satisfy;")
    endless.add_string("constraint sum(i in 1..60)(x[i] * (1000003 * i * i * i * i mod 999999937)) = 14999999993;")
    endless.add_string("constraint sum(i in 1..60)(x[i] * (7000003 * i * i * i mod 899999963)) = 12999999997;")
    result = package.Instance(solver, endless).solve(time_limit=datetime.timedelta(seconds=1))
    assert result.status == package.Status.UNKNOWN
