//! The reduced path of Fages and Lorca. The tour passes its stages one after the other, so it skips
//! none, takes one arc from each to the next, and enters and leaves each through one node.

use std::rc::Rc;

use super::{Filter, graph_reasoning_pays, is_proper_tour};
use crate::circuit::Successors;
use crate::circuit::attachment::{Attachment, throttle};
use crate::circuit::structure::Stages;
use crate::engine::{Atom, Cell, Events, Outcome, Priority, Propagator, Reason, State};
use crate::graph::ArcEnds;
use crate::routing::{Method, Problem, Use};

pub struct ReducedPath {
    /// Keeps the stages between runs, and looks only at those that have lost an arc.
    is_incremental: bool,
}

pub const FROM_SCRATCH: ReducedPath = ReducedPath {
    is_incremental: false,
};
pub const INCREMENTAL: ReducedPath = ReducedPath {
    is_incremental: true,
};

impl Method for ReducedPath {
    fn name(&self) -> &'static str {
        if self.is_incremental {
            "incremental-reduced-path"
        } else {
            "reduced-path"
        }
    }

    fn needs(&self) -> &'static str {
        "a circuit through all nodes"
    }

    fn applies(&self, problem: &Problem) -> bool {
        is_proper_tour(problem)
    }

    fn is_default(&self, problem: &Problem) -> bool {
        self.is_incremental && graph_reasoning_pays(problem)
    }
}

impl Filter for ReducedPath {
    fn post(&self, attachment: &mut Attachment, usage: Use) -> Outcome {
        let (graph, state) = (attachment.vars.graph.clone(), &mut attachment.engine.state);
        let remember = |node: usize| Remembered {
            stage: state.new_cell(node.min(1) as i64),
            arcs: state.new_cell(0),
        };
        let memory = self
            .is_incremental
            .then(|| (0..graph.len()).map(remember).collect());
        let triggers: Vec<_> = graph.triggers(Events::ANY).collect();
        attachment.engine.add_throttled(
            StageRules {
                stages: Stages::new(graph.len()),
                graph,
                memory,
            },
            triggers,
            throttle(usage),
        );
        Ok(())
    }
}

/// What the last run on this branch of the search saw of one node.
struct Remembered {
    stage: Cell,
    arcs: Cell,
}

struct StageRules {
    graph: Rc<Successors>,
    stages: Stages,
    /// By node.
    memory: Option<Vec<Remembered>>,
}

fn distinct(nodes: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut nodes: Vec<usize> = nodes.collect();
    nodes.sort_unstable();
    nodes.dedup();
    nodes
}

impl StageRules {
    /// Brings the stages up to date, and returns those for which the rules may say something new.
    fn update_stages(&mut self, state: &mut State) -> Vec<usize> {
        let (graph, stages) = (&self.graph, &mut self.stages);
        let Some(memory) = &self.memory else {
            stages.rebuild(graph, state);
            return stages.all().collect();
        };
        stages.restore(|node| state.get(memory[node].stage) as usize);
        state.spend(4 * graph.len());
        let mut changed = Vec::new();
        for (node, remembered) in memory.iter().enumerate() {
            let arcs = state.size(graph.vars[node]) as i64;
            if arcs != state.get(remembered.arcs) {
                state.set(remembered.arcs, arcs);
                changed.push(stages.of_tail(node));
            }
        }
        let mut touched = Vec::new();
        for stage in distinct(changed.into_iter()) {
            let end = stages.after(stage);
            if end > stage + 1 {
                stages.split(graph, state, stage);
            }
            let mut part = stage;
            while part < end {
                for &node in stages.members(part).iter().filter(|_| part != stage) {
                    state.set(memory[node].stage, part as i64);
                }
                touched.push(part);
                part = stages.after(part);
            }
            // The arcs to and from its neighbours may now skip a part, or have fewer doors.
            touched.extend((stage > 0).then(|| stages.before(stage)));
            touched.extend((end < graph.len()).then_some(end));
        }
        distinct(touched.into_iter())
    }

    fn arcs_from<'a>(
        &'a self,
        state: &'a State,
        stage: usize,
    ) -> impl Iterator<Item = ArcEnds> + 'a {
        let leaving = move |&tail: &usize| {
            self.graph
                .heads(state, tail)
                .map(move |head| ArcEnds { tail, head })
        };
        self.stages.members(stage).iter().flat_map(leaving)
    }

    /// The arcs from a stage to the next.
    fn steps(&self, state: &State, stage: usize) -> Vec<ArcEnds> {
        self.arcs_from(state, stage)
            .filter(|arc| self.stages.of_head(arc.head) == self.stages.after(stage))
            .collect()
    }

    /// Adds what follows for the arcs that leave the nodes of a stage.
    fn examine(
        &self,
        state: &State,
        stage: usize,
        entering: &[ArcEnds],
        steps: &[ArcEnds],
        atoms: &mut Vec<Atom>,
    ) {
        let (graph, stages) = (&self.graph, &self.stages);
        let atom = |arc: ArcEnds| graph.arc(arc.tail, arc.head);
        if steps.is_empty() {
            return atoms.push(Atom::FALSE);
        }
        // Exactly one step is taken.
        if let Some(&taken) = steps
            .iter()
            .find(|arc| steps.len() == 1 || state.is_fixed(graph.vars[arc.tail]))
        {
            atoms.extend(
                steps
                    .iter()
                    .map(|&arc| if arc == taken { atom(arc) } else { !atom(arc) }),
            );
        }
        let entrances = distinct(entering.iter().map(|arc| arc.head));
        let exits = distinct(steps.iter().map(|arc| arc.tail));
        let has_few_doors = stages.members(stage).len() > 2 && entrances.len() + exits.len() <= 4;
        for arc @ ArcEnds { tail, head } in self.arcs_from(state, stage) {
            let is_useless = if stages.of_head(head) == stage {
                // The only way in is entered from outside, and the only way out leads outside.
                let joins_the_only_doors = has_few_doors
                    && entrances
                        .iter()
                        .chain(&exits)
                        .all(|&door| door == tail || door == head);
                entrances[..] == [head] || exits[..] == [tail] || joins_the_only_doors
            } else {
                stages.of_head(head) > stages.after(stage)
            };
            if is_useless {
                atoms.push(!atom(arc));
            }
        }
    }

    /// The rules rest on the arcs that are missing between stages, and on the steps that are fixed.
    fn reason(&self, state: &mut State) -> Reason {
        if !state.needs_reasons() {
            return Reason::GIVEN;
        }
        let (graph, stages, n) = (&self.graph, &self.stages, self.graph.len());
        let (mut atoms, past) = (Vec::new(), state.past(state.now()));
        for tail in 0..n {
            let from = stages.of_tail(tail);
            let is_missing = |&head: &usize| {
                let to = stages.of_head(head);
                (to < from || to == stages.after(from)) && !graph.has(state, tail, head)
            };
            match graph
                .next(state, tail)
                .filter(|&head| stages.of_head(head) != from)
            {
                Some(head) => atoms.push(graph.arc(tail, head)),
                None => graph.explain_absent(past, tail, (0..n).filter(is_missing), &mut atoms),
            }
        }
        state.spend(5 * n * n);
        state.store(&atoms)
    }
}

impl Propagator for StageRules {
    fn name(&self) -> &'static str {
        "circuit (reduced path)"
    }

    fn priority(&self) -> Priority {
        Priority::Structure
    }

    fn propagate(&mut self, state: &mut State) -> Outcome {
        let mut atoms = Vec::new();
        // The steps of one stage are the entering arcs of the next.
        let (mut entering, mut entered) = (Vec::new(), 0);
        for stage in self.update_stages(state) {
            if stage != entered {
                entering = self.steps(state, self.stages.before(stage));
            }
            let steps = self.steps(state, stage);
            self.examine(state, stage, &entering, &steps, &mut atoms);
            state.spend(20 + 10 * self.stages.members(stage).len());
            (entering, entered) = (steps, self.stages.after(stage));
        }
        atoms.retain(|&atom| !state.is_true(atom));
        if atoms.is_empty() {
            return Ok(());
        }
        let reason = self.reason(state);
        atoms
            .into_iter()
            .try_for_each(|atom| state.post(atom, reason))
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::for_seeds;
    use crate::testing::methods::Bench;

    const NAMES: [&str; 2] = ["reduced-path", "incremental-reduced-path"];

    /// Figure 1 of the paper, with its start A and its end G as node 0, and B to F as 1 to 5.
    #[test]
    fn arcs_that_skip_a_stage_are_removed() {
        for name in NAMES {
            let removed =
                Bench::new(&["124", "234", "013", "045", "035", "034"]).removed_by_filter(name);
            assert_eq!(removed, [(0, 4), (2, 0)]);
        }
    }

    #[test]
    fn no_inner_arc_leads_to_the_only_entrance_or_joins_the_only_doors() {
        for name in NAMES {
            let one_entrance = Bench::new(&["12", "23", "13", "456", "0356", "046", "045"]);
            assert_eq!(one_entrance.removed_by_filter(name), [(4, 3)]);
            let two_doors = Bench::new(&["12", "0234", "0134", "124", "123"]);
            assert_eq!(two_doors.removed_by_filter(name), [(1, 2), (2, 1)]);
        }
    }

    #[test]
    fn the_incremental_one_removes_the_same_arcs_below_the_root() {
        let pruned = std::cell::Cell::new(0);
        for_seeds(400, |rng| {
            // Few arcs lead back, so the graph falls into stages as arcs are decided.
            let chance = |tail: usize, head: usize| match head.checked_sub(tail) {
                Some(..=4) => 0.5,
                None if tail - head <= 3 => 0.3,
                _ => 0.01,
            };
            let bench = Bench::random_with_a_tour(20, chance, 4, rng);
            let [from_scratch, incremental] = NAMES.map(|name| bench.left_by_filter(name).removed);
            assert_eq!(from_scratch, incremental);
            pruned.set(
                pruned.get() + usize::from(incremental != bench.left_by_filter("none").removed),
            );
        });
        assert!(pruned.get() > 10, "{pruned:?}");
    }
}
