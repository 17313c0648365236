//! Sets of integers, as sorted ranges.

use super::MAX_VALUE;

/// Invariant: the ranges are non-empty, ascending, and neither overlap nor touch.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct IntSet {
    ranges: Vec<(i64, i64)>,
}

impl IntSet {
    pub fn range(min: i64, max: i64) -> Self {
        Self {
            ranges: if min <= max {
                vec![(min, max)]
            } else {
                Vec::new()
            },
        }
    }

    pub fn unbounded() -> Self {
        Self::range(-MAX_VALUE, MAX_VALUE)
    }

    /// The part of a wide range that variables can take.
    pub fn clamped(min: i128, max: i128) -> Self {
        let limit = i128::from(MAX_VALUE);
        if min > limit || max < -limit {
            Self::default()
        } else {
            Self::range(min.max(-limit) as i64, max.min(limit) as i64)
        }
    }

    pub fn from_ranges(ranges: impl IntoIterator<Item = (i64, i64)>) -> Self {
        let mut ranges: Vec<_> = ranges.into_iter().filter(|(min, max)| min <= max).collect();
        ranges.sort_unstable();
        ranges.dedup_by(|next, kept| {
            let touches = next.0 <= kept.1.saturating_add(1);
            if touches {
                kept.1 = kept.1.max(next.1);
            }
            touches
        });
        Self { ranges }
    }

    pub fn from_values(values: impl IntoIterator<Item = i64>) -> Self {
        Self::from_ranges(values.into_iter().map(|value| (value, value)))
    }

    pub fn ranges(&self) -> &[(i64, i64)] {
        &self.ranges
    }

    pub fn is_empty(&self) -> bool {
        self.ranges.is_empty()
    }

    pub fn bounds(&self) -> Option<(i64, i64)> {
        Some((self.ranges.first()?.0, self.ranges.last()?.1))
    }

    pub fn single(&self) -> Option<i64> {
        self.bounds()
            .filter(|(min, max)| min == max)
            .map(|(min, _)| min)
    }

    pub fn len(&self) -> u64 {
        self.ranges
            .iter()
            .map(|&(min, max)| max.abs_diff(min) + 1)
            .sum()
    }

    pub fn contains(&self, value: i64) -> bool {
        self.next_from(value) == Some(value)
    }

    /// The smallest member that is at least `value`.
    pub fn next_from(&self, value: i64) -> Option<i64> {
        let index = self.ranges.partition_point(|range| range.1 < value);
        self.ranges.get(index).map(|range| range.0.max(value))
    }

    /// The largest member that is at most `value`.
    pub fn previous_from(&self, value: i64) -> Option<i64> {
        let index = self.ranges.partition_point(|range| range.0 <= value);
        index
            .checked_sub(1)
            .map(|index| self.ranges[index].1.min(value))
    }

    pub fn values(&self) -> impl Iterator<Item = i64> + '_ {
        self.ranges.iter().flat_map(|&(min, max)| min..=max)
    }

    pub fn intersect(&self, other: &Self) -> Self {
        let mut ranges = Vec::new();
        let (mut i, mut j) = (0, 0);
        while let (Some(a), Some(b)) = (self.ranges.get(i), other.ranges.get(j)) {
            let common = (a.0.max(b.0), a.1.min(b.1));
            if common.0 <= common.1 {
                ranges.push(common);
            }
            if a.1 < b.1 { i += 1 } else { j += 1 }
        }
        Self { ranges }
    }

    pub fn complement(&self) -> Self {
        let starts = std::iter::once(-MAX_VALUE).chain(self.ranges.iter().map(|range| range.1 + 1));
        let ends = self
            .ranges
            .iter()
            .map(|range| range.0 - 1)
            .chain([MAX_VALUE]);
        Self::from_ranges(starts.zip(ends))
    }
}
