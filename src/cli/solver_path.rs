//! Where MiniZinc finds solver configurations. It does not tell a solver which one it used, so this
//! retraces its steps.

use std::env;
use std::path::PathBuf;

use super::register::{default_folder, read_json};

const SYSTEM_FOLDERS: [&str; 4] = [
    "/usr/local/share/minizinc/solvers",
    "/usr/share/minizinc/solvers",
    "/home/linuxbrew/.linuxbrew/share/minizinc/solvers",
    "/opt/homebrew/share/minizinc/solvers",
];

/// The folders that MiniZinc searches, in its order.
pub fn folders() -> Vec<PathBuf> {
    let mut folders = Vec::new();
    if let Some(list) = env::var_os("MZN_SOLVER_PATH") {
        folders.extend(env::split_paths(&list).filter(|folder| !folder.as_os_str().is_empty()));
    }
    if let Ok(user_folder) = default_folder() {
        let preferences =
            read_json(&user_folder.with_file_name("Preferences.json")).unwrap_or_default();
        folders.push(user_folder);
        if let Some(list) = preferences["mzn_solver_path"].as_array() {
            folders.extend(
                list.iter()
                    .filter_map(|folder| folder.as_str())
                    .map(PathBuf::from),
            );
        }
    }
    folders.extend(folder_of_installation());
    folders.extend(SYSTEM_FOLDERS.map(PathBuf::from));
    folders
}

/// The solvers that stand beside MiniZinc's standard library.
fn folder_of_installation() -> Option<PathBuf> {
    if let Some(share) = env::var_os("MZN_STDLIB_DIR") {
        return Some(PathBuf::from(share).join("solvers"));
    }
    let minizinc = parent_process()?.join("exe").read_link().ok()?;
    let prefix = minizinc.parent()?.parent()?;
    Some(prefix.join("share/minizinc/solvers"))
}

/// The file in `minizinc --solver FILE.msc`, if that is the command which started this program.
pub fn named_configuration() -> Option<PathBuf> {
    let command = std::fs::read(parent_process()?.join("cmdline")).ok()?;
    let command = String::from_utf8_lossy(&command);
    let solver = command
        .split('\0')
        .skip_while(|&word| word != "--solver")
        .nth(1)?;
    solver.ends_with(".msc").then(|| PathBuf::from(solver))
}

/// The folder in which Linux describes the process that started this one.
#[cfg(target_os = "linux")]
fn parent_process() -> Option<PathBuf> {
    Some(PathBuf::from(format!(
        "/proc/{}",
        std::os::unix::process::parent_id()
    )))
}

#[cfg(not(target_os = "linux"))]
fn parent_process() -> Option<PathBuf> {
    None
}
