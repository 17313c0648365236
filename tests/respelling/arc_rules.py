"""Ranks, loads, times and flows along the arcs of a graph. Each of them also rules out short cycles."""

from collections.abc import Callable

from .clocks import Clock, any_clock, at_node
from .draft import Range
from .faults import Fault
from .graphs import Arcs, Graph
from .phrases import at_most, forall, implies, loops


def own_layer(graph: Graph, what: str) -> tuple[tuple[str, ...], list[Range]]:
    """The further index of a label, and its range, if each vehicle has labels of its own."""
    if graph.layer and graph.draft.pick(what, "shared", "for each vehicle") == "for each vehicle":
        return graph.layer, [graph.data.vehicles]
    return (), []


def excusing_odd_pair(graph: Graph, fault: Fault, arcs: Arcs) -> Arcs:
    return arcs.only(graph.data.outside_odd_pair(arcs.tail, arcs.head)) if graph.draft.slips(fault) else arcs


def big_m(graph: Graph, arcs: Arcs, enough: int) -> str:
    """`enough` is about the least valid constant."""
    draft = graph.draft
    size = enough if draft.vary("big-M", "tight", "generous") == "tight" else 10_000
    if not draft.slips(Fault.SMALL_BIG_M):
        return str(size)
    if draft.pick("too small", "everywhere", "at one customer") == "everywhere":
        return str(enough * 2 // 3)
    return f"if {arcs.tail} = {graph.data.odd} then {enough // 3} else {size} endif"


def at_most_if_used(graph: Graph, arcs: Arcs, small: str, large: str, enough: int) -> None:
    draft, used = graph.draft, graph.used(arcs)
    form = draft.pick("switched by", "big-M", "big-M on the left", "implication")
    if form == "implication":
        graph.require(arcs, implies(draft, used.holds, at_most(draft, small, large)))
        return
    size = big_m(graph, arcs, enough)
    if form == "big-M":
        graph.require(arcs, at_most(draft, small, f"{large} + {size} * (1 - {used.number})"))
    else:
        graph.require(arcs, at_most(draft, f"{small} - {large} + {size} * {used.number}", size))


def climb(graph: Graph, label: Callable[[str], str], step: Callable[[str], str], top: int) -> None:
    """A label grows by the step of each customer that is reached. `top` is large enough as a big-M."""
    draft = graph.draft
    arcs = excusing_odd_pair(graph, Fault.UNGUARDED_PAIR, graph.between("CUSTOMER", "CUSTOMER"))
    i, j = arcs.tail, arcs.head
    form = draft.vary("steps", "at least", "exact", *([] if graph.is_list else ["lifted"]))
    if form == "exact":
        graph.require(arcs, implies(draft, graph.used(arcs).holds, f"{label(j)} = {label(i)} + {step(j)}"))
    elif form == "lifted":
        backwards = f"({top} - {step(i)} - {step(j)}) * {graph.bit(*graph.layer, j, i).number}"
        left = f"{label(i)} - {label(j)} + {top} * {graph.used(arcs).number} + {backwards}"
        graph.require(arcs, at_most(draft, left, f"{top} - {step(j)}"))
    else:
        at_most_if_used(graph, arcs, f"{label(i)} + {step(j)}", label(j), top)


def add_ranks(graph: Graph) -> None:
    data, draft = graph.data, graph.draft
    layer, ranges = own_layer(graph, "ranks")
    lowest, count = int(draft.pick("lowest rank", "0", "1", "2")), len(data.customers)
    rank = draft.variables("rank", Range(lowest, lowest + count - 1), *ranges, data.customers)
    is_flat = draft.slips(Fault.ZERO_STEP)

    def step(j: str) -> str:
        return f"bool2int({j} > {max(data.odd_pair)})" if is_flat else "1"

    climb(graph, lambda i: rank(*layer, i), step, count)


def add_loads(graph: Graph) -> None:
    data, draft = graph.data, graph.draft
    capacity = data.problem.capacities[0]
    load = draft.variables("load", f"0..{capacity}", data.customers)
    draft.require(forall(draft, "i in CUSTOMER", at_most(draft, data.demand("i"), load("i"))))
    climb(graph, load, data.demand, capacity)


def add_flow(graph: Graph, kept: Callable[[str], str], most: object, top: int) -> None:
    """Each customer keeps some of what the depot sends along the used arcs, `most` on each."""
    data, draft, arcs = graph.data, graph.draft, graph.every()
    flow = draft.variables("flow", f"0..{top}", *graph.ranges)
    amount, used = flow(*graph.layer, *arcs.key), graph.used(arcs)
    if draft.vary("flow limited by", "a product", "an implication") == "a product":
        limit = f"({most} - 1)" if draft.slips(Fault.SMALL_BIG_M) else most
        graph.require(arcs, at_most(draft, amount, f"{limit} * {used.number}"))
    else:
        graph.require(arcs, implies(draft, f"not {used.holds}", f"{amount} = 0"))

    def total(some: Arcs) -> str:
        return f"sum({loops(graph.each_layer, some.loop)})({flow(*graph.layer, *some.key)})"

    is_kept = f"i != {data.odd}" if draft.slips(Fault.LEAKING_FLOW) else ""
    balance = f"{total(graph.entering('i'))} - {total(graph.leaving('i'))} = {kept('i')}"
    draft.require(forall(draft, "i in CUSTOMER", balance, is_kept))
    if draft.adds("the depot's balance"):
        draft.require(f"{total(graph.leaving(data.depot))} = sum(i in CUSTOMER)({kept('i')})")


def add_times(graph: Graph) -> None:
    data, draft, problem = graph.data, graph.draft, graph.data.problem
    layer, ranges = own_layer(graph, "times")
    each = "v in VEHICLE" if layer else ""
    is_linear = draft.vary("times are", "linear", "linear", "implied") == "linear"
    clock = Clock(data, ">=", *ranges, data.nodes) if is_linear else any_clock(data, *ranges, data.nodes)
    clock.open_windows(loops(each, "i in NODE"), at_node("i", *layer))
    clock.start(each, at_node(data.depot, *layer))
    onward = excusing_odd_pair(graph, Fault.UNTIMED_LEG, graph.between(data.tails, "CUSTOMER"))
    home = graph.between("CUSTOMER", data.ends)
    origin, stop = at_node(onward.tail, *layer), at_node(onward.head, *layer)
    comes_back = clock.arrival(origin, data.depot)
    if is_linear:
        enough = clock.horizon + max(map(max, problem.travel)) + max(problem.service)
        at_most_if_used(graph, onward, clock.arrival(origin, stop.node), clock.time(*stop.key), enough)
        at_most_if_used(graph, home, comes_back, f"({clock.deadline()})", enough)
    else:
        graph.require(onward, implies(draft, graph.used(onward).holds, clock.step(origin, stop)))
        graph.require(home, implies(draft, graph.used(home).holds, clock.come_back(comes_back)))


def rule_out_short_cycles(graph: Graph) -> None:
    """By ranks or a flow, which are redundant beside times."""
    if graph.data.problem.kind.has_windows and not graph.draft.adds("ranks or a flow beside the times"):
        return
    if graph.draft.pick("against short cycles", "ranks", "ranks", "a flow") == "ranks":
        add_ranks(graph)
        return

    def kept(i: str) -> str:
        """A customer that had to keep one unit could not be skipped."""
        is_optional = graph.draft.fault is Fault.SKIPPED_CUSTOMER
        return f"sum(v in VEHICLE)({graph.count(graph.entering(i))})" if is_optional else "1"

    count = len(graph.data.customers)
    add_flow(graph, kept, count, count)
