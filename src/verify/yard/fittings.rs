//! The rules on a branch's fittings: their places and their angles.

use wdp_model::{Bounds, Floor, NodeKind, Nozzle, Point, Rules};

use super::network::{Network, Section};
use super::tolerance::{ANGLE_SLACK, ROUNDING, is_about};
use crate::geometry::{TOLERANCE, degrees_between, distance, dot, gap_to, heading, is_in};
use crate::violation::{Rule, Violation, millimetres, place};

/// The checks of one branch that need nothing else.
pub(super) struct ShapeCheck<'a> {
    pub network: &'a Network<'a>,
    pub rules: &'a Rules,
    pub space: &'a Bounds,
    pub floors: &'a [Floor],
    pub violations: &'a mut Vec<Violation>,
}

/// Whether a unit vector is within 30° of horizontal.
fn is_level(way: Point) -> bool {
    way[2].abs() < 0.5
}

fn degrees(angle: f64) -> f64 {
    (angle * 10.0).round() / 10.0
}

fn is_tee(ways: &[Point]) -> bool {
    let &[a, b, c] = ways else { return false };
    [[a, b, c], [b, c, a], [c, a, b]].into_iter().any(|[one, other, outlet]| {
        let leaves = |run: Point| (degrees_between(run, outlet) - 90.0).abs() <= 45.0 + ANGLE_SLACK;
        is_about(degrees_between(one, other), 180.0) && (leaves(one) || leaves(other))
    })
}

/// Rules 8 and 16: what is wrong with the angle at which pipe leaves another, if anything is.
pub(super) fn wrong_angle(along: Point, way: Point, has_fall: bool) -> Option<String> {
    // A dead level main may flow either way.
    let is_upstream = if along[2] == 0.0 { dot(along, way) >= 0.0 } else { along[2] > 0.0 };
    let angle = degrees_between(if is_upstream { along } else { along.map(|part| -part) }, way);
    let (allowed, words): (&[f64], _) = match has_fall {
        true if is_level(along) && is_level(way) => (&[45.0], "45° with the flow"),
        true => (&[45.0, 90.0], "90°, or 45° with the flow"),
        false => (&[90.0], "90°"),
    };
    (!allowed.iter().any(|&nominal| is_about(angle, nominal)))
        .then(|| format!("at {}°, but needs {words}", degrees(angle)))
}

impl ShapeCheck<'_> {
    pub fn report(&mut self, rule: Rule, at: Point, message: String) {
        self.violations.push(Violation::new(rule, &[self.network.id()], Some(at), message));
    }

    fn has_fall(&self) -> bool {
        self.network.route.branch.fall(self.rules).is_some_and(|fall| fall > 0.0)
    }

    pub fn fitting(&mut self, joint: usize) {
        let network = self.network;
        let (at, id) = (network.joints[joint].at, network.name(joint));
        let ways: Vec<Point> = network.arms(joint).iter().map(|arm| arm.way).collect();
        match network.kind(joint) {
            None if network.joints[joint].is_kink => {}
            None => self.elbow_or_tee(at, &ways),
            Some(NodeKind::TiedSource(_) | NodeKind::TiedTerminal(_)) => {}
            Some(NodeKind::Tap) => self.tap(at, ways[0]),
            Some(NodeKind::Source(nozzle)) => self.nozzle(&format!("source {id}"), nozzle, joint),
            Some(NodeKind::Terminal(nozzle)) => self.nozzle(&format!("terminal {id}"), nozzle, joint),
            Some(NodeKind::Component(component)) => {
                let kind = component.kind;
                self.component(joint, component);
                if !matches!(ways[..], [inlet, outlet] if is_about(degrees_between(inlet, outlet), 180.0)) {
                    self.report(
                        Rule::Fitting,
                        at,
                        format!("{} {id} does not have one inlet and one outlet in line", kind.name()),
                    );
                }
            }
            Some(NodeKind::Junction { .. }) => {
                let pairs = ways.iter().enumerate().flat_map(|(i, &a)| ways[..i].iter().map(move |&b| (a, b)));
                let sharpest = pairs.map(|(a, b)| degrees_between(a, b)).fold(180.0, f64::min);
                if sharpest < 90.0 - ANGLE_SLACK {
                    let message = format!("two pipes of junction {id} are {}° apart, under 90°", degrees(sharpest));
                    self.report(Rule::Fitting, at, message);
                }
            }
        }
        let Some(node) = network.joints[joint].node else { return };
        let regions = network.route.branch.nodes[node].regions();
        if !regions.is_empty() && !regions.iter().any(|region| is_in(at, region)) {
            self.report(Rule::Placement, at, format!("{id} is in none of its regions"));
        }
        self.waypoints(node);
    }

    fn waypoints(&mut self, node: usize) {
        let (network, branch) = (self.network, self.network.route.branch);
        let id = &branch.nodes[node].id;
        // The last one's id, the joint that its straight leads to, and the pipe from the tap or source to it.
        let mut last: Option<(&str, usize, f64)> = None;
        for waypoint in &branch.nodes[node].waypoints {
            let mut run = network.straights.iter().filter(|straight| straight.run == node);
            let passes = |section: &Section| gap_to(waypoint.at, section.line) <= ROUNDING;
            let Some(straight) = run.find(|straight| straight.sections.iter().any(passes)) else {
                self.report(Rule::Waypoint, waypoint.at, format!("the run of {id} misses {}", waypoint.id));
                continue;
            };
            let [start, end] = straight.joints;
            let depth = network.joints[start].depth + distance(straight.line[0], waypoint.at);
            if let Some((before, joint, reached)) = last.replace((&waypoint.id, end, depth))
                && branch.has_ordered_waypoints
                && (network.common_ancestor([joint, end]) != joint || depth < reached - ROUNDING)
            {
                let message = format!("the run of {id} does not pass {} after {before}", waypoint.id);
                self.report(Rule::Waypoint, waypoint.at, message);
            }
        }
    }

    fn nozzle(&mut self, name: &str, nozzle: &Nozzle, joint: usize) {
        let network = self.network;
        let at = network.joints[joint].at;
        if distance(at, nozzle.at) > TOLERANCE {
            self.report(Rule::Placement, at, format!("{name} is not at {}", place(nozzle.at)));
        }
        let (mut straight, end) = network.ends_at(joint)[0];
        if let Some([_, far]) = network.route.branch.eccentric_axis(nozzle) {
            while network.is_in_reducer(&network.straights[straight]) {
                let onward = network.ends_at(network.straights[straight].joints[1 - end]);
                straight = onward[1 - end].0;
            }
            let start = network.straights[straight].joints[end];
            if !network.joints[start].is_kink || distance(network.joints[start].at, far) > 1.0 {
                let message = format!("the pipe at {name} does not follow its eccentric reducer to {}", place(far));
                return self.report(Rule::Fitting, at, message);
            }
        }
        let way = heading(network.straights[straight].leaving(end));
        if let Some(off) = nozzle.facing.map(|facing| degrees_between(facing, way)).filter(|&off| off > ANGLE_SLACK) {
            self.report(Rule::Tree, at, format!("the pipe at {name} is {}° off the way that it faces", degrees(off)));
        }
    }

    /// The first way is the inlet's.
    fn elbow_or_tee(&mut self, at: Point, ways: &[Point]) {
        let id = self.network.id();
        let turn = |outlet: &Point| 180.0 - degrees_between(ways[0], *outlet);
        if let [_, outlet] = ways {
            let sharpest = self.network.route.branch.max_turn.unwrap_or(90.0);
            if turn(outlet) > sharpest + ANGLE_SLACK {
                let message = format!("an elbow of branch {id} turns by {}°, over {sharpest}°", degrees(turn(outlet)));
                self.report(Rule::Fitting, at, message);
            }
        } else if !is_tee(ways) {
            self.report(Rule::Fitting, at, format!("{} pipes of branch {id} meet in what is not a tee", ways.len()));
        }
        let sharpest = ways[1..].iter().filter(|&&outlet| is_level(outlet)).map(turn).fold(0.0, f64::max);
        if self.has_fall() && is_level(ways[0]) && sharpest > 45.0 + ANGLE_SLACK {
            let verb = if ways.len() == 2 { "turns" } else { "joins" };
            let message = format!("level pipe of drain {id} {verb} at {}°, over 45°", degrees(sharpest));
            self.report(Rule::Drain, at, message);
        }
    }

    fn tap(&mut self, at: Point, way: Point) {
        let (id, main) = (self.network.id(), self.network.route.pipeline);
        let Some(host) = self.network.host().filter(|host| gap_to(at, host.ends) <= ROUNDING) else {
            return self.report(Rule::Placement, at, format!("the tap of {id} is not on main {}", main.id));
        };
        let (size, has_fall) = (self.network.straights[0].size_at(0), self.has_fall());
        let mut fault = |text: String| self.violations.push(Violation::new(Rule::Tap, &[id], Some(at), text));

        if let Some(wrong) = wrong_angle(heading(host.ends), way, has_fall) {
            fault(format!("the tap of {id} meets main {} {wrong}", main.id));
        }
        if size.radius > host.size.radius + TOLERANCE {
            let (ours, theirs) = (millimetres(size.radius), millimetres(host.size.radius));
            fault(format!("the tap of {id} has radius {ours}, but main {} has only {theirs} there", main.id));
        }
        for (position, &point) in main.points.iter().enumerate() {
            let is_end = position == 0 || position + 1 == main.points.len();
            let (what, needed) =
                if is_end { ("an end", 2.0 * size.radius) } else { ("a bend", self.rules.min_straight_for(size)) };
            if distance(at, point) < needed - TOLERANCE {
                let (found, needed) = (millimetres(distance(at, point)), millimetres(needed));
                fault(format!("the tap of {id} is {found} from {what} of {}, under {needed}", main.id));
            }
        }
    }
}
