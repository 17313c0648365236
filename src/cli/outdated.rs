//! Notices a registration that another version wrote. An upgrade replaces the program but not the
//! registered library, and the solution checker cannot see a fault in that.

use std::path::{Path, PathBuf};

use super::register::{self, CONFIGURATION};
use super::solver_path;

/// What a solver configuration points to.
struct Configuration {
    executable: PathBuf,
    library: PathBuf,
}

impl Configuration {
    fn read(path: &Path) -> Option<Self> {
        let fields = register::read_json(path)?;
        let path = std::path::absolute(path).ok()?;
        let folder = path.parent()?;
        Some(Self {
            executable: folder.join(fields["executable"].as_str().unwrap_or_default()),
            library: folder.join(fields["mznlib"].as_str()?),
        })
    }

    fn starts_this_program(&self) -> bool {
        let own = std::env::current_exe().and_then(|path| path.canonicalize());
        own.is_ok_and(|own| {
            self.executable
                .canonicalize()
                .is_ok_and(|named| named == own)
        })
    }
}

/// Warns if the registration in use is not the one that this program would write.
pub fn warn() {
    let Some(configuration) = configuration_in_use() else {
        return;
    };
    let Some(folder) = register::folder_of_library(&configuration.library) else {
        return;
    };
    if register::is_current(folder) {
        return;
    }
    super::say(&format!(
        "wcircuit: warning: the MiniZinc library or configuration in {} is not from this version of wcircuit, \
         and may give wrong answers; run `{}`",
        folder.display(),
        command_to_renew(folder)
    ));
}

/// A configuration that starts another copy of wcircuit is that copy's concern.
fn configuration_in_use() -> Option<Configuration> {
    if let Some(path) = solver_path::named_configuration() {
        return Configuration::read(&path);
    }
    solver_path::folders()
        .iter()
        .filter_map(|folder| Configuration::read(&folder.join(CONFIGURATION)))
        .find(Configuration::starts_this_program)
}

fn command_to_renew(folder: &Path) -> String {
    if register::default_folder().is_ok_and(|default| default == folder) {
        return "wcircuit register".into();
    }
    format!(
        "wcircuit register --dir {}",
        quoted_for_the_shell(&folder.to_string_lossy())
    )
}

fn quoted_for_the_shell(word: &str) -> String {
    if word
        .chars()
        .all(|letter| letter.is_alphanumeric() || "/._-".contains(letter))
    {
        word.into()
    } else if cfg!(windows) {
        format!("\"{word}\"")
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}
