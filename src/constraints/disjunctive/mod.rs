//! No two tasks overlap. A Boolean orders each pair, which is what the search and its clauses work
//! best on, and edge finding reasons about sets of tasks.

mod edge_finding;

use super::linear::{self, Sum};
use super::task::Task;
use super::{boolean, cumulative};
use crate::engine::{Atom, Conflict, Engine, Outcome};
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
        for &b in &tasks[..index] {
            post_pair(engine, a, b, strict)?;
        }
    }
    if tasks.len() > 2 {
        edge_finding::post(engine, tasks);
    }
    Ok(())
}

fn precedes(engine: &Engine, a: Task, b: Task) -> Sum {
    let overlap = [(1, a.start), (1, a.duration), (-1, b.start)];
    Sum::new(&engine.state, &overlap, 0)
}

/// A new Boolean that says whether `a` ends before `b` starts.
fn new_order(engine: &mut Engine, a: Task, b: Task) -> Result<Atom, Conflict> {
    let a_first = boolean::new_bool(engine);
    linear::post_reified(engine, precedes(engine, a, b), Relation::Le, a_first)?;
    Ok(a_first)
}

fn post_pair(engine: &mut Engine, a: Task, b: Task, strict: bool) -> Outcome {
    if engine.state.min(a.duration) > 0 && engine.state.min(b.duration) > 0 {
        let a_first = boolean::new_bool(engine);
        linear::post(engine, precedes(engine, a, b), Relation::Le, a_first)?;
        return linear::post(engine, precedes(engine, b, a), Relation::Le, !a_first);
    }
    // Tasks of no duration can each precede the other, so each order needs its own Boolean.
    let mut clause = vec![new_order(engine, a, b)?, new_order(engine, b, a)?];
    if !strict {
        clause.extend([a.duration.at_most(0), b.duration.at_most(0)]);
    }
    engine.add_clause(clause)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::constraints::fixture::Fixture;
    use crate::constraints::fixture::constant;

    /// The variables are the start of a task that lasts 4, and the start and duration of another.
    fn pair(duration: &str, strict: bool) -> Fixture<3> {
        Fixture::new(
            ["0..9", "0..9", duration],
            move |engine, [first, start, duration]| {
                let first = Task {
                    start: first,
                    duration: constant(engine, 4),
                };
                post(engine, &[first, Task { start, duration }], strict)
            },
        )
    }

    #[test]
    fn a_task_that_cannot_come_first_comes_second() {
        for pair in [pair("3", true), pair("0..9", true)] {
            pair.prunes(["1..2", "0..9", "3"], ["1..2", "5..9", "3"]);
            pair.prunes(["5..6", "0..8", "3"], ["5..6", "0..3", "3"]);
            pair.fails(["2", "0..5", "3"]);
        }
    }

    #[test]
    fn a_duration_is_not_negative() {
        pair("-3..3", true).prunes(["0..9", "0..9", "-3..3"], ["0..9", "0..9", "0..3"]);
    }

    #[test]
    fn a_task_of_no_duration_lies_inside_another_unless_strict() {
        pair("0..9", false).prunes(["2", "3", "0..9"], ["2", "3", "0"]);
        pair("0..9", true).fails(["2", "3", "0"]);
    }

    /// Three tasks that last 3, and `others` more that lie far from them.
    fn machine(others: i64) -> Fixture<3> {
        Fixture::new(["0..20"; 3], move |engine, starts| {
            let mut starts = starts.to_vec();
            starts.extend((0..others).map(|other| constant(engine, 100 + 3 * other)));
            let duration = constant(engine, 3);
            let tasks: Vec<Task> = starts
                .iter()
                .map(|&start| Task { start, duration })
                .collect();
            post(engine, &tasks, true)
        })
    }

    #[test]
    fn three_tasks_are_also_seen_as_a_set() {
        machine(0).prunes(["0..5", "0..5", "0..20"], ["0..5", "0..5", "6..20"]);
    }

    #[test]
    fn very_many_tasks_share_a_time_table() {
        let machine = machine(MAX_TASKS_IN_PAIRS as i64);
        machine.prunes(["1", "0..20", "0..20"], ["1", "4..20", "4..20"]);
        machine.fails(["1", "3", "0..20"]);
    }
}
