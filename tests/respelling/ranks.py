"""A fleet as a vehicle and a rank for each customer. The arcs are read off consecutive ranks."""

from .clocks import any_clock, at_node
from .data import Data, unused_diagonal
from .draft import Draft
from .faults import Fault
from .objectives import over_routes
from .phrases import Bit, at_most, bit, forall, implies, sum_if
from .problems import Goal
from .vehicles import odd_vehicle, pack


class Ranking:
    def __init__(self, data: Data) -> None:
        self.data = data
        self.draft = draft = data.draft
        self.truck = draft.variables("truck", "VEHICLE", data.customers)
        self.rank = draft.variables("rank", draft.named_range("RANK", draft.base, len(data.customers)), data.customers)
        self.stops = draft.variables("stops", f"0..{len(data.customers)}", data.vehicles)
        draft.decisions = "array1d(truck) ++ array1d(rank)"

    def last_rank(self, i: str) -> str:
        return self.stops(self.truck(i)) + ("" if self.draft.base else " - 1")

    def on(self, condition: str, vehicle: str) -> Bit:
        return bit(self.draft, f"{self.truck('i')} = {vehicle} /\\ {condition}" if vehicle else condition)

    def follows(self, vehicle: str = "") -> Bit:
        """Whether `j` comes right after `i`."""
        same = f"{self.truck('j')} = {vehicle or self.truck('i')}"
        return self.on(f"{same} /\\ {self.rank('j')} = {self.rank('i')} + 1", vehicle)

    def is_first(self, vehicle: str = "") -> Bit:
        return self.on(f"{self.rank('i')} = {self.draft.base}", vehicle)

    def is_last(self, vehicle: str = "") -> Bit:
        return self.on(f"{self.rank('i')} = {self.last_rank('i')}", vehicle)

    def number_stops(self) -> None:
        draft, truck, rank = self.draft, self.truck, self.rank
        if draft.pick("stops counted by", "sums", "count") == "count":
            counted = draft.call("count", "truck", "v")
        else:
            counted = f"sum(i in CUSTOMER)({truck('i')} = v)"
        draft.require(forall(draft, "v in VEHICLE", f"{self.stops('v')} = {counted}"))
        gap = " + 1" if draft.slips(Fault.RANK_GAPS) else ""
        draft.require(forall(draft, "i in CUSTOMER", at_most(draft, rank("i"), self.last_rank("i") + gap)))
        if draft.pick("distinct slots by", "pairs", "all_different") == "all_different":
            slot = f"{len(self.data.customers)} * {truck('i')} + {rank('i')}"
            draft.require(draft.call("all_different", f"[{slot} | i in CUSTOMER]"))
        else:
            differ = implies(draft, f"{truck('i')} = {truck('j')}", f"{rank('i')} != {rank('j')}")
            is_kept = self.data.outside_odd_pair("i", "j") if draft.slips(Fault.UNGUARDED_PAIR) else ""
            draft.require(forall(draft, "i, j in CUSTOMER", differ, "i < j", is_kept))

    def add_times(self) -> None:
        data, draft = self.data, self.draft
        clock = any_clock(data, data.nodes)
        depot, i, j = at_node(data.depot), at_node("i"), at_node("j")
        clock.open_windows("i in NODE", i)
        clock.start("", depot)
        is_timed = data.outside_odd_pair("i", "j") if draft.slips(Fault.UNTIMED_LEG) else ""
        comes_back = clock.come_back(clock.arrival(i, data.depot))
        draft.require(
            forall(draft, "i in CUSTOMER", implies(draft, self.is_first().holds, clock.step(depot, i))),
            forall(
                draft, "i, j in CUSTOMER", implies(draft, self.follows().holds, clock.step(i, j)), "i != j", is_timed
            ),
            forall(draft, "i in CUSTOMER", implies(draft, self.is_last().holds, comes_back)),
        )

    def cost(self, vehicle: str = "", odd_if: str = "") -> str:
        data, draft = self.data, self.draft
        terms = [
            sum_if(draft, "i in CUSTOMER", self.is_first(vehicle), data.cost(data.depot, "i", odd_if)),
            sum_if(draft, "i, j in CUSTOMER where i != j", self.follows(vehicle), data.cost("i", "j", odd_if)),
            sum_if(draft, "i in CUSTOMER", self.is_last(vehicle), data.cost("i", data.depot, odd_if)),
        ]
        return " + ".join(terms)


def vehicle_and_rank(draft: Draft) -> str:
    data = Data(draft, diagonal=unused_diagonal(draft))
    ranking = Ranking(data)
    ranking.number_stops()
    pack(data, ranking.truck)
    if data.problem.kind.has_windows:
        ranking.add_times()
    if data.problem.kind.goal is Goal.COST and draft.vary("costs", "together", "by vehicle") == "together":
        return ranking.cost()
    return over_routes(data, ranking.cost("v", odd_vehicle(data)))
