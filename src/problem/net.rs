//! One branch or line, prepared for the search.

use std::sync::Arc;

use wdp_geometry::{CUT_ROUNDING, FORGIVEN, Joint, LEAN, LEAN_SLOPE, Line, NOISE, SEAT_DEPTH, Span, Tree};
use wdp_model::vector::{Vector, along, degrees_between, distance, heading, reversed};
use wdp_model::{
    Arm, Bounds, Branch, Component, Demand, Diagram, Direction, FaceMate, Fitting, Floor, NO_CUT, Nozzle, NozzleJoint,
    PipeSize, Pipeline, Point, Port, Rules,
};

use super::headings::Headings;
use super::item::Item;
use crate::steel::{End, Probe, Role, Steel};

pub struct Net<'a> {
    /// Its place among the diagram's branches.
    pub index: usize,
    pub main_index: usize,
    pub main: &'a Pipeline,
    pub branch: &'a Branch,
    pub rules: &'a Rules,
    pub headings: Headings,
    /// By part.
    pub roles: Arc<Vec<Role>>,
    pub needs_supports: bool,
    pub ties: Ties<'a>,
    pub back_to_back: Vec<BackToBack>,
    /// Where a hand reaches from the floors.
    in_reach: Vec<Bounds>,
    /// The rest are by node. The root is its own parent.
    pub parents: Vec<usize>,
    pub ends: Vec<Option<End<'a>>>,
    /// The terminals at or below each node, less those that are ruled out.
    pub demands: Vec<Demand<'a>>,
}

#[derive(Default)]
pub struct Ties<'a> {
    /// The other nets, and the mains, that it has tees in.
    pub hosts: Vec<usize>,
    pub mains: Vec<usize>,
    /// The other nets that have tees in it.
    pub guests: Vec<usize>,
    /// Each tee that a tie makes in it: its run, and the net and the node of the tied end.
    pub tees: Vec<(usize, usize, usize)>,
    /// Its own tied ends, by their nodes.
    pub ends: Vec<(usize, HostOfTie<'a>)>,
}

pub struct HostOfTie<'a> {
    /// `None` for a main.
    pub branch: Option<&'a Branch>,
    pub sizes: Vec<PipeSize>,
}

/// Another net's nozzle that lies behind one of this net's, and faces away.
pub struct BackToBack {
    pub net: usize,
    /// From that nozzle along its pipe.
    pub line: Line,
    /// So much of that pipe is no obstacle.
    pub drawn_in: f64,
}

/// A stretch of a main or of a host that can take a tap or a tie.
#[derive(Clone, Copy)]
pub struct TapSite<'a> {
    pub line: Line,
    pub span: Span,
    pub size: &'a PipeSize,
    /// `None` on a main.
    pub host: Option<&'a Branch>,
}

impl<'a> TapSite<'a> {
    pub fn fitting(&self) -> Fitting<'a> {
        let (size, along) = (self.size, self.line.way);
        self.host.map_or(Fitting::Tap { main: size, along }, |host| Fitting::Tie { host, size, along })
    }

    pub fn bounds(&self) -> Bounds {
        Bounds::spanning(self.line.at(self.span.0), self.line.at(self.span.1))
    }
}

/// A floor's reach has round corners, which these boxes fill in steps.
fn boxes_in_reach(floor: &Floor) -> [Bounds; 7] {
    [0.0, 15.0, 30.0, 45.0, 60.0, 75.0, 90.0].map(|degrees: f64| {
        let (Bounds { mut min, mut max }, (sine, cosine)) = (floor.bounds, degrees.to_radians().sin_cos());
        for (axis, share) in [cosine, sine].into_iter().enumerate() {
            let reach = (floor.reach * share + FORGIVEN / 10.0).floor();
            (min[axis], max[axis]) = (min[axis] - reach, max[axis] + reach);
        }
        (min[2], max[2]) = (min[2] + floor.lowest, min[2] + floor.highest);
        Bounds { min, max }
    })
}

impl<'a> Net<'a> {
    pub fn new(
        index: usize,
        (main_index, main): (usize, &'a Pipeline),
        branch: &'a Branch,
        diagram: &'a Diagram,
        (steel, roles): (&Steel, Arc<Vec<Role>>),
    ) -> Self {
        let mut parents = vec![0; branch.nodes.len()];
        for (parent, node) in branch.nodes.iter().enumerate() {
            node.children.iter().for_each(|&child| parents[child] = parent);
        }
        let needs_a_floor = branch.nodes.iter().any(|node| node.component().is_some_and(Component::needs_a_floor));
        let mut net = Self {
            index,
            main_index,
            main,
            branch,
            rules: &diagram.rules,
            headings: Headings::of(branch, &diagram.rules),
            roles,
            needs_supports: diagram.rules.supports.is_some(),
            ties: Ties::default(),
            back_to_back: Vec::new(),
            in_reach: diagram.floors.iter().filter(|_| needs_a_floor).flat_map(boxes_in_reach).collect(),
            parents,
            ends: Vec::new(),
            demands: branch.nodes.iter().map(Demand::of).collect(),
        };
        net.ends =
            (0..branch.nodes.len()).map(|node| Some(net.end(node, branch.nodes[node].nozzle()?, steel))).collect();
        net.add_up_demands();
        net
    }

    fn end(&self, node: usize, nozzle: &'a Nozzle, steel: &Steel) -> End<'a> {
        let outwards = |way: Vector| if node == 0 { way } else { reversed(way) };
        let (mut ways, equipment) =
            (self.headings.at_nozzle(nozzle.facing.map(outwards)), steel.matching(&nozzle.equipment));
        // A nozzle on its equipment's surface is reached from outside, though the rules would let the pipe through.
        let gap = nozzle.size.outer_radius().max(2.0 * SEAT_DEPTH);
        for part in equipment.iter().map(|&part| &steel.parts[part]).filter(|_| nozzle.facing.is_none()) {
            let leads_away = |&way: &Vector| {
                let point = along(nozzle.at, outwards(way), gap);
                !part.encloses(point) && part.distance_from(point, gap / 2.0).is_none()
            };
            if part.distance_from(nozzle.at, SEAT_DEPTH).is_some() && ways.iter().any(leads_away) {
                ways.retain(leads_away);
            }
        }
        let mut end = End {
            nozzle,
            at: nozzle.at,
            chain: Vec::new(),
            port: self.branch.nozzle_takeout(nozzle),
            taken: self.branch.nozzle_takeout(nozzle),
            ways,
            equipment,
        };
        if nozzle.flat.is_some() {
            end.at[2] += nozzle.eccentricity();
        }
        let (far, mut last) = (usize::from(node == 0), Some(node).filter(|_| nozzle.joint == NozzleJoint::Bolted));
        while let Some(next) = last.map(|last| if node == 0 { last + 1 } else { last - 1 })
            && let Some(component) = self.component(next)
        {
            let takeouts = component.takeouts(&nozzle.size);
            let centre = end.port + takeouts[1 - far];
            end.chain.push((next, centre));
            (end.port, end.taken) = (centre + takeouts[far], centre + self.kept_straight(component, &nozzle.size, far));
            last = Some(next).filter(|_| component.mates[far] == FaceMate::Component);
        }
        end
    }

    /// The way from a nozzle into its pipe, if it has only one.
    pub fn way_out_of(&self, node: usize) -> Option<Vector> {
        let &[way] = &self.ends[node].as_ref()?.ways[..] else { return None };
        Some(if node == 0 { way } else { reversed(way) })
    }

    /// What any layout has at a nozzle: its pipe as far as `stub` beyond its flange or its chain, and then those.
    pub fn items_at_end(&self, node: usize, stub: f64) -> Vec<Item> {
        let Some(end) = &self.ends[node] else { return Vec::new() };
        let size = &end.nozzle.size;
        let Some(way) = self.way_out_of(node) else { return vec![Item::pipe([end.at; 2], size, 0)] };
        let (line, sign) = (Line::new(end.at, way), if node == 0 { 1.0 } else { -1.0 });
        let bodies = end
            .chain
            .iter()
            .filter_map(|&(node, at)| Some(Item::body(self.component(node)?, size, (&line, at, sign), 0)));
        let pipe = Item::pipe([end.at, line.at(end.taken + stub)], size, 0);
        [pipe].into_iter().chain(Item::flange(end.nozzle, way, 0)).chain(bodies).collect()
    }

    /// The nozzle that a component is bolted to, directly or in a chain.
    pub fn end_holding(&self, node: usize) -> Option<&End<'a>> {
        self.component(node)?.bolted_size?;
        let holds = |end: &&End| end.chain.iter().any(|link| link.0 == node);
        self.ends[..1].iter().chain(&self.ends[node..]).flatten().find(holds)
    }

    /// From a component's centre to where another fitting may start, on one side.
    pub fn kept_straight(&self, component: &Component, size: &PipeSize, side: usize) -> f64 {
        let takeout = component.takeouts(size)[side];
        let run = component.face_to_face(size) / 2.0 + component.straight_runs[side];
        if run > takeout { run.max(takeout + self.rules.min_cut()) } else { takeout }
    }

    /// Each arm's port, and all that the fitting takes from that arm: with its straight run and its reducers.
    pub fn ports(&self, fitting: Fitting, arms: &[Arm]) -> Vec<(Port, f64)> {
        let olet = if matches!(fitting, Fitting::Tee) { self.rules.olet_among(arms) } else { None };
        let taken = |(arm, port): (usize, Port)| {
            let own = match (fitting, olet) {
                (Fitting::Component(component), _) => self.kept_straight(component, &port.size, arm.min(1)),
                // The pipe under an olet is a cut pipe too.
                (_, Some(outlet)) if arm != outlet => port.takeout.max(self.rules.min_cut() / 2.0),
                _ => port.takeout,
            };
            (port, own + self.branch.reducers_length(&port.size, arms[arm].size))
        };
        self.branch.ports(self.rules, fitting, arms).into_iter().enumerate().map(taken).collect()
    }

    /// Where a component or a junction may go; empty if anywhere.
    pub fn regions(&self, node: usize) -> &[Bounds] {
        match self.component(node) {
            Some(component) if component.needs_a_floor() => &self.in_reach,
            _ => self.branch.nodes[node].regions(),
        }
    }

    /// Rule 23: whether any straight may lean, and pipe may step aside.
    pub fn may_skew(&self) -> bool {
        self.rules.prices_by_size() && !self.headings.is_drain()
    }

    /// How far aside a straight of this length may end, where it may lean at all.
    pub fn lean(&self, length: f64) -> f64 {
        if self.may_skew() { LEAN_SLOPE * length } else { LEAN.min(LEAN_SLOPE * length) }
    }

    pub fn is_tied(&self, node: usize) -> bool {
        self.branch.nodes[node].tie().is_some()
    }

    pub fn host_of(&self, node: usize) -> Option<&HostOfTie<'a>> {
        self.ties.ends.iter().find(|end| end.0 == node).map(|end| &end.1)
    }

    fn add_up_demands(&mut self) {
        for (index, node) in self.branch.nodes.iter().enumerate().rev().filter(|(_, node)| !node.children.is_empty()) {
            self.demands[index] =
                node.children.iter().fold(Demand::default(), |sum, &child| sum.plus(self.demands[child]));
        }
    }

    /// No pipe is sized for these terminals, or sought for them.
    pub fn rule_out(&mut self, terminals: &[usize]) {
        terminals.iter().for_each(|&terminal| self.demands[terminal] = Demand::default());
        self.add_up_demands();
    }

    /// Those that are not ruled out.
    pub fn terminals(&self) -> impl Iterator<Item = usize> + use<'_, 'a> {
        (0..self.demands.len()).filter(|&node| self.is_terminal(node) && self.demands[node].terminals > 0)
    }

    pub fn is_terminal(&self, node: usize) -> bool {
        self.branch.nodes[node].children.is_empty()
    }

    pub fn component(&self, node: usize) -> Option<&'a Component> {
        self.branch.nodes[node].component()
    }

    pub fn id(&self, node: usize) -> &'a str {
        &self.branch.nodes[node].id
    }

    /// Of a source or a terminal. A tied one has none until it is routed.
    pub fn place(&self, node: usize) -> Point {
        self.ends[node].as_ref().map_or([0.0; 3], |end| end.at)
    }

    pub fn loose_terminal(&self, terminal: usize) -> Tree {
        Tree { joints: vec![Joint::new(self.place(terminal), Some(terminal), self.parents[terminal])] }
    }

    pub fn probe(&self, line: Line, length: f64, radius: f64, ends: [Option<&'a End<'a>>; 2]) -> Probe<'_> {
        Probe { roles: &self.roles, needs_supports: self.needs_supports, line, length, radius, ends, touches: ends }
    }

    /// The one straight of a line that is just two nozzles, which face each other on a slant or are bolted together.
    pub fn direct_straight(&self) -> Option<Tree> {
        if let [Some(source), between @ .., Some(terminal)] = &self.ends[..]
            && terminal.nozzle.joint == NozzleJoint::Bolted
            && source.chain.len() == between.len()
            && source.chain.last().is_some_and(|&(last, _)| self.component(last).is_some_and(|last| last.is_bolted(1)))
        {
            let line = Line::between(source.at, terminal.at);
            let places = [source.at].into_iter().chain(source.chain.iter().map(|link| line.at(link.1)));
            let joint = |(node, at): (usize, Point)| Joint {
                parent: node.checked_sub(1),
                ..Joint::new(at, Some(node), self.parents[node])
            };
            return Some(Tree { joints: places.chain([terminal.at]).enumerate().map(joint).collect() });
        }
        let [Some(source), Some(terminal)] = &self.ends[..] else { return None };
        let [from, to] = [0, 1].map(|node| self.place(node));
        let faces = |end: &End, other: Point| {
            let Some(facing) = end.nozzle.facing.filter(|&facing| Direction::of_vector(facing).is_none()) else {
                return false;
            };
            distance(along(end.at, facing, distance(from, to)), other) <= LEAN
        };
        (self.branch.nodes[0].waypoints.is_empty() && faces(source, to) && faces(terminal, from)).then(|| Tree {
            joints: vec![Joint::new(from, Some(0), 0), Joint { parent: Some(0), ..Joint::new(to, Some(1), 0) }],
        })
    }

    pub fn service(&self) -> Option<&'a str> {
        self.main.service.as_deref()
    }

    pub fn size_for(&self, demand: &Demand<'a>) -> &'a PipeSize {
        self.branch.size_serving(demand)
    }

    /// The size of the first straight, where it would otherwise be `size`.
    pub fn size_at_root(&self, size: &'a PipeSize) -> &'a PipeSize {
        self.branch.nodes[0].end_size().map_or(size, |source| larger(size, source))
    }

    /// The node, and each above it in turn.
    pub fn lineage(&self, node: usize) -> impl Iterator<Item = usize> + use<'_, 'a> {
        std::iter::successors(Some(node), |&node| (node != 0).then(|| self.parents[node]))
    }

    /// Whether the pipe is kept from this part. A hollow part is no obstacle.
    pub fn minds(&self, part: usize) -> bool {
        !matches!(self.roles[part], Role::Within(_))
    }

    /// Rule 12: whether a straight whose fittings take `taken` of it leaves no pipe, or enough to cut.
    pub fn can_cut(&self, length: f64, taken: f64) -> bool {
        const NOTHING: f64 = NO_CUT / 2.0;
        let cut = length - taken;
        ((NOTHING - self.rules.overlap()..=NOTHING).contains(&cut) || cut >= self.rules.min_cut() - CUT_ROUNDING)
            && length >= self.min_straight().max(1.0) - CUT_ROUNDING
    }

    /// Whether a component keeps a straight run on one side. That is a cut pipe already, so any more may be added to it.
    pub fn keeps_a_run(&self, component: &Component, size: &PipeSize, side: usize) -> bool {
        self.kept_straight(component, size, side) > component.takeouts(size)[side]
    }

    pub fn min_straight(&self) -> f64 {
        self.rules.min_straight.unwrap_or(0.0)
    }

    /// The two shortest straights whose fittings take `taken`: with no pipe, and with the shortest cut.
    pub fn shortest_straights(&self, taken: f64) -> [f64; 2] {
        let with_cut = (taken + self.rules.min_cut()).max(self.min_straight());
        [if taken >= self.min_straight() { taken } else { with_cut }, with_cut]
    }

    /// The length of a nozzle's straight that any square fitting takes.
    pub fn stub(&self, size: &PipeSize) -> f64 {
        self.rules.elbow_takeout(size, 90.0).min(size.tee_takeout()).max(self.min_straight())
    }

    /// Rule 14: where a tap of this size may be. It also keeps off the main's own elbows.
    pub fn tap_sites(&self, main: &'a Pipeline, size: &PipeSize) -> Vec<TapSite<'a>> {
        let points = &main.points;
        let trim = |point: usize, main: &PipeSize| match (point.checked_sub(1), points.get(point + 1)) {
            (Some(before), Some(&after)) => {
                let turn = degrees_between(heading(points[before], points[point]), heading(points[point], after));
                (self.rules.elbow_takeout(main, turn) + size.radius).max(self.min_straight())
            }
            _ => 2.0 * size.radius,
        };
        let is_clear_of_ends = |site: &TapSite| {
            let ends = [points[0], points[points.len() - 1]];
            let places = [site.span.0, site.span.1].map(|at| site.line.at(at));
            ends.iter().all(|&end| places.iter().all(|&place| distance(end, place) >= 2.0 * size.radius - NOISE))
        };
        let stretches = main.stretches().enumerate().filter(|(_, stretch)| size.radius <= stretch.size.radius + NOISE);
        let sites = stretches.map(|(index, stretch)| {
            let [from, to] = stretch.ends;
            let span = (trim(index, stretch.size), distance(from, to) - trim(index + 1, stretch.size));
            TapSite { line: Line::between(from, to), span, size: stretch.size, host: None }
        });
        sites.filter(|site| site.span.0 <= site.span.1 && is_clear_of_ends(site)).collect()
    }
}

pub fn larger<'a>(one: &'a PipeSize, other: &'a PipeSize) -> &'a PipeSize {
    if other.radius > one.radius { other } else { one }
}
