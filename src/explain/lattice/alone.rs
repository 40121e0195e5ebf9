//! Explains a branch that has no route even with no other pipe in its way.

use wdp_geometry::{Cuboid, Spot, millimetres, moved, point};
use wdp_model::{Explanation, ExplanationKind as Kind, OrderBy, Rules};

use super::version_two;
use super::wording::{explanation, mm, mm_at_least, part_names, place};
use crate::Control;
use crate::explain::wording::list;
use crate::grid::crossings;
use crate::route::lattice::{Congestion, Net, Owner, Problem, Routed, Surroundings, try_alone};
use crate::steel::on_grid::Source;

/// A box that every layout's pipe to the node enters, outside any exempt stretch.
fn sure_start(net: &Net, node: usize) -> Option<Cuboid> {
    let Some(at) = net.terminal(node) else { return Cuboid::around(net.sites[node].places.iter().copied()) };
    let reach = [net.min_straight.min(net.steel_gap), net.sites[node].exempt];
    Cuboid::around(
        net.sites[node].exits.iter().flat_map(|&(exit, _)| reach.map(|distance| Cuboid::at(moved(at, exit, distance)))),
    )
}

/// Proves that a node is cut off from the main. With `is_certain`, that is known and only the culprits are not.
pub fn walled_off(problem: &Problem, branch: usize, is_certain: bool, control: &Control) -> Option<Explanation> {
    let net = &problem.nets[branch];
    let (taps, gap) = (&net.sites[0].places, net.steel_gap);
    let starts = || (1..net.sites.len()).rev().filter_map(|node| Some((node, sure_start(net, node)?)));
    // A node that sees its main is not worth a flood.
    let hidden: Vec<_> =
        starts().filter_map(|(node, start)| Some((node, start, screens(problem, net, start.centre())?))).collect();
    let floods = hidden.iter().take_while(|_| !control.should_stop()).take(12);
    let enclosed = floods.into_iter().find_map(|(node, start, _)| {
        Some((*node, *start, problem.obstacles.enclosure(start, taps, &problem.space, gap)?))
    });
    let (node, start, walls) =
        enclosed.or_else(|| hidden.into_iter().max_by_key(|(.., walls)| walls.len()).filter(|_| is_certain))?;
    let (id, walls, at) =
        (&*net.branch.nodes[node].id, part_names(problem, walls), net.terminal(node).unwrap_or(start.centre()));
    let message = format!("{id}, at {}, is walled off from main {} by {}.", place(at), net.main.id, list(&walls));
    let cut = format!("Cut an opening more than {} across", mm(2 * gap));
    let advice = relaxation(problem, branch, control)
        .map_or(format!("{cut}, or move {id}."), |change| format!("{cut}, or {change}."))
        + &version_two::through_or_within(problem, &walls);
    let draft = explanation(Kind::WalledOff, net, [id].into_iter().chain(walls)).proved(true).at(point(at));
    Some(Explanation { needed: Some(millimetres(2 * gap)), ..draft.say(message, advice) })
}

/// What is in the way of the six simplest routes from a point to the main; `None` if one of them is free.
fn screens(problem: &Problem, net: &Net, from: Spot) -> Option<Vec<Source>> {
    let stretch = net.sites[0].places.iter().min_by_key(|stretch| stretch.manhattan_gap(&Cuboid::at(from)))?;
    let blocker = |order: [usize; 3]| {
        let mut corner = from;
        order.into_iter().find_map(|axis| {
            let start = corner;
            corner[axis] = from[axis].clamp(stretch.min[axis], stretch.max[axis]);
            problem.obstacles.blocker(&Cuboid::spanning(start, corner), axis, net.steel_gap)
        })
    };
    let mut walls: Vec<Source> = [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]]
        .into_iter()
        .map(blocker)
        .collect::<Option<_>>()?;
    walls.order_by(Ord::cmp);
    walls.dedup();
    Some(walls)
}

/// A rule that can be eased until the branch routes alone, and how far.
fn relaxation(problem: &Problem, branch: usize, control: &Control) -> Option<String> {
    type Setter = fn(&mut Rules, f64);
    let rules: [(&str, f64, Setter); 3] = [
        ("obstacle-clearance", problem.rules.obstacle_clearance, |rules, value| rules.obstacle_clearance = value),
        ("the clearance", problem.rules.clearance, |rules, value| rules.clearance = value),
        ("min-straight", millimetres(problem.nets[branch].min_straight), |rules, value| {
            rules.min_straight = Some(value)
        }),
    ];
    let nobody = vec![false; problem.nets.len()];
    rules.into_iter().find_map(|(name, now, set)| {
        let routes = |value: f64| {
            let mut rules = problem.rules.clone();
            set(&mut rules, value);
            try_alone(&problem.with_rules(rules), branch, &nobody, control).is_some()
        };
        Some(format!("lower {name} to {} mm, at which the branch routes", largest_that_works(now, routes)?))
    })
}

/// The best account of a failed search. Only `is_certain` makes it a proof.
pub fn unroutable(
    problem: &Problem,
    branch: usize,
    is_wanted: &[bool],
    is_certain: bool,
    control: &Control,
) -> Explanation {
    let net = &problem.nets[branch];
    let among_nobody =
        (!is_certain).then(|| try_alone(problem, branch, &vec![false; is_wanted.len()], control)).flatten();
    among_nobody
        .and_then(|route| behind_terminals(problem, &route, is_wanted))
        .or_else(|| no_access(problem, branch))
        .unwrap_or_else(|| {
            let (id, at) =
                (&*net.branch.id, net.sites.last().and_then(|site| site.places.first()).map_or([0; 3], Cuboid::centre));
            let around = Cuboid::around(net.sites.iter().skip(1).flat_map(|site| site.places.iter().copied()))
                .unwrap_or(problem.space);
            let zones =
                problem.fixed_hazards(branch, &net.sites[0].places.iter().fold(around, |all, next| all.union(next)));
            let zones: Vec<&str> = zones
                .iter()
                .filter(|(owner, _)| matches!(owner, Owner::Zone(_)))
                .map(|(owner, _)| problem.id_of(*owner))
                .collect();
            let past = if zones.is_empty() { String::new() } else { format!(" past keep-out zone {}", list(&zones)) };
            let verb = if is_certain { "exists" } else { "was found" };
            let message =
                format!("No route {verb} for {id}{past} to {}, even with no other branch in its way.", place(at));
            let hidden = |node: usize| screens(problem, net, sure_start(net, node)?.centre());
            let walls = (1..net.sites.len()).rev().find_map(hidden);
            let advice = "Give its valves and terminals more room";
            let advice = relaxation(problem, branch, control)
                .map_or(format!("{advice}."), |change| format!("{advice}, or {change}."))
                + &version_two::through_or_within(problem, &part_names(problem, walls.into_iter().flatten()));
            explanation(Kind::NoRoute, net, [id].into_iter().chain(zones))
                .proved(is_certain)
                .at(point(at))
                .say(message, advice)
        })
}

fn behind_terminals(problem: &Problem, route: &Routed, is_wanted: &[bool]) -> Option<Explanation> {
    let net = &problem.nets[route.branch];
    problem.fixed_hazards(route.branch, &route.bounds).into_iter().find_map(|(owner, hazard)| {
        let Owner::Terminal { branch: other, .. } = owner else { return None };
        let piece = route.pieces.iter().find(|piece| is_wanted[other] && piece.is_too_near(&hazard))?;
        let (id, terminal, other) = (&*net.branch.id, problem.id_of(owner), &*problem.nets[other].branch.id);
        let (at, found) = (piece.cuboid.between(&hazard.cuboid).centre(), hazard.distance_to(&piece.cuboid));
        let (short, needed) = (mm(found), mm(hazard.distance));
        let message = format!(
            "{id} must pass terminal {terminal} of {other} at {}, with {short} between them where {needed} is needed.",
            place(at)
        );
        let advice = format!("Move {terminal} at least {} out of the way.", mm_at_least(hazard.distance - found));
        Some(
            explanation(Kind::CompetingBranches, net, [id, other, terminal])
                .at(point(at))
                .distances(millimetres(found), millimetres(hazard.distance))
                .say(message, advice),
        )
    })
}

fn no_access(problem: &Problem, branch: usize) -> Option<Explanation> {
    let net = &problem.nets[branch];
    let congestion = Congestion { others: Vec::new(), history_costs: &[], is_wanted: &vec![true; problem.nets.len()] };
    net.branch.nodes.iter().enumerate().find_map(|(node, described)| {
        let access = described.access()?;
        let samples = |place: &Cuboid| {
            std::array::from_fn(|i| (0..=4).map(|step| place.min[i] + place.side(i) * step / 4).collect())
        };
        let lattices: Vec<_> = net.sites[node].places.iter().map(samples).collect();
        let spots = lattices.iter().flat_map(crossings);
        let boxes: Vec<Cuboid> =
            spots.flat_map(|at| access.spindles.iter().filter_map(move |&way| net.access_box(node, at, way))).collect();
        if boxes.iter().any(|cuboid| Surroundings::new(problem, &congestion, cuboid).charge(cuboid).is_finite()) {
            return None;
        }
        let (id, at) = (&*described.id, net.sites[node].places.first()?.centre());
        let parts = part_names(problem, boxes.iter().filter_map(|cuboid| problem.obstacles.intruder(cuboid)));
        let hemmed_by =
            if parts.is_empty() { "mains, terminals or the edge of the space".to_owned() } else { list(&parts) };
        let size = format!("{0} × {0} × {1} mm", access.width, access.reach);
        let message = format!(
            "Valve {id}, near {}, has no room for its access box of {size}, because of {hemmed_by}.",
            place(at)
        );
        let advice = "Move or enlarge its region, allow more spindle directions, or ask for a smaller box.";
        Some(explanation(Kind::AccessBlocked, net, [id].into_iter().chain(parts)).at(point(at)).say(message, advice))
    })
}

/// The largest value from 0 up to but not including `failing` that `works`, to within a few percent.
pub fn largest_that_works(mut failing: f64, works: impl Fn(f64) -> bool) -> Option<f64> {
    let step = if failing > 10.0 { 1.0 } else { 10.0 };
    let mut working = Some(0.0).filter(|_| failing > 0.0 && works(0.0))?;
    for _ in 0..6 {
        let middle = ((working + failing) / 2.0 * step).floor() / step;
        if middle > working {
            *(if works(middle) { &mut working } else { &mut failing }) = middle;
        }
    }
    Some(working)
}
