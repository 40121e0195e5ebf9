//! Tests a whole trunk exactly, and prices it. The search only proposes: nothing enters the layout but through here.

use wdp_geometry::{SEAT_DEPTH, SQUARE, Shape, Tree, holds, key_of};
use wdp_model::vector::{Vector, dot};
use wdp_model::{Bounds, Direction, OrderBy, PipeSize, Triangle};

use super::Pipework;
use super::state::Routed;
use super::traffic::{Others, Traffic};
use crate::problem::{Item, Kind, Net};
use crate::steel::{End, Obstacle, Owner, Probe, Role, Steel, Sweep, cost_of_straying, length_within};

/// Pipe that lies beside a parallel pipe, where the two can share supports, costs this share less.
pub const BESIDE_DISCOUNT: f64 = 0.05;
/// After these, an arc's hull is within a ten-thousandth of its radius.
const ARC_HALVINGS: usize = 5;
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
        self.net.probe(line, length, size.outer_radius(), self.nozzles(straight))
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

    fn is_fitting_clear(&self, joint: usize) -> bool {
        let (problem, net, tree) = (self.traffic.problem, self.pipework.net, self.pipework.tree);
        let items = self.pipework.fitting_items(joint);
        let Some((first, &next)) = items.first().zip(self.pipework.children[joint].first()) else { return true };
        let is_elbow = tree.joints[joint].node.is_none();
        let nozzles =
            [self.pipework.nozzles(joint)[0], self.pipework.nozzles(next)[1]].map(|end| end.filter(|_| is_elbow));
        let points = [tree.parent(joint), joint, next].map(|joint| key_of(tree.joints[joint].at));
        let counts = |part: usize| net.minds(part) && !nozzles.iter().flatten().any(|end| end.is_equipment(part));
        let is_seat = |triangle: &Triangle| {
            let legs = [joint, next].into_iter().zip(nozzles).filter(|(_, nozzle)| nozzle.is_some());
            let mut probes = legs.map(|(leg, _)| self.pipework.probe(leg, self.pipework.straights[leg].size));
            probes.any(|probe| problem.steel.is_seat_of(&probe, triangle))
        };
        let meets_steel =
            |shape: &Shape| problem.steel.too_near_but_for(shape, first.radius, counts, is_seat).is_some();
        let is_off_steel = || match first.shape {
            Shape::Segment(body) => !problem.steel.meets_cylinder(body, first.radius, counts),
            _ => !items.iter().any(|item| item.shape.is_arc_met(ARC_HALVINGS, &meets_steel)),
        };
        problem
            .steel_tests
            .fittings
            .get((net.index, points, first.radius.to_bits(), nozzles.map(|end| end.is_some())), is_off_steel)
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
            [false, nozzles[1].is_some()],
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
pub fn assess(traffic: &Traffic, net: &Net, mut tree: Tree, others: Others) -> Result<Routed, Vec<[usize; 2]>> {
    if tree.is_empty() {
        return Ok(Routed::empty(net));
    }
    let pipework = Pipework::new(net, &tree);
    let assessment = Assessment { traffic, pipework: &pipework, others };
    let mut faults: Vec<usize> = pipework.faults_of_form(&traffic.problem.space);
    let (mut costs, mut unheld_length, mut spindles) =
        (vec![0.0; tree.len()], vec![0.0; tree.len()], vec![None; tree.len()]);
    let items = pipework.solid_items();
    for joint in tree.straights() {
        let straight = &pipework.straights[joint];
        match assessment.straight(joint).filter(|_| assessment.is_fitting_clear(joint)) {
            None => faults.push(joint),
            Some(sweep) => {
                let whole = (0.0, straight.length);
                costs[joint] = sweep.cost_of(whole) - BESIDE_DISCOUNT * length_within(&sweep.beside, whole);
                costs[joint] += if pipework.is_elbow(joint) { traffic.problem.bend_cost } else { 0.0 };
                if let Some(span) = net.branch.span(net.rules, straight.size) {
                    let straying = cost_of_straying(&sweep.unheld, unheld_length[tree.parent(joint)], whole, span);
                    (costs[joint], unheld_length[joint]) = (costs[joint] + straying.0, straying.1);
                }
            }
        }
        match assessment.spindle(joint, &items) {
            Ok(spindle) => spindles[joint] = spindle,
            Err(blamed) => faults.push(blamed),
        }
    }
    faults.extend((!assessment.starts_in_the_open()).then_some(1));
    let faults: Vec<[usize; 2]> = faults.into_iter().map(|joint| [joint; 2]).chain(pipework.contacts()).collect();
    if !faults.is_empty() {
        return Err(faults);
    }
    let access = |joint: usize| pipework.access_item(joint, spindles[joint]?);
    let items = items.iter().copied().chain(tree.straights().filter_map(access)).collect();
    tree.joints.iter_mut().zip(spindles).for_each(|(joint, spindle)| joint.spindle = spindle);
    Ok(Routed::new(net, tree, costs, items))
}
