//! What bounds, filters, cut families and heuristics have in common, and how flags choose them.

use super::Problem;

/// An entry in one of the lists of methods.
pub trait Method: Sync {
    /// What flags, `-v` and the report call it.
    fn name(&self) -> &'static str;

    /// When it applies, in words that complete "it needs ...".
    fn needs(&self) -> &'static str;

    /// Whether it is valid for the problem, and has something to work on.
    fn applies(&self, problem: &Problem) -> bool;

    /// Whether `auto` picks it, if it applies. This is asked first, so it should be quick.
    fn is_default(&self, _problem: &Problem) -> bool {
        true
    }
}

/// What a flag asks for from one list.
#[derive(Clone, Debug)]
pub struct Choice {
    /// Whether the defaults are wanted, beside those that are named.
    pub is_automatic: bool,
    pub named: Vec<String>,
}

/// Why a method runs, which says whether the solver may pause it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Use {
    ByDefault,
    Named,
}

impl Choice {
    /// The words that a flag accepts for a list.
    pub fn words<M: Method + ?Sized>(list: &[&M]) -> Vec<&'static str> {
        ["auto", "none"]
            .into_iter()
            .chain(list.iter().map(|method| method.name()))
            .collect()
    }

    pub fn from_words(words: &[impl AsRef<str>]) -> Self {
        let words = || words.iter().map(AsRef::as_ref);
        Self {
            is_automatic: words().any(|word| word == "auto"),
            named: words()
                .filter(|word| !["auto", "none"].contains(word))
                .map(String::from)
                .collect(),
        }
    }

    pub fn names(&self, name: &str) -> bool {
        self.named.iter().any(|own| own == name)
    }

    /// The methods to run, in the order of the list.
    pub fn select<'a, M: Method + ?Sized>(
        &self,
        list: &[&'a M],
        problem: &Problem,
    ) -> Vec<(&'a M, Use)> {
        let mut selected = Vec::new();
        for &method in list {
            let usage = if self.names(method.name()) {
                Use::Named
            } else {
                Use::ByDefault
            };
            let is_wanted =
                usage == Use::Named || (self.is_automatic && method.is_default(problem));
            if is_wanted && method.applies(problem) {
                selected.push((method, usage));
            }
        }
        selected
    }
}

impl Default for Choice {
    fn default() -> Self {
        Self::from_words(&["auto"])
    }
}
