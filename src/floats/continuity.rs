//! Decides for each group whether a grid can stand in for the values of its free variables, and
//! refuses the model if it is truly continuous.
//!
//! | the free variables occur in | they get |
//! |---|---|
//! | differences only, and any linear or monotone objective | the grid of the data, which holds an optimum |
//! | sums with equal weights, steps along a route, or limits that their least values suit best | a fine grid |
//! | anything else | a refusal: searching a grid is no way to solve a linear or nonlinear program |

use super::function::{FloatId, Function};
use super::groups::{Groups, binding_limits};
use super::interval::Interval;
use super::plan::Plan;
use super::polarity::Demand;
use super::slope::{Slope, Slopes};
use super::stated::{Comparison, Row};
use crate::model::{Condition, Diagnostic};

/// What the free variables of a group are subject to. Each `Option` names a variable to blame.
#[derive(Clone, Debug, Default)]
pub struct Freedom {
    pub free_variables: u32,
    pub is_strict: bool,
    /// The objective depends on free variables, be they of this group or another.
    pub moves_objective: bool,
    /// Something other than a difference is limited.
    off_grid: Option<FloatId>,
    weighted: Option<FloatId>,
    curved: Option<FloatId>,
    /// Some row can be met by raising any one of several variables.
    has_no_least: bool,
    /// Integer variables have a say.
    is_linked: bool,
    /// A value is selected among free variables, as along a route.
    is_routed: bool,
}

impl Freedom {
    pub fn is_on_grid(&self) -> bool {
        self.off_grid.is_none()
    }

    fn limit(&mut self, slope: Slope) {
        if !slope.is_difference() {
            self.off_grid.get_or_insert(slope.witness);
        }
    }

    /// Takes in that an expression with this slope must not exceed some value.
    fn limit_from_above(&mut self, slope: Slope) {
        self.limit(slope);
        self.has_no_least |= slope.falling > 1;
        if slope.is_weighted() {
            self.weighted.get_or_insert(slope.witness);
        }
        if slope.is_curved && slope.falling > 1 {
            self.curved.get_or_insert(slope.witness);
        }
    }

    /// `is_pushed_up`: the objective gains from raising some free variable.
    fn continuous(&self, is_pushed_up: bool) -> Option<FloatId> {
        let needs_a_program = !self.is_routed && (self.has_no_least || is_pushed_up);
        self.curved
            .or(self.weighted.filter(|_| needs_a_program))
            .or(self.off_grid.filter(|_| !self.is_linked))
    }
}

/// The freedom of each group.
pub fn judge(
    plan: &Plan,
    slopes: &Slopes,
    groups: &Groups,
    demands: &[Demand],
) -> Result<Vec<Freedom>, Diagnostic> {
    let mut freedoms = vec![Freedom::default(); groups.count()];
    for &var in &plan.order {
        read_variable(plan, slopes, var, &mut freedoms[groups.of_var(var)]);
    }
    for (at, planned) in plan.rows.iter().enumerate() {
        let freedom = &mut freedoms[groups.of_row(at)];
        let terms = &planned.row.terms;
        freedom.is_linked |= terms.iter().any(|term| slopes.of(term.var).is_none());
        if let Some(slope) = slopes.of_sum(terms) {
            read_row(&planned.row, slope, demands[at], freedom);
        }
    }
    let cost = plan.objective.and_then(|objective| {
        let slope = slopes.of(objective.var)?;
        Some(if objective.maximize {
            slope.negated()
        } else {
            slope
        })
    });
    for freedom in &mut freedoms {
        freedom.moves_objective = cost.is_some();
    }
    let is_pushed_up = cost.is_some_and(|cost| cost.falling > 0);
    let has_inner_optimum = cost.filter(|cost| cost.is_curved && !cost.is_monotone());
    let blamed = has_inner_optimum.map(|cost| cost.witness).or_else(|| {
        freedoms
            .iter()
            .find_map(|freedom| freedom.continuous(is_pushed_up))
    });
    match blamed {
        Some(var) => Err(plan.refusal(var, CONTINUOUS)),
        None => Ok(freedoms),
    }
}

const CONTINUOUS: &str = "is continuous: the integer variables do not determine it, and it is not \
    used like a time or a load. Scale it to an integer, or use a solver for continuous models";

fn read_variable(plan: &Plan, slopes: &Slopes, var: FloatId, freedom: &mut Freedom) {
    let Some(function) = plan.definition(var) else {
        freedom.free_variables += 1;
        return;
    };
    let Some(slope) = slopes.of(var) else {
        return;
    };
    let inputs = function.inputs();
    let is_decided = |&var: &FloatId| slopes.of(var).is_none() && plan.constant(var).is_none();
    freedom.is_linked |= inputs.iter().any(is_decided) || !function.integer_inputs().is_empty();
    if binding_limits(plan, var) != Interval::ALL {
        freedom.limit(slope);
    }
    let mut moving = inputs.iter().filter_map(|&var| slopes.of(var));
    match *function {
        Function::Select { .. } => freedom.is_routed = true,
        Function::Abs(_) => moving.for_each(|slope| freedom.limit(slope)),
        // Which operand is the extreme is itself a comparison.
        Function::Extremum { .. } => {
            if let Some(first) = moving.next() {
                let others = moving.reduce(Slope::or);
                freedom.limit(others.map_or(first, |others| slope.plus(others.negated())));
            }
        }
        Function::Divide(_, divisor) if slopes.of(divisor).is_none() => {}
        Function::Divide(..) | Function::Power(..) | Function::Other(..) => {
            freedom.curved.get_or_insert(slope.witness);
        }
        _ => {}
    }
}

fn read_row(row: &Row, slope: Slope, demand: Demand, freedom: &mut Freedom) {
    let is_two_sided = matches!(row.comparison, Comparison::Eq | Comparison::Ne);
    if demand.as_true || is_two_sided {
        freedom.limit_from_above(slope);
    }
    if demand.as_false || is_two_sided {
        freedom.limit_from_above(slope.negated());
    }
    freedom.is_strict |= demand.is_strict(row);
    freedom.is_linked |= row.condition != Condition::Always;
}

#[cfg(test)]
mod tests {
    use crate::floats::fixture::{refusal, solve};

    const FREE: &str = "var 1..2: k; var float: limit;\nvar 0.0..9.0: x :: output_var;
    var 0.0..9.0: y :: output_var; var float: z;
    constraint array_float_element(k, [5.0, 7.0], limit);";

    #[test]
    fn programs_over_free_variables_are_refused() {
        let weighted = "constraint float_lin_le([2.0, 3.0, -1.0], [x, y, limit], 0.0);";
        let programs = [
            &format!("{weighted} constraint float_plus(x, y, z); solve maximize z;"),
            "constraint float_lin_le([-2.0, -3.0, 1.0], [x, y, limit], 0.0); solve satisfy;",
            "constraint float_lin_le([1.0, 1.0], [x, y], 1.5); solve maximize x;",
            "constraint float_times(x, x, 2.0); solve satisfy;",
            "constraint float_times(x, y, limit); solve satisfy;",
            "constraint float_sin(x, z); solve minimize z;",
        ];
        for program in programs {
            let refusal = refusal(&format!("{FREE} {program}"));
            assert!(
                refusal.starts_with("2: the float variable `x` is continuous"),
                "{refusal}"
            );
        }
    }

    #[test]
    fn a_weighted_limit_is_met_by_the_least_values() {
        let found = solve(&format!(
            "{FREE} constraint float_le(limit, x);
        constraint float_lin_le([2.0, 3.0], [x, y], 12.0);
        constraint float_plus(x, y, z); solve minimize z;"
        ));
        assert_eq!(found, ["x = 5.0; y = 0.0;"]);
    }
}
