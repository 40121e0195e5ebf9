//! A diagram that wdp writes for a person to go on with, from a line list or from existing piping.

mod xml;

use std::collections::HashSet;

use wdp_model::vector::Vector;
use wdp_model::{Bounds, NodeRole, Point};

#[derive(Default)]
pub struct Draft {
    /// The default is that of its file.
    pub name: Option<String>,
    /// What the reader should know; they become comments.
    pub notes: Vec<String>,
    pub space: Option<Bounds>,
    pub rules: Rules,
    pub rooms: Vec<Room>,
    pub lines: Vec<Line>,
}

/// Each list is of globs.
pub struct Rules {
    pub clearance: f64,
    pub obstacle_clearance: f64,
    pub min_cut: f64,
    /// With the longest way through.
    pub through: Option<(Vec<String>, f64)>,
    pub within: Vec<String>,
    pub supports: Vec<String>,
    pub ignored: Vec<String>,
}

/// Where people stand, and pipe is dear.
pub struct Room {
    pub id: String,
    pub bounds: Bounds,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Size {
    Nominal(u32),
    Radius(f64),
}

pub struct Line {
    pub service: Option<String>,
    pub class: Option<String>,
    pub insulation: f64,
    /// A drain's, as drop over run.
    pub fall: Option<f64>,
    /// The most terminals that each size serves.
    pub size_rows: Vec<(usize, Size)>,
    /// Parents come first. The first is the source, with the line's id and size.
    pub nodes: Vec<Node>,
}

pub struct Node {
    pub id: String,
    pub role: NodeRole,
    pub parent: Option<usize>,
    /// Of a source or a terminal.
    pub end: Option<End>,
}

#[derive(Clone)]
pub struct End {
    pub at: Point,
    pub facing: Option<Vector>,
    pub size: Size,
    pub equipment: Vec<String>,
}

impl Default for Rules {
    fn default() -> Self {
        let (through, within, supports, ignored) = Default::default();
        Self { clearance: 25.0, obstacle_clearance: 10.0, min_cut: 50.0, through, within, supports, ignored }
    }
}

impl Draft {
    pub fn terminals(&self) -> usize {
        self.lines.iter().flat_map(|line| &line.nodes).filter(|node| node.role == NodeRole::Terminal).count()
    }
}

/// Hands out ids that no other element of the diagram has.
#[derive(Default)]
pub struct Ids {
    taken: HashSet<String>,
    /// So that many namesakes don't each count from the start.
    last_numbers: std::collections::HashMap<String, usize>,
}

impl Ids {
    /// The id itself if it is free, or else `id-2`, `id-3` and so on.
    pub fn take(&mut self, wanted: &str) -> String {
        let wanted: String = wanted
            .split(|letter: char| letter.is_whitespace() || letter.is_control())
            .filter(|word| !word.is_empty())
            .collect::<Vec<_>>()
            .join(" ");
        let (mut id, number) = (wanted.clone(), self.last_numbers.entry(wanted.clone()).or_insert(1));
        while id.is_empty() || !self.taken.insert(id.clone()) {
            *number += 1;
            id = format!("{wanted}-{number}");
        }
        id
    }
}

/// A glob that matches just this text. A comma can't be spelt, so any letter may stand there.
pub fn literal_glob(text: &str) -> String {
    glob::Pattern::escape(text).replace(',', "?")
}
