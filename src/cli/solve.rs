//! Runs a solve. The search has a thread of its own, and this one waits for its end, the time limit
//! or a signal, so the best solution is printed at once whatever the search is doing.

use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, ensure};
use signal_hook::consts::{SIGINT, SIGTERM};

use super::flags::Flags;
use super::reporter::Reporter;
use super::{files, input};
use crate::search::{self, Event};

const POLL_INTERVAL: Duration = Duration::from_millis(20);

pub fn run(flags: Flags) -> Result<()> {
    let started = Instant::now();
    let path = flags.file.clone().context("no file is named")?;
    check_outputs(&flags, &path)?;
    let deadline = flags
        .time_limit()
        .and_then(|limit| started.checked_add(limit));
    let is_interrupted = Arc::new(AtomicBool::new(false));
    [SIGINT, SIGTERM].into_iter().try_for_each(|signal| {
        signal_hook::flag::register(signal, is_interrupted.clone()).map(drop)
    })?;
    let flags = Arc::new(flags);
    let reporter = Arc::new(Mutex::new(Reporter::new(flags.clone(), started)));
    if deadline == Some(started) {
        // The limit had expired before the program began, so there is no time even to read the
        // file.
        return lock(&reporter).finish();
    }
    let (sender, receiver) = mpsc::channel();
    let shared = reporter.clone();
    std::thread::Builder::new()
        .stack_size(search::STACK_SIZE)
        .spawn(move || {
            let outcome = read_and_solve(&flags, &path, &shared, &|| drop(sender.send(Ok(()))));
            let _ = sender.send(outcome);
        })?;
    while !is_interrupted.load(Ordering::Relaxed)
        && deadline.is_none_or(|deadline| Instant::now() < deadline)
    {
        match receiver.recv_timeout(deadline.map_or(POLL_INTERVAL, |deadline| {
            POLL_INTERVAL.min(deadline.saturating_duration_since(Instant::now()))
        })) {
            Ok(outcome) => {
                outcome?;
                break;
            }
            Err(mpsc::RecvTimeoutError::Timeout) => lock(&reporter).tick(),
            Err(mpsc::RecvTimeoutError::Disconnected) => {
                return Err(anyhow!("the search stopped on an internal error"));
            }
        }
    }
    lock(&reporter).finish()
}

fn lock(reporter: &Mutex<Reporter>) -> std::sync::MutexGuard<'_, Reporter> {
    reporter.lock().unwrap_or_else(PoisonError::into_inner)
}

fn check_outputs(flags: &Flags, input: &Path) -> Result<()> {
    let outputs: Vec<_> = [&flags.plot, &flags.report, &flags.tour]
        .into_iter()
        .flatten()
        .collect();
    outputs
        .iter()
        .try_for_each(|output| files::check(output, input, flags.overwrite))?;
    let places: Vec<_> = outputs.iter().map(|output| files::place(output)).collect();
    ensure!(
        (1..places.len()).all(|at| !places[..at].contains(&places[at])),
        "two outputs have the same name"
    );
    Ok(())
}

fn read_and_solve(
    flags: &Flags,
    path: &Path,
    reporter: &Mutex<Reporter>,
    wake: &(dyn Fn() + Sync),
) -> Result<()> {
    let given = Arc::new(input::read_input(path, flags.fleet.vehicles)?);
    ensure!(
        flags.tour.is_none() || given.routing.is_some(),
        "--tour needs a routing file, and {} is FlatZinc",
        path.display()
    );
    lock(reporter).start(given.clone());
    let model = &given.model;
    let listener = |event: Event| {
        if lock(reporter).hear(event) {
            wake();
        }
    };
    listener(Event::End(search::solve(
        model,
        &flags.options(model),
        &listener,
    )));
    Ok(())
}
