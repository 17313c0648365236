//! Which propagators listen to which variables, and which are due to run.

use std::collections::VecDeque;

use super::atom::Var;
use super::priority::Priority;
use super::trigger::{Events, NO_TAG, Trigger};

#[derive(Clone, Copy)]
struct Listener {
    propagator: u32,
    tag: u32,
    events: Events,
}

/// The tags of one propagator's triggers that have fired, each once.
#[derive(Default)]
struct Inbox {
    tags: Vec<u32>,
    has_tag: Vec<bool>,
}

#[derive(Default)]
pub(super) struct Queue {
    listeners: Vec<Vec<Listener>>,
    due: [VecDeque<u32>; Priority::Last as usize + 1],
    priority: Vec<Priority>,
    pub is_due: Vec<bool>,
    inboxes: Vec<Inbox>,
}

impl Queue {
    pub fn add_variable(&mut self) {
        self.listeners.push(Vec::new());
    }

    pub fn add_propagator(&mut self, priority: Priority) -> u32 {
        self.priority.push(priority);
        self.is_due.push(false);
        self.inboxes.push(Inbox::default());
        let propagator = self.priority.len() as u32 - 1;
        self.schedule(propagator, NO_TAG);
        propagator
    }

    /// A new trigger counts as fired, so that the first run sees everything.
    pub fn listen(&mut self, propagator: u32, trigger: Trigger, can_change: bool) {
        let Trigger { var, events, tag } = trigger;
        if can_change {
            self.listeners[var.index()].push(Listener {
                propagator,
                tag,
                events,
            });
        }
        let has_tag = &mut self.inboxes[propagator as usize].has_tag;
        if tag != NO_TAG && has_tag.len() <= tag as usize {
            has_tag.resize(tag as usize + 1, false);
        }
        self.schedule(propagator, tag);
    }

    pub fn listeners(&self, var: Var) -> impl Iterator<Item = u32> + '_ {
        self.listeners[var.index()]
            .iter()
            .map(|listener| listener.propagator)
    }

    pub fn priority(&self, propagator: u32) -> Priority {
        self.priority[propagator as usize]
    }

    #[inline]
    pub fn schedule(&mut self, propagator: u32, tag: u32) {
        let p = propagator as usize;
        if !std::mem::replace(&mut self.is_due[p], true) {
            self.due[self.priority[p] as usize].push_back(propagator);
        }
        if tag != NO_TAG && !std::mem::replace(&mut self.inboxes[p].has_tag[tag as usize], true) {
            self.inboxes[p].tags.push(tag);
        }
    }

    pub fn schedule_from(&mut self, priority: Priority) {
        for propagator in 0..self.priority.len() as u32 {
            if self.priority(propagator) >= priority {
                self.schedule(propagator, NO_TAG);
            }
        }
    }

    #[inline]
    pub fn notify(&mut self, var: Var, events: Events) {
        for index in 0..self.listeners[var.index()].len() {
            let listener = self.listeners[var.index()][index];
            if listener.events.overlaps(events) {
                self.schedule(listener.propagator, listener.tag);
            }
        }
    }

    /// The next propagator up to the given priority. It stays marked as due.
    pub fn pop(&mut self, lowest: Priority) -> Option<u32> {
        self.due[..=lowest as usize]
            .iter_mut()
            .find_map(VecDeque::pop_front)
    }

    pub fn take_tag(&mut self, propagator: u32) -> Option<usize> {
        let inbox = &mut self.inboxes[propagator as usize];
        let tag = inbox.tags.pop()? as usize;
        inbox.has_tag[tag] = false;
        Some(tag)
    }

    /// Forgets what woke a propagator that has been popped.
    pub fn dismiss(&mut self, propagator: u32) {
        self.is_due[propagator as usize] = false;
        while self.take_tag(propagator).is_some() {}
    }

    pub fn clear(&mut self) {
        while let Some(propagator) = self.pop(Priority::Last) {
            self.dismiss(propagator);
        }
    }
}
