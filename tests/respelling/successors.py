"""One tour as successors or predecessors, with `circuit` or with ranks."""

from .chains import Chain
from .data import Data, unused_diagonal
from .draft import Draft
from .faults import Fault
from .phrases import distinct, forall, implies


def add_circuit(data: Data) -> Chain:
    draft = data.draft
    direction = draft.pick("links", "successors", "successors", "predecessors", "both")
    name = "pred" if direction == "predecessors" else "succ"
    links = draft.variables(name, "NODE", data.nodes)
    draft.decisions = name
    if draft.slips(Fault.SELF_LOOPS):
        draft.require(draft.call("subcircuit", name), f"{links(data.depot)} != {data.depot}")
    else:
        draft.require(draft.call("circuit", name))
    if draft.adds("redundant all_different"):
        draft.require(draft.call("all_different", name))
    if direction != "both":
        return Chain(data, links, is_backward=direction == "predecessors")
    pred = draft.variables("pred", "NODE", data.nodes)
    if draft.pick("channel", "inverse", "elements") == "inverse":
        draft.require(draft.call("inverse", "succ", "pred"))
    else:
        draft.require(forall(draft, "i in NODE", f"{pred(links('i'))} = i"))
    if draft.adds("a circuit over both"):
        draft.require(draft.call("circuit", "pred"))
    is_backward = draft.pick("rules over", "successors", "predecessors") == "predecessors"
    return Chain(data, pred if is_backward else links, is_backward)


def chain_cost(chain: Chain) -> str:
    data, draft = chain.data, chain.data.draft
    form = draft.vary("legs", "inline", "variables", "variables", "by comparing")
    if form == "by comparing":
        arc = ("j", "i") if chain.is_backward else ("i", "j")
        return f"sum({chain.owners}, j in NODE)({data.cost(*arc)} * ({chain.neighbour('i')} = j))"
    if form == "inline":
        return f"sum({chain.owners})({data.cost(*chain.arc)})"
    costs = [cost for row in data.problem.cost for cost in row]
    leg = draft.variables("leg", f"{min(costs)}..{max(costs)}", data.nodes)
    draft.require(forall(draft, "i in NODE", f"{leg('i')} = {data.cost(*chain.arc)}"))
    return "sum(leg)"


def finish_tour(chain: Chain) -> str:
    data, draft = chain.data, chain.data.draft
    if data.problem.kind.has_windows:
        chain.add_times()
    if data.problem.is_reversible and draft.adds("one direction only"):
        is_lower = implies(draft, f"{chain.neighbour('i')} = {data.depot}", f"{chain.neighbour(data.depot)} < i")
        draft.require(forall(draft, "i in CUSTOMER", is_lower))
    return chain_cost(chain)


def circuit(draft: Draft) -> str:
    return finish_tour(add_circuit(Data(draft, diagonal=unused_diagonal(draft))))


def ranked_successors(draft: Draft) -> str:
    data = Data(draft, diagonal=unused_diagonal(draft))
    succ = draft.variables("succ", "NODE", data.nodes)
    rank = draft.variables("rank", "NODE", data.nodes)
    draft.decisions = "succ"
    chain = Chain(data, succ)
    draft.require(f"{rank(data.depot)} = {draft.base}")
    if not draft.slips(Fault.MISSING_DEGREE):
        draft.require(distinct(draft, succ, data.nodes))
    if draft.slips(Fault.ZERO_STEP) or draft.adds("no self-loops"):
        draft.require(forall(draft, "i in NODE", f"{succ('i')} != i"))
    if draft.adds("distinct ranks"):
        draft.require(draft.call("all_different", "rank"))
    steps = {"= + 1": "{1} = {0} + 1", ">= + 1": "{1} >= {0} + 1", ">": "{1} > {0}"}
    step = steps[draft.pick("ranks", *steps)]
    if draft.slips(Fault.ZERO_STEP):
        step = "{1} >= {0}"
    chain.follow(chain.excusing_odd_pair(Fault.UNGUARDED_PAIR, lambda i, j: step.format(rank(i), rank(j))))
    return finish_tour(chain)
