//! The rules that a yard may add.

use wdp_model::Direction;

use super::*;

fn with_other_main() -> Case {
    Case::new().add(r#"<pipeline id="N" radius="50" service="steam"><point at="1200 0 1500"/><point at="1200 900 1500"/></pipeline>"#)
}

fn service_clearance(case: Case, services: &str, distance: u32) -> Case {
    case.edit(r#"="25"/>"#, &format!(r#"="25"><clearance {services} distance="{distance}"/></rules>"#))
}

#[test]
fn a_clearance_between_services_replaces_the_general_one() {
    let pair = r#"service="steam" other="water""#;
    service_clearance(with_other_main(), pair, 101).rejects(&[DROP, TURN], Rule::Clearance, "needs 101");
    service_clearance(with_other_main(), r#"service="steam" other="steam""#, 500).accepts(&[DROP, TURN]);
    service_clearance(with_other_main().edit(r#"clearance="100""#, r#"clearance="900""#), pair, 100)
        .accepts(&[DROP, TURN]);
}

#[test]
fn insulation_counts_towards_clearances() {
    for pipe in [r#"id="A""#, r#"id="N""#] {
        let insulated = with_other_main().edit(pipe, &format!(r#"{pipe} insulation="10""#));
        insulated.rejects(&[DROP, TURN], Rule::Clearance, "is 90 from main N");
    }
    let insulated = Case::new().edit(r#"id="A""#, r#"id="A" insulation="10""#);
    insulated.clone().part(Body::Sheet, plate([0.0, 2000.0, 0.0], [2000.0; 3])).accepts(&[DROP, TURN]);
    insulated.add(r#"<obstacle id="box" min="1075 0 0" max="1500 900 1500"/>"#).rejects(
        &[DROP, TURN],
        Rule::Obstacle,
        "is 15 from",
    );
}

#[test]
fn a_keep_out_zone_stops_its_services_even_at_a_terminal() {
    let zone = |min: &str, services: &str| {
        Case::new()
            .add(&format!(r#"<zone id="Z" min="{min}" max="3000 3000 1500" keep-out="true" services="{services}"/>"#))
    };
    zone("1050 0 0", "water").accepts(&[DROP, TURN]);
    zone("1049 0 0", "water").rejects(&[DROP, TURN], Rule::KeepOut, "overlaps keep-out zone Z by 1");
    zone("0 1990 0", "water").rejects(&[DROP, TURN], Rule::KeepOut, "zone Z");
    zone("0 0 0", "steam").accepts(&[DROP, TURN]);
}

#[test]
fn the_cost_weighs_zones_and_elbows() {
    let case = Case::new()
        .rules(r#"bend-cost="70""#)
        .add(r#"<zone id="high" min="0 0 2500" max="4000 4000 4000" cost="0.5"/>"#)
        .add(r#"<zone id="low" min="0 1000 0" max="4000 4000 1000" cost="2"/>"#)
        .add(r#"<zone id="aft" min="0 1800 0" max="4000 4000 4000" cost="3"/>"#)
        .add(r#"<zone id="other" min="0 0 0" max="4000 4000 4000" cost="9" services="steam"/>"#);
    let mut layout = case.layout(&[DROP, TURN]);
    layout.cost = Some(500.0 * 0.5 + 2000.0 + 800.0 * 2.0 + 200.0 * 3.0 + 70.0);
    assert_eq!(case.verify(&layout).violations, []);
    layout.cost = Some(layout.length);
    case.rejects_layout(&layout, Rule::Result, "the runs cost 4520");
}

#[test]
fn a_drain_never_rises_on_the_way_to_its_main() {
    let drain = Case::new().edit(r#"id="A""#, r#"id="A" drain="true""#);
    drain.rejects(&[DROP, TURN], Rule::Drain, "rises by 1000");
    let above = drain
        .edit("0 500 3000", "0 500 0")
        .edit("4000 500 3000", "4000 500 0")
        .edit("1000 2000 1000", "1000 2000 3000");
    let riser = "A: 1000 500 0 > 1000 500 2000";
    above.accepts(&[riser, "V: 1000 500 2000 > 1000 500 3000", "V: 1000 2000 3000 > 1000 500 3000"]);
    let pocket = "V: 1000 500 2000 > 1000 500 3300 > 1000 900 3300 > 1000 900 3000 > 1000 2000 3000";
    above.rejects(&[riser, pocket], Rule::Drain, "rises by 300");
}

#[test]
fn a_run_passes_its_own_waypoints() {
    let waypoint = |at: &str| Case::new().edit("</valve>", &format!(r#"<waypoint id="W" at="{at}"/></valve>"#));
    waypoint("1000 500 1000").accepts(&[DROP, TURN]);
    waypoint("1000 510 1010").rejects(&[DROP, TURN], Rule::Waypoint, "misses W");
    waypoint("1000 500 2500").rejects(&[DROP, TURN], Rule::Waypoint, "misses W");
}

/// With the spindle at +x, the box is x 1050 to 1450, y 400 to 600, z 1900 to 2100.
#[test]
fn an_access_box_is_free_of_everything() {
    let case = Case::new().edit("</valve>", r#"<access width="200" reach="400" spindle="+x -y +z"/></valve>"#);
    let turned = |case: &Case, spindle, extra: &[&str]| {
        let mut layout = case.layout(&[&[DROP, TURN], extra].concat());
        layout.routes[0].nodes[1].spindle = spindle;
        layout
    };
    let touched = case.clone().part(Body::Solid, block([1450.0, 0.0, 0.0], [1500.0, 900.0, 2500.0]));
    assert_eq!(touched.verify(&turned(&case, Some(Direction::PlusX), &[])).violations, []);

    case.rejects_layout(&turned(&case, None, &[]), Rule::Access, "no spindle");
    case.rejects_layout(&turned(&case, Some(Direction::MinusX), &[]), Rule::Access, "does not allow");
    case.rejects_layout(&turned(&case, Some(Direction::PlusZ), &[]), Rule::Access, "not square");
    case.clone().paper().rejects_layout(&turned(&case, Some(Direction::PlusZ), &[]), Rule::Access, "branch A enters");
    let long = case.clone().edit(r#"reach="400""#, r#"reach="451""#);
    long.rejects_layout(&turned(&case, Some(Direction::MinusY), &[]), Rule::Access, "leaves the space");

    let main = r#"<pipeline id="N" radius="50"><point at="1499 0 2000"/><point at="1499 900 2000"/></pipeline>"#;
    for (blocked, words) in [
        (case.clone().add(r#"<obstacle id="box" min="1449 0 0" max="1500 900 2500"/>"#), "obstacle box enters"),
        (case.clone().add(main), "main N enters"),
        (case.clone().part(Body::Sheet, plate([1449.0, 0.0, 0.0], [1449.0, 900.0, 2500.0])), "entered by part steel"),
        (case.clone().part(Body::Solid, block([1050.0, 0.0, 0.0], [1500.0, 900.0, 2500.0])), "V is inside part steel"),
    ] {
        blocked.rejects_layout(&turned(&case, Some(Direction::PlusX), &[]), Rule::Access, words);
    }
    let crowded = case.second_branch("1400 500 0");
    let layout = turned(&crowded, Some(Direction::PlusX), &["B: 1400 500 3000 > 1400 500 0"]);
    assert_eq!(crowded.rejects_layout(&layout, Rule::Access, "branch B enters").violations[0].branches, ["A", "B"]);
}
