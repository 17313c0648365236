"""Models of vehicles as one giant tour with depot copies."""

from .costs import add_cost
from .draft import Draft, Matrix, with_sense
from .side_constraints import add_side_constraint

FLEET_TWISTS = [
    "other-start",
    "other-end",
    "open-routes",
    "idle-cost",
    "one-idle-cost",
    "deliveries",
    "missing-row",
    "start-load",
    "small-vehicle",
    "least-load",
    "all-least-load",
    "load-hole",
    "ordered-loads",
    "ordered-starts",
    "never-idle",
    "all-busy",
    "short-first-leg",
    "small-first-demand",
    "dividing-demand",
    "load-after-start",
    "load-after-customer",
    "load-beside-end",
    "equal-next-loads",
    "barred-end",
    "guarded-limit",
    "hire-cost",
    "load-cost",
    "numbered",
    "numbered",
    "side",
    "side",
    "start-toll",
    "end-toll",
    "arc-toll",
    "depot-toll",
    "exact-step",
    "shifted-view",
    "other-view",
    "all-first-legs",
]


def fleet(m: Draft) -> str:
    """A giant tour, whose vehicles are alike but for a twist or two."""
    rng = m.rng
    k = 2 if m.n < 10 else rng.choice([2, 3])
    places = m.nodes if rng.random() < 0.3 else m.nodes[::-1] if rng.random() < 0.6 else m.planted
    starts, ends, customers = places[:k], places[k : 2 * k], places[2 * k :]
    # Unless the rest is written in this way, the vehicles are not taken for interchangeable whatever the twists.
    is_textbook = m.chance(0.6, "textbook")
    if not is_textbook and m.chance(0.3, "no-end-copies"):
        ends, customers = [], places[k:]
    m.planted = [node for v in range(k) for node in [starts[v], *customers[v::k], *ends[v : v + 1]]]
    base = m.widened(m.distances(len(customers) + 2))
    place = {node: customers.index(node) + 2 if node in customers else 0 for node in m.nodes}
    start, end, customer = rng.choice(starts), rng.choice(ends or starts), rng.choice(customers)
    twists = {m.pick(*FLEET_TWISTS) for _ in range(rng.choice([0, 1, 1, 1, 2]))}
    if "other-start" in twists:
        place[start] = 1
    if "other-end" in twists:
        place[end] = 1
    if "open-routes" in twists:
        place.update(dict.fromkeys(ends, 1))
    rows = [[base[place[i]][place[j]] for j in m.nodes] for i in m.nodes]
    for tail in starts:
        for head in ends:
            if "idle-cost" in twists or ("one-idle-cost" in twists and (tail, head) == (start, end)):
                rows[tail - m.first][head - m.first] = rng.choice([-15, 25]) if "one-idle-cost" in twists else 9
    for name, members in (("S", starts), ("E", ends), ("C", customers)):
        m.add(f"set of int: {name} = {{{', '.join(map(str, members))}}};")
    m.add("array[N] of var N: succ;")
    m.require("circuit(succ)", "circuit")
    for v, last in enumerate(ends):
        m.require(f"succ[{last}] = {starts[(v + 1) % k]}")
    add_cost(m, rows, "circuit", plain_share=1.0 if is_textbook else 0.4)
    demand = [rng.randint(-4 if "deliveries" in twists else 0, 9) * (node in customers) for node in m.nodes]
    capacity = max(sum(abs(demand[node - m.first]) for node in customers[v::k]) for v in range(k)) + rng.randint(1, 3)
    m.vector("q", demand)
    m.add(f"array[N] of var 0..{capacity}: load;")
    form = m.pick("equal", "above", "arriving", "falling", *([] if is_textbook else ["pred", "pairs"] * 2))
    full = capacity if form == "falling" else 0
    tight = max(1, capacity - rng.randint(2, 6))
    m.require(f"forall(s in S{f' diff {{{start}}}' if 'start-load' in twists else ''})(load[s] = {full})")
    tails = "N diff E" + (f" diff {{{rng.choice([start, customer])}}}" if "missing-row" in twists else "")
    guard = "" if ends else "not (succ[i] in S) -> "
    if form == "pred":
        m.need_pred()
        m.require("forall(j in N diff S)(load[j] >= load[pred[j]] + q[j])")
    else:
        step = {
            "equal": f"{guard}load[succ[i]] = load[i] + q[i]",
            "above": f"{guard}load[succ[i]] >= load[i] + q[i]",
            "arriving": f"{guard}load[succ[i]] = load[i] + q[succ[i]]",
            "falling": f"{guard}load[succ[i]] <= load[i] - q[i]",
            "pairs": "forall(j in N diff S diff {i})(succ[i] = j -> load[j] >= load[i] + q[j])",
        }[form]
        tolls = {
            "start-toll": f"3 * (i = {start})",
            "end-toll": f"3 * (succ[i] = {end})",
            "arc-toll": f"3 * (i = {customer} /\\ succ[i] = {end})",
            "depot-toll": "2 * (i in S) + (succ[i] in E)",
        }
        for twist in sorted(twists & tolls.keys() if form != "pairs" else []):
            step += f" {'-' if form == 'falling' else '+'} {tolls[twist]}"
        m.require(f"forall(i in {tails})({step})")
    m.searched.append("load")
    rules = {
        "start-load": f"load[{start}] {rng.choice(['=', '>='])} {abs(full - 3)}",
        "small-vehicle": f"load[{end}] <= {tight}",
        "least-load": f"load[{end}] >= {capacity // 2}",
        "all-least-load": f"forall(e in E)(load[e] >= {capacity // 3})",
        "load-hole": f"not (load[{rng.choice([end, customer])}] in {tight - 2}..{tight})",
        "ordered-loads": f"load[{(ends or customers)[0]}] {rng.choice('<>')} load[{(ends or customers)[1]}]",
        "ordered-starts": f"succ[{starts[0]}] {rng.choice('<>')} succ[{starts[1]}]",
        "never-idle": f"succ[{start}] in C",
        "all-busy": "forall(s in S)(succ[s] in C)",
        "short-first-leg": f"d[{start}, succ[{start}]] <= {m.at(rows, start, customer)}",
        "small-first-demand": f"q[succ[{start}]] {rng.choice(['<=', '>=', '!='])} 4",
        "dividing-demand": f"9 div q[succ[{start}]] >= 0",
        "load-after-start": f"load[succ[{start}]] {rng.choice(['<=', '>=', '=', '!='])} {abs(full - 4)}",
        "load-after-customer": f"load[succ[{customer}]] {rng.choice(['<=', '>=', '=', '!='])} {tight // 2}",
        "load-beside-end": f"load[succ[{customer}]] {rng.choice(['<=', '>=', '='])} load[{end}]",
        "equal-next-loads": f"load[succ[{start}]] = load[succ[{customer}]]",
        "exact-step": f"load[succ[{customer}]] - load[{customer}] in -9..{rng.randint(0, 9)}",
        "shifted-view": f"array1d(N, [load[if j = {end} then {customer} else j endif] | j in N])[succ[{start}]] >= 2",
        "other-view": f"array1d(N, [load[j] + 3 * (j = {end}) | j in N])[succ[{customer}]] <= {capacity}",
        "all-first-legs": f"forall(s in S)(d[s, succ[s]] <= {m.at(rows, start, customer)})",
        "barred-end": f"succ[{customer}] != {end}",
        "guarded-limit": f"succ[{start}] = {customer} -> load[{end}] <= {tight}",
    }
    for twist in sorted(twists & rules.keys()):
        m.require(rules[twist])
    objectives = ["cost"] * 6 + ["2 * cost - 5", "cost + 10 * sum(s in S)(succ[s] in C)"]
    if "hire-cost" in twists:
        objectives = [f"cost + {rng.choice([-12, 12])} * (succ[{start}] in C)"]
    if "load-cost" in twists:
        objectives = [f"cost + {rng.choice([-2, 2])} * load[{rng.choice([end, customer])}]"]
    if "numbered" in twists and ends:
        m.add(f"array[N] of var 1..{k}: vehicle;")
        m.require(" /\\ ".join(f"vehicle[{starts[v]}] = {v + 1} /\\ vehicle[{ends[v]}] = {v + 1}" for v in range(k)))
        m.require("forall(i in N diff E)(vehicle[succ[i]] = vehicle[i])")
        m.require(f"vehicle[{customer}] {rng.choice(['=', '!=', '>'])} vehicle[{rng.choice(m.nodes)}]")
    if "side" in twists:
        add_side_constraint(m, rows)
    if ends and m.chance(0.35, "clock"):
        add_fleet_clock(m, rows, start, end, customers)
        objectives += [] if is_textbook else fleet_time_objectives(m, end)
    return with_sense(m, rng.choice(objectives))


def add_fleet_clock(m: Draft, rows: Matrix, start: int, end: int, customers: list[int]) -> None:
    rng, unit = m.rng, max(1, max(map(max, rows)) // 30)
    travel = "abs(d[i, succ[i]])" if rng.random() < 0.5 else "max(0, d[i, succ[i]]) + q[i] * q[i] div 9"
    m.add(f"array[N] of var 0..{rng.choice([90, 130, 250]) * unit}: t;")
    m.require(f"forall(i in N diff E)(t[succ[i]] {rng.choice(['>=', '>=', '='])} t[i] + {travel})")
    shift = m.pick("together", "together", "one-late", "one-early-end", "free-departure")
    if shift != "free-departure":
        m.require(f"forall(s in S)(t[s] = if s = {start} then {15 * unit * (shift == 'one-late')} else 0 endif)")
    if shift == "one-early-end":
        m.require(f"t[{end}] <= {55 * unit}")
    for node in rng.sample(customers, rng.randint(0, len(customers))):
        opening = rng.randint(0, 40) * unit
        m.require(f"t[{node}] in {opening}..{opening + rng.randint(20, 60) * unit}")


def fleet_time_objectives(m: Draft, end: int) -> list[str]:
    if m.chance(0.5, "longest"):
        m.add("var 0..ub_array(t): longest;")
        m.require(m.rng.choice(["forall(e in E)(t[e] <= longest)", "longest = max(e in E)(t[e])"]))
        return ["longest", "longest + cost"] * 6
    return ["sum(e in E)(t[e])", "sum(e in E)(t[e]) - sum(s in S)(t[s])", f"sum(e in E)(t[e]) + t[{end}]"] * 2
