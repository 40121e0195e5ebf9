//! Components, flanges and tees that lack room.

use wdp_geometry::{IN_LINE, Shape, Tree, rounded};
use wdp_model::{Explanation, ExplanationKind as Kind, PipeSize, Point, TieHost};

use super::wording::{capitalised, component_named, explanation, mm, mm_at_least, named, size_name};
use crate::explain::wording::{coordinates, list};
use crate::pipework::{Others, Pipework, Traffic};
use crate::problem::{Item, Net, Problem};
use crate::steel::{Obstacle, Owner};

/// No straight that leans by 3° at each of its components is shorter between its ends than this share of its length.
const LEAST_CHORD: f64 = 0.9;

/// A component with those that are bolted on behind it.
pub struct Bolted<'a> {
    pub nodes: Vec<usize>,
    size: &'a PipeSize,
    /// The straight that they need, with their straight runs.
    pub length: f64,
    diameter: f64,
}

impl<'a> Bolted<'a> {
    pub fn starting_at(net: &Net<'a>, first: usize) -> Option<Self> {
        let size = net.component(first)?.bolted_size.as_ref().unwrap_or(net.size_for(&net.demands[first]));
        let mut bolted = Self { nodes: Vec::new(), size, length: 0.0, diameter: 0.0 };
        while let Some(component) =
            net.component(first + bolted.nodes.len()).filter(|next| bolted.nodes.is_empty() || next.is_bolted(0))
        {
            let (face, takeouts) = (component.face_to_face(size) / 2.0, component.takeouts(size));
            bolted.length += (0..2).map(|side| takeouts[side].max(face + component.straight_runs[side])).sum::<f64>();
            bolted.diameter = bolted.diameter.max(component.body(size).diameter);
            bolted.nodes.push(first + bolted.nodes.len());
            if !component.is_bolted(1) || net.component(first + bolted.nodes.len()).is_none() {
                break;
            }
        }
        Some(bolted)
    }

    /// Such as `valve V, which needs a straight of 309 mm and is 152 mm across`.
    fn described(&self, net: &Net) -> String {
        let names: Vec<String> = self.nodes.iter().map(|&node| component_named(net, node)).collect();
        let (needs, is) = if names.len() > 1 { ("together need", "are") } else { ("needs", "is") };
        let (length, diameter, size) = (mm(self.length), mm(self.diameter), size_name(self.size));
        format!("{}, which at {size} {needs} a straight of {length} and {is} {diameter} across", list(&names))
    }

    /// Only what the diagram really asks of them.
    fn remedies(&self, net: &Net) -> String {
        let components = || self.nodes.iter().filter_map(|&node| net.component(node));
        let remedies = [
            (components().any(|own| own.straight_runs != [0.0; 2]), "shorten its straight runs"),
            (components().any(|own| !own.regions.is_empty()), "enlarge or move its <region>"),
            (
                self.nodes
                    .iter()
                    .any(|&node| !net.regions(node).is_empty() && net.branch.nodes[node].regions().is_empty()),
                "add a <floor> or give it a <region>",
            ),
            (components().any(|own| own.access.is_some()), "make its <access> smaller"),
            (components().any(|own| own.attitude.is_some()), "drop its attitude"),
            (components().any(|own| own.near.is_some_and(|near| near.within > 0.0)), "raise its within"),
        ];
        let remedies: Vec<&str> = remedies.into_iter().filter(|remedy| remedy.0).map(|remedy| remedy.1).collect();
        let last =
            if remedies.is_empty() { "make room for it, or choose a shorter type" } else { "or make room for it" };
        capitalised(&[&remedies[..], &[last]].concat().join(", ")) + "."
    }

    fn draft(&self, kind: Kind, net: &Net, terminal: usize) -> Explanation {
        let draft = explanation(kind, net, terminal).blaming(self.nodes.iter().map(|&node| net.id(node)));
        let region = self.nodes.iter().find_map(|&node| net.branch.nodes[node].regions().first());
        Explanation {
            needed: Some(rounded(self.length)),
            at: region.map(|region| region.centre().map(rounded)).or(draft.at),
            ..draft
        }
    }

    /// No straight on a route to the terminal was long enough, or in the right place.
    pub fn without_a_straight(&self, net: &Net, terminal: usize) -> Explanation {
        let message = format!(
            "A route to {} was found, but none with room for {}.",
            named(net, terminal).trim_end_matches(','),
            self.described(net)
        );
        self.draft(Kind::NoRoom, net, terminal).say(message, self.remedies(net))
    }

    /// Something was in the way of its body or its access box wherever it was tried.
    pub fn cramped(
        &self,
        problem: &Problem,
        net: &Net,
        terminal: usize,
        (at, obstacle): (Point, Option<Obstacle>),
    ) -> Explanation {
        let has_access = self.nodes.iter().any(|&node| net.branch.nodes[node].access().is_some());
        let (name, mut advice) = (obstacle.map(|obstacle| name_of(problem, obstacle)), self.remedies(net));
        let what = if has_access { "the body and the access box of " } else { "" };
        let mut message = format!(
            "No place that was tried has room for {what}{}, on the way to {}",
            self.described(net),
            named(net, terminal).trim_end_matches(',')
        );
        message += &name.map_or(".".to_owned(), |name| format!(". At {}, {name} is in its way.", coordinates(at)));
        if let Some(Obstacle::Part(part)) = obstacle
            && let Some(end) =
                [0, terminal].into_iter().find(|&end| net.ends[end].as_ref().is_some_and(|end| end.is_equipment(part)))
        {
            advice = format!(
                "If it is bolted to that nozzle, give it near=\"{}\", and it may then touch {}. Or {}",
                net.id(end),
                name.unwrap_or_default(),
                advice.to_lowercase()
            );
        }
        self.draft(if has_access { Kind::AccessBlocked } else { Kind::NoRoom }, net, terminal)
            .blaming(name)
            .say(message, advice)
    }
}

pub fn name_of<'a>(problem: &Problem<'a>, obstacle: Obstacle) -> &'a str {
    match obstacle {
        Obstacle::Part(part) => problem.steel.parts[part].name,
        Obstacle::Traffic { owner, .. } => problem.id_of(owner),
        Obstacle::OpenAir => "",
    }
}

/// Proved: what starts at a node needs a longer straight than the space holds.
pub fn longer_than_the_space(problem: &Problem, net: &Net, node: usize) -> Option<Explanation> {
    let (bolted, longest) = (Bolted::starting_at(net, node)?, problem.space.diagonal());
    let chord = if bolted.nodes.len() > 1 { LEAST_CHORD * bolted.length } else { bolted.length * IN_LINE };
    let message = format!(
        "The longest straight that the space holds is {}, which is too short for {}.",
        mm(longest),
        bolted.described(net)
    );
    let draft = bolted.draft(Kind::NoRoom, net, node).distances(longest, bolted.length).proved(true);
    (chord > longest).then(|| draft.say(message, bolted.remedies(net)))
}

/// What any pipe from a nozzle would meet: with its flange, with what is bolted to it, or with its first straight.
pub fn cramped_end(traffic: &Traffic, net: &Net, node: usize, terminal: usize) -> Option<Explanation> {
    let (problem, end) = (traffic.problem, net.ends[node].as_ref()?);
    let items = net.items_at_end(node, net.stub(&end.nozzle.size));
    let (flanges, subject) = (items.len() - 1 - end.chain.len().min(items.len() - 1), named(net, node));
    let in_the_way = |(index, item): (usize, &Item)| {
        let steel = match (index, item.shape) {
            (0, _) => None,
            _ if index <= flanges => problem.steel_at_flange(net, end, item),
            (_, Shape::Segment(axis)) => problem.steel.near_cylinder(
                axis,
                item.radius,
                |part| net.minds(part) && !end.is_equipment(part),
                |_| false,
            ),
            _ => None,
        };
        let obstacle = steel.map(Obstacle::Part).or_else(|| traffic.price_of(net, item, Others::Ignored).err())?;
        (index > 0 || matches!(obstacle, Obstacle::Traffic { owner: Owner::Nozzle { .. }, .. }))
            .then_some((index, obstacle))
    };
    let (index, obstacle) = items.iter().enumerate().rev().find_map(in_the_way)?;
    let (name, across, draft) = (name_of(problem, obstacle), mm(2.0 * items[index].radius), |kind| {
        explanation(kind, net, terminal).blaming([net.id(node)]).at(end.nozzle.at)
    });
    let or_equipment = match obstacle {
        Obstacle::Part(_) => format!(" If {name} is what the nozzle is on, name it in its equipment."),
        _ => String::new(),
    };
    Some(match index {
        0 => {
            let needed = mm_at_least(end.taken + net.stub(&end.nozzle.size));
            let message = format!(
                "The pipe at {subject} needs {needed} for its first fitting, and that is too near the pipe at {name}."
            );
            draft(Kind::TerminalsTooClose)
                .blaming([name])
                .say(message, format!("Move or turn it away from {name}, or lower the clearance."))
        }
        _ if index <= flanges => {
            let message = format!(
                "The flange at {subject} is {across} across and {} long, and is too near {name}.",
                mm(end.nozzle.flange_takeout())
            );
            draft(Kind::NoRoom)
                .blaming([name])
                .say(message, format!("Move the nozzle, or give it flanged=\"false\".{or_equipment}"))
        }
        _ => {
            let (component, centre) = end.chain[index - 1 - flanges];
            let what = capitalised(&component_named(net, component));
            let message = format!(
                "{what} is bolted to {subject} with its centre {} out. It is {across} across there, and is too near {name}.",
                mm(centre)
            );
            draft(Kind::NoRoom).blaming([net.id(component), name]).say(
                message,
                format!("Move {name} or the nozzle, or give {} a within.{or_equipment}", net.id(component)),
            )
        }
    })
}

/// A tied end whose host has no pipe, or none with room for its tee.
pub fn without_a_site(traffic: &Traffic, net: &Net, node: usize, terminal: usize) -> Option<Explanation> {
    let (tie, own) = (net.branch.nodes[node].tie()?, &traffic.routed(net.index).tree);
    let host = match tie.host {
        TieHost::Run { branch, .. } if branch == net.index => return None,
        TieHost::Run { branch, node: run } => Some((&traffic.routed(branch).tree, run)),
        TieHost::Main(_) => None,
    };
    if own.joint_of(node).is_some() || !traffic.sites(&Pipework::new(net, own), node, &tie.size).is_empty() {
        return None;
    }
    let (subject, on, size) = (capitalised(&named(net, node)), &tie.on, size_name(&tie.size));
    let is_unrouted = |(tree, run): (&Tree, usize)| tree.joint_of(run).is_none();
    let (message, advice) = match tie.near {
        _ if host.is_some_and(is_unrouted) => (
            format!("{subject} has no pipe to join, as {on} is not routed."),
            format!("Mend what keeps {on} from being routed."),
        ),
        Some(near) => (
            format!(
                "{subject} found no straight within {} that is large and long enough for a tee of {size}.",
                mm(near.within)
            ),
            "Raise its within, or give it a smaller size.".to_owned(),
        ),
        None => (
            format!("{subject} found no straight there that is large and long enough for a tee of {size}."),
            format!("Give it a smaller size, or give {on} more room."),
        ),
    };
    Some(explanation(Kind::NoTie, net, terminal).blaming([net.id(node), on]).say(message, advice))
}
