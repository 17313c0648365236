"""Quantities that accumulate along one tour: times, positions and loads."""

from .draft import Draft, Matrix


def add_clock(m: Draft, rows: Matrix, is_optional: bool) -> None:
    """Declares the times `t` and the time of return, `finish`."""
    rng, depot = m.rng, m.planted[0]
    source = rows if rng.random() < 0.6 else m.distances(m.n)
    service = m.numbers(0, rng.choice([0, 0, 5]))
    travel = [[abs(cell) + own for cell in row] for row, own in zip(source, service, strict=True)]
    unit = max(1, max(map(max, travel)) // 30)
    if m.chance(0.15, "negative-step"):
        other = rng.choice(m.planted[1:])
        tail, head = rng.choice([(depot, other), (other, depot), rng.sample(m.nodes, 2)])
        travel[tail - m.first][head - m.first] = -rng.randint(1, 15) * unit
    now = origin = rng.choice([0, 0, 17, -40]) * unit
    reached = {depot: origin}
    for tail, head in m.legs():
        now += m.at(travel, tail, head)
        reached.setdefault(head, now)
    width = rng.choice([10, 30, 60, 60, 150]) * unit
    horizon = max(now, *reached.values()) + width
    is_open = {node: rng.random() < 0.2 for node in m.nodes}
    early = [min(origin, reached[i]) if is_open[i] else reached[i] - rng.randint(0, width) for i in m.nodes]
    late = [horizon if is_open[i] else reached[i] + rng.randint(0, width) for i in m.nodes]
    form = m.pick(
        "guarded",
        "guarded",
        "equal",
        "waiting",
        "pred",
        "pairs",
        "native",
        "returning",
        "branch",
        "backward",
        "doubled",
    )
    closing = horizon
    if m.chance(0.06, "loose-windows"):
        # Bounds then take thousands of small steps to settle, which the engine may take for an endless chase.
        slack = rng.choice([2_000, 4_000, 8_000]) * unit
        closing, horizon = horizon + rng.randint(0, 1) * slack, horizon + 2 * slack
        early, late = [origin - slack] * m.n, [horizon] * m.n
    early[depot - m.first] = origin
    late[depot - m.first] = origin + (rng.randint(1, width) if m.chance(0.3, "late-departure") else 0)
    if form == "returning":
        late[depot - m.first] = closing
    m.matrix("tt", travel)
    m.vector("early", early)
    m.vector("late", late)
    m.add(f"int: home = {depot};")
    is_unbounded = m.chance(0.08, "no-deadlines")
    times = "int" if is_unbounded else f"{min(early)}..{horizon}"
    if form == "backward":
        m.add(f"array[N] of var {-horizon}..{-min(early)}: left;")
        m.add("array[N] of var int: t = array1d(N, [-left[i] | i in N]);")
    else:
        m.add(f"array[N] of var {times}: t;")
    m.add("var int: finish = t[home];" if form == "returning" else f"var {min(early)}..{closing}: finish;")
    deadline = "(i mod 2 = 0 /\\ i != home) \\/ t[i] <= late[i]" if is_unbounded else "t[i] <= late[i]"
    m.require(f"forall(i in N)(early[i] <= t[i] /\\ ({deadline}))")
    m.is_wide |= is_unbounded
    tails = f"N diff {{{rng.choice(m.nodes)}}}" if m.chance(0.1, "missing-row") else "N"
    moves = "succ[i] != home" + (" /\\ succ[i] != i" if is_optional else "")
    arrival = "t[i] + tt[i, succ[i]]"
    if m.chance(0.1, "variable-service"):
        m.add(f"array[N] of var {-unit}..{2 * unit}: stay;")
        m.require(f"sum(stay) >= {rng.randint(-2, m.n) * unit}")
        arrival += " + stay[i]"
    if form == "pred":
        m.need_pred()
        m.require(f"forall(j in {tails} diff {{home}})(pred[j] != j -> t[j] >= t[pred[j]] + tt[pred[j], j])")
        m.require("finish >= t[pred[home]] + tt[pred[home], home]")
    elif form == "native" and not is_optional:
        m.require("timed_circuit(succ, home, tt, t, finish)", "timed_circuit")
    elif form == "returning":
        guard = "succ[i] != i -> " if is_optional else ""
        m.require(f"forall(i in {tails} diff {{home}})({guard}t[succ[i]] >= {arrival})")
        m.require(f"t[succ[home]] >= {origin} + tt[home, succ[home]]")
    else:
        step = {
            "equal": f"{moves} -> t[succ[i]] = {arrival}",
            "waiting": f"{moves} -> t[succ[i]] = max(early[succ[i]], {arrival})",
            "pairs": "forall(j in N diff {i, home})(succ[i] = j -> t[j] >= t[i] + tt[i, j])",
            "branch": f"if {moves} then t[succ[i]] >= {arrival} else true endif",
            "backward": f"{moves} -> left[succ[i]] <= left[i] - tt[i, succ[i]]",
            "doubled": f"{moves} -> 2 * t[succ[i]] >= 2 * ({arrival}) - 1",
        }.get(form, f"{moves} -> t[succ[i]] >= {arrival}")
        m.require(f"forall(i in {tails})({step})")
        m.require(f"forall(i in N)(succ[i] = home -> finish {rng.choice(['>=', '>=', '='])} t[i] + tt[i, home])")
    if m.chance(0.12, "short-waits"):
        m.require(f"forall(i in N)({moves} -> t[succ[i]] <= t[i] + tt[i, succ[i]] + {rng.randint(0, 8) * unit})")
    if m.chance(0.15, "holes"):
        for node in rng.sample(m.planted[1:], 3):
            gap = reached[node] + rng.choice([1, -13]) * unit
            m.require(f"not (t[{node}] in {gap}..{gap + 11 * unit})")
    if m.chance(0.3, "precedences"):
        for _ in range(rng.randint(1, 4)):
            a, b = sorted(rng.sample(m.planted, 2), key=m.planted.index)
            m.require(rng.choice([f"t[{a}] < t[{b}]", f"t[{a}] <= t[{b}]", f"t[{b}] - t[{a}] <= {60 * unit}"]))
    if m.chance(0.05, "distinct-times"):
        m.require("all_different(t)", "all_different")
    if form != "backward" and not m.is_wide:
        m.searched.append("t")


def add_counter(m: Draft) -> None:
    """A position with precedences, or a load that rises and falls."""
    rng, depot = m.rng, m.planted[0]
    kind = m.pick("position", "stalling-position", "load")
    steps = {"position": m.numbers(1, 1), "stalling-position": m.numbers(0, 1), "load": m.numbers(-4, 5)}[kind]
    level = {depot: 0}
    for tail, head in m.legs()[:-1]:
        level[head] = level[tail] + steps[tail - m.first]
    m.vector("step", steps)
    m.add(f"array[N] of var {min(level.values())}..{max(level.values()) + rng.randint(0, 1)}: level;")
    m.require(f"level[{depot}] = 0")
    m.require(f"forall(i in N)(succ[i] != {depot} -> level[succ[i]] {rng.choice(['=', '>='])} level[i] + step[i])")
    for _ in range(rng.randint(1, m.n // 2)):
        a, b = sorted(rng.sample(m.planted, 2), key=level.__getitem__)
        m.require(f"level[{a}] {'<' if level[a] < level[b] and rng.random() < 0.6 else '<='} level[{b}]")
    m.searched.append("level")
