//! Finds the helper variables that equations define as sums of known ones, and replaces them.

use hashbrown::HashMap;

use crate::model::{Linear, Model, Relation, VarId};
use crate::recognise::reading::bounding_linear;

/// As in arcs, visits, the load of a vehicle, and the load of all.
const MAX_DEPTH: usize = 4;
/// Products of weights stay far inside 128 bits.
const MAX_WEIGHT: u128 = 1 << 62;

/// `known + rest + constant`, each with its weights.
#[derive(Clone, Default)]
pub struct Form {
    pub known: Vec<(i128, VarId)>,
    pub rest: Vec<(i64, VarId)>,
    pub constant: i128,
    /// The constraints that were used to replace variables.
    pub sources: Vec<usize>,
}

pub struct Definitions<'a> {
    model: &'a Model,
    is_known: &'a dyn Fn(VarId) -> bool,
    /// Their forms have no rest, and end with the source that defines them.
    forms: HashMap<VarId, Form>,
    /// Each variable with the equation that defines it, after those that it builds on.
    pub in_order: Vec<(VarId, usize)>,
}

impl<'a> Definitions<'a> {
    pub fn find(model: &'a Model, is_known: &'a dyn Fn(VarId) -> bool) -> Self {
        let mut definitions = Self {
            model,
            is_known,
            forms: HashMap::new(),
            in_order: Vec::new(),
        };
        let equation = |index: usize| {
            let linear = bounding_linear(model, index)?;
            (linear.relation == Relation::Eq).then_some((index, linear))
        };
        let equations: Vec<_> = (0..model.constraints.len()).filter_map(equation).collect();
        for _ in 0..MAX_DEPTH {
            // Round by round, or `sum(v)(visits[v, i]) = 1` would define the last vehicle's visit.
            let found: Vec<_> = (equations.iter())
                .filter_map(|&(index, linear)| Some((index, definitions.solved(index, linear)?)))
                .collect();
            if found.is_empty() {
                break;
            }
            for (index, (var, form)) in found {
                if definitions.forms.try_insert(var, form).is_ok() {
                    definitions.in_order.push((var, index));
                }
            }
        }
        definitions
    }

    /// Whether the variable is known, or defined by those that are.
    pub fn covers(&self, var: VarId) -> bool {
        (self.is_known)(var) || self.forms.contains_key(&var)
    }

    fn solved(&self, index: usize, linear: &Linear) -> Option<(VarId, Form)> {
        let is_unknown = |var: VarId| !self.covers(var) && self.model.fixed_value(var).is_none();
        let mut unknown = linear.terms.iter().filter(|term| is_unknown(term.1));
        let (&(sign @ (1 | -1), var), None) = (unknown.next()?, unknown.next()) else {
            return None;
        };
        let mut form = self
            .expand(index, linear)
            .filter(|form| !form.known.is_empty())?;
        let sign = -i128::from(sign);
        form.known.iter_mut().for_each(|term| term.0 *= sign);
        form.constant = sign * (form.constant - linear.rhs);
        form.rest.clear();
        form.sources.push(index);
        Some((var, form))
    }

    /// The terms of the constraint with this index. A variable that it defines stays in the rest.
    /// `None` if a number grows too large.
    pub fn expand(&self, index: usize, linear: &Linear) -> Option<Form> {
        let mut form = Form::default();
        for &(own, var) in &linear.terms {
            let weight = i128::from(own);
            let definition = self.forms.get(&var);
            if let Some(value) = self.model.fixed_value(var) {
                form.constant = form.constant.checked_add(weight * i128::from(value))?;
            } else if (self.is_known)(var) {
                form.known.push((weight, var));
            } else if let Some(inner) = definition.filter(|own| own.sources.last() != Some(&index))
            {
                let scaled = inner.known.iter().map(|term| (weight * term.0, term.1));
                form.known.extend(scaled);
                form.constant = form
                    .constant
                    .checked_add(weight.checked_mul(inner.constant)?)?;
                form.sources.extend(&inner.sources);
            } else {
                form.rest.push((own, var));
            }
        }
        let fits = form
            .known
            .iter()
            .all(|term| term.0.unsigned_abs() <= MAX_WEIGHT);
        (fits && form.constant.unsigned_abs() <= MAX_WEIGHT << 32).then_some(form)
    }
}
