//! Version 1 diagrams with little room, each beside a known layout.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::Value;

use crate::support::{Scratch, cases};

/// What `import` finds, and what `verify` measures of the known layout.
fn found_and_known(case: &str) -> (Value, Value) {
    let scratch = Scratch::with_folder(&format!("tests/cases/router/{case}"));
    let meshes: Vec<String> = scratch.names(".").into_iter().filter(|name| name.ends_with(".stl")).collect();
    let inputs = format!("{} diagram.xml", meshes.join(" "));
    let known = scratch.wdp(&format!("verify {inputs} known.xml --json")).exits(0).json();
    (scratch.wdp(&format!("import {inputs} --json --export pipespec")).exits(0).json(), known)
}

#[test]
fn each_known_layout_is_met_and_no_bound_is_above_it() {
    for case in (1..=12).map(|number| format!("tight-{number:02}")).chain(["double-bottom-no-route".to_owned()]) {
        let (found, known) = found_and_known(&case);
        let known = known["length"].as_f64().unwrap();
        assert!(found["length"].as_f64().unwrap() <= 1.02 * known, "{case}: {found}");
        assert!(found["lower_bound"].as_f64().unwrap() <= known, "{case}: {found}");
    }
}

#[test]
fn tees_may_be_closer_together_than_elbows() {
    let (found, _) = found_and_known("close-tee");
    assert_eq!((&found["length"], &found["elbows"], &found["status"]), (&1690.0.into(), &1.into(), &"optimal".into()));
}

#[test]
fn a_waypoint_needs_no_room() {
    assert_eq!(found_and_known("waypoint-near-terminal").0["length"], 1000.0);
}

/// A terminal that faces its main, but is 50 to one side of the only place where a tap may be.
fn jog(rules: &str) -> Value {
    let scratch = Scratch::new();
    let diagram = format!(
        r#"<wiring-diagram version="1" units="mm"><space min="-900 0 0" max="900 2000 0"/><rules {rules}/>
<pipeline id="M" radius="50"><point at="-900 0 0"/><point at="0 0 0"/>
<branch id="B"><terminal id="T" at="50 2000 0" facing="-y"/></branch></pipeline></wiring-diagram>"#
    );
    scratch.write("diagram.xml", diagram);
    scratch.wdp("import diagram.xml --json").exits(0).json()
}

#[test]
fn the_bound_knows_the_length_between_two_elbows_and_their_cost() {
    let plain = jog("");
    assert_eq!((&plain["lower_bound"], &plain["status"]), (&2200.0.into(), &"optimal".into()));
    assert_eq!(plain["cost_bound"], Value::Null);
    let priced = jog(r#"bend-cost="300""#);
    assert_eq!((&priced["cost"], &priced["cost_bound"]), (&2800.0.into(), &2800.0.into()));
}

/// Two mains, each with one branch whose shortest route lies in the plane of its terminal.
fn crossing(ends: [[i32; 3]; 2], flags: &str) -> Value {
    let [[x0, y0, z0], [x1, y1, z1]] = ends;
    let scratch = Scratch::new();
    let diagram = format!(
        r#"<wiring-diagram version="1" units="mm"><space min="0 0 0" max="100 100 100"/>
<rules profile="paper" clearance="5"/>
<pipeline id="M" radius="0"><point at="0 45 {z0}"/><point at="0 55 {z0}"/>
<branch id="A"><terminal id="A1" at="{x0} {y0} {z0}"/></branch></pipeline>
<pipeline id="N" radius="0"><point at="45 0 {z1}"/><point at="55 0 {z1}"/>
<branch id="B"><terminal id="B1" at="{x1} {y1} {z1}"/></branch></pipeline></wiring-diagram>"#
    );
    scratch.write("diagram.xml", diagram);
    scratch.wdp(&format!("import diagram.xml --json --export pipespec {flags}")).exits(0).json()
}

#[test]
fn the_bound_knows_that_one_of_two_crossing_branches_gives_way() {
    for (rise, length) in [(0, 190.0), (2, 186.0), (5, 180.0)] {
        let found = crossing([[90, 50, 50], [50, 90, 50 + rise]], "");
        assert_eq!((&found["lower_bound"], &found["status"]), (&length.into(), &"optimal".into()), "{rise}");
    }
}

#[test]
fn no_bound_on_a_crossing_is_above_a_layout() {
    for seed in cases(40) {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let [far, near, z] = [58..66, 40..56, 0..4].map(|range| [0; 2].map(|_| random.random_range(range.clone())));
        let ends = [[far[0], near[0], z[0]], [near[1], far[1], z[1]]];
        let (hasty, thorough) = (crossing(ends, "--effort 0"), crossing(ends, "--effort 3"));
        assert!(hasty["lower_bound"].as_f64() <= thorough["length"].as_f64(), "seed {seed}: {hasty} {thorough}");
    }
}
