"""Small expressions that can be written in several ways."""

from collections.abc import Callable
from typing import NamedTuple

from .draft import Draft, Range


class Bit(NamedTuple):
    """One truth value, as a Boolean and as 0 or 1."""

    holds: str
    number: str


def bit(draft: Draft, condition: str) -> Bit:
    is_explicit = draft.vary("coercion", "implicit", "bool2int") == "bool2int"
    return Bit(f"({condition})", f"bool2int({condition})" if is_explicit else f"({condition})")


def bits(draft: Draft, name: str, *ranges: Range) -> Callable[..., Bit]:
    """Declares an array of truth values."""
    domain = draft.pick("bits", "0..1", "bool")
    array = draft.variables(name, domain, *ranges)
    if domain == "bool":
        return lambda *key: bit(draft, array(*key))
    test = draft.vary("a set bit", "= 1", "> 0")
    return lambda *key: Bit(f"({array(*key)} {test})", array(*key))


def never(draft: Draft, value: Bit) -> str:
    return f"not {value.holds}" if draft.choices["bits"] == "bool" else f"{value.number} = 0"


def at_most(draft: Draft, small: object, large: object) -> str:
    forms = {"a <= b": f"{small} <= {large}", "b >= a": f"{large} >= {small}", "a < b + 1": f"{small} < {large} + 1"}
    return forms[draft.vary("inequalities", *forms)]


def implies(draft: Draft, condition: str, consequence: str) -> str:
    forms = {
        "->": f"(({condition}) -> ({consequence}))",
        "not, or": f"(not ({condition}) \\/ ({consequence}))",
        "if": f"if {condition} then {consequence} else true endif",
    }
    return forms[draft.vary("implications", *forms)]


def where(generators: str, *conditions: str) -> str:
    joined = " /\\ ".join(filter(None, conditions))
    return f"{generators} where {joined}" if joined else generators


def forall(draft: Draft, generators: str, body: str, *conditions: str) -> str:
    """The conditions are known when compiling, and empty ones are left out. Without generators, it is the body."""
    joined = " /\\ ".join(filter(None, conditions))
    if joined and draft.vary("fixed conditions", "where", "if") == "if":
        return f"forall({generators})(if {joined} then {body} else true endif)"
    return f"forall({where(generators, joined)})({body})" if generators else body


def sum_if(draft: Draft, generators: str, condition: Bit, term: str) -> str:
    joiner = " /\\ " if " where " in generators else " where "
    forms = {
        "product": f"sum({generators})({term} * {condition.number})",
        "if": f"sum({generators})(if {condition.holds} then {term} else 0 endif)",
        "where": f"sum({generators}{joiner}{condition.holds})({term})",
    }
    return forms[draft.vary("conditional terms", *forms)]


def loops(*generators: str) -> str:
    return ", ".join(filter(None, generators))


def distinct(draft: Draft, element: Callable[[str], str], indexes: Range) -> str:
    if draft.pick("distinct by", "all_different", "pairs") == "pairs":
        return forall(draft, f"a, b in {indexes}", f"{element('a')} != {element('b')}", "a < b")
    return draft.call("all_different", f"[{element('a')} | a in {indexes}]")
