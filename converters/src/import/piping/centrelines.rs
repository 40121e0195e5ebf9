//! A network of joined components as a tree of straights, corner to corner.

use std::collections::HashMap;

use wdp_geometry::{Partition, point_segment};
use wdp_model::vector::{along, degrees_between, distance, dot, heading, minus};
use wdp_model::{ANGLE_TOLERANCE, OrderBy, Point};

use super::component::{Kind, Mouth, meeting_point};
use super::joints::{Joined, Mate, Place};

/// A point this near a straight, in millimetres, is on it.
const IN_LINE: f64 = 1.0;
/// Between the two ends where a loop is cut, beyond the pipe's own thickness.
const CUT_GAP: f64 = 30.0;

#[derive(Clone, Debug)]
pub enum Role {
    /// A joint that may turn out to be no corner.
    Plain,
    Corner,
    /// With its component.
    Valve(usize),
    Junction(Option<usize>),
    /// With its mouth, unless a loop was cut there.
    End(Option<Place>),
}

#[derive(Clone, Debug)]
pub struct Vertex {
    pub at: Point,
    pub role: Role,
    /// Each with the radius of the pipe to it.
    pub neighbours: Vec<(usize, f64)>,
}

struct Edge {
    ends: [usize; 2],
    /// A fitting's is that of the pipe beside it.
    radius: Option<f64>,
    is_pipe: bool,
}

/// Vertices that have no neighbours are gone.
pub struct Centrelines {
    pub vertices: Vec<Vertex>,
    pub cuts: Vec<Point>,
}

struct Builder<'a> {
    joined: &'a Joined,
    vertices: Vec<Vertex>,
    edges: Vec<Edge>,
    of_mouth: HashMap<Place, usize>,
}

impl Builder<'_> {
    fn add(&mut self, at: Point, role: Role) -> usize {
        self.vertices.push(Vertex { at, role, neighbours: Vec::new() });
        self.vertices.len() - 1
    }

    fn vertex(&mut self, place: Place) -> usize {
        if let Some(&known) = self.of_mouth.get(&place) {
            return known;
        }
        let mate = self.joined.mates[place.0][place.1];
        let vertex = self
            .add(self.joined.as_joined(place).at, if mate.is_some() { Role::Plain } else { Role::End(Some(place)) });
        self.of_mouth.insert(place, vertex);
        if let Some(Mate::Mouth(other)) = mate {
            self.of_mouth.insert(other, vertex);
        }
        vertex
    }

    /// `sides` are the mouths that join its side, each with the point of its axis.
    fn pipe(&mut self, index: usize, sides: &[(Place, Point)]) {
        let pipe = &self.joined.components[index];
        let mut sides = sides.to_vec();
        sides.order_by(|a, b| distance(a.1, pipe.mouths[0].at).total_cmp(&distance(b.1, pipe.mouths[0].at)));
        let mut chain = vec![self.vertex((index, 0))];
        chain.extend(pipe.corners.iter().map(|&corner| self.add(corner, Role::Plain)).collect::<Vec<_>>());
        for (place, at) in sides {
            chain.push(self.add(at, Role::Corner));
            let ends = [chain[chain.len() - 1], self.vertex(place)];
            self.edges.push(Edge { ends, radius: self.joined.as_joined(place).radius, is_pipe: false });
        }
        chain.push(self.vertex((index, 1)));
        self.edges.extend(chain.windows(2).map(|ends| Edge {
            ends: [ends[0], ends[1]],
            radius: pipe.mouths[0].radius,
            is_pipe: true,
        }));
    }

    fn fitting(&mut self, index: usize) {
        let component = &self.joined.components[index];
        let mouths: Vec<Mouth> =
            (0..component.mouths.len()).map(|mouth| self.joined.as_joined((index, mouth))).collect();
        let ends: Vec<usize> = (0..mouths.len()).map(|mouth| self.vertex((index, mouth))).collect();
        let mean = mouths
            .iter()
            .fold(mouths[0].at, |sum, mouth| along(sum, minus(mouth.at, mouths[0].at), 1.0 / mouths.len() as f64));
        let span = mouths.iter().map(|mouth| distance(mouth.at, mean)).fold(0.0, f64::max);
        let is_behind =
            |centre: &Point| mouths.iter().all(|mouth| (-4.0 * span..=IN_LINE).contains(&mouth.sees(*centre).0));
        let centre = component
            .corners
            .first()
            .copied()
            .or_else(|| meeting_point(&mouths.iter().collect::<Vec<_>>()).filter(is_behind));
        let centres = match (component.kind, centre, &mouths[..]) {
            (Kind::Valve, ..) => {
                vec![self.add(component.corners.first().copied().unwrap_or(mean), Role::Valve(index)); 2]
            }
            (Kind::Junction, centre, _) => {
                vec![self.add(centre.unwrap_or(mean), Role::Junction(Some(index))); mouths.len()]
            }
            // A return bend is two elbows.
            (_, None, [one, other]) if dot(one.outwards, other.outwards) > 0.9 => {
                let corners = [one, other].map(|mouth| self.add(along(mouth.at, mouth.outwards, -span), Role::Corner));
                self.edges.push(Edge { ends: corners, radius: None, is_pipe: false });
                corners.to_vec()
            }
            // A reducer counts as its larger pipe.
            (_, None, [one, other]) => {
                let radius = one.radius.zip(other.radius).map(|(one, other)| one.max(other));
                return self.edges.push(Edge { ends: [ends[0], ends[1]], radius, is_pipe: false });
            }
            (_, centre, _) => vec![self.add(centre.unwrap_or(mean), Role::Corner); mouths.len()],
        };
        let arms = centres.into_iter().zip(ends).zip(&mouths);
        self.edges.extend(arms.map(|((centre, end), mouth)| Edge {
            ends: [centre, end],
            radius: mouth.radius,
            is_pipe: false,
        }));
    }

    /// An edge with no radius takes that of the nearest edge that has one.
    fn spread_radii(&mut self, fallback: f64) {
        let mut at_vertex: Vec<Vec<usize>> = vec![Vec::new(); self.vertices.len()];
        self.edges
            .iter()
            .enumerate()
            .for_each(|(index, edge)| edge.ends.iter().for_each(|&end| at_vertex[end].push(index)));
        let mut known: Vec<usize> = (0..self.edges.len()).filter(|&edge| self.edges[edge].radius.is_some()).collect();
        known.order_by(|&a, &b| self.edges[b].radius.unwrap_or(0.0).total_cmp(&self.edges[a].radius.unwrap_or(0.0)));
        let mut pending = std::collections::VecDeque::from(known);
        while let Some(edge) = pending.pop_front() {
            for &next in self.edges[edge].ends.into_iter().flat_map(|end| &at_vertex[end]) {
                if self.edges[next].radius.is_none() {
                    self.edges[next].radius = self.edges[edge].radius;
                    pending.push_back(next);
                }
            }
        }
        self.edges.iter_mut().for_each(|edge| _ = edge.radius.get_or_insert(fallback));
    }

    /// Cuts each loop in the middle of its longest pipe.
    fn into_tree(mut self, insulation: f64) -> Centrelines {
        let (mut edges, mut groups, mut cuts) =
            (std::mem::take(&mut self.edges), Partition::new(self.vertices.len()), Vec::new());
        let length = |edge: &Edge| distance(self.vertices[edge.ends[0]].at, self.vertices[edge.ends[1]].at);
        edges.order_by(|a, b| a.is_pipe.cmp(&b.is_pipe).then(length(a).total_cmp(&length(b))));
        for Edge { ends: [one, other], radius, .. } in edges {
            let (radius, from, to) = (radius.unwrap_or_default(), self.vertices[one].at, self.vertices[other].at);
            let pairs = if groups.find(one) == groups.find(other) {
                let stub =
                    ((distance(from, to) - 2.0 * (radius + insulation) - CUT_GAP) / 2.0).max(0.1 * distance(from, to));
                cuts.push(along(from, minus(to, from), 0.5));
                [(one, from, to), (other, to, from)]
                    .map(|(end, near, far)| [end, self.add(along(near, heading(near, far), stub), Role::End(None))])
                    .to_vec()
            } else {
                groups.join(one, other);
                vec![[one, other]]
            };
            for [one, other] in pairs {
                self.vertices[one].neighbours.push((other, radius));
                self.vertices[other].neighbours.push((one, radius));
            }
        }
        Centrelines { vertices: self.vertices, cuts }
    }
}

impl Centrelines {
    pub fn of(joined: &Joined, network: &[usize]) -> Self {
        let mut builder = Builder { joined, vertices: Vec::new(), edges: Vec::new(), of_mouth: HashMap::new() };
        let mut sides: HashMap<usize, Vec<(Place, Point)>> = HashMap::new();
        for &index in network {
            for (mouth, mate) in joined.mates[index].iter().enumerate() {
                if let Some(Mate::Side(host, at)) = *mate {
                    sides.entry(host).or_default().push(((index, mouth), at));
                }
            }
        }
        for &index in network {
            match joined.components[index].kind {
                Kind::Pipe => builder.pipe(index, sides.get(&index).map_or(&[], Vec::as_slice)),
                _ => builder.fitting(index),
            }
        }
        let components = || network.iter().map(|&index| &joined.components[index]);
        builder.spread_radii(components().flat_map(|component| &component.mouths).map(Mouth::size).fold(1.0, f64::max));
        let mut tree = builder.into_tree(components().map(|component| component.insulation).fold(0.0, f64::max));
        tree.straighten();
        tree
    }

    fn is_key(&self, vertex: usize) -> bool {
        let Vertex { role, neighbours, .. } = &self.vertices[vertex];
        neighbours.len() != 2 || !matches!(role, Role::Plain | Role::Corner)
    }

    /// Leaves a vertex only where the pipe turns or changes its size.
    fn straighten(&mut self) {
        let keys: Vec<usize> = (0..self.vertices.len()).filter(|&vertex| self.is_key(vertex)).collect();
        let mut neighbours: Vec<Vec<(usize, f64)>> = vec![Vec::new(); self.vertices.len()];
        for &start in &keys {
            for first in self.vertices[start].neighbours.clone() {
                // Each vertex with the radius of the pipe that leads to it.
                let mut chain = vec![(start, 0.0), first];
                while let [.., (before, _), (last, _)] = chain[..]
                    && !self.is_key(last)
                {
                    chain.extend(self.vertices[last].neighbours.iter().find(|next| next.0 != before));
                }
                if start < chain[chain.len() - 1].0 {
                    for pair in self.simplified(&chain).windows(2) {
                        neighbours[pair[0].0].push(pair[1]);
                        neighbours[pair[1].0].push((pair[0].0, pair[1].1));
                    }
                }
            }
        }
        for (vertex, neighbours) in self.vertices.iter_mut().zip(neighbours) {
            vertex.neighbours = neighbours;
            if vertex.neighbours.len() > 3 && matches!(vertex.role, Role::Plain | Role::Corner) {
                vertex.role = Role::Junction(None);
            }
        }
    }

    fn simplified(&mut self, chain: &[(usize, f64)]) -> Vec<(usize, f64)> {
        let at: Vec<Point> = chain.iter().map(|&(vertex, _)| self.vertices[vertex].at).collect();
        let turns = |place: usize| {
            degrees_between(heading(at[place - 1], at[place]), heading(at[place], at[place + 1])) > ANGLE_TOLERANCE
        };
        let is_elbow = |&place: &usize| matches!(self.vertices[chain[place].0].role, Role::Corner) && turns(place);
        let mut corners: Vec<usize> =
            [0].into_iter().chain((1..at.len() - 1).filter(is_elbow)).chain([at.len() - 1]).collect();
        let mut pending: Vec<[usize; 2]> = corners.windows(2).map(|ends| [ends[0], ends[1]]).collect();
        while let Some([from, to]) = pending.pop() {
            let gaps = (from + 1..to).map(|place| (point_segment(at[place], [at[from], at[to]]), place));
            if let Some((_, place)) = gaps.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|&(gap, _)| gap > IN_LINE) {
                corners.push(place);
                pending.extend([[from, place], [place, to]]);
            }
        }
        corners.sort_unstable();
        let mut kept = vec![chain[0]];
        for ends in corners.windows(2) {
            let (from, way, whole) =
                (at[ends[0]], heading(at[ends[0]], at[ends[1]]), distance(at[ends[0]], at[ends[1]]));
            let mut reached = 0.0;
            for place in (ends[0] + 1..ends[1]).filter(|&place| chain[place].1 != chain[place + 1].1) {
                let progress = dot(minus(at[place], from), way);
                if reached + IN_LINE < progress && progress < whole - IN_LINE {
                    self.vertices[chain[place].0].at = along(from, way, progress);
                    kept.push(chain[place]);
                    reached = progress;
                }
            }
            // The last piece has the size of its longest part.
            let parts = (ends[0] + 1..=ends[1]).filter(|&place| dot(minus(at[place], from), way) > reached);
            let longest = parts.max_by(|&a, &b| distance(at[a - 1], at[a]).total_cmp(&distance(at[b - 1], at[b])));
            kept.push((chain[ends[1]].0, chain[longest.unwrap_or(ends[1])].1));
        }
        kept
    }
}
