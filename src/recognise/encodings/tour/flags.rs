//! Ties a model's Booleans for the legs to the successors.

use hashbrown::HashMap;

use super::posting::Tour;
use crate::model::{Condition, Constraint, IntSet, Linear, Literal, Model, Relation, VarId};

pub struct ArcFlags<'a> {
    tour: &'a Tour,
    /// By variable and value.
    known: HashMap<(VarId, i64), Literal>,
}

/// Makes `flag`, or a new one, true exactly if the constraint holds.
pub fn define(model: &mut Model, flag: Option<Literal>, mut constraint: Constraint) -> Literal {
    let flag = flag.unwrap_or_else(|| Literal::positive(model.add_auxiliary(IntSet::range(0, 1))));
    if let Some(condition) = constraint.condition_mut() {
        *condition = Condition::Iff(flag);
    }
    model.constraints.push(constraint);
    flag
}

fn any_of(literals: Vec<Literal>) -> Constraint {
    Constraint::Clause {
        literals,
        condition: Condition::Always,
    }
}

fn equation(var: VarId, value: i64) -> Constraint {
    Constraint::Linear(Linear::new(vec![(1, var)], Relation::Eq, value.into()))
}

impl<'a> ArcFlags<'a> {
    pub fn new(tour: &'a Tour) -> Self {
        let known = HashMap::new();
        Self { tour, known }
    }

    /// Makes `flag`, or a new one, true exactly if the vehicle takes the leg between these places,
    /// or with `None` if any vehicle does.
    pub fn tie(
        &mut self,
        model: &mut Model,
        flag: Option<Literal>,
        vehicle: Option<usize>,
        [from, to]: [usize; 2],
    ) -> Literal {
        let (tour, routes) = (self.tour, &self.tour.routes);
        let (tail, head) = (tour.node_of[from], tour.node_of[to]);
        let depots = vehicle.map_or(&routes.depots[..], |own| &routes.depots[own..=own]);
        let value = |node: usize| routes.circuit.first + node as i64;
        let is_inner = !routes.is_depot(tail) && !routes.is_depot(head) && tail != head;
        if let (Some(vehicle), Some(labels)) = (vehicle.filter(|_| is_inner), &tour.labels) {
            let is_next = self.equals(model, tour.successor(tail), value(head));
            let is_own = self.equals(model, labels.vars[from], labels.numbers[vehicle]);
            return !define(model, flag.map(|own| !own), any_of(vec![!is_next, !is_own]));
        }
        let constraint = match depots {
            [depot] if routes.is_depot(tail) => equation(tour.successor(depot.start), value(head)),
            [depot] if routes.is_depot(head) => equation(tour.successor(tail), value(depot.end)),
            _ if routes.is_depot(tail) => {
                let starts = depots.iter().map(|depot| tour.successor(depot.start));
                any_of(
                    starts
                        .map(|var| self.equals(model, var, value(head)))
                        .collect(),
                )
            }
            _ if routes.is_depot(head) => Constraint::Member {
                var: tour.successor(tail),
                set: IntSet::from_values(depots.iter().map(|depot| value(depot.end))),
                condition: Condition::Always,
            },
            _ => equation(tour.successor(tail), value(head)),
        };
        define(model, flag, constraint)
    }

    fn equals(&mut self, model: &mut Model, var: VarId, value: i64) -> Literal {
        let new = || define(model, None, equation(var, value));
        *self.known.entry((var, value)).or_insert_with(new)
    }
}
