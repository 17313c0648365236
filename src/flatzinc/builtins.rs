//! Translates each FlatZinc builtin and native global into a model constraint.

use super::arguments::Scope;
use super::counting::{self, Comparison};
use super::listed_arcs;
use super::syntax::Expr;
use crate::graph::ArcValues;
use crate::model::{
    Circuit, Condition, Consistency, Constraint, Linear, Literal, MAX_CIRCUIT_NODES, MAX_VALUE,
    Operator, Relation, ResourceCircuit, Task, VarId,
};

type Translation = Result<Option<Constraint>, String>;

pub fn translate(
    scope: &mut Scope,
    name: &str,
    arguments: &[Expr],
    consistency: Consistency,
) -> Result<Constraint, String> {
    let mut call = Call {
        scope,
        arguments,
        consistency,
        extra: 0,
    };
    let translated = match call.conditional(name) {
        Ok(None) => call.unconditional(name),
        other => other,
    };
    translated
        .map_err(|cause| format!("`{name}`: {cause}"))?
        .ok_or_else(|| format!("unknown constraint `{name}`"))
}

struct Call<'s, 'a, 'e> {
    scope: &'s mut Scope<'a>,
    arguments: &'e [Expr<'e>],
    consistency: Consistency,
    /// 1 where a suffix adds the condition as a last argument.
    extra: usize,
}

/// The right side's role in `left op right`, as a linear constraint on `left - right`.
fn comparison(op: &str) -> Option<(Relation, i128)> {
    match op {
        "eq" => Some((Relation::Eq, 0)),
        "ne" => Some((Relation::Ne, 0)),
        "le" => Some((Relation::Le, 0)),
        "lt" => Some((Relation::Le, -1)),
        _ => None,
    }
}

fn require(holds: bool, cause: &str) -> Result<(), String> {
    if holds { Ok(()) } else { Err(cause.into()) }
}

impl<'e> Call<'_, '_, 'e> {
    fn take<const N: usize>(&self) -> Result<&'e [Expr<'e>; N], String> {
        let (wanted, given) = (N + self.extra, self.arguments.len());
        self.arguments
            .first_chunk()
            .filter(|_| wanted == given)
            .ok_or_else(|| format!("takes {wanted} arguments, but has {given}"))
    }

    /// The builtins that can be reified (`_reif`) or half-reified (`_imp`).
    fn conditional(&mut self, name: &str) -> Translation {
        let (base, half) = match (name.strip_suffix("_reif"), name.strip_suffix("_imp")) {
            (Some(base), _) => (base, false),
            (_, Some(base)) => (base, true),
            _ => (name, false),
        };
        let named_by_result = matches!(
            base,
            "bool_and" | "bool_or" | "array_bool_and" | "array_bool_or"
        ) || (base == "bool_xor" && self.arguments.len() != 2);
        self.extra = usize::from(base != name || named_by_result);
        let Some(mut constraint) = self.relation(base)? else {
            self.extra = 0;
            return Ok(None);
        };
        if let Some(last) = self.arguments.last().filter(|_| self.extra == 1) {
            let literal = Literal::positive(self.scope.bool_var(last)?);
            match &mut constraint {
                // b <-> all(x) is (not b) <-> any(not x), but b -> all(x) has no form as one
                // clause.
                Constraint::Clause { literals, .. } if base.ends_with("_and") && half => {
                    let mut terms: Vec<_> =
                        literals.iter().map(|literal| (-1, literal.var)).collect();
                    terms.push((literals.len() as i64, literal.var));
                    constraint = Constraint::Linear(Linear::new(terms, Relation::Le, 0));
                }
                Constraint::Clause { condition, .. } if base.ends_with("_and") => {
                    *condition = Condition::Iff(!literal)
                }
                Constraint::Clause { condition, .. }
                | Constraint::Member { condition, .. }
                | Constraint::Linear(Linear { condition, .. }) => {
                    *condition = if half {
                        Condition::If(literal)
                    } else {
                        Condition::Iff(literal)
                    };
                }
                _ => {}
            }
        }
        Ok(Some(constraint))
    }

    /// A conjunction comes back as the clause that negates it.
    fn relation(&mut self, base: &str) -> Translation {
        let clause = |positive: Vec<VarId>, negative: Vec<VarId>| {
            let literals = positive.into_iter().map(Literal::positive);
            let literals = literals
                .chain(negative.into_iter().map(|var| !Literal::positive(var)))
                .collect();
            Constraint::Clause {
                literals,
                condition: Condition::Always,
            }
        };
        Ok(Some(match base {
            "bool_clause" => {
                let [positive, negative] = self.take()?;
                clause(
                    self.scope.bool_vars(positive)?,
                    self.scope.bool_vars(negative)?,
                )
            }
            "array_bool_or" | "array_bool_and" | "bool_or" | "bool_and" => {
                let vars = if base.starts_with("array") {
                    self.scope.bool_vars(&self.take::<1>()?[0])?
                } else {
                    self.take::<2>()?
                        .iter()
                        .map(|var| self.scope.bool_var(var))
                        .collect::<Result<_, _>>()?
                };
                if base.ends_with("or") {
                    clause(vars, Vec::new())
                } else {
                    clause(Vec::new(), vars)
                }
            }
            "set_in" => {
                let [var, set] = self.take()?;
                Constraint::Member {
                    var: self.scope.var(var)?,
                    set: self.scope.set(set)?,
                    condition: Condition::Always,
                }
            }
            "bool_xor" | "bool_not" => self.compare(Relation::Ne, 0)?,
            "bool2int" => self.compare(Relation::Eq, 0)?,
            _ => {
                let Some(op) = base.strip_prefix("int_").or(base.strip_prefix("bool_")) else {
                    return Ok(None);
                };
                match (op.strip_prefix("lin_").and_then(comparison), comparison(op)) {
                    (Some((relation, shift)), _) => self.sum(relation, shift)?,
                    (_, Some((relation, shift))) => self.compare(relation, shift)?,
                    _ => return Ok(None),
                }
            }
        }))
    }

    fn compare(&mut self, relation: Relation, rhs: i128) -> Result<Constraint, String> {
        let [left, right] = self.take()?;
        let terms = vec![(1, self.scope.var(left)?), (-1, self.scope.var(right)?)];
        self.linear(terms, relation, rhs)
    }

    fn sum(&mut self, relation: Relation, shift: i128) -> Result<Constraint, String> {
        let [coefficients, vars, rhs] = self.take()?;
        let (coefficients, vars) = (self.scope.ints(coefficients)?, self.scope.vars(vars)?);
        require(
            coefficients.len() == vars.len(),
            "the coefficients and the variables differ in number",
        )?;
        let mut terms: Vec<_> = coefficients.iter().copied().zip(vars).collect();
        let rhs = match self.scope.int(rhs) {
            Ok(constant) => constant,
            Err(_) => {
                terms.push((-1, self.scope.var(rhs)?));
                0
            }
        };
        self.linear(terms, relation, i128::from(rhs) + shift)
    }

    /// Refuses a sum that could leave the 128 bits in which sums are computed.
    fn linear(
        &self,
        terms: Vec<(i64, VarId)>,
        relation: Relation,
        rhs: i128,
    ) -> Result<Constraint, String> {
        let magnitude = |&(a, var): &(i64, VarId)| {
            let (min, max) = self.scope.model.domain(var).bounds().unwrap_or_default();
            (a as f64).abs() * (min as f64).abs().max((max as f64).abs())
        };
        require(
            terms.iter().map(magnitude).sum::<f64>() < 2f64.powi(124),
            "the sum could exceed 124 bits: give its variables bounds",
        )?;
        Ok(Constraint::Linear(Linear {
            consistency: self.consistency,
            ..Linear::new(terms, relation, rhs)
        }))
    }

    fn three_vars(&mut self) -> Result<[VarId; 3], String> {
        let [a, b, c] = self.take()?;
        Ok([self.scope.var(a)?, self.scope.var(b)?, self.scope.var(c)?])
    }

    fn arithmetic(&mut self, operator: Operator) -> Result<Constraint, String> {
        let [left, right, result] = self.three_vars()?;
        Ok(Constraint::Arithmetic {
            operator,
            left,
            right,
            result,
        })
    }

    fn unconditional(&mut self, name: &str) -> Translation {
        Ok(Some(match name {
            "int_times" => self.arithmetic(Operator::Times)?,
            "int_div" => self.arithmetic(Operator::Div)?,
            "int_mod" => self.arithmetic(Operator::Mod)?,
            "int_pow" | "int_pow_fixed" => self.arithmetic(Operator::Pow)?,
            "int_plus" => {
                let [a, b, c] = self.three_vars()?;
                self.linear(vec![(1, a), (1, b), (-1, c)], Relation::Eq, 0)?
            }
            "int_abs" => {
                let [var, result] = self.take()?;
                Constraint::Abs {
                    var: self.scope.var(var)?,
                    result: self.scope.var(result)?,
                }
            }
            "int_max" | "int_min" => {
                let [a, b, result] = self.three_vars()?;
                Constraint::Extremum {
                    maximum: name == "int_max",
                    vars: vec![a, b],
                    result,
                }
            }
            "array_int_maximum" | "array_int_minimum" => {
                let [result, vars] = self.take()?;
                Constraint::Extremum {
                    maximum: name.ends_with("maximum"),
                    vars: self.scope.vars(vars)?,
                    result: self.scope.var(result)?,
                }
            }
            "array_bool_xor" => Constraint::Xor(self.scope.bool_vars(&self.take::<1>()?[0])?),
            "array_int_element"
            | "array_bool_element"
            | "array_var_int_element"
            | "array_var_bool_element" => {
                let [index, cells, result] = self.take()?;
                Constraint::Element {
                    index: self.scope.var(index)?,
                    first: 1,
                    cells: self.scope.cells(cells)?,
                    result: self.scope.var(result)?,
                }
            }
            _ => return self.global(name),
        }))
    }

    fn global(&mut self, name: &str) -> Translation {
        Ok(Some(match name {
            "wcircuit_element2d" => self.element2d()?,
            "fzn_all_different_int" => Constraint::AllDifferent {
                vars: self.scope.vars(&self.take::<1>()?[0])?,
                consistency: self.consistency,
            },
            "fzn_alldifferent_except" => counting::all_different_except(self.scope, self.take()?)?,
            "wcircuit_cardinality" => counting::cardinality(self.scope, self.take()?)?,
            "wcircuit_bin_packing" => counting::bin_packing(self.scope, self.take()?)?,
            "wcircuit_exactly" => counting::count(self.scope, self.take()?, Comparison::Exactly)?,
            "wcircuit_at_most" => counting::count(self.scope, self.take()?, Comparison::AtMost)?,
            "wcircuit_at_least" => counting::count(self.scope, self.take()?, Comparison::AtLeast)?,
            "wcircuit_inverse" => {
                let [f, f_first, g, g_first] = self.take()?;
                Constraint::Inverse {
                    forward: self.indexed(f, f_first)?,
                    backward: self.indexed(g, g_first)?,
                }
            }
            "wcircuit_table" => {
                let [vars, rows] = self.take()?;
                let (vars, rows) = (self.scope.vars(vars)?, self.scope.ints(rows)?);
                require(
                    !vars.is_empty() && rows.len() % vars.len() == 0,
                    "each row must have one value for each variable",
                )?;
                Constraint::Table { vars, rows }
            }
            "fzn_cumulative" => {
                let [starts, durations, usage, capacity] = self.take()?;
                let (tasks, usage) = (self.tasks(starts, durations)?, self.scope.vars(usage)?);
                require(tasks.len() == usage.len(), "the arrays differ in length")?;
                Constraint::Cumulative {
                    tasks,
                    usage,
                    capacity: self.scope.var(capacity)?,
                }
            }
            "fzn_disjunctive" | "fzn_disjunctive_strict" => {
                let [starts, durations] = self.take()?;
                Constraint::Disjunctive {
                    tasks: self.tasks(starts, durations)?,
                    strict: name.ends_with("strict"),
                }
            }
            "wcircuit_circuit" | "wcircuit_subcircuit" => {
                let [succ, first] = self.take()?;
                Constraint::Circuit(self.circuit(succ, first, name.ends_with("subcircuit"))?)
            }
            "wcircuit_weighted_circuit" | "wcircuit_weighted_subcircuit" => {
                let [succ, first, costs, total] = self.take()?;
                let circuit = self.circuit(succ, first, name.ends_with("subcircuit"))?;
                Constraint::WeightedCircuit {
                    costs: self.matrix(costs, &circuit)?,
                    circuit,
                    total: self.scope.var(total)?,
                }
            }
            "wcircuit_sparse_subcircuit" => {
                let [succ, first, tails, heads, costs, total] = self.take()?;
                let circuit = self.circuit(succ, first, true)?;
                Constraint::WeightedCircuit {
                    costs: listed_arcs::read(self.scope, &circuit, [tails, heads, costs])?,
                    circuit,
                    total: self.scope.var(total)?,
                }
            }
            "wcircuit_timed_circuit" => {
                let [succ, first, depot, travel, start, finish] = self.take()?;
                let circuit = self.circuit(succ, first, false)?;
                let depot =
                    usize::try_from(i128::from(self.scope.int(depot)?) - i128::from(circuit.first))
                        .ok();
                let depot = depot
                    .filter(|&depot| depot < circuit.succ.len())
                    .ok_or("the depot must be one of the nodes")?;
                let (travel, start) = (
                    self.matrix(travel, &circuit)?,
                    self.per_node(start, &circuit)?,
                );
                Constraint::ResourceCircuit(ResourceCircuit {
                    circuit,
                    steps: travel,
                    values: start,
                    starts: vec![depot],
                    finish: Some(self.scope.var(finish)?),
                })
            }
            "wcircuit_weighted_subcircuits" => {
                let [succ, first, tour, costs, tour_cost, total] = self.take()?;
                let circuit = self.circuit(succ, first, true)?;
                let (tour, costs) = (
                    self.per_node(tour, &circuit)?,
                    self.matrix(costs, &circuit)?,
                );
                Constraint::WeightedSubcircuits {
                    circuit,
                    tour,
                    costs,
                    tour_cost: self.scope.vars(tour_cost)?,
                    total: self.scope.var(total)?,
                }
            }
            _ => return Ok(None),
        }))
    }

    fn element2d(&mut self) -> Result<Constraint, String> {
        let [row, column, rows, columns, cells, result] = self.take()?;
        let (rows, columns, cells) = (
            self.scope.set(rows)?,
            self.scope.set(columns)?,
            self.scope.cells(cells)?,
        );
        let fits = rows.ranges().len() <= 1
            && columns.ranges().len() <= 1
            && rows.len().checked_mul(columns.len()) == Some(cells.len() as u64);
        require(fits, "the index ranges do not match the number of cells")?;
        let mut axis = |var, range: Option<(i64, i64)>| {
            let (min, max) = range.filter(|_| cells.len() > 0).unwrap_or((1, 0));
            self.scope.var(var).map(|var| (var, min, max))
        };
        let (row, column) = (axis(row, rows.bounds())?, axis(column, columns.bounds())?);
        Ok(Constraint::Element2d {
            row,
            column,
            cells,
            result: self.scope.var(result)?,
        })
    }

    fn indexed(&mut self, vars: &Expr, first: &Expr) -> Result<(Vec<VarId>, i64), String> {
        let (vars, first) = (self.scope.vars(vars)?, self.scope.int(first)?);
        require(
            first <= MAX_VALUE - vars.len() as i64,
            "the first index is too large",
        )?;
        Ok((vars, first))
    }

    fn circuit(&mut self, succ: &Expr, first: &Expr, optional: bool) -> Result<Circuit, String> {
        let (succ, first) = self.indexed(succ, first)?;
        require(
            succ.len() <= MAX_CIRCUIT_NODES,
            &format!("a circuit may have at most {MAX_CIRCUIT_NODES} nodes"),
        )?;
        Ok(Circuit {
            succ,
            first,
            optional,
        })
    }

    fn matrix(&self, cells: &Expr, circuit: &Circuit) -> Result<ArcValues, String> {
        let cells = self.scope.ints(cells)?;
        require(
            cells.len() == circuit.succ.len().pow(2),
            "the matrix must have a row and a column for each node",
        )
        .map(|()| ArcValues::dense(circuit.succ.len(), cells))
    }

    fn per_node(&mut self, vars: &Expr, circuit: &Circuit) -> Result<Vec<VarId>, String> {
        let vars = self.scope.vars(vars)?;
        require(
            vars.len() == circuit.succ.len(),
            "the arrays differ in length",
        )
        .map(|()| vars)
    }

    fn tasks(&mut self, starts: &Expr, durations: &Expr) -> Result<Vec<Task>, String> {
        let (starts, durations) = (self.scope.vars(starts)?, self.scope.vars(durations)?);
        require(
            starts.len() == durations.len(),
            "the arrays differ in length",
        )?;
        Ok(starts
            .into_iter()
            .zip(durations)
            .map(|(start, duration)| Task { start, duration })
            .collect())
    }
}
