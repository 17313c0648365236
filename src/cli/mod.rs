//! The command line: flags, subcommands, signals and progress.

mod files;
mod flags;
mod input;
mod outdated;
mod progress;
mod register;
mod reporter;
mod solve;
mod solver_path;
mod verdict;

use std::path::Path;
use std::process::ExitCode;

use anyhow::{Result, anyhow};
use clap::Parser;

use flags::{Arguments, Command};

pub fn run() -> ExitCode {
    let arguments = Arguments::parse();
    let outcome = match arguments.command {
        Some(Command::Register { dir, undo }) => register::run(dir, undo),
        Some(Command::Convert { file, fleet }) => convert(&file, fleet.vehicles),
        None => solve::run(arguments.solve),
    };
    outcome
        .inspect_err(|error| say(&format!("wcircuit: error: {error:#}")))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

fn convert(file: &Path, vehicles: Option<usize>) -> Result<()> {
    let data = input::read_routing(file, vehicles)?
        .to_dzn()
        .map_err(|cause| anyhow!("{}: {cause}", file.display()))?;
    files::judge_printing(files::print(&data))
}

/// Writes a line to standard error. If that is closed, there is nowhere left to say so.
fn say(line: &str) {
    use std::io::Write;
    let _ = writeln!(std::io::stderr(), "{line}");
}
