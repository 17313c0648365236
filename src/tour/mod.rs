//! Heuristics that find good tours: a graph in, successors out. The engine checks whatever they find.

mod greedy;
pub mod hamilton;
pub mod lin_kernighan;
mod order;
pub mod routes;
pub mod timed;
mod weights;

pub use greedy::greedy;
pub use weights::Weights;

/// The successor of each node, for a cycle given as its nodes in order.
pub fn successors(order: &[u32]) -> Vec<usize> {
    let mut successors = vec![0; order.len()];
    order
        .iter()
        .zip(order.iter().cycle().skip(1))
        .for_each(|(&node, &next)| successors[node as usize] = next as usize);
    successors
}

/// The nodes of the cycle through `start`, in order.
pub fn order_from(successors: &[usize], start: usize) -> Vec<u32> {
    let rest = std::iter::successors(Some(successors[start]), |&node| Some(successors[node]))
        .take_while(|&node| node != start);
    std::iter::once(start)
        .chain(rest)
        .map(|node| node as u32)
        .collect()
}

#[cfg(test)]
mod tests;
