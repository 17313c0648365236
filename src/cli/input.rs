//! Reads the file to solve, whatever its format.

use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, anyhow, ensure};

use crate::files::{self, Format, Routing};
use crate::flatzinc;
use crate::floats::Floats;
use crate::model::{Diagnostic, Model};

const MAX_FILE_BYTES: u64 = 2 << 30;

pub struct Input {
    pub model: Model,
    pub floats: Option<Floats>,
    /// Absent for FlatZinc.
    pub routing: Option<Routing>,
}

fn located(path: &Path, diagnostic: &Diagnostic) -> String {
    format!(
        "{}:{}: {}",
        path.display(),
        diagnostic.line,
        diagnostic.message
    )
}

fn contents(path: &Path) -> Result<(Format, Vec<u8>)> {
    let read = || {
        let (file, mut bytes) = (std::fs::File::open(path)?, Vec::new());
        let too_large = || {
            anyhow!(
                "it is larger than the limit of {} GiB",
                MAX_FILE_BYTES >> 30
            )
        };
        let size = file.metadata()?.len();
        ensure!(size <= MAX_FILE_BYTES, too_large());
        bytes.try_reserve_exact(size as usize)?;
        // A pipe or a device has no size to check beforehand.
        file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)?;
        ensure!(bytes.len() as u64 <= MAX_FILE_BYTES, too_large());
        Ok(bytes)
    };
    let bytes = read().with_context(|| format!("cannot read {}", path.display()))?;
    ensure!(
        path.extension()
            .is_none_or(|own| own != "mzn" && own != "dzn"),
        "{}:1: this is MiniZinc, which must be compiled first: run `minizinc --solver wcircuit` on it",
        path.display()
    );
    Ok((files::detect(path, &bytes), bytes))
}

fn warn(path: &Path, warnings: &[Diagnostic]) {
    warnings
        .iter()
        .for_each(|warning| super::say(&format!("wcircuit: warning: {}", located(path, warning))));
}

fn routing_from(
    format: Format,
    path: &Path,
    bytes: &[u8],
    vehicles: Option<usize>,
) -> Result<Routing> {
    let routing = files::read(format, path, bytes, vehicles)
        .map_err(|fault| anyhow!(located(path, &fault)))?;
    warn(path, &routing.warnings);
    Ok(routing)
}

pub fn read_routing(path: &Path, vehicles: Option<usize>) -> Result<Routing> {
    let (format, bytes) = contents(path)?;
    routing_from(format, path, &bytes, vehicles)
}

pub fn read_input(path: &Path, vehicles: Option<usize>) -> Result<Input> {
    let (format, bytes) = contents(path)?;
    if format != Format::FlatZinc {
        let routing = routing_from(format, path, &bytes, vehicles)?;
        return Ok(Input {
            model: routing.to_model(),
            floats: None,
            routing: Some(routing),
        });
    }
    // Before reading, because an outdated library may be the very reason that the file is refused.
    super::outdated::warn();
    let parsed = flatzinc::read(&bytes).map_err(|fault| anyhow!(located(path, &fault)))?;
    warn(path, &parsed.warnings);
    Ok(Input {
        model: parsed.model,
        floats: parsed.floats,
        routing: None,
    })
}
