//! FlatZinc text. The grammar is written in `nom`, from the bottom up: `tokens`, `expressions`,
//! `grammar`. Each item goes to the builder as soon as it is read.

mod diagnosis;
mod expressions;
mod fault;
mod grammar;
mod item;
mod tokens;

use nom::Finish;

use super::builder::Builder;
use super::{Diagnostic, Parsed};
use diagnosis::{diagnose, line_ends};
use item::Item;
use tokens::before;

pub fn read(text: &[u8]) -> Result<Parsed, Diagnostic> {
    let explain = |fault| diagnose(text, fault);
    let mut builder = Builder::default();
    let mut rest = tokens::skip_blanks(text);
    let mut line = 1 + line_ends(before(text, rest));
    loop {
        let (after, item) = grammar::item(rest).finish().map_err(explain)?;
        let is_last = matches!(item, Item::Solve { .. });
        builder.line = line;
        item.build(&mut builder)
            .map_err(|message| builder.fault(message))?;
        if is_last {
            grammar::end(after).finish().map_err(explain)?;
            return Ok(builder.finish());
        }
        line += line_ends(before(rest, after));
        rest = after;
    }
}

#[cfg(test)]
mod tests;
