//! Whether the geometry and the diagram belong together, and which solid is the cabin's air.

use wdp_geometry::BoxTree;
use wdp_model::vector::{along, length, minus, times};
use wdp_model::{Body, Bounds, Diagram, Nozzle, OrderBy, Part, Point, Structure};

use super::error::quoted;
use super::interior::Interior;
use super::limits;
use super::unit::Unit;

/// A solid beside the largest is another room of air if it holds at least this share of the largest's volume.
const SMALLEST_ROOM: f64 = 0.05;
/// The least side and the least height of a room, in millimetres.
const NARROWEST_ROOM: f64 = 1000.0;
const HEADROOM: f64 = 1800.0;
/// Sizes further apart than this are worth a warning even where no unit explains them.
const SUSPICIOUS_RATIO: f64 = 200.0;
/// Corners that are off by less than this share of the diagram's size fit it closely.
const CLOSE_FIT: f64 = 0.5;
/// How far from a terminal its pipe is looked for, in millimetres. The terminal itself may sit on a surface.
const STEP_OFF: f64 = 1.0;

/// The unit that numbers were read in, and the unit that they turn out to be in. Likelier slips come first.
const SLIPS: [(Unit, Unit); 10] = {
    use Unit::{Centimetre, Inch, Metre, Millimetre};
    [
        (Millimetre, Metre),
        (Millimetre, Inch),
        (Millimetre, Centimetre),
        (Metre, Millimetre),
        (Inch, Millimetre),
        (Centimetre, Millimetre),
        (Centimetre, Metre),
        (Inch, Metre),
        (Metre, Centimetre),
        (Metre, Inch),
    ]
};

/// Warns of geometry in the wrong unit or place, and of a cabin that is modelled as a solid of air.
pub fn placement_warnings(diagram: &Diagram, structure: &Structure) -> Vec<String> {
    let bounds = diagram.space.or(diagram.content_bounds()).zip(structure.bounds());
    let misfit = bounds.and_then(|(wanted, found)| misfit(&wanted, &found));
    misfit.into_iter().chain(solid_air(diagram, structure)).collect()
}

/// Why the diagram and the geometry are too far apart to be worked on together, if they are.
pub fn extent_fault(diagram: &Diagram, structure: &Structure) -> Option<String> {
    let wanted = [diagram.space, diagram.content_bounds()].into_iter().flatten().reduce(|a, b| a.union(&b))?;
    let found = structure.bounds()?;
    let cause = limits::too_wide(&wanted.union(&found))?;
    Some(format!(
        "together with the geometry it {cause}: the geometry is at {}, and the diagram at {}",
        span(&found),
        span(&wanted)
    ))
}

fn misfit(wanted: &Bounds, found: &Bounds) -> Option<String> {
    let apart = !wanted.overlaps(found);
    let ratio = |bounds: &Bounds| (bounds.diagonal() / wanted.diagonal()).max(wanted.diagonal() / bounds.diagonal());
    let rescaled = |(read, real): (Unit, Unit)| {
        let factor = real.millimetres() / read.millimetres();
        (real, factor, Bounds { min: times(found.min, factor), max: times(found.max, factor) })
    };
    // How far the corners are from the diagram's, as a share of its size.
    let mismatch = |bounds: &Bounds| {
        let distance = |a: Point, b: Point| length(minus(a, b));
        (distance(bounds.min, wanted.min) + distance(bounds.max, wanted.max)) / wanted.diagonal()
    };
    let likely = SLIPS
        .map(rescaled)
        .into_iter()
        .filter(|(_, _, bounds)| bounds.overlaps(wanted) && ratio(bounds) < ratio(found).sqrt().min(5.0))
        .min_by(|a, b| mismatch(&a.2).total_cmp(&mismatch(&b.2)));
    let (found_span, wanted_span) = (span(found), span(wanted));
    let spans = format!("it spans {found_span}, and the diagram {wanted_span}");
    match likely {
        // One fitting is much smaller than a cabin and a deck much larger, so near sizes need a close fit.
        Some((unit, factor, bounds)) if apart || ratio(found) > SUSPICIOUS_RATIO || mismatch(&bounds) < CLOSE_FIT => {
            let (times, way) = if factor > 1.0 { (factor, "small") } else { (1.0 / factor, "large") };
            let times = (times * 10.0).round() / 10.0;
            Some(format!(
                "the geometry looks {times} times too {way}: {spans}. Its unit is likely {unit}; \
                 pass --geometry-units {unit} for STL or OBJ, or --force-units {unit} for any file, or else check \
                 the diagram's units"
            ))
        }
        _ if apart => Some(format!("the geometry is outside the diagram, so no pipe has to avoid it: {spans}")),
        _ if ratio(found) > SUSPICIOUS_RATIO => {
            Some(format!("the geometry is far off the diagram's size: {spans}. Check the units of both"))
        }
        _ => None,
    }
}

fn span(bounds: &Bounds) -> String {
    let corner = |point: Point| point.map(|value| ((value * 1000.0).round() / 1000.0 + 0.0).to_string()).join(" ");
    format!("({}) to ({}) mm", corner(bounds.min), corner(bounds.max))
}

/// Names the solid that holds the most mains and terminals, if most of them are inside solids.
/// A hollow part doesn't count, nor does a terminal's own equipment.
fn solid_air(diagram: &Diagram, structure: &Structure) -> Option<String> {
    let stretches = diagram.pipelines.iter().flat_map(|main| main.points.windows(2));
    let mut probes: Vec<Point> = stretches.map(|ends| along(ends[0], minus(ends[1], ends[0]), 0.5)).collect();
    let mut nozzles: Vec<Option<&Nozzle>> = vec![None; probes.len()];
    for node in diagram.branches().flat_map(|(_, branch)| &branch.nodes) {
        probes.extend(node.nozzle().map(|end| end.facing.map_or(end.at, |way| along(end.at, way, STEP_OFF))));
        probes.extend(node.regions().iter().map(Bounds::centre));
        nozzles.resize(probes.len(), node.nozzle());
    }
    let is_hollow = |part: &Part| diagram.rules.within.iter().any(|rule| rule.parts.matches(&part.name));
    let bounds_of = |&probe: &usize| Bounds::at(probes[probe]);
    let tree = BoxTree::new((0..probes.len()).collect(), bounds_of);
    let mut buried = vec![false; probes.len()];
    let mut fullest: Option<(usize, &Part)> = None;
    for part in structure.parts.iter().filter(|part| part.body == Body::Solid && !is_hollow(part)) {
        let Some(bounds) = part.bounds() else { continue };
        let mut inside = tree.matching(bounds_of, |probe| probe.overlaps(&bounds));
        inside.retain(|&&probe| !nozzles[probe].is_some_and(|nozzle| nozzle.equipment.matches(&part.name)));
        if !inside.is_empty() {
            let interior = Interior::new(&part.triangles);
            inside.retain(|&&probe| interior.contains(&part.triangles, probes[probe]));
        }
        inside.iter().for_each(|&&probe| buried[probe] = true);
        if inside.len() > fullest.map_or(0, |most| most.0) {
            fullest = Some((inside.len(), part));
        }
    }
    let name = quoted(&fullest?.1.name);
    (2 * buried.iter().filter(|&&buried| buried).count() >= probes.len()).then(|| {
        format!(
            "mains and terminals lie inside the solid {name}, where no pipe may run. If that solid is the cabin's \
             air, pass --inside to route inside it, or leave it out with --ignore-part"
        )
    })
}

/// With no diagram to go by: warns of a solid that is as large as a room and fills the geometry's bounds.
pub fn air_warning(structure: &Structure) -> Option<String> {
    let whole = structure.bounds()?;
    let is_room = |part: &&Part| {
        let spans_all =
            part.bounds().filter(|bounds| part.body == Body::Solid && bounds.diagonal() > 0.9 * whole.diagonal());
        spans_all.is_some_and(|bounds| bounds.size()[2] >= HEADROOM && is_roomy(volume(part, &bounds), &bounds))
    };
    let name = quoted(&structure.parts.iter().find(is_room)?.name);
    Some(format!("the solid {name} is as large as a room. If it is the cabin's air, pass --inside to route inside it"))
}

fn volume(part: &Part, bounds: &Bounds) -> f64 {
    Interior::new(&part.triangles).estimated_volume(&part.triangles, bounds)
}

/// Plating is thin, or fills little of its bounds.
fn is_roomy(volume: f64, bounds: &Bounds) -> bool {
    let size = bounds.size();
    volume >= size.iter().product::<f64>() / 3.0 && size.iter().all(|&side| side >= NARROWEST_ROOM)
}

/// Marks the solid of the greatest volume as air, and any room-sized solids beside it. Returns whether there was one.
pub(super) fn mark_air<'a>(parts: impl Iterator<Item = &'a mut Part>) -> bool {
    let measure = |part: &'a mut Part| {
        let bounds = part.bounds()?;
        Some((volume(part, &bounds), bounds, part))
    };
    let mut solids: Vec<_> = parts.filter(|part| part.body == Body::Solid).filter_map(measure).collect();
    solids.order_by(|a, b| b.0.total_cmp(&a.0));
    let smallest = solids.first().map_or(0.0, |largest| largest.0 * SMALLEST_ROOM);
    let mut rooms: Vec<Bounds> = Vec::new();
    for (volume, bounds, part) in solids.into_iter().take_while(|solid| solid.0 >= smallest) {
        let is_furniture = rooms.iter().any(|room| room.encloses(&Bounds::at(bounds.centre())));
        if rooms.is_empty() || is_roomy(volume, &bounds) && !is_furniture {
            part.body = Body::Air;
            rooms.push(bounds);
        }
    }
    !rooms.is_empty()
}
