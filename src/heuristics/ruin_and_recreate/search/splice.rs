//! Changes that move long stretches at once, which removing and inserting a few nodes cannot do.
//! The ruin that follows mends the seams.

use super::RouteSearch;
use super::plan::Spot;

/// A splice joins its centre to one of this many neighbours.
const NEAR_NEIGHBOURS: usize = 10;
/// Where vehicles differ, one splice in so many hands a route to another.
const SPLICES_PER_HANDOVER: usize = 3;

impl RouteSearch {
    /// Does nothing where it would take a node away from those that it is tied to.
    pub(super) fn splice(&mut self, centre: u32) {
        let neighbours = &self.rules.neighbours[centre as usize];
        let other = neighbours[self.random.usize(..neighbours.len().min(NEAR_NEIGHBOURS))];
        let Some(own) = self.plan.spots[centre as usize] else {
            return;
        };
        if self.rules.classes.len() > 1 && self.random.usize(..SPLICES_PER_HANDOVER) == 0 {
            let partner = self.random.u32(..self.plan.routes.len() as u32);
            return self.swap_tails(
                Spot { at: 0, ..own },
                Spot {
                    route: partner,
                    at: 1,
                },
            );
        }
        match self.plan.spots[other as usize] {
            Some(spot) if spot.route != own.route => self.swap_tails(own, spot),
            Some(spot) if spot.at != own.at => self.rearrange(own, spot),
            _ => {}
        }
    }

    fn is_loose(&self, node: u32) -> bool {
        let request = &self.rules.requests[self.rules.request_of[node as usize] as usize];
        self.rules.ties[node as usize].is_empty()
            && (request.nodes().len() == 1 || self.plan.routes.len() == 1)
    }

    /// The stop at `last` is followed by that at `first`, and the other two halves join up too.
    fn swap_tails(&mut self, last: Spot, first: Spot) {
        let (one, other) = (last.route as usize, first.route as usize);
        let routes = &self.plan.routes;
        let leaving = routes[one].customers()[last.at as usize..].to_vec();
        let coming = routes[other].customers()[first.at as usize - 1..].to_vec();
        let are_whole = last.at == 0 && first.at == 1;
        let may_move = |nodes: &[u32], vehicle: usize| {
            let vehicle = &self.rules.vehicles[vehicle];
            nodes
                .iter()
                .all(|&node| vehicle.may_serve(node as usize) && (are_whole || self.is_loose(node)))
        };
        if one == other || !may_move(&leaving, other) || !may_move(&coming, one) {
            return;
        }
        for (vehicle, from, tail) in [(one, last.at + 1, coming), (other, first.at, leaving)] {
            let nodes = self.plan.edit(vehicle);
            nodes.splice(from as usize..nodes.len() - 1, tail);
            self.plan.refresh(&self.rules, vehicle);
        }
    }

    /// Reverses the stretch between two stops of one route, or lets its two parts change places.
    fn rearrange(&mut self, one: Spot, other: Spot) {
        let vehicle = one.route as usize;
        let (low, high) = (one.at.min(other.at) as usize, one.at.max(other.at) as usize);
        let customers = self.plan.routes[vehicle].nodes.len() - 2;
        let stretch = match self.random.usize(..8) {
            0 => 1..high + 1,
            1 => low..customers + 1,
            2..5 => low + 1..high + 1,
            _ => low..high,
        };
        let nodes = &self.plan.routes[vehicle].nodes[stretch.clone()];
        if !nodes
            .iter()
            .all(|&node| self.rules.ties[node as usize].is_empty())
        {
            return;
        }
        let nodes = &mut self.plan.edit(vehicle)[stretch];
        if self.random.bool() {
            nodes.reverse();
        } else {
            nodes.rotate_left(self.random.usize(..nodes.len()));
        }
        self.plan.refresh(&self.rules, vehicle);
    }
}
