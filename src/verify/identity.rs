//! Pairs a layout's branches, nodes and runs with the diagram's.

use std::collections::HashMap;

use wdp_converters::model::{Branch, Diagram, Layout, Pipeline, PlacedNode, Route, Segment};

use super::geometry::TOLERANCE;
use super::run::is_measurable;
use super::violation::{Rule, Violation};

/// A route with its nodes and runs in the order of [`Branch::nodes`].
pub(super) struct Matched<'a> {
    pub pipeline: &'a Pipeline,
    pub branch: &'a Branch,
    pub nodes: Vec<&'a PlacedNode>,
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
    let mut matched = Vec::new();
    for (pipeline, branch) in diagram.branches() {
        let mut report = |rule, message| violations.push(Violation::new(rule, &[&branch.id], None, message));
        match routes[branch.id.as_str()] {
            Some(route) => matched.extend(match_route(pipeline, branch, route, |text| report(Rule::Identity, text))),
            None => report(Rule::NotRouted, format!("branch {} is not routed", branch.id)),
        }
    }
    matched
}

fn match_route<'a>(
    pipeline: &'a Pipeline,
    branch: &'a Branch,
    route: &'a Route,
    mut report: impl FnMut(String),
) -> Option<Matched<'a>> {
    let id = &branch.id;
    if route.pipeline != pipeline.id {
        report(format!("branch {id} names pipeline {}, but the diagram has it on {}", route.pipeline, pipeline.id));
    }
    if route.radius.is_nan() || (route.radius - branch.size.radius).abs() > TOLERANCE {
        report(format!("branch {id} has radius {}, but the diagram gives {}", route.radius, branch.size.radius));
    }
    let ends = route.runs.iter().flat_map(|run| &run.segments).flat_map(|segment| [segment.from, segment.to]);
    if !ends.chain(route.nodes.iter().map(|node| node.at)).all(is_measurable) {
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
    for (node, _) in branch.nodes.iter().zip(&nodes).filter(|(_, placed)| placed.is_none()) {
        report(format!("node {} of branch {id} has no position", node.id));
    }
    Some(Matched { pipeline, branch, nodes: nodes.into_iter().collect::<Option<_>>()?, runs })
}
