//! A route as joints and the straights between them, however its segments were split or ordered.

use std::collections::HashMap;

use super::vector::{STEPS_PER_MM, Vector, are_opposed, heading, key};
use crate::model::{Branch, Point, Route, Run};

type Key = [i64; 3];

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
}

impl Joint {
    fn new(at: Point, node: Option<usize>) -> Self {
        Self { at, node, arriving: Vec::new(), leaving: Vec::new() }
    }

    fn pipes(&self) -> usize {
        self.arriving.len() + self.leaving.len()
    }
}

impl Network {
    /// Without the diagram's `branch`, a run is taken to join the nodes at which its segments end.
    pub fn of(route: &Route, branch: Option<&Branch>) -> Self {
        let joints = route.nodes.iter().enumerate().map(|(index, node)| Joint::new(node.at, Some(index))).collect();
        let mut network = Self { joints, straights: Vec::new() };
        let by_id: HashMap<&str, usize> = route.nodes.iter().zip(0..).map(|(node, i)| (node.id.as_str(), i)).collect();
        let by_place: HashMap<Key, usize> = route.nodes.iter().zip(0..).map(|(node, i)| (key(node.at), i)).collect();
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
                None => family.extend(ends(run).filter_map(|end| by_place.get(&end))),
            }
            network.add_run(run, index, &family);
        }
        network
    }

    /// `family` lists the run's nodes, its own first.
    fn add_run(&mut self, run: &Run, run_index: usize, family: &[usize]) {
        let family: Vec<(Key, usize)> = family.iter().map(|&joint| (key(self.joints[joint].at), joint)).collect();
        let mut stops: Vec<Key> = ends(run).chain(family.iter().map(|(stop, _)| *stop)).collect();
        stops.sort_unstable();
        stops.dedup();
        let place = |stop: usize| stops[stop].map(|v| v as f64 / STEPS_PER_MM);
        let mut joint_at: Vec<Option<usize>> = vec![None; stops.len()];
        for (stop, joint) in family.iter().rev() {
            joint_at[index_of(&stops, stop)] = Some(*joint);
        }
        let mut unwalked = neighbours(run, &stops);
        let in_line: Vec<bool> = (0..stops.len())
            .map(|stop| match unwalked[stop][..] {
                [a, b] if joint_at[stop].is_none() => {
                    are_opposed(heading(place(stop), place(a)), heading(place(stop), place(b)))
                }
                _ => false,
            })
            .collect();

        // The stops after the run's own node matter only where the run is in pieces.
        let root = family.first().map(|(stop, _)| index_of(&stops, stop));
        for start in root.into_iter().chain(0..stops.len()) {
            let mut path = vec![start];
            while let Some(&from) = path.last() {
                let mut to = from;
                while let Some(next) = unwalked[to].pop() {
                    unwalked[next].retain(|&other| other != to);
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
                        self.joints.push(Joint::new(place(stop), None));
                        self.joints.len() - 1
                    })
                });
                self.joints[from].leaving.push(self.straights.len());
                self.joints[to].arriving.push(self.straights.len());
                self.straights.push(Straight { from, to, run: run_index });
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

    pub fn elbows(&self) -> usize {
        self.joints.iter().filter(|joint| joint.node.is_none() && joint.pipes() == 2).count()
    }

    /// Forks of any kind, so the crosses of a `paper` layout count too.
    pub fn tees(&self) -> usize {
        self.joints.iter().filter(|joint| joint.node.is_none() && joint.pipes() > 2).count()
    }
}

fn ends(run: &Run) -> impl Iterator<Item = Key> {
    run.segments.iter().flat_map(|segment| [key(segment.from), key(segment.to)])
}

fn index_of<T: Ord>(sorted: &[T], item: &T) -> usize {
    sorted.partition_point(|other| other < item)
}

/// For each stop, the next stops along the run's segments, in an order that depends on their directions alone.
fn neighbours(run: &Run, stops: &[Key]) -> Vec<Vec<usize>> {
    let along = |axis: usize, stop: Key| [stop[(axis + 1) % 3], stop[(axis + 2) % 3], stop[axis]];
    let lines: [Vec<(Key, usize)>; 3] = std::array::from_fn(|axis| {
        let mut line: Vec<(Key, usize)> = stops.iter().zip(0..).map(|(&stop, i)| (along(axis, stop), i)).collect();
        line.sort_unstable();
        line
    });
    let mut neighbours = vec![Vec::new(); stops.len()];
    let mut link = |a: usize, b: usize| {
        neighbours[a].push(b);
        neighbours[b].push(a);
    };
    for segment in &run.segments {
        let (from, to) = (key(segment.from), key(segment.to));
        match (0..3).find(|&axis| along(axis, from)[..2] == along(axis, to)[..2]) {
            Some(axis) => {
                let [first, last] =
                    [from.min(to), from.max(to)].map(|end| index_of(&lines[axis], &(along(axis, end), 0)));
                lines[axis][first..=last].windows(2).for_each(|pair| link(pair[0].1, pair[1].1));
            }
            None => link(index_of(stops, &from), index_of(stops, &to)),
        }
    }
    for list in &mut neighbours {
        list.sort_unstable();
        list.dedup();
    }
    neighbours
}
