//! Edge finding: a task that cannot fit among a set of others comes after them all, or before.

use crate::constraints::task::Task;
use crate::engine::{Atom, Engine, Events, Outcome, Priority, Propagator, Signed, State, Throttle};

/// One propagator raises the starts. The other, with time mirrored, lowers the ends.
pub fn post(engine: &mut Engine, tasks: &[Task]) {
    for mirrored in [false, true] {
        let triggers = tasks
            .iter()
            .flat_map(|task| [task.start.on(Events::BOUNDS), task.duration.on(Events::MIN)]);
        let propagator = EdgeFinding {
            tasks: tasks.to_vec(),
            mirrored,
            windows: Vec::new(),
        };
        engine.add_throttled(propagator, triggers, Some(Throttle::default()));
    }
}

/// A task cut down to its least duration. When time is mirrored, its start is `-(start + length)`.
#[derive(Clone, Copy)]
struct Window {
    task: Task,
    /// The task starts at `begin + shift`.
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
    /// Adds the atoms that keep the tasks within `from..deadline` there.
    fn explain_set(&self, from: i128, deadline: i128, because: &mut Vec<Atom>) {
        let inside = self
            .windows
            .iter()
            .filter(|window| window.earliest >= from && window.deadline <= deadline);
        because.extend(inside.flat_map(|window| window.lies_within(from, deadline)));
    }

    /// Considers the tasks that must end by `deadline`. Another task that cannot fit among them
    /// follows them all.
    fn sweep(&self, state: &mut State, deadline: i128) -> Outcome {
        let inside = |window: &&Window| window.deadline <= deadline;
        // `end` is the earliest time by which all of them can be done, which the tasks from
        // `end_from` on decide.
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
        // `latest` is the same for the sets that begin no later than the task in hand. If the task
        // cannot be added to one of those by the deadline, it comes last.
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
            let begin = Signed::new(task.start, self.mirrored);
            let length = i128::from(state.min(task.duration));
            let shift = if self.mirrored { -length } else { 0 };
            let earliest = i128::from(state.min(begin)) + shift;
            let latest = i128::from(state.max(begin)) + shift;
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
        // The sweep for each deadline passes over the windows twice.
        state.spend(2 * self.windows.len().pow(2));
        self.windows
            .iter()
            .try_for_each(|window| self.sweep(state, window.deadline))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::constraints::fixture::Fixture;
    use crate::constraints::fixture::constant;

    /// The variables are the starts of tasks that last 4, 3 and 3.
    fn machine() -> Fixture<3> {
        Fixture::new(["0..30"; 3], |engine, [a, b, c]| {
            let tasks = [(a, 4), (b, 3), (c, 3)].map(|(start, length)| Task {
                start,
                duration: constant(engine, length),
            });
            post(engine, &tasks);
            Ok(())
        })
    }

    #[test]
    fn a_task_that_does_not_fit_among_others_follows_them() {
        machine().prunes(["0..5", "1..6", "0..30"], ["0..5", "1..6", "7..30"]);
        machine().keeps(["0..6", "1..7", "0..30"]);
    }

    #[test]
    fn a_task_that_does_not_fit_among_others_precedes_them() {
        machine().prunes(["20..24", "20..25", "0..25"], ["20..24", "20..25", "0..18"]);
    }

    #[test]
    fn more_work_than_time_fails() {
        machine().fails(["0..5", "0..6", "0..6"]);
    }
}
