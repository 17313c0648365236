"""`set_search` lists solutions in the order that its choices prescribe."""

import pytest

from running import solutions, wcircuit, write

UNIVERSES = {"a": [2, 3, 4], "b": [1, 5], "c": [0, 3, 4, 9]}
OUTPUT = 'output [join(" ", [show([k | k in fix(s)]) | s in [a, b, c]])];'
# The set of the least rank is chosen, and the first among equals. Both tables take a set's open members.
RANKS = {
    "input_order": lambda _: 0,
    "first_fail": len,
    "anti_first_fail": lambda members: -len(members),
    "smallest": min,
    "largest": lambda members: -max(members),
    "max_regret": lambda members: members[0] - members[1] if len(members) > 1 else 0,
}
MEMBERS = {
    "min": min,
    "max": max,
    "median": lambda members: members[(len(members) - 1) // 2],
    "middle": lambda members: min(members, key=lambda member: abs(2 * member - members[0] - members[-1])),
}


def model(search, constraint="true"):
    declarations = "".join(f"var set of {set(universe)}: {name};" for name, universe in UNIVERSES.items())
    return f"{declarations} constraint {constraint}; solve :: {search} satisfy; {OUTPUT}"


def depth_first(select, choice, open_members, taken):
    names = [name for name, members in open_members.items() if members]
    if not names:
        yield " ".join(str(sorted(member for own, member in taken if own == name)) for name in UNIVERSES)
        return
    name = min(names, key=lambda name: RANKS[select](open_members[name]))
    side, which = choice.split("_")
    member = MEMBERS[which](open_members[name])
    rest = {**open_members, name: [other for other in open_members[name] if other != member]}
    branches = [[*taken, (name, member)], taken]
    for branch in branches if side == "indomain" else reversed(branches):
        yield from depth_first(select, choice, rest, branch)


@pytest.mark.parametrize(
    ("select", "choice"),
    [
        *((select, "indomain_min") for select in RANKS),
        ("smallest", "indomain_max"),
        ("largest", "indomain_median"),
        ("anti_first_fail", "indomain_middle"),
        ("first_fail", "outdomain_min"),
        ("largest", "outdomain_max"),
        ("input_order", "outdomain_median"),
    ],
)
def test_the_order_of_all_solutions(compiler, select, choice):
    done = compiler.solve(model(f"set_search([a, b, c], {select}, {choice}, complete)"), "-a")
    assert solutions(done) == list(depth_first(select, choice, UNIVERSES, []))


def test_first_fail_sees_what_propagation_has_closed(compiler):
    # Once b is full, c has fewer open members than a, so c gets the 3 that only one of them may have.
    constraint = "(1 in b -> 0 in c /\\ 9 in c) /\\ not (3 in a /\\ 3 in c)"
    done = compiler.solve(model("set_search([a, b, c], first_fail, indomain_min)", constraint))
    assert solutions(done) == ["[2, 4] [1, 5] [0, 3, 4, 9]"]


@pytest.mark.parametrize("select", ["occurrence", "dom_w_deg"])
def test_the_set_in_most_constraints_goes_first(compiler, select):
    constraint = "not (3 in a /\\ 3 in c) /\\ forall(i in {0, 4, 9}, j in {1, 5})(i in c \\/ j in b)"
    done = compiler.solve(model(f"set_search([a, c], {select}, indomain_min)", constraint))
    assert solutions(done)[0].startswith("[2, 4] ")


@pytest.mark.parametrize(
    ("select", "choice"),
    [("impact", "indomain_random"), ("most_constrained", "outdomain_random"), ("first_fail", "indomain_split_random")],
)
def test_other_choices_list_each_solution_once(compiler, select, choice):
    done = compiler.solve(model(f"set_search([a, b, c, a, {{1}}], {select}, {choice})"), "-a")
    assert sorted(solutions(done)) == sorted(depth_first("input_order", "indomain_min", UNIVERSES, []))


@pytest.mark.parametrize(
    "search",
    [
        "set_search([s[1, 1], s[1, 2]], input_order, indomain_max, complete)",
        "set_search(s, input_order, indomain_max)",
        "seq_search([set_search(array1d(0..1, s), input_order, indomain_max)])",
        "warm_start([s[1, 1], s[1, 2]], [{C}, {B}])",
    ],
)
def test_lists_and_matrices_of_enum_sets(compiler, search):
    text = "enum E = {A, B, C}; array[1..1, 1..2] of var set of E: s;"
    text += "constraint card(s[1, 1]) = 1 /\\ card(s[1, 2]) = 1 /\\ s[1, 1] != s[1, 2];"
    text += f"solve :: {search} satisfy; output [show([1 * e | own in s, e in fix(own)])];"
    assert solutions(compiler.solve(text)) == ["[3, 2]"]


@pytest.mark.parametrize("lists", ["[1, 2], [1]", "[1], [1]", "[2, 1], [2]", "[1, 2], [3]", "[1, 2], [-1, 3]"])
def test_members_that_do_not_match_the_flags_are_refused(lists):
    search = f"wcircuit_set_search([p, q], {lists}, input_order, indomain_min, complete)"
    done = wcircuit(write("model.fzn", f"var bool: p; var bool: q; solve :: {search} satisfy;"), code=1)
    assert "a flag for each member" in done.stderr
