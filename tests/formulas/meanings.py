"""What the global constraints mean. Arrays are lists, and `first` is the index of their first item."""

import itertools
import operator

COUNTS = {
    "count_eq": operator.eq,
    "count_neq": operator.ne,
    "count_leq": operator.le,
    "count_lt": operator.lt,
    "count_geq": operator.ge,
    "count_gt": operator.gt,
}
"""How the last argument stands to the count."""


def all_different(items):
    return len(set(items)) == len(items)


def all_different_except(items, exceptions):
    return all_different([item for item in items if item not in exceptions])


def count(name, items, value, number):
    return COUNTS[name](number, items.count(value))


def cardinality(items, cover, counts, is_closed):
    """As in the standard library, the sum is limited even if a value is listed twice."""
    return cardinality_between(items, cover, counts, counts, is_closed) and sum(counts) <= len(items)


def cardinality_between(items, cover, lows, highs, is_closed):
    limits = zip(cover, lows, highs, strict=True)
    is_covered = not is_closed or set(items) <= set(cover)
    return is_covered and all(low <= items.count(value) <= high for value, low, high in limits)


def load_of(number, bins, weights):
    return sum(weight for own, weight in zip(bins, weights, strict=True) if own == number)


def bin_packing(capacity, bins, weights, first):
    return all(load_of(number, bins, weights) <= capacity for number in bins)


def bin_packing_capa(capacities, bins, weights, first):
    limits = dict(enumerate(capacities, first))
    return all(number in limits and load_of(number, bins, weights) <= limits[number] for number in bins)


def bin_packing_load(loads, bins, weights, first):
    are_exact = all(load == load_of(number, bins, weights) for number, load in enumerate(loads, first))
    return are_exact and bin_packing_capa(loads, bins, weights, first)


def cycles(succ, first):
    """The cycles of two or more nodes, as sets of positions, or None if `succ` is no permutation."""
    if sorted(succ) != list(range(first, first + len(succ))):
        return None
    found = set()
    for start in range(len(succ)):
        nodes, at = {start}, succ[start] - first
        while at != start:
            nodes.add(at)
            at = succ[at] - first
        found.add(frozenset(nodes))
    return {nodes for nodes in found if len(nodes) > 1}


def circuit(succ, first):
    return cycles(succ, first) == {frozenset(range(len(succ)))}


def subcircuit(succ, first):
    found = cycles(succ, first)
    return found is not None and len(found) <= 1


def arc_costs(succ, first, cost):
    """The cost of the arc out of each node. `cost` is the matrix row by row."""
    return [cost[tail * len(succ) + head - first] for tail, head in enumerate(succ)]


def weighted_circuit(succ, cost, total, first):
    return circuit(succ, first) and total == sum(arc_costs(succ, first, cost))


def weighted_subcircuit(succ, cost, total, first):
    return subcircuit(succ, first) and total == sum(arc_costs(succ, first, cost))


def weighted_subcircuits_of_members(succ, members, cost, tour_cost, total, first):
    tours = [frozenset(node - first for node in nodes) for nodes in members]
    used = [nodes for nodes in tours if nodes]
    if cycles(succ, first) != set(used) or not all_different(used):
        return False
    paid = arc_costs(succ, first, cost)
    return total == sum(paid) and tour_cost == [sum(paid[node] for node in nodes) for nodes in tours]


def weighted_subcircuits(succ, tour, cost, tour_cost, total, first):
    numbers = range(1, len(tour_cost) + 1)
    members = [{node for node, own in enumerate(tour, first) if own == number} for number in numbers]
    is_numbered = all(own == 0 or own in numbers for own in tour)
    return is_numbered and weighted_subcircuits_of_members(succ, members, cost, tour_cost, total, first)


def timed_circuit(succ, depot, travel, start, finish, first):
    if not circuit(succ, first):
        return False
    deadlines = [finish if head == depot else start[head - first] for head in succ]
    legs = zip(start, arc_costs(succ, first, travel), deadlines, strict=True)
    return all(leaving + duration <= deadline for leaving, duration, deadline in legs)


def inverse(f, g, f_first, g_first):
    return set(enumerate(f, f_first)) == {(value, index) for index, value in enumerate(g, g_first)}


def table(items, cells):
    return any(items == cells[at : at + len(items)] for at in range(0, len(cells), len(items)))


def cumulative(starts, durations, usages, capacity):
    tasks = list(zip(starts, durations, usages, strict=True))
    loads = (sum(usage for start, duration, usage in tasks if start <= now < start + duration) for now in starts)
    return all(load <= capacity for load in loads)


def disjunctive_strict(starts, durations):
    pairs = itertools.combinations(zip(starts, durations, strict=True), 2)
    return min(durations) >= 0 and all(s + d <= t or t + e <= s for (s, d), (t, e) in pairs)


def disjunctive(starts, durations):
    """Tasks that take no time may lie within others."""
    pairs = itertools.combinations(zip(starts, durations, strict=True), 2)
    return min(durations) >= 0 and all(d == 0 or e == 0 or s + d <= t or t + e <= s for (s, d), (t, e) in pairs)


def all_disjoint(sets):
    return all(not s & t for s, t in itertools.combinations(sets, 2))


def partition_set(sets, universe):
    return all_disjoint(sets) and frozenset().union(*sets) == universe
