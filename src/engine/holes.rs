//! The values missing between a variable's bounds, and where on the trail each was removed.

use std::collections::BTreeMap;

use super::integers::Interval;
use crate::model::IntSet;

/// The widest domain that gets one bit for each value. Its positions then take 256 KiB.
const MAX_DENSE_WIDTH: u64 = 1 << 16;

/// Callers ask only about values within the variable's bounds, and both bounds are always members.
#[derive(Default)]
pub enum Holes {
    #[default]
    None,
    Dense {
        base: i64,
        members: Vec<u64>,
        /// Empty until a value is removed below the root.
        removed_at: Vec<u32>,
    },
    Sparse(Box<Sparse>),
}

pub struct Sparse {
    initial: IntSet,
    removed_at: BTreeMap<i64, u32>,
}

impl Holes {
    pub fn of(domain: &IntSet) -> Self {
        if domain.ranges().len() <= 1 {
            Self::None
        } else {
            Self::allocate(domain)
        }
    }

    fn allocate(domain: &IntSet) -> Self {
        let (base, max) = domain.bounds().unwrap_or_default();
        if max.abs_diff(base) >= MAX_DENSE_WIDTH {
            return Self::Sparse(Box::new(Sparse {
                initial: domain.clone(),
                removed_at: BTreeMap::new(),
            }));
        }
        let mut members = vec![0u64; (max - base) as usize / 64 + 1];
        for bit in domain.values().map(|value| (value - base) as usize) {
            members[bit / 64] |= 1 << (bit % 64);
        }
        Self::Dense {
            base,
            members,
            removed_at: Vec::new(),
        }
    }

    #[inline]
    pub fn allows(&self, value: i64) -> bool {
        match self {
            Self::None => true,
            Self::Dense { base, members, .. } => {
                let bit = (value - base) as usize;
                members[bit / 64] >> (bit % 64) & 1 == 1
            }
            Self::Sparse(sparse) => {
                sparse.initial.contains(value) && !sparse.removed_at.contains_key(&value)
            }
        }
    }

    /// Where `value` was removed, if it is a hole; 0 stands for the root. Takes any value.
    pub fn removed_at(&self, value: i64) -> Option<u32> {
        match self {
            Self::None => None,
            Self::Dense {
                base,
                members,
                removed_at,
            } => {
                let bit = usize::try_from(value.checked_sub(*base)?).ok()?;
                (members.get(bit / 64)? >> (bit % 64) & 1 == 0)
                    .then(|| removed_at.get(bit).copied().unwrap_or(0))
            }
            Self::Sparse(sparse) if sparse.initial.contains(value) => {
                sparse.removed_at.get(&value).copied()
            }
            Self::Sparse(_) => Some(0),
        }
    }

    /// Visits the holes in `min..=max` that were made below the root, with their positions.
    pub fn visit_removed(&self, min: i64, max: i64, mut visit: impl FnMut(i64, u32)) {
        match self {
            Self::Dense {
                base, removed_at, ..
            } if !removed_at.is_empty() => {
                for value in
                    min.max(*base)..=max.min(base.saturating_add(removed_at.len() as i64 - 1))
                {
                    match removed_at[(value - base) as usize] {
                        0 => {}
                        position => visit(value, position),
                    }
                }
            }
            Self::Sparse(sparse) if min <= max => {
                for (&value, &position) in sparse.removed_at.range(min..=max) {
                    if position != 0 {
                        visit(value, position);
                    }
                }
            }
            _ => {}
        }
    }

    pub fn remove(&mut self, value: i64, position: u32, root_bounds: Interval) {
        match self {
            Self::None => {
                *self = Self::allocate(&IntSet::range(root_bounds.min, root_bounds.max));
                self.remove(value, position, root_bounds);
            }
            Self::Dense {
                base,
                members,
                removed_at,
            } => {
                let bit = (value - *base) as usize;
                members[bit / 64] &= !(1 << (bit % 64));
                if position != 0 {
                    if removed_at.is_empty() {
                        *removed_at = vec![0; members.len() * 64];
                    }
                    removed_at[bit] = position;
                }
            }
            Self::Sparse(sparse) => drop(sparse.removed_at.insert(value, position)),
        }
    }

    pub fn restore(&mut self, value: i64) {
        match self {
            Self::None => {}
            Self::Dense {
                base,
                members,
                removed_at,
            } => {
                let bit = (value - *base) as usize;
                members[bit / 64] |= 1 << (bit % 64);
                removed_at[bit] = 0;
            }
            Self::Sparse(sparse) => drop(sparse.removed_at.remove(&value)),
        }
    }

    /// The smallest member that is at least `value`.
    #[inline]
    pub fn next_from(&self, value: i64) -> i64 {
        match self {
            Self::None => value,
            Self::Dense { base, members, .. } => {
                let bit = (value - base) as usize;
                // Mask the bits below `value`, then find the first word with a member.
                let (mut index, mut word) = (bit / 64, members[bit / 64] & (!0 << (bit % 64)));
                while word == 0 {
                    index += 1;
                    word = members[index];
                }
                base + (index * 64) as i64 + i64::from(word.trailing_zeros())
            }
            Self::Sparse(sparse) => sparse.skip(value, 1, IntSet::next_from),
        }
    }

    /// The largest member that is at most `value`.
    pub fn previous_from(&self, value: i64) -> i64 {
        match self {
            Self::None => value,
            Self::Dense { base, members, .. } => {
                let bit = (value - base) as usize;
                // Mask the bits above `value`, then find the last word with a member.
                let (mut index, mut word) = (bit / 64, members[bit / 64] & (!0 >> (63 - bit % 64)));
                while word == 0 {
                    index -= 1;
                    word = members[index];
                }
                base + ((index * 64 + 63) as i64 - i64::from(word.leading_zeros()))
            }
            Self::Sparse(sparse) => sparse.skip(value, -1, IntSet::previous_from),
        }
    }

    /// The least `start` for which `start..hole` holds only holes of the root. There must be a
    /// member below `hole`.
    pub fn gap_start(&self, hole: i64) -> i64 {
        let mut start = self.previous_from(hole) + 1;
        self.visit_removed(start, hole - 1, |value, _| start = value + 1);
        start
    }

    /// The same upwards.
    pub fn gap_end(&self, hole: i64) -> i64 {
        let mut end = self.next_from(hole) - 1;
        self.visit_removed(hole + 1, end, |value, _| end = end.min(value - 1));
        end
    }

    pub fn count(&self, min: i64, max: i64) -> u64 {
        match self {
            Self::None => max.abs_diff(min) + 1,
            Self::Dense { base, members, .. } => {
                let (low, high) = ((min - base) as usize, (max - base) as usize);
                // Count whole words, then take off what the two end words hold outside the range.
                let all: u32 = members[low / 64..=high / 64]
                    .iter()
                    .map(|word| word.count_ones())
                    .sum();
                let below = members[low / 64] & !(!0 << (low % 64));
                let above = members[high / 64] & !(!0 >> (63 - high % 64));
                u64::from(all - below.count_ones() - above.count_ones())
            }
            Self::Sparse(sparse) => {
                sparse.initial.intersect(&IntSet::range(min, max)).len()
                    - sparse.removed_at.range(min..=max).count() as u64
            }
        }
    }

    /// The last member of the unbroken run that starts at the member `value`, up to `max`.
    pub fn run_end(&self, value: i64, max: i64) -> i64 {
        match self {
            Self::None => max,
            Self::Dense { .. } => (value..max)
                .find(|&member| !self.allows(member + 1))
                .unwrap_or(max),
            Self::Sparse(sparse) => {
                let ranges = sparse.initial.ranges();
                let (_, end) = ranges[ranges.partition_point(|&(_, end)| end < value)];
                let end = end.min(max);
                sparse
                    .removed_at
                    .range(value..=end)
                    .next()
                    .map_or(end, |(hole, _)| hole - 1)
            }
        }
    }
}

impl Sparse {
    /// The nearest initial value, in the direction `step`, that has not been removed.
    fn skip(
        &self,
        mut value: i64,
        step: i64,
        nearest: impl Fn(&IntSet, i64) -> Option<i64>,
    ) -> i64 {
        loop {
            value = nearest(&self.initial, value).expect("a bound is a member");
            if !self.removed_at.contains_key(&value) {
                return value;
            }
            value += step;
        }
    }
}
