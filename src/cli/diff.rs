//! `wdp diff`: what changed between two pipe specs.

use std::path::PathBuf;

use clap::Args;
use serde_json::{Map, Value, json};
use wdp_converters::diff::{BranchChange, Difference, NodeChange, Tally, difference};
use wdp_converters::import::read_pipe_spec;
use wdp_model::{Layout, PlacedNode, Point, Route, Version};

use super::exit::Exit;
use super::terminal::{self, counted};
use crate::Error;

const EXAMPLES: &str = "\
Examples:
  wdp diff approved.pipespec.xml out/layout.pipespec.xml
  wdp diff approved.pipespec.xml out/layout.pipespec.xml --json

The exit code is 0 whether or not the layouts differ. In a script, read `identical` from the JSON.";

/// List the branches that moved between two layouts, and the change in length and parts
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// The earlier pipe spec
    old: PathBuf,
    /// The later pipe spec
    new: PathBuf,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

pub(super) fn run(arguments: Arguments) -> Result<Exit, Error> {
    let old = read_pipe_spec(&arguments.old).map_err(Error::input)?;
    let new = read_pipe_spec(&arguments.new).map_err(Error::input)?;
    let difference = difference(&old, &new);
    if arguments.json {
        terminal::print_json(&as_json(&difference, [&old, &new]))?;
    } else {
        terminal::print(&as_lines(&difference, [&old, &new]).join("\n"))?;
    }
    Ok(Exit::Success)
}

/// As fine as a pipe spec, so that no move shows as none.
fn rounded(length: f64) -> f64 {
    (length * 1e4).round() / 1e4 + 0.0
}

fn spot(at: Point) -> String {
    let [x, y, z] = at.map(rounded);
    format!("({x}, {y}, {z})")
}

fn main_of(route: &Route) -> &str {
    if route.pipeline.is_empty() { "none" } else { &route.pipeline }
}

fn as_lines(difference: &Difference, [old, new]: [&Layout; 2]) -> Vec<String> {
    let mut lines = Vec::new();
    for change in &difference.changes {
        lines.push(format!("{} {}", change.kind(), change.id));
        let mut details = tally_lines(&change.tallies, difference);
        if let [Some(old), Some(new)] = change.routes {
            details
                .extend(change.is_resized().then(|| format!("{:<10} {} -> {} mm", "radius", old.radius, new.radius)));
            details.extend(
                change.has_another_main().then(|| format!("{:<10} {} -> {}", "main", main_of(old), main_of(new))),
            );
        }
        details.extend(change.nodes.iter().map(node_line));
        details.extend(change.runs.iter().map(|node| format!("{:<10} from {node} takes another way", "run")));
        details.extend(change.resized_runs.iter().map(|node| format!("{:<10} from {node} has other sizes", "run")));
        for (supports, verb) in change.supports.iter().zip(["removed from", "added at"]) {
            let line = |at, anchor| format!("{:<10} {verb} {}, anchor {}", "support", spot(at), spot(anchor));
            details.extend(supports.iter().map(|support| line(support.at, support.anchor)));
        }
        lines.extend(details.iter().map(|line| format!("  {line}")));
        lines.push(String::new());
    }

    let count = |kind: &str| difference.changes.iter().filter(|change| change.kind() == kind).count();
    let kinds = ["moved", "changed", "added", "removed"].into_iter().filter(|kind| count(kind) > 0);
    let mut verdict: Vec<String> = kinds.map(|kind| format!("{} {kind}", counted(count(kind), "branch"))).collect();
    if verdict.is_empty() {
        verdict.push("no differences".to_owned());
    }
    lines.push(format!("{}, {} unchanged", verdict.join(", "), counted(difference.unchanged.len(), "branch")));
    if old.status != new.status {
        lines.push(format!("  {:<10} {} -> {}", "status", old.status.name(), new.status.name()));
    }
    if let Some([old, new]) = costs(difference, [old, new]).filter(|[old, new]| old != new) {
        lines.push(format!("  {:<10} {old} -> {new} ({:+})", "cost", rounded(new - old)));
    }
    lines.extend(tally_lines(&difference.totals, difference).iter().map(|line| format!("  {line}")));
    lines
}

/// Version 3 is judged by its cost, which is its length where it states none.
fn costs(difference: &Difference, layouts: [&Layout; 2]) -> Option<[f64; 2]> {
    (difference.version >= Version::Three).then(|| layouts.map(|layout| rounded(layout.cost.unwrap_or(layout.length))))
}

/// The length, and each count that differs.
fn tally_lines([old, new]: &[Tally; 2], difference: &Difference) -> Vec<String> {
    let (before, after) = (rounded(old.length), rounded(new.length));
    let length = if before == after {
        format!("{after} mm, the same")
    } else {
        format!("{before} -> {after} mm ({:+})", rounded(after - before))
    };
    let counts =
        difference.counted().iter().zip(old.counts.into_iter().zip(new.counts)).filter(|(_, (old, new))| old != new);
    let counts = counts.map(|(name, (old, new))| format!("{name:<10} {old} -> {new} ({:+})", new as i64 - old as i64));
    std::iter::once(format!("{:<10} {length}", "length")).chain(counts).collect()
}

fn node_line(&NodeChange { id, places }: &NodeChange) -> String {
    let place = |node: &PlacedNode| {
        let spindle = node.spindle.map(|spindle| format!(" spindle {spindle}")).unwrap_or_default();
        let body = node.body.map(|body| format!(" body {} x {}", body.diameter, body.length)).unwrap_or_default();
        let own = node.type_name.as_ref().map(|name| format!(" type {name}")).unwrap_or_default();
        let flow = node.flow.map(|flow| format!(" flow {}", spot(flow))).unwrap_or_default();
        format!("{}{own}{spindle}{body}{flow}", spot(node.at))
    };
    match places {
        [Some(old), Some(new)] if old.role != new.role => {
            format!("{:<10} {id} at {} was a {} at {}", new.role.name(), place(new), old.role.name(), place(old))
        }
        [Some(old), Some(new)] => format!("{:<10} {id} {} -> {}", new.role.name(), place(old), place(new)),
        [Some(old), None] => format!("{:<10} {id} removed from {}", old.role.name(), place(old)),
        [None, Some(new)] => format!("{:<10} {id} added at {}", new.role.name(), place(new)),
        [None, None] => id.to_owned(),
    }
}

fn as_json(difference: &Difference, [old, new]: [&Layout; 2]) -> Value {
    let mut value = json!({
        "identical": difference.changes.is_empty(),
        "status": { "old": old.status.name(), "new": new.status.name() },
        "totals": tally_json(&difference.totals, difference),
        "changes": difference.changes.iter().map(|change| change_json(change, difference)).collect::<Vec<_>>(),
        "unchanged": difference.unchanged,
    });
    if let Some([old, new]) = costs(difference, [old, new]) {
        value["totals"]["cost"] = json!({ "old": old, "new": new, "change": rounded(new - old) });
    }
    value
}

fn change_json(change: &BranchChange, difference: &Difference) -> Value {
    let [old, new] = change.routes;
    let nodes = change.nodes.iter().map(|node| {
        let [old, new] = node.places.map(|place| place.map(node_json));
        json!({ "id": node.id, "old": old, "new": new })
    });
    let mut value = json!({
        "branch": change.id,
        "change": change.kind(),
        "pipeline": { "old": old.map(|route| &route.pipeline), "new": new.map(|route| &route.pipeline) },
        "radius": { "old": old.map(|route| route.radius), "new": new.map(|route| route.radius) },
        "totals": tally_json(&change.tallies, difference),
        "nodes": nodes.collect::<Vec<_>>(),
        "runs": change.runs,
    });
    if difference.version >= Version::Two {
        let [removed, added] = change.supports.each_ref().map(|supports| {
            let each = supports.iter().map(|it| json!({ "at": it.at, "anchor": it.anchor, "rack": it.rack }));
            each.collect::<Vec<_>>()
        });
        value["resized_runs"] = json!(change.resized_runs);
        value["supports"] = json!({ "removed": removed, "added": added });
    }
    value
}

fn node_json(node: &PlacedNode) -> Value {
    let mut value = json!({ "kind": node.role.name(), "at": node.at, "spindle": node.spindle.map(|way| way.name()) });
    if let Some(body) = node.body {
        value["body"] = json!({ "diameter": body.diameter, "length": body.length });
    }
    if let Some(name) = &node.type_name {
        value["type"] = json!(name);
    }
    if let Some(flow) = node.flow {
        value["flow"] = json!(flow);
    }
    value
}

fn tally_json([old, new]: &[Tally; 2], difference: &Difference) -> Map<String, Value> {
    let (before, after) = (rounded(old.length), rounded(new.length));
    let length = ("length".to_owned(), json!({ "old": before, "new": after, "change": rounded(after - before) }));
    let counts = difference.counted().iter().zip(old.counts.into_iter().zip(new.counts)).map(|(name, (old, new))| {
        ((*name).to_owned(), json!({ "old": old, "new": new, "change": new as i64 - old as i64 }))
    });
    std::iter::once(length).chain(counts).collect()
}
