//! Writes random items, in the part of the language that both readers know.

use fastrand::Rng;

use crate::model::MAX_VALUE;

pub fn random_item(rng: &mut Rng) -> String {
    Writer { rng }.item()
}

struct Writer<'r> {
    rng: &'r mut Rng,
}

impl Writer<'_> {
    fn pick(&mut self, choices: &[&str]) -> String {
        choices[self.rng.usize(..choices.len())].into()
    }

    fn blank(&mut self) -> String {
        self.pick(&["", "", "", " ", "\t", "\r\n  ", " % a ; \" ]\n"])
    }

    /// Most of them start like a keyword.
    fn name(&mut self) -> String {
        let start = self.pick(&["x", "X_", "var", "int", "set", "union", "solve", "e", "of"]);
        format!("{start}{}", self.rng.u8(..))
    }

    fn bool(&mut self) -> String {
        self.rng.bool().to_string()
    }

    fn int(&mut self) -> String {
        let limit = [3, 1000, MAX_VALUE][self.rng.usize(..3)];
        self.rng.i64(-limit..=limit).to_string()
    }

    fn int_or_name(&mut self) -> String {
        if self.rng.bool() {
            self.int()
        } else {
            self.name()
        }
    }

    fn float(&mut self) -> String {
        let tail = self.pick(&[".0", ".125", ".5e3", ".5E-2", ".25e+10"]);
        format!("{}{tail}", self.rng.i32(-99..100))
    }

    fn set(&mut self) -> String {
        if self.rng.bool() {
            format!("{}..{}", self.int(), self.int())
        } else {
            format!("{{{}}}", self.list(0, Self::int))
        }
    }

    fn list(&mut self, fewest: usize, entry: fn(&mut Self) -> String) -> String {
        let separator = format!("{},{}", self.blank(), self.blank());
        let length = self.rng.usize(fewest..5);
        let entries: Vec<String> = (0..length).map(|_| entry(self)).collect();
        entries.join(&separator)
    }

    fn expression(&mut self) -> String {
        let scalars = [Self::bool, Self::int, Self::int_or_name, Self::set];
        let scalar = scalars[self.rng.usize(..scalars.len())];
        match self.rng.u8(..5) {
            0 => self.float(),
            1 | 2 => scalar(self),
            _ => format!("[{}]", self.list(0, scalar)),
        }
    }

    fn call(&mut self) -> String {
        format!("{}({})", self.name(), self.list(1, Self::expression))
    }

    fn annotations(&mut self) -> String {
        let mut text = String::new();
        for _ in 0..self.rng.usize(..3) {
            let annotation = match self.rng.u8(..4) {
                0 => self.name(),
                1 => self.call(),
                2 => format!("{}([{}])", self.name(), self.list(1, Self::call)),
                _ => format!(r#"{}("%;\\\"é")"#, self.name()),
            };
            text += &format!("::{}{annotation}", self.blank());
        }
        text
    }

    fn item(&mut self) -> String {
        let name = self.name();
        let annotations = self.annotations();
        let array = format!("array [1..{}] of", self.rng.u8(..5));
        let body = match self.rng.u8(..8) {
            0 => format!("int: {name} = {}", self.int()),
            1 => format!("set of int: {name} = {}", self.set()),
            2 => format!("{array} int: {name} = [{}]", self.list(0, Self::int)),
            3 => format!("var {}: {name}{annotations}", self.set()),
            4 => format!("var int: {name}{annotations} = {}", self.int_or_name()),
            5 => {
                let entries = self.list(0, Self::int_or_name);
                format!(
                    "{array} var {}: {name}{annotations} = [{entries}]",
                    self.set()
                )
            }
            6 => format!("constraint {}{annotations}", self.call()),
            _ => {
                let goal = self.pick(&["satisfy", "minimize x", "maximize x"]);
                format!("solve {annotations} {goal}")
            }
        };
        format!("{body}{};", self.blank())
    }
}
