"""Models over successors: one tour through all nodes, one through some, and several."""

from .costs import add_cost
from .draft import Draft, with_sense
from .resources import add_clock, add_counter
from .side_constraints import add_side_constraint


def one_tour(m: Draft) -> str:
    rng, rows = m.rng, m.widened(m.distances(m.n))
    m.add("array[N] of var N: succ;")
    m.require("circuit(succ)", "circuit")
    add_cost(m, rows, "circuit")
    objectives = ["cost", "cost", "cost", "3 * cost + 7", f"cost + 4 * (succ[{m.nodes[1]}] > {m.nodes[3]})"]
    if m.chance(0.65, "clock"):
        add_clock(m, rows, is_optional=False)
        a, b = rng.sample(m.planted[1:], 2)
        objectives += ["finish", "finish", "finish - t[home]", "cost + finish", f"t[{a}]", f"t[{a}] - t[{b}] + cost"]
        objectives += ["max(i in N)(t[i] - early[i])", "cost - t[home]", "cost + sum(t)"]
        if m.chance(0.2, "last-node"):
            m.require(f"succ[{m.planted[-1]}] = home")
            objectives += [f"t[{m.planted[-1]}]"] * 8
    if m.chance(0.25, "counter"):
        add_counter(m)
        objectives.append(f"cost + 3 * level[{m.planted[2]}]")
    for _ in range(rng.choice([0, 0, 1, 1, 2, 3])):
        add_side_constraint(m, rows)
    return with_sense(m, rng.choice(objectives))


def optional_tour(m: Draft) -> str:
    rng, rows = m.rng, m.distances(m.n)
    for node, penalty in enumerate(m.numbers(rng.choice([-3, 0, 5]), 25)):
        rows[node][node] = penalty if m.n % 2 else 0
    rows = m.widened(rows)
    m.add("array[N] of var N: succ;")
    m.require("subcircuit(succ)", "subcircuit")
    add_cost(m, rows, "subcircuit")
    m.vector("prize", m.numbers(-2, 20))
    m.add("var int: won = sum(i in N)(prize[i] * (succ[i] != i));")
    for node in m.planted[: rng.choice([0, 1, 1, 3])]:
        m.require(f"succ[{node}] != {node}")
    if m.chance(0.3, "clock"):
        add_clock(m, rows, is_optional=True)
    for _ in range(rng.choice([0, 0, 1, 2])):
        add_side_constraint(m, rows)
    kind = m.pick("orienteering", "quota", "profit", "count")
    if kind == "orienteering":
        m.require(f"cost <= {sum(m.at(rows, *leg) for leg in m.legs()) // rng.randint(2, 4)}")
        return m.text("won", maximises=True)
    if kind == "quota":
        m.require(f"won >= {rng.randint(1, 6 * m.n)}")
    if kind == "count":
        m.require(f"sum(i in N)(succ[i] != i) = {rng.randint(2, m.n)}")
    return with_sense(m, "cost - won" if kind == "profit" else "cost")


def several_tours(m: Draft) -> str:
    rng, k, rows = m.rng, m.rng.choice([1, 2, 2, 3]), m.distances(m.n)
    for node, penalty in enumerate(m.numbers(rng.choice([-3, 0, 15]), 40)):
        rows[node][node] = penalty
    rows = m.widened(rows)
    unit, most = max(1, max(map(max, rows)) // 30), sum(max(map(abs, row)) for row in rows)
    m.matrix("d", rows)
    m.add("array[N] of var N: succ;", f"array[N] of var {rng.randint(0, 1)}..{k}: tour;")
    m.add(f"array[1..{k}] of var {-most}..{most}: span;", f"var {-most}..{most}: cost;")
    m.require("weighted_subcircuits(succ, tour, d, span, cost)", "weighted_subcircuits")
    m.searched.append("tour")
    m.decisions = rng.choice(["succ", "tour"])
    for number in range(1, rng.choice([k, k, k - 1, 0]) + 1):
        m.require(f"tour[{m.planted[number]}] = {number}")
    for number in range(1, k + 1):
        if rng.random() < 0.7:
            m.require(f"span[{number}] {rng.choice(['<=', '<=', '<=', '>='])} {rng.randint(20, 70) * unit}")
    if m.chance(0.3, "paired"):
        m.require(f"tour[{m.planted[-1]}] {rng.choice(['=', '!=', '<'])} tour[{m.planted[-2]}]")
    for _ in range(rng.choice([0, 0, 1, 2])):
        add_side_constraint(m, rows)
    m.vector("prize", m.numbers(0, 30))
    prizes = ["-sum(i in N)(prize[i] * (succ[i] != i))", "cost - sum(i in N)(prize[i] * (tour[i] = 1))"]
    return with_sense(m, rng.choice(["cost", "cost", "max(span)", "cost + span[1]", "max(span) + cost", *prizes]))
