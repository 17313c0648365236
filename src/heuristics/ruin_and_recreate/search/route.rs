//! One vehicle's route, with what is needed to price a change to it.

use crate::heuristics::ruin_and_recreate::rules::{Mark, Rules, ShiftMark};

#[derive(Clone, Default)]
pub struct Route {
    /// With its first and its last node.
    pub nodes: Vec<u32>,
    /// The cost of the arc that leaves each stop.
    pub legs: Vec<f64>,
    /// Of the arcs and of the resources' values.
    pub cost: f64,
    /// If the first gauge is rationed: its step on each of those arcs.
    pub rations: Vec<f64>,
    pub has_missing_arc: bool,
    /// By load: what it can still take, which is negative if it is overloaded.
    pub room: Vec<i64>,
    /// By gauge, and then by stop.
    pub marks: Vec<Vec<Mark>>,
    /// By shift, and then by stop.
    pub shift_marks: Vec<Vec<ShiftMark>>,
    /// By limit.
    pub excess: Vec<i64>,
}

impl Route {
    pub fn customers(&self) -> &[u32] {
        &self.nodes[1..self.nodes.len() - 1]
    }

    pub fn is_idle(&self) -> bool {
        self.nodes.len() == 2
    }

    pub fn is_feasible(&self) -> bool {
        !self.has_missing_arc && self.excess.iter().all(|&excess| excess == 0)
    }

    /// Works everything out from `nodes`, and returns the steps that it took.
    pub fn refresh(&mut self, rules: &Rules, vehicle: usize) -> u64 {
        let limits = &rules.limits;
        self.legs.clear();
        self.legs
            .extend(self.nodes.windows(2).map(|leg| rules.cost(leg[0], leg[1])));
        self.cost = self.legs.iter().sum();
        self.has_missing_arc = self.legs.iter().any(|&leg| leg >= rules.breach);
        if let Some(steps) = &rules.ration {
            self.rations.clear();
            self.rations
                .extend(self.nodes.windows(2).map(|leg| steps.at(leg[0], leg[1])));
        }
        self.room.clear();
        self.excess.clear();
        for load in &limits.loads {
            let demands = self
                .customers()
                .iter()
                .map(|&node| load.demand[node as usize]);
            let room = load.capacity[vehicle].saturating_sub(demands.sum());
            self.room.push(room);
            self.excess.push(room.saturating_neg().max(0));
        }
        self.marks.resize_with(limits.gauges.len(), Vec::new);
        for (gauge, marks) in limits.gauges.iter().zip(&mut self.marks) {
            self.excess.push(gauge.follow(&self.nodes, marks));
            if gauge.has_costs() {
                self.cost += gauge.price_values(&self.nodes, marks);
            }
        }
        self.shift_marks.resize_with(limits.shifts.len(), Vec::new);
        for (shift, marks) in limits.shifts.iter().zip(&mut self.shift_marks) {
            self.excess.push(shift.follow(&self.nodes, vehicle, marks));
        }
        let steps_per_stop = 2 + limits.loads.len() + 6 * (limits.len() - limits.loads.len());
        (20 + self.nodes.len() * steps_per_stop) as u64
    }
}
