"""A fleet as one `subcircuit` for each vehicle."""

from .chains import Chain
from .data import Data
from .draft import Array, Draft
from .faults import Fault
from .objectives import over_routes
from .phrases import bit, bits, forall, implies, sum_if
from .vehicles import Serves, labelled, limit_loads, odd_vehicle, pack, visit_once


def share_customers(data: Data, succ: Array, serves: Serves) -> None:
    draft = data.draft
    form = draft.pick("one vehicle by", "a sum", "count", "an assignment", "visit variables")
    if form == "an assignment":
        truck = draft.variables("truck", "VEHICLE", data.customers)
        agree = f"{labelled(data, truck)('v', 'i').holds} <-> {serves('v', 'i').holds}"
        draft.require(forall(draft, "v in VEHICLE, i in CUSTOMER", agree))
        pack(data, truck)
        return
    if form == "visit variables":
        visits = bits(draft, "visits", data.vehicles, data.customers)
        agree = f"{visits('v', 'i').number} = {serves('v', 'i').number}"
        draft.require(forall(draft, "v in VEHICLE, i in CUSTOMER", agree))
        serves = visits
    if form == "count":
        draft.includes.add("count")
        visit_once(data, lambda i: f"{len(data.vehicles)} - count([{succ('v', i)} | v in VEHICLE], {i})")
    else:
        visit_once(data, lambda i: f"sum(v in VEHICLE)({serves('v', i).number})")
    limit_loads(data, serves)


def pass_depot(data: Data, serves: Serves) -> None:
    draft, leaves = data.draft, serves("v", data.depot).holds
    if data.problem.uses_all_vehicles:
        draft.require(forall(draft, "v in VEHICLE", leaves))
    elif draft.pick("the depot is passed", "for each customer", "if any") == "if any":
        is_used = f"exists(i in CUSTOMER)({serves('v', 'i').holds})"
        draft.require(forall(draft, "v in VEHICLE", implies(draft, is_used, leaves)))
    else:
        draft.require(forall(draft, "v in VEHICLE, i in CUSTOMER", implies(draft, serves("v", "i").holds, leaves)))


def subcircuits(draft: Draft) -> str:
    skips_loops = draft.pick("self-loops", "cost nothing", "are left out") == "are left out"
    data = Data(draft, diagonal=3 if not skips_loops and draft.slips(Fault.PAID_PADDING) else 0)
    succ = draft.variables("succ", "NODE", data.vehicles, data.nodes)
    draft.decisions = "succ"
    row = f"array1d(NODE, [{succ('v', 'i')} | i in NODE])"
    draft.require(forall(draft, "v in VEHICLE", draft.call("subcircuit", row)))

    def serves(v: object, i: object):
        return bit(draft, f"{succ(v, i)} != {i}")

    share_customers(data, succ, serves)
    if not draft.slips(Fault.AVOIDED_DEPOT):
        pass_depot(data, serves)
    if data.problem.kind.has_windows:
        Chain(data, lambda i: succ("v", i), is_per_vehicle=True).add_times()
    leg = data.cost("i", succ("v", "i"), odd_vehicle(data))
    cost = sum_if(draft, "i in NODE", serves("v", "i"), leg) if skips_loops else f"sum(i in NODE)({leg})"
    return over_routes(data, cost)
