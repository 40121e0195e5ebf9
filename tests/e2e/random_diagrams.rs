//! Random diagrams that use every feature. The solver must never offer the verifier a wrong route.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::draw::{Draw, ROOM};
use crate::support::{Scratch, cases};

impl Draw {
    fn children(&mut self, depth: u32) -> String {
        let waypoint = self.sometimes(0.1, |draw| format!("<waypoint {} {}/>", draw.id(), draw.at()));
        (0..self.random.random_range(1..=3 - depth.min(1))).fold(waypoint, |all, _| all + &self.node(depth))
    }

    fn node(&mut self, depth: u32) -> String {
        if depth == 2 || self.random.random_bool(0.6) {
            let facing =
                self.sometimes(0.6, |draw| format!(r#"facing="{}""#, draw.one_of(&["+x", "-x", "+y", "-y", "-z"])));
            return format!("<terminal {} {} {facing}/>", self.id(), self.at());
        }
        let kind = self.one_of(&["valve", "valve", "junction"]);
        let access = self
            .sometimes(if kind == "valve" { 0.3 } else { 0.0 }, |_| r#"<access width="120" reach="150"/>"#.to_owned());
        let second = self.sometimes(0.2, |draw| format!("<region {}/>", draw.cuboid(200)));
        format!(
            "<{kind} {}><region {}/>{second}{access}{}</{kind}>",
            self.id(),
            self.cuboid(400),
            self.children(depth + 1)
        )
    }

    fn pipeline(&mut self, service: &str, y: i32) -> String {
        let size = self.one_of(&[r#"radius="0""#, r#"radius="12.5""#, r#"radius="30""#, r#"dn="25""#, r#"dn="50""#]);
        let insulation = self.sometimes(0.2, |_| r#"insulation="15""#.to_owned());
        let (drain, z) = if self.random.random_bool(0.15) { (r#"drain="true""#, 0) } else { ("", ROOM[2]) };
        let last = self.one_of(&["3000 1200 1000", "2000 1200 1000"]);
        let points = [format!("0 {y} {z}"), format!("2000 {y} {z}"), format!("2000 {y} 1000")];
        let points = points.into_iter().chain((y == 0).then_some(last)).map(|at| format!(r#"<point at="{at}"/>"#));
        let branches = (0..self.random.random_range(1..=2))
            .map(|_| format!("<branch {}>{}</branch>", self.id(), self.children(0)));
        let inside: String = points.chain(branches).collect();
        format!(r#"<pipeline {} service="{service}" {size} {insulation} {drain}>{inside}</pipeline>"#, self.id())
    }

    fn diagram(&mut self) -> String {
        let rules = [
            self.sometimes(0.3, |_| r#"profile="paper""#.to_owned()),
            self.sometimes(0.8, |draw| format!(r#"clearance="{}""#, draw.one_of(&["10", "40", "100"]))),
            self.sometimes(0.5, |draw| format!(r#"obstacle-clearance="{}""#, draw.one_of(&["5", "50"]))),
            self.sometimes(0.4, |draw| format!(r#"min-straight="{}""#, draw.one_of(&["20", "100", "150"]))),
            self.sometimes(0.2, |_| r#"bend-cost="200""#.to_owned()),
        ];
        let pair = self.sometimes(0.2, |_| r#"<clearance service="a" other="b" distance="130"/>"#.to_owned());
        let obstacles: String = (0..2).map(|_| format!("<obstacle {} {}/>", self.id(), self.cuboid(900))).collect();
        let zone = self.sometimes(0.4, |draw| {
            let effect = draw.one_of(&[r#"keep-out="true" services="a""#, r#"cost="3""#, r#"cost="0.6""#]);
            format!("<zone {} {} {effect}/>", draw.id(), draw.cuboid(1000))
        });
        let pipelines = self.pipeline("a", 0) + &self.pipeline("b", ROOM[1]);
        format!(
            r#"<wiring-diagram version="1" name="random" units="mm"><space min="0 0 0" max="3000 2400 2000"/>
<rules {}>{pair}</rules>{obstacles}{zone}{pipelines}</wiring-diagram>"#,
            rules.join(" ")
        )
    }

    /// Two loose sheets at any angle, and a flat one.
    pub fn sheets(&mut self) -> String {
        let facet = |flat: bool| {
            let corners = [self.spot(), self.spot(), self.spot()]
                .map(|[x, y, z]| format!("vertex {} {y} {z}\n", if flat { 1450.0 } else { x }));
            format!("facet normal 0 0 0\nouter loop\n{}endloop\nendfacet\n", corners.concat())
        };
        format!("solid sheets\n{}endsolid sheets\n", [false, false, true].map(facet).concat())
    }
}

#[test]
fn layouts_pass_the_verifier_with_a_bound_below_their_length() {
    let (scratch, mut complete) = (Scratch::new(), 0);
    for seed in cases(24) {
        let mut draw = Draw::new(seed);
        scratch.write("diagram.xml", draw.diagram());
        scratch.write("sheets.stl", draw.sheets());
        let run = scratch.wdp("import sheets.stl diagram.xml --json --effort 0.1 --export pipespec");
        let context = format!("seed {seed}\n{}\n{}{}", scratch.read("diagram.xml"), run.stdout, run.stderr);
        assert!(matches!(run.code, Some(0 | 3)), "{context}");
        assert!(!run.stdout.contains("rejected-by-verifier"), "{context}");
        let result = scratch.wdp("verify sheets.stl diagram.xml out/layout.pipespec.xml --json").json();
        assert!(
            result["violations"].as_array().unwrap().iter().all(|fault| fault["rule"] == "not-routed"),
            "{context}"
        );
        assert!(result["lower_bound"].as_f64().unwrap() <= result["length"].as_f64().unwrap() + 0.001, "{context}");
        complete += usize::from(run.code == Some(0));
    }
    assert!(complete >= 8, "only {complete} layouts were complete");
}

/// A paper diagram so small that nodes, mains and obstacles often coincide.
fn cramped_diagram(random: &mut ChaCha8Rng) -> String {
    let mut spot = || [0; 3].map(|_| random.random_range(0..=3));
    let mut cuboid = || {
        let ([a, b, c], [x, y, z]) = (spot(), spot());
        [format!(r#"min="{a} {b} {c}" max="{x} {y} {z}""#), format!(r#"at="{a} {y} {}""#, (c + x) % 4)]
    };
    let [[obstacle, first], [outer, second], [inner, third]] = [cuboid(), cuboid(), cuboid()];
    let (radius, straight) = (random.random_range(0..2), random.random_range(0..3));
    format!(
        r#"<wiring-diagram version="1" name="cramped" units="mm"><space min="0 0 0" max="3 3 3"/>
<rules profile="paper" min-straight="{straight}"/><obstacle id="O" {obstacle}/>
<pipeline id="M" radius="0.{radius}"><point at="1 0 1"/><point at="1 3 1"/><branch id="B"><terminal id="T1" {first}/>
<valve id="V"><region {outer}/><terminal id="T2" {second}/>
<junction id="J"><region {inner}/><terminal id="T3" {third}/></junction></valve></branch></pipeline></wiring-diagram>"#
    )
}

#[test]
fn coinciding_things_never_give_a_wrong_route() {
    let (scratch, mut complete) = (Scratch::new(), 0);
    for seed in cases(200) {
        scratch.write("diagram.xml", cramped_diagram(&mut ChaCha8Rng::seed_from_u64(seed)));
        let run = scratch.wdp("import diagram.xml --json --effort 0.2 --export pipespec");
        let is_honest = !run.stdout.contains("rejected-by-verifier") && !run.stderr.contains("corrected");
        assert!(matches!(run.code, Some(0 | 3)) && is_honest, "seed {seed}\n{}{}", run.stdout, run.stderr);
        complete += usize::from(run.code == Some(0));
    }
    assert!(complete >= 100, "only {complete} layouts were complete");
}
