//! A Boolean for each pair of nodes that says which comes first, with the redundant constraints of
//! Ducomman et al. that tie it to the arcs, the times and the positions.

use super::{Filter, timed_path};
use crate::circuit::attachment::{Attachment, throttle};
use crate::circuit::resources::ResourceVars;
use crate::constraints::boolean;
use crate::constraints::linear::{self, Sum};
use crate::engine::{Atom, Engine, Outcome, Signed, Var};
use crate::model::Relation;
use crate::routing::{Method, Problem, Use};

/// By default, the pairs get their Booleans only up to this many nodes.
const MAX_DEFAULT_NODES: usize = 80;

pub struct Order;

impl Method for Order {
    fn name(&self) -> &'static str {
        "order"
    }

    fn needs(&self) -> &'static str {
        "a time or a position that grows along a circuit through all nodes"
    }

    fn applies(&self, problem: &Problem) -> bool {
        problem.tour_windows.is_some()
    }

    fn is_default(&self, problem: &Problem) -> bool {
        problem.has_side_rules() && problem.len() <= MAX_DEFAULT_NODES
    }
}

/// The number of nodes before one node: a constant, and a weight for some Booleans.
#[derive(Clone)]
struct Count {
    constant: i128,
    terms: Vec<(i64, Var)>,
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

impl Filter for Order {
    fn post(&self, attachment: &mut Attachment, usage: Use) -> Outcome {
        let (Some(timetable), Some(windows)) =
            (attachment.timetable, &attachment.problem.tour_windows)
        else {
            return Ok(());
        };
        // Positions are dear, so by default the order uses them only if they are there anyway.
        let positions = match usage {
            Use::Named => Some(attachment.positions()?),
            Use::ByDefault => attachment.attached.positions.clone(),
        };
        let (engine, ResourceVars { graph, leave, .. }) =
            (&mut *attachment.engine, &*timetable.clock);
        // The depot comes before each customer.
        let mut counts = vec![
            Count {
                constant: 1,
                terms: Vec::new()
            };
            graph.len()
        ];
        for a in windows.customers() {
            for b in windows.customers().filter(|&b| a < b) {
                let a_is_first = match (windows.precedes(a, b), windows.precedes(b, a)) {
                    (false, false) => boolean::new_bool(engine),
                    (true, _) => Atom::TRUE,
                    _ => Atom::FALSE,
                };
                if engine.state.is_open(a_is_first) {
                    counts[b].terms.push((1, a_is_first.var));
                    counts[a].terms.push((-1, a_is_first.var));
                }
                counts[if a_is_first == Atom::TRUE { b } else { a }].constant += 1;
                for (condition, first, second) in [(a_is_first, a, b), (!a_is_first, b, a)] {
                    engine.add_clause([!condition, !graph.arc(second, first)])?;
                    post_gap(
                        engine,
                        condition,
                        leave[first],
                        leave[second],
                        windows.shortest.at(first, second),
                    )?;
                    if let Some(positions) = &positions {
                        post_gap(
                            engine,
                            condition,
                            positions.vars[first].into(),
                            positions.vars[second].into(),
                            1,
                        )?;
                    }
                }
            }
        }
        let Some(positions) = positions else {
            return Ok(());
        };
        for node in windows.customers() {
            let Count { constant, terms } = &mut counts[node];
            terms.push((-1, positions.vars[node]));
            linear::post_terms(engine, terms, Relation::Eq, -*constant, Atom::TRUE)?;
        }
        timed_path::post(engine, timetable.clock.clone(), positions, throttle(usage));
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::methods::Bench;

    /// Once 3 leads to 2, node 3 is before 2 and so before 4, which must follow 2.
    #[test]
    fn a_fixed_arc_orders_the_nodes_beyond_it() {
        let bench = Bench::complete(6)
            .with_clock(|_, _| 10, &[(0, 99); 6])
            .with_precedence(2, 4)
            .deciding(3, 2);
        assert!(!bench.left_by_filter("none").removed.contains(&(4, 3)));
        assert!(bench.removed_by_filter("order").contains(&(4, 3)));
    }
}
