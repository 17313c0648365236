"""The ways to state the cost of a tour."""

from .draft import Draft, Matrix


def add_cost(m: Draft, rows: Matrix, predicate: str, plain_share: float = 0.5) -> None:
    """Declares `cost`, the sum of `d` over the arcs or something close to it."""
    rng = m.rng
    m.matrix("d", rows)
    low, high = min(map(min, rows)), max(map(max, rows))
    forms = ["pred", "mixed", "flags", "legs", "implied-legs", "table", "native", "missing", "weights", "two-hops"]
    form = m.pick("sum") if rng.random() < plain_share else m.pick(*forms)
    if form in ("pred", "mixed"):
        m.need_pred()
    if form in ("legs", "implied-legs", "table"):
        m.add(f"array[N] of var {rng.choice([low, low, low + 3, low - 2])}..{high + 3}: leg;")
    if form == "legs":
        m.require(f"forall(i in N)({rng.choice([1, 1, 2])} * leg[i] >= d[i, succ[i]])")
    elif form == "implied-legs":
        relation, kept = rng.choice(["=", ">="]), rng.choice(["true", "(i + 2 * j) mod 7 != 0"])
        m.require(f"forall(i, j in N where {kept})(succ[i] = j -> leg[i] {relation} d[i, j])")
    elif form == "table":
        cells = "[[j, d[i, j] + k][c] | j in N, k in 0..1, c in 1..2]"
        m.require(f"forall(i in N)(table([succ[i], leg[i]], array2d(1..{2 * m.n}, 1..2, {cells})))", "table")
    elif form == "native":
        m.add("var int: cost;")
        m.require(f"weighted_{predicate}(succ, d, cost)", f"weighted_{predicate}")
        return
    elif form == "weights":
        m.vector("weight", m.numbers(-1, 3))
    node = rng.choice(m.nodes)
    sums = {
        "sum": "sum(i in N)(d[i, succ[i]])",
        "pred": "sum(j in N)(d[pred[j], j])",
        "mixed": "sum(i in N)(if i mod 2 = 0 then d[i, succ[i]] else d[pred[i], i] endif)",
        "flags": "sum(i, j in N)(d[i, j] * (succ[i] = j))",
        "missing": f"sum(i in N where i != {node})(d[i, succ[i]])",
        "weights": "sum(i in N)(weight[i] * d[i, succ[i]])",
        "two-hops": f"sum(i in N)(d[i, succ[i]]) + d[{node}, succ[succ[{node}]]]",
    }
    m.add(f"var int: cost = {sums.get(form, 'sum(leg)')};")
