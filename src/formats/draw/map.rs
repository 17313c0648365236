//! The nodes of a circuit in the plane, with tours or other links between them.

use super::{Account, escaped, layout, show_cost};
use crate::formats::Routing;
use crate::model::Route;

const WIDTH: f64 = 800.0;
const MARGIN: f64 = 30.0;
/// Room for the names at the right edge.
const LABEL_MARGIN: f64 = 70.0;
const MAX_LABELS: usize = 60;
/// Told apart with the common kinds of colour blindness too (Okabe and Ito).
pub const COLOURS: [&str; 7] = [
    "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555",
];

pub struct Map<'a> {
    route: &'a Route,
    points: Vec<(f64, f64)>,
    labels: Vec<String>,
    height: f64,
}

impl<'a> Map<'a> {
    pub fn new(route: &'a Route, routing: Option<&Routing>) -> Self {
        let n = route.circuit.succ.len();
        let places = routing.map_or_else(|| Vec::from_iter(0..n), Routing::places);
        let given = routing
            .and_then(|routing| routing.points.as_ref())
            .map(|points| places.iter().map(|&place| points[place]).collect());
        let points: Vec<(f64, f64)> = given
            .or_else(|| route.distances().map(layout::from_costs))
            .unwrap_or_else(|| layout::ring(n));
        let span = |axis: fn(&(f64, f64)) -> f64| {
            points
                .iter()
                .map(axis)
                .fold((f64::MAX, f64::MIN), |(min, max), value| {
                    (min.min(value), max.max(value))
                })
        };
        let (across, up) = (span(|point| point.0), span(|point| point.1));
        let inner = WIDTH - MARGIN - LABEL_MARGIN;
        let scale = inner / (across.1 - across.0).max((up.1 - up.0) / 0.85).max(1e-300);
        let left = MARGIN + (inner - scale * (across.1 - across.0)) / 2.0;
        let label = |node: usize| {
            routing.map_or_else(
                || (route.circuit.first + node as i64).to_string(),
                |routing| routing.labels[places[node]].clone(),
            )
        };
        let placed = points
            .iter()
            .map(|&(x, y)| (left + scale * (x - across.0), MARGIN + scale * (up.1 - y)))
            .collect();
        Self {
            route,
            points: placed,
            labels: (0..n).map(label).collect(),
            height: (2.0 * MARGIN + scale * (up.1 - up.0)).ceil(),
        }
    }

    pub fn lines(
        &self,
        links: impl Iterator<Item = (usize, usize)>,
        colour: &str,
        width: f64,
        extra: &str,
    ) -> String {
        let path: String = links
            .map(|(a, b)| (self.points[a], self.points[b]))
            .map(|(a, b)| format!("M{:.1} {:.1}L{:.1} {:.1}", a.0, a.1, b.0, b.1))
            .collect();
        format!(
            "<path d=\"{path}\" stroke=\"{colour}\" stroke-width=\"{width}\" stroke-linecap=\"round\" fill=\"none\" {extra}/>\n"
        )
    }

    fn is_depot(&self, node: usize) -> bool {
        self.route
            .fleet
            .as_ref()
            .is_some_and(|fleet| fleet.is_depot[node])
            || self
                .route
                .timing
                .as_ref()
                .is_some_and(|timing| timing.depot == node)
    }

    /// Each tour, and each vehicle's route, has a colour of its own.
    pub fn tours(&self, values: &[i64]) -> String {
        let circuit = &self.route.circuit;
        let next = |node: usize| (values[circuit.succ[node].index()] - circuit.first) as usize;
        let (mut is_drawn, mut routes) = (vec![false; self.points.len()], Vec::new());
        for mut node in (0..self.points.len())
            .filter(|&node| self.is_depot(node))
            .chain(0..self.points.len())
        {
            let mut arcs = Vec::new();
            while (arcs.is_empty() || !self.is_depot(node))
                && next(node) != node
                && !std::mem::replace(&mut is_drawn[node], true)
            {
                arcs.extend(
                    (!self.is_depot(node) || !self.is_depot(next(node)))
                        .then_some((node, next(node))),
                );
                node = if arcs.is_empty() { node } else { next(node) };
            }
            routes.extend((!arcs.is_empty()).then_some(arcs));
        }
        routes
            .into_iter()
            .zip(COLOURS.iter().cycle())
            .map(|(arcs, colour)| self.lines(arcs.into_iter(), colour, 2.0, "class=\"tour\""))
            .collect()
    }

    fn nodes(&self) -> String {
        let n = self.points.len();
        let radius = (40.0 / (n as f64).sqrt()).clamp(1.0, 4.0);
        let node = |(node, (&(x, y), label)): (usize, (&(f64, f64), &String))| {
            let (name, is_depot) = (escaped(label), self.is_depot(node));
            // The copies of a depot stand on one spot, and need one name.
            let is_named =
                n <= MAX_LABELS && !(is_depot && (0..node).any(|earlier| self.is_depot(earlier)));
            let text = if is_named {
                format!(
                    "<text x=\"{:.1}\" y=\"{:.1}\">{name}</text>",
                    x + 6.0,
                    y - 6.0
                )
            } else {
                String::new()
            };
            format!(
                "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{:.1}\"><title>{name}</title></circle>{text}\n",
                if is_depot { 2.0 * radius } else { radius }
            )
        };
        format!(
            "<g fill=\"#222\" font-size=\"12\">\n{}</g>\n",
            self.points
                .iter()
                .zip(&self.labels)
                .enumerate()
                .map(node)
                .collect::<String>()
        )
    }

    /// The links under the nodes, and the caption below.
    pub fn svg(&self, links: &str, caption: &str) -> String {
        let (caption, height) = (escaped(caption), self.height + 20.0);
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {WIDTH} {height}\" font-family=\"sans-serif\" role=\"img\">\n<title>{caption}</title>\n\
             <rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n{links}{}<text x=\"{MARGIN}\" y=\"{}\" font-size=\"14\" fill=\"#222\">{caption}</text>\n</svg>\n",
            self.nodes(),
            height - 12.0,
        )
    }
}

/// `None` if the model has no circuit.
pub fn plot(account: &Account, routing: Option<&Routing>) -> Option<String> {
    let map = Map::new(account.routes.first()?, routing);
    let cost = account
        .incumbents
        .last()
        .map(|&(_, cost)| format!("{}, ", show_cost(routing, cost)))
        .unwrap_or_default();
    Some(
        map.svg(
            &account
                .best
                .as_ref()
                .map(|values| map.tours(values))
                .unwrap_or_default(),
            &format!("{}: {cost}{}", account.title, account.status),
        ),
    )
}
