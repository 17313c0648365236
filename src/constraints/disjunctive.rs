//! No two tasks overlap. A Boolean orders each pair, which is what the search and its clauses work best on, and
//! edge finding reasons about sets of tasks.

use super::linear::{self, Sum};
use super::{Task, boolean, cumulative};
use crate::engine::{
    Atom, Conflict, Engine, Events, Outcome, Priority, Propagator, Signed, State, Throttle,
};
use crate::model::{IntSet, Relation};

/// With more tasks than this, the pairs cost too much memory, and a time-table takes their place.
const MAX_TASKS_IN_PAIRS: usize = 400;

/// Unless `strict`, a task of no duration may lie inside another.
pub fn post(engine: &mut Engine, tasks: &[Task], strict: bool) -> Outcome {
    tasks
        .iter()
        .try_for_each(|task| engine.require(task.duration.at_least(0)))?;
    let all_last = tasks.iter().all(|task| engine.state.min(task.duration) > 0);
    if tasks.len() > MAX_TASKS_IN_PAIRS && (all_last || !strict) {
        let one = engine.state.new_var(&IntSet::range(1, 1));
        return cumulative::post(engine, tasks, &vec![one; tasks.len()], one);
    }
    for (index, &a) in tasks.iter().enumerate() {
        tasks[..index]
            .iter()
            .try_for_each(|&b| post_pair(engine, a, b, strict))?;
    }
    for mirrored in [false, true].into_iter().filter(|_| tasks.len() > 2) {
        let triggers = tasks
            .iter()
            .flat_map(|task| [task.start.on(Events::BOUNDS), task.duration.on(Events::MIN)]);
        engine.add_throttled(
            EdgeFinding {
                tasks: tasks.to_vec(),
                mirrored,
                windows: Vec::new(),
            },
            triggers,
            Some(Throttle::default()),
        );
    }
    Ok(())
}

fn precedes(engine: &Engine, a: Task, b: Task) -> Sum {
    Sum::new(
        &engine.state,
        &[(1, a.start), (1, a.duration), (-1, b.start)],
        0,
    )
}

fn post_pair(engine: &mut Engine, a: Task, b: Task, strict: bool) -> Outcome {
    if engine.state.min(a.duration) > 0 && engine.state.min(b.duration) > 0 {
        let a_first = boolean::new_bool(engine);
        linear::post(engine, precedes(engine, a, b), Relation::Le, a_first)?;
        return linear::post(engine, precedes(engine, b, a), Relation::Le, !a_first);
    }
    let mut order = |a, b| -> Result<Atom, Conflict> {
        let first = boolean::new_bool(engine);
        linear::post_reified(engine, precedes(engine, a, b), Relation::Le, first).map(|()| first)
    };
    let orders = [order(a, b)?, order(b, a)?];
    engine.add_clause(
        orders.into_iter().chain(
            [a, b]
                .iter()
                .filter(|_| !strict)
                .map(|task| task.duration.at_most(0)),
        ),
    )
}

/// A task cut down to its least duration. When time is mirrored, its start is `-(start + length)`.
#[derive(Clone, Copy)]
struct Window {
    task: Task,
    begin: Signed,
    shift: i128,
    length: i128,
    earliest: i128,
    deadline: i128,
}

impl Window {
    fn starts_from(self, time: i128) -> Atom {
        self.begin.at_least(time - self.shift)
    }

    fn lies_within(self, from: i128, to: i128) -> [Atom; 3] {
        [
            self.starts_from(from),
            self.begin.at_most(to - self.length - self.shift),
            self.task.duration.at_least(self.length),
        ]
    }
}

struct EdgeFinding {
    tasks: Vec<Task>,
    mirrored: bool,
    /// By rising earliest start.
    windows: Vec<Window>,
}

impl EdgeFinding {
    fn explain_set(&self, from: i128, deadline: i128, because: &mut Vec<Atom>) {
        let inside = self
            .windows
            .iter()
            .filter(|window| window.earliest >= from && window.deadline <= deadline);
        because.extend(inside.flat_map(|window| window.lies_within(from, deadline)));
    }

    /// Considers the tasks that must end by `deadline`. Another task that cannot fit among them follows them all.
    fn sweep(&self, state: &mut State, deadline: i128) -> Outcome {
        let inside = |window: &&Window| window.deadline <= deadline;
        // `end` is the earliest time by which all of them can be done, which the tasks from `end_from` on decide.
        let (mut work, mut end, mut end_from) = (0, i128::MIN, 0);
        for window in self.windows.iter().rev().filter(inside) {
            work += window.length;
            if window.earliest + work > end {
                (end, end_from) = (window.earliest + work, window.earliest);
            }
        }
        if end > deadline {
            let mut because = Vec::new();
            self.explain_set(end_from, deadline, &mut because);
            return state.fail(&because);
        }
        let (mut latest, mut from) = (i128::MIN, 0);
        for window in &self.windows {
            if window.earliest + work > latest {
                (latest, from) = (window.earliest + work, window.earliest);
            }
            if inside(&window) {
                work -= window.length;
            } else if latest + window.length > deadline && !state.is_true(window.starts_from(end)) {
                let mut because = vec![
                    window.starts_from(from),
                    window.task.duration.at_least(window.length),
                ];
                self.explain_set(from, deadline, &mut because);
                self.explain_set(end_from, deadline, &mut because);
                state.imply(window.starts_from(end), &because)?;
            }
        }
        Ok(())
    }
}

impl Propagator for EdgeFinding {
    fn name(&self) -> &'static str {
        "disjunctive (edge finding)"
    }

    fn priority(&self) -> Priority {
        Priority::Structure
    }

    fn propagate(&mut self, state: &mut State) -> Outcome {
        self.windows.clear();
        for &task in self
            .tasks
            .iter()
            .filter(|task| state.min(task.duration) > 0)
        {
            let (begin, length) = (
                Signed {
                    var: task.start,
                    negated: self.mirrored,
                },
                i128::from(state.min(task.duration)),
            );
            let shift = if self.mirrored { -length } else { 0 };
            let (earliest, latest) = (
                i128::from(state.min(begin)) + shift,
                i128::from(state.max(begin)) + shift,
            );
            self.windows.push(Window {
                task,
                begin,
                shift,
                length,
                earliest,
                deadline: latest + length,
            });
        }
        self.windows.sort_unstable_by_key(|window| window.earliest);
        state.spend(2 * self.windows.len().pow(2));
        self.windows
            .iter()
            .try_for_each(|window| self.sweep(state, window.deadline))
    }
}
