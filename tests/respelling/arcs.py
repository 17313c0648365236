"""The encodings with a truth value for each arc."""

from .arc_rules import add_flow, add_loads, add_times, rule_out_short_cycles
from .data import Data, unused_diagonal
from .draft import Draft
from .faults import Fault
from .graphs import Graph, list_arcs
from .objectives import cost_range, over_routes
from .phrases import Bit, bits, forall, where
from .vehicles import Serves, limit_loads, odd_vehicle, visit_once


def unless_degree_is_missing(data: Data) -> str:
    # The degrees add up, so one that is missing would follow from the others.
    a, b = data.odd_pair
    return f"i != {a} /\\ i != {b}" if data.draft.slips(Fault.MISSING_DEGREE) else ""


def fix_degrees(graph: Graph) -> None:
    data, draft, problem = graph.data, graph.draft, graph.data.problem
    nodes = "i in CUSTOMER" if problem.kind.is_fleet else "i in NODE"
    leaving, entering = graph.count(graph.leaving("i")), graph.count(graph.entering("i"))
    forms = {"1": f"{entering} = 1", "as leaving": f"{entering} = {leaving}"}
    if not problem.kind.is_fleet:
        forms |= {"at most 1": f"{entering} <= 1", "at least 1": f"{entering} >= 1"}
    draft.require(forall(draft, nodes, f"{leaving} = 1"))
    draft.require(forall(draft, nodes, forms[draft.vary("entering", *forms)], unless_degree_is_missing(data)))
    if problem.kind.is_fleet:
        limit = f"{'=' if problem.uses_all_vehicles else '<='} {problem.vehicles}"
        draft.require(f"{graph.count(graph.leaving(data.depot))} {limit}")
        if draft.vary("returns", "limited too", "implied") == "limited too":
            draft.require(f"{graph.count(graph.entering(data.depot))} {limit}")


def two_indexes(draft: Draft, is_list: bool) -> str:
    diagonal = unused_diagonal(draft)
    data = Data(draft, diagonal=0 if draft.fault is Fault.SELF_LOOPS else diagonal)
    graph = Graph(data, is_list)
    fix_degrees(graph)
    if data.problem.kind.has_windows:
        add_times(graph)
    if not data.problem.kind.is_fleet:
        rule_out_short_cycles(graph)
    elif draft.pick("capacity by", "loads", "loads", "a flow") == "loads":
        add_loads(graph)
    else:
        add_flow(graph, data.demand, data.capacity("v"), data.problem.capacities[0])
    if not is_list and draft.adds("no cycles of two"):
        both = f"{graph.bit('i', 'j').number} + {graph.bit('j', 'i').number}"
        draft.require(forall(draft, "i, j in CUSTOMER", f"{both} <= 1", "i < j"))
    return graph.cost()


def arc_matrix(draft: Draft) -> str:
    return two_indexes(draft, is_list=False)


def arc_list(draft: Draft) -> str:
    return two_indexes(draft, is_list=True)


def conserve(graph: Graph) -> Serves:
    """A vehicle leaves each customer that it enters."""
    data, draft, cells = graph.data, graph.draft, "v in VEHICLE, i in CUSTOMER"
    leaving, entering = graph.count(graph.leaving("i")), graph.count(graph.entering("i"))
    if draft.pick("visit variables", "no", "yes") == "yes":
        visits = bits(draft, "y", data.vehicles, data.customers)
        draft.require(forall(draft, cells, f"{leaving} = {visits('v', 'i').number}"))
        draft.require(forall(draft, cells, f"{entering} = {visits('v', 'i').number}", unless_degree_is_missing(data)))
        return visits
    draft.require(forall(draft, cells, f"{entering} = {leaving}", unless_degree_is_missing(data)))

    def serves(v: object, i: object) -> Bit:
        arcs = graph.leaving(i)
        count = f"sum({arcs.loop})({graph.bit(v, *arcs.key).number})"
        return Bit(f"({count} >= 1)", count)

    return serves


def leave_depot(graph: Graph) -> None:
    data, draft = graph.data, graph.draft
    leaving, entering = graph.count(graph.leaving(data.depot)), graph.count(graph.entering(data.ends.first))
    relation = "=" if data.has_ends or data.problem.uses_all_vehicles else "<="
    draft.require(forall(draft, "v in VEHICLE", f"{leaving} {relation} 1"))
    if draft.vary("returns", "limited too", "implied") == "limited too":
        draft.require(forall(draft, "v in VEHICLE", f"{entering} {relation} 1"))


def three_indexes(draft: Draft) -> str:
    has_end = not draft.problem.uses_all_vehicles and draft.vary("end depot", "the same", "separate") == "separate"
    data = Data(draft, ends=int(has_end))
    graph = Graph(data, has_layers=True)
    serves = conserve(graph)
    visit_once(data, lambda i: f"sum(v in VEHICLE)({serves('v', i).number})")
    leave_depot(graph)
    limit_loads(data, serves)
    if data.problem.kind.has_windows:
        add_times(graph)
    rule_out_short_cycles(graph)
    return over_routes(data, graph.cost(odd_vehicle(data)))


def path(draft: Draft) -> str:
    """The library's path from the depot to a copy of it. Its nodes count from 1."""
    data = Data(draft, ends=1)
    arcs, shift = list_arcs(data), 1 - draft.base
    draft.declare(f"array[1..{len(data.nodes)}] of var bool: visited")
    draft.declare("array[ARC] of var bool: x")
    draft.decisions = "x"
    is_needed = f"i != {data.odd + shift}" if draft.slips(Fault.SKIPPED_CUSTOMER) else ""
    draft.require(f"forall({where('i in index_set(visited)', is_needed)})(visited[i])")
    graph = len(data.nodes), len(arcs), f"[i + {shift} | i in tail]", f"[i + {shift} | i in head]"
    route = data.depot + shift, data.ends.first + shift, "visited", "x"
    weight = data.cost("tail[e]", "head[e]")
    if draft.pick("predicate", "bounded_dpath", "dpath") == "dpath":
        draft.require(draft.call("dpath", *graph, *route))
        return f"sum(e in ARC)({weight} * x[e])"
    draft.declare(f"var {cost_range(draft)}: distance")
    draft.require(draft.call("bounded_dpath", *graph, f"[{weight} | e in ARC]", *route, "distance"))
    return "distance"
