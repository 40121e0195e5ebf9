//! Pairs a layout's branches, nodes and runs with the diagram's.

use std::collections::HashMap;

use wdp_model::{Branch, Diagram, Layout, Pipeline, PlacedNode, Route, Segment};

use crate::geometry::TOLERANCE;
use crate::run::is_measurable;
use crate::violation::{Rule, Violation};

/// A route with its nodes and runs in the order of [`Branch::nodes`].
pub(super) struct Matched<'a> {
    pub pipeline: &'a Pipeline,
    pub branch: &'a Branch,
    pub route: &'a Route,
    /// In the `yard` profile, terminals may be missing, with the nodes that feed only them. Otherwise none is.
    pub nodes: Vec<Option<&'a PlacedNode>>,
    pub runs: Vec<Option<&'a [Segment]>>,
}

/// The routes that are whole enough to measure.
pub(super) fn match_routes<'a>(
    diagram: &'a Diagram,
    layout: &'a Layout,
    violations: &mut Vec<Violation>,
) -> Vec<Matched<'a>> {
    let mut routes: HashMap<&str, Option<&Route>> =
        diagram.branches().map(|(_, branch)| (branch.id.as_str(), None)).collect();
    for route in &layout.routes {
        let fault = match routes.get_mut(route.branch.as_str()) {
            None => "is not in the diagram",
            Some(Some(_)) => "is routed twice",
            Some(empty) => {
                *empty = Some(route);
                continue;
            }
        };
        let message = format!("branch {} {fault}", route.branch);
        violations.push(Violation::new(Rule::Identity, &[&route.branch], None, message));
    }
    let (mut matched, has_general_pipe) = (Vec::new(), diagram.rules.profile.values().has_general_pipe);
    for (pipeline, branch) in diagram.branches() {
        let mut report = |rule, message| violations.push(Violation::new(rule, &[&branch.id], None, message));
        match routes[branch.id.as_str()] {
            Some(route) => {
                let found = match_route(pipeline, branch, route, has_general_pipe, |text| report(Rule::Identity, text));
                violations.extend(found.iter().flat_map(Matched::unconnected));
                matched.extend(found);
            }
            None => report(Rule::NotRouted, format!("branch {} is not routed", branch.id)),
        }
    }
    matched
}

fn match_route<'a>(
    pipeline: &'a Pipeline,
    branch: &'a Branch,
    route: &'a Route,
    has_general_pipe: bool,
    mut report: impl FnMut(String),
) -> Option<Matched<'a>> {
    let id = &branch.id;
    if pipeline.is_line() {
        if !route.pipeline.is_empty() {
            report(format!("branch {id} names pipeline {}, but the diagram has it as a line", route.pipeline));
        }
    } else if route.pipeline.is_empty() {
        report(format!("branch {id} names no pipeline, but the diagram has it on {}", pipeline.id));
    } else if route.pipeline != pipeline.id {
        report(format!("branch {id} names pipeline {}, but the diagram has it on {}", route.pipeline, pipeline.id));
    }
    if route.radius.is_nan() || (route.radius - branch.size.radius).abs() > TOLERANCE {
        report(format!("branch {id} has radius {}, but the diagram gives {}", route.radius, branch.size.radius));
    }
    let segments = route.runs.iter().flat_map(|run| &run.segments);
    let radii = segments.clone().map(|segment| segment.radius.unwrap_or(route.radius));
    if has_general_pipe {
        let bodies = route.nodes.iter().filter_map(|node| node.body).flat_map(|body| [body.diameter, body.length]);
        if !radii.chain(bodies).all(|size| size >= 0.0 && is_measurable([size; 3])) {
            report(format!("branch {id} has a size that is negative, or too large to measure"));
            return None;
        }
    } else if !route.supports.is_empty() || radii.clone().any(|radius| (radius - route.radius).abs() > TOLERANCE) {
        report(format!("branch {id} has supports or changes size, which needs the yard profile"));
    }
    let ends = segments.flat_map(|segment| [segment.from, segment.to]);
    let supports = route.supports.iter().flat_map(|support| [support.at, support.anchor]);
    let nodes = route.nodes.iter().flat_map(|node| [node.at, node.flow.unwrap_or_default()]);
    if !ends.chain(supports).chain(nodes).all(is_measurable) {
        report(format!("branch {id} has a coordinate that is not finite, or too large to measure"));
        return None;
    }

    let positions: HashMap<&str, usize> = branch.nodes.iter().map(|node| node.id.as_str()).zip(0..).collect();
    let mut nodes = vec![None; branch.nodes.len()];
    for placed in &route.nodes {
        let Some(&position) = positions.get(placed.id.as_str()) else {
            report(format!("node {} is not in the diagram's branch {id}", placed.id));
            continue;
        };
        if nodes[position].replace(placed).is_some() {
            report(format!("node {} is placed twice", placed.id));
        }
        let role = branch.nodes[position].role();
        if placed.role != role {
            report(format!("node {} is a {}, but the diagram has a {}", placed.id, placed.role.name(), role.name()));
        }
    }
    let mut runs = vec![None; branch.nodes.len()];
    for run in &route.runs {
        match positions.get(run.node.as_str()).filter(|&&position| !branch.nodes[position].children.is_empty()) {
            None => report(format!("branch {id} has a run of {}, which is none of its parent nodes", run.node)),
            Some(&position) if runs[position].is_some() => report(format!("node {} has two runs", run.node)),
            Some(&position) => runs[position] = Some(run.segments.as_slice()),
        }
    }
    let mut is_needed = vec![true; nodes.len()];
    for (position, node) in branch.nodes.iter().enumerate().skip(1).rev().filter(|_| has_general_pipe) {
        is_needed[position] = nodes[position].is_some()
            || runs[position].is_some_and(|segments| !segments.is_empty())
            || node.children.iter().any(|&child| is_needed[child]);
    }
    let missing: Vec<usize> = (0..nodes.len()).filter(|&node| is_needed[node] && nodes[node].is_none()).collect();
    missing.iter().for_each(|&node| report(format!("node {} of branch {id} has no position", branch.nodes[node].id)));
    missing.is_empty().then_some(Matched { pipeline, branch, route, nodes, runs })
}

impl Matched<'_> {
    /// How many of its terminals have a place.
    pub fn connected(&self) -> usize {
        let nodes = self.branch.nodes.iter().zip(&self.nodes);
        nodes.filter(|(node, placed)| node.children.is_empty() && placed.is_some()).count()
    }

    pub fn unconnected(&self) -> impl Iterator<Item = Violation> {
        let nodes = self.branch.nodes.iter().zip(&self.nodes);
        nodes.filter(|(node, placed)| node.children.is_empty() && placed.is_none()).map(|(node, _)| {
            let message = format!("terminal {} of branch {} is not connected", node.id, self.branch.id);
            Violation::new(Rule::NotRouted, &[&self.branch.id], node.nozzle().map(|nozzle| nozzle.at), message)
        })
    }
}
