//! Numbers for the atoms that occur in clauses. An atom gets one on first use, so most atoms never
//! cost anything.

use super::activity::Activity;
use super::atom::{Atom, Op, Var};
use super::domains::Domains;
use super::integers::Interval;
use super::lit::Lit;

/// The literal of an atom with this value.
#[derive(Clone, Copy)]
struct Numbered {
    value: i64,
    lit: Lit,
}

/// The literals of one variable, each list sorted by value. The atoms `x <= v` and `x != v` are the
/// negations of these.
#[derive(Default)]
struct Known {
    at_least: Vec<Numbered>,
    equal: Vec<Numbered>,
}

#[derive(Default)]
pub(super) struct Literals {
    known: Vec<Known>,
    /// By id: the atom of the positive literal, and the trail position at which it was settled.
    atoms: Vec<Atom>,
    settled_at: Vec<u32>,
    /// By literal.
    is_true: Vec<bool>,
    /// The true literals. Those from `propagated` on have not had their clauses visited.
    pub assigned: Vec<Lit>,
    pub propagated: usize,
    pub activity: Activity,
    /// The ids that may be given out again. Their positive literals stay true, so that none is
    /// taken for open.
    free: Vec<usize>,
}

/// The indices of the literals whose values are in `min..=max`.
fn within(list: &[Numbered], min: i64, max: i64) -> std::ops::Range<usize> {
    let start = list.partition_point(|known| known.value < min);
    let inside = list[start..].iter().take_while(|known| known.value <= max);
    start..start + inside.count()
}

impl Literals {
    pub fn add_variable(&mut self) {
        self.known.push(Known::default());
    }

    pub fn len(&self) -> usize {
        self.is_true.len()
    }

    /// The number of atoms that have a literal.
    pub fn in_use(&self) -> usize {
        self.atoms.len() - self.free.len()
    }

    #[inline]
    pub fn is_true(&self, lit: Lit) -> bool {
        self.is_true[lit.index()]
    }

    #[inline]
    pub fn is_false(&self, lit: Lit) -> bool {
        self.is_true(!lit)
    }

    #[inline]
    pub fn atom(&self, lit: Lit) -> Atom {
        let atom = self.atoms[lit.id()];
        if lit.is_positive() { atom } else { !atom }
    }

    pub fn settled_at(&self, lit: Lit) -> u32 {
        self.settled_at[lit.id()]
    }

    /// The literal of a normalised atom, or where in its list it belongs.
    pub fn find(&self, atom: Atom) -> Result<Lit, usize> {
        let known = &self.known[atom.var.index()];
        match atom.op {
            Op::Le | Op::Ne => self.find(!atom).map(|lit| !lit),
            op => {
                let list = if op == Op::Ge {
                    &known.at_least
                } else {
                    &known.equal
                };
                list.binary_search_by_key(&atom.value, |known| known.value)
                    .map(|index| list[index].lit)
            }
        }
    }

    /// The literal of an atom, which is made if there is none.
    pub fn intern(&mut self, atom: Atom, domains: &Domains) -> Lit {
        let atom = domains.normalise(atom);
        if matches!(atom.op, Op::Le | Op::Ne) {
            return !self.intern(!atom, domains);
        }
        let index = match self.find(atom) {
            Ok(lit) => return lit,
            Err(index) => index,
        };
        let lit = self.allocate(atom);
        let known = &mut self.known[atom.var.index()];
        let list = if atom.op == Op::Ge {
            &mut known.at_least
        } else {
            &mut known.equal
        };
        list.insert(
            index,
            Numbered {
                value: atom.value,
                lit,
            },
        );
        // An atom that is settled already counts as settled since then, not since now.
        if domains.is_true(atom) {
            self.assign(lit, domains.locate(atom).position);
        } else if domains.is_false(atom) {
            self.assign(!lit, domains.locate(!atom).position);
        }
        lit
    }

    fn allocate(&mut self, atom: Atom) -> Lit {
        if let Some(id) = self.free.pop() {
            self.atoms[id] = atom;
            let lit = Lit::positive(id);
            self.is_true[lit.index()] = false;
            return lit;
        }
        self.atoms.push(atom);
        self.settled_at.push(0);
        self.is_true.extend([false, false]);
        self.activity.add();
        Lit::positive(self.atoms.len() - 1)
    }

    /// `is_used` is by id. `level_starts` are rising positions in `assigned`, and move with it.
    pub fn free_all_but<'a>(
        &mut self,
        is_used: &[bool],
        level_starts: impl Iterator<Item = &'a mut usize>,
    ) {
        let count_used = |lits: &[Lit]| lits.iter().filter(|lit| is_used[lit.id()]).count();
        // Each position in `assigned` becomes the number of used literals before it.
        let (mut passed, mut kept) = (0, 0);
        for start in level_starts {
            kept += count_used(&self.assigned[passed..*start]);
            passed = std::mem::replace(start, kept);
        }
        self.propagated = count_used(&self.assigned[..self.propagated]);
        self.assigned.retain(|lit| is_used[lit.id()]);
        // The others leave the lists of their variables, and their ids become free.
        for list in self
            .known
            .iter_mut()
            .flat_map(|known| [&mut known.at_least, &mut known.equal])
        {
            for Numbered { lit, .. } in list.extract_if(.., |known| !is_used[known.lit.id()]) {
                self.is_true[lit.index()] = true;
                self.is_true[(!lit).index()] = false;
                self.free.push(lit.id());
            }
        }
    }

    #[inline]
    fn assign(&mut self, lit: Lit, position: u32) {
        self.is_true[lit.index()] = true;
        self.settled_at[lit.id()] = position;
        self.assigned.push(lit);
    }

    /// Settles the literals that are decided now that the bounds of `var` have gone from `old` to
    /// `new`.
    pub fn narrow(&mut self, var: Var, old: Interval, new: Interval, position: u32) {
        let v = var.index();
        if new.min > old.min {
            for index in within(&self.known[v].at_least, old.min + 1, new.min) {
                self.assign(self.known[v].at_least[index].lit, position);
            }
            self.remove(var, old.min, new.min - 1, position);
        }
        if new.max < old.max {
            for index in within(&self.known[v].at_least, new.max + 1, old.max) {
                self.assign(!self.known[v].at_least[index].lit, position);
            }
            self.remove(var, new.max + 1, old.max, position);
        }
    }

    /// Makes false the equalities of `var` with the values `min..=max`.
    #[inline]
    pub fn remove(&mut self, var: Var, min: i64, max: i64, position: u32) {
        for index in within(&self.known[var.index()].equal, min, max) {
            let lit = self.known[var.index()].equal[index].lit;
            if !self.is_false(lit) {
                self.assign(!lit, position);
            }
        }
    }

    pub fn fix(&mut self, var: Var, value: i64, position: u32) {
        if let Ok(lit) = self.find(var.is(value)) {
            self.assign(lit, position);
        }
    }

    /// Undoes what was settled from `position` on. A literal interned late may be older than its
    /// place in the list.
    pub fn backtrack(&mut self, first_assigned: usize, position: u32) {
        let mut kept = first_assigned;
        for index in first_assigned..self.assigned.len() {
            let lit = self.assigned[index];
            if self.settled_at(lit) < position {
                self.assigned[kept] = lit;
                kept += 1;
            } else {
                self.is_true[lit.index()] = false;
                self.activity.release(lit);
            }
        }
        self.assigned.truncate(kept);
        self.propagated = kept;
    }

    /// The most active open literal, with the sign that it last had.
    pub fn most_active(&mut self) -> Option<Atom> {
        while let Some(lit) = self.activity.peek() {
            if !self.is_true(lit) && !self.is_false(lit) {
                return Some(self.atom(lit));
            }
            self.activity.pop();
        }
        None
    }
}
