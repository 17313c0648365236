//! Where several tours are each so short that their sets of nodes can be listed, keeps a table of those sets for each.
//! That makes the Steiner-cycle bound exact, and gives a bound on the total that knows the limit of every tour.

use std::rc::Rc;

use super::Guide;
use crate::circuit::Successors;
use crate::engine::{
    Atom, Cell, Engine, Events, Outcome, Priority, Propagator, Signed, State, Var,
};
use crate::graph::Matrix;
use crate::relax::Scale;
use crate::relax::subgradient::{self, Schedule};
use crate::relax::subsets::{self, MAX_ENTRY, MAX_NODES, Packing, Step, Subset};

/// The partial tours that the first attempt at the tables may make, and the most that any may.
const FIRST_ALLOWANCE: usize = 200_000;
const MAX_ALLOWANCE: usize = 12_800_000;
const WORK_PER_PARTIAL: usize = 100;

/// A tour's nodes, and its length.
pub type Tour = (Rc<[Atom]>, Var);

/// `lengths` are the costs of the tours, and `total` is the sum of `costs` over all arcs and loops.
pub fn post(
    engine: &mut Engine,
    graph: Rc<Successors>,
    (tours, lengths): (Vec<Tour>, Matrix),
    (total, costs): (Signed, Matrix),
    guide: Rc<Guide>,
) {
    let n = graph.len();
    let fits = |(a, b): (usize, usize)| {
        [&lengths, &costs]
            .iter()
            .all(|m| 2 * i128::from(m.at(a, b)).abs() <= MAX_ENTRY)
    };
    if n > MAX_NODES || tours.len() > MAX_NODES || !graph.arcs(&engine.state).all(fits) {
        return;
    }
    let loop_cost = |node: usize| {
        if graph.has(&engine.state, node, node) {
            costs.at(node, node)
        } else {
            0
        }
    };
    let loops: Vec<i64> = (0..n).map(loop_cost).collect();
    let labels = tours
        .iter()
        .take(1)
        .flat_map(|tour| tour.0.iter())
        .map(|member| member.var.on(Events::ANY));
    let limits = tours
        .iter()
        .map(|tour| Signed::from(tour.1))
        .chain([total])
        .map(|sum| (-sum).on_min());
    let triggers: Vec<_> = labels
        .chain(limits)
        .chain(graph.triggers(Events::FIXED))
        .collect();
    let dropped = tours.iter().map(|_| engine.state.new_cell(0)).collect();
    let bound = Subsets {
        graph,
        tours,
        lengths,
        total,
        costs,
        loops,
        guide,
        tables: None,
        dropped,
        multipliers: vec![0.0; n],
        attempt: (0, FIRST_ALLOWANCE),
    };
    engine.add(bound, triggers);
}

struct Subsets {
    graph: Rc<Successors>,
    tours: Vec<Tour>,
    lengths: Matrix,
    total: Signed,
    costs: Matrix,
    /// What each node costs when it is left out. The tables hold what a visit changes about that.
    loops: Vec<i64>,
    guide: Rc<Guide>,
    tables: Option<(Vec<Vec<Subset>>, Scale)>,
    /// For each table, how many sets at its front are ruled out.
    dropped: Vec<Cell>,
    multipliers: Vec<f64>,
    /// The work at which the tables are tried next, and with what allowance.
    attempt: (u64, usize),
}

fn set_of(n: usize, has: impl Fn(usize) -> bool) -> u64 {
    (0..n).filter(|&node| has(node)).map(|node| 1 << node).sum()
}

/// Moves the sets that fail the test to the front, and returns the others.
fn sift<'a>(
    state: &mut State,
    table: &'a mut [Subset],
    dropped: Cell,
    keeps: impl Fn(&Subset) -> bool,
) -> &'a [Subset] {
    let first = state.get(dropped) as usize;
    let mut count = first;
    for at in first..table.len() {
        if !keeps(&table[at]) {
            table.swap(at, count);
            count += 1;
        }
    }
    state.spend(table.len() - first);
    state.set(dropped, count as i64);
    &table[count..]
}

impl Subsets {
    /// From the domains at the root. A failed attempt is repeated with a larger allowance once the search has done
    /// several times as much work, by when the limits may also have fallen.
    fn try_tables(&mut self, state: &mut State) {
        let (due, granted) = self.attempt;
        if self.tables.is_some() || state.work() < due {
            return;
        }
        let (root, n, mut allowance) = (state.root(), self.graph.len(), granted);
        let table = |(members, length): &Tour| {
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
                root.max(*length).min(crate::relax::IMPOSSIBLE),
                &mut allowance,
            )
        };
        let tables: Option<Vec<Vec<Subset>>> = self.tours.iter().map(table).collect();
        state.spend(
            WORK_PER_PARTIAL
                * if tables.is_some() {
                    granted - allowance
                } else {
                    granted
                },
        );
        self.attempt = (4 * state.work(), (4 * granted).min(MAX_ALLOWANCE));
        self.tables = tables.map(|mut tables| {
            let scale = Scale::new(
                tables.iter().flatten().map(|subset| subset.cost).chain([0]),
                tables.len(),
            );
            tables
                .iter_mut()
                .flatten()
                .for_each(|subset| subset.cost = scale.weight(subset.cost));
            (tables, scale)
        });
    }

    /// The fixed arcs whose tour is still open. A set holds both ends of each, or neither.
    fn loose_arcs(&self, state: &State) -> Vec<(usize, usize)> {
        let loose =
            (0..self.graph.len()).filter(|&node| !state.is_fixed(self.tours[0].0[node].var));
        loose
            .filter_map(|node| Some((node, self.graph.next(state, node)?)))
            .collect()
    }

    /// All that is known of the tours' nodes and limits.
    fn facts(&self, state: &State) -> Vec<Atom> {
        let mut facts: Vec<Atom> = self.tours.iter().map(|tour| state.upper(tour.1)).collect();
        facts.push(state.upper(self.total));
        facts.extend(
            self.loose_arcs(state)
                .into_iter()
                .map(|(tail, head)| self.graph.arc(tail, head)),
        );
        for node in 0..self.graph.len() {
            let label = self.tours[0].0[node].var;
            match state.value(label) {
                Some(value) => facts.push(label.is(value)),
                None => {
                    facts.extend((0..=self.tours.len() as i64).map(|value| label.is_not(value)))
                }
            }
        }
        facts.retain(|&fact| state.is_true(fact) && state.level_of(fact) > 0);
        facts
    }

    /// Tour by tour: first the nodes of its best set, those that are dearest to leave out ahead, and then the others.
    fn publish(&self, best: &[(i64, u64)]) {
        let mut order = Vec::from_iter(0..self.graph.len());
        order.sort_by_key(|&node| std::cmp::Reverse(self.loops[node]));
        let mut hints = self.guide.members.borrow_mut();
        hints.clear();
        for ((members, _), &(_, nodes)) in self.tours.iter().zip(best) {
            hints.extend(
                order
                    .iter()
                    .filter(|&&node| nodes >> node & 1 == 1)
                    .map(|&node| members[node]),
            );
            hints.extend(
                order
                    .iter()
                    .filter(|&&node| nodes >> node & 1 == 0)
                    .map(|&node| !members[node]),
            );
        }
    }
}

impl Propagator for Subsets {
    fn name(&self) -> &'static str {
        "cost (sets of nodes)"
    }

    fn priority(&self) -> Priority {
        Priority::Structure
    }

    fn propagate(&mut self, state: &mut State) -> Outcome {
        self.try_tables(state);
        if self.tables.is_none() {
            return Ok(());
        }
        let (n, reason) = (self.graph.len(), state.store(&self.facts(state)));
        let pairs: Vec<u64> = self
            .loose_arcs(state)
            .into_iter()
            .map(|(tail, head)| 1 << tail | 1 << head)
            .collect();
        let Some((tables, scale)) = &mut self.tables else {
            return Ok(());
        };
        let mut choices = Vec::new();
        for ((table, &dropped), (members, length)) in
            tables.iter_mut().zip(&self.dropped).zip(&self.tours)
        {
            let inside = set_of(n, |node| state.is_true(members[node]));
            let (known, limit) = (
                inside | set_of(n, |node| state.is_false(members[node])),
                state.max(*length),
            );
            choices.push(sift(state, table, dropped, |subset| {
                subset.nodes & known == inside
                    && subset.length <= limit
                    && pairs
                        .iter()
                        .all(|&pair| [0, pair].contains(&(subset.nodes & pair)))
            }));
        }
        let count: usize = choices.iter().map(|subsets| subsets.len()).sum();
        let absence = |node: usize| self.tours[0].0[node].var.is(0);
        let mut packing = Packing::new(
            choices,
            set_of(n, |node| !state.is_false(absence(node))),
            set_of(n, |node| state.is_true(absence(node))),
        );
        let constant: i64 = self.loops.iter().sum();
        let limit = scale.limit(state.max(self.total).saturating_sub(constant));
        let max_steps = if state.level() == 0 { 60 } else { 4 };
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
        let (best, weight) = (std::mem::take(&mut packing.best), packing.into_weights());
        for (tour, (members, length)) in self.tours.iter().enumerate() {
            let most = best[tour].0 + (limit - ascent.bound);
            let left = sift(state, &mut tables[tour], self.dropped[tour], |subset| {
                weight(subset) <= most
            });
            let (all, any, shortest) =
                left.iter()
                    .fold((u64::MAX, 0, i64::MAX), |(all, any, shortest), subset| {
                        (
                            all & subset.nodes,
                            any | subset.nodes,
                            shortest.min(subset.length),
                        )
                    });
            state.post(length.at_least(shortest), reason)?;
            for (node, &member) in members
                .iter()
                .enumerate()
                .filter(|(node, _)| (all | !any) >> node & 1 == 1)
            {
                state.post(
                    if all >> node & 1 == 1 {
                        member
                    } else {
                        !member
                    },
                    reason,
                )?;
            }
        }
        self.publish(&best);
        Ok(())
    }
}
