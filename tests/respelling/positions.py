"""Routes as the stops in their order: one sequence, or a row for each vehicle."""

from collections.abc import Callable
from dataclasses import dataclass

from .brute_force import ODD_LEG_NUMBER
from .clocks import Stop, any_clock
from .data import Data, unused_diagonal
from .draft import Array, Draft, Range
from .faults import Fault
from .objectives import over_routes
from .phrases import bit, distinct, forall, implies, loops
from .problems import Goal
from .vehicles import limit_load, odd_vehicle, visit_once


@dataclass
class Row:
    """The `inner` positions may hold customers. Any other position holds the depot."""

    data: Data
    positions: Range
    inner: Range
    node: Callable[[object], str]
    """The node at a position. In a fleet, it mentions the vehicle `v`."""

    @property
    def holds_start(self) -> bool:
        return self.positions.first < self.inner.first

    @property
    def holds_end(self) -> bool:
        return self.inner.last < self.positions.last

    @property
    def steps(self) -> str:
        return f"k in {self.positions.first}..{self.positions.last - 1}"

    def cost(self, odd_if: str = "") -> str:
        data, first, last = self.data, self.positions.first, self.positions.last
        odd_step = odd_if
        if data.problem.kind.goal is not Goal.RETURN and data.draft.slips(Fault.ODD_LEG):
            odd_step = f"k = {self.inner.first - 1 + ODD_LEG_NUMBER}"
        terms = [f"sum({self.steps})({data.cost(self.node('k'), self.node('k + 1'), odd_step)})"]
        if not self.holds_start:
            terms.insert(0, data.cost(data.depot, self.node(first), odd_if))
        if not self.holds_end:
            terms.append(data.cost(self.node(last), data.depot, odd_if))
        return " + ".join(terms)

    def add_times(self) -> None:
        data, draft = self.data, self.data.draft
        is_fleet = data.problem.kind.is_fleet
        each = "v in VEHICLE" if is_fleet else ""
        clock = any_clock(data, *([data.vehicles] if is_fleet else []), self.positions)

        def stop(k: object) -> Stop:
            return Stop(("v", k) if is_fleet else (k,), self.node(k))

        first, last = stop(self.positions.first), stop(self.positions.last)
        clock.open_windows(loops(each, f"k in {self.positions}"), stop("k"))
        if self.holds_start:
            clock.start(each, first)
        else:
            arrival = f"{data.early(data.depot)} + {data.travel(data.depot, first.node)}"
            draft.require(forall(draft, each, clock.reach(first, arrival)))
        is_timed = f"k != {self.inner.first + 1}" if draft.slips(Fault.UNTIMED_LEG) else ""
        draft.require(forall(draft, loops(each, self.steps), clock.step(stop("k"), stop("k + 1")), is_timed))
        if not self.holds_end:
            draft.require(forall(draft, each, clock.come_back(clock.arrival(last, data.depot))))
        elif clock.is_timing_return:
            draft.require(clock.come_back(clock.time(*last.key)))


def lay_out(draft: Draft) -> tuple[Range, Range, list[int]]:
    """All positions, those for customers, and those for the depot."""
    layout = draft.pick("the depot is", "at the start", "at the end", "at both ends", "outside")
    before, after = layout in ("at the start", "at both ends"), layout in ("at the end", "at both ends")
    positions = draft.named_range("POSITION", draft.base, draft.problem.size - 1 + before + after)
    inner = Range(positions.first + before, positions.last - after)
    return positions, inner, [positions.first] * before + [positions.last] * after


def keep_distinct(data: Data, order: Array, positions: Range) -> None:
    draft = data.draft
    if draft.slips(Fault.REPEATED_CUSTOMER):
        is_kept = f"b > {positions.first + 2} \\/ b = a + 1"
        draft.require(forall(draft, f"a, b in {positions}", f"{order('a')} != {order('b')}", "a < b", f"({is_kept})"))
    else:
        draft.require(distinct(draft, order, positions))


def cyclic_sequence(draft: Draft) -> str:
    data = Data(draft, diagonal=unused_diagonal(draft))
    positions = draft.named_range("POSITION", draft.base, len(data.nodes))
    order = draft.variables("order", "NODE", positions)
    draft.decisions = "order"
    keep_distinct(data, order, positions)
    if draft.adds("the depot comes first"):
        draft.require(f"{order(positions.first)} = {data.depot}")
    following = {
        "mod": f"k mod {len(positions)} + 1" if draft.base else f"(k + 1) mod {len(positions)}",
        "if": f"if k = {positions.last} then {positions.first} else k + 1 endif",
    }
    return f"sum(k in POSITION)({data.cost(order('k'), order(following[draft.pick('wrapping', *following)]))})"


def sequence(draft: Draft) -> str:
    data = Data(draft, diagonal=unused_diagonal(draft))
    positions, inner, at_depot = lay_out(draft)
    order = draft.variables("order", "NODE" if at_depot else "CUSTOMER", positions)
    draft.decisions = "order"
    draft.require(*(f"{order(k)} = {data.depot}" for k in at_depot))
    keep_distinct(data, order, Range(positions.first, inner.last) if len(at_depot) == 2 else positions)
    if data.problem.is_reversible and draft.adds("one direction only"):
        draft.require(f"{order(inner.first)} < {order(inner.last)}")
    row = Row(data, positions, inner, order)
    if data.problem.kind.has_windows:
        row.add_times()
    return row.cost()


def list_each_once(data: Data, stop: Array, padding: int) -> None:
    draft, cells = data.draft, "v in VEHICLE, k in POSITION"
    form = draft.pick("once by", "global_cardinality", "count", "sums", "alldifferent_except")
    if form == "global_cardinality":
        draft.require(draft.call(form, "array1d(stop)", "[i | i in CUSTOMER]", "[1 | i in CUSTOMER]"))
    elif form == "count":
        visit_once(data, lambda i: draft.call("count", "array1d(stop)", i))
    elif form == "sums":
        visit_once(data, lambda i: f"sum({cells})({bit(draft, stop('v', 'k') + ' = ' + i).number})")
    else:
        if padding == 0:
            draft.require(draft.call("alldifferent_except_0", "array1d(stop)"))
        else:
            draft.require(draft.call(form, "array1d(stop)", f"{{{padding}}}"))
        is_customer = bit(draft, f"{stop('v', 'k')} != {padding}")
        draft.require(f"sum({cells})({is_customer.number}) = {len(data.customers)}")


def rows(draft: Draft) -> str:
    data = Data(draft, diagonal=3 if draft.slips(Fault.PAID_PADDING) else 0)
    positions, inner, at_depot = lay_out(draft)
    padding = 0 if draft.base == 1 and draft.vary("padding", "the depot", "0") == "0" else data.depot
    stop = draft.variables("stop", "NODE" if padding == data.depot else "{0} union CUSTOMER", data.vehicles, positions)
    draft.decisions = "stop"

    def node(k: object) -> str:
        cell = stop("v", k)
        return cell if padding == data.depot else f"if {cell} = 0 then {data.depot} else {cell} endif"

    draft.require(*(forall(draft, "v in VEHICLE", f"{stop('v', k)} = {padding}") for k in at_depot))
    if not draft.slips(Fault.MIDWAY_RETURN):
        stays = implies(draft, f"{stop('v', 'k')} = {padding}", f"{stop('v', 'k + 1')} = {padding}")
        draft.require(forall(draft, f"v in VEHICLE, k in {inner.first}..{inner.last - 1}", stays))
    list_each_once(data, stop, padding)
    limit_load(data, f"sum(k in POSITION)({data.demand(node('k'))})")
    if not data.problem.kind.is_mixed and draft.adds("rows sorted by their first stops"):
        is_sorted = f"{stop('v', inner.first)} >= {stop('v + 1', inner.first)}"
        draft.require(forall(draft, "v in VEHICLE", is_sorted, f"v < {data.vehicles.last}"))
    row = Row(data, positions, inner, node)
    if data.problem.kind.has_windows:
        row.add_times()
    return over_routes(data, row.cost(odd_vehicle(data)))
