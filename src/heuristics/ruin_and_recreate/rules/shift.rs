//! A limit on the time from leaving to returning, for vehicles that may leave late. Each stretch of
//! a route is summed up in four numbers, and two summaries can be joined (Vidal et al. 2013).

use crate::routing::resource::Place;
use crate::routing::{Depot, Extension, Resource, Window};

#[derive(Clone, Copy, Default)]
struct Stretch {
    /// The least, with waiting. Time that a missed window takes back is part of it.
    duration: f64,
    setback: f64,
    /// The departures that give that duration.
    earliest: f64,
    latest: f64,
}

/// The route up to a stop, and from it on.
#[derive(Clone, Copy, Default)]
pub struct ShiftMark {
    before: Stretch,
    after: Stretch,
}

pub struct Shift {
    resource: Resource,
    /// By vehicle.
    longest: Vec<f64>,
}

impl Stretch {
    fn at(window: Window) -> Self {
        // Rounding must not swallow the steps.
        let near = |value: i64| value.clamp(-(1 << 50), 1 << 50) as f64;
        Self {
            earliest: near(window.earliest),
            latest: near(window.latest),
            ..Self::default()
        }
    }

    #[inline]
    fn join(self, step: f64, next: Self) -> Self {
        let offset = self.duration - self.setback + step;
        let wait = (next.earliest - offset - self.latest).max(0.0);
        let setback = (self.earliest + offset - next.latest).max(0.0);
        Self {
            duration: self.duration + step + wait + next.duration,
            setback: self.setback + setback + next.setback,
            earliest: (next.earliest - offset).max(self.earliest) - wait,
            latest: (next.latest - offset).min(self.latest) + setback,
        }
    }
}

impl Shift {
    /// `None` if no span of the resource is that of a whole route.
    pub fn of(resource: &Resource, depots: &[Depot]) -> Option<Self> {
        let longest = |depot: &Depot| {
            let end = match depot.start == depot.end {
                true => Place::Finish,
                false => Place::Node(depot.end),
            };
            let spans = resource.spans.iter();
            let own = spans.filter(|span| span.start == depot.start && span.end == end);
            own.map(|span| span.most as f64)
                .fold(f64::INFINITY, f64::min)
        };
        let longest: Vec<f64> = depots.iter().map(longest).collect();
        longest.iter().any(|most| most.is_finite()).then(|| Self {
            resource: resource.clone(),
            longest,
        })
    }

    #[inline]
    pub fn step(&self, tail: u32, head: u32) -> f64 {
        let steps = self.resource.extension.least_steps();
        steps.at(tail as usize, head as usize) as f64
    }

    fn excess(&self, route: Stretch, vehicle: usize) -> i64 {
        (route.duration - self.longest[vehicle]).max(0.0) as i64
    }

    /// Sets a mark for each stop, and returns by how much the route is too long.
    pub fn follow(&self, nodes: &[u32], vehicle: usize, marks: &mut Vec<ShiftMark>) -> i64 {
        let last = nodes.len() - 1;
        let stop = |at: usize| match at == last {
            true => Stretch::at(self.resource.on_arrival(nodes[at] as usize)),
            false => Stretch::at(self.resource.windows[nodes[at] as usize]),
        };
        marks.resize(nodes.len(), ShiftMark::default());
        (marks[0].before, marks[last].after) = (stop(0), stop(last));
        for at in 1..=last {
            let step = self.step(nodes[at - 1], nodes[at]);
            marks[at].before = marks[at - 1].before.join(step, stop(at));
        }
        for at in (0..last).rev() {
            let step = self.step(nodes[at], nodes[at + 1]);
            marks[at].after = stop(at).join(step, marks[at + 1].after);
        }
        self.excess(marks[last].before, vehicle)
    }

    /// The excess of the route if `node` comes before the stop at `place`.
    pub fn with_visit(
        &self,
        nodes: &[u32],
        vehicle: usize,
        marks: &[ShiftMark],
        node: u32,
        place: usize,
    ) -> i64 {
        let visit = Stretch::at(self.resource.windows[node as usize]);
        let route = marks[place - 1]
            .before
            .join(self.step(nodes[place - 1], node), visit)
            .join(self.step(node, nodes[place]), marks[place].after);
        self.excess(route, vehicle)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::ArcValues;
    use crate::routing::resource::{MayWait, Span};
    use crate::testing::for_seeds;

    /// Node 0 is the start, node 1 the end, and node 2 is inserted.
    #[test]
    fn the_excess_is_that_of_the_best_departure() {
        for_seeds(1000, |rng| {
            let steps = ArcValues::from_fn(5, |_, _| rng.i64(0..9));
            let window = |early: i64, width: i64| Window::new(early, early + width);
            let windows: Vec<Window> = (0..5)
                .map(|_| window(rng.i64(0..40), rng.i64(0..60)))
                .collect();
            let extension = MayWait {
                steps: steps.clone(),
            };
            let mut resource = Resource::new(extension, windows.clone(), vec![0]);
            resource.spans.push(Span {
                start: 0,
                end: Place::Node(1),
                most: 15,
            });
            let shift = Shift::of(&resource, &[Depot { start: 0, end: 1 }]).unwrap();
            let (short, long) = ([0, 3, 4, 1], [0, 3, 2, 4, 1]);
            let duration = |departure: i64| {
                let back = long.windows(2).try_fold(departure, |time, leg| {
                    let window = windows[leg[1] as usize];
                    let arrival = time + steps.at(leg[0] as usize, leg[1] as usize);
                    (arrival <= window.latest).then_some(arrival.max(window.earliest))
                });
                Some(back? - departure)
            };
            let mut marks = Vec::new();
            shift.follow(&short, 0, &mut marks);
            let excess = shift.with_visit(&short, 0, &marks, 2, 2);
            assert_eq!(excess, shift.follow(&long, 0, &mut marks));
            if let Some(least) = (windows[0].earliest..=windows[0].latest)
                .filter_map(duration)
                .min()
            {
                assert_eq!(excess, (least - 15).max(0));
            }
        });
    }
}
