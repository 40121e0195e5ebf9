//! What to order for each part, in ASCII. Parts of one class with the same description are interchangeable once
//! pipes are cut.

use wdp_model::ANGLE_TOLERANCE;
use wdp_model::vector::{degrees_between, heading};

use super::text::{Length, size_name};
use crate::parts::{Part, PartKind, Penetration, Pipework, Support, Trapeze, bend_radius};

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
        PartKind::Component(_) => format!("Valve {size} L{}", Length(part.length)),
        PartKind::Junction => format!("Junction {size} {}-port C{}", part.ports.len(), Length(takeout)),
        PartKind::Tap => tap(pipework, part),
        PartKind::Reducer => {
            let smaller = if part.ports[0].size.radius < part.ports[1].size.radius { 0 } else { 1 };
            format!("Reducer {size} x {} L{}", size_name(&part.ports[smaller].size), tenths(part.length))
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

fn tap(pipework: &Pipework, part: &Part) -> String {
    let size = size_name(part.size());
    let Some(stretch) = pipework.tapped().filter(|_| pipework.is_general) else {
        return format!("Tap {size} on {}", size_name(&pipework.main.size));
    };
    let angle = degrees_between(heading(stretch.ends[0], stretch.ends[1]), part.ports[1].outwards);
    match nominal(angle.min(180.0 - angle)) {
        90.0 => format!("Tap {size} on {}", size_name(stretch.size)),
        angle => format!("Tap {} deg {size} on {}", tenths(angle), size_name(stretch.size)),
    }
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
