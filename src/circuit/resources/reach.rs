//! Reasons over nodes that are not neighbours. At the root it applies all that `TourWindows`
//! derives. Below, the end of the path from the depot comes before every node that is not on it.

use std::rc::Rc;

use super::{ResourceVars, Timetable};
use crate::engine::{
    Atom, Domains, Engine, Events, Outcome, Priority, Propagator, Reason, Rule, Signed, State,
};
use crate::routing::TourWindows;
use crate::routing::tour_windows::{NEVER, holds};

/// The root's rules take cubic time, so they are repeated only while one arc in this many goes.
const WORTHWHILE_SHARE: usize = 20;

pub fn post(engine: &mut Engine, timetable: Rc<Timetable>, windows: TourWindows) {
    let clock = &timetable.clock;
    let times = clock
        .leave
        .iter()
        .chain(&clock.arrive)
        .map(|time| time.var.on(Events::BOUNDS));
    let triggers: Vec<_> = clock.graph.triggers(Events::FIXED).chain(times).collect();
    engine.add(
        Reach {
            timetable,
            windows,
            root_arcs: usize::MAX,
        },
        triggers,
    );
}

struct Reach {
    timetable: Rc<Timetable>,
    windows: TourWindows,
    /// The number of arcs before the last run at the root.
    root_arcs: usize,
}

/// The fixed path from the depot, as far as it keeps the precedences.
struct Path {
    end: usize,
    arcs: Vec<Atom>,
    /// A bit for each customer on it.
    visited: Vec<u64>,
}

impl Reach {
    fn path(&self, domains: &Domains) -> Path {
        let (graph, windows) = (&self.timetable.clock.graph, &self.windows);
        let mut path = Path {
            end: windows.depot,
            arcs: Vec::new(),
            visited: vec![0; graph.len().div_ceil(64)],
        };
        while let Some(next) = graph.next(domains, path.end)
            && next != windows.depot
            && windows.may_follow(&path.visited, next)
        {
            path.arcs.push(graph.arc(path.end, next));
            path.visited[next / 64] |= 1 << (next % 64);
            path.end = next;
        }
        path
    }

    fn at_root(&mut self, state: &mut State) -> Outcome {
        let ResourceVars { graph, leave, .. } = &*self.timetable.clock;
        let arcs: Vec<_> = graph.arcs(state).collect();
        if arcs.len() >= self.root_arcs - self.root_arcs / WORTHWHILE_SHARE {
            return Ok(());
        }
        self.root_arcs = arcs.len();
        state.spend(2 * arcs.len() * graph.len());
        if !self
            .windows
            .narrow(self.timetable.times(state.past(state.now())))
        {
            return state.post(Atom::FALSE, Reason::GIVEN);
        }
        for node in self.windows.customers() {
            let (early, late) = self.windows.tightened(node);
            // The window's own start may have been cut off too, so only what has moved is posted.
            if early > self.windows.early[node] {
                state.post(leave[node].at_least(early), Reason::GIVEN)?;
            }
            // A deadline this far out comes from one that was cut off at `NEVER`.
            if late < NEVER / 8 {
                state.post(leave[node].at_most(late), Reason::GIVEN)?;
            }
        }
        for (tail, head) in arcs
            .into_iter()
            .filter(|&(tail, head)| !self.windows.allows_arc(tail, head))
        {
            state.post(!graph.arc(tail, head), Reason::GIVEN)?;
        }
        Ok(())
    }
}

impl Propagator for Reach {
    fn name(&self) -> &'static str {
        "time (precedences)"
    }

    fn priority(&self) -> Priority {
        Priority::Structure
    }

    fn propagate(&mut self, state: &mut State) -> Outcome {
        if state.level() == 0 {
            return self.at_root(state);
        }
        let (ResourceVars { graph, leave, .. }, windows) = (&*self.timetable.clock, &self.windows);
        let Path {
            end,
            mut arcs,
            visited,
        } = self.path(state);
        state.spend(10 * graph.len());
        let by_path = state.store(&arcs);
        arcs.push(state.lower(leave[end]));
        let by_path_and_time = state.store(&arcs);
        let now = i128::from(state.min(leave[end]));
        for node in windows.customers().filter(|&node| !holds(&visited, node)) {
            state.post(
                leave[node].at_least(now + i128::from(windows.shortest.at(end, node))),
                by_path_and_time,
            )?;
            if !windows.may_follow(&visited, node) {
                state.post(!graph.arc(end, node), by_path)?;
            }
        }
        Ok(())
    }

    fn rules(&self, domains: &Domains, term: Signed) -> Vec<Rule> {
        let (leave, path) = (&self.timetable.clock.leave, self.path(domains));
        let after_path = |node: usize| {
            Rule::reaches(
                leave[path.end],
                self.windows.shortest.at(path.end, node).into(),
                path.arcs.clone(),
            )
        };
        let unvisited = self
            .windows
            .customers()
            .filter(|&node| leave[node] == term && !holds(&path.visited, node));
        unvisited.map(after_path).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::ArcValues;
    use crate::testing::graphs::Graph;

    /// Each arc takes 10, and node 2 must come before node 3.
    fn reaching() -> (Graph, Rc<ResourceVars>) {
        let mut graph = Graph::complete(4);
        let clock = graph.clock(
            ArcValues::uniform(4, 10),
            &[(0, 0), (0, 99), (0, 99), (0, 99)],
            80,
        );
        let timetable = Rc::new(Timetable {
            clock: clock.clone(),
            depot: 0,
            precedences: vec![(2, 3)],
        });
        let windows = timetable.windows(graph.engine.state.root()).unwrap();
        post(&mut graph.engine, timetable, windows);
        (graph, clock)
    }

    #[test]
    fn at_the_root_a_precedence_removes_arcs_and_closes_windows() {
        let (mut graph, clock) = reaching();
        assert_eq!(graph.removed(), Ok(vec![(0, 3), (2, 0), (3, 2)]));
        assert_eq!(
            graph.bounds(&clock.leave),
            [(0, 0), (10, 70), (10, 60), (20, 70)]
        );
    }

    #[test]
    fn below_the_root_the_others_wait_for_the_path() {
        let (mut graph, clock) = reaching();
        assert_eq!(graph.removed_after_fixing(&[(0, 1)]), Ok(vec![(1, 3)]));
        assert_eq!(graph.engine.state.min(clock.leave[2]), 20);
    }
}
