//! A Boolean that is made during the search, so that it can branch on "this or that".

use super::atom::Atom;
use super::priority::Priority;
use super::state::State;
use super::trigger::Events;
use crate::model::IntSet;

impl State {
    /// A new Boolean that stands for `a or b`. It may be made during the search, while that is
    /// still open. It wakes the propagators that listen to the variable of `a` and have at least
    /// the priority `Structure`.
    pub fn new_disjunction(&mut self, a: Atom, b: Atom) -> Atom {
        debug_assert!(
            !(self.is_true(a) || self.is_true(b) || self.is_false(a) && self.is_false(b))
        );
        let either = self.new_var(&IntSet::range(0, 1)).at_least(1);
        #[cfg(test)]
        for witness in &mut self.witnesses {
            witness.push(i64::from(
                a.holds_for(witness[a.var.index()]) || b.holds_for(witness[b.var.index()]),
            ));
        }
        let listeners: Vec<u32> = self.queue.listeners(a.var).collect();
        for propagator in listeners {
            if self.queue.priority(propagator) >= Priority::Structure {
                self.queue
                    .listen(propagator, either.var.on(Events::FIXED), true);
            }
        }
        // A clause watches its first two literals, so a false one must come last.
        let (open, other) = if self.is_false(a) { (b, a) } else { (a, b) };
        let [lit, open, other] =
            [either, open, other].map(|atom| self.literals.intern(atom, &self.domains));
        for clause in [&[!lit, open, other][..], &[lit, !open], &[lit, !other]] {
            self.attach(clause, None);
        }
        either
    }
}
