//! Reads the costs of a circuit from lists of tails, heads and values.

use super::arguments::Scope;
use super::syntax::Expr;
use crate::graph::{ArcEnds, ArcValues};
use crate::model::Circuit;

/// A matrix is quicker to read than lists. It is used if it is small, or not mostly empty.
const SMALL_MATRIX: usize = 1_000_000;
const MAX_CELLS_PER_ARC: usize = 8;

/// The arcs that are not listed have the value zero.
pub fn read(scope: &Scope, circuit: &Circuit, lists: [&Expr; 3]) -> Result<ArcValues, String> {
    let [tails, heads, values] = lists;
    let (tails, heads) = (nodes(scope, circuit, tails)?, nodes(scope, circuit, heads)?);
    let values = scope.ints(values)?;
    if tails.len() != values.len() || heads.len() != values.len() {
        return Err("the arrays differ in length".into());
    }
    let ends = std::iter::zip(tails, heads).map(|(tail, head)| ArcEnds::new(tail, head));
    let mut arcs = Vec::from_iter(ends.zip(values.iter().copied()));
    arcs.sort_unstable();
    if arcs.windows(2).any(|pair| pair[0].0 == pair[1].0) {
        return Err("an arc is listed twice".into());
    }
    let n = circuit.succ.len();
    if n * n > SMALL_MATRIX.max(MAX_CELLS_PER_ARC * arcs.len()) {
        return Ok(ArcValues::sparse(n, arcs));
    }
    Ok(ArcValues::filled(n, |cells| {
        for (ArcEnds { tail, head }, value) in arcs {
            cells[tail * n + head] = value;
        }
    }))
}

fn nodes(scope: &Scope, circuit: &Circuit, list: &Expr) -> Result<Vec<usize>, String> {
    let node = |&number: &i64| {
        usize::try_from(i128::from(number) - i128::from(circuit.first))
            .ok()
            .filter(|&node| node < circuit.succ.len())
            .ok_or_else(|| format!("{number} is not one of the nodes"))
    };
    scope.ints(list)?.iter().map(node).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Constraint;

    /// The costs of a circuit over `n` nodes, which are numbered from 5.
    fn costs(n: usize, lists: &str) -> Result<ArcValues, String> {
        let text = format!(
            "array[1..{n}] of var 5..{}: succ; \
             constraint wcircuit_sparse_subcircuit(succ, 5, {lists}, 0); solve satisfy;",
            n + 4
        );
        let parsed = crate::flatzinc::read(text.as_bytes()).map_err(|fault| fault.message)?;
        match parsed.model.constraints.last() {
            Some(Constraint::WeightedCircuit { costs, .. }) => Ok(costs.clone()),
            _ => panic!("it is a weighted circuit"),
        }
    }

    #[test]
    fn small_and_large_graphs_get_the_listed_values() {
        for n in [3, 1_001] {
            let costs = costs(n, "[7, 5], [5, 6], [-4, 9]").unwrap();
            assert_eq!([costs.at(2, 0), costs.at(0, 1), costs.at(1, 0)], [-4, 9, 0]);
        }
    }

    #[test]
    fn a_wrong_list_is_refused() {
        for (lists, cause) in [
            ("[5, 5], [6, 6], [1, 2]", "an arc is listed twice"),
            ("[5], [8], [1]", "8 is not one of the nodes"),
            ("[5], [6], [1, 2]", "the arrays differ in length"),
        ] {
            assert!(costs(3, lists).unwrap_err().ends_with(cause));
        }
    }
}
