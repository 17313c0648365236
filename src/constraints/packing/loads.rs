//! Ties each load to the atoms `item = bin`. It prunes and explains as a sum over one Boolean for
//! each pair would, but has no such Booleans, and keeps its sums up to date instead of adding anew.

use super::{Bin, Item};
use crate::engine::{
    Atom, Cell, Engine, Events, Op, Outcome, Past, Priority, Propagator, Signed, State,
};

/// The items have distinct variables, and come heaviest first. The bins ascend by value.
pub fn post(engine: &mut Engine, items: &[Item], bins: &[Bin]) {
    let state = &mut engine.state;
    let mut candidates = vec![Vec::new(); bins.len()];
    let mut choices = Vec::new();
    for &item in items {
        let own = bins_of(state, item, bins);
        for &bin in &own {
            candidates[bin as usize].push(item);
        }
        choices.push(Choice {
            item,
            open: state.new_cell(own.len() as i64),
            bins: own,
        });
    }
    let content = |(&bin, candidates): (&Bin, Vec<Item>)| Content {
        bin,
        packed: state.new_cell(0),
        possible: state.new_cell(candidates.iter().map(|item| item.weight).sum()),
        candidates,
    };
    let propagator = Loads {
        choices,
        contents: bins.iter().zip(candidates).map(content).collect(),
        changed: Vec::new(),
        has_changed: vec![false; bins.len()],
    };
    let on_items = items.iter().map(|item| item.var.on(Events::ANY));
    let on_loads = bins.iter().map(|bin| bin.load.on(Events::BOUNDS));
    let triggers = on_items.chain(on_loads).enumerate();
    engine.add(propagator, triggers.map(|(tag, on)| on.tagged(tag)));
}

/// The indices of the bins that the item can go in.
fn bins_of(state: &State, item: Item, bins: &[Bin]) -> Vec<u32> {
    let within = |(min, max): (i64, i64)| {
        let start = bins.partition_point(|bin| bin.value < min);
        start as u32..bins.partition_point(|bin| bin.value <= max) as u32
    };
    state.ranges(item.var).flat_map(within).collect()
}

/// The first `open` of the `bins` are those that the item was last seen neither in nor out of.
struct Choice {
    item: Item,
    bins: Vec<u32>,
    open: Cell,
}

struct Content {
    bin: Bin,
    /// The items that could go in at the root, heaviest first.
    candidates: Vec<Item>,
    /// The weight that is in, and the weight that is in or may be.
    packed: Cell,
    possible: Cell,
}

/// A tag is the index of an item, or after those of a bin.
struct Loads {
    choices: Vec<Choice>,
    contents: Vec<Content>,
    /// The bins to look at. One that is left over from a failure does no harm.
    changed: Vec<usize>,
    has_changed: Vec<bool>,
}

/// What a pruning was about, and in which bin.
#[derive(Clone, Copy)]
enum Note {
    Load(usize),
    Item(usize),
}

impl Note {
    fn encode(self) -> usize {
        match self {
            Self::Load(bin) => 2 * bin,
            Self::Item(bin) => 2 * bin + 1,
        }
    }

    fn decode(note: u32) -> Self {
        let bin = note as usize / 2;
        if note.is_multiple_of(2) {
            Self::Load(bin)
        } else {
            Self::Item(bin)
        }
    }
}

impl Loads {
    fn mark(&mut self, bin: usize) {
        if !std::mem::replace(&mut self.has_changed[bin], true) {
            self.changed.push(bin);
        }
    }

    /// Books the bins that the item has entered or lost since it was last seen.
    fn update(&mut self, state: &mut State, index: usize) {
        let Choice { item, open, .. } = self.choices[index];
        let (mut count, is_fixed) = (state.get(open) as usize, state.is_fixed(item.var));
        state.spend(count);
        for at in (0..count).rev() {
            let bin = self.choices[index].bins[at] as usize;
            let content = &self.contents[bin];
            if !state.contains(item.var, content.bin.value) {
                state.set(content.possible, state.get(content.possible) - item.weight);
            } else if is_fixed {
                state.set(content.packed, state.get(content.packed) + item.weight);
            } else {
                continue;
            }
            count -= 1;
            self.choices[index].bins.swap(at, count);
            self.mark(bin);
        }
        if count as i64 != state.get(open) {
            state.set(open, count as i64);
        }
    }

    fn prune(&self, state: &mut State, index: usize) -> Outcome {
        let content = &self.contents[index];
        let Bin { value, load } = content.bin;
        let (packed, possible) = (state.get(content.packed), state.get(content.possible));
        let reason = state.lazy(Note::Load(index).encode());
        state.post(load.at_least(packed), reason)?;
        state.post(load.at_most(possible), reason)?;
        if packed == possible {
            return Ok(());
        }
        let (room, surplus) = (state.max(load) - packed, possible - state.min(load));
        let reason = state.lazy(Note::Item(index).encode());
        let is_decisive = |item: &&Item| item.weight > room.min(surplus);
        for item in content.candidates.iter().take_while(is_decisive) {
            state.spend(1);
            let is_in = item.var.is(value);
            if state.is_open(is_in) {
                state.post(if item.weight > room { !is_in } else { is_in }, reason)?;
            }
        }
        Ok(())
    }
}

impl Propagator for Loads {
    fn name(&self) -> &'static str {
        "packing"
    }

    fn priority(&self) -> Priority {
        Priority::Linear
    }

    fn propagate(&mut self, state: &mut State) -> Outcome {
        while let Some(tag) = state.take_woken() {
            match tag.checked_sub(self.choices.len()) {
                Some(bin) => self.mark(bin),
                None => self.update(state, tag),
            }
        }
        while let Some(bin) = self.changed.pop() {
            self.has_changed[bin] = false;
            self.prune(state, bin)?;
        }
        Ok(())
    }

    fn explain(&mut self, past: Past, atom: Atom, note: u32, reason: &mut Vec<Atom>) {
        match Note::decode(note) {
            Note::Load(bin) => self.contents[bin].explain_load(past, atom, reason),
            Note::Item(bin) => self.contents[bin].explain_item(past, atom, reason),
        }
    }
}

/// A fact about an item, and how far it moves one bound of the load.
struct Cause {
    atom: Atom,
    weight: i64,
}

/// A lower bound on the load, or on its negative, and the facts since the root that raised it.
struct Evidence {
    term: Signed,
    least: i64,
    causes: Vec<Cause>,
}

impl Content {
    /// The items that are in bound the load, and those that are out bound its negative.
    fn evidence(&self, past: Past, negated: bool) -> Evidence {
        let (mut least, mut causes) = (0, Vec::new());
        for &Item { var, weight } in &self.candidates {
            let is_in = var.is(self.bin.value);
            let atom = if negated { !is_in } else { is_in };
            if negated {
                least -= weight;
            }
            if past.is_true(atom) {
                least += weight;
                causes.push(Cause { atom, weight });
            }
        }
        Evidence {
            term: Signed::new(self.bin.load, negated),
            least,
            causes,
        }
    }

    fn explain_load(&self, past: Past, atom: Atom, reason: &mut Vec<Atom>) {
        let evidence = self.evidence(past, atom.op == Op::Le);
        let spare = evidence.least - evidence.term.apply(atom.value);
        blame(past, evidence.causes, spare, reason);
    }

    /// If the atom were false, the item would push the load past one of its bounds.
    fn explain_item(&self, past: Past, atom: Atom, reason: &mut Vec<Atom>) {
        let Evidence {
            term,
            least,
            causes,
        } = self.evidence(past, atom.op == Op::Eq);
        let item = self.candidates.iter().find(|item| item.var == atom.var);
        let reached = least + item.expect("it was pruned").weight;
        let root_max = past.domains.root_max(term);
        if reached > root_max {
            blame(past, causes, reached - root_max - 1, reason);
        } else {
            let max = past.max(term);
            let unused = blame(past, causes, reached - max - 1, reason);
            reason.push(term.at_most(max + unused));
        }
    }
}

/// Adds the causes to the reason, but for the oldest that weigh at most `spare` together. Returns
/// what is left of that.
fn blame(past: Past, mut causes: Vec<Cause>, mut spare: i64, reason: &mut Vec<Atom>) -> i64 {
    if spare > 0 {
        causes.retain(|cause| past.domains.level_of(cause.atom) > 0);
        causes.sort_by_cached_key(|cause| past.domains.level_of(cause.atom));
    }
    for Cause { atom, weight } in causes {
        if weight <= spare {
            spare -= weight;
        } else {
            reason.push(atom);
        }
    }
    spare
}
