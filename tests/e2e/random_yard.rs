//! Random version 2 diagrams that use every feature. The solver must never offer the verifier a wrong route.

use rand::Rng;

use crate::draw::Draw;
use crate::support::{Scratch, cases};

/// The sizes of one branch: its own, a smaller one and the smallest.
const SIZES: [[&str; 3]; 3] = [
    [r#"dn="40""#, r#"dn="25""#, r#"dn="15""#],
    [r#"dn="25""#, r#"dn="20""#, r#"dn="20""#],
    [r#"radius="20""#, r#"radius="12.5""#, r#"radius="6""#],
];

struct Branch<'a> {
    draw: &'a mut Draw,
    sizes: [&'static str; 3],
    is_drain: bool,
}

impl Branch<'_> {
    fn facing(&mut self) -> String {
        let ways: &[&str] = match self.is_drain {
            true => &["-z", "-z", "-z", "+x", "-y"],
            false => &["+x", "-x", "+y", "-y", "-z", "+z", "1 1 0", "0 -2 1", "1 0.02 0"],
        };
        self.draw.sometimes(0.8, |draw| format!(r#"facing="{}""#, draw.one_of(ways)))
    }

    fn terminal(&mut self) -> String {
        let ([x, y, z], facing) = (self.draw.spot(), self.facing());
        let z = if self.is_drain { 900.0 + z / 2.0 } else { z };
        let size = self.draw.sometimes(0.5, |draw| draw.one_of(&self.sizes));
        let equipment = self.draw.sometimes(0.2, |_| r#"equipment="block""#.to_owned());
        format!(r#"<terminal {} at="{x} {y} {z}" {facing} {size} {equipment}/>"#, self.draw.id())
    }

    fn children(&mut self, depth: u32) -> String {
        let has_waypoints = if self.is_drain { 0.0 } else { 0.08 };
        let waypoint = self.draw.sometimes(has_waypoints, |draw| format!("<waypoint {} {}/>", draw.id(), draw.at()));
        (0..self.draw.random.random_range(1..=3 - depth.min(1))).fold(waypoint, |all, _| all + &self.node(depth))
    }

    fn node(&mut self, depth: u32) -> String {
        if depth == 2 || self.draw.random.random_bool(if self.is_drain { 0.9 } else { 0.7 }) {
            return self.terminal();
        }
        let kind = self.draw.one_of(&["valve", "valve", "valve", "junction"]);
        let has_access = if kind == "valve" { 0.3 } else { 0.0 };
        let access = self.draw.sometimes(has_access, |_| r#"<access width="120" reach="150"/>"#.to_owned());
        let region = self.draw.sometimes(0.5, |draw| format!("<region {}/>", draw.cuboid(600)));
        format!("<{kind} {}>{region}{access}{}</{kind}>", self.draw.id(), self.children(depth + 1))
    }

    /// The attributes, and what the element holds.
    fn parts(&mut self) -> (String, String) {
        let insulation = self.draw.sometimes(0.2, |_| r#"insulation="15""#.to_owned());
        let by_load = self.draw.sometimes(0.4, |_| format!(r#"<size load="2" {}/>"#, self.sizes[1]));
        (format!("{} {} {insulation}", self.draw.id(), self.sizes[0]), by_load + &self.children(0))
    }
}

fn system(draw: &mut Draw, service: &str, y: i32) -> String {
    let (is_drain, sizes) = (draw.random.random_bool(0.3), SIZES[draw.random.random_range(0..SIZES.len())]);
    let fall = draw.one_of(&["1:50", "1:100", "0"]);
    let drain = if is_drain { format!(r#"drain="true" fall="{fall}""#) } else { String::new() };
    let (z, skew, rise) =
        (if is_drain { 100 } else { 1900 }, draw.random.random_range(0..3), draw.random.random_range(0..3));
    let (attributes, children) = Branch { draw, sizes, is_drain }.parts();
    if draw.random.random_bool(0.4) {
        let facing = draw.one_of(&["+x", "+x", "1 0.5 0"]);
        let source = format!(r#"<source at="100 {y} {z}" facing="{facing}"/>"#);
        return format!(r#"<line {attributes} service="{service}" {drain}>{source}{children}</line>"#);
    }
    let end = format!("2900 {} {}", f64::from(y) + [0.0, 0.1, 150.0][skew], z + [0, 0, 56][rise]);
    let points = format!(r#"<point at="100 {y} {z}"/><point at="{end}"/>"#);
    let branch = format!("<branch {attributes}>{children}</branch>");
    format!(r#"<pipeline {} service="{service}" dn="50" {drain}>{points}{branch}</pipeline>"#, draw.id())
}

fn diagram(draw: &mut Draw) -> String {
    let mut attribute =
        |name: &str, values: &[&str]| draw.sometimes(0.6, |draw| format!(r#"{name}="{}" "#, draw.one_of(values)));
    let attributes = attribute("clearance", &["10", "40"])
        + &attribute("obstacle-clearance", &["5", "30"])
        + &attribute("min-cut", &["0", "100"])
        + &attribute("min-straight", &["0", "0", "120"])
        + &attribute("bend-cost", &["300"]);
    let rules = [
        (0.7, r#"<through parts="wall, sheets" thickness="100" cost="800"/>"#),
        (0.3, r#"<within parts="duct" cost="1.3"/>"#),
        (0.5, r#"<supports reach="400" span="1200"/>"#),
        (0.2, r#"<clearance service="a" other="b" distance="90"/>"#),
    ];
    let rules = rules.map(|(chance, rule)| draw.sometimes(chance, |_| rule.to_owned())).concat();
    let wall = 1000 + 100 * draw.random.random_range(0..10);
    let obstacles = format!(
        r#"<obstacle id="wall" min="{wall} 600 0" max="{} 1800 2000"/><obstacle id="deck" min="0 0 2000" max="3000 2400 2010"/>
<obstacle id="block" {}/><obstacle id="duct" {}/>"#,
        wall + 20,
        draw.cuboid(500),
        draw.cuboid(700)
    );
    let zone = draw.sometimes(0.4, |draw| {
        let effect = draw.one_of(&[r#"keep-out="true" services="a""#, r#"cost="3""#, r#"cost="0.6""#]);
        format!("<zone {} {} {effect}/>", draw.id(), draw.cuboid(700))
    });
    let systems = system(draw, "a", 200) + &system(draw, "b", 2100);
    format!(
        r#"<wiring-diagram version="2" name="random" units="mm"><space min="0 0 0" max="3000 2400 2000"/>
<rules {attributes}>{rules}</rules>{obstacles}{zone}{systems}</wiring-diagram>"#
    )
}

#[test]
fn layouts_pass_the_verifier_and_are_made_of_parts() {
    let (scratch, mut terminals, mut connected) = (Scratch::new(), 0, 0);
    for seed in cases(30) {
        let mut draw = Draw::new(seed);
        scratch.write("diagram.xml", diagram(&mut draw));
        scratch.write("sheets.stl", draw.sheets());
        let run =
            scratch.wdp("import sheets.stl diagram.xml --json --effort 0.05 --export pipespec,bom,pcf,iso,spools");
        let context = format!("seed {seed}\n{}\n{}{}", scratch.read("diagram.xml"), run.stdout, run.stderr);
        assert!(matches!(run.code, Some(0 | 3)), "{context}");
        assert!(!run.stdout.contains("rejected-by-verifier") && !run.stderr.contains("corrected"), "{context}");
        let result = scratch.wdp("verify sheets.stl diagram.xml out/layout.pipespec.xml --json").json();
        let faults = result["violations"].as_array().unwrap();
        assert!(faults.iter().all(|fault| fault["rule"] == "not-routed"), "{context}");
        terminals += result["terminals"].as_u64().unwrap();
        connected += result["connected"].as_u64().unwrap();
    }
    assert!(4 * connected >= 3 * terminals, "only {connected} of {terminals} terminals were connected");
}

#[test]
fn the_threads_change_no_byte() {
    let scratch = Scratch::with_sample("pump-room");
    for threads in [1, 2] {
        let flags = format!(
            "--effort 0.1 --export pipespec,glb,html,pcf,ifc,step,bom,iso,spools --threads {threads} -o {threads}"
        );
        scratch.wdp(&format!("import pump-room.step diagram.xml {flags}")).exits(0);
    }
    assert!(scratch.names("1").len() > 5 && scratch.snapshot("1") == scratch.snapshot("2"));
}
