"""Random expressions of each type. `depth` is how many more levels of operators there may be."""

import operator

from .terms import apply, array, condition, constant, if_then_else, require
from .variables import UNIVERSES, subsets

COMPARISONS = {
    "=": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
CONNECTIVES = {
    "/\\": operator.and_,
    "\\/": operator.or_,
    "->": operator.le,
    "<-": operator.ge,
    "<->": operator.eq,
    "xor": operator.ne,
}
SET_OPERATORS = {"union": operator.or_, "intersect": operator.and_, "diff": operator.sub, "symdiff": operator.xor}
SET_RELATIONS = {"=": operator.eq, "!=": operator.ne, "subset": operator.le, "superset": operator.ge}


class Expressions:
    def __init__(self, rng, variables, topics):
        """`topics` may hold "set" and "opt". Integers and Booleans are always used."""
        self.rng = rng
        self.variables = variables
        self.topics = topics

    def pick(self, table):
        return self.rng.choice(list(table.items()))

    def one_of(self, **makers):
        """Calls one function from the lists of the topics in use, or from `plain`."""
        return self.rng.choice([make for topic in ["plain", *self.topics] for make in makers.get(topic, [])])()

    def several(self, make, depth):
        return [make(depth) for _ in range(self.rng.randint(1, 3))]

    def indices(self, count):
        first = self.rng.choice([1, 1, 0, -1, 2])
        return range(first, first + count)

    def index(self, indices):
        """Mostly within `indices`. A constant always is, because MiniZinc 2.6.4 may crash on one outside."""
        if "int" in self.variables.kinds.values() and self.rng.random() < 0.5:
            return self.variables.any("int")
        return self.variables.integer(indices)

    def element(self, make, depth, build=apply):
        """An access with variable indices to an array of one or two dimensions."""
        shape = self.rng.choice([[2], [3], [2, 2], [1, 2], [2, 3]])
        index_sets = [self.indices(count) for count in shape]
        cells = [make(depth) for _ in range(shape[0] * (shape[1] if len(shape) == 2 else 1))]
        subscripts = [self.index(indices) for indices in index_sets]

        def cell(items, *at):
            position = 0
            for index, indices in zip(at, index_sets, strict=True):
                require(index in indices)
                position = position * len(indices) + indices.index(index)
            return items[position]

        return build("{}[" + ", ".join(["{}"] * len(shape)) + "]", cell, array(cells, *index_sets), *subscripts)

    def fixed_set(self):
        return constant(self.rng.choice(subsets(self.rng.choice(UNIVERSES))))

    def inhabited_set(self, depth):
        return apply("{} union {}", operator.or_, self.set(depth), constant(frozenset({self.rng.randint(0, 3)})))

    def set(self, depth):
        if depth <= 0 or self.rng.random() < 0.3:
            return self.fixed_set() if self.rng.random() < 0.2 else self.variables.any("set")
        name, meaning = self.pick(SET_OPERATORS)
        return self.one_of(
            plain=[
                *[lambda: apply(f"{{}} {name} {{}}", meaning, self.set(depth - 1), self.set(depth - 1))] * 6,
                lambda: self.element(self.set, 0),
                lambda: self.element(lambda _: self.fixed_set(), 0),
                # MiniZinc 2.10 crashes if neither branch can have a member.
                lambda: if_then_else(self.atom(0), *self.rng.sample([self.set(0), self.inhabited_set(0)], 2)),
                # Not array_intersect: MiniZinc 2.6.4 refuses it in a negated or reified context.
                lambda: apply("array_union({})", lambda sets: frozenset.union(*sets), array(self.several(self.set, 0))),
                # Not a bare `own`: MiniZinc 2.6.4 cannot print a variable that is defined so.
                lambda: apply(
                    f"let {{{{ var set of int: own = {{}} }}}} in own {name} {{}}",
                    meaning,
                    self.set(depth - 1),
                    self.set(0),
                ),
            ]
        )

    def integer(self, depth):
        if depth <= 0 or self.rng.random() < 0.2:
            return constant(self.rng.randint(-1, 3)) if self.rng.random() < 0.25 else self.variables.any("int")
        below = depth - 1
        name, extreme = self.pick({"min": min, "max": max})
        factor = constant(self.rng.choice([-2, -1, 1, 1, 2]))
        return self.one_of(
            plain=[
                *[lambda: self.linear(factor, below)] * 2,
                *[lambda: self.count(below)] * 2,
                lambda: apply(f"{name}({{}})", extreme, array(self.several(self.integer, below))),
                lambda: self.element(self.integer, 0),
                lambda: if_then_else(self.boolean(below), self.integer(below), self.integer(below)),
            ],
            set=[
                *[lambda: apply("card({})", len, self.set(below))] * 4,
                lambda: apply("sum(k in {})(k)", sum, self.set(below)),
            ],
            opt=[
                lambda: apply("{} default {}", lambda a, b: b if a is None else a, self.optional(), self.integer(0)),
                lambda: apply("sum({})", lambda items: sum(filter(None, items)), array(self.several(self.optional, 0))),
            ],
        )

    def linear(self, factor, depth):
        return apply("{} + {} * {}", lambda a, k, b: a + k * b, self.integer(depth), factor, self.integer(depth))

    def count(self, depth):
        """How many comparisons hold. The compiler must find out whether more is better or worse for each."""
        return apply("sum({})", sum, array([self.comparison(depth + 1) for _ in range(self.rng.randint(2, 3))]))

    def optional(self, _depth=0):
        return self.variables.any("opt")

    def comparison(self, depth):
        name, meaning = self.pick(COMPARISONS)
        left = self.integer(depth - 1) if depth > 1 else self.linear(constant(self.rng.choice([-1, 1, 2])), 0)
        return condition(f"{{}} {name} {{}}", meaning, left, self.integer(self.rng.choice([0, 0, depth - 1])))

    def set_relation(self, depth):
        name, meaning = self.pick(SET_RELATIONS)
        return condition(f"{{}} {name} {{}}", meaning, self.set(depth), self.set(depth))

    def set_order(self, depth):
        name, meaning = self.pick(COMPARISONS)
        return condition(
            f"{{}} {name} {{}}", lambda s, t: meaning(sorted(s), sorted(t)), self.set(depth), self.set(depth)
        )

    def set_extreme(self, depth):
        """The set always has a member, because MiniZinc 2.6.4 crashes on the least of a fixed empty set."""
        name, extreme = self.pick({"min": min, "max": max})
        return condition(
            f"{name}({{}}) = {{}}", lambda s, i: extreme(s) == i, self.inhabited_set(depth), self.integer(0)
        )

    def atom(self, depth):
        """A condition that is no connective."""
        name, equality = self.pick({"=": operator.eq, "!=": operator.ne})
        return self.one_of(
            plain=[
                *[lambda: self.comparison(depth + 1)] * 3,
                lambda: self.variables.any("bool"),
                lambda: self.element(lambda _: self.variables.any("bool"), 0, condition),
            ],
            set=[
                *[lambda: self.set_relation(depth)] * 6,
                *[lambda: self.set_order(depth)] * 2,
                *[lambda: condition("{} in {}", lambda i, s: i in s, self.integer(0), self.set(depth))] * 3,
                lambda: self.set_extreme(depth),
            ],
            opt=[
                lambda: condition("occurs({})", lambda a: a is not None, self.optional()),
                lambda: condition(f"{{}} {name} {{}}", equality, self.optional(), self.optional()),
                lambda: condition(f"{{}} {name} {{}}", equality, self.optional(), self.integer(0)),
                # Not `a <= b`: MiniZinc negates that to `a > b`, though both hold when `a` is absent.
                lambda: condition(
                    "occurs({0}) -> deopt({0}) <= {1}",
                    lambda a, b: a is None or a <= b,
                    self.optional(),
                    self.integer(0),
                ),
            ],
        )

    def boolean(self, depth):
        return self.in_context(self.atom(depth), depth) if depth > 0 and self.rng.random() < 0.5 else self.atom(depth)

    def in_context(self, inner, depth):
        """Puts a condition where it is negated, implied, implying, reified or counted."""
        name, meaning = self.pick(CONNECTIVES)
        relation, compare = self.pick(COMPARISONS)

        def connected():
            return condition(f"{{}} {name} {{}}", meaning, *self.rng.sample([inner, self.boolean(depth - 1)], 2))

        def counted():
            parts = array([inner, *self.several(self.atom, 0)]), constant(self.rng.randint(0, 2))
            return condition(f"sum({{}}) {relation} {{}}", lambda flags, k: compare(sum(flags), k), *parts)

        def clause():
            parts = self.rng.sample([array([inner, self.atom(0)]), array(self.several(self.atom, 0))], 2)
            return condition("clause({}, {})", lambda positive, negative: any(positive) or not all(negative), *parts)

        def denied():
            return condition("{} <-> {}", operator.eq, self.variables.any("bool"), negation(inner))

        outer = self.one_of(plain=[*[connected] * 5, counted, counted, clause, denied, lambda: negation(inner)])
        return self.in_context(outer, depth - 1) if depth > 0 and self.rng.random() < 0.4 else outer


def negation(inner):
    return condition("not {}", operator.not_, inner)
