//! Costs as integer weights of a fixed size, always rounded so that a bound on weights is a bound
//! on costs.

/// Weights have at most this many bits, which leaves room for penalties and for sums over a tour.
pub const WEIGHT_BITS: u32 = 34;
/// Penalties need a finer grain than the costs themselves.
const MAX_FRACTION_BITS: i32 = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Scale {
    least: i64,
    shift: i32,
    arcs: usize,
}

impl Scale {
    /// For solutions of exactly `arcs` arcs, with these costs to choose from.
    pub fn new(costs: impl Iterator<Item = i64>, arcs: usize) -> Self {
        let (least, most) = costs.fold((i64::MAX, i64::MIN), |(least, most), cost| {
            (least.min(cost), most.max(cost))
        });
        let bits = 64 - most.abs_diff(least).leading_zeros();
        Self {
            least,
            shift: (WEIGHT_BITS as i32 - bits as i32).min(MAX_FRACTION_BITS),
            arcs,
        }
    }

    #[inline]
    fn shifted(value: i128, shift: i32) -> i128 {
        if shift >= 0 {
            value << shift
        } else {
            value >> -shift
        }
    }

    #[inline]
    pub fn weight(self, cost: i64) -> i64 {
        Self::shifted(i128::from(cost) - i128::from(self.least), self.shift) as i64
    }

    /// The weight of one unit of cost.
    pub fn unit(self) -> f64 {
        2f64.powi(self.shift)
    }

    /// The greatest weight that a solution of cost at most `total` can have.
    pub fn limit(self, total: i64) -> i64 {
        let limit = Self::shifted(i128::from(total) - self.base(), self.shift);
        limit.clamp(
            (-super::IMPOSSIBLE / 2).into(),
            (super::IMPOSSIBLE / 2).into(),
        ) as i64
    }

    /// The least cost of a solution of at least this weight.
    pub fn cost(self, weight: i64) -> i128 {
        self.base() - Self::shifted((-weight).into(), -self.shift)
    }

    fn base(self) -> i128 {
        i128::from(self.least) * self.arcs as i128
    }
}
