//! The valves' access boxes.

use wdp_model::{Access, Bounds, Diagram, OrderBy, Point};

use super::network::Network;
use super::pieces::{Kind, Piece, Pieces};
use super::steel::Steel;
use super::tolerance::is_about;
use crate::gaps::intrusion;
use crate::geometry::{degrees_between, is_in, triangle_enters};
use crate::path::Path;
use crate::violation::{Rule, Violation};

pub(super) fn check(
    diagram: &Diagram,
    space: &Bounds,
    steel: &Steel<'_>,
    pieces: &Pieces<'_>,
    violations: &mut Vec<Violation>,
) {
    let mut boxes = Vec::new();
    for valve in &pieces.all {
        if let Kind::Component { joint, .. } = valve.kind
            && let Some(access) = valve.network.component(joint).and_then(|component| component.access.as_ref())
        {
            boxes.extend(box_of(valve.network, joint, access, space, violations).map(|bounds| (valve, joint, bounds)));
        }
    }
    let centres: Vec<Point> = boxes.iter().map(|(_, _, bounds)| bounds.centre()).collect();
    for ((valve, joint, bounds), holders) in boxes.into_iter().zip(steel.holders(&centres)) {
        let (owner, id) = (valve.network.id(), valve.network.name(joint));
        let mut intruders = pipes_in(diagram, pieces, valve, joint, &bounds);
        let entering =
            steel.near(&bounds).filter(|part| part.triangles_near(&bounds).any(|face| triangle_enters(face, &bounds)));
        let entering: Vec<_> = entering.map(|part| part.label.kind_and_id()).collect();
        let blocker = steel.blocker(&holders, |holder| holder.is_hollow_for(valve.network.service()));
        if let Some(blocker) = blocker.filter(|_| entering.is_empty()) {
            let message = format!("the access box of valve {id} {blocker}");
            violations.push(Violation::new(Rule::Access, &[owner], Some(bounds.centre()), message));
        }
        intruders.extend(entering.into_iter().map(|(kind, part)| (kind, part, bounds.centre())));
        intruders.order_by_key(|&(kind, other, _)| (kind, other));
        intruders.dedup_by_key(|&mut (kind, other, _)| (kind, other));
        for (kind, other, at) in intruders {
            let branches = [owner, other];
            let at_fault = &branches[..1 + usize::from(kind == "branch" && other != owner)];
            let message = format!("{kind} {other} enters the access box of valve {id}");
            violations.push(Violation::new(Rule::Access, at_fault, Some(at), message));
        }
    }
}

fn box_of(
    network: &Network<'_>,
    joint: usize,
    access: &Access,
    space: &Bounds,
    violations: &mut Vec<Violation>,
) -> Option<Bounds> {
    let (id, valve) = (network.name(joint), &network.joints[joint]);
    let inlet = &network.straights[valve.inlet?];
    let mut report = |message| violations.push(Violation::new(Rule::Access, &[network.id()], Some(valve.at), message));
    let Some(spindle) = network.route.nodes[valve.node?]?.spindle else {
        report(format!("valve {id} needs access, but has no spindle direction"));
        return None;
    };
    if !access.spindles.contains(&spindle) {
        report(format!("the diagram does not allow valve {id} the spindle {spindle}"));
    }
    if !is_about(degrees_between(spindle.vector(), inlet.heading), 90.0) {
        report(format!("the spindle of valve {id} is not square to its flow"));
    }
    let bounds = access.bounds(valve.at, spindle, inlet.ports[1].size.outer_radius());
    if !is_in(bounds.min, space) || !is_in(bounds.max, space) {
        report(format!("the access box of valve {id} leaves the space"));
    }
    Some(bounds)
}

/// The kind and id of each branch and main that enters a valve's box, and where. Its own two straights don't count.
fn pipes_in<'a>(
    diagram: &'a Diagram,
    pieces: &Pieces<'a>,
    valve: &Piece<'_>,
    joint: usize,
    bounds: &Bounds,
) -> Vec<(&'static str, &'a str, Point)> {
    let is_own = |piece: &Piece<'_>| match piece.kind {
        Kind::Pipe { straight, .. } => {
            let network = valve.network;
            let is_bolted_on = network.is_bolted(joint) && network.is_in_line_with(joint, straight);
            piece.number.0 == valve.number.0 && (network.straights[straight].joints.contains(&joint) || is_bolted_on)
        }
        // What is bolted to a valve lies beside its handle in any layout.
        Kind::Component { joint: other, .. } if piece.number.0 == valve.number.0 => {
            valve.network.bolted_group(other) == valve.network.bolted_group(joint)
        }
        _ => false,
    };
    let others = pieces.touching(bounds).filter(|piece| !is_own(piece));
    let mut intruders: Vec<_> =
        others.filter_map(|piece| Some(("branch", piece.network.id(), piece.entry_into(bounds)?.at))).collect();
    for main in &diagram.pipelines {
        let mut entries =
            main.stretches().filter_map(|part| intrusion(&Path::Line(part.ends), bounds, part.size.outer_radius()));
        intruders.extend(entries.next().map(|entry| ("main", main.id.as_str(), entry.at)));
    }
    intruders
}
