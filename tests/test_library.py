"""How the library fits each compiler."""

import pytest

from compilers import LIBRARY, Latest
from running import needs_shared, solutions, wcircuit, write

IMPLIED_SUMS = "array[1..3] of var 0..3: x; constraint x[1] = 0 \\/ sum(x) <= 4; constraint x[2] = 0 \\/ sum(x) = 3;"


@pytest.fixture(scope="module")
def latest():
    with Latest() as started:
        yield started


@pytest.mark.parametrize("include", ["", 'include "nosets.mzn";'])
def test_expressions_equated_to_one_set(compiler, include):
    text = "array[1..4] of var set of 1..2: s; constraint s[1] union s[2] = {} /\\ s[3] union s[4] = {};"
    done = compiler.solve(f"{include} {text} output [show([card(own) | own in s])];", "-a")
    assert solutions(done) == ["[0, 0, 0, 0]"]


def test_a_set_that_equals_its_own_union(compiler):
    text = 'var set of 1..2: s; var set of 1..2: t; constraint s = s union t; output ["\\(s) \\(t)"];'
    assert len(solutions(compiler.solve(text, "-a"))) == 3**2


def test_a_negated_inclusion_in_an_element_that_may_be_undefined(compiler):
    text = 'var set of 1..2: s; var 0..2: i; constraint not (s subset [{1}, {2}][i]); output ["\\(s) \\(i)"];'
    assert len(solutions(compiler.solve(text, "-a"))) == 4 + 2 + 2


def test_nosets_keeps_the_differences_right(compiler):
    text = "var set of 1..2: a; var set of 2..3: b; constraint a symdiff b = {1, 3} /\\ b diff a = {3};"
    done = compiler.solve(f'include "nosets.mzn"; {text} output [show([card(a), card(b)])];', "-a")
    assert sorted(solutions(done)) == ["[1, 1]", "[2, 2]"]


def test_nosets_shows_the_booleans(compiler):
    text = 'include "nosets.mzn"; var set of 2..4: a; var set of 1..2: b;'
    text += "constraint set2bools(a)[4] /\\ set2bools(b, 0..2)[2] /\\ sum(setarray2bools([a, b])) = 2;"
    assert solutions(compiler.solve(text + "output [show([a, b])];", "-a")) == ["[4..4, 2..2]"]


def test_a_count_that_implies_a_fine(compiler):
    text = "array[1..2] of var 2..3: t; array[1..2] of var 0..3: u; var bool: fined;"
    text += "constraint sum(i in 1..2)(t[i] + u[i] > 4) >= 1 -> fined; constraint sum(t) + sum(u) >= 9;"
    assert set(solutions(compiler.solve(text + "output [show(fined)];", "-a"))) == {"true"}


def test_a_printed_count_is_exact(compiler):
    text = "array[1..3] of var 0..1: x; var bool: other; var bool: most = sum([own = 1 | own in x]) >= 2;"
    text += 'constraint other \\/ most; output ["\\(most) \\(sum(x) >= 2)"];'
    assert set(solutions(compiler.solve(text, "-a"))) == {"false false", "true true"}


@pytest.mark.parametrize(("relation", "count"), [("i in s", 4), ("s subset {i}", 4), ("s superset {1, 2}", 6)])
def test_a_variable_that_denies_a_relation(compiler, relation, count):
    text = f"var set of 1..2: s; var 1..2: i; var bool: b; constraint b <-> not ({relation});"
    found = solutions(compiler.solve(text + 'output ["\\(b) \\(i) \\(s)"];', "-a"))
    assert (len(found), sum(line.startswith("true") for line in found)) == (8, count)


def test_a_defined_variable_that_a_relation_fixes_keeps_its_definition(compiler):
    text = "var set of 1..0: s; array[1..2] of var 0..1: x; var bool: b = sum(x) != 1; constraint b <-> s = s;"
    assert sorted(solutions(compiler.solve(text + "output [show(x)];", "-a"))) == ["[0, 0]", "[1, 1]"]


def test_no_compiler_gets_half_reified_sums(compiler):
    flat, _ = compiler.flatten(IMPLIED_SUMS)
    assert "_imp(" not in flat and "int_lin_le_reif(" in flat and "int_lin_eq_reif(" in flat


def test_the_solver_reads_half_reified_sums():
    text = "var 0..2: x :: output_var; var bool: b :: output_var;"
    text += "constraint int_lin_le_imp([1], [x], 1, b); constraint int_lin_eq_imp([2], [x], 2, b); solve satisfy;"
    assert len(solutions(wcircuit(write("model.fzn", text), "-a"))) == 3 + 1


@pytest.mark.parametrize(
    ("call", "builtin"),
    [
        ("all_different_except(x, {1, 2})", "fzn_alldifferent_except"),
        ("all_different_except_0(x)", "fzn_alldifferent_except"),
        ("global_cardinality_closed(x, [0, 1, 3], [y, y, 2])", "wcircuit_cardinality"),
        ("global_cardinality(x, [0, 3], [1, 0], [2, 1])", "wcircuit_cardinality"),
        ("bin_packing(4, x, [1, 2, 3, 4])", "wcircuit_bin_packing"),
        ("bin_packing_capa([4, 5, 6], x, [1, 2, 3, 4])", "wcircuit_bin_packing"),
        ("bin_packing_load([y, 5, 2], x, [1, 2, 3, 4])", "wcircuit_bin_packing"),
        ("count(x, 2) = y", "wcircuit_exactly"),
        ("count(x, 2) <= 1", "wcircuit_at_most"),
        ("count_lt(x, 2, y)", "wcircuit_at_least"),
    ],
)
def test_counting_globals_arrive_whole(compiler, call, builtin):
    flat, _ = compiler.flatten(f'include "globals.mzn"; array[1..4] of var 0..3: x; var 0..3: y; constraint {call};')
    assert f"constraint {builtin}(" in flat and "_reif(" not in flat


@needs_shared
def test_parameters_have_the_standard_names(latest):
    includes = "".join(f'include "{name}";' for name in ["globals.mzn", *(path.name for path in LIBRARY.glob("*.mzn"))])
    assert latest.flatten(includes + "var 1..2: x;", "--warn-non-authoritative-names")[1] == ""


@needs_shared
@pytest.mark.parametrize(
    ("call", "count"),
    [
        ("circuit(xs: x)", 2),
        ("all_different(xs: x)", 6),
        ("disjunctive(start: x, duration: [1, 1, 1])", 6),
        ("weighted_circuit(total: 1, succ: x, cost: d)", 1),
        ("weighted_subcircuit(total: 1, succ: x, cost: d)", 2),
        ("weighted_subcircuits(succ: x, tour: [1, 1, 1], cost: d, tour_cost: [1], total: 1)", 1),
        ("weighted_subcircuits(succ: x, members: [1..3], cost: d, tour_cost: [1], total: 1)", 1),
        ("timed_circuit(succ: x, depot: 1, travel: d, start: [0, 0, 0], finish: 0)", 1),
    ],
)
def test_named_arguments(latest, call, count):
    names = ["globals", "weighted_circuit", "weighted_subcircuit", "weighted_subcircuits", "timed_circuit"]
    text = "".join(f'include "{name}.mzn";' for name in names)
    text += "array[1..3] of var 1..3: x; array[1..3, 1..3] of int: d = [|0, 1, 0|0, 0, 0|0, 0, 0|];"
    assert len(solutions(latest.solve(f"{text} constraint {call}; output [show(x)];", "-a"))) == count
