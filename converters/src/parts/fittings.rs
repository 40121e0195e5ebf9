//! Chooses the fitting at each joint and the reducers in each straight, and the room that they take.

use wdp_geometry::Joint;
use wdp_model::vector::{Vector, degrees_between, distance, dot, heading, minus};
use wdp_model::{
    ANGLE_TOLERANCE, Arm, Fitting, NodeKind, NodeRole, OrderBy, PipeSize, Point, Port, Rules, Takeouts, TieHost,
    tee_outlet,
};

use super::part::{LEAST_RADIUS, PartKind};
use super::pipework::Pipework;

pub const NOT_A_TREE: &str = "it is not one tree from its tap or source to its terminals";
/// The arms of a fitting are at least this many degrees apart.
const SHARPEST_FORK: f64 = 5.0;

/// What stands at a joint.
pub struct Corner {
    /// `None` at a nozzle, at an end on another line and at a plain weld, which are no parts.
    pub kind: Option<PartKind>,
    /// The way out along each arm and the port there, in the order of [`wdp_geometry::Centreline::arms_of`].
    pub ways: Vec<Vector>,
    pub ports: Vec<Port>,
}

/// A reducer in a straight.
pub struct Taper {
    /// From the straight's start.
    pub start: f64,
    pub length: f64,
    /// The end towards the straight's start comes first.
    pub sizes: [PipeSize; 2],
}

pub struct Fittings {
    /// For each joint.
    pub corners: Vec<Corner>,
    /// For the straight to each joint, in order along it.
    pub tapers: Vec<Vec<Taper>>,
    /// Fittings whose ends are this near meet, with no pipe between. It covers the tolerance of the rules.
    pub touching: f64,
}

impl Fittings {
    pub fn of(pipework: &Pipework, rules: &Rules) -> Result<Self, String> {
        let (tree, nodes) = (&pipework.centreline.tree, &pipework.route.nodes);
        if !nodes.iter().any(|node| matches!(node.role, NodeRole::Tap | NodeRole::Source)) {
            return Err("it has no tap or source".to_owned());
        }
        if tree.straights().count() + 1 != tree.len() || tree.nodes().count() != nodes.len() {
            return Err(NOT_A_TREE.to_owned());
        }
        let takeouts = rules.takeouts(&pipework.branch.size, &pipework.main.size);
        let corner = |joint| {
            if pipework.is_general {
                general_corner(pipework, rules, joint)
            } else {
                square_corner(pipework, &takeouts, joint)
            }
        };
        let corners = (0..tree.len()).map(corner).collect::<Result<_, _>>()?;
        let mut fittings =
            Self { corners, tapers: Vec::new(), touching: if pipework.is_general { rules.overlap() } else { 2e-3 } };
        let mut shares = vec![1.0; tree.len()];
        for straight in tree.straights().filter(|&straight| !pipework.centreline.is_in_reducer(straight)) {
            shares[straight] = fittings.share_that_fits(pipework, straight)?;
        }
        for straight in tree.straights().filter(|&straight| shares[straight] < 1.0) {
            for (joint, arm) in arms_at_ends(pipework, straight) {
                fittings.corners[joint].shorten(arm, shares[straight]);
            }
        }
        let tapers = tree.straights().map(|straight| fittings.tapers_in(pipework, straight, shares[straight]));
        fittings.tapers = [Vec::new()].into_iter().chain(tapers).collect();
        Ok(fittings)
    }

    /// The ports at a straight's start and end.
    pub fn ports_of(&self, pipework: &Pipework, straight: usize) -> [Port; 2] {
        arms_at_ends(pipework, straight).map(|(joint, arm)| self.corners[joint].ports[arm])
    }

    /// 1 where the straight holds its fittings. Generic ones are made to measure, so they can shrink to fit
    /// another program's design.
    fn share_that_fits(&self, pipework: &Pipework, straight: usize) -> Result<f64, String> {
        let (ports, tapers) = (self.ports_of(pipework, straight), self.tapers_in(pipework, straight, 1.0));
        let [from, to] = pipework.centreline.tree.ends(straight);
        let needed = ports[0].takeout + ports[1].takeout + tapers.iter().map(|taper| taper.length).sum::<f64>();
        let mut sizes = ports.iter().map(|port| port.size).chain(tapers.iter().flat_map(|taper| taper.sizes));
        let lacking = needed - distance(from, to);
        if lacking <= self.touching * (1 + tapers.len()) as f64 {
            Ok(1.0)
        } else if pipework.is_general && sizes.all(|size| size.catalogue.is_none()) {
            Ok(distance(from, to) / needed)
        } else {
            Err(format!("the straight to {} is {lacking:.3} mm too short for its fittings", coordinates(to)))
        }
    }

    /// `share` scales the reducers' lengths.
    fn tapers_in(&self, pipework: &Pipework, straight: usize, share: f64) -> Vec<Taper> {
        let (centreline, mut tapers) = (&pipework.centreline, Vec::new());
        if !pipework.is_general || centreline.is_in_reducer(straight) {
            return tapers;
        }
        let ([first, last], [from, to]) = (self.ports_of(pipework, straight), centreline.tree.ends(straight));
        let (mut free, end) = (first.takeout, distance(from, to) - last.takeout);
        let mut size = first.size;
        let mut change_to = |next: PipeSize, at: f64| {
            let (reducers, narrows) = (pipework.branch.reducers(&size, &next), next.radius < size.radius);
            // They lie on the larger side of the point.
            let mut reached = 0.0;
            let new = reducers.iter().rev().map(|reducer| {
                let length = share * reducer.length;
                reached += length;
                let (start, sizes) = match narrows {
                    true => (at - reached, [reducer.large, reducer.small]),
                    false => (at + reached - length, [reducer.small, reducer.large]),
                };
                Taper { start, length, sizes }
            });
            let mut new: Vec<Taper> = new.collect();
            new.order_by(|a, b| a.start.total_cmp(&b.start));
            tapers.append(&mut new);
            size = next;
        };
        for ([at, _], radius) in centreline.pieces_of(straight) {
            change_to(pipework.branch.size_of_radius(radius), dot(minus(at, from), centreline.tree.way(straight)));
        }
        change_to(last.size, distance(from, to));

        // A change of size at a fitting's centre would put the reducers inside it, so they slide out to its port.
        let mut to_come: f64 = tapers.iter().map(|taper| taper.length).sum();
        for taper in &mut tapers {
            let nearest = taper.start.min(end - to_come).max(free);
            if (nearest - taper.start).abs() > self.touching {
                taper.start = nearest;
            }
            free = taper.start + taper.length;
            to_come -= taper.length;
        }
        tapers
    }
}

impl Corner {
    fn shorten(&mut self, arm: usize, share: f64) {
        let takeout = share * self.ports[arm].takeout;
        let is_symmetric = matches!(self.kind, Some(PartKind::Elbow | PartKind::Component(_)));
        let ports = if is_symmetric { &mut self.ports[..] } else { &mut self.ports[arm..=arm] };
        ports.iter_mut().for_each(|port| port.takeout = takeout);
    }
}

/// The joint at each end of a straight, and which of its arms the straight is.
fn arms_at_ends(pipework: &Pipework, straight: usize) -> [(usize, usize); 2] {
    let parent = pipework.centreline.tree.parent(straight);
    let outlet = pipework.centreline.children[parent].iter().position(|&child| child == straight).unwrap_or_default();
    [(parent, outlet + usize::from(parent > 0)), (straight, 0)]
}

fn kind_of(pipework: &Pipework, joint: usize, ways: &[Vector]) -> Result<Option<PartKind>, String> {
    let Joint { at, parent, node, .. } = pipework.centreline.tree.joints[joint];
    let role = node.map(|node| pipework.route.nodes[node].role);
    let in_line = |a: usize, b: usize| 180.0 - degrees_between(ways[a % 3], ways[b % 3]) <= ANGLE_TOLERANCE + 0.01;
    let has_run = || {
        let outlet = tee_outlet([ways[0], ways[1], ways[2]]);
        in_line(outlet + 1, outlet + 2)
    };
    let fan_out = (0..ways.len()).all(|i| ways[..i].iter().all(|&way| degrees_between(way, ways[i]) >= SHARPEST_FORK));
    let (arriving, leaving) = (usize::from(parent.is_some()), pipework.centreline.children[joint].len());
    match (role, arriving, leaving) {
        _ if ways.len() != arriving + leaving => Err(NOT_A_TREE.to_owned()),
        (_, 0, 0) | (None | Some(NodeRole::Component(_) | NodeRole::Junction | NodeRole::Terminal), 0, _) => {
            Err(NOT_A_TREE.to_owned())
        }
        (Some(NodeRole::Terminal), 1, 0) | (Some(NodeRole::Source), 0, 1) => Ok(None),
        (Some(NodeRole::Tap), 0, 1) => Ok(Some(PartKind::Tap)),
        (Some(NodeRole::Component(kind)), 1, 1) if in_line(0, 1) => Ok(Some(PartKind::Component(kind))),
        (Some(NodeRole::Junction), 1, 1..) if fan_out => Ok(Some(PartKind::Junction)),
        (None, 1, 1) if fan_out => Ok(pipework.centreline.is_elbow(joint).then_some(PartKind::Elbow)),
        // Three generic pipes can be joined at any angles.
        (None, 1, 2) if fan_out && (has_run() || pipework.is_general && pipework.branch.size.catalogue.is_none()) => {
            Ok(Some(PartKind::Tee))
        }
        _ => Err(format!("no standard fitting joins the pipes at {}", coordinates(at))),
    }
}

/// Where a branch has one size and follows the axes.
fn square_corner(pipework: &Pipework, takeouts: &Takeouts, joint: usize) -> Result<Corner, String> {
    let ways: Vec<Vector> = pipework.centreline.arms_of(joint).into_iter().map(|(way, _)| way).collect();
    if ways.iter().any(|way| way.iter().filter(|v| v.abs() > 1e-6).count() != 1) {
        return Err(format!(
            "the pipe at {} is not parallel to an axis",
            coordinates(pipework.centreline.tree.joints[joint].at)
        ));
    }
    let kind = kind_of(pipework, joint, &ways)?;
    let takeout = match kind {
        Some(PartKind::Elbow) => takeouts.elbow,
        Some(PartKind::Tee) => takeouts.tee,
        Some(PartKind::Component(_)) => takeouts.component,
        Some(PartKind::Junction) => takeouts.junction,
        Some(PartKind::Tap) => takeouts.tap,
        _ => 0.0,
    };
    Ok(Corner { kind, ports: vec![Port { takeout, size: pipework.branch.size }; ways.len()], ways })
}

fn general_corner(pipework: &Pipework, rules: &Rules, joint: usize) -> Result<Corner, String> {
    let arms = pipework.centreline.arms_of(joint).into_iter();
    let (ways, sizes): (Vec<Vector>, Vec<PipeSize>) =
        arms.map(|(way, radius)| (way, pipework.branch.size_of_radius(radius))).unzip();
    let mut kind = kind_of(pipework, joint, &ways)?;
    let Joint { at, node, .. } = pipework.centreline.tree.joints[joint];
    let described = node.and_then(|node| pipework.described(&pipework.route.nodes[node]));
    let is_on_main = described.and_then(|node| node.tie()).is_some_and(|tie| matches!(tie.host, TieHost::Main(_)));
    if kind.is_none() && is_on_main {
        kind = Some(PartKind::Tap);
    }
    let is_at_reducer = pipework.centreline.touches_reducer(joint);
    let fitting = match (kind, described.map(|node| &node.kind)) {
        (None, Some(NodeKind::Source(nozzle) | NodeKind::Terminal(nozzle))) => {
            if nozzle.flat.is_some() && !is_at_reducer {
                return Err(format!("the pipe at {} does not follow its eccentric reducer", coordinates(at)));
            }
            Fitting::Nozzle(nozzle)
        }
        (None, Some(NodeKind::TiedSource(_) | NodeKind::TiedTerminal(_))) => {
            let tie = described.and_then(|end| pipework.own_tie(end)).map(|tie| &pipework.ties[tie]);
            let tie = tie.ok_or_else(|| format!("the tie at {} is not on its host", coordinates(at)))?;
            Fitting::Tie { host: tie.host, size: &tie.host_size, along: tie.along }
        }
        (None, None) if is_at_reducer && node.is_none() => {
            return Ok(Corner {
                kind,
                ways,
                ports: sizes.into_iter().map(|size| Port { takeout: 0.0, size }).collect(),
            });
        }
        (Some(PartKind::Tap), _) => {
            let (_, stretch) = pipework.tapped(at).ok_or("it has a tap but no main")?;
            Fitting::Tap { main: stretch.size, along: heading(stretch.ends[0], stretch.ends[1]) }
        }
        (Some(PartKind::Tee), _) => Fitting::Tee,
        (Some(PartKind::Component(_)), Some(NodeKind::Component(component))) => Fitting::Component(component),
        (Some(PartKind::Junction), _) => Fitting::Junction,
        _ if node.is_some() => return Err(format!("the diagram has no such node as that at {}", coordinates(at))),
        _ => Fitting::Elbow,
    };
    let arms: Vec<Arm> = ways.iter().zip(&sizes).map(|(&way, size)| Arm { way, size }).collect();
    let ports = pipework.branch.ports(rules, fitting, &arms);
    // Where the pipe arrives through the outlet, the run's two halves start at it, as at a tee.
    if kind == Some(PartKind::Tee) && rules.olet_among(&arms).is_some_and(|outlet| outlet > 0) {
        kind = Some(PartKind::Olet);
    }
    if sizes.iter().chain(ports.iter().map(|port| &port.size)).any(|size| size.radius < LEAST_RADIUS) {
        return Err(format!("the pipe at {} has no thickness", coordinates(at)));
    }
    Ok(Corner { kind, ways, ports })
}

pub fn coordinates([x, y, z]: Point) -> String {
    format!("({x}, {y}, {z})")
}
