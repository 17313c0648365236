//! Builds routing models in the shapes that the compiler leaves, together with all their solutions.

use std::collections::HashMap;
use std::sync::Arc;

use fastrand::Rng;

use super::{permutations, tours};
use crate::model::{
    Cells, Circuit, Condition, Constraint, IntSet, Linear, Literal, Model, Objective, Output,
    Relation, VarId,
};

/// The value of a variable, given the successors and the values of the variables before it.
type Rule = Box<dyn Fn(&[usize], &[i64]) -> i64>;

pub struct Builder {
    pub model: Model,
    pub circuit: Circuit,
    rules: Vec<Rule>,
}

impl Builder {
    /// Some successors have holes in their domains, and the nodes do not always start at 1.
    pub fn new(n: usize, optional: bool, holes: f64, rng: &mut Rng) -> Self {
        let first = [1, 1, 0, -3][rng.usize(..4)];
        let mut builder = Self {
            model: Model::default(),
            circuit: Circuit {
                succ: Vec::new(),
                first,
                optional,
            },
            rules: Vec::new(),
        };
        for node in 0..n {
            let var = builder.var(
                IntSet::from_values((first - 1..=first + n as i64).filter(|_| rng.f64() >= holes)),
                move |next, _| first + next[node] as i64,
            );
            builder.model.variables[var.index()].introduced = false;
            builder.circuit.succ.push(var);
        }
        builder.model.outputs.push(Output {
            name: "succ".into(),
            dimensions: Some(vec![(1, n as i64)]),
            vars: builder.circuit.succ.clone(),
            is_bool: false,
        });
        builder
    }

    pub fn len(&self) -> usize {
        self.circuit.succ.len()
    }

    pub fn var(
        &mut self,
        domain: IntSet,
        rule: impl Fn(&[usize], &[i64]) -> i64 + 'static,
    ) -> VarId {
        self.rules.push(Box::new(rule));
        self.model.add_auxiliary(domain)
    }

    pub fn post(&mut self, constraint: Constraint) {
        self.model.constraints.push(constraint);
    }

    pub fn linear(&mut self, terms: Vec<(i64, VarId)>, relation: Relation, rhs: i64) {
        self.post(Constraint::Linear(Linear::new(terms, relation, rhs.into())));
    }

    pub fn fix_arc(&mut self, tail: usize, head: usize) {
        self.model.variables[self.circuit.succ[tail].index()].domain =
            IntSet::from_values([self.circuit.first + head as i64]);
    }

    /// A Boolean that says whether a sum is related to `rhs`.
    pub fn test(&mut self, terms: Vec<(i64, VarId)>, relation: Relation, rhs: i64) -> Literal {
        let linear = Linear::new(terms, relation, rhs.into());
        let own = Constraint::Linear(linear.clone());
        let literal = Literal::positive(self.var(IntSet::range(0, 1), move |_, values| {
            own.holds(values).into()
        }));
        self.post(Constraint::Linear(Linear {
            condition: Condition::Iff(literal),
            ..linear
        }));
        literal
    }

    pub fn uses(&mut self, tail: usize, head: usize) -> Literal {
        self.test(
            vec![(1, self.circuit.succ[tail])],
            Relation::Eq,
            self.circuit.first + head as i64,
        )
    }

    pub fn either(&mut self, a: Literal, b: Literal) {
        self.post(Constraint::Clause {
            literals: vec![a, b],
            condition: Condition::Always,
        });
    }

    pub fn row(&mut self, node: usize, costs: &[i64]) -> VarId {
        let cells: Arc<[i64]> = costs[node * self.len()..][..self.len()].into();
        let own = cells.clone();
        let result = self.var(
            IntSet::range(*cells.iter().min().unwrap(), *cells.iter().max().unwrap()),
            move |next, _| own[next[node]],
        );
        self.post(Constraint::Element {
            index: self.circuit.succ[node],
            first: self.circuit.first,
            cells: Cells::Fixed(cells),
            result,
        });
        result
    }

    /// `vars[succ[node]]`.
    pub fn next_value(&mut self, node: usize, vars: &[VarId]) -> VarId {
        let own = vars.to_vec();
        let result = self.var(IntSet::range(-1_000_000, 1_000_000), move |next, values| {
            values[own[next[node]].index()]
        });
        self.post(Constraint::Element {
            index: self.circuit.succ[node],
            first: self.circuit.first,
            cells: Cells::Vars(vars.to_vec()),
            result,
        });
        result
    }

    pub fn sum(&mut self, mut terms: Vec<(i64, VarId)>) -> VarId {
        let own = terms.clone();
        let total = self.var(IntSet::range(-(1 << 62), 1 << 62), move |_, values| {
            own.iter()
                .map(|&(weight, var)| weight * values[var.index()])
                .sum()
        });
        terms.push((-1, total));
        self.linear(terms, Relation::Eq, 0);
        total
    }

    /// The plain model's sum of a cost for each arc.
    pub fn cost(&mut self, costs: &[i64]) -> VarId {
        let rows = (0..self.len())
            .map(|node| (1, self.row(node, costs)))
            .collect();
        self.sum(rows)
    }

    /// A variable for the tour's cost, which the caller must constrain.
    pub fn total(&mut self, costs: &[i64]) -> VarId {
        let (costs, n) = (costs.to_vec(), self.len());
        self.var(IntSet::range(-(1 << 62), 1 << 62), move |next, _| {
            (0..n).map(|tail| costs[tail * n + next[tail]]).sum()
        })
    }

    /// The least value of a resource at each node, when it starts afresh at the nodes in `starts`.
    pub fn resource(
        &mut self,
        starts: &[usize],
        windows: &[(i64, i64)],
        steps: &[i64],
    ) -> Vec<VarId> {
        let n = self.len();
        let mut var_at = |node: usize| {
            let (starts, windows, steps) = (starts.to_vec(), windows.to_vec(), steps.to_vec());
            self.var(
                IntSet::range(windows[node].0, windows[node].1),
                move |next, _| {
                    let (mut at, mut value) = (starts[0], windows[starts[0]].0);
                    while at != node {
                        let least = windows[next[at]].0;
                        (at, value) = (
                            next[at],
                            if starts.contains(&next[at]) {
                                least
                            } else {
                                least.max(value + steps[at * n + next[at]])
                            },
                        );
                    }
                    value
                },
            )
        };
        (0..n).map(&mut var_at).collect()
    }

    /// Excludes a few pairs of arcs, in one direction or in both, limits short sums of arcs, and
    /// forces an arc now and then.
    pub fn add_side_constraints(&mut self, rng: &mut Rng) {
        let n = self.len();
        for _ in 0..rng.usize(..4) {
            let ([a, b, c, d], ways) = ([0; 4].map(|_| rng.usize(..n)), rng.usize(1..=2));
            for (first, second) in [(a, b), (b, a)].into_iter().take(ways).flat_map(|first| {
                [(c, d), (d, c)]
                    .into_iter()
                    .take(ways)
                    .map(move |second| (first, second))
            }) {
                let (first, second) = (self.uses(first.0, first.1), self.uses(second.0, second.1));
                self.either(!first, !second);
            }
        }
        for _ in 0..rng.usize(..3) {
            let arcs: Vec<_> = (0..rng.usize(1..4))
                .map(|_| (rng.usize(..n), rng.usize(..n), rng.i64(-2..=2)))
                .collect();
            let mirrored = arcs
                .iter()
                .map(|&(a, b, weight)| (b, a, weight))
                .take(rng.usize(..5));
            let terms = arcs
                .iter()
                .copied()
                .chain(mirrored)
                .map(|(a, b, weight)| (weight, self.uses(a, b).var))
                .collect();
            self.linear(
                terms,
                if rng.usize(..4) == 0 {
                    Relation::Eq
                } else {
                    Relation::Le
                },
                rng.i64(-1..=1),
            );
        }
        if rng.usize(..4) == 0 {
            self.fix_arc(rng.usize(..n), rng.usize(..n));
        }
    }

    pub fn optimise(&mut self, var: VarId, maximize: bool) {
        self.model.objective = Some(Objective { var, maximize });
    }

    /// One solution for each choice of successors that has any.
    pub fn solutions(&self) -> Vec<Vec<i64>> {
        let complete = |next: Vec<usize>| {
            self.rules.iter().fold(Vec::new(), |mut values, rule| {
                (values.push(rule(&next, &values)), values).1
            })
        };
        let candidates = if self.circuit.optional {
            permutations(self.len())
        } else {
            tours(self.len())
        };
        candidates
            .into_iter()
            .map(complete)
            .filter(|values| self.model.check(values).is_ok())
            .collect()
    }

    /// Holds a variable to what about half of the solutions so far meet.
    /// The objective of each tour that is a solution.
    pub fn objectives(&self) -> HashMap<Vec<usize>, i64> {
        let objective = self.model.objective.unwrap().var;
        let entry = |values: Vec<i64>| {
            let head = |var: &VarId| (values[var.index()] - self.circuit.first) as usize;
            (
                self.circuit.succ.iter().map(head).collect(),
                values[objective.index()],
            )
        };
        self.solutions().into_iter().map(entry).collect()
    }

    pub fn limit(&mut self, var: VarId, rng: &mut Rng) {
        if let Some(solution) = rng.choice(self.solutions()) {
            let sign = if rng.usize(..4) == 0 { -1 } else { 1 };
            self.linear(
                vec![(sign, var)],
                Relation::Le,
                sign * solution[var.index()],
            );
        }
    }
}
