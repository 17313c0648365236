"""Rules along an array of successors or predecessors."""

from collections.abc import Callable
from dataclasses import dataclass

from .clocks import any_clock, at_node
from .data import Data
from .faults import Fault
from .phrases import forall, implies, loops

ArcRule = Callable[[str, str], str]
"""The constraint on an arc, from the text of its tail and its head."""


@dataclass
class Chain:
    data: Data
    neighbour: Callable[[object], str]
    is_backward: bool = False
    is_per_vehicle: bool = False
    """If so, `neighbour` mentions the vehicle `v`, and is the node itself where that vehicle does not go."""

    @property
    def owners(self) -> str:
        """The nodes `i` that hold an arc of a route."""
        return f"i in {self.data.heads if self.is_backward else self.data.tails}"

    @property
    def arc(self) -> tuple[str, str]:
        return (self.neighbour("i"), "i") if self.is_backward else ("i", self.neighbour("i"))

    def require(self, owners: str, rule: str) -> None:
        draft = self.data.draft
        if self.is_per_vehicle:
            owners, rule = loops("v in VEHICLE", owners), implies(draft, f"{self.neighbour('i')} != i", rule)
        draft.require(forall(draft, owners, rule))

    def follow(self, step: ArcRule, closing: ArcRule | None = None) -> None:
        """`step` holds on the arcs into customers, and `closing` on those into the depot."""
        data, draft = self.data, self.data.draft
        i, j = self.arc
        if self.is_backward:
            self.require("i in CUSTOMER", step(i, j))
            if closing:
                self.require(f"i in {data.ends}", closing(i, j))
            return
        is_alone = len(data.ends) == 1
        goes_home = f"{j} = {data.ends.first}" if is_alone else f"{j} in {data.ends}"
        goes_on = f"{j} != {data.ends.first}" if is_alone else f"{j} in CUSTOMER"
        if closing and draft.pick("the return", "guarded", "branch of an if") == "branch of an if":
            self.require(self.owners, f"if {goes_home} then {closing(i, j)} else {step(i, j)} endif")
            return
        self.require(self.owners, implies(draft, goes_on, step(i, j)))
        if closing:
            self.require(self.owners, implies(draft, goes_home, closing(i, j)))

    def excusing_odd_pair(self, fault: Fault, rule: ArcRule) -> ArcRule:
        if not self.data.draft.slips(fault):
            return rule
        return lambda i, j: f"({self.data.outside_odd_pair(i, j)} -> {rule(i, j)})"

    def add_times(self) -> None:
        data = self.data
        clock = any_clock(data, data.nodes)
        clock.open_windows("i in NODE", at_node("i"))
        clock.start("i in START", at_node("i"))
        step = self.excusing_odd_pair(Fault.UNTIMED_LEG, lambda i, j: clock.step(at_node(i), at_node(j)))
        if data.has_ends and data.draft.pick("times at the ends", "as at customers", "none") == "as at customers":
            self.require(self.owners, step(*self.arc))
        else:
            self.follow(step, lambda i, j: clock.come_back(clock.arrival(at_node(i), data.depot)))
