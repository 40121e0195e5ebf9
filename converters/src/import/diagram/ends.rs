//! Sources and terminals: nozzles, and ties to other pipe.

use wdp_model::{Flat, NodeKind, Nozzle, NozzleJoint, Tie, TieHost};

use super::rules::read_globs;
use super::sizes::{Pipe, read_load};
use crate::import::xml::{Element, Values};

/// The sine of the steepest facing that an eccentric reducer may have.
const NEARLY_LEVEL: f64 = 0.05;

/// A tie's host, and what it is near, are left for the links.
pub fn read_end(element: &Element, values: &mut Values, pipe: &Pipe) -> NodeKind {
    let is_source = element.name == "source";
    if is_source {
        refuse(element, &["flow"], "is where its line starts", values);
    } else {
        values.yard_attributes(element, &["radius", "dn", "load", "equipment"]);
    }
    values.version_3_attributes(element, &["flow", "tag", "flanged", "nozzle-dn", "flat", "on", "near", "within"]);
    let (size, load) = (pipe.read_size(element, values).unwrap_or(pipe.size), read_load(element, values));
    let is_inlet = values.keyword(element, "flow", &[("in", true), ("out", false)]).unwrap_or(false);
    let tag = values.text(element, "tag");
    if element.attribute("on").is_some() {
        let of_nozzles = ["at", "facing", "equipment", "flanged", "nozzle-dn", "flat"];
        refuse(element, &of_nozzles, "is a tee that wdp places", values);
        let on = values.required_text(element, "on");
        let tie = Box::new(Tie { on, host: TieHost::Main(0), near: None, size, load, tag, is_inlet });
        return if is_source { NodeKind::TiedSource(tie) } else { NodeKind::TiedTerminal(tie) };
    }
    refuse(element, &["near", "within"], "is not tied with \"on\"", values);
    let mut nozzle = Box::new(Nozzle {
        at: values.required_point(element, "at"),
        facing: values.facing(element),
        size,
        load,
        equipment: read_globs(element, "equipment", values).unwrap_or_default(),
        tag,
        is_inlet,
        joint: NozzleJoint::Plain,
        bore: pipe.read_dn(element, "nozzle-dn", values).filter(|bore| !bore.is_same_size(&size)),
        flat: values.keyword(element, "flat", &Flat::ALL.map(|flat| (flat.name(), flat))),
    });
    let (stated, has_flanges) = (values.flag(element, "flanged"), nozzle.own_size().has_flanges());
    if stated == Some(true) && !has_flanges {
        values.fault(element, "this nozzle can't be flanged, as it has no dn or its class has no flanges");
    } else if stated.unwrap_or(pipe.is_flanged) && has_flanges {
        nozzle.joint = NozzleJoint::Flanged;
    }
    let is_level = nozzle.facing.is_some_and(|facing| facing[2].abs() <= NEARLY_LEVEL);
    if nozzle.flat.is_some() && !(nozzle.bore.is_some() && is_level) {
        let cause = "an eccentric reducer needs a level facing, and a nozzle-dn that is not its pipe's size";
        values.fault(element, cause);
    }
    if is_source { NodeKind::Source(nozzle) } else { NodeKind::Terminal(nozzle) }
}

fn refuse(element: &Element, names: &[&str], reason: &str, values: &mut Values) {
    for name in names.iter().filter(|name| element.attribute(name).is_some()) {
        values.fault(element, format!("this {} {reason}, so it can't have \"{name}\"", element.name));
    }
}
