//! Rule 15, and the cost.

use super::*;

const THROUGH: &str = r#"<through parts="wall*, steel" thickness="50" cost="1500"/>"#;

fn walled(from: &str, to: &str) -> Case {
    line().obstacle("wall", &format!("{from} 0 0"), &format!("{to} 900 2000"))
}

#[test]
fn a_straight_may_pass_through_a_thin_part_that_the_rules_name() {
    walled("1000", "1050").rejects(&[AROUND], Rule::Obstacle, "runs into obstacle wall");
    let verdict = walled("1000", "1050").rule(THROUGH).accepts(&[AROUND]);
    let [hole] = &verdict.holes[..] else { panic!("{:?}", verdict.holes) };
    assert_eq!((&*hole.part, hole.ends.map(|end| end[0]), hole.diameter), ("wall", [1000.0, 1050.0], 50.0));
    assert_eq!(verdict.cost, 3500.0 + 300.0 + 1500.0);

    walled("1000", "1050.1").rule(THROUGH).rejects(&[AROUND], Rule::Obstacle, "wall");
    let for_fuel = THROUGH.replace("cost", r#"services="fuel" cost"#);
    walled("1000", "1050").rule(&for_fuel).rejects(&[AROUND], Rule::Obstacle, "wall");
    let cheap_if_thin = r#"<through parts="wall" thickness="10" cost="100"/>"#;
    assert_eq!(walled("1000", "1010").rule(THROUGH).rule(cheap_if_thin).accepts(&[AROUND]).cost, 3900.0);
    assert_eq!(walled("1000", "1020").rule(THROUGH).rule(cheap_if_thin).accepts(&[AROUND]).cost, 5300.0);
}

#[test]
fn a_sheet_has_a_hole_for_each_hit() {
    let sheets = [1000.0, 1500.0].map(|x| plate([x, 0.0, 500.0], [x, 1000.0, 1500.0])).concat();
    assert_eq!(line().part(Body::Sheet, sheets).rule(THROUGH).accepts(&[AROUND]).holes.len(), 2);
}

#[test]
fn a_hole_waives_neither_fittings_nor_other_faces() {
    walled("2390", "2400").rule(THROUGH).accepts(&[AROUND]);
    walled("2391", "2401").rule(THROUGH).rejects(&[AROUND], Rule::Obstacle, "an elbow of branch L is 24 from");
    let by_the_edge = |y: &str| line().obstacle("wall", "1000 0 0", &format!("1010 {y} 2000")).rule(THROUGH);
    by_the_edge("550").accepts(&[AROUND]);
    by_the_edge("549").rejects(&[AROUND], Rule::Obstacle, "is 24 from");
    let glancing = line().part(Body::Sheet, plate([0.0, 900.0, 0.0], [4000.0, 900.0, 2000.0])).rule(THROUGH);
    glancing.accepts(&[AROUND]);
    glancing.rejects(&["L: 500 500 1000 > 2500 2000 1000"], Rule::Obstacle, "runs into part steel");
    let ending_inside = line().obstacle("wall", "0 1980 0", "4000 2020 2000").rule(THROUGH);
    ending_inside.rejects(&[AROUND], Rule::Obstacle, "wall");
}

#[test]
fn pipe_may_run_in_a_hollow_part_at_the_largest_factor() {
    let lined = walled("1000", "2000").rule(r#"<within parts="wall" cost="1.5"/>"#).rule(THROUGH);
    let verdict = lined.accepts(&[AROUND]);
    assert_eq!((verdict.cost, verdict.holes.len()), (4300.0, 0));
    let zoned = lined.add(r#"<zone id="Z" min="1800 0 0" max="2200 900 2000" cost="2"/>"#);
    assert!((zoned.accepts(&[AROUND]).cost - 4600.0).abs() < 0.001);
}

#[test]
fn a_nozzle_may_be_in_its_equipment() {
    let tank = |y: &str| line().obstacle("tank", &format!("2200 {y} 0"), "2800 2500 2000");
    tank("1500").rejects(&[AROUND], Rule::Obstacle, "tank");
    let own = |y: &str| tank(y).edit(r#"id="T""#, r#"id="T" equipment="TANK*""#);
    own("550").accepts(&[AROUND]);
    own("549").rejects(&[AROUND], Rule::Obstacle, "branch L is 24 from obstacle tank");
}

#[test]
fn a_nozzle_may_sit_on_a_face_or_a_little_behind_it() {
    let wall = |y: &str| line().obstacle("wall", &format!("0 {y} 0"), "4000 2100 2000");
    wall("1995").accepts(&[AROUND]);
    wall("1994").rejects(&[AROUND], Rule::Obstacle, "wall");
    let stub = |y: &str| line().obstacle("stub", &format!("2499 {y} 999"), "2501 2100 1001");
    stub("1999.6").accepts(&[AROUND]);
    stub("1999.4").rejects(&[AROUND], Rule::Obstacle, "stub");
}

#[test]
fn no_other_pipe_is_inside_a_solid_or_outside_the_air() {
    let around = || block([0.0; 3], [4000.0; 3]);
    for path in [AROUND, "L: 500 500 1000 > 2500 2000 1000"] {
        line().part(Body::Solid, around()).rule(THROUGH).rejects(&[path], Rule::Obstacle, "is inside part steel");
        line().part(Body::Air, around()).accepts(&[path]);
        line().part(Body::Air, block([3000.0; 3], [4000.0; 3])).rejects(&[path], Rule::Obstacle, "outside the solid");
    }
    let halfway = walled("1490", "1510").ending_at("2500 500 1000").rule(THROUGH);
    assert_eq!(halfway.accepts(&["L: 500 500 1000 > 2500 500 1000"]).holes.len(), 1);
}

#[test]
fn slack_adds_to_the_distance() {
    let curved = |y: f64| {
        let facets = plate([1000.0, y, 0.0], [2000.0, y, 2000.0]).into_iter();
        line().part(Body::Sheet, facets.map(|facet| Triangle { slack: 0.5, ..facet }).collect())
    };
    curved(449.5).accepts(&[AROUND]);
    curved(449.6).rejects(&[AROUND], Rule::Obstacle, "is 24.9 from");
}
