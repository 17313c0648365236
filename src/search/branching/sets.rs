//! `set_search`: the standard choices of variable and value, on sets that the library has turned
//! into Booleans.
//!
//! A set's domain, as these choices see it, is its open members: those neither in nor out yet. A
//! decision puts one open member in or leaves it out, and then the set is chosen anew.

use crate::engine::{Atom, Cell, Engine, State, Var};
use crate::model::{ValueChoice, VarChoice};

#[derive(Clone, Copy)]
struct Member {
    value: i64,
    is_in: Var,
}

struct Set {
    /// Ascending.
    members: Vec<Member>,
    /// The number of constraints on the members' Booleans.
    degree: i128,
    /// How many changes a decision on this set has lately caused.
    impact: f64,
}

impl Set {
    fn open(&self, state: &State) -> impl DoubleEndedIterator<Item = Member> {
        self.members
            .iter()
            .copied()
            .filter(|member| !state.is_fixed(member.is_in))
    }

    fn is_open(&self, state: &State) -> bool {
        self.open(state).next().is_some()
    }
}

pub struct SetPhase {
    sets: Vec<Set>,
    var_choice: VarChoice,
    value_choice: ValueChoice,
    /// How many sets at the front are fixed.
    done: Cell,
    /// The set of the last decision, and the count of changes before it.
    measured: Option<(usize, u64)>,
}

impl SetPhase {
    /// `flags` and their `degrees` follow `members`, set after set.
    pub fn new(
        flags: &[Var],
        degrees: &[usize],
        members: &[Vec<i64>],
        (var_choice, value_choice): (VarChoice, ValueChoice),
        state: &mut State,
    ) -> Self {
        let (mut flags, mut degrees) = (flags.iter(), degrees.iter());
        let sets = members.iter().map(|values| Set {
            members: values
                .iter()
                .zip(&mut flags)
                .map(|(&value, &is_in)| Member { value, is_in })
                .collect(),
            degree: degrees.by_ref().take(values.len()).sum::<usize>() as i128,
            impact: 0.0,
        });
        Self {
            sets: sets.collect(),
            var_choice,
            value_choice,
            done: state.new_cell(0),
            measured: None,
        }
    }

    pub fn choose(&mut self, engine: &mut Engine, random: &mut fastrand::Rng) -> Option<Atom> {
        if let Some((at, changes)) = self.measured.take() {
            self.sets[at].impact =
                0.7 * self.sets[at].impact + 0.3 * (engine.state.changes() - changes) as f64;
        }
        let first = (engine.state.get(self.done) as usize..self.sets.len())
            .find(|&at| self.sets[at].is_open(&engine.state));
        engine
            .state
            .set(self.done, first.unwrap_or(self.sets.len()) as i64);
        let first = first?;
        let candidates = first..if self.var_choice == VarChoice::InputOrder {
            first + 1
        } else {
            self.sets.len()
        };
        engine.state.spend(
            self.sets[candidates.clone()]
                .iter()
                .map(|set| set.members.len())
                .sum(),
        );
        // Ties go to the first.
        let at = candidates
            .filter(|&at| self.sets[at].is_open(&engine.state))
            .min_by_key(|&at| rank(&self.sets[at], self.var_choice, engine, random))?;
        self.measured = Some((at, engine.state.changes()));
        let open: Vec<Member> = self.sets[at].open(&engine.state).collect();
        Some(decide(&open, self.value_choice, random))
    }
}

/// The open set of the least rank is chosen.
fn rank(set: &Set, choice: VarChoice, engine: &Engine, random: &mut fastrand::Rng) -> i128 {
    let mut values = set
        .open(&engine.state)
        .map(|member| i128::from(member.value));
    let size = || set.open(&engine.state).count() as i128;
    match choice {
        VarChoice::InputOrder => 0,
        VarChoice::FirstFail => size(),
        VarChoice::AntiFirstFail => -size(),
        VarChoice::Smallest => values.next().unwrap_or(0),
        VarChoice::Largest => -values.next_back().unwrap_or(0),
        VarChoice::Occurrence => -set.degree,
        VarChoice::MostConstrained => (size() << 32) - set.degree,
        VarChoice::MaxRegret => values
            .next()
            .zip(values.next())
            .map_or(0, |(least, second)| least - second),
        VarChoice::DomWDeg => {
            let failures: i128 = set
                .members
                .iter()
                .map(|member| i128::from(engine.failure_count(member.is_in)))
                .sum();
            (size() << 40) / (1 + set.degree + failures)
        }
        VarChoice::Impact => -(1024.0 * set.impact) as i128,
        VarChoice::Random => random.u64(..).into(),
    }
}

/// The `indomain` choices put a member in, and the `outdomain` choices leave one out. `open` is not
/// empty.
fn decide(open: &[Member], choice: ValueChoice, random: &mut fastrand::Rng) -> Atom {
    use ValueChoice::*;
    let (least, greatest) = (open[0], open[open.len() - 1]);
    let member = match choice {
        Max | ExcludeMax | ReverseSplit => greatest,
        Median | ExcludeMedian => open[(open.len() - 1) / 2],
        Random | ExcludeRandom => open[random.usize(..open.len())],
        Middle => {
            let twice_mean = i128::from(least.value) + i128::from(greatest.value);
            *open
                .iter()
                .min_by_key(|member| (2 * i128::from(member.value) - twice_mean).abs())
                .unwrap_or(&least)
        }
        SplitRandom if random.bool() => greatest,
        // One decision cannot halve a set's domain, so a split starts at the end that it prefers.
        _ => least,
    };
    let is_left_out = matches!(
        choice,
        ExcludeMin | ExcludeMax | ExcludeMedian | ExcludeRandom
    );
    if is_left_out {
        member.is_in.at_most(0)
    } else {
        member.is_in.at_least(1)
    }
}
