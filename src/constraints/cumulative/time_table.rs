//! Keeps each job out of the times at which the profile leaves no room for it.

use super::profile::{Job, Profile, Stretch};
use crate::constraints::linear;
use crate::constraints::task::Task;
use crate::engine::{Atom, Engine, Events, Outcome, Priority, Propagator, State, Var};
use crate::model::Relation;

/// What a job costs in building the profile, where its two events are sorted.
const STEPS_PER_JOB: usize = 10;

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
            let excess = [(1, usage), (-1, capacity)];
            linear::post_terms(engine, &excess, Relation::Le, 0, duration.at_least(1))?;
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
    let profile = Profile::new(jobs);
    engine.add(TimeTable { profile, capacity }, triggers);
    Ok(())
}

struct TimeTable {
    profile: Profile,
    capacity: Var,
}

/// A job that is being pruned, as it stood when its turn came.
struct Candidate {
    index: usize,
    job: Job,
    part: Stretch,
    /// Its least duration.
    duration: i128,
    /// The most that the others may use while it runs.
    room: i128,
}

impl TimeTable {
    /// The capacity is at least the highest load.
    fn raise_capacity(&self, state: &mut State, peak: Stretch) -> Outcome {
        // One moment is enough to blame, and no more load than it takes to fail.
        let time = peak.from + (peak.to - peak.from) / 2;
        let load = peak.load.min(i128::from(state.max(self.capacity)) + 1);
        let moment = Stretch {
            from: time,
            to: time + 1,
            load,
        };
        let because = self.profile.explain_load(state, moment, None);
        state.imply(self.capacity.at_least(load), &because)
    }

    /// Atoms by which job `index` cannot run anywhere in `from..to`.
    fn explain_blocked(&self, state: &State, index: usize, from: i128, to: i128) -> Vec<Atom> {
        let job = self.profile.jobs[index];
        let load = i128::from(state.max(self.capacity)) - i128::from(state.min(job.usage)) + 1;
        let mut because = self
            .profile
            .explain_load(state, Stretch { from, to, load }, Some(index));
        because.extend([state.upper(self.capacity), state.lower(job.usage)]);
        because
    }

    fn filter(&self, state: &mut State, index: usize) -> Outcome {
        let job = self.profile.jobs[index];
        let candidate = Candidate {
            index,
            job,
            part: self.profile.parts[index],
            duration: state.min(job.duration).into(),
            room: i128::from(state.max(self.capacity)) - i128::from(state.min(job.usage)),
        };
        if candidate.duration > 0 {
            self.delay_start(state, &candidate)?;
            self.advance_start(state, &candidate)?;
        }
        if !state.is_fixed(job.duration) {
            self.limit_duration(state, &candidate)?;
        }
        if !state.is_fixed(job.usage) {
            self.limit_usage(state, &candidate)?;
        }
        Ok(())
    }

    /// The steps that leave the job no room. One inside its own part has counted it already.
    fn blocking(&self, candidate: &Candidate) -> impl DoubleEndedIterator<Item = &Stretch> {
        let Candidate { part, room, .. } = *candidate;
        let steps = self.profile.steps.iter();
        steps.filter(move |step| step.load > room && !(part.load > 0 && part.covers(**step)))
    }

    /// A job that would meet a blocking step at its earliest start starts after that step.
    fn delay_start(&self, state: &mut State, candidate: &Candidate) -> Outcome {
        let Candidate {
            index,
            job,
            duration,
            ..
        } = *candidate;
        for step in self.blocking(candidate) {
            let earliest = i128::from(state.min(job.start));
            if earliest < step.to && earliest + duration > step.from {
                let from = (earliest + duration).min(step.to) - 1;
                let mut because = self.explain_blocked(state, index, from, step.to);
                because.extend([
                    job.start.at_least(from + 1 - duration),
                    job.duration.at_least(duration),
                ]);
                state.imply(job.start.at_least(step.to), &because)?;
            }
        }
        Ok(())
    }

    /// A job that would meet a blocking step at its latest start ends before that step.
    fn advance_start(&self, state: &mut State, candidate: &Candidate) -> Outcome {
        let Candidate {
            index,
            job,
            duration,
            ..
        } = *candidate;
        for step in self.blocking(candidate).rev() {
            let latest = i128::from(state.max(job.start));
            if latest < step.to && latest + duration > step.from {
                let to = latest.max(step.from) + 1;
                let mut because = self.explain_blocked(state, index, step.from, to);
                because.extend([job.start.at_most(to - 1), job.duration.at_least(duration)]);
                state.imply(job.start.at_most(step.from - duration), &because)?;
            }
        }
        Ok(())
    }

    /// A job ends before the first blocking step that it cannot start after.
    fn limit_duration(&self, state: &mut State, candidate: &Candidate) -> Outcome {
        let Candidate { index, job, .. } = *candidate;
        let earliest = i128::from(state.min(job.start));
        let latest = i128::from(state.max(job.start));
        if let Some(step) = self.blocking(candidate).find(|step| step.to > latest) {
            let time = step.from.max(latest);
            if time - earliest < state.max(job.duration).into() {
                let mut because = self.explain_blocked(state, index, time, time + 1);
                because.extend([job.start.at_most(time), state.lower(job.start)]);
                state.imply(job.duration.at_most(time - earliest), &because)?;
            }
        }
        Ok(())
    }

    /// A job uses no more than the others leave at the highest step of its compulsory part.
    fn limit_usage(&self, state: &mut State, candidate: &Candidate) -> Outcome {
        let Candidate {
            index,
            job,
            part,
            duration,
            ..
        } = *candidate;
        let within = self
            .profile
            .steps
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
                let mut because = self.profile.explain_load(state, others, Some(index));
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
        self.profile.rebuild(state);
        state.spend(self.profile.jobs.len() * (STEPS_PER_JOB + self.profile.steps.len()));
        let Some(&peak) = self.profile.steps.iter().max_by_key(|step| step.load) else {
            return Ok(());
        };
        if peak.load > state.min(self.capacity).into() {
            self.raise_capacity(state, peak)?;
        }
        // A job that fits even on top of the peak cannot be pruned.
        for (index, job) in self.profile.jobs.iter().enumerate() {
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::constraints::fixture::Fixture;
    use crate::constraints::fixture::constant;

    /// The variables are the start, duration and usage of a job, and the capacity. Another job uses
    /// 2 during `3..7`.
    fn resource() -> Fixture<4> {
        Fixture::new(
            ["0..9", "-9..9", "-9..9", "-9..9"],
            |engine, [start, duration, usage, capacity]| {
                let other = Task {
                    start: constant(engine, 3),
                    duration: constant(engine, 4),
                };
                let usages = [constant(engine, 2), usage];
                post(
                    engine,
                    &[other, Task { start, duration }],
                    &usages,
                    capacity,
                )
            },
        )
    }

    #[test]
    fn nothing_is_negative_and_the_capacity_holds_the_peak() {
        resource().prunes(
            ["0..9", "-9..9", "-9..9", "-9..9"],
            ["0..9", "0..9", "0..9", "2..9"],
        );
        resource().prunes(["4", "2", "2", "0..9"], ["4", "2", "2", "4..9"]);
        resource().fails(["4", "2", "2", "3"]);
    }

    #[test]
    fn a_job_that_cannot_end_before_a_full_stretch_starts_after_it() {
        resource().prunes(["1..9", "3", "2", "3"], ["7..9", "3", "2", "3"]);
        resource().keeps(["1..9", "3", "1", "3"]);
    }

    #[test]
    fn a_job_that_cannot_start_after_a_full_stretch_ends_before_it() {
        resource().prunes(["0..6", "2", "2", "3"], ["0..1", "2", "2", "3"]);
    }

    #[test]
    fn a_full_stretch_limits_the_duration() {
        resource().prunes(["0..1", "1..9", "2", "3"], ["0..1", "1..3", "2", "3"]);
    }

    #[test]
    fn a_job_uses_no_more_than_the_others_leave() {
        resource().prunes(["4", "2", "1..9", "5"], ["4", "2", "1..3", "5"]);
    }

    #[test]
    fn a_job_that_runs_anywhere_fits_the_capacity() {
        resource().prunes(["0..9", "1", "0..9", "5"], ["0..9", "1", "0..5", "5"]);
    }
}
