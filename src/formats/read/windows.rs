//! The format of the public instances with time windows: the number of nodes, the matrix of travel times, and a window
//! for each node. The first node is the depot, and `#` starts a comment.

use super::{Reading, check_size, fault, numbers};
use crate::formats::{MAX_NODES, Routing, Rules};
use crate::graph::Matrix;

fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    (1..)
        .zip(
            text.lines()
                .map(|line| line.split('#').next().unwrap_or_default().trim()),
        )
        .filter(|(_, line)| !line.is_empty())
}

/// The line that holds the number of nodes alone. Titles may stand above it.
pub fn first_line(text: &str) -> Option<usize> {
    let (number, line) =
        lines(text).find(|(_, line)| line.starts_with(|first: char| first.is_ascii_digit()))?;
    line.parse::<u64>().is_ok().then_some(number)
}

pub fn read(text: &str) -> Reading<Routing> {
    let Some(first) = first_line(text) else {
        return fault(1, "expected the number of nodes on a line of its own");
    };
    let all = numbers::parse_all(lines(text).skip_while(|&(line, _)| line < first))?;
    let (n, values) = (
        check_size(first, all[0].whole()? as usize, MAX_NODES)?,
        &all[1..],
    );
    if values.len() != n * (n + 2) {
        let line = values
            .get(n * (n + 2))
            .or(all.last())
            .map_or(first, |number| number.line);
        return fault(
            line,
            format!(
                "{n} nodes need {} travel times and {} ends of windows, but there are {} numbers",
                n * n,
                2 * n,
                values.len()
            ),
        );
    }
    let decimals = numbers::decimals(values);
    let scaled: Vec<i64> = values
        .iter()
        .map(|number| number.scaled(decimals))
        .collect::<Reading<_>>()?;
    if let Some(at) = (0..n * n).find(|&at| scaled[at] < 0 && at / n != at % n) {
        return fault(values[at].line, "a travel time is negative");
    }
    let distances = Some(Matrix::from_fn(n, |tail, head| {
        if tail == head {
            0
        } else {
            scaled[tail * n + head]
        }
    }));
    Ok(Routing {
        distances,
        decimals,
        rules: Rules::Windows(
            scaled[n * n..]
                .chunks(2)
                .map(|ends| (ends[0], ends[1]))
                .collect(),
        ),
        ..Routing::new(n)
    })
}
