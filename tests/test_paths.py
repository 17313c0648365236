"""The standard library's paths, which the library states as a subcircuit."""

import random
import re
import shutil
from dataclasses import dataclass

import pytest

from compilers import LIBRARY, Installed
from running import COMPLETE, EXAMPLES, data, gecode, minizinc, optimum, seeds, solutions, statistic, write


@dataclass
class Edge:
    tail: int
    head: int
    weight: int


def numbers(solution):
    return tuple(map(int, re.findall(r"-?\d+", solution)))


class Drawn:
    """A call of one of the eight predicates, on a small graph that may have loops and parallel edges."""

    def __init__(self, seed):
        rng = random.Random(seed)
        self.is_directed, self.is_weighted, self.has_sizes = (bool(seed & bit) for bit in (1, 2, 4))
        first_node, first_edge = (1, 1) if self.has_sizes else (rng.randint(-2, 2), rng.randint(-1, 2))
        self.nodes = range(first_node, first_node + rng.choice([1, 2, 3, 4, 4, 5]))
        # The older standard library refuses a graph without edges, unless its sizes are given.
        count = rng.choice([0 if self.has_sizes else 1, 2, 5, 7, 9])
        self.edges = {
            index: Edge(*rng.choices(self.nodes, k=2), rng.randint(-2, 3) * self.is_weighted)
            for index in range(first_edge, first_edge + count)
        }
        candidates = [*self.nodes, *self.nodes, self.nodes.stop]
        self.sources, self.sinks = (set(rng.choices(candidates, k=rng.choice([1, 3, 8]))) for _ in range(2))
        self.indices = range(first_edge, first_edge + count)

    def model(self):
        def listed(field):
            return f"array1d(EDGE, {[getattr(edge, field) for edge in self.edges.values()]})"

        name = "bounded_" * self.is_weighted + "d" * self.is_directed + "path"
        sizes = f"{len(self.nodes)}, {len(self.edges)}, " * self.has_sizes
        weights, total = ("w, ", ", total") if self.is_weighted else ("", "")
        return f"""include "bounded_path.mzn"; include "path.mzn";
        set of int: NODE = {self.nodes.start}..{self.nodes.stop - 1};
        set of int: EDGE = {self.indices.start}..{self.indices.stop - 1};
        array[EDGE] of int: from = {listed("tail")}; array[EDGE] of int: to = {listed("head")};
        array[EDGE] of int: w = {listed("weight")};
        var {self.sources}: s; var {self.sinks}: t; array[NODE] of var bool: ns; array[EDGE] of var bool: es;
        var {"int" if self.is_weighted else "0..0"}: total;
        constraint {name}({sizes}from, to, {weights}s, t, ns, es{total});
        output [show([s, t, total] ++ [bool2int(fix(n)) | n in ns] ++ [bool2int(fix(e)) | e in es])];"""

    def paths(self, nodes, indices):
        """The nodes and edges of all simple paths that begin with these."""
        yield nodes, indices
        for index, edge in self.edges.items():
            for tail, head in [(edge.tail, edge.head), (edge.head, edge.tail)][: 1 if self.is_directed else 2]:
                if tail == nodes[-1] and head not in nodes:
                    yield from self.paths([*nodes, head], [*indices, index])

    def shown(self, nodes, indices):
        total = sum(self.edges[index].weight for index in indices)
        flags = [node in nodes for node in self.nodes] + [index in indices for index in self.edges]
        return nodes[0], nodes[-1], total, *map(int, flags)

    def expected(self):
        paths = (path for source in self.sources if source in self.nodes for path in self.paths([source], []))
        return sorted(self.shown(nodes, indices) for nodes, indices in paths if nodes[-1] in self.sinks)


def check(compiler, seed):
    drawn = Drawn(seed)
    found = solutions(compiler.solve(drawn.model(), "-a"))
    assert sorted(map(numbers, found)) == drawn.expected(), drawn.model()


def test_the_solutions_are_the_simple_paths(compiler):
    for seed in seeds(40 if isinstance(compiler, Installed) else 8):
        check(compiler, seed)


def test_the_lightest_and_the_heaviest_path_are_found():
    with Installed() as compiler:
        for seed in seeds(24):
            drawn = Drawn(seed)
            if drawn.is_weighted and (totals := [total for _, _, total, *_ in drawn.expected()]):
                goal, best = ("maximize", max(totals)) if seed & 8 else ("minimize", min(totals))
                done = compiler.solve(f"{drawn.model()} solve {goal} total;")
                assert (numbers(solutions(done)[-1])[2], COMPLETE in done.stdout) == (best, True), drawn.model()


def test_the_standard_decompositions_have_the_same_solutions():
    for seed in seeds(8):
        drawn = Drawn(seed)
        found = solutions(gecode("-a", write("model.mzn", drawn.model())))
        assert sorted(map(numbers, found)) == drawn.expected(), drawn.model()


def test_the_form_for_huge_graphs_has_the_same_solutions(tmp_path):
    library = shutil.copytree(LIBRARY, tmp_path / "library")
    file = library / "wcircuit_path.mzn"
    text, count = re.subn(r"length\(succ\) > \d+", "true", file.read_text())
    assert count == 1
    file.write_text(text)
    with Installed(library) as compiler:
        for seed in seeds(16):
            check(compiler, seed)


def test_nodes_may_be_an_enum(compiler):
    text = """include "globals.mzn"; enum TOWN = {A, B, C};
    var TOWN: last; array[TOWN] of var bool: ns; array[1..3] of var bool: es; var 0..9: total;
    output [show(last), show(total)];"""
    call = "bounded_path([A, B, A], [B, C, C], [1, 2, 4], A, last, ns, es, total)"
    assert sorted(solutions(compiler.solve(f"{text} constraint {call};", "-a"))) == ["A0", "B1", "B6", "C3", "C4"]


TOUR = """include "bounded_path.mzn"; int: n; array[1..n, 1..n] of int: dist;
array[int] of int: from = [i | i in 1..n, j in 2..n + 1 where i {0} j];
array[int] of int: to = [j | i in 1..n, j in 2..n + 1 where i {0} j];
array[int] of int: w = [dist[from[e], (to[e] - 1) mod n + 1] | e in index_set(from)];
array[1..n + 1] of var bool: ns; array[index_set(from)] of var bool: es; var int: total;
constraint {1}(n + 1, length(from), from, to, w, 1, n + 1, ns, es, total) /\\ forall(ns);
solve minimize total;"""


@pytest.mark.parametrize(("pairs", "name"), [("!=", "bounded_dpath"), ("<", "bounded_path")])
def test_a_path_through_all_nodes_is_proved_like_a_tour(pairs, name):
    places = data("uniform-40-1")
    done = minizinc(write("model.mzn", TOUR.format(pairs, name)), places, "-v", "-s")
    assert "a cost to optimise" in done.stderr
    assert optimum(done) == optimum(minizinc(EXAMPLES / "tsp.mzn", places))
    assert statistic(done, "failures") < 50
