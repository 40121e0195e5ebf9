//! Finds taps, regions and waypoints that have nowhere to be.

use wdp_converters::model::{Explanation, NodeKind};

use super::{Draft, is_certainly_short, list, mm, mm_at_least, part_names, place};
use crate::grid::{Cuboid, HAIR, Spot, Ticks, spot};
use crate::solve::brief::Brief;
use crate::solve::problem::{Owner, Problem};

const VOXELS_FOR_A_REGION: usize = 20_000;

pub fn check(problem: &Problem, branch: usize) -> Vec<Explanation> {
    let brief = &problem.briefs[branch];
    let mut found: Vec<Explanation> =
        (0..brief.sites.len()).filter_map(|node| check_places(problem, branch, node)).collect();
    found.extend((0..brief.sites.len()).flat_map(|node| check_waypoints(problem, branch, node)));
    if found.is_empty() && brief.branch.drain {
        found.extend(check_fall(brief));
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
            problem.obstacles.fillers(cuboid, problem.briefs[branch].steel_gap, true, VOXELS_FOR_A_REGION)?,
        ))
    })
}

fn check_places(problem: &Problem, branch: usize, node: usize) -> Option<Explanation> {
    let brief = &problem.briefs[branch];
    let (described, places) = (&brief.branch.nodes[node], &brief.sites[node].places);
    let (id, main) = (&*described.id, &*brief.main.id);
    let (what, at) = match (&described.kind, described.regions()) {
        (NodeKind::Terminal(terminal), _) => ("Terminal", spot(terminal.at)),
        (_, [region, ..]) => ("Every region of", spot(region.centre())),
        _ => ("", spot(brief.main.points[0])),
    };
    if places.is_empty() && node == 0 {
        let room =
            if brief.is_buildable { format!(", {} from its bends", mm(brief.min_straight)) } else { String::new() };
        let message =
            format!("Main {main} has no axis-parallel stretch in the space{room}, so {id} has no place for its tap.");
        let advice = "Give the main a longer axis-parallel stretch, or enlarge the space.";
        return Some(Draft::new("no-tap", brief, [main]).proved(true).at(at).say(message, advice));
    }
    if places.is_empty() {
        let message = format!("{what} {id}, at {}, lies outside the space.", place(at));
        return Some(
            Draft::new("outside-space", brief, [id]).proved(true).at(at).say(message, "Move it, or enlarge the space."),
        );
    }
    if brief.terminal(node).is_some() {
        return None;
    }
    let names: Vec<&str> =
        places.iter().map(|cuboid| fillers(problem, branch, cuboid)).collect::<Option<Vec<_>>>()?.concat();
    let (at, gap) = (places[0].centre(), brief.steel_gap);
    let draft = |kind, id| Draft::new(kind, brief, [id].into_iter().chain(names.iter().copied())).proved(true).at(at);
    let (filled, room) = (list(&draft("", id).0.culprits[1..]), format!("a centreline needs {} to steel", mm(gap)));
    Some(if node == 0 {
        let message = format!(
            "Main {main} has no place for the tap of {id}: near {} it is hemmed in by {filled}, and {room}.",
            place(at)
        );
        draft("no-tap", main)
            .say(message, "Move the main clear, or leave the part out with --ignore-part if it is the main itself.")
    } else {
        let message = format!("{what} {id}, at {}, is filled by {filled}; {room}.", place(at));
        let found = problem.obstacles.nearest(at, gap).map_or(0, |(distance, _)| crate::grid::ticks(distance));
        draft("region-filled", id)
            .distances(found, gap)
            .say(message, format!("Move or enlarge the region so that it reaches clear of {filled}."))
    })
}

fn check_waypoints(problem: &Problem, branch: usize, node: usize) -> Vec<Explanation> {
    let brief = &problem.briefs[branch];
    let check = |waypoint: &wdp_converters::model::Waypoint| {
        let (id, at) = (&*waypoint.id, spot(waypoint.at));
        if !problem.space.contains(at) {
            let message = format!("Waypoint {id}, at {}, lies outside the space.", place(at));
            return Some(
                Draft::new("outside-space", brief, [id])
                    .proved(true)
                    .at(at)
                    .say(message, "Move it, or enlarge the space."),
            );
        }
        let mut terminals = brief.children(node).iter().filter_map(|&child| brief.terminal(child));
        let may_be_exempt = terminals.any(|terminal| Cuboid::at(terminal).grown(2 * brief.steel_gap).contains(at));
        let names = fillers(problem, branch, &Cuboid::at(at)).filter(|_| !may_be_exempt)?;
        let message = format!("Waypoint {id}, at {}, is too near {}.", place(at), list(&names));
        let advice = format!("Move the waypoint clear of {}.", list(&names));
        Some(
            Draft::new("waypoint-blocked", brief, [id].into_iter().chain(names))
                .proved(true)
                .at(at)
                .say(message, advice),
        )
    };
    brief.branch.nodes[node].waypoints.iter().filter_map(check).collect()
}

/// Going out from the main a drain never falls, so nothing may lie below the lowest place for the node before it.
fn check_fall(brief: &Brief) -> Option<Explanation> {
    let name = |node: usize| if node == 0 { &*brief.main.id } else { &*brief.branch.nodes[node].id };
    let mut lowest: Vec<Ticks> = Vec::new();
    for (node, site) in brief.sites.iter().enumerate() {
        let floor = site.parent.map_or(Ticks::MIN, |parent| lowest[parent]);
        let level = site.places.iter().filter(|place| place.max[2] >= floor).map(|place| place.min[2].max(floor)).min();
        let waypoints = brief.branch.nodes[node].waypoints.iter().map(|waypoint| (&*waypoint.id, spot(waypoint.at)));
        match level {
            Some(level) => {
                lowest.push(level);
                if let Some((id, at)) = waypoints.clone().find(|(_, at)| at[2] < level) {
                    return Some(too_low(brief, (id, at), (name(node), level)));
                }
                let places = brief
                    .children(node)
                    .iter()
                    .flat_map(|&child| brief.sites[child].places.iter().map(move |place| (child, place.max)));
                if let Some(((child, top), (id, at))) =
                    places.max_by_key(|(_, top)| top[2]).zip(waypoints.max_by_key(|(_, at)| at[2]))
                    && top[2] < at[2]
                {
                    return Some(too_low(brief, (name(child), top), (id, at[2])));
                }
            }
            None => {
                let top = site.places.iter().max_by_key(|place| place.max[2])?.max;
                return Some(too_low(brief, (name(node), top), (name(site.parent?), floor)));
            }
        }
    }
    None
}

fn too_low(brief: &Brief, (id, at): (&str, Spot), (above, floor): (&str, Ticks)) -> Explanation {
    let message = format!(
        "{} is a drain, but {id}, at {}, lies {} below {above}.",
        brief.branch.id,
        place(at),
        mm(floor - at[2])
    );
    let advice = format!("Raise {id} or lower {above} by {}.", mm_at_least(floor - at[2]));
    Draft::new("drain-rises", brief, [id, above]).proved(true).at(at).distances(at[2], floor).say(message, advice)
}
