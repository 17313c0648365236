//! The load that is certain at each time. A job that must start before it can end runs in between,
//! wherever it is placed: that stretch is its compulsory part.

use crate::engine::{Atom, State, Var};

#[derive(Clone, Copy)]
pub struct Job {
    pub start: Var,
    pub duration: Var,
    pub usage: Var,
}

/// A stretch of time `from..to` with a load: a task's compulsory part, or a step of the profile.
#[derive(Clone, Copy)]
pub struct Stretch {
    pub from: i128,
    pub to: i128,
    pub load: i128,
}

impl Stretch {
    pub fn covers(self, other: Self) -> bool {
        self.from <= other.from && other.to <= self.to
    }
}

/// A compulsory part begins or ends.
struct Event {
    time: i128,
    load_change: i128,
}

pub struct Profile {
    pub jobs: Vec<Job>,
    /// The compulsory part of each job, which is empty if `from >= to`.
    pub parts: Vec<Stretch>,
    /// The stretches of constant, positive load, in the order of time.
    pub steps: Vec<Stretch>,
    events: Vec<Event>,
}

impl Profile {
    pub fn new(jobs: Vec<Job>) -> Self {
        Self {
            jobs,
            parts: Vec::new(),
            steps: Vec::new(),
            events: Vec::new(),
        }
    }

    pub fn rebuild(&mut self, state: &State) {
        self.parts.clear();
        self.parts.extend(self.jobs.iter().map(|job| Stretch {
            from: state.max(job.start).into(),
            to: i128::from(state.min(job.start)) + i128::from(state.min(job.duration)),
            load: state.min(job.usage).into(),
        }));
        self.events.clear();
        for part in self
            .parts
            .iter()
            .filter(|part| part.from < part.to && part.load > 0)
        {
            self.events.extend([
                Event {
                    time: part.from,
                    load_change: part.load,
                },
                Event {
                    time: part.to,
                    load_change: -part.load,
                },
            ]);
        }
        // Sweep through time. The load is constant between one event and the next.
        self.events.sort_unstable_by_key(|event| event.time);
        self.steps.clear();
        let mut load = 0;
        for pair in self.events.windows(2) {
            load += pair[0].load_change;
            if pair[0].time < pair[1].time && load > 0 {
                self.steps.push(Stretch {
                    from: pair[0].time,
                    to: pair[1].time,
                    load,
                });
            }
        }
    }

    /// Atoms by which tasks other than `except` use at least `span.load` throughout `span`.
    pub fn explain_load(&self, state: &State, span: Stretch, except: Option<usize>) -> Vec<Atom> {
        let (mut because, mut missing) = (Vec::new(), span.load);
        for (index, (job, part)) in self.jobs.iter().zip(&self.parts).enumerate() {
            if missing > 0 && part.load > 0 && part.covers(span) && Some(index) != except {
                let duration = i128::from(state.min(job.duration));
                because.extend([
                    job.start.at_most(span.from),
                    job.start.at_least(span.to - duration),
                ]);
                because.extend([
                    job.duration.at_least(duration),
                    job.usage.at_least(part.load.min(missing)),
                ]);
                missing -= part.load;
            }
        }
        because
    }
}
