//! Turns the events of the search into output: solutions, the verdict, statistics and files.

use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Result, bail};

use super::flags::Flags;
use super::input::Problem;
use super::progress::Progress;
use super::verdict::Verdict;
use super::{files, say};
use crate::flatzinc::output;
use crate::formats::Routing;
use crate::formats::draw::{self, Account};
use crate::search::{Ending, Event, Statistics};

const BOUND_NOTE_INTERVAL: Duration = Duration::from_millis(500);
/// A history keeps its latest value, and no two earlier ones that are closer than this share of the time so far.
const HISTORY_GRAIN: u32 = 500;

pub struct Reporter {
    flags: Arc<Flags>,
    progress: Progress,
    problem: Option<Arc<Problem>>,
    reading_time: Duration,
    account: Account,
    solutions: u64,
    ending: Option<Ending>,
    printing: std::io::Result<()>,
    bound_noted_at: Duration,
    is_finished: bool,
}

fn record(history: &mut Vec<(Duration, i64)>, now: Duration, value: i64) {
    if matches!(history[..], [.., earlier, last] if last.0 - earlier.0 < now / HISTORY_GRAIN) {
        history.pop();
    }
    history.push((now, value));
}

impl Reporter {
    pub fn new(flags: Arc<Flags>, started: Instant) -> Self {
        let (progress, account) = (Progress::new(started, flags.verbose), Account::default());
        Self {
            flags,
            progress,
            problem: None,
            reading_time: Duration::MAX,
            account,
            solutions: 0,
            ending: None,
            printing: Ok(()),
            bound_noted_at: Duration::ZERO,
            is_finished: false,
        }
    }

    pub fn start(&mut self, problem: Arc<Problem>) {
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
        self.account.title = problem
            .routing
            .as_ref()
            .map_or(stem, |routing| routing.name.clone());
        self.progress.note(&format!(
            "read {} variables and {} constraints",
            problem.model.variables.len(),
            problem.model.constraints.len()
        ));
        let threads = self.flags.threads();
        if threads > 1 {
            self.progress
                .note(&format!("searching on {threads} threads"));
        }
        (self.problem, self.reading_time) = (Some(problem), self.progress.started.elapsed());
    }

    fn routing(&self) -> Option<&Routing> {
        self.problem.as_ref()?.routing.as_ref()
    }

    fn optimises(&self) -> bool {
        self.problem
            .as_ref()
            .is_some_and(|problem| problem.model.objective.is_some())
    }

    fn objective(&self) -> Option<i64> {
        self.account.incumbents.last().map(|incumbent| incumbent.1)
    }

    fn bound(&self) -> Option<i64> {
        self.account.bounds.last().map(|bound| bound.1)
    }

    fn shown(&self, value: Option<i64>) -> String {
        value.map_or("none".into(), |value| {
            draw::show_cost(self.routing(), value)
        })
    }

    fn standing(&self) -> String {
        let gap = |(best, bound): (i64, i64)| {
            format!(
                ", gap {:.2}%",
                100.0 * best.abs_diff(bound) as f64 / (best as f64).abs().max(1.0)
            )
        };
        format!(
            "best {}, bound {}{}",
            self.shown(self.objective()),
            self.shown(self.bound()),
            self.objective()
                .zip(self.bound())
                .map(gap)
                .unwrap_or_default()
        )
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
            Event::Solution(values, source) => {
                (self.account.best, self.solutions) = (Some(values.to_vec()), self.solutions + 1);
                if let Some(objective) = self
                    .problem
                    .as_ref()
                    .and_then(|problem| problem.model.objective)
                {
                    record(
                        &mut self.account.incumbents,
                        now,
                        values[objective.var.index()],
                    );
                    self.progress.note(&format!(
                        "solution {}, from {source}",
                        self.shown(self.objective())
                    ));
                }
                if self.streams() {
                    self.print_solution();
                }
            }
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
            Event::Route(route) => {
                self.progress.note(&route.describe());
                self.account.routes.extend(
                    ((self.flags.plot.is_some() || self.flags.report.is_some())
                        && !route.circuit.succ.is_empty())
                    .then(|| route.clone()),
                );
            }
            Event::Root(root) => self.account.root = Some(root),
            Event::Note(text) => self.progress.note(&text),
            Event::End(ending) => self.ending = self.ending.take().or(Some(ending)),
        }
        self.ending.is_some() || self.printing.is_err()
    }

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
        if let Some((problem, values)) = self.problem.as_ref().zip(self.account.best.as_ref()) {
            self.print(&problem.routing.as_ref().map_or_else(
                || output::solution(&problem.model, values),
                |routing| routing.show_solution(values, self.objective()),
            ));
        }
    }

    fn statistics(&self) -> String {
        let first = self.account.workers.first().cloned().unwrap_or_default();
        let (counts, reading) = (
            [
                ("nodes", self.total(|worker| worker.nodes)),
                ("failures", self.total(|worker| worker.failures)),
                ("restarts", self.total(|worker| worker.restarts)),
                ("variables", first.variables),
                ("propagators", first.propagators),
                ("propagations", self.total(|worker| worker.propagations)),
                (
                    "peakDepth",
                    self.account
                        .workers
                        .iter()
                        .map(|worker| worker.peak_depth)
                        .max()
                        .unwrap_or(0),
                ),
                ("nogoods", self.total(|worker| worker.nogoods)),
                ("nSolutions", self.solutions),
            ],
            self.reading_time.min(self.account.elapsed),
        );
        let times = [
            ("initTime", reading),
            ("solveTime", self.account.elapsed - reading),
        ]
        .map(|(name, time)| (name, format!("{:.4}", time.as_secs_f64())));
        let values = [
            ("objective", self.objective()),
            ("objectiveBound", self.bound()),
            ("rootBound", first.root_bound.or(self.bound())),
        ];
        let values = values
            .into_iter()
            .filter_map(|(name, value)| Some((name, value?.to_string())));
        output::statistics(
            &counts
                .map(|(name, count)| (name, count.to_string()))
                .into_iter()
                .chain(times)
                .chain(values)
                .collect::<Vec<_>>(),
        )
    }

    fn verdict(&self) -> Result<Verdict> {
        let (verdict, warning) = match (&self.ending, &self.problem) {
            (Some(Ending::Rejected(violated)), _) => bail!(
                "internal error: a solution violated {violated}, and was not printed; please report this with the model"
            ),
            (Some(Ending::Complete), Some(problem)) => {
                Verdict::finished(&problem.model, self.account.best.as_deref())
            }
            _ => (Verdict::unfinished(self.account.best.is_some()), None),
        };
        warning
            .iter()
            .for_each(|warning| say(&format!("wcircuit: warning: {warning}")));
        Ok(verdict)
    }

    pub fn finish(&mut self) -> Result<()> {
        (self.is_finished, self.account.elapsed) = (true, self.progress.started.elapsed());
        self.progress.erase();
        if !self.streams() {
            self.print_solution();
        }
        let verdict = self.verdict()?;
        self.account.bounds.extend(
            self.objective()
                .filter(|_| verdict == Verdict::Complete)
                .map(|optimum| (self.account.elapsed, optimum)),
        );
        self.account.status = verdict.in_words(self.optimises()).to_string();
        if verdict == Verdict::Solved && self.optimises() {
            self.account.status += &format!(" ({})", self.standing());
        }
        for part in self.account.parts().iter().take(6) {
            self.progress.note(&format!(
                "{:.3} s in {}: {} runs, {} results, {} failures",
                part.time.as_secs_f64(),
                part.name,
                part.runs,
                part.prunings,
                part.failures
            ));
        }
        self.progress.note(&format!(
            "{} after {} nodes",
            self.account.status,
            self.total(|worker| worker.nodes)
        ));
        self.print(&if self.routing().is_some() {
            format!("status: {}\n", self.account.status)
        } else {
            verdict.as_flatzinc().into()
        });
        if self.flags.statistics {
            self.print(&self.statistics());
        }
        self.write_files()
            .and(files::judge_printing(std::mem::replace(
                &mut self.printing,
                Ok(()),
            )))
    }

    fn write_files(&self) -> Result<()> {
        let (flags, account, routing) = (&self.flags, &self.account, self.routing());
        if let Some(path) = &flags.report {
            files::write(path, &draw::report(account, routing), flags.overwrite)?;
        }
        // A solve may rightly end without a tour, which is no error.
        let write = |path: &Path, text: Option<String>, lack: &str| match text {
            Some(text) => files::write(path, &text, flags.overwrite),
            None => {
                say(&format!(
                    "wcircuit: warning: {} was not written, because there is no {lack}",
                    path.display()
                ));
                Ok(())
            }
        };
        if let Some(path) = &flags.tour {
            let cost = self
                .objective()
                .map(|cost| format!("cost {}, ", self.shown(Some(cost))))
                .unwrap_or_default();
            let best = routing.zip(account.best.as_ref());
            write(
                path,
                best.map(|(routing, values)| {
                    routing.to_tour_file(values, &(cost + &account.status))
                }),
                "tour",
            )?;
        }
        flags
            .plot
            .iter()
            .try_for_each(|path| write(path, draw::plot(account, routing), "tour to draw"))
    }
}
