//! The supports that stand so far: the room that they take, and the racks that they make.

use std::collections::{BTreeMap, HashSet};

use wdp_geometry::{BoxTree, IN_LINE, Line, ON_LINE, Shape, is_level, segment_segment};
use wdp_model::vector::{dot, heading};
use wdp_model::{Bar, Bounds, Clamp, Point, Route, Support};

use crate::pipework::Routed;
use crate::problem::Kind;

/// Pipes whose centrelines are this near, sideways and in height, can lie on one rack.
const RACK_WIDTH: f64 = 450.0;
const RACK_STEP: f64 = 5.0;
/// Supports keep this far from each other, where they have a thickness.
const SUPPORT_GAP: f64 = 2.0;

/// Numbered segments, found by place while more are added. Each tree is at least twice the size of the next.
#[derive(Default)]
pub struct Members(Vec<BoxTree<(usize, [Point; 2])>>);

impl Members {
    pub fn add(&mut self, number: usize, ends: [Point; 2]) {
        let mut items = vec![(number, ends)];
        while let Some(tree) = self.0.pop_if(|tree| tree.items().len() <= items.len()) {
            items.extend_from_slice(tree.items());
        }
        self.0.push(BoxTree::new(items, |(_, ends)| Shape::Segment(*ends).bounds()));
    }

    /// The numbers of those that are nearer than `reach` to a segment.
    fn near(&self, ends: [Point; 2], reach: f64) -> impl Iterator<Item = usize> {
        let window = Shape::Segment(ends).bounds().grown(reach);
        let found = self.0.iter().flat_map(move |tree| tree.near(&window));
        found.filter(move |(_, other)| segment_segment(ends, *other) < reach).map(|&(number, _)| number)
    }

    /// The numbers of those that a rod or a bar is too near. With no thickness, supports may cross.
    pub fn in_the_way(&self, ends: [Point; 2], thickness: f64) -> impl Iterator<Item = usize> {
        (thickness > 0.0).then(|| self.near(ends, thickness + SUPPORT_GAP)).into_iter().flatten()
    }
}

/// A new support of another branch that hangs or stands plumb, and so can carry its neighbours too.
#[derive(Clone, Copy)]
pub struct Neighbour(usize);

struct NewSupport {
    route: usize,
    net: usize,
    clamp: Clamp,
    /// The first support of its rack, or else itself.
    leader: usize,
    /// On a leader, the others of its rack.
    followers: Vec<usize>,
}

/// The number that the members of kept supports have.
const KEPT: usize = usize::MAX;

pub struct Erected {
    thickness: f64,
    new: Vec<NewSupport>,
    /// Rods and bars, and the clamps of neighbours, each with the number of its support.
    members: Members,
    neighbours: Members,
    rack_names: HashSet<String>,
}

impl Erected {
    pub fn new(thickness: f64) -> Self {
        let (members, neighbours) = Default::default();
        Self { thickness, new: Vec::new(), members, neighbours, rack_names: HashSet::new() }
    }

    pub fn add_kept<'a>(&mut self, routes: impl Iterator<Item = (&'a Routed, &'a Route)>) {
        let mut racks: BTreeMap<&str, Vec<Clamp>> = BTreeMap::new();
        for (routed, route) in routes {
            for support in &route.supports {
                self.members.add(KEPT, [support.at, support.anchor]);
                if let Some(rack) = &support.rack {
                    racks.entry(rack).or_default().extend(clamp_of(routed, support));
                }
            }
        }
        for (name, clamps) in racks {
            self.rack_names.insert(name.to_owned());
            Bar::under(&clamps, self.thickness).into_iter().for_each(|bar| self.members.add(KEPT, bar.ends));
        }
    }

    pub fn is_in_the_way(&self, rod: [Point; 2]) -> bool {
        self.members.in_the_way(rod, self.thickness).next().is_some()
    }

    /// Those that a straight could share a rack with, each with how far along it that would be.
    pub fn neighbours_of(&self, line: &Line, length: f64) -> Vec<(f64, Neighbour)> {
        let mut near: Vec<usize> = self.neighbours.near([line.origin, line.at(length)], RACK_WIDTH + ON_LINE).collect();
        near.sort_unstable();
        let beside = |number: usize| {
            let clamp = &self.new[number].clamp;
            let (at, aside) = line.place_of(clamp.at);
            let is_abreast = aside <= RACK_WIDTH && (line.at(at)[2] - clamp.at[2]).abs() <= RACK_STEP;
            (is_abreast && dot(clamp.heading, line.way).abs() >= IN_LINE).then_some((at, Neighbour(number)))
        };
        near.into_iter().filter_map(beside).collect()
    }

    /// Whether a rod is parallel to a neighbour's.
    pub fn is_in_row(&self, Neighbour(number): Neighbour, [at, anchor]: [Point; 2]) -> bool {
        let other = &self.new[number].clamp;
        dot(heading(other.at, other.anchor), heading(at, anchor)) > IN_LINE
    }

    /// Each clamp joins its neighbour's rack if the bar would be clear. `is_clear` is given the nets with their clamps.
    pub fn add_new(
        &mut self,
        route: usize,
        net: usize,
        clamps: &[(Clamp, Option<Neighbour>)],
        is_clear: impl Fn(&[(usize, Clamp)], &Bar) -> bool,
    ) {
        let first = self.new.len();
        for (number, &(clamp, _)) in (first..).zip(clamps) {
            self.new.push(NewSupport { route, net, clamp, leader: number, followers: Vec::new() });
            self.members.add(number, clamp.rod());
            if is_level(clamp.heading) && heading(clamp.at, clamp.anchor)[2].abs() > IN_LINE {
                self.neighbours.add(number, [clamp.at; 2]);
            }
        }
        for (number, &(clamp, neighbour)) in (first..).zip(clamps) {
            if let Some(Neighbour(other)) = neighbour.filter(|&neighbour| self.is_in_row(neighbour, clamp.rod())) {
                self.join(number, self.new[other].leader, &is_clear);
            }
        }
    }

    fn join(&mut self, number: usize, leader: usize, is_clear: &impl Fn(&[(usize, Clamp)], &Bar) -> bool) {
        let on_rack = [leader].into_iter().chain(self.new[leader].followers.iter().copied()).chain([number]);
        let rack: Vec<(usize, Clamp)> = on_rack.map(|member| (self.new[member].net, self.new[member].clamp)).collect();
        let clamps: Vec<Clamp> = rack.iter().map(|&(_, clamp)| clamp).collect();
        let Some(bar) = Bar::under(&clamps, self.thickness) else { return };
        let is_own = |other: usize| other == number || other != KEPT && self.new[other].leader == leader;
        if self.members.in_the_way(bar.ends, self.thickness).all(is_own) && is_clear(&rack, &bar) {
            self.new[number].leader = leader;
            self.new[leader].followers.push(number);
            self.members.add(leader, bar.ends);
        }
    }

    /// Each with the position of its route.
    pub fn into_new_supports(mut self) -> Vec<(usize, Support)> {
        let mut supports: Vec<(usize, Support)> = Vec::with_capacity(self.new.len());
        for (number, NewSupport { route, clamp, leader, followers, .. }) in self.new.into_iter().enumerate() {
            let rack = if leader < number {
                supports[leader].1.rack.clone()
            } else {
                (!followers.is_empty()).then(|| new_name(clamp.at, &mut self.rack_names))
            };
            supports.push((route, Support { at: clamp.at, anchor: clamp.anchor, rack }));
        }
        supports
    }
}

/// A kept rack may be named after the same place.
fn new_name(at: Point, taken: &mut HashSet<String>) -> String {
    let [x, y, z] = at.map(|value| value.round() + 0.0);
    let (mut name, mut count) = (format!("rack at {x} {y} {z}"), 1);
    while !taken.insert(name.clone()) {
        count += 1;
        name = format!("rack {count} at {x} {y} {z}");
    }
    name
}

fn clamp_of(routed: &Routed, &Support { at, anchor, .. }: &Support) -> Option<Clamp> {
    let pipes = routed.items.near(&Bounds::at(at)).into_iter().filter_map(|item| match (item.kind, item.shape) {
        (Kind::Pipe, Shape::Segment(ends)) if segment_segment([at; 2], ends) <= ON_LINE => {
            Some(Clamp { at, anchor, heading: heading(ends[0], ends[1]), radius: item.radius })
        }
        _ => None,
    });
    pipes.max_by(|a, b| a.radius.total_cmp(&b.radius))
}
