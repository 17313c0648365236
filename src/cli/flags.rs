//! The flags. Those under the heading `OWN` are also offered to MiniZinc, through the solver
//! configuration.

use std::path::PathBuf;
use std::time::Duration;

use clap::builder::PossibleValuesParser;
use clap::{Args, Parser, Subcommand};

use crate::circuit::{BOUNDS, Blame, CycleCheck, FILTERS, Rounds, Settings};
use crate::heuristics::HEURISTICS;
use crate::model::{Branching, Model};
use crate::relax::cuts::CUT_FAMILIES;
use crate::routing::{Choice, Method};
use crate::search::Options;

pub const OWN: &str = "wcircuit's own flags";
const ROUTING: &str = "For routing files";
/// Each thread has an engine of its own, so threads beyond the cores only cost memory. This many
/// are allowed anywhere.
const THREADS_ON_ANY_MACHINE: usize = 16;

/// A MiniZinc solver for routing.
#[derive(Parser)]
#[command(
    version,
    args_conflicts_with_subcommands = true,
    subcommand_negates_reqs = true,
    args_override_self = true
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub solve: Flags,
}

#[derive(Subcommand)]
pub enum Command {
    /// Makes `minizinc --solver wcircuit` work, by writing the solver configuration and the library
    Register {
        /// Where to write them [default: the user's solver folder]
        #[arg(long)]
        dir: Option<PathBuf>,
        /// Remove them again
        #[arg(long)]
        undo: bool,
    },
    /// Prints a routing file as MiniZinc data for the example models
    Convert {
        file: PathBuf,
        #[command(flatten)]
        fleet: Fleet,
    },
}

#[derive(Args)]
pub struct Fleet {
    /// The number of vehicles, in place of what the file says
    #[arg(long, help_heading = ROUTING, value_name = "N", value_parser = clap::builder::RangedU64ValueParser::<usize>::new().range(1..))]
    pub vehicles: Option<usize>,
}

#[derive(Args)]
pub struct Flags {
    /// FlatZinc, as text or JSON, or a routing file: TSPLIB, time windows or CSV
    #[arg(required = true)]
    pub file: Option<PathBuf>,
    /// Print all solutions, or all improving ones
    #[arg(short = 'a', long = "all-solutions")]
    pub all: bool,
    /// Print the improving solutions of an optimisation problem
    #[arg(short = 'i', long)]
    pub intermediate: bool,
    /// Stop after this many solutions; 0 means all
    #[arg(short = 'n', long = "num-solutions", value_name = "N")]
    pub count: Option<u64>,
    /// Ignore the model's search annotations where that helps
    #[arg(short = 'f', long = "free-search")]
    pub free: bool,
    /// Print statistics
    #[arg(short = 's', long)]
    pub statistics: bool,
    /// Give an account of the solve on standard error
    #[arg(short = 'v', long)]
    pub verbose: bool,
    /// The number of threads; 0 means one for each core
    #[arg(short = 'p', long = "parallel", value_name = "N", default_value_t = 1)]
    threads: usize,
    /// The random seed
    #[arg(
        short = 'r',
        long = "random-seed",
        value_name = "N",
        default_value_t = 0,
        allow_negative_numbers = true
    )]
    pub seed: i128,
    /// The time limit in milliseconds; 0 means none, and a negative one has expired
    #[arg(
        short = 't',
        long = "time-limit",
        value_name = "MS",
        allow_negative_numbers = true
    )]
    time_limit: Option<i128>,

    /// The bounds on a circuit's cost, separated by commas
    #[arg(long, help_heading = OWN, value_delimiter = ',', default_value = "auto", value_parser = one_of(BOUNDS))]
    pub bound: Vec<String>,
    /// The filters on a circuit's graph, separated by commas
    #[arg(long, help_heading = OWN, value_delimiter = ',', default_value = "auto", value_parser = one_of(FILTERS))]
    pub filter: Vec<String>,
    /// The families of cuts for the LP bound, separated by commas
    #[arg(long, help_heading = OWN, value_delimiter = ',', default_value = "auto", value_parser = one_of(CUT_FAMILIES))]
    pub cuts: Vec<String>,
    /// The heuristics that propose routes, separated by commas
    #[arg(long, help_heading = OWN, value_delimiter = ',', default_value = "auto", value_parser = one_of(HEURISTICS))]
    pub heuristics: Vec<String>,
    /// How a path is kept from closing early: in constant time for each arc, or by a scan of all
    /// paths
    #[arg(long, help_heading = OWN, default_value = "constant")]
    pub cycle_check: CycleCheck,
    /// How to branch on a circuit; anything but auto replaces the model's search
    #[arg(long, help_heading = OWN, default_value = "auto")]
    pub branching: Branching,
    /// How often a bound removes and forces arcs at each search node
    #[arg(long, help_heading = OWN, default_value = "one")]
    pub cost_filtering: Rounds,
    /// What the LP, tree and assignment bounds give as their reason
    #[arg(long, help_heading = OWN, default_value = "auto")]
    pub cost_reasons: Blame,
    /// Search first among this percentage of each node's arcs, the densest, and then widen
    #[arg(long, help_heading = OWN, value_name = "PERCENT", value_parser = percentage)]
    pub sparsify: Option<f64>,
    /// Let no heuristic supply solutions and no annotated search leap, for comparing fixed searches
    #[arg(long, help_heading = OWN)]
    pub strict_search: bool,
    /// Do not look for costs, time windows or vehicles in the model
    #[arg(long, help_heading = OWN)]
    pub no_recognition: bool,
    /// Draw the best solution's tours into this SVG file
    #[arg(long, help_heading = OWN, value_name = "FILE")]
    pub plot: Option<PathBuf>,
    /// Write a report on the solve into this HTML file
    #[arg(long, help_heading = OWN, value_name = "FILE")]
    pub report: Option<PathBuf>,
    /// Replace output files that exist
    #[arg(long, help_heading = OWN)]
    pub overwrite: bool,

    /// Write the best tour into this TSPLIB tour file
    #[arg(long, help_heading = ROUTING, value_name = "FILE")]
    pub tour: Option<PathBuf>,
    #[command(flatten)]
    pub fleet: Fleet,
}

/// Accepts the names in a list of methods, `auto` and `none`.
fn one_of<M: Method + ?Sized>(list: &[&M]) -> PossibleValuesParser {
    PossibleValuesParser::new(Choice::words(list))
}

fn percentage(text: &str) -> Result<f64, String> {
    text.parse()
        .ok()
        .filter(|&percent| percent > 0.0 && percent <= 100.0)
        .ok_or("expected a number above 0 and at most 100".into())
}

fn granted_threads(wanted: usize, cores: usize) -> usize {
    if wanted == 0 {
        cores
    } else {
        wanted.min(cores.max(THREADS_ON_ANY_MACHINE))
    }
}

impl Flags {
    pub fn threads(&self) -> usize {
        // Counting the cores reads several files, so it is left out where it cannot matter.
        if (1..=THREADS_ON_ANY_MACHINE).contains(&self.threads) {
            return self.threads;
        }
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        granted_threads(self.threads, cores)
    }

    /// MiniZinc subtracts the time spent compiling from the user's limit, and passes on even a
    /// negative rest.
    pub fn time_limit(&self) -> Option<Duration> {
        match self.time_limit? {
            0 => None,
            ..0 => Some(Duration::ZERO),
            milliseconds => u64::try_from(milliseconds).ok().map(Duration::from_millis),
        }
    }

    pub fn options(&self, model: &Model) -> Options {
        let by_default = if self.all || model.objective.is_some() {
            u64::MAX
        } else {
            1
        };
        Options {
            max_solutions: self.count.map_or(
                by_default,
                |count| if count == 0 { u64::MAX } else { count },
            ),
            free: self.free,
            strict: self.strict_search,
            recognises: !self.no_recognition,
            seed: self.seed as u64,
            threads: self.threads(),
            sparsify: self.sparsify,
            reports: self.verbose || self.report.is_some(),
            shows_root: self.report.is_some(),
            circuit: Settings {
                bounds: Choice::from_words(&self.bound),
                filters: Choice::from_words(&self.filter),
                cuts: Choice::from_words(&self.cuts),
                heuristics: Choice::from_words(&self.heuristics),
                cycle_check: self.cycle_check,
                branching: self.branching,
                rounds: self.cost_filtering,
                blame: self.cost_reasons,
            },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::granted_threads;

    #[test]
    fn threads_are_capped_by_the_cores_or_sixteen() {
        assert_eq!(
            [0, 1, 16, 17, 1000].map(|wanted| granted_threads(wanted, 2)),
            [2, 1, 16, 16, 16]
        );
        assert_eq!(
            [0, 1, 17, 1000].map(|wanted| granted_threads(wanted, 64)),
            [64, 1, 17, 64]
        );
    }
}
