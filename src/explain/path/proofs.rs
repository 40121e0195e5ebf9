//! What can be proved impossible before any search.

use wdp_geometry::{SEAT_DEPTH, Shape, are_within, plan_length, point_triangle, rounded, unit_normal};
use wdp_model::vector::{Vector, along, distance, dot, minus, reversed};
use wdp_model::{Body, Bounds, Explanation, ExplanationKind as Kind, Nozzle, OrderBy, Point, Triangle, ZoneEffect};

use super::room::longer_than_the_space;
use super::wording::{capitalised, explanation, mm, mm_at_least, named, size_name};
use crate::problem::{Kind as Room, Net, Problem};
use crate::steel::{End, NOZZLE_ROUNDING, Owner, Role, SQUARE_COSINE};

/// The rules forgive 0.001 mm and a drain 0.01, so a proof has more than that in hand.
const MARGIN: f64 = 0.02;
/// How far a straight may stray from its nozzle's facing, for each millimetre of its length.
const STRAY: f64 = 0.0525;
/// A facing that points down by more than this can't stray back to level.
const SURELY_DOWN: f64 = 0.06;

/// The terminals of a net that no layout can reach, each set with its proof.
pub fn prove_unreachable(problem: &Problem, net: &Net) -> Vec<(Vec<usize>, Explanation)> {
    let below = |node: usize| {
        net.terminals().filter(|&terminal| net.lineage(terminal).any(|above| above == node)).collect::<Vec<_>>()
    };
    let mut found: Vec<(Vec<usize>, Explanation)> = Vec::new();
    for node in 0..net.parents.len() {
        let terminals = below(node);
        if terminals.iter().all(|terminal| found.iter().any(|(ruled_out, _)| ruled_out.contains(terminal))) {
            continue;
        }
        let proof = match &net.ends[node] {
            Some(end) => {
                let case = Case { problem, net, node, end };
                let in_place = || {
                    case.outside()
                        .or_else(|| case.near_fixture())
                        .or_else(|| case.in_solid())
                        .or_else(|| case.near_steel())
                };
                case.too_large().or_else(in_place).or_else(|| case.cannot_drain())
            }
            None => regions_outside(problem, net, node).or_else(|| longer_than_the_space(problem, net, node)),
        };
        found.extend(proof.or_else(|| waypoint_outside(problem, net, node)).map(|proof| (terminals, proof)));
    }
    found
}

fn regions_outside(problem: &Problem, net: &Net, node: usize) -> Option<Explanation> {
    let regions = net.branch.nodes[node].regions();
    let first = regions.first().filter(|_| !regions.iter().any(|region| are_within(region, &problem.space, MARGIN)))?;
    let message = format!("Every region of {} lies outside the space.", net.id(node));
    Some(
        explanation(Kind::OutsideSpace, net, node)
            .at(first.centre().map(rounded))
            .proved(true)
            .say(message, "Move it, or enlarge the space."),
    )
}

fn waypoint_outside(problem: &Problem, net: &Net, node: usize) -> Option<Explanation> {
    let waypoint = net.branch.nodes[node]
        .waypoints
        .iter()
        .find(|waypoint| !are_within(&Bounds::at(waypoint.at), &problem.space, MARGIN))?;
    let draft =
        explanation(Kind::OutsideSpace, net, node).blaming([&*waypoint.id]).at(waypoint.at.map(rounded)).proved(true);
    Some(draft.say(format!("Waypoint {} lies outside the space.", waypoint.id), "Move it, or enlarge the space."))
}

/// The centre and the radius of a ball that lies in a nozzle's pipe, though its end is flat and it may stray.
fn ball_at(nozzle: &Nozzle) -> (Shape, f64) {
    let radius = nozzle.facing.map_or(0.0, |_| nozzle.size.outer_radius());
    (Shape::Segment([along(nozzle.at, nozzle.facing.unwrap_or_default(), radius); 2]), (1.0 - STRAY) * radius)
}

/// One source or terminal.
struct Case<'a> {
    problem: &'a Problem<'a>,
    net: &'a Net<'a>,
    node: usize,
    end: &'a End<'a>,
}

impl Case<'_> {
    fn draft(&self, kind: Kind) -> Explanation {
        explanation(kind, self.net, self.node).proved(true)
    }

    fn subject(&self) -> String {
        capitalised(&named(self.net, self.node))
    }

    fn outside(&self) -> Option<Explanation> {
        let message = format!("{} lies outside the space.", self.subject());
        let is_outside = !are_within(&Bounds::at(self.end.nozzle.at), &self.problem.space, MARGIN);
        is_outside.then(|| self.draft(Kind::OutsideSpace).say(message, "Move it, or enlarge the space."))
    }

    fn too_large(&self) -> Option<Explanation> {
        let (size, main) = (&self.end.nozzle.size, self.net.main);
        let largest = main.stretches().map(|stretch| stretch.size).max_by(|a, b| a.radius.total_cmp(&b.radius))?;
        let (own, mains) = (size_name(size), size_name(largest));
        let message = format!("{} is {own}, which is larger than main {}, at {mains}.", self.subject(), main.id);
        let advice = format!("Give the terminal or its branch a dn or radius of at most {mains}, or enlarge the main.");
        let draft = self.draft(Kind::LargerThanMain).blaming([&*main.id]).distances(largest.radius, size.radius);
        (size.radius > largest.radius + MARGIN).then(|| draft.say(message, advice))
    }

    /// The nozzle itself is too near a main, a keep-out zone or another branch's nozzle.
    fn near_fixture(&self) -> Option<Explanation> {
        let (problem, net, nozzle) = (self.problem, self.net, self.end.nozzle);
        let (point, radius) = (Shape::Segment([nozzle.at; 2]), nozzle.size.outer_radius());
        let (ball, inner) = ball_at(nozzle);
        let mut near = problem.fixtures.near(&Bounds::at(nozzle.at).grown(radius + problem.widest_clearance));
        near.order_by_key(|(owner, _)| *owner);
        near.into_iter().find_map(|&(owner, item)| {
            // Each case comes with the most that flat ends could put between the two.
            let (kind, what, shape, gap, apart) = match owner {
                Owner::Main(main) if main != net.main_index && !net.ties.mains.contains(&main) => {
                    let gap =
                        net.rules.clearance_between(net.service(), problem.diagram.pipelines[main].service.as_deref());
                    (
                        Kind::TerminalNearMain,
                        "the centreline of main",
                        item.shape,
                        gap,
                        ball.distance(&item.shape) - inner - item.radius,
                    )
                }
                Owner::Zone(zone)
                    if problem.diagram.zones[zone].effect == ZoneEffect::KeepOut
                        && problem.diagram.zones[zone].applies_to(net.service()) =>
                {
                    (Kind::TerminalInKeepOut, "keep-out zone", item.shape, 0.0, point.distance(&item.shape) - radius)
                }
                // Of two nozzles, a terminal gives way to a source, and otherwise the later to the earlier.
                Owner::Nozzle { net: other, node }
                    if other != net.index
                        && (node != 0, other) < (self.node != 0, net.index)
                        && item.kind == Room::Pipe =>
                {
                    let (is_tied, other) =
                        (net.ties.hosts.contains(&other) || net.ties.guests.contains(&other), &problem.nets[other]);
                    let (its_nozzle, gap) = (
                        other.branch.nodes[node].nozzle()?,
                        net.rules.clearance_between(net.service(), other.service()),
                    );
                    let ((its_ball, its_inner), facings) = (ball_at(its_nozzle), nozzle.facing.zip(its_nozzle.facing));
                    if is_tied
                        || facings.is_none_or(|(own, its)| {
                            dot(own, its) < -SQUARE_COSINE
                                && dot(minus(its_nozzle.at, nozzle.at), own) <= 2.0 * STRAY * radius
                        })
                    {
                        return None;
                    }
                    (
                        Kind::TerminalsTooClose,
                        "the end of",
                        Shape::Segment([its_nozzle.at; 2]),
                        gap,
                        ball.distance(&its_ball) - inner - its_inner,
                    )
                }
                _ => return None,
            };
            let (found, needed, other) = (point.distance(&shape), radius + item.radius + gap, problem.id_of(owner));
            let message = format!("{} is {} from {what} {other}, and needs {}.", self.subject(), mm(found), mm(needed));
            let advice = format!("Move it at least {} away from {other}.", mm_at_least(needed - found));
            (found < needed - MARGIN && apart < gap - MARGIN)
                .then(|| self.draft(kind).blaming([other]).distances(found, needed).say(message, advice))
        })
    }

    /// Whether rule 15 could let this nozzle's straight touch a part as a whole.
    fn is_waived(&self, part: usize) -> bool {
        let others = self.net.ends.iter().enumerate().filter(|(node, _)| (*node == 0) != (self.node == 0));
        !self.net.minds(part)
            || self.end.is_equipment(part)
            || others.filter_map(|(_, end)| end.as_ref()).any(|end| end.is_equipment(part))
    }

    fn advice_on(&self, part: &str) -> String {
        format!(
            "If {part} is what it connects to, give it equipment=\"{part}\". If pipe may run inside {part}, name it in a <within> rule. Otherwise move it."
        )
    }

    /// Deeper in a solid than a seat, any straight pierces a face or stays inside.
    fn in_solid(&self) -> Option<Explanation> {
        let (steel, at) = (&self.problem.steel, self.end.nozzle.at);
        let is_closed_off = |part: usize| !self.is_waived(part) && self.net.roles[part] == Role::Solid;
        let part = &steel.parts[steel.solid_at(at, is_closed_off)?];
        if part.body == Body::Air || part.distance_from(at, SEAT_DEPTH + MARGIN).is_some() {
            return None;
        }
        let message = format!("{} lies inside {}.", self.subject(), part.name);
        Some(self.draft(Kind::TerminalInSolid).blaming([part.name]).say(message, self.advice_on(part.name)))
    }

    /// A face that lies along the straight, and is too near all of its exempt length, is too near whatever follows.
    fn near_steel(&self) -> Option<Explanation> {
        let (steel, nozzle) = (&self.problem.steel, self.end.nozzle);
        let (facing, gap) = (nozzle.facing?, steel.gap_for(nozzle.size.outer_radius()));
        let farthest = |face: &Triangle| {
            let exempt = gap + 2.0 * face.slack + NOZZLE_ROUNDING;
            point_triangle(nozzle.at, &face.corners)
                .max(point_triangle(along(nozzle.at, facing, exempt), &face.corners) + STRAY * exempt)
        };
        let is_alongside = |face: &Triangle| {
            unit_normal(&face.corners).is_some_and(|normal| dot(normal, facing).abs() < SQUARE_COSINE - STRAY)
        };
        let near = Bounds::at(nozzle.at);
        steel.parts_near(&near, gap).into_iter().filter(|&part| !self.is_waived(part)).find_map(|part| {
            let part = &steel.parts[part];
            let face =
                part.find(&near, gap, |face| is_alongside(face) && farthest(face) < gap - face.slack - MARGIN)?;
            let found = point_triangle(nozzle.at, &face.corners);
            let message =
                format!("{} is {} from the side of {}, and needs {}.", self.subject(), mm(found), part.name, mm(gap));
            Some(
                self.draft(Kind::TerminalNearSteel)
                    .blaming([part.name])
                    .distances(found, gap)
                    .say(message, self.advice_on(part.name)),
            )
        })
    }

    fn cannot_drain(&self) -> Option<Explanation> {
        let (net, at, fall) = (self.net, self.end.nozzle.at, self.net.headings.slope());
        if !net.headings.is_drain() || net.is_tied(0) {
            return None;
        }
        let outwards: Option<Vector> =
            self.end.nozzle.facing.map(|facing| if self.node == 0 { facing } else { reversed(facing) });
        if outwards.is_some_and(|way| way[2] < fall * plan_length(way) - SURELY_DOWN) {
            let message = format!("{} faces so that its drain would have to rise.", self.subject());
            return Some(
                self.draft(Kind::DrainRises)
                    .say(message, "Let a terminal face down or sideways, and an outfall up or sideways."),
            );
        }
        let lowest_from = |root: Point| root[2] + fall * plan_length(minus(at, root));
        let of_stretch =
            |[from, to]: [Point; 2]| least_of_convex(|share| lowest_from(along(from, minus(to, from), share)));
        let roots = net
            .main
            .stretches()
            .map(|stretch| stretch.ends)
            .chain(net.ends[0].iter().map(|source| [source.nozzle.at; 2]));
        let lowest = roots.map(of_stretch).fold(f64::MAX, f64::min);
        let outfall = if net.main.is_line() { "its outfall".to_owned() } else { format!("main {}", net.main.id) };
        let (kind, how) = if fall > 0.0 {
            (Kind::TooLittleFall, format!("with a fall of 1:{}", (10.0 / fall).round() / 10.0))
        } else {
            (Kind::DrainRises, "at all".to_owned())
        };
        let message = format!("{} is {} too low to drain to {outfall} {how}.", self.subject(), mm(lowest - at[2]));
        let advice = format!(
            "Raise it or lower {outfall} by {}, and more for the fittings; or give a gentler fall.",
            mm_at_least(lowest - at[2])
        );
        let is_too_low = self.node != 0 && at[2] < lowest - 25.0 * MARGIN && distance(at, net.place(0)) > 0.0;
        is_too_low.then(|| self.draft(kind).blaming([&*net.main.id]).distances(at[2], lowest).say(message, advice))
    }
}

/// The least value of a convex function from 0 to 1.
fn least_of_convex(function: impl Fn(f64) -> f64) -> f64 {
    let (mut low, mut high) = (0.0, 1.0);
    for _ in 0..60 {
        let (first, second) = ((2.0 * low + high) / 3.0, (low + 2.0 * high) / 3.0);
        if function(first) <= function(second) { high = second } else { low = first }
    }
    function(low)
}
