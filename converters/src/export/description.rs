//! What to order for each part. Parts of one class with the same description are interchangeable once pipes are cut.
//! It is ASCII, but for a type of the yard's own.

use wdp_model::vector::{Vector, degrees_between, dot, heading, minus};
use wdp_model::{ANGLE_TOLERANCE, Bolts, Component, ComponentKind, ComponentType, PipeSize};

use super::text::{Length, size_name};
use crate::parts::{Mate, Part, PartKind, Penetration, Pipework, Support, Trapeze, bend_radius};

/// To a tenth, which hides the rounding of coordinates.
fn tenths(value: f64) -> Length {
    Length((value * 10.0).round() / 10.0)
}

/// A standard fitting takes up a small error in its angle, such as a drain's fall.
fn nominal(angle: f64) -> f64 {
    [45.0, 90.0].into_iter().find(|nominal| (angle - nominal).abs() <= ANGLE_TOLERANCE).unwrap_or(angle)
}

pub fn description(pipework: &Pipework, part: &Part) -> String {
    let size = size_name(part.size());
    let takeout = part.length / part.ports.len() as f64;
    match part.kind {
        PartKind::Pipe => format!("Pipe {size}"),
        PartKind::Elbow => match nominal(180.0 - part.angle(0, 1)) {
            90.0 => format!("Elbow 90 deg {size} R{}", Length(takeout)),
            45.0 => format!("Elbow 45 deg {size} C{}", tenths(takeout)),
            turn => format!("Elbow {} deg {size} R{}", tenths(turn), tenths(bend_radius(takeout, turn))),
        },
        PartKind::Tee => tee(part),
        PartKind::Component(_) => {
            let name = part.component.as_deref().filter(|_| pipework.is_system).map(component_name);
            format!("{} {size} L{}", name.as_deref().unwrap_or("Valve"), Length(part.length))
        }
        PartKind::Junction => format!("Junction {size} {}-port C{}", part.ports.len(), Length(takeout)),
        PartKind::Tap => match pipework.tapped(part.centre).filter(|_| pipework.is_general) {
            Some((_, main)) => set_on("Tap", part, main.size, heading(main.ends[0], main.ends[1])),
            None => format!("Tap {size} on {}", size_name(&pipework.main.size)),
        },
        PartKind::Olet => {
            let run = run_under(pipework, part);
            set_on("Olet", part, run.size(), run.ports[1].outwards)
        }
        PartKind::Reducer => {
            let smaller = if part.ports[0].size.radius < part.ports[1].size.radius { 0 } else { 1 };
            let (name, length) = match part.flat {
                Some(_) => {
                    ("Eccentric reducer", dot(minus(part.ports[1].at, part.ports[0].at), part.ports[1].outwards))
                }
                None => ("Reducer", part.length),
            };
            format!("{name} {size} x {} L{}", size_name(&part.ports[smaller].size), tenths(length))
        }
        PartKind::Flange => format!("Flange {size} L{}", tenths(part.length)),
        PartKind::Gasket => format!("Gasket {size} L{}", tenths(part.length)),
    }
}

/// The run's size comes first, or its two sizes where they differ, and then the outlet's.
fn tee(part: &Part) -> String {
    let [one, other, outlet] = part.run_and_outlet();
    let size = |port: usize| &part.ports[port].size;
    let mut ports = if size(one).radius >= size(other).radius { vec![one, other] } else { vec![other, one] };
    ports.dedup_by(|a, b| size(*a).is_same_size(size(*b)));
    let is_equal = ports.len() == 1 && size(one).is_same_size(size(outlet));
    ports.extend((!is_equal).then_some(outlet));
    let sizes = ports.iter().map(|&port| size_name(size(port))).collect::<Vec<_>>().join(" x ");
    match (nominal(part.angle(one, outlet).min(part.angle(other, outlet))), is_equal) {
        (90.0, true) => format!("Equal tee {sizes} C{}", Length(part.length / 3.0)),
        (90.0, false) => format!("Reducing tee {sizes} C{}", tenths(part.takeout(ports[0]))),
        (angle, true) => format!("Wye {} deg {sizes} C{}", tenths(angle), tenths(part.takeout(outlet))),
        (angle, false) => format!("Reducing wye {} deg {sizes} C{}", tenths(angle), tenths(part.takeout(outlet))),
    }
}

/// The pipe that an olet is set on.
pub fn run_under<'a>(pipework: &'a Pipework, olet: &'a Part) -> &'a Part {
    match olet.ports[0].meets {
        Mate::Part { part, .. } => &pipework.parts()[part],
        _ => olet,
    }
}

/// A tap or an olet, on pipe of this size and direction.
fn set_on(name: &str, part: &Part, run: &PipeSize, along: Vector) -> String {
    let (angle, size) = (degrees_between(along, part.ports[1].outwards), size_name(part.size()));
    match nominal(angle.min(180.0 - angle)) {
        90.0 => format!("{name} {size} on {}", size_name(run)),
        angle => format!("{name} {} deg {size} on {}", tenths(angle), size_name(run)),
    }
}

/// Such as `Gate valve` or `Strainer`.
pub fn component_name(component: &Component) -> String {
    use ComponentType::{Ball, Butterfly, Check, Gate, Globe};
    let is_valve = match component.standard_type() {
        Some(known) => matches!(known, Ball | Gate | Globe | Butterfly | Check),
        None => component.kind == ComponentKind::Valve && !component.type_name.ends_with("valve"),
    };
    let mut letters = component.type_name.chars();
    let initial = letters.next().into_iter().flat_map(char::to_uppercase);
    initial.chain(letters).collect::<String>() + if is_valve { " valve" } else { "" }
}

/// One of a flanged joint's bolts.
pub fn bolt(bolts: Bolts, size: &PipeSize) -> String {
    format!("Bolt D{} with nut for {}", tenths(bolts.diameter.into()), size_name(size))
}

impl Penetration {
    pub(super) fn kind(&self) -> &'static str {
        if self.to_cut.is_some() { "hole" } else { "penetration" }
    }

    /// Without its plate.
    pub(super) fn description(&self) -> String {
        match self.to_cut {
            Some(diameter) => format!("Hole to cut for {} D{}", size_name(&self.size), tenths(diameter)),
            None => format!("Penetration {}", size_name(&self.size)),
        }
    }
}

impl Support<'_> {
    pub(super) fn description(&self) -> String {
        format!("Support {}{}", size_name(&self.size), if self.has_rod { "" } else { " with no rod" })
    }

    pub(super) fn trapeze_id(&self) -> String {
        format!("{}/trapeze", self.id)
    }
}

impl Trapeze {
    pub(super) fn description(&self) -> String {
        format!("Trapeze for {} pipes", self.pipes)
    }
}
