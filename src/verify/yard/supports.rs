//! Rule 17: the supports, and the pipe that they leave unsupported.

use wdp_model::{Diagram, OrderBy, Rules, Support, Supports, Unsupported, ZoneEffect};

use super::network::Network;
use super::pieces::{Kind, Pieces};
use super::steel::Steel;
use super::tolerance::ROUNDING;
use crate::gaps::MEETING;
use crate::geometry::{Line, Shape, TOLERANCE, distance, gap_to, span_in};
use crate::path::Path;
use crate::violation::{Rule, Violation, millimetres};

/// How far an anchor may be from its part, in a model with noise.
const ANCHOR_GAP: f64 = 1.0;

pub(super) struct Surroundings<'a, 'b> {
    pub diagram: &'b Diagram,
    pub steel: &'b Steel<'a>,
    pub pieces: &'b Pieces<'a>,
}

impl Surroundings<'_, '_> {
    /// Returns where each sound support holds the pipe: a straight, and how far along it.
    pub fn check(&self, network: &Network<'_>, violations: &mut Vec<Violation>) -> Vec<(usize, f64)> {
        let mut holds = Vec::new();
        for support in &network.route.route.supports {
            let found = match &self.diagram.rules.supports {
                Some(rule) => self.hold(network, support, rule),
                None => Err(("is not allowed, as the diagram's rules have no supports".to_owned(), None)),
            };
            match found {
                Ok(hold) => holds.push(hold),
                Err((fault, other)) => {
                    let branches: Vec<&str> = std::iter::once(network.id()).chain(other).collect();
                    let message = format!("a support of branch {} {fault}", network.id());
                    violations.push(Violation::new(Rule::Support, &branches, Some(support.at), message));
                }
            }
        }
        holds
    }

    /// A fault comes with the other branch that has a part in it.
    fn hold(
        &self,
        network: &Network<'_>,
        support: &Support,
        rule: &Supports,
    ) -> Result<(usize, f64), (String, Option<&str>)> {
        let (rod, at): (Line, _) = ([support.at, support.anchor], support.at);
        let own = self
            .pieces
            .touching(&[at; 2].bounds().grown(ROUNDING))
            .filter(|piece| std::ptr::eq(piece.network.route, network.route));
        let hosts = own.filter_map(|piece| match piece.kind {
            Kind::Pipe { straight, line, .. } if gap_to(at, line) <= ROUNDING => Some((straight, piece.radius)),
            _ => None,
        });
        let (straight, radius) =
            hosts.max_by(|a, b| a.1.total_cmp(&b.1)).ok_or(("is off its pipe".to_owned(), None))?;
        let reach = distance(at, support.anchor) - radius;
        if reach > rule.reach + ROUNDING {
            return Err((format!("reaches {}, but may reach {}", millimetres(reach), millimetres(rule.reach)), None));
        }
        let foot = [support.anchor; 2];
        let around = foot.bounds().grown(ANCHOR_GAP);
        let bearers = self.steel.near(&around).filter(|element| rule.parts.matches(&element.part.name));
        let mut faces = bearers.flat_map(|element| element.triangles_near(&around));
        if !faces.any(|face| face.approach(foot, f64::INFINITY).distance <= ANCHOR_GAP + face.slack) {
            return Err(("has its anchor on no part that may carry it".to_owned(), None));
        }
        for piece in
            self.pieces.touching(&rod.bounds()).filter(|piece| !std::ptr::eq(piece.network.route, network.route))
        {
            if piece.form.nearest(&rod, (piece.radius - ROUNDING).max(MEETING)).is_some() {
                return Err((format!("passes through branch {}", piece.network.id()), Some(piece.network.id())));
            }
        }
        for main in &self.diagram.pipelines {
            if main
                .stretches()
                .any(|part| Path::Line(rod).nearest(&part.ends, part.size.outer_radius() - ROUNDING).is_some())
            {
                return Err((format!("passes through main {}", main.id), None));
            }
        }
        for zone in self.diagram.zones.iter().filter(|zone| zone.effect == ZoneEffect::KeepOut) {
            let core =
                zone.bounds.grown(-ROUNDING.min(zone.bounds.size().into_iter().fold(f64::INFINITY, f64::min) / 2.0));
            if zone.applies_to(network.service()) && span_in(rod, &core).is_some() {
                return Err((format!("enters keep-out zone {}", zone.id), None));
            }
        }
        Ok((straight, distance(network.straights[straight].line[0], at)))
    }
}

/// The pipe that is over half a span from all that holds it. `held` has, for each straight, the spans that are held.
pub(super) fn unsupported(network: &Network<'_>, rules: &Rules, mut held: Vec<Vec<[f64; 2]>>) -> Vec<Unsupported> {
    // The length of pipe from each joint to the nearest hold.
    let is_end = |joint: usize| joint == 0 || network.joints[joint].outlets.is_empty();
    let mut away: Vec<f64> =
        (0..network.joints.len()).map(|joint| if is_end(joint) { 0.0 } else { f64::INFINITY }).collect();
    for (straight, spans) in network.straights.iter().zip(&held).rev() {
        let [start, end] = straight.joints;
        away[start] = spans.iter().map(|span| span[0]).fold(away[start].min(away[end] + straight.length), f64::min);
    }
    for (straight, spans) in network.straights.iter().zip(&held) {
        let [start, end] = straight.joints;
        let to_end = spans.iter().map(|span| straight.length - span[1]);
        away[end] = to_end.fold(away[end].min(away[start] + straight.length), f64::min);
    }

    let mut found = Vec::new();
    for (straight, spans) in network.straights.iter().zip(&mut held) {
        spans.push([straight.length + away[straight.joints[1]]; 2]);
        spans.order_by(|a, b| a[0].total_cmp(&b[0]));
        let (mut last_held, mut loose) = (-away[straight.joints[0]], Vec::<[f64; 2]>::new());
        for &[next_held, leaves] in spans.iter() {
            for section in &straight.sections {
                let Some(span) = network.route.branch.span(rules, &section.size) else { continue };
                let (from, to) =
                    (section.span[0].max(last_held + span / 2.0), section.span[1].min(next_held - span / 2.0));
                match loose.last_mut() {
                    _ if to <= from => {}
                    Some(before) if before[1] >= from => before[1] = to,
                    _ => loose.push([from, to]),
                }
            }
            last_held = last_held.max(leaves);
        }
        // Supports that are exactly a span apart leave slivers, from rounding.
        for span in loose.into_iter().filter(|span| span[1] - span[0] > ROUNDING + TOLERANCE) {
            found.push(Unsupported { branch: network.id().to_owned(), ends: span.map(|along| straight.point(along)) });
        }
    }
    found
}
