//! The solution checker: each constraint's definition on a full assignment. It shares no code with
//! the propagators.

use super::{
    ArcSum, Cells, Circuit, Condition, Constraint, Literal, Model, Operator, ResourceCircuit, Task,
    VarId,
};
use crate::graph::ArcValues;

impl Model {
    /// Says what `values` violates, if anything.
    pub fn check(&self, values: &[i64]) -> Result<(), String> {
        if let Some(var) = self
            .var_ids()
            .find(|&var| !self.domain(var).contains(values[var.index()]))
        {
            return Err(format!("the domain of variable {}", var.0 + 1));
        }
        match self
            .constraints
            .iter()
            .position(|constraint| !constraint.holds(values))
        {
            Some(index) => Err(format!("constraint {}", index + 1)),
            None => Ok(()),
        }
    }
}

struct Assignment<'a>(&'a [i64]);

impl Constraint {
    pub fn holds(&self, values: &[i64]) -> bool {
        let at = Assignment(values);
        match self {
            Self::Linear(linear) => {
                let sum = linear.terms.iter().try_fold(0i128, |sum, &(a, var)| {
                    sum.checked_add(i128::from(a) * at.get(var))
                });
                sum.is_some_and(|sum| {
                    at.meets(linear.condition, linear.relation.holds(sum, linear.rhs))
                })
            }
            Self::Clause {
                literals,
                condition,
            } => at.meets(*condition, literals.iter().any(|&l| at.is_true(l))),
            Self::Xor(vars) => vars.iter().filter(|&&var| at.get(var) == 1).count() % 2 == 1,
            Self::Member {
                var,
                set,
                condition,
            } => at.meets(*condition, set.contains(values[var.index()])),
            Self::Arithmetic {
                operator,
                left,
                right,
                result,
            } => evaluate(*operator, at.get(*left), at.get(*right)) == Some(at.get(*result)),
            Self::Abs { var, result } => at.get(*var).abs() == at.get(*result),
            Self::Extremum {
                maximum,
                vars,
                result,
            } => {
                let all = vars.iter().map(|&var| at.get(var));
                (if *maximum { all.max() } else { all.min() }) == Some(at.get(*result))
            }
            Self::Element {
                index,
                first,
                cells,
                result,
            } => at
                .position(*index, *first, cells.len())
                .is_some_and(|index| at.cell(cells, index) == at.get(*result)),
            Self::Element2d {
                row,
                column,
                cells,
                result,
            } => {
                let count = |axis: &(VarId, i64, i64)| (axis.2 - axis.1 + 1).max(0) as usize;
                match (
                    at.position(row.0, row.1, count(row)),
                    at.position(column.0, column.1, count(column)),
                ) {
                    (Some(i), Some(j)) => at.cell(cells, i * count(column) + j) == at.get(*result),
                    _ => false,
                }
            }
            Self::AllDifferent { vars, .. } => {
                at.sorted(vars).windows(2).all(|pair| pair[0] != pair[1])
            }
            Self::AllDifferentExcept { vars, except } => at
                .sorted(vars)
                .windows(2)
                .all(|pair| pair[0] != pair[1] || except.contains(pair[0])),
            Self::Cardinality {
                vars,
                values,
                counts,
            } => at.has_counts(vars, values, counts),
            Self::BinPacking {
                bins,
                first,
                weights,
                loads,
            } => at.has_loads(bins, *first, weights, loads),
            Self::Inverse { forward, backward } => {
                at.undoes(forward, backward) && at.undoes(backward, forward)
            }
            Self::Table { vars, rows } => rows.chunks(vars.len()).any(|row| {
                row.iter()
                    .zip(vars)
                    .all(|(&value, var)| value == values[var.index()])
            }),
            Self::Cumulative {
                tasks,
                usage,
                capacity,
            } => at.is_cumulative(tasks, usage, *capacity),
            Self::Disjunctive { tasks, strict } => at.is_disjunctive(tasks, *strict),
            Self::Circuit(circuit) => at.circuit(circuit).is_some(),
            Self::WeightedCircuit {
                circuit,
                costs,
                total,
            } => at
                .circuit(circuit)
                .is_some_and(|next| cost_of(costs, &next, 0..next.len()) == at.get(*total)),
            Self::ResourceCircuit(resource) => at.keeps_resource(resource),
            Self::ArcSum(sum) => at.is_arc_sum(sum),
            Self::WeightedSubcircuits {
                circuit,
                tour,
                costs,
                tour_cost,
                total,
            } => at.successors(circuit).is_some_and(|next| {
                let n = next.len();
                let on = |k: usize| {
                    (0..n)
                        .filter(|&i| at.get(tour[i]) == k as i128)
                        .collect::<Vec<_>>()
                };
                let cost = |nodes: &[usize]| cost_of(costs, &next, nodes.iter().copied());
                let labelled = |i: usize| {
                    let k = at.get(tour[i]);
                    (0..=tour_cost.len() as i128).contains(&k)
                        && (k == 0) == (next[i] == i)
                        && k == at.get(tour[next[i]])
                };
                (0..n).all(labelled)
                    && (1..=tour_cost.len()).all(|k| {
                        is_one_cycle(&next, &on(k)) && cost(&on(k)) == at.get(tour_cost[k - 1])
                    })
                    && cost(&Vec::from_iter(0..n)) == at.get(*total)
            }),
        }
    }
}

/// The sum over the arcs that leave `tails`.
fn cost_of(costs: &ArcValues, next: &[usize], tails: impl Iterator<Item = usize>) -> i128 {
    tails
        .map(|tail| i128::from(costs.at(tail, next[tail])))
        .sum()
}

fn evaluate(operator: Operator, x: i128, y: i128) -> Option<i128> {
    match operator {
        Operator::Times => Some(x * y),
        Operator::Div => x.checked_div(y),
        Operator::Mod => x.checked_rem(y),
        Operator::Pow => match x {
            0 if y < 0 => None,
            0 => Some(i128::from(y == 0)),
            1 => Some(1),
            -1 => Some(if y % 2 == 0 { 1 } else { -1 }),
            _ if y < 0 => Some(0),
            _ => x.checked_pow(u32::try_from(y).ok()?),
        },
    }
}

impl Assignment<'_> {
    fn get(&self, var: VarId) -> i128 {
        self.0[var.index()].into()
    }

    fn is_true(&self, literal: Literal) -> bool {
        (self.get(literal.var) == 1) == literal.positive
    }

    fn meets(&self, condition: Condition, holds: bool) -> bool {
        match condition {
            Condition::Always => holds,
            Condition::If(literal) => holds || !self.is_true(literal),
            Condition::Iff(literal) => holds == self.is_true(literal),
        }
    }

    fn position(&self, var: VarId, first: i64, count: usize) -> Option<usize> {
        usize::try_from(self.get(var) - i128::from(first))
            .ok()
            .filter(|&index| index < count)
    }

    fn cell(&self, cells: &Cells, index: usize) -> i128 {
        match cells {
            Cells::Fixed(values) => values[index].into(),
            Cells::Vars(vars) => self.get(vars[index]),
        }
    }

    fn sorted(&self, vars: &[VarId]) -> Vec<i64> {
        let mut values = Vec::from_iter(vars.iter().map(|var| self.0[var.index()]));
        values.sort_unstable();
        values
    }

    fn has_counts(&self, vars: &[VarId], values: &[i64], counts: &[VarId]) -> bool {
        let taken = self.sorted(vars);
        values.iter().zip(counts).all(|(&value, &count)| {
            let below = taken.partition_point(|&own| own < value);
            let up_to = taken.partition_point(|&own| own <= value);
            (up_to - below) as i128 == self.get(count)
        })
    }

    fn has_loads(&self, bins: &[VarId], first: i64, weights: &[i64], loads: &[VarId]) -> bool {
        let mut packed = vec![0; loads.len()];
        for (&bin, &weight) in bins.iter().zip(weights) {
            let Some(bin) = self.position(bin, first, loads.len()) else {
                return false;
            };
            packed[bin] += i128::from(weight);
        }
        loads.iter().map(|&load| self.get(load)).eq(packed)
    }

    fn undoes(&self, (f, f_first): &(Vec<VarId>, i64), (g, g_first): &(Vec<VarId>, i64)) -> bool {
        f.iter().enumerate().all(|(i, &var)| {
            self.position(var, *g_first, g.len())
                .is_some_and(|j| self.position(g[j], *f_first, f.len()) == Some(i))
        })
    }

    fn span(&self, task: Task) -> (i128, i128) {
        (
            self.get(task.start),
            self.get(task.start) + self.get(task.duration),
        )
    }

    fn is_cumulative(&self, tasks: &[Task], usage: &[VarId], capacity: VarId) -> bool {
        let load_at = |time: i128| -> i128 {
            let running = tasks.iter().zip(usage).filter(|(task, _)| {
                let (start, end) = self.span(**task);
                start <= time && time < end
            });
            running.map(|(_, &used)| self.get(used)).sum()
        };
        tasks.iter().zip(usage).all(|(task, &used)| {
            self.get(task.duration) >= 0
                && self.get(used) >= 0
                && load_at(self.get(task.start)) <= self.get(capacity)
        })
    }

    fn is_disjunctive(&self, tasks: &[Task], strict: bool) -> bool {
        let spans: Vec<_> = tasks.iter().map(|&task| self.span(task)).collect();
        spans.iter().enumerate().all(|(i, a)| {
            let apart = |b: &(i128, i128)| {
                a.1 <= b.0 || b.1 <= a.0 || (!strict && (a.0 == a.1 || b.0 == b.1))
            };
            a.0 <= a.1 && spans[..i].iter().all(apart)
        })
    }

    fn keeps_resource(&self, resource: &ResourceCircuit) -> bool {
        let Some(next) = self.circuit(&resource.circuit) else {
            return false;
        };
        next.into_iter().enumerate().all(|(tail, head)| {
            let arrival = match resource.finish {
                Some(finish) if resource.starts == [head] => finish,
                _ => resource.values[head],
            };
            self.get(resource.values[tail]) + i128::from(resource.steps.at(tail, head))
                <= self.get(arrival)
        })
    }

    fn is_arc_sum(&self, sum: &ArcSum) -> bool {
        let n = sum.succ.len();
        let head = |&var: &VarId| self.position(var, sum.first, n);
        let Some(next) = sum.succ.iter().map(head).collect::<Option<Vec<usize>>>() else {
            return false;
        };
        let counts = |&node: &usize| {
            sum.only
                .as_ref()
                .is_none_or(|only| self.get(only.labels[node]) == only.tour.into())
        };
        cost_of(&sum.values, &next, (0..n).filter(counts)) == self.get(sum.total)
    }

    fn successors(&self, circuit: &Circuit) -> Option<Vec<usize>> {
        circuit
            .succ
            .iter()
            .map(|&var| self.position(var, circuit.first, circuit.succ.len()))
            .collect()
    }

    /// The successors as node numbers, if they satisfy the constraint.
    fn circuit(&self, circuit: &Circuit) -> Option<Vec<usize>> {
        let next = self.successors(circuit)?;
        let visited: Vec<usize> = (0..next.len()).filter(|&i| next[i] != i).collect();
        ((circuit.optional || visited.len() == next.len()) && is_one_cycle(&next, &visited))
            .then_some(next)
    }
}

/// Whether the walk from the first of `nodes` first returns after one step for each of them.
fn is_one_cycle(next: &[usize], nodes: &[usize]) -> bool {
    nodes.first().is_none_or(|&start| {
        let walk = std::iter::successors(Some(next[start]), |&i| Some(next[i]));
        walk.take(nodes.len()).position(|i| i == start) == Some(nodes.len() - 1)
    })
}
