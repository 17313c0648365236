//! Writes what the user asks for. An existing file is replaced only on request, and then all at
//! once.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

/// Says before a long solve that its result could not be written.
pub fn check(path: &Path, input: &Path, overwrite: bool) -> Result<()> {
    let is_input = path
        .canonicalize()
        .is_ok_and(|own| input.canonicalize().is_ok_and(|input| own == input));
    ensure!(
        !is_input,
        "{} is the file being read, and cannot also be written",
        path.display()
    );
    // MiniZinc passes on a compiled copy, so the user's own model cannot be told from its path.
    let is_model = path.extension().is_some_and(|own| {
        ["mzn", "dzn", "fzn", "json"]
            .iter()
            .any(|kind| own.eq_ignore_ascii_case(kind))
    });
    ensure!(
        !is_model,
        "{} is named like a model or its data, and is not written",
        path.display()
    );
    ensure!(
        overwrite || path.symlink_metadata().is_err(),
        "{} exists; choose another name, or pass --overwrite",
        path.display()
    );
    ensure!(
        path.metadata().map_or(true, |existing| existing.is_file()),
        "cannot write {}: it is not an ordinary file",
        path.display()
    );
    ensure!(
        folder(path).is_dir(),
        "cannot write {}: its folder does not exist",
        path.display()
    );
    Ok(())
}

/// The same for all spellings of one path.
pub fn place(path: &Path) -> PathBuf {
    folder(path)
        .canonicalize()
        .unwrap_or_default()
        .join(path.file_name().unwrap_or_default())
}

fn folder(path: &Path) -> &Path {
    path.parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."))
}

pub fn write(path: &Path, text: &str, overwrite: bool) -> Result<()> {
    let write = || -> std::io::Result<()> {
        // Opened here so that it gets the usual permissions, and not those of a private temporary
        // file.
        let mut file = tempfile::Builder::new()
            .make_in(folder(path), |path| std::fs::File::create_new(path))?;
        file.write_all(text.as_bytes())?;
        (if overwrite {
            file.persist(path)
        } else {
            file.persist_noclobber(path)
        })
        .map(drop)
        .map_err(|failure| failure.error)
    };
    write().with_context(|| format!("cannot write {}", path.display()))
}

pub fn print(text: &str) -> std::io::Result<()> {
    let mut stdout = std::io::stdout().lock();
    stdout
        .write_all(text.as_bytes())
        .and_then(|()| stdout.flush())
}

/// Whoever closes the pipe has all that they wanted, so that is no error.
pub fn judge_printing(outcome: std::io::Result<()>) -> Result<()> {
    match outcome {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            bail!("cannot write the output: {error}")
        }
        _ => Ok(()),
    }
}
