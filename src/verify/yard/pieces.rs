//! The room that a branch takes up: its pipe, its elbows' arcs its components' bodies and its nozzles' flanges.

use wdp_model::{Bounds, Component, ComponentBody, ComponentKind, NO_CUT, PipeSize, Point};

use super::network::Network;
use super::tolerance::ANGLE_SLACK;
use crate::cylinder::{Convex, Cylinder};
use crate::gaps::{Gap, Other, Subject, intrusion};
use crate::geometry::{Approach, Line, Shape, TOLERANCE, heading, moved};
use crate::index::Index;
use crate::path::{Arc, Path};
use crate::violation::{Rule, Violation, millimetres};

/// A body is measured as a core with this much round it, so that touching it differs from entering it.
const SKIN: f64 = 2.0 * TOLERANCE;

#[derive(Clone, Copy)]
pub(super) enum Form {
    Pipe(Path),
    Body(Cylinder),
}

#[derive(Clone, Copy)]
pub(super) enum Kind {
    /// A part of a straight, between these distances along it, with its radius under the insulation.
    Pipe {
        straight: usize,
        line: Line,
        span: [f64; 2],
        bare: f64,
    },
    Elbow {
        joint: usize,
    },
    Component {
        kind: ComponentKind,
        joint: usize,
        core: Cylinder,
    },
    /// Of the nozzle at this joint.
    Flange {
        joint: usize,
        core: Cylinder,
    },
}

pub(super) struct Piece<'a> {
    pub network: &'a Network<'a>,
    /// The positions of the branch, and of the piece among all pieces.
    pub number: (usize, usize),
    pub kind: Kind,
    /// A straight's goes from corner to corner.
    pub form: Form,
    /// What is really there: a straight less its elbows' arcs.
    pub built: Option<Form>,
    /// From the form to the outer surface.
    pub radius: f64,
}

pub(super) struct Pieces<'a> {
    pub all: Vec<Piece<'a>>,
    index: Index,
}

impl Form {
    pub fn bounds(&self) -> Bounds {
        match self {
            Self::Pipe(path) => path.bounds(),
            Self::Body(core) => core.bounds(),
        }
    }

    /// The nearest approach to a shape, if it is under `within`.
    pub fn nearest(&self, shape: &(impl Shape + Convex), within: f64) -> Option<Approach> {
        match self {
            Self::Pipe(path) => path.nearest(shape, within),
            Self::Body(core) => Some(core.gap_to(shape, within)).filter(|approach| approach.distance < within),
        }
    }

    pub fn nearest_form(&self, other: &Self, within: f64) -> Option<Approach> {
        match (self, other) {
            (_, Self::Body(core)) => self.nearest(core, within),
            (Self::Body(core), Self::Pipe(path)) => path.nearest(core, within),
            (Self::Pipe(ours), Self::Pipe(theirs)) => ours.nearest(theirs, within),
        }
    }
}

impl<'a> Piece<'a> {
    pub fn bounds(&self) -> Bounds {
        self.form.bounds().grown(self.radius)
    }

    /// Where it does more than touch a box.
    pub fn entry_into(&self, bounds: &Bounds) -> Option<Approach> {
        match &self.form {
            Form::Pipe(path) => intrusion(path, bounds, self.radius),
            Form::Body(_) => self.form.nearest(bounds, self.radius - TOLERANCE),
        }
    }

    pub fn subject(&self) -> Subject<'a> {
        match self.kind {
            Kind::Pipe { .. } => Subject::Straight,
            Kind::Elbow { .. } => Subject::Elbow,
            Kind::Component { joint, kind, .. } => Subject::Component(kind, self.network.name(joint)),
            Kind::Flange { joint, .. } => Subject::Flange(self.network.name(joint)),
        }
    }

    /// The joint and the core of a component's body or a nozzle's flange.
    pub fn body(&self) -> Option<(usize, Cylinder)> {
        match self.kind {
            Kind::Component { joint, core, .. } | Kind::Flange { joint, core } => Some((joint, core)),
            Kind::Pipe { .. } | Kind::Elbow { .. } => None,
        }
    }

    /// The place of each nozzle that it ends at, and the way into the pipe from there.
    pub fn flat_ends(&self) -> Vec<(Point, Point)> {
        let network = self.network;
        let ends = match self.kind {
            Kind::Pipe { straight, span, .. } => {
                let reaches = [span[0] == 0.0, span[1] >= network.straights[straight].length - TOLERANCE];
                (0..2).filter(|&end| reaches[end]).map(|end| (straight, end)).collect()
            }
            Kind::Flange { joint, .. } => network.ends_at(joint),
            Kind::Component { joint, .. } => {
                let is_bolted = |end: usize| network.component(joint).is_some_and(|own| own.is_bolted(1 - end));
                let ends = network.ends_at(joint).into_iter().filter(|&(_, end)| is_bolted(end));
                ends.map(|(straight, end)| (straight, 1 - end)).collect()
            }
            Kind::Elbow { .. } => Vec::new(),
        };
        let ends = ends.into_iter().map(|(straight, end)| (&network.straights[straight], end));
        let at_nozzles = ends.filter(|(straight, end)| network.nozzle(straight.joints[*end]).is_some());
        at_nozzles.map(|(straight, end)| (straight.line[end], heading(straight.leaving(end)))).collect()
    }

    /// Its form and its radius, with the ends of a straight cut square.
    pub fn squared_off(&self) -> (Form, f64) {
        let Kind::Pipe { line, span, .. } = self.kind else { return (self.form, self.radius) };
        let length = span[1] - span[0];
        (Form::Body(core_from(line[0], heading(line), [0.0, length], 2.0 * self.radius)), SKIN)
    }

    /// A gap that breaks a rule, where none was needed.
    pub fn overlap(&self, rule: Rule, other: Other<'a>, approach: Approach, filled: f64) -> Gap<'a> {
        Gap { rule, piece: self.number, other, approach, filled, needed: 0.0, is_broken: true }
    }
}

impl<'a> Pieces<'a> {
    /// Reports the valves whose stated bodies won't do.
    pub fn new(networks: &'a [Network<'a>], violations: &mut Vec<Violation>) -> Self {
        let mut all = Vec::new();
        for (owner, network) in networks.iter().enumerate() {
            let mut add = |kind, form, built, radius| {
                all.push(Piece { network, number: (owner, all.len()), kind, form, built, radius });
            };
            let arcs: Vec<Option<Path>> = (0..network.joints.len()).map(|joint| arc_at(network, joint)).collect();
            for (number, straight) in network.straights.iter().enumerate() {
                let rounded = [0, 1].map(|end| arcs[straight.joints[end]].map_or(0.0, |_| straight.ports[end].takeout));
                for (line, span, size) in pipe_of(network, number) {
                    let cut_off = [rounded[0] - span[0], span[1] - straight.length + rounded[1]].map(|by| by.max(0.0));
                    let is_left = cut_off[0] + cut_off[1] <= span[1] - span[0];
                    let built = is_left.then(|| Form::Pipe(Path::Line(line).shortened(cut_off)));
                    let kind = Kind::Pipe { straight: number, line, span, bare: size.radius };
                    add(kind, Form::Pipe(Path::Line(line)), built, size.outer_radius());
                }
            }
            for (joint, arc) in arcs.into_iter().enumerate() {
                let (at, (first, end)) = (network.joints[joint].at, network.ends_at(joint)[0]);
                let (first, away) = (&network.straights[first], heading(network.straights[first].leaving(end)));
                if let Some(form) = arc.map(Form::Pipe) {
                    add(Kind::Elbow { joint }, form, Some(form), first.ports[1].size.outer_radius());
                } else if let Some(component) = network.component(joint) {
                    let (diameter, [back, on]) = body_at(network, joint, component, &first.ports[1].size, violations);
                    let core = core_from(at, first.heading, [-back, on], diameter);
                    let kind = Kind::Component { kind: component.kind, joint, core };
                    add(kind, Form::Body(core), Some(Form::Body(core)), SKIN);
                } else if let Some(nozzle) = network.nozzle(joint).filter(|nozzle| nozzle.flange_takeout() > 0.0) {
                    let core = core_from(at, away, [0.0, nozzle.flange_takeout()], nozzle.own_size().flange_diameter());
                    add(Kind::Flange { joint, core }, Form::Body(core), Some(Form::Body(core)), SKIN);
                }
            }
        }
        Self { index: Index::new(all.iter().map(Piece::bounds)), all }
    }

    /// Those whose boxes touch this one, in their order.
    pub fn touching(&self, bounds: &Bounds) -> impl Iterator<Item = &Piece<'a>> + use<'_, 'a> {
        self.index.sorted(bounds).into_iter().map(|position| &self.all[position])
    }
}

/// The core of the cylinder between two distances along an axis.
fn core_from(at: Point, axis: Point, [from, to]: [f64; 2], diameter: f64) -> Cylinder {
    let centre = moved(at, axis, (from + to) / 2.0);
    Cylinder { centre, axis, half_length: (to - from) / 2.0, radius: diameter / 2.0 }.shrunk(SKIN)
}

/// A straight's sections, and the larger pipe of any port as far as the end of its reducers.
fn pipe_of(network: &Network<'_>, straight: usize) -> Vec<(Line, [f64; 2], PipeSize)> {
    let straight = &network.straights[straight];
    let mut pipe: Vec<_> = straight.sections.iter().map(|section| (section.line, section.span, section.size)).collect();
    for (end, port) in straight.ports.iter().enumerate() {
        if port.size.radius > straight.size_at(end).radius + TOLERANCE {
            let reducers = network.route.branch.reducers_length(&port.size, straight.size_at(end));
            let reach = (port.takeout + reducers).min(straight.length);
            let span = [[0.0, reach], [straight.length - reach, straight.length]][end];
            pipe.push((span.map(|along| straight.point(along)), span, port.size));
        }
    }
    pipe
}

/// An elbow that turns too far, or overhangs a straight, has no arc to measure, and is reported for that.
fn arc_at(network: &Network<'_>, joint: usize) -> Option<Path> {
    network.elbow_turn(joint).filter(|&turn| turn <= 90.0 + ANGLE_SLACK)?;
    let (ends, arms) = (network.ends_at(joint), network.arms(joint));
    let takeout = network.straights[ends[0].0].ports[1].takeout;
    let fits = ends.iter().all(|&(straight, _)| takeout <= network.straights[straight].length + NO_CUT);
    (takeout > 0.0 && fits)
        .then(|| Path::Arc(Arc::turning(network.joints[joint].at, [arms[0].way, arms[1].way], takeout)))
}

/// The larger, each way, of the stated body and the catalogue's: its diameter, and how far it reaches back and on.
fn body_at(
    network: &Network<'_>,
    joint: usize,
    component: &Component,
    size: &PipeSize,
    violations: &mut Vec<Violation>,
) -> (f64, [f64; 2]) {
    let (id, standard) = (network.name(joint), component.body(size));
    let least_length = standard.length - 2.0 * size.catalogue.map_or(0.0, |size| size.gasket);
    let stated = network.joints[joint].node.and_then(|node| network.route.nodes[node]?.body);
    let is_enough =
        |body: ComponentBody| body.diameter >= standard.diameter - TOLERANCE && body.length >= least_length - TOLERANCE;
    if !stated.is_some_and(is_enough) {
        let across = |diameter, length| format!("{} across and {} long", millimetres(diameter), millimetres(length));
        let found =
            stated.map_or("no body".to_owned(), |body| format!("a body {}", across(body.diameter, body.length)));
        let message = format!(
            "{} {id} states {found}, but is {}",
            component.kind.name(),
            across(standard.diameter, least_length)
        );
        violations.push(Violation::new(Rule::Body, &[network.id()], Some(network.joints[joint].at), message));
    }
    let stated = stated.unwrap_or(standard);
    let (takeouts, more) = (component.takeouts(size), (stated.length - standard.length).max(0.0) / 2.0);
    let reach = [0, 1].map(|side| takeouts[side] + if component.is_bolted(side) { 0.0 } else { more });
    (stated.diameter.max(standard.diameter), reach)
}
