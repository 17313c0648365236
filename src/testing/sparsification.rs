//! The first experiment of Coste et al.: the share of each node's arcs that must be kept, by
//! density, for an optimal tour to survive. It is a measurement, so it runs only on request.

use std::path::Path;

use crate::files::{self, Format};
use crate::relax::{Link, density};
use crate::search::Options;

/// The paper's instances, but for ts225, whose optimum takes too long to prove.
const INSTANCES: &str = "fri26 ch150 kroA150 kroB150 si175 brg180 rat195 d198 kroA200 kroB200 pr226 pr264 a280 pr299 lin318 rd400";

#[test]
#[ignore = "a measurement that needs ../shared"]
fn the_share_of_arcs_that_keeps_an_optimal_tour() {
    for name in INSTANCES.split(' ') {
        let path =
            Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../shared/data/tsp/{name}.tsp"));
        let routing =
            files::read(Format::Tsplib, &path, &std::fs::read(&path).unwrap(), None).unwrap();
        let (n, costs) = (routing.len(), routing.distances.as_ref().unwrap());
        let succ = super::solve(&routing.to_model(), &Options::default())
            .pop()
            .unwrap();
        let pairs = (0..n).flat_map(|a| (0..n).filter(move |&b| a != b).map(move |b| (a, b)));
        let arcs: Vec<Link> = pairs
            .map(|(a, b)| Link {
                tail: a as u32,
                head: b as u32,
                cost: costs.at(a, b),
            })
            .collect();
        let percent = |densities: &[Vec<f64>]| {
            let ranks = arcs.iter().zip(density::ranks(&arcs, densities));
            let used: Vec<u32> = ranks
                .filter(|(arc, _)| succ[arc.tail as usize] == i64::from(arc.head))
                .map(|(_, rank)| rank)
                .collect();
            assert_eq!(used.len(), n);
            100.0 * f64::from(*used.iter().max().unwrap()) / (n - 1) as f64
        };
        let by_density = percent(&[
            density::from_assignments(n, &arcs),
            density::from_trees(n, &arcs),
        ]);
        let by_cost = percent(&[arcs.iter().map(|arc| -arc.cost as f64).collect()]);
        println!("{name}: {by_density:.1}% by density, {by_cost:.1}% by cost");
    }
}
