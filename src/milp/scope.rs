//! What the published model can't express, and what is too large to build.

use wdp_model::{Diagram, ZoneEffect};

use super::network::Setting;

/// CBC needs gigabytes at this size, and does not finish the first relaxation in any useful time.
const MOST_VARIABLES: f64 = 2e6;

/// The cause, if the diagram asks for something that the model has no words for.
pub fn check_rules(diagram: &Diagram) -> Result<(), String> {
    let profile = diagram.rules.profile.values();
    if profile.has_general_pipe {
        let cause = "--method milp serves the paper profile only, and the published model has none of the";
        return Err(format!("{cause} {} profile's sizes, slopes, holes or supports; use --method auto", profile.name));
    }
    if profile.has_fittings {
        return Err("--method milp serves the paper profile only; add --profile paper, or use --method auto".to_owned());
    }
    let mut extras = Vec::new();
    if diagram.rules.bend_cost != 0.0 {
        extras.push("bend-cost".to_owned());
    }
    let priced = diagram.zones.iter().find(|zone| {
        matches!(zone.effect, ZoneEffect::Cost(factor) if factor != 1.0)
            && diagram.branches().any(|(main, _)| zone.applies_to(main.service.as_deref()))
    });
    extras.extend(priced.map(|zone| format!("cost zones (such as {})", zone.id)));
    let nodes = || diagram.branches().flat_map(|(_, branch)| &branch.nodes);
    extras.extend(
        nodes().find_map(|node| node.waypoints.first()).map(|first| format!("waypoints (such as {})", first.id)),
    );
    let reached = nodes().find(|node| node.access().is_some());
    extras.extend(reached.map(|valve| format!("access boxes (such as that of {})", valve.id)));
    if extras.is_empty() {
        return Ok(());
    }
    Err(format!("the published model behind --method milp can't express {}; use --method auto", extras.join(" or ")))
}

/// Counts six arcs for each vertex, before anything is built.
pub fn check_size(settings: &[Setting<'_>]) -> Result<(), String> {
    let (mut total, mut largest) = (0.0, (0.0, ""));
    for setting in settings {
        for parent in setting.parents() {
            let node = &setting.branch.nodes[parent];
            let vertices: f64 = setting.lines(parent).iter().map(|lines| lines.len() as f64).product();
            let variables = 6.0 * vertices * (1 + node.children.len()) as f64;
            total += variables;
            if variables > largest.0 {
                largest = (variables, &node.id);
            }
        }
    }
    if total <= MOST_VARIABLES {
        return Ok(());
    }
    let (most, node) = largest;
    Err(format!(
        "the model for --method milp would have up to {total} variables, {most} of them in the run of {node}, \
         and the limit is {MOST_VARIABLES}; use --method auto"
    ))
}
