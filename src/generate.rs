//! Seeded diagrams of the kind in Table 1 of Blanco, González and Puerto: mains on one side of a box, terminals on
//! the other, and valves' regions between. Only whole numbers are drawn, so every machine gives the same bytes.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::RangeInclusive;

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{RngCore, SeedableRng};

type Place = [usize; 3];

const SPACE: Place = [400, 205, 205];
const REGION_SIDE: usize = 10;
const REGION_CORNERS: [RangeInclusive<usize>; 3] = [70..=340, 0..=195, 0..=195];
const TERMINALS: [RangeInclusive<usize>; 3] = [360..=400, 0..=200, 0..=200];
/// Above the paper's clearances, so that one seed gives one drawing for all three.
const TERMINAL_SPACING: f64 = 6.0;
const MOST_REDRAWS: usize = 1000;

/// Mains follow a lattice with this many vertices on each axis.
const LATTICE: Place = [40, 20, 20];
const LATTICE_STEP: usize = 10;
const STEP_WEIGHTS: RangeInclusive<usize> = 1..=9;
const BEND_WEIGHTS: RangeInclusive<usize> = 20..=30;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Recipe {
    /// From 1 to 9.
    pub pipelines: usize,
    /// On each main.
    pub branches: usize,
    /// In each branch, with its tap; at least 2.
    pub nodes: usize,
    pub clearance: f64,
    pub seed: u64,
    /// Keeps terminals that are too close together.
    pub is_raw: bool,
}

struct Dice(ChaCha8Rng);

impl Dice {
    fn new(recipe: &Recipe, stream: u64) -> Self {
        let words = [recipe.seed, recipe.pipelines as u64, recipe.branches as u64, recipe.nodes as u64];
        let mut generator = ChaCha8Rng::from_seed(std::array::from_fn(|byte| words[byte / 8].to_le_bytes()[byte % 8]));
        generator.set_stream(stream);
        Self(generator)
    }

    /// ChaCha's stream is fixed for ever, but the way that `rand` maps it to a range is not.
    fn roll(&mut self, range: RangeInclusive<usize>) -> usize {
        range.start() + (self.0.next_u64() % (range.end() - range.start() + 1) as u64) as usize
    }

    fn place(&mut self, ranges: [RangeInclusive<usize>; 3]) -> Place {
        ranges.map(|range| self.roll(range))
    }
}

struct Drawing {
    recipe: Recipe,
    dice: Dice,
    /// Apart from `dice`, so that a redraw moves one terminal and nothing else.
    spare_dice: Dice,
    terminals: Vec<Place>,
    lines: Vec<String>,
}

/// The diagram as XML, or why there is none.
pub(crate) fn generate(recipe: Recipe) -> Result<String, String> {
    let Recipe { pipelines, branches, nodes, clearance, seed, .. } = recipe;
    let lines = vec![
        r#"<?xml version="1.0" encoding="UTF-8"?>"#.to_owned(),
        format!(r#"<wiring-diagram version="1" name="c{pipelines}-b{branches}-n{nodes}-s{seed}" units="mm">"#),
        format!(r#"  <space min="0 0 0" max="{}"/>"#, spelt(SPACE)),
        format!(r#"  <rules profile="paper" clearance="{clearance}" min-straight="1"/>"#),
    ];
    let mut drawing = Drawing {
        recipe,
        dice: Dice::new(&recipe, 0),
        spare_dice: Dice::new(&recipe, 1),
        terminals: Vec::new(),
        lines,
    };
    let mains = (0..MOST_REDRAWS).find_map(|_| mains(pipelines, &mut drawing.dice));
    for (main, corners) in mains.ok_or("the mains wall each other in; ask for fewer")?.iter().enumerate() {
        drawing.line(1, format!(r#"<pipeline id="P{main}" radius="0">"#));
        for corner in corners {
            drawing.line(2, format!(r#"<point at="{}"/>"#, spelt(corner.map(|index| index * LATTICE_STEP))));
        }
        for branch in 0..branches {
            let (id, neighbours) = (format!("P{main}-B{branch}"), random_tree(nodes, &mut drawing.dice));
            drawing.line(2, format!(r#"<branch id="{id}">"#));
            drawing.children(&id, &neighbours, [0, 0], 3, &mut 0)?;
            drawing.line(2, "</branch>".to_owned());
        }
        drawing.line(1, "</pipeline>".to_owned());
    }
    Ok(drawing.lines.join("\n") + "\n</wiring-diagram>")
}

fn spelt([x, y, z]: Place) -> String {
    format!("{x} {y} {z}")
}

impl Drawing {
    fn line(&mut self, depth: usize, text: String) {
        self.lines.push("  ".repeat(depth) + &text);
    }

    fn children(
        &mut self,
        branch: &str,
        neighbours: &[Vec<usize>],
        [parent, node]: [usize; 2],
        depth: usize,
        count: &mut usize,
    ) -> Result<(), String> {
        for &child in neighbours[node].iter().filter(|&&child| child != parent) {
            *count += 1;
            if neighbours[child].len() == 1 {
                let at = spelt(self.terminal()?);
                self.line(depth, format!(r#"<terminal id="{branch}-{count}" at="{at}"/>"#));
                continue;
            }
            let corner = self.dice.place(REGION_CORNERS);
            self.line(depth, format!(r#"<valve id="{branch}-{count}">"#));
            self.line(
                depth + 1,
                format!(r#"<region min="{}" max="{}"/>"#, spelt(corner), spelt(corner.map(|low| low + REGION_SIDE))),
            );
            self.children(branch, neighbours, [node, child], depth + 1, count)?;
            self.line(depth, "</valve>".to_owned());
        }
        Ok(())
    }

    fn terminal(&mut self) -> Result<Place, String> {
        let spacing = if self.recipe.is_raw { 0.0 } else { self.recipe.clearance.max(TERMINAL_SPACING) };
        let mut at = self.dice.place(TERMINALS);
        for _ in 0..MOST_REDRAWS {
            let squared_gap = |other: &Place| (0..3).map(|axis| at[axis].abs_diff(other[axis]).pow(2)).sum::<usize>();
            if self.terminals.iter().all(|other| squared_gap(other) as f64 >= spacing * spacing) {
                self.terminals.push(at);
                return Ok(at);
            }
            at = self.spare_dice.place(TERMINALS);
        }
        Err(format!(
            "there is no room for more than {} terminals {spacing} apart; ask for fewer, lower --clearance, or add --raw",
            self.terminals.len()
        ))
    }
}

/// Each node's neighbours, in a tree drawn evenly from all labelled trees by way of its Prüfer sequence.
fn random_tree(nodes: usize, dice: &mut Dice) -> Vec<Vec<usize>> {
    let mut sequence: Vec<usize> = (2..nodes).map(|_| dice.roll(0..=nodes - 1)).collect();
    sequence.push(nodes - 1);
    let mut mentions = vec![0; nodes];
    sequence.iter().for_each(|&node| mentions[node] += 1);
    let mut leaves: BinaryHeap<_> = (0..nodes).filter(|&node| mentions[node] == 0).map(Reverse).collect();
    let mut neighbours = vec![Vec::new(); nodes];
    for node in sequence {
        let Some(Reverse(leaf)) = leaves.pop() else { break };
        neighbours[leaf].push(node);
        neighbours[node].push(leaf);
        mentions[node] -= 1;
        if mentions[node] == 0 {
            leaves.push(Reverse(node));
        }
    }
    neighbours
}

fn vertex([x, y, z]: Place) -> usize {
    x + LATTICE[0] * (y + LATTICE[1] * z)
}

/// The corners of each main on the lattice. Several mains cross over each other, and never share a vertex.
/// `None` where one walls another in.
fn mains(count: usize, dice: &mut Dice) -> Option<Vec<Vec<Place>>> {
    let ends: Vec<[Place; 2]> = match count {
        1 => vec![[[5, 0, dice.roll(0..=19)], [5, 18, dice.roll(0..=19)]]],
        _ => {
            (0..count).map(|main| 16 * main / (count - 1)).map(|drop| [[5, 0, 18 - drop], [5, 19, 2 + drop]]).collect()
        }
    };
    let vertices = LATTICE.iter().product();
    let weights: Vec<Weights> = (0..vertices)
        .map(|_| Weights {
            steps: [(); 3].map(|()| dice.roll(STEP_WEIGHTS)),
            bends: [(); 3].map(|()| dice.roll(BEND_WEIGHTS)),
        })
        .collect();
    let mut is_taken = vec![false; vertices];
    ends.iter().flatten().for_each(|&end| is_taken[vertex(end)] = true);
    let lay = |&ends: &[Place; 2]| {
        let path = cheapest_path(ends, &weights, &is_taken)?;
        path.iter().for_each(|&place| is_taken[vertex(place)] = true);
        let is_bend = |three: &&[Place]| (0..3).filter(|&axis| three[0][axis] != three[2][axis]).count() > 1;
        let bends = path.windows(3).filter(is_bend).map(|three| three[1]);
        Some([ends[0]].into_iter().chain(bends).chain([ends[1]]).collect())
    };
    ends.iter().map(lay).collect()
}

/// At one vertex: the cost of the step up each axis, and of a bend about each axis.
struct Weights {
    steps: [usize; 3],
    bends: [usize; 3],
}

/// Dijkstra's search over a vertex and the axis that it was reached along.
fn cheapest_path([start, end]: [Place; 2], weights: &[Weights], is_taken: &[bool]) -> Option<Vec<Place>> {
    let mut came_from: Vec<[Option<(Place, usize)>; 3]> = vec![[None; 3]; weights.len()];
    let mut waiting: BinaryHeap<_> = (0..3).map(|axis| Reverse((0, (start, axis), (start, axis)))).collect();
    while let Some(Reverse((cost, (place, axis), before))) = waiting.pop() {
        if came_from[vertex(place)][axis].is_some() {
            continue;
        }
        came_from[vertex(place)][axis] = Some(before);
        if place == end {
            let back = |&(place, axis): &(Place, usize)| came_from[vertex(place)][axis].filter(|_| place != start);
            let mut path: Vec<Place> =
                std::iter::successors(Some((place, axis)), back).map(|(place, _)| place).collect();
            path.reverse();
            return Some(path);
        }
        for (along, step) in (0..3).flat_map(|along| [(along, -1), (along, 1)]) {
            let mut next = place;
            next[along] = place[along].wrapping_add_signed(step);
            if next[along] < LATTICE[along]
                && (next == end || !is_taken[vertex(next)])
                && came_from[vertex(next)][along].is_none()
            {
                let bend = if along == axis { 0 } else { weights[vertex(place)].bends[3 - along - axis] };
                let step = weights[vertex(place).min(vertex(next))].steps[along];
                waiting.push(Reverse((cost + bend + step, (next, along), (place, axis))));
            }
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use sha2::{Digest, Sha256};
    use wdp_converters::import::parse_diagram;
    use wdp_model::{Catalogue, Diagram, Point, Segment};

    use super::*;
    use wdp_geometry::{Cuboid, spot, ticks};

    const LARGEST: Recipe = Recipe { pipelines: 2, branches: 5, nodes: 15, clearance: 5.0, seed: 0, is_raw: false };

    fn diagram(recipe: Recipe) -> Diagram {
        parse_diagram("generated", generate(recipe).unwrap().as_bytes(), &Catalogue::standard()).unwrap()
    }

    fn terminals(diagram: &Diagram) -> Vec<Point> {
        let nodes = diagram.branches().flat_map(|(_, branch)| &branch.nodes);
        nodes.filter_map(|node| node.terminal().map(|terminal| terminal.at)).collect()
    }

    fn least_gap(points: &[Point]) -> f64 {
        let pairs =
            (0..points.len()).flat_map(|one| (0..one).map(move |other| Segment::new(points[one], points[other])));
        pairs.map(|pair| pair.length()).fold(f64::INFINITY, f64::min)
    }

    #[test]
    fn a_seed_always_gives_the_same_bytes() {
        let text = generate(LARGEST).unwrap();
        assert_eq!(Sha256::digest(&text)[..4], [164, 13, 13, 40]);
        assert_ne!(diagram(Recipe { seed: 1, ..LARGEST }).pipelines, diagram(LARGEST).pipelines);
        assert_eq!(diagram(Recipe { clearance: 1.0, ..LARGEST }).pipelines, diagram(LARGEST).pipelines);
    }

    #[test]
    fn every_size_is_as_asked_and_mains_keep_apart() {
        for (pipelines, branches, nodes) in [(1, 1, 2), (2, 3, 10), (9, 1, 3), (1, 1, 1000)] {
            let diagram = diagram(Recipe { pipelines, branches, nodes, ..LARGEST });
            assert_eq!((diagram.pipelines.len(), diagram.branches().count()), (pipelines, pipelines * branches));
            assert!(diagram.branches().all(|(_, branch)| branch.nodes.len() == nodes));
            assert_eq!(diagram.content_bounds().unwrap().union(&diagram.space.unwrap()), diagram.space.unwrap());
            let stretches = diagram.pipelines.iter().flat_map(|main| {
                main.points.windows(2).map(|ends| (&main.id, Cuboid::spanning(spot(ends[0]), spot(ends[1]))))
            });
            for (main, stretch) in stretches.clone() {
                assert_eq!((0..3).filter(|&axis| stretch.side(axis) > 0).count(), 1);
                assert!(
                    stretches
                        .clone()
                        .all(|(other, theirs)| main == other || !stretch.is_too_near(&theirs, ticks(10.0)))
                );
            }
        }
    }

    #[test]
    fn close_terminals_are_redrawn_unless_the_raw_draw_is_asked_for() {
        let crowded = Recipe { branches: 20, ..LARGEST };
        let [raw, spaced] = [true, false].map(|is_raw| terminals(&diagram(Recipe { is_raw, ..crowded })));
        assert!(least_gap(&raw) < 5.0 && least_gap(&spaced) >= 6.0);
        assert!(raw.iter().zip(&spaced).filter(|(raw, spaced)| raw != spaced).count() < raw.len() / 5);
        assert!(least_gap(&terminals(&diagram(Recipe { clearance: 15.0, ..LARGEST }))) >= 15.0);
        assert!(generate(Recipe { clearance: 200.0, ..LARGEST }).unwrap_err().contains("no room"));
    }
}
