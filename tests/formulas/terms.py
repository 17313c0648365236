"""An expression twice over: as MiniZinc text, and as a Python function of the variables' values."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


class Undefined(Exception):
    """An expression has no value, such as an element outside its array. The nearest condition around it is false."""


@dataclass(frozen=True)
class Term:
    text: str
    value: Callable[[dict[str, Any]], Any]
    """Sets are frozensets, arrays are lists, and an absent value is None."""


def literal(value):
    if isinstance(value, frozenset):
        # MiniZinc cannot always tell the type of {}.
        return "{" + ", ".join(map(str, sorted(value))) + "}" if value else "(1..0)"
    return "<>" if value is None else str(value).lower()


def constant(value):
    return Term(literal(value), lambda _: value)


def apply(pattern, meaning, *parts):
    """`pattern` has a `{}` for the text of each part, and `meaning` takes their values."""
    text = pattern.format(*(part.text for part in parts))
    return Term(f"({text})", lambda values: meaning(*[part.value(values) for part in parts]))


def condition(pattern, meaning, *parts):
    """Like `apply` for a Boolean result, which is false where a part is undefined."""
    partial = apply(pattern, meaning, *parts)

    def holds(values):
        try:
            return partial.value(values)
        except Undefined:
            return False

    return Term(partial.text, holds)


def array(items, *index_sets):
    """The items row by row. An index set is a `range`; without any, the array is a plain list."""
    text = "[" + ", ".join(item.text for item in items) + "]"
    if index_sets:
        ranges = ", ".join(f"{indices.start}..{indices.stop - 1}" for indices in index_sets)
        text = f"array{len(index_sets)}d({ranges}, {text})"
    return Term(text, lambda values: [item.value(values) for item in items])


def if_then_else(test, then, otherwise):
    """Only the branch taken needs a value."""
    text = f"(if {test.text} then {then.text} else {otherwise.text} endif)"
    return Term(text, lambda values: (then if test.value(values) else otherwise).value(values))


def require(is_defined, value=None):
    if not is_defined:
        raise Undefined
    return value
