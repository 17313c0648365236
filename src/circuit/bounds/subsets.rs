//! Where several tours are each so short that their sets of nodes can be listed, keeps a table of
//! those sets for each. That makes the Steiner-cycle bound exact, and gives a bound on the total
//! that knows the limit of every tour.

use std::cell::RefCell;
use std::cmp::Reverse;
use std::rc::Rc;

use super::Bound;
use crate::circuit::Successors;
use crate::circuit::attachment::Attachment;
use crate::circuit::leader::{Shared, VisitAdvisor};
use crate::circuit::structure::Tour;
use crate::engine::{
    Atom, Cell, Events, Outcome, Priority, Propagator, Reason, Signed, State, Var,
};
use crate::graph::{ArcEnds, ArcValues};
use crate::relax::subgradient::{self, Schedule};
use crate::relax::subsets::{self, MAX_ENTRY, MAX_NODES, Packing, Step, Subset};
use crate::relax::{IMPOSSIBLE, Scale};
use crate::routing::{Method, Problem, Use};

/// The partial tours that the first attempt at the tables may make, and the most that any may.
const FIRST_ALLOWANCE: usize = 200_000;
const MAX_ALLOWANCE: usize = 12_800_000;
/// After a failed attempt, the next comes at this multiple of the work, and of the allowance.
const GROWTH: usize = 4;
const WORK_PER_PARTIAL: usize = 100;
/// A search node starts from the last multipliers, so it needs far fewer steps than the root.
const ROOT_STEPS: usize = 60;
const NODE_STEPS: usize = 4;

pub struct Subsets;

impl Method for Subsets {
    fn name(&self) -> &'static str {
        "subsets"
    }

    fn needs(&self) -> &'static str {
        "weighted_subcircuits on at most 64 nodes"
    }

    fn applies(&self, problem: &Problem) -> bool {
        let (Some(lengths), Some(cost)) = (problem.fleet.tour_lengths(), problem.costs.first())
        else {
            return false;
        };
        let fits = |(tail, head)| {
            [lengths, &cost.values]
                .iter()
                .all(|values| 2 * i128::from(values.at(tail, head)).abs() <= MAX_ENTRY)
        };
        problem.len() <= MAX_NODES
            && (1..=MAX_NODES).contains(&problem.fleet.vehicles.len())
            && problem.arcs.iter().all(fits)
    }
}

impl Bound for Subsets {
    fn post(&self, attachment: &mut Attachment, _usage: Use) -> Outcome {
        let Attachment {
            engine,
            problem,
            vars,
            attached,
            ..
        } = attachment;
        let (Some(lengths), Some(labels)) = (problem.fleet.tour_lengths(), &vars.vehicle_numbers)
        else {
            return Ok(());
        };
        let (n, costs, total) = (problem.len(), &problem.costs[0].values, vars.totals[0]);
        let limits = vars
            .tour_lengths
            .iter()
            .copied()
            .map(Signed::from)
            .chain([total])
            .map(|sum| (-sum).on_min());
        let triggers: Vec<_> = labels
            .iter()
            .map(|label| label.on(Events::ANY))
            .chain(limits)
            .chain(vars.graph.triggers(Events::FIXED))
            .collect();
        let table = |(tour, &length): (&Tour, &Var)| Table {
            members: tour.members.clone(),
            length,
            sets: Vec::new(),
            dropped: engine.state.new_cell(0),
        };
        let bound = Rc::new(RefCell::new(SubsetBound {
            graph: vars.graph.clone(),
            labels: labels.clone(),
            tables: vars
                .tours
                .iter()
                .zip(&vars.tour_lengths)
                .map(table)
                .collect(),
            scale: None,
            lengths: lengths.clone(),
            total,
            costs: costs.clone(),
            loops: (0..n)
                .map(|node| {
                    if problem.is_optional(node) {
                        costs.at(node, node)
                    } else {
                        0
                    }
                })
                .collect(),
            multipliers: vec![0.0; n],
            next_attempt: Attempt {
                at_work: 0,
                allowance: FIRST_ALLOWANCE,
            },
            advice: Vec::new(),
        }));
        attached.advisor = Some(bound.clone());
        engine.add(Shared(bound), triggers);
        Ok(())
    }
}

/// The sets of nodes that one tour can visit.
struct Table {
    members: Rc<[Atom]>,
    length: Var,
    sets: Vec<Subset>,
    /// How many sets at the front are ruled out.
    dropped: Cell,
}

impl Table {
    /// Moves the sets that fail the test to the front, and returns the others.
    fn sift(&mut self, state: &mut State, keeps: impl Fn(&Subset) -> bool) -> &[Subset] {
        let first = state.get(self.dropped) as usize;
        let mut count = first;
        for at in first..self.sets.len() {
            if !keeps(&self.sets[at]) {
                self.sets.swap(at, count);
                count += 1;
            }
        }
        state.spend(self.sets.len() - first);
        state.set(self.dropped, count as i64);
        &self.sets[count..]
    }

    /// Posts what all the sets that pass the test have in common.
    fn narrow(
        &mut self,
        state: &mut State,
        reason: Reason,
        keeps: impl Fn(&Subset) -> bool,
    ) -> Outcome {
        let (mut in_all, mut in_any, mut shortest) = (u64::MAX, 0, i64::MAX);
        for set in self.sift(state, keeps) {
            in_all &= set.nodes;
            in_any |= set.nodes;
            shortest = shortest.min(set.length);
        }
        state.post(self.length.at_least(shortest), reason)?;
        for (node, &member) in self.members.iter().enumerate() {
            if has(in_all, node) {
                state.post(member, reason)?;
            } else if !has(in_any, node) {
                state.post(!member, reason)?;
            }
        }
        Ok(())
    }
}

#[derive(Clone, Copy)]
struct Attempt {
    at_work: u64,
    allowance: usize,
}

struct SubsetBound {
    graph: Rc<Successors>,
    /// By node: the number of its tour, or 0.
    labels: Vec<Var>,
    tables: Vec<Table>,
    /// Present once the tables have been filled. Their costs are weights in this scale.
    scale: Option<Scale>,
    lengths: ArcValues,
    total: Signed,
    costs: ArcValues,
    /// What each node costs when it is left out. The tables hold what a visit changes about that.
    loops: Vec<i64>,
    multipliers: Vec<f64>,
    next_attempt: Attempt,
    /// Decisions on the tours' nodes, in the order in which to take them.
    advice: Vec<Atom>,
}

fn set_of(n: usize, holds: impl Fn(usize) -> bool) -> u64 {
    (0..n)
        .filter(|&node| holds(node))
        .map(|node| 1 << node)
        .sum()
}

fn has(set: u64, node: usize) -> bool {
    set >> node & 1 == 1
}

impl SubsetBound {
    /// From the domains at the root. A failed attempt is repeated with a larger allowance once the
    /// search has done several times as much work, by when the limits may also have fallen.
    fn try_to_fill_tables(&mut self, state: &mut State) {
        let Attempt {
            at_work,
            allowance: granted,
        } = self.next_attempt;
        if self.scale.is_some() || state.work() < at_work {
            return;
        }
        let (root, n, mut allowance) = (state.root(), self.graph.len(), granted);
        let sets_of = |Table {
                           members, length, ..
                       }: &Table| {
            let is_live = |tail: usize, head: usize| {
                tail != head && self.graph.had(root, tail, head) && !root.is_true(!members[head])
            };
            let step = |tail: usize, head: usize| Step {
                head,
                length: self.lengths.at(tail, head),
                cost: self.costs.at(tail, head) - self.loops[tail],
            };
            let row = |tail: usize| {
                (0..n)
                    .filter(|&head| is_live(tail, head))
                    .map(|head| step(tail, head))
                    .collect()
            };
            let steps: Vec<Vec<Step>> = (0..n).map(row).collect();
            let start = members.iter().position(|&member| root.is_true(member));
            subsets::enumerate(
                &steps,
                start,
                root.max(*length).min(IMPOSSIBLE),
                &mut allowance,
            )
        };
        let found: Option<Vec<Vec<Subset>>> = self.tables.iter().map(sets_of).collect();
        state.spend(
            WORK_PER_PARTIAL
                * if found.is_some() {
                    granted - allowance
                } else {
                    granted
                },
        );
        self.next_attempt = Attempt {
            at_work: GROWTH as u64 * state.work(),
            allowance: (GROWTH * granted).min(MAX_ALLOWANCE),
        };
        let Some(found) = found else { return };
        let scale = Scale::new(
            found.iter().flatten().map(|set| set.cost).chain([0]),
            found.len(),
        );
        for (table, sets) in self.tables.iter_mut().zip(found) {
            table.sets = sets
                .into_iter()
                .map(|set| Subset {
                    cost: scale.weight(set.cost),
                    ..set
                })
                .collect();
        }
        self.scale = Some(scale);
    }

    /// The fixed arcs whose tour is still open. A set holds both ends of each, or neither.
    fn loose_arcs(&self, state: &State) -> Vec<ArcEnds> {
        let loose = (0..self.graph.len()).filter(|&node| !state.is_fixed(self.labels[node]));
        loose
            .filter_map(|tail| Some(ArcEnds::new(tail, self.graph.next(state, tail)?)))
            .collect()
    }

    /// All that is known of the tours' nodes and limits.
    fn facts(&self, state: &State) -> Vec<Atom> {
        let mut facts: Vec<Atom> = self
            .tables
            .iter()
            .map(|table| state.upper(table.length))
            .collect();
        facts.push(state.upper(self.total));
        facts.extend(
            self.loose_arcs(state)
                .into_iter()
                .map(|arc| self.graph.arc(arc.tail, arc.head)),
        );
        for &label in &self.labels {
            match state.value(label) {
                Some(value) => facts.push(label.is(value)),
                None => {
                    facts.extend((0..=self.tables.len() as i64).map(|value| label.is_not(value)))
                }
            }
        }
        facts.retain(|&fact| state.is_true(fact) && state.level_of(fact) > 0);
        facts
    }

    /// Tour by tour: first the nodes of its best set, those that are dearest to leave out ahead,
    /// and then the others.
    fn update_advice(&mut self, best: &[(i64, u64)]) {
        let mut order = Vec::from_iter(0..self.graph.len());
        order.sort_by_key(|&node| Reverse(self.loops[node]));
        self.advice.clear();
        for (Table { members, .. }, &(_, nodes)) in self.tables.iter().zip(best) {
            self.advice.extend(
                order
                    .iter()
                    .filter(|&&node| has(nodes, node))
                    .map(|&node| members[node]),
            );
            self.advice.extend(
                order
                    .iter()
                    .filter(|&&node| !has(nodes, node))
                    .map(|&node| !members[node]),
            );
        }
    }
}

impl Propagator for SubsetBound {
    fn name(&self) -> &'static str {
        "cost (sets of nodes)"
    }

    fn priority(&self) -> Priority {
        Priority::Structure
    }

    fn propagate(&mut self, state: &mut State) -> Outcome {
        self.try_to_fill_tables(state);
        let Some(scale) = self.scale else {
            return Ok(());
        };
        let (n, reason) = (self.graph.len(), state.store(&self.facts(state)));
        // Each tour may choose among the sets that agree with its members, its limit and the arcs.
        let pairs: Vec<u64> = self
            .loose_arcs(state)
            .into_iter()
            .map(|arc| 1 << arc.tail | 1 << arc.head)
            .collect();
        let mut choices = Vec::new();
        for table in &mut self.tables {
            let inside = set_of(n, |node| state.is_true(table.members[node]));
            let known = inside | set_of(n, |node| state.is_false(table.members[node]));
            let limit = state.max(table.length);
            choices.push(table.sift(state, |set| {
                set.nodes & known == inside
                    && set.length <= limit
                    && pairs
                        .iter()
                        .all(|&pair| [0, pair].contains(&(set.nodes & pair)))
            }));
        }
        // Penalties push the tours' choices apart, which bounds the total.
        let count: usize = choices.iter().map(|sets| sets.len()).sum();
        let absence = |node: usize| self.labels[node].is(0);
        let mut packing = Packing::new(
            choices,
            set_of(n, |node| !state.is_false(absence(node))),
            set_of(n, |node| state.is_true(absence(node))),
        );
        let constant: i64 = self.loops.iter().sum();
        let limit = scale.limit(state.max(self.total).saturating_sub(constant));
        let max_steps = if state.level() == 0 {
            ROOT_STEPS
        } else {
            NODE_STEPS
        };
        let schedule = Schedule {
            max_steps,
            patience: 4,
            first_size: 0.5,
            last_size: 0.01,
        };
        let Some(ascent) =
            subgradient::ascend(&mut packing, &mut self.multipliers, limit, schedule)
        else {
            return state.post(Atom::FALSE, reason);
        };
        state.spend((ascent.steps + 2) * (count + 30 * n));
        state.post(
            self.total
                .at_least(i128::from(constant) + scale.cost(ascent.bound)),
            reason,
        )?;
        // A set that is too much dearer than its tour's best would take the total past its limit.
        let (best, weight) = (std::mem::take(&mut packing.best), packing.into_weights());
        for (table, &(least, _)) in self.tables.iter_mut().zip(&best) {
            table.narrow(state, reason, |set| {
                weight(set) <= least + (limit - ascent.bound)
            })?;
        }
        self.update_advice(&best);
        Ok(())
    }
}

impl VisitAdvisor for SubsetBound {
    fn advise(&self, state: &State) -> Option<Atom> {
        self.advice
            .iter()
            .copied()
            .find(|&atom| state.is_open(atom))
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::methods::Bench;

    /// Two tours from nodes 0 and 1, each at most 25 long, so each has room for just one of the
    /// three others. Leaving one out costs 100, and node 4 is out of the first tour's reach.
    #[test]
    fn the_limits_of_the_tours_bound_the_total_and_bar_nodes() {
        let cost = |tail: usize, head: usize| match (tail, head) {
            _ if tail == head => 100,
            (0, 4) | (4, 0) => 13,
            _ => 10,
        };
        let graph = Bench::new(&["234", "234", "01234", "01234", "01234"]);
        let bench = graph
            .with_tours(cost, &["1", "2", "012", "012", "012"])
            .with_longest_tour(25);
        assert!(bench.left_by_bound("none").bound < 140);
        let left = bench.left_by_bound("subsets");
        assert_eq!(left.bound, 140);
        assert!(left.removed.contains(&(0, 4)), "{left:?}");
    }
}
