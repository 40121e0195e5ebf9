//! Finds taps, regions and waypoints that have nowhere to be.

use wdp_geometry::{Cuboid, HAIR, PROOF_MARGIN, Spot, Ticks, millimetres, point, spot, ticks};
use wdp_model::{Explanation, ExplanationKind as Kind, NodeKind, OrderBy, Waypoint};

use super::terminals::is_certainly_short;
use super::version_two;
use super::wording::{explanation, mm, mm_at_least, part_names, place};
use crate::explain::wording::list;
use crate::route::lattice::{Net, Owner, Problem};
use crate::steel::on_grid::Exit;

const VOXELS_FOR_A_REGION: usize = 20_000;

pub fn check(problem: &Problem, branch: usize) -> Vec<Explanation> {
    let net = &problem.nets[branch];
    let mut found: Vec<Explanation> =
        (0..net.sites.len()).filter_map(|node| check_places(problem, branch, node)).collect();
    found.extend((0..net.sites.len()).flat_map(|node| check_waypoints(problem, branch, node)));
    if found.is_empty() && net.branch.drain {
        found.extend(check_fall(net));
    }
    found
}

/// What leaves no room for a centreline anywhere in the box.
fn fillers<'a>(problem: &Problem<'a>, branch: usize, cuboid: &Cuboid) -> Option<Vec<&'a str>> {
    let corners =
        || (0..8).map(|bits| std::array::from_fn(|i| if bits >> i & 1 == 0 { cuboid.min[i] } else { cuboid.max[i] }));
    let fixed = problem.fixed_hazards(branch, cuboid).into_iter().find(|(owner, hazard)| {
        let holds = |corner: Spot| {
            hazard.is_too_near(&Cuboid::at(corner))
                && is_certainly_short(hazard.distance_to(&Cuboid::at(corner)), hazard.distance)
        };
        !matches!(owner, Owner::Terminal { .. }) && hazard.distance != HAIR && corners().all(holds)
    });
    fixed.map(|(owner, _)| vec![problem.id_of(owner)]).or_else(|| {
        Some(part_names(
            problem,
            problem.obstacles.fillers(cuboid, problem.nets[branch].steel_gap, true, VOXELS_FOR_A_REGION)?,
        ))
    })
}

fn check_places(problem: &Problem, branch: usize, node: usize) -> Option<Explanation> {
    let net = &problem.nets[branch];
    let (described, places) = (&net.branch.nodes[node], &net.sites[node].places);
    let (id, main) = (&*described.id, &*net.main.id);
    let (what, at) = match (&described.kind, described.regions()) {
        (NodeKind::Terminal(terminal), _) => ("Terminal", spot(terminal.at)),
        (_, [region, ..]) => ("Every region of", spot(region.centre())),
        _ => ("", spot(net.main.points[0])),
    };
    if places.is_empty() && node == 0 {
        return Some(no_stretch(problem, net));
    }
    if places.is_empty() {
        let message = format!("{what} {id}, at {}, lies outside the space.", place(at));
        return Some(
            explanation(Kind::OutsideSpace, net, [id])
                .proved(true)
                .at(point(at))
                .say(message, "Move it, or enlarge the space."),
        );
    }
    if net.terminal(node).is_some() || (node == 0 && may_tap_be_exempt(net)) {
        return None;
    }
    let names: Vec<&str> =
        places.iter().map(|cuboid| fillers(problem, branch, cuboid)).collect::<Option<Vec<_>>>()?.concat();
    let (at, gap) = (places[0].centre(), net.steel_gap);
    let draft =
        |kind, id| explanation(kind, net, [id].into_iter().chain(names.iter().copied())).proved(true).at(point(at));
    let (filled, room) =
        (list(&draft(Kind::RegionFilled, id).culprits[1..]), format!("a centreline needs {} to steel", mm(gap)));
    let is_steel = |name: &&&str| problem.obstacles.has_part(name);
    let hollow = names.iter().find(is_steel).map_or(String::new(), |part| version_two::within(problem, part));
    Some(if node == 0 {
        let message = format!(
            "Main {main} has no place for the tap of {id}: near {} it is hemmed in by {filled}, and {room}.",
            place(at)
        );
        let advice = "Move the main clear, or leave the part out with --ignore-part if it is the main itself.";
        draft(Kind::NoTap, main).say(message, format!("{advice}{hollow}{}", skewed_stretch_advice(problem, net)))
    } else {
        let message = format!("{what} {id}, at {}, is filled by {filled}; {room}.", place(at));
        let found = problem.obstacles.nearest(at, gap).map_or(0, |(distance, _)| ticks(distance));
        draft(Kind::RegionFilled, id)
            .distances(millimetres(found), millimetres(gap))
            .say(message, format!("Move or enlarge the region so that it reaches clear of {filled}.{hollow}"))
    })
}

/// Whether the tap could lie in the stretch of a terminal's straight that may be near steel.
fn may_tap_be_exempt(net: &Net) -> bool {
    net.sites.iter().enumerate().any(|(node, site)| {
        let ways = site.exits.iter().filter_map(|&(heading, _)| Some((net.terminal(node)?, heading)));
        ways.map(|(at, heading)| Exit { at, heading, gap: net.steel_gap })
            .any(|exit| net.may_end_in_tap(node, exit, site.exempt))
    })
}

/// The main's stretches that follow no axis, each with how far its end is off the nearest.
fn skewed_stretches(net: &Net) -> impl Iterator<Item = ([Spot; 2], Ticks)> {
    let skew = |ends: [Spot; 2]| {
        let whole = Cuboid::spanning(ends[0], ends[1]);
        let mut sides = [0, 1, 2].map(|axis| whole.side(axis));
        sides.order_by(Ord::cmp);
        (sides[1] > 0).then(|| (ends, (sides[0] as f64).hypot(sides[1] as f64).round() as Ticks))
    };
    net.main.stretches().filter_map(move |stretch| skew(stretch.ends.map(spot)))
}

fn skewed_stretch_advice(problem: &Problem, net: &Net) -> String {
    let offer = |_| version_two::offer(problem, "can tap a main that slopes or runs at any angle");
    skewed_stretches(net).next().map_or(String::new(), offer)
}

/// Names whichever of the main's slope, its bends and the space leave no place for the tap.
fn no_stretch(problem: &Problem, net: &Net) -> Explanation {
    let (id, main) = (&*net.branch.id, &*net.main.id);
    let draft = explanation(Kind::NoTap, net, [main]);
    let in_space = |(ends, _): &([Spot; 2], Ticks)| Cuboid::spanning(ends[0], ends[1]).touches(&problem.space);
    if let Some(([from, to], skew)) = skewed_stretches(net).filter(in_space).min_by_key(|&(_, skew)| skew) {
        let (start, end, off) = (place(from), place(to), millimetres(skew));
        let message = format!(
            "Main {main} is {off} mm off parallel to an axis from {start} to {end}, and no other stretch has a place \
             for the tap of {id}."
        );
        let advice = format!("Make that stretch parallel to an axis.{}", skewed_stretch_advice(problem, net));
        // The verifier takes a stretch as parallel where it is off by no more than its tolerance.
        return draft.proved(off > PROOF_MARGIN).at(point(from)).distances(millimetres(skew), 0.0).say(message, advice);
    }
    let has_bends = net.has_fittings && net.main.points.len() > 2;
    let room = if has_bends { format!(", {} from its bends", mm(net.min_straight)) } else { String::new() };
    let message = format!("Main {main} has no stretch in the space{room}, so {id} has no place for its tap.");
    let advice = "Give the main a longer stretch, or enlarge the space.";
    draft.proved(true).at(point(spot(net.main.points[0]))).say(message, advice)
}

fn check_waypoints(problem: &Problem, branch: usize, node: usize) -> Vec<Explanation> {
    let net = &problem.nets[branch];
    let check = |waypoint: &Waypoint| {
        let (id, at) = (&*waypoint.id, spot(waypoint.at));
        if !problem.space.contains(at) {
            let message = format!("Waypoint {id}, at {}, lies outside the space.", place(at));
            return Some(
                explanation(Kind::OutsideSpace, net, [id])
                    .proved(true)
                    .at(point(at))
                    .say(message, "Move it, or enlarge the space."),
            );
        }
        let may_be_exempt = net.children(node).iter().any(|&child| {
            let exempt = net.sites[child].exempt.max(2 * net.steel_gap);
            net.terminal(child).is_some_and(|terminal| Cuboid::at(terminal).grown(exempt).contains(at))
        });
        let names = fillers(problem, branch, &Cuboid::at(at)).filter(|_| !may_be_exempt)?;
        let message = format!("Waypoint {id}, at {}, is too near {}.", place(at), list(&names));
        let advice = format!("Move the waypoint clear of {}.", list(&names));
        Some(
            explanation(Kind::WaypointBlocked, net, [id].into_iter().chain(names))
                .proved(true)
                .at(point(at))
                .say(message, advice),
        )
    };
    net.branch.nodes[node].waypoints.iter().filter_map(check).collect()
}

/// Going out from the main a drain never falls, so nothing may lie below the lowest place for the node before it.
fn check_fall(net: &Net) -> Option<Explanation> {
    let name = |node: usize| if node == 0 { &*net.main.id } else { &*net.branch.nodes[node].id };
    let mut lowest: Vec<Ticks> = Vec::new();
    for (node, site) in net.sites.iter().enumerate() {
        let floor = site.parent.map_or(Ticks::MIN, |parent| lowest[parent]);
        let level = site.places.iter().filter(|place| place.max[2] >= floor).map(|place| place.min[2].max(floor)).min();
        let waypoints = net.branch.nodes[node].waypoints.iter().map(|waypoint| (&*waypoint.id, spot(waypoint.at)));
        match level {
            Some(level) => {
                lowest.push(level);
                if let Some((id, at)) = waypoints.clone().find(|(_, at)| at[2] < level) {
                    return Some(too_low(net, (id, at), (name(node), level)));
                }
                let places = net
                    .children(node)
                    .iter()
                    .flat_map(|&child| net.sites[child].places.iter().map(move |place| (child, place.max)));
                if let Some(((child, top), (id, at))) =
                    places.max_by_key(|(_, top)| top[2]).zip(waypoints.max_by_key(|(_, at)| at[2]))
                    && top[2] < at[2]
                {
                    return Some(too_low(net, (name(child), top), (id, at[2])));
                }
            }
            None => {
                let top = site.places.iter().max_by_key(|place| place.max[2])?.max;
                return Some(too_low(net, (name(node), top), (name(site.parent?), floor)));
            }
        }
    }
    None
}

fn too_low(net: &Net, (id, at): (&str, Spot), (above, floor): (&str, Ticks)) -> Explanation {
    let message =
        format!("{} is a drain, but {id}, at {}, lies {} below {above}.", net.branch.id, place(at), mm(floor - at[2]));
    let advice = format!("Raise {id} or lower {above} by {}.", mm_at_least(floor - at[2]));
    explanation(Kind::DrainRises, net, [id, above])
        .proved(true)
        .at(point(at))
        .distances(millimetres(at[2]), millimetres(floor))
        .say(message, advice)
}
