//! Warnings for the flags that have no effect on this model.

use clap::ValueEnum;

use super::PostedCircuit;
use crate::circuit::attachment::Used;
use crate::circuit::branching::{Need, need_of};
use crate::circuit::{BOUNDS, Blame, CycleCheck, FILTERS, Rounds, Settings};
use crate::heuristics::HEURISTICS;
use crate::model::Branching;
use crate::relax::cuts::CUT_FAMILIES;
use crate::routing::{Choice, Method};

fn warning(flag: &str, value: &str, needs: &str) -> String {
    format!("--{flag} {value} has no effect on this model: it needs {needs}")
}

fn name_of(value: impl ValueEnum) -> String {
    value
        .to_possible_value()
        .map(|value| value.get_name().to_string())
        .unwrap_or_default()
}

/// The methods that a flag names, and that run on no circuit.
fn unused_methods<M: Method + ?Sized>(
    flag: &str,
    choice: &Choice,
    list: &[&M],
    is_used: impl Fn(&str) -> bool,
) -> Vec<String> {
    let unused = list
        .iter()
        .filter(|method| choice.names(method.name()) && !is_used(method.name()));
    unused
        .map(|method| warning(flag, method.name(), method.needs()))
        .collect()
}

/// What a branching needs, if none of the circuits has it.
pub fn unused_branching<'a>(
    branching: Branching,
    circuits: impl IntoIterator<Item = &'a PostedCircuit>,
) -> Option<String> {
    let need = need_of(branching)?;
    let has_it = |circuit: &PostedCircuit| match (need, &circuit.attached.leader) {
        (Need::Circuit, _) => true,
        (Need::Leader, leader) => leader.is_some(),
        (Need::Lp, leader) => leader
            .as_ref()
            .is_some_and(|leader| leader.borrow().can_branch()),
    };
    let needs = match need {
        Need::Circuit => "a circuit",
        Need::Leader => "a bound with a solution to branch on: lp, a tree or an assignment",
        Need::Lp => "the lp bound",
    };
    (!circuits.into_iter().any(has_it)).then(|| {
        format!(
            "{} has no effect on this model: it needs {needs}",
            name_of(branching)
        )
    })
}

pub fn unused_flags(settings: &Settings, circuits: &[PostedCircuit]) -> Vec<String> {
    let any =
        |test: &dyn Fn(&Used) -> bool| circuits.iter().any(|circuit| test(&circuit.attached.used));
    let mut warnings = [
        unused_methods("bound", &settings.bounds, BOUNDS, |name| {
            any(&|used| used.bounds.contains(&name))
        }),
        unused_methods("filter", &settings.filters, FILTERS, |name| {
            any(&|used| used.filters.contains(&name))
        }),
        unused_methods("cuts", &settings.cuts, CUT_FAMILIES, |name| {
            any(&|used| used.cuts.contains(&name))
        }),
        unused_methods("heuristics", &settings.heuristics, HEURISTICS, |name| {
            any(&|used| used.heuristics.contains(&name))
        }),
    ]
    .concat();
    warnings.extend(
        unused_branching(settings.branching, circuits).map(|text| format!("--branching {text}")),
    );
    if settings.rounds == Rounds::None && !any(&|used| used.filters_by_cost) {
        warnings.push(warning(
            "cost-filtering",
            "none",
            "the lp, a tree, an assignment or an n-path as a bound",
        ));
    }
    if settings.rounds == Rounds::Fixpoint && !any(&|used| used.repeats_filtering) {
        warnings.push(warning(
            "cost-filtering",
            "fixpoint",
            "a tree or an n-path as a bound",
        ));
    }
    if settings.blame != Blame::Auto && !any(&|used| used.explains_by_arcs) {
        warnings.push(warning(
            "cost-reasons",
            &name_of(settings.blame),
            "the lp, a 1-tree or an assignment as a bound",
        ));
    }
    let mut tours = circuits.iter().flat_map(|circuit| &circuit.vars.tours);
    if settings.cycle_check == CycleCheck::Scan && !tours.any(|tour| tour.is_whole) {
        warnings.push(warning(
            "cycle-check",
            "scan",
            "a circuit through all nodes",
        ));
    }
    warnings
}
