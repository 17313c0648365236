"""Random calls of the global constraints that the library declares, and of some that reach it through sets."""

from functools import partial

from . import meanings
from .terms import array, condition, constant, literal
from .variables import subsets


class GlobalConstraints:
    def __init__(self, expressions):
        self.expressions = expressions
        self.rng = expressions.rng
        self.variables = expressions.variables
        self.includes = set()

    def any(self):
        makers = [
            self.all_different,
            self.all_different_except,
            self.count,
            self.cardinality,
            self.bin_packing,
            self.circuit,
            self.weighted_circuit,
            self.weighted_subcircuits,
            self.timed_circuit,
            self.inverse,
            self.table,
            self.cumulative,
            self.disjunctive,
        ]
        return self.expressions.one_of(plain=makers, set=[self.on_sets] * 4)

    def call(self, name, meaning, *arguments):
        self.includes.add(name)
        return condition(f"{name}({', '.join(['{}'] * len(arguments))})", meaning, *arguments)

    def near(self, values):
        """Mostly a new variable over `values`; at times it has one more, or is a constant, or is in use elsewhere."""
        values = list(values)
        return self.rng.choice(
            [
                *[lambda: self.variables.integer(values)] * 7,
                lambda: self.variables.integer([*values, self.rng.choice([min(values) - 1, max(values) + 1])]),
                lambda: constant(self.rng.choice(values)),
                lambda: self.variables.any("int"),
            ]
        )()

    def within(self, values):
        """A constant or a new variable, on some of `values`."""
        chosen = self.rng.sample(list(values), self.rng.randint(1, 2))
        return constant(chosen[0]) if len(chosen) == 1 else self.variables.integer(chosen)

    def nodes(self, *counts):
        return self.expressions.indices(self.rng.choice(counts))

    def successors(self, nodes):
        return array([self.near(nodes) for _ in nodes], nodes)

    def costs(self, nodes):
        return array([constant(self.rng.choice([-1, 0, 0, 1, 1])) for _ in range(len(nodes) ** 2)], nodes, nodes)

    def all_different(self):
        indices = self.nodes(1, 2, 3, 4)
        items = [self.near(range(3)) if self.rng.random() < 0.7 else self.expressions.integer(1) for _ in indices]
        return self.call("all_different", meanings.all_different, array(items, indices))

    def items(self):
        indices = self.nodes(1, 2, 3, 4)
        values = self.rng.choice([range(2), range(3), range(-1, 2), [0, 2, 3]])
        return array([self.near(values) for _ in indices], indices)

    def numbers(self, values, indices):
        return array([constant(self.rng.choice(values)) for _ in indices], indices)

    def all_different_except(self):
        if self.rng.random() < 0.3:
            return self.call("all_different_except_0", lambda xs: meanings.all_different_except(xs, {0}), self.items())
        exceptions = self.expressions.fixed_set()
        return self.call("all_different_except", meanings.all_different_except, self.items(), exceptions)

    def count(self):
        name = self.rng.choice(list(meanings.COUNTS))
        value = self.rng.choice([constant(self.rng.randint(-1, 2)), self.within(range(3))])
        return self.call(name, partial(meanings.count, name), self.items(), value, self.within(range(-1, 4)))

    def cardinality(self):
        name, listed = self.rng.choice(["global_cardinality", "global_cardinality_closed"]), self.nodes(1, 2, 3)
        is_closed = name.endswith("closed")
        if self.rng.random() < 0.5:
            meaning, counts = meanings.cardinality, [array([self.near(range(3)) for _ in listed], listed)]
        else:
            meaning = meanings.cardinality_between
            counts = [self.numbers([-1, 0, 0, 1], listed), self.numbers([0, 1, 2, 5], listed)]
        # The standard library's closed and reified forms disagree about a value that is listed twice.
        if is_closed:
            cover = array([constant(value) for value in self.rng.sample(range(-1, 3), len(listed))], listed)
        else:
            cover = self.numbers(range(-1, 3), listed)
        return self.call(name, partial(meaning, is_closed=is_closed), self.items(), cover, *counts)

    def bin_packing(self):
        name = self.rng.choice(["bin_packing", "bin_packing_capa", "bin_packing_load"])
        items, bins = self.nodes(1, 2, 3, 4), self.nodes(1, 2, 3)
        if name == "bin_packing":
            limits = constant(self.rng.randint(0, 4))
        elif name == "bin_packing_capa":
            limits = self.numbers(range(5), bins)
        else:
            limits = array([self.near(range(4)) for _ in bins], bins)
        arguments = limits, array([self.near(bins) for _ in items], items), self.numbers([0, 1, 1, 2], items)
        return self.call(name, partial(getattr(meanings, name), first=bins.start), *arguments)

    def circuit(self):
        name, nodes = self.rng.choice(["circuit", "subcircuit"]), self.nodes(1, 2, 3, 3, 4, 4)
        return self.call(name, partial(getattr(meanings, name), first=nodes.start), self.successors(nodes))

    def weighted_circuit(self):
        name, nodes = self.rng.choice(["weighted_circuit", "weighted_subcircuit"]), self.nodes(1, 2, 3, 3, 4)
        arguments = self.successors(nodes), self.costs(nodes), self.near(range(-1, 3))
        return self.call(name, partial(getattr(meanings, name), first=nodes.start), *arguments)

    def weighted_subcircuits(self):
        nodes, count = self.nodes(1, 2, 2, 3), self.rng.randint(1, 2)
        succ = self.successors(nodes)
        if self.rng.random() < 0.5:
            meaning, tours = meanings.weighted_subcircuits, array([self.near(range(count + 1)) for _ in nodes], nodes)
        else:
            universe = frozenset([*nodes, self.rng.choice([nodes.start, nodes.stop])])
            members = [
                self.variables.fresh("set", f"set of {literal(universe)}", subsets(universe)) for _ in range(count)
            ]
            meaning, tours = meanings.weighted_subcircuits_of_members, array(members)
        totals = array([self.near(range(2)) for _ in range(count)]), self.near(range(3))
        arguments = succ, tours, self.costs(nodes), *totals
        return self.call("weighted_subcircuits", partial(meaning, first=nodes.start), *arguments)

    def timed_circuit(self):
        nodes = self.nodes(1, 2, 3, 3)
        succ, depot = self.successors(nodes), constant(self.rng.choice(nodes))
        times = array([self.near(range(3)) for _ in nodes], nodes), self.near(range(1, 4))
        meaning = partial(meanings.timed_circuit, first=nodes.start)
        return self.call("timed_circuit", meaning, succ, depot, self.costs(nodes), *times)

    def inverse(self):
        left = self.nodes(1, 2, 2, 3)
        right = self.nodes(*[len(left)] * 9, 2)
        f, g = array([self.near(right) for _ in left], left), array([self.near(left) for _ in right], right)
        return self.call("inverse", partial(meanings.inverse, f_first=left.start, g_first=right.start), f, g)

    def table(self):
        columns, rows = self.nodes(1, 2, 3), self.nodes(1, 2, 4)
        if self.rng.random() < 0.3:
            values, items = [False, True], [self.variables.any("bool") for _ in columns]
        else:
            values, items = range(-1, 3), [self.near(range(3)) for _ in columns]
        cells = [constant(self.rng.choice(values)) for _ in range(len(rows) * len(columns))]
        return self.call("table", meanings.table, array(items, columns), array(cells, rows, columns))

    def cumulative(self):
        tasks = self.nodes(1, 2, 3, 3)
        starts = array([self.near(range(3)) for _ in tasks], tasks)
        durations, usages = (array([self.within(range(4)) for _ in tasks], tasks) for _ in range(2))
        return self.call("cumulative", meanings.cumulative, starts, durations, usages, self.within(range(5)))

    def disjunctive(self):
        name, tasks = self.rng.choice(["disjunctive", "disjunctive_strict"]), self.nodes(1, 2, 3, 3)
        starts = array([self.near(range(4)) for _ in tasks], tasks)
        durations = array([self.within(range(3)) for _ in tasks], tasks)
        return self.call(name, getattr(meanings, name), starts, durations)

    def on_sets(self):
        indices = self.nodes(2, 3)
        sets = array([self.expressions.set(self.rng.choice([0, 0, 1])) for _ in indices], indices)
        name = self.rng.choice(["all_different", "all_disjoint", "partition_set"])
        universe = [self.expressions.fixed_set()] if name == "partition_set" else []
        return self.call(name, getattr(meanings, name), sets, *universe)
