//! Follows links from a variable: those of the current probe, and those that always hold.

use crate::model::{Cells, Constraint, Model, VarId};
use crate::recognise::reading::probe::{Assumption, Bounds, Link, Probe};

/// The compiler puts few helper variables between one value and the next.
const MAX_REACHED: usize = 12;
/// A variable with more links has a life of its own, and only some are followed.
const MAX_STANDING: usize = 10;
const MAX_STANDING_TERMS: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    /// To the variables that the start pushes up.
    Up,
    Down,
}

#[derive(Clone, Copy)]
pub struct Reached {
    pub var: VarId,
    /// It lies at least so far above the start, or below.
    pub distance: i128,
    /// The link that leads to it, and the place of that link's other end.
    pub via: Option<(Link, usize)>,
}

/// What one search has reached. The first is its start.
#[derive(Default)]
pub struct Reach {
    pub found: Vec<Reached>,
    /// The start lies above itself.
    pub is_impossible: bool,
}

impl Reach {
    pub fn place_of(&self, var: VarId) -> Option<usize> {
        self.found.iter().position(|reached| reached.var == var)
    }

    /// The links from a place back to the start.
    pub fn path(&self, place: usize) -> impl Iterator<Item = Link> + '_ {
        let back = |&(_, earlier): &(Link, usize)| self.found[earlier].via;
        std::iter::successors(self.found[place].via, back).map(|(link, _)| link)
    }
}

/// Lists of links, by variable.
#[derive(Default)]
struct Lists {
    starts: Vec<u32>,
    links: Vec<Link>,
}

impl Lists {
    fn new(model: &Model, mut links: Vec<Link>, ends: impl Fn(&Link) -> (VarId, VarId)) -> Self {
        // Helper variables come first, since a time may be tied to many others by precedences.
        let is_declared = |var: VarId| !model.variables[var.index()].introduced;
        links.sort_by_key(|link| (ends(link).0, is_declared(ends(link).1)));
        let mut lists = Self::default();
        for group in links.chunk_by(|a, b| ends(a).0 == ends(b).0) {
            let own = ends(&group[0]).0.index();
            lists.starts.resize(own + 1, lists.links.len() as u32);
            lists.links.extend(group.iter().take(MAX_STANDING));
        }
        (lists.starts).resize(model.variables.len() + 1, lists.links.len() as u32);
        lists
    }

    #[inline]
    fn of(&self, var: VarId) -> &[Link] {
        match self.starts.get(var.index()..var.index() + 2) {
            Some(&[start, end]) => &self.links[start as usize..end as usize],
            _ => &[],
        }
    }
}

pub struct Reader<'a> {
    pub probe: Probe<'a>,
    /// Those of the current probe.
    pub links: Vec<Link>,
    upward: Lists,
    downward: Lists,
}

impl<'a> Reader<'a> {
    pub fn new(probe: Probe<'a>) -> Self {
        Self {
            probe,
            links: Vec::new(),
            upward: Lists::default(),
            downward: Lists::default(),
        }
    }

    /// Says whether the assumption may be possible.
    pub fn assume(&mut self, assumption: &Assumption) -> bool {
        let is_possible = self.probe.assume(assumption);
        self.probe.find_links(&mut self.links);
        is_possible
    }

    pub fn pretend(&mut self, assumption: &Assumption) {
        self.probe.pretend(assumption);
        self.probe.find_links(&mut self.links);
    }

    /// Collects the links that hold whatever is assumed. That takes a pass over the whole model.
    pub fn add_standing_links(&mut self) {
        self.assume(&Assumption::default());
        let (probe, mut links) = (&self.probe, Vec::new());
        for (index, constraint) in probe.model.constraints.iter().enumerate() {
            let is_short = match constraint {
                Constraint::Linear(linear) => {
                    linear.terms.len() <= MAX_STANDING_TERMS
                        && !linear.terms.iter().any(|term| probe.is_chooser(term.1))
                }
                Constraint::Extremum { vars, .. } => vars.len() <= MAX_STANDING_TERMS,
                _ => false,
            };
            if is_short && !probe.is_ignored(index) {
                probe.add_links(index, &mut links);
            }
        }
        self.upward = Lists::new(probe.model, links.clone(), |link| (link.from, link.to));
        self.downward = Lists::new(probe.model, links, |link| (link.to, link.from));
    }

    /// It goes no further than the `target` or a fixed variable, and never to a barred one.
    pub fn explore(
        &self,
        reach: &mut Reach,
        start: VarId,
        direction: Direction,
        target: Option<VarId>,
        is_barred: impl Fn(VarId) -> bool,
    ) {
        reach.is_impossible = false;
        reach.found.clear();
        reach.found.push(Reached {
            var: start,
            distance: 0,
            via: None,
        });
        let (standing, is_up) = match direction {
            Direction::Up => (&self.upward, true),
            Direction::Down => (&self.downward, false),
        };
        let mut next = 0;
        while let Some(&Reached { var, distance, .. }) = reach.found.get(next) {
            let place = next;
            next += 1;
            if Some(var) == target || self.probe.value(var).is_some() {
                continue;
            }
            let probed =
                (self.links.iter()).filter(|link| var == if is_up { link.from } else { link.to });
            for link in probed.chain(standing.of(var)) {
                let reached = Reached {
                    var: if is_up { link.to } else { link.from },
                    distance: distance + i128::from(link.step),
                    via: Some((*link, place)),
                };
                match reach.place_of(reached.var) {
                    Some(0) => reach.is_impossible |= reached.distance > 0,
                    // One that has been expanded keeps the path that its followers build on.
                    Some(known) => {
                        let is_leaf = known > place || Some(reached.var) == target;
                        if is_leaf && reached.distance > reach.found[known].distance {
                            reach.found[known] = reached;
                        }
                    }
                    None if reach.found.len() == MAX_REACHED => {}
                    None if Some(reached.var) != target && is_barred(reached.var) => {}
                    None => reach.found.push(reached),
                }
            }
        }
    }

    /// The tightest bound that the variables reached give the start, and the place of the one that
    /// gives it: an upper bound if the search went up. The `target` has no say.
    pub fn limit(
        &self,
        reach: &Reach,
        direction: Direction,
        target: Option<VarId>,
    ) -> (i64, usize) {
        let sign = if direction == Direction::Up { 1 } else { -1 };
        let (mut best, mut best_place) = (i128::MAX, 0);
        for (place, reached) in reach.found.iter().enumerate() {
            let most = -self.probe.bounds(reached.var).least(-sign) - reached.distance;
            if most < best && Some(reached.var) != target {
                (best, best_place) = (most, place);
            }
        }
        let limit = (sign * best).clamp((-i64::MAX).into(), i64::MAX.into());
        (limit as i64, best_place)
    }

    /// The bounds of a variable under the current probe, with what its links add.
    pub fn window(&self, reach: &mut Reach, var: VarId) -> Bounds {
        let [max, min] = [Direction::Up, Direction::Down].map(|direction| {
            self.explore(reach, var, direction, None, |_| false);
            self.limit(reach, direction, None).0
        });
        Bounds { min, max }
    }

    /// Whether it is open, and read from a table of constants.
    pub fn is_looked_up(&self, var: VarId) -> bool {
        let looks_up = |index: usize| match &self.probe.model.constraints[index] {
            Constraint::Element { cells, result, .. }
            | Constraint::Element2d { cells, result, .. } => {
                *result == var && matches!(cells, Cells::Fixed(_))
            }
            _ => false,
        };
        let mut constraints = self.probe.usage.of_var(var);
        self.probe.is_free(var) && constraints.len() <= MAX_STANDING && constraints.any(looks_up)
    }

    /// Whether the variable only stands for the cell that an element selects.
    pub fn is_selection(&self, var: VarId) -> bool {
        let model = self.probe.model;
        let selects = |index: usize| match &model.constraints[index] {
            Constraint::Element { result, cells, .. }
            | Constraint::Element2d { result, cells, .. } => {
                *result == var && matches!(cells, Cells::Vars(cells) if cells.len() > 2)
            }
            _ => false,
        };
        let mut constraints = self.probe.usage.of_var(var);
        model.variables[var.index()].introduced
            && constraints.len() <= MAX_STANDING
            && constraints.any(selects)
    }
}
