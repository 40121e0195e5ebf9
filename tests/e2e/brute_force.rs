//! The solver against exhaustive search, on lattices small enough for that.

use std::collections::{HashMap, VecDeque};

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::support::{Scratch, cases};

type Spot = [i32; 3];
const HEADINGS: [Spot; 6] = [[1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, -1, 0], [0, 0, 1], [0, 0, -1]];
const SIZE: Spot = [7, 6, 3];

/// The main runs along y at x = 0, z = 0.
struct Case {
    obstacles: Vec<[Spot; 2]>,
    region: [Spot; 2],
    terminals: Vec<Spot>,
}

fn step(from: Spot, heading: Spot) -> Spot {
    [0, 1, 2].map(|i| from[i] + heading[i])
}

fn text([x, y, z]: Spot) -> String {
    format!("{x} {y} {z}")
}

fn lattice() -> impl Iterator<Item = Spot> {
    (0..=SIZE[0]).flat_map(|x| (0..=SIZE[1]).flat_map(move |y| (0..=SIZE[2]).map(move |z| [x, y, z])))
}

fn is_on_main(at: Spot) -> bool {
    at[0] == 0 && at[2] == 0
}

impl Case {
    fn random(random: &mut ChaCha8Rng, terminals: usize) -> Self {
        let spot = |random: &mut ChaCha8Rng| [0, 1, 2].map(|i| random.random_range(i32::from(i == 0)..=SIZE[i]));
        let obstacle = |random: &mut ChaCha8Rng| {
            let at = spot(random);
            [at.map(|v| v - 1), at.map(|v| v + random.random_range(1..=3))]
        };
        loop {
            let (corner, obstacles) = (spot(random), (0..3).map(|_| obstacle(random)).collect());
            let terminals = (0..terminals).map(|_| spot(random)).collect();
            let case = Self { obstacles, region: [corner, corner.map(|v| v + 1)], terminals };
            let is_apart = |(i, &at): (usize, &Spot)| !case.in_region(at) && !case.terminals[..i].contains(&at);
            if case.terminals.iter().enumerate().all(is_apart) {
                return case;
            }
        }
    }

    fn in_region(&self, at: Spot) -> bool {
        (0..3).all(|i| (self.region[0][i]..=self.region[1][i]).contains(&at[i]))
    }

    fn is_free(&self, from: Spot, to: Spot) -> bool {
        let is_inside =
            |[min, max]: &[Spot; 2]| (0..3).all(|i| 2 * min[i] < from[i] + to[i] && from[i] + to[i] < 2 * max[i]);
        (0..3).all(|i| (0..=SIZE[i]).contains(&to[i])) && !self.obstacles.iter().any(is_inside)
    }

    /// The solver's length and bound, or `None` when it has no layout.
    fn solve(&self, scratch: &Scratch, rules: &str) -> Option<(f64, f64)> {
        let obstacle = |(i, [min, max]): (usize, &[Spot; 2])| {
            format!(r#"<obstacle id="O{i}" min="{}" max="{}"/>"#, text(*min), text(*max))
        };
        let terminal = |(i, &at): (usize, &Spot)| format!(r#"<terminal id="T{i}" at="{}"/>"#, text(at));
        let obstacles: String = self.obstacles.iter().enumerate().map(obstacle).collect();
        let terminals: String = self.terminals.iter().enumerate().map(terminal).collect();
        let ([min, max], size, width) = (self.region.map(text), text(SIZE), SIZE[1]);
        scratch.write("diagram.xml", format!(
            r#"<wiring-diagram version="1" name="tiny" units="mm"><space min="0 0 0" max="{size}"/><rules {rules}/>{obstacles}
<pipeline id="M" radius="0"><point at="0 0 0"/><point at="0 {width} 0"/>
<branch id="B"><valve id="V"><region min="{min}" max="{max}"/>{terminals}</valve></branch></pipeline></wiring-diagram>"#
        ));
        let result = scratch.wdp("import diagram.xml --json --export pipespec").json();
        Some((result["length"].as_f64()?, result["lower_bound"].as_f64()?)).filter(|_| result["valid"] == true)
    }

    /// Breadth first, never passing through any of `closed`.
    fn distances(&self, starts: Vec<Spot>, closed: &[Spot]) -> HashMap<Spot, i32> {
        let mut distances: HashMap<Spot, i32> = starts.iter().map(|&start| (start, 0)).collect();
        let mut queue = VecDeque::from(starts);
        while let Some(from) = queue.pop_front() {
            for to in HEADINGS.map(|heading| step(from, heading)) {
                if self.is_free(from, to) && !closed.contains(&to) && !distances.contains_key(&to) {
                    distances.insert(to, distances[&from] + 1);
                    queue.push_back(to);
                }
            }
        }
        distances
    }

    /// Tries every place for the valve and for the fork between two terminals.
    fn shortest_paper_layout(&self) -> Option<i32> {
        let from_main = self.distances(lattice().filter(|&at| is_on_main(at)).collect(), &[]);
        let [first, second] = [0, 1].map(|i| self.distances(vec![self.terminals[i]], &self.terminals));
        let layouts = lattice().filter(|&valve| self.in_region(valve)).flat_map(|valve| {
            let from_valve = self.distances(vec![valve], &self.terminals);
            let length = |(fork, trunk): (&Spot, &i32)| {
                Some(from_main.get(&valve)? + trunk + first.get(fork)? + second.get(fork)?)
            };
            from_valve.iter().filter_map(length).min()
        });
        layouts.min()
    }

    /// Whether a pipe that has come `straight` steps since its last fitting can end within `left` more.
    /// Straights are 2 long at the least, the valve is in line, and the pipe meets neither itself nor the main.
    fn can_finish(&self, path: &mut Vec<Spot>, heading: Spot, straight: i32, has_valve: bool, left: i32) -> bool {
        let (from, goal) = (path[path.len() - 1], self.terminals[0]);
        let at = step(from, heading);
        let to_go: i32 = (0..3).map(|i| (at[i] - goal[i]).abs()).sum();
        if to_go >= left || !self.is_free(from, at) || is_on_main(at) || path.contains(&at) {
            return false;
        }
        if at == goal {
            return has_valve && straight >= 1;
        }
        path.push(at);
        let turns =
            HEADINGS.into_iter().filter(|&turn| turn != heading && straight >= 1).map(|turn| (turn, 0, has_valve));
        let valve = (straight >= 1 && !has_valve && self.in_region(at)).then_some((heading, 0, true));
        let mut ways = turns.chain(valve).chain([(heading, straight + 1, has_valve)]);
        let found =
            ways.any(|(heading, straight, has_valve)| self.can_finish(path, heading, straight, has_valve, left - 1));
        path.pop();
        found
    }

    fn shortest_buildable_layout(&self, most: i32) -> Option<i32> {
        let taps = || (0..=SIZE[1]).flat_map(|y| [[1, 0, 0], [0, 0, 1]].map(|heading| ([0, y, 0], heading)));
        (4..=most)
            .find(|&length| taps().any(|(tap, heading)| self.can_finish(&mut vec![tap], heading, 0, false, length)))
    }
}

#[test]
fn paper_layouts_are_the_shortest_there_are() {
    let (scratch, mut solved) = (Scratch::new(), 0);
    for seed in cases(60) {
        let case = Case::random(&mut ChaCha8Rng::seed_from_u64(seed), 2);
        let (best, found) =
            (case.shortest_paper_layout().map(f64::from), case.solve(&scratch, r#"profile="paper" min-straight="1""#));
        assert_eq!(found.map(|(length, _)| length), best, "seed {seed}");
        assert!(found.map(|(_, bound)| bound) <= best, "seed {seed}");
        solved += usize::from(best.is_some());
    }
    assert!(solved >= 30);
}

#[test]
fn buildable_layouts_are_the_shortest_there_are() {
    const MOST: i32 = 14;
    let (scratch, mut solved) = (Scratch::new(), 0);
    for seed in cases(120) {
        let case = Case::random(&mut ChaCha8Rng::seed_from_u64(seed), 1);
        let (best, found) =
            (case.shortest_buildable_layout(MOST).map(f64::from), case.solve(&scratch, r#"min-straight="2""#));
        // Off the lattice a pipe can pass itself by a hair, so the solver may do a little better.
        let Some(best) = best else { continue };
        assert!(
            found.is_some_and(|(length, bound)| bound <= length && length <= best),
            "seed {seed}: {found:?}, not {best}"
        );
        solved += 1;
    }
    assert!(solved >= 30);
}

#[test]
fn a_paper_valve_may_sit_on_the_tap() {
    let scratch = Scratch::new();
    let diagram = r#"<wiring-diagram version="1" name="tiny" units="mm"><rules profile="paper" min-straight="1"/>
<pipeline id="M" radius="0"><point at="0 0 0"/><point at="0 9 0"/><branch id="B"><terminal id="T" at="5 4 0"/>
<valve id="V"><region min="0 4 0" max="0 4 0"/><terminal id="U" at="0 4 3"/></valve></branch></pipeline></wiring-diagram>"#;
    scratch.write("diagram.xml", diagram);
    assert_eq!(scratch.wdp("import diagram.xml --json").exits(0).json()["length"], 5.0 + 3.0);
}
