//! Finds terminals whose last straight has no room.

use wdp_geometry::{Cuboid, HAIR, PROOF_MARGIN, Spot, Ticks, demanded, millimetres, moved, point, ticks};
use wdp_model::{Direction, Explanation, ExplanationKind as Kind, OrderBy};

use super::version_two;
use super::wording::{explanation, mm, mm_at_least, mm_at_most, place};
use crate::route::lattice::{Hazard, Net, Owner, Problem};
use crate::steel::on_grid::Exit;

const SAMPLES: Ticks = 32;

/// Two terminals, each by its branch and node.
type Ends = [(usize, usize); 2];

struct Terminal<'a> {
    problem: &'a Problem<'a>,
    branch: usize,
    net: &'a Net<'a>,
    node: usize,
    id: &'a str,
    at: Spot,
}

pub fn check(problem: &Problem, branch: usize) -> Vec<Explanation> {
    let net = &problem.nets[branch];
    let check_terminal = |node: usize| {
        let terminal = Terminal { problem, branch, net, node, id: &net.branch.nodes[node].id, at: net.terminal(node)? };
        if !problem.space.contains(terminal.at) {
            return None;
        }
        // It is ruled out only if every way out is, and proved only if each of them is.
        let ways = net.sites[node].exits.iter().map(|&(exit, reach)| terminal.obstruction(exit, reach));
        let ways: Vec<Explanation> = ways.collect::<Option<_>>()?;
        let proved = ways.iter().all(|way| way.proved);
        let shortfall =
            |way: &Explanation| way.needed.zip(way.found).map_or(f64::MAX, |(needed, found)| needed - found);
        let rank = |way: &Explanation| (way.kind == Kind::OutsideSpace, shortfall(way));
        let nearest_miss =
            ways.into_iter().min_by(|a, b| rank(a).partial_cmp(&rank(b)).unwrap_or(std::cmp::Ordering::Equal));
        Some(Explanation { proved, ..nearest_miss.unwrap_or_else(|| terminal.faces_up()) })
    };
    (0..net.sites.len()).filter_map(check_terminal).collect()
}

impl Terminal<'_> {
    fn draft(&self, kind: Kind, other: Option<&str>) -> Explanation {
        explanation(kind, self.net, [self.id].into_iter().chain(other)).at(point(self.at))
    }

    fn subject(&self) -> String {
        format!("The pipe to terminal {}, at {},", self.id, place(self.at))
    }

    fn faces_up(&self) -> Explanation {
        let message = format!("{} would have to rise from it, but {} is a drain.", self.subject(), self.net.branch.id);
        self.draft(Kind::DrainRises, None).say(message, "Let the terminal face down or sideways.")
    }

    fn obstruction(&self, exit: Direction, reach: Ticks) -> Option<Explanation> {
        let far = moved(self.at, exit, self.net.min_straight);
        if !self.problem.space.contains(moved(far, exit, Ticks::from(far == self.at))) {
            let message = format!(
                "{} leaves the space within its first {} towards {exit}.",
                self.subject(),
                mm(self.net.min_straight)
            );
            return Some(
                self.draft(Kind::OutsideSpace, None)
                    .proved(true)
                    .say(message, "Turn or move the terminal, or enlarge the space."),
            );
        }
        self.near_fixture(&Cuboid::spanning(self.at, far)).or_else(|| self.near_steel(exit, reach))
    }

    fn near_fixture(&self, stub: &Cuboid) -> Option<Explanation> {
        let others = self
            .problem
            .fixed_hazards(self.branch, stub)
            .into_iter()
            .filter(|(owner, _)| !matches!(owner, Owner::Terminal { .. }));
        // With only a terminal on the branch, its straight may be the tap's too, unless it lies on the main itself.
        let applies = |main: &Hazard| self.net.sites.len() > 2 || main.distance_to(&Cuboid::at(self.at)) == 0;
        let own = self.net.own_main().filter(applies).map(|hazard| (Owner::Main(self.net.pipeline), hazard));
        let too_near = |(owner, hazard): (Owner, Hazard)| {
            let found = hazard.distance_to(stub);
            (hazard.is_too_near(stub) && is_certainly_short(found, hazard.distance)).then_some((
                owner,
                found,
                hazard.distance,
            ))
        };
        let (owner, found, needed) =
            others.chain(own).filter_map(too_near).max_by_key(|&(_, found, needed)| needed - found)?;
        let (other, shortfall) = (self.problem.id_of(owner), needed - found);
        let mut advice = format!("Move the terminal at least {} away from {other}", mm_at_least(shortfall));
        let (kind, what) = match owner {
            Owner::Main(main) => {
                let radii = self.net.outer_radius + ticks(self.problem.diagram.pipelines[main].size.outer_radius());
                if main != self.net.pipeline && found > radii {
                    advice += &lower_clearance(self.problem, [self.net.pipeline, main], found - radii);
                }
                (Kind::TerminalNearMain, "the centreline of main")
            }
            _ => (Kind::TerminalInKeepOut, "keep-out zone"),
        };
        let message =
            format!("{} comes within {} of {what} {other}, and needs {}.", self.subject(), mm(found), mm(needed));
        // A pipe with no thickness may touch a flat zone, though the router keeps it off.
        let proved = kind == Kind::TerminalNearMain || needed != HAIR;
        Some(
            self.draft(kind, Some(other))
                .proved(proved)
                .distances(millimetres(found), millimetres(needed))
                .say(message, advice + "."),
        )
    }

    fn near_steel(&self, exit: Direction, reach: Ticks) -> Option<Explanation> {
        let (obstacles, gap, length) = (self.problem.obstacles, self.net.steel_gap, self.net.min_straight);
        let along = |distance: Ticks| moved(self.at, exit, distance);
        let way_out = Exit { at: self.at, heading: exit, gap };
        let exempt = self.net.exempt_length(self.node, way_out, obstacles);
        if reach >= length.max(HAIR) {
            let clear = length.max(exempt).max(HAIR);
            let solid = obstacles.name(obstacles.solid_at(along(clear)).filter(|_| reach >= clear)?);
            let message = format!("{} starts on the solid side of {solid}.", self.subject());
            let advice = format!("Move or turn the terminal. If {solid} is the cabin's air, use --inside.")
                + &version_two::equipment(self.problem, solid);
            return Some(self.draft(Kind::TerminalInSolid, Some(solid)).proved(length >= exempt).say(message, advice));
        }
        let part = obstacles.name(obstacles.reach_from_terminal(way_out, length.max(HAIR)).1?);
        let samples = || (0..=SAMPLES).map(|step| along(exempt + (length - exempt) * step / SAMPLES));
        let is_filled = |cuboid: Cuboid| obstacles.fillers(&cuboid, gap, true, 200).is_some();
        // A straight shorter than the exempt length is tested at its end alone.
        let proved = match length >= exempt {
            true => samples().map(Cuboid::at).any(is_filled),
            false => {
                !self.net.may_end_in_tap(self.node, way_out, exempt)
                    && is_filled(Cuboid::spanning(along(length), along(exempt)))
            }
        };
        let distances = samples().filter_map(|sample| obstacles.nearest(sample, gap + HAIR));
        let found = distances.map(|(distance, _)| ticks(distance)).min().unwrap_or(gap).min(gap);
        let message = format!(
            "{} comes within {} of {part} on its way towards {exit}, and needs {}.",
            self.subject(),
            mm(found),
            mm(gap)
        );
        let mut advice = match gap - found {
            0 => format!("Move or turn the terminal clear of {part}"),
            shortfall => format!("Move the terminal at least {} away from {part}, or turn it", mm_at_least(shortfall)),
        };
        if found > self.net.outer_radius {
            advice += &format!(", or lower obstacle-clearance to {}", mm_at_most(found - self.net.outer_radius));
        }
        Some(
            self.draft(Kind::TerminalNearSteel, Some(part))
                .proved(proved)
                .distances(millimetres(found), millimetres(gap))
                .say(message, advice + "." + &version_two::equipment(self.problem, part)),
        )
    }
}

/// Terminals too near each other. Of each pair of branches the one with more such faults goes, or else the later.
pub fn check_pairs(problem: &Problem, is_wanted: &mut [bool], is_kept: &[bool]) -> Vec<Explanation> {
    let mut pairs: Vec<(Ends, Ticks, Ticks)> = Vec::new();
    for (branch, net) in problem.nets.iter().enumerate() {
        for (node, stub) in (0..net.sites.len()).filter_map(|node| Some((node, net.stub(node, 0)?))) {
            for (owner, hazard) in problem.fixed_hazards(branch, &stub) {
                if let Owner::Terminal { branch: other, node: theirs } = owner
                    && other < branch
                {
                    pairs.push(([(branch, node), (other, theirs)], hazard.distance_to(&stub), hazard.distance));
                }
            }
            // Straights of one branch may meet at their far ends, so those are left out.
            let trimmed = |node: usize| net.stub(node, net.self_gap);
            for earlier in (0..node).filter(|_| net.has_fittings && net.min_straight >= net.self_gap) {
                let found = trimmed(node).zip(trimmed(earlier)).map(|(one, other)| one.distance(&other) as Ticks);
                let found = found.filter(|&found| found < net.self_gap);
                pairs.extend(found.map(|found| ([(branch, node), (branch, earlier)], found, net.self_gap)));
            }
        }
    }
    pairs.retain(|&(_, found, needed)| is_certainly_short(found, needed));
    let mut faults = vec![0; is_wanted.len()];
    pairs.iter().flat_map(|pair| pair.0).for_each(|(branch, _)| faults[branch] += 1);
    let rank =
        |&(branch, _): &(usize, usize)| (!is_kept[branch], !problem.nets[branch].branch.locked, faults[branch], branch);
    pairs.order_by_key(|pair| (pair.0[0].0 != pair.0[1].0, std::cmp::Reverse(pair.0.iter().map(rank).max())));
    let explain = |(mut ends, found, needed): (Ends, Ticks, Ticks)| {
        ends.order_by_key(|end| (!is_wanted[end.0], rank(end)));
        is_wanted[ends[1].0] = false;
        too_close(problem, ends, found, needed)
    };
    pairs.into_iter().map(explain).collect()
}

/// The second end's branch is the one left unrouted.
fn too_close(problem: &Problem, ends: Ends, found: Ticks, needed: Ticks) -> Explanation {
    let nets = ends.map(|(branch, _)| &problem.nets[branch]);
    let nodes = ends.map(|(branch, node)| &problem.nets[branch].branch.nodes[node]);
    let [here, there] = ends.map(|(branch, node)| problem.nets[branch].terminal(node).unwrap_or_default());
    let [one, other] = nodes.map(|node| &*node.id);
    let faces = nodes.iter().any(|node| node.terminal().is_some_and(|terminal| terminal.facing.is_some()));
    let subject = if faces { "The pipes to terminals" } else { "Terminals" };
    let (here_text, there_text) = (place(here), place(there));
    let message = format!(
        "{subject} {one}, at {here_text}, and {other}, at {there_text}, are {} apart and need {}.",
        mm(found),
        mm(needed)
    );
    let mut advice = format!("Move them {} farther apart", mm_at_least(needed - found));
    let radii = nets[0].outer_radius + nets[1].outer_radius;
    if ends[0].0 != ends[1].0 && found >= radii && found > 0 {
        advice += &lower_clearance(problem, nets.map(|net| net.pipeline), found - radii);
    }
    explanation(Kind::TerminalsTooClose, nets[1], [one, other])
        .proved(true)
        .at(point(there))
        .distances(millimetres(found), millimetres(needed))
        .say(message, advice + ".")
}

/// The end of an advice, naming the rule that applies between the services of these mains.
fn lower_clearance(problem: &Problem, mains: [usize; 2], to: Ticks) -> String {
    let [one, other] = mains.map(|main| problem.diagram.pipelines[main].service.as_deref());
    let rule = problem.rules.service_clearance(one, other);
    let between = rule.map_or(String::new(), |rule| format!(" between {}", rule.services.join(" and ")));
    format!(", or lower the clearance{between} to {}", mm_at_most(to))
}

/// Whether no tolerance could excuse the shortfall. Centrelines that meet are wrong whatever the clearance.
pub fn is_certainly_short(found: Ticks, needed: Ticks) -> bool {
    found == 0 || found < demanded(needed) - ticks(PROOF_MARGIN)
}
