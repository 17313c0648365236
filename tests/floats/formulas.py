"""Formulas over floats that three small integers determine. `y[2]` is there to be free."""

import itertools
import math
import operator
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from random import Random

from .reals import NearTie, decimal, draw, sign

COMPARISONS = {
    "<=": operator.le,
    "<": operator.lt,
    ">=": operator.ge,
    ">": operator.gt,
    "=": operator.eq,
    "!=": operator.ne,
}
CONNECTIVES = {"\\/": operator.or_, "->": operator.le, "<->": operator.eq}
VARIABLES, VALUES = 3, 3


@dataclass
class Term:
    text: str
    value: Callable
    """From the values of the integers."""


@dataclass
class Formula:
    text: str
    solutions: dict
    """The objective for each solution."""
    goal: str
    unit: float
    """`y[1]` is the objective in this unit."""


def rounded(name, value):
    twice = round(2 * value)
    if sign(2 * value - twice) == 0:
        value = Decimal(twice) / 2
    if name == "round":
        return Decimal(math.floor(abs(value) + Decimal("0.5"))).copy_sign(value)
    return Decimal(math.floor(value) if name == "floor" else math.ceil(value))


class Generator:
    def __init__(self, rng: Random, can_round):
        self.rng = rng
        self.kind = rng.choice(["whole", "tenths", "quarters", "thirds", "roots", "mixed", "mixed"])
        self.first = rng.choice([1, 1, 0, -2, 5])
        self.range = f"{self.first}..{self.first + VALUES - 1}"
        self.assignments = list(itertools.product(range(self.first, self.first + VALUES), repeat=VARIABLES))
        self.forms = [self.sum, self.sum, self.multiple, self.extreme, self.choice, self.selection]
        self.forms += [self.product, self.quotient, self.root, self.absolute] + [self.rounding] * can_round

    def integer(self):
        at = self.rng.randrange(VARIABLES)
        return Term(f"k[{at + 1}]", lambda k: k[at])

    def array(self, texts, dimensions=1):
        return f"array{dimensions}d({f'{self.range}, ' * dimensions}[{', '.join(texts)}])"

    def leaf(self):
        dimensions = self.rng.choice([0, 1, 1, 1, 2])
        if dimensions == 0:
            integer = self.integer()
            return Term(f"int2float({integer.text})", lambda k: Decimal(integer.value(k)))
        cells = [draw(self.rng, self.kind) for _ in range(VALUES**dimensions)]
        keys = [self.integer() for _ in range(dimensions)]
        text = f"{self.array([cell.text for cell in cells], dimensions)}[{', '.join(key.text for key in keys)}]"
        steps = [VALUES, 1][-dimensions:]

        def value(k):
            return cells[sum(step * (key.value(k) - self.first) for step, key in zip(steps, keys, strict=True))].value

        return Term(text, value)

    def term(self, depth):
        return self.leaf() if depth == 0 or self.rng.random() < 0.2 else self.rng.choice(self.forms)(depth - 1)

    def sum(self, depth):
        a, b, (symbol, factor) = self.term(depth), self.term(depth), self.rng.choice([("+", 1), ("-", -1)])
        return Term(f"({a.text} {symbol} {b.text})", lambda k: a.value(k) + factor * b.value(k))

    def multiple(self, depth):
        a, constant = self.term(depth), draw(self.rng, self.kind, least=1)
        if self.rng.random() < 0.5:
            return Term(f"({a.text} / {constant.text})", lambda k: a.value(k) / constant.value)
        return Term(f"({constant.text} * {a.text})", lambda k: constant.value * a.value(k))

    def extreme(self, depth):
        pick, terms = self.rng.choice([min, max]), [self.term(depth) for _ in range(self.rng.randint(2, 3))]
        text = f"{pick.__name__}([{', '.join(term.text for term in terms)}])"
        return Term(text, lambda k: pick(term.value(k) for term in terms))

    def choice(self, depth):
        test, a, b = self.comparison(depth), self.term(depth), self.term(depth)
        text = f"(if {test.text} then {a.text} else {b.text} endif)"
        return Term(text, lambda k: (a if test.value(k) else b).value(k))

    def selection(self, depth):
        key, cells = self.integer(), [self.term(depth) for _ in range(VALUES)]
        text = f"{self.array([cell.text for cell in cells])}[{key.text}]"
        return Term(text, lambda k: cells[key.value(k) - self.first].value(k))

    def product(self, depth):
        a, b = self.term(depth), self.term(depth)
        return Term(f"({a.text} * {b.text})", lambda k: a.value(k) * b.value(k))

    def quotient(self, depth):
        a, b = self.term(depth), self.term(depth)
        return Term(f"({a.text} / (1.0 + abs({b.text})))", lambda k: a.value(k) / (1 + abs(b.value(k))))

    def root(self, depth):
        a = self.term(depth)
        return Term(f"sqrt(1.0 + abs({a.text}))", lambda k: (1 + abs(a.value(k))).sqrt())

    def absolute(self, depth):
        a = self.term(depth)
        return Term(f"abs({a.text})", lambda k: abs(a.value(k)))

    def rounding(self, depth):
        a, name = self.term(depth), self.rng.choice(["floor", "ceil", "round"])
        return Term(f"int2float({name}({a.text}))", lambda k: rounded(name, a.value(k)))

    def comparison(self, depth):
        a, symbol = self.term(depth), self.rng.choice(list(COMPARISONS))
        constant = draw(self.rng, self.kind)
        b = self.term(depth) if self.rng.random() < 0.6 else Term(constant.text, lambda _: constant.value)
        # The compilers lose a `!=` that rules out one end of a domain, unless that end is zero.
        left, right = [a.value(k) for k in self.assignments], b.value(self.assignments[0])
        if symbol == "!=" and any(end and sign(end - right) == 0 for end in (min(left), max(left))):
            symbol = "<"
        return Term(f"({a.text} {symbol} {b.text})", lambda k: COMPARISONS[symbol](sign(a.value(k) - b.value(k)), 0))

    def constraint(self):
        a = self.comparison(2)
        if self.rng.random() < 0.5:
            return a
        b, symbol = self.comparison(1), self.rng.choice(list(CONNECTIVES))
        return Term(f"{a.text} {symbol} {b.text}", lambda k: CONNECTIVES[symbol](a.value(k), b.value(k)))

    def formula(self):
        constraint, term = self.constraint(), self.term(2)
        goal = self.rng.choice(["satisfy", "satisfy", "minimize", "maximize"])
        unit = decimal(self.rng.choice(["1", "1", "1e-9", "1e12"]))
        solutions = {k: term.value(k) for k in self.assignments if constraint.value(k)}
        lines = [
            f"array[1..{VARIABLES}] of var {self.range}: k;",
            "array[1..2] of var float: y;",
            f"constraint y[1] = {unit.text} * {term.text};",
            f"constraint {constraint.text};",
            f"solve {goal} {'y[1]' * (goal != 'satisfy')};",
        ]
        return Formula("\n".join(lines), solutions, goal, float(unit.value))


def formula(seed, can_round):
    rng = Random(seed)
    while True:
        try:
            return Generator(rng, can_round).formula()
        except NearTie:
            continue
