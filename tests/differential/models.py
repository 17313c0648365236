"""One random routing model for each seed."""

import random
from collections.abc import Callable

from .draft import Draft
from .fleets import fleet
from .sequences import sequence
from .tours import one_tour, optional_tour, several_tours

FAMILIES: list[tuple[Callable[[Draft], str], int, list[int]]] = [
    (one_tour, 8, [6, 7, 7, 8, 8, 9, 9, 10, 11, 12, 13, 14]),
    (fleet, 7, [7, 8, 8, 9, 9, 9, 10, 10, 11, 12]),
    (optional_tour, 2, [6, 7, 8, 9, 10, 12]),
    (sequence, 2, [6, 7, 7, 8, 9]),
    (several_tours, 2, [6, 7, 7, 8, 9]),
]


def generate(seed: int) -> tuple[Draft, str]:
    rng = random.Random(seed)
    family, _, sizes = rng.choices(FAMILIES, [weight for _, weight, _ in FAMILIES])[0]
    draft = Draft(rng, rng.choice(sizes))
    draft.twists.append(f"{family.__name__}({draft.n})")
    return draft, family(draft)
