//! Rule 20: each tied end is a tee in its host, which has room for it.

use std::collections::HashMap;

use wdp_model::{Diagram, Fitting, NO_CUT, OrderBy, PipeSize, Pipeline, Point, Port, Rules, Tie, TieHost};

use super::components::{half_body, kept_straight};
use super::fittings::wrong_angle;
use super::network::Network;
use super::tolerance::{ROUNDING, is_about};
use crate::geometry::{TOLERANCE, degrees_between, distance, gap_to, heading};
use crate::violation::{Rule, Violation, millimetres};

/// A tied end that lies on its host.
pub(super) struct PlacedTie {
    /// The positions of its branch, and of its joint there.
    pub guest: usize,
    pub joint: usize,
    pub place: Place,
}

#[derive(Clone, Copy)]
pub(super) enum Place {
    /// The main's position in the diagram.
    Main(usize),
    Run {
        host: usize,
        straight: usize,
        /// The part of that straight which the tee takes.
        span: [f64; 2],
        is_olet: bool,
    },
}

/// Also gives each tied end its port.
pub(super) fn place(
    diagram: &Diagram,
    networks: &mut [Network<'_>],
    violations: &mut Vec<Violation>,
) -> Vec<PlacedTie> {
    let ids: Vec<&str> = diagram.branches().map(|(_, branch)| &*branch.id).collect();
    let positions: HashMap<&str, usize> = networks.iter().map(Network::id).zip(0..).collect();
    let mut ties = Vec::new();
    for guest in 0..networks.len() {
        for joint in 0..networks[guest].joints.len() {
            let Some(tie) = networks[guest].tie(joint) else { continue };
            let end = End { rules: &diagram.rules, network: &networks[guest], joint, tie };
            let found = match tie.host {
                TieHost::Main(main) => end.on_main(main, &diagram.pipelines[main]),
                TieHost::Run { branch, node } => match positions.get(ids[branch]) {
                    Some(&host) => end.on_run(host, &networks[host], node),
                    None => Err(format!("is on {}, which has no pipe", tie.on)),
                },
            };
            match found {
                Ok((place, port)) => {
                    let (straight, end) = networks[guest].ends_at(joint)[0];
                    networks[guest].straights[straight].ports[end] = port;
                    ties.push(PlacedTie { guest, joint, place });
                }
                Err(fault) => violations.push(violation(&networks[guest], joint, None, &fault)),
            }
        }
    }
    check_room(&diagram.rules, networks, &ties, violations);
    ties
}

fn violation(network: &Network<'_>, joint: usize, rival: Option<&str>, fault: &str) -> Violation {
    let (id, role) = (network.id(), if joint == 0 { "source" } else { "terminal" });
    let branches: Vec<&str> = [id].into_iter().chain(rival.filter(|&rival| rival != id)).collect();
    let message = format!("the tee of {role} {} {fault}", network.name(joint));
    Violation::new(Rule::Tie, &branches, Some(network.joints[joint].at), message)
}

struct End<'a> {
    rules: &'a Rules,
    network: &'a Network<'a>,
    joint: usize,
    tie: &'a Tie,
}

impl End<'_> {
    fn at(&self) -> Point {
        self.network.joints[self.joint].at
    }

    /// Of the host, there.
    fn check_angle_and_size(&self, along: Point, size: &PipeSize) -> Result<(), String> {
        let (arm, on) = (self.network.arms(self.joint)[0], &self.tie.on);
        let has_fall = self.joint == 0 && self.network.route.branch.fall(self.rules).is_some_and(|fall| fall > 0.0);
        let is_wye = [45.0, 135.0].iter().any(|&nominal| is_about(degrees_between(along, arm.way), nominal));
        if let Some(wrong) = wrong_angle(along, arm.way, has_fall).filter(|_| has_fall || !is_wye) {
            return Err(format!("meets {on} {wrong}"));
        } else if arm.size.radius > size.radius + TOLERANCE {
            let (ours, theirs) = (millimetres(arm.size.radius), millimetres(size.radius));
            return Err(format!("has radius {ours}, but {on} has only {theirs} there"));
        }
        Ok(())
    }

    fn on_main(&self, number: usize, main: &Pipeline) -> Result<(Place, Port), String> {
        let stretch = main.stretches().find(|stretch| gap_to(self.at(), stretch.ends) <= ROUNDING);
        let stretch = stretch.ok_or_else(|| format!("is not on main {}", main.id))?;
        let (along, arms) = (heading(stretch.ends), self.network.arms(self.joint));
        self.check_angle_and_size(along, stretch.size)?;
        let ends = [main.points[0], main.points[main.points.len() - 1]];
        if ends.iter().any(|&end| distance(end, self.at()) < 2.0 * arms[0].size.radius - TOLERANCE) {
            return Err(format!("is less than its own diameter from an end of main {}", main.id));
        }
        let ports = self.network.route.branch.ports(self.rules, Fitting::Tap { main: stretch.size, along }, &arms);
        Ok((Place::Main(number), ports[0]))
    }

    fn on_run(&self, position: usize, host: &Network<'_>, run: usize) -> Result<(Place, Port), String> {
        let straights = host.straights.iter().enumerate().filter(|(_, straight)| straight.run == run);
        let mut sections =
            straights.flat_map(|(number, own)| own.sections.iter().map(move |section| (number, section)));
        let found = sections.find(|(_, section)| gap_to(self.at(), section.line) <= ROUNDING);
        let (number, section) = found.ok_or_else(|| format!("is not on the run of {}", self.tie.on))?;
        let (straight, arm) = (&host.straights[number], self.network.arms(self.joint)[0]);
        self.check_angle_and_size(straight.heading, &section.size)?;
        let along = distance(straight.line[0], self.at());
        if let Some((near, joint)) = self.tie.near.and_then(|near| Some((near, host.joint_of(near.node)?))) {
            let by_ends = [0, 1].map(|end| host.pipe_between([joint, straight.joints[end]]));
            let found = (by_ends[0] + along).min(by_ends[1] + straight.length - along) - half_body(host, joint);
            if found > near.within + ROUNDING {
                return Err(format!(
                    "is {} from {}, but must be within {}",
                    millimetres(found),
                    host.name(joint),
                    near.within
                ));
            }
        }
        let [back, on, outlet] = host.route.branch.tie_ports(self.rules, &section.size, straight.heading, arm);
        let (span, is_olet) = ([along - back.takeout, along + on.takeout], self.rules.is_olet(&section.size, arm.size));
        Ok((Place::Run { host: position, straight: number, span, is_olet }, outlet))
    }
}

/// Each tee lies in a cut pipe of its host, and leaves nothing of it or enough to cut. An olet leaves it whole.
fn check_room(rules: &Rules, networks: &[Network<'_>], ties: &[PlacedTie], violations: &mut Vec<Violation>) {
    let on_run = |tie: &PlacedTie| match tie.place {
        Place::Run { host, straight, span, is_olet } => Some(((host, straight), span, is_olet, (tie.guest, tie.joint))),
        Place::Main(_) => None,
    };
    let mut tees: Vec<_> = ties.iter().filter_map(on_run).collect();
    tees.order_by(|a, b| a.0.cmp(&b.0).then(a.1[0].total_cmp(&b.1[0])));
    for in_one_straight in tees.chunk_by(|a, b| a.0 == b.0) {
        let (host, number) = (&networks[in_one_straight[0].0.0], in_one_straight[0].0.1);
        let (straight, overlap) = (&host.straights[number], rules.overlap());
        let free = [kept_straight(host, number, 0), straight.length - kept_straight(host, number, 1)];
        let cuts = if host.is_in_reducer(straight) { Vec::new() } else { host.cuts(straight) };
        let is_scrap = |cut: f64| cut > NO_CUT && cut < rules.min_cut() - ROUNDING;
        for (position, &(_, [from, to], is_olet, (guest, joint))) in in_one_straight.iter().enumerate() {
            let mut report = |rival: Option<&str>, fault: &str| {
                violations.push(violation(&networks[guest], joint, rival, &format!("{fault} {}", host.id())));
            };
            let before = position.checked_sub(1).map(|before| &in_one_straight[before]);
            if let Some(&(_, span, was_olet, (rival, _))) = before
                && (from < span[1] - overlap || is_scrap(from - span[1]) && !is_olet && !was_olet)
            {
                report(Some(networks[rival].id()), "is too near another in");
            }
            match cuts.iter().find(|cut| cut[0] - overlap <= from && to <= cut[1] + overlap) {
                None => report(None, "has no room between the fittings of"),
                Some(_) if from < free[0] - ROUNDING || to > free[1] + ROUNDING => {
                    report(None, "is in a straight run of")
                }
                Some(cut) if !is_olet && (is_scrap(from - cut[0]) || is_scrap(cut[1] - to)) => {
                    report(None, "leaves a pipe shorter than min-cut in");
                }
                Some(_) => {}
            }
        }
    }
}
