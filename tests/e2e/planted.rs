//! Version 2 diagrams that are drawn round a known layout, so that a bound, a proof or the verifier can be caught out.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::Value;

use crate::support::{Scratch, cases};

type Point = [f64; 3];

const RADIUS: f64 = 20.0;
const FALL: f64 = 0.02;

fn along(from: Point, way: Point, length: f64) -> Point {
    std::array::from_fn(|i| ((from[i] + way[i] * length) * 1e3).round() / 1e3)
}

fn distance(from: Point, to: Point) -> f64 {
    (0..3).map(|i| (to[i] - from[i]).powi(2)).sum::<f64>().sqrt()
}

fn text([x, y, z]: Point) -> String {
    format!("{x} {y} {z}")
}

/// A trunk from a main at the origin, with side arms. Its first straight holds a valve, passes a wall and is hung.
struct Planted {
    is_drain: bool,
    /// The trunk's corners, and each arm's.
    paths: Vec<Vec<Point>>,
    /// The first straight's heading.
    first: Point,
}

impl Planted {
    fn new(seed: u64) -> Self {
        let (mut random, is_drain) = (ChaCha8Rng::seed_from_u64(seed), seed % 3 == 2);
        let mut length = || f64::from(random.random_range(400..1500));
        let lengths: Vec<f64> = (0..16).map(|_| length()).collect();
        let bearing = |eighths: i32| {
            let angle = f64::from(eighths) * std::f64::consts::FRAC_PI_4;
            [angle.cos(), angle.sin(), FALL + 1e-4]
        };
        let axis = |axis: usize, sign: f64| -> Point { std::array::from_fn(|i| if i == axis { sign } else { 0.0 }) };
        let first = if is_drain { bearing(2) } else { axis(1, 1.0) };
        let (mut trunk, mut arms) = (vec![[0.0; 3], along([0.0; 3], first, 2500.0)], Vec::new());
        let (mut eighths, mut last_axis) = (2, 1);
        for step in 0..random.random_range(1..=4) {
            let from = trunk[trunk.len() - 1];
            eighths += if eighths == 1 || eighths == 2 && random.random() { 1 } else { -1 };
            last_axis = (last_axis + random.random_range(1..=2)) % 3;
            let way = if is_drain { bearing(eighths) } else { axis(last_axis, 1.0) };
            trunk.push(along(from, way, lengths[step]));
            if random.random_bool(0.6) {
                let (tee, side) = (along(from, way, lengths[step] / 2.0), (last_axis + 1) % 3);
                let corner =
                    along(tee, if is_drain { axis(2, 1.0) } else { axis(side, -1.0) }, lengths[4 + step] / 3.0);
                let oblique = along(axis(side, -0.6), axis((side + 1) % 3, -0.8), 1.0);
                let end = (!is_drain && random.random()).then(|| along(corner, oblique, lengths[8 + step] / 2.0));
                arms.push([tee, corner].into_iter().chain(end).collect());
            }
        }
        trunk.extend(is_drain.then(|| along(trunk[trunk.len() - 1], axis(2, 1.0), lengths[12])));
        Self { is_drain, paths: [trunk].into_iter().chain(arms).collect(), first }
    }

    fn on_first(&self, length: f64) -> Point {
        along([0.0; 3], self.first, length)
    }

    fn length(&self) -> f64 {
        self.paths.iter().flat_map(|path| path.windows(2)).map(|ends| distance(ends[0], ends[1])).sum()
    }

    /// A small box that lies `gap` below the first straight's centreline.
    fn box_below(&self, id: &str, length: f64, gap: f64) -> String {
        let [x, y, z] = self.on_first(length);
        let (min, max) = ([x - 5.0, y - 5.0, z - gap - 50.0], [x + 5.0, y + 5.0, z - gap]);
        format!(r#"<obstacle id="{id}" min="{}" max="{}"/>"#, text(min), text(max))
    }

    fn diagram(&self) -> String {
        let terminal = |(number, path): (usize, &Vec<Point>)| {
            let (end, before) = (path[path.len() - 1], path[path.len() - 2]);
            format!(r#"<terminal id="T{number}" at="{}" facing="{}"/>"#, text(end), text(along(before, end, -1.0)))
        };
        let terminals: String = self.paths.iter().enumerate().map(terminal).collect();
        let [x, y, _] = self.on_first(1500.0);
        let wall =
            format!(r#"<obstacle id="wall" min="{} {y} -300" max="{} {} 300"/>"#, x - 400.0, x + 400.0, y + 10.0);
        let (bearer, drain) = (self.box_below("bearer", 2000.0, 200.0), self.is_drain);
        format!(
            r#"<wiring-diagram version="2" name="planted"><space min="-6000 -2000 -2000" max="9000 9000 9000"/>
<rules obstacle-clearance="5" bend-cost="100" min-cut="50">
<through parts="wall" thickness="50"/><supports parts="bearer" reach="300" span="20000"/></rules>{wall}{bearer}
<pipeline id="M" radius="30" drain="{drain}"><point at="-1000 -{skew} -{rise}"/><point at="1000 {skew} {rise}"/>
<branch id="B" radius="{RADIUS}"><valve id="V">{terminals}</valve></branch></pipeline></wiring-diagram>"#,
            skew = if drain { 1000 } else { 0 },
            rise = if drain { 30 } else { 0 }
        )
    }

    fn spec(&self) -> String {
        let (valve, held) = (self.on_first(600.0), self.on_first(2000.0));
        let mut paths = self.paths.clone();
        paths[0][0] = valve;
        let segment = |ends: &[Point]| format!(r#"<segment from="{}" to="{}"/>"#, text(ends[0]), text(ends[1]));
        // A tee ends the segments on each side of it, as it is only near their line once rounded.
        for tee in self.paths[1..].iter().map(|arm| arm[0]) {
            let holds =
                |ends: &[Point]| distance(ends[0], tee) + distance(tee, ends[1]) < distance(ends[0], ends[1]) + 0.01;
            let place = paths[0].windows(2).position(holds).unwrap();
            paths[0].insert(place + 1, tee);
        }
        let segments: String = paths.iter().flat_map(|path| path.windows(2)).map(segment).collect();
        let node = |(number, path): (usize, &Vec<Point>)| {
            format!(r#"<node id="T{number}" kind="terminal" at="{}"/>"#, text(path[path.len() - 1]))
        };
        format!(
            r#"<pipe-spec version="2" name="planted" units="mm"><result status="feasible" length="{}"/>
<branch id="B" pipeline="M" radius="{RADIUS}"><node id="B" kind="tap" at="0 0 0"/>
<node id="V" kind="valve" at="{}" body-diameter="60" body-length="80"/>{}
<run node="B">{}</run><run node="V">{segments}</run><support at="{}" anchor="{}"/></branch></pipe-spec>"#,
            self.length(),
            text(valve),
            paths.iter().enumerate().map(node).collect::<String>(),
            segment(&[[0.0; 3], valve]),
            text(held),
            text(along(held, [0.0, 0.0, -1.0], 200.0))
        )
    }

    /// Writes the diagram and the layout. Arms that happen to touch make no layout.
    fn sound(seed: u64, scratch: &Scratch) -> Option<Self> {
        let planted = Self::new(seed);
        scratch.write("diagram.xml", planted.diagram());
        scratch.write("known.xml", planted.spec());
        let broken = broken_rules(scratch);
        assert!(broken.iter().all(|rule| rule == "self-contact"), "seed {seed}: {broken:?}\n{}", planted.spec());
        broken.is_empty().then_some(planted)
    }
}

fn broken_rules(scratch: &Scratch) -> Vec<String> {
    let run = scratch.wdp("verify diagram.xml known.xml --json");
    assert!(matches!(run.code, Some(0 | 1)), "{}", run.stderr);
    run.json()["violations"]
        .as_array()
        .unwrap()
        .iter()
        .map(|fault| fault["rule"].as_str().unwrap().to_owned())
        .collect()
}

#[test]
fn a_known_layout_is_found_or_beaten_and_no_bound_is_above_it() {
    let (scratch, mut tried) = (Scratch::new(), 0);
    for seed in cases(60) {
        let Some(planted) = Planted::sound(seed, &scratch) else { continue };
        let run = scratch.wdp("import diagram.xml --json --effort 0.2 --export pipespec");
        let context = format!("seed {seed}\n{}\n{}", planted.diagram(), run.stdout);
        let (found, known) = (run.json(), scratch.wdp("verify diagram.xml known.xml --json").json());
        let figure = |result: &Value, key: &str| result[key].as_f64().unwrap();
        assert_eq!(run.code, Some(0), "{context}");
        assert!(figure(&found, "lower_bound") <= planted.length(), "{context}");
        assert!(figure(&found, "cost") <= 1.15 * figure(&known, "cost"), "{context}");
        tried += 1;
    }
    assert!(tried >= 40, "only {tried} layouts were sound");
}

#[test]
fn the_verifier_finds_each_new_rule_that_a_change_breaks() {
    let (scratch, mut drains) = (Scratch::new(), 0);
    for seed in cases(12) {
        let Some(planted) = Planted::sound(seed, &scratch) else { continue };
        let beside_valve = planted.box_below("bracket", 600.0, RADIUS + 10.0) + "<pipeline ";
        let mut changes = vec![
            ("size", r#"<terminal id="T0""#, r#"<terminal id="T0" radius="25""#),
            ("cut", r#"min-cut="50""#, r#"min-cut="600""#),
            ("obstacle", "<pipeline ", &beside_valve),
            ("tap", r#"radius="30""#, r#"radius="19""#),
            ("obstacle", r#"thickness="50""#, r#"thickness="9""#),
            ("obstacle", r#"<through parts="wall""#, r#"<through services="other" parts="wall""#),
            ("support", r#"reach="300""#, r#"reach="170""#),
            ("support", r#"parts="bearer""#, r#"parts="wall""#),
            ("result", r#"span="20000""#, r#"span="500""#),
        ];
        changes.extend(planted.is_drain.then_some(("drain", r#"drain="true""#, r#"drain="true" fall="1:45""#)));
        drains += usize::from(planted.is_drain);
        for (rule, old, new) in changes {
            scratch.write("diagram.xml", planted.diagram());
            scratch.edit("diagram.xml", old, new);
            assert!(broken_rules(&scratch).iter().any(|broken| broken == rule), "seed {seed}: {new} breaks no {rule}");
        }

        scratch.write("diagram.xml", planted.diagram());
        scratch.edit("known.xml", r#"body-diameter="60""#, r#"body-diameter="50""#);
        assert_eq!(broken_rules(&scratch), ["body"], "seed {seed}");

        // A first elbow that turns back on itself breaks rule 10.
        let mut sharp = Planted { paths: vec![planted.paths[0][..2].to_vec()], ..planted };
        let back = along(sharp.on_first(2300.0), [-0.6, 0.0, 0.8], 600.0);
        sharp.paths[0].push(back);
        scratch.write("diagram.xml", sharp.diagram());
        scratch.write("known.xml", sharp.spec());
        assert!(broken_rules(&scratch).iter().any(|broken| broken == "fitting"), "seed {seed}");
    }
    assert!(drains >= 2);
}
