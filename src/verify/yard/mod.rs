//! The `yard` profile: straights in any direction, each with its size.

mod access;
mod components;
mod fittings;
mod holes;
mod hollows;
mod manholes;
mod network;
mod obstacles;
mod pieces;
mod pipes;
mod pockets;
mod price;
mod spans;
mod steel;
mod straights;
mod supports;
mod ties;
mod tolerance;
mod tree;

use wdp_model::{Diagram, Structure};

use crate::boxes::CostZones;
use crate::identity::Matched;
use crate::verdict::Verdict;
use crate::{gaps, warnings};
use fittings::ShapeCheck;
use network::Network;
use pieces::Pieces;
use steel::Steel;
use supports::Surroundings;

pub(super) fn measure(diagram: &Diagram, structure: &Structure, routes: &[Matched<'_>], verdict: &mut Verdict) {
    let (rules, space, violations) = (&diagram.rules, diagram.space_with(structure), &mut verdict.violations);
    let mut networks = Vec::new();
    for route in routes {
        match tree::grow(route) {
            Ok(vertices) => networks.push(Network::new(route, &vertices, rules)),
            Err(violation) => violations.push(violation),
        }
    }
    let ties = ties::place(diagram, &mut networks, violations);
    for network in &networks {
        let mut check = ShapeCheck { network, rules, space: &space, floors: &diagram.floors, violations };
        (0..network.joints.len()).for_each(|joint| check.fitting(joint));
        check.straights();
        if diagram.uses_version_3 {
            verdict.pockets.extend(pockets::find(network, violations));
        }
    }

    let obstacles = steel::obstacles_as_parts(diagram);
    let (steel, pieces) = (Steel::new(diagram, structure, &obstacles), Pieces::new(&networks, violations));
    let mut gaps = Vec::new();
    pipes::measure(diagram, &pieces, &ties, &mut gaps);
    let crossings = obstacles::measure(rules, &steel, &pieces, &mut gaps);
    let describe = |(_, piece): (usize, usize)| (pieces.all[piece].network.id(), pieces.all[piece].subject());
    verdict.tightest = gaps::settle(gaps, describe, violations);
    obstacles::check_sides(&steel, &pieces, &crossings, violations);
    holes::check(&steel, &networks, &crossings, violations);
    access::check(diagram, &space, &steel, &pieces, violations);

    let (zones, surroundings) = (CostZones::new(diagram), Surroundings { diagram, steel: &steel, pieces: &pieces });
    let supports = surroundings.check(&networks, violations);
    for (owner, (network, hollows)) in networks.iter().zip(hollows::find(&steel, &networks)).enumerate() {
        network.straights.iter().for_each(|straight| verdict.length += straight.length);
        price::add_pipe(network, rules, &zones, &hollows, &mut verdict.cost);
        let mut held: Vec<Vec<[f64; 2]>> =
            hollows.iter().map(|inside| inside.iter().map(|hollow| hollow.span).collect()).collect();
        let holes =
            crossings.iter().filter(|hole| hole.straight.0 == owner).map(|hole| (hole.straight.1, hole.middle()));
        verdict.supports += supports[owner].len();
        holes.chain(supports[owner].iter().copied()).for_each(|(straight, along)| held[straight].push([along; 2]));
        verdict.unsupported.extend(spans::unsupported(network, rules, held));
        verdict.elbows += network.elbows();
        verdict.tees += network.tees();
    }
    let elbows: f64 = networks.iter().map(|network| price::weighted_elbows(network, rules)).sum();
    verdict.cost += rules.bend_cost * elbows + crossings.iter().map(|hole| hole.cost).sum::<f64>();
    verdict.cost += rules.pocket_cost * verdict.pockets.len() as f64 + price::of_supports(&networks, rules);
    verdict.holes = crossings.iter().map(|hole| hole.hole(&networks)).collect();
    verdict.warnings.extend(warnings::first_few(manholes::warnings(diagram, &steel, &networks), "such openings"));
    verdict.warnings.extend(warnings::of_unsupported(&verdict.unsupported));
}
