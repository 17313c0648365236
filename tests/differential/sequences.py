"""Models that list the nodes in the order of their visits."""

import re

from .draft import Draft, with_sense

SEQUENCE_TWISTS = ["reversed-leg", "all-reversed", "scaled-leg", "repeated-leg", "chord", "single", "ordered", "barred"]


def sequence(m: Draft) -> str:
    rng, n, rows = m.rng, m.n, m.widened(m.distances(m.n))
    m.decisions, m.searched = "order", ["order"]
    m.matrix("d", rows)
    length = n - m.chance(0.1, "one-short")
    m.add(f"array[1..{length}] of var N: order;")
    m.require("all_different(order)", "all_different")
    legs = [f"d[order[{k}], order[{k + 1}]]" for k in range(1, length)]
    ends = m.pick("closed", "closed", "path", "closed-backward", "outside-depot")
    if ends == "outside-depot":
        m.vector("out", m.numbers(0, 20))
        legs += ["out[order[1]]", f"{rng.randint(0, 2)} * out[order[{length}]]"]
    elif ends != "path":
        legs.append(f"d[order[{length}], order[1]]" if ends == "closed" else f"d[order[1], order[{length}]]")
    k, other = rng.sample(range(1, length), 2)
    for twist in [m.pick(*SEQUENCE_TWISTS) for _ in range(rng.choice([0, 1, 1, 2]))]:
        if twist == "reversed-leg":
            legs[k - 1] = f"d[order[{k + 1}], order[{k}]]"
        elif twist == "all-reversed":
            legs = [re.sub(r"d\[(order\[\d+\]), (order\[\d+\])\]", r"d[\2, \1]", leg) for leg in legs]
        elif twist == "scaled-leg":
            legs[k - 1] += f" * {rng.choice([0, 2, -1])}"
        elif twist == "repeated-leg":
            legs.append(legs[k - 1])
        elif twist == "chord":
            legs.append(f"d[order[{k}], order[{rng.choice([k, other])}]]")
        elif twist == "single":
            legs.append(f"d[{rng.choice(m.nodes)}, order[{k}]]")
        elif twist == "ordered":
            m.require(f"order[{k}] > order[{other}]")
        else:
            m.require(f"not (order[{k}] in {{{', '.join(map(str, m.planted[:3]))}}})")
    for k in {rng.choice([1, 1, length, rng.randint(1, length)]) for _ in range(rng.choice([0, 1, 1, 2, 3]))}:
        m.require(f"order[{k}] {rng.choice(['=', '=', '=', '>='])} {m.planted[k - 1]}")
    return with_sense(m, " + ".join(legs))
