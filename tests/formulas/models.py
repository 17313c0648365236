"""One random model for each seed, with its solutions found by enumeration."""

import operator
import random
from dataclasses import dataclass

from .expressions import SET_OPERATORS, Expressions
from .global_constraints import GlobalConstraints
from .terms import Term, Undefined, apply, condition, literal, require
from .variables import UNIVERSES, Variables

ATTEMPTS = 8
"""A model without solutions shows little, so another is drawn in its place, up to this many times."""


@dataclass(frozen=True)
class Model:
    text: str
    solutions: list[str]
    """Sorted, and as the model prints them. If there is an objective, only the best."""
    has_objective: bool


def generate(seed):
    rng = random.Random(seed)
    for _ in range(rng.choice([1, *[ATTEMPTS] * 9])):
        model = Draft(rng).finish()
        if model.solutions:
            break
    return model


class Draft:
    def __init__(self, rng):
        self.rng = rng
        self.topics = rng.choice([[], [], ["opt"], ["set"], ["set"], ["set"], ["set", "opt"]])
        self.variables = Variables(rng)
        self.expressions = Expressions(rng, self.variables, self.topics)
        self.globals = GlobalConstraints(self.expressions)
        self.constraints = []
        if rng.random() < 0.4:
            self.add_global()
        for _ in range(rng.randint(0 if self.constraints else 1, 3)):
            self.expressions.one_of(
                plain=[self.add_formula, self.add_formula, self.add_count, self.add_named_formula],
                set=[self.add_equated_sets, self.add_named_set, self.add_late_news, self.add_circular_set],
            )

    def add_global(self):
        call = self.globals.any()
        self.constraints.append(call if self.rng.random() < 0.4 else self.expressions.in_context(call, 1))

    def add_formula(self):
        self.constraints.append(self.expressions.boolean(self.rng.randint(1, 2)))

    def count_condition(self):
        parts = self.expressions.count(0), self.expressions.integer(0)
        name, meaning = self.expressions.pick({">=": operator.ge, "<=": operator.le})
        return condition(f"{{}} {name} {{}}", meaning, *parts)

    def add_count(self):
        self.constraints.append(self.expressions.in_context(self.count_condition(), 0))

    def add_named_formula(self):
        """A printed variable must be exact, even if the constraints only ever need it to be true, or false."""
        formula = self.expressions.boolean(1) if self.rng.random() < 0.6 else self.count_condition()
        name = self.variables.define("bool", "bool", formula)
        if self.rng.random() < 0.5:
            self.constraints.append(self.expressions.in_context(name, 0))

    def add_equated_sets(self):
        """Two expressions equal to the same set, so that the compiler meets the same calls twice."""
        shared = self.rng.choice([self.expressions.fixed_set(), self.expressions.set(1)])
        for _ in range(2):
            sides = self.rng.sample([self.expressions.set(1), shared], 2)
            self.constraints.append(condition("{} = {}", operator.eq, *sides))

    def add_named_set(self):
        """A second name for a set, whose universe may be narrower or wider."""
        term = self.expressions.set(self.rng.randint(0, 2))
        if self.rng.random() < 0.5:
            self.variables.define("set", "set of int", term)
            return
        universe = frozenset(self.rng.choice(UNIVERSES))
        bounded = Term(term.text, lambda values: require(term.value(values) <= universe, term.value(values)))
        self.variables.define("set", f"set of {literal(universe)}", bounded)

    def add_late_news(self):
        """Fixes, narrows or aliases a set that earlier constraints may have turned into Booleans already."""
        other = self.rng.choice([self.expressions.fixed_set(), self.variables.any("set")])
        name, meaning = self.expressions.pick({"=": operator.eq, "subset": operator.le})
        self.constraints.append(condition(f"{{}} {name} {{}}", meaning, self.variables.any("set"), other))

    def add_circular_set(self):
        """A set that equals an expression over itself."""
        own, (name, meaning) = self.variables.any("set"), self.expressions.pick(SET_OPERATORS)
        combined = apply(f"{{}} {name} {{}}", meaning, *self.rng.sample([own, self.expressions.set(1)], 2))
        self.constraints.append(condition("{} = {}", operator.eq, *self.rng.sample([own, combined], 2)))

    def annotation(self):
        if "set" not in self.topics or self.rng.random() < 0.7:
            return ""
        first, second = (self.expressions.set(0).text for _ in range(2))
        if self.rng.random() < 0.2:
            return f":: warm_start([{first}, {second}], [{{1}}, {{2, 3}}]) "
        select = self.rng.choice(["input_order", "first_fail", "anti_first_fail", "smallest", "largest", "dom_w_deg"])
        choice = self.rng.choice(["indomain_min", "indomain_max", "outdomain_min", "indomain_median"])
        return f":: set_search([{first}, {second}], {select}, {choice}) "

    def finish(self):
        objective = self.expressions.integer(2) if self.rng.random() < 0.15 else None
        goal, best_of = self.expressions.pick({"minimize": min, "maximize": max})
        solve_item = f"solve {self.annotation()}{f'{goal} {objective.text}' if objective else 'satisfy'};"
        lines = [
            *(f'include "{name}.mzn";' for name in sorted(self.globals.includes)),
            *self.variables.declarations,
            *(f"constraint {constraint.text};" for constraint in self.constraints),
            solve_item,
            self.variables.output_item(),
        ]
        found = [
            values
            for values in self.variables.assignments()
            if all(constraint.value(values) for constraint in self.constraints)
        ]
        if objective:
            found = optimal(found, objective, best_of)
        return Model("\n".join(lines) + "\n", sorted(map(self.variables.show, found)), objective is not None)


def optimal(solutions, objective, best_of):
    by_value = {}
    for values in solutions:
        try:
            by_value.setdefault(objective.value(values), []).append(values)
        except Undefined:
            continue
    return by_value[best_of(by_value)] if by_value else []
