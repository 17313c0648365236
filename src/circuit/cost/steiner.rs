//! The Steiner-cycle bound of Vismara and Briot: the assignment bound on the extended subgraph, in which two nodes
//! that must be visited are joined by the cheaper of their arc and their best detour through optional nodes.
//! It serves for one tour and for all of them together, and blames the decisions.

use std::rc::Rc;

use crate::circuit::Successors;
use crate::engine::{
    Atom, Engine, Events, Outcome, Priority, Propagator, Reason, Signed, State, Throttle,
};
use crate::graph::Matrix;
use crate::relax::assignment::Assignment;
use crate::relax::{IMPOSSIBLE, Link, Scale};

/// With `members`, `total` is the cost of that one tour. Without, it is the cost of all tours and loops.
pub fn post(
    engine: &mut Engine,
    graph: Rc<Successors>,
    costs: Matrix,
    total: Signed,
    members: Option<Rc<[Atom]>>,
    throttle: Option<Throttle>,
) {
    let labels = members
        .iter()
        .flat_map(|members| members.iter())
        .map(|member| member.var.on(Events::ANY));
    let triggers: Vec<_> = graph
        .triggers(Events::ANY)
        .chain(labels)
        .chain([(-total).on_min()])
        .collect();
    engine.add_throttled(
        Steiner {
            graph,
            costs,
            total,
            members,
        },
        triggers,
        throttle,
    );
}

struct Steiner {
    graph: Rc<Successors>,
    costs: Matrix,
    total: Signed,
    members: Option<Rc<[Atom]>>,
}

/// The lightest way from `start` to each node, passing only through optional ones (Dijkstra).
fn detours(arcs: &[Vec<(usize, i64)>], start: usize, mut unsettled: Vec<usize>) -> Vec<i64> {
    let mut distance = vec![IMPOSSIBLE; arcs.len()];
    let (mut node, mut so_far) = (start, 0);
    while so_far < IMPOSSIBLE {
        arcs[node]
            .iter()
            .for_each(|&(head, weight)| distance[head] = distance[head].min(so_far + weight));
        let Some(nearest) = (0..unsettled.len()).min_by_key(|&at| distance[unsettled[at]]) else {
            break;
        };
        node = unsettled.swap_remove(nearest);
        so_far = distance[node];
    }
    distance
}

impl Propagator for Steiner {
    fn name(&self) -> &'static str {
        "cost (Steiner cycle)"
    }

    fn priority(&self) -> Priority {
        Priority::Bound
    }

    fn is_idempotent(&self) -> bool {
        true
    }

    fn propagate(&mut self, state: &mut State) -> Outcome {
        let (graph, n) = (&self.graph, self.graph.len());
        let member = |node: usize| {
            self.members
                .as_ref()
                .map_or(!graph.arc(node, node), |members| members[node])
        };
        let mandatory: Vec<usize> = (0..n).filter(|&node| state.is_true(member(node))).collect();
        let optional: Vec<usize> = (0..n).filter(|&node| state.is_open(member(node))).collect();
        // Each node pays its cheapest choice in any case. What is left is never negative, as shortest paths need.
        let (mut constant, mut extras) = (0, vec![Vec::new(); n]);
        for (tail, extra_arcs) in extras.iter_mut().enumerate() {
            let heads = graph.heads(state, tail).filter(|&head| {
                head != tail && !state.is_false(member(head)) && !state.is_false(member(tail))
            });
            let arcs: Vec<(usize, i64)> = heads
                .map(|head| (head, self.costs.at(tail, head)))
                .collect();
            let absent = (!state.is_true(member(tail))).then(|| {
                if self.members.is_some() {
                    0
                } else {
                    self.costs.at(tail, tail)
                }
            });
            let least = arcs
                .iter()
                .map(|arc| arc.1)
                .chain(absent)
                .min()
                .unwrap_or(0);
            constant += i128::from(least);
            *extra_arcs = arcs
                .into_iter()
                .map(|(head, cost)| (head, cost.saturating_sub(least)))
                .collect();
        }
        let scale = Scale::new(extras.iter().flatten().map(|arc| arc.1).chain([0]), 0);
        extras
            .iter_mut()
            .flatten()
            .for_each(|arc| arc.1 = scale.weight(arc.1));
        let may_loop = self.members.is_none() || mandatory.len() == 1;
        let mut extended = Vec::new();
        for (tail, &start) in (0..).zip(&mandatory) {
            let distance = detours(&extras, start, optional.clone());
            let links = (0..).zip(&mandatory).map(|(head, &end)| Link {
                tail,
                head,
                cost: distance[end],
            });
            extended.extend(
                links.filter(|link| link.cost < IMPOSSIBLE && (link.head != tail || may_loop)),
            );
        }
        let mut assignment = Assignment::new(mandatory.len());
        let bound = assignment.solve(extended.into_iter());
        state.spend(assignment.steps + 10 * n * n + 2 * mandatory.len() * optional.len() * n);
        let Some(bound) = bound else {
            return state.post(Atom::FALSE, Reason::DECISIONS);
        };
        state.post(
            self.total.at_least(constant + scale.cost(bound)),
            Reason::DECISIONS,
        )?;
        let Ok(allowed) = i64::try_from(i128::from(state.max(self.total)) - constant) else {
            return Ok(());
        };
        for (tail, &from) in (0..).zip(&mandatory) {
            for (head, to, cost) in extras[from].iter().filter_map(|&(to, cost)| {
                Some((mandatory.binary_search(&to).ok()? as u32, to, cost))
            }) {
                if bound + assignment.reduced_cost(Link { tail, head, cost }) > scale.limit(allowed)
                {
                    state.post(!graph.arc(from, to), Reason::DECISIONS)?;
                }
            }
        }
        Ok(())
    }
}
