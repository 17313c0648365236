//! wcircuit is a MiniZinc solver for routing. It is a program, not a library: see the README for
//! its use, and `docs/architecture.md` for how the modules fit together.

mod circuit;
mod cli;
mod constraints;
mod draw;
mod engine;
mod files;
mod flatzinc;
mod floats;
mod graph;
mod heuristics;
mod lp;
mod model;
mod post;
mod presolve;
mod recognise;
mod relax;
mod routing;
mod search;
#[cfg(test)]
mod testing;

#[doc(hidden)]
pub use cli::run;

/// Reads the bytes in each format, for the target in `fuzz/`.
#[cfg(fuzzing)]
pub fn read_anything(bytes: &[u8]) {
    let path = std::path::Path::new("input");
    match files::detect(path, bytes) {
        files::Format::FlatZinc => drop(flatzinc::read(bytes)),
        format => drop(files::read(format, path, bytes, None).map(|routing| routing.to_model())),
    }
}
