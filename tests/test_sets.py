"""Set operations against Python's, on universes that overlap only in part and have holes."""

import itertools
from pathlib import Path

import pytest

from running import flatten_latest, minizinc, needs_shared, solutions, statistic, wcircuit, write

DECLARATIONS = "var set of {-1, 1, 2}: a; var set of 2..4: b; var 0..3: i;"
CONDITIONS = {
    "card(a diff b) = i": lambda a, b, i: len(a - b) == i,
    "i in (b diff a) \\/ a = {}": lambda a, b, i: i in b - a or not a,
    "card(a symdiff b) = i": lambda a, b, i: len(a ^ b) == i,
    "card(a symdiff {2, 7}) = i": lambda a, b, i: len(a ^ {2, 7}) == i,
    "i in (a union b) /\\ a intersect b != {}": lambda a, b, i: i in a | b and bool(a & b),
    "(a subset b) = (i in b)": lambda a, b, i: (a <= b) == (i in b),
    "a superset b /\\ a != b": lambda a, b, i: a > b,
    "a = b": lambda a, b, i: a == b,
    "(a = b) = (i > 2)": lambda a, b, i: (a == b) == (i > 2),
    "not (a intersect b subset {2} /\\ i in b) /\\ not (a < b)": lambda a, b, i: i not in b and sorted(a) >= sorted(b),
    "(a != b) xor (2 in (a diff b))": lambda a, b, i: (a != b) != (2 in a - b),
    "a < b": lambda a, b, i: sorted(a) < sorted(b),
    "(b <= a) = (i > 0)": lambda a, b, i: (sorted(b) <= sorted(a)) == (i > 0),
    "[a, {3}, b][i] = b": lambda a, b, i: i > 0 and [a, {3}, b][i - 1] == b,
    "[{}, {1, 2}, {5}][i] = a": lambda a, b, i: i > 0 and [set(), {1, 2}, {5}][i - 1] == a,
    "card(a) > 0 /\\ max(a) = i /\\ 3 in b": lambda a, b, i: bool(a) and max(a) == i and 3 in b,
    "let { var set of int: c = a diff b } in sum(k in c)(k) = i": lambda a, b, i: sum(a - b) == i,
}


def subsets(values):
    return [set(chosen) for size in range(len(values) + 1) for chosen in itertools.combinations(values, size)]


def expected(condition):
    choices = itertools.product(subsets([-1, 1, 2]), subsets([2, 3, 4]), range(4))
    return sorted(f"{sorted(a)}{sorted(b)}{i}" for a, b, i in choices if CONDITIONS[condition](a, b, i))


def model(condition):
    output = 'output ["\\([k | k in fix(a)])\\([k | k in fix(b)])\\(i)"];'
    return Path(write("model.mzn", f"{DECLARATIONS} constraint {condition}; {output}")).resolve()


@pytest.mark.parametrize("condition", CONDITIONS)
def test_all_solutions(condition):
    assert sorted(solutions(minizinc(model(condition), "-a", "--non-unique"))) == expected(condition)


@needs_shared
@pytest.mark.parametrize("condition", CONDITIONS)
def test_the_count_from_the_newest_compiler(condition):
    file = write("model.fzn", flatten_latest(model(condition)).stdout)
    assert statistic(wcircuit(file, "-a", "-s"), "nSolutions") == len(expected(condition))


@pytest.mark.parametrize(
    ("search", "first"),
    [
        ("set_search([a], input_order, indomain_min, complete)", "1..2"),
        ("set_search([a], input_order, indomain_max, complete)", "3..4"),
        ("set_search([a], input_order, outdomain_min, complete)", "3..4"),
        ("warm_start([a], [{2, 3}])", "2..3"),
    ],
)
def test_searches_start_where_they_should(search, first):
    text = f"var set of 1..4: a; constraint card(a) = 2; solve :: {search} satisfy;"
    assert solutions(minizinc(write("model.mzn", text))) == [f"a = {first};"]
