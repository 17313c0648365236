//! Runs the dynamic program for time windows: it raises the ng-route bound, removes arcs by it, and searches the
//! partial tours in ever wider beams, until one beam holds them all.

use std::rc::Rc;

use super::{Findings, Helper};
use crate::circuit::time::Timetable;
use crate::engine::{Atom, Signed, State};
use crate::graph::Matrix;
use crate::relax::Link;
use crate::relax::labels::Labelling;
use crate::relax::subgradient::Schedule;

const FIRST_WIDTH: usize = 32;
/// The widest beam keeps this many partial tours over all lengths, at 8 bytes each, and 1/40 of them at one length.
const MAX_PARTIALS: usize = 120_000_000;
const STEPS_PER_ASCENT: usize = 12;
const LAST_STEP_SIZE: f64 = 0.004;
/// About what the first labelling takes for one arc at one position. An arc has about as many of those as a node has arcs.
const WORK_PER_PLACED_ARC: u64 = 1_000;
const NEGLIGIBLE_WORK: u64 = 3_000_000;

pub struct LabelHelper {
    timetable: Rc<Timetable>,
    costs: Matrix,
    total: Signed,
    /// The total is a time on the tour, so it counts waiting and includes the time of departure.
    is_time: bool,
    /// With what the total has beyond the costs, and the deadlines that it was built for.
    labelling: Option<(Labelling, i64, Vec<i64>)>,
    step_size: f64,
    bound: i64,
    width: usize,
    /// The work spent on raising the bound, and on beams.
    spent: [u64; 2],
    /// The limit at the last arc elimination.
    limit: i64,
    /// The work that it has been granted, while it waits for its first turn.
    saved: Option<u64>,
}

impl LabelHelper {
    pub fn new(
        timetable: Rc<Timetable>,
        costs: Matrix,
        total: Signed,
        is_time: bool,
        has_other_bound: bool,
    ) -> Self {
        Self {
            timetable,
            costs,
            total,
            is_time,
            labelling: None,
            step_size: 1.0,
            bound: i64::MIN,
            width: FIRST_WIDTH,
            spent: [0; 2],
            limit: 0,
            saved: has_other_bound.then_some(0),
        }
    }

    /// A labelling cannot pause, and is slow where many arcs can stand at many positions. So the first is paid for in
    /// advance, which lets the other bounds thin the graph, or end the search, before it.
    fn first_price(&self, state: &State) -> u64 {
        let (graph, n) = (
            &self.timetable.clock.graph,
            self.timetable.clock.graph.len(),
        );
        let arcs = (0..n * n)
            .filter(|at| graph.had(state.root(), at / n, at % n))
            .count() as u64;
        (WORK_PER_PLACED_ARC * arcs * arcs / n as u64).saturating_sub(NEGLIGIBLE_WORK)
    }

    /// Builds the labelling, and again whenever a better finish has moved the deadlines. `Err` holds the reason not to.
    fn prepare(&mut self, state: &State) -> Result<(), Option<Atom>> {
        let (root, clock) = (state.root(), &self.timetable.clock);
        let deadlines: Vec<i64> = clock
            .arrive
            .iter()
            .filter(|_| self.is_time)
            .map(|&time| root.max(time))
            .collect();
        if self
            .labelling
            .as_ref()
            .is_some_and(|(.., known)| *known == deadlines)
        {
            return Ok(());
        }
        let (windows, n) = (
            self.timetable.windows(root).ok_or(Some(Atom::FALSE))?,
            clock.graph.len(),
        );
        let pairs = (0..n)
            .flat_map(|tail| (0..n).map(move |head| (tail, head)))
            .filter(|&(tail, head)| clock.graph.had(root, tail, head));
        let arcs: Vec<Link> = pairs
            .map(|(tail, head)| Link {
                tail: tail as u32,
                head: head as u32,
                cost: self.costs.at(tail, head),
            })
            .collect();
        let offset = if self.is_time {
            windows.early[windows.depot]
        } else {
            0
        };
        let mut labelling = Labelling::new(Rc::new(windows), &arcs, self.is_time).ok_or(None)?;
        if let Some((old, ..)) = self
            .labelling
            .take()
            .filter(|(old, ..)| old.scale.unit() == labelling.scale.unit())
        {
            labelling.multipliers = old.multipliers;
        }
        (self.labelling, self.bound) = (Some((labelling, offset, deadlines)), i64::MIN);
        Ok(())
    }
}

impl Helper for LabelHelper {
    fn name(&self) -> &'static str {
        "dynamic programming"
    }

    fn appetite(&self) -> (u64, f64) {
        (0, 2.0)
    }

    fn proves(&self) -> bool {
        true
    }

    fn work(&mut self, state: &State, _incumbent: Option<&[i64]>, budget: u64) -> Findings {
        if let Some(saved) = self.saved.filter(|&saved| saved < self.first_price(state)) {
            self.saved = Some(saved + budget);
            return Findings {
                work: budget,
                ..Findings::default()
            };
        }
        if let Err(fact) = self.prepare(state) {
            return Findings {
                facts: Vec::from_iter(fact),
                is_finished: true,
                ..Findings::default()
            };
        }
        let (graph, root) = (&self.timetable.clock.graph, state.root());
        let (labelling, offset, _) = self.labelling.as_mut().expect("it has been prepared");
        let (n, scale) = (graph.len(), labelling.scale);
        let limit = scale.limit(root.max(self.total).saturating_sub(*offset));
        let is_live: Vec<bool> = (0..n * n)
            .map(|at| graph.had(root, at / n, at % n))
            .collect();
        labelling.retain(|tail, head| is_live[tail * n + head]);
        let mut findings = Findings::default();
        let ascends = self.step_size > LAST_STEP_SIZE
            && self.spent[0] <= 3 * self.spent[1]
            && self.width > FIRST_WIDTH;
        let mut bound = self.bound;
        let has_new_labels = ascends || self.bound == i64::MIN || limit != self.limit;
        if has_new_labels {
            let schedule = Schedule {
                max_steps: if ascends { STEPS_PER_ASCENT } else { 1 },
                patience: 4,
                first_size: self.step_size,
                last_size: 0.0,
            };
            bound = labelling.ascend(limit, schedule).unwrap_or(limit + 1);
            if ascends
                && bound.saturating_sub(self.bound) < (limit - bound).min(bound.abs() / 20) / 8
            {
                self.step_size *= 0.6;
            }
            (self.bound, self.limit) = (bound, limit);
        }
        if has_new_labels && bound <= limit {
            labelling.eliminate(limit);
            let is_kept = labelling.live_arcs();
            findings.facts.extend(
                (0..n * n)
                    .filter(|&at| is_live[at] && !is_kept[at])
                    .map(|at| !graph.arc(at / n, at % n)),
            );
        }
        if !ascends && bound <= limit {
            let found = labelling.search(limit, self.width);
            findings.proposal = found.tour.map(|tour| graph.atoms_of(&tour));
            bound = bound.max(found.bound);
            findings.is_finished = found.is_complete || self.width >= MAX_PARTIALS / n.max(40);
            self.width = (3 * self.width).min(MAX_PARTIALS / n.max(40));
        }
        findings.facts.push(
            self.total
                .at_least(scale.cost(bound.min(limit + 1)) + i128::from(*offset)),
        );
        findings.work = labelling.take_steps() + 20 * (n * n) as u64;
        self.spent[usize::from(!ascends)] += findings.work;
        findings.work = findings.work.saturating_sub(self.saved.take().unwrap_or(0));
        findings
    }
}
