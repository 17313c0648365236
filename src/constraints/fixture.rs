//! For tests that state exactly what a constraint prunes. A domain is written like `"1,3..5"`, and
//! a range includes both its ends.

use crate::engine::{Engine, Outcome, Var};
use crate::model::IntSet;

type Post<const N: usize> = dyn Fn(&mut Engine, [Var; N]) -> Outcome;

/// A constraint on `N` variables. Each check posts it anew on the declared domains, propagates,
/// narrows the domains, and propagates again. So the triggers are tested too.
pub struct Fixture<const N: usize> {
    declared: [IntSet; N],
    post: Box<Post<N>>,
}

impl<const N: usize> Fixture<N> {
    pub fn new(
        declared: [&str; N],
        post: impl Fn(&mut Engine, [Var; N]) -> Outcome + 'static,
    ) -> Self {
        Self {
            declared: declared.map(parse),
            post: Box::new(post),
        }
    }

    #[track_caller]
    pub fn prunes(&self, before: [&str; N], after: [&str; N]) {
        assert_ne!(before.map(parse), after.map(parse), "nothing is pruned");
        assert_eq!(self.fixpoint(before), Some(after.map(parse)));
    }

    #[track_caller]
    pub fn keeps(&self, domains: [&str; N]) {
        assert_eq!(self.fixpoint(domains), Some(domains.map(parse)));
    }

    #[track_caller]
    pub fn fails(&self, domains: [&str; N]) {
        assert_eq!(self.fixpoint(domains), None);
    }

    /// What propagation leaves of the domains, or `None` if it fails.
    #[track_caller]
    fn fixpoint(&self, domains: [&str; N]) -> Option<[IntSet; N]> {
        let domains = domains.map(parse);
        for (domain, declared) in domains.iter().zip(&self.declared) {
            // Otherwise the narrowing could prune or fail without any constraint.
            assert_eq!(&domain.intersect(declared), domain, "it is not as declared");
        }
        let mut engine = Engine::new();
        let vars = self
            .declared
            .each_ref()
            .map(|domain| engine.state.new_var(domain));
        (self.post)(&mut engine, vars).ok()?;
        engine.propagate().ok()?;
        for (&var, domain) in vars.iter().zip(&domains) {
            narrow(&mut engine, var, domain).ok()?;
        }
        engine.propagate().ok()?;
        Some(vars.map(|var| IntSet::from_ranges(engine.state.ranges(var))))
    }
}

/// A fixed variable, for an argument that a test does not vary.
pub fn constant(engine: &mut Engine, value: i64) -> Var {
    engine.state.new_var(&IntSet::range(value, value))
}

fn narrow(engine: &mut Engine, var: Var, domain: &IntSet) -> Outcome {
    let (min, max) = domain.bounds().expect("a domain is not empty");
    engine.require(var.at_least(min))?;
    engine.require(var.at_most(max))?;
    for hole in (min..max).filter(|&value| !domain.contains(value)) {
        engine.require(var.is_not(hole))?;
    }
    Ok(())
}

fn parse(domain: &str) -> IntSet {
    let number = |text: &str| text.parse::<i64>().expect("a domain is like 1,3..5");
    IntSet::from_ranges(domain.split(',').map(|range| {
        let (min, max) = range.split_once("..").unwrap_or((range, range));
        (number(min), number(max))
    }))
}
