//! The Held-Karp bound of Benchimol et al.: links are removed by their marginal cost, and forced by
//! their replacement cost.

use std::rc::Rc;

use super::pace::Pace;
use super::reduced_costs::{self, Verdict};
use super::target::Target;
use super::{Bound, has_cost_to_bound};
use crate::circuit::attachment::Attachment;
use crate::circuit::filters::{Cutsets, Filter};
use crate::circuit::leader::Leader;
use crate::circuit::network::Network;
use crate::circuit::structure::Stages;
use crate::engine::{Atom, Conflict, Outcome, Priority, Propagator, Reason, State};
use crate::relax::assignment::Assignment;
use crate::relax::lp::Range;
use crate::relax::one_tree::{MAX_EDGES, OneTree, Regret};
use crate::relax::subgradient::ascend;
use crate::relax::{Link, RelaxedLink, Scale, Solutions};
use crate::routing::{Method, Problem, Use};

/// The additive bound cuts marginal costs off here, so that the assignment's sums stay in range.
const LARGEST_RESIDUAL: i64 = 1 << 38;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tree {
    /// Where the costs are not symmetric, this is `Directed`.
    OnEdges,
    Directed,
    /// Takes one arc for each step of the reduced path.
    Bounding,
    /// Adds the assignment bound on the directed tree's marginal costs.
    Additive,
}

impl Method for Tree {
    fn name(&self) -> &'static str {
        match self {
            Self::OnEdges => "tree",
            Self::Directed => "directed",
            Self::Bounding => "bst",
            Self::Additive => "additive",
        }
    }

    fn needs(&self) -> &'static str {
        "a circuit through all nodes, with a cost"
    }

    fn applies(&self, problem: &Problem) -> bool {
        has_cost_to_bound(problem) && problem.is_hamiltonian()
    }

    fn is_default(&self, _problem: &Problem) -> bool {
        false
    }
}

impl Bound for Tree {
    fn post(&self, attachment: &mut Attachment, _usage: Use) -> Outcome {
        let mut uses_edges = false;
        for (index, cost) in attachment.problem.costs.iter().enumerate() {
            let (graph, costs) = (attachment.vars.graph.clone(), cost.values.clone());
            let network = match self {
                Self::OnEdges => Network::for_tour(graph, costs, &attachment.engine.state),
                _ => Network::directed(graph, costs),
            };
            uses_edges |= !network.layout.degrees.is_directed();
            let mut target = Target::new(attachment, index, network);
            // The bounding tree rests on the stages too, which its reduced costs do not show.
            target.explains &= *self != Self::Bounding;
            let (leads, triggers) = (target.leads, target.triggers());
            attachment.add_bound(TreeBound::new(target, *self), leads, triggers, None);
        }
        let (used, filters) = (&mut attachment.attached.used, &attachment.settings.filters);
        used.repeats_filtering = true;
        used.explains_by_arcs |= *self != Self::Bounding;
        // The tree forces edges without a direction, which the rules on cuts can build on.
        if uses_edges && filters.is_automatic && !filters.names(Cutsets.name()) {
            used.filters.push(Cutsets.name());
            Cutsets.post(attachment, Use::ByDefault)?;
        }
        Ok(())
    }
}

struct TreeBound {
    target: Target,
    variant: Tree,
    pace: Pace,
    /// The links that were live at the root, with weights as costs.
    root: Option<(Scale, Vec<Link>)>,
    /// For each level up to the current one, so that a node starts from those of its parent.
    multipliers: Vec<Vec<f64>>,
    tree: OneTree,
    stages: Stages,
    assignment: Assignment,
    solutions: Solutions,
}

/// The group of a link at node 0, whose links are taken apart from the tree.
fn group_at_node_0(link: Link, is_split: bool) -> Option<usize> {
    match link.ends() {
        (0, _) => Some(0),
        (_, 0) => Some(usize::from(is_split)),
        _ => None,
    }
}

impl TreeBound {
    fn new(target: Target, variant: Tree) -> Self {
        let network = &target.network;
        Self {
            variant,
            pace: Pace::default(),
            root: None,
            multipliers: vec![vec![0.0; network.layout.degrees.targets().len()]],
            tree: OneTree::default(),
            stages: Stages::new(network.graph.len()),
            assignment: Assignment::new(network.len()),
            solutions: Solutions::default(),
            target,
        }
    }

    /// Takes the root's links anew, and converts the multipliers to their scale.
    fn reload_root(&mut self, state: &State) {
        let (scale, links) = self.target.network.weighted_links(state);
        let factor = self
            .root
            .as_ref()
            .map_or(1.0, |(old, _)| scale.unit() / old.unit());
        for multiplier in &mut self.multipliers[0] {
            *multiplier *= factor;
        }
        self.root = Some((scale, links));
    }

    /// Builds the tree's graph from the live links, and returns those that it takes, in its order.
    fn load(&mut self, state: &mut State, mut links: Vec<Link>) -> Vec<Link> {
        let (network, degrees) = (&self.target.network, &self.target.network.layout.degrees);
        let is_forced = |state: &State, link: Link| network.range(state, link).min > 0;
        if self.variant != Tree::Bounding {
            self.tree
                .reset(degrees, if degrees.is_split(0) { &[1, 1] } else { &[2] });
            for &link in &links {
                self.tree.add(
                    degrees,
                    link,
                    group_at_node_0(link, degrees.is_split(0)),
                    is_forced(state, link),
                );
            }
            return links;
        }
        self.stages.rebuild(&network.graph, state);
        let (stages, order) = (&self.stages, Vec::from_iter(self.stages.all()));
        let ends = |link: Link| {
            (
                stages.of_tail(link.tail as usize),
                stages.of_head(link.head as usize),
            )
        };
        links.retain(|&link| ends(link).1 <= stages.after(ends(link).0));
        self.tree.reset(degrees, &vec![1; order.len()]);
        for &link in &links {
            let (from, to) = ends(link);
            let group = (from != to).then(|| order.partition_point(|&stage| stage < from));
            self.tree.add(degrees, link, group, is_forced(state, link));
        }
        links
    }

    /// Posts what the tree's reduced costs imply, with short reasons. Returns a longer reason for
    /// what only its regrets imply: those also rest on all forced links, and on the removed links
    /// that would have been cheap enough to replace one of the tree's.
    fn explain(&mut self, state: &mut State, bound: i64, limit: i64) -> Result<Reason, Conflict> {
        let (target, (scale, links)) = (
            &self.target,
            self.root.as_ref().expect("the root has been loaded"),
        );
        let (network, degrees) = (&target.network, &target.network.layout.degrees);
        let duals = self.tree.duals();
        let reduced = |link: Link| {
            i128::from(duals.reduced_cost(
                degrees,
                link,
                group_at_node_0(link, degrees.is_split(0)),
            ))
        };
        let priced: Vec<(Link, i128)> = links.iter().map(|&link| (link, reduced(link))).collect();
        state.spend(20 * links.len());
        let mut because = vec![state.upper(target.total)];
        for &(link, reduced) in priced.iter().filter(|_| bound <= limit) {
            let Range { min, max } = network.range(state, link);
            if min > 0 || (max == 0 && reduced <= i128::from(limit - bound)) {
                because.extend(network.explain_range(state, link, max == 0).0);
            }
        }
        because.retain(|&atom| state.level_of(atom) > 0);
        let verdict = Verdict {
            bound: bound.into(),
            limit: limit.into(),
            least_total: scale.cost(bound),
        };
        reduced_costs::apply(state, target, verdict, priced.iter().copied())?;
        Ok(state.store(&because))
    }

    fn filter(
        &self,
        state: &mut State,
        links: &[Link],
        regrets: &[Regret],
        room: i64,
        reason: Reason,
    ) -> Outcome {
        let network = &self.target.network;
        for (&link, regret) in links
            .iter()
            .zip(regrets)
            .filter(|(_, regret)| regret.extra > room)
        {
            if !regret.is_taken {
                network.remove(state, link, reason)?;
            } else if network.is_open(state, link) {
                let atom = network.at_least(state, link, 1);
                state.post(atom, reason)?;
            }
        }
        Ok(())
    }

    /// Marginal costs are residual costs, on which the assignment bound adds to the tree's.
    fn add_assignment(
        &mut self,
        state: &mut State,
        links: &[Link],
        regrets: &[Regret],
        room: i64,
    ) -> Result<i64, Conflict> {
        let residual = |(&link, regret): (&Link, &Regret)| Link {
            cost: if regret.is_taken {
                0
            } else {
                regret.extra.min(LARGEST_RESIDUAL)
            },
            ..link
        };
        let arcs: Vec<Link> = links.iter().zip(regrets).map(residual).collect();
        let extra = self
            .assignment
            .solve(arcs.iter().copied())
            .filter(|&extra| extra <= room);
        state.spend(std::mem::take(&mut self.assignment.steps));
        let Some(extra) = extra else {
            return state.post(Atom::FALSE, Reason::DECISIONS).map(|()| 0);
        };
        for &arc in arcs.iter().filter(|&&arc| {
            extra + self.assignment.reduced_cost(arc) > room && self.target.filters()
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
        let (network, total, level) = (
            self.target.network.clone(),
            self.target.total,
            state.level() as usize,
        );
        self.multipliers.truncate(level + 1);
        self.multipliers.resize(
            level + 1,
            self.multipliers[self.multipliers.len() - 1].clone(),
        );
        if level == 0 {
            self.reload_root(state);
        }
        let Some(&(scale, ref at_root)) = self
            .root
            .as_ref()
            .filter(|(_, links)| links.len() < MAX_EDGES)
        else {
            return Ok(());
        };
        let live = at_root
            .iter()
            .copied()
            .filter(|&link| network.range(state, link).max > 0)
            .collect();
        let (links, limit) = (self.load(state, live), scale.limit(state.max(total)));
        let Some(ascent) = ascend(
            &mut self.tree,
            &mut self.multipliers[level],
            limit,
            schedule,
        ) else {
            return state.post(Atom::FALSE, Reason::DECISIONS);
        };
        state.spend((8 + ascent.steps) * 6 * links.len());
        let mut bound = ascent.bound;
        let reason = match self.target.explains && state.needs_reasons() {
            true => self.explain(state, bound, limit)?,
            false => Reason::DECISIONS,
        };
        if bound > limit {
            return state.post(Atom::FALSE, Reason::DECISIONS);
        }
        let room = limit - bound;
        let regrets = self.tree.regrets(room);
        if self.target.filters() {
            self.filter(state, &links, &regrets, room, reason)?;
        }
        if self.variant == Tree::Additive {
            bound += self.add_assignment(state, &links, &regrets, room)?;
        }
        if self.target.leads {
            let relaxed = |(&link, regret): (&Link, &Regret)| RelaxedLink {
                link,
                value: f64::from(u8::from(regret.is_taken)),
                regret: regret.extra as f64 / scale.unit(),
            };
            self.solutions.record(
                &network.layout,
                links.iter().zip(&regrets).map(relaxed).collect(),
                level == 0,
            );
        }
        state.post(total.at_least(scale.cost(bound)), Reason::DECISIONS)
    }
}

impl Leader for TreeBound {
    fn network(&self) -> &Rc<Network> {
        &self.target.network
    }

    fn solutions(&self) -> &Solutions {
        &self.solutions
    }
}

#[cfg(test)]
mod tests {
    use crate::circuit::Blame;
    use crate::testing::methods::Bench;
    use crate::testing::papers::benchimol;

    /// The example's best tour costs 24, and its 1-tree without potentials 21.
    #[test]
    fn every_variant_reaches_the_optimum_of_benchimols_example() {
        assert!(benchimol(99).left_by_bound("none").bound < 21);
        for name in ["tree", "directed", "bst", "additive"] {
            assert_eq!(benchimol(99).left_by_bound(name).bound, 24, "{name}");
        }
    }

    /// Example 2 counts the nodes from 1. Only one tour costs 24, and it does without edge (1, 6).
    #[test]
    fn a_tight_limit_removes_edge_1_6_and_forces_its_rivals() {
        assert_eq!(benchimol(24).left_by_bound("none").forced_edges, []);
        let left = benchimol(24).left_by_bound("tree");
        assert!(
            left.removed.contains(&(0, 5)) && left.removed.contains(&(5, 0)),
            "{left:?}"
        );
        assert!(
            left.forced_edges.contains(&(0, 1)) && left.forced_edges.contains(&(0, 2)),
            "{left:?}"
        );
    }

    /// After Figure 2 of Fages and Lorca: the dear arc from 1 to 4 could only replace the cheap
    /// step between the two stages, which the tree sees only once it knows them.
    #[test]
    fn the_bounding_tree_takes_one_arc_between_two_stages() {
        let cost = |tail: usize, head: usize| match (tail, head) {
            (1, 4) => 5,
            (1 | 2, 1 | 2) => 10,
            (3..=5, 3..=5) => 5,
            _ => 2,
        };
        let bench = Bench::new(&["124", "234", "013", "045", "035", "034"]).with_cost(cost, 28);
        let left = bench.left_by_bound("bst");
        assert_eq!(left.bound, 26);
        assert!(left.removed.contains(&(1, 4)), "{left:?}");
    }

    /// Three clusters, whose best tour costs 129. The dear edge fails whatever was decided before.
    #[test]
    fn a_short_reason_leaves_out_a_decision_that_does_not_matter() {
        let cost = |tail: usize, head: usize| match (tail.min(head), tail.max(head)) {
            (2, 4) => 70,
            _ if tail / 4 == head / 4 => 1,
            _ => 40,
        };
        let bench = Bench::complete(12)
            .with_cost(cost, 130)
            .deciding(10, 11)
            .deciding(2, 4);
        assert_eq!(bench.level_after_failure("tree", Blame::Decisions), 1);
        assert_eq!(bench.level_after_failure("tree", Blame::Arcs), 0);
    }
}
