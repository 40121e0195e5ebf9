//! Tests a whole trunk exactly, and prices it. The search only proposes: nothing enters the layout but through here.

use wdp_geometry::{FORGIVEN, Line, ON_LINE, SEAT_DEPTH, SQUARE, Shape, Tree, along_axes, holds, key_of};
use wdp_model::vector::{Vector, dot};
use wdp_model::{Bounds, Direction, OrderBy, PipeSize, PocketKind, Triangle};

use super::Pipework;
use super::state::Routed;
use super::traffic::{Others, Traffic};
use crate::problem::{Item, Kind, Net, Problem};
use crate::steel::{End, Obstacle, Owner, Passage, Probe, Role, Steel, Sweep, cost_of_straying, length_within};

/// Pipe that lies beside a parallel pipe, where the two can share supports, costs this share less.
pub const BESIDE_DISCOUNT: f64 = 0.05;
/// After these, an arc's hull is within a ten-thousandth of its radius.
pub const ARC_HALVINGS: usize = 5;
/// Spindles that are easier to work come first.
const SPINDLES: [Direction; 6] =
    [Direction::PlusZ, Direction::PlusX, Direction::MinusX, Direction::PlusY, Direction::MinusY, Direction::MinusZ];

/// The spindle directions that a component may have on this flow; `None` if it needs no access.
pub fn spindles_for(net: &Net, node: usize, flow: Vector) -> Option<Vec<Direction>> {
    let access = net.branch.nodes[node].access()?;
    let is_square = |spindle: &Direction| dot(spindle.vector(), flow).abs() < SQUARE;
    Some(SPINDLES.into_iter().filter(|spindle| access.spindles.contains(spindle) && is_square(spindle)).collect())
}

impl Traffic<'_> {
    /// The price of an access box here, or else what is in it, if that is not the edge of the space.
    pub fn price_of_access(&self, net: &Net, bounds: Bounds, others: Others) -> Result<f64, Option<Obstacle>> {
        if !holds(&self.problem.space, bounds.min) || !holds(&self.problem.space, bounds.max) {
            return Err(None);
        }
        let price =
            self.price_of(net, &Item { shape: Shape::Box(bounds), radius: 0.0, kind: Kind::Room, joint: 0 }, others)?;
        self.problem.steel.entering(&bounds).map_or(Ok(price), |part| Err(Some(Obstacle::Part(part))))
    }
}

impl Problem<'_> {
    /// A part that a nozzle's flange is too near. It may lie on what the nozzle sits on.
    pub fn steel_at_flange(&self, net: &Net, end: &End, flange: &Item) -> Option<usize> {
        let Shape::Segment(ends) = flange.shape else { return None };
        let line = Line::between(ends[0], ends[1]);
        let pipe =
            net.probe(line, end.taken + net.stub(&end.nozzle.size), end.nozzle.size.outer_radius(), [Some(end), None]);
        let is_under = |face: &Triangle| {
            face.corners.iter().all(|&corner| line.place_of(corner).0 <= SEAT_DEPTH)
                || self.steel.is_seat_of(&pipe, face)
        };
        self.steel.near_cylinder(ends, flange.radius, |part| net.minds(part) && !end.is_equipment(part), is_under)
    }
}

struct Assessment<'a> {
    traffic: &'a Traffic<'a>,
    pipework: &'a Pipework<'a>,
    others: Others,
}

impl<'a> Pipework<'a> {
    /// The source and the terminal at the two ends of a straight, if it has them.
    pub fn nozzles(&self, straight: usize) -> [Option<&'a End<'a>>; 2] {
        [self.tree.parent(straight), straight].map(|joint| self.net.ends[self.tree.joints[joint].node?].as_ref())
    }

    pub fn probe(&self, straight: usize, size: &PipeSize) -> Probe<'a> {
        let (line, length) = (self.straights[straight].line, self.straights[straight].length);
        let probe = self.net.probe(line, length, size.outer_radius(), self.nozzles(straight));
        Probe { touches: [0, 1].map(|end| probe.ends[end].or_else(|| self.nozzle_beyond(straight, end))), ..probe }
    }

    /// Those of a straight's holes that other holes must keep off.
    pub fn holes(&self, straight: usize, sweep: &Sweep) -> Vec<Item> {
        let (line, radius) = (&self.straights[straight].line, self.straights[straight].size.outer_radius());
        let hole = |&Passage { inside: (enters, leaves), edge, .. }: &Passage| {
            let shape = Shape::Segment([line.at(enters - ON_LINE), line.at(leaves + ON_LINE)]);
            Item { shape, radius: radius + edge, kind: Kind::Hole, joint: straight }
        };
        let is_cut = |passage: &&Passage| passage.edge > 0.0 && passage.inside.0 < self.straights[straight].length;
        sweep.passages.iter().filter(is_cut).map(hole).collect()
    }

    /// The nozzle beyond one end of a straight, if only its chain lies between, or an olet that is close to it.
    fn nozzle_beyond(&self, straight: usize, end: usize) -> Option<&'a End<'a>> {
        let joint = [self.tree.parent(straight), straight][end];
        if let Some(node) = self.tree.joints[joint].node {
            return self.net.end_holding(node).filter(|_| self.component(joint).is_some_and(|own| own.is_bolted(end)));
        }
        let outlet = self.olet(joint).filter(|&outlet| outlet != straight)?;
        let next = if end == 0 { joint } else { *self.children[joint].iter().find(|&&child| child != outlet)? };
        let reach = 2.0 * self.straights[straight].size.outer_radius() + self.net.rules.obstacle_clearance;
        self.nozzles(next)[end].filter(|_| next != outlet && self.straights[next].length < reach)
    }
}

impl Assessment<'_> {
    /// The sweep of a straight, if it is clear.
    fn straight(&self, joint: usize) -> Option<Sweep> {
        let (problem, pipework, straight) = (self.traffic.problem, self.pipework, &self.pipework.straights[joint]);
        for head in pipework.pieces(joint).filter(|piece| piece.size.radius > straight.size.radius) {
            let item =
                Item { shape: pipework.shape_of(&head), radius: head.size.outer_radius(), kind: Kind::Pipe, joint };
            let sweep = problem.sweep_steel(pipework.net, &pipework.probe(joint, &head.size));
            if sweep.reach < head.span.1 || sweep.passages.iter().any(|passage| passage.near.0 < head.span.1) {
                return None;
            }
            self.traffic.price_of(pipework.net, &item, self.others).ok()?;
        }
        let probe = pipework.probe(joint, straight.size);
        let mut sweep = Sweep::clone(&problem.sweep_steel(pipework.net, &probe));
        self.traffic.sweep(pipework.net, &probe, self.others, &mut sweep);
        problem.anchors.iter().for_each(|anchors| anchors.mark_screened(&problem.steel, &probe.line, &mut sweep));
        sweep.charges.retain(|charge| !matches!(charge.obstacle, Obstacle::Traffic { owner: Owner::Net(_), .. }));
        let [lead, tail] = straight.ports.map(|port| port.takeout);
        sweep.has_room((0.0, straight.length), lead, tail).then_some(sweep)
    }

    fn are_nozzles_clear(&self, straight: usize) -> bool {
        let (problem, pipework, net) = (self.traffic.problem, self.pipework, self.pipework.net);
        let is_off_steel = |flange: Item| {
            let end = pipework.tree.joints[flange.joint].node.and_then(|node| net.ends[node].as_ref());
            let [from, to] = pipework.tree.ends(straight).map(key_of);
            let key = (net.index, [from, to, key_of(pipework.tree.joints[flange.joint].at)], 0, [true; 4]);
            let is_clear = || end.is_none_or(|end| problem.steel_at_flange(net, end, &flange).is_none());
            problem.steel_tests.fittings.get(key, is_clear)
        };
        let mut items = pipework.flanges(straight).chain(pipework.skews(straight));
        pipework.flanges(straight).all(is_off_steel)
            && items.all(|item| self.traffic.price_of(net, &item, self.others).is_ok())
    }

    /// Rule 26, with what steers the search: the cost of a straight, and the pipe at its end since it was last held.
    fn price(&self, joint: usize, sweep: &Sweep, unheld_before: f64) -> (f64, f64) {
        let (pipework, net, straight) = (self.pipework, self.pipework.net, &self.pipework.straights[joint]);
        let (whole, rules, span) = ((0.0, straight.length), net.rules, net.branch.span(net.rules, straight.size));
        let slant = if rules.prices_by_size() { along_axes(straight.line.way) } else { 1.0 };
        let weight = rules.weight(straight.size);
        let mut cost = weight * (slant * sweep.cost_of(whole) - BESIDE_DISCOUNT * length_within(&sweep.beside, whole));
        for piece in pipework.pieces(joint) {
            cost += (rules.weight(&piece.size) - weight) * (piece.span.1 - piece.span.0);
        }
        if pipework.is_elbow(joint) {
            cost += self.traffic.problem.bend_cost * rules.weight(&straight.ports[1].size);
        }
        let Some((span, supports)) = span.zip(rules.supports.as_ref()) else { return (cost, 0.0) };
        let (straying, unheld) = cost_of_straying(&sweep.unheld, unheld_before, whole, span);
        (cost + weight * straying + supports.cost * straight.length / span, unheld)
    }

    fn is_fitting_clear(&self, joint: usize) -> bool {
        let (problem, net, tree) = (self.traffic.problem, self.pipework.net, self.pipework.tree);
        let items = self.pipework.fitting_items(joint);
        let Some((first, &next)) = items.first().zip(self.pipework.children[joint].first()) else { return true };
        let is_elbow = tree.joints[joint].node.is_none();
        let nozzles =
            [self.pipework.nozzles(joint)[0], self.pipework.nozzles(next)[1]].map(|end| end.filter(|_| is_elbow));
        let points = [tree.parent(joint), joint, next].map(|joint| key_of(tree.joints[joint].at));
        let touches = match tree.joints[joint].node {
            Some(node) => [net.end_holding(node), None],
            None => [
                self.pipework.probe(joint, &net.branch.size).touches[0],
                self.pipework.probe(next, &net.branch.size).touches[1],
            ],
        };
        let counts = |part: usize| net.minds(part) && !touches.iter().flatten().any(|end| end.is_equipment(part));
        let is_seat = |triangle: &Triangle| {
            let legs = [joint, next].into_iter().zip(nozzles).filter(|(_, nozzle)| nozzle.is_some());
            let mut probes = legs.map(|(leg, _)| self.pipework.probe(leg, self.pipework.straights[leg].size));
            probes.any(|probe| problem.steel.is_seat_of(&probe, triangle))
        };
        let meets_steel =
            |shape: &Shape| problem.steel.too_near_but_for(shape, first.radius, counts, is_seat).is_some();
        let is_off_steel = || match first.shape {
            Shape::Segment(body) => problem.steel.near_cylinder(body, first.radius, counts, |_| false).is_none(),
            _ => !items.iter().any(|item| item.shape.is_arc_met(ARC_HALVINGS, &meets_steel)),
        };
        let waivers = [nozzles[0], nozzles[1], touches[0], touches[1]].map(|end| end.is_some());
        // Two components may take each other's place.
        let size = first.radius + tree.joints[joint].node.map_or(0.0, |node| node as f64 * FORGIVEN);
        problem.steel_tests.fittings.get((net.index, points, size.to_bits(), waivers), is_off_steel)
            && items.iter().all(|item| self.traffic.price_of(net, item, self.others).is_ok())
    }

    /// Pipe crosses no face but in a hole or at a nozzle, so it is enough to test where it starts.
    fn starts_in_the_open(&self) -> bool {
        let (problem, net, first) = (self.traffic.problem, self.pipework.net, &self.pipework.straights[1]);
        let nozzles = self.pipework.nozzles(1);
        let start =
            if nozzles[0].is_some() { Steel::off_seat(first.line.origin, first.line.way) } else { first.line.origin };
        let key = (
            net.index,
            [key_of(start), key_of(self.pipework.tree.joints[1].at), [0; 3]],
            0,
            [false, nozzles[1].is_some(), false, false],
        );
        problem.steel_tests.fittings.get(key, || {
            // A source may sit on a wall that its pipe goes straight through.
            let holes = problem.sweep_steel(net, &self.pipework.probe(1, first.size));
            let is_in_hole =
                nozzles[0].is_some() && holes.passages.iter().any(|passage| passage.inside.0 <= SEAT_DEPTH + 0.1);
            let counts = |part: usize| {
                let is_waived = is_in_hole && matches!(net.roles[part], Role::Through(_));
                net.minds(part) && !is_waived && !nozzles.iter().flatten().any(|end| end.is_equipment(part))
            };
            problem.steel.solid_at(start, counts).is_none()
                && (nozzles[1].is_some()
                    || self.pipework.is_bolted(1)
                    || problem.steel.solid_at(first.line.at(first.length), |part| net.minds(part)).is_none())
        })
    }

    /// A component's spindle: the one that it has if that is still free, or else the first that is. The error is the
    /// straight to blame.
    fn spindle(&self, component: usize, items: &[Item]) -> Result<Option<Direction>, usize> {
        let (net, joint, straight) =
            (self.pipework.net, &self.pipework.tree.joints[component], &self.pipework.straights[component]);
        let Some((node, mut spindles)) =
            joint.node.and_then(|node| Some((node, spindles_for(net, node, straight.line.way)?)))
        else {
            return Ok(None);
        };
        spindles.retain(|spindle| {
            self.pipework.outlets(component).all(|arm| dot(arm.way, spindle.vector()).abs() < SQUARE)
        });
        spindles.order_by_key(|&spindle| Some(spindle) != joint.spindle);
        let (mut best, mut blamed) = (None::<(f64, Direction)>, component);
        for spindle in spindles {
            let Some(bounds) = net.branch.nodes[node].access_box(joint.at, spindle, &straight.ports[1].size) else {
                continue;
            };
            let Ok(price) = self.traffic.price_of_access(net, bounds, self.others) else { continue };
            match self.pipework.intruder(component, &bounds, items) {
                Some(intruder) => blamed = intruder,
                None if price == 0.0 => return Ok(Some(spindle)),
                None => best = best.filter(|best| best.0 <= price).or(Some((price, spindle))),
            }
        }
        best.map(|(_, spindle)| Some(spindle)).ok_or(blamed)
    }
}

/// The trunk with its price, or else its faults. Each fault is a pair of straights, of which either may give way.
pub fn assess<'a>(
    traffic: &Traffic<'a>,
    net: &'a Net<'a>,
    mut tree: Tree,
    others: Others,
) -> Result<Routed, Vec<[usize; 2]>> {
    if tree.is_empty() {
        return Ok(Routed::empty(net));
    }
    traffic.mark_hosts(net, &mut tree);
    let pipework = Pipework::new(net, &tree);
    let assessment = Assessment { traffic, pipework: &pipework, others };
    let mut faults: Vec<usize> = pipework.faults_of_form(&traffic.problem.space);
    let (mut costs, mut unheld_length, mut spindles) =
        (vec![0.0; tree.len()], vec![0.0; tree.len()], vec![None; tree.len()]);
    let (mut items, mut holes) = (pipework.solid_items(), Vec::new());
    for joint in tree.straights() {
        let is_clear = |_: &Sweep| assessment.is_fitting_clear(joint) && assessment.are_nozzles_clear(joint);
        match assessment.straight(joint).filter(is_clear) {
            None => faults.push(joint),
            Some(sweep) => {
                (costs[joint], unheld_length[joint]) =
                    assessment.price(joint, &sweep, unheld_length[tree.parent(joint)]);
                holes.extend(pipework.holes(joint, &sweep));
            }
        }
        match assessment.spindle(joint, &items) {
            Ok(spindle) => spindles[joint] = spindle,
            Err(blamed) => faults.push(blamed),
        }
    }
    faults.extend((!assessment.starts_in_the_open()).then_some(1));
    if net.rules.pocket_cost > 0.0 || !net.branch.no_pockets.is_empty() {
        for (kind, joint) in PocketKind::ALL
            .into_iter()
            .flat_map(|kind| pipework.pockets(kind).into_iter().map(move |joint| (kind, joint)))
        {
            faults.extend(net.branch.no_pockets.contains(&kind).then_some(joint));
            costs[joint] += net.rules.pocket_cost;
        }
    }
    items.extend(tree.straights().filter_map(|joint| pipework.access_item(joint, spindles[joint]?)));
    faults.extend(traffic.faults_of_ties(&pipework, &items));
    let mut faults: Vec<[usize; 2]> = faults.into_iter().map(|joint| [joint; 2]).chain(pipework.contacts()).collect();
    for (index, hole) in holes.iter().enumerate() {
        let is_too_near = |other: &&Item| {
            let reach = hole.radius + pipework.straights[other.joint].size.outer_radius();
            other.joint != hole.joint && hole.shape.is_near(&other.shape, reach - FORGIVEN)
        };
        faults.extend(holes[..index].iter().filter(is_too_near).map(|other| [other.joint, hole.joint]));
    }
    if !faults.is_empty() {
        return Err(faults);
    }
    items.append(&mut holes);
    tree.joints.iter_mut().zip(spindles).for_each(|(joint, spindle)| joint.spindle = spindle);
    Ok(Routed::new(net, tree, costs, items))
}
