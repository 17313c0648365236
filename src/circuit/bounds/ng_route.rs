//! The dynamic program for time windows, which runs beside the search. It raises the ng-route
//! bound, removes arcs by it, and searches the partial tours in ever wider beams, until one beam
//! holds them all.

use std::rc::Rc;

use super::Bound;
use crate::circuit::attachment::Attachment;
use crate::circuit::resources::Timetable;
use crate::circuit::task::{Findings, Proposal, RootTask};
use crate::engine::{Atom, Outcome, Signed, State};
use crate::graph::ArcValues;
use crate::heuristics::Effort;
use crate::relax::Link;
use crate::relax::labels::Labelling;
use crate::relax::subgradient::Schedule;
use crate::routing::resource::Place;
use crate::routing::{Method, Problem, Use};

/// It pays on small tours, and where at least this share of the pairs of nodes has a known order.
const MAX_UNORDERED_NODES: usize = 45;
const MIN_ORDERED_SHARE: f64 = 0.15;
const FIRST_WIDTH: usize = 32;
/// Each beam is this much wider than the last, so all earlier ones together cost half as much.
const WIDENING: usize = 3;
/// The widest beam keeps this many partial tours over all lengths, at 8 bytes each.
const MAX_PARTIALS: usize = 120_000_000;
/// A partial tour takes far more room while its length is the current one, so a short tour counts
/// as having this many lengths.
const MIN_LENGTHS: usize = 40;
const STEPS_PER_ASCENT: usize = 12;
/// An ascent that gains little shrinks the step by this factor, until it is too small to matter.
const STEP_SHRINKAGE: f64 = 0.6;
const LAST_STEP_SIZE: f64 = 0.004;
/// Raising the bound may take this many times the work of the beams.
const ASCENT_SHARE: u64 = 3;
/// About what the first labelling takes for one arc at one position. An arc has about as many of
/// those as a node has arcs.
const WORK_PER_PLACED_ARC: u64 = 1_000;
const NEGLIGIBLE_WORK: u64 = 3_000_000;

pub struct NgRoute;

impl Method for NgRoute {
    fn name(&self) -> &'static str {
        "ng-route"
    }

    fn needs(&self) -> &'static str {
        "one best tour through all nodes, with a cost, and a time or a position that grows along it"
    }

    fn applies(&self, problem: &Problem) -> bool {
        let has_cost = || !problem.costs.is_empty() || problem.time_as_cost().is_some();
        problem.tour_windows.is_some() && problem.len() >= 4 && has_cost()
    }

    fn is_default(&self, problem: &Problem) -> bool {
        let is_ordered = problem
            .tour_windows
            .as_ref()
            .is_some_and(|windows| windows.ordered_share() >= MIN_ORDERED_SHARE);
        problem.len() <= MAX_UNORDERED_NODES || is_ordered
    }
}

impl Bound for NgRoute {
    fn post(&self, attachment: &mut Attachment, _usage: Use) -> Outcome {
        let Attachment {
            problem,
            vars,
            timetable: Some(timetable),
            attached,
            ..
        } = attachment
        else {
            return Ok(());
        };
        let end_time = |place: Place| match place {
            Place::Node(last) => timetable.clock.arrive[last],
            Place::Finish => timetable.clock.arrive[timetable.depot],
        };
        let by_time = problem
            .time_as_cost()
            .map(|(costs, end)| (costs, end_time(end)));
        let is_time = by_time.is_some();
        let (costs, total) =
            by_time.unwrap_or_else(|| (problem.costs[0].values.clone(), vars.totals[0]));
        attached.tasks.push(Box::new(DynamicProgram {
            timetable: Rc::clone(timetable),
            costs,
            total,
            is_time,
            prepared: None,
            step_size: 1.0,
            bound: i64::MIN,
            width: FIRST_WIDTH,
            spent_on_ascents: 0,
            spent_on_beams: 0,
            limit: 0,
            savings: attached.leader.is_some().then_some(0),
        }));
        Ok(())
    }

    fn proposes_tours(&self) -> bool {
        true
    }
}

struct Prepared {
    labelling: Labelling,
    /// What the total has beyond the costs.
    offset: i64,
    /// The deadlines that it was built for.
    deadlines: Vec<i64>,
}

struct DynamicProgram {
    timetable: Rc<Timetable>,
    costs: ArcValues,
    total: Signed,
    /// The total is a time on the tour, so it counts waiting and includes the time of departure.
    is_time: bool,
    prepared: Option<Prepared>,
    step_size: f64,
    bound: i64,
    width: usize,
    spent_on_ascents: u64,
    spent_on_beams: u64,
    /// The limit at the last arc elimination.
    limit: i64,
    /// The work that it has been granted, while it waits for its first turn.
    savings: Option<u64>,
}

/// Why there is no labelling.
enum Obstacle {
    NoTour,
    TooManyArcs,
}

impl DynamicProgram {
    /// By `tail * n + head`.
    fn root_arcs(&self, state: &State) -> Vec<bool> {
        let (graph, n) = (&self.timetable.clock.graph, self.costs.len());
        (0..n * n)
            .map(|at| graph.had(state.root(), at / n, at % n))
            .collect()
    }

    /// A labelling cannot pause, and is slow where many arcs can stand at many positions. So the
    /// first is paid for in advance, which lets the other bounds thin the graph before it.
    fn first_price(&self, state: &State) -> u64 {
        let arcs = self
            .root_arcs(state)
            .into_iter()
            .filter(|&is_live| is_live)
            .count() as u64;
        (WORK_PER_PLACED_ARC * arcs * arcs / self.costs.len() as u64)
            .saturating_sub(NEGLIGIBLE_WORK)
    }

    /// Builds the labelling, and again whenever a better finish has moved the deadlines.
    fn prepare(&mut self, state: &State, is_live: &[bool]) -> Result<Prepared, Obstacle> {
        let (root, n) = (state.root(), self.costs.len());
        let deadlines: Vec<i64> = self
            .timetable
            .clock
            .arrive
            .iter()
            .filter(|_| self.is_time)
            .map(|&time| root.max(time))
            .collect();
        if let Some(current) = self.prepared.take_if(|known| known.deadlines == deadlines) {
            return Ok(current);
        }
        let windows = self.timetable.windows(root).ok_or(Obstacle::NoTour)?;
        let link = |at: usize| Link {
            tail: (at / n) as u32,
            head: (at % n) as u32,
            cost: self.costs.at(at / n, at % n),
        };
        let arcs: Vec<Link> = (0..n * n).filter(|&at| is_live[at]).map(link).collect();
        let offset = if self.is_time {
            windows.early[windows.depot]
        } else {
            0
        };
        let mut labelling =
            Labelling::new(Rc::new(windows), &arcs, self.is_time).ok_or(Obstacle::TooManyArcs)?;
        if let Some(old) = self
            .prepared
            .take()
            .filter(|old| old.labelling.scale.unit() == labelling.scale.unit())
        {
            labelling.multipliers = old.labelling.multipliers;
        }
        self.bound = i64::MIN;
        Ok(Prepared {
            labelling,
            offset,
            deadlines,
        })
    }

    /// Labels anew, with better multipliers if it `ascends`.
    fn relabel(&mut self, labelling: &mut Labelling, limit: i64, ascends: bool) {
        let max_steps = if ascends { STEPS_PER_ASCENT } else { 1 };
        let schedule = Schedule {
            max_steps,
            patience: 4,
            first_size: self.step_size,
            last_size: 0.0,
        };
        let bound = labelling.ascend(limit, schedule).unwrap_or(limit + 1);
        // Without a good tour the gap says little, so at most a twentieth of the bound counts as
        // gap.
        let gap = (limit - bound).min(bound.abs() / 20);
        if ascends && bound.saturating_sub(self.bound) < gap / 8 {
            self.step_size *= STEP_SHRINKAGE;
        }
        (self.bound, self.limit) = (bound, limit);
    }

    fn take_turn(
        &mut self,
        state: &State,
        Prepared {
            labelling, offset, ..
        }: &mut Prepared,
        is_live: &[bool],
    ) -> Findings {
        let (graph, n) = (self.timetable.clock.graph.clone(), self.costs.len());
        let limit = labelling
            .scale
            .limit(state.root_max(self.total).saturating_sub(*offset));
        labelling.retain(|tail, head| is_live[tail * n + head]);
        let mut findings = Findings::default();
        let ascends = self.step_size > LAST_STEP_SIZE
            && self.spent_on_ascents <= ASCENT_SHARE * self.spent_on_beams
            && self.width > FIRST_WIDTH;
        if ascends || self.bound == i64::MIN || limit != self.limit {
            self.relabel(labelling, limit, ascends);
            if self.bound <= limit {
                labelling.eliminate(limit);
                let is_kept = labelling.live_arcs();
                let gone = (0..n * n).filter(|&at| is_live[at] && !is_kept[at]);
                findings
                    .facts
                    .extend(gone.map(|at| !graph.arc(at / n, at % n)));
            }
        }
        let mut bound = self.bound;
        if !ascends && bound <= limit {
            let (found, widest) = (
                labelling.search(limit, self.width),
                MAX_PARTIALS / n.max(MIN_LENGTHS),
            );
            findings.proposal = found.tour.map(|tour| Proposal {
                arcs: graph.atoms_of(&tour),
                ..Proposal::default()
            });
            findings.is_finished = found.is_complete || self.width >= widest;
            bound = bound.max(found.bound);
            self.width = (WIDENING * self.width).min(widest);
        }
        findings.facts.push(
            self.total
                .at_least(labelling.scale.cost(bound.min(limit + 1)) + i128::from(*offset)),
        );
        findings.work = labelling.take_steps() + 20 * (n * n) as u64;
        *(if ascends {
            &mut self.spent_on_ascents
        } else {
            &mut self.spent_on_beams
        }) += findings.work;
        findings
    }
}

impl RootTask for DynamicProgram {
    fn title(&self) -> &'static str {
        "dynamic programming"
    }

    fn effort(&self) -> Effort {
        Effort {
            head_start: 0,
            share: 2.0,
            stamina: 0,
        }
    }

    fn proves(&self) -> bool {
        true
    }

    fn work(&mut self, state: &State, _incumbent: Option<&[i64]>, budget: u64) -> Findings {
        if let Some(savings) = self
            .savings
            .filter(|&savings| savings < self.first_price(state))
        {
            self.savings = Some(savings + budget);
            return Findings {
                work: budget,
                ..Findings::default()
            };
        }
        let is_live = self.root_arcs(state);
        let mut prepared = match self.prepare(state, &is_live) {
            Ok(prepared) => prepared,
            Err(obstacle) => {
                let facts =
                    Vec::from_iter(matches!(obstacle, Obstacle::NoTour).then_some(Atom::FALSE));
                return Findings {
                    facts,
                    is_finished: true,
                    ..Findings::default()
                };
            }
        };
        let mut findings = self.take_turn(state, &mut prepared, &is_live);
        self.prepared = Some(prepared);
        findings.work = findings
            .work
            .saturating_sub(self.savings.take().unwrap_or(0));
        findings
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::methods::Bench;

    /// Nodes on a line, where the windows send the tour to node 4 first and to node 1 next.
    fn zigzag(limit: i64) -> Bench {
        let distance = |tail: usize, head: usize| 10 * tail.abs_diff(head) as i64;
        let windows = [(0, 200), (60, 75), (0, 200), (0, 200), (0, 45), (100, 200)];
        Bench::complete(6)
            .with_cost(distance, limit)
            .with_clock(distance, &windows)
    }

    #[test]
    fn it_finds_and_proves_the_best_tour_in_time() {
        assert!(zigzag(999).left_by_bound("none").bound < 160);
        let left = zigzag(999).left_by_bound("ng-route");
        assert_eq!((left.bound, left.proposed_cost), (160, Some(160)));
    }

    #[test]
    fn arcs_on_no_cheap_walk_are_removed() {
        // Two clusters. The best tour costs 44, and one with the dear edge 54.
        let distance = |tail: usize, head: usize| match (tail.min(head), tail.max(head)) {
            (2, 4) => 30,
            _ if tail / 3 == head / 3 => 1,
            _ => 20,
        };
        let bench = Bench::complete(6)
            .with_cost(distance, 50)
            .with_clock(distance, &[(0, 999); 6]);
        assert_eq!(bench.removed_by_bound("ng-route"), [(2, 4), (4, 2)]);
    }
}
