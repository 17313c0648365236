//! The ways in which a section arranges its numbers. `n` is the number of nodes.

use crate::files::read::metrics::Point;
use crate::files::read::numbers::Number;
use crate::files::read::{Reading, fault};

pub struct Section {
    /// Without `_SECTION`.
    pub name: &'static str,
    pub first_line: usize,
    pub last_line: usize,
    pub numbers: Vec<Number>,
}

impl Section {
    /// A line for each node, in any order: its number, and `width` values.
    pub fn by_node(&self, n: usize, width: usize) -> Reading<Vec<&[Number]>> {
        let name = self.name;
        let lines: Vec<&[Number]> = self.numbers.chunk_by(|a, b| a.line == b.line).collect();
        if let Some(odd) = lines.iter().find(|line| line.len() != width + 1) {
            let found = odd.len();
            let message = format!("expected a node and {width} values, found {found} numbers");
            return fault(odd[0].line, message);
        }
        if lines.len() != n {
            let found = lines.len();
            let line = lines.get(n).map_or(self.last_line, |extra| extra[0].line);
            let message = format!("DIMENSION is {n}, but {name}_SECTION has {found} nodes");
            return fault(line, message);
        }
        let mut values: Vec<&[Number]> = vec![&[]; n];
        for line in lines {
            let node = line[0].node(n)?;
            if !values[node].is_empty() {
                let message = format!("node {} appears twice in {name}_SECTION", node + 1);
                return fault(line[0].line, message);
            }
            values[node] = &line[1..];
        }
        Ok(values)
    }

    /// Coordinates that the file does not give are zero.
    pub fn points(&self, n: usize, coordinates: usize) -> Reading<Vec<Point>> {
        let point = |values: &[Number]| {
            std::array::from_fn(|axis| values.get(axis).map_or(0.0, |number| number.value))
        };
        Ok(self
            .by_node(n, coordinates)?
            .into_iter()
            .map(point)
            .collect())
    }

    /// Lists of nodes, each closed by -1. None of them is empty.
    pub fn lists(&self, n: usize) -> Reading<Vec<Vec<usize>>> {
        let is_end = |number: &Number| number.value == -1.0;
        if !self.numbers.last().is_some_and(is_end) {
            let message = format!("{}_SECTION does not end with -1", self.name);
            return fault(self.last_line, message);
        }
        let nodes = |list: &[Number]| list.iter().map(|number| number.node(n)).collect();
        let lists = self.numbers.split(is_end).filter(|list| !list.is_empty());
        lists.map(nodes).collect()
    }

    pub fn pairs(&self, n: usize) -> Reading<Vec<(usize, usize)>> {
        let ends = self.lists(n)?.concat();
        if ends.len() % 2 == 1 {
            let message = format!("an edge in {}_SECTION has only one end", self.name);
            return fault(self.last_line, message);
        }
        Ok(ends.chunks(2).map(|ends| (ends[0], ends[1])).collect())
    }
}
