//! Numbers for the atoms that occur in clauses. An atom gets one on first use, so most atoms never cost anything.

use super::activity::Activity;
use super::atom::{Atom, Op, Var};
use super::domains::Domains;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Lit(pub u32);

impl Lit {
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// Shared by a literal and its negation.
    pub fn id(self) -> usize {
        self.index() / 2
    }
}

impl std::ops::Not for Lit {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// The literals of one variable, each list sorted by value.
#[derive(Default)]
struct Known {
    at_least: Vec<(i64, Lit)>,
    equal: Vec<(i64, Lit)>,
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
    /// The ids that may be given out again. Their positive literals stay true, so that none is taken for open.
    free: Vec<usize>,
}

fn within(list: &[(i64, Lit)], min: i64, max: i64) -> std::ops::Range<usize> {
    let start = list.partition_point(|known| known.0 < min);
    start
        ..start
            + list[start..]
                .iter()
                .take_while(|known| known.0 <= max)
                .count()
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
        if lit.0 & 1 == 0 { atom } else { !atom }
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
                list.binary_search_by_key(&atom.value, |known| known.0)
                    .map(|index| list[index].1)
            }
        }
    }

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
        (if atom.op == Op::Ge {
            &mut known.at_least
        } else {
            &mut known.equal
        })
        .insert(index, (atom.value, lit));
        if domains.is_true(atom) {
            self.assign(lit, domains.locate(atom).0);
        } else if domains.is_false(atom) {
            self.assign(!lit, domains.locate(!atom).0);
        }
        lit
    }

    fn allocate(&mut self, atom: Atom) -> Lit {
        if let Some(id) = self.free.pop() {
            self.atoms[id] = atom;
            self.is_true[2 * id] = false;
            return Lit(2 * id as u32);
        }
        self.atoms.push(atom);
        self.settled_at.push(0);
        self.is_true.extend([false, false]);
        self.activity.add();
        Lit(self.is_true.len() as u32 - 2)
    }

    /// `is_used` is by id. `level_starts` are rising positions in `assigned`, and move with it.
    pub fn free_all_but<'a>(
        &mut self,
        is_used: &[bool],
        level_starts: impl Iterator<Item = &'a mut usize>,
    ) {
        let count_used = |lits: &[Lit]| lits.iter().filter(|lit| is_used[lit.id()]).count();
        let (mut passed, mut kept) = (0, 0);
        for start in level_starts {
            kept += count_used(&self.assigned[passed..*start]);
            passed = std::mem::replace(start, kept);
        }
        self.propagated = count_used(&self.assigned[..self.propagated]);
        self.assigned.retain(|lit| is_used[lit.id()]);
        for list in self
            .known
            .iter_mut()
            .flat_map(|known| [&mut known.at_least, &mut known.equal])
        {
            for (_, lit) in list.extract_if(.., |(_, lit)| !is_used[lit.id()]) {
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

    /// Settles the literals that are decided now that the bounds of `var` have gone from `old` to `new`.
    pub fn narrow(&mut self, var: Var, old: (i64, i64), new: (i64, i64), position: u32) {
        let v = var.index();
        if new.0 > old.0 {
            for index in within(&self.known[v].at_least, old.0 + 1, new.0) {
                self.assign(self.known[v].at_least[index].1, position);
            }
            self.remove(var, old.0, new.0 - 1, position);
        }
        if new.1 < old.1 {
            for index in within(&self.known[v].at_least, new.1 + 1, old.1) {
                self.assign(!self.known[v].at_least[index].1, position);
            }
            self.remove(var, new.1 + 1, old.1, position);
        }
    }

    #[inline]
    pub fn remove(&mut self, var: Var, min: i64, max: i64, position: u32) {
        for index in within(&self.known[var.index()].equal, min, max) {
            let lit = self.known[var.index()].equal[index].1;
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

    /// Undoes what was settled from `position` on. A literal interned late may be older than its place in the list.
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
