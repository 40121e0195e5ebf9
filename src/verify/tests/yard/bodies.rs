//! Valves' bodies and access boxes, and the clearance between branches.

use wdp_model::{ComponentBody, Direction};

use super::*;

const TO_VALVE: &str = "L: 500 500 1000 > 1500 500 1000";
const FROM_VALVE: &str = "V: 1500 500 1000 > 2500 500 1000 > 2500 2000 1000";

fn valved() -> Case {
    line().edit(TERMINAL, &format!(r#"<valve id="V">{TERMINAL}</valve>"#))
}

fn with_body(case: &Case, body: Option<(f64, f64)>) -> Layout {
    let mut layout = case.layout(&[TO_VALVE, FROM_VALVE]);
    layout.routes[0].nodes[1].body = body.map(|(diameter, length)| ComponentBody { diameter, length });
    layout
}

#[test]
fn rule_4_holds_between_oblique_pipes_and_on_arcs() {
    let (case, path) = line().second_line("0 0 1150", "3000 3000 1150");
    assert_eq!(case.accepts(&[AROUND, &path]).tightest[0].found, 100.0);
    let (case, path) = line().second_line("0 0 1149", "3000 3000 1149");
    case.rejects(&[AROUND, &path], Rule::Clearance, "is 99 from branch K");
    // A post 150 from both straights is 600 − 450√2 = −36.4 from an arc of 600.
    let (case, path) = line().second_line("2350 650 0", "2350 650 2000");
    case.accepts(&[AROUND, &path]);
    case.rules(r#"elbow-radius="600""#).rejects(&[AROUND, &path], Rule::Clearance, "an elbow of branch L overlaps");
}

#[test]
fn rule_13_a_valve_states_a_body_that_is_large_enough() {
    let case = valved();
    case.accepts(&[TO_VALVE, FROM_VALVE]);
    case.rejects_layout(&with_body(&case, None), Rule::Body, "states no body");
    case.rejects_layout(&with_body(&case, Some((74.0, 100.0))), Rule::Body, "74 across");
    case.rejects_layout(&with_body(&case, Some((75.0, 99.0))), Rule::Body, "99 long");
    case.rejects(&[TO_VALVE, "V: 1500 500 1000 > 2500 2000 1000"], Rule::Fitting, "in line");
}

#[test]
fn rule_13_a_body_is_a_cylinder_that_keeps_its_distances() {
    let wall = |y: &str| valved().obstacle("wall", "0 0 0", &format!("2000 {y} 2000"));
    wall("437.5").accepts(&[TO_VALVE, FROM_VALVE]);
    wall("437.6").rejects(&[TO_VALVE, FROM_VALVE], Rule::Obstacle, "the body of valve V is 24.9 from obstacle wall");
    wall("430").rejects_layout(&with_body(&wall("430"), Some((100.0, 100.0))), Rule::Obstacle, "is 20 from");
    wall("437.6").rule(r#"<within parts="wall"/>"#).accepts(&[TO_VALVE, FROM_VALVE]);

    // The rim is at x = 1550 and y = 462.5, so this edge is 25 from it, and the second is 24.4.
    let post = |x: &str| valved().obstacle("post", &format!("{x} 0 0"), "2000 447.5 2000");
    post("1570").accepts(&[TO_VALVE, FROM_VALVE]);
    post("1569.2").rejects(&[TO_VALVE, FROM_VALVE], Rule::Obstacle, "the body of valve V");

    let zone = |y: &str| valved().add(&format!(r#"<zone id="Z" min="0 0 0" max="2000 {y} 2000" keep-out="true"/>"#));
    zone("462.5").accepts(&[TO_VALVE, FROM_VALVE]);
    zone("462.6").rejects(&[TO_VALVE, FROM_VALVE], Rule::KeepOut, "the body of valve V");
    let (case, path) = valved().second_line("1500 340 0", "1500 340 2000");
    case.rejects(&[TO_VALVE, FROM_VALVE, &path], Rule::Clearance, "the body of valve V is 97.5 from branch K");
}

#[test]
fn rule_13_a_body_keeps_clear_of_its_own_branch_and_main() {
    let case = valved().ending_at("500 600 1000");
    let mut layout = case.layout(&[TO_VALVE, "V: 1500 500 1000 > 2500 500 1000 > 2500 600 1000 > 500 600 1000"]);
    layout.routes[0].nodes[1].body = Some(ComponentBody { diameter: 150.0, length: 100.0 });
    assert_eq!(case.verify(&layout).violations, []);
    layout.routes[0].nodes[1].body = Some(ComponentBody { diameter: 151.0, length: 100.0 });
    case.rejects_layout(&layout, Rule::Body, "overlaps its own branch");

    let pair = line().edit(TERMINAL, &format!(r#"<valve id="V"><valve id="X">{TERMINAL}</valve></valve>"#));
    let paths = [TO_VALVE, "V: 1500 500 1000 > 1600 500 1000", "X: 1600 500 1000 > 2500 500 1000 > 2500 2000 1000"];
    pair.accepts(&paths);
    let mut layout = pair.layout(&paths);
    layout.routes[0].nodes[1].body = Some(ComponentBody { diameter: 75.0, length: 101.0 });
    pair.rejects_layout(&layout, Rule::Body, "runs into its own branch");

    let terminal = r#"<terminal id="U" at="3000 625 1030"/>"#;
    let case = tapped("", "3000 625 1030").edit(terminal, &format!(r#"<valve id="V">{terminal}</valve>"#));
    let paths = ["A: 1000 500 1010 > 1000 625 1010 > 2000 625 1020", "V: 2000 625 1020 > 3000 625 1030"];
    case.accepts(&paths);
    let mut layout = case.layout(&paths);
    layout.routes[0].nodes[1].body = Some(ComponentBody { diameter: 160.0, length: 100.0 });
    case.rejects_layout(&layout, Rule::Body, "main M");
}

#[test]
fn an_access_box_is_free_of_all_but_its_own_valve_and_straights() {
    let case = valved().edit(r#"<valve id="V">"#, r#"<valve id="V"><access width="300" reach="400"/>"#);
    let faults = |case: &Case, paths: &[&str], spindle: Option<Direction>| {
        let mut layout = case.layout(paths);
        layout.routes[0].nodes[1].spindle = spindle;
        let violations = case.verify(&layout).violations;
        violations.into_iter().filter(|each| each.rule == Rule::Access).map(|each| each.message).collect::<String>()
    };
    let (paths, up) = ([TO_VALVE, FROM_VALVE], Some(Direction::PlusZ));
    assert_eq!(faults(&case, &paths, up), "");
    assert_eq!(
        faults(&case, &["L: 500 500 1000 > 1500 500 970", "V: 1500 500 970 > 2500 500 940 > 2500 2000 1000"], up),
        ""
    );
    assert!(faults(&case, &paths, None).contains("no spindle"));
    assert!(faults(&case, &paths, Some(Direction::PlusX)).contains("not square"));
    assert_eq!(faults(&case.clone().obstacle("shelf", "0 0 1425", "2000 900 1500"), &paths, up), "");
    assert!(faults(&case.clone().obstacle("shelf", "0 0 1424", "2000 900 1500"), &paths, up).contains("shelf enters"));
    let (crossed, path) = case.second_line("1500 0 1449", "1500 900 1449");
    assert!(faults(&crossed, &[TO_VALVE, FROM_VALVE, &path], up).contains("branch K enters"));
}
