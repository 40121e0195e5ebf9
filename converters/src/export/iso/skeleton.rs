//! The parts of one sheet as straight legs, from centre to centre.

use wdp_model::Point;
use wdp_model::vector::{Vector, degrees_between, minus, reversed};

use crate::parts::{Mate, Part, PartKind};

/// Two pipes whose headings differ by more than this many degrees are two legs.
const LEAST_KINK: f64 = 0.01;

/// What a leg ends at.
#[derive(Clone, Copy, PartialEq)]
pub enum Site {
    /// The centre of this part.
    Fitting(usize),
    /// A joint at which the pipe turns too little for an elbow.
    Kink,
    /// A part's port that meets a nozzle, or a part on another sheet.
    Open(usize, usize),
}

pub struct Node {
    /// Rounded as it is printed, so the dimensions between nodes add up exactly.
    pub at: Point,
    pub site: Site,
}

/// What one part has of a leg.
#[derive(Clone, Copy)]
pub struct Span {
    pub part: usize,
    /// The port at its start and at its end; `None` at the part's centre.
    pub ports: [Option<usize>; 2],
}

pub struct Leg {
    pub nodes: [usize; 2],
    pub way: Vector,
    pub spans: Vec<Span>,
}

/// Each leg comes after the one that leads to it.
pub struct Skeleton {
    pub nodes: Vec<Node>,
    pub legs: Vec<Leg>,
}

pub fn to_tenths(value: f64) -> f64 {
    (value * 10.0).round() / 10.0 + 0.0
}

fn has_centre(part: &Part) -> bool {
    matches!(part.kind, PartKind::Elbow | PartKind::Tee | PartKind::Junction | PartKind::Component(_) | PartKind::Tap)
}

impl Skeleton {
    /// `members` are connected, and in rising order.
    pub fn of(parts: &[Part], members: &[usize]) -> Self {
        let mut skeleton = Self { nodes: Vec::new(), legs: Vec::new() };
        let entering = |part: usize| Span { part, ports: [Some(0), (!has_centre(&parts[part])).then_some(1)] };
        let leaving = |node: usize, part: usize| {
            (1..parts[part].ports.len()).rev().map(move |port| (node, Span { part, ports: [None, Some(port)] }))
        };
        let (first, root) = (members[0], &parts[members[0]]);
        let mut waiting: Vec<(usize, Span)> = match root.kind {
            PartKind::Tap => leaving(skeleton.add(root.centre, Site::Fitting(first)), first).collect(),
            _ => vec![(skeleton.add(root.ports[0].at, Site::Open(first, 0)), entering(first))],
        };
        while let Some((from, mut span)) = waiting.pop() {
            let way = match span.ports {
                [None, Some(port)] => parts[span.part].ports[port].outwards,
                _ => reversed(parts[span.part].ports[0].outwards),
            };
            let mut spans = vec![span];
            let to = loop {
                let Some(exit) = span.ports[1] else {
                    let centre = skeleton.add(parts[span.part].centre, Site::Fitting(span.part));
                    waiting.extend(leaving(centre, span.part));
                    break centre;
                };
                let port = &parts[span.part].ports[exit];
                span = match port.meets {
                    Mate::Part { part, .. } if members.binary_search(&part).is_ok() => entering(part),
                    _ => break skeleton.add(port.at, Site::Open(span.part, exit)),
                };
                if degrees_between(way, reversed(parts[span.part].ports[0].outwards)) > LEAST_KINK {
                    let kink = skeleton.add(port.at, Site::Kink);
                    waiting.push((kink, span));
                    break kink;
                }
                spans.push(span);
            };
            skeleton.legs.push(Leg { nodes: [from, to], way, spans });
        }
        skeleton
    }

    fn add(&mut self, at: Point, site: Site) -> usize {
        self.nodes.push(Node { at: at.map(to_tenths), site });
        self.nodes.len() - 1
    }

    pub fn step(&self, leg: &Leg) -> Vector {
        minus(self.nodes[leg.nodes[1]].at, self.nodes[leg.nodes[0]].at).map(to_tenths)
    }
}
