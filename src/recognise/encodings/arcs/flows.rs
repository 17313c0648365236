//! A flow along the used arcs, of which each customer keeps some. A cycle apart from the depot would
//! get none, and no route can hand out more than its first arc carries.

use hashbrown::{HashMap, HashSet};

use super::network::{Arc, Network};
use crate::graph::{ArcEnds, ArcValues};
use crate::model::{Condition, Linear, Model, Relation, VarId, as_value};
use crate::presolve::Usage;
use crate::recognise::encodings::tour::Steps;
use crate::recognise::reading::bounding_linear;
use crate::recognise::reading::probe::{Assumption, Bounds, Probe};
use crate::recognise::route_sums::OwnSum;

/// By arc: a variable that is zero unless the arc is used.
#[derive(Default)]
pub struct Carriers(HashMap<VarId, Carrier>);

struct Carrier {
    flow: VarId,
    when_used: Bounds,
    sources: Vec<usize>,
}

impl Carriers {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn find(&mut self, probe: &mut Probe, bit: VarId) -> Option<VarId> {
        if let Some(known) = self.0.get(&bit) {
            return Some(known.flow);
        }
        let model = probe.model;
        probe.assume(&Assumption::of(bit, 0)).then_some(())?;
        let is_flow = |&var: &VarId| {
            let variable = &model.variables[var.index()];
            var != bit && probe.value(var) == Some(0) && !variable.is_bool && !variable.introduced
        };
        let flow = probe.changed().map(|change| change.0).find(is_flow)?;
        let mut sources = Vec::new();
        probe.explain(&mut sources, &mut vec![flow]);
        // What refutes an arc, such as its windows, is no part of the flow.
        if probe.assume(&Assumption::of(bit, 1)) {
            let mut more = Vec::new();
            probe.explain(&mut more, &mut vec![flow]);
            sources.extend(more);
        }
        // Other constraints may need the flags.
        sources.retain(|&index| {
            !matches!(
                model.constraints[index].condition(),
                Some(Condition::Iff(_))
            )
        });
        let when_used = probe.bounds(flow);
        self.0.insert(
            bit,
            Carrier {
                flow,
                when_used,
                sources,
            },
        );
        Some(flow)
    }
}

pub struct Flow {
    /// By layer and place: the least that a visit takes from the flow. If the flow grows along the
    /// routes, it is that of its negative.
    kept: Vec<Vec<i64>>,
    /// By layer: the most that one route can take.
    limits: Vec<i128>,
    pub sources: Vec<usize>,
}

/// What enters a customer less what leaves it, if it is visited.
struct Kept {
    least: i128,
    most: i128,
    /// The flows in the equation.
    flows: HashSet<VarId>,
    source: usize,
}

impl Flow {
    /// With an equation for each vehicle and customer, or else one for all vehicles.
    pub fn find(
        model: &Model,
        usage: &Usage,
        network: &Network,
        carriers: &Carriers,
    ) -> Option<Self> {
        (!carriers.is_empty()).then_some(())?;
        Self::by_layer(model, usage, network, carriers).or_else(|| {
            let mut flow = Self::by_layer(model, usage, &network.in_one_layer(), carriers)?;
            flow.kept = vec![flow.kept.pop()?; network.layers];
            flow.limits = vec![flow.limits.pop()?; network.layers];
            Some(flow)
        })
    }

    fn by_layer(
        model: &Model,
        usage: &Usage,
        network: &Network,
        carriers: &Carriers,
    ) -> Option<Self> {
        let carrier = |arc: &Arc| carriers.0.get(&arc.bit);
        let places = network.depot() + 1;
        let mut arcs_at: Vec<Vec<Arc>> = vec![Vec::new(); network.layers * places];
        for arc in network.arcs.iter().filter(|arc| arc.tail != arc.head) {
            arcs_at[arc.layer * places + arc.tail].push(*arc);
            arcs_at[arc.layer * places + arc.head].push(*arc);
        }
        let mut all: Vec<Option<Kept>> = Vec::new();
        for (site, arcs) in arcs_at.iter().enumerate() {
            let (place, visit) = (
                site % places,
                network.visits.get(&(site / places, site % places)),
            );
            let flows = arcs.iter().filter_map(carrier).take(2);
            let mut equations = flows.flat_map(|own| usage.of_var(own.flow));
            let read = |index: usize| kept_at(model, index, place, arcs, visit.copied(), carriers);
            let is_customer = place != network.depot() && !arcs.is_empty();
            all.push(if is_customer {
                Some(equations.find_map(read)?)
            } else {
                None
            });
        }
        // What leaves one customer must be what enters the next, and no other arc's flow.
        let mut seen = HashSet::new();
        for arc in network.arcs.iter().filter(|arc| arc.tail != arc.head) {
            let has_flow = |place: usize| {
                Some(
                    all[arc.layer * places + place]
                        .as_ref()?
                        .flows
                        .contains(&carrier(arc)?.flow),
                )
            };
            let is_alike = !network.is_inner(arc) || has_flow(arc.tail) == has_flow(arc.head);
            (is_alike && carrier(arc).is_none_or(|own| seen.insert(own.flow))).then_some(())?;
        }
        let grows = all.iter().flatten().all(|kept| kept.most <= 0);
        let sign = if grows { -1 } else { 1 };
        let least = |kept: &Option<Kept>| {
            as_value(
                kept.as_ref()
                    .map_or(0, |own| if grows { -own.most } else { own.least }),
            )
        };
        let kept = all
            .chunks(places)
            .map(|layer| layer.iter().map(least).collect())
            .collect::<Option<_>>()?;
        let limit = |layer: usize| {
            let most = |arc: &Arc| {
                let (customer, sign) = if arc.tail == network.depot() {
                    (arc.head, sign)
                } else {
                    (arc.tail, -sign)
                };
                let is_counted = |own: &&Carrier| {
                    all[layer * places + customer]
                        .iter()
                        .any(|kept| kept.flows.contains(&own.flow))
                };
                carrier(arc)
                    .filter(is_counted)
                    .map_or(0, |own| -own.when_used.least(-sign))
            };
            let ends = &arcs_at[layer * places + network.depot()];
            let side = |is_start: bool| {
                ends.iter()
                    .filter(|arc| (arc.tail == network.depot()) == is_start)
                    .map(most)
                    .max()
            };
            // A vehicle that can serve nobody may still stay at home.
            (side(true).unwrap_or(0) + side(false).unwrap_or(0)).max(0)
        };
        let mut sources: Vec<usize> = all.iter().flatten().map(|kept| kept.source).collect();
        let carried = network.arcs.iter().filter_map(carrier);
        sources.extend(carried.flat_map(|own| &own.sources));
        // The depot's equation follows from the others.
        let is_implied = |&index: &usize| {
            let terms = bounding_linear(model, index)
                .filter(|own| own.relation == Relation::Eq)
                .map(|own| &own.terms);
            terms.is_some_and(|terms| {
                terms
                    .iter()
                    .all(|term| seen.contains(&term.1) || model.fixed_value(term.1).is_some())
            })
        };
        let at_depot = network
            .arcs
            .iter()
            .filter(|arc| !network.is_inner(arc))
            .filter_map(carrier);
        sources.extend(
            at_depot
                .take(2)
                .flat_map(|own| usage.of_var(own.flow))
                .filter(is_implied),
        );
        Some(Self {
            limits: (0..network.layers).map(limit).collect(),
            kept,
            sources,
        })
    }

    pub fn steps_in(&self, layer: usize) -> Steps<'_> {
        Box::new(move |leg: ArcEnds| Some(self.kept[layer][leg.tail]))
    }

    /// For each vehicle of a fleet, what its customers keep as a sum with a limit.
    pub fn loads(&self, network: &Network) -> Vec<OwnSum> {
        let load = |vehicle: usize| {
            let layer = vehicle.min(network.layers - 1);
            let kept = self.kept[layer].clone();
            OwnSum {
                vehicle,
                values: ArcValues::computed(
                    kept.len(),
                    move |tail, head| if tail == head { 0 } else { kept[tail] },
                ),
                rest: Linear::new(Vec::new(), Relation::Le, self.limits[layer]),
                sources: Vec::new(),
            }
        };
        let vehicles = network.must_leave.len();
        (0..vehicles).filter(|_| vehicles > 1).map(load).collect()
    }
}

/// Reads an equation over the flows of the arcs at one customer, their bits, and its visit.
fn kept_at(
    model: &Model,
    index: usize,
    place: usize,
    arcs: &[Arc],
    visit: Option<VarId>,
    carriers: &Carriers,
) -> Option<Kept> {
    let linear = bounding_linear(model, index).filter(|own| own.relation == Relation::Eq)?;
    let (mut weights, mut rhs) = (HashMap::<VarId, i128>::new(), linear.rhs);
    for &(weight, var) in &linear.terms {
        match model.fixed_value(var).or((Some(var) == visit).then_some(1)) {
            Some(value) => rhs -= i128::from(weight) * i128::from(value),
            None => *weights.entry(var).or_default() += i128::from(weight),
        }
    }
    // `sign * (entering - leaving) + the weights of the two bits = rhs`
    let (mut sign, mut flows) = (None, HashSet::new());
    let mut bit_weights = [Vec::new(), Vec::new()];
    for arc in arcs {
        let is_entering = arc.head == place;
        bit_weights[usize::from(is_entering)].push(weights.remove(&arc.bit).unwrap_or(0));
        let flow = carriers.0.get(&arc.bit).map(|own| own.flow);
        if let Some((flow, weight)) = flow.and_then(|flow| weights.remove_entry(&flow)) {
            let own = if is_entering { weight } else { -weight };
            (own.abs() == 1 && *sign.get_or_insert(own) == own).then_some(())?;
            flows.insert(flow);
        }
    }
    weights.values().all(|&weight| weight == 0).then_some(())?;
    let lightest: i128 = bit_weights
        .iter()
        .filter_map(|side| side.iter().min())
        .sum();
    let heaviest: i128 = bit_weights
        .iter()
        .filter_map(|side| side.iter().max())
        .sum();
    let [a, b] = [lightest, heaviest].map(|bits| Some(sign? * (rhs - bits)));
    Some(Kept {
        least: a.min(b)?,
        most: a.max(b)?,
        flows,
        source: index,
    })
}
