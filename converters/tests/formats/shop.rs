//! Spools, joints and isometrics.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use wdp_converters::export::{Format, Scene, export};
use wdp_converters::import::parse_pipe_spec;
use wdp_converters::parts::{Fabrication, PartKind, Pipework, pipeworks};
use wdp_geometry::point_segment;
use wdp_model::vector::{along, distance, heading};
use wdp_model::{Diagram, Hole, Layout, Point, Structure};

use crate::samples::{assert_refused, bytes, diagram, scene};

struct Line {
    diagram: Diagram,
    layout: Layout,
    holes: Vec<Hole>,
}

fn spelt([x, y, z]: Point) -> String {
    format!("{x} {y} {z}")
}

fn diagram_of(rules: &str, [from, to]: [Point; 2]) -> String {
    let (from, to) = (spelt(from), spelt(to));
    format!(
        r#"<wiring-diagram version="2" units="mm"><rules>{rules}</rules>
        <line id="L" dn="50"><source at="{from}"/><terminal id="T" at="{to}"/></line></wiring-diagram>"#
    )
}

impl Line {
    /// A DN50 line along these corners, with supports hung at those points.
    fn along(rules: &str, corners: &[Point], supports: &[Point]) -> Self {
        let ends = [corners[0], corners[corners.len() - 1]];
        let segment = |ends: &[Point]| format!(r#"<segment from="{}" to="{}"/>"#, spelt(ends[0]), spelt(ends[1]));
        let support =
            |&at: &Point| format!(r#"<support at="{}" anchor="{}"/>"#, spelt(at), spelt([at[0], at[1], at[2] + 300.0]));
        let spec = format!(
            r#"<pipe-spec version="2" units="mm"><result status="feasible" length="0" lower-bound="0"/>
            <branch id="L" radius="30.15"><node id="L" kind="source" at="{}"/><node id="T" kind="terminal" at="{}"/>
            <run node="L">{}</run>{}</branch></pipe-spec>"#,
            spelt(ends[0]),
            spelt(ends[1]),
            corners.windows(2).map(segment).collect::<String>(),
            supports.iter().map(support).collect::<String>(),
        );
        let layout = parse_pipe_spec("layout.xml", spec.as_bytes()).unwrap();
        Self { diagram: diagram(diagram_of(rules, ends)).unwrap().diagram, layout, holes: Vec::new() }
    }

    fn through(mut self, at: Point, heading: [f64; 3]) -> Self {
        let ends = [at, along(at, heading, 10.0)];
        self.holes.push(Hole { branch: "L".into(), part: "plate".into(), ends, heading, diameter: 60.3 });
        self
    }

    fn pipework(&self) -> Pipework<'_> {
        pipeworks(&self.diagram, &Structure::default(), &self.layout, &self.holes).unwrap().remove(0)
    }

    /// Each spool's parts, without their branch's id.
    fn spools(&self) -> Vec<String> {
        let pipework = self.pipework();
        let names =
            |parts: &[usize]| Vec::from_iter(parts.iter().map(|&part| &pipework.parts()[part].id[2..])).join(" ");
        Fabrication::of(&pipework).spools.iter().map(|spool| names(&spool.parts)).collect()
    }

    fn cuts(&self) -> Vec<f64> {
        self.pipework().parts().iter().filter(|part| part.kind == PartKind::Pipe).map(|pipe| pipe.length).collect()
    }

    fn files(&self, format: Format) -> Vec<String> {
        let structure = Structure::default();
        let scene = Scene { holes: &self.holes, ..scene(&self.diagram, &structure, &self.layout) };
        export(&scene, &[format]).unwrap().into_iter().map(|file| String::from_utf8(file.bytes).unwrap()).collect()
    }
}

const LONG: [Point; 2] = [[0.0; 3], [15_000.0, 0.0, 0.0]];
const X: [f64; 3] = [1.0, 0.0, 0.0];

#[test]
fn a_long_pipe_is_divided_evenly_beside_a_plate_or_clear_of_a_support() {
    let plain = Line::along("", &LONG, &[]);
    assert_eq!(
        (plain.cuts(), plain.spools()),
        (vec![5000.0; 3], ["pipe-1", "pipe-1.2", "pipe-1.3"].map(String::from).to_vec())
    );
    assert_eq!(Line::along("", &LONG, &[[5010.0, 0.0, 0.0]]).cuts(), [4910.0, 5045.0, 5045.0]);
    assert_eq!(plain.through([4000.0, 0.0, 0.0], X).cuts(), [4110.0, 5445.0, 5445.0]);
    assert_eq!(Line::along(r#"<spools length="3100"/>"#, &LONG, &[]).cuts(), [3000.0; 5]);
    assert_eq!(Line::along(r#"<spools weight="14"/>"#, &LONG, &[]).cuts(), [2500.0; 6]);
}

#[test]
fn a_spool_goes_through_its_plates_one_way_with_a_bare_end_first() {
    let corners = [[0.0; 3], [0.0, 500.0, 0.0], [1500.0, 500.0, 0.0], [1500.0, 1500.0, 0.0]];
    let line = || Line::along("", &corners, &[]);
    assert_eq!(line().spools(), ["pipe-1 elbow-1 pipe-2 elbow-2 pipe-3"]);
    assert_eq!(line().through([1100.0, 500.0, 0.0], X).spools(), ["pipe-1 elbow-1 pipe-2", "elbow-2 pipe-3"]);
    // A joint 24 mm from the plate could not be made, so the other end is left bare.
    assert_eq!(line().through([1390.0, 500.0, 0.0], X).spools(), ["pipe-1 elbow-1", "pipe-2 elbow-2 pipe-3"]);
    let both_ends = line().through([0.0, 200.0, 0.0], [0.0, 1.0, 0.0]).through([1500.0, 1200.0, 0.0], [0.0, 1.0, 0.0]);
    assert_eq!(both_ends.spools().len(), 2);
}

#[test]
fn a_flanged_valve_is_loose_between_two_bolted_joints_and_a_closing_pipe_is_cut_long() {
    let layout = parse_pipe_spec("layout.xml", &bytes("every-yard-part/layout.pipespec.xml")).unwrap();
    let line =
        Line { diagram: diagram(bytes("every-yard-part/diagram.xml")).unwrap().diagram, layout, holes: Vec::new() };
    let (pipework, list) = (line.pipework(), line.files(Format::Spools).remove(0));
    let made = Fabrication::of(&pipework);
    let loose = pipework.parts().iter().zip(&made.spool_of).filter(|(_, spool)| spool.is_none());
    assert_eq!(Vec::from_iter(loose.map(|(part, _)| part.id.as_str())), ["FO-V/gasket-1", "FO-V", "FO-V/gasket-2"]);
    let bolted = made.joints.iter().filter(|joint| joint.is_bolted);
    assert_eq!(Vec::from_iter(bolted.map(|joint| joint.is_field)), [true, true]);
    assert!(list.contains("\nloose,,FO,FO-V,valve,DN50,Valve DN50 L178,"), "{list}");

    let list = Line::along("", &[[0.0; 3], [0.0, -1000.0, 0.0]], &[]).files(Format::Spools).remove(0);
    let rows = [
        "spool,L/spool-1,L,,,,,J1 J2,,1,,,5.44,1000,61,61,,,",
        "part,L/spool-1,L,L/pipe-1,pipe,DN50,Pipe DN50,J1 J2,,1,1000,100,5.44,,,,0,-500,0",
        "joint,,L,,butt-weld,DN50,,J1,field,1,,,,,,,0,0,0",
        "joint,,L,,butt-weld,DN50,,J2,field,2,,,,,,,0,-1000,0",
    ];
    assert_eq!(Vec::from_iter(list.lines().skip(1)), rows);
}

#[test]
fn limits_that_make_no_sense_are_refused() {
    for (limits, words) in [
        (r#"length="6""#, "the length of spools must be at least 200 mm"),
        (r#"length="3000" width="4000""#, "the width of spools"),
        (r#"weight="0""#, "more than 0 kg"),
        (r#"length="1000" allowance="600""#, "at most half"),
    ] {
        assert_refused(diagram(diagram_of(&format!("<spools {limits}/>"), LONG)), words);
    }
}

#[test]
fn a_pipe_with_more_supports_than_a_sheet_holds_lists_them_all() {
    let supports: Vec<Point> = (1..150).map(|step| [100.0 * f64::from(step), 0.0, 0.0]).collect();
    let sheets = Line::along(r#"<spools length="20000"/>"#, &LONG, &supports).files(Format::Iso);
    assert_eq!((sheets.len(), sheets.concat().matches(r#"<g class="support""#).count()), (3, 149));
}

#[test]
fn any_line_is_made_of_spools_that_fit_and_drawn_with_each_part_once() {
    for seed in 0..40 {
        let (mut random, mut corners) = (ChaCha8Rng::seed_from_u64(seed), vec![[0.0; 3]]);
        while corners.len() < 2 + seed as usize {
            let mut step = [0.0; 3];
            (0..random.random_range(1..=3usize).min(1 + seed as usize % 3)).for_each(|_| {
                step[random.random_range(0..3usize)] = [-9e3, -900.0, 500.0, 2500.0][random.random_range(0..4usize)]
            });
            let (last, before) = (corners[corners.len() - 1], corners[corners.len().saturating_sub(2)]);
            let next = along(last, step, 1.0 + corners.len() as f64 / 97.0).map(f64::round);
            let turn = distance(heading(before, last), heading(last, next));
            let is_clear = corners.windows(2).all(|ends| point_segment(next, [ends[0], ends[1]]) > 1.0);
            corners.extend(((0.3..1.6).contains(&turn) && is_clear).then_some(next));
        }
        let line = Line::along(r#"<spools length="3000" width="1200" height="600" weight="40"/>"#, &corners, &[]);
        let (pipework, sheets) = (line.pipework(), line.files(Format::Iso).concat());
        let made = Fabrication::of(&pipework);
        for spool in &made.spools {
            assert!(spool.size[0] <= 2900.0 && spool.size[1] <= 1200.0 && spool.size[2] <= 600.0, "seed {seed}");
            assert!(spool.weight.unwrap() <= 40.0, "seed {seed}");
        }
        for (index, part) in pipework.parts().iter().enumerate() {
            let holders = made.spools.iter().filter(|spool| spool.parts.contains(&index)).count();
            assert!(holders == 1 || holders == 0 && part.kind != PartKind::Pipe, "seed {seed}");
            assert_eq!(sheets.matches(&format!(r#"<g class="item" data-id="{}">"#, part.id)).count(), 1, "seed {seed}");
        }
    }
}
