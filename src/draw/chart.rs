//! The incumbent and the bound over time.

use std::time::Duration;

use super::{Account, COLOURS};
use crate::files::Routing;

// The edges of the frame. The labels and the legend lie outside it.
const LEFT: f64 = 100.0;
const RIGHT: f64 = 780.0;
const TOP: f64 = 30.0;
const BOTTOM: f64 = 260.0;
/// The distance from one entry of the legend to the next.
const LEGEND_STEP: f64 = 130.0;
/// The labels cut each axis into this many parts.
const DIVISIONS: u32 = 4;

// The first values are often far off, and would flatten all that follows. So the frame reaches
// beyond the last values by only a few times their gap or, if that is closed, by a share of their
// size, or else by a few units.
const REACH_IN_GAPS: f64 = 3.0;
const REACH_AS_SHARE: f64 = 0.03;
const LEAST_REACH: f64 = 5.0;

/// A solve shorter than this needs one more decimal in its times.
const SHORT_SOLVE: Duration = Duration::from_millis(10);

/// The costs and times that the chart shows.
struct Frame {
    low: f64,
    high: f64,
    elapsed: Duration,
}

impl Frame {
    fn around(account: &Account) -> Option<Self> {
        let cost = |&(_, cost): &(Duration, i64)| cost as f64;
        let last = || {
            account
                .incumbents
                .last()
                .into_iter()
                .chain(account.bounds.last())
        };
        let last_low = last().map(cost).reduce(f64::min)?;
        let last_high = last().map(cost).reduce(f64::max)?;
        let reach = (REACH_IN_GAPS * (last_high - last_low))
            .max(REACH_AS_SHARE * last_high.abs())
            .max(LEAST_REACH);
        let all = || account.incumbents.iter().chain(&account.bounds).map(cost);
        Some(Self {
            low: all().fold(last_low, f64::min).max(last_low - reach) - 1.0,
            high: all().fold(last_high, f64::max).min(last_high + reach) + 1.0,
            elapsed: account.elapsed,
        })
    }

    fn x(&self, time: Duration) -> f64 {
        let whole = self.elapsed.max(Duration::from_micros(1));
        LEFT + (RIGHT - LEFT) * time.div_duration_f64(whole).min(1.0)
    }

    fn y(&self, cost: f64) -> f64 {
        let above_low = cost.clamp(self.low, self.high) - self.low;
        BOTTOM - (BOTTOM - TOP) * above_low / (self.high - self.low).max(1.0)
    }

    /// A line across the frame, with its cost at the left.
    fn cost_label(&self, division: u32, account: &Account, routing: Option<&Routing>) -> String {
        let above_low = (self.high - self.low) * f64::from(division) / f64::from(DIVISIONS);
        let cost = (self.low + above_low).round();
        let y = self.y(cost);
        format!(
            "<path d=\"M{LEFT} {y:.1}H{RIGHT}\" stroke=\"#ddd\"/>\
             <text x=\"{}\" y=\"{:.1}\" text-anchor=\"end\">{}</text>",
            LEFT - 8.0,
            y + 4.0,
            account.show_cost(routing, cost as i64)
        )
    }

    fn time_label(&self, division: u32) -> String {
        let time = self.elapsed * division / DIVISIONS;
        let decimals = if self.elapsed < SHORT_SOLVE { 4 } else { 3 };
        let anchor = if division == DIVISIONS {
            "end"
        } else {
            "middle"
        };
        format!(
            "<text x=\"{:.1}\" y=\"{}\" text-anchor=\"{anchor}\">{:.decimals$} s</text>\n",
            self.x(time),
            BOTTOM + 20.0,
            time.as_secs_f64()
        )
    }

    /// Each cost holds until the next one, and the last until the end.
    fn staircase(&self, costs: &[(Duration, i64)]) -> String {
        let mut path = String::new();
        for &(time, cost) in costs {
            let x = self.x(time);
            let y = self.y(cost as f64);
            path += &if path.is_empty() {
                format!("M{x:.1} {y:.1}")
            } else {
                format!("H{x:.1}V{y:.1}")
            };
        }
        if !path.is_empty() {
            path += &format!("H{RIGHT}");
        }
        path
    }

    /// A staircase and its entry in the legend. `index` picks the colour and the entry's place.
    fn series(&self, index: usize, name: &str, costs: &[(Duration, i64)]) -> String {
        let path = self.staircase(costs);
        let colour = COLOURS[index];
        let legend_x = LEFT + LEGEND_STEP * index as f64;
        format!(
            "<path d=\"{path}M{legend_x} 12h20\" stroke=\"{colour}\" stroke-width=\"2\" \
             fill=\"none\"/><text x=\"{}\" y=\"16\">{name}</text>\n",
            legend_x + 26.0
        )
    }
}

/// `None` if there is no objective to follow.
pub fn chart(account: &Account, routing: Option<&Routing>) -> Option<String> {
    let frame = Frame::around(account)?;
    let mut parts = String::new();
    for division in 0..=DIVISIONS {
        parts += &frame.cost_label(division, account, routing);
        parts += &frame.time_label(division);
    }
    parts += &frame.series(0, "best solution", &account.incumbents);
    parts += &frame.series(1, "bound", &account.bounds);
    Some(format!(
        "<svg viewBox=\"0 0 800 290\" font-size=\"12\" role=\"img\">\
         <title>The best solution and the bound over time</title>\n{parts}</svg>"
    ))
}
