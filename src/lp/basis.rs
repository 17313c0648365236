//! Which variables are basic, and the solution that follows from that. A basic variable has a
//! *position*: its column in the basis matrix. Every other variable sits at one of its bounds.

use super::problem::{Bounds, Column, Selection};

const NOT_BASIC: u32 = u32::MAX;

/// The directions in which a variable can move. They are numbers so that the ratio test can
/// multiply by them instead of branching.
pub const UP: f64 = 1.0;
pub const DOWN: f64 = -1.0;
/// For a variable that is basic or fixed.
pub const STILL: f64 = 0.0;

/// The pricing weight of a variable that a repair makes basic: that of a row of the identity.
const REPAIRED_WEIGHT: f64 = 1.0;

#[derive(Clone, Default)]
pub struct Basis {
    /// By variable. Those of basic variables are as of the last `publish_values`.
    pub value: Vec<f64>,
    /// By variable. That of a row's variable is the row's dual value.
    pub reduced_cost: Vec<f64>,
    pub direction: Vec<f64>,
    position: Vec<u32>,
    /// By position. Values and bounds are repeated here so that pricing reads them in order.
    basic: Vec<u32>,
    pub basic_value: Vec<f64>,
    pub basic_bounds: Vec<Bounds>,
    pub weight: Vec<f64>,
    pub objective: f64,
}

impl Basis {
    /// The number of basic variables. It can differ from that of the rows until the next `repair`.
    pub fn len(&self) -> usize {
        self.basic.len()
    }

    #[inline]
    pub fn is_basic(&self, variable: usize) -> bool {
        self.position[variable] != NOT_BASIC
    }

    pub fn position_of(&self, variable: usize) -> Option<usize> {
        let position = self.position[variable];
        (position != NOT_BASIC).then_some(position as usize)
    }

    #[inline]
    pub fn variable_at(&self, position: usize) -> usize {
        self.basic[position] as usize
    }

    /// The basic variables, by position.
    pub fn variables(&self) -> impl Iterator<Item = usize> + '_ {
        self.basic.iter().map(|&variable| variable as usize)
    }

    /// How far the reduced cost of a variable outside the basis is from having the wrong sign.
    #[inline]
    pub fn dual_slack(&self, variable: usize) -> f64 {
        (self.reduced_cost[variable] * self.direction[variable]).max(0.0)
    }

    /// Inserts variables outside the basis, from number `first` on, at their lower bounds.
    pub fn insert_columns(&mut self, first: usize, columns: &[Column]) {
        let count = columns.len();
        let values = columns.iter().map(|column| column.bounds.lower);
        self.value.splice(first..first, values);
        self.reduced_cost.splice(first..first, vec![0.0; count]);
        self.direction.splice(first..first, vec![UP; count]);
        self.position.splice(first..first, vec![NOT_BASIC; count]);
        for variable in &mut self.basic {
            if *variable as usize >= first {
                *variable += count as u32;
            }
        }
    }

    /// Appends the variable of a new row. It is basic, which leaves all reduced costs as they are.
    pub fn push_row(&mut self, bounds: Bounds, weight: f64) {
        self.value.push(bounds.lower);
        self.reduced_cost.push(0.0);
        self.direction.push(STILL);
        self.position.push(NOT_BASIC);
        self.enter_last(self.value.len() - 1, weight);
    }

    fn enter_last(&mut self, variable: usize, weight: f64) {
        self.position[variable] = self.basic.len() as u32;
        self.basic.push(variable as u32);
        self.weight.push(weight);
    }

    /// Puts `entering` in place of the variable at `position`.
    pub fn replace(&mut self, position: usize, entering: usize) {
        let leaving = self.variable_at(position);
        self.position[leaving] = NOT_BASIC;
        self.position[entering] = position as u32;
        self.basic[position] = entering as u32;
    }

    pub fn retain(&mut self, selection: &Selection) {
        selection.filter(0, &mut self.value);
        selection.filter(0, &mut self.reduced_cost);
        selection.filter(0, &mut self.direction);
        self.position = vec![NOT_BASIC; self.value.len()];
        let basic = std::mem::take(&mut self.basic);
        let weights = std::mem::take(&mut self.weight);
        for (variable, weight) in basic.into_iter().zip(weights) {
            if let Some(variable) = selection.new_index(variable as usize) {
                self.enter_last(variable as usize, weight);
            }
        }
    }

    /// Takes out the variables at `positions`, which ascend, and brings in `entering`. There need
    /// not be as many of one as of the other.
    pub fn repair(&mut self, positions: &[usize], entering: &[usize]) {
        let pairs = positions.len().min(entering.len());
        for (&position, &variable) in positions.iter().zip(entering) {
            self.replace(position, variable);
            self.weight[position] = REPAIRED_WEIGHT;
        }
        for &variable in &entering[pairs..] {
            self.enter_last(variable, REPAIRED_WEIGHT);
        }
        for &position in positions[pairs..].iter().rev() {
            let leaving = self.basic.swap_remove(position);
            self.weight.swap_remove(position);
            self.position[leaving as usize] = NOT_BASIC;
            if let Some(&moved) = self.basic.get(position) {
                self.position[moved as usize] = position as u32;
            }
        }
    }

    pub fn copy_basic_bounds(&mut self, bounds: &[Bounds]) {
        let own = self.basic.iter().map(|&variable| bounds[variable as usize]);
        self.basic_bounds.clear();
        self.basic_bounds.extend(own);
    }

    /// Copies the values of the basic variables to `value`.
    pub fn publish_values(&mut self) {
        for (&variable, &value) in self.basic.iter().zip(&self.basic_value) {
            self.value[variable as usize] = value;
        }
    }

    /// Moves the basic values by `-step` times a column that has been solved with the factors.
    pub fn step_values(&mut self, step: f64, column: &[f64]) {
        for (value, entry) in self.basic_value.iter_mut().zip(column) {
            *value -= step * entry;
        }
    }

    /// Moves the reduced costs by `-step` times a row of the tableau.
    pub fn step_duals(&mut self, step: f64, tableau_row: &[f64]) {
        for (reduced_cost, entry) in self.reduced_cost.iter_mut().zip(tableau_row) {
            *reduced_cost -= step * entry;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_repair_can_shrink_and_grow_the_basis() {
        let mut basis = Basis::default();
        for weight in [2.0, 3.0, 4.0, 5.0] {
            basis.push_row(Bounds::new(0.0, 1.0), weight);
        }
        basis.repair(&[0, 2], &[]);
        assert_eq!(basis.basic, [3, 1]);
        assert_eq!(basis.position, [NOT_BASIC, 1, NOT_BASIC, 0]);
        assert_eq!(basis.weight, [5.0, 3.0]);

        basis.repair(&[1], &[2, 0]);
        assert_eq!(basis.basic, [3, 2, 0]);
        assert_eq!(basis.position, [2, NOT_BASIC, 1, 0]);
        assert_eq!(basis.weight, [5.0, 1.0, 1.0]);
    }
}
