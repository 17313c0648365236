//! Reasons over nodes that are not neighbours. At the root it applies all that `Windows` derives. Below, the end of the
//! path from the depot comes before every node that is not on that path.

use std::rc::Rc;

use super::{Clock, Timetable};
use crate::engine::{
    Atom, Domains, Engine, Events, Outcome, Priority, Propagator, Reason, Rule, Signed, State,
};
use crate::graph::windows::{NEVER, Windows};

/// The root's rules take cubic time, so they are repeated only while they remove this share of the arcs.
const WORTHWHILE_SHARE: usize = 20;

pub fn post(engine: &mut Engine, timetable: Rc<Timetable>, windows: Windows) {
    let times = timetable
        .clock
        .leave
        .iter()
        .chain(&timetable.clock.arrive)
        .map(|time| time.var.on(Events::BOUNDS));
    let triggers: Vec<_> = timetable
        .clock
        .graph
        .triggers(Events::FIXED)
        .chain(times)
        .collect();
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
    windows: Windows,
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

impl Path {
    fn has(&self, node: usize) -> bool {
        self.visited[node / 64] >> (node % 64) & 1 == 1
    }

    /// Whether `node` is not yet on the path, and all that must come before it are.
    fn can_take(&self, windows: &Windows, node: usize) -> bool {
        !self.has(node)
            && windows
                .before(node)
                .iter()
                .zip(&self.visited)
                .all(|(before, visited)| before & !visited == 0)
    }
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
            && path.can_take(windows, next)
        {
            path.arcs.push(graph.arc(path.end, next));
            path.visited[next / 64] |= 1 << (next % 64);
            path.end = next;
        }
        path
    }

    fn at_root(&mut self, state: &mut State) -> Outcome {
        let Clock { graph, leave, .. } = &*self.timetable.clock;
        let arcs: Vec<_> = graph.arcs(state).collect();
        if arcs.len() > self.root_arcs - self.root_arcs / WORTHWHILE_SHARE - 1 {
            return Ok(());
        }
        self.root_arcs = arcs.len();
        state.spend(2 * arcs.len() * graph.len());
        if !self
            .timetable
            .refresh(&mut self.windows, state.past(state.now()))
        {
            return state.post(Atom::FALSE, Reason::GIVEN);
        }
        for node in self.windows.customers() {
            let (early, late) = self.windows.tightened(node);
            state.post(
                if early > self.windows.early[node] {
                    leave[node].at_least(early)
                } else {
                    Atom::TRUE
                },
                Reason::GIVEN,
            )?;
            // A deadline this far out comes from one that was cut off at `NEVER`.
            state.post(
                if late < NEVER / 8 {
                    leave[node].at_most(late)
                } else {
                    Atom::TRUE
                },
                Reason::GIVEN,
            )?;
        }
        arcs.into_iter()
            .filter(|&(tail, head)| !self.windows.allows_arc(tail, head))
            .try_for_each(|(tail, head)| state.post(!graph.arc(tail, head), Reason::GIVEN))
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
        let (Clock { graph, leave, .. }, windows) = (&*self.timetable.clock, &self.windows);
        let path = self.path(state);
        let end = path.end;
        state.spend(10 * graph.len());
        let by_path = state.store(&path.arcs);
        let by_path_and_time = state.store(&[&path.arcs[..], &[state.lower(leave[end])]].concat());
        let now = i128::from(state.min(leave[end]));
        for node in windows.customers().filter(|&node| !path.has(node)) {
            state.post(
                leave[node].at_least(now + i128::from(windows.shortest.at(end, node))),
                by_path_and_time,
            )?;
            if !path.can_take(windows, node) {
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
        self.windows
            .customers()
            .filter(|&node| leave[node] == term && !path.has(node))
            .map(after_path)
            .collect()
    }
}
