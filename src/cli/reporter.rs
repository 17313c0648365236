//! Turns the events of the search into output: solutions, the verdict, statistics, and the account that `-v` gives.

use std::io::{IsTerminal, Write};
use std::process::ExitCode;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Result, bail};

use super::flags::Flags;
use super::say;
use crate::flatzinc::output;
use crate::model::{MAX_VALUE, Model};
use crate::presolve::may_overflow;
use crate::search::{Ending, Event, Statistics};

const PROGRESS_INTERVAL: Duration = Duration::from_millis(200);
const BOUND_NOTE_INTERVAL: Duration = Duration::from_millis(500);

pub struct Reporter {
    flags: Arc<Flags>,
    started: Instant,
    /// With the time that it took to read.
    model: Option<(Arc<Model>, Duration)>,
    best: Option<Vec<i64>>,
    solutions: u64,
    bound: Option<i64>,
    workers: Vec<Statistics>,
    ending: Option<Ending>,
    write_error: Option<std::io::Error>,
    /// When the progress line, and the last note on the bound, were written.
    progress_at: Option<Duration>,
    bound_noted_at: Duration,
    is_finished: bool,
}

impl Reporter {
    pub fn new(flags: Arc<Flags>, started: Instant) -> Self {
        Self {
            flags,
            started,
            model: None,
            best: None,
            solutions: 0,
            bound: None,
            workers: Vec::new(),
            ending: None,
            write_error: None,
            progress_at: None,
            bound_noted_at: Duration::ZERO,
            is_finished: false,
        }
    }

    pub fn start(&mut self, model: Arc<Model>) {
        self.note(&format!("read {} variables and {} constraints", model.variables.len(), model.constraints.len()));
        self.model = Some((model, self.started.elapsed()));
    }

    fn objective(&self) -> Option<i64> {
        Some(self.best.as_ref()?[self.model.as_ref()?.0.objective?.var.index()])
    }

    /// Whether each solution is printed as it comes, rather than the best at the end.
    fn streams(&self) -> bool {
        self.flags.all
            || self.flags.intermediate
            || self.flags.count.is_some()
            || self.model.as_ref().is_some_and(|(model, _)| model.objective.is_none())
    }

    /// Says whether the run should now end.
    pub fn hear(&mut self, event: Event) -> bool {
        match event {
            _ if self.is_finished => {}
            Event::Solution(values) => {
                (self.best, self.solutions) = (Some(values.to_vec()), self.solutions + 1);
                if let Some(objective) = self.objective() {
                    self.note(&format!("solution {objective}"));
                }
                if self.streams() {
                    self.print_solution();
                }
            }
            Event::Bound(bound) => {
                self.bound = Some(bound);
                if self.started.elapsed() >= self.bound_noted_at + BOUND_NOTE_INTERVAL {
                    self.bound_noted_at = self.started.elapsed();
                    self.note(&self.standing());
                }
            }
            Event::Statistics(worker, statistics) => {
                self.workers.resize_with(self.workers.len().max(worker + 1), Statistics::default);
                self.workers[worker] = statistics;
            }
            Event::Root(_) => {}
            Event::Note(text) => self.note(&text),
            Event::End(ending) => self.ending = self.ending.take().or(Some(ending)),
        }
        self.ending.is_some() || self.write_error.is_some()
    }

    fn standing(&self) -> String {
        let shown = |value: Option<i64>| value.map_or("none".into(), |value| value.to_string());
        let gap = self.objective().zip(self.bound).map(|(best, bound)| {
            format!(", gap {:.2}%", 100.0 * best.abs_diff(bound) as f64 / (best as f64).abs().max(1.0))
        });
        format!("best {}, bound {}{}", shown(self.objective()), shown(self.bound), gap.unwrap_or_default())
    }

    /// Keeps a progress line on a terminal.
    pub fn tick(&mut self) {
        let now = self.started.elapsed();
        if now >= self.progress_at.unwrap_or_default() + PROGRESS_INTERVAL
            && self.bound.is_some()
            && std::io::stderr().is_terminal()
        {
            self.progress_at = Some(now);
            let nodes: u64 = self.workers.iter().map(|worker| worker.nodes).sum();
            let _ =
                write!(std::io::stderr(), "\r\x1b[K{:6.1} s  {}, {nodes} nodes", now.as_secs_f64(), self.standing());
        }
    }

    fn clear_progress(&mut self) {
        if self.progress_at.take().is_some() {
            let _ = write!(std::io::stderr(), "\r\x1b[K");
        }
    }

    fn note(&mut self, text: &str) {
        if self.flags.verbose {
            self.clear_progress();
            say(&format!("% {:7.2} s  {text}", self.started.elapsed().as_secs_f64()));
        }
    }

    fn print(&mut self, text: &str) {
        self.clear_progress();
        let mut stdout = std::io::stdout().lock();
        if self.write_error.is_none() {
            self.write_error = stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()).err();
        }
    }

    fn print_solution(&mut self) {
        if let Some(((model, _), values)) = self.model.as_ref().zip(self.best.as_ref()) {
            self.print(&output::solution(model, values));
        }
    }

    /// The line that closes the output, and a warning if the limit of 64 bits stands between the search and the truth.
    fn verdict(&self) -> (&'static str, Option<&'static str>) {
        let (Some(Ending::Complete), Some((model, _))) = (&self.ending, &self.model) else {
            return (if self.best.is_some() { "" } else { output::UNKNOWN }, None);
        };
        let is_at_limit = |values: &Vec<i64>| {
            let is_open = |var, side: i64| {
                model.domain(var).contains(side * MAX_VALUE) && side * values[var.index()] > MAX_VALUE / 2
            };
            model.objective.is_some()
                && model.var_ids().any(|var: crate::model::VarId| is_open(var, 1) || is_open(var, -1))
        };
        let warning = "a variable without bounds may need more than 64 bits, so the search cannot be complete";
        match &self.best {
            _ if self.objective().is_some_and(|objective| {
                objective == if model.objective.is_some_and(|own| own.maximize) { MAX_VALUE } else { -MAX_VALUE }
            }) =>
            {
                (output::UNBOUNDED, None)
            }
            None if may_overflow(model) => (output::UNKNOWN, Some(warning)),
            None => (output::UNSATISFIABLE, None),
            Some(values) if is_at_limit(values) => ("", Some(warning)),
            Some(_) => (
                output::COMPLETE,
                may_overflow(model).then_some("solutions that need more than 64 bits were not considered"),
            ),
        }
    }

    fn statistics(&self, is_proved: bool) -> String {
        let total = |count: fn(&Statistics) -> u64| self.workers.iter().map(count).sum::<u64>().to_string();
        let first = self.workers.first().cloned().unwrap_or_default();
        let reading = self.model.as_ref().map_or(self.started.elapsed(), |model| model.1);
        let mut entries = vec![
            ("nodes", total(|worker| worker.nodes)),
            ("failures", total(|worker| worker.failures)),
            ("restarts", total(|worker| worker.restarts)),
            ("variables", first.variables.to_string()),
            ("propagators", first.propagators.to_string()),
            ("propagations", total(|worker| worker.propagations)),
            ("peakDepth", self.workers.iter().map(|worker| worker.peak_depth).max().unwrap_or(0).to_string()),
            ("nogoods", total(|worker| worker.nogoods)),
            ("nSolutions", self.solutions.to_string()),
            ("initTime", format!("{:.4}", reading.as_secs_f64())),
            ("solveTime", format!("{:.4}", self.started.elapsed().saturating_sub(reading).as_secs_f64())),
        ];
        let bound = if is_proved { self.objective() } else { self.bound };
        let root_bound = first.root_bound.filter(|_| first.nodes > 0).or(bound);
        let optional = [("objective", self.objective()), ("objectiveBound", bound), ("rootBound", root_bound)];
        entries.extend(optional.into_iter().filter_map(|(name, value)| Some((name, value?.to_string()))));
        output::statistics(&entries)
    }

    pub fn finish(&mut self) -> Result<ExitCode> {
        self.is_finished = true;
        self.clear_progress();
        if !self.streams() {
            self.print_solution();
        }
        if let Some(Ending::Rejected(violated)) = &self.ending {
            bail!(
                "internal error: a solution violated {violated}, and was not printed; please report this with the model"
            );
        }
        let (verdict, warning) = self.verdict();
        warning.iter().for_each(|warning| say(&format!("wcircuit: warning: {warning}")));
        let mut parts = self.workers.first().map(|worker| worker.parts.clone()).unwrap_or_default();
        parts.sort_by_key(|part| std::cmp::Reverse(part.time));
        for part in parts.iter().take(8) {
            self.note(&format!(
                "{:>7.3} s in {}: {} runs, {} results, {} failures",
                part.time.as_secs_f64(),
                part.name,
                part.runs,
                part.prunings,
                part.failures
            ));
        }
        self.note(&if self.ending == Some(Ending::Complete) {
            "search complete".to_string()
        } else {
            format!("stopped with {}", self.standing())
        });
        self.print(verdict);
        if self.flags.statistics {
            self.print(&self.statistics(verdict == output::COMPLETE));
        }
        match self.write_error.take() {
            // Whoever closed the pipe has all that they wanted.
            Some(error) if error.kind() != std::io::ErrorKind::BrokenPipe => bail!("cannot write the output: {error}"),
            _ => Ok(ExitCode::SUCCESS),
        }
    }
}
