"""Models that include `gecode.mzn` or `chuffed.mzn`."""

import itertools

import pytest

from formulas import meanings
from running import COMPLETE, solutions, wcircuit, write

HEADERS = 'include "globals.mzn"; include "gecode.mzn"; include "chuffed.mzn";'
CHOICES = [
    *(
        f"{count}{size}_{end}"
        for count in ("afc", "action", "activity")
        for size in ("", "_size")
        for end in ("min", "max")
    ),
    *("random", "random_order", "smallest_largest", "largest_smallest"),
]


def listed(compiler, text):
    return sorted(solutions(compiler.solve(HEADERS + text, "-a")))


def test_every_annotation_is_understood_without_a_warning(compiler):
    searches = ", ".join(f"int_search(x, {choice}, indomain_min)" for choice in CHOICES)
    defaults = " ".join(f":: {kind}_default_search(afc_max, indomain_min)" for kind in ("int", "bool", "set", "float"))
    text = f"""{HEADERS} array[1..2] of var 1..3: x; var bool: b; output [show(x)];
    solve :: priority_search(x, [int_assign([own], indomain_max) | own in x], smallest, complete)
    :: seq_search([assume([b]), {searches}]) {defaults}
    :: relax_and_reconstruct(x, 50) :: relax_and_reconstruct(x, 50, [1, 2]) maximize sum(x);"""
    flat, warnings = compiler.flatten(text)
    done = wcircuit(write("model.fzn", flat))
    assert (warnings, done.stderr, COMPLETE in done.stdout) == ("", "", True)


@pytest.mark.parametrize(("prefix", "indices", "first"), [("", "3..5", 3), ("gecode_", "1..3", 0)])
def test_circuits_with_costs_are_native(compiler, prefix, indices, first):
    text = f"array[{indices}] of var 0..5: x; var int: z; array[int] of int: c = [0, 1, 2, 4, 0, 8, 16, 32, 0];"
    plain = f"{text} constraint {prefix}circuit_cost(c, x, z); output [show([x[{indices[0]}], z])];"
    assert listed(compiler, plain) == [f"[{first + 1}, 25]", f"[{first + 2}, 38]"]
    assert "wcircuit_weighted_circuit(" in compiler.flatten(HEADERS + plain)[0]
    text += f"array[1..3] of var int: y; constraint {prefix}circuit_cost_array(c, x, y, z); output [show(y ++ [z])];"
    assert listed(compiler, text) == ["[1, 8, 16, 25]", "[2, 4, 32, 38]"]


def windows_hold(x):
    return all(1 <= sum(own == 1 for own in x[at : at + 3]) <= 2 for at in range(2))


@pytest.mark.parametrize(
    ("call", "holds"),
    [
        ("among_seq(x, {1}, 3, 1, 2)", windows_hold),
        ("gecode_among_seq_bool([own != 1 | own in x], false, 3, 1, 2)", windows_hold),
        ("gecode_schedule_unary(x, [1, 2, 0, 0])", lambda x: meanings.disjunctive_strict(x, [1, 2, 0, 0])),
        (
            "gecode_schedule_unary_optional(x, [1, 2, 1, 1], [true, true, x[4] = 0, false])",
            lambda x: meanings.disjunctive(x, [1, 2, int(x[3] == 0), 0]),
        ),
        (
            "gecode_schedule_cumulative_optional(x, [2, 2, 1, 1], [1, 2, 1, 1], [true, x[4] = 0, true, false], 2)",
            lambda x: meanings.cumulative(x, [2, 2, 1, 1], [1, 2 * (x[3] == 0), 1, 0], 2),
        ),
    ],
    ids=["among", "among Booleans", "unary", "optional unary", "optional cumulative"],
)
def test_predicates(compiler, call, holds):
    expected = [str(list(x)) for x in itertools.product(range(3), repeat=4) if holds(x)]
    assert listed(compiler, f"array[1..4] of var 0..2: x; constraint {call}; output [show(x)];") == expected
