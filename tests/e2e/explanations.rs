//! Each kind of impossibility names its culprits, and the other branches are still routed.

use serde_json::{Value, json};

use crate::support::{Scratch, drops_diagram};

const FIRST_TERMINAL: &str = r#"<terminal id="T0" at="200 500 1000"/>"#;

/// Three drops of radius 20, 200 apart, with a clearance of 50.
fn drops(things: &str, first_branch: &str) -> String {
    drops_diagram(3, 1000).replace("<pipeline ", &format!("{things}<pipeline ")).replace(FIRST_TERMINAL, first_branch)
}

#[track_caller]
fn explain(scratch: &Scratch, geometry: &str, diagram: &str, status: &str, kind: &str) -> (Value, Value) {
    scratch.write("diagram.xml", diagram);
    let run = scratch.wdp(&format!("import {geometry} diagram.xml --json")).exits(3);
    let result = run.json();
    let why = result["explanations"][0].clone();
    assert_eq!((&result["status"], &why["kind"]), (&json!(status), &json!(kind)), "{why}");
    assert_eq!((result["unrouted"].as_array().unwrap().len(), &result["unrouted"]), (1, &why["unrouted"]));
    let message = why["message"].as_str().unwrap();
    assert!(why["culprits"].as_array().unwrap().iter().all(|id| message.contains(id.as_str().unwrap())), "{why}");
    assert!(why["at"].is_array() && why["advice"] != "", "{why}");
    let verified = scratch.wdp(&format!("verify {geometry} diagram.xml out/layout.pipespec.xml --json")).json();
    assert_eq!(verified["violations"].as_array().unwrap().len(), 1, "only the unrouted branch");
    (why, result)
}

/// Also requires that it is reported before any branch is routed.
#[track_caller]
fn prove(diagram: &str, kind: &str, culprits: &[&str]) -> Value {
    let scratch = Scratch::new();
    let (why, _) = explain(&scratch, "", diagram, "infeasible", kind);
    assert_eq!(why["culprits"], json!(culprits));
    let heard = std::sync::Arc::new(std::sync::Mutex::new(Vec::new()));
    let log = heard.clone();
    let control = wdp::Control::default().with_listener(move |event| match event {
        wdp::Event::Warning(message) => log.lock().unwrap().push(message.to_owned()),
        wdp::Event::Progress { stage: "alone", .. } => log.lock().unwrap().push("routing".to_owned()),
        _ => {}
    });
    wdp::import(
        &wdp::Inputs::new(scratch.path("diagram.xml")),
        &wdp::Search::default(),
        &wdp::Output::new(scratch.path("out")),
        &control,
    )
    .unwrap();
    let heard = heard.lock().unwrap();
    assert!(heard.iter().take_while(|line| *line != "routing").any(|line| why["message"] == **line), "{heard:?}");
    why
}

#[track_caller]
fn assert_advises(why: &Value, words: &str) {
    assert!(why["advice"].as_str().unwrap().contains(words), "{why}");
}

#[test]
fn terminals_too_close_to_each_other() {
    let why = prove(&drops("", r#"<terminal id="T0" at="330 500 1000"/>"#), "terminals-too-close", &["T0", "T1"]);
    assert_eq!((&why["found"], &why["needed"]), (&json!(70.0), &json!(90.0)));
    assert_eq!(why["advice"], "Move them 20 mm farther apart, or lower the clearance to 30 mm.");
}

#[test]
fn the_advice_names_the_clearance_that_applies() {
    let rules = r#"<rules><clearance service="oil" other="oil" distance="50"/></rules>"#;
    let diagram = drops("", r#"<terminal id="T0" at="330 500 1000"/>"#).replace(r#"<rules clearance="50"/>"#, rules);
    let why = prove(&diagram.replace(r#"id="M""#, r#"id="M" service="oil""#), "terminals-too-close", &["T0", "T1"]);
    assert_eq!(why["advice"], "Move them 20 mm farther apart, or lower the clearance between oil and oil to 30 mm.");
}

#[test]
fn a_terminal_too_close_to_another_main() {
    let main = r#"<pipeline id="N" radius="20"><point at="140 0 1000"/><point at="140 1000 1000"/></pipeline>"#;
    let why = prove(&drops(main, FIRST_TERMINAL), "terminal-near-main", &["T0", "N"]);
    assert_eq!((&why["found"], &why["needed"]), (&json!(60.0), &json!(90.0)));
}

#[test]
fn a_terminal_too_close_to_steel() {
    let locker = r#"<obstacle id="locker" min="0 0 0" max="185 1000 1500"/>"#;
    let why = prove(
        &drops(locker, r#"<terminal id="T0" at="200 500 1000" facing="+z"/>"#),
        "terminal-near-steel",
        &["T0", "locker"],
    );
    assert_eq!((&why["found"], &why["needed"]), (&json!(15.0), &json!(20.0)));
}

#[test]
fn a_terminal_in_a_keep_out_zone_or_outside_the_space() {
    let zone = r#"<zone id="switchboard" min="100 400 900" max="300 600 1100" keep-out="true"/>"#;
    prove(&drops(zone, FIRST_TERMINAL), "terminal-in-keep-out", &["T0", "switchboard"]);
    prove(&drops("", r#"<terminal id="T0" at="200 500 -5"/>"#), "outside-space", &["T0"]);
    prove(&drops("", r#"<terminal id="T0" at="200 500 0" facing="-z"/>"#), "outside-space", &["T0"]);
}

fn valve_in(region: &str, access: &str) -> String {
    format!(r#"<valve id="V"><region {region}/>{access}{FIRST_TERMINAL}</valve>"#)
}

const TANK: &str = r#"<obstacle id="tank" min="100 0 1300" max="300 300 1600"/>"#;

#[test]
fn a_region_or_a_waypoint_that_is_filled() {
    prove(&drops(TANK, &valve_in(r#"min="90 100 1400" max="310 200 1500""#, "")), "region-filled", &["V", "tank"]);
    prove(
        &drops(TANK, &format!(r#"<waypoint id="W" at="200 100 1400"/>{FIRST_TERMINAL}"#)),
        "waypoint-blocked",
        &["W", "tank"],
    );
}

#[test]
fn a_drain_below_its_main() {
    let why =
        prove(&drops("", FIRST_TERMINAL).replace(r#"id="B0""#, r#"id="B0" drain="true""#), "drain-rises", &["T0", "M"]);
    assert_eq!(why["advice"], "Raise T0 or lower M by 1000 mm.");
}

#[test]
fn a_main_with_no_place_for_a_tap() {
    let main = r#"<pipeline id="S" radius="20"><point at="0 0 0"/><point at="800 0 100"/>
<branch id="X"><terminal id="TX" at="400 100 500"/></branch></pipeline>"#;
    let why = prove(&drops(main, FIRST_TERMINAL), "no-tap", &["S"]);
    assert_advises(&why, r#"version="2""#);
    let why = prove(&drops(&main.replace("800 0 100", "800 0 0.01"), FIRST_TERMINAL), "no-tap", &["S"]);
    let message = why["message"].as_str().unwrap();
    assert!(message.contains("is 0.01 mm off parallel") && !message.contains("bends"), "{message}");
}

#[test]
fn a_terminal_that_is_walled_off() {
    let floor = r#"<obstacle id="tank-top" min="-10 -10 400" max="900 1100 410"/>"#;
    let why = prove(&drops(floor, r#"<terminal id="T0" at="200 500 100"/>"#), "walled-off", &["T0", "tank-top"]);
    assert_advises(&why, r#"<through parts="tank-top"/>"#);
}

/// A solid with no face square to an axis.
fn octahedron([x, y, z]: [f64; 3], radius: f64) -> String {
    let face = |signs: usize| {
        let [a, b, c] = [0, 1, 2].map(|bit| if signs >> bit & 1 == 0 { radius } else { -radius });
        let corners = format!("vertex {} {y} {z}\nvertex {x} {} {z}\nvertex {x} {y} {}", x + a, y + b, z + c);
        format!("facet normal 0 0 0\nouter loop\n{corners}\nendloop\nendfacet\n")
    };
    format!("solid buoy\n{}endsolid buoy\n", (0..8).map(face).collect::<String>())
}

#[test]
fn a_terminal_inside_a_solid() {
    let scratch = Scratch::new();
    scratch.write("buoy.stl", octahedron([300.0, 500.0, 400.0], 300.0));
    let diagram = drops("", r#"<terminal id="T0" at="300 500 400"/>"#);
    let (why, _) = explain(&scratch, "buoy.stl", &diagram, "infeasible", "terminal-in-solid");
    assert!(why["culprits"][1].as_str().unwrap().contains("buoy"));
    assert_advises(&why, r#"equipment="buoy""#);
}

#[test]
fn a_valve_with_no_room_for_its_access_box() {
    let valve =
        valve_in(r#"min="200 500 1400" max="200 500 1500""#, r#"<access width="100" reach="300" spindle="-y"/>"#);
    let (why, _) = explain(&Scratch::new(), "", &drops(TANK, &valve), "partial", "access-blocked");
    assert_eq!(why["culprits"], json!(["V", "tank"]));
}

#[test]
fn branches_that_compete_for_one_slot() {
    // The slot is 110 × 40, so two centrelines in it are 70 apart at most: a clearance of 30.
    let plates = [("-10 -10", "245 1010"), ("355 -10", "810 1010"), ("200 -10", "400 480"), ("200 520", "400 1010")];
    let plate = |(i, (min, max)): (usize, (&str, &str))| {
        format!(r#"<obstacle id="deck{i}" min="{min} 1400" max="{max} 1410"/>"#)
    };
    let diagram = drops(&plates.into_iter().enumerate().map(plate).collect::<String>(), FIRST_TERMINAL)
        .replace("600 500 1000", "600 500 1800");
    let scratch = Scratch::new();
    let (why, _) = explain(&scratch, "", &diagram, "partial", "competing-branches");
    let mut rivals: Vec<&str> = why["culprits"].as_array().unwrap().iter().filter_map(Value::as_str).collect();
    rivals.retain(|id| id.starts_with('B'));
    rivals.sort_unstable();
    assert_eq!(rivals, ["B0", "B1"]);
    assert!(why["advice"].as_str().unwrap().contains("lower the clearance to 30 mm"), "{why}");
    scratch.wdp("import diagram.xml --clearance 30").exits(0);
}

#[test]
fn a_terminal_on_its_own_main() {
    prove(&drops("", r#"<terminal id="T0" at="200 500 2000"/>"#), "terminal-near-main", &["T0", "M"]);
}
