//! The changes that are tried on a tour. Each brings a node next to one of its neighbours.

use std::ops::Range;

/// The most nodes in a short segment.
const MAX_SHORT: usize = 3;

/// Some stops of the old tour, or a node from outside it.
#[derive(Clone)]
pub enum Piece {
    Forward(Range<usize>),
    Backward(Range<usize>),
    New(u32),
}

/// The visited nodes in order, from the root on.
#[derive(Clone, Default)]
pub struct Tour {
    pub order: Vec<u32>,
    pub skipped: Vec<u32>,
    /// By node.
    places: Vec<Option<usize>>,
    /// By place, and one more: the number of depot nodes before it.
    depots_before: Vec<usize>,
}

impl Tour {
    /// Works everything out from `order`.
    pub fn index(&mut self, is_depot: &[bool]) {
        self.places.clear();
        self.places.resize(is_depot.len(), None);
        self.depots_before.clear();
        self.depots_before.push(0);
        for (place, &node) in self.order.iter().enumerate() {
            self.places[node as usize] = Some(place);
            self.depots_before
                .push(self.depots_before[place] + usize::from(is_depot[node as usize]));
        }
        self.skipped.clear();
        self.skipped.extend(
            (0..is_depot.len() as u32).filter(|&node| self.places[node as usize].is_none()),
        );
    }

    /// Whether these stops may move, which the root and the depots may not.
    fn is_loose(&self, stops: &Range<usize>) -> bool {
        stops.start >= 1
            && stops.start <= stops.end
            && stops.end <= self.order.len()
            && self.depots_before[stops.start] == self.depots_before[stops.end]
    }

    /// The first depot from `place` on, or the end of the tour.
    fn route_end(&self, place: usize) -> usize {
        let depots = self.depots_before[place];
        self.depots_before.partition_point(|&count| count <= depots) - 1
    }

    pub fn ends(&self, piece: &Piece) -> [u32; 2] {
        match piece {
            Piece::Forward(stops) => [self.order[stops.start], self.order[stops.end - 1]],
            Piece::Backward(stops) => [self.order[stops.end - 1], self.order[stops.start]],
            &Piece::New(node) => [node, node],
        }
    }

    /// Whether the pieces only rearrange the tour.
    pub fn keeps_nodes(&self, pieces: &[Piece]) -> bool {
        let stops = |piece: &Piece| match piece {
            Piece::Forward(stops) | Piece::Backward(stops) => Some(stops.len()),
            Piece::New(_) => None,
        };
        pieces.iter().map(stops).sum::<Option<usize>>() == Some(self.order.len())
    }

    pub fn join(&self, pieces: &[Piece], order: &mut Vec<u32>) {
        order.clear();
        for piece in pieces {
            match piece {
                Piece::Forward(stops) => order.extend(&self.order[stops.clone()]),
                Piece::Backward(stops) => order.extend(self.order[stops.clone()].iter().rev()),
                Piece::New(node) => order.push(*node),
            }
        }
    }

    /// Sets `pieces` to those of a changed tour. `None` if the draw gives no move.
    pub fn draw(
        &self,
        node: u32,
        neighbour: u32,
        has_options: bool,
        random: &mut fastrand::Rng,
        pieces: &mut Vec<Piece>,
    ) -> Option<()> {
        pieces.clear();
        match (self.places[node as usize], self.places[neighbour as usize]) {
            (Some(own), _) if has_options && random.usize(..6) == 0 => {
                self.replace(own..own + 1, None, pieces)?
            }
            (Some(own), Some(other)) if own != other => {
                self.bring_together(own, other, random, pieces)?
            }
            (None, Some(other)) => self.add(node, other, random, pieces)?,
            (Some(own), None) => self.add(neighbour, own, random, pieces)?,
            _ => return None,
        }
        pieces.retain(|piece| !matches!(piece, Piece::Forward(stops) | Piece::Backward(stops) if stops.is_empty()));
        Some(())
    }

    fn replace(
        &self,
        stops: Range<usize>,
        node: Option<u32>,
        pieces: &mut Vec<Piece>,
    ) -> Option<()> {
        pieces.push(Piece::Forward(0..stops.start));
        pieces.extend(node.map(Piece::New));
        pieces.push(Piece::Forward(stops.end..self.order.len()));
        self.is_loose(&stops).then_some(())
    }

    /// Adds a node beside the stop at `place`, or in its stead, or there while another stop goes.
    fn add(
        &self,
        node: u32,
        place: usize,
        random: &mut fastrand::Rng,
        pieces: &mut Vec<Piece>,
    ) -> Option<()> {
        let (gap, all) = (place + random.usize(..2), self.order.len());
        match random.usize(..3) {
            0 => self.replace(gap..gap, Some(node), pieces),
            1 => self.replace(place..place + 1, Some(node), pieces),
            _ => {
                let gone = random.usize(..all);
                let (low, high) = (gap.min(gone), gap.max(gone + 1));
                if gap <= gone {
                    pieces.extend([
                        Piece::Forward(0..low),
                        Piece::New(node),
                        Piece::Forward(gap..gone),
                    ]);
                } else {
                    pieces.extend([
                        Piece::Forward(0..low),
                        Piece::Forward(gone + 1..gap),
                        Piece::New(node),
                    ]);
                }
                pieces.push(Piece::Forward(high..all));
                (gap >= 1 && self.is_loose(&(gone..gone + 1))).then_some(())
            }
        }
    }

    fn bring_together(
        &self,
        own: usize,
        other: usize,
        random: &mut fastrand::Rng,
        pieces: &mut Vec<Piece>,
    ) -> Option<()> {
        let (low, high, side) = (own.min(other), own.max(other), random.usize(..2));
        let is_one_route = self.is_loose(&(low + 1..high));
        let kind = random.usize(..10);
        if kind < 3 && is_one_route {
            let stops = low + side..high + side;
            pieces.extend([
                Piece::Forward(0..stops.start),
                Piece::Backward(stops.clone()),
                Piece::Forward(stops.end..self.order.len()),
            ]);
            return self.is_loose(&stops).then_some(());
        }
        if kind < 3 {
            // The two routes swap their tails.
            return self.swap(
                own..self.route_end(own),
                false,
                other + 1..self.route_end(other + 1),
                pieces,
            );
        }
        // A segment that has the node at one end goes right before or after the neighbour.
        let length = random.usize(1..=if kind < 5 { high - low } else { MAX_SHORT });
        let is_first = random.bool();
        let moved = if is_first {
            own..own + length
        } else {
            (own + 1).checked_sub(length)?..own + 1
        };
        let given_way = if kind < 8 {
            0
        } else {
            random.usize(1..=MAX_SHORT)
        };
        let taken = if side == 1 {
            other + 1..other + 1 + given_way
        } else {
            other.checked_sub(given_way)?..other
        };
        self.swap(moved, is_first != (side == 1), taken, pieces)
    }

    /// Two segments change places.
    fn swap(
        &self,
        one: Range<usize>,
        turns_round: bool,
        other: Range<usize>,
        pieces: &mut Vec<Piece>,
    ) -> Option<()> {
        if !self.is_loose(&one) || !self.is_loose(&other) {
            return None;
        }
        let moved = if turns_round {
            Piece::Backward(one.clone())
        } else {
            Piece::Forward(one.clone())
        };
        let all = self.order.len();
        if one.end <= other.start {
            pieces.extend([
                Piece::Forward(0..one.start),
                Piece::Forward(other.clone()),
                Piece::Forward(one.end..other.start),
                moved,
                Piece::Forward(other.end..all),
            ]);
        } else if other.end <= one.start {
            pieces.extend([
                Piece::Forward(0..other.start),
                moved,
                Piece::Forward(other.end..one.start),
                Piece::Forward(other),
                Piece::Forward(one.end..all),
            ]);
        } else {
            return None;
        }
        Some(())
    }
}
