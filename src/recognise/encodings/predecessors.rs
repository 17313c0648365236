//! A model's one circuit may be over predecessors, which shows in its times: they fall along it. The
//! methods expect a vehicle to wait after it arrives, and to return last, so they get the successors.

use super::Encoding;
use crate::model::{Circuit, Constraint, IntSet, Model};
use crate::presolve::Usage;
use crate::recognise::encoded::{Encoded, Written};
use crate::recognise::reading::probe::Probe;
use crate::recognise::reading::slots::{Slots, Successors};
use crate::recognise::reading::steps::{Array, Direction, Reach, Reader, Sample, find_arrays};

pub struct Predecessors;

impl Encoding for Predecessors {
    fn add_circuits(&self, model: &mut Model, usage: &Usage) -> Vec<Encoded> {
        let Some(backward) = only_circuit(model).filter(|own| runs_backward(model, usage, own))
        else {
            return Vec::new();
        };
        let (first, n) = (backward.first, backward.succ.len());
        let mut heads = vec![Vec::new(); n];
        for (head, &predecessor) in (first..).zip(&backward.succ) {
            for tail in model.domain(predecessor).values() {
                heads[(tail - first) as usize].push(head);
            }
        }
        let successor = |heads: Vec<i64>| model.add_auxiliary(IntSet::from_values(heads));
        let circuit = Circuit {
            succ: heads.into_iter().map(successor).collect(),
            ..backward
        };
        model.constraints.push(Constraint::Circuit(circuit.clone()));
        model.constraints.push(Constraint::Inverse {
            forward: (circuit.succ.clone(), first),
            backward: (backward.succ.clone(), first),
        });
        vec![Encoded {
            written: Written::new("predecessors", &backward.succ),
            circuit,
            fleet: None,
            read: Vec::new(),
            replaced: Vec::new(),
            ties: Vec::new(),
        }]
    }
}

/// `None` if a predicate or an `inverse` says more of it.
fn only_circuit(model: &Model) -> Option<Circuit> {
    let mut only = None;
    for constraint in &model.constraints {
        match constraint {
            Constraint::Circuit(circuit) if only.is_none() => only = Some(circuit),
            Constraint::ArcSum(_) | Constraint::Inverse { .. } => return None,
            _ if constraint.circuit().is_some() => return None,
            _ => {}
        }
    }
    only.cloned()
}

/// Whether some array falls as a time does, or ends where a vehicle would start, and none rises.
fn runs_backward(model: &Model, usage: &Usage, circuit: &Circuit) -> bool {
    let slots = Successors {
        model,
        circuit,
        predecessors: None,
    };
    let mut reader = Reader::new(Probe::new(model, usage, slots.all_choosers(), &[]));
    let sample = Sample::small(&slots);
    let arrays = find_arrays(&mut reader, &sample, 1);
    let trends: Vec<Trend> = arrays
        .iter()
        .map(|array| trend(&mut reader, &sample, array))
        .collect();
    let falls = |own: &Trend| (own.balance < 0 && own.varies_both_ways) || own.ends_in_constants;
    trends.iter().any(falls) && trends.iter().all(|own| own.balance <= 0)
}

struct Trend {
    /// The legs on which it rises, less those on which it falls.
    balance: i64,
    /// How far it falls depends on both ends of a leg, which it does not for a load.
    varies_both_ways: bool,
    /// Several nodes have a constant that the arcs into them hand on, and none out of them.
    ends_in_constants: bool,
}

fn trend(reader: &mut Reader, sample: &Sample, array: &Array) -> Trend {
    let (mut balance, mut reach) = (0, Reach::default());
    let mut falls = [0, 1].map(|_| vec![None; array.len()]);
    let mut varies = [false; 2];
    // By side and site: a leg there links the value at its head.
    let mut is_felt = [0, 1].map(|_| vec![false; array.len()]);
    for taken in &sample.legs {
        let (Some(from), Some(to)) = (array[taken.leg.from], array[taken.leg.to]) else {
            continue;
        };
        reader.pretend(&taken.assumption);
        is_felt[0][taken.leg.from] |= reader.links.iter().any(|link| link.to == to);
        is_felt[1][taken.leg.to] |= reader.links.iter().any(|link| link.from == to);
        let mut distance = |direction: Direction| {
            reader.explore(&mut reach, from, direction, Some(to), |_| false);
            reach
                .place_of(to)
                .map(|place| reach.found[place].distance)
                .filter(|&own| own > 0)
        };
        balance += i64::from(distance(Direction::Up).is_some());
        if let Some(fall) = distance(Direction::Down) {
            balance -= 1;
            for (side, site) in [taken.leg.from, taken.leg.to].into_iter().enumerate() {
                varies[side] |= *falls[side][site].get_or_insert(fall) != fall;
            }
        }
    }
    let is_constant = |&site: &usize| {
        array[site].is_some_and(|var| reader.probe.model.fixed_value(var).is_some())
    };
    let constants: Vec<usize> = (0..array.len()).filter(is_constant).collect();
    Trend {
        ends_in_constants: constants.len() > 1
            && constants
                .iter()
                .all(|&site| is_felt[1][site] && !is_felt[0][site]),
        balance,
        varies_both_ways: varies == [true; 2],
    }
}
