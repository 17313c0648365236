//! Branches on a fractional link of the LP. Pseudo-costs rank the candidates, and a few pivots on
//! each side of the best ones decide.

use hashbrown::HashMap;

use crate::circuit::network::Network;
use crate::engine::{Atom, State};
use crate::relax::Link;
use crate::relax::lp::Lp;
use crate::relax::lp::Range;

/// A value this near to a whole number counts as whole.
const TOLERANCE: f64 = 1e-4;
const MAX_PROBES: usize = 12;
/// Probing ends after this many candidates in a row that are no better.
const LOOKAHEAD: usize = 5;
const PIVOTS_PER_PROBE: usize = 30;
/// How much of a link's pseudo-cost, and of the mean of all, a new probe replaces.
const OWN_UPDATE: f64 = 0.4;
const MEAN_UPDATE: f64 = 0.05;
/// A change smaller than this would make a rate mostly noise.
const LEAST_CHANGE: f64 = 0.05;

pub fn is_fractional(value: f64) -> bool {
    (value - value.round()).abs() > TOLERANCE
}

/// A number for each branch: down, and up.
type Sides = [f64; 2];

#[derive(Default)]
pub struct StrongBranching {
    /// For the ends of each link probed so far: the mean rise in cost per unit of change.
    history: HashMap<(usize, usize), Sides>,
    mean: Sides,
}

struct Choice {
    column: usize,
    /// The upper branch looks the cheaper, and so comes first.
    goes_up: bool,
}

fn changes(value: f64) -> Sides {
    [value - value.floor(), value.ceil() - value]
}

/// The product favours links that raise the bound on both sides.
fn score([down, up]: Sides) -> f64 {
    (down + 1e-3) * (up + 1e-3)
}

fn blend(old: Sides, new: Sides, share: f64) -> Sides {
    [0, 1].map(|side| (1.0 - share) * old[side] + share * new[side])
}

impl StrongBranching {
    /// `limit` is present if the LP's solution is current. If not, it only shows which link is most
    /// used.
    pub fn choose(
        &mut self,
        state: &mut State,
        network: &Network,
        lp: &mut Lp,
        limit: Option<i128>,
    ) -> Option<Atom> {
        let is_candidate = |&column: &usize| {
            lp.values()[column] > TOLERANCE && network.is_open(state, lp.core()[column])
        };
        let open: Vec<usize> = (0..lp.core().len()).filter(is_candidate).collect();
        let fractional: Vec<usize> = open
            .iter()
            .copied()
            .filter(|&column| is_fractional(lp.values()[column]))
            .collect();
        let Choice { column, goes_up } = match limit {
            Some(limit) if !fractional.is_empty() => self.probe(lp, fractional, limit),
            _ => Choice {
                column: open
                    .into_iter()
                    .max_by(|&a, &b| lp.values()[a].total_cmp(&lp.values()[b]))?,
                goes_up: true,
            },
        };
        let link = lp.core()[column];
        let Range { min, max } = network.range(state, link);
        let atom = network.at_least(
            state,
            link,
            ((lp.values()[column] - TOLERANCE).ceil() as u8).clamp(min + 1, max),
        );
        state.spend(lp.take_steps());
        Some(if goes_up { atom } else { !atom })
    }

    /// The columns, the most promising first.
    fn ranked(&self, lp: &Lp, mut columns: Vec<usize>) -> Vec<usize> {
        let length = |link: Link| (link.cost as f64).abs() + 1.0;
        let typical = columns
            .iter()
            .map(|&column| length(lp.core()[column]))
            .sum::<f64>()
            / columns.len() as f64;
        let promise = |column: usize| {
            let (link, changes) = (lp.core()[column], changes(lp.values()[column]));
            // Before anything is known of it, a long link tends to matter more.
            let (rates, prior) = match self.history.get(&link.ends()) {
                Some(rates) => (rates, 1.0),
                None => (&self.mean, (length(link) / typical).clamp(0.3, 4.0)),
            };
            prior * score([0, 1].map(|side| (rates[side] + 1e-2) * changes[side]))
        };
        columns.sort_by(|&a, &b| promise(b).total_cmp(&promise(a)));
        columns
    }

    fn probe(&mut self, lp: &mut Lp, columns: Vec<usize>, limit: i128) -> Choice {
        let ranked = self.ranked(lp, columns);
        lp.start_probing();
        let (mut best, mut best_score, mut idle) = (
            Choice {
                column: ranked[0],
                goes_up: true,
            },
            f64::MIN,
            0,
        );
        for column in ranked.into_iter().take(MAX_PROBES) {
            let (link, value) = (lp.core()[column], lp.values()[column]);
            let gains @ [down, up] = lp.probe(column, limit, PIVOTS_PER_PROBE);
            let rates = [0, 1].map(|side| gains[side] / changes(value)[side].max(LEAST_CHANGE));
            let known = self.history.entry(link.ends()).or_insert(rates);
            *known = blend(*known, rates, OWN_UPDATE);
            self.mean = blend(self.mean, rates, MEAN_UPDATE);
            idle += 1;
            if score(gains) > best_score {
                (best, best_score, idle) = (
                    Choice {
                        column,
                        goes_up: up <= down,
                    },
                    score(gains),
                    0,
                );
            }
            // Nothing can beat a link whose branches both pass the limit.
            if idle == LOOKAHEAD || lp.objective() + down.min(up) > limit as f64 {
                break;
            }
        }
        best
    }
}
