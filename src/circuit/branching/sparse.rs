//! The branchings that look at the graph and its costs, but at no bound.

use fastrand::Rng;

use crate::circuit::Successors;
use crate::circuit::network::Network;
use crate::engine::{Atom, State};

/// The chance of passing over an arc when a path is extended, so that each restart builds another.
const BLINK: f64 = 0.25;

fn open_nodes<'a>(state: &'a State, graph: &'a Successors) -> impl Iterator<Item = usize> + 'a {
    (0..graph.len()).filter(|&node| !state.is_fixed(graph.vars[node]))
}

/// Among the nodes with the fewest choices, the one whose choices those nodes want most (Pesant et
/// al.), and how many of them want each node.
fn most_contested(choices: &[Vec<usize>]) -> Option<(usize, Vec<usize>)> {
    let fewest = choices
        .iter()
        .map(Vec::len)
        .filter(|&count| count > 0)
        .min()?;
    let sparse = || (0..choices.len()).filter(|&node| choices[node].len() == fewest);
    let mut demand = vec![0; choices.len()];
    sparse()
        .flat_map(|node| &choices[node])
        .for_each(|&head| demand[head] += 1);
    sparse()
        .max_by_key(|&node| {
            choices[node]
                .iter()
                .map(|&head| demand[head])
                .sum::<usize>()
        })
        .map(|node| (node, demand))
}

/// Halves the successors of the most contested node. With `whole`, tries its cheapest successor
/// instead, as the search of Ducomman et al. does, and considers the predecessors too.
pub fn split(state: &mut State, network: &Network, whole: bool) -> Option<Atom> {
    let (graph, n) = (&network.graph, network.graph.len());
    let mut choices = vec![Vec::new(); 2 * n];
    for (tail, head) in graph
        .arcs(state)
        .filter(|&(tail, _)| !state.is_fixed(graph.vars[tail]))
    {
        choices[tail].push(n + head);
        choices[n + head].extend(whole.then_some(tail));
    }
    state.spend(8 * graph.arc_count(state));
    let (node, _) = most_contested(&choices)?;
    let arcs = choices[node]
        .iter()
        .map(|&other| (node.min(other), node.max(other) - n));
    Some(match whole {
        true => arcs
            .min_by_key(|&(tail, head)| network.costs.at(tail, head))
            .map(|(tail, head)| graph.arc(tail, head))?,
        false => graph.vars[node].at_most(
            graph
                .arc(node, choices[node][choices[node].len() / 2 - 1] - n)
                .value,
        ),
    })
}

/// Enforces the most wanted link of the most contested node.
pub fn enforce(state: &mut State, network: &Network) -> Option<Atom> {
    let mut links = network.links(state);
    state.spend(20 * links.len());
    links.retain(|&link| network.is_open(state, link));
    let mut choices = vec![Vec::new(); network.len()];
    for (a, b) in links.iter().map(|link| link.ends()) {
        choices[a].push(b);
        choices[b].extend(network.layout.is_edge(a, b).then_some(a));
    }
    let (node, demand) = most_contested(&choices)?;
    let at_node = links.into_iter().filter(|link| {
        link.tail as usize == node
            || (link.head as usize == node && network.layout.is_edge(link.tail as usize, node))
    });
    let link = at_node.max_by_key(|link| {
        (
            demand[link.ends().0 ^ link.ends().1 ^ node],
            std::cmp::Reverse(link.cost),
        )
    })?;
    Some(network.at_least(state, link, network.range(state, link).min + 1))
}

/// The cheapest arc of the node that would lose most by taking its second cheapest.
pub fn max_regret(state: &mut State, network: &Network) -> Option<Atom> {
    let regret = |node: usize| {
        let mut arcs: Vec<(i64, usize)> = network
            .graph
            .heads(state, node)
            .map(|head| (network.costs.at(node, head), head))
            .collect();
        arcs.select_nth_unstable(1);
        (
            arcs[1].0.abs_diff(arcs[0].0),
            network.graph.arc(node, arcs[0].1),
        )
    };
    open_nodes(state, &network.graph)
        .map(regret)
        .max_by_key(|choice| choice.0)
        .map(|choice| choice.1)
}

/// Extends the fixed path from the first depot by its cheapest arc, and to a depot only if nothing
/// else fits. Times and loads are then known at every step.
pub fn extend_path(
    state: &mut State,
    network: &Network,
    depots: &[usize],
    random: &mut Rng,
) -> Option<Atom> {
    let graph = &network.graph;
    state.spend(8 * graph.len());
    let mut path = std::iter::successors(depots.first().copied(), |&node| graph.next(state, node))
        .take(graph.len());
    let end = path.find(|&node| !state.is_fixed(graph.vars[node]))?;
    let heads = graph.heads(state, end).filter(|&head| head != end);
    heads
        .min_by_key(|&head| {
            (
                depots.binary_search(&head).is_ok(),
                random.f64() < BLINK,
                network.costs.at(end, head),
            )
        })
        .map(|head| graph.arc(end, head))
}

/// The cheapest arc of a node with the fewest.
pub fn cheapest_arc(state: &mut State, network: &Network) -> Option<Atom> {
    let graph = &network.graph;
    state.spend(graph.len() * (4 + graph.len() / 64));
    let node = open_nodes(state, graph).min_by_key(|&node| state.size(graph.vars[node]))?;
    graph
        .heads(state, node)
        .min_by_key(|&head| network.costs.at(node, head))
        .map(|head| graph.arc(node, head))
}
