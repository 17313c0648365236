"""The variables of one model. They are declared on demand, as long as all their assignments can be enumerated."""

import itertools
import math

from .terms import Term, Undefined, constant, literal

MAX_ASSIGNMENTS = 2500
UNIVERSES = [{1, 2}, {1, 2}, {1, 2, 3}, {2, 3}, {-1, 1, 2}, {0, 3}, {2}, {4, 5}, set()]
INTEGER_DOMAINS = [{0, 1}, {1, 2}, {1, 2, 3}, {0, 1, 2}, {0, 1, 2, 3}, {-1, 0, 1}, {-2, 1, 3}, {0, 2}, {2}]


def subsets(universe):
    sizes = range(len(universe) + 1)
    return [frozenset(chosen) for size in sizes for chosen in itertools.combinations(sorted(universe), size)]


class Variables:
    def __init__(self, rng):
        self.rng = rng
        self.declarations = []
        self.kinds = {}
        self.domains = {}
        """The values of each free variable."""
        self.definitions = {}
        """The term of each other variable."""

    def any(self, kind):
        """A variable of the kind "bool", "int", "opt" or "set": often one that is in use already."""
        known = [name for name, own in self.kinds.items() if own == kind]
        if len(known) <= self.rng.randrange(5):
            base = frozenset(self.rng.choice(UNIVERSES if kind == "set" else INTEGER_DOMAINS))
            type_text, values = {
                "bool": ("bool", [False, True]),
                "int": (literal(base), sorted(base)),
                "opt": (f"opt {literal(base)}", [None, *sorted(base)]),
                "set": (f"set of {literal(base)}", subsets(base)),
            }[kind]
            if self.has_room(values) or not known:
                return self.fresh(kind, type_text, values)
        return named(self.rng.choice(known))

    def integer(self, values):
        """A new integer variable with this domain."""
        return self.fresh("int", literal(frozenset(values)), sorted(set(values)))

    def fresh(self, kind, type_text, values):
        """A new variable, or one of its values if there are too many assignments already."""
        if not self.has_room(values):
            return constant(self.rng.choice([value for value in values if value is not None]))
        name = self.declare(kind, type_text, "")
        self.domains[name] = values
        return named(name)

    def define(self, kind, type_text, term):
        """Declares a variable that equals `term`, whose meaning must be undefined outside the declared domain."""
        name = self.declare(kind, type_text, f" = {term.text}")
        self.definitions[name] = term
        return named(name)

    def declare(self, kind, type_text, definition):
        name = f"{kind[0]}{len(self.kinds)}"
        self.kinds[name] = kind
        self.declarations.append(f"var {type_text}: {name}{definition};")
        return name

    def has_room(self, values):
        return len(values) * math.prod(map(len, self.domains.values())) <= MAX_ASSIGNMENTS

    def assignments(self):
        for choice in itertools.product(*self.domains.values()):
            values = dict(zip(self.domains, choice, strict=True))
            try:
                for name, term in self.definitions.items():
                    values[name] = term.value(values)
            except Undefined:
                continue
            yield values

    def output_item(self):
        """Prints each solution on one line, exactly as `show` does."""
        shown = [f"[k | k in fix({name})]" if kind == "set" else name for name, kind in self.kinds.items()]
        return 'output ["(' + " ".join(f"\\({text})" for text in shown) + ')"];'

    def show(self, values):
        shown = [
            str(sorted(values[name])) if kind == "set" else literal(values[name]) for name, kind in self.kinds.items()
        ]
        return "(" + " ".join(shown) + ")"


def named(name):
    return Term(name, lambda values: values[name])
