"""The times at the stops of a route, whatever joins those stops."""

from typing import NamedTuple

from .data import Data
from .draft import Range
from .faults import Fault
from .phrases import at_most, forall
from .problems import Goal

WAITING = [">=", "max inside", "max outside", "arrive, serve, leave", "idle time"]


class Stop(NamedTuple):
    key: tuple[object, ...]
    """The indexes of its times."""
    node: object


def at_node(node: object, *vehicle: str) -> Stop:
    return Stop((*vehicle, node), node)


class Clock:
    def __init__(self, data: Data, waiting: str, *ranges: Range) -> None:
        self.data = data
        self.draft = draft = data.draft
        self.waiting = waiting
        self.horizon = max(data.problem.late)
        times = f"0..{self.horizon}"
        self.time = draft.variables("time", times, *ranges)
        if waiting == "arrive, serve, leave":
            self.arrive = draft.variables("arrive", times, *ranges)
            self.leave = draft.variables("leave", times, *ranges)
        if waiting == "idle time":
            self.idle = draft.variables("idle", times, *ranges)
        self.is_timing_return = data.problem.kind.goal is Goal.RETURN
        if self.is_timing_return:
            draft.declare(f"var 0..{data.problem.late[0]}: back")

    def open_windows(self, generators: str, stop: Stop) -> None:
        draft, time = self.draft, self.time(*stop.key)
        rules = [at_most(draft, time, self.data.late(stop.node))]
        if not self.waiting.startswith("max"):
            rules.append(at_most(draft, self.data.early(stop.node), time))
        if self.waiting == "arrive, serve, leave":
            rules.append(at_most(draft, self.arrive(*stop.key), time))
            rules.append(at_most(draft, time + self.data.plus_service(stop.node), self.leave(*stop.key)))
        draft.require(*(forall(draft, generators, rule) for rule in rules))

    def start(self, generators: str, stop: Stop) -> None:
        self.draft.require(forall(self.draft, generators, f"{self.time(*stop.key)} = {self.data.early(stop.node)}"))

    def departure(self, stop: Stop) -> str:
        if self.waiting == "arrive, serve, leave":
            return self.leave(*stop.key)
        time = self.time(*stop.key)
        if self.waiting == "max outside":
            time = f"max({time}, {self.data.early(stop.node)})"
        return time + self.data.plus_service(stop.node)

    def arrival(self, origin: Stop, node: object) -> str:
        return f"{self.departure(origin)} + {self.data.travel(origin.node, node)}"

    def reach(self, stop: Stop, arrival: str) -> str:
        time = self.time(*stop.key)
        if self.waiting == "max inside":
            return f"{time} = max({self.data.early(stop.node)}, {arrival})"
        if self.waiting == "max outside":
            return f"{time} = {arrival}"
        if self.waiting == "arrive, serve, leave":
            return f"{self.arrive(*stop.key)} = {arrival}"
        if self.waiting == "idle time":
            return f"{time} = {arrival} + {self.idle(*stop.key)}"
        return at_most(self.draft, arrival, time)

    def step(self, origin: Stop, stop: Stop) -> str:
        return self.reach(stop, self.arrival(origin, stop.node))

    def deadline(self) -> str:
        """What the return may not be later than."""
        if self.is_timing_return:
            return "back"
        slack = f" + {self.horizon}" if self.draft.slips(Fault.UNTIMED_RETURN) else ""
        return self.data.late(self.data.depot) + slack

    def come_back(self, arrival: str) -> str:
        if self.is_timing_return and self.draft.pick("time of return", "=", ">=") == "=":
            return f"back = {arrival}"
        return at_most(self.draft, arrival, self.deadline())


def any_clock(data: Data, *ranges: Range) -> Clock:
    return Clock(data, data.draft.pick("waiting", *WAITING), *ranges)
