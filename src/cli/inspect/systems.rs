//! What `wdp inspect` shows of a diagram's components, ties and floors.

use serde_json::{Value, json};
use wdp_model::{Branch, Component, Diagram, Floor, Near, Node, NodeRole, Tie, TieHost};

use super::text::{listing, row, span};

/// A `near`, with its node's id.
type Limit<'a> = (&'a str, f64);

fn limit(branch: &Branch, near: Near) -> Limit<'_> {
    (&branch.nodes[near.node].id, near.within)
}

fn components(diagram: &Diagram) -> Vec<(&Branch, &Node, &Component)> {
    let nodes = diagram.branches().flat_map(|(_, branch)| branch.nodes.iter().map(move |node| (branch, node)));
    nodes.filter_map(|(branch, node)| Some((branch, node, node.component()?))).collect()
}

fn ties(diagram: &Diagram) -> Vec<(&Branch, &Node, &Tie, Option<Limit<'_>>)> {
    let branches: Vec<&Branch> = diagram.branches().map(|(_, branch)| branch).collect();
    let described = diagram.ties().map(|(own, node, tie)| {
        let near = match tie.host {
            TieHost::Run { branch, .. } => tie.near.map(|near| limit(branches[branch], near)),
            TieHost::Main(_) => None,
        };
        (branches[own], &branches[own].nodes[node], tie, near)
    });
    described.collect()
}

pub fn components_json(diagram: &Diagram) -> Value {
    let described = components(diagram).into_iter().map(|(branch, node, component)| {
        let (near, within) = component.near.map(|near| limit(branch, near)).unzip();
        json!({
            "id": node.id,
            "branch": branch.id,
            "kind": component.kind.name(),
            "type": component.type_name,
            "length": component.length,
            "near": near,
            "within": within,
            "flows_to_source": component.is_reversed,
        })
    });
    described.collect()
}

pub fn ties_json(diagram: &Diagram) -> Value {
    let described = ties(diagram).into_iter().map(|(branch, node, tie, near)| {
        let ((near, within), kind) = (near.unzip(), node.role().name());
        json!({ "id": node.id, "branch": branch.id, "kind": kind, "on": tie.on, "near": near, "within": within })
    });
    described.collect()
}

pub fn floors_json(diagram: &Diagram) -> Value {
    let described = diagram.floors.iter().map(|Floor { id, bounds, reach, lowest, highest }| {
        json!({ "id": id, "min": bounds.min, "max": bounds.max, "reach": reach, "lowest": lowest, "highest": highest })
    });
    described.collect()
}

fn limit_text((id, within): Limit) -> String {
    if within > 0.0 { format!("within {within} mm of {id}") } else { format!("bolted to {id}") }
}

fn component_row((branch, node, component): (&Branch, &Node, &Component)) -> (String, String) {
    let mut runs = component.straight_runs;
    if component.is_reversed {
        runs.reverse();
    }
    let runs = runs.into_iter().zip(["before", "after"]).filter(|(length, _)| *length > 0.0);
    let mut details = vec![format!("{} in {}", component.type_name, branch.id)];
    details.extend(component.length.map(|length| format!("{length} mm long")));
    details.extend(component.near.map(|near| limit_text(limit(branch, near))));
    details.extend(runs.map(|(length, side)| format!("{length} mm straight {side}")));
    details.extend(component.attitude.map(|attitude| attitude.name().to_owned()));
    details.extend(component.is_reversed.then(|| "flows towards the source".to_owned()));
    (node.id.clone(), details.join(", "))
}

fn tie_row((branch, node, tie, near): (&Branch, &Node, &Tie, Option<Limit>)) -> (String, String) {
    let verb = if node.role() == NodeRole::Source { "starts".to_owned() } else { format!("ends {}", branch.id) };
    let near = near.map(|near| format!(", {}", limit_text(near))).unwrap_or_default();
    (node.id.clone(), format!("{verb} on {}{near}", tie.on))
}

fn floor_row(Floor { id, bounds, reach, lowest, highest }: &Floor) -> (String, String) {
    (id.clone(), format!("{}: reach {reach} mm, from {lowest} to {highest} mm up", span(Some(*bounds))))
}

pub fn lines(diagram: &Diagram, most: usize) -> Vec<String> {
    let sections: [(&str, Vec<(String, String)>); 3] = [
        ("in line", components(diagram).into_iter().map(component_row).collect()),
        ("ties", ties(diagram).into_iter().map(tie_row).collect()),
        ("floors", diagram.floors.iter().map(floor_row).collect()),
    ];
    let mut lines = Vec::new();
    for (label, rows) in sections.into_iter().filter(|(_, rows)| !rows.is_empty()) {
        lines.push(row(label, rows.len().to_string()));
        lines.extend(listing(rows.into_iter(), most));
    }
    lines
}
