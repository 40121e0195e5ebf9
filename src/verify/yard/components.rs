//! Rules 18 and 19: where a component lies, which way, and with what beside it.

use wdp_model::{Attitude, Component, ComponentType, Floor, Near, Point};

use super::fittings::ShapeCheck;
use super::network::Network;
use super::tolerance::{ANGLE_SLACK, ROUNDING, is_about};
use crate::geometry::{degrees_between, heading};
use crate::violation::{Rule, millimetres};

/// The pipe between two joints, less half of each one's body.
pub(super) fn pipe_between_bodies(network: &Network<'_>, joints: [usize; 2]) -> f64 {
    network.pipe_between(joints) - joints.iter().map(|&joint| half_body(network, joint)).sum::<f64>()
}

/// 0 for what is no component.
pub(super) fn half_body(network: &Network<'_>, joint: usize) -> f64 {
    let ends = network.ends_at(joint).into_iter().filter(|_| network.component(joint).is_some());
    ends.map(|(straight, end)| network.straights[straight].ports[end].takeout / 2.0).sum()
}

/// How far from one end of a straight there may be no fitting and no branch.
pub(super) fn kept_straight(network: &Network<'_>, straight: usize, end: usize) -> f64 {
    let straight = &network.straights[straight];
    let Some(component) = network.component(straight.joints[end]) else { return 0.0 };
    match component.straight_runs[1 - end] {
        0.0 => 0.0,
        run => component.face_to_face(&straight.ports[end].size) / 2.0 + run,
    }
}

fn is_in_reach(at: Point, floor: &Floor) -> bool {
    let [x, y] = [0, 1].map(|i| (floor.bounds.min[i] - at[i]).max(at[i] - floor.bounds.max[i]).max(0.0));
    let height = at[2] - floor.bounds.min[2];
    x.hypot(y) <= floor.reach + ROUNDING && floor.lowest - ROUNDING <= height && height <= floor.highest + ROUNDING
}

impl ShapeCheck<'_> {
    pub fn component(&mut self, joint: usize, component: &Component) {
        let network = self.network;
        let Some(inlet) = network.joints[joint].inlet.map(|inlet| &network.straights[inlet]) else { return };
        let (at, mut faults) = (network.joints[joint].at, Vec::new());
        faults.extend(component.near.and_then(|near| self.too_far(joint, near)));
        if let Some(attitude) = component.attitude {
            let tilt = (90.0 - degrees_between(inlet.heading, [0.0, 0.0, 1.0])).abs();
            let is_right = is_about(tilt, if attitude == Attitude::Level { 0.0 } else { 90.0 });
            faults.extend((!is_right).then(|| format!("is not {}", attitude.name())));
        }
        if component.needs_a_floor()
            && !self.floors.is_empty()
            && !self.floors.iter().any(|floor| is_in_reach(at, floor))
        {
            faults.push("is out of reach from every floor".to_owned());
        }
        faults.extend(network.ends_at(joint).into_iter().filter_map(|end| self.short_run(component, end)));

        let placed = network.joints[joint].node.and_then(|node| network.route.nodes[node]);
        if let Some(stated) = placed.and_then(|placed| placed.type_name.as_deref())
            && stated.to_lowercase() != component.type_name
        {
            faults.push(format!("is stated to be of type {stated}, but the diagram has {}", component.type_name));
        }
        let flow = heading(inlet.leaving(usize::from(component.is_reversed)));
        match placed.and_then(|placed| placed.flow).map(|stated| heading([[0.0; 3], stated])) {
            Some(stated) if stated == [0.0; 3] || degrees_between(stated, flow) > 2.0 * ANGLE_SLACK => {
                faults.push("is stated to face another way than its flow".to_owned());
            }
            None if component.standard_type() == Some(ComponentType::Check) => faults.push("states no flow".to_owned()),
            _ => {}
        }
        for fault in faults {
            self.report(Rule::Component, at, format!("{} {} {fault}", component.kind.name(), network.name(joint)));
        }
    }

    fn too_far(&self, joint: usize, near: Near) -> Option<String> {
        let network = self.network;
        let other = network.joint_of(near.node)?;
        let name = network.name(other);
        if near.within > 0.0 {
            let found = pipe_between_bodies(network, [joint, other]);
            let fault = || format!("is {} from {name}, but must be within {}", millimetres(found), near.within);
            return (found > near.within + ROUNDING).then(fault);
        }
        let mut own = network.ends_at(joint).into_iter().map(|(straight, _)| &network.straights[straight]);
        let between = own.find(|straight| straight.joints.contains(&other));
        let gap = between.map(|straight| straight.length - straight.ports[0].takeout - straight.ports[1].takeout);
        gap.is_none_or(|gap| gap > self.rules.overlap()).then(|| format!("is not bolted to {name}"))
    }

    /// A nozzle's flange and the component's own are straight bore, so they count.
    fn short_run(&self, component: &Component, (number, end): (usize, usize)) -> Option<String> {
        let (network, straight) = (self.network, &self.network.straights[number]);
        let needed = component.straight_runs[1 - end];
        let cuts = network.cuts(straight);
        let (first, last) = (cuts[0], cuts[cuts.len() - 1]);
        let mut clear = if end == 0 { first[1] } else { straight.length - last[0] };
        let nozzle = network.nozzle(straight.joints[1 - end]).filter(|nozzle| nozzle.bore.is_none() && cuts.len() == 1);
        clear += nozzle.map_or(0.0, |nozzle| nozzle.flange_takeout());
        if !straight.ports[end].size.is_same_size(straight.size_at(end)) {
            clear = straight.ports[end].takeout;
        }
        let lacking = kept_straight(network, number, end) - clear;
        let side = if (end == 1) != component.is_reversed { "before" } else { "after" };
        (needed > 0.0 && lacking > ROUNDING)
            .then(|| format!("has {} of straight pipe {side} it, but needs {needed}", millimetres(needed - lacking)))
    }
}
