//! The structure's parts and the diagram's obstacles, found by place.

use std::sync::OnceLock;

use rayon::prelude::*;
use wdp_model::{Body, Bounds, Diagram, Part, Point, Structure, Triangle, Within};

use super::tolerance::ROUNDING;
use crate::gaps::Other;
use crate::geometry::{Line, Shape, distance, piercing};
use crate::index::Index;
use crate::interior::{Blocker, holders};
use crate::seat::triangles_of;

pub(super) struct Steel<'a> {
    pub parts: Vec<Element<'a>>,
    index: Index,
    has_air: bool,
}

/// A part or an obstacle.
pub(super) struct Element<'a> {
    pub part: &'a Part,
    pub label: Other<'a>,
    pub bounds: Bounds,
    within: Vec<&'a Within>,
    /// Most parts are near no pipe, and never need one.
    index: OnceLock<Index>,
}

pub(super) fn obstacles_as_parts(diagram: &Diagram) -> Vec<Part> {
    let obstacles = diagram.obstacles.iter();
    obstacles
        .map(|box_| Part { name: box_.id.clone(), body: Body::Solid, triangles: triangles_of(&box_.bounds) })
        .collect()
}

impl<'a> Steel<'a> {
    pub fn new(diagram: &'a Diagram, structure: &'a Structure, obstacles: &'a [Part]) -> Self {
        let parts = structure.parts.par_iter().map(|part| (part, Other::Part(&part.name)));
        let parts = parts.chain(obstacles.par_iter().map(|part| (part, Other::Obstacle(&part.name))));
        let (boxes, parts): (Vec<Bounds>, Vec<Element<'a>>) = parts
            .filter_map(|(part, label)| {
                let bounds = part.triangles.iter().map(reach_of).reduce(|all, next| all.union(&next))?;
                let within = diagram.rules.within.iter().filter(|rule| rule.parts.matches(&part.name)).collect();
                Some((bounds, Element { part, label, bounds, within, index: OnceLock::new() }))
            })
            .unzip();
        let has_air = parts.iter().any(|element| element.part.body == Body::Air);
        Self { parts, index: Index::new(boxes), has_air }
    }

    /// The parts whose boxes touch this one, in their order.
    pub fn near(&self, bounds: &Bounds) -> impl Iterator<Item = &Element<'a>> + use<'_, 'a> {
        self.index.sorted(bounds).into_iter().map(|part| &self.parts[part])
    }

    /// For each point, the closed parts that it is inside.
    pub fn holders(&self, points: &[Point]) -> Vec<Vec<&Element<'a>>> {
        let near = points.iter().flat_map(|&at| self.index.sorted(&Bounds { min: at, max: at }));
        let mut near: Vec<usize> = near.filter(|&part| self.parts[part].part.body != Body::Sheet).collect();
        near.sort_unstable();
        near.dedup();
        let parts: Vec<&Part> = near.iter().map(|&part| self.parts[part].part).collect();
        let mut all = vec![Vec::new(); points.len()];
        for (&part, inside) in near.iter().zip(holders(&parts, points)) {
            inside.into_iter().for_each(|point| all[point].push(&self.parts[part]));
        }
        all
    }

    /// Why nothing may be at a point that these parts hold.
    pub fn blocker(&self, holders: &[&Element<'a>], is_open: impl Fn(&Element<'a>) -> bool) -> Option<Blocker<'a>> {
        let solid = holders.iter().find(|holder| holder.part.body == Body::Solid && !is_open(holder));
        let is_outside = self.has_air && holders.iter().all(|holder| holder.part.body != Body::Air);
        solid.map(|solid| Blocker::Inside(&solid.part.name)).or(is_outside.then_some(Blocker::OutsideAir))
    }
}

fn reach_of(triangle: &Triangle) -> Bounds {
    triangle.bounds().grown(triangle.slack)
}

impl<'a> Element<'a> {
    /// The triangles that may, with their slack, touch a box.
    pub fn triangles_near(&self, bounds: &Bounds) -> impl Iterator<Item = &'a Triangle> + use<'a> {
        let triangles = &self.part.triangles;
        let index = self.index.get_or_init(|| Index::new(triangles.iter().map(reach_of)));
        index.sorted(bounds).into_iter().map(move |triangle| &triangles[triangle])
    }

    /// How far along a line it crosses the surface, in order.
    pub fn hits(&self, line: Line) -> Vec<f64> {
        let pierced = self.triangles_near(&line.bounds().grown(ROUNDING)).filter_map(|face| piercing(face, line));
        let mut hits: Vec<f64> = pierced.map(|at| distance(line[0], at)).collect();
        hits.sort_by(f64::total_cmp);
        hits.dedup_by(|later, earlier| *later - *earlier <= ROUNDING);
        hits
    }

    /// The cost factor, if pipe of this service may run inside it.
    pub fn within_factor(&self, service: Option<&str>) -> Option<f64> {
        self.within.iter().filter(|rule| rule.services.include(service)).map(|rule| rule.cost).reduce(f64::max)
    }

    pub fn is_hollow_for(&self, service: Option<&str>) -> bool {
        self.within_factor(service).is_some()
    }
}
