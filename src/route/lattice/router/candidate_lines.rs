//! The grid lines that would help one stage, ranked by how near they lie to its likely route.
//!
//! Each rank has a random part, so that routing the same pipe again tries other lines.

use std::collections::BTreeSet;

use rand::Rng;
use rand_chacha::ChaCha8Rng;
use wdp_geometry::{Cuboid, HAIR, Spot, Ticks, Tree, moved, other_axes, ticks};

use super::SearchLimits;
use super::search_area::SearchArea;
use super::task::{Sink, Source, Stage};
use crate::grid::{LinePicker, Room};
use crate::route::lattice::hazard::Hazard;
use crate::route::lattice::net::{End, Net};

/// Pipe passes this far outside a dear zone, whose faces count as inside.
const ZONE_MARGIN_MM: f64 = 1.0;

/// Lines that are two straights from an end are taken only where there is room to spare.
const FAR_DEMERIT: f32 = 3.0;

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
    pub fn collect(mut self, tree: &Tree<Spot>, stage: &Stage, limits: &SearchLimits) -> CandidateLines {
        self.offer_ends(tree, stage);
        if limits.has_chains && self.net.has_least_cut() {
            self.offer_chains(stage);
        }
        self.offer_steel();
        self.offer_body_room(stage);
        self.offer_hazards();
        self.offer_access(stage);
        self.offer_lattice(limits.lattice as Ticks);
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
            let rank = rank + penalty + self.noise(3.0);
            self.offer(rank, axis, line);
        }
    }

    /// Lines one straight from a fitting: to an elbow, to a tee or to `other`. Two straights on, they matter less.
    fn offer_straights_from(&mut self, place: &Cuboid, end: End, other: Option<End>, rank: f32) {
        let (net, mut offered) = (self.net, Vec::new());
        let nexts = [Some(net.elbow), Some(net.tee), other].into_iter().flatten().zip([0.0, 0.3, 0.3]);
        let firsts =
            nexts.flat_map(|(next, demerit)| end.room_to(next).lengths().map(move |length| (length, next, demerit)));
        // An elbow or a tee may lie in the fitting's own plane, and the next straight then starts there.
        let onward = |next: End| {
            [Some(net.elbow), Some(net.tee), other]
                .into_iter()
                .flatten()
                .flat_map(move |last| next.room_to(last).lengths())
        };
        let beside = [net.elbow, net.tee].into_iter().flat_map(onward).map(|length| (length, 1.0));
        let seconds = firsts
            .clone()
            .flat_map(|(first, next, _)| onward(next).flat_map(move |second| [first + second, (first - second).abs()]));
        let others = beside.chain(seconds.map(|length| (length, FAR_DEMERIT))).filter(|_| net.has_fittings);
        for (length, demerit) in firsts.clone().map(|(length, _, demerit)| (length, demerit)).chain(others) {
            if !offered.contains(&length) && rank + demerit <= self.worst_rank {
                offered.push(length);
                self.offer_either_side(place, length, rank + demerit);
            }
        }
    }

    /// Lines through the stage's ends and its old route, and one straight away from them.
    fn offer_ends(&mut self, tree: &Tree<Spot>, stage: &Stage) {
        let (net, area) = (self.net, self.area);
        let head = net.sites[stage.run].end;
        for sink in &stage.sinks {
            let (node, is_fixed) = match *sink {
                Sink::Terminal(node) => (Some(node), true),
                Sink::Node { node, .. } => (Some(node), false),
                Sink::Fitting(fitting) => (tree.joints[fitting].node, true),
            };
            let end = node.map_or(net.tee, |node| net.sites[node].end);
            for place in sink.places(net, tree).iter().filter(|_| is_fixed || net.has_fittings) {
                self.candidates.required.extend(sides(place).filter(|_| is_fixed));
                if let Some(&[(exit, _)]) = node.map(|node| &net.sites[node].exits[..]) {
                    let stubs = end.room_to(net.elbow).lengths().map(|length| moved(place.min, exit, length));
                    self.candidates.required.extend(stubs.map(|stub| (exit.axis(), stub[exit.axis()])));
                }
                let rank = if is_fixed { 1.0 } else { 1.5 };
                self.offer_straights_from(place, end, Some(head), rank);
            }
        }
        for place in stage.waypoints.iter().copied().map(Cuboid::at) {
            self.candidates.required.extend(sides(&place));
            self.offer_straights_from(&place, net.elbow, None, 0.0);
        }
        let only_child = if let &[child] = net.children(stage.run) { Some(net.sites[child].end) } else { None };
        for (place, source) in
            area.sources.iter().enumerate().filter(|_| net.has_fittings || stage.source != Source::Node)
        {
            let rank = 0.5 * self.remoteness(source, net.pitch).min(1.0);
            if stage.source != Source::Node {
                self.candidates.required.extend(sides(source).filter(|_| place == 0));
                self.offer_either_side(source, 0, rank - 1.0);
            }
            self.offer_straights_from(source, head, only_child, rank);
        }
        self.candidates.required.extend(area.guide.iter().flat_map(sides));
        for straight in area.focus.iter().filter(|_| net.has_fittings) {
            for length in net.elbow.room_to(net.elbow).lengths() {
                self.offer_either_side(straight, length, 0.7);
            }
        }
    }

    /// Where a cut has a least length, two fittings either meet or lie well apart. A tight cluster is then a chain
    /// of exact straights, which may start at any line that the stage must have.
    fn offer_chains(&mut self, stage: &Stage) {
        let net = self.net;
        let nodes = net.children(stage.run).iter().chain([&stage.run]).map(|&node| net.sites[node].end);
        let ends: Vec<End> = nodes.chain([net.elbow, net.tee]).collect();
        let rooms = ends.iter().flat_map(|end| [net.elbow, net.tee].map(|next| end.room_to(next)));
        let steps: BTreeSet<Ticks> = rooms.flat_map(Room::lengths).flat_map(|length| [length, -length]).collect();
        let starts: BTreeSet<(usize, Ticks)> = self.candidates.required.iter().copied().collect();
        for ((axis, start), &first) in starts.into_iter().flat_map(|start| steps.iter().map(move |step| (start, step)))
        {
            let rank = 1.0 + self.noise(2.0);
            self.offer(rank, axis, start + first);
            for &second in &steps {
                let rank = FAR_DEMERIT + self.noise(6.0);
                self.offer(rank, axis, start + first + second);
            }
        }
    }

    /// Places for the stage's component at which its body just clears the steel.
    fn offer_body_room(&mut self, stage: &Stage) {
        let (net, area) = (self.net, self.area);
        let Some((half, radius)) = net.sites[stage.run].body.filter(|_| stage.source == Source::Node) else {
            return;
        };
        let reaches = [half, radius].map(|reach| reach + net.steel_gap - net.outer_radius);
        let regions = &net.sites[stage.run].places;
        for (outline, _) in &area.outlines {
            for (axis, line) in reaches.into_iter().flat_map(|reach| sides(&outline.cuboid.grown(reach))) {
                let is_near = |region: &Cuboid| {
                    region.spans(axis, line) && region.grown(half.max(radius) + net.steel_gap).touches(&outline.cuboid)
                };
                if regions.iter().any(is_near) {
                    let rank = 0.5 + self.noise(2.0);
                    self.offer(rank, axis, line);
                }
            }
        }
    }

    /// Lines through openings, and lines that just clear bodies and edges.
    fn offer_steel(&mut self) {
        let (area, gap, radius) = (self.area, self.net.steel_gap, self.net.elbow_radius);
        for (outline, opening) in &area.outlines {
            let (rim, remoteness) = (&outline.cuboid, self.remoteness(&outline.cuboid, area.scale));
            let Some(opening) = opening else {
                let rank = remoteness + f32::from(!outline.is_whole) + 2.5;
                // A pipe of no thickness may lie on an obstacle of the diagram, but not on a mesh.
                self.offer_clear_of(rim, gap, rank);
                if radius.max(HAIR) > gap {
                    self.offer_clear_of(rim, radius.max(HAIR), rank + 0.5);
                }
                continue;
            };
            let detour = rim.manhattan_gap(&area.core) as f32 / area.scale as f32;
            let rank = (0.25 * remoteness).min(1.0) + 0.25 * detour + self.noise(1.0) - 0.6;
            self.offer_passage(opening.centre, opening.axis, rank);
            for &extreme in &opening.extremes {
                let rank = remoteness + self.noise(3.0) - 0.3;
                self.offer_passage(extreme, opening.axis, rank);
            }
            let approach = gap.max(radius).max(HAIR);
            for line in [rim.min[opening.axis] - approach, rim.max[opening.axis] + approach] {
                let mut mouth = opening.centre;
                mouth[opening.axis] = line;
                // A hole has a rim on each face of its plate, and only their outer sides are of use.
                if !area.no_elbows.iter().any(|throat| throat.contains(mouth)) {
                    self.offer(rank + 1.0, opening.axis, line);
                }
            }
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
                net.elbow.room_to(net.elbow).least
            } else {
                hazard.distance
            };
            let is_in_the_way = area.focus.iter().any(|focus| focus.is_too_near(&hazard.cuboid, hazard.distance));
            let demerits = f32::from(!is_in_the_way) + f32::from(hazard.cuboid.span() == 0);
            self.offer_clear_of(&hazard.cuboid, distance, self.remoteness(&hazard.reach(), net.pitch) + demerits + 0.6);
        }
        for banned in area.no_elbows.iter().filter(|banned| banned.span() < net.elbow_radius) {
            self.offer_clear_of(banned, net.elbow_radius / 8, self.remoteness(banned, net.pitch));
        }
        for (zone, factor) in &area.zones {
            self.offer_clear_of(zone, if *factor > 1.0 { ticks(ZONE_MARGIN_MM) } else { 0 }, -3.0);
        }
    }

    /// Places for the stage's component at which its access box just clears something.
    fn offer_access(&mut self, stage: &Stage) {
        let Some(access) = self.net.branch.nodes[stage.run].access() else { return };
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
