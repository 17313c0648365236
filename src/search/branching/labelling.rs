//! The memory behind `indomain`, which tries every value of a variable before it chooses another.
//!
//! The engine only branches two ways, and undoes decisions that have not failed: when it backjumps,
//! and when it returns to the root with a better solution. So the chosen variables are kept off the
//! trail, and the search is led back down through them.

use crate::engine::{Atom, Cell, Engine, State, Var};

struct Choice {
    /// The variable's position in its phase.
    at: usize,
    /// The value that is being tried.
    value: i64,
}

pub struct Labelling {
    /// The decisions that led to this phase. Under others, the choices mean nothing.
    context: Vec<Atom>,
    /// Oldest first. Each was made under the values of those before it.
    choices: Vec<Choice>,
    /// How many choices at the front are known to have their value at this search node.
    settled: Cell,
}

impl Labelling {
    pub fn new(state: &mut State) -> Self {
        Self {
            context: Vec::new(),
            choices: Vec::new(),
            settled: state.new_cell(0),
        }
    }

    /// The position of the oldest chosen variable that is not fixed, or `None` if a new one is to
    /// be chosen.
    pub fn resume(&mut self, engine: &mut Engine, vars: &[Var]) -> Option<usize> {
        let mut settled = (engine.state.get(self.settled) as usize).min(self.choices.len());
        if settled == 0 {
            self.enter(engine);
        }
        let mut unfinished = None;
        while let Some(choice) = self.choices.get_mut(settled) {
            let at = choice.at;
            let next_value = engine.state.min(vars[at]);
            if choice.value != next_value {
                // The later choices belonged to the value that is now done with.
                choice.value = next_value;
                self.choices.truncate(settled + 1);
            }
            if !engine.state.is_fixed(vars[at]) {
                unfinished = Some(at);
                break;
            }
            settled += 1;
        }
        engine.state.set(self.settled, settled as i64);
        unfinished
    }

    /// Notes a newly chosen variable, and its first value.
    pub fn begin(&mut self, at: usize, value: i64) {
        self.choices.push(Choice { at, value });
    }

    pub fn forget(&mut self) {
        self.choices.clear();
    }

    /// Starts anew if an earlier phase has moved on to another branch.
    fn enter(&mut self, engine: &Engine) {
        if !self
            .context
            .iter()
            .all(|&decision| engine.state.is_true(decision))
        {
            self.forget();
        }
        if self.choices.is_empty() {
            self.context = engine.decisions().collect();
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::flatzinc;
    use crate::search::Options;
    use crate::testing::{for_seeds, solve};

    /// The values of the output variables, in the order in which the solutions are found.
    fn solutions(text: &str) -> Vec<Vec<i64>> {
        let model = flatzinc::read(text.as_bytes()).unwrap().model;
        let found = solve(
            &model,
            &Options {
                strict: true,
                ..Options::default()
            },
        );
        let outputs = |values: &Vec<i64>| {
            model
                .outputs
                .iter()
                .map(|output| values[output.vars[0].index()])
                .collect()
        };
        found.iter().map(outputs).collect()
    }

    /// Whether some variable rises through the list, with the same true of each part in which it
    /// has one value.
    fn is_labelling_order(solutions: &[Vec<i64>]) -> bool {
        let [first, .., last] = solutions else {
            return true;
        };
        (0..first.len()).any(|var| {
            first[var] < last[var]
                && solutions.is_sorted_by_key(|solution| solution[var])
                && solutions
                    .chunk_by(|a, b| a[var] == b[var])
                    .all(is_labelling_order)
        })
    }

    const PAIR: &str = "var {1, 3, 5}: x :: output_var; var {2, 4}: y :: output_var;";

    #[test]
    fn only_indomain_keeps_to_its_variable() {
        let listed = |choice| {
            solutions(&format!(
                "{PAIR} solve :: int_search([x, y], smallest, {choice}) satisfy;"
            ))
        };
        assert_eq!(
            listed("indomain"),
            [[1, 2], [1, 4], [3, 2], [3, 4], [5, 2], [5, 4]]
        );
        assert_eq!(
            listed("indomain_min"),
            [[1, 2], [1, 4], [3, 2], [5, 2], [3, 4], [5, 4]]
        );
    }

    #[test]
    fn a_better_solution_does_not_change_the_variable() {
        let text = format!(
            "{PAIR} var 0..99: gain; constraint int_lin_eq([10, 1, -1], [x, y, gain], 0);
            solve :: int_search([y, x], smallest, indomain) maximize gain;"
        );
        assert_eq!(
            solutions(&text),
            [[1, 2], [1, 4], [3, 2], [3, 4], [5, 2], [5, 4]]
        );
    }

    #[test]
    fn each_branch_of_an_earlier_phase_chooses_anew() {
        let text = "var 0..1: a :: output_var; var 0..3: x :: output_var; var 1..2: y :: output_var;
            constraint int_lin_le([2, -1], [a, x], 0); constraint int_lin_le([-2, 1], [a, x], 1);
            solve :: seq_search([int_search([a], input_order, indomain_min), int_search([x, y], smallest, indomain)])
            satisfy;";
        let x_first = [[0, 0, 1], [0, 0, 2], [0, 1, 1], [0, 1, 2]];
        let y_first = [[1, 2, 1], [1, 3, 1], [1, 2, 2], [1, 3, 2]];
        assert_eq!(solutions(text), [x_first, y_first].concat());
    }

    /// Disequalities prune late, so the search meets many conflicts.
    fn random_constraints(rng: &mut fastrand::Rng, names: &[&str]) -> String {
        let mut text = String::new();
        for name in names {
            text += &format!(
                "var {}..{}: {name} :: output_var;",
                rng.i64(0..2),
                rng.i64(3..5)
            );
        }
        for _ in 0..rng.usize(15..45) {
            let mut shuffled = names.to_vec();
            rng.shuffle(&mut shuffled);
            let vars = shuffled[..3].join(", ");
            text += &format!(
                "constraint int_lin_ne([1, -1, {}], [{vars}], {});",
                rng.i64(-1..2),
                rng.i64(-2..3)
            );
        }
        text
    }

    #[test]
    fn the_order_survives_learning() {
        for_seeds(300, |rng| {
            let names = ["a", "b", "c", "d", "e", "f"];
            let vars = names.join(", ");
            let mut model = random_constraints(rng, &names);
            model += &format!(
                "var int: gain; constraint int_lin_eq([9, 7, 5, 3, 2, 1, -1], [{vars}, gain], 0);"
            );
            let var_choice = rng
                .choice([
                    "smallest",
                    "largest",
                    "anti_first_fail",
                    "dom_w_deg",
                    "random",
                ])
                .unwrap();
            let search = format!("solve :: int_search([{vars}], {var_choice}, indomain)");
            let listed = solutions(&format!("{model} {search} satisfy;"));
            assert!(is_labelling_order(&listed), "{model} {search}");
            assert_eq!(
                listed.len(),
                solutions(&format!("{model} solve satisfy;")).len()
            );
            assert!(
                is_labelling_order(&solutions(&format!("{model} {search} maximize gain;"))),
                "{model} {search}"
            );
        });
    }
}
