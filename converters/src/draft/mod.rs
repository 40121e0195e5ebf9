//! A diagram that wdp writes for a person to go on with, from a line list or from existing piping.

mod xml;

use std::collections::HashSet;

use wdp_model::vector::Vector;
use wdp_model::{Bounds, ComponentKind, NodeRole, Outlets, Point};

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
    pub has_flanged_nozzles: bool,
    pub outlets: Outlets,
    pub through: Option<Through>,
    pub within: Vec<String>,
    pub supports: Vec<String>,
    pub ignored: Vec<String>,
}

pub struct Through {
    pub parts: Vec<String>,
    /// The longest way through.
    pub thickness: f64,
    /// Where it is not the default.
    pub edge: Option<f64>,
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
    /// As the diagram spells it.
    pub no_pockets: Option<&'static str>,
    /// The most terminals that each size serves.
    pub size_rows: Vec<(usize, Size)>,
    /// Parents come first. The first is the source, with the line's id and size.
    pub nodes: Vec<Node>,
}

pub struct Node {
    pub id: String,
    pub parent: Option<usize>,
    pub kind: Kind,
    /// Where the user's file has it, as the start of a message.
    pub origin: Option<String>,
}

pub enum Kind {
    /// The source, or a terminal.
    End(End),
    Component(Component),
    Junction,
}

pub struct End {
    pub place: Place,
    /// Of its pipe.
    pub size: Size,
    /// Whether this terminal feeds its line.
    pub is_inlet: bool,
}

pub enum Place {
    Nozzle(Nozzle),
    /// With the id that it is on.
    Tie(String),
}

#[derive(Default)]
pub struct Nozzle {
    pub at: Point,
    pub facing: Option<Vector>,
    pub equipment: Vec<String>,
    pub tag: Option<String>,
    /// Its own, where that is not its pipe's.
    pub dn: Option<u32>,
}

#[derive(Clone, PartialEq)]
pub struct Component {
    pub kind: ComponentKind,
    pub type_name: Option<String>,
    pub length: Option<f64>,
    pub near: Option<String>,
    pub within: Option<f64>,
}

impl Default for Rules {
    fn default() -> Self {
        let (through, within, supports, ignored) = Default::default();
        Self {
            clearance: 25.0,
            obstacle_clearance: 10.0,
            min_cut: 50.0,
            has_flanged_nozzles: true,
            outlets: Outlets::Catalogue,
            through,
            within,
            supports,
            ignored,
        }
    }
}

impl Node {
    pub fn role(&self) -> NodeRole {
        match &self.kind {
            Kind::End(_) if self.parent.is_none() => NodeRole::Source,
            Kind::End(_) => NodeRole::Terminal,
            Kind::Component(component) => NodeRole::Component(component.kind),
            Kind::Junction => NodeRole::Junction,
        }
    }

    pub fn nozzle_mut(&mut self) -> Option<&mut Nozzle> {
        if let Kind::End(End { place: Place::Nozzle(nozzle), .. }) = &mut self.kind { Some(nozzle) } else { None }
    }
}

impl Draft {
    pub fn terminals(&self) -> usize {
        self.lines.iter().flat_map(|line| &line.nodes).filter(|node| node.role() == NodeRole::Terminal).count()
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
