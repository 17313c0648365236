//! A total is the sum of the values of the arcs that the successors select.
//!
//! Each node adds at least its cheapest arc, which bounds the total and removes the arcs that would
//! take it past its limit. The same is done with everything negated, for the other bound.

use super::Successors;
use crate::engine::{
    Atom, Cell, Engine, Events, Op, Outcome, Past, Priority, Propagator, Signed, State, Var,
};
use crate::graph::ArcValues;

/// A node's arc counts only while its atom in `members` is true. Without them, all arcs count.
pub fn post(
    engine: &mut Engine,
    graph: Successors,
    values: ArcValues,
    total: Var,
    members: Option<Vec<Atom>>,
) -> Outcome {
    let n = graph.len();
    for node in 0..n {
        graph.of(node).confine(engine)?;
    }
    let members = members.unwrap_or_else(|| vec![Atom::TRUE; n]);
    let mut triggers = vec![total.on(Events::BOUNDS).tagged(n)];
    for (node, member) in members.iter().enumerate() {
        triggers.push(graph.vars[node].on(Events::ANY).tagged(node));
        triggers.extend(
            engine
                .state
                .is_open(*member)
                .then(|| member.var.on(Events::ANY).tagged(n)),
        );
    }
    let mut cells = || (0..n).map(|_| engine.state.new_cell(0)).collect();
    let cheapest = [cells(), cells()];
    let sum = ArcSum {
        graph,
        values,
        total,
        members,
        cheapest,
        is_started: false,
        root: engine.state.now(),
        by_value: vec![Vec::new(); n],
    };
    engine.add(sum, triggers);
    Ok(())
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Lower,
    /// The lower side of the negated sum.
    Upper,
}

/// What was posted with a lazy reason.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Pruning {
    Total,
    Arc,
    MustCount,
    MustNotCount,
}

struct Note {
    side: Side,
    pruning: Pruning,
    node: usize,
}

impl Note {
    const PRUNINGS: [Pruning; 4] = [
        Pruning::Total,
        Pruning::Arc,
        Pruning::MustCount,
        Pruning::MustNotCount,
    ];

    fn packed(self) -> usize {
        self.node << 3 | (self.pruning as usize) << 1 | self.side as usize
    }

    fn unpacked(note: usize) -> Self {
        Self {
            side: [Side::Lower, Side::Upper][note & 1],
            pruning: Self::PRUNINGS[note >> 1 & 3],
            node: note >> 3,
        }
    }
}

/// A node whose least term is higher than it was at the root.
struct Risen {
    node: usize,
    least: i128,
    rise: i128,
}

struct ArcSum {
    graph: Successors,
    values: ArcValues,
    total: Var,
    members: Vec<Atom>,
    /// By side and node: the head of the cheapest live arc, as that side sees the values.
    cheapest: [Vec<Cell>; 2],
    is_started: bool,
    /// The point on the trail at which the root ends.
    root: u32,
    /// By node: the heads that were live at the root when a reason first needed them, by rising
    /// value.
    by_value: Vec<Vec<u32>>,
}

/// The least that a node adds, given the least of its arcs and what is known of whether it counts.
fn least_term(of_arcs: i128, is_true: impl Fn(Atom) -> bool, member: Atom) -> i128 {
    if member == Atom::TRUE || is_true(member) {
        of_arcs
    } else if is_true(!member) {
        0
    } else {
        of_arcs.min(0)
    }
}

impl ArcSum {
    #[inline]
    fn value(&self, side: Side, tail: usize, head: usize) -> i128 {
        let value = i128::from(self.values.at(tail, head));
        if side == Side::Lower { value } else { -value }
    }

    fn total(&self, side: Side) -> Signed {
        Signed {
            var: self.total,
            negated: side == Side::Upper,
        }
    }

    #[inline]
    fn cheapest_value(&self, state: &State, side: Side, node: usize) -> i128 {
        self.value(
            side,
            node,
            state.get(self.cheapest[side as usize][node]) as usize,
        )
    }

    /// Looks for the node's cheapest and dearest arc anew.
    fn rescan(&self, state: &mut State, node: usize) {
        let (mut cheapest, mut dearest) = ((i64::MAX, 0), (i64::MIN, 0));
        for head in self.graph.heads(state, node) {
            let arc = (self.values.at(node, head), head);
            cheapest = if arc.0 <= cheapest.0 { arc } else { cheapest };
            dearest = if arc.0 >= dearest.0 { arc } else { dearest };
        }
        state.spend(2 * state.size(self.graph.vars[node]) as usize);
        for (cells, (_, head)) in self.cheapest.iter().zip([cheapest, dearest]) {
            if state.get(cells[node]) != head as i64 {
                state.set(cells[node], head as i64);
            }
        }
    }

    /// Brings `cheapest` up to date, and says whether anything has changed that the sum depends on.
    fn catch_up(&mut self, state: &mut State) -> bool {
        let mut has_changed = !std::mem::replace(&mut self.is_started, true);
        if has_changed {
            (0..self.graph.len()).for_each(|node| self.rescan(state, node));
        }
        while let Some(tag) = state.take_woken() {
            if tag == self.graph.len() {
                has_changed = true;
            } else if !self
                .cheapest
                .iter()
                .all(|cells| self.graph.has(state, tag, state.get(cells[tag]) as usize))
            {
                self.rescan(state, tag);
                has_changed = true;
            }
        }
        has_changed
    }

    fn propagate_side(&self, state: &mut State, side: Side) -> Outcome {
        let opposite = if side == Side::Lower {
            Side::Upper
        } else {
            Side::Lower
        };
        let (n, total) = (self.graph.len(), self.total(side));
        let least_at = |state: &State, node: usize| {
            least_term(
                self.cheapest_value(state, side, node),
                |atom| state.is_true(atom),
                self.members[node],
            )
        };
        let terms: Vec<i128> = (0..n).map(|node| least_at(state, node)).collect();
        let least: i128 = terms.iter().sum();
        state.spend(2 * n);
        let reason = |state: &State, pruning: Pruning, node: usize| {
            state.lazy(
                Note {
                    side,
                    pruning,
                    node,
                }
                .packed(),
            )
        };
        state.post(total.at_least(least), reason(state, Pruning::Total, 0))?;
        let slack = i128::from(state.max(total)) - least;
        for (node, &member) in self.members.iter().enumerate() {
            // The most that this node may add.
            let room = terms[node] + slack;
            if member != Atom::TRUE {
                if room < 0 {
                    state.post(member, reason(state, Pruning::MustCount, node))?;
                } else if self.cheapest_value(state, side, node) > room {
                    state.post(!member, reason(state, Pruning::MustNotCount, node))?;
                }
            }
            if -self.cheapest_value(state, opposite, node) > room && state.is_true(member) {
                let heads: Vec<usize> = self.graph.heads(state, node).collect();
                state.spend(2 * heads.len());
                for head in heads
                    .into_iter()
                    .filter(|&head| self.value(side, node, head) > room)
                {
                    state.post(
                        !self.graph.arc(node, head),
                        reason(state, Pruning::Arc, node),
                    )?;
                }
            }
        }
        Ok(())
    }

    fn sort_heads(&mut self, root: Past) {
        for (node, heads) in self.by_value.iter_mut().enumerate() {
            heads.extend(
                (0..self.graph.len() as u32)
                    .filter(|&head| self.graph.had(root, node, head as usize)),
            );
            heads.sort_unstable_by_key(|&head| self.values.at(node, head as usize));
        }
    }

    /// The heads from the cheapest on, as the side sees them.
    fn ranked_heads(&self, side: Side, node: usize) -> impl Iterator<Item = usize> + '_ {
        let heads = &self.by_value[node];
        (0..heads.len()).map(move |rank| {
            heads[if side == Side::Lower {
                rank
            } else {
                heads.len() - 1 - rank
            }] as usize
        })
    }

    fn least_of_arcs(&self, past: Past, side: Side, node: usize) -> i128 {
        let index = self.graph.of(node);
        let head = match past.min(index.var) {
            only if only == past.max(index.var) => (only - index.first) as usize,
            _ => self
                .ranked_heads(side, node)
                .find(|&head| self.graph.had(past, node, head))
                .expect("it has an arc"),
        };
        self.value(side, node, head)
    }

    /// Adds the atoms by which the node's arcs all have at least this value.
    fn explain_arcs(
        &self,
        past: Past,
        side: Side,
        node: usize,
        least: i128,
        reason: &mut Vec<Atom>,
    ) {
        let cheaper = self
            .ranked_heads(side, node)
            .take_while(|&head| self.value(side, node, head) < least);
        self.graph.explain_absent(past, node, cheaper, reason);
    }

    /// Adds the atoms by which the node adds at least this much.
    fn explain_term(
        &self,
        past: Past,
        side: Side,
        node: usize,
        least: i128,
        reason: &mut Vec<Atom>,
    ) {
        let member = self.members[node];
        if past.is_true(!member) {
            return reason.push(!member);
        }
        reason.extend((least > 0 && member != Atom::TRUE).then_some(member));
        self.explain_arcs(past, side, node, least, reason);
    }

    /// What the pruning's own node would add if the atom were false. Adds the atoms that say so.
    fn excluded_term(&self, past: Past, atom: Atom, note: &Note, reason: &mut Vec<Atom>) -> i128 {
        let Note {
            side,
            pruning,
            node,
        } = *note;
        match pruning {
            Pruning::Total | Pruning::MustCount => 0,
            Pruning::Arc => {
                reason.extend((self.members[node] != Atom::TRUE).then_some(self.members[node]));
                // A successor that can only be 0 or 1 loses a value by a bound.
                let removed = match atom.op {
                    Op::Ge => atom.value - 1,
                    Op::Le => atom.value + 1,
                    _ => atom.value,
                };
                self.value(side, node, (removed - self.graph.of(node).first) as usize)
            }
            Pruning::MustNotCount => {
                let least = self.least_of_arcs(past, side, node);
                self.explain_arcs(past, side, node, least, reason);
                least
            }
        }
    }
}

impl Propagator for ArcSum {
    fn name(&self) -> &'static str {
        "sum over arcs"
    }

    fn priority(&self) -> Priority {
        Priority::Linear
    }

    fn propagate(&mut self, state: &mut State) -> Outcome {
        if self.catch_up(state) {
            self.propagate_side(state, Side::Lower)?;
            self.propagate_side(state, Side::Upper)?;
        }
        Ok(())
    }

    fn explain(&mut self, past: Past, atom: Atom, note: u32, reason: &mut Vec<Atom>) {
        let (note, root) = (Note::unpacked(note as usize), past.domains.past(self.root));
        if self.by_value.first().is_some_and(Vec::is_empty) {
            self.sort_heads(root);
        }
        let (side, total) = (note.side, self.total(note.side));
        // The least terms of the other nodes must add up to this.
        let needed = if note.pruning == Pruning::Total {
            i128::from(total.apply(atom.value))
        } else {
            reason.push(past.upper(total));
            i128::from(past.max(total)) + 1 - self.excluded_term(past, atom, &note, reason)
        };
        let (mut spare, mut risen) = (-needed, Vec::new());
        for node in (0..self.graph.len())
            .filter(|&node| note.pruning == Pruning::Total || node != note.node)
        {
            let least_in = |when: Past| {
                least_term(
                    self.least_of_arcs(when, side, node),
                    |atom| when.is_true(atom),
                    self.members[node],
                )
            };
            let least = least_in(past);
            let rise = least - least_in(root);
            spare += least;
            risen.extend((rise > 0).then_some(Risen { node, least, rise }));
        }
        // What is to spare first drops whole nodes, the smallest rises first, and then weakens one.
        risen.sort_unstable_by_key(|own| own.rise);
        for Risen { node, least, rise } in risen {
            let eased = spare.min(rise);
            spare -= eased;
            if eased < rise {
                self.explain_term(past, side, node, least - eased, reason);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::constraints::boolean;
    use crate::engine::Conflict;
    use crate::testing::graphs::Graph;

    /// The cheapest arcs add up to 1 + 2 - 3 = 0, and the dearest to 9 + 4 + 5 = 18.
    fn summed(
        min: i64,
        max: i64,
        members: impl FnOnce(&mut Engine) -> Option<Vec<Atom>>,
    ) -> (Graph, Var) {
        let mut graph = Graph::new(&["12", "02", "01"]);
        let (total, members) = (graph.new_var(min, max), members(&mut graph.engine));
        let values = ArcValues::dense(3, [99, 1, 9, 2, 99, 4, -3, 5, 99].into());
        let successors =
            Successors::new(graph.successors.vars.clone(), graph.successors.of(0).first);
        post(&mut graph.engine, successors, values, total, members).unwrap();
        (graph, total)
    }

    #[test]
    fn the_total_lies_between_the_cheapest_and_the_dearest_arcs() {
        let (mut graph, total) = summed(-99, 99, |_| None);
        assert_eq!(graph.removed(), Ok(vec![]));
        assert_eq!(graph.engine.state.bounds(total), (0, 18));
        assert_eq!(
            graph.removed_after_fixing(&[(0, 2), (1, 0), (2, 1)]),
            Ok(vec![])
        );
        assert_eq!(graph.engine.state.bounds(total), (16, 16));
    }

    #[test]
    fn arcs_that_would_pass_either_bound_are_removed() {
        assert_eq!(summed(0, 7, |_| None).0.removed(), Ok(vec![(0, 2), (2, 1)]));
        assert_eq!(
            summed(11, 18, |_| None).0.removed(),
            Ok(vec![(0, 1), (2, 0)])
        );
        assert_eq!(summed(3, 7, |_| None).0.removed(), Err(Conflict));
    }

    #[test]
    fn a_node_is_made_to_count_or_not_to() {
        let mut members = Vec::new();
        let (mut graph, _) = summed(-9, -2, |engine| {
            members = (0..3).map(|_| boolean::new_bool(engine)).collect();
            Some(members.clone())
        });
        assert_eq!(graph.removed(), Ok(vec![(2, 1)]));
        let state = &graph.engine.state;
        assert!(
            state.is_open(members[0]) && state.is_false(members[1]) && state.is_true(members[2])
        );
    }
}
