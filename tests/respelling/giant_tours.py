"""A fleet as one circuit through copies of the depot."""

from .chains import Chain
from .data import Data
from .draft import Array, Draft
from .faults import Fault
from .objectives import cost_range, over_routes
from .phrases import at_most, bit, forall, sum_if
from .problems import Goal
from .successors import add_circuit, chain_cost
from .vehicles import pack


def start_of(data: Data, vehicle: str) -> str:
    return f"{data.starts.first} + {vehicle} - {data.vehicles.first}"


def end_of(data: Data, vehicle: str) -> str:
    return f"{data.ends.first} + {vehicle} - {data.vehicles.first}"


def vehicle_at(data: Data, end: str) -> str:
    return f"{end} - {data.ends.first} + {data.vehicles.first}"


def join_routes(chain: Chain) -> None:
    """Each end leads to the next vehicle's start."""
    data = chain.data
    for number in range(data.problem.vehicles):
        end, start = data.ends.first + number, data.starts.first + (number + 1) % data.problem.vehicles
        data.draft.require(
            f"{chain.neighbour(start)} = {end}" if chain.is_backward else f"{chain.neighbour(end)} = {start}"
        )


def add_labels(chain: Chain) -> Array:
    data, draft = chain.data, chain.data.draft
    truck = draft.variables("truck", "VEHICLE", data.nodes)
    draft.require(forall(draft, "v in VEHICLE", f"{truck(start_of(data, 'v'))} = v"))
    step = chain.excusing_odd_pair(Fault.LOST_LABEL, lambda i, j: f"{truck(j)} = {truck(i)}")
    if data.has_ends:
        draft.require(forall(draft, "v in VEHICLE", f"{truck(end_of(data, 'v'))} = v"))
        chain.require(chain.owners, step(*chain.arc))
    else:
        chain.follow(step)
    return truck


def add_loads(chain: Chain) -> None:
    data, draft = chain.data, chain.data.draft
    load = draft.variables("load", f"0..{max(data.problem.capacities)}", data.nodes)
    draft.require(forall(draft, "i in START", f"{load('i')} = 0"))
    relation = draft.pick("loads", "=", ">=")
    step = chain.excusing_odd_pair(
        Fault.UNGUARDED_PAIR, lambda i, j: f"{load(j)} {relation} {load(i)} + {data.demand(j)}"
    )
    if data.has_ends:
        chain.require(chain.owners, step(*chain.arc))
        draft.require(forall(draft, "v in VEHICLE", at_most(draft, load(end_of(data, "v")), data.capacity("v"))))
    elif data.problem.kind.is_mixed:
        chain.follow(step, lambda i, j: at_most(draft, load(i), data.capacity(vehicle_at(data, j))))
    else:
        chain.follow(step)


def longest_by_odometer(chain: Chain) -> str:
    data, draft = chain.data, chain.data.draft
    odometer = draft.variables("odometer", cost_range(draft), data.nodes)
    draft.require(forall(draft, "i in START", f"{odometer('i')} = 0"))
    relation = draft.pick("odometer", "=", ">=")

    def step(i: str, j: str) -> str:
        return f"{odometer(j)} {relation} {odometer(i)} + {data.cost(i, j)}"

    if data.has_ends:
        chain.require(chain.owners, step(*chain.arc))
        return over_routes(data, odometer(end_of(data, "v")))
    draft.declare(f"var {cost_range(draft)}: longest")
    chain.follow(step, lambda i, j: at_most(draft, f"{odometer(i)} + {data.cost(i, data.depot)}", "longest"))
    return "longest"


def longest_by_labels(chain: Chain, truck: Array) -> str:
    data, draft = chain.data, chain.data.draft
    i, j = chain.arc
    return over_routes(data, sum_if(draft, chain.owners, bit(draft, f"{truck(i)} = v"), data.cost(i, j)))


def giant_tour(draft: Draft) -> str:
    vehicles, kind = draft.problem.vehicles, draft.problem.kind
    has_ends = draft.pick("copies for each vehicle", "two", "one") == "two"
    data = Data(draft, starts=vehicles, ends=vehicles if has_ends else 0)
    chain = add_circuit(data)
    if has_ends:
        join_routes(chain)
    truck = None
    if draft.pick("capacity by", "a load", "labels") == "labels":
        truck = add_labels(chain)
        pack(data, truck)
    else:
        add_loads(chain)
    if kind.has_windows:
        chain.add_times()
    if kind.goal is Goal.COST:
        return chain_cost(chain)
    if truck and draft.pick("lengths by", "an odometer", "labels") == "labels":
        return longest_by_labels(chain, truck)
    return longest_by_odometer(chain)
