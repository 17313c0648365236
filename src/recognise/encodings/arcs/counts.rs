//! Reads the constraints that count 0/1 variables.

use hashbrown::{HashMap, HashSet};

use crate::model::{Condition, Constraint, Linear, Model, Relation, VarId};

/// Three customers have six sums of arcs, or three that balance.
const MIN_SUMS: usize = 3;

/// From `least` to `most` of the bits are 1.
pub struct Count {
    /// In rising order.
    pub bits: Vec<VarId>,
    pub least: i128,
    pub most: i128,
    /// A variable that equals their number.
    pub total: Option<VarId>,
    pub sources: Vec<usize>,
}

/// As many bits of one side are 1 as of the other.
pub struct Balance {
    pub sides: [Vec<VarId>; 2],
    pub source: usize,
}

#[derive(Default)]
pub struct Counts {
    pub counts: Vec<Count>,
    pub balances: Vec<Balance>,
}

impl Count {
    pub fn is_exactly_one(&self) -> bool {
        (self.least, self.most) == (1, 1)
    }
}

impl Counts {
    /// `None` if there are too few for a graph.
    pub fn of(model: &Model) -> Option<Self> {
        let mut all = Self::default();
        for (index, constraint) in model.constraints.iter().enumerate() {
            match constraint {
                Constraint::Linear(linear) if linear.always_bounds_sum() => {
                    all.add(model, linear, index)
                }
                _ => None,
            };
        }
        let limits = all.counts.iter().filter(|count| count.most == 1).count();
        if limits + all.balances.len() < MIN_SUMS {
            return None;
        }
        all.merge(model);
        all.fill_pigeonholes();
        Some(all)
    }

    fn add(&mut self, model: &Model, linear: &Linear, source: usize) -> Option<()> {
        let (mut rhs, mut sides, mut wide) = (linear.rhs, [Vec::new(), Vec::new()], None);
        for &(weight, var) in &linear.terms {
            match model.domain(var).bounds()? {
                (min, max) if min == max => rhs -= i128::from(weight) * i128::from(min),
                _ if weight.abs() != 1 => return None,
                (0, 1) => sides[usize::from(weight < 0)].push(var),
                _ if wide.is_none() => wide = Some((weight, var)),
                _ => return None,
            }
        }
        sides.iter_mut().for_each(|side| side.sort_unstable());
        let mut all = sides.concat();
        all.sort_unstable();
        if all.len() < 2 || all.windows(2).any(|pair| pair[0] == pair[1]) {
            return None;
        }
        // The side with more bits is the one that is counted.
        let is_turned = sides[1].len() > sides[0].len();
        let (sign, is_equation) = (
            if is_turned { -1 } else { 1 },
            linear.relation == Relation::Eq,
        );
        sides.rotate_left(usize::from(is_turned));
        let total = match (&sides[1][..], wide) {
            ([], None) => None,
            ([], Some((weight, var))) if weight == -sign => Some(var),
            (&[var], None) => Some(var),
            (_, None) if is_equation && rhs == 0 => {
                self.balances.push(Balance { sides, source });
                return Some(());
            }
            _ => return None,
        };
        let (min, max) = total.map_or((0, 0), |var| model.term_bounds(1, var));
        let (rhs, [bits, _]) = (i128::from(sign) * rhs, sides);
        let is_named = total.is_some() && is_equation && rhs == 0;
        self.counts.push(Count {
            least: if is_equation || is_turned {
                rhs + min
            } else {
                0
            },
            most: if is_equation || !is_turned {
                rhs + max
            } else {
                bits.len() as i128
            },
            total: total.filter(|_| is_named),
            sources: Vec::from_iter((total.is_none() || is_named).then_some(source)),
            bits,
        });
        Some(())
    }

    /// The counts of the same bits become one, and a clause of them asks for at least one.
    fn merge(&mut self, model: &Model) {
        let mut merged: Vec<Count> = Vec::new();
        let mut known: HashMap<Vec<VarId>, usize> = HashMap::new();
        for count in self.counts.drain(..) {
            let at = *known.entry(count.bits.clone()).or_insert(merged.len());
            let Some(first) = merged.get_mut(at) else {
                merged.push(count);
                continue;
            };
            (first.least, first.most) = (first.least.max(count.least), first.most.min(count.most));
            if first.total.is_none() || count.total.is_none() {
                first.total = first.total.or(count.total);
                first.sources.extend(count.sources);
            }
        }
        let units = merged.iter().filter(|count| count.is_exactly_one());
        let in_units: HashSet<VarId> = units.flat_map(|count| count.bits.clone()).collect();
        for (index, constraint) in model.constraints.iter().enumerate() {
            if let Constraint::Clause {
                literals,
                condition: Condition::Always,
            } = constraint
                && literals.iter().all(|literal| literal.positive)
            {
                let mut bits: Vec<VarId> = literals.iter().map(|literal| literal.var).collect();
                bits.retain(|&bit| model.fixed_value(bit) != Some(0));
                bits.sort_unstable();
                if let Some(&at) = known.get(&bits) {
                    merged[at].least = merged[at].least.max(1);
                    merged[at].sources.push(index);
                } else if bits.len() >= 2 && bits.iter().all(|bit| in_units.contains(bit)) {
                    bits.dedup();
                    merged.push(Count {
                        least: 1,
                        most: bits.len() as i128,
                        total: None,
                        sources: vec![index],
                        bits,
                    });
                }
            }
        }
        self.counts = merged;
    }

    /// Where the rows have one 1 each, as many columns with at most one, or at least one, have one too.
    fn fill_pigeonholes(&mut self) {
        let (rows, in_rows) = self.disjoint(Count::is_exactly_one);
        for is_column in [
            |own: &Count| own.least < 1 && own.most == 1,
            |own: &Count| own.least == 1 && own.most > 1,
        ] {
            let (columns, in_columns) = self.disjoint(is_column);
            if columns.len() == rows.len() && in_columns == in_rows {
                for at in columns {
                    (self.counts[at].least, self.counts[at].most) = (1, 1);
                }
            }
        }
    }

    /// Some counts of a kind that share no bit, the longest first, and all their bits.
    fn disjoint(&self, is_of_kind: fn(&Count) -> bool) -> (Vec<usize>, HashSet<VarId>) {
        let mut chosen: Vec<usize> = (0..self.counts.len())
            .filter(|&at| is_of_kind(&self.counts[at]))
            .collect();
        chosen.sort_by_key(|&at| std::cmp::Reverse(self.counts[at].bits.len()));
        let mut taken = HashSet::new();
        chosen.retain(|&at| {
            let bits = &self.counts[at].bits;
            let is_apart = !bits.iter().any(|bit| taken.contains(bit));
            taken.extend(bits.iter().filter(|_| is_apart));
            is_apart
        });
        (chosen, taken)
    }
}

/// Both are in rising order.
pub fn is_subset(few: &[VarId], many: &[VarId]) -> bool {
    few.len() <= many.len() && few.iter().all(|bit| many.binary_search(bit).is_ok())
}
