//! The grid lines that would help one stage, ranked by how near they lie to its likely route.
//!
//! Each rank has a random part, so that routing the same pipe again tries other lines.

use rand::Rng;
use rand_chacha::ChaCha8Rng;
use wdp_converters::model::NodeKind;

use super::Tree;
use super::search_area::SearchArea;
use super::task::{Sink, Source, Stage};
use crate::grid::{Cuboid, HAIR, LinePicker, Spot, Ticks, moved, other_axes, ticks};
use crate::solve::hazard::Hazard;
use crate::solve::net::Net;

/// Pipe passes this far outside a dear zone, whose faces count as inside.
const ZONE_MARGIN_MM: f64 = 1.0;

#[derive(Default)]
pub struct CandidateLines {
    /// Axis and coordinate.
    pub required: Vec<(usize, Ticks)>,
    /// Rank, axis and coordinate.
    ranked: Vec<(f32, usize, Ticks)>,
}

impl CandidateLines {
    /// For the stage's own grid.
    pub fn propose(&self, picker: &mut LinePicker) {
        self.required.iter().for_each(|&(axis, line)| picker.require(axis, line));
        self.ranked.iter().for_each(|&(rank, axis, line)| picker.offer(axis, line, rank));
    }

    /// For the region of a node at one end of the stage.
    pub fn suggest(&self, picker: &mut LinePicker) {
        self.required.iter().for_each(|&(axis, line)| picker.offer(axis, line, -2.0));
        self.ranked.iter().for_each(|&(rank, axis, line)| picker.offer(axis, line, rank));
    }
}

fn sides(cuboid: &Cuboid) -> impl Iterator<Item = (usize, Ticks)> + use<> {
    let Cuboid { min, max } = *cuboid;
    (0..3).flat_map(move |axis| [(axis, min[axis]), (axis, max[axis])])
}

/// Rather than a pipe or a point.
fn is_body(cuboid: &Cuboid) -> bool {
    (0..3).filter(|&axis| cuboid.side(axis) > 0).count() > 1
}

pub struct LineProposer<'a> {
    pub net: &'a Net<'a>,
    pub area: &'a SearchArea<'a>,
    pub random: &'a mut ChaCha8Rng,
    /// The ranks above this are not worth a line.
    pub worst_rank: f32,
    pub candidates: CandidateLines,
}

impl LineProposer<'_> {
    /// `lattice` adds that many evenly spread lines on each axis.
    pub fn collect(mut self, tree: &Tree, stage: &Stage, lattice: usize) -> CandidateLines {
        self.offer_ends(tree, stage);
        self.offer_steel();
        self.offer_hazards();
        self.offer_access(stage);
        self.offer_lattice(lattice as Ticks);
        self.candidates
    }

    fn offer(&mut self, rank: f32, axis: usize, line: Ticks) {
        if rank <= self.worst_rank && self.area.window.spans(axis, line) {
            self.candidates.ranked.push((rank, axis, line));
        }
    }

    fn noise(&mut self, size: f32) -> f32 {
        size * self.random.random::<f32>()
    }

    fn remoteness(&self, cuboid: &Cuboid, unit: Ticks) -> f32 {
        self.area.focus.iter().map(|focus| focus.manhattan_gap(cuboid)).min().unwrap_or(0) as f32 / unit as f32
    }

    /// Lines on both sides of each of the box's faces.
    fn offer_either_side(&mut self, cuboid: &Cuboid, distance: Ticks, rank: f32) {
        for (axis, line) in sides(cuboid).flat_map(|(axis, side)| [(axis, side - distance), (axis, side + distance)]) {
            let rank = rank + self.noise(f32::from(distance > 0));
            self.offer(rank, axis, line);
        }
    }

    /// Lines that just clear the box. Those past the far ends of a pipe matter little, but any may lead round a body.
    fn offer_clear_of(&mut self, cuboid: &Cuboid, distance: Ticks, rank: f32) {
        if rank > self.worst_rank {
            return;
        }

        let grown = cuboid.grown(distance);
        for (axis, line) in sides(&grown) {
            let mut side = grown;
            (side.min[axis], side.max[axis]) = (line, line);
            let penalty =
                (0.5 * self.remoteness(&side, self.net.pitch)).min(if is_body(cuboid) { 1.5 } else { f32::MAX });
            let rank = rank + penalty + self.noise(2.0);
            self.offer(rank, axis, line);
        }
    }

    /// Lines through the stage's ends and its old route, and one straight away from them.
    fn offer_ends(&mut self, tree: &Tree, stage: &Stage) {
        let (net, area) = (self.net, self.area);
        let spacing = net.turn.room_to(net.turn);
        let lead = |node: Option<usize>| node.map_or(spacing, |node| net.sites[node].end.room_to(net.turn));
        for sink in &stage.sinks {
            let (node, is_fixed) = match *sink {
                Sink::Terminal(node) => (Some(node), true),
                Sink::Node { node, .. } => (Some(node), false),
                Sink::Fitting(fitting) => (tree.fittings[fitting].node, true),
            };
            for place in sink.places(net, tree).iter().filter(|_| is_fixed || net.has_fittings) {
                self.candidates.required.extend(sides(place).filter(|_| is_fixed));
                if let Some(&[(exit, _)]) = node.map(|node| &net.sites[node].exits[..]) {
                    self.candidates.required.push((exit.axis(), moved(place.min, exit, lead(node))[exit.axis()]));
                }
                self.offer_either_side(place, lead(node), if is_fixed { 0.0 } else { 0.5 });
            }
        }
        for place in stage.waypoints.iter().copied().map(Cuboid::at) {
            self.candidates.required.extend(sides(&place));
            self.offer_either_side(&place, spacing, 0.0);
        }
        for (place, source) in
            area.sources.iter().enumerate().filter(|_| net.has_fittings || stage.source != Source::Node)
        {
            let rank = 0.5 * self.remoteness(source, net.pitch).min(1.0);
            if stage.source != Source::Node {
                self.candidates.required.extend(sides(source).filter(|_| place == 0));
                self.offer_either_side(source, 0, rank - 1.0);
            }
            self.offer_either_side(source, lead(Some(stage.run)), rank);
        }
        self.candidates.required.extend(area.guide.iter().flat_map(sides));
        for straight in area.focus.iter().filter(|_| net.has_fittings) {
            self.offer_either_side(straight, spacing, 0.5);
        }
    }

    /// Lines through openings, and lines that just clear bodies and edges.
    fn offer_steel(&mut self) {
        let (area, gap, radius) = (self.area, self.net.steel_gap, self.net.elbow_radius);
        for (outline, opening) in &area.outlines {
            let (rim, remoteness) = (&outline.cuboid, self.remoteness(&outline.cuboid, area.scale));
            let Some(opening) = opening else {
                let rank = remoteness + f32::from(!outline.is_whole);
                // A pipe of no thickness may lie on an obstacle of the diagram, but not on a mesh.
                self.offer_clear_of(rim, gap, rank);
                if radius.max(HAIR) > gap {
                    self.offer_clear_of(rim, radius.max(HAIR), rank + 0.5);
                }
                continue;
            };
            let detour = rim.manhattan_gap(&area.core) as f32 / area.scale as f32;
            let rank = (0.25 * remoteness).min(1.0) + 0.25 * detour + self.noise(1.0) - 0.75;
            self.offer_passage(opening.centre, opening.axis, rank);
            for &extreme in &opening.extremes {
                let rank = remoteness + 0.3 + self.noise(3.0);
                self.offer_passage(extreme, opening.axis, rank);
            }
            let approach = gap.max(radius).max(HAIR);
            self.offer(rank, opening.axis, rim.min[opening.axis] - approach);
            self.offer(rank, opening.axis, rim.max[opening.axis] + approach);
        }
    }

    fn offer_passage(&mut self, through: Spot, axis: usize, rank: f32) {
        other_axes(axis).into_iter().for_each(|across| self.offer(rank, across, through[across]));
    }

    fn hazards(&self) -> Vec<Hazard> {
        self.area
            .own
            .iter()
            .map(|own| own.hazard)
            .chain(self.area.penalties.iter().map(|penalty| penalty.hazard))
            .collect()
    }

    fn offer_hazards(&mut self) {
        let (area, net) = (self.area, self.net);
        for hazard in self.hazards() {
            // A pipe that need only miss another still has to step aside by a whole straight.
            let distance = if hazard.distance == HAIR && !is_body(&hazard.cuboid) {
                net.turn.room_to(net.turn)
            } else {
                hazard.distance
            };
            let is_in_the_way = area.focus.iter().any(|focus| focus.is_too_near(&hazard.cuboid, hazard.distance));
            let demerits = f32::from(!is_in_the_way) + f32::from(hazard.cuboid.span() == 0);
            self.offer_clear_of(&hazard.cuboid, distance, self.remoteness(&hazard.reach(), net.pitch) + demerits - 0.5);
        }
        for banned in area.no_elbows.iter().filter(|banned| banned.span() < net.elbow_radius) {
            self.offer_clear_of(banned, net.elbow_radius / 8, self.remoteness(banned, net.pitch));
        }
        for (zone, factor) in &area.zones {
            self.offer_clear_of(zone, if *factor > 1.0 { ticks(ZONE_MARGIN_MM) } else { 0 }, -3.0);
        }
    }

    /// Places for the stage's valve at which its access box just clears something.
    fn offer_access(&mut self, stage: &Stage) {
        let NodeKind::Valve { access: Some(access), .. } = &self.net.branch.nodes[stage.run].kind else { return };
        let (area, radius) = (self.area, self.net.outer_radius);
        let extents = [radius + ticks(access.reach), ticks(access.width / 2.0)];
        let steel = area.outlines.iter().map(|(outline, _)| outline.cuboid);
        let pipes =
            self.hazards().into_iter().flat_map(|hazard| [hazard.reach().grown(-radius), hazard.cuboid.grown(radius)]);
        let regions = &self.net.sites[stage.run].places;
        let is_near =
            |thing: &Cuboid| regions.iter().any(|region| region.grown(extents[0].max(extents[1])).touches(thing));
        for thing in steel.chain(pipes).chain([area.space]).filter(is_near).filter(|_| stage.source == Source::Node) {
            for (axis, side) in sides(&thing) {
                for line in extents.into_iter().flat_map(|extent| [side - extent, side + extent]) {
                    let rank = self.noise(2.0);
                    regions.iter().any(|region| region.spans(axis, line)).then(|| self.offer(rank, axis, line));
                }
            }
        }
    }

    fn offer_lattice(&mut self, count: Ticks) {
        let window = self.area.window;
        for (axis, step) in (0..3).flat_map(|axis| (0..=count).map(move |step| (axis, step))).filter(|_| count > 0) {
            let line = window.min[axis] + window.side(axis) * step / count;
            let (rounded, rank) = (line - line.rem_euclid(ticks(1.0).min(self.net.pitch)), self.noise(3.0));
            self.offer(rank, axis, if step % count == 0 { line } else { rounded });
        }
    }
}
