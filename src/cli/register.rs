//! `wcircuit register`: puts the solver configuration and the library where MiniZinc looks, and
//! takes them away again.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use clap::CommandFactory;
use include_dir::{Dir, File, include_dir};
use serde_json::{Value, json};

use super::flags::{Arguments, OWN};

static LIBRARY: Dir = include_dir!("$CARGO_MANIFEST_DIR/mznlib");

const ID: &str = "org.wcircuit.wcircuit";
pub const CONFIGURATION: &str = "wcircuit.msc";
const LIBRARY_FOLDER: &str = "wcircuit";
/// Lists the library files that were written, so that no other file is ever replaced or removed.
const MANIFEST: &str = "installed-files.txt";

pub fn run(dir: Option<PathBuf>, undo: bool) -> Result<()> {
    let dir = std::path::absolute(dir.map_or_else(default_folder, Ok)?)?;
    let (configuration, library) = (dir.join(CONFIGURATION), dir.join(LIBRARY_FOLDER));
    let is_ours =
        |text: Vec<u8>| serde_json::from_slice::<Value>(&text).is_ok_and(|own| own["id"] == ID);
    if fs::read(&configuration).is_ok_and(|text| !is_ours(text)) {
        bail!(
            "{} was not written by wcircuit; move it away first",
            configuration.display()
        );
    }
    let manifest = fs::read_to_string(library.join(MANIFEST)).unwrap_or_default();
    let installed: Vec<&Path> = manifest
        .lines()
        .map(Path::new)
        .filter(|path| {
            path.components()
                .all(|part| matches!(part, std::path::Component::Normal(_)))
        })
        .collect();
    let files = library_files(&LIBRARY);
    if let Some(foreign) = files
        .iter()
        .map(|file| file.path())
        .find(|path| !undo && library.join(path).exists() && !installed.contains(path))
    {
        bail!(
            "{} was not written by wcircuit; move it away first",
            library.join(foreign).display()
        );
    }
    for path in installed
        .iter()
        .map(|path| library.join(path))
        .chain([library.join(MANIFEST), configuration.clone()])
        .filter(|path| path.exists())
    {
        fs::remove_file(&path).with_context(|| format!("cannot remove {}", path.display()))?;
    }
    if undo {
        // A folder stays if the user keeps something of their own in it.
        LIBRARY
            .dirs()
            .map(|folder| library.join(folder.path()))
            .chain([library.clone()])
            .for_each(|folder| drop(fs::remove_dir(folder)));
        super::say(&format!(
            "wcircuit is not registered in {} any more",
            dir.display()
        ));
        return Ok(());
    }
    write(&library.join(MANIFEST), listing(&files).as_bytes())?;
    files
        .iter()
        .try_for_each(|file| write(&library.join(file.path()), file.contents()))?;
    write(
        &configuration,
        format!("{:#}\n", describe(&std::env::current_exe()?)?).as_bytes(),
    )?;
    super::say(&format!("wcircuit is registered in {}", dir.display()));
    Ok(())
}

/// The folder that `register` wrote this library to, if it did.
pub fn folder_of_library(library: &Path) -> Option<&Path> {
    let is_registered = library.ends_with(LIBRARY_FOLDER) && library.join(MANIFEST).exists();
    library.parent().filter(|_| is_registered)
}

/// Whether the folder holds what `register` would write now. Contents are compared, so no version
/// mark is needed.
pub fn is_current(folder: &Path) -> bool {
    let library = folder.join(LIBRARY_FOLDER);
    let holds = |path: &Path, contents: &[u8]| {
        fs::read(library.join(path)).is_ok_and(|found| found == contents)
    };
    let files = library_files(&LIBRARY);
    holds(Path::new(MANIFEST), listing(&files).as_bytes())
        && files.iter().all(|file| holds(file.path(), file.contents()))
        && has_current_configuration(folder)
}

/// The paths in a configuration, and any further fields, are the user's to change.
fn has_current_configuration(folder: &Path) -> bool {
    let Some(found) = read_json(&folder.join(CONFIGURATION)) else {
        return true;
    };
    let Ok(Value::Object(mut wanted)) = describe(Path::new("")) else {
        return true;
    };
    wanted.remove("executable");
    wanted.remove("mznlib");
    wanted.iter().all(|(field, value)| found[field] == *value)
}

pub fn read_json(path: &Path) -> Option<Value> {
    // Opening a pipe would wait for ever.
    if !path.is_file() {
        return None;
    }
    serde_json::from_slice(&fs::read(path).ok()?).ok()
}

pub fn default_folder() -> Result<PathBuf> {
    user_folder(cfg!(windows), |name| std::env::var_os(name))
}

/// MiniZinc's folder for the user's own solvers.
fn user_folder(
    is_windows: bool,
    variable: impl Fn(&str) -> Option<std::ffi::OsString>,
) -> Result<PathBuf> {
    let (name, folder) = if is_windows {
        ("APPDATA", "MiniZinc")
    } else {
        ("HOME", ".minizinc")
    };
    let home = variable(name)
        .filter(|home| !home.is_empty())
        .with_context(|| format!("{name} is not set; name a folder with --dir"))?;
    Ok(PathBuf::from(home).join(folder).join("solvers"))
}

fn library_files(folder: &'static Dir) -> Vec<&'static File<'static>> {
    folder
        .files()
        .chain(folder.dirs().flat_map(library_files))
        .collect()
}

/// The text of the manifest.
fn listing(files: &[&File]) -> String {
    files
        .iter()
        .map(|file| format!("{}\n", file.path().display()))
        .collect()
}

fn write(path: &Path, contents: &[u8]) -> Result<()> {
    path.parent()
        .map_or(Ok(()), fs::create_dir_all)
        .and_then(|()| fs::write(path, contents))
        .with_context(|| format!("cannot write {}", path.display()))
}

fn describe(executable: &Path) -> Result<Value> {
    let command = Arguments::command();
    let extra_flags = command
        .get_arguments()
        .filter(|flag| flag.get_help_heading() == Some(OWN))
        .map(|flag| {
            let choices: Vec<String> = flag
                .get_possible_values()
                .iter()
                .map(|value| value.get_name().to_string())
                .collect();
            let mut help = flag.get_help().map(ToString::to_string).unwrap_or_default();
            let (kind, default) = match flag
                .get_default_values()
                .first()
                .map(|value| value.to_string_lossy().into_owned())
            {
                _ if !flag.get_action().takes_values() => ("bool".to_string(), "false".to_string()),
                Some(default) if flag.get_value_delimiter().is_none() => {
                    (format!("opt:{}", choices.join(":")), default)
                }
                Some(default) => {
                    help += &format!(": {}", choices.join(", "));
                    ("string".to_string(), default)
                }
                None => ("string".to_string(), String::new()),
            };
            json!([
                format!("--{}", flag.get_long().unwrap_or_default()),
                help,
                kind,
                default
            ])
        });
    Ok(json!({
        "id": ID,
        "name": "wcircuit",
        "description": env!("CARGO_PKG_DESCRIPTION"),
        "version": env!("CARGO_PKG_VERSION"),
        "mznlib": LIBRARY_FOLDER,
        "executable": executable.to_str().context("the path of the wcircuit program is not valid Unicode")?,
        "tags": ["wcircuit", "cp", "lcg", "int", "restart"],
        "stdFlags": ["-a", "-i", "-n", "-f", "-s", "-v", "-p", "-r", "-t"],
        "extraFlags": extra_flags.collect::<Vec<_>>(),
        "supportsMzn": false,
        "supportsFzn": true,
        "needsSolns2Out": true,
    }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_default_folder_follows_each_system() {
        let variable = |name: &str| Some(format!("<{name}>").into());
        assert_eq!(
            user_folder(false, variable).unwrap(),
            Path::new("<HOME>").join(".minizinc").join("solvers")
        );
        assert_eq!(
            user_folder(true, variable).unwrap(),
            Path::new("<APPDATA>").join("MiniZinc").join("solvers")
        );
        assert!(
            user_folder(false, |_| None)
                .unwrap_err()
                .to_string()
                .contains("--dir")
        );
    }
}
