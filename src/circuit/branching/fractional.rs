//! Branches on a fractional link of the LP: by strong branching at first, and by pseudo-costs once they are reliable.

use hashbrown::HashMap;

use crate::circuit::cost::Guide;
use crate::circuit::cost::lp::is_fractional;
use crate::circuit::network::Network;
use crate::engine::{Atom, State};
use crate::relax::Link;
use crate::relax::lp::Lp;

const MAX_PROBES: usize = 12;
/// Probing ends after this many candidates in a row that are no better.
const LOOKAHEAD: usize = 5;
const PIVOTS_PER_PROBE: usize = 30;

#[derive(Default)]
pub struct Fractional {
    /// For each link probed so far: the mean rise in cost per unit of change, down and up.
    history: HashMap<(u32, u32), [f64; 2]>,
    mean: [f64; 2],
}

fn changes(value: f64) -> [f64; 2] {
    [value - value.floor(), value.ceil() - value]
}

fn score([down, up]: [f64; 2]) -> f64 {
    (down + 1e-3) * (up + 1e-3)
}

impl Fractional {
    pub fn choose(&mut self, state: &mut State, network: &Network, guide: &Guide) -> Option<Atom> {
        let bound = guide.lp.borrow().upgrade()?;
        let mut bound = bound.borrow_mut();
        let (is_current, limit) = (bound.is_current(state), bound.limit(state));
        let lp = bound.lp.as_mut()?;
        let open: Vec<usize> = (0..lp.core().len())
            .filter(|&column| {
                lp.values()[column] > 1e-4 && network.is_open(state, lp.core()[column])
            })
            .collect();
        let fractional: Vec<usize> = open
            .iter()
            .copied()
            .filter(|&column| is_fractional(lp.values()[column]))
            .collect();
        let (column, goes_up) = match is_current && !fractional.is_empty() {
            true => self.probe(lp, fractional, limit),
            false => (
                open.into_iter()
                    .max_by(|&a, &b| lp.values()[a].total_cmp(&lp.values()[b]))?,
                true,
            ),
        };
        let (link, (min, max)) = (lp.core()[column], network.range(state, lp.core()[column]));
        let atom = network.at_least(
            state,
            link,
            ((lp.values()[column] - 1e-4).ceil() as u8).clamp(min + 1, max),
        );
        state.spend(lp.take_steps());
        Some(if goes_up { atom } else { !atom })
    }

    fn estimate(&self, link: Link, value: f64) -> f64 {
        let rates = self
            .history
            .get(&(link.tail, link.head))
            .unwrap_or(&self.mean);
        score([0, 1].map(|side| (rates[side] + 1e-2) * changes(value)[side]))
    }

    /// The best column, and whether its upper branch looks the cheaper.
    fn probe(&mut self, lp: &mut Lp, columns: Vec<usize>, limit: i128) -> (usize, bool) {
        // Before anything is known, long links tend to matter more.
        let length = |column: usize| (lp.core()[column].cost as f64).abs() + 1.0;
        let typical =
            columns.iter().map(|&column| length(column)).sum::<f64>() / columns.len() as f64;
        let prior = |column: usize| {
            if self
                .history
                .contains_key(&(lp.core()[column].tail, lp.core()[column].head))
            {
                1.0
            } else {
                (length(column) / typical).clamp(0.3, 4.0)
            }
        };
        let mut ranked: Vec<(f64, usize)> = columns
            .into_iter()
            .map(|column| {
                (
                    prior(column) * self.estimate(lp.core()[column], lp.values()[column]),
                    column,
                )
            })
            .collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        lp.start_probing();
        let (mut best, mut idle) = ((f64::MIN, ranked[0].1, true), 0);
        for (_, column) in ranked.into_iter().take(MAX_PROBES) {
            let (link, value, gains) = (
                lp.core()[column],
                lp.values()[column],
                lp.probe(column, limit, PIVOTS_PER_PROBE),
            );
            let rates = [0, 1].map(|side| gains[side] / changes(value)[side].max(0.05));
            let known = self.history.entry((link.tail, link.head)).or_insert(rates);
            *known = [0, 1].map(|side| 0.6 * known[side] + 0.4 * rates[side]);
            self.mean = [0, 1].map(|side| 0.95 * self.mean[side] + 0.05 * rates[side]);
            (best, idle) = if score(gains) > best.0 {
                ((score(gains), column, gains[1] <= gains[0]), 0)
            } else {
                (best, idle + 1)
            };
            if idle == LOOKAHEAD || lp.objective() + gains[0].min(gains[1]) > limit as f64 {
                break;
            }
        }
        (best.1, best.2)
    }
}
