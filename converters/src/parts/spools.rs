//! Groups a branch's parts into spools, which the shop makes and the fitters carry in, and numbers the joints.

use wdp_model::vector::{Vector, degrees_between, distance, dot, minus};
use wdp_model::{ANGLE_TOLERANCE, Bolts, Bounds, OrderBy, PipeSize, Point};

use super::division::PLATE_ROOM;
use super::frame::Frame;
use super::part::{Mate, Part, PartKind, Port};
use super::pipework::Pipework;

/// How a branch is made.
pub struct Fabrication {
    /// Outwards, as are the joints. Both are numbered from 1.
    pub spools: Vec<Spool>,
    pub joints: Vec<Joint>,
    /// For each part. A loose part, which is fitted on board by itself, has none.
    pub spool_of: Vec<Option<usize>>,
    /// For each port of each part.
    joint_at: Vec<Vec<Option<usize>>>,
}

pub struct Spool {
    pub id: String,
    pub parts: Vec<usize>,
    /// The sides of the box round it, longest first.
    pub size: [f64; 3],
    /// In kilograms, if the catalogue has them.
    pub weight: Option<f64>,
    /// The pipes that are cut long, and trimmed on board, each with its port that is trimmed.
    pub fitted: Vec<(usize, usize)>,
}

pub struct Joint {
    pub at: Point,
    /// A part and its port there. Of two parts, it is the one further out.
    pub place: (usize, usize),
    /// Flanges, rather than the class's kind of joint.
    pub is_bolted: bool,
    pub is_field: bool,
}

/// Parts that may be one spool. The one nearest to the main is first.
#[derive(Clone, Default)]
struct Group {
    parts: Vec<usize>,
    /// The way that it must be pushed through its plates.
    threaded: Option<Vector>,
}

impl Joint {
    /// Of a flanged joint, where the catalogue has them.
    pub fn bolts(&self, pipework: &Pipework) -> Option<Bolts> {
        self.size(pipework).catalogue.filter(|_| self.is_bolted && pipework.is_system)?.bolts
    }

    pub fn size(&self, pipework: &Pipework) -> PipeSize {
        pipework.parts()[self.place.0].ports[self.place.1].size
    }

    pub fn kind(&self, pipework: &Pipework) -> &'static str {
        if self.is_bolted { "flanged" } else { pipework.branch.class.joint.name() }
    }

    pub fn site(&self) -> &'static str {
        if self.is_field { "field" } else { "shop" }
    }
}

impl Fabrication {
    pub fn of(pipework: &Pipework) -> Self {
        let parts = pipework.parts();
        let mut made = Self {
            spools: Vec::new(),
            joints: Vec::new(),
            spool_of: vec![None; parts.len()],
            joint_at: parts.iter().map(|part| vec![None; part.ports.len()]).collect(),
        };
        let has_pipe = |members: &Vec<usize>| members.iter().any(|&part| parts[part].kind == PartKind::Pipe);
        for members in groups(pipework).into_iter().filter(|members| members.len() > 1 || has_pipe(members)) {
            members.iter().for_each(|&part| made.spool_of[part] = Some(made.spools.len()));
            made.spools.push(Spool {
                id: format!("{}/spool-{}", pipework.branch.id, made.spools.len() + 1),
                size: size_of(parts, &members),
                weight: weight_of(parts, &members),
                fitted: Vec::new(),
                parts: members,
            });
        }
        made.number_joints(pipework);
        for spool in (0..made.spools.len()).filter(|_| pipework.limits.allowance > 0.0) {
            made.spools[spool].fitted = made.fitted_pipes(pipework, spool);
        }
        made
    }

    pub fn joint_at(&self, part: usize, port: usize) -> Option<usize> {
        self.joint_at[part][port]
    }

    /// The extra length that a pipe is cut with.
    pub fn allowance(&self, pipework: &Pipework, part: usize) -> Option<f64> {
        let fitted = &self.spools[self.spool_of[part]?].fitted;
        fitted.iter().any(|&(pipe, _)| pipe == part).then_some(pipework.limits.allowance)
    }

    fn number_joints(&mut self, pipework: &Pipework) {
        let parts = pipework.parts();
        for (index, part) in parts.iter().enumerate() {
            for (number, port) in part.ports.iter().enumerate() {
                let other = match port.meets {
                    Mate::Part { .. } if number > 0 => continue,
                    // Pipe that is set on the main has one joint there, at the main's surface.
                    Mate::Main if !pipework.is_general => continue,
                    // The joint at a tie's outlet is the tied line's.
                    Mate::Tie(tie) if pipework.ties[tie].is_hosted => continue,
                    Mate::Part { part, port } => Some((part, port)),
                    _ => None,
                };
                let mut sides = other.into_iter().chain([(index, number)]);
                if sides.clone().any(|(part, port)| is_second_face(parts, part, port)) {
                    continue;
                }
                let is_bolted = pipework.is_general && sides.any(|(part, port)| is_flange_face(&parts[part], port));
                let spool = self.spool_of[index];
                let is_field = spool.is_none() || other.is_none_or(|(other, _)| self.spool_of[other] != spool);
                for (part, port) in other.into_iter().chain([(index, number)]) {
                    self.joint_at[part][port] = Some(self.joints.len());
                }
                self.joints.push(Joint { at: port.at, place: (index, number), is_bolted, is_field });
            }
        }
    }

    /// A spool that ends at a terminal takes up the errors of those before it, at the last pipe end that is joined on board.
    /// In a system it does so at each of its terminals.
    fn fitted_pipes(&self, pipework: &Pipework, spool: usize) -> Vec<(usize, usize)> {
        let (parts, members) = (pipework.parts(), self.spools[spool].parts.iter());
        let ports = members.flat_map(|&part| (0..parts[part].ends().len()).map(move |port| (part, port)));
        let is_terminal = |&(part, port): &(usize, usize)| port > 0 && closes(pipework, &parts[part].ports[port]);
        let is_open = |&(part, port): &(usize, usize)| {
            parts[part].kind == PartKind::Pipe
                && self.joint_at[part][port].is_some_and(|joint| self.joints[joint].is_field)
        };
        let closing: Vec<_> = ports.clone().filter(is_open).filter(is_terminal).collect();
        if pipework.is_system && !closing.is_empty() {
            return closing;
        }
        let last = ports.clone().find(is_terminal).and_then(|_| ports.filter(is_open).max_by_key(is_terminal));
        last.into_iter().collect()
    }
}

/// Whether a port meets a terminal. In a system, flanges, components and other fittings may come between.
fn closes<'a>(pipework: &'a Pipework, mut port: &'a Port) -> bool {
    loop {
        match port.meets {
            Mate::Terminal(_) | Mate::Main => return true,
            Mate::Tie(tie) => return !pipework.ties[tie].is_hosted,
            Mate::Part { part, port: 0 } if pipework.is_system => match &pipework.parts()[part] {
                Part { kind, ports, .. } if ports.len() == 2 && *kind != PartKind::Pipe => port = &ports[1],
                _ => return false,
            },
            _ => return false,
        }
    }
}

/// A gasket's two faces are one joint, which is counted at its flange, or else at its first face.
fn is_second_face(parts: &[Part], part: usize, port: usize) -> bool {
    let is_on_flange =
        |port: &Port| matches!(port.meets, Mate::Part { part, .. } if parts[part].kind == PartKind::Flange);
    parts[part].kind == PartKind::Gasket && parts[part].ports.iter().position(is_on_flange).unwrap_or(0) != port
}

fn is_flange_face(part: &Part, port: usize) -> bool {
    match part.kind {
        PartKind::Gasket => true,
        PartKind::Flange => part.is_face(port),
        PartKind::Component(_) => part.size().has_flanges(),
        _ => false,
    }
}

/// For each part, whether its joint towards the main must be made on board, and the way that it goes through its plates.
fn breaks(pipework: &Pipework) -> (Vec<bool>, Vec<Option<Vector>>) {
    let parts = pipework.parts();
    let must_break = |part: &Part| match part.ports[0].meets {
        // A flanged end has no bare pipe to trim, so the last weld of its last pipe is left for the fitter.
        Mate::Part { part: before, port: 1 }
            if parts[before].kind == PartKind::Pipe
                && pipework.limits.allowance > 0.0
                && closes(pipework, &parts[before].ports[1]) =>
        {
            true
        }
        Mate::Part { part: before, .. } => matches!(
            (parts[before].kind, part.kind),
            (PartKind::Tap | PartKind::Component(_) | PartKind::Gasket, _)
                | (PartKind::Flange, PartKind::Gasket | PartKind::Component(_))
                | (_, PartKind::Tap)
        ),
        _ => true,
    };
    let mut is_break: Vec<bool> = parts.iter().map(must_break).collect();
    let mut threaded = vec![None; parts.len()];
    for plate in &pipework.penetrations {
        if threaded[plate.part].is_some() {
            continue;
        }
        // The pipe goes through its plates with a bare end first.
        let ports = parts[plate.part].ends();
        let further = |port: usize| match ports[port].meets {
            Mate::Part { part, .. } => Some(part.max(plate.part)),
            _ => None,
        };
        let merit = |port: usize| {
            let own = pipework.penetrations.iter().filter(|other| other.part == plate.part);
            let room =
                own.map(|other| distance(other.at, ports[port].at) - other.thickness / 2.0).fold(f64::MAX, f64::min);
            let is_divided = |part: usize| [part, plate.part].map(|part| parts[part].kind) == [PartKind::Pipe; 2];
            let is_free = further(port).is_none_or(|part| is_break[part])
                || matches!(ports[port].meets, Mate::Part { part, .. } if is_divided(part));
            (is_free, room >= PLATE_ROOM, if room >= PLATE_ROOM { -room } else { room })
        };
        let better = |a: &usize, b: &usize| merit(*a).partial_cmp(&merit(*b)).unwrap_or(std::cmp::Ordering::Equal);
        let port = (0..ports.len()).max_by(better).unwrap_or_default();
        further(port).into_iter().for_each(|part| is_break[part] = true);
        threaded[plate.part] = Some(ports[port].outwards);
    }
    (is_break, threaded)
}

/// From the terminals inwards, each part takes in the groups beyond it while they fit, the smallest first.
fn groups(pipework: &Pipework) -> Vec<Vec<usize>> {
    let (parts, limits) = (pipework.parts(), &pipework.limits);
    let (is_break, threaded) = breaks(pipework);
    let fits = |members: &[usize]| {
        size_of(parts, members).iter().zip(limits.finished_size()).all(|(side, most)| *side <= most)
            && weight_of(parts, members).zip(limits.weight).is_none_or(|(weight, most)| weight <= most)
    };
    let mut groups: Vec<Group> = vec![Group::default(); parts.len()];
    for (index, part) in parts.iter().enumerate().rev() {
        let mut own = Group { parts: vec![index], threaded: threaded[index] };
        let beyond = part.ports[1..].iter().filter_map(|port| match port.meets {
            Mate::Part { part, .. } if !is_break[part] => Some(part),
            _ => None,
        });
        let mut beyond: Vec<usize> = beyond.collect();
        beyond.order_by_key(|&next| groups[next].parts.len());
        for next in beyond {
            let ways = own.threaded.zip(groups[next].threaded);
            let members = [&own.parts[..], &groups[next].parts].concat();
            if ways.is_none_or(|(one, other)| degrees_between(one, other) <= ANGLE_TOLERANCE) && fits(&members) {
                own = Group { parts: members, threaded: own.threaded.or(std::mem::take(&mut groups[next]).threaded) };
            }
        }
        groups[index] = own;
    }
    groups.iter_mut().for_each(|group| group.parts.sort_unstable());
    groups.into_iter().map(|group| group.parts).filter(|members| !members.is_empty()).collect()
}

fn weight_of(parts: &[Part], members: &[usize]) -> Option<f64> {
    members.iter().map(|&part| parts[part].weight()).sum()
}

/// The box lies along the longest part, and flat with the longest that is across it.
fn size_of(parts: &[Part], members: &[usize]) -> [f64; 3] {
    let arms = || members.iter().flat_map(|&part| parts[part].ends().iter().map(move |port| (&parts[part], port)));
    let longest = |wanted: &dyn Fn(Vector) -> bool| {
        let arms = arms().filter(|(_, port)| wanted(port.outwards));
        arms.max_by(|a, b| a.0.length.total_cmp(&b.0.length).then(a.0.id.cmp(&b.0.id))).map(|(_, port)| port.outwards)
    };
    let (origin, x) = (parts[members[0]].centre, longest(&|_| true).unwrap_or([1.0, 0.0, 0.0]));
    let across = longest(&|way| dot(way, x).abs() < 0.9);
    let frame = across.map_or_else(|| Frame::along(origin, x), |side| Frame::towards(origin, x, side));
    let discs = arms().flat_map(|(part, port)| {
        let is_wide = matches!(part.kind, PartKind::Component(_) | PartKind::Flange);
        let radius = if is_wide { (port.size.flange_diameter() / 2.0).max(port.size.radius) } else { port.size.radius };
        let reach = frame.turn_back(port.outwards).map(|part| radius * (1.0 - part * part).max(0.0).sqrt());
        [part.centre, port.at].into_iter().flat_map(move |at| {
            let at = frame.turn_back(minus(at, origin));
            [-1.0, 1.0].map(|side| [0, 1, 2].map(|axis| at[axis] + side * reach[axis]))
        })
    });
    let mut sides = Bounds::around(discs).map_or([0.0; 3], |bounds| bounds.size());
    sides.order_by(|a, b| b.total_cmp(a));
    sides
}
