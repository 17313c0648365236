//! What a cell looks like, and the number that it holds.

use crate::files::read::numbers::{self, Number};
use crate::files::read::{Reading, fault};

pub fn looks_numeric(cell: &str) -> bool {
    let may_be_in_number = |c: char| c.is_ascii_digit() || "+-.,eE '".contains(c);
    cell.contains(|c: char| c.is_ascii_digit()) && cell.chars().all(may_be_in_number)
}

pub fn is_zero(cell: &str) -> bool {
    cell.chars().all(|c| "0.,".contains(c))
}

/// Whether the cells count up from 0 or 1.
pub fn are_numbered(cells: &[String]) -> bool {
    let count_from = |first: i32| {
        (first..)
            .zip(cells)
            .all(|(at, cell)| cell.parse() == Ok(at))
    };
    count_from(0) || count_from(1)
}

fn groups_thousands(cell: &str, mark: char) -> bool {
    let Some((first, others)) = cell.trim_start_matches('-').split_once(mark) else {
        return false;
    };
    (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && others.split(mark).all(|group| group.len() == 3)
}

/// Whether `mark` can be nothing but the cell's decimal mark.
fn marks_decimals(cell: &str, mark: char) -> bool {
    let last_mark = cell.chars().rfind(|c| matches!(c, '.' | ','));
    last_mark == Some(mark) && !groups_thousands(cell, mark)
}

/// How a file writes its numbers.
#[derive(Clone, Copy, PartialEq)]
pub enum Notation {
    DecimalPoint,
    /// A point then groups thousands.
    DecimalComma,
    /// Semicolons hint at decimal commas, but no cell confirms it. A point before three digits
    /// could then mean either.
    Doubtful,
}

impl Notation {
    pub fn guess<'a>(
        cells: impl Iterator<Item = &'a String> + Clone,
        has_semicolons: bool,
    ) -> Self {
        let mut numeric = cells.filter(|cell| looks_numeric(cell));
        if numeric.clone().any(|cell| marks_decimals(cell, '.')) {
            Self::DecimalPoint
        } else if numeric.clone().any(|cell| marks_decimals(cell, ',')) {
            Self::DecimalComma
        } else if !has_semicolons {
            Self::DecimalPoint
        } else if numeric.any(|cell| cell.contains(',')) {
            // A spreadsheet separates with semicolons because its decimal mark is the comma.
            Self::DecimalComma
        } else {
            Self::Doubtful
        }
    }

    pub fn parse(self, cell: &str, line: usize) -> Reading<Number> {
        if self == Self::Doubtful && groups_thousands(cell, '.') {
            let message = format!(
                "`{cell}` is ambiguous: the point may mark decimals or thousands; \
                 write a decimal comma, or no separator"
            );
            return fault(line, message);
        }
        let (mark, other_mark) = match self {
            Self::DecimalComma => (',', '.'),
            Self::DecimalPoint | Self::Doubtful => ('.', ','),
        };
        let (whole, fraction) = cell.split_once(mark).unwrap_or((cell, ""));
        // A comma surely groups thousands only where a point follows it.
        let is_separator =
            |&c: &char| groups_thousands(whole, c) && (c != ',' || cell.contains('.'));
        let separator = [other_mark, ' ', '\''].into_iter().find(is_separator);
        if separator.is_none() {
            // `numbers` reads a plain cell, and explains why one like `1,234` is ambiguous.
            if mark == '.' && (!cell.contains(',') || groups_thousands(cell, ',')) {
                return numbers::parse(cell, line);
            }
            if whole.contains(other_mark) {
                let message = format!("`{cell}` does not use the file's decimal mark, `{mark}`");
                return fault(line, message);
            }
        }
        let mut plain = whole.replace(|c| Some(c) == separator, "");
        if !fraction.is_empty() {
            plain.push('.');
            plain.push_str(fraction);
        }
        numbers::parse_plain(&plain, line)
            .or_else(|_| fault(line, format!("`{cell}` is not a number")))
    }
}
