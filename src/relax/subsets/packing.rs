//! Chooses a set of nodes for each tour, with penalties in place of the rule that they be disjoint.

use super::tours::Subset;
use crate::relax::subgradient::Relaxation;

/// One set for each tour, whatever the others hold. The costs of the sets must have been scaled to
/// weights.
pub struct Packing<'a> {
    choices: Vec<&'a [Subset]>,
    /// The nodes that may be on no tour, and those that must be on none.
    may_be_absent: u64,
    are_absent: u64,
    /// For each byte of a set, the sum of the penalties of its nodes.
    sums: Vec<[i64; 256]>,
    /// For each tour: the penalised weight of its lightest set, and the nodes of that set.
    pub best: Vec<(i64, u64)>,
}

impl<'a> Packing<'a> {
    pub fn new(choices: Vec<&'a [Subset]>, may_be_absent: u64, are_absent: u64) -> Self {
        Self {
            choices,
            may_be_absent,
            are_absent,
            sums: Vec::new(),
            best: Vec::new(),
        }
    }

    /// The weights under the last penalties, for use once the sets are no longer borrowed.
    pub fn into_weights(self) -> impl Fn(&Subset) -> i64 + use<> {
        let sums = self.sums;
        move |subset| penalised(&sums, subset)
    }
}

#[inline]
fn penalised(sums: &[[i64; 256]], subset: &Subset) -> i64 {
    let bytes = sums.iter().zip(subset.nodes.to_le_bytes());
    let penalties: i64 = bytes.map(|(sums, byte)| sums[usize::from(byte)]).sum();
    subset.cost + penalties
}

impl Relaxation for Packing<'_> {
    fn solve(&mut self, penalties: &[i64], excess: &mut [i32]) -> Option<i64> {
        // The sum for a byte is that without its lowest bit, plus the penalty of that bit.
        self.sums.resize(penalties.len().div_ceil(8), [0; 256]);
        for (sums, penalties) in self.sums.iter_mut().zip(penalties.chunks(8)) {
            for byte in 1..1usize << penalties.len() {
                sums[byte] = sums[byte & (byte - 1)] + penalties[byte.trailing_zeros() as usize];
            }
        }
        let least = |all: &&[Subset]| {
            all.iter()
                .map(|subset| (penalised(&self.sums, subset), subset.nodes))
                .min()
        };
        self.best = self.choices.iter().map(least).collect::<Option<_>>()?;
        let mut bound: i64 = self.best.iter().map(|&(weight, _)| weight).sum();
        for (node, (&penalty, excess)) in penalties.iter().zip(excess).enumerate() {
            let is_in = |nodes: u64| nodes >> node & 1 == 1;
            let visits = self.best.iter().filter(|&&(_, nodes)| is_in(nodes)).count() as i32;
            // Absence counts as a visit and pays the penalty, so it is chosen where that is
            // negative. Where it is zero, the choice that meets the constraint is taken.
            let prefers_absence = penalty < 0 || (penalty == 0 && visits == 0);
            let is_absent =
                is_in(self.are_absent) || (is_in(self.may_be_absent) && prefers_absence);
            *excess = visits + i32::from(is_absent) - 1;
            if !is_absent {
                bound -= penalty;
            }
        }
        Some(bound)
    }
}
