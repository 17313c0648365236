//! Makes customers of the vertices that are passed at most once, and a depot of everything else.

use std::collections::{BTreeMap, BTreeSet};

use hashbrown::HashMap;

use super::counts::{Count, Counts, is_subset};
use super::vertices::{Vertex, Vertices};
use crate::model::VarId;
use crate::recognise::reading::probe::Assumption;
use crate::recognise::reading::slots::{Choice, Leg, Meaning, Slots};

const MIN_CUSTOMERS: usize = 2;

/// Between places. The depot is the last.
#[derive(Clone, Copy)]
pub struct Arc {
    pub bit: VarId,
    pub tail: usize,
    pub head: usize,
    pub layer: usize,
}

#[derive(Clone)]
pub struct Network {
    pub arcs: Vec<Arc>,
    pub layers: usize,
    /// By customer.
    pub is_optional: Vec<bool>,
    /// By vehicle.
    pub must_leave: Vec<bool>,
    /// By layer and customer: the variable that says whether the one visits the other.
    pub visits: HashMap<(usize, usize), VarId>,
    /// Each is a layer, and a customer that another one must visit.
    pub barred: Vec<(usize, usize)>,
    pub structure: Vec<usize>,
}

/// Vertices, at most one for each vehicle, that are passed at most once in all.
struct Customer {
    vertices: Vec<usize>,
    is_required: bool,
    /// Bits that stand in for a visit, as the diagonal of a matrix does.
    loops: Vec<VarId>,
    sources: Vec<usize>,
}

impl Network {
    /// Where every vertex looks like a customer, each `attempt` takes another for the depot.
    pub fn new(counts: &Counts, vertices: &Vertices, attempt: usize) -> Option<Self> {
        let mut customers = customers(counts, vertices);
        let is_layered = customers.iter().any(|customer| customer.vertices.len() > 1);
        let mut components: Vec<usize> = customers
            .iter()
            .flat_map(|own| &own.vertices)
            .map(|&at| vertices.component[at])
            .collect();
        components.sort_unstable();
        components.dedup();
        let layer_of = |vertex: usize| match is_layered {
            true => components.partition_point(|&own| own < vertices.component[vertex]),
            false => 0,
        };
        let layers = if is_layered { components.len() } else { 1 };
        let mut network = Self::between(&customers, vertices, layers, &layer_of);
        let mut structure = Vec::new();
        let closed: Vec<usize> = (0..layers)
            .filter(|&layer| network.ends(layer)[0].is_empty())
            .collect();
        (attempt == 0 || !closed.is_empty()).then_some(())?;
        for layer in closed {
            let mut candidates: Vec<usize> = (0..customers.len()).collect();
            candidates.retain(
                |&at| matches!(customers[at].vertices[..], [only] if layer_of(only) == layer),
            );
            // A depot has no key, or else is usually the first node or the last.
            let last = candidates.pop();
            candidates.splice(1.min(candidates.len())..1.min(candidates.len()), last);
            candidates.sort_by_key(|&at| vertices.all[customers[at].vertices[0]].has_key);
            customers.remove(*candidates.get(attempt)?);
        }
        network = Self::between(&customers, vertices, layers, &layer_of);
        for layer in 0..layers {
            network.add_vehicles(counts, layer, &mut structure)?;
        }
        for (place, customer) in customers.iter().enumerate() {
            let is_passed = |&&at: &&usize| is_always_passed(counts, &vertices.all[at]);
            if let Some(own) = customer
                .vertices
                .iter()
                .filter(|_| is_layered)
                .find(is_passed)
            {
                let others = customer.vertices.iter().filter(|&at| at != own);
                network
                    .barred
                    .extend(others.map(|&at| (layer_of(at), place)));
            }
        }
        // The depot's arcs balance, since the customers' do.
        structure.extend(vertices.all.iter().flat_map(|vertex| &vertex.sources));
        structure.extend(customers.iter().flat_map(|customer| &customer.sources));
        network.structure = structure;
        let has_two_ways_out = |own: &Customer| !own.is_required && own.has_loops(vertices);
        let mut loops = BTreeSet::new();
        let are_own = customers
            .iter()
            .flat_map(|own| &own.loops)
            .all(|bit| loops.insert(bit));
        (customers.len() >= MIN_CUSTOMERS && are_own && !customers.iter().any(has_two_ways_out))
            .then_some(network)
    }

    fn between(
        customers: &[Customer],
        vertices: &Vertices,
        layers: usize,
        layer_of: &dyn Fn(usize) -> usize,
    ) -> Self {
        let depot = customers.len();
        let (mut arcs, mut visits) = (BTreeMap::new(), HashMap::new());
        for (place, customer) in customers.iter().enumerate() {
            for &at in &customer.vertices {
                let (Vertex { sides, visit, .. }, layer) = (&vertices.all[at], layer_of(at));
                let blank = |bit: VarId| Arc {
                    bit,
                    tail: depot,
                    head: depot,
                    layer,
                };
                sides[0]
                    .iter()
                    .for_each(|&bit| arcs.entry(bit).or_insert(blank(bit)).tail = place);
                sides[1]
                    .iter()
                    .for_each(|&bit| arcs.entry(bit).or_insert(blank(bit)).head = place);
                visits.extend(visit.map(|visit| ((layer, place), visit)));
            }
            for &bit in &customer.loops {
                arcs.insert(
                    bit,
                    Arc {
                        bit,
                        tail: place,
                        head: place,
                        layer: 0,
                    },
                );
            }
        }
        let is_optional = |own: &Customer| !own.is_required || own.has_loops(vertices);
        Self {
            arcs: arcs.into_values().collect(),
            is_optional: customers.iter().map(is_optional).collect(),
            must_leave: Vec::new(),
            barred: Vec::new(),
            structure: Vec::new(),
            layers,
            visits,
        }
    }

    pub fn depot(&self) -> usize {
        self.is_optional.len()
    }

    pub fn is_inner(&self, arc: &Arc) -> bool {
        arc.tail != self.depot() && arc.head != self.depot()
    }

    /// The bits of a layer's arcs from the depot, and of those to it.
    fn ends(&self, layer: usize) -> [Vec<VarId>; 2] {
        let own = || self.arcs.iter().filter(|arc| arc.layer == layer);
        [
            own()
                .filter(|arc| arc.tail == self.depot())
                .map(|arc| arc.bit)
                .collect(),
            own()
                .filter(|arc| arc.head == self.depot())
                .map(|arc| arc.bit)
                .collect(),
        ]
    }

    /// As many as the layer can have routes. `None` if that is several in each of several layers.
    fn add_vehicles(
        &mut self,
        counts: &Counts,
        layer: usize,
        structure: &mut Vec<usize>,
    ) -> Option<()> {
        let (mut least, mut most) = (0, self.depot() as i128);
        for ends in self.ends(layer) {
            (!ends.is_empty()).then_some(())?;
            most = most.min(ends.len() as i128);
            for count in &counts.counts {
                let (has_all, has_no_other) =
                    (is_subset(&ends, &count.bits), is_subset(&count.bits, &ends));
                most = if has_all { most.min(count.most) } else { most };
                least = if has_no_other {
                    least.max(count.least)
                } else {
                    least
                };
                // The one other bit is the arc of an empty route.
                let is_whole = has_all && count.bits.len() <= ends.len() + 1;
                structure.extend(
                    count
                        .sources
                        .iter()
                        .filter(|_| is_whole && (count.total.is_none() || count.most == 1)),
                );
            }
        }
        self.must_leave
            .extend((0..most).map(|vehicle| vehicle < least));
        (most == 1 || (most > 1 && self.layers == 1)).then_some(())
    }

    pub fn in_one_layer(&self) -> Self {
        Self {
            arcs: self
                .arcs
                .iter()
                .map(|&arc| Arc { layer: 0, ..arc })
                .collect(),
            layers: 1,
            visits: HashMap::new(),
            ..self.clone()
        }
    }

    pub fn reversed(mut self) -> Self {
        for arc in &mut self.arcs {
            (arc.tail, arc.head) = (arc.head, arc.tail);
        }
        self
    }
}

impl Customer {
    fn has_loops(&self, vertices: &Vertices) -> bool {
        let has_loop = |&at: &usize| {
            let [leaving, entering] = &vertices.all[at].sides;
            leaving
                .iter()
                .any(|bit| entering.binary_search(bit).is_ok())
        };
        !self.loops.is_empty() || self.vertices.iter().any(has_loop)
    }
}

fn is_always_passed(counts: &Counts, vertex: &Vertex) -> bool {
    let is_on_a_side = |count: &Count| vertex.sides.iter().any(|side| is_subset(&count.bits, side));
    (counts.counts.iter()).any(|count| count.least >= 1 && is_on_a_side(count))
}

/// In the order of their first arcs.
fn customers(counts: &Counts, vertices: &Vertices) -> Vec<Customer> {
    // For each way to count a vertex's passes: by leaving, by entering, and by its visit.
    let mut vertex_of: [HashMap<VarId, usize>; 3] = Default::default();
    for (at, vertex) in vertices.all.iter().enumerate() {
        for (way, bits) in [
            &vertex.sides[0][..],
            &vertex.sides[1],
            vertex.visit.as_slice(),
        ]
        .into_iter()
        .enumerate()
        {
            vertex_of[way].extend(bits.iter().map(|&bit| (bit, at)));
        }
    }
    let limits = counts.counts.iter().filter(|count| count.most <= 1);
    let mut candidates: Vec<Customer> = limits
        .filter_map(|count| counted(count, vertices, &vertex_of))
        .collect();
    let with_visits = (0..vertices.all.len()).filter(|&at| vertices.all[at].visit.is_some());
    candidates.extend(with_visits.map(|at| Customer {
        vertices: vec![at],
        is_required: false,
        loops: Vec::new(),
        sources: Vec::new(),
    }));
    candidates.sort_by_key(|own| {
        (
            std::cmp::Reverse(own.vertices.len()),
            !own.is_required,
            own.loops.len(),
        )
    });
    let (mut customers, mut owner) = (Vec::<Customer>::new(), HashMap::new());
    for candidate in candidates {
        match candidate
            .vertices
            .iter()
            .find_map(|at| owner.get(at).copied())
        {
            None => {
                owner.extend(candidate.vertices.iter().map(|&at| (at, customers.len())));
                customers.push(candidate);
            }
            Some(known) => {
                let known: &mut Customer = &mut customers[known];
                if known.vertices == candidate.vertices || !candidate.is_required {
                    known.sources.extend(candidate.sources);
                }
            }
        }
    }
    customers.sort_by_key(|own| {
        own.vertices
            .iter()
            .map(|&at| vertices.all[at].sides[0][0])
            .min()
    });
    customers
}

/// The count as all the passes of some vertices, in different components.
fn counted(
    count: &Count,
    vertices: &Vertices,
    vertex_of: &[HashMap<VarId, usize>; 3],
) -> Option<Customer> {
    let is_in_a_vertex = |bit: &VarId| vertex_of.iter().any(|known| known.contains_key(bit));
    let (own, loops): (Vec<VarId>, Vec<VarId>) =
        count.bits.iter().partition(|bit| is_in_a_vertex(bit));
    let by_way = |way: usize| {
        let found: BTreeSet<usize> = own
            .iter()
            .map(|bit| vertex_of[way].get(bit).copied())
            .collect::<Option<_>>()?;
        let bits: usize = found
            .iter()
            .map(|&at| vertices.all[at].sides.get(way).map_or(1, Vec::len))
            .sum();
        let components: BTreeSet<usize> = found.iter().map(|&at| vertices.component[at]).collect();
        (bits == own.len()
            && components.len() == found.len()
            && loops.len() <= found.len()
            && bits > 0)
            .then_some(found)
    };
    Some(Customer {
        vertices: (0..3).find_map(by_way)?.into_iter().collect(),
        is_required: count.least >= 1,
        sources: if count.total.is_none() {
            count.sources.clone()
        } else {
            Vec::new()
        },
        loops,
    })
}

impl Slots for Network {
    fn len(&self) -> usize {
        self.arcs.len()
    }

    fn places(&self) -> usize {
        self.depot() + 1
    }

    fn layers(&self) -> usize {
        self.layers
    }

    fn choosers(&self, slot: usize) -> Vec<VarId> {
        vec![self.arcs[slot].bit]
    }

    fn list(&self, slot: usize, _most: usize, choices: &mut Vec<Choice>) {
        let Arc {
            bit,
            tail,
            head,
            layer,
        } = self.arcs[slot];
        let leg = Leg::between(tail, head, layer, self.places());
        let choice = |(value, meaning)| Choice {
            assumption: Assumption::of(bit, value),
            meaning,
        };
        choices.clear();
        choices.extend([(0, Meaning::Unused), (1, Meaning::Leg(leg))].map(choice));
    }
}
