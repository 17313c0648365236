//! Turns the events of the search into output: solutions, the verdict, statistics and files.

mod finish;
mod objective;
mod statistics;

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::flags::Flags;
use super::input::Input;
use super::progress::Progress;
use super::{files, say};
use crate::draw::Account;
use crate::files::Routing;
use crate::flatzinc::output;
use crate::floats::Floats;
use crate::routing::RoutedCircuit;
use crate::search::{Ending, Event, Statistics};

/// The bound can rise thousands of times a second, which nobody could read.
const BOUND_NOTE_INTERVAL: Duration = Duration::from_millis(500);
/// A history keeps its latest value, and no two earlier ones that are closer than this share of the
/// time so far.
const HISTORY_GRAIN: u32 = 500;

pub struct Reporter {
    flags: Arc<Flags>,
    progress: Progress,
    input: Option<Arc<Input>>,
    reading_time: Duration,
    account: Account,
    /// The values of the float variables in the best solution.
    doubles: Vec<f64>,
    solutions: u64,
    ending: Option<Ending>,
    /// The first error in printing. Nothing is printed after it.
    printing: std::io::Result<()>,
    bound_noted_at: Duration,
    is_finished: bool,
}

fn record(history: &mut Vec<(Duration, i64)>, now: Duration, value: i64) {
    if let [.., (earlier, _), (last, _)] = history[..]
        && last - earlier < now / HISTORY_GRAIN
    {
        history.pop();
    }
    history.push((now, value));
}

fn warn(text: &str) {
    say(&format!("wcircuit: warning: {text}"));
}

impl Reporter {
    pub fn new(flags: Arc<Flags>, started: Instant) -> Self {
        let progress = Progress::new(started, flags.verbose);
        Self {
            flags,
            progress,
            input: None,
            reading_time: Duration::MAX,
            account: Account::default(),
            doubles: Vec::new(),
            solutions: 0,
            ending: None,
            printing: Ok(()),
            bound_noted_at: Duration::ZERO,
            is_finished: false,
        }
    }

    pub fn start(&mut self, input: Arc<Input>) {
        let file = self
            .flags
            .file
            .as_ref()
            .and_then(|path| path.file_stem())
            .unwrap_or_default()
            .to_string_lossy();
        // MiniZinc passes a temporary file, whose name means nothing to the user.
        let stem = if file.starts_with("mznfile") {
            "MiniZinc model".into()
        } else {
            file.into_owned()
        };
        self.account.title = input
            .routing
            .as_ref()
            .map_or(stem, |routing| routing.name.clone());
        self.progress.note(&format!(
            "read {} variables and {} constraints",
            input.model.variables.len(),
            input.model.constraints.len()
        ));
        let threads = self.flags.threads();
        if threads > 1 {
            self.progress
                .note(&format!("searching on {threads} threads"));
        }
        self.input = Some(input);
        self.start_floats();
        self.reading_time = self.progress.started.elapsed();
    }

    fn routing(&self) -> Option<&Routing> {
        self.input.as_ref()?.routing.as_ref()
    }

    fn floats(&self) -> Option<&Floats> {
        self.input.as_ref()?.floats.as_ref()
    }

    fn optimises(&self) -> bool {
        self.input
            .as_ref()
            .is_some_and(|input| input.model.objective.is_some())
    }

    fn total(&self, count: fn(&Statistics) -> u64) -> u64 {
        self.account.workers.iter().map(count).sum()
    }

    /// Whether each solution is printed as it comes, rather than the best at the end.
    fn streams(&self) -> bool {
        self.flags.all || self.flags.intermediate || self.flags.count.is_some() || !self.optimises()
    }

    /// Says whether the run should now end.
    pub fn hear(&mut self, event: Event) -> bool {
        let now = self.progress.started.elapsed();
        match event {
            _ if self.is_finished => {}
            Event::Solution(values, source) => self.hear_solution(values, source, now),
            Event::Bound(bound) => {
                record(&mut self.account.bounds, now, bound);
                if now >= self.bound_noted_at + BOUND_NOTE_INTERVAL {
                    self.bound_noted_at = now;
                    self.progress.note(&self.standing());
                }
            }
            Event::Statistics(worker, statistics) => {
                let workers = &mut self.account.workers;
                workers.resize_with(workers.len().max(worker + 1), Statistics::default);
                workers[worker] = statistics;
            }
            Event::Circuit(routed) => self.hear_circuit(routed),
            Event::Methods(text) => {
                self.progress.note(&text);
                self.account.methods.push(text);
            }
            Event::Warning(text) => {
                self.progress.erase();
                warn(&text);
            }
            Event::Root(root) => self.account.root = Some(root),
            Event::Note(text) => self.progress.note(&text),
            Event::End(ending) => self.ending = self.ending.take().or(Some(ending)),
        }
        self.ending.is_some() || self.printing.is_err()
    }

    fn hear_solution(&mut self, values: &[i64], source: &str, now: Duration) {
        match self.floats().map(|floats| floats.values(values)) {
            Some(Ok(doubles)) => self.doubles = doubles,
            Some(Err(violated)) => return self.ending = Some(Ending::Rejected(violated)),
            None => {}
        }
        self.account.best = Some(values.to_vec());
        self.solutions += 1;
        if let Some(objective) = self.input.as_ref().and_then(|input| input.model.objective) {
            let value = values[objective.var.index()];
            record(&mut self.account.incumbents, now, value);
            let shown = self.shown_objective().unwrap_or_default();
            self.progress
                .note(&format!("solution {shown}, from {source}"));
        }
        if self.streams() {
            self.print_solution();
        }
    }

    fn hear_circuit(&mut self, routed: &RoutedCircuit) {
        if self.flags.verbose {
            self.progress.note(&routed.describe());
            for sentence in &routed.words.sentences {
                self.progress.note(sentence);
            }
            if !routed.found_by.is_empty() {
                let names = routed.found_by.join(", ");
                self.progress
                    .note(&format!("found by the recognisers for {names}"));
            }
        }
        let is_drawn = self.flags.plot.is_some() || self.flags.report.is_some();
        if is_drawn && routed.problem.len() > 0 {
            self.account.circuits.push(routed.clone());
        }
    }

    /// Redraws the line of progress.
    pub fn tick(&mut self) {
        let state = if self.optimises() {
            self.standing()
        } else {
            format!("{} solutions", self.solutions)
        };
        self.progress.draw(&format!(
            "{state}, {} nodes",
            self.total(|worker| worker.nodes)
        ));
    }

    fn print(&mut self, text: &str) {
        self.progress.erase();
        if self.printing.is_ok() {
            self.printing = files::print(text);
        }
    }

    fn print_solution(&mut self) {
        let (Some(input), Some(values)) = (&self.input, &self.account.best) else {
            return;
        };
        let text = match &input.routing {
            Some(routing) => routing.show_solution(values, self.objective()),
            None => {
                let floats = self.floats().map(|floats| (floats, &self.doubles[..]));
                output::solution(&input.model, values, floats)
            }
        };
        self.print(&text);
    }
}
