//! Runs a solve. The search has a thread of its own, and this one waits for its end, the time limit or a signal, so
//! the best solution is printed at once whatever the search is doing.

use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow};
use signal_hook::consts::{SIGINT, SIGTERM};

use super::flags::Flags;
use super::reporter::Reporter;
use crate::flatzinc;
use crate::search::{self, Event};

const POLL_INTERVAL: Duration = Duration::from_millis(20);
const STACK_SIZE: usize = 64 << 20;

pub fn run(flags: Flags) -> Result<ExitCode> {
    let started = Instant::now();
    let deadline =
        flags.time_limit.filter(|&limit| limit > 0).and_then(|limit| started.checked_add(Duration::from_millis(limit)));
    let is_interrupted = Arc::new(AtomicBool::new(false));
    [SIGINT, SIGTERM]
        .into_iter()
        .try_for_each(|signal| signal_hook::flag::register(signal, is_interrupted.clone()).map(drop))?;
    let flags = Arc::new(flags);
    let reporter = Arc::new(Mutex::new(Reporter::new(flags.clone(), started)));
    let (sender, receiver) = mpsc::channel();
    let shared = reporter.clone();
    std::thread::Builder::new().stack_size(STACK_SIZE).spawn(move || {
        let outcome = read_and_solve(&flags, &shared, &|| drop(sender.send(Ok(()))));
        let _ = sender.send(outcome);
    })?;
    while !is_interrupted.load(Ordering::Relaxed) && deadline.is_none_or(|deadline| Instant::now() < deadline) {
        match receiver.recv_timeout(
            deadline.map_or(POLL_INTERVAL, |deadline| {
                POLL_INTERVAL.min(deadline.saturating_duration_since(Instant::now()))
            }),
        ) {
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

fn read_and_solve(flags: &Flags, reporter: &Mutex<Reporter>, wake: &(dyn Fn() + Sync)) -> Result<()> {
    let path = flags.file.as_ref().context("no file is named")?;
    let bytes = std::fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
    let parsed =
        flatzinc::read(&bytes).map_err(|fault| anyhow!("{}:{}: {}", path.display(), fault.line, fault.message))?;
    drop(bytes);
    parsed.warnings.iter().for_each(|warning| {
        super::say(&format!("wcircuit: warning: {}:{}: {}", path.display(), warning.line, warning.message))
    });
    let model = Arc::new(parsed.model);
    lock(reporter).start(model.clone());
    let listener = |event: Event| {
        if lock(reporter).hear(event) {
            wake();
        }
    };
    listener(Event::End(search::solve(&model, &flags.options(&model), &listener)));
    Ok(())
}
