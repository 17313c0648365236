//! States a routing problem as a `Model`, in the way of the example models.

use super::{Routing, Rules};
use crate::graph::ArcValues;
use crate::model::{
    Circuit, Condition, Constraint, IntSet, Linear, Literal, Model, Objective, Output, Relation,
    ResourceCircuit, VarId, Variable,
};

impl Routing {
    /// The node of the file for each stop of the model. With vehicles, the customers come first,
    /// and then a start and an end for each vehicle.
    pub fn places(&self) -> Vec<usize> {
        match self.rules {
            Rules::Fleet { vehicles, .. } => (1..self.len())
                .chain(std::iter::repeat_n(0, 2 * vehicles))
                .collect(),
            _ => (0..self.len()).collect(),
        }
    }

    /// The successors are the model's first variables.
    pub fn to_model(&self) -> Model {
        let (mut model, places) = (Model::default(), self.places());
        let n = places.len();
        let domain = |stop: usize| {
            self.neighbours
                .as_ref()
                .map_or(IntSet::range(0, n as i64 - 1), |all| {
                    IntSet::from_values(all[stop].iter().map(|&head| head as i64))
                })
        };
        let succ: Vec<VarId> = (0..n)
            .map(|stop| {
                model.add_variable(Variable {
                    domain: domain(stop),
                    is_bool: false,
                    introduced: false,
                })
            })
            .collect();
        model.outputs.push(Output {
            name: "succ".into(),
            dimensions: Some(vec![(1, n as i64)]),
            vars: succ.clone(),
            is_bool: false,
        });
        let circuit = Circuit {
            succ,
            first: 0,
            optional: false,
        };
        self.post_fixed(&mut model, &circuit.succ);
        let Some(distances) = &self.distances else {
            model.constraints.push(Constraint::Circuit(circuit));
            return model;
        };
        let costs = if n == self.len() {
            distances.clone()
        } else {
            ArcValues::from_fn(n, |a, b| distances.at(places[a], places[b]))
        };
        let total = model.add_auxiliary(IntSet::range(-(1 << 62), 1 << 62));
        model.objective = Some(Objective {
            var: total,
            maximize: false,
        });
        model.constraints.push(Constraint::WeightedCircuit {
            circuit: circuit.clone(),
            costs,
            total,
        });
        match &self.rules {
            Rules::Tour => {}
            Rules::Windows(windows) => {
                drop(post_times(&mut model, circuit, distances.clone(), windows))
            }
            Rules::Order(pairs) => {
                fix(&mut model, circuit.succ[n - 1], 0);
                let windows: Vec<_> = (0..n)
                    .map(|node| {
                        if node == 0 {
                            (0, n as i64)
                        } else {
                            (1, n as i64 - 1)
                        }
                    })
                    .collect();
                let position = post_times(
                    &mut model,
                    circuit,
                    ArcValues::from_fn(n, |_, _| 1),
                    &windows,
                );
                model.constraints.extend(pairs.iter().map(|&(a, b)| {
                    Constraint::Linear(Linear::new(
                        vec![(1, position[a]), (-1, position[b])],
                        Relation::Le,
                        -1,
                    ))
                }));
            }
            Rules::Fleet {
                demand,
                capacity,
                vehicles,
            } => {
                let demand: Vec<i64> = places.iter().map(|&place| demand[place]).collect();
                post_loads(&mut model, circuit, demand, *capacity, *vehicles);
            }
        }
        model
    }

    /// Where a tour may be reversed, one path of fixed edges can be given a direction, which the
    /// heuristics can see.
    fn post_fixed(&self, model: &mut Model, succ: &[VarId]) {
        let is_symmetric = |distances: &ArcValues| {
            (0..self.len()).all(|a| (0..a).all(|b| distances.at(a, b) == distances.at(b, a)))
        };
        let mut open = self.fixed.clone();
        if self.is_directed {
            open.drain(..)
                .for_each(|(tail, head)| fix(model, succ[tail], head));
        } else if let Some((mut first, mut last)) =
            open.pop_if(|_| self.distances.as_ref().is_none_or(is_symmetric))
        {
            open.retain(|&edge| edge != (first, last) && edge != (last, first));
            fix(model, succ[first], last);
            while let Some(&(a, b)) = open
                .iter()
                .find(|&&(a, b)| [a, b].iter().any(|end| [first, last].contains(end)))
            {
                open.retain(|&edge| edge != (a, b) && edge != (b, a));
                let (tail, head) = if a == last || b == last {
                    (last, a ^ b ^ last)
                } else {
                    (a ^ b ^ first, first)
                };
                fix(model, succ[tail], head);
                (first, last) = if tail == last {
                    (first, head)
                } else {
                    (tail, last)
                };
            }
        }
        for (a, b) in open {
            let literals = [(a, b), (b, a)].map(|(tail, head)| {
                let literal = Literal::positive(model.add_auxiliary(IntSet::range(0, 1)));
                model.constraints.push(Constraint::Linear(Linear {
                    condition: Condition::Iff(literal),
                    ..Linear::new(vec![(1, succ[tail])], Relation::Eq, head as i128)
                }));
                literal
            });
            model.constraints.push(Constraint::Clause {
                literals: literals.into(),
                condition: Condition::Always,
            });
        }
    }
}

fn fix(model: &mut Model, var: VarId, head: usize) {
    model.restrict(var, &IntSet::from_values([head as i64]));
}

/// The tour leaves node 0 when its window opens, and is back before it closes.
fn post_times(
    model: &mut Model,
    circuit: Circuit,
    travel: ArcValues,
    windows: &[(i64, i64)],
) -> Vec<VarId> {
    let mut start: Vec<VarId> = windows
        .iter()
        .map(|&(early, late)| model.add_auxiliary(IntSet::range(early, late)))
        .collect();
    let finish = std::mem::replace(&mut start[0], model.constant(windows[0].0));
    model
        .constraints
        .push(Constraint::ResourceCircuit(ResourceCircuit {
            circuit,
            steps: travel,
            values: start.clone(),
            starts: vec![0],
            finish: Some(finish),
        }));
    start
}

/// Joins the vehicles' routes into a giant tour, on which the load starts from zero at each start.
fn post_loads(
    model: &mut Model,
    circuit: Circuit,
    mut steps: Vec<i64>,
    capacity: i64,
    vehicles: usize,
) {
    let n = steps.len();
    let (starts, ends) = (n - 2 * vehicles..n - vehicles, n - vehicles..n);
    for vehicle in 0..vehicles {
        fix(
            model,
            circuit.succ[ends.start + vehicle],
            starts.start + (vehicle + 1) % vehicles,
        );
    }
    // At its end a vehicle unloads.
    steps[ends].fill(-capacity);
    let load = |stop: usize| {
        model.add_auxiliary(IntSet::range(
            0,
            if starts.contains(&stop) { 0 } else { capacity },
        ))
    };
    let values: Vec<VarId> = (0..n).map(load).collect();
    model
        .constraints
        .push(Constraint::ResourceCircuit(ResourceCircuit {
            circuit,
            steps: ArcValues::by_tail(steps.into()),
            finish: (vehicles == 1).then(|| values[starts.start]),
            values,
            starts: starts.collect(),
        }));
}
