//! Where each node stands on the tour: a position for each, and for time windows a Boolean for each pair that says
//! which comes first, with the redundant constraints and the n-path over time of Ducomman et al.

use std::rc::Rc;

use super::{Clock, Passes, Timetable, schedule};
use crate::circuit::Successors;
use crate::constraints::linear::{self, Sum};
use crate::constraints::{all_different, boolean};
use crate::engine::{
    Atom, Conflict, Engine, Events, Outcome, Priority, Propagator, Reason, Signed, State, Throttle,
    Var,
};
use crate::graph::Matrix;
use crate::graph::windows::{NEVER, Windows};
use crate::model::{Consistency, IntSet, Relation};

pub struct Positions {
    /// The node with position 0.
    pub root: usize,
    pub vars: Vec<Var>,
}

impl Positions {
    /// For a whole tour of at least two nodes. A position is a resource that grows by exactly one on each arc.
    pub fn post(
        engine: &mut Engine,
        graph: &Rc<Successors>,
        root: usize,
    ) -> Result<Self, Conflict> {
        let n = graph.len();
        let mut new_var =
            |min: usize, max: usize| engine.state.new_var(&IntSet::range(min as i64, max as i64));
        let vars: Vec<Var> = (0..n)
            .map(|node| {
                if node == root {
                    new_var(0, 0)
                } else {
                    new_var(1, n - 1)
                }
            })
            .collect();
        let mut on_return = vars.clone();
        on_return[root] = new_var(n, n);
        for negated in [false, true] {
            let view = |vars: &[Var]| vars.iter().map(|&var| Signed { var, negated }).collect();
            let steps = Matrix::from_fn(n, |_, _| if negated { -1 } else { 1 });
            schedule::post(
                engine,
                Rc::new(Clock {
                    graph: graph.clone(),
                    leave: view(&vars),
                    arrive: view(&on_return),
                    steps,
                }),
            );
        }
        all_different::post(engine, &vars, Consistency::Bounds).map(|()| Self { root, vars })
    }
}

/// `condition -> later >= earlier + gap`.
fn post_gap(
    engine: &mut Engine,
    condition: Atom,
    earlier: Signed,
    later: Signed,
    gap: i64,
) -> Outcome {
    let terms = [
        (earlier.apply(1), earlier.var),
        (later.apply(-1), later.var),
    ];
    linear::post(
        engine,
        Sum::new(&engine.state, &terms, (-gap).into()),
        Relation::Le,
        condition,
    )
}

pub fn post_order(
    engine: &mut Engine,
    timetable: &Rc<Timetable>,
    windows: &Windows,
    positions: Option<&Rc<Positions>>,
    throttle: Option<Throttle>,
) -> Outcome {
    let Clock {
        graph,
        leave,
        arrive,
        ..
    } = &*timetable.clock;
    // For each node: its position, less the Booleans that put a node before it, is a constant.
    let mut counts = vec![(Vec::new(), 1); graph.len()];
    for (a, b) in windows.customers().flat_map(|a| {
        windows
            .customers()
            .filter(move |&b| a < b)
            .map(move |b| (a, b))
    }) {
        let a_first = match (windows.precedes(a, b), windows.precedes(b, a)) {
            (false, false) => boolean::new_bool(engine),
            (true, _) => Atom::TRUE,
            _ => Atom::FALSE,
        };
        if engine.state.is_open(a_first) {
            counts[b].0.push((-1, a_first.var));
            counts[a].0.push((1, a_first.var));
        }
        counts[if a_first == Atom::TRUE { b } else { a }].1 += 1;
        for (condition, first, second) in [(a_first, a, b), (!a_first, b, a)] {
            engine.add_clause([!condition, !graph.arc(second, first)])?;
            post_gap(
                engine,
                condition,
                leave[first],
                leave[second],
                windows.shortest.at(first, second),
            )?;
            positions.iter().try_for_each(|positions| {
                post_gap(
                    engine,
                    condition,
                    positions.vars[first].into(),
                    positions.vars[second].into(),
                    1,
                )
            })?;
        }
    }
    let Some(positions) = positions else {
        return Ok(());
    };
    for node in windows.customers() {
        counts[node].0.push((1, positions.vars[node]));
        linear::post_terms(
            engine,
            &counts[node].0,
            Relation::Eq,
            counts[node].1,
            Atom::TRUE,
        )?;
    }
    let triggers = leave
        .iter()
        .chain(arrive)
        .map(|time| time.var)
        .chain(positions.vars.iter().copied())
        .map(|var| var.on(Events::BOUNDS));
    let triggers: Vec<_> = triggers.chain(graph.triggers(Events::ANY)).collect();
    engine.add_throttled(
        TimedPath {
            timetable: timetable.clone(),
            positions: positions.clone(),
            passes: Passes::default(),
        },
        triggers,
        throttle,
    );
    Ok(())
}

/// The earliest arrival at each node after each number of arcs, and likewise the latest departure. A position that
/// fits neither is removed, and the rest bound the node's time. It blames the decisions.
struct TimedPath {
    timetable: Rc<Timetable>,
    positions: Rc<Positions>,
    passes: Passes,
}

impl Propagator for TimedPath {
    fn name(&self) -> &'static str {
        "time (n-path)"
    }

    fn priority(&self) -> Priority {
        Priority::Bound
    }

    fn is_idempotent(&self) -> bool {
        true
    }

    fn propagate(&mut self, state: &mut State) -> Outcome {
        if !self.passes.take_one(state) {
            return Ok(());
        }
        let (
            Clock {
                graph,
                leave,
                arrive,
                steps,
            },
            Positions { root, vars },
        ) = (&*self.timetable.clock, &*self.positions);
        let (n, none) = (graph.len(), i128::from(NEVER) << 8);
        let arcs: Vec<_> = graph.arcs(state).collect();
        state.spend(4 * n * arcs.len());
        let (mut earliest, mut latest) = (vec![none; n * (n + 1)], vec![-none; n * (n + 1)]);
        (earliest[*root], latest[n * n + root]) = (
            state.min(leave[*root]).into(),
            state.max(arrive[*root]).into(),
        );
        let fits = |node: usize, position: usize| {
            node != *root && state.contains(vars[node], position as i64)
        };
        for (position, &(tail, head)) in
            (1..n).flat_map(|position| arcs.iter().map(move |arc| (position, arc)))
        {
            let (step, from_end) = (i128::from(steps.at(tail, head)), n - position);
            let arrival =
                (earliest[(position - 1) * n + tail] + step).max(state.min(arrive[head]).into());
            if fits(head, position) && arrival <= state.max(arrive[head]).into() {
                earliest[position * n + head] = earliest[position * n + head].min(arrival);
            }
            let departure =
                (latest[(from_end + 1) * n + head] - step).min(state.max(leave[tail]).into());
            if fits(tail, from_end) && departure >= state.min(leave[tail]).into() {
                latest[from_end * n + tail] = latest[from_end * n + tail].max(departure);
            }
        }
        for node in (0..n).filter(|node| node != root) {
            let (mut early, mut late) = (none, -none);
            for (position, at) in (1..n).map(|position| (position, position * n + node)) {
                if earliest[at] > latest[at] {
                    state.post(vars[node].is_not(position as i64), Reason::DECISIONS)?;
                } else {
                    (early, late) = (early.min(earliest[at]), late.max(latest[at]));
                }
            }
            state.post(leave[node].at_least(early), Reason::DECISIONS)?;
            state.post(leave[node].at_most(late), Reason::DECISIONS)?;
        }
        Ok(())
    }
}
