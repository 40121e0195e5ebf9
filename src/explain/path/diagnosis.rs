//! Finds out what stood in a terminal's way, by routing it again with less in the way.

use rayon::prelude::*;
use wdp_geometry::{Tree, UP, rounded};
use wdp_model::vector::{along, distance};
use wdp_model::{Explanation, ExplanationKind as Kind, Point};

use super::wording::{explanation, mm, mm_at_least, named, size_name};
use crate::explain::common::stopped;
use crate::explain::wording::{coordinates, list};
use crate::pipework::{Others, State};
use crate::problem::{Net, Problem};
use crate::route::path::{Editor, Joined, Options, Order, Tactic};
use crate::steel::{Obstacle, Owner, Role};

/// A drain that is short of more height than this is not said to be short of height.
const MOST_RAISED: f64 = 2048.0;

/// An explanation for each terminal that is still missing. Once the run is stopped, one serves them all.
pub fn diagnose(problem: &Problem, state: &State) -> Vec<Explanation> {
    let missing: Vec<(&Net, usize)> = problem
        .nets
        .iter()
        .flat_map(|net| state.routed[net.index].missing.iter().map(move |&terminal| (net, terminal)))
        .collect();
    let explain = |&(net, terminal): &(&Net, usize)| {
        let is_running = || !problem.control.should_stop();
        is_running()
            .then(|| Case { editor: Editor::new(problem, state, 0), net, terminal }.explain())
            .filter(|_| is_running())
    };
    let found: Vec<Option<Explanation>> = missing.par_iter().map(explain).collect();
    let unexplained: Vec<(&Net, usize)> =
        missing.iter().zip(&found).filter(|(_, found)| found.is_none()).map(|(missing, _)| *missing).collect();
    let mut unrouted: Vec<&str> = unexplained.iter().map(|(net, _)| net.id(0)).collect();
    unrouted.dedup();
    let ids: Vec<&str> = unexplained.iter().map(|&(net, terminal)| net.id(terminal)).collect();
    let stopped = stopped(&unrouted, &format!("reached {}", list(&ids))).map(|stopped| stopped.blaming(ids));
    found.into_iter().flatten().chain(stopped).collect()
}

struct Case<'a> {
    editor: Editor<'a>,
    net: &'a Net<'a>,
    terminal: usize,
}

impl Case<'_> {
    fn draft(&self, kind: Kind) -> Explanation {
        explanation(kind, self.net, self.terminal)
    }

    fn subject(&self) -> String {
        named(self.net, self.terminal)
    }

    fn explain(&mut self) -> Explanation {
        let (net, terminal) = (self.net, self.terminal);
        if self.editor.traffic.state.is_locked(net.index) {
            let message = format!(
                "{} is locked, and its old route does not reach {}",
                net.id(0),
                self.subject().trim_end_matches(',')
            );
            return self.draft(Kind::LockedRouteInvalid).say(message + ".", "Unlock the branch.");
        }
        if let Some(Joined::Sound(alone)) = self.editor.route_alone(net, terminal) {
            let rivals = self.editor.crossed_by(net, &alone);
            return self.crowded_out(&rivals);
        }
        if !net.main.is_line()
            && net
                .tap_sites(net.size_for(
                    &net.demands[net.lineage(terminal).find(|&node| net.parents[node] == 0).unwrap_or(terminal)],
                ))
                .is_empty()
        {
            let size = size_name(net.size_for(&net.demands[0]));
            let message = format!(
                "Main {} has no stretch that is large and long enough for the tap of {}, at {size}.",
                net.main.id,
                net.id(0)
            );
            return self
                .draft(Kind::NoTap)
                .blaming([&*net.main.id])
                .say(message, "Enlarge or lengthen the main, or give the branch a smaller dn or a <size> row.");
        }
        match self.breach(0.0) {
            Some(Joined::Breached(obstacles, components)) => self.blocked(&obstacles, &components),
            _ => self.too_low().unwrap_or_else(|| self.no_route()),
        }
    }

    /// A path that may pass through anything, to the terminal raised by so much.
    fn breach(&mut self, raised: f64) -> Option<Joined> {
        let options = Options { may_breach: true, ..Tactic::persistent(Others::Ignored, Order::Nearest).options };
        let mut tree = self.net.loose_terminal(self.terminal);
        tree.joints[0].at = along(tree.joints[0].at, UP, raised);
        self.editor.search(
            self.net,
            &Tree::default(),
            &tree,
            &[],
            Options { rounds: if raised > 0.0 { 2 } else { options.rounds }, ..options },
        )
    }

    fn no_route(&self) -> Explanation {
        let message = format!(
            "No route was found to {} even with no other branch in its way. Its fittings may lack room.",
            self.subject()
        );
        self.draft(Kind::NoRoute).say(
            message,
            "Move or turn it, enlarge the space, lower min-cut or min-straight, or try a higher --effort.",
        )
    }

    fn too_low(&mut self) -> Option<Explanation> {
        let (net, height) = (self.net, self.net.place(self.terminal)[2]);
        let most = MOST_RAISED.min((self.editor.traffic.problem.space.max[2] - height).floor());
        let (mut failing, mut working) =
            (0.0, Some(most).filter(|&most| net.headings.is_drain() && most >= 1.0 && self.breach(most).is_some())?);
        while working - failing > 1.0 {
            let middle = ((failing + working) / 2.0_f64).floor();
            *(if self.breach(middle).is_some() { &mut working } else { &mut failing }) = middle;
        }
        let message = format!(
            "The drain from {} lacks about {} of height for its fall and its fittings.",
            self.subject(),
            mm(working)
        );
        let advice = format!("Raise it or lower {} by {}, or give a gentler fall.", net.main.id, mm_at_least(working));
        Some(self.draft(Kind::TooLittleFall).distances(height, height + working).say(message, advice))
    }

    fn crowded_out(&self, rivals: &[usize]) -> Explanation {
        let (net, problem, at) = (self.net, self.editor.traffic.problem, self.net.place(self.terminal));
        let outer = |node: usize| net.ends[node].as_ref().map_or(0.0, |end| end.nozzle.size.outer_radius());
        let mut siblings = net.terminals().filter(|&other| other != self.terminal);
        if let Some(other) =
            siblings.find(|&other| distance(net.place(other), at) < outer(other) + outer(self.terminal))
        {
            let (found, needed) = (distance(net.place(other), at), outer(other) + outer(self.terminal));
            let is_insulated = net.branch.size.insulation > 0.0;
            let (with, or) = if is_insulated {
                (" with their insulation", ", or give the branch thinner insulation")
            } else {
                ("", "")
            };
            let message = format!(
                "The pipes to {} and {} are {} apart, and need {}{with}.",
                self.subject(),
                named(net, other),
                mm(found),
                mm(needed)
            );
            let advice = format!("Move them {} farther apart{or}.", mm_at_least(needed - found));
            return self
                .draft(Kind::TerminalsTooClose)
                .blaming([net.id(other)])
                .distances(found, needed)
                .say(message, advice);
        }
        let names: Vec<&str> = rivals.iter().map(|&rival| problem.nets[rival].id(0)).collect();
        let (rivals, advice) = match names[..] {
            [] => (
                format!("the rest of {}", net.id(0)),
                "Move it away from the branch's other terminals, give it a branch of its own, or enlarge the main or the valves' regions.",
            ),
            _ => (list(&names), "Lower the clearance, allow a hole with a <through> rule, or try a higher --effort."),
        };
        let message =
            format!("The pipe to {} has a route on its own, but none was found beside {rivals}.", self.subject());
        self.draft(Kind::CompetingBranches).blaming(names).say(message, advice)
    }

    fn blocked(&self, obstacles: &[(Obstacle, Point)], components: &[usize]) -> Explanation {
        let (net, problem) = (self.net, self.editor.traffic.problem);
        let name = |obstacle: &Obstacle| match *obstacle {
            Obstacle::Part(part) => problem.steel.parts[part].name,
            Obstacle::Traffic { owner, .. } => problem.id_of(owner),
            Obstacle::OpenAir => "",
        };
        let mut names: Vec<&str> = obstacles.iter().map(|(obstacle, _)| name(obstacle)).collect();
        names.dedup();
        let Some(&(obstacle, at)) = obstacles.last() else {
            let Some(&component) = components.first() else { return self.no_route() };
            let message = format!(
                "No place that was tried has room for the body and the access box of {} {}, which feeds {}",
                net.branch.nodes[component].role().name(),
                net.id(component),
                self.subject().trim_end_matches(',')
            );
            let draft = self.draft(Kind::AccessBlocked).blaming([net.id(component)]);
            let draft = draft.at(net.branch.nodes[component]
                .regions()
                .first()
                .map_or(net.place(self.terminal), |region| region.centre())
                .map(rounded));
            return draft.say(message + ".", "Enlarge or move its <region>, or make its <access> smaller.");
        };
        let part = name(&obstacle);
        let is_at = |node: usize| match (obstacle, &net.ends[node]) {
            (Obstacle::Part(part), Some(end)) => {
                let (steel, size) = (&problem.steel, &end.nozzle.size);
                let near = steel.gap_for(size.outer_radius()) + net.shortest_straights(net.stub(size))[1];
                steel.parts[part].encloses(end.nozzle.at)
                    || steel.parts[part].distance_from(end.nozzle.at, near).is_some()
            }
            _ => false,
        };
        let (kind, advice) = match obstacle {
            Obstacle::Part(_) if is_at(self.terminal) || is_at(0) => (
                Kind::TerminalNearSteel,
                format!(
                    "If {part} is what the pipe connects to, give that end equipment=\"{part}\". If a hole may be cut in it, add <through parts=\"{part}\"/> to the rules; if it is hollow, <within parts=\"{part}\"/>."
                ),
            ),
            Obstacle::Part(number) if matches!(net.roles[number], Role::Through(_)) => (
                Kind::WalledOff,
                format!(
                    "A hole in {part} is allowed, but no place for one was found. Raise the thickness of its <through> rule, or name it in a <within> rule."
                ),
            ),
            Obstacle::Part(_) => (
                Kind::WalledOff,
                format!(
                    "If a hole may be cut in {part}, add <through parts=\"{part}\"/> to the rules, with its thickness. If pipe may run inside it, add <within parts=\"{part}\"/>."
                ),
            ),
            Obstacle::Traffic { owner: Owner::Zone(_), .. } => (
                Kind::TerminalInKeepOut,
                format!("Shrink keep-out zone {part}, or leave this service out of its services."),
            ),
            Obstacle::Traffic { owner: Owner::Main(_), .. } => {
                (Kind::TerminalNearMain, format!("Move the terminal away from {part}, or lower the clearance."))
            }
            Obstacle::Traffic { owner: Owner::Net(other), .. } if other != net.index => {
                (Kind::CompetingBranches, format!("Unlock {part}, or lower the clearance."))
            }
            _ => (
                Kind::TerminalsTooClose,
                format!("Move or turn the terminal away from {part}, or lower the clearance."),
            ),
        };
        let message =
            format!("No route was found to {} but through {}, at {}.", self.subject(), list(&names), coordinates(at));
        self.draft(kind).blaming(names).at(at.map(rounded)).say(message, advice)
    }
}
