//! The incumbent and the bound over time.

use std::time::Duration;

use super::map::COLOURS;
use super::{Account, show_cost};
use crate::formats::Routing;

const LEFT: f64 = 100.0;
const RIGHT: f64 = 780.0;
const TOP: f64 = 30.0;
const BOTTOM: f64 = 260.0;

/// `None` if there is no objective to follow.
pub fn chart(account: &Account, routing: Option<&Routing>) -> Option<String> {
    let ends: Vec<i64> = [account.incumbents.last(), account.bounds.last()]
        .into_iter()
        .flatten()
        .map(|point| point.1)
        .collect();
    let (last_low, last_high) = (*ends.iter().min()? as f64, *ends.iter().max()? as f64);
    // The first values are often far off, and would flatten all that follows. They leave the frame instead.
    let reach = (3.0 * (last_high - last_low))
        .max(0.03 * last_high.abs())
        .max(5.0);
    let values = || {
        account
            .incumbents
            .iter()
            .chain(&account.bounds)
            .map(|point| point.1 as f64)
    };
    let low = values().fold(last_low, f64::min).max(last_low - reach) - 1.0;
    let high = values().fold(last_high, f64::max).min(last_high + reach) + 1.0;
    let x = |time: Duration| {
        LEFT + (RIGHT - LEFT)
            * time
                .div_duration_f64(account.elapsed.max(Duration::from_micros(1)))
                .min(1.0)
    };
    let y = |value: f64| {
        BOTTOM - (BOTTOM - TOP) * (value.clamp(low, high) - low) / (high - low).max(1.0)
    };
    let decimals = if account.elapsed < Duration::from_millis(10) {
        4
    } else {
        3
    };
    let mut parts = String::new();
    for step in 0..=4 {
        let (value, time) = (
            (low + (high - low) * f64::from(step) / 4.0).round(),
            account.elapsed * step / 4,
        );
        parts += &format!(
            "<path d=\"M{LEFT} {0:.1}H{RIGHT}\" stroke=\"#ddd\"/><text x=\"{1}\" y=\"{2:.1}\" text-anchor=\"end\">{3}</text>",
            y(value),
            LEFT - 8.0,
            y(value) + 4.0,
            show_cost(routing, value as i64)
        );
        parts += &format!(
            "<text x=\"{:.1}\" y=\"{}\" text-anchor=\"{}\">{:.decimals$} s</text>\n",
            x(time),
            BOTTOM + 20.0,
            if step == 4 { "end" } else { "middle" },
            time.as_secs_f64()
        );
    }
    for (offset, (name, points, colour)) in [0.0, 130.0].into_iter().zip([
        ("best solution", &account.incumbents, COLOURS[0]),
        ("bound", &account.bounds, COLOURS[1]),
    ]) {
        let step = |(at, &(time, value)): (usize, &(Duration, i64))| {
            format!(
                "{}{:.1}{}{:.1}",
                if at == 0 { 'M' } else { 'H' },
                x(time),
                if at == 0 { ' ' } else { 'V' },
                y(value as f64)
            )
        };
        let path: String = points
            .iter()
            .enumerate()
            .map(step)
            .chain(points.last().map(|_| format!("H{RIGHT}")))
            .collect();
        parts += &format!(
            "<path d=\"{path}M{} 12h20\" stroke=\"{colour}\" stroke-width=\"2\" fill=\"none\"/><text x=\"{}\" y=\"16\">{name}</text>\n",
            LEFT + offset,
            LEFT + offset + 26.0
        );
    }
    Some(format!(
        "<svg viewBox=\"0 0 800 290\" font-size=\"12\" role=\"img\"><title>The best solution and the bound over time</title>\n{parts}</svg>"
    ))
}
