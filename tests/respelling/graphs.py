"""A truth value for each arc, in a matrix or in a list, and perhaps for each vehicle."""

from typing import NamedTuple

from .data import Data
from .draft import Range
from .faults import Fault
from .phrases import Bit, bits, forall, loops, never, sum_if, where


class Arcs(NamedTuple):
    """Some arcs, as a loop: the generators and conditions, and the text for each arc's indexes and ends."""

    generators: str
    conditions: tuple[str, ...]
    key: tuple[object, ...]
    tail: str
    head: str

    def only(self, *conditions: str) -> "Arcs":
        return self._replace(conditions=self.conditions + conditions)

    @property
    def loop(self) -> str:
        return where(self.generators, *self.conditions)


def list_arcs(data: Data) -> Range:
    """Declares `tail` and `head`. Their arcs count from 1, as the standard library wants."""
    nodes = dict(enumerate(data.places, data.nodes.first))
    arcs = [
        (i, j)
        for i in nodes
        for j in nodes
        if nodes[i] != nodes[j]
        and (nodes[i], nodes[j]) not in data.problem.missing_arcs
        and not (data.has_ends and (i == data.ends.first or j == data.depot))
    ]
    if data.draft.vary("arcs", "sorted", "shuffled") == "shuffled":
        data.draft.rng.shuffle(arcs)
    indexes = data.draft.named_range("ARC", 1, len(arcs))
    data.draft.constants("tail", [i for i, _ in arcs], indexes)
    data.draft.constants("head", [j for _, j in arcs], indexes)
    return indexes


class Graph:
    """With a layer for each vehicle, all text mentions the vehicle `v`."""

    def __init__(self, data: Data, is_list: bool = False, has_layers: bool = False) -> None:
        self.data = data
        self.draft = draft = data.draft
        self.is_list = is_list
        self.layer = ("v",) if has_layers else ()
        self.each_layer = "v in VEHICLE" if has_layers else ""
        self.ranges = [data.vehicles] if has_layers else []
        self.ranges += [list_arcs(data)] if is_list else [data.nodes, data.nodes]
        self.bit = bits(draft, "x", *self.ranges)
        draft.decisions = "x"
        self.sums_diagonal = not is_list and draft.vary("sums", "over all", "off the diagonal") == "over all"
        if not is_list and not (self.sums_diagonal and draft.slips(Fault.SELF_LOOPS)):
            self.forbid("i", "i")
        if data.has_ends:
            self.forbid("i", data.depot)
            self.forbid(data.ends.first, "i")

    def forbid(self, i: object, j: object) -> None:
        unused = never(self.draft, self.bit(*self.layer, i, j))
        self.draft.require(forall(self.draft, loops(self.each_layer, "i in NODE"), unused))

    def used(self, arcs: Arcs) -> Bit:
        return self.bit(*self.layer, *arcs.key)

    def select(self, generators: str, i: object, j: object, in_list: str = "") -> Arcs:
        if self.is_list:
            return Arcs("e in ARC", (in_list,), ("e",), "tail[e]", "head[e]")
        return Arcs(generators, () if self.sums_diagonal else (f"{i} != {j}",), (i, j), str(i), str(j))

    def every(self) -> Arcs:
        return self.select("i, j in NODE", "i", "j")

    def leaving(self, node: object) -> Arcs:
        return self.select("b in NODE", node, "b", f"tail[e] = {node}")

    def entering(self, node: object) -> Arcs:
        return self.select("a in NODE", "a", node, f"head[e] = {node}")

    def between(self, tails: object, heads: object) -> Arcs:
        if self.is_list:
            return self.every().only(f"tail[e] in {tails}", f"head[e] in {heads}")
        return Arcs(f"i in {tails}, j in {heads}", ("i != j",), ("i", "j"), "i", "j")

    def count(self, arcs: Arcs) -> str:
        return f"sum({arcs.loop})({self.used(arcs).number})"

    def require(self, arcs: Arcs, rule: str) -> None:
        self.draft.require(forall(self.draft, loops(self.each_layer, arcs.generators), rule, *arcs.conditions))

    def cost(self, odd_if: str = "") -> str:
        arcs = self.every()
        return sum_if(self.draft, arcs.loop, self.used(arcs), self.data.cost(arcs.tail, arcs.head, odd_if))
