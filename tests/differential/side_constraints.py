"""Rules on arcs that the tour heuristics and the bounds may not see."""

from .draft import Draft, Matrix


def add_side_constraint(m: Draft, rows: Matrix) -> None:
    """A rule on the arcs, of which the cheap ones are likelier to be named."""
    rng = m.rng

    def arc() -> tuple[int, int]:
        tail = rng.choice(m.nodes)
        return tail, rng.choice(sorted(set(m.nodes) - {tail}, key=lambda head: m.at(rows, tail, head))[:3])

    def edge(a: int, b: int) -> str:
        return f"(succ[{a}] = {b} \\/ succ[{b}] = {a})"

    (a, b), (c, e) = arc(), arc()
    group = "{" + ", ".join(map(str, sorted(rng.sample(m.nodes, rng.randint(3, 5))))) + "}"
    name = f"extra{len(m.lines)}"
    kind = m.pick(
        "exclusions",
        "edge-exclusions",
        "implication",
        "cluster",
        "row",
        "direction",
        "forbidden",
        "fixed",
        "budget",
        "parity",
        "floor",
        "hop",
        "clause",
    )
    if kind == "exclusions":
        for (a, b), (c, e) in ((arc(), arc()) for _ in range(m.n)):
            m.require(f"succ[{a}] != {b} \\/ succ[{c}] != {e}")
    elif kind == "edge-exclusions":
        for (a, b), (c, e) in ((arc(), arc()) for _ in range(m.n // 2)):
            other = rng.choice([edge(c, e), edge(c, e), f"(succ[{c}] = {e})"])
            m.require(rng.choice([f"not ({edge(a, b)} /\\ {other})", f"{edge(a, b)} + {other} <= 1"]))
    elif kind == "implication":
        m.require(f"succ[{a}] = {b} {rng.choice(['->', '<->', 'xor'])} succ[{c}] = {e}")
    elif kind == "cluster":
        m.require(f"sum(i in {group})(succ[i] in {group}) {rng.choice(['>=', '<=', '='])} {rng.randint(1, 2)}")
    elif kind == "row":
        arcs = [arc() for _ in range(6)]
        arcs += [(head, tail) for tail, head in arcs[: rng.randint(0, 6)]]
        terms = " + ".join(f"{rng.choice([-2, -1, 1, 1, 3])} * (succ[{tail}] = {head})" for tail, head in arcs)
        m.require(f"{terms} {rng.choice(['>=', '<=', '='])} {rng.randint(0, 3)}")
    elif kind == "direction":
        m.require(f"succ[{a}] {rng.choice(['<', '>'])} succ[{b}] + {rng.randint(-1, 1)}")
    elif kind == "forbidden":
        for a, b in {arc() for _ in range(2 * m.n)} - set(m.legs()):
            m.require(f"succ[{a}] != {b}")
    elif kind == "fixed":
        m.require("succ[{}] = {}".format(*rng.choice(m.legs())))
    elif kind == "budget":
        prices = [m.numbers(-2, 12) for _ in m.nodes]
        m.matrix(name, prices)
        spent = sum(m.at(prices, *leg) for leg in m.legs())
        m.require(f"sum(i in N)({name}[i, succ[i]]) {rng.choice(['<=', '<=', '>=', '='])} {spent}")
    elif kind == "parity":
        m.require(f"abs(cost) mod 3 = {rng.randrange(3)}")
    elif kind == "floor":
        m.require(f"cost >= {sum(m.at(rows, *leg) for leg in m.legs()) * 3 // 4}")
    elif kind == "hop":
        m.require(f"succ[succ[{a}]] {rng.choice(['=', '!='])} {e}")
    else:
        m.require(f"succ[{a}] = {b} \\/ succ[{c}] != {e} \\/ succ[{b}] in {group}")
