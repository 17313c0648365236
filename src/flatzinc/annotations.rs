//! The meaning of search and propagation annotations.

use super::arguments::{Scope, Value};
use super::syntax::Expr;
use crate::floats::Floats;
use crate::model::{Branching, Consistency, Phase, Reconstruct, Restarts, ValueChoice, VarChoice};

pub fn consistency(annotations: &[Expr]) -> Consistency {
    let named = annotations.iter().find_map(|annotation| match annotation {
        Expr::Name(name) => match name.as_ref() {
            "domain" | "domain_propagation" => Some(Consistency::Domain),
            "bounds" | "bounds_propagation" => Some(Consistency::Bounds),
            "value_propagation" => Some(Consistency::Value),
            _ => None,
        },
        _ => None,
    });
    named.unwrap_or_default()
}

/// Stores the solve item's annotations in the model, and returns each unknown name once.
pub fn read_search(
    scope: &mut Scope,
    floats: Option<&Floats>,
    annotations: &[Expr],
) -> Result<Vec<String>, String> {
    let mut reader = Reader {
        scope,
        floats,
        unknown: Vec::new(),
    };
    annotations
        .iter()
        .try_for_each(|annotation| reader.read(annotation))?;
    Ok(reader.unknown)
}

struct Reader<'s, 'a> {
    scope: &'s mut Scope<'a>,
    floats: Option<&'s Floats>,
    unknown: Vec<String>,
}

fn parts<'e, 'a>(expr: &'e Expr<'a>) -> (&'e str, &'e [Expr<'a>]) {
    match expr {
        Expr::Name(name) => (name, &[]),
        Expr::Call(name, arguments) => (name, arguments),
        _ => ("(a value)", &[]),
    }
}

/// Cuts `members` into ascending lists of the given sizes, if they use it up exactly.
fn split_members(mut members: &[i64], sizes: &[i64]) -> Option<Vec<Vec<i64>>> {
    let mut sets = Vec::new();
    for &size in sizes {
        let own = members.split_off(..usize::try_from(size).ok()?)?;
        sets.push(own.is_sorted_by(|a, b| a < b).then(|| own.to_vec())?);
    }
    members.is_empty().then_some(sets)
}

impl Reader<'_, '_> {
    fn ignore(&mut self, name: &str) {
        if !self.unknown.iter().any(|known| known == name) {
            self.unknown.push(name.to_string());
        }
    }

    fn check_strategy(&mut self, strategy: &Expr) {
        if !strategy.is_name("complete") {
            self.ignore(parts(strategy).0);
        }
    }

    fn read(&mut self, annotation: &Expr) -> Result<(), String> {
        if let Some(restarts) = self.restarts(annotation)? {
            self.scope.model.annotations.restarts = Some(restarts);
            return Ok(());
        }
        match parts(annotation) {
            ("seq_search" | "warm_start_array", [Expr::Array(items)]) => {
                items.iter().try_for_each(|item| self.read(item))?
            }
            ("seq_search" | "warm_start_array", [Expr::Ints(_)]) => {}
            (
                "empty_annotation"
                | "constraint_name"
                | "expression_name"
                | "mzn_constraint_name"
                | "mzn_expression_name"
                | "mzn_path",
                _,
            ) => {}
            ("int_search" | "bool_search", [vars, var_choice, value_choice, strategy @ ..]) => {
                let phase = Phase::Vars {
                    vars: self.scope.vars(vars)?,
                    var_choice: self.var_choice(parts(var_choice).0),
                    value_choice: self.value_choice(parts(value_choice).0),
                };
                strategy.iter().for_each(|name| self.check_strategy(name));
                self.scope.model.annotations.phases.push(phase);
            }
            ("float_search", [vars, _precision, var_choice, value_choice, strategy @ ..]) => {
                self.float_search(vars, parts(var_choice).0, parts(value_choice).0)?;
                strategy.iter().for_each(|name| self.check_strategy(name));
            }
            // These only give hints, and the integers decide the floats.
            ("warm_start" | "relax_and_reconstruct", [vars, ..])
                if self.scope.value(vars)?.has_floats() => {}
            (
                "wcircuit_set_search",
                [flags, members, sizes, var_choice, value_choice, strategy],
            ) => {
                let flags = self.scope.bool_vars(flags)?;
                let members = split_members(&self.scope.ints(members)?, &self.scope.ints(sizes)?)
                    .filter(|sets| sets.iter().map(Vec::len).sum::<usize>() == flags.len())
                    .ok_or("wcircuit_set_search needs a flag for each member, and the members of each set ascending")?;
                let var_choice = self.var_choice(parts(var_choice).0);
                let value_choice = self.value_choice(parts(value_choice).0);
                self.check_strategy(strategy);
                self.scope.model.annotations.phases.push(Phase::Sets {
                    flags,
                    members,
                    var_choice,
                    value_choice,
                });
            }
            ("circuit_search", [succ, branching]) => {
                let name = parts(branching).0;
                let known = clap::ValueEnum::from_str(
                    &name.trim_start_matches("arc_").replace('_', "-"),
                    false,
                );
                let branching = known.unwrap_or_else(|_| {
                    self.ignore(name);
                    Branching::Auto
                });
                let succ = self.scope.vars(succ)?;
                self.scope
                    .model
                    .annotations
                    .phases
                    .push(Phase::Circuit { succ, branching });
            }
            ("warm_start", [vars, values]) => {
                let hints = self
                    .scope
                    .vars(vars)?
                    .into_iter()
                    .zip(self.scope.ints(values)?.to_vec());
                self.scope.model.annotations.warm_start.extend(hints);
            }
            ("relax_and_reconstruct", [vars, percent, start @ ..]) => {
                let (vars, percent) = (
                    self.scope.vars(vars)?,
                    self.scope.int(percent)?.clamp(0, 100) as u32,
                );
                if let [values] = start {
                    let hints = vars.iter().copied().zip(self.scope.ints(values)?.to_vec());
                    self.scope.model.annotations.warm_start.extend(hints);
                }
                self.scope.model.annotations.reconstruct = Some(Reconstruct { vars, percent });
            }
            (name, _) => self.ignore(name),
        }
        Ok(())
    }

    /// Halves the domains of the twins, because trying one grid point after another would not end.
    fn float_search(
        &mut self,
        vars: &Expr,
        var_choice: &str,
        value_choice: &str,
    ) -> Result<(), String> {
        let twin = |value: &Value| match value {
            Value::FloatVar(var) => self.floats?.twin(*var),
            _ => None,
        };
        let vars = match self.scope.value(vars)? {
            Value::Array(values) => values.iter().filter_map(twin).collect(),
            single => Vec::from_iter(twin(&single)),
        };
        let phase = Phase::Vars {
            vars,
            var_choice: self.var_choice(var_choice),
            value_choice: match self.value_choice(value_choice) {
                ValueChoice::Max | ValueChoice::ReverseSplit | ValueChoice::ExcludeMin => {
                    ValueChoice::ReverseSplit
                }
                _ => ValueChoice::Split,
            },
        };
        self.scope.model.annotations.phases.push(phase);
        Ok(())
    }

    fn restarts(&self, annotation: &Expr) -> Result<Option<Restarts>, String> {
        let failures = |expr| self.scope.int(expr).map(|value| value.max(1) as u64);
        Ok(Some(match parts(annotation) {
            ("restart_none", []) => Restarts::Never,
            ("restart_constant", [scale]) => Restarts::Constant(failures(scale)?),
            ("restart_linear", [scale]) => Restarts::Linear(failures(scale)?),
            ("restart_luby", [scale]) => Restarts::Luby(failures(scale)?),
            ("restart_geometric", [base, scale]) => Restarts::Geometric {
                base: self.scope.float(base)?,
                scale: failures(scale)?,
            },
            _ => return Ok(None),
        }))
    }

    fn var_choice(&mut self, name: &str) -> VarChoice {
        match name {
            "input_order" => VarChoice::InputOrder,
            "first_fail" => VarChoice::FirstFail,
            "anti_first_fail" => VarChoice::AntiFirstFail,
            "smallest" => VarChoice::Smallest,
            "largest" => VarChoice::Largest,
            "occurrence" => VarChoice::Occurrence,
            "most_constrained" => VarChoice::MostConstrained,
            "max_regret" => VarChoice::MaxRegret,
            "dom_w_deg" => VarChoice::DomWDeg,
            "impact" => VarChoice::Impact,
            "random" | "random_order" => VarChoice::Random,
            _ => {
                self.ignore(name);
                VarChoice::InputOrder
            }
        }
    }

    fn value_choice(&mut self, name: &str) -> ValueChoice {
        match name {
            "indomain" => ValueChoice::Ascending,
            "indomain_min" => ValueChoice::Min,
            "indomain_max" => ValueChoice::Max,
            "indomain_middle" => ValueChoice::Middle,
            "indomain_median" => ValueChoice::Median,
            "indomain_random" => ValueChoice::Random,
            "indomain_split" => ValueChoice::Split,
            "indomain_reverse_split" => ValueChoice::ReverseSplit,
            "indomain_split_random" => ValueChoice::SplitRandom,
            "indomain_interval" => ValueChoice::Interval,
            "outdomain_min" => ValueChoice::ExcludeMin,
            "outdomain_max" => ValueChoice::ExcludeMax,
            "outdomain_median" => ValueChoice::ExcludeMedian,
            "outdomain_random" => ValueChoice::ExcludeRandom,
            _ => {
                self.ignore(name);
                ValueChoice::Min
            }
        }
    }
}
