//! The ways to pick the next decision.

mod annotated;
mod completion;
mod labelling;
mod sets;

use crate::circuit::{ArcBrancher, PostedCircuit};
use crate::engine::{Atom, Conflict, Engine, Op};
use crate::model::{Branching, Phase, ValueChoice, VarChoice};
use crate::post::Posted;
use crate::recognise::Recognised;
use annotated::VarPhase;
pub use completion::Completion;
use sets::SetPhase;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// The model's annotations.
    Annotated,
    /// The arcs of the circuits.
    Arcs,
    /// Each circuit from its depot on, to the nearest node next.
    Path,
    /// The atoms that have been in recent conflicts, towards the best solution.
    Activity,
    /// The better half of the objective's values.
    Objective,
}

enum Stage {
    Vars(VarPhase),
    Arcs(ArcBrancher),
    Sets(SetPhase),
}

pub struct Branchers {
    annotated: Vec<Stage>,
    arcs: Vec<ArcBrancher>,
    completion: Completion,
    random: fastrand::Rng,
}

impl Branchers {
    pub fn new(
        engine: &mut Engine,
        recognised: &Recognised,
        posted: &mut Posted,
        circuits: &[PostedCircuit],
        branching: Branching,
        completion: Completion,
        seed: u64,
    ) -> Result<Self, Conflict> {
        let (model, mut annotated) = (&recognised.model, Vec::new());
        for phase in &model.annotations.phases {
            let (vars, var_choice, value_choice) = match phase {
                Phase::Vars {
                    vars,
                    var_choice,
                    value_choice,
                } => (vars, *var_choice, *value_choice),
                Phase::Circuit { succ, branching } => {
                    if let Some(circuit) = recognised
                        .circuits
                        .iter()
                        .position(|circuit| circuit.variables.circuit.succ == *succ)
                    {
                        annotated.push(Stage::Arcs(circuits[circuit].brancher(*branching)));
                        continue;
                    }
                    (succ, VarChoice::FirstFail, ValueChoice::Min)
                }
                Phase::Sets {
                    flags,
                    members,
                    var_choice,
                    value_choice,
                } => {
                    let degrees: Vec<usize> = flags
                        .iter()
                        .map(|&flag| recognised.usage.of_var(flag).len())
                        .collect();
                    let flags = posted.vars(engine, flags)?;
                    let choices = (*var_choice, *value_choice);
                    annotated.push(Stage::Sets(SetPhase::new(
                        &flags,
                        &degrees,
                        members,
                        choices,
                        &mut engine.state,
                    )));
                    continue;
                }
            };
            let degrees = vars
                .iter()
                .map(|&var| recognised.usage.of_var(var).len())
                .collect();
            let vars = posted.vars(engine, vars)?;
            annotated.push(Stage::Vars(VarPhase::new(
                vars,
                degrees,
                var_choice,
                value_choice,
                &mut engine.state,
            )));
        }
        let mut guided_first: Vec<&PostedCircuit> = circuits.iter().collect();
        guided_first.sort_by_key(|circuit| !circuit.has_leader());
        let arcs = guided_first
            .into_iter()
            .map(|circuit| circuit.brancher(branching))
            .collect();
        Ok(Self {
            annotated,
            arcs,
            completion,
            random: fastrand::Rng::with_seed(seed),
        })
    }

    /// `None` once every variable is fixed. `incumbent` is the solution to lean towards.
    pub fn choose(
        &mut self,
        engine: &mut Engine,
        style: Style,
        incumbent: Option<&[i64]>,
    ) -> Option<Atom> {
        let own = match style {
            Style::Annotated => None,
            Style::Arcs => self.choose_arc(engine),
            Style::Path => self
                .arcs
                .iter()
                .find_map(|brancher| brancher.extend_path(&mut engine.state, &mut self.random)),
            Style::Objective => self.completion.halve_objective(&engine.state),
            Style::Activity => engine
                .most_active()
                .map(|atom| lean(engine, atom, incumbent)),
        };
        own.or_else(|| self.follow_annotations(engine))
            .or_else(|| self.choose_arc(engine))
            .or_else(|| self.completion.choose(&mut engine.state))
    }

    /// Lets the annotations choose their variables anew, which is the point of a restart.
    pub fn forget_choices(&mut self) {
        for stage in &mut self.annotated {
            if let Stage::Vars(phase) = stage {
                phase.forget_choices();
            }
        }
    }

    fn choose_arc(&mut self, engine: &mut Engine) -> Option<Atom> {
        self.arcs
            .iter_mut()
            .find_map(|brancher| brancher.choose(&mut engine.state))
    }

    fn follow_annotations(&mut self, engine: &mut Engine) -> Option<Atom> {
        self.annotated.iter_mut().find_map(|stage| match stage {
            Stage::Vars(phase) => phase.choose(engine, &mut self.random),
            Stage::Arcs(brancher) => brancher.choose(&mut engine.state),
            Stage::Sets(phase) => phase.choose(engine, &mut self.random),
        })
    }
}

/// The atom or its negation, whichever the incumbent agrees with. Rather than remove one value, it
/// takes the incumbent's.
fn lean(engine: &Engine, atom: Atom, incumbent: Option<&[i64]>) -> Atom {
    let Some(&value) = incumbent.and_then(|values| values.get(atom.var.index())) else {
        return atom;
    };
    match atom.op {
        Op::Eq | Op::Ne if engine.state.contains(atom.var, value) => atom.var.is(value),
        Op::Eq | Op::Ne => atom,
        _ if atom.holds_for(value) => atom,
        _ => !atom,
    }
}
