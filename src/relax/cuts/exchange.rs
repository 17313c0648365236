//! Passes cuts between threads that solve the same relaxation, each for its part of the search.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::relax::lp::Cut;

/// A thread that does not collect its cuts loses the oldest, which bounds the memory.
const MAX_WAITING: usize = 2_000;

/// One thread's end of the exchange.
#[derive(Clone)]
pub struct Exchange {
    /// By thread.
    inboxes: Arc<[Mutex<VecDeque<Cut>>]>,
    own: usize,
}

impl Exchange {
    pub fn new(threads: usize) -> Self {
        Self {
            inboxes: (0..threads).map(|_| Mutex::default()).collect(),
            own: 0,
        }
    }

    pub fn for_thread(&self, own: usize) -> Self {
        Self {
            own,
            ..self.clone()
        }
    }

    /// Each cut is valid alone, so an inbox is of use even if its last holder panicked.
    fn inbox(&self, thread: usize) -> MutexGuard<'_, VecDeque<Cut>> {
        self.inboxes[thread]
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    }

    /// Sends copies to all other threads.
    pub fn send<'a>(&self, cuts: impl Iterator<Item = &'a Cut> + Clone) {
        for thread in (0..self.inboxes.len()).filter(|&thread| thread != self.own) {
            let mut inbox = self.inbox(thread);
            inbox.extend(cuts.clone().cloned());
            let excess = inbox.len().saturating_sub(MAX_WAITING);
            inbox.drain(..excess);
        }
    }

    /// Takes the cuts that are waiting, oldest first.
    pub fn receive(&self) -> VecDeque<Cut> {
        std::mem::take(&mut self.inbox(self.own))
    }
}

#[cfg(test)]
mod tests {
    use super::super::support::examples::cut;
    use super::*;

    #[test]
    fn each_other_thread_receives_a_cut_once() {
        let exchange = Exchange::new(3);
        let ends = [0, 1, 2].map(|thread| exchange.for_thread(thread));
        let cuts = [cut(&[&[0, 1]], 2), cut(&[&[2, 3]], 2)];
        ends[0].send(cuts[..1].iter());
        ends[1].send(cuts[1..].iter());
        assert_eq!(ends[0].receive(), &cuts[1..]);
        assert_eq!(ends[1].receive(), &cuts[..1]);
        assert_eq!(ends[2].receive(), cuts);
        assert!(ends[2].receive().is_empty());
    }

    #[test]
    fn a_full_inbox_loses_its_oldest_cuts() {
        let exchange = Exchange::new(2);
        let cuts = Vec::from_iter((0..MAX_WAITING as u32 + 3).map(|node| cut(&[&[node]], 2)));
        exchange.send(cuts.iter());
        assert_eq!(exchange.for_thread(1).receive(), &cuts[3..]);
    }
}
