"""The faults that turn a respelling into a near miss."""

from enum import Enum


class Fault(Enum):
    UNGUARDED_PAIR = "ranks or loads are missing for one pair"
    ZERO_STEP = "a step of the ranks is zero"
    SMALL_BIG_M = "a big-M is too small"
    LEAKING_FLOW = "one customer need not keep any flow"
    MISSING_DEGREE = "a degree or conservation constraint is missing"
    SELF_LOOPS = "self-loops are allowed"
    SKIPPED_CUSTOMER = "one customer need not be visited"
    REPEATED_CUSTOMER = "a customer may be visited twice"
    AVOIDED_DEPOT = "a subcircuit need not pass the depot"
    MIDWAY_RETURN = "a row may return to the depot midway"
    RANK_GAPS = "ranks may have gaps"
    ODD_LEG = "one position has other costs"
    ODD_VEHICLE = "one vehicle has other costs"
    PAID_PADDING = "padding pays for the diagonal"
    UNTIMED_LEG = "the time constraint is missing for one pair or position"
    UNTIMED_RETURN = "the return may be late"
    UNWEIGHED_CUSTOMER = "the capacity leaves out one customer"
    LOST_LABEL = "the vehicle may change at one customer"
