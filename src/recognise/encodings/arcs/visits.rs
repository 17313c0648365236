//! The 0/1 variables that say whether a vehicle visits a customer, as slots. Demands and prizes are
//! often added up over those.

use hashbrown::HashSet;

use super::network::Network;
use crate::model::{Condition, Constraint, Literal, Model, Relation, VarId};
use crate::presolve::Usage;
use crate::recognise::reading::probe::Assumption;
use crate::recognise::reading::slots::{Choice, Meaning, Slots};

struct Visit {
    literal: Literal,
    place: usize,
    layer: usize,
}

pub struct Visits {
    all: Vec<Visit>,
    places: usize,
    layers: usize,
}

impl Visits {
    /// Those that the vertices have, and the flags that test all arcs on one side of a vertex.
    pub fn of(model: &Model, usage: &Usage, network: &Network) -> Self {
        let places = network.depot() + 1;
        let mut sides = vec![[Vec::new(), Vec::new()]; network.layers * places];
        let mut has_loop = vec![false; places];
        for arc in &network.arcs {
            sides[arc.layer * places + arc.tail][0].push(arc.bit);
            sides[arc.layer * places + arc.head][1].push(arc.bit);
            has_loop[arc.tail] |= arc.tail == arc.head;
        }
        let (mut all, mut seen) = (Vec::new(), HashSet::new());
        for (site, sides) in sides.iter().enumerate() {
            let (layer, place) = (site / places, site % places);
            let stated = network
                .visits
                .get(&(layer, place))
                .map(|&var| Literal::positive(var));
            let tests = sides.iter().flat_map(|side| {
                let constraints = side.iter().take(1).flat_map(|&bit| usage.of_var(bit));
                constraints.filter_map(|index| any_is_set(model, &model.constraints[index], side))
            });
            for literal in stated.into_iter().chain(tests) {
                let is_bit = model.domain(literal.var).bounds() == Some((0, 1));
                if place != network.depot()
                    && !has_loop[place]
                    && is_bit
                    && seen.insert(literal.var)
                {
                    all.push(Visit {
                        literal,
                        place,
                        layer,
                    });
                }
            }
        }
        let layers = network.layers;
        Self {
            all,
            places,
            layers,
        }
    }
}

/// The literal that is true exactly if one of the bits is 1, of which no two can be.
fn any_is_set(model: &Model, constraint: &Constraint, bits: &[VarId]) -> Option<Literal> {
    let Condition::Iff(flag) = constraint.condition()? else {
        return None;
    };
    let (terms, relation, rhs) = match constraint {
        Constraint::Clause { literals, .. } if literals.iter().all(|own| own.positive) => (
            literals.iter().map(|own| (-1, own.var)).collect(),
            Relation::Le,
            -1,
        ),
        Constraint::Linear(linear) => (linear.terms.clone(), linear.relation, linear.rhs),
        _ => return None,
    };
    let (mut open, fixed): (Vec<(i64, VarId)>, Vec<_>) = terms
        .iter()
        .partition(|term| model.fixed_value(term.1).is_none());
    open.sort_by_key(|term| term.1);
    let weight = open.first()?.0;
    open.iter()
        .copied()
        .eq(bits.iter().map(|&bit| (weight, bit)))
        .then_some(())?;
    let constant = model.least_sum(&fixed);
    let holds = |sum: i128| relation.holds(sum, rhs);
    match [constant, constant + i128::from(weight)].map(holds) {
        [false, true] => Some(flag),
        [true, false] => Some(!flag),
        _ => None,
    }
}

impl Slots for Visits {
    fn len(&self) -> usize {
        self.all.len()
    }

    fn places(&self) -> usize {
        self.places
    }

    fn layers(&self) -> usize {
        self.layers
    }

    fn choosers(&self, slot: usize) -> Vec<VarId> {
        vec![self.all[slot].literal.var]
    }

    fn list(&self, slot: usize, _most: usize, choices: &mut Vec<Choice>) {
        let Visit {
            literal,
            place,
            layer,
        } = self.all[slot];
        let choice = |(holds, meaning): (bool, Meaning)| Choice {
            assumption: Assumption::of(literal.var, (holds == literal.positive).into()),
            meaning,
        };
        choices.clear();
        choices.extend(
            [
                (false, Meaning::Unused),
                (true, Meaning::Visit { place, layer }),
            ]
            .map(choice),
        );
    }
}
