//! The Held-Karp bound of Benchimol et al.: links are removed by their marginal cost, and forced by their
//! replacement cost. It blames the decisions.

use super::{Hint, Pace, Rounds, Target};
use crate::circuit::structure::ReducedGraph;
use crate::engine::{Atom, Engine, Outcome, Priority, Propagator, Reason, State};
use crate::relax::assignment::Assignment;
use crate::relax::one_tree::{MAX_EDGES, OneTree};
use crate::relax::subgradient::ascend;
use crate::relax::{Link, Scale};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Variant {
    OneTree,
    /// Takes one arc for each step of the reduced path. The network must be directed.
    BoundingTree,
    /// Adds the assignment bound on the tree's marginal costs. The network must be directed.
    Additive,
}

/// For a whole tour of at least three nodes.
pub fn post(engine: &mut Engine, target: Target, variant: Variant) {
    let (triggers, leads) = (target.triggers(), target.guide.claim(&target.network));
    let multipliers = vec![vec![0.0; target.network.degrees.targets().len()]];
    let (tree, reduced, assignment) = (
        OneTree::default(),
        ReducedGraph::default(),
        Assignment::new(target.network.len()),
    );
    engine.add(
        TreeBound {
            target,
            variant,
            leads,
            pace: Pace::default(),
            scale: None,
            multipliers,
            tree,
            reduced,
            assignment,
        },
        triggers,
    );
}

struct TreeBound {
    target: Target,
    variant: Variant,
    leads: bool,
    pace: Pace,
    scale: Option<Scale>,
    /// For each level up to the current one, so that a node starts from those of its parent.
    multipliers: Vec<Vec<f64>>,
    tree: OneTree,
    reduced: ReducedGraph,
    assignment: Assignment,
}

impl TreeBound {
    /// Builds the tree's graph, and returns its links in the order of their numbers.
    fn load(&mut self, state: &mut State, mut links: Vec<Link>, scale: Scale) -> Vec<Link> {
        let network = &self.target.network;
        let mut quotas = if network.degrees.is_split(0) {
            vec![1, 1]
        } else {
            vec![2]
        };
        if self.variant == Variant::BoundingTree {
            self.reduced.update(&network.graph, state);
            quotas = vec![1; self.reduced.last_stage()];
            links.retain(|link| {
                let (from, to) = self.reduced.stages(link.tail as usize, link.head as usize);
                to <= from + 1
            });
        }
        self.tree.reset(&network.degrees, &quotas);
        for &link in &links {
            let group = match (self.variant, link.ends()) {
                (Variant::BoundingTree, (tail, head)) => Some(self.reduced.stages(tail, head))
                    .filter(|(from, to)| from != to)
                    .map(|(from, _)| from),
                (_, (0, _)) => Some(0),
                (_, (_, 0)) => Some(quotas.len() - 1),
                _ => None,
            };
            self.tree.add(
                &network.degrees,
                Link {
                    cost: scale.weight(link.cost),
                    ..link
                },
                group,
                network.range(state, link).0 > 0,
            );
        }
        links
    }

    /// Marginal costs are residual costs, on which the assignment bound adds to the tree's.
    fn add_assignment(
        &mut self,
        state: &mut State,
        links: &[Link],
        regrets: &[(bool, i64)],
        room: i64,
    ) -> Result<i64, crate::engine::Conflict> {
        const LARGEST: i64 = 1 << 38;
        let residual = || {
            links
                .iter()
                .zip(regrets)
                .map(|(&link, &(taken, regret))| Link {
                    cost: if taken { 0 } else { regret.min(LARGEST) },
                    ..link
                })
        };
        let extra = self
            .assignment
            .solve(residual())
            .filter(|&extra| extra <= room);
        state.spend(std::mem::take(&mut self.assignment.steps));
        let Some(extra) = extra else {
            return state.post(Atom::FALSE, Reason::DECISIONS).map(|()| 0);
        };
        for arc in residual().filter(|&arc| {
            extra + self.assignment.reduced_cost(arc) > room && self.target.rounds != Rounds::None
        }) {
            self.target.network.remove(state, arc, Reason::DECISIONS)?;
        }
        Ok(extra)
    }
}

impl Propagator for TreeBound {
    fn name(&self) -> &'static str {
        "cost (tree)"
    }

    fn priority(&self) -> Priority {
        Priority::Last
    }

    fn propagate(&mut self, state: &mut State) -> Outcome {
        let Some(schedule) = self.pace.schedule(state, &self.target) else {
            return Ok(());
        };
        let (
            Target {
                network,
                total,
                guide,
                rounds,
                ..
            },
            level,
        ) = (self.target.clone(), state.level() as usize);
        let links = network.links(state);
        self.multipliers.truncate(level + 1);
        self.multipliers.resize(
            level + 1,
            self.multipliers[self.multipliers.len() - 1].clone(),
        );
        if level == 0 {
            let scale = Scale::new(links.iter().map(|link| link.cost), network.len());
            let factor = scale.unit() / self.scale.replace(scale).unwrap_or(scale).unit();
            self.multipliers[0]
                .iter_mut()
                .for_each(|multiplier| *multiplier *= factor);
        }
        let Some(scale) = self.scale.filter(|_| links.len() < MAX_EDGES) else {
            return Ok(());
        };
        let (links, limit) = (
            self.load(state, links, scale),
            scale.limit(state.max(total)),
        );
        let ascent = ascend(
            &mut self.tree,
            &mut self.multipliers[level],
            limit,
            schedule,
        );
        state.spend((8 + ascent.as_ref().map_or(0, |ascent| ascent.steps)) * 6 * links.len());
        let Some(mut bound) = ascent
            .map(|ascent| ascent.bound)
            .filter(|&bound| bound <= limit)
        else {
            return state.post(Atom::FALSE, Reason::DECISIONS);
        };
        let room = limit - bound;
        let regrets = self.tree.regrets(room);
        for (&link, &(taken, _)) in links
            .iter()
            .zip(&regrets)
            .filter(|(_, (_, regret))| *regret > room && rounds != Rounds::None)
        {
            if !taken {
                network.remove(state, link, Reason::DECISIONS)?;
            } else if network.is_open(state, link) {
                let atom = network.at_least(state, link, 1);
                state.post(atom, Reason::DECISIONS)?;
            }
        }
        if self.variant == Variant::Additive {
            bound += self.add_assignment(state, &links, &regrets, room)?;
        }
        if self.leads {
            let hint = |(&link, &(taken, regret)): (&Link, &(bool, i64))| Hint {
                link,
                value: f64::from(u8::from(taken)),
                regret: regret as f64 / scale.unit(),
            };
            guide.publish(level == 0, links.iter().zip(&regrets).map(hint));
        }
        state.post(total.at_least(scale.cost(bound)), Reason::DECISIONS)
    }
}
