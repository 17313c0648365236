//! One side of a resource: a value that is carried along a route and must not pass its windows.
//!
//! A route may break a window. The value is then set back to the window's close, and the sum of
//! those setbacks is the route's excess (the time warp of Nagata et al.). With the excess before
//! and after each stop at hand, an insertion is priced without following the route.

use crate::routing::resource::{Hinge, Kind, Place};
use crate::routing::{Extension, Resource, Window};

pub struct Gauge {
    pub extension: Kind,
    /// By node.
    windows: Vec<Window>,
    /// The window for ending a route at a node.
    closing: Vec<Window>,
    /// By node, and last for the finish. Empty if no value costs anything.
    hinges: Vec<Vec<Hinge>>,
    /// A visit can lower the excess, as a delivery does for a load.
    pub may_fall: bool,
}

/// The value on leaving a stop, and the excess so far.
#[derive(Clone, Copy, Default)]
pub struct Reading {
    pub value: i64,
    pub excess: i64,
}

/// What is known about one stop of a route.
#[derive(Clone, Copy, Default)]
pub struct Mark {
    pub forward: Reading,
    /// The latest arrival that adds no excess, and the excess that the rest has even then.
    pub backward: Reading,
    /// What a first unit of delay here costs, over the rest of the route.
    pub delay_price: f64,
    /// Up to this delay, each unit costs the same.
    pub steady_delay: i64,
}

/// How far `value` lies above `limit`.
#[inline]
fn beyond(value: i64, limit: i64) -> i64 {
    value.saturating_sub(limit).max(0)
}

impl Gauge {
    /// Bounds the resource from below, and carries its costs.
    pub fn rising(resource: &Resource, extension: Kind, may_fall: bool) -> Self {
        let n = resource.windows.len();
        let mut hinges = vec![Vec::new(); if resource.costs.is_empty() { 0 } else { n + 1 }];
        for &hinge in &resource.costs {
            match hinge.place {
                Place::Node(node) => hinges[node].push(hinge),
                Place::Finish => hinges[n].push(hinge),
            }
        }
        Self {
            extension,
            windows: resource.windows.clone(),
            closing: (0..n).map(|node| resource.on_arrival(node)).collect(),
            hinges,
            may_fall,
        }
    }

    /// Bounds the resource from above, by carrying its negative.
    pub fn falling(resource: &Resource, negative: Kind) -> Self {
        let negated = |window: Window| {
            Window::new(
                window.latest.saturating_neg(),
                window.earliest.saturating_neg(),
            )
        };
        let nodes = 0..resource.windows.len();
        Self {
            extension: negative,
            windows: resource.windows.iter().copied().map(negated).collect(),
            closing: nodes
                .map(|node| negated(resource.on_arrival(node)))
                .collect(),
            hinges: Vec::new(),
            may_fall: true,
        }
    }

    pub fn has_costs(&self) -> bool {
        !self.hinges.is_empty()
    }

    /// How much a route from `start` to `end` may use.
    pub fn allowance(&self, start: usize, end: usize) -> f64 {
        self.closing[end].latest as f64 - self.windows[start].earliest as f64
    }

    #[inline]
    pub fn least_step(&self, tail: u32, head: u32) -> f64 {
        self.extension
            .least_steps()
            .at(tail as usize, head as usize) as f64
    }

    #[inline]
    fn arrive(&self, from: Reading, tail: u32, head: u32, window: Window) -> Reading {
        let arrival = self
            .extension
            .earliest_arrival(tail as usize, head as usize, from.value);
        Reading {
            value: arrival.max(window.earliest).min(window.latest),
            excess: from.excess.saturating_add(beyond(arrival, window.latest)),
        }
    }

    /// Drives on to a customer.
    #[inline]
    pub fn visit(&self, from: Reading, tail: u32, head: u32) -> Reading {
        self.arrive(from, tail, head, self.windows[head as usize])
    }

    /// The excess of a whole route that goes on from `tail` to `head`, whose mark is `rest`.
    #[inline]
    pub fn join(&self, from: Reading, tail: u32, head: u32, rest: &Mark) -> i64 {
        let arrival = self
            .extension
            .earliest_arrival(tail as usize, head as usize, from.value);
        let late = beyond(arrival, rest.backward.value);
        from.excess
            .saturating_add(late)
            .saturating_add(rest.backward.excess)
    }

    /// Sets a mark for each stop, and returns the route's excess.
    pub fn follow(&self, nodes: &[u32], marks: &mut Vec<Mark>) -> i64 {
        let last = nodes.len() - 1;
        marks.resize(nodes.len(), Mark::default());
        let closing = self.closing[nodes[last] as usize];
        let mut reading = Reading {
            value: self.windows[nodes[0] as usize].earliest,
            excess: 0,
        };
        marks[0].forward = reading;
        for at in 1..last {
            reading = self.visit(reading, nodes[at - 1], nodes[at]);
            marks[at].forward = reading;
        }
        marks[last].forward = self.arrive(reading, nodes[last - 1], nodes[last], closing);

        let mut rest = Reading {
            value: closing.latest,
            excess: 0,
        };
        marks[last].backward = rest;
        for at in (0..last).rev() {
            let (tail, head) = (nodes[at] as usize, nodes[at + 1] as usize);
            let departure = self.extension.latest_departure(tail, head, rest.value);
            let window = self.windows[tail];
            rest.excess = rest
                .excess
                .saturating_add(beyond(window.earliest, departure));
            rest.value = departure.max(window.earliest).min(window.latest);
            marks[at].backward = rest;
        }
        marks[last].forward.excess
    }

    /// The costs at a stop. The last stop of a closed tour has those of the finish.
    #[inline]
    fn hinges_at(&self, nodes: &[u32], at: usize) -> &[Hinge] {
        let is_finish = at > 0 && nodes[at] == nodes[0];
        &self.hinges[if is_finish {
            self.windows.len()
        } else {
            nodes[at] as usize
        }]
    }

    #[inline]
    fn window_at(&self, nodes: &[u32], at: usize) -> Window {
        let windows = if at + 1 == nodes.len() {
            &self.closing
        } else {
            &self.windows
        };
        windows[nodes[at] as usize]
    }

    /// What the route's values cost. Also sets the price of a delay in each mark.
    pub fn price_values(&self, nodes: &[u32], marks: &mut [Mark]) -> f64 {
        let (mut cost, mut delay_price, mut steady_delay) = (0.0, 0.0, i64::MAX);
        for at in (0..nodes.len()).rev() {
            let (hinges, value) = (self.hinges_at(nodes, at), marks[at].forward.value);
            cost += cost_at(hinges, value);
            let window = self.window_at(nodes, at);
            steady_delay = steady_delay.min(window.latest.saturating_sub(value));
            for hinge in hinges {
                let is_reached = value >= hinge.threshold;
                if is_reached == (hinge.slope > 0) {
                    delay_price += hinge.slope as f64;
                }
                if !is_reached {
                    steady_delay = steady_delay.min(hinge.threshold.saturating_sub(value));
                }
            }
            (marks[at].delay_price, marks[at].steady_delay) = (delay_price, steady_delay);
            // Waiting swallows a delay.
            if at > 0 && value == window.earliest {
                let (tail, head) = (nodes[at - 1] as usize, nodes[at] as usize);
                let arrival =
                    self.extension
                        .earliest_arrival(tail, head, marks[at - 1].forward.value);
                if arrival < value {
                    (delay_price, steady_delay) = (0.0, value.saturating_sub(arrival));
                }
            }
        }
        // Where leaving later pays, as it does for a duration, the route leaves as late as it can.
        let latest = Reading {
            value: marks[0].backward.value,
            excess: 0,
        };
        let at_start = self.hinges_at(nodes, 0);
        if at_start.iter().any(|hinge| hinge.slope < 0) {
            let gain = cost_at(at_start, marks[0].forward.value) - cost_at(at_start, latest.value);
            cost += (self.cost_of_delay(latest, nodes[0], nodes, marks, 1) - gain).min(0.0);
        }
        cost
    }

    #[inline]
    pub fn cost_of_visit(&self, node: u32, value: i64) -> f64 {
        cost_at(&self.hinges[node as usize], value)
    }

    /// A lower bound on `cost_of_delay`, since the costs are convex.
    #[inline]
    pub fn least_cost_of_delay(
        &self,
        from: Reading,
        tail: u32,
        nodes: &[u32],
        marks: &[Mark],
        at: usize,
    ) -> f64 {
        let reading = self.arrive(from, tail, nodes[at], self.window_at(nodes, at));
        reading.value.saturating_sub(marks[at].forward.value) as f64 * marks[at].delay_price
    }

    /// What the stops from `first` on cost more if they are reached from `tail`.
    pub fn cost_of_delay(
        &self,
        mut reading: Reading,
        mut tail: u32,
        nodes: &[u32],
        marks: &[Mark],
        first: usize,
    ) -> f64 {
        let mut extra = 0.0;
        for at in first..nodes.len() {
            reading = self.arrive(reading, tail, nodes[at], self.window_at(nodes, at));
            let before = marks[at].forward.value;
            let delay = reading.value.saturating_sub(before);
            if (0..=marks[at].steady_delay).contains(&delay) {
                return extra + delay as f64 * marks[at].delay_price;
            }
            let hinges = self.hinges_at(nodes, at);
            extra += cost_at(hinges, reading.value) - cost_at(hinges, before);
            tail = nodes[at];
        }
        extra
    }
}

#[inline]
fn cost_at(hinges: &[Hinge], value: i64) -> f64 {
    let cost = |hinge: &Hinge| hinge.slope as f64 * value.saturating_sub(hinge.threshold) as f64;
    hinges.iter().map(|hinge| cost(hinge).max(0.0)).sum()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::ArcValues;
    use crate::routing::resource::MayWait;
    use crate::testing::for_seeds;

    /// Node 0 is the start, node 1 the end, and node 2 is inserted.
    #[test]
    fn an_insertion_is_priced_as_if_the_route_were_followed_anew() {
        for_seeds(300, |rng| {
            let steps = ArcValues::from_fn(7, |_, _| rng.i64(-5..20));
            let windows = (0..7).map(|_| rng.i64(0..40)).collect::<Vec<_>>();
            let windows = windows
                .iter()
                .map(|&early| Window::new(early, early + rng.i64(0..40)));
            let mut resource = Resource::new(MayWait { steps }, windows.collect(), vec![0]);
            let hinge = |node| Hinge {
                place: Place::Node(node),
                threshold: rng.i64(0..50),
                slope: rng.i64(1..4),
            };
            resource.costs = (1..7).map(hinge).collect();
            let gauge = Gauge::rising(&resource, resource.extension.clone(), true);
            let (nodes, mut marks) = (vec![0, 3, 4, 5, 6, 1], Vec::new());
            gauge.follow(&nodes, &mut marks);
            let cost = gauge.price_values(&nodes, &mut marks);
            for at in 1..nodes.len() {
                let (mut longer, mut new_marks) = (nodes.clone(), Vec::new());
                longer.insert(at, 2);
                let reading = gauge.visit(marks[at - 1].forward, nodes[at - 1], 2);
                let excess = gauge.join(reading, 2, nodes[at], &marks[at]);
                assert_eq!(excess, gauge.follow(&longer, &mut new_marks));
                let extra = gauge.cost_of_visit(2, reading.value)
                    + gauge.cost_of_delay(reading, 2, &nodes, &marks, at);
                assert_eq!(cost + extra, gauge.price_values(&longer, &mut new_marks));
            }
        });
    }
}
