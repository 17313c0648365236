//! The nodes of a circuit in the plane, with tours or other links between them.

use super::{Account, COLOURS, escaped, layout};
use crate::files::Routing;
use crate::routing::RoutedCircuit;

const WIDTH: f64 = 800.0;
const MARGIN: f64 = 30.0;
/// Room for the names at the right edge.
const LABEL_MARGIN: f64 = 70.0;
const CAPTION_HEIGHT: f64 = 20.0;
/// The most height for each unit of width, so that a tall map still fits a screen.
const MAX_ASPECT: f64 = 0.85;
/// More names than this would hide the tour.
const MAX_LABELS: usize = 60;
/// Dots shrink as they grow in number, so that together they cover a circle of this radius.
const TOTAL_RADIUS: f64 = 40.0;
const MIN_RADIUS: f64 = 1.0;
const MAX_RADIUS: f64 = 4.0;

/// The two nodes that a line joins.
pub type Link = (usize, usize);

pub struct Pen {
    pub colour: &'static str,
    pub width: f64,
    /// Further attributes of the SVG element.
    pub extra: &'static str,
}

/// The extent of some coordinates.
struct Span {
    min: f64,
    max: f64,
}

impl Span {
    fn of(values: impl Iterator<Item = f64> + Clone) -> Self {
        Self {
            min: values.clone().fold(f64::MAX, f64::min),
            max: values.fold(f64::MIN, f64::max),
        }
    }

    fn length(&self) -> f64 {
        self.max - self.min
    }
}

pub struct Map<'a> {
    routed: &'a RoutedCircuit,
    /// In the picture's coordinates, where y grows downwards.
    points: Vec<(f64, f64)>,
    labels: Vec<String>,
    height: f64,
}

impl<'a> Map<'a> {
    pub fn new(routed: &'a RoutedCircuit, routing: Option<&Routing>) -> Self {
        let points = positions(routed, routing);
        let across = Span::of(points.iter().map(|&(x, _)| x));
        let up = Span::of(points.iter().map(|&(_, y)| y));
        // One scale for both axes keeps the shape. A narrow map is centred.
        let room = WIDTH - MARGIN - LABEL_MARGIN;
        let needed = across.length().max(up.length() / MAX_ASPECT);
        let scale = room / needed.max(layout::TINY);
        let left = MARGIN + (room - scale * across.length()) / 2.0;
        let place = |(x, y)| {
            (
                left + scale * (x - across.min),
                MARGIN + scale * (up.max - y),
            )
        };
        Self {
            routed,
            points: points.into_iter().map(place).collect(),
            labels: labels(routed, routing),
            height: (2.0 * MARGIN + scale * up.length()).ceil(),
        }
    }

    pub fn lines(&self, links: &[Link], pen: &Pen) -> String {
        let mut path = String::new();
        for &(tail, head) in links {
            let (x1, y1) = self.points[tail];
            let (x2, y2) = self.points[head];
            path += &format!("M{x1:.1} {y1:.1}L{x2:.1} {y2:.1}");
        }
        let Pen {
            colour,
            width,
            extra,
        } = pen;
        format!(
            "<path d=\"{path}\" stroke=\"{colour}\" stroke-width=\"{width}\" \
             stroke-linecap=\"round\" fill=\"none\" {extra}/>\n"
        )
    }

    fn is_depot(&self, node: usize) -> bool {
        let problem = &self.routed.problem;
        problem
            .fleet
            .depot_copies()
            .is_some_and(|is_depot| is_depot[node])
            || problem
                .clock
                .is_some_and(|clock| problem.resources[clock].starts_at(node))
    }

    /// Each tour, and each vehicle's route, has a colour of its own.
    fn tours(&self, values: &[i64]) -> String {
        let n = self.points.len();
        let mut is_drawn = vec![false; n];
        // Routes start at a depot. Tours without one start anywhere.
        let starts = (0..n).filter(|&node| self.is_depot(node)).chain(0..n);
        let routes = starts.map(|start| self.follow(start, values, &mut is_drawn));
        let mut svg = String::new();
        for (arcs, &colour) in routes
            .filter(|arcs| !arcs.is_empty())
            .zip(COLOURS.iter().cycle())
        {
            let pen = Pen {
                colour,
                width: 2.0,
                extra: "class=\"tour\"",
            };
            svg += &self.lines(&arcs, &pen);
        }
        svg
    }

    /// The arcs from `start` to the next depot, or to a node that is drawn already.
    fn follow(&self, start: usize, values: &[i64], is_drawn: &mut [bool]) -> Vec<Link> {
        let circuit = &self.routed.variables.circuit;
        let mut arcs = Vec::new();
        let mut node = start;
        while !is_drawn[node] {
            is_drawn[node] = true;
            let next = (values[circuit.succ[node].index()] - circuit.first) as usize;
            // A skipped node and an unused vehicle have nothing to show.
            if next == node || (self.is_depot(node) && self.is_depot(next)) {
                break;
            }
            arcs.push((node, next));
            if self.is_depot(next) {
                break;
            }
            node = next;
        }
        arcs
    }

    fn node(&self, node: usize) -> String {
        let n = self.points.len();
        let (x, y) = self.points[node];
        let name = escaped(&self.labels[node]);
        let is_depot = self.is_depot(node);
        let mut radius = (TOTAL_RADIUS / (n as f64).sqrt()).clamp(MIN_RADIUS, MAX_RADIUS);
        if is_depot {
            radius *= 2.0;
        }
        let mut svg = format!(
            "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{radius:.1}\"><title>{name}</title></circle>"
        );
        // The copies of a depot stand on one spot, and need one name.
        let is_copy = || is_depot && (0..node).any(|earlier| self.is_depot(earlier));
        if n <= MAX_LABELS && !is_copy() {
            svg += &format!(
                "<text x=\"{:.1}\" y=\"{:.1}\">{name}</text>",
                x + 6.0,
                y - 6.0
            );
        }
        svg + "\n"
    }

    /// The links under the nodes, and the caption below.
    pub fn svg(&self, links: &str, caption: &str) -> String {
        let nodes: String = (0..self.points.len()).map(|node| self.node(node)).collect();
        let caption = escaped(caption);
        let height = self.height + CAPTION_HEIGHT;
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {WIDTH} {height}\" \
             font-family=\"sans-serif\" role=\"img\">\n\
             <title>{caption}</title>\n\
             <rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n\
             {links}<g fill=\"#222\" font-size=\"12\">\n{nodes}</g>\n\
             <text x=\"{MARGIN}\" y=\"{}\" font-size=\"14\" fill=\"#222\">{caption}</text>\n\
             </svg>\n",
            height - 12.0,
        )
    }
}

/// The file's own coordinates, or else some that are made up.
fn positions(routed: &RoutedCircuit, routing: Option<&Routing>) -> Vec<(f64, f64)> {
    if let Some(routing) = routing
        && let Some(points) = &routing.points
    {
        return routing
            .places()
            .iter()
            .map(|&place| points[place])
            .collect();
    }
    match routed.problem.distances() {
        Some(costs) => layout::from_costs(costs),
        None => layout::ring(routed.variables.circuit.succ.len()),
    }
}

/// The file's names for the nodes, or else the model's numbers.
fn labels(routed: &RoutedCircuit, routing: Option<&Routing>) -> Vec<String> {
    let nodes = 0..routed.variables.circuit.succ.len();
    let Some(routing) = routing else {
        let number = |node| (routed.variables.circuit.first + node as i64).to_string();
        return nodes.map(number).collect();
    };
    let places = routing.places();
    nodes
        .map(|node| routing.labels[places[node]].clone())
        .collect()
}

/// `None` if the model has no circuit.
pub fn plot(account: &Account, routing: Option<&Routing>) -> Option<String> {
    let map = Map::new(account.circuits.first()?, routing);
    let Account { title, status, .. } = account;
    let caption = match account.incumbents.last() {
        Some(&(_, cost)) => format!("{title}: {}, {status}", account.show_cost(routing, cost)),
        None => format!("{title}: {status}"),
    };
    let tours = account.best.as_ref().map(|values| map.tours(values));
    Some(map.svg(&tours.unwrap_or_default(), &caption))
}
