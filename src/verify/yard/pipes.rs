//! Pipe against pipe, and against keep-out zones: rules 4, 9 and 13.

use wdp_model::{Diagram, NO_CUT, Stretch, ZoneEffect};

use super::pieces::{Form, Kind, Piece, Pieces};
use super::tolerance::is_about;
use crate::cylinder::Cylinder;
use crate::gaps::{Gap, MEETING, Other, lookout};
use crate::geometry::{Approach, Line, Shape, TOLERANCE, degrees_between, distance, heading, minus, moved};
use crate::path::Path;
use crate::pipes::widest_clearance;
use crate::violation::Rule;

/// Points of one branch may overlap if the pipe between them is no longer than this many times their radii's sum.
const NEIGHBOURLY: f64 = 3.0;
/// Two straights keep at least this share of the pipe between them apart, until they are clear of each other.
const LEAST_SPREAD: f64 = 0.9;

/// The distance under which `limit` is not kept. Centrelines never meet.
pub(super) fn breach_of(limit: f64) -> f64 {
    (limit - TOLERANCE).max(MEETING)
}

/// An overlap, with the distance that would end it.
type Overlap = Option<(Approach, f64)>;

fn overlap(form: &Form, line: Line, filled: f64) -> Overlap {
    form.nearest(&line, breach_of(filled)).map(|approach| (approach, filled))
}

pub(super) fn measure<'a>(diagram: &'a Diagram, pieces: &Pieces<'a>, gaps: &mut Vec<Gap<'a>>) {
    let (rules, widest) = (&diagram.rules, widest_clearance(&diagram.rules));
    let thickest = pieces.all.iter().map(|piece| piece.radius).fold(0.0, f64::max);
    for piece in &pieces.all {
        let reach = piece.form.bounds().grown(lookout(piece.radius + thickest + widest));
        for other in pieces.touching(&reach).filter(|other| other.number > piece.number) {
            let neighbour = Other::Branch(other.network.id());
            if other.number.0 == piece.number.0 {
                let (rule, subject, found) = match (piece.kind, other.kind) {
                    (_, Kind::Component { joint, core, .. }) => (Rule::Body, other, body_overlap(joint, &core, piece)),
                    _ => (Rule::SelfContact, piece, self_contact(piece, other)),
                };
                gaps.extend(found.map(|(approach, filled)| subject.overlap(rule, neighbour, approach, filled)));
                continue;
            }
            // An arc is measured against the pipe that is there, not against the corner that an elbow cuts off.
            let forms = if is_arc(piece) || is_arc(other) {
                piece.built.zip(other.built)
            } else {
                Some((piece.form, other.form))
            };
            let needed = rules.clearance_between(piece.network.service(), other.network.service());
            gaps.extend(
                forms.and_then(|(ours, theirs)| clearance(piece, [ours, theirs], neighbour, other.radius, needed)),
            );
        }
    }
    for (main, stretch) in
        diagram.pipelines.iter().flat_map(|main| main.stretches().map(move |stretch| (main, stretch)))
    {
        let (radius, neighbour) = (stretch.size.outer_radius(), Other::Main(&main.id));
        for piece in pieces.touching(&stretch.ends.bounds().grown(lookout(radius + thickest + widest))) {
            if std::ptr::eq(piece.network.route.pipeline, main) {
                let rule = if matches!(piece.kind, Kind::Component { .. }) { Rule::Body } else { Rule::SelfContact };
                gaps.extend(own_main(piece, &stretch).map(|(at, filled)| piece.overlap(rule, neighbour, at, filled)));
            } else {
                let needed = rules.clearance_between(piece.network.service(), main.service.as_deref());
                gaps.extend(clearance(
                    piece,
                    [piece.form, Form::Pipe(Path::Line(stretch.ends))],
                    neighbour,
                    radius,
                    needed,
                ));
            }
        }
    }
    for zone in diagram.zones.iter().filter(|zone| zone.effect == ZoneEffect::KeepOut) {
        for piece in pieces.touching(&zone.bounds).filter(|piece| zone.applies_to(piece.network.service())) {
            let entry = piece.entry_into(&zone.bounds);
            gaps.extend(entry.map(|at| piece.overlap(Rule::KeepOut, Other::Zone(&zone.id), at, piece.radius)));
        }
    }
}

fn is_arc(piece: &Piece<'_>) -> bool {
    matches!(piece.kind, Kind::Elbow { .. })
}

/// Rule 4. Arcs are slow to measure, so only their breaches are sought.
fn clearance<'a>(piece: &Piece<'a>, forms: [Form; 2], other: Other<'a>, radius: f64, needed: f64) -> Option<Gap<'a>> {
    let filled = piece.radius + radius;
    let breach = breach_of(filled + needed);
    let has_arc = forms.iter().any(|form| matches!(form, Form::Pipe(Path::Arc(_))));
    let approach = forms[0].nearest_form(&forms[1], if has_arc { breach } else { lookout(filled + needed) })?;
    let is_broken = approach.distance < breach;
    Some(Gap { rule: Rule::Clearance, piece: piece.number, other, approach, filled, needed, is_broken })
}

/// Rule 9, between two pieces of one branch.
fn self_contact(one: &Piece<'_>, other: &Piece<'_>) -> Overlap {
    let Kind::Pipe { straight: first, line: ours, span: our_span, bare: our_radius } = one.kind else { return None };
    let Kind::Pipe { straight: second, line: theirs, span: their_span, bare } = other.kind else { return None };
    let (network, filled) = (one.network, one.radius + other.radius);
    if first == second || overlap(&one.form, theirs, filled).is_none() {
        return None;
    }
    let (way, ends) = network.way_between([first, second]);
    let led_away = |straight: usize, end: usize, line: Line, span: [f64; 2]| match end {
        0 => (line, span[0]),
        _ => ([line[1], line[0]], network.straights[straight].length - span[1]),
    };
    let (ours, our_lead) = led_away(first, ends[0], ours, our_span);
    let (theirs, their_lead) = led_away(second, ends[1], theirs, their_span);
    let far_apart = nearest_beyond(ours, theirs, NEIGHBOURLY * filled - way - our_lead - their_lead);
    let doubled_back = far_apart.filter(|approach| approach.distance < filled - TOLERANCE);
    doubled_back.map(|approach| (approach, filled)).or_else(|| {
        let needed = (our_radius + bare).min(LEAST_SPREAD * way);
        overlap(&one.form, theirs, needed).filter(|_| !network.share_a_fitting(first, second))
    })
}

/// The nearest approach of two lines, among the points whose distances from the lines' starts add up to `least`
/// or more. Distance is convex, so it is either the nearest approach of all, or one where the sum is just `least`.
fn nearest_beyond(ours: Line, theirs: Line, least: f64) -> Option<Approach> {
    let (our_length, their_length) = (distance(ours[0], ours[1]), distance(theirs[0], theirs[1]));
    if our_length + their_length <= least {
        return None;
    }
    let free = theirs.approach(ours, f64::INFINITY);
    let opposite = [free.at; 2].approach(theirs, f64::INFINITY).at;
    if distance(ours[0], free.at) + distance(theirs[0], opposite) >= least {
        return Some(free);
    }
    let range = [(least - their_length).max(0.0), least.min(our_length)];
    let steps = range
        .map(|along| minus(moved(ours[0], heading(ours), along), moved(theirs[0], heading(theirs), least - along)));
    let shortest = [[0.0; 3]; 2].approach(steps, f64::INFINITY);
    let share = distance(steps[0], shortest.at) / distance(steps[0], steps[1]).max(f64::MIN_POSITIVE);
    Some(Approach { at: moved(ours[0], heading(ours), range[0] + share * (range[1] - range[0])), ..shortest })
}

/// Rule 13, between the body of the valve at a joint and another piece of its branch.
fn body_overlap(joint: usize, core: &Cylinder, other: &Piece<'_>) -> Overlap {
    let network = other.network;
    match other.kind {
        Kind::Elbow { .. } => None,
        Kind::Component { .. } => other.form.nearest(&core.shrunk(NO_CUT), MEETING).map(|approach| (approach, 0.0)),
        Kind::Pipe { straight, line, bare, .. } => {
            let own = network.ends_at(joint);
            if own.iter().any(|&(own, _)| network.share_a_fitting(own, straight)) {
                return None;
            }
            let is_distant = network.way_between([own[0].0, straight]).0
                >= NEIGHBOURLY * (core.radius.min(core.half_length) + other.radius);
            overlap(&Form::Body(*core), line, bare).or_else(|| {
                // Insulation may be cut back for a flange, but not for the capsule that fits inside the body.
                let radius = core.radius.min(core.half_length);
                let spine = [-1.0, 1.0].map(|side| moved(core.centre, core.axis, side * (core.half_length - radius)));
                overlap(&other.form, spine, radius + other.radius).filter(|_| is_distant)
            })
        }
    }
}

/// Rules 9 and 13, against the branch's own main.
fn own_main(piece: &Piece<'_>, main: &Stretch<'_>) -> Overlap {
    let (network, filled) = (piece.network, piece.radius + main.size.outer_radius());
    match piece.kind {
        Kind::Elbow { .. } => None,
        Kind::Component { joint, .. } if network.joints[joint].inlet == Some(0) => None,
        Kind::Component { .. } => overlap(&piece.form, main.ends, filled),
        Kind::Pipe { straight: number, line, span, bare } => {
            let straight = &network.straights[number];
            let overlap_beyond = |along: f64, filled: f64| {
                let rest = Form::Pipe(Path::Line(line).shortened([(along - span[0]).max(0.0), 0.0]));
                overlap(&rest, main.ends, filled).filter(|_| along < span[1])
            };
            let is_wye = network
                .host()
                .is_some_and(|host| !is_about(degrees_between(heading(host.ends), network.straights[0].heading), 90.0));
            let follows_wye = is_wye && network.straights[0].joints[1] == straight.joints[0];
            let start = if follows_wye { straight.ports[0].takeout } else { 0.0 };
            overlap_beyond(NEIGHBOURLY * filled - network.joints[straight.joints[0]].depth, filled)
                .or_else(|| overlap_beyond(start, bare + main.size.radius).filter(|_| number != 0))
        }
    }
}
