"""Numbers the places of a problem as a model's nodes, and writes its data."""

from collections.abc import Callable

from .draft import Draft
from .problems import ODD_PAIR, Matrix


class Data:
    """A table is declared when it is first used. Each method takes the text of a node and gives that of a value.

    The depot has `starts` copies that vehicles leave and `ends` that they reach. With no ends, the starts are both.
    """

    def __init__(self, draft: Draft, starts: int = 1, ends: int = 0, diagonal: int = 0) -> None:
        self.draft = draft
        self.problem = draft.problem
        self.diagonal = diagonal
        self.has_ends = ends > 0
        self.tables: dict[str, Callable[..., str]] = {}
        self.number_nodes(starts, ends)
        self.depot = self.starts.first
        self.odd_pair = [self.customers.first + place - 1 for place in ODD_PAIR]
        self.odd = self.odd_pair[0]
        if self.problem.kind.is_fleet:
            self.vehicles = draft.named_range("VEHICLE", draft.base, self.problem.vehicles)
        self.place = None
        if starts + ends > 1 and draft.vary("copies' data", "repeated", "looked up") == "looked up":
            self.place = draft.constants("place", [draft.base + place for place in self.places], self.nodes)
            self.originals = draft.named_range("PLACE", draft.base, self.problem.size)

    def number_nodes(self, starts: int, ends: int) -> None:
        draft = self.draft
        groups = {"START": [0] * starts, "END": [0] * ends, "CUSTOMER": list(range(1, self.problem.size))}
        orders = {"first": "START END CUSTOMER", "last": "CUSTOMER START END"}
        if ends:
            orders["around"] = "START CUSTOMER END"
        self.places, ranges = [], {}
        for name in orders[draft.vary("depot", *orders)].split():
            if groups[name]:
                ranges[name] = draft.named_range(name, draft.base + len(self.places), len(groups[name]))
                self.places += groups[name]
        self.nodes = draft.named_range("NODE", draft.base, len(self.places))
        self.starts, self.customers = ranges["START"], ranges["CUSTOMER"]
        self.ends = ranges.get("END", self.starts)
        self.tails = "NODE diff END" if ends else "NODE"
        self.heads = "NODE diff START" if ends else "NODE"

    def look_up(self, name: str, value: Callable[..., int], *nodes: object) -> str:
        if name not in self.tables:
            places, index = (range(self.problem.size), self.originals) if self.place else (self.places, self.nodes)
            values = [value(i, j) for i in places for j in places] if len(nodes) == 2 else list(map(value, places))
            self.tables[name] = self.draft.constants(name, values, *[index] * len(nodes))
        return self.tables[name](*(map(self.place, nodes) if self.place else nodes))

    def arc_value(self, name: str, matrix: Matrix, i: object, j: object) -> str:
        return self.look_up(name, lambda a, b: self.diagonal if a == b else matrix[a][b], i, j)

    def cost(self, i: object, j: object, odd_if: str = "") -> str:
        usual = self.arc_value("dist", self.problem.cost, i, j)
        if not odd_if:
            return usual
        return f"if {odd_if} then {self.arc_value('toll', self.problem.other_cost, i, j)} else {usual} endif"

    def travel(self, i: object, j: object) -> str:
        return self.arc_value("dist" if self.problem.travel == self.problem.cost else "trip", self.problem.travel, i, j)

    def plus_service(self, i: object) -> str:
        service = self.problem.service
        return f" + {self.look_up('service', service.__getitem__, i)}" if any(service) else ""

    def early(self, i: object) -> str:
        return self.look_up("early", self.problem.early.__getitem__, i)

    def late(self, i: object) -> str:
        return self.look_up("late", self.problem.late.__getitem__, i)

    def demand(self, i: object) -> str:
        return self.look_up("demand", self.problem.demand.__getitem__, i)

    def capacity(self, vehicle: str) -> str:
        if not self.problem.kind.is_mixed:
            return str(self.problem.capacities[0])
        if "capacity" not in self.tables:
            self.tables["capacity"] = self.draft.constants("capacity", self.problem.capacities, self.vehicles)
        return self.tables["capacity"](vehicle)

    def outside_odd_pair(self, i: str, j: str) -> str:
        a, b = self.odd_pair
        return f"not ({i} = {a} /\\ {j} = {b} \\/ {i} = {b} /\\ {j} = {a})"


def unused_diagonal(draft: Draft) -> int:
    """For encodings that never pay it."""
    return int(draft.vary("diagonal", "0", "0", "9999"))
