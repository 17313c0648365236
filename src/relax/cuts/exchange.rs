//! Passes cuts between threads that solve the same relaxation, each for its own part of the search.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::relax::lp::Cut;

/// A thread that does not collect its cuts loses the oldest.
const MAX_WAITING: usize = 2_000;

/// One thread's end of the exchange.
#[derive(Clone)]
pub struct Exchange {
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

    fn inbox(&self, thread: usize) -> MutexGuard<'_, VecDeque<Cut>> {
        self.inboxes[thread]
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    }

    pub fn send<'a>(&self, cuts: impl Iterator<Item = &'a Cut> + Clone) {
        for thread in (0..self.inboxes.len()).filter(|&thread| thread != self.own) {
            let mut inbox = self.inbox(thread);
            inbox.extend(cuts.clone().cloned());
            let excess = inbox.len().saturating_sub(MAX_WAITING);
            inbox.drain(..excess);
        }
    }

    pub fn receive(&self) -> VecDeque<Cut> {
        std::mem::take(&mut self.inbox(self.own))
    }
}
