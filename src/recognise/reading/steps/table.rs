//! What the probes have shown of one array in one layer.

use crate::recognise::reading::probe::Bounds;

/// Steps are kept well inside 64 bits, so that sums of them cannot overflow.
pub const MAX_STEP: i64 = 1 << 44;
const NO_LEG: i64 = i64::MAX;

pub fn clamp_step(step: i128) -> i64 {
    step.clamp((-i64::MAX).into(), MAX_STEP.into()) as i64
}

/// What holds on one leg.
#[derive(Clone, Copy)]
pub struct Step {
    /// The value rises by at least `step`, and its negative by at least `back_step`.
    pub step: i64,
    pub back_step: i64,
    /// Links say so, and not just the bounds at the two ends.
    pub is_linked: bool,
}

/// It holds for all the ways in which the model can take a leg.
#[derive(Clone)]
pub struct StepTable {
    places: usize,
    steps: Vec<i64>,
    back_steps: Vec<i64>,
    is_linked: Vec<bool>,
    /// By place: the values with which it can be left, and entered.
    pub leaving: Vec<Option<Bounds>>,
    pub entering: Vec<Option<Bounds>>,
    /// What holds from site to site while the vehicle stays at the depot.
    pub padding: Option<Step>,
}

impl Step {
    pub fn weaker(self, other: Self) -> Self {
        Self {
            step: self.step.min(other.step),
            back_step: self.back_step.min(other.back_step),
            is_linked: self.is_linked && other.is_linked,
        }
    }

    fn negated(self) -> Self {
        Self {
            step: self.back_step,
            back_step: self.step,
            ..self
        }
    }
}

impl StepTable {
    pub fn new(places: usize) -> Self {
        Self {
            places,
            steps: vec![NO_LEG; places * places],
            back_steps: vec![NO_LEG; places * places],
            is_linked: vec![true; places * places],
            leaving: vec![None; places],
            entering: vec![None; places],
            padding: None,
        }
    }

    /// `None` if the leg cannot be taken.
    #[inline]
    pub fn at(&self, tail: usize, head: usize) -> Option<Step> {
        let at = tail * self.places + head;
        (self.steps[at] != NO_LEG).then(|| Step {
            step: self.steps[at],
            back_step: self.back_steps[at],
            is_linked: self.is_linked[at],
        })
    }

    /// The tail, the head and the step of each leg between two places.
    pub fn legs(&self) -> impl Iterator<Item = (usize, usize, Step)> + '_ {
        let places = 0..self.places;
        let pairs = places
            .clone()
            .flat_map(move |a| places.clone().map(move |b| (a, b)));
        (pairs.filter(|(tail, head)| tail != head))
            .filter_map(|(tail, head)| Some((tail, head, self.at(tail, head)?)))
    }

    pub fn add(&mut self, tail: usize, head: usize, step: Step, [from, to]: [Bounds; 2]) {
        let step = self.at(tail, head).map_or(step, |known| known.weaker(step));
        let at = tail * self.places + head;
        self.steps[at] = step.step;
        self.back_steps[at] = step.back_step;
        self.is_linked[at] = step.is_linked;
        for (known, window) in [
            (&mut self.leaving[tail], from),
            (&mut self.entering[head], to),
        ] {
            *known = Some(known.map_or(window, |known| known.hull(window)));
        }
    }

    /// The legs that enter or leave the place, as places in the lists.
    fn side(&self, place: usize, is_entering: bool) -> Vec<usize> {
        let others = (0..self.places).filter(|&other| other != place);
        let at = |other: usize| match is_entering {
            true => other * self.places + place,
            false => place * self.places + other,
        };
        others
            .map(at)
            .filter(|&at| self.steps[at] != NO_LEG)
            .collect()
    }

    /// Of the legs that enter the place, or leave it. It is no further from zero than a step may be.
    pub fn least_step(&self, place: usize, is_entering: bool) -> Option<i64> {
        let steps = self
            .side(place, is_entering)
            .into_iter()
            .map(|at| self.steps[at]);
        steps.min().map(|least| least.max(-MAX_STEP))
    }

    /// Makes the constant with which the place is entered, or left, so much higher.
    pub fn raise(&mut self, place: usize, is_entering: bool, amount: i64) {
        let rise = i128::from(if is_entering { amount } else { -amount });
        for at in self.side(place, is_entering) {
            self.steps[at] = clamp_step(i128::from(self.steps[at]) + rise);
            self.back_steps[at] = clamp_step(i128::from(self.back_steps[at]) - rise);
        }
        let windows = if is_entering {
            &mut self.entering
        } else {
            &mut self.leaving
        };
        if let Some(window) = &mut windows[place] {
            (window.min, window.max) = (window.min + amount, window.max + amount);
        }
    }

    /// Whether legs link it, and either by set amounts or at least as often forward as back.
    pub fn is_a_resource(&self) -> bool {
        let votes = self
            .legs()
            .filter(|leg| leg.2.is_linked)
            .map(|leg| leg.2.step.signum());
        let is_linked = self.legs().any(|leg| leg.2.is_linked);
        is_linked && (self.is_exact() || votes.sum::<i64>() >= 0)
    }

    /// Becomes the table of the negated values.
    pub fn negate(&mut self) {
        std::mem::swap(&mut self.steps, &mut self.back_steps);
        for window in self.leaving.iter_mut().chain(&mut self.entering).flatten() {
            *window = window.negated();
        }
        self.padding = self.padding.map(Step::negated);
    }

    /// Whether more linked legs step back than forward.
    pub fn falls(&self) -> bool {
        let linked = self.legs().filter(|(.., step)| step.is_linked);
        let balance = |(.., step): (usize, usize, Step)| {
            i64::from(step.step >= 0) + step.step.signum().max(0)
                - i64::from(step.back_step >= 0)
                - step.back_step.signum().max(0)
        };
        linked.map(balance).sum::<i64>() < 0
    }

    fn holds_on_most_legs(&self, test: impl Fn(Step) -> bool) -> bool {
        let balance = |(.., step): (usize, usize, Step)| if test(step) { 1 } else { -1 };
        self.legs().map(balance).sum::<i64>() > 0
    }

    /// Most legs change the value by a set amount.
    pub fn is_exact(&self) -> bool {
        self.holds_on_most_legs(|step| step.step >= -step.back_step)
    }

    /// Most legs hand the value on unchanged, as they do the number of a vehicle.
    pub fn is_label(&self) -> bool {
        let keeps = |step: Step| step.step == 0 && step.back_step == 0;
        // An array over a part of the nodes is zero at the others.
        let linked = self.legs().filter(|leg| leg.2.is_linked);
        self.holds_on_most_legs(keeps)
            && linked
                .map(|leg| if keeps(leg.2) { 1 } else { -1 })
                .sum::<i64>()
                >= 0
    }

    /// The places where it starts afresh: most legs into them, or else out of them, step back, and
    /// not by a set amount, as a load does at a delivery.
    pub fn starts(&self) -> Vec<usize> {
        let is_label = self.is_label();
        let (mut entering, mut leaving) = (vec![0; self.places], vec![0; self.places]);
        for (tail, head, step) in self.legs() {
            // A vehicle's number may also start higher than the last one's.
            let jumps = step.step < 0 || (is_label && (step.step, step.back_step) != (0, 0));
            let vote = if jumps && !step.is_linked { 1 } else { -1 };
            entering[head] += vote;
            leaving[tail] += vote;
        }
        let mostly_falling = |votes: &[i64]| -> Vec<usize> {
            (0..self.places).filter(|&place| votes[place] > 0).collect()
        };
        let entered = mostly_falling(&entering);
        if entered.is_empty() {
            mostly_falling(&leaving)
        } else {
            entered
        }
    }
}
