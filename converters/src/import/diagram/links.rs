//! What the diagram's nodes say of each other: `on`, `near`, and the flow that follows from them.

use std::collections::{BTreeMap, HashMap, HashSet};

use wdp_model::{
    Branch, Component, ComponentType, Demand, Diagram, Direction, FaceMate, Near, NodeKind, NozzleJoint, TieHost,
};

use crate::import::error::{nearest, quoted};
use crate::import::xml::{Element, Values};

/// A suggestion costs a comparison with every id.
const MOST_COMPARED: usize = 500;

/// `elements` are those of each branch's nodes.
pub fn resolve(diagram: &mut Diagram, elements: &[Vec<&Element>], values: &mut Values) {
    let earlier_faults = values.fault_count();
    let ties = read_ties(diagram, elements, values);
    let mut branches: Vec<&mut Branch> = diagram.pipelines.iter_mut().flat_map(|main| &mut main.branches).collect();
    let (mut feeders, mut tapped) = (vec![None; branches.len()], HashSet::new());
    for &(branch, node, host, near) in &ties {
        if let NodeKind::TiedSource(tie) | NodeKind::TiedTerminal(tie) = &mut branches[branch].nodes[node].kind {
            (tie.host, tie.near) = (host, near);
        }
        if let (0, TieHost::Run { branch: feeder, node: run }) = (node, host) {
            feeders[branch] = Some(feeder);
            tapped.insert((feeder, run));
        }
    }
    if values.fault_count() == earlier_faults {
        refuse_circles(&branches, &feeders, elements, values);
    }
    for (number, (branch, elements)) in branches.iter_mut().zip(elements).enumerate() {
        set_flows(branch, |node| tapped.contains(&(number, node)));
        let mut linker = Linker { parents: parents_of(branch), branch, elements, values };
        linker.read_nears();
        linker.size_bolted_chains();
        linker.check_components();
    }
    for (own, end, host, _) in ties {
        if let TieHost::Run { branch, node } = host
            && has_no_pipe(branches[branch], node)
        {
            let cause = format!("{} is bolted to what it feeds", quoted(&branches[branch].nodes[node].id));
            values.fault(elements[own][end], format!("{cause}, which leaves no pipe for this tee to join"));
        }
    }
}

fn has_no_pipe(branch: &Branch, node: usize) -> bool {
    let is_bolted = |node: usize, side: usize| branch.nodes[node].component().is_some_and(|own| own.is_bolted(side));
    is_bolted(node, 1) || branch.nodes[node].children.iter().any(|&child| is_bolted(child, 0))
}

fn parents_of(branch: &Branch) -> Vec<usize> {
    let mut parents = vec![0; branch.nodes.len()];
    for (parent, node) in branch.nodes.iter().enumerate() {
        node.children.iter().for_each(|&child| parents[child] = parent);
    }
    parents
}

/// The branch and the node of each tie that has a host.
fn read_ties(
    diagram: &Diagram,
    elements: &[Vec<&Element>],
    values: &mut Values,
) -> Vec<(usize, usize, TieHost, Option<Near>)> {
    let branches: Vec<&Branch> = diagram.branches().map(|(_, branch)| branch).collect();
    let mains = diagram.pipelines.iter().enumerate().filter(|(_, main)| !main.is_line());
    let mut hosts: BTreeMap<&str, TieHost> = mains.map(|(number, main)| (&*main.id, TieHost::Main(number))).collect();
    for (branch, described) in branches.iter().enumerate() {
        hosts.extend(described.nodes.iter().enumerate().map(|(node, own)| (&*own.id, TieHost::Run { branch, node })));
    }
    let mut ties = Vec::new();
    for (own, end, tie) in diagram.ties().filter(|(.., tie)| !tie.on.is_empty()) {
        let (element, on) = (elements[own][end], quoted(&tie.on));
        let host = match hosts.get(&*tie.on).copied() {
            None => {
                let likely = nearest(&tie.on, hosts.keys().copied().take(MOST_COMPARED));
                let advice = likely.map(|id| format!("; did you mean {}?", quoted(id))).unwrap_or_default();
                Err(format!("{on} is not the id of a main, a line or one of their nodes{advice}"))
            }
            Some(TieHost::Run { branch, node }) if branches[branch].nodes[node].children.is_empty() => {
                Err(format!("{on} is a terminal, and has no run to join; name the node that feeds it"))
            }
            Some(TieHost::Run { branch, node })
                if branch == own && branches[own].nodes[node].children.contains(&end) =>
            {
                Err(format!("this terminal ends the run of {on}, so it can't join that run too; put a valve between"))
            }
            Some(host) => Ok(host),
        };
        let Ok(host) = host.map_err(|cause| values.fault(element, cause)) else { continue };
        let near = read_near(element, values, |id| match (host, hosts.get(id)) {
            (TieHost::Run { branch: host, .. }, Some(&TieHost::Run { branch, node })) if branch == host => Ok(node),
            _ => Err(format!("not a node of the line that {on} is in")),
        });
        if near.is_some_and(|near| near.within == 0.0) {
            values.fault(element, "a tee can't be bolted to anything; give it a \"within\"");
        }
        ties.push((own, end, host, near));
    }
    ties
}

fn read_near(element: &Element, values: &mut Values, find: impl Fn(&str) -> Result<usize, String>) -> Option<Near> {
    let within = values.length(element, "within");
    if within.is_some() {
        values.require(element, &["near"]);
    }
    let node = values.parsed(element, "near", |_, id| find(&id.value))?;
    Some(Near { node, within: within.unwrap_or_default() })
}

/// `feeders` has the branch that each one's source is tied to.
fn refuse_circles(
    branches: &[&mut Branch],
    feeders: &[Option<usize>],
    elements: &[Vec<&Element>],
    values: &mut Values,
) {
    let mut first_walk = vec![None; feeders.len()];
    for start in 0..feeders.len() {
        let mut next = Some(start);
        while let Some(branch) = next.filter(|&branch| first_walk[branch].is_none()) {
            first_walk[branch] = Some(start);
            next = feeders[branch];
        }
        let Some(first) = next.filter(|&branch| first_walk[branch] == Some(start)) else { continue };
        let circle = std::iter::successors(Some(first), |&branch| feeders[branch].filter(|&feeder| feeder != first));
        let names: Vec<String> = circle.chain([first]).map(|branch| quoted(&branches[branch].id)).collect();
        let cause = format!("sources are tied in a circle, so nothing feeds them: {}", names.join(" starts on "));
        values.fault(elements[first][0], cause);
    }
}

/// Rule 19. The straight runs were read as before and after.
fn set_flows(branch: &mut Branch, is_tapped: impl Fn(usize) -> bool) {
    let mut only_feeds = vec![false; branch.nodes.len()];
    for (number, node) in branch.nodes.iter_mut().enumerate().rev() {
        only_feeds[number] = match node.children[..] {
            [] => node.is_inlet(),
            _ => !is_tapped(number) && node.children.iter().all(|&child| only_feeds[child]),
        };
        if let NodeKind::Component(component) = &mut node.kind
            && (branch.drain || only_feeds[number])
        {
            component.is_reversed = true;
            component.straight_runs.reverse();
        }
    }
}

struct Linker<'a> {
    branch: &'a mut Branch,
    /// These two are by node.
    parents: Vec<usize>,
    elements: &'a [&'a Element],
    values: &'a mut Values,
}

impl Linker<'_> {
    fn component(&mut self, node: usize) -> Option<&mut Component> {
        if let NodeKind::Component(component) = &mut self.branch.nodes[node].kind { Some(component) } else { None }
    }

    fn read_nears(&mut self) {
        let numbers: HashMap<String, usize> = self.branch.nodes.iter().map(|node| node.id.clone()).zip(0..).collect();
        let refusal = format!("not another node of {}", quoted(&self.branch.id));
        for node in 0..self.parents.len() {
            if self.component(node).is_none() {
                continue;
            }
            let find =
                |id: &str| numbers.get(id).copied().filter(|&other| other != node).ok_or_else(|| refusal.clone());
            let Some(mut near) = read_near(self.elements[node], self.values, find) else { continue };
            // Nothing but the component's own flange fits that near to a flanged nozzle.
            if self.branch.nodes[near.node].nozzle().is_some_and(|nozzle| near.within < nozzle.flange_takeout()) {
                near.within = 0.0;
            }
            self.component(node).into_iter().for_each(|component| component.near = Some(near));
            if near.within == 0.0
                && let Err(cause) = self.bolt(node.min(near.node), node.max(near.node))
            {
                let [own, other] = [node, near.node].map(|node| quoted(&self.branch.nodes[node].id));
                let larger = if self.elements[node].attribute("within").is_some() { "larger " } else { "" };
                let cause = format!("{own} can't be bolted to {other}, as {cause}; give it a {larger}\"within\"");
                self.values.fault(self.elements[node], cause);
            }
        }
    }

    fn bolt(&mut self, parent: usize, child: usize) -> Result<(), &'static str> {
        let above = &self.branch.nodes[parent];
        if self.parents[child] != parent {
            return Err("neither is directly inside the other");
        } else if above.children.len() > 1 || !above.waypoints.is_empty() {
            return Err("a tee or a waypoint must come between them");
        }
        let is_at_nozzle = [parent, child].iter().any(|&node| self.branch.nodes[node].nozzle().is_some());
        for (node, side) in [(parent, 1), (child, 0)] {
            match &mut self.branch.nodes[node].kind {
                NodeKind::Component(component) if component.straight_runs[side] > 0.0 => {
                    return Err("a straight run must come between them");
                }
                NodeKind::Component(component) => {
                    component.mates[side] = if is_at_nozzle { FaceMate::Nozzle } else { FaceMate::Component };
                }
                NodeKind::Source(nozzle) | NodeKind::Terminal(nozzle) if nozzle.bore.is_some() => {
                    return Err("that nozzle has a nozzle-dn, and so a reducer");
                }
                NodeKind::Source(nozzle) | NodeKind::Terminal(nozzle) => nozzle.joint = NozzleJoint::Bolted,
                _ => return Err("a tap, a tie or a junction has no flange"),
            }
        }
        Ok(())
    }

    /// What is bolted to a nozzle has its size. No chain reaches two, as each component is near only one node.
    fn size_bolted_chains(&mut self) {
        for end in 0..self.parents.len() {
            let nozzle = self.branch.nodes[end].nozzle().filter(|nozzle| nozzle.joint == NozzleJoint::Bolted);
            let Some(size) = nozzle.map(|nozzle| nozzle.size) else { continue };
            let mut node = end;
            loop {
                node = if end == 0 { self.branch.nodes[node].children[0] } else { self.parents[node] };
                let Some(component) = self.component(node) else { break };
                component.bolted_size = Some(size);
                if component.mates[usize::from(end == 0)] != FaceMate::Component {
                    break;
                }
            }
        }
    }

    fn check_components(&mut self) {
        let Self { branch, elements, values, .. } = self;
        let mut demands: Vec<Demand> = branch.nodes.iter().map(Demand::of).collect();
        for (number, node) in branch.nodes.iter().enumerate().rev() {
            demands[number] = node.children.iter().fold(demands[number], |sum, &child| sum.plus(demands[child]));
            let Some(component) = node.component() else { continue };
            let needed = branch.size_serving(&demands[number]);
            let size = component.bolted_size.as_ref().unwrap_or(needed);
            if component.mates.contains(&FaceMate::Nozzle) && size.radius < needed.radius && !size.is_same_size(needed)
            {
                values
                    .fault(elements[number], "this is bolted to a nozzle that is smaller than the pipe that it feeds");
            }
            let has_length = component.length.is_some() || component.listed(size).is_some();
            let name = quoted(&component.type_name);
            match (component.standard_type(), size.catalogue) {
                _ if has_length => {}
                (None, _) if !component.sizes.is_empty() => {
                    values
                        .fault(elements[number], format!("the catalogue has no {name} of this size; give it a length"));
                }
                (Some(known), Some(size)) if known != ComponentType::Ball => {
                    let cause = format!("the catalogue has no {name} of DN{}", size.dn);
                    values.warn(elements[number], format!("{cause}, so this takes a ball valve's length"));
                }
                _ => {}
            }
        }
        for (node, element) in branch.nodes.iter_mut().zip(*elements) {
            let NodeKind::Component(component) = &mut node.kind else { continue };
            let has_handle = component.has_handle();
            let Some(access) = component.access.as_mut().filter(|_| has_handle) else { continue };
            access.spindles.retain(|&spindle| spindle != Direction::MinusZ);
            if access.spindles.is_empty() {
                values.fault(element, "a handle never points down, so its <access> needs another spindle");
            }
        }
    }
}
