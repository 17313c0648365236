//! Variables, and the atoms that state facts about them.

use crate::model::MAX_VALUE;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var(pub(super) u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Op {
    Ge,
    Le,
    Eq,
    Ne,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Atom {
    pub var: Var,
    pub op: Op,
    pub value: i64,
}

const LIMIT: i128 = MAX_VALUE as i128;

impl Var {
    /// The constant 0, which every engine has.
    pub const ZERO: Self = Self(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// A bound beyond all values is clamped to one with the same meaning.
    #[inline]
    pub fn at_least(self, value: impl Into<i128>) -> Atom {
        Atom {
            var: self,
            op: Op::Ge,
            value: value.into().clamp(-LIMIT, LIMIT + 1) as i64,
        }
    }

    #[inline]
    pub fn at_most(self, value: impl Into<i128>) -> Atom {
        Atom {
            var: self,
            op: Op::Le,
            value: value.into().clamp(-LIMIT - 1, LIMIT) as i64,
        }
    }

    #[inline]
    pub fn is(self, value: impl Into<i128>) -> Atom {
        Atom {
            var: self,
            op: Op::Eq,
            value: value.into().clamp(-LIMIT - 1, LIMIT + 1) as i64,
        }
    }

    #[inline]
    pub fn is_not(self, value: impl Into<i128>) -> Atom {
        !self.is(value)
    }
}

impl Atom {
    pub const TRUE: Self = Self {
        var: Var::ZERO,
        op: Op::Ge,
        value: 0,
    };
    pub const FALSE: Self = Self {
        var: Var::ZERO,
        op: Op::Le,
        value: -1,
    };

    pub fn holds_for(self, value: i64) -> bool {
        match self.op {
            Op::Ge => value >= self.value,
            Op::Le => value <= self.value,
            Op::Eq => value == self.value,
            Op::Ne => value != self.value,
        }
    }

    /// For two atoms on the same variable.
    pub fn implies(self, other: Self) -> bool {
        match (self.op, other.op) {
            (Op::Eq, _) => other.holds_for(self.value),
            (Op::Ge, Op::Ge) => self.value >= other.value,
            (Op::Le, Op::Le) => self.value <= other.value,
            (_, Op::Ne) => !self.holds_for(other.value),
            _ => false,
        }
    }
}

impl std::ops::Not for Atom {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        let (op, value) = match self.op {
            Op::Ge => (Op::Le, self.value - 1),
            Op::Le => (Op::Ge, self.value + 1),
            Op::Eq => (Op::Ne, self.value),
            Op::Ne => (Op::Eq, self.value),
        };
        Self {
            var: self.var,
            op,
            value,
        }
    }
}

/// A variable or its negative, so that one rule serves for lower and upper bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Signed {
    pub var: Var,
    pub negated: bool,
}

impl Signed {
    #[inline]
    pub fn new(var: Var, negated: bool) -> Self {
        Self { var, negated }
    }

    #[inline]
    pub fn at_least(self, value: impl Into<i128>) -> Atom {
        if self.negated {
            self.var.at_most(-value.into())
        } else {
            self.var.at_least(value)
        }
    }

    #[inline]
    pub fn at_most(self, value: impl Into<i128>) -> Atom {
        (-self).at_least(-value.into())
    }

    pub fn is(self, value: impl Into<i128>) -> Atom {
        self.var.is(if self.negated {
            -value.into()
        } else {
            value.into()
        })
    }

    /// Converts between a value of the variable and a value of this view, in either direction.
    #[inline]
    pub fn apply(self, value: i64) -> i64 {
        if self.negated { -value } else { value }
    }
}

impl From<Var> for Signed {
    #[inline]
    fn from(var: Var) -> Self {
        Self {
            var,
            negated: false,
        }
    }
}

impl std::ops::Neg for Signed {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self {
            var: self.var,
            negated: !self.negated,
        }
    }
}
