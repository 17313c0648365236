"""A model while it is being written: its items, and the choices that led to them."""

import math
import random
from dataclasses import dataclass

from .faults import Fault
from .problems import Problem


@dataclass(frozen=True)
class Range:
    first: int
    last: int
    name: str = ""

    def __str__(self) -> str:
        return self.name or f"{self.first}..{self.last}"

    def __len__(self) -> int:
        return self.last - self.first + 1


@dataclass(frozen=True)
class Array:
    """Calling it with indexes gives the text of an element. A flat array counts from `flat_base`, row by row."""

    name: str
    ranges: tuple[Range, ...]
    flat_base: int | None = None

    @property
    def index_sets(self) -> list[Range]:
        if self.flat_base is None:
            return list(self.ranges)
        return [Range(self.flat_base, self.flat_base + math.prod(map(len, self.ranges)) - 1)]

    def __call__(self, *indexes: str | int) -> str:
        if self.flat_base is None:
            return f"{self.name}[{', '.join(map(str, indexes))}]"
        terms, shift, stride = [], self.flat_base, math.prod(map(len, self.ranges))
        for index, indexed in zip(indexes, self.ranges, strict=True):
            stride //= len(indexed)
            terms.append(f"{stride} * ({index})" if stride > 1 else str(index))
            shift -= stride * indexed.first
        offset = f" {'-' if shift < 0 else '+'} {abs(shift)}" if shift else ""
        return f"{self.name}[{' + '.join(terms)}{offset}]"


class Draft:
    def __init__(self, seed: int, problem: Problem, allows_extras: bool, fault: Fault | None = None) -> None:
        self.rng = random.Random(seed)
        self.problem = problem
        self.allows_extras = allows_extras
        self.fault = fault
        self.possible_faults: list[Fault] = []
        self.choices: dict[str, str] = {}
        self.remarks: list[str] = []
        self.includes: set[str] = set()
        self.declarations: list[str] = []
        self.constraints: list[str] = []
        self.decisions = ""
        """The name of the array that fixes the routes."""
        self.base = int(self.vary("indexes from", "1", "0"))

    def pick(self, topic: str, *options: str) -> str:
        """A topic is settled once for the whole model, as one author would."""
        if topic not in self.choices:
            self.choices[topic] = self.rng.choice(options)
            self.remarks.append(f"{topic}: {self.choices[topic]}")
        return self.choices[topic]

    def vary(self, topic: str, usual: str, *others: str) -> str:
        """As `pick`, but the usual option gets no remark. It has half of the draws, or more if listed again."""
        if topic not in self.choices:
            self.choices[topic] = usual if self.rng.random() < 0.5 else self.rng.choice(others)
            if self.choices[topic] != usual:
                self.remarks.append(f"{topic}: {self.choices[topic]}")
        return self.choices[topic]

    def adds(self, extra: str) -> bool:
        """Whether to add a constraint that keeps the optimum. A near miss has none, since there it might not."""
        if not self.allows_extras or self.rng.random() >= 0.25:
            return False
        self.remarks.append(extra)
        return True

    def slips(self, fault: Fault) -> bool:
        """Whether to make this fault. Asking also tells `models` that this spelling can have it."""
        if fault not in self.possible_faults:
            self.possible_faults.append(fault)
        return fault is self.fault

    def declare(self, item: str) -> None:
        self.declarations.append(f"{item};")

    def require(self, *constraints: str) -> None:
        self.constraints += [f"constraint {constraint};" for constraint in constraints]

    def call(self, predicate: str, *arguments: object) -> str:
        self.includes.add({"bounded_dpath": "bounded_path", "dpath": "path"}.get(predicate, predicate))
        return f"{predicate}({', '.join(map(str, arguments))})"

    def named_range(self, name: str, first: int, size: int) -> Range:
        self.declare(f"set of int: {name} = {first}..{first + size - 1}")
        return Range(first, first + size - 1, name)

    def shaped(self, name: str, ranges: tuple[Range, ...], topic: str) -> Array:
        is_flat = len(ranges) > 1 and self.vary(topic, "nested", "nested", "flat") == "flat"
        return Array(name, ranges, self.base if is_flat else None)

    def variables(self, name: str, domain: object, *ranges: Range) -> Array:
        array = self.shaped(name, ranges, "arrays of variables")
        self.declare(f"array[{', '.join(map(str, array.index_sets))}] of var {domain}: {name}")
        return array

    def constants(self, name: str, values: list[int], *ranges: Range) -> Array:
        array = self.shaped(name, ranges, "arrays of data")
        sets = ", ".join(map(str, array.index_sets))
        self.declare(f"array[{sets}] of int: {name} = array{len(array.index_sets)}d({sets}, {values})")
        return array

    def body(self) -> str:
        """The model without its solve item."""
        constraints = list(self.constraints)
        if self.vary("constraints", "in order", "shuffled") == "shuffled":
            self.rng.shuffle(constraints)
        includes = [f'include "{name}.mzn";' for name in sorted(self.includes)]
        return "\n".join([*includes, *self.declarations, *constraints, f"output [show({self.decisions})];\n"])
