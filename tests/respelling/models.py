"""One model for each seed, with what is known about it."""

import random
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum

from . import arcs, brute_force, giant_tours, positions, ranks, subcircuits, successors
from .baits import close_depot_early, lay_bait
from .draft import Draft
from .faults import Fault
from .objectives import state_objective
from .problems import FLEET, FLEETS, TIMED_FLEET, TOUR, TOURS, Goal, Kind, Problem, draw_problem, thin_out

NEAR_MISS_SHARE = 0.3
LISTING_SHARE = 0.12


class Part(Enum):
    """What wcircuit can find in a model."""

    COST = "cost"
    WINDOWS = "windows"
    RETURN = "time of return"
    FLEET = "fleet"
    CAPACITY = "capacity"
    LONGEST = "longest route"


@dataclass(frozen=True)
class Encoding:
    name: str
    write: Callable[[Draft], str]
    """Adds the variables and constraints to a draft, and returns the cost."""
    kinds: list[Kind]
    weight: int
    is_sparse: bool = False
    can_use_all_vehicles: bool = False


ENCODINGS = [
    Encoding("arc matrix", arcs.arc_matrix, [*TOURS, FLEET, FLEET, TIMED_FLEET], 5, can_use_all_vehicles=True),
    Encoding("arc list", arcs.arc_list, [*TOURS, FLEET, TIMED_FLEET], 2, is_sparse=True, can_use_all_vehicles=True),
    Encoding("three indexes", arcs.three_indexes, FLEETS, 4, can_use_all_vehicles=True),
    Encoding("path", arcs.path, [TOUR], 1, is_sparse=True),
    Encoding("subcircuits", subcircuits.subcircuits, FLEETS, 3, can_use_all_vehicles=True),
    Encoding("rows", positions.rows, FLEETS, 3),
    Encoding("sequence", positions.sequence, TOURS, 3),
    Encoding("cyclic sequence", positions.cyclic_sequence, [TOUR], 1),
    Encoding("vehicle and rank", ranks.vehicle_and_rank, FLEETS, 2),
    Encoding("ranked successors", successors.ranked_successors, TOURS, 2),
    Encoding("circuit", successors.circuit, [*TOURS, *TOURS[1:]], 4),
    Encoding("giant tour", giant_tours.giant_tour, FLEETS, 4),
]


@dataclass
class Model:
    encoding: str
    choices: list[str]
    text: str
    text_for_gecode: str
    """The same model with a search, and always with an objective."""
    sign: int
    fault: Fault | None
    optimum: int | None
    """None if there is no solution. If `needs_gecode`, this is the optimum without the fault."""
    optimum_without_fault: int | None
    structure: set[Part]
    limit: int | None
    """If set, the model asks for any solution that costs at most this."""

    @property
    def needs_gecode(self) -> bool:
        return self.fault is not None and self.fault not in brute_force.STATED_FAULTS


def structure_of(kind: Kind) -> set[Part]:
    parts = {{Goal.COST: Part.COST, Goal.RETURN: Part.RETURN, Goal.LONGEST: Part.LONGEST}[kind.goal]}
    if kind.has_windows:
        parts.add(Part.WINDOWS)
    if kind.is_fleet:
        parts |= {Part.FLEET, Part.CAPACITY}
    return parts


def problem_for(rng: random.Random, encoding: Encoding, is_near_miss: bool) -> tuple[Problem, str]:
    """The problem and its description. A near miss is small enough for Gecode, and within its 32 bits."""
    kind = rng.choice(encoding.kinds)
    size = (5 if kind.is_fleet else 6) if is_near_miss else rng.choice([6, 6, 7] if kind.is_fleet else [6, 7, 8])
    shape = rng.choice(["Euclidean", "symmetric", "asymmetric", "asymmetric", "tied"])
    scales = ["small"] * 6 + ["negative"] * (kind.goal is Goal.COST)
    scale = rng.choice(scales + ["huge"] * (kind.goal is not Goal.RETURN and not is_near_miss))
    problem = draw_problem(rng, kind, size, shape, scale, has_bait=is_near_miss)
    if encoding.is_sparse:
        thin_out(rng, problem)
    problem.uses_all_vehicles = kind.is_fleet and encoding.can_use_all_vehicles and rng.random() < 0.3
    if kind.has_windows and kind.goal is Goal.COST and rng.random() < 0.3:
        close_depot_early(problem)
    description = f"{kind.name}, {size} places, {scale} {shape} costs"
    return problem, description + ", all vehicles used" * problem.uses_all_vehicles


def draw_fault(rng: random.Random, encoding: Encoding, draft: Draft) -> Fault | None:
    """Writes the model once, to see which faults its spelling can have."""
    encoding.write(draft)
    return rng.choice(draft.possible_faults or [None])


def generate(seed: int) -> Model:
    rng = random.Random(seed)
    encoding = rng.choices(ENCODINGS, [encoding.weight for encoding in ENCODINGS])[0]
    is_near_miss, is_listing = rng.random() < NEAR_MISS_SHARE, rng.random() < LISTING_SHARE
    problem, description = problem_for(rng, encoding, is_near_miss)
    spelling = rng.getrandbits(32)
    fault = draw_fault(rng, encoding, Draft(spelling, problem, allows_extras=False)) if is_near_miss else None
    lay_bait(problem, fault)
    draft = Draft(spelling, problem, allows_extras=not is_near_miss, fault=fault)
    objective = state_objective(draft, encoding.write(draft))
    body = draft.body()
    plain = brute_force.optimum(problem)
    optimum = brute_force.optimum(problem, fault) if fault in brute_force.STATED_FAULTS else plain
    limit = optimum + rng.choice([0, 1, 3]) if is_listing and optimum is not None else None
    choices = [encoding.name, description, *draft.remarks]
    choices += [f"NEAR MISS: {fault.value}"] if fault else []
    solve_item = objective.solve_item()
    if limit is not None:
        choices.append(f"all solutions up to {limit}")
        solve_item = f"constraint {objective.expression} <= {limit};\nsolve satisfy;\n"
    search = f":: int_search(array1d({draft.decisions}), input_order, indomain_max) "
    texts = body + solve_item, body + objective.solve_item(search)
    return Model(
        encoding.name, choices, *texts, objective.sign, fault, optimum, plain, structure_of(problem.kind), limit
    )
