//! The tasks that run at any one time use no more than the capacity (time-table propagation).

use super::{Task, linear};
use crate::engine::{Atom, Engine, Events, Outcome, Priority, Propagator, State, Var};
use crate::model::Relation;

pub fn post(engine: &mut Engine, tasks: &[Task], usage: &[Var], capacity: Var) -> Outcome {
    let mut jobs = Vec::new();
    for (&Task { start, duration }, &usage) in tasks.iter().zip(usage) {
        [duration, usage, capacity]
            .into_iter()
            .try_for_each(|var| engine.require(var.at_least(0)))?;
        if engine.state.max(duration) > 0 && engine.state.max(usage) > 0 {
            jobs.push(Job {
                start,
                duration,
                usage,
            });
            // The profile sees a task only where it must run; this holds wherever it runs.
            linear::post_terms(
                engine,
                &[(1, usage), (-1, capacity)],
                Relation::Le,
                0,
                duration.at_least(1),
            )?;
        }
    }
    let triggers = jobs.iter().flat_map(|job| {
        [
            job.start.on(Events::BOUNDS),
            job.duration.on(Events::MIN),
            job.usage.on(Events::MIN),
        ]
    });
    let triggers: Vec<_> = triggers.chain([capacity.on(Events::MAX)]).collect();
    engine.add(
        TimeTable {
            jobs,
            capacity,
            parts: Vec::new(),
            events: Vec::new(),
            profile: Vec::new(),
        },
        triggers,
    );
    Ok(())
}

#[derive(Clone, Copy)]
struct Job {
    start: Var,
    duration: Var,
    usage: Var,
}

/// A stretch of time `from..to` with a load: a task's compulsory part, or a step of the profile.
#[derive(Clone, Copy)]
struct Stretch {
    from: i128,
    to: i128,
    load: i128,
}

impl Stretch {
    fn covers(self, other: Self) -> bool {
        self.from <= other.from && other.to <= self.to
    }
}

struct TimeTable {
    jobs: Vec<Job>,
    capacity: Var,
    parts: Vec<Stretch>,
    events: Vec<(i128, i128)>,
    profile: Vec<Stretch>,
}

impl TimeTable {
    fn build_profile(&mut self, state: &State) {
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
            self.events
                .extend([(part.from, part.load), (part.to, -part.load)]);
        }
        self.events.sort_unstable_by_key(|event| event.0);
        self.profile.clear();
        let mut load = 0;
        for pair in self.events.windows(2) {
            load += pair[0].1;
            if pair[0].0 < pair[1].0 && load > 0 {
                self.profile.push(Stretch {
                    from: pair[0].0,
                    to: pair[1].0,
                    load,
                });
            }
        }
    }

    /// Atoms by which tasks other than `except` use at least `span.load` throughout `span`.
    fn explain_load(&self, state: &State, span: Stretch, except: Option<usize>) -> Vec<Atom> {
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

    /// Atoms by which job `index` cannot run anywhere in `from..to`.
    fn explain_blocked(&self, state: &State, index: usize, from: i128, to: i128) -> Vec<Atom> {
        let job = self.jobs[index];
        let load = i128::from(state.max(self.capacity)) - i128::from(state.min(job.usage)) + 1;
        let mut because = self.explain_load(state, Stretch { from, to, load }, Some(index));
        because.extend([state.upper(self.capacity), state.lower(job.usage)]);
        because
    }

    fn filter(&self, state: &mut State, index: usize) -> Outcome {
        let (job, part) = (self.jobs[index], self.parts[index]);
        let duration = i128::from(state.min(job.duration));
        let room = i128::from(state.max(self.capacity)) - i128::from(state.min(job.usage));
        let blocking = || {
            self.profile
                .iter()
                .filter(|step| step.load > room && !(part.load > 0 && part.covers(**step)))
        };
        let earliest = |state: &State| i128::from(state.min(job.start));
        let latest = |state: &State| i128::from(state.max(job.start));
        for step in blocking().filter(|_| duration > 0) {
            if earliest(state) < step.to && earliest(state) + duration > step.from {
                let from = (earliest(state) + duration).min(step.to) - 1;
                let mut because = self.explain_blocked(state, index, from, step.to);
                because.extend([
                    job.start.at_least(from + 1 - duration),
                    job.duration.at_least(duration),
                ]);
                state.imply(job.start.at_least(step.to), &because)?;
            }
        }
        for step in blocking().rev().filter(|_| duration > 0) {
            if latest(state) < step.to && latest(state) + duration > step.from {
                let to = latest(state).max(step.from) + 1;
                let mut because = self.explain_blocked(state, index, step.from, to);
                because.extend([job.start.at_most(to - 1), job.duration.at_least(duration)]);
                state.imply(job.start.at_most(step.from - duration), &because)?;
            }
        }
        if let Some(step) = blocking()
            .filter(|_| !state.is_fixed(job.duration))
            .find(|step| step.to > latest(state))
        {
            let time = step.from.max(latest(state));
            if time - earliest(state) < state.max(job.duration).into() {
                let mut because = self.explain_blocked(state, index, time, time + 1);
                because.extend([job.start.at_most(time), state.lower(job.start)]);
                state.imply(job.duration.at_most(time - earliest(state)), &because)?;
            }
        }
        if state.is_fixed(job.usage) {
            return Ok(());
        }
        let within = self
            .profile
            .iter()
            .filter(|step| part.from < step.to && step.from < part.to && part.covers(**step));
        if let Some(step) = within.max_by_key(|step| step.load) {
            let others = Stretch {
                from: step.from,
                to: step.from + 1,
                load: step.load - part.load,
            };
            let limit = job
                .usage
                .at_most(i128::from(state.max(self.capacity)) - others.load);
            if !state.is_true(limit) {
                let mut because = self.explain_load(state, others, Some(index));
                because.extend([
                    state.upper(self.capacity),
                    job.start.at_most(step.from),
                    job.duration.at_least(duration),
                ]);
                because.push(job.start.at_least(others.to - duration));
                state.imply(limit, &because)?;
            }
        }
        Ok(())
    }
}

impl Propagator for TimeTable {
    fn name(&self) -> &'static str {
        "cumulative"
    }

    fn priority(&self) -> Priority {
        Priority::Global
    }

    fn propagate(&mut self, state: &mut State) -> Outcome {
        self.build_profile(state);
        state.spend(self.jobs.len() * (10 + self.profile.len()));
        let Some(&peak) = self.profile.iter().max_by_key(|step| step.load) else {
            return Ok(());
        };
        if peak.load > state.min(self.capacity).into() {
            let time = peak.from + (peak.to - peak.from) / 2;
            let load = peak.load.min(i128::from(state.max(self.capacity)) + 1);
            let because = self.explain_load(
                state,
                Stretch {
                    from: time,
                    to: time + 1,
                    load,
                },
                None,
            );
            state.imply(self.capacity.at_least(load), &because)?;
        }
        for (index, job) in self.jobs.iter().enumerate() {
            let settled = state.is_fixed(job.start)
                && state.is_fixed(job.duration)
                && state.is_fixed(job.usage);
            if !settled
                && peak.load + i128::from(state.max(job.usage)) > state.max(self.capacity).into()
            {
                self.filter(state, index)?;
            }
        }
        Ok(())
    }
}
