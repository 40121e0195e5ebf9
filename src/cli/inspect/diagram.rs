//! What `wdp inspect` shows of a diagram.

use std::path::Path;

use serde_json::{Value, json};
use wdp_converters::import::DiagramFile;
use wdp_model::{
    Branch, ComponentKind, Diagram, Node, NodeRole, OrderBy, Outlets, PartGlobs, PipeSize, Pipeline, Rules, Services,
    Supports,
};

use super::systems;
use super::text::{listing, rounded, row, span};
use crate::cli::terminal::counted;

/// Valves, other components, junctions and terminals.
fn node_counts(diagram: &Diagram) -> [usize; 4] {
    let roles = [NodeRole::VALVE, NodeRole::Component(ComponentKind::Other), NodeRole::Junction, NodeRole::Terminal];
    let nodes = || diagram.branches().flat_map(|(_, branch)| &branch.nodes);
    roles.map(|role| nodes().filter(|node| node.role() == role).count())
}

/// The sizes that the diagram gives a branch, its rows and its ends, the largest first.
fn sizes(branch: &Branch) -> Vec<&PipeSize> {
    let ends = branch.nodes.iter().filter_map(Node::end_size);
    let mut sizes: Vec<_> = ends.chain(branch.size_rows.iter().map(|row| &row.size)).chain([&branch.size]).collect();
    sizes.order_by(|a, b| b.radius.total_cmp(&a.radius));
    sizes.dedup_by(|a, b| a.is_same_size(b));
    sizes
}

fn dn(size: &PipeSize) -> Option<u32> {
    size.catalogue.map(|size| size.dn)
}

fn globs(globs: &PartGlobs) -> Vec<&str> {
    globs.texts().collect()
}

pub fn json(path: &Path, DiagramFile { diagram, unit, .. }: &DiagramFile) -> Value {
    let rules = &diagram.rules;
    let main = |main: &Pipeline| {
        let branches: Vec<&String> = main.branches.iter().map(|branch| &branch.id).collect();
        let dn = dn(&main.size);
        json!({ "id": main.id, "service": main.service, "radius": main.size.radius, "dn": dn, "branches": branches })
    };
    let size = |size: &PipeSize| json!({ "radius": size.radius, "dn": dn(size) });
    let line = |(line, branch): (&Pipeline, &Branch)| {
        json!({
            "id": line.id,
            "service": line.service,
            "radius": branch.size.radius,
            "dn": dn(&branch.size),
            "sizes": sizes(branch).into_iter().map(size).collect::<Value>(),
            "terminals": branch.terminal_count(),
            "fall": branch.fall(rules),
            "no_pockets": branch.no_pockets.iter().map(|kind| kind.name()).collect::<Value>(),
        })
    };
    let through = rules.through.iter().map(|rule| {
        let (parts, services) = (globs(&rule.parts), &rule.services.0);
        json!({ "parts": parts, "services": services, "thickness": rule.thickness, "cost": rule.cost, "edge": rule.edge })
    });
    let within = rules.within.iter();
    let within =
        within.map(|rule| json!({ "parts": globs(&rule.parts), "services": rule.services.0, "cost": rule.cost }));
    let supports = rules.supports.as_ref().map(|rule| {
        let Supports { reach, span, cost, thickness, .. } = rule;
        json!({ "parts": globs(&rule.parts), "reach": reach, "span": span, "cost": cost, "thickness": thickness })
    });
    let [valves, components, junctions, terminals] = node_counts(diagram);
    let bounds = diagram.space.or(diagram.content_bounds());
    json!({
        "file": path.display().to_string(),
        "name": diagram.name,
        "version": diagram.version as u8,
        "units": unit.name(),
        "bbox_min": bounds.map(|bounds| bounds.min),
        "bbox_max": bounds.map(|bounds| bounds.max),
        "profile": rules.profile.name(),
        "clearance": rules.clearance,
        "obstacle_clearance": rules.obstacle_clearance,
        "min_cut": rules.min_cut(),
        "pricing": pricing(rules),
        "bend_cost": rules.bend_cost,
        "pocket_cost": rules.pocket_cost,
        "outlets": outlets(rules),
        "through": through.collect::<Value>(),
        "within": within.collect::<Value>(),
        "supports": supports,
        "branches": diagram.branches().count(),
        "valves": valves,
        "components": components,
        "junctions": junctions,
        "terminals": terminals,
        "obstacles": diagram.obstacles.len(),
        "zones": diagram.zones.len(),
        "floors": systems::floors_json(diagram),
        "in_line": systems::components_json(diagram),
        "ties": systems::ties_json(diagram),
        "pipelines": diagram.pipelines.iter().filter(|main| !main.is_line()).map(main).collect::<Value>(),
        "lines": diagram.branches().filter(|(line, _)| line.is_line()).map(line).collect::<Value>(),
    })
}

fn size_name(size: &PipeSize) -> String {
    dn(size).map_or(format!("radius {}", size.radius), |dn| format!("DN{dn}"))
}

fn pricing(rules: &Rules) -> &'static str {
    if rules.prices_by_size() { "size" } else { "length" }
}

fn outlets(rules: &Rules) -> &'static str {
    if rules.outlets == Outlets::Catalogue { "catalogue" } else { "equal" }
}

/// The rows for what only the `yard` profile's rules have.
fn yard_rules(rules: &Rules) -> Vec<String> {
    let subject = |parts: &PartGlobs, Services(services): &Services| {
        let only = if services.is_empty() { String::new() } else { format!(", for {}", services.join(" and ")) };
        format!("\"{}\"{only}", globs(parts).join(", "))
    };
    let cuts = rules.profile.values().has_general_pipe.then(|| row("cuts", format!("at least {} mm", rules.min_cut())));
    let through = rules.through.iter().map(|rule| {
        let (parts, thickness, cost) = (subject(&rule.parts, &rule.services), rule.thickness, rule.cost);
        let edge = if rule.edge > 0.0 { format!(", {} mm from an edge", rule.edge) } else { String::new() };
        row("through", format!("{parts}: up to {thickness} mm thick, at {cost} mm a hole{edge}"))
    });
    let within = rules.within.iter().map(|rule| {
        row("within", format!("{}: at {} times the length", subject(&rule.parts, &rule.services), rule.cost))
    });
    let supports = rules.supports.iter().map(|rule| {
        let span = rule.span.map_or("the class's span".to_owned(), |span| format!("span {span} mm"));
        row("supports", format!("{}: reach {} mm, {span}", subject(&rule.parts, &Services::default()), rule.reach))
    });
    cuts.into_iter().chain(through).chain(within).chain(supports).collect()
}

/// A main's own sizes and how many branches it has, or a line's sizes and terminals.
fn details(pipeline: &Pipeline, rules: &Rules) -> (String, String) {
    let (sizes, count, fall) = match &pipeline.branches[..] {
        [line] if pipeline.is_line() => {
            let terminals = line.terminal_count();
            (sizes(line), counted(terminals, "terminal"), line.fall(rules).filter(|&fall| fall > 0.0))
        }
        branches => {
            (pipeline.stretches().map(|stretch| stretch.size).collect(), counted(branches.len(), "branch"), None)
        }
    };
    let mut sizes: Vec<String> = sizes.into_iter().map(size_name).collect();
    sizes.dedup();
    let fall = fall.map(|fall| format!("fall 1:{}", rounded(1.0 / fall)));
    let pockets = pipeline.branches.iter().filter(|_| pipeline.is_line()).flat_map(|line| &line.no_pockets);
    let more = fall.into_iter().chain(pockets.map(|kind| format!("no {} points", kind.name())));
    let details: Vec<String> = pipeline.service.iter().cloned().chain([sizes.join(" / "), count]).chain(more).collect();
    (pipeline.id.clone(), details.join(", "))
}

pub fn lines(path: &Path, DiagramFile { diagram, unit, .. }: &DiagramFile, most: usize) -> Vec<String> {
    let ([valves, components, junctions, terminals], rules) = (node_counts(diagram), &diagram.rules);
    let mut nodes = vec![counted(valves, "valve"), counted(junctions, "junction"), counted(terminals, "terminal")];
    nodes.splice(1..1, (components > 0).then(|| counted(components, "component")));
    let gaps = format!("clearance {} mm, obstacle clearance {} mm", rules.clearance, rules.obstacle_clearance);
    let label = if diagram.space.is_some() { "space" } else { "bounds" };
    let mut rows = vec![
        format!("{}: the diagram \"{}\", read in {unit}", path.display(), diagram.name),
        row(label, format!("{} mm", span(diagram.space.or(diagram.content_bounds())))),
        row("rules", format!("{}, {gaps}", rules.profile.name())),
    ];
    if diagram.uses_version_3 {
        let costs = format!("{} mm an elbow, {} mm a pocket", rules.bend_cost, rules.pocket_cost);
        rows.extend([row("price", format!("by {}, {costs}", pricing(rules))), row("outlets", outlets(rules))]);
    }
    rows.extend(yard_rules(rules));
    let (lines, mains): (Vec<_>, Vec<_>) = diagram.pipelines.iter().partition(|pipeline| pipeline.is_line());
    rows.extend([
        row(
            "boxes",
            format!("{}, {}", counted(diagram.obstacles.len(), "obstacle"), counted(diagram.zones.len(), "zone")),
        ),
        row("branches", format!("{}, with {}", diagram.branches().count(), nodes.join(", "))),
        row("mains", mains.len().to_string()),
    ]);
    rows.extend(listing(mains.into_iter().map(|main| details(main, rules)), most));
    rows.extend((!lines.is_empty()).then(|| row("lines", lines.len().to_string())));
    rows.extend(listing(lines.into_iter().map(|line| details(line, rules)), most));
    rows.extend(diagram.uses_version_3.then(|| systems::lines(diagram, most)).into_iter().flatten());
    rows
}
