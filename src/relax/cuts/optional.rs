//! Generalised subtour cuts, where a node that is left out uses its loop. A set that holds a visited node and no
//! visited root must be entered and left.

use super::{MIN_VIOLATION, Support};
use crate::graph::Flow;
use crate::relax::lp::{Block, Cut};

/// Without `roots` there is one tour, and the node that is most surely visited serves as its root.
pub fn separate(support: &Support, roots: Option<&[u32]>, steps: &mut usize) -> Vec<Cut> {
    let n = support.len();
    let visited: Vec<f64> = (0..n as u32)
        .map(|node| support.graph.degree(node) / 2.0)
        .collect();
    let mut order = Vec::from_iter(0..n);
    order.sort_by(|&a, &b| visited[b].total_cmp(&visited[a]));
    let has_loop = |node: usize| {
        support
            .links
            .iter()
            .any(|(link, _)| link.ends() == (node, node))
    };
    let surest = [order
        .iter()
        .copied()
        .find(|&node| !has_loop(node))
        .unwrap_or(order[0]) as u32];
    let own_root = roots.is_none().then_some(surest[0]);
    let roots = roots.unwrap_or(&surest);
    let edges = support.graph.edges().map(|(a, b, x)| (a, b, x, x));
    let mut flow = Flow::new(
        n + 1,
        edges.chain(roots.iter().map(|&root| (root, n as u32, 4.0, 4.0))),
    );
    let absence = own_root.map_or(0.0, |root| 1.0 - visited[root as usize]);
    let (mut cuts, mut is_covered) = (Vec::new(), vec![false; n]);
    for node in order {
        if !is_covered[node]
            && flow
                .cut_below(node, n, 2.0 * (visited[node] - absence) - MIN_VIOLATION)
                .is_some()
        {
            flow.source_side()
                .iter()
                .for_each(|&inside| is_covered[inside as usize] = true);
            let loops = [node as u32]
                .into_iter()
                .chain(own_root)
                .map(|node| Block::arc(node, node, 2));
            cuts.push(Cut {
                blocks: loops
                    .chain([Block::Cut(flow.source_side().to_vec())])
                    .collect(),
                least: 2,
            });
        }
    }
    *steps += flow.steps + 50 * n;
    cuts
}
