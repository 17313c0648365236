//! The end of a run: the best solution, the verdict, and the files.

use std::path::Path;

use anyhow::{Result, bail};

use super::{Reporter, warn};
use crate::cli::files;
use crate::cli::verdict::Verdict;
use crate::draw;
use crate::search::Ending;

/// The verbose summary names so many of the costliest parts of the solver.
const NOTED_PARTS: usize = 6;

impl Reporter {
    fn verdict(&self) -> Result<Verdict> {
        let (verdict, warning) = match (&self.ending, &self.input) {
            (Some(Ending::Rejected(violated)), _) => bail!(
                "internal error: a solution violated {violated}, and was not printed; \
                 please report this with the model"
            ),
            (Some(Ending::Complete), Some(input)) => {
                Verdict::finished(&input.model, self.account.best.as_deref())
            }
            _ => (Verdict::unfinished(self.account.best.is_some()), None),
        };
        if let Some(warning) = warning {
            warn(warning);
        }
        Ok(verdict)
    }

    /// Prints what is left to print, and writes the files that the flags ask for.
    pub fn finish(&mut self) -> Result<()> {
        self.is_finished = true;
        self.account.elapsed = self.progress.started.elapsed();
        self.progress.erase();
        if !self.streams() {
            self.print_solution();
        }
        let verdict = self.verdict()?;
        // A complete search has raised the bound to the optimum.
        if verdict == Verdict::Complete
            && let Some(optimum) = self.objective()
        {
            self.account.bounds.push((self.account.elapsed, optimum));
        }
        self.account.status = verdict.in_words(self.optimises()).to_string();
        if verdict == Verdict::Solved && self.optimises() {
            self.account.status += &format!(" ({})", self.standing());
        }
        self.note_summary();
        if self.routing().is_some() {
            self.print(&format!("status: {}\n", self.account.status));
        } else {
            self.print(verdict.as_flatzinc());
        }
        if self.flags.statistics {
            self.print(&self.statistics());
        }
        // The files are written even if printing has failed.
        let written = self.write_files();
        let printing = std::mem::replace(&mut self.printing, Ok(()));
        written.and(files::judge_printing(printing))
    }

    fn note_summary(&mut self) {
        for part in self.account.parts().iter().take(NOTED_PARTS) {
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
    }

    fn write_files(&self) -> Result<()> {
        let (flags, account, routing) = (&self.flags, &self.account, self.routing());
        if let Some(path) = &flags.report {
            files::write(path, &draw::report(account, routing), flags.overwrite)?;
        }
        if let Some(path) = &flags.tour {
            self.write_or_warn(path, self.tour_file(), "tour")?;
        }
        if let Some(path) = &flags.plot {
            self.write_or_warn(path, draw::plot(account, routing), "tour to draw")?;
        }
        Ok(())
    }

    fn tour_file(&self) -> Option<String> {
        let status = &self.account.status;
        let comment = match self.shown_objective() {
            Some(cost) => format!("cost {cost}, {status}"),
            None => status.clone(),
        };
        let values = self.account.best.as_ref()?;
        Some(self.routing()?.to_tour_file(values, &comment))
    }

    /// A solve may rightly end without a tour, so a lack of `text` is no error.
    fn write_or_warn(&self, path: &Path, text: Option<String>, lack: &str) -> Result<()> {
        let Some(text) = text else {
            let path = path.display();
            warn(&format!(
                "{path} was not written, because there is no {lack}"
            ));
            return Ok(());
        };
        files::write(path, &text, self.flags.overwrite)
    }
}
