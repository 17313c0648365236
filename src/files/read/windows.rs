//! The format of the public instances with time windows: the number of nodes, the matrix of travel
//! times, and a window for each node. The first node is the depot, and `#` starts a comment.

use super::text::{self, Line};
use super::{Reading, check_size, fault, numbers};
use crate::files::{MAX_NODES, Routing, Rules};
use crate::graph::ArcValues;

fn without_comments(text: &str) -> impl Iterator<Item = Line<'_>> + Clone {
    text::lines(text).map(|line| {
        let text = line.text.split('#').next().unwrap_or_default().trim_end();
        Line { text, ..line }
    })
}

/// The line that holds the number of nodes alone. Titles may stand above it.
pub fn first_line(text: &str) -> Option<usize> {
    let starts_with_digit = |line: &Line| line.text.starts_with(|c: char| c.is_ascii_digit());
    let line = without_comments(text).find(starts_with_digit)?;
    line.text.parse::<u64>().is_ok().then_some(line.number)
}

pub fn read(text: &str) -> Reading<Routing> {
    let Some(first) = first_line(text) else {
        return fault(1, "expected the number of nodes on a line of its own");
    };
    let all = numbers::parse_all(without_comments(text).skip_while(|line| line.number < first))?;
    let n = check_size(first, all[0].whole()? as usize, MAX_NODES)?;
    let values = &all[1..];
    let time_count = n * n;
    let end_count = 2 * n;
    if values.len() != time_count + end_count {
        let culprit = values.get(time_count + end_count).or(all.last());
        let message = format!(
            "{n} nodes need {time_count} travel times and {end_count} ends of windows, \
             but there are {} numbers",
            values.len()
        );
        return fault(culprit.map_or(first, |number| number.line), message);
    }
    let decimals = numbers::decimals(values);
    let scaled = numbers::all_scaled(values, decimals)?;
    let (times, ends) = scaled.split_at(time_count);
    // The diagonal is never travelled, so it may hold anything.
    if let Some(at) = (0..time_count).find(|&at| times[at] < 0 && at / n != at % n) {
        return fault(values[at].line, "a travel time is negative");
    }
    let time = |tail, head| {
        if tail == head {
            0
        } else {
            times[tail * n + head]
        }
    };
    let windows = ends.chunks(2).map(|ends| (ends[0], ends[1])).collect();
    Ok(Routing {
        distances: Some(ArcValues::from_fn(n, time)),
        decimals,
        rules: Rules::Windows(windows),
        ..Routing::new(n)
    })
}
