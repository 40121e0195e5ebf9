//! A route as joints and the straights between them, however its segments were split or ordered.

use std::collections::HashMap;

use wdp_geometry::{Spot, spot};
use wdp_model::vector::{Vector, degrees_between, heading, reversed};
use wdp_model::{ANGLE_TOLERANCE, Branch, Point, Route};

use super::stops::{Stops, segment_ends};

/// Two radii this near are the same once written.
pub const SAME_RADIUS: f64 = 1e-4;

#[derive(Debug)]
pub struct Network {
    /// The first are the route's nodes, in its order.
    pub joints: Vec<Joint>,
    /// Run by run, depth first, each pointing away from its run's node.
    pub straights: Vec<Straight>,
}

#[derive(Debug)]
pub struct Joint {
    pub at: Point,
    /// An index into the route's nodes. Other joints are corners and forks.
    pub node: Option<usize>,
    pub arriving: Vec<usize>,
    pub leaving: Vec<usize>,
}

#[derive(Debug)]
pub struct Straight {
    pub from: usize,
    pub to: usize,
    /// An index into the route's runs.
    pub run: usize,
    /// The radius at its start.
    pub radius: f64,
    /// Each point where the radius changes, with the radius from there on.
    pub steps: Vec<(Point, f64)>,
}

impl Joint {
    fn new(at: Point, node: Option<usize>) -> Self {
        Self { at, node, arriving: Vec::new(), leaving: Vec::new() }
    }

    pub fn pipes(&self) -> usize {
        self.arriving.len() + self.leaving.len()
    }
}

impl Straight {
    pub fn last_radius(&self) -> f64 {
        self.steps.last().map_or(self.radius, |&(_, radius)| radius)
    }
}

impl Network {
    /// Without the diagram's `branch`, a run is taken to join the nodes at which its segments end.
    /// General pipe goes in any direction, so its points are matched to within their rounding.
    pub fn of(route: &Route, branch: Option<&Branch>, is_general: bool) -> Self {
        let joints = route.nodes.iter().enumerate().map(|(index, node)| Joint::new(node.at, Some(index))).collect();
        let mut network = Self { joints, straights: Vec::new() };
        let by_id: HashMap<&str, usize> = route.nodes.iter().zip(0..).map(|(node, i)| (node.id.as_str(), i)).collect();
        let by_place: HashMap<Spot, usize> = route.nodes.iter().zip(0..).map(|(node, i)| (spot(node.at), i)).collect();
        let children: HashMap<&str, Vec<usize>> = branch
            .into_iter()
            .flat_map(|branch| branch.nodes.iter().map(move |node| (node, branch)))
            .map(|(node, branch)| {
                let placed = node.children.iter().filter_map(|&child| by_id.get(branch.nodes[child].id.as_str()));
                (node.id.as_str(), placed.copied().collect())
            })
            .collect();

        for (index, run) in route.runs.iter().enumerate() {
            let mut family: Vec<usize> = by_id.get(run.node.as_str()).copied().into_iter().collect();
            match children.get(run.node.as_str()) {
                Some(children) => family.extend(children),
                None => family.extend(segment_ends(run).filter_map(|end| by_place.get(&end))),
            }
            let nodes = family.iter().map(|&node| spot(route.nodes[node].at));
            network.add_run(&Stops::of(run, nodes, route.radius, is_general), index, &family);
        }
        network
    }

    /// `family` lists the run's nodes, its own first.
    fn add_run(&mut self, stops: &Stops, run: usize, family: &[usize]) {
        let mut unwalked = stops.neighbours.clone();
        let mut joint_at: Vec<Option<usize>> = vec![None; unwalked.len()];
        for &joint in family.iter().rev() {
            joint_at[stops.at(spot(self.joints[joint].at))] = Some(joint);
        }
        let in_line: Vec<bool> =
            joint_at.iter().enumerate().map(|(stop, joint)| joint.is_none() && stops.is_in_line(stop)).collect();

        // The stops after the run's own node matter only where the run is in pieces.
        let root = family.first().map(|&joint| stops.at(spot(self.joints[joint].at)));
        for start in root.into_iter().chain(0..unwalked.len()) {
            let mut path = vec![start];
            while let Some(&from) = path.last() {
                let (mut to, mut steps) = (from, Vec::new());
                while let Some(next) = unwalked[to].pop() {
                    unwalked[next].retain(|&other| other != to);
                    steps.push((stops.place(to), stops.radius_between(to, next)));
                    to = next;
                    if !in_line[to] {
                        break;
                    }
                }
                if to == from {
                    path.pop();
                    continue;
                }
                path.push(to);
                let [from, to] = [from, to].map(|stop| {
                    *joint_at[stop].get_or_insert_with(|| {
                        self.joints.push(Joint::new(stops.place(stop), None));
                        self.joints.len() - 1
                    })
                });
                self.joints[from].leaving.push(self.straights.len());
                self.joints[to].arriving.push(self.straights.len());
                steps.dedup_by(|later, earlier| (later.1 - earlier.1).abs() < SAME_RADIUS);
                let (_, radius) = steps.remove(0);
                self.straights.push(Straight { from, to, run, radius, steps });
            }
        }
    }

    pub fn ends_of(&self, straight: usize) -> [Point; 2] {
        let Straight { from, to, .. } = self.straights[straight];
        [self.joints[from].at, self.joints[to].at]
    }

    pub fn heading_of(&self, straight: usize) -> Vector {
        let [from, to] = self.ends_of(straight);
        heading(from, to)
    }

    /// A straight's lengths of one size: the ends and the radius of each.
    pub fn pieces_of(&self, straight: usize) -> impl Iterator<Item = ([Point; 2], f64)> {
        let ([start, end], Straight { radius, steps, .. }) = (self.ends_of(straight), &self.straights[straight]);
        let starts = std::iter::once((start, *radius)).chain(steps.iter().copied());
        starts.zip(steps.iter().map(|step| step.0).chain([end])).map(|((from, radius), to)| ([from, to], radius))
    }

    /// The way out of a joint and the radius there, for each of its straights; first those that arrive.
    pub fn arms_of(&self, joint: &Joint) -> Vec<(Vector, f64)> {
        let back = |&straight: &usize| (reversed(self.heading_of(straight)), self.straights[straight].last_radius());
        let on = |&straight: &usize| (self.heading_of(straight), self.straights[straight].radius);
        joint.arriving.iter().map(back).chain(joint.leaving.iter().map(on)).collect()
    }

    /// A slighter turn is a plain weld.
    pub fn is_elbow(&self, joint: &Joint) -> bool {
        let turns = |one, other| 180.0 - degrees_between(one, other) > ANGLE_TOLERANCE;
        joint.node.is_none() && matches!(self.arms_of(joint)[..], [(one, _), (other, _)] if turns(one, other))
    }

    pub fn elbows(&self) -> usize {
        self.joints.iter().filter(|joint| self.is_elbow(joint)).count()
    }

    /// Forks of any kind, so the crosses of a `paper` layout count too.
    pub fn tees(&self) -> usize {
        self.joints.iter().filter(|joint| joint.node.is_none() && joint.pipes() > 2).count()
    }
}
