//! One branch as a net to route: where its nodes may be and the room that it needs, in ticks.

use wdp_geometry::{Cuboid, HAIR, Spot, Ticks, heading, moved, point, spot, ticks};
use wdp_model::{
    Arm, Bounds, Branch, Component, ComponentKind, Direction, Fitting, NodeKind, Pipeline, Rules, Takeouts,
};

use super::hazard::Hazard;
use super::request::Wanted;
use crate::grid::Room;
use crate::steel::on_grid::{Exit, GAPS_TO_CLEAR_A_SEAT, Obstacles};

/// What one end of a straight asks of the straight's length.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct End {
    /// `min-straight`, or more where straights that near would touch.
    pub least: Ticks,
    pub takeout: Ticks,
    /// The shortest pipe that may lie between two fittings, if there is to be any.
    pub min_cut: Ticks,
}

impl End {
    pub fn room_to(self, other: Self) -> Room {
        let (least, fittings) = (self.least.min(other.least), self.takeout + other.takeout);
        let tight = Some(fittings).filter(|&fittings| self.min_cut > 0 && fittings >= least);
        Room { least: least.max(fittings + self.min_cut), tight }
    }
}

/// Where one node of the tree may be.
pub struct Site {
    /// Within the space: the tap's stretches of the main, a terminal's point, or the regions.
    pub places: Vec<Cuboid>,
    pub parent: Option<usize>,
    pub end: End,
    /// For a terminal, the headings in which its pipe can leave it, and how far it gets before steel.
    pub exits: Vec<(Direction, Ticks)>,
    /// For a terminal, the length of its straight that may be nearer to steel than the rest, by any exit.
    pub exempt: Ticks,
    pub waypoints: Vec<Spot>,
    /// For a component, where the rules give it a body: half its length, and its radius.
    pub body: Option<(Ticks, Ticks)>,
}

pub struct Net<'a> {
    pub branch: &'a Branch,
    pub main: &'a Pipeline,
    pub pipeline: usize,
    pub has_fittings: bool,
    pub sites: Vec<Site>,
    pub outer_radius: Ticks,
    /// From the centreline to steel.
    pub steel_gap: Ticks,
    /// Between centrelines of this branch that are not joined.
    pub self_gap: Ticks,
    /// The rule itself, which bounds and proofs rely on. Routes keep to the ends, which may ask for more.
    pub min_straight: Ticks,
    pub elbow: End,
    pub tee: End,
    /// No straight has to be longer for the sake of its fittings.
    pub longest_room: Ticks,
    pub elbow_radius: Ticks,

    /// How far a tap keeps from the main's bends, and from its ends.
    tap_margins: [Ticks; 2],
    /// The scale of a detour: the larger of a straight and the distance to a like pipe.
    pub pitch: Ticks,
}

impl<'a> Net<'a> {
    pub fn new(
        main: &'a Pipeline,
        &Wanted { main: pipeline, branch, default_region }: &Wanted<'a>,
        rules: &Rules,
        space: &Cuboid,
        obstacles: &Obstacles,
    ) -> Self {
        let has_fittings = rules.profile.values().has_fittings;
        let is_yard = rules.profile.values().has_general_pipe;
        let takeouts =
            if is_yard { yard_takeouts(rules, main, branch) } else { rules.takeouts(&branch.size, &main.size) };
        // No straight joins two terminals, so each holds some fitting.
        let least_fitting =
            [takeouts.elbow, takeouts.tee, takeouts.component, takeouts.tap].into_iter().fold(f64::MAX, f64::min);
        let min_straight = ticks(rules.min_straight_for(&branch.size).max(if is_yard { least_fitting } else { 0.0 }));
        let min_cut = if is_yard { ticks(rules.min_cut()) } else { 0 };
        let self_gap = if has_fittings { ticks(2.0 * branch.size.radius).max(HAIR) } else { HAIR };
        let [elbow, tee] = [takeouts.elbow, takeouts.tee].map(|takeout| End {
            least: min_straight.max(self_gap),
            takeout: ticks(takeout),
            min_cut,
        });
        let outer_radius = ticks(branch.size.outer_radius());
        let mut net = Self {
            branch,
            main,
            pipeline,
            has_fittings,
            sites: Vec::new(),
            outer_radius,
            steel_gap: ticks(branch.size.outer_radius() + rules.obstacle_clearance),
            self_gap,
            min_straight,
            elbow,
            tee,

            tap_margins: match () {
                () if is_yard => {
                    let past_elbow = rules.elbow_takeout(&main.size, 90.0) + branch.size.radius;
                    [ticks(past_elbow).max(min_straight), ticks(2.0 * branch.size.radius)]
                }
                () => [if has_fittings { min_straight } else { 0 }, 0],
            },
            longest_room: 0,
            elbow_radius: ticks(takeouts.elbow),
            pitch: elbow.room_to(elbow).least.max(2 * outer_radius + ticks(rules.clearance)),
        };
        net.sites = (0..branch.nodes.len())
            .map(|node| net.site(node, default_region, (&takeouts, is_yard), space, obstacles))
            .collect();
        let ends = net.sites.iter().map(|site| site.end).chain([elbow, tee]);
        net.longest_room = ends.map(|end| end.room_to(end).least).max().unwrap_or(0);
        for (parent, node) in branch.nodes.iter().enumerate() {
            node.children.iter().for_each(|&child| net.sites[child].parent = Some(parent));
        }
        net
    }

    fn site(
        &self,
        node: usize,
        default_region: Option<Bounds>,
        (takeouts, has_bodies): (&Takeouts, bool),
        space: &Cuboid,
        obstacles: &Obstacles,
    ) -> Site {
        let described = &self.branch.nodes[node];
        let default_region = default_region.filter(|_| described.regions().is_empty());
        let regions = || described.regions().iter().chain(&default_region).map(Cuboid::from_bounds).collect();
        let body = described.component().filter(|_| has_bodies).map(|component| component.body(&self.branch.size));
        let body = body.map(|body| (ticks(body.length / 2.0), ticks(body.diameter / 2.0)));
        let (mut exits, mut exempt) = (Vec::new(), 0);
        let (places, takeout): (Vec<Cuboid>, Ticks) = match described.kind {
            NodeKind::TiedSource(_) | NodeKind::TiedTerminal(_) => (Vec::new(), 0),
            NodeKind::Tap | NodeKind::Source(_) => (self.tap_stretches(), ticks(takeouts.tap)),
            NodeKind::Component(_) => (regions(), body.map_or(ticks(takeouts.component), |(half, _)| half)),
            NodeKind::Junction { .. } => (regions(), ticks(takeouts.junction)),
            NodeKind::Terminal(ref terminal) => {
                let (at, gap) = (spot(terminal.at), self.steel_gap);
                for heading in self.exit_headings(terminal.axis_facing()) {
                    let exit = Exit { at, heading, gap };
                    exits.push((heading, obstacles.reach_from_terminal(exit, space.span()).0));
                    exempt = exempt.max(self.exempt_length(node, exit, obstacles));
                }
                (vec![Cuboid::at(at)], 0)
            }
        };
        let is_at_a_terminal =
            |waypoint: &Spot| described.children.iter().any(|&child| self.terminal(child) == Some(*waypoint));
        let mut waypoints: Vec<Spot> = described.waypoints.iter().map(|waypoint| spot(waypoint.at)).collect();
        waypoints.retain(|waypoint| !is_at_a_terminal(waypoint));
        waypoints.sort_unstable();
        waypoints.dedup();
        let least = if described.terminal().is_some() { self.min_straight.max(HAIR) } else { self.elbow.least };
        Site {
            places: places.iter().filter_map(|place| place.intersection(space)).collect(),
            parent: None,
            end: End { least, takeout, ..self.elbow },
            exits,
            exempt,
            waypoints,
            body,
        }
    }

    pub fn exempt_length(&self, terminal: usize, exit: Exit, obstacles: &Obstacles) -> Ticks {
        obstacles.exempt_length(exit, self.may_end_in_tap(terminal, exit, GAPS_TO_CLEAR_A_SEAT * exit.gap))
    }

    /// Whether a terminal's straight could be the tap's too, within this length.
    pub fn may_end_in_tap(&self, terminal: usize, exit: Exit, length: Ticks) -> bool {
        let straight = Cuboid::spanning(exit.at, moved(exit.at, exit.heading, length));
        let is_only_child = self.children(0) == [terminal];
        (is_only_child || !self.has_fittings) && self.tap_stretches().iter().any(|stretch| stretch.touches(&straight))
    }

    pub fn exit_headings(&self, facing: Option<Direction>) -> impl Iterator<Item = Direction> + use<'_> {
        let is_allowed =
            move |exit: &Direction| facing.is_none_or(|facing| facing == *exit) && self.may_head(exit.opposite());
        Direction::ALL.into_iter().filter(is_allowed)
    }

    /// The axis-parallel stretches of the main, less what the profile keeps free at its bends and ends.
    fn tap_stretches(&self) -> Vec<Cuboid> {
        let stretch = |(at, ends): (usize, &[[f64; 3]])| {
            let (from, to) = (spot(ends[0]), spot(ends[1]));
            let whole = Cuboid::spanning(from, to);
            let heading = heading(from, to).filter(|heading| whole.side(heading.axis()) == whole.span())?;
            let trim = |is_bend: bool| self.tap_margins[usize::from(!is_bend)];
            let (first, last) = (trim(at > 0), trim(at + 2 < self.main.points.len()));
            (first + last <= whole.span())
                .then(|| Cuboid::spanning(moved(from, heading, first), moved(to, heading, -last)))
        };
        self.main.points.windows(2).enumerate().filter_map(stretch).collect()
    }

    /// The headings in which a pipe may leave the main here.
    pub fn tap_headings(&self, at: Spot) -> Vec<Direction> {
        let corners: Vec<Spot> = self.main.points.iter().copied().map(spot).collect();
        let tap = Cuboid::at(at);
        let is_near = |&bend: &Spot| tap.is_too_near(&Cuboid::at(bend), self.min_straight.max(HAIR));
        if self.has_fittings && corners[1..corners.len() - 1].iter().any(is_near) {
            return Vec::new();
        }
        let hosts = corners.windows(2).map(|ends| Cuboid::spanning(ends[0], ends[1]));
        let hosts: Vec<Cuboid> =
            hosts.filter(|host| host.contains(at) && (0..3).any(|i| host.side(i) == host.span())).collect();
        let is_square =
            |heading: &Direction| !self.has_fittings || hosts.iter().all(|host| host.side(heading.axis()) == 0);
        Direction::ALL.into_iter().filter(|heading| self.may_head(*heading) && is_square(heading)).collect()
    }

    /// Whether pipe may take this heading on its way from the main.
    pub fn may_head(&self, heading: Direction) -> bool {
        !(self.branch.drain && heading == Direction::MinusZ)
    }

    /// The heading that pipe may not take.
    pub fn banned_heading(&self) -> Option<Direction> {
        Direction::ALL.into_iter().find(|&heading| !self.may_head(heading))
    }

    pub fn terminal(&self, node: usize) -> Option<Spot> {
        self.branch.nodes[node].terminal().map(|terminal| spot(terminal.at))
    }

    pub fn has_least_cut(&self) -> bool {
        self.elbow.min_cut > 0
    }

    /// Whether the node has one inlet and one outlet, in line.
    pub fn is_inline(&self, node: usize) -> bool {
        self.has_fittings && self.branch.nodes[node].component().is_some()
    }

    pub fn children(&self, node: usize) -> &'a [usize] {
        &self.branch.nodes[node].children
    }

    /// The pipe at a terminal that every layout has, less `trim` at its far end.
    pub fn stub(&self, node: usize, trim: Ticks) -> Option<Cuboid> {
        let (at, facing) = self.branch.nodes[node].terminal().map(|terminal| (terminal.at, terminal.axis_facing()))?;
        let far = facing.map_or(spot(at), |facing| moved(spot(at), facing, (self.min_straight - trim).max(0)));
        Some(Cuboid::spanning(spot(at), far))
    }

    pub fn access_box(&self, node: usize, at: Spot, spindle: Direction) -> Option<Cuboid> {
        let bounds = self.branch.nodes[node].access_box(point(at), spindle, &self.branch.size)?;
        Some(Cuboid::from_bounds(&bounds))
    }

    /// The stretches of the branch's own main, where the profile keeps the branch off them.
    pub fn own_main(&self) -> impl Iterator<Item = Hazard> + use<'_> {
        let distance = ticks(self.branch.size.radius + self.main.size.radius).max(HAIR);
        main_stretches(self.main).filter(|_| self.has_fittings).map(move |stretch| Hazard { distance, ..stretch })
    }

    pub fn service(&self) -> Option<&'a str> {
        self.main.service.as_deref()
    }
}

/// The takeouts of square fittings in the branch's own size, under the rules of the `yard` profile.
fn yard_takeouts(rules: &Rules, main: &Pipeline, branch: &Branch) -> Takeouts {
    let (size, tee) = (&branch.size, branch.size.tee_takeout());
    let tap = Fitting::Tap { main: &main.size, along: Direction::PlusX.vector() };
    let tap = branch.ports(rules, tap, &[Arm { way: Direction::PlusY.vector(), size }])[0].takeout;
    Takeouts {
        elbow: rules.elbow_takeout(size, 90.0),
        tee,
        component: Component::new(ComponentKind::Valve).takeouts(size)[0],
        junction: tee,
        tap,
    }
}

/// Each with the main's outer radius as its distance.
pub fn main_stretches(main: &Pipeline) -> impl Iterator<Item = Hazard> + use<'_> {
    main.points.windows(2).map(|ends| Hazard::of_pipe([ends[0], ends[1]], &main.size))
}
