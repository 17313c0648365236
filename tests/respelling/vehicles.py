"""The rules of a fleet that only ask which vehicle serves which customer."""

from collections.abc import Callable

from .data import Data
from .draft import Array
from .faults import Fault
from .phrases import Bit, at_most, bit, forall, sum_if, where

Serves = Callable[[object, object], Bit]
"""Whether a vehicle serves a customer."""


def labelled(data: Data, truck: Array) -> Serves:
    return lambda v, i: bit(data.draft, f"{truck(i)} = {v}")


def weighed(data: Data) -> str:
    """The generator of the customers `i` that count towards a load."""
    return where("i in CUSTOMER", f"i != {data.odd}" if data.draft.slips(Fault.UNWEIGHED_CUSTOMER) else "")


def odd_vehicle(data: Data) -> str:
    """The condition under which vehicle `v` pays other costs, if any."""
    return f"v = {data.vehicles.first}" if data.draft.slips(Fault.ODD_VEHICLE) else ""


def visit_once(data: Data, visits: Callable[[str], str]) -> None:
    """`visits` gives the number of visits to a customer."""
    draft = data.draft
    if draft.slips(Fault.REPEATED_CUSTOMER):
        draft.require(forall(draft, "i in CUSTOMER", f"{visits('i')} >= 1"))
    elif draft.slips(Fault.SKIPPED_CUSTOMER):
        draft.require(forall(draft, "i in CUSTOMER", f"{visits('i')} = 1", f"i != {data.odd}"))
        draft.require(f"{visits(str(data.odd))} <= 1")
    else:
        draft.require(forall(draft, "i in CUSTOMER", f"{visits('i')} = 1"))


def limit_loads(data: Data, serves: Serves) -> None:
    draft = data.draft
    limit_load(data, sum_if(draft, weighed(data), serves("v", "i"), data.demand("i")))
    if not data.problem.kind.is_mixed and draft.adds("the first vehicle serves the first customer"):
        draft.require(serves(data.vehicles.first, data.customers.first).holds)


def limit_load(data: Data, load: str) -> None:
    """`load` is what vehicle `v` carries."""
    draft = data.draft
    if draft.vary("vehicle loads", "inline", "variables") == "variables":
        carried = draft.variables("carried", f"0..{sum(data.problem.demand)}", data.vehicles)
        draft.require(forall(draft, "v in VEHICLE", f"{carried('v')} = {load}"))
        load = carried("v")
        if draft.adds("the loads add up"):
            draft.require(f"sum(carried) = {sum(data.problem.demand)}")
    draft.require(forall(draft, "v in VEHICLE", at_most(draft, load, data.capacity("v"))))


def pack(data: Data, truck: Array) -> None:
    draft = data.draft
    form = draft.pick("packing", "sums", "bin_packing_capa", "bin_packing_load")
    if form == "sums":
        limit_loads(data, labelled(data, truck))
        return
    items = f"[{truck('i')} | {weighed(data)}]", f"[{data.demand('i')} | {weighed(data)}]"
    if form == "bin_packing_capa":
        draft.require(draft.call(form, f"array1d(VEHICLE, [{data.capacity('v')} | v in VEHICLE])", *items))
    else:
        packed = draft.variables("packed", f"0..{max(data.problem.capacities)}", data.vehicles)
        draft.require(draft.call(form, "packed", *items))
        draft.require(forall(draft, "v in VEHICLE", at_most(draft, packed("v"), data.capacity("v"))))
    if not data.problem.kind.is_mixed and draft.adds("the first vehicle serves the first customer"):
        draft.require(f"{truck(data.customers.first)} = {data.vehicles.first}")
