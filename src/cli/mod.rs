//! The command line: flags, subcommands, signals and progress.

mod flags;
mod register;
mod reporter;
mod solve;

use std::process::ExitCode;

use clap::Parser;

use flags::{Arguments, Command};

pub fn run() -> ExitCode {
    let arguments = Arguments::parse();
    let outcome = match arguments.command {
        Some(Command::Register { dir, undo }) => register::run(dir, undo),
        None => solve::run(arguments.solve),
    };
    outcome.unwrap_or_else(|error| {
        say(&format!("wcircuit: error: {error:#}"));
        ExitCode::FAILURE
    })
}

/// Writes a line to standard error. If that is closed, there is nowhere left to say so.
fn say(line: &str) {
    use std::io::Write;
    let _ = writeln!(std::io::stderr(), "{line}");
}
