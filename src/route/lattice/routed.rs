//! A finished route of one branch, measured, and the exact test of two routes against each other.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use wdp_geometry::{Cuboid, Spot, TICK_ROUNDING, Ticks, Tree, millimetres, point};
use wdp_model::{Route, Segment};

use super::hazard::Hazard;
use super::problem::Problem;
use crate::steel::on_grid::Bend;

#[derive(Clone, Copy, Debug)]
pub enum Form {
    Straight,
    Bend(Bend),
    Access,
    /// A component's body of this radius, round the piece's centreline.
    Body(Ticks),
}

#[derive(Clone, Copy, Debug)]
pub struct Piece {
    pub cuboid: Cuboid,
    pub form: Form,
    pub fitting: usize,
}

#[derive(Clone, Debug)]
pub struct Routed {
    pub branch: usize,
    pub tree: Tree<Spot>,
    pub pieces: Vec<Piece>,
    pub bounds: Cuboid,
    pub length: Ticks,
    /// The objective.
    pub cost: Ticks,
    pub elbows: usize,
    /// A hash of the branch and the tree.
    pub fingerprint: u64,
}

/// Two pieces that are too near each other.
#[derive(Clone, Copy, Debug)]
pub struct Clash {
    pub pieces: [Piece; 2],
    pub needed: Ticks,
}

impl Piece {
    pub fn is_too_near(&self, hazard: &Hazard) -> bool {
        hazard.cuboid.is_too_near(&self.cuboid, hazard.distance)
            && match &self.form {
                Form::Bend(bend) => hazard.is_too_near_bend(bend),
                Form::Straight if hazard.slope.is_some() => {
                    hazard.distance_to(&self.cuboid) < hazard.distance - TICK_ROUNDING
                }
                Form::Straight | Form::Access | Form::Body(_) => hazard.is_too_near(&self.cuboid),
            }
    }

    fn clashes_with(&self, other: &Self, needed: Ticks) -> bool {
        self.cuboid.is_too_near(&other.cuboid, needed)
            && match (&self.form, &other.form) {
                (Form::Bend(one), Form::Bend(other)) => {
                    one.is_too_near_bend(other, millimetres(needed - TICK_ROUNDING))
                }
                (_, Form::Bend(_)) => other.is_too_near(&Hazard::new(self.cuboid, needed)),
                _ => self.is_too_near(&Hazard::new(other.cuboid, needed)),
            }
    }
}

/// Whether two pieces on pipe of these radii are too near, where one is a body. Arcs lie within their straights' room.
fn bodies_clash([one, other]: [&Piece; 2], radii: [Ticks; 2], clearance: Ticks) -> bool {
    let is_near = |body: &Piece, other: &Piece, pipe: Ticks| {
        let needed = match other.form {
            Form::Straight => pipe + clearance,
            Form::Body(radius) => radius + clearance,
            Form::Access => 0,
            Form::Bend(_) => return false,
        };
        !matches!(body.form, Form::Body(radius) if body.cuboid.cylinder_gap(radius, &other.cuboid) >= needed - TICK_ROUNDING)
    };
    is_near(one, other, radii[1]) && is_near(other, one, radii[0])
}

impl Clash {
    /// The space between the two pieces.
    pub fn place(&self) -> Cuboid {
        self.pieces[0].cuboid.between(&self.pieces[1].cuboid)
    }
}

/// A straight's length, with each stretch weighted by the dearest zone that holds it.
fn weighted_length(straight: &Cuboid, zones: &[(Cuboid, f64)]) -> Ticks {
    let crossed: Vec<(Cuboid, f64)> =
        zones.iter().filter_map(|(zone, factor)| Some((zone.intersection(straight)?, *factor))).collect();
    if crossed.is_empty() {
        return straight.span();
    }
    let mut cuts: Vec<_> =
        crossed.iter().map(|(part, _)| part).chain([straight]).flat_map(|part| [part.min, part.max]).collect();
    cuts.sort_unstable();
    let weighted = |ends: &[[Ticks; 3]]| {
        let zone = crossed.iter().rfind(|(part, _)| part.contains(ends[0]) && part.contains(ends[1]));
        (Cuboid::spanning(ends[0], ends[1]).span() as f64 * zone.map_or(1.0, |zone| zone.1)) as Ticks
    };
    cuts.windows(2).map(weighted).sum()
}

impl Routed {
    pub fn new(problem: &Problem, branch: usize, tree: Tree<Spot>) -> Self {
        let net = &problem.nets[branch];
        let mut pieces: Vec<Piece> =
            tree.cuboids().map(|(fitting, cuboid)| Piece { cuboid, form: Form::Straight, fitting }).collect();
        let (straights, mut elbows) = (pieces.len(), 0);
        for (index, outlets) in tree.children().iter().enumerate() {
            let fitting = &tree.joints[index];
            if let (None, &[next], Some(inlet)) = (fitting.node, &outlets[..], tree.inlet(index)) {
                elbows += 1;
                if let Some(outlet) = tree.inlet(next).filter(|_| net.elbow_radius > 0) {
                    let bend = Bend::new(point(fitting.at), inlet, outlet, millimetres(net.elbow_radius));
                    pieces.push(Piece {
                        cuboid: Cuboid::from_bounds(&bend.bounds()),
                        form: Form::Bend(bend),
                        fitting: index,
                    });
                }
            }
            let body = fitting.node.and_then(|node| net.sites[node].body);
            pieces.extend(tree.inlet(index).zip(body).map(|(flow, (half, radius))| Piece {
                cuboid: Cuboid::at(fitting.at).stretched(flow.axis(), half),
                form: Form::Body(radius),
                fitting: index,
            }));
            let access =
                fitting.node.zip(fitting.spindle).and_then(|(node, spindle)| net.access_box(node, fitting.at, spindle));
            pieces.extend(access.map(|cuboid| Piece { cuboid, form: Form::Access, fitting: index }));
        }
        let bounds = Cuboid::around(pieces.iter().map(|piece| piece.cuboid)).unwrap_or(Cuboid::at(tree.joints[0].at));
        let zones = problem.cost_zones(branch, &bounds);
        let straights = || pieces[..straights].iter().map(|piece| &piece.cuboid);
        let length = straights().map(Cuboid::span).sum();
        let cost = straights().map(|straight| weighted_length(straight, &zones)).sum::<Ticks>()
            + problem.bend_cost * elbows as Ticks;
        let fingerprint = BuildHasherDefault::<DefaultHasher>::default().hash_one((branch, &tree));
        Self { branch, tree, pieces, bounds, length, cost, elbows, fingerprint }
    }

    /// The cost, with ties going to fewer elbows.
    pub fn score(&self) -> Ticks {
        self.cost + self.elbows as Ticks
    }

    pub fn clashes<'a>(&'a self, other: &'a Self, problem: &'a Problem) -> impl Iterator<Item = Clash> + 'a {
        let reach = other.bounds.grown(problem.widest);
        let (pieces, separation) = match self.bounds.touches(&reach) {
            true => (&self.pieces[..], problem.separation(self.branch, other.branch)),
            false => (&[][..], 0),
        };
        pieces.iter().filter(move |piece| piece.cuboid.touches(&reach)).flat_map(move |own| {
            let around = own.cuboid.grown(problem.widest);
            other.pieces.iter().filter(move |theirs| theirs.cuboid.touches(&around)).filter_map(move |theirs| {
                let radii = [self, other].map(|route| problem.nets[route.branch].outer_radius);
                let needed = match (own.form, theirs.form) {
                    (Form::Body(_), _) | (_, Form::Body(_)) => {
                        let is_clash = bodies_clash([own, theirs], radii, separation - radii[0] - radii[1]);
                        return is_clash.then_some(Clash { pieces: [*own, *theirs], needed: separation });
                    }
                    (Form::Access, Form::Access) => return None,
                    (Form::Access, _) => radii[1],
                    (_, Form::Access) => radii[0],
                    _ => separation,
                };
                own.clashes_with(theirs, needed).then_some(Clash { pieces: [*own, *theirs], needed })
            })
        })
    }

    pub fn clashes_with(&self, other: &Self, problem: &Problem) -> bool {
        self.clashes(other, problem).next().is_some()
    }

    pub fn route(&self, problem: &Problem) -> Route {
        let (net, tree) = (&problem.nets[self.branch], self.tree.map_places(point));
        let segments = |straight: usize| {
            let [from, to] = tree.ends(straight);
            vec![Segment::new(from, to)]
        };
        tree.route(net.main, net.branch, segments, |_| None)
    }
}
