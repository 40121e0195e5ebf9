//! Rule 5 with the waivers of rule 15, and the holes that those call for.

use rayon::prelude::*;
use wdp_model::{Body, Hole, Nozzle, OrderBy, Point, Rules, Triangle};

use super::network::{Network, Straight};
use super::pieces::{Form, Kind, Piece, Pieces};
use super::pipes::breach_of;
use super::steel::{Element, Steel};
use crate::gaps::{Gap, lookout};
use crate::geometry::{Approach, Line, Shape, TOLERANCE, dot, heading, minus};
use crate::path::Path;
use crate::seat::{SEAT_DEPTH, is_seat, is_square};
use crate::violation::{Rule, Violation};

/// How far a part may stand proud of a nozzle, as where the nozzle's place was rounded to a millimetre.
const NOZZLE_ROUNDING: f64 = 0.5 - TOLERANCE;

/// Where a straight passes through a part.
#[derive(Clone, Copy)]
pub(super) struct Crossing<'a> {
    /// The positions of the branch and of its straight.
    pub straight: (usize, usize),
    pub part: &'a str,
    /// How far along the straight it enters and leaves.
    pub span: [f64; 2],
    pub cost: f64,
    /// The steel that it must leave round it.
    pub edge: f64,
    /// The pipe's outer radius.
    pub radius: f64,
}

impl Crossing<'_> {
    pub fn middle(&self) -> f64 {
        (self.span[0] + self.span[1]) / 2.0
    }

    pub fn hole(&self, networks: &[Network<'_>]) -> Hole {
        let network = &networks[self.straight.0];
        let straight = &network.straights[self.straight.1];
        Hole {
            branch: network.id().to_owned(),
            part: self.part.to_owned(),
            ends: self.span.map(|along| straight.point(along)),
            heading: straight.heading,
            diameter: 2.0 * self.radius,
        }
    }
}

/// Returns the holes, branch by branch and in order along each straight.
pub(super) fn measure<'a>(
    rules: &Rules,
    steel: &Steel<'a>,
    pieces: &Pieces<'a>,
    gaps: &mut Vec<Gap<'a>>,
) -> Vec<Crossing<'a>> {
    let against_steel = |piece: &Piece<'a>| {
        let reach = piece.form.bounds().grown(lookout(piece.radius + rules.obstacle_clearance));
        let in_the_way = steel.near(&reach).filter(|element| !element.is_hollow_for(piece.network.service()));
        let meetings = in_the_way.filter(|element| !is_equipment(piece, element)).map(|element| {
            Meeting { rules, piece, element, passages: None, is_holed: false }.measure(element.triangles_near(&reach))
        });
        meetings.filter(|(gap, holes)| gap.is_some() || !holes.is_empty()).collect::<Vec<_>>()
    };
    let mut crossings = Vec::new();
    for (gap, holes) in pieces.all.par_iter().flat_map_iter(against_steel).collect::<Vec<_>>() {
        gaps.extend(gap);
        crossings.extend(holes);
    }
    let order = |a: &Crossing<'_>, b: &Crossing<'_>| {
        a.straight.cmp(&b.straight).then(a.middle().total_cmp(&b.middle())).then(a.part.cmp(b.part))
    };
    // A hole may lie in both a section and a port's larger pipe.
    crossings.order_by(|a, b| order(a, b).then(b.radius.total_cmp(&a.radius)));
    crossings.dedup_by(|a, b| order(a, b).is_eq());
    crossings
}

/// A nozzle whose waivers reach a straight, through whatever olets, bolted components and kinks lie between.
struct Waiver<'a> {
    nozzle: &'a Nozzle,
    straight: &'a Straight,
    /// Which end of the straight is towards the nozzle, and the pipe from there to it.
    end: usize,
    lead: f64,
    /// Only its equipment is waived for what is bolted to a nozzle.
    is_beyond_component: bool,
}

impl<'a> Waiver<'a> {
    fn towards(network: &'a Network<'a>, number: usize, end: usize) -> Option<Self> {
        let (mut last, mut lead, mut is_beyond_component) = ((number, end), 0.0, false);
        loop {
            let joint = network.straights[last.0].joints[last.1];
            if let Some(nozzle) = network.nozzle(joint) {
                return Some(Self { nozzle, straight: &network.straights[number], end, lead, is_beyond_component });
            }
            let is_bolted_on = network.component(joint).is_some_and(|component| component.is_bolted(last.1));
            let onward = || network.ends_at(joint).into_iter().find(|&(next, _)| next != last.0);
            let (next, near) = match is_bolted_on || network.joints[joint].is_kink {
                true => onward()?,
                false => network.beyond_olet(last.0, last.1)?,
            };
            (last, lead) = ((next, 1 - near), lead + network.straights[next].length);
            is_beyond_component |= is_bolted_on;
        }
    }

    /// From the nozzle to the straight's far end.
    fn line(&self) -> Line {
        [if self.lead == 0.0 { self.straight.line[self.end] } else { self.nozzle.at }, self.straight.line[1 - self.end]]
    }
}

/// Those that a piece shares.
fn waivers_of<'a>(piece: &Piece<'a>) -> Vec<Waiver<'a>> {
    let network = piece.network;
    let onward = |joint: usize| network.ends_at(joint).into_iter().map(|(straight, end)| (straight, 1 - end));
    let ends = match piece.kind {
        Kind::Pipe { straight, .. } => vec![(straight, 0), (straight, 1)],
        Kind::Elbow { joint } => onward(joint).collect(),
        Kind::Component { joint, .. } => {
            onward(joint).filter(|&(_, end)| network.component(joint).is_some_and(|own| own.is_bolted(end))).collect()
        }
        Kind::Flange { joint, .. } => network.ends_at(joint),
    };
    ends.into_iter().filter_map(|(straight, end)| Waiver::towards(network, straight, end)).collect()
}

fn is_equipment(piece: &Piece<'_>, element: &Element<'_>) -> bool {
    waivers_of(piece).iter().any(|waiver| waiver.nozzle.equipment.matches(&element.part.name))
}

/// One piece near one part.
struct Meeting<'a, 'b> {
    rules: &'b Rules,
    piece: &'b Piece<'a>,
    element: &'b Element<'a>,
    /// The holes that the piece's straight may cut in the part, once they have been sought.
    passages: Option<Vec<Crossing<'a>>>,
    is_holed: bool,
}

impl<'a> Meeting<'a, '_> {
    /// The worst gap that is not waived, and the holes in this piece.
    fn measure(mut self, triangles: impl Iterator<Item = &'a Triangle>) -> (Option<Gap<'a>>, Vec<Crossing<'a>>) {
        let (piece, needed, mut nozzles) = (self.piece, self.rules.obstacle_clearance, waivers_of(self.piece));
        nozzles.retain(|waiver| !waiver.is_beyond_component && !matches!(piece.kind, Kind::Component { .. }));
        let mut worst: Option<Gap<'a>> = None;
        for triangle in triangles {
            let filled = piece.radius + triangle.slack;
            let (limit, breach) = (filled + needed, breach_of(filled + needed));
            // Arcs are slow to measure, so only their breaches are sought.
            let within = if matches!(piece.kind, Kind::Elbow { .. }) { breach } else { lookout(limit) };
            let Some(mut approach) = piece.form.nearest(triangle, within) else { continue };
            let is_under_flange = |waiver: &Waiver<'_>| {
                let (line, pipe) = (waiver.line(), waiver.nozzle.size.outer_radius() + triangle.slack + needed);
                let is_behind = |&corner: &Point| dot(minus(corner, line[0]), heading(line)) <= SEAT_DEPTH + TOLERANCE;
                triangle.corners.iter().all(is_behind) || is_seat(triangle, line, pipe)
            };
            let is_flange = matches!(piece.kind, Kind::Flange { .. });
            if nozzles
                .iter()
                .any(|waiver| if is_flange { is_under_flange(waiver) } else { is_seat(triangle, waiver.line(), limit) })
            {
                continue;
            }
            if !nozzles.is_empty() && !is_flange {
                let rest = self.short_of_nozzles(&nozzles, limit + triangle.slack + NOZZLE_ROUNDING);
                let Some(beyond) = rest.nearest(triangle, within) else { continue };
                // What is nearest to the exempt pipe says nothing about tightness.
                if beyond.distance >= breach && beyond.distance > approach.distance + TOLERANCE {
                    continue;
                }
                approach = Approach { distance: beyond.distance.max(approach.distance), ..beyond };
            }
            let is_broken = approach.distance < breach;
            let is_worst =
                worst.as_ref().is_none_or(|gap| approach.distance - filled < gap.approach.distance - gap.filled);
            if !self.passes_through(triangle, breach, is_broken) && is_worst {
                let (rule, other) = (Rule::Obstacle, self.element.label);
                worst = Some(Gap { rule, piece: piece.number, other, approach, filled, needed, is_broken });
            }
        }
        let mut holes = self.passages.filter(|_| self.is_holed).unwrap_or_default();
        if let Kind::Pipe { span, .. } = piece.kind {
            holes.retain(|hole| span[0] <= hole.middle() && hole.middle() <= span[1]);
        }
        (worst, holes)
    }

    /// The piece without the last `exempt` of pipe at each nozzle. If that is all of it, the first point beyond.
    fn short_of_nozzles(&self, nozzles: &[Waiver<'_>], exempt: f64) -> Form {
        let mut by = [0.0; 2];
        match (self.piece.kind, self.piece.form) {
            (Kind::Pipe { line, span, .. }, _) => {
                let straight = nozzles[0].straight;
                nozzles.iter().for_each(|waiver| by[waiver.end] = (exempt - waiver.lead).clamp(0.0, straight.length));
                let ends = [by[0], straight.length - by[1]];
                let kept = span.map(|along| along.clamp(ends[0].min(ends[1]), ends[0].max(ends[1])));
                let end = |end: usize| if kept[end] == span[end] { line[end] } else { straight.point(kept[end]) };
                Form::Pipe(Path::Line([end(0), end(1)]))
            }
            (_, Form::Pipe(arc)) => {
                for &Waiver { straight, end, lead, .. } in nozzles {
                    by[end] = (exempt - lead - straight.length + straight.ports[1 - end].takeout).max(0.0);
                }
                Form::Pipe(arc.shortened(by))
            }
            (_, body) => body,
        }
    }

    /// Whether the triangle is a square face of a part that the straight passes through in a hole.
    fn passes_through(&mut self, triangle: &Triangle, breach: f64, is_too_near: bool) -> bool {
        let Kind::Pipe { straight: number, .. } = self.piece.kind else { return false };
        let network = self.piece.network;
        let straight = &network.straights[number];
        if self.passages.is_none() {
            self.passages = Some(self.find_passages(number).unwrap_or_default());
        }
        if self.passages.as_ref().is_some_and(Vec::is_empty) {
            return false;
        }
        self.is_holed |= is_too_near;
        let ends_it =
            |&end: &usize| network.nozzle(straight.joints[end]).is_none() && network.beyond_olet(number, end).is_none();
        let mut fittings = (0..2).filter(ends_it).map(|end| straight.joints[end]);
        is_square(triangle, straight.heading)
            && fittings.all(|joint| triangle.approach([network.joints[joint].at; 2], breach).distance >= breach)
    }

    /// `None` unless the rules allow every passage of the straight through the part.
    fn find_passages(&self, number: usize) -> Option<Vec<Crossing<'a>>> {
        let (network, part) = (self.piece.network, self.element.part);
        let rules = self.rules.through.iter().filter(|rule| rule.services.include(network.service()));
        let rules: Vec<_> = rules.filter(|rule| rule.parts.matches(&part.name)).collect();
        let hits = (!rules.is_empty()).then(|| self.element.hits(network.straights[number].line))?;
        let faces = if part.body == Body::Solid { 2 } else { 1 };
        let passage = |hits: &[f64]| {
            let span = [hits[0], *hits.get(faces - 1)?];
            let allowed = rules.iter().filter(|rule| span[1] - span[0] <= rule.thickness + TOLERANCE);
            let rule = allowed.min_by(|a, b| a.cost.total_cmp(&b.cost))?;
            let mut sections = network.straights[number].sections.iter();
            let section = sections.find(|section| (span[0] + span[1]) / 2.0 <= section.span[1])?;
            let (straight, cost) = ((self.piece.number.0, number), rule.cost * self.rules.weight(&section.size));
            Some(Crossing { straight, part: &part.name, span, cost, edge: rule.edge, radius: self.piece.radius })
        };
        hits.chunks(faces).map(passage).collect()
    }
}

/// Pipe that keeps rule 5 crosses a surface only in a hole, so one point tells which side a straight or body is on.
pub(super) fn check_sides(
    steel: &Steel<'_>,
    pieces: &Pieces<'_>,
    crossings: &[Crossing<'_>],
    violations: &mut Vec<Violation>,
) {
    let probe = |piece: &Piece<'_>| match piece.kind {
        Kind::Pipe { straight, span: [0.0, _], .. } => Some(probe_of(piece, straight, crossings)),
        Kind::Component { core, .. } => Some(core.centre),
        _ => None,
    };
    let (probed, points): (Vec<_>, Vec<_>) = pieces.all.iter().filter_map(|piece| Some((piece, probe(piece)?))).unzip();
    let mut reported = std::collections::HashSet::new();
    for ((piece, &at), holders) in probed.into_iter().zip(&points).zip(steel.holders(&points)) {
        let network = piece.network;
        let is_open = |holder: &Element<'_>| holder.is_hollow_for(network.service()) || is_equipment(piece, holder);
        if let Some(blocker) = steel.blocker(&holders, is_open) {
            let message = format!("branch {} {blocker}", network.id());
            if reported.insert(message.clone()) {
                violations.push(Violation::new(Rule::Obstacle, &[network.id()], Some(at), message));
            }
        }
    }
}

/// A point of a straight that is in no hole and no seat: a fitting, or else the middle of the longest free pipe.
fn probe_of(piece: &Piece<'_>, number: usize, crossings: &[Crossing<'_>]) -> Point {
    let (network, straight) = (piece.network, &piece.network.straights[number]);
    if let Some(&fitting) = straight.joints.iter().find(|&&joint| network.nozzle(joint).is_none()) {
        return network.joints[fitting].at;
    }
    let holes = crossings.iter().filter(|hole| hole.straight == (piece.number.0, number));
    let mut spans: Vec<[f64; 2]> = holes.map(|hole| hole.span).chain([[straight.length; 2]]).collect();
    spans.order_by(|a, b| a[0].total_cmp(&b[0]));
    let (mut longest, mut passed) = ([0.0; 2], 0.0_f64);
    for [enters, leaves] in spans {
        if enters - passed > longest[1] - longest[0] {
            longest = [passed, enters];
        }
        passed = passed.max(leaves);
    }
    straight.point((longest[0] + longest[1]) / 2.0)
}
