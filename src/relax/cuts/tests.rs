//! Each family of cuts against all solutions of small graphs. The points to separate are mixtures
//! of cycle covers.

use std::cell::Cell;
use std::rc::Rc;

use fastrand::Rng;

use super::comb::Comb;
use super::{CUT_FAMILIES, CutFamily, Effort, Separators, Support, star, subtour};
use crate::graph::ArcValues;
use crate::relax::lp::{Cut, Incidence};
use crate::relax::{Link, LinkLayout, Symmetry};
use crate::routing::order_from;
use crate::routing::resource::MayWait;
use crate::routing::tour_windows::Times;
use crate::routing::{
    Capacity, Choice, Depot, Fleet, Layout, Problem, Resource, TourWindows, Vehicle, Window,
};
use crate::testing::graphs::complete_problem;
use crate::testing::{for_seeds, permutations, tours};

type Arcs = Vec<(usize, usize)>;

fn link((tail, head): (usize, usize)) -> Link {
    Link {
        tail: tail as u32,
        head: head as u32,
        cost: 0,
    }
}

fn arcs_of(successors: Vec<usize>) -> Arcs {
    successors.into_iter().enumerate().collect()
}

fn mixture(n: usize, parts: &[Arcs], rng: &mut Rng) -> Support {
    let count = rng.usize(1..=3);
    Support::new(
        n,
        (0..count)
            .flat_map(|_| rng.choice(parts).unwrap())
            .map(|&arc| (link(arc), 1.0 / count as f64)),
    )
}

fn arc_layout(problem: &Problem) -> LinkLayout {
    match problem.fleet.depot_copies() {
        Some(is_depot) => LinkLayout::for_fleet(is_depot, true, true),
        None => LinkLayout::for_tour(problem.len(), Symmetry::None),
    }
}

/// Adds a time that starts at node 0. Where all nodes are visited, it also orders them.
pub fn with_clock(
    mut problem: Problem,
    travel: impl FnMut(usize, usize) -> i64,
    windows: &[Window],
    precedences: &[(usize, usize)],
) -> Problem {
    let steps = ArcValues::from_fn(problem.len(), travel);
    let times = Times {
        early: windows.iter().map(|window| window.earliest).collect(),
        late: windows.iter().map(|window| window.latest).collect(),
    };
    let order = TourWindows::new(
        0,
        times,
        steps.clone(),
        |tail, head| tail != head,
        precedences,
    );
    problem.tour_windows = order.filter(|_| problem.is_hamiltonian()).map(Into::into);
    problem.resources = vec![Resource {
        finish: Some(windows[0]),
        ..Resource::new(MayWait { steps }, windows.into(), vec![0])
    }];
    problem.clock = Some(0);
    problem
}

/// Two vehicles, each of which starts at one of the nodes 0 and 1, and ends at the other.
pub fn fleet(capacity: Capacity) -> Problem {
    let mut problem = complete_problem(capacity.demand.len(), &[]);
    let vehicles = [(0, 1), (1, 0)].map(|(start, end)| Vehicle::new(Some(Depot { start, end })));
    let layout = Layout::GiantTour {
        is_depot: (0..problem.len()).map(|node| node < 2).collect(),
    };
    problem.fleet = Fleet {
        capacity: Some(capacity),
        ..Fleet::new(layout, vehicles.into())
    };
    problem
}

/// The cuts of one family against a whole-numbered solution.
pub fn cuts_against(family: &dyn CutFamily, problem: &Problem, next: &[usize]) -> Vec<Cut> {
    assert!(family.applies(problem));
    let layout = arc_layout(problem);
    let links = next
        .iter()
        .enumerate()
        .map(|(tail, &head)| (link((layout.left(tail), layout.entered(head))), 1.0));
    let support = Support::new(layout.nodes.len(), links);
    let cuts =
        Separators::new([family], problem, &layout, 0).separate(&support, &[], Effort::Thorough);
    cuts.into_iter()
        .map(|cut| cut.normalised(support.len()))
        .collect()
}

/// Separates with all families that apply, checks each cut against all solutions, as arcs and as
/// edges, and returns the cuts.
fn assert_valid(problem: &Problem, support: &Support, solutions: &[Arcs]) -> Vec<Cut> {
    let families = Choice::default()
        .select(CUT_FAMILIES, problem)
        .into_iter()
        .map(|(family, _)| family);
    let mut separators = Separators::new(families, problem, &arc_layout(problem), 0);
    let first = separators.separate(support, &[], Effort::Thorough);
    let first: Vec<Rc<Cut>> = first
        .into_iter()
        .map(|cut| Rc::new(cut.normalised(support.len())))
        .collect();
    let mut cuts = separators.separate(support, &Vec::from_iter(&first), Effort::Thorough);
    cuts.extend(first.iter().map(|cut| (**cut).clone()));
    assert_hold(support.len(), &cuts, solutions);
    cuts
}

fn assert_hold(n: usize, cuts: &[Cut], solutions: &[Arcs]) {
    for directed in [false, true].into_iter().filter(|_| !cuts.is_empty()) {
        let (incidence, mut entries) = (
            Incidence::new(n, directed, cuts.iter().enumerate()),
            Vec::new(),
        );
        for solution in solutions {
            solution
                .iter()
                .for_each(|&arc| incidence.coefficients(link(arc), &mut entries));
            let mut sums = vec![0.0; cuts.len()];
            entries
                .drain(..)
                .for_each(|(number, value)| sums[number as usize] += value);
            let violated = cuts
                .iter()
                .zip(sums)
                .find(|(cut, sum)| *sum < f64::from(cut.least));
            assert!(violated.is_none(), "{solution:?} violates {violated:?}");
        }
    }
}

fn covers(n: usize) -> Vec<Arcs> {
    permutations(n)
        .into_iter()
        .map(arcs_of)
        .filter(|arcs| arcs.iter().all(|arc| arc.0 != arc.1))
        .collect()
}

#[test]
fn subtour_separation_is_exact() {
    let covers = covers(8);
    for_seeds(300, |rng| {
        let support = mixture(8, &covers, rng);
        let crossing = |set: u32| {
            support
                .graph
                .edges()
                .filter(|&(a, b, _)| set >> a & 1 != set >> b & 1)
                .map(|edge| edge.2)
                .sum::<f64>()
        };
        assert_eq!(
            subtour::separate(&support, &mut 0).is_empty(),
            (1..255).all(|set| crossing(set) > 1.99)
        );
    });
}

/// Two triangles of half edges, joined by three paths, with some of a tour mixed in.
#[test]
fn subtours_and_combs_hold_for_all_tours() {
    let (tours, combs): (Vec<Arcs>, _) =
        (tours(8).into_iter().map(arcs_of).collect(), Cell::new(0));
    for_seeds(8, |rng| {
        let (mut name, share) = (Vec::from_iter(0..8), 0.3 * rng.f64());
        rng.shuffle(&mut name);
        let halves = [(0, 1), (1, 2), (2, 0), (3, 4), (4, 5), (5, 3)].map(|arc| (arc, 0.5));
        let prism = halves
            .into_iter()
            .chain([(0, 6), (6, 3), (1, 7), (7, 4), (2, 5)].map(|arc| (arc, 1.0)));
        let prism = prism.map(|((a, b), x)| (link((name[a], name[b])), x * (1.0 - share)));
        let support = Support::new(
            8,
            prism.chain(
                rng.choice(&tours)
                    .unwrap()
                    .iter()
                    .map(|&arc| (link(arc), share)),
            ),
        );
        combs.set(
            combs.get()
                + assert_valid(&complete_problem(8, &[]), &support, &tours)
                    .iter()
                    .filter(|cut| cut.blocks.len() > 3)
                    .count(),
        );
    });
    assert!(combs.get() > 0);
}

/// A star must hold whatever comb and point it grows from, violated or not.
#[test]
fn stars_hold_for_all_tours() {
    let (tours, covers): (Vec<Arcs>, _) = (tours(9).into_iter().map(arcs_of).collect(), covers(9));
    for_seeds(2, |rng| {
        let star = |_| {
            let mut nodes = Vec::from_iter(0..9);
            rng.shuffle(&mut nodes);
            // Each tooth starts with one node inside the handle and one outside. The last three go
            // anywhere.
            let mut teeth: Vec<Vec<u32>> = nodes[..6].chunks(2).map(<[u32]>::to_vec).collect();
            let mut handle: Vec<u32> = teeth.iter().map(|tooth| tooth[0]).collect();
            for &node in &nodes[6..] {
                handle.extend(rng.bool().then_some(node));
                teeth
                    .get_mut(rng.usize(..4))
                    .into_iter()
                    .for_each(|tooth| tooth.push(node));
            }
            star::from_comb(
                &mixture(9, &covers, rng).graph,
                &Comb { handle, teeth },
                &mut 0,
            )
        };
        let stars: Vec<Cut> = (0..30)
            .filter_map(star)
            .map(|(_, cut)| cut.normalised(9))
            .collect();
        assert!(stars.len() > 20);
        assert_hold(9, &stars, &tours);
    });
}

/// Two triangles of half edges, joined by three paths of two edges.
#[test]
fn a_prism_with_long_paths_is_cut_off_by_a_star_with_two_handles() {
    let halves = [(0, 1), (1, 2), (2, 0), (3, 4), (4, 5), (5, 3)].map(|arc| (link(arc), 0.5));
    let paths = [(0, 6), (6, 3), (1, 7), (7, 4), (2, 8), (8, 5)].map(|arc| (link(arc), 1.0));
    let tours: Vec<Arcs> = tours(9).into_iter().map(arcs_of).collect();
    let cuts = assert_valid(
        &complete_problem(9, &[]),
        &Support::new(9, halves.into_iter().chain(paths)),
        &tours,
    );
    assert!(
        cuts.iter()
            .any(|cut| (cut.blocks.len(), cut.least) == (5, 14)),
        "{cuts:?}"
    );
}

#[test]
fn capacity_cuts_hold_for_all_routes() {
    let found = Cell::new(0);
    let with_returns = |order: Vec<usize>, breaks: u32| {
        let stops = order.into_iter().enumerate().flat_map(|(at, node)| {
            [node + 1, 0]
                .into_iter()
                .take(1 + (breaks >> at & 1) as usize)
        });
        [0].into_iter().chain(stops).collect::<Vec<_>>()
    };
    let walks: Vec<Vec<usize>> = permutations(5)
        .into_iter()
        .flat_map(|order| (16..32).map(move |breaks| with_returns(order.clone(), breaks)))
        .collect();
    let arcs = |walk: &Vec<usize>| {
        walk.windows(2)
            .map(|pair| (pair[0], pair[1]))
            .collect::<Arcs>()
    };
    for_seeds(20, |rng| {
        let capacity = Capacity {
            demand: (0..6)
                .map(|node| if node == 0 { 0 } else { rng.i64(0..8) })
                .collect(),
            limit: 10,
        };
        let problem = fleet(Capacity {
            demand: [&[0], &capacity.demand[..]].concat(),
            limit: 10,
        });
        let fits = |walk: &&Vec<usize>| {
            walk.split(|&node| node == 0)
                .all(|route| route.iter().map(|&node| capacity.demand[node]).sum::<i64>() <= 10)
        };
        let (solutions, support): (Vec<Arcs>, _) = (
            walks.iter().filter(fits).map(arcs).collect(),
            mixture(6, &walks.iter().map(arcs).collect::<Vec<_>>(), rng),
        );
        found.set(found.get() + assert_valid(&problem, &support, &solutions).len());
    });
    assert!(found.get() > 0);
}

#[test]
fn generalised_subtour_cuts_hold_for_all_subcircuits() {
    let (all, found) = (permutations(6), Cell::new(0));
    for_seeds(40, |rng| {
        let roots = rng.bool().then(|| vec![0, 1]);
        let mut problem = complete_problem(6, &[0, 1, 2, 3, 4, 5]);
        if let Some(roots) = &roots {
            let vehicles = roots
                .iter()
                .map(|&root| Vehicle::new(Some(Depot::at(root as usize))));
            problem.fleet = Fleet::new(
                Layout::SeparateTours {
                    lengths: ArcValues::uniform(6, 0),
                },
                vehicles.collect(),
            );
        }
        let is_solution = |next: &&Vec<usize>| {
            let mut visited = (0..6).filter(|&node| next[node] != node);
            let reaches = |node: usize, roots: &[u32]| {
                order_from(next, node).iter().any(|own| roots.contains(own))
            };
            match &roots {
                Some(roots) => visited.all(|node| reaches(node, roots)),
                None => visited
                    .next()
                    .is_none_or(|first| visited.all(|node| reaches(node, &[first as u32]))),
            }
        };
        let (solutions, support): (Vec<Arcs>, _) = (
            all.iter()
                .filter(is_solution)
                .cloned()
                .map(arcs_of)
                .collect(),
            mixture(
                6,
                &all.iter().cloned().map(arcs_of).collect::<Vec<_>>(),
                rng,
            ),
        );
        found.set(found.get() + assert_valid(&problem, &support, &solutions).len());
    });
    assert!(found.get() > 0);
}

#[test]
fn path_and_precedence_cuts_hold_for_all_tours_in_time() {
    let (n, found) = (7, Cell::new(0));
    let all: Vec<Arcs> = tours(n).into_iter().map(arcs_of).collect();
    for_seeds(40, |rng| {
        let (travel, early): (_, Vec<i64>) = (
            ArcValues::from_fn(n, |_, _| rng.i64(0..10)),
            (0..n)
                .map(|node| if node == 0 { 0 } else { rng.i64(0..15) })
                .collect(),
        );
        let late: Vec<i64> = (0..n)
            .map(|node| {
                if node == 0 {
                    99
                } else {
                    early[node] + rng.i64(5..30)
                }
            })
            .collect();
        let is_in_time = |next: &Vec<usize>| {
            let (order, mut time) = (order_from(next, 0), 0);
            let is_met = |&node: &u32| {
                (
                    time = (time + travel.at(node as usize, next[node as usize]))
                        .max(early[next[node as usize]]),
                    time <= late[next[node as usize]],
                )
                    .1
            };
            order.iter().all(is_met)
                && order.iter().position(|&node| node == 1)
                    < order.iter().position(|&node| node == 2)
        };
        let solutions: Vec<Arcs> = tours(n)
            .into_iter()
            .filter(is_in_time)
            .map(arcs_of)
            .collect();
        let windows: Vec<Window> = early
            .iter()
            .zip(&late)
            .map(|(&early, &late)| Window::new(early, late))
            .collect();
        let problem = with_clock(
            complete_problem(n, &[]),
            |tail, head| travel.at(tail, head),
            &windows,
            &[(1, 2)],
        );
        assert!(problem.tour_windows.is_some() || solutions.is_empty());
        found.set(found.get() + assert_valid(&problem, &mixture(n, &all, rng), &solutions).len());
    });
    assert!(found.get() > 0);
}
