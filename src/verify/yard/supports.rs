//! Rules 17 and 25: each support holds its pipe from steel, and passes through nothing.

use std::collections::BTreeMap;

use wdp_model::{Bar, Body, Clamp, Diagram, Point, Support, Supports, Triangle, ZoneEffect};

use super::network::Network;
use super::pieces::{Kind, Piece, Pieces};
use super::steel::Steel;
use super::tolerance::ROUNDING;
use crate::gaps::MEETING;
use crate::geometry::{Line, Shape, distance, gap_to, piercing, point_on, span_in};
use crate::index::Index;
use crate::path::Path;
use crate::violation::{Rule, Violation, millimetres};

/// How far an anchor may be from its part, in a model with noise.
const ANCHOR_GAP: f64 = 1.0;

pub(super) struct Surroundings<'a, 'b> {
    pub diagram: &'b Diagram,
    pub steel: &'b Steel<'a>,
    pub pieces: &'b Pieces<'a>,
}

/// What is wrong with a support, and the other branch that has a part in it.
#[derive(Clone)]
struct Fault<'a> {
    words: String,
    other: Option<&'a str>,
}

impl From<String> for Fault<'_> {
    fn from(words: String) -> Self {
        Self { words, other: None }
    }
}

/// A support that joins its pipe to steel.
struct Hold<'a> {
    network: &'a Network<'a>,
    /// The positions of its branch, and of its straight there.
    owner: usize,
    straight: usize,
    clamp: Clamp,
    rack: Option<&'a str>,
}

/// A rod, or a rack's bar.
struct Member {
    axis: Line,
    is_bar: bool,
    /// The holds that fail with it.
    holds: Vec<usize>,
    /// The first hold of its rack, or else its own.
    assembly: usize,
}

impl<'a> Surroundings<'a, '_> {
    /// Returns, for each branch, where its sound supports hold the pipe: a straight, and how far along it.
    pub fn check(&self, networks: &'a [Network<'a>], violations: &mut Vec<Violation>) -> Vec<Vec<(usize, f64)>> {
        let mut reject = |network: &Network<'_>, at: Point, Fault { words, other }: Fault<'_>| {
            let branches: Vec<&str> =
                [network.id()].into_iter().chain(other.filter(|&id| id != network.id())).collect();
            let message = format!("a support of branch {} {words}", network.id());
            violations.push(Violation::new(Rule::Support, &branches, Some(at), message));
        };
        let (rule, mut holds) = (self.diagram.rules.supports.as_ref(), Vec::new());
        for (owner, network) in networks.iter().enumerate() {
            for support in &network.route.route.supports {
                let rule = rule.ok_or_else(|| "is not allowed, as the diagram's rules have no supports".to_owned());
                match rule.and_then(|rule| self.hold(owner, network, support, rule)) {
                    Ok(hold) => holds.push(hold),
                    Err(words) => reject(network, support.at, words.into()),
                }
            }
        }
        let mut sound = vec![Vec::new(); networks.len()];
        for (hold, fault) in holds.iter().zip(self.clashes(&holds, rule.map_or(0.0, |rule| rule.thickness))) {
            let (at, start) = (hold.clamp.at, hold.network.straights[hold.straight].line[0]);
            match fault {
                Some(fault) => reject(hold.network, at, fault),
                None => sound[hold.owner].push((hold.straight, distance(start, at))),
            }
        }
        sound
    }

    fn hold(
        &self,
        owner: usize,
        network: &'a Network<'a>,
        support: &'a Support,
        rule: &Supports,
    ) -> Result<Hold<'a>, String> {
        let &Support { at, anchor, .. } = support;
        let own = self.pieces.touching(&[at; 2].bounds().grown(ROUNDING)).filter(|piece| piece.number.0 == owner);
        let hosts = own.filter_map(|piece| match piece.kind {
            Kind::Pipe { straight, line, .. } if gap_to(at, line) <= ROUNDING => Some((straight, piece.radius)),
            _ => None,
        });
        let (straight, radius) = hosts.max_by(|a, b| a.1.total_cmp(&b.1)).ok_or("is off its pipe")?;
        let pipe = &network.straights[straight];
        let is_on_elbow = |end: usize| {
            network.elbow_turn(pipe.joints[end]).is_some()
                && distance(at, pipe.line[end]) < pipe.ports[end].takeout - ROUNDING
        };
        if rule.thickness > 0.0 && (0..2).any(is_on_elbow) {
            return Err("is on an elbow, but must hold straight pipe".to_owned());
        }
        let reach = distance(at, anchor) - radius;
        if reach > rule.reach + ROUNDING {
            return Err(format!("reaches {}, but may reach {}", millimetres(reach), millimetres(rule.reach)));
        }
        let around = [anchor; 2].bounds().grown(ANCHOR_GAP);
        let bearers = self.steel.near(&around).filter(|element| rule.parts.matches(&element.part.name));
        let mut faces = bearers.flat_map(|element| element.triangles_near(&around));
        if !faces.any(|face| face.approach([anchor; 2], f64::INFINITY).distance <= ANCHOR_GAP + face.slack) {
            return Err("has its anchor on no part that may carry it".to_owned());
        }
        for zone in self.diagram.zones.iter().filter(|zone| zone.effect == ZoneEffect::KeepOut) {
            let core =
                zone.bounds.grown(-ROUNDING.min(zone.bounds.size().into_iter().fold(f64::INFINITY, f64::min) / 2.0));
            if zone.applies_to(network.service()) && span_in([at, anchor], &core).is_some() {
                return Err(format!("enters keep-out zone {}", zone.id));
            }
        }
        let clamp = Clamp { at, anchor, heading: pipe.heading, radius };
        Ok(Hold { network, owner, straight, clamp, rack: support.rack.as_deref() })
    }

    /// For each hold, what its rod or its rack's bar passes through.
    fn clashes(&self, holds: &[Hold<'a>], thickness: f64) -> Vec<Option<Fault<'a>>> {
        // Rule 17 keeps pipe off the way to each anchor, even where a rack needs no rod there.
        let in_the_way = |hold: &Hold<'a>| self.pipe_met(hold.clamp.rod(), 0.0, |piece| piece.number.0 == hold.owner);
        let mut faults: Vec<Option<Fault<'a>>> = holds.iter().map(in_the_way).collect();
        let members = members_of(holds, thickness);
        let middles: Vec<Point> = members.iter().map(|member| point_on(member.axis, 0.5)).collect();
        let index = Index::new(members.iter().filter(|_| thickness > 0.0).map(|member| member.axis.bounds()));
        for ((number, member), holders) in members.iter().enumerate().zip(self.steel.holders(&middles)) {
            let held = || member.holds.iter().map(|&hold| &holds[hold]);
            let service = holds[member.holds[0]].network.service();
            let inside = holders.iter().find(|part| part.part.body == Body::Solid && !part.is_hollow_for(service));
            let part = self.part_met(member, &holds[member.holds[0]], thickness);
            let part = part.or(inside.map(|element| &*element.part.name));
            let is_held = |piece: &Piece<'_>| held().any(|hold| hold.is_round(piece, member.is_bar, thickness));
            let other_support = || {
                let earlier = index.sorted(&member.axis.bounds().grown(thickness)).into_iter();
                let mut others = earlier.filter(|&other| other < number).map(|other| &members[other]);
                let other = others.find(|other| {
                    other.assembly != member.assembly
                        && other.axis.approach(member.axis, thickness).distance < thickness - ROUNDING
                })?;
                let id = holds[other.holds[0]].network.id();
                Some(Fault { words: format!("passes through a support of branch {id}"), other: Some(id) })
            };
            let fault = part.map(|name| format!("passes through {name}").into());
            let fault = fault.or_else(|| self.pipe_met(member.axis, thickness / 2.0, is_held)).or_else(other_support);
            let Some(mut fault) = fault else { continue };
            if member.is_bar {
                fault.words = format!("is on a rack whose bar {}", fault.words);
            }
            for &hold in &member.holds {
                faults[hold].get_or_insert_with(|| fault.clone());
            }
        }
        faults
    }

    /// The name of a part whose surface a member crosses, or is nearer to than half its thickness.
    fn part_met(&self, member: &Member, hold: &Hold<'_>, thickness: f64) -> Option<&'a str> {
        let half = thickness / 2.0;
        let [axis, body] = if member.is_bar { [member.axis; 2] } else { [0.0, thickness].map(|t| hold.clamp.shank(t)) };
        let meets = |face: &Triangle| {
            let is_foot = |at: Point| !member.is_bar && distance(at, axis[1]) < face.slack;
            piercing(face, axis).is_some_and(|at| !is_foot(at))
                || half > 0.0 && face.approach(body, half).distance < half - ROUNDING - face.slack
        };
        let around = axis.bounds().grown(half + ROUNDING);
        let mut parts = self.steel.near(&around).filter(|element| !element.is_hollow_for(hold.network.service()));
        parts.find(|element| element.triangles_near(&around).any(meets)).map(|element| &*element.part.name)
    }

    /// A branch or a main that is nearer than `radius` to an axis, but for the pieces that are excused.
    fn pipe_met(&self, axis: Line, radius: f64, is_excused: impl Fn(&Piece<'_>) -> bool) -> Option<Fault<'a>> {
        let is_met = |piece: &&Piece<'a>| {
            !is_excused(piece) && piece.form.nearest(&axis, (piece.radius + radius - ROUNDING).max(MEETING)).is_some()
        };
        if let Some(id) = self.pieces.touching(&axis.bounds().grown(radius)).find(is_met).map(|met| met.network.id()) {
            return Some(Fault { words: format!("passes through branch {id}"), other: Some(id) });
        }
        let main = self.diagram.pipelines.iter().find(|main| {
            let mut stretches = main.stretches();
            stretches.any(|part| {
                Path::Line(axis).nearest(&part.ends, part.size.outer_radius() + radius - ROUNDING).is_some()
            })
        })?;
        Some(format!("passes through main {}", main.id).into())
    }
}

impl Hold<'_> {
    /// Whether a piece is what the clamp holds. A rod starts inside that, and a bar lies against its straight pipe.
    fn is_round(&self, piece: &Piece<'_>, is_for_bar: bool, thickness: f64) -> bool {
        let margin = match piece.kind {
            Kind::Pipe { .. } if is_for_bar => ROUNDING,
            _ if is_for_bar => return false,
            Kind::Component { .. } | Kind::Flange { .. } => thickness / 2.0 + ROUNDING,
            // Fittings that adjoin the clamp run into one another.
            Kind::Pipe { .. } | Kind::Elbow { .. } => thickness / 2.0 + self.clamp.radius + ROUNDING,
        };
        piece.number.0 == self.owner && piece.form.nearest(&[self.clamp.at; 2], piece.radius + margin).is_some()
    }
}

fn members_of(holds: &[Hold<'_>], thickness: f64) -> Vec<Member> {
    let rod =
        |hold: usize, assembly| Member { axis: holds[hold].clamp.rod(), is_bar: false, holds: vec![hold], assembly };
    let (mut members, mut racks) = (Vec::new(), BTreeMap::<&str, Vec<usize>>::new());
    for (number, hold) in holds.iter().enumerate() {
        match hold.rack {
            Some(rack) => racks.entry(rack).or_default().push(number),
            None => members.push(rod(number, number)),
        }
    }
    for rack in racks.into_values() {
        let (clamps, assembly): (Vec<Clamp>, _) = (rack.iter().map(|&hold| holds[hold].clamp).collect(), rack[0]);
        match Bar::under(&clamps, thickness) {
            Some(bar) => {
                members.extend(bar.outermost.map(|member| rod(rack[member], assembly)));
                members.push(Member { axis: bar.ends, is_bar: true, holds: rack, assembly });
            }
            None => members.extend(rack.iter().map(|&hold| rod(hold, hold))),
        }
    }
    members
}
