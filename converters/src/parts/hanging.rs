//! Gives each pipework its supports, joins those of a rack, and names the steel that they hang from.

use std::collections::BTreeMap;

use wdp_geometry::{BoxTree, ON_LINE, point_segment, point_triangle};
use wdp_model::{Bar, Bounds, Clamp, Diagram, Point, Structure, rod_radius};

use super::ids::Ids;
use super::openings::triangles_of_box;
use super::pipework::Pipework;
use super::support::{Support, Trapeze};

/// An anchor is this near its part, beyond the error of the part's mesh.
const ON_STEEL: f64 = 5.0;

pub fn add_supports(pipeworks: &mut [Pipework], ids: &Ids, thickness: f64) {
    let mut racks: BTreeMap<&str, Vec<(usize, usize)>> = BTreeMap::new();
    for (index, pipework) in pipeworks.iter_mut().enumerate().filter(|(_, pipework)| !pipework.parts().is_empty()) {
        for (number, (support, (part, port))) in pipework.route.supports.iter().zip(held_ports(pipework)).enumerate() {
            let (port, rack) = (&pipework.parts()[part].ports[port], support.rack.as_deref());
            let (heading, size) = (port.outwards, port.size);
            let id = ids.under(&pipework.branch.id, &format!("support-{}", number + 1));
            let (at, anchor) = (support.at, support.anchor);
            pipework.supports.push(Support {
                id,
                at,
                anchor,
                steel: String::new(),
                rack,
                heading,
                size,
                part,
                rod_radius: rod_radius(thickness, size.outer_radius()),
                has_rod: true,
                trapeze: None,
            });
            rack.into_iter().for_each(|rack| racks.entry(rack).or_default().push((index, number)));
        }
    }
    for members in racks.values() {
        let clamps: Vec<Clamp> =
            members.iter().map(|&(pipework, number)| pipeworks[pipework].supports[number].clamp()).collect();
        let Some(Bar { ends, radius, outermost }) = Bar::under(&clamps, thickness) else { continue };
        for (member, &(pipework, number)) in members.iter().enumerate() {
            let support = &mut pipeworks[pipework].supports[number];
            support.has_rod = outermost.contains(&member);
            support.trapeze = (member == 0).then_some(Trapeze { ends, radius, pipes: members.len() });
        }
    }
}

/// [`Pipework::port_nearest`] for each support, without measuring every part for each.
fn held_ports(pipework: &Pipework) -> Vec<(usize, usize)> {
    if pipework.route.supports.is_empty() {
        return Vec::new();
    }
    let legs = pipework.parts().iter().enumerate().flat_map(|(index, part)| {
        part.ports.iter().enumerate().map(move |(number, port)| ((index, number), [part.centre, port.at]))
    });
    let legs = BoxTree::new(legs.collect(), |(_, [from, to])| Bounds::spanning(*from, *to));
    let held = |at: Point| {
        let near = legs.near(&Bounds::at(at).grown(ON_LINE)).into_iter();
        let gaps = near.map(|&(port, leg)| (point_segment(at, leg), port)).filter(|&(gap, _)| gap <= ON_LINE);
        let nearest = gaps.min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        nearest.map_or_else(|| pipework.port_nearest(at), |(_, port)| port)
    };
    pipework.route.supports.iter().map(|support| held(support.at)).collect()
}

/// Finds the nearest part to each anchor, among those that may carry one.
pub fn name_steel(pipeworks: &mut [Pipework], structure: &Structure, diagram: &Diagram) {
    let mut supports: Vec<&mut Support> = pipeworks.iter_mut().flat_map(|pipework| &mut pipework.supports).collect();
    let Some(rule) = diagram.rules.supports.as_ref().filter(|_| !supports.is_empty()) else { return };
    let anchors = supports.iter().map(|support| support.anchor).enumerate().collect();
    let anchors = BoxTree::new(anchors, |&(_, anchor)| Bounds::at(anchor));
    let mut gaps = vec![f64::MAX; supports.len()];
    let mut measure = |name: &str, corners: &[Point; 3], slack: f64| {
        let reach = ON_STEEL + slack;
        let window = Bounds::spanning(corners[0], corners[1]).union(&Bounds::at(corners[2])).grown(reach);
        for &(index, anchor) in anchors.near(&window) {
            let gap = point_triangle(anchor, corners);
            if gap <= reach && gap < gaps[index] {
                (gaps[index], supports[index].steel) = (gap, name.to_owned());
            }
        }
    };
    for part in structure.parts.iter().filter(|part| rule.parts.matches(&part.name)) {
        part.triangles.iter().for_each(|triangle| measure(&part.name, &triangle.corners, triangle.slack));
    }
    for obstacle in diagram.obstacles.iter().filter(|obstacle| rule.parts.matches(&obstacle.id)) {
        triangles_of_box(&obstacle.bounds).iter().for_each(|corners| measure(&obstacle.id, corners, 0.0));
    }
}
