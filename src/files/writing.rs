//! Routing problems and their tours as text: for the terminal, as a TSPLIB tour, and as MiniZinc
//! data.

use super::{Routing, Rules};
use crate::routing::order_from;

fn joined<T: ToString>(items: impl IntoIterator<Item = T>, separator: &str) -> String {
    items
        .into_iter()
        .map(|item| item.to_string())
        .collect::<Vec<_>>()
        .join(separator)
}

/// Names come from the user's files, and must not steer a terminal or break a line.
fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

impl Routing {
    /// A cost in the units of the file.
    pub fn show_cost(&self, cost: i64) -> String {
        let (unit, width) = (10u64.pow(self.decimals), self.decimals as usize);
        let fraction = if unit == 1 {
            String::new()
        } else {
            format!(".{:0width$}", cost.unsigned_abs() % unit)
        };
        format!(
            "{}{}{fraction}",
            if cost < 0 { "-" } else { "" },
            cost.unsigned_abs() / unit
        )
    }

    /// The nodes of the tour, or of each vehicle that is used, from the depot on. `values` solve
    /// `to_model`.
    fn routes(&self, values: &[i64]) -> Vec<Vec<usize>> {
        let places = self.places();
        let successors: Vec<usize> = values[..places.len()]
            .iter()
            .map(|&head| head as usize)
            .collect();
        let stops = order_from(
            &successors,
            places.iter().position(|&place| place == 0).unwrap_or(0),
        );
        let nodes: Vec<usize> = stops
            .into_iter()
            .map(|stop| places[stop as usize])
            .collect();
        nodes
            .split(|&node| node == 0)
            .filter(|customers| !customers.is_empty())
            .map(|customers| [&[0], customers].concat())
            .collect()
    }

    /// One line for each route, and one for the cost.
    pub fn show_solution(&self, values: &[i64], cost: Option<i64>) -> String {
        let separator = if self.labels.iter().all(|label| label.parse::<u64>().is_ok()) {
            " "
        } else {
            " -> "
        };
        let line = |(number, route): (usize, Vec<usize>)| {
            let heading = match self.rules {
                Rules::Fleet { .. } => format!("route {}", number + 1),
                Rules::Order(_) => "path".into(),
                _ => "tour".into(),
            };
            format!(
                "{heading}: {}\n",
                joined(
                    route.into_iter().map(|node| printable(&self.labels[node])),
                    separator
                )
            )
        };
        self.routes(values)
            .into_iter()
            .enumerate()
            .map(line)
            .chain(cost.map(|cost| format!("cost: {}\n", self.show_cost(cost))))
            .collect()
    }

    /// Each route is closed by -1. Places with names are numbered as they stand in the file.
    pub fn to_tour_file(&self, values: &[i64], comment: &str) -> String {
        let is_numbered = matches!(self.rules, Rules::Fleet { .. });
        let number = |node: usize| {
            if is_numbered {
                self.labels[node].clone()
            } else {
                (node + 1).to_string()
            }
        };
        let routes: String = self
            .routes(values)
            .into_iter()
            .map(|route| joined(route.into_iter().map(number), "\n") + "\n-1\n")
            .collect();
        format!(
            "NAME : {}.tour\nCOMMENT : {comment}\nTYPE : TOUR\nDIMENSION : {}\nTOUR_SECTION\n{routes}{}EOF\n",
            printable(&self.name),
            self.len(),
            if is_numbered { "-1\n" } else { "" }
        )
    }

    /// Data for the example model that its first line names.
    pub fn to_dzn(&self) -> Result<String, &'static str> {
        if !self.fixed.is_empty() || (self.neighbours.is_some() && self.distances.is_some()) {
            return Err(
                "the example models cannot express fixed or missing edges; solve the file directly",
            );
        }
        let list = |name: &str, values: Vec<i64>| format!("{name} = [{}];\n", joined(values, ", "));
        let (model, extras) = match (&self.rules, &self.neighbours) {
            (_, Some(all)) => {
                let sets = all.iter().map(|heads| {
                    format!("{{{}}}", joined(heads.iter().map(|head| head + 1), ", "))
                });
                (
                    "hamiltonian",
                    format!("neighbours = [{}];\n", joined(sets, ", ")),
                )
            }
            (Rules::Tour, _) => ("tsp", String::new()),
            (Rules::Order(pairs), _) => {
                let (before, after) = pairs
                    .iter()
                    .map(|&(a, b)| (a as i64 + 1, b as i64 + 1))
                    .unzip();
                (
                    "sop",
                    format!(
                        "pairs = {};\n{}{}",
                        pairs.len(),
                        list("before", before),
                        list("after", after)
                    ),
                )
            }
            (Rules::Windows(windows), _) => {
                let (early, late) = windows.iter().copied().unzip();
                ("tsptw", list("early", early) + &list("late", late))
            }
            (
                Rules::Fleet {
                    demand,
                    capacity,
                    vehicles,
                },
                _,
            ) => (
                "cvrp",
                format!(
                    "vehicles = {vehicles};\ncapacity = {capacity};\n{}",
                    list("demand", demand.clone())
                ),
            ),
        };
        let scale = if self.decimals > 0 {
            format!(
                " Distances and times are multiplied by {}.",
                10u64.pow(self.decimals)
            )
        } else {
            String::new()
        };
        let matrix: String = self
            .distances
            .iter()
            .map(|distances| {
                format!(
                    "dist = [|{}|];\n",
                    joined(
                        (0..self.len()).map(|row| joined(distances.leaving(row), ", ")),
                        "\n  |"
                    )
                )
            })
            .collect();
        Ok(format!(
            "% {}, for {model}.mzn.{scale}\nn = {};\n{matrix}{extras}",
            printable(&self.name),
            self.len()
        ))
    }
}
