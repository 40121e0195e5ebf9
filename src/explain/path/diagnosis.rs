//! Finds out what stood in a terminal's way, by routing it again with less in the way.

use rayon::prelude::*;
use wdp_geometry::{LEAN, Line, Tree, UP, is_in_line, rounded};
use wdp_model::vector::{along, distance, reversed};
use wdp_model::{Explanation, ExplanationKind as Kind};

use super::room::{Bolted, cramped_end, name_of, without_a_site};
use super::wording::{explanation, mm, mm_at_least, named, size_name};
use crate::explain::common::stopped;
use crate::explain::wording::{coordinates, list};
use crate::pipework::{Others, State};
use crate::problem::{Net, Problem};
use crate::route::path::{Aim, Breach, Editor, Joined, Options, Order, Tactic};
use crate::steel::{End, Obstacle, Owner, Role};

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
        let traffic = &self.editor.traffic;
        let of_end = |end: usize| {
            without_a_site(traffic, net, end, terminal).or_else(|| cramped_end(traffic, net, end, terminal))
        };
        let is_started = !traffic.routed(net.index).tree.is_empty();
        if let Some(explanation) = of_end(terminal).or_else(|| of_end(0).filter(|_| !is_started)) {
            return explanation;
        }
        if let Some(Joined::Sound(alone)) = self.editor.route_alone(net, terminal) {
            let rivals = self.editor.crossed_by(net, &alone);
            return self.crowded_out(&rivals);
        }
        if !net.main.is_line()
            && net
                .tap_sites(
                    net.main,
                    net.size_for(
                        &net.demands[net.lineage(terminal).find(|&node| net.parents[node] == 0).unwrap_or(terminal)],
                    ),
                )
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
        let found = match self.search(Aim::Breach, 0.0) {
            Some(Joined::Breached(breach)) => self.blocked(&breach),
            _ => self.too_low(),
        };
        found.or_else(|| self.without_a_straight()).unwrap_or_else(|| self.no_route())
    }

    /// A path with no other branch in its way, to the terminal raised by so much.
    fn search(&mut self, aim: Aim, raised: f64) -> Option<Joined> {
        let options = Options { aim, is_roomy: false, ..Tactic::persistent(Others::Ignored, Order::Nearest).options };
        let mut tree = self.net.loose_terminal(self.terminal);
        tree.joints[0].at = along(tree.joints[0].at, UP, raised);
        let options = Options { rounds: if raised > 0.0 { 2 } else { options.rounds }, ..options };
        self.editor.search(self.net, &Tree::default(), &tree, &[], options)
    }

    /// Blames the longest of the components on the way, if there is a route without them.
    fn without_a_straight(&mut self) -> Option<Explanation> {
        let net = self.net;
        let is_first =
            |&node: &usize| net.component(node).is_some_and(|own| !own.is_bolted(0) && own.bolted_size.is_none());
        let assemblies = net.lineage(self.terminal).filter(is_first).filter_map(|node| Bolted::starting_at(net, node));
        let longest = assemblies.max_by(|a, b| a.length.total_cmp(&b.length))?;
        self.search(Aim::Bare, 0.0).map(|_| longest.without_a_straight(net, self.terminal))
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
        let (mut failing, mut working) = (
            0.0,
            Some(most).filter(|&most| {
                net.headings.is_drain()
                    && !net.is_tied(self.terminal)
                    && most >= 1.0
                    && self.search(Aim::Breach, most).is_some()
            })?,
        );
        while working - failing > 1.0 {
            let middle = ((failing + working) / 2.0_f64).floor();
            *(if self.search(Aim::Breach, middle).is_some() { &mut working } else { &mut failing }) = middle;
        }
        let message = format!(
            "The drain from {} lacks about {} of height for its fall and its fittings.",
            self.subject(),
            mm(working)
        );
        let outfall = net.branch.nodes[0].tie().map_or(&net.main.id, |tie| &tie.on);
        let advice = format!("Raise it or lower {outfall} by {}, or give a gentler fall.", mm_at_least(working));
        Some(self.draft(Kind::TooLittleFall).distances(height, height + working).say(message, advice))
    }

    /// Another terminal of the branch that faces this one, with no room between them for the tee that would feed both.
    fn faced_too_closely(&self) -> Option<Explanation> {
        let (net, own) = (self.net, self.net.ends[self.terminal].as_ref()?);
        let line = Line::new(own.at, net.way_out_of(self.terminal)?);
        net.terminals().find_map(|other| {
            let (end, way) = (net.ends[other].as_ref()?, net.way_out_of(other)?);
            let (found, aside) = line.place_of(end.at);
            let tee = net.size_for(&net.demands[other].plus(net.demands[self.terminal]));
            let side = |end: &End| end.taken + tee.tee_takeout() + net.branch.reducers_length(tee, &end.nozzle.size);
            let needed = side(own) + side(end);
            (is_in_line(reversed(way), line.way) && aside <= LEAN && 0.0 < found && found < needed).then(|| {
                let (one, apart, least) = (self.subject(), mm(found), mm(needed));
                let message = format!(
                    "The pipes to {one} and {} face each other {apart} apart, and a tee needs {least}.",
                    named(net, other)
                );
                let advice = format!("Move them {} farther apart, or turn one.", mm_at_least(needed - found));
                self.draft(Kind::TerminalsTooClose)
                    .blaming([net.id(other)])
                    .distances(found, needed)
                    .say(message, advice)
            })
        })
    }

    fn crowded_out(&self, rivals: &[usize]) -> Explanation {
        if let Some(explanation) = self.faced_too_closely() {
            return explanation;
        }
        let (net, problem, at) = (self.net, self.editor.traffic.problem, self.net.place(self.terminal));
        let outer = |node: usize| net.ends[node].as_ref().map_or(0.0, |end| end.nozzle.size.outer_radius());
        let mut siblings = net
            .terminals()
            .filter(|&other| other != self.terminal && !net.is_tied(other) && !net.is_tied(self.terminal));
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

    /// `None` if the path broke no rule that it can name.
    fn blocked(&self, Breach { obstacles, components, has_pocket }: &Breach) -> Option<Explanation> {
        let (net, problem) = (self.net, self.editor.traffic.problem);
        let name = |obstacle: &Obstacle| name_of(problem, *obstacle);
        let mut names: Vec<&str> = obstacles.iter().map(|(obstacle, _)| name(obstacle)).collect();
        names.dedup();
        let Some(&(obstacle, at)) = obstacles.last() else {
            if let Some(&(first, at, obstacle)) = components.first() {
                return Some(Bolted::starting_at(net, first)?.cramped(problem, net, self.terminal, (at, obstacle)));
            }
            let kinds: Vec<&str> = net.branch.no_pockets.iter().map(|kind| kind.name()).collect();
            let message = format!(
                "The only routes found to {} have a {} point.",
                self.subject().trim_end_matches(','),
                kinds.join(" or ")
            );
            let advice =
                "Drop no-pockets and fit a vent or a drain there, turn an end, or clear a way that has no pocket.";
            return has_pocket.then(|| self.draft(Kind::Pocket).say(message, advice));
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
        let is_equipment = |part: usize| {
            [self.terminal, 0].iter().any(|&end| net.ends[end].as_ref().is_some_and(|end| end.is_equipment(part)))
        };
        let (kind, advice) = match obstacle {
            Obstacle::Part(number) if is_equipment(number) => (
                Kind::TerminalNearSteel,
                format!(
                    "Only the straight at the nozzle, and what is bolted to it, may touch {part}. Give the pipe room to leave it."
                ),
            ),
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
        Some(self.draft(kind).blaming(names).at(at.map(rounded)).say(message, advice))
    }
}
