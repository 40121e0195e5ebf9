//! Rules for a diagram of existing piping. They ask no more room than the old design left, but where it clashes.

use std::collections::{BTreeMap, BTreeSet};

use wdp_geometry::{BoxTree, segment_segment, segment_triangle};
use wdp_model::vector::{along, distance, heading};
use wdp_model::{Body, Bounds, ElementName, Outlets, Part, Point};

use super::lines::Recovered;
use crate::draft::{Rules, Through};
use crate::import::interior::Interior;

/// The classes that holes may be cut in, and the longest way through, in millimetres.
const PIERCED: [&str; 6] = ["IfcWall", "IfcSlab", "IfcRoof", "IfcPlate", "IfcCovering", "IfcCurtainWall"];
const THICKEST: f64 = 600.0;
const BEARERS: [&str; 7] = ["IfcWall", "IfcSlab", "IfcRoof", "IfcPlate", "IfcBeam", "IfcColumn", "IfcMember"];
/// Pipe is tested for lying inside a part at steps of this length.
const STEP: f64 = 50.0;
/// Surfaces that are nearer than this touch.
const TOUCHING: f64 = 0.05;

/// A straight of the old design.
#[derive(Clone, Copy)]
struct Straight {
    line: usize,
    ends: [Point; 2],
    /// Over its insulation.
    radius: f64,
}

impl Straight {
    fn bounds(&self) -> Bounds {
        Bounds::spanning(self.ends[0], self.ends[1]).grown(self.radius)
    }
}

fn straights(lines: &[Recovered]) -> Vec<Straight> {
    let of_line = |(line, Recovered { line: drafted, route, .. }): (usize, &Recovered)| {
        let segments = route.runs.iter().flat_map(|run| &run.segments);
        segments
            .map(|segment| Straight {
                line,
                ends: [segment.from, segment.to],
                radius: segment.radius.unwrap_or(route.radius) + drafted.insulation,
            })
            .collect::<Vec<_>>()
    };
    lines.iter().enumerate().flat_map(of_line).collect()
}

/// The least of the gaps, each between two things, that is no clash. Whole millimetres, and at most `usual`.
fn tightest<K: Ord>(gaps: impl Iterator<Item = (K, f64)>, usual: f64) -> f64 {
    let mut least: BTreeMap<K, f64> = BTreeMap::new();
    gaps.for_each(|(pair, gap)| _ = least.entry(pair).and_modify(|known| *known = known.min(gap)).or_insert(gap));
    least
        .into_values()
        .filter(|&gap| gap > -TOUCHING)
        .fold(usual, |least, gap| least.min((gap + 1e-3).floor().max(0.0)))
}

/// The clearance between pipes, the shortest cut, and the kinds of end and outlet.
pub fn rules_between(lines: &[Recovered]) -> Rules {
    let (usual, all) = (Rules::default(), straights(lines));
    let tree = BoxTree::new(all.clone(), Straight::bounds);
    let gaps = all.iter().flat_map(|one| {
        let others = tree.near(&one.bounds().grown(usual.clearance)).into_iter().filter(|other| one.line < other.line);
        others.map(|other| ((one.line, other.line), segment_segment(one.ends, other.ends) - one.radius - other.radius))
    });
    let cuts = lines.iter().flat_map(|line| &line.parts).filter_map(|part| part.cut_length());
    let cuts = cuts.chain(lines.iter().flat_map(|line| line.valve_cuts.iter().copied()));
    let has_listed_outlets = lines.iter().any(|line| line.has_listed_outlets);
    Rules {
        clearance: tightest(gaps, usual.clearance),
        // An end is wherever the old pipe stopped, and any flange there is part of that pipe or stays.
        has_flanged_nozzles: false,
        outlets: if has_listed_outlets { Outlets::Catalogue } else { Outlets::Equal },
        min_cut: cuts.fold(usual.min_cut, |least, cut| least.min(cut.floor())),
        ..usual
    }
}

fn class_among(part: &Part, classes: &[&'static str]) -> Option<&'static str> {
    let element = ElementName::parse(&part.name)?;
    classes.iter().copied().find(|class| element.matches(|text| text == *class && text != element.name, |_| false))
}

fn global_id(part: &Part) -> String {
    ElementName::parse(&part.name).map_or(part.name.as_str(), |element| element.global_id).to_owned()
}

/// The parts that stay.
pub struct Surroundings<'a> {
    parts: &'a [&'a Part],
    /// Each triangle, as its part's index and its own.
    facets: BoxTree<(usize, usize)>,
}

impl<'a> Surroundings<'a> {
    pub fn new(parts: &'a [&'a Part]) -> Self {
        let facets = parts
            .iter()
            .enumerate()
            .flat_map(|(index, part)| (0..part.triangles.len()).map(move |facet| (index, facet)));
        let bounds = |&(part, facet): &(usize, usize)| {
            let [a, b, c] = parts[part].triangles[facet].corners;
            Bounds::spanning(a, b).union(&Bounds::at(c))
        };
        Self { parts, facets: BoxTree::new(facets.collect(), bounds) }
    }

    /// The gap from a straight to each facet within `reach` of it, with the facet's part.
    fn gaps(&self, straight: &Straight, reach: f64) -> Vec<(usize, f64)> {
        let gap = |&(part, facet): &(usize, usize)| {
            let facet = &self.parts[part].triangles[facet];
            (part, segment_triangle(straight.ends, &facet.corners) - facet.slack - straight.radius)
        };
        self.facets.near(&straight.bounds().grown(reach)).into_iter().map(gap).filter(|&(_, gap)| gap < reach).collect()
    }

    /// The walls and decks in which the old pipe ends, turns, or runs for longer than any hole.
    fn hollow_parts(&self, all: &[Straight]) -> BTreeSet<String> {
        let tree = BoxTree::new(all.to_vec(), Straight::bounds);
        let is_hollow = |part: &Part, bounds: Bounds| {
            let (near, interior) = (tree.near(&bounds), Interior::new(&part.triangles));
            let touches = |at: Point, radius: f64| {
                let faces = self.gaps(&Straight { line: 0, ends: [at; 2], radius }, -TOUCHING);
                faces.iter().any(|&(other, _)| std::ptr::eq(self.parts[other], part))
            };
            near.into_iter().filter(|straight| straight.bounds().overlaps(&bounds)).any(
                |&Straight { ends: [from, to], radius, .. }| {
                    let is_inside = |at: Point| {
                        bounds.grown(radius).overlaps(&Bounds::at(at))
                            && (interior.contains(&part.triangles, at) || touches(at, radius))
                    };
                    let steps = 0..=(distance(from, to) / STEP) as usize;
                    let inside: Vec<bool> =
                        steps.map(|step| is_inside(along(from, heading(from, to), STEP * step as f64))).collect();
                    let is_long = inside
                        .split(|is_inside| !is_inside)
                        .any(|stretch| STEP * stretch.len() as f64 > THICKEST + 2.0 * radius);
                    let is_deep = |at: Point| interior.contains(&part.triangles, at) && !touches(at, 5.0);
                    is_long || is_deep(from) || is_deep(to)
                },
            )
        };
        let solids = self.parts.iter().filter(|part| part.body == Body::Solid && class_among(part, &PIERCED).is_some());
        solids
            .filter(|part| {
                part.bounds().is_some_and(|bounds| !tree.near(&bounds).is_empty() && is_hollow(part, bounds))
            })
            .map(|part| global_id(part))
            .collect()
    }

    /// Adds the rules on parts, and gives each end the equipment that its old straight touched.
    pub fn complete(&self, rules: &mut Rules, lines: &mut [Recovered]) {
        let all = straights(lines);
        let present = |classes: &[&'static str]| {
            let found: BTreeSet<&str> = self.parts.iter().filter_map(|part| class_among(part, classes)).collect();
            classes
                .iter()
                .filter(|class| found.contains(*class))
                .map(|class| (*class).to_owned())
                .collect::<Vec<String>>()
        };
        rules.supports = present(&BEARERS);
        rules.within = self.hollow_parts(&all).into_iter().collect();
        let usual = rules.obstacle_clearance;
        let gaps = all.iter().flat_map(|straight| {
            self.gaps(straight, usual).into_iter().map(|(part, gap)| ((straight.line, &self.parts[part].name), gap))
        });
        rules.obstacle_clearance = tightest(gaps, usual);
        // The old holes may lie at an edge, or run into each other.
        let mut near = all.iter().flat_map(|straight| self.gaps(straight, rules.obstacle_clearance));
        let has_holes = near.any(|(part, _)| class_among(self.parts[part], &PIERCED).is_some());
        let through = Through { parts: present(&PIERCED), thickness: THICKEST, edge: has_holes.then_some(0.0) };
        rules.through = Some(through).filter(|through| !through.parts.is_empty());
        let machines: Vec<(usize, Bounds)> = (0..self.parts.len())
            .filter(|&part| class_among(self.parts[part], &PIERCED).is_none())
            .filter_map(|part| Some((part, self.parts[part].bounds()?)))
            .collect();
        let machines = BoxTree::new(machines, |machine| machine.1);
        for Recovered { line, stubs, .. } in lines {
            for (end, (stub, radius)) in
                line.nodes.iter_mut().zip(&*stubs).filter_map(|(node, stub)| node.nozzle_mut().zip(*stub))
            {
                let radius = radius + line.insulation;
                let reach = (4.0 * radius + STEP).min(stub.length());
                let stub = Straight {
                    line: 0,
                    ends: [stub.from, along(stub.from, heading(stub.from, stub.to), reach)],
                    radius,
                };
                let touched = self.gaps(&stub, rules.obstacle_clearance + TOUCHING).into_iter().map(|(part, _)| part);
                let holds = |&&(part, bounds): &&(usize, Bounds)| {
                    let Part { body, triangles, .. } = self.parts[part];
                    bounds.overlaps(&Bounds::at(end.at))
                        && *body == Body::Solid
                        && Interior::new(triangles).contains(triangles, end.at)
                };
                let around = machines.near(&Bounds::at(end.at)).into_iter().filter(holds).map(|machine| machine.0);
                let parts = touched
                    .chain(around)
                    .map(|part| self.parts[part])
                    .filter(|part| class_among(part, &PIERCED).is_none());
                end.equipment = parts.map(global_id).collect::<BTreeSet<String>>().into_iter().collect();
            }
        }
    }
}
