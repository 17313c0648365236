//! The report: one page that shows what was recognised, what the root achieved, and where the time
//! went.

use super::chart::chart;
use super::map::{Map, Pen, plot};
use super::{Account, COLOURS, escaped};
use crate::files::Routing;
use crate::search::{Part, RootView};

const STYLE: &str = "\
    body{font:16px/1.5 system-ui,sans-serif;max-width:52rem;margin:2rem auto;padding:0 1rem;\
    color:#222;background:#fff}\
    h1{overflow-wrap:anywhere}\
    h2{margin:2rem 0 .5rem}\
    svg{width:100%;height:auto}\
    figure{margin:0;border:1px solid #ddd}\
    table{border-collapse:collapse;width:100%}\
    th,td{padding:.2rem .6rem;text-align:right;border-bottom:1px solid #ddd}\
    th:first-child,td:first-child{text-align:left}\
    td{font-variant-numeric:tabular-nums}";

/// A relaxation that uses more of a link than this uses all of it, but for rounding.
const WHOLE_SHARE: f64 = 0.999;

const WHOLE_LINK: Pen = Pen {
    colour: COLOURS[0],
    width: 1.5,
    extra: "",
};
const FRACTIONAL_LINK: Pen = Pen {
    colour: COLOURS[1],
    width: 2.0,
    extra: "stroke-dasharray=\"4 4\"",
};
const OPEN_EDGE: Pen = Pen {
    colour: "#999",
    width: 0.8,
    extra: "",
};
const FORCED_EDGE: Pen = Pen {
    colour: COLOURS[2],
    width: 3.0,
    extra: "",
};

pub fn report(account: &Account, routing: Option<&Routing>) -> String {
    let title = escaped(&account.title);
    let mut body = format!("<h1>{title}</h1>\n");
    body += &summary(account, routing);
    body += &recognised(account);
    if let Some(svg) = plot(account, routing) {
        let text = "Point at a node to see its name.";
        body += &section("solution", "The solution", text, &figure(&svg));
    }
    if let Some(svg) = chart(account, routing) {
        let text = "The optimum lies between the two lines. Where they meet, it is proved.";
        body += &section("progress", "Bound and best solution", text, &svg);
    }
    if let (Some(routed), Some(root)) = (account.circuits.first(), &account.root) {
        let map = Map::new(routed, routing);
        if !root.relaxed.is_empty() {
            body += &relaxation(&map, root);
        }
        body += &filtering(&map, root);
    }
    body += &effort(account);
    format!(
        "<!DOCTYPE html>\n\
         <html lang=\"en\"><head><meta charset=\"utf-8\">\
         <meta name=\"viewport\" content=\"width=device-width\">\n\
         <meta http-equiv=\"Content-Security-Policy\" \
         content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
         <title>{title} - wcircuit</title><style>{STYLE}</style></head>\n\
         <body>\n{body}</body></html>\n"
    )
}

fn section(id: &str, heading: &str, text: &str, body: &str) -> String {
    format!("<section id=\"{id}\"><h2>{heading}</h2>\n<p>{text}</p>\n{body}</section>\n")
}

fn figure(svg: &str) -> String {
    format!("<figure>{svg}</figure>\n")
}

fn summary(account: &Account, routing: Option<&Routing>) -> String {
    let objective = match account.incumbents.last() {
        Some(&(_, cost)) => format!("Objective {}, ", account.show_cost(routing, cost)),
        None => String::new(),
    };
    let status = escaped(&account.status);
    let seconds = account.elapsed.as_secs_f64();
    let nodes: u64 = account.workers.iter().map(|worker| worker.nodes).sum();
    format!("<p id=\"summary\">{objective}{status}: {seconds:.2} s, {nodes} search nodes.</p>\n")
}

fn recognised(account: &Account) -> String {
    let mut entries = String::new();
    for routed in &account.circuits {
        entries += &format!("<li>{}</li>", escaped(&routed.describe()));
    }
    for methods in &account.methods {
        entries += &format!("<li>{}</li>", escaped(methods));
    }
    let text = if entries.is_empty() {
        "The model has no circuit."
    } else {
        "The solver attaches its routing methods to what it finds in the model."
    };
    let list = format!("<ul>{entries}</ul>");
    section("recognised", "What was recognised", text, &list)
}

fn relaxation(map: &Map, root: &RootView) -> String {
    let mut whole = Vec::new();
    let mut fractional = Vec::new();
    for &(tail, head, share) in &root.relaxed {
        if share > WHOLE_SHARE {
            whole.push((tail, head));
        } else {
            fractional.push((tail, head));
        }
    }
    let links = map.lines(&whole, &WHOLE_LINK) + &map.lines(&fractional, &FRACTIONAL_LINK);
    let caption = format!(
        "{} whole links, {} fractional",
        whole.len(),
        fractional.len()
    );
    let picture = figure(&map.svg(&links, &caption));
    let text = "The cheapest solution of the relaxation, before any branching. \
        Dashed links are used only in part.";
    section("relaxation", "The root relaxation", text, &picture)
}

fn filtering(map: &Map, root: &RootView) -> String {
    let mut open = Vec::new();
    let mut forced = Vec::new();
    for &(tail, head, is_forced) in &root.edges {
        if is_forced {
            forced.push((tail, head));
        } else {
            open.push((tail, head));
        }
    }
    let picture = if root.edges.is_empty() {
        String::new()
    } else {
        let links = map.lines(&open, &OPEN_EDGE) + &map.lines(&forced, &FORCED_EDGE);
        let caption = format!("{} edges open, {} forced", open.len(), forced.len());
        figure(&map.svg(&links, &caption))
    };
    let removed = root.arcs_before.saturating_sub(root.arcs_after);
    let text = format!(
        "Filtering removed {removed} of {} arcs: no better solution can use them. \
         Grey edges are still open, and green ones are forced.",
        root.arcs_before
    );
    section("filtering", "What filtering left", &text, &picture)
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
    let rows: String = account.parts().iter().map(row).collect();
    let table =
        format!("<table><tr><th>part<th>ms<th>runs<th>results<th>failures\n{rows}</table>\n");
    let text = "On the first thread. A propagator's results are changes to domains. \
        A heuristic's are solutions, and its failures are proposals that the model refused.";
    section("effort", "What each part cost and pruned", text, &table)
}
