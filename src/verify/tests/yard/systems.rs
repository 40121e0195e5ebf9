//! Rules 18 to 24 and 26. On DN50 a flange with its gasket takes 65.5, an elbow 76 and a tee 64.

use super::*;

/// The line runs along x at y = 1000 and z = 1000, from 500 to 3500.
fn system(rules: &str, line: &str, inside: &str) -> Case {
    let text = format!(
        r#"<wiring-diagram version="3"><space min="0 0 0" max="4000 4000 4000"/>
           <rules clearance="25" obstacle-clearance="10" {rules}></rules>
           <line id="L" dn="50" {line}><source at="500 1000 1000" facing="+x"/>{inside}</line></wiring-diagram>"#
    );
    Case { text: text.replace("END", END), structure: Structure::default() }
}

const END: &str = r#"<terminal id="T" at="3500 1000 1000" facing="-x"/>"#;
const STRAIGHT: &str = "L: 500 1000 1000 > 3500 1000 1000";
const HUMP: &str =
    "L: 500 1000 1000 > 1000 1000 1000 > 1000 1000 1500 > 2000 1000 1500 > 2000 1000 1000 > 3500 1000 1000";

/// The straight line, with each named node at its x.
fn with_nodes(nodes: &[(&str, f64)]) -> Vec<String> {
    let stops: Vec<(&str, f64)> = [&[("L", 500.0)], nodes, &[("T", 3500.0)]].concat();
    stops.windows(2).map(|pair| format!("{}: {} 1000 1000 > {} 1000 1000", pair[0].0, pair[0].1, pair[1].1)).collect()
}

fn refs(paths: &[String]) -> Vec<&str> {
    paths.iter().map(String::as_str).collect()
}

#[test]
fn what_is_bolted_has_one_gasket_and_may_touch_its_equipment() {
    let inside = r#"<valve id="A" type="butterfly" near="L"><valve id="B" type="gate" near="A">END</valve></valve>"#;
    let case = system("", "", inside).obstacle("pump", "0 500 500", "500 1500 1500");
    let bolted = with_nodes(&[("A", 523.0), ("B", 635.0)]);
    case.rejects(&refs(&bolted), Rule::Obstacle, "the body of valve A");
    let case = case.edit("<source ", r#"<source equipment="pump" "#);
    case.accepts(&refs(&bolted));
    case.rejects(&refs(&with_nodes(&[("A", 523.0), ("B", 900.0)])), Rule::Component, "B is not bolted to A");
}

#[test]
fn a_component_keeps_its_distance_its_runs_and_its_attitude() {
    let meter =
        |attributes: &str| system("", "", &format!(r#"<component id="M" type="meter" {attributes}>END</component>"#));
    let at = |x: f64| with_nodes(&[("M", x)]);
    meter(r#"near="T" within="500""#).accepts(&refs(&at(2835.0)));
    meter(r#"near="T" within="500""#).rejects(&refs(&at(2834.0)), Rule::Component, "is 500.5 from T");
    meter(r#"before="1000" attitude="level""#).accepts(&refs(&at(1600.0)));
    meter(r#"before="1000""#).rejects(&refs(&at(1590.0)), Rule::Component, "990 of straight pipe before");
    let fed_backwards = meter(r#"before="1000""#).edit(r#"id="T""#, r#"id="T" flow="in""#);
    fed_backwards.accepts(&refs(&at(1590.0)));
    fed_backwards.rejects(&refs(&at(2500.0)), Rule::Component, "900 of straight pipe before");
    meter(r#"attitude="upright""#).rejects(&refs(&at(2000.0)), Rule::Component, "is not upright");
}

#[test]
fn a_handle_is_in_reach_of_a_floor() {
    let case = system("", "", r#"<valve id="V">END</valve>"#).add(r#"<floor id="F" min="0 0 0" max="1000 900 0"/>"#);
    case.accepts(&refs(&with_nodes(&[("V", 1590.0)])));
    case.rejects(&refs(&with_nodes(&[("V", 1595.0)])), Rule::Component, "out of reach");
}

#[test]
fn a_check_valve_faces_its_flow() {
    let case = system("", "", r#"<valve id="V" type="check">END</valve>"#).edit(r#"id="T""#, r#"id="T" flow="in""#);
    let mut layout = case.layout(&refs(&with_nodes(&[("V", 2000.0)])));
    case.rejects_layout(&layout, Rule::Component, "states no flow");
    layout.routes[0].nodes[1].flow = Some([1.0, 0.0, 0.0]);
    case.rejects_layout(&layout, Rule::Component, "another way than its flow");
    layout.routes[0].nodes[1].flow = Some([-1.0, 0.0, 0.0]);
    assert_eq!(case.verify(&layout).violations, []);
}

#[test]
fn a_tie_is_a_tee_with_room_in_its_host() {
    let tied = |dn: u32, source: &str, x: f64| {
        let line =
            format!(r#"<line id="K" dn="{dn}"><source on="L" {source}/><terminal id="U" at="{x} 2000 1000"/></line>"#);
        (system("", "", "END").add(&line), format!("K: {x} 1000 1000 > {x} 2000 1000"))
    };
    for (dn, source, x, fault) in [
        (50, "", 2000.0, None),
        (50, "", 629.5, None),
        (50, "", 620.0, Some("no room between the fittings")),
        (50, "", 650.0, Some("shorter than min-cut")),
        (15, "", 600.0, None),
        (65, "", 2000.0, Some("has only 30.15")),
        (50, r#"near="T" within="1000""#, 2500.0, None),
        (50, r#"near="T" within="1000""#, 2400.0, Some("is 1100 from T")),
    ] {
        let (case, path) = tied(dn, source, x);
        match fault {
            None => case.accepts(&[STRAIGHT, &path]),
            Some(words) => case.rejects(&[STRAIGHT, &path], Rule::Tie, words),
        };
    }
    let (case, path) = tied(50, "", 2000.0);
    case.rejects(&[&path], Rule::Tie, "has no pipe");
    case.rejects(&[STRAIGHT, "K: 2000 1100 1000 > 2000 2000 1000"], Rule::Tie, "is not on the run of L");
    case.rejects(&[STRAIGHT, "K: 1700 1000 1000 > 2000 2000 1000"], Rule::Tie, "but needs 90°");
    let back_through = "K: 1500 1000 1000 > 1500 500 1000 > 2000 500 1000 > 2000 2000 1000";
    case.rejects(&[STRAIGHT, back_through], Rule::SelfContact, "runs into");
}

#[test]
fn a_ring_closes_on_its_own_line_and_passes_its_waypoints_in_order() {
    let inside = r#"<valve id="V"><waypoint id="W1" at="3000 1500 1000"/><waypoint id="W2" at="1000 1500 1000"/>
                    <terminal id="E" on="L"/></valve>"#;
    let ring = [
        "L: 500 1000 1000 > 2000 1000 1000",
        "V: 2000 1000 1000 > 3000 1000 1000 > 3000 2000 1000 > 1000 2000 1000 > 1000 1000 1000",
    ];
    let case = system("", r#"waypoints="in-order""#, inside);
    assert_eq!(case.accepts(&ring).connected, 1);
    let swapped = case.edit("3000 1500", "X").edit("1000 1500", "3000 1500").edit("X", "1000 1500");
    swapped.rejects(&ring, Rule::Waypoint, "W2 after W1");
}

#[test]
fn flanges_take_room_and_flat_ends_may_lie_back_to_back() {
    let beside = |case: Case| {
        case.add(r#"<line id="K" dn="50"><source at="500 1100 1000"/><terminal id="U" at="3500 1100 1000"/></line>"#)
    };
    let paths = [STRAIGHT, "K: 500 1100 1000 > 3500 1100 1000"];
    beside(system("", "", "END")).rejects(&paths, Rule::Clearance, "the flange at");
    beside(system(r#"nozzles="plain""#, "", "END")).accepts(&paths);

    let behind = |x: f64| {
        let line = format!(
            r#"<line id="K" dn="50"><source at="{x} 1000 1000"/><terminal id="U" at="3900 1000 1000"/></line>"#
        );
        (system("", "", "END").add(&line), format!("K: {x} 1000 1000 > 3900 1000 1000"))
    };
    let (case, path) = behind(3510.0);
    case.accepts(&[STRAIGHT, &path]);
    let (case, path) = behind(3490.0);
    case.rejects(&[STRAIGHT, &path], Rule::Clearance, "branch K");
}

#[test]
fn an_eccentric_reducer_is_a_skew_with_no_elbow() {
    let case = system("", "", r#"<terminal id="T" at="3500 1000 1013.45" facing="-x" nozzle-dn="25" flat="top"/>"#);
    let verdict = case.accepts(&["L: 500 1000 1000 > 3366.5 1000 1000 > 3442.5 1000 1013.45 > 3500 1000 1013.45"]);
    assert_eq!(verdict.elbows, 0);
    case.rejects(&["L: 500 1000 1000 > 3500 1000 1013.45"], Rule::Fitting, "its eccentric reducer");
}

#[test]
fn an_olet_takes_only_its_own_width() {
    let outlet = |rules: &str| system(rules, "", r#"END<terminal id="U" at="580 1000 500" dn="15"/>"#);
    let paths = [STRAIGHT, "L: 580 1000 1000 > 580 1000 500 @ 10.65"];
    outlet("").accepts(&paths);
    outlet(r#"outlets="equal""#).rejects(&paths, Rule::Cut, "too short");
}

#[test]
fn pockets_are_listed_priced_and_may_be_banned() {
    let verdict = system("", r#"no-pockets="low""#, "END").accepts(&[HUMP]);
    assert_eq!(
        Vec::from_iter(verdict.pockets.iter().map(|pocket| (pocket.kind.name(), pocket.at[2]))),
        [("high", 1500.0)]
    );
    assert!((verdict.cost - (1.206 * (4000.0 + 4.0 * 1000.0) + 2000.0)).abs() < 1e-6, "{}", verdict.cost);
    system("", r#"no-pockets="high""#, "END").rejects(&[HUMP], Rule::Pocket, "a high point");
    system("", r#"max-turn="45""#, "END").rejects(&[HUMP], Rule::Fitting, "over 45°");
}

#[test]
fn a_skew_saves_nothing_and_plain_welds_make_no_free_elbow() {
    let case = system("", "", "END");
    let offset = case.accepts(&[
        "L: 500 1000 1000 > 1000 1000 1000 > 1300 1300 1000 > 2000 1300 1000 > 2300 1000 1000 > 3500 1000 1000",
    ]);
    assert!((offset.cost - 1.206 * (3600.0 + 4000.0)).abs() < 1e-6, "{}", offset.cost);
    let wavy = case.accepts(&[
        "L: 500 1000 1000 > 1000 1000 1000 > 1500 1020 1000 > 2000 1020 1000 > 2500 1000 1000 > 3500 1000 1000",
    ]);
    assert!((wavy.cost - 1.206 * (3040.0 + 1000.0)).abs() < 1e-6, "{}", wavy.cost);
}

#[test]
fn a_hole_leaves_steel_to_its_edges_and_to_other_holes() {
    let holed = || system(r#"nozzles="plain""#, "", "END").rule(r#"<through parts="*"/>"#);
    holed().obstacle("wall", "2000 0 0", "2010 1081 2000").accepts(&[STRAIGHT]);
    holed().obstacle("wall", "2000 0 0", "2010 1079 2000").rejects(&[STRAIGHT], Rule::Hole, "48.85 from an edge");
    let sheet = |edge: f64| holed().part(Body::Sheet, plate([2000.0, 0.0, 0.0], [2000.0, edge, 2000.0]));
    sheet(1081.0).accepts(&[STRAIGHT]);
    sheet(1079.0).rejects(&[STRAIGHT], Rule::Hole, "48.85 from an edge");
    let (case, path) = sheet(3000.0).second_line("500 1100 1000", "3500 1100 1000");
    case.rejects(&[STRAIGHT, &path], Rule::Hole, "44.85 from that for L");
}
