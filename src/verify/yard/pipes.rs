//! Pipe against pipe, and against keep-out zones: rules 4, 9, 13 and 20.

use wdp_model::{Diagram, NO_CUT, ZoneEffect};

use super::pieces::{Form, Kind, Piece, Pieces};
use super::ties::{Place, PlacedTie};
use super::tolerance::is_about;
use crate::cylinder::Cylinder;
use crate::gaps::{Gap, MEETING, Other, lookout};
use crate::geometry::{Approach, Line, Shape, TOLERANCE, degrees_between, distance, dot, heading, minus, moved};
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

pub(super) fn measure<'a>(diagram: &'a Diagram, pieces: &Pieces<'a>, ties: &[PlacedTie], gaps: &mut Vec<Gap<'a>>) {
    let (rules, widest) = (&diagram.rules, widest_clearance(&diagram.rules));
    let thickest = pieces.all.iter().map(|piece| piece.radius).fold(0.0, f64::max);
    let ties_of = |piece: &Piece<'_>| {
        let owner = piece.number.0;
        ties[ties.partition_point(|tie| tie.guest < owner)..].iter().take_while(move |tie| tie.guest == owner)
    };
    for piece in &pieces.all {
        let reach = piece.form.bounds().grown(lookout(piece.radius + thickest + widest));
        for other in pieces.touching(&reach).filter(|other| other.number > piece.number) {
            let neighbour = Other::Branch(other.network.id());
            let mut tied = [(piece, other), (other, piece)].into_iter().flat_map(|(guest, host)| {
                let is_on =
                    move |tie: &&PlacedTie| matches!(tie.place, Place::Run { host: on, .. } if on == host.number.0);
                ties_of(guest).filter(is_on).map(move |tie| (tie, guest, host))
            });
            let are_tied = tied.clone().next().is_some();
            let at_tie = tied.find_map(|(tie, guest, host)| overlap_at_tie(tie, guest, host));
            if other.number.0 == piece.number.0 && at_tie.is_none() {
                let (rule, subject, found) = match (piece.body(), other.body()) {
                    (_, Some((joint, core))) => (Rule::Body, other, body_overlap(joint, &core, piece)),
                    _ => (Rule::SelfContact, piece, self_contact(piece, other)),
                };
                gaps.extend(found.map(|(approach, filled)| subject.overlap(rule, neighbour, approach, filled)));
            } else if are_tied {
                let found = at_tie.unwrap_or_else(|| plain_overlap(piece, other));
                gaps.extend(
                    found.map(|(approach, filled)| piece.overlap(Rule::SelfContact, neighbour, approach, filled)),
                );
            } else {
                let needed = rules.clearance_between(piece.network.service(), other.network.service());
                gaps.extend(between_branches(piece, other, needed));
            }
        }
    }
    for (number, main) in diagram.pipelines.iter().enumerate() {
        for stretch in main.stretches() {
            let (radius, neighbour) = (stretch.size.outer_radius(), Other::Main(&main.id));
            let run = Run { line: stretch.ends, bare: stretch.size.radius, outer: radius };
            for piece in pieces.touching(&stretch.ends.bounds().grown(lookout(radius + thickest + widest))) {
                let tap = std::ptr::eq(piece.network.route.pipeline, main).then_some(0);
                let ties = ties_of(piece).filter(|tie| matches!(tie.place, Place::Main(on) if on == number));
                let tees: Vec<usize> = tap.into_iter().chain(ties.map(|tie| tie.joint)).collect();
                if !tees.is_empty() {
                    let rule = if piece.body().is_some() { Rule::Body } else { Rule::SelfContact };
                    let found: Option<Vec<_>> = tees.iter().map(|&tee| overlap_off_tee(piece, tee, &run)).collect();
                    gaps.extend(found.map(|found| piece.overlap(rule, neighbour, found[0].0, found[0].1)));
                    continue;
                }
                let needed = rules.clearance_between(piece.network.service(), main.service.as_deref());
                let theirs = (Form::Pipe(Path::Line(stretch.ends)), radius);
                let gap = clearance(piece, [(piece.form, piece.radius), theirs], neighbour, needed);
                gaps.extend(match gap {
                    Some(gap) if gap.is_broken && !piece.flat_ends().is_empty() => {
                        clearance(piece, [piece.squared_off(), theirs], neighbour, needed)
                    }
                    gap => gap,
                });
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

/// Rule 4, with rule 21's flat ends.
fn between_branches<'a>(piece: &Piece<'a>, other: &Piece<'a>, needed: f64) -> Option<Gap<'a>> {
    let neighbour = Other::Branch(other.network.id());
    // An arc is measured against the pipe that is there, not against the corner that an elbow cuts off.
    let (ours, theirs) =
        if is_arc(piece) || is_arc(other) { piece.built.zip(other.built)? } else { (piece.form, other.form) };
    let round = [(ours, piece.radius), (theirs, other.radius)];
    let gap = clearance(piece, round, neighbour, needed)?;
    let ends = [piece, other].map(|piece| if gap.is_broken { piece.flat_ends() } else { Vec::new() });
    if ends.iter().all(Vec::is_empty) {
        return Some(gap);
    }
    let is_behind = |(at, way): (_, _), other| dot(minus(other, at), way) <= TOLERANCE;
    let are_back_to_back = ends[0].iter().any(|&one| {
        let faces_away = |way| is_about(degrees_between(one.1, way), 180.0);
        ends[1].iter().any(|&other| faces_away(other.1) && is_behind(one, other.0) && is_behind(other, one.0))
    });
    let forms = [0, 1].map(|side| if ends[side].is_empty() { round[side] } else { [piece, other][side].squared_off() });
    clearance(piece, forms, neighbour, if are_back_to_back { 0.0 } else { needed })
}

/// Each form comes with its radius. Arcs are slow to measure, so only their breaches are sought.
fn clearance<'a>(piece: &Piece<'a>, forms: [(Form, f64); 2], other: Other<'a>, needed: f64) -> Option<Gap<'a>> {
    let (filled, forms) = (forms[0].1 + forms[1].1, forms.map(|(form, _)| form));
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
        // The cut between two bodies in series has its own rule.
        Kind::Flange { joint: next, .. } | Kind::Component { joint: next, .. }
            if (network.is_bolted(joint) || network.nozzle(joint).or(network.nozzle(next)).is_some())
                && network.is_in_line_with(joint, network.ends_at(next)[0].0) =>
        {
            None
        }
        Kind::Component { .. } | Kind::Flange { .. } => {
            other.form.nearest(&core.shrunk(NO_CUT), MEETING).map(|approach| (approach, 0.0))
        }
        Kind::Pipe { straight, line, bare, .. } => {
            let own = network.ends_at(joint);
            if own.iter().any(|&(own, _)| network.share_a_fitting(own, straight))
                || network.is_in_line_with(joint, straight)
            {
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

/// The pipe that a tap or a tie is in.
struct Run {
    line: Line,
    bare: f64,
    outer: f64,
}

/// Rules 9 and 13, against the pipe that the branch has a tee in at this joint.
fn overlap_off_tee(piece: &Piece<'_>, tee: usize, run: &Run) -> Overlap {
    let (network, filled) = (piece.network, piece.radius + run.outer);
    let (first, tee_end) = network.ends_at(tee)[0];
    match piece.kind {
        Kind::Elbow { .. } => None,
        Kind::Component { joint, .. } if network.straights[first].joints.contains(&joint) => None,
        Kind::Component { .. } | Kind::Flange { .. } => overlap(&piece.form, run.line, filled),
        Kind::Pipe { straight: number, line, span, bare } => {
            let straight = &network.straights[number];
            let (lead, near) = lead_from(piece, tee);
            let (line, span) = match near {
                0 => (line, span),
                _ => ([line[1], line[0]], [straight.length - span[1], straight.length - span[0]]),
            };
            let overlap_beyond = |along: f64, filled: f64| {
                let rest = Form::Pipe(Path::Line(line).shortened([(along - span[0]).max(0.0), 0.0]));
                overlap(&rest, run.line, filled).filter(|_| along < span[1])
            };
            let is_wye = !is_about(degrees_between(heading(run.line), network.straights[first].heading), 90.0);
            let follows_wye = is_wye && network.straights[first].joints[1 - tee_end] == straight.joints[near];
            let start = if follows_wye { straight.ports[near].takeout } else { 0.0 };
            overlap_beyond(NEIGHBOURLY * filled - lead, filled)
                .or_else(|| overlap_beyond(start, bare + run.bare).filter(|_| number != first))
        }
    }
}

/// The length of pipe from a joint to a piece's straight, and which end of the straight that leads to.
fn lead_from(piece: &Piece<'_>, joint: usize) -> (f64, usize) {
    let ends = match piece.kind {
        Kind::Pipe { straight, .. } => piece.network.straights[straight].joints,
        Kind::Elbow { joint } | Kind::Component { joint, .. } | Kind::Flange { joint, .. } => [joint; 2],
    };
    let [start, end] = ends.map(|end| piece.network.pipe_between([joint, end]));
    if start <= end { (start, 0) } else { (end, 1) }
}

/// `None` unless both pieces are at the tie, where they may meet as those of one branch do at a tee.
fn overlap_at_tie(tie: &PlacedTie, guest: &Piece<'_>, host: &Piece<'_>) -> Option<Overlap> {
    let Place::Run { straight: tied, .. } = tie.place else { return None };
    let Kind::Pipe { straight, line, bare, .. } = host.kind else { return None };
    let Kind::Pipe { bare: guest_bare, .. } = guest.kind else { return None };
    let straights = &host.network.straights;
    if lead_from(guest, tie.joint).0 >= NEIGHBOURLY * (guest.radius + host.radius) {
        None
    } else if straights[straight].first_in_line == straights[tied].first_in_line {
        Some(overlap_off_tee(guest, tie.joint, &Run { line, bare, outer: host.radius }))
    } else {
        host.network.share_a_fitting(straight, tied).then(|| overlap(&guest.form, line, bare + guest_bare))
    }
}

/// Rule 9, between two lines that are tied. Insulation may be cut back for a flange.
fn plain_overlap(one: &Piece<'_>, other: &Piece<'_>) -> Overlap {
    let has_body = one.body().or(other.body()).is_some();
    let radius = |piece: &Piece<'_>| match piece.kind {
        Kind::Elbow { .. } => None,
        Kind::Pipe { bare, .. } if has_body => Some(bare - NO_CUT),
        _ => Some(piece.radius),
    };
    let filled = radius(one)? + radius(other)?;
    one.form.nearest_form(&other.form, breach_of(filled)).map(|approach| (approach, filled))
}
