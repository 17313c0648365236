//! The report: one page that shows what was recognised, what the root achieved, and where the time went.

use super::chart::chart;
use super::map::{COLOURS, Map, plot};
use super::{Account, escaped, show_cost};
use crate::formats::Routing;
use crate::search::{Part, RootView};

const STYLE: &str = "body{font:16px/1.5 system-ui,sans-serif;max-width:52rem;margin:2rem auto;padding:0 1rem;color:#222;background:#fff}\
h1{overflow-wrap:anywhere}h2{margin:2rem 0 .5rem}svg{width:100%;height:auto}figure{margin:0;border:1px solid #ddd}\
table{border-collapse:collapse;width:100%}th,td{padding:.2rem .6rem;text-align:right;border-bottom:1px solid #ddd}\
th:first-child,td:first-child{text-align:left}td{font-variant-numeric:tabular-nums}";

fn section(id: &str, heading: &str, text: &str, body: &str) -> String {
    format!("<section id=\"{id}\"><h2>{heading}</h2>\n<p>{text}</p>\n{body}</section>\n")
}

fn figure(svg: &str) -> String {
    format!("<figure>{svg}</figure>\n")
}

fn root_sections(map: &Map, root: &RootView) -> String {
    let relaxed = |is_whole: bool| {
        root.relaxed
            .iter()
            .filter(move |link| (link.2 > 0.999) == is_whole)
            .map(|link| (link.0, link.1))
    };
    let links = map.lines(relaxed(true), COLOURS[0], 1.5, "")
        + &map.lines(relaxed(false), COLOURS[1], 2.0, "stroke-dasharray=\"4 4\"");
    let caption = format!(
        "{} whole links, {} fractional",
        relaxed(true).count(),
        relaxed(false).count()
    );
    let text = "The cheapest solution of the relaxation, before any branching. Dashed links are used only in part.";
    let relaxation = if root.relaxed.is_empty() {
        String::new()
    } else {
        section(
            "relaxation",
            "The root relaxation",
            text,
            &figure(&map.svg(&links, &caption)),
        )
    };
    let edges = |is_forced: bool| {
        root.edges
            .iter()
            .filter(move |edge| edge.2 == is_forced)
            .map(|edge| (edge.0, edge.1))
    };
    let links =
        map.lines(edges(false), "#999", 0.8, "") + &map.lines(edges(true), COLOURS[2], 3.0, "");
    let picture = if root.edges.is_empty() {
        String::new()
    } else {
        figure(&map.svg(
            &links,
            &format!(
                "{} edges open, {} forced",
                edges(false).count(),
                edges(true).count()
            ),
        ))
    };
    let removed = root.arcs_before.saturating_sub(root.arcs_after);
    let text = format!(
        "Filtering removed {removed} of {} arcs: no better solution can use them. Grey edges are still open, and green ones are forced.",
        root.arcs_before
    );
    relaxation + &section("filtering", "What filtering left", &text, &picture)
}

fn effort(account: &Account) -> String {
    let row = |part: &Part| {
        format!(
            "<tr><td>{}<td>{:.1}<td>{}<td>{}<td>{}\n",
            part.name,
            1e3 * part.time.as_secs_f64(),
            part.runs,
            part.prunings,
            part.failures
        )
    };
    let table = format!(
        "<table><tr><th>part<th>ms<th>runs<th>results<th>failures\n{}</table>\n",
        account.parts().iter().map(row).collect::<String>()
    );
    let text = "On the first thread. A propagator's results are changes to domains. A heuristic's are solutions, and its failures are proposals that the model refused.";
    section("effort", "What each part cost and pruned", text, &table)
}

pub fn report(account: &Account, routing: Option<&Routing>) -> String {
    let title = escaped(&account.title);
    let objective = account
        .incumbents
        .last()
        .map(|&(_, cost)| format!("Objective {}, ", show_cost(routing, cost)))
        .unwrap_or_default();
    let nodes: u64 = account.workers.iter().map(|worker| worker.nodes).sum();
    let mut body = format!(
        "<h1>{title}</h1>\n<p id=\"summary\">{objective}{}: {:.2} s, {nodes} search nodes.</p>\n",
        escaped(&account.status),
        account.elapsed.as_secs_f64()
    );
    let recognised: String = account
        .routes
        .iter()
        .map(|route| format!("<li>{}</li>", escaped(&route.describe())))
        .collect();
    let text = if recognised.is_empty() {
        "The model has no circuit."
    } else {
        "The solver attaches its routing methods to what it finds in the model."
    };
    body += &section(
        "recognised",
        "What was recognised",
        text,
        &format!("<ul>{recognised}</ul>"),
    );
    body.extend(plot(account, routing).map(|svg| {
        section(
            "solution",
            "The solution",
            "Point at a node to see its name.",
            &figure(&svg),
        )
    }));
    body.extend(chart(account, routing).map(|svg| {
        section(
            "progress",
            "Bound and best solution",
            "The optimum lies between the two lines. Where they meet, it is proved.",
            &svg,
        )
    }));
    body.extend(
        account
            .routes
            .first()
            .zip(account.root.as_ref())
            .map(|(route, root)| root_sections(&Map::new(route, routing), root)),
    );
    body += &effort(account);
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\"><meta name=\"viewport\" content=\"width=device-width\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
         <title>{title} - wcircuit</title><style>{STYLE}</style></head>\n<body>\n{body}</body></html>\n"
    )
}
