//! What the search takes from a relaxed solution: its candidates, and tours to start from.

use super::running::Running;
use crate::heuristics::greedy;
use crate::heuristics::weights::BARRED;
use crate::relax::{RelaxedLink, RelaxedSolution};

/// The candidates that each node takes from the solution.
const GUIDED: usize = 5;
/// A relaxed solution uses a link if it has more of it than this.
const USED: f64 = 1e-3;
/// By up to these shares, a greedy tour is misled about the links' values and about their weights,
/// so that no two starts are alike.
const VALUE_NOISE: f64 = 0.2;
const WEIGHT_NOISE: f64 = 0.3;

/// A link of a relaxed solution, between the nodes of the search.
struct Suggestion {
    tail: u32,
    head: u32,
    relaxed: RelaxedLink,
}

/// A link, of which the one with the lower rank is preferred.
#[derive(Clone)]
struct Ranked {
    rank: f64,
    tail: u32,
    head: u32,
}

fn sort_by_rank(links: &mut [Ranked]) {
    links.sort_by(|a, b| a.rank.total_cmp(&b.rank));
}

impl Running {
    /// One of the solution's edges may be two arcs here.
    fn suggestions(&self, solution: Option<&RelaxedSolution>) -> Vec<Suggestion> {
        let Some(RelaxedSolution { layout, links }) = solution else {
            return Vec::new();
        };
        let is_twinned = |node: usize| Some(node) == self.twinned;
        let mut found = Vec::new();
        for &relaxed in links {
            let mut suggest = |tail: usize, head: usize| {
                let head = if is_twinned(head) {
                    self.costs.len()
                } else {
                    head
                };
                found.push(Suggestion {
                    tail: tail as u32,
                    head: head as u32,
                    relaxed,
                });
            };
            let (a, b) = relaxed.link.ends();
            let (tail, head) = (layout.nodes[a], layout.nodes[b]);
            if tail != head {
                suggest(tail, head);
            }
            let is_one_link =
                self.search.weights.is_symmetric && !is_twinned(tail) && !is_twinned(head);
            if layout.is_edge(a, b) && !is_one_link {
                suggest(head, tail);
            }
        }
        found
    }

    /// At each node: the links that the root's solution uses most or regrets least, and the
    /// nearest.
    pub(super) fn update_candidates(&mut self) {
        let weights = &self.search.weights;
        let suggestions = self.suggestions(self.seen.root.as_deref());
        if suggestions.is_empty() {
            return self.search.set_candidates(self.nearest.clone());
        }
        let mut entering: Vec<Vec<Ranked>> = vec![Vec::new(); self.nearest.len()];
        for Suggestion {
            tail,
            head,
            relaxed,
        } in suggestions
        {
            let rank = if relaxed.value > USED {
                -relaxed.value
            } else {
                relaxed.regret
            };
            entering[head as usize].push(Ranked { rank, tail, head });
            if weights.is_symmetric {
                entering[tail as usize].push(Ranked {
                    rank,
                    tail: head,
                    head: tail,
                });
            }
        }
        let mut lists = Vec::new();
        for (head, (mut links, nearest)) in (0..).zip(entering.into_iter().zip(&self.nearest)) {
            sort_by_rank(&mut links);
            let guided = links.iter().take(GUIDED).map(|link| link.tail);
            let closest = nearest
                .iter()
                .copied()
                .min_by_key(|&tail| weights.at(tail, head));
            lists.push(guided.chain(closest).collect());
        }
        self.search.set_candidates(lists);
    }

    /// A greedy tour, which takes the links of the relaxed solution first, and then light ones.
    pub(super) fn construct(&mut self) -> Vec<u32> {
        let weights = &self.search.weights;
        let mut random = self.random.fork();
        let mut guided = Vec::new();
        for Suggestion {
            tail,
            head,
            relaxed,
        } in self.suggestions(self.seen.latest.as_deref())
        {
            if relaxed.value > USED {
                let rank = -relaxed.value - VALUE_NOISE * random.f64();
                guided.push(Ranked { rank, tail, head });
            }
        }
        let noise = if self.starts == 0 { 0.0 } else { WEIGHT_NOISE };
        let mut light = Vec::new();
        for (head, tails) in (0..).zip(&self.nearest) {
            for &tail in tails {
                let rank = weights.at(tail, head) as f64 * (1.0 + noise * random.f64());
                light.push(Ranked { rank, tail, head });
            }
        }
        sort_by_rank(&mut guided);
        sort_by_rank(&mut light);
        // Forced edges have negative weights, and go before all others.
        let is_forced = |link: &Ranked| link.rank < -f64::from(BARRED) / 2.0;
        let (forced, light) = light.split_at(light.partition_point(is_forced));
        let links = forced.iter().chain(&guided).chain(light);
        greedy(weights, links.map(|link| (link.tail, link.head)))
    }
}
