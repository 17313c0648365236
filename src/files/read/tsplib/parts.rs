//! Cuts a file into its fields, which have one line each, and its sections of numbers.

use hashbrown::HashMap;

use super::section::Section;
use crate::files::read::numbers::{self, Number};
use crate::files::read::text::{self, Line};
use crate::files::read::{Reading, fault};

const FIELDS: [&str; 11] = [
    "NAME",
    "TYPE",
    "COMMENT",
    "DIMENSION",
    "CAPACITY",
    "VEHICLES",
    "EDGE_WEIGHT_TYPE",
    "EDGE_WEIGHT_FORMAT",
    "EDGE_DATA_FORMAT",
    "NODE_COORD_TYPE",
    "DISPLAY_DATA_TYPE",
];
/// These may be given again with another value, and the last one holds.
const REPEATABLE_FIELDS: [&str; 2] = ["COMMENT", "NAME"];
const SECTIONS: [&str; 9] = [
    "NODE_COORD",
    "DEPOT",
    "DEMAND",
    "EDGE_DATA",
    "FIXED_EDGES",
    "DISPLAY_DATA",
    "TOUR",
    "EDGE_WEIGHT",
    "BACKHAUL",
];

#[derive(Default)]
pub struct Parts<'a> {
    fields: HashMap<&'static str, Line<'a>>,
    /// The first line of each is what follows its keyword.
    sections: HashMap<&'static str, Vec<Line<'a>>>,
    /// Where whatever is missing is reported.
    pub last_line: usize,
}

/// The first word of a field's value, in capitals.
pub struct Keyword {
    pub line: usize,
    pub word: String,
}

/// The word that a line starts with, in capitals, and the value behind it.
fn split_keyword(line: Line<'_>) -> (String, Line<'_>) {
    let rest = line
        .text
        .trim_start_matches(|c: char| c.is_ascii_alphabetic() || c == '_');
    let word = &line.text[..line.text.len() - rest.len()];
    let text = rest
        .trim_start()
        .trim_start_matches([':', '='])
        .trim_start();
    (word.to_ascii_uppercase(), Line { text, ..line })
}

fn section_named(word: &str) -> Option<&'static str> {
    let name = match word {
        // Published files write this one without the suffix too.
        "FIXED_EDGES" => word,
        _ => word.strip_suffix("_SECTION")?,
    };
    SECTIONS.into_iter().find(|&known| known == name)
}

impl<'a> Parts<'a> {
    pub fn split(text: &'a str) -> Reading<Self> {
        let mut parts = Self::default();
        let mut open_section = None;
        for line in text::lines(text) {
            if line.text.is_empty() || line.text.starts_with('#') {
                continue;
            }
            parts.last_line = line.number;
            let (word, value) = split_keyword(line);
            if word == "EOF" {
                break;
            } else if let Some(name) = section_named(&word) {
                parts.add_section(name, value)?;
                open_section = Some(name);
            } else if let Some(name) = FIELDS.into_iter().find(|&name| name == word) {
                parts.add_field(name, value)?;
                open_section = None;
            } else if let Some(name) = open_section
                && word.is_empty()
            {
                parts.sections.entry(name).or_default().push(line);
            } else {
                parts.check_title(&word, line.number)?;
            }
        }
        Ok(parts)
    }

    fn add_section(&mut self, name: &'static str, first: Line<'a>) -> Reading<()> {
        match self.sections.insert(name, vec![first]) {
            Some(_) => fault(first.number, format!("{name}_SECTION appears twice")),
            None => Ok(()),
        }
    }

    fn add_field(&mut self, name: &'static str, value: Line<'a>) -> Reading<()> {
        match self.fields.insert(name, value) {
            Some(earlier) if earlier.text != value.text && !REPEATABLE_FIELDS.contains(&name) => {
                fault(value.number, format!("{name} is given twice"))
            }
            _ => Ok(()),
        }
    }

    /// Before the header, anything is a title. Later it could be a rule that would go unheeded.
    fn check_title(&self, word: &str, line: usize) -> Reading<()> {
        if self.fields.is_empty() && self.sections.is_empty() {
            Ok(())
        } else if word.is_empty() {
            fault(line, "these numbers belong to no section")
        } else {
            fault(line, format!("`{word}` is not a supported keyword"))
        }
    }

    pub fn field_line(&self, name: &str) -> Option<usize> {
        self.fields.get(name).map(|value| value.number)
    }

    /// Empty if the field is absent.
    pub fn text(&self, name: &str) -> &'a str {
        self.fields.get(name).map_or("", |value| value.text)
    }

    pub fn keyword(&self, name: &str) -> Option<Keyword> {
        let value = self.fields.get(name)?;
        let first_word = value.text.split_whitespace().next().unwrap_or_default();
        Some(Keyword {
            line: value.number,
            word: first_word.to_ascii_uppercase(),
        })
    }

    pub fn required_keyword(&self, name: &str) -> Reading<Keyword> {
        self.keyword(name).map_or_else(|| self.missing(name), Ok)
    }

    pub fn number(&self, name: &str) -> Reading<Number> {
        match self.fields.get(name) {
            Some(value) => numbers::parse(value.text, value.number),
            None => self.missing(name),
        }
    }

    pub fn has_section(&self, name: &str) -> bool {
        self.sections.contains_key(name)
    }

    pub fn section_line(&self, name: &str) -> Option<usize> {
        self.sections.get(name).map(|lines| lines[0].number)
    }

    pub fn section(&self, name: &'static str) -> Reading<Section> {
        let Some(lines) = self.sections.get(name) else {
            return self.missing(&format!("{name}_SECTION"));
        };
        Ok(Section {
            name,
            first_line: lines[0].number,
            last_line: lines[lines.len() - 1].number,
            numbers: numbers::parse_all(lines.iter().copied())?,
        })
    }

    fn missing<T>(&self, name: &str) -> Reading<T> {
        fault(self.last_line.max(1), format!("{name} is missing"))
    }
}
