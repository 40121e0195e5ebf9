//! The parts of one sheet as straight legs, from centre to centre.

use wdp_model::Point;
use wdp_model::vector::{Vector, degrees_between, distance, minus, reversed};

use crate::parts::{Mate, Part, PartKind, Port};

/// Two pipes whose headings differ by more than this many degrees are two legs.
const LEAST_KINK: f64 = 0.01;

/// What a leg ends at.
#[derive(Clone, Copy, PartialEq)]
pub enum Site {
    /// The centre of this part.
    Fitting(usize),
    /// A joint at which the pipe turns too little for an elbow.
    Kink,
    /// The port of a pipe whose olet is on another sheet.
    Seat(usize, usize),
    /// A part's port that meets a nozzle, another line, or a part on another sheet.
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
    /// The port at its start and at its end; `None` at the part's centre. A pipe has a span from each olet to the next.
    pub ports: [Option<usize>; 2],
}

pub struct Leg {
    pub nodes: [usize; 2],
    pub way: Vector,
    pub spans: Vec<Span>,
    /// What its eccentric reducers rise by. They have their own note, so the leg's dimension leaves it out.
    pub eccentricity: f64,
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
    !matches!(part.kind, PartKind::Pipe | PartKind::Reducer | PartKind::Flange | PartKind::Gasket)
}

impl Span {
    /// From a port onwards.
    fn from(parts: &[Part], part: usize, port: usize) -> Self {
        let next = (port + 1).max(2);
        let exit = if next < parts[part].ports.len() { next } else { 1 };
        Self { part, ports: [Some(port), (!has_centre(&parts[part])).then_some(exit)] }
    }

    pub fn ends(&self, parts: &[Part]) -> [Point; 2] {
        let part = &parts[self.part];
        self.ports.map(|port| port.map_or(part.centre, |port| part.ports[port].at))
    }

    pub fn length(&self, parts: &[Part]) -> f64 {
        let [from, to] = self.ends(parts);
        if parts[self.part].ports.len() > parts[self.part].ends().len() {
            distance(from, to)
        } else {
            parts[self.part].length
        }
    }
}

impl Skeleton {
    /// `members` are connected, and in rising order.
    pub fn of(parts: &[Part], members: &[usize]) -> Self {
        let mut skeleton = Self { nodes: Vec::new(), legs: Vec::new() };
        let leaving = |node: usize, part: usize| {
            let ports =
                (1..parts[part].ports.len()).rev().filter(move |&port| parts[part].ports[port].meets != Mate::Main);
            ports.map(move |port| (node, Span { part, ports: [None, Some(port)] }))
        };
        let member = |port: &Port| match port.meets {
            Mate::Part { part, .. } => members.binary_search(&part).is_ok().then_some(part),
            _ => None,
        };
        let (first, root) = (members[0], &parts[members[0]]);
        let mut waiting: Vec<(usize, Span)> = if root.kind == PartKind::Olet || root.ports[0].meets == Mate::Main {
            leaving(skeleton.add(root.centre, Site::Fitting(first)), first).collect()
        } else {
            vec![(skeleton.add(root.ports[0].at, Site::Open(first, 0)), Span::from(parts, first, 0))]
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
                if exit >= parts[span.part].ends().len() {
                    let seat = skeleton.add(port.at, member(port).map_or(Site::Seat(span.part, exit), Site::Fitting));
                    waiting.extend(member(port).into_iter().flat_map(|olet| leaving(seat, olet)));
                    waiting.push((seat, Span::from(parts, span.part, exit)));
                    break seat;
                }
                span = match member(port) {
                    Some(part) => Span::from(parts, part, 0),
                    None => break skeleton.add(port.at, Site::Open(span.part, exit)),
                };
                if degrees_between(way, reversed(parts[span.part].ports[0].outwards)) > LEAST_KINK {
                    let kink = skeleton.add(port.at, Site::Kink);
                    waiting.push((kink, span));
                    break kink;
                }
                spans.push(span);
            };
            let eccentricity = spans.iter().map(|span| parts[span.part].eccentricity()).sum();
            skeleton.legs.push(Leg { nodes: [from, to], way, spans, eccentricity });
        }
        skeleton
    }

    fn add(&mut self, at: Point, site: Site) -> usize {
        self.nodes.push(Node { at: at.map(to_tenths), site });
        self.nodes.len() - 1
    }

    pub fn step(&self, leg: &Leg) -> Vector {
        let [x, y, z] = minus(self.nodes[leg.nodes[1]].at, self.nodes[leg.nodes[0]].at);
        // Both ends are rounded, so level pipe may seem to be left with a tenth.
        let is_level = leg.eccentricity != 0.0 && (z - leg.eccentricity).abs() <= 0.1;
        [x, y, if is_level { 0.0 } else { z - leg.eccentricity }].map(to_tenths)
    }
}
