//! Each of the yard's rules changes a layout to a length worked out by hand, and the layout from before breaks it.

use serde_json::Value;

use crate::support::Scratch;

/// Pipes have radius 10, so straights are 40 long at the least.
fn diagram(space: &str, rules: &str, things: &str, main: [&str; 2], branch: &str) -> String {
    let [from, to] = main;
    format!(
        r#"<wiring-diagram version="1" name="rule" units="mm"><space {space}/>{rules}{things}
<pipeline id="M" radius="10" service="water"><point at="{from}"/><point at="{to}"/>{branch}</pipeline>
</wiring-diagram>"#
    )
}

const DROP: &str = r#"<branch id="B"><terminal id="T" at="1000 0 0" facing="+z"/></branch>"#;
const HIGH_MAIN: [&str; 2] = ["0 0 1000", "2000 0 1000"];

/// In the plane y = 0, where the free drop is 1000 long.
fn drop_past(rules: &str, things: &str, branch: &str) -> String {
    diagram(r#"min="0 0 0" max="2000 0 1000""#, rules, things, HIGH_MAIN, branch)
}

fn route(scratch: &Scratch, diagram: &str) -> Value {
    scratch.write("diagram.xml", diagram);
    scratch.wdp("import diagram.xml --json").exits(0).json()
}

#[track_caller]
fn assert_rule(before: (&str, f64), after: (&str, f64), keyword: &str) -> (Scratch, Value) {
    let scratch = Scratch::new();
    assert_eq!(route(&scratch, before.0)["length"], before.1);
    scratch.write("diagram.xml", after.0);
    scratch.wdp("verify diagram.xml out/layout.pipespec.xml").exits(1).prints(&format!("[{keyword}]"));
    let routed = route(&scratch, after.0);
    assert_eq!(routed["length"], after.1);
    assert!(routed["lower_bound"].as_f64().unwrap() <= after.1);
    (scratch, routed)
}

#[test]
fn bend_cost_trades_length_for_an_elbow() {
    let obstacles = r#"<obstacle id="A" min="1300 -300 -1" max="2050 400 1"/><obstacle id="S" min="900 600 -1" max="1700 950 1"/>
<obstacle id="C" min="950 300 -1" max="1050 550 1"/>"#;
    let costing = |cost: u32| {
        let (rules, branch) = (
            format!(r#"<rules bend-cost="{cost}"/>"#),
            r#"<branch id="B"><terminal id="T" at="2000 1000 0"/></branch>"#,
        );
        diagram(r#"min="0 -500 0" max="3000 1500 0""#, &rules, obstacles, ["1000 0 -100", "1000 0 0"], branch)
    };
    // The staircase is 2000 with three elbows. Going round S at x = 890 adds 2 × 110, and has two.
    let (_, routed) = assert_rule((&costing(100), 2000.0), (&costing(500), 2220.0), "result");
    assert_eq!((&routed["elbows"], &routed["cost"]), (&2.into(), &3220.0.into()));
}

const CROSSING_MAIN: &str =
    r#"<pipeline id="N" radius="10" service="steam"><point at="1000 -500 500"/><point at="1000 500 500"/></pipeline>"#;

#[test]
fn a_pair_of_services_has_its_own_clearance() {
    let rules = r#"<rules clearance="30"><clearance service="steam" other="water" distance="130"/></rules>"#;
    let general = drop_past(r#"<rules clearance="30"/>"#, CROSSING_MAIN, DROP);
    assert_rule((&general, 1050.0), (&drop_past(rules, CROSSING_MAIN, DROP), 1150.0), "clearance");
}

#[test]
fn insulation_counts_towards_the_clearance() {
    let bare = drop_past(r#"<rules clearance="30"/>"#, CROSSING_MAIN, DROP);
    assert_rule((&bare, 1050.0), (&bare.replace(r#"id="B""#, r#"id="B" insulation="25""#), 1075.0), "clearance");
}

fn drop_through_zone(effect: &str) -> String {
    let oil = r#"<pipeline id="O" radius="10" service="oil"><point at="0 0 0"/><point at="10 0 0"/></pipeline>"#;
    drop_past("", &format!(r#"<zone id="Z" min="900 -100 400" max="1200 100 600" {effect}/>{oil}"#), DROP)
}

#[test]
fn a_keep_out_zone_bars_its_own_services_only() {
    let [oil, water] =
        ["oil", "water"].map(|service| drop_through_zone(&format!(r#"keep-out="true" services="{service}""#)));
    assert_rule((&oil, 1000.0), (&water, 1110.0), "keep-out");
}

#[test]
fn a_dear_zone_is_passed_when_that_is_cheaper() {
    // Through it costs 800 + 200 × the factor. Round it, at x = 899, costs 1101.
    assert_rule((&drop_through_zone(r#"cost="1.2""#), 1000.0), (&drop_through_zone(r#"cost="3""#), 1101.0), "result");
}

#[test]
fn a_preferred_zone_draws_the_pipe_to_the_deckhead() {
    let costing = |factor: f64| {
        let zone = format!(r#"<zone id="deckhead" min="0 -1 900" max="2000 1 1000" cost="{factor}"/>"#);
        let branch = r#"<branch id="B"><terminal id="T" at="2000 0 500" facing="+z"/></branch>"#;
        diagram(r#"min="0 0 0" max="2000 0 1000""#, "", &zone, ["0 0 500", "100 0 500"], branch)
    };
    let (scratch, routed) = (Scratch::new(), costing(0.5));
    assert_eq!(route(&scratch, &costing(0.9))["length"], 40.0 + 1900.0 + 40.0);
    let routed = route(&scratch, &routed);
    assert_eq!((&routed["length"], &routed["cost"]), (&2700.0.into(), &(800.0 + 1900.0 * 0.5).into()));
    scratch.write("diagram.xml", costing(0.9));
    scratch.wdp("verify diagram.xml out/layout.pipespec.xml").exits(1).prints("[result]");
}

#[test]
fn a_drain_goes_round_what_it_may_not_go_over() {
    let sill = r#"<obstacle id="sill" min="900 -500 -50" max="1100 500 400"/>"#;
    let branch = r#"<branch id="B"><terminal id="T" at="2000 0 300"/></branch>"#;
    let supply = diagram(r#"min="0 -1000 0" max="2000 1000 1000""#, "", sill, ["0 0 0", "100 0 0"], branch);
    let drain = supply.replace(r#"id="B""#, r#"id="B" drain="true""#);
    assert_rule((&supply, 1900.0 + 410.0 + 110.0), (&drain, 1900.0 + 300.0 + 2.0 * 510.0), "drain");
}

#[test]
fn a_valve_moves_or_turns_to_keep_its_access_box_free() {
    let with_spindles = |spindles: &str| {
        let branch = format!(
            r#"<branch id="B"><valve id="V"><region min="1000 0 300" max="1500 0 700"/>
<access width="100" reach="200" spindle="{spindles}"/><terminal id="T" at="1000 0 0" facing="+z"/></valve></branch>"#
        );
        let locker = r#"<obstacle id="locker" min="0 -200 0" max="900 200 900"/>"#;
        diagram(r#"min="0 -200 0" max="2000 200 1000""#, "", locker, HIGH_MAIN, &branch)
    };
    let scratch = Scratch::new();
    route(&scratch, &with_spindles("-x +x"));
    assert!(scratch.read("out/layout.pipespec.xml").contains(r#"spindle="+x""#));
    // Facing the locker, the box needs 900 + 200 + the pipe's radius.
    assert_rule((&with_spindles("-x +x"), 1000.0), (&with_spindles("-x"), 1110.0), "access");
}

#[test]
fn a_run_passes_its_waypoints() {
    let via = |waypoints: &str| drop_past("", "", &DROP.replace("<terminal", &format!("{waypoints}<terminal")));
    assert_rule((&via(""), 1000.0), (&via(r#"<waypoint id="W" at="1300 0 500"/>"#), 1300.0), "waypoint");
    // Twelve, on a slalom from x = 1100 to 900 and back: too many to try in every order.
    let slalom =
        (0..12).map(|i| format!(r#"<waypoint id="W{i}" at="{} 0 {}"/>"#, 1100 - 200 * (i / 4 % 2), 900 - 70 * i));
    assert_eq!(route(&Scratch::new(), &via(&slalom.collect::<String>()))["length"], 1000.0 + 200.0 + 200.0 + 100.0);
}

#[test]
fn the_wet_unit_routes_and_can_be_made_of_parts() {
    let scratch = Scratch::with_sample("wet-unit");
    let routed = scratch.wdp("import cabin.stl diagram.xml --export pipespec,bom --effort 0.2 --json").exits(0).json();
    assert!(routed["gap"].as_f64().unwrap() < 0.15, "{routed}");
    assert!(scratch.read("out/bom.csv").contains("total,valve,,,,DN15,Valve DN15 L108,2,"));
    assert_eq!(scratch.read("out/layout.pipespec.xml").matches("spindle=").count(), 2);
}

#[test]
fn a_wire_goes_round_a_box_with_no_thickness() {
    let flat = r#"min="900 -100 500" max="1200 100 500""#;
    for thing in [format!(r#"<obstacle id="O" {flat}/>"#), format!(r#"<zone id="Z" {flat} keep-out="true"/>"#)] {
        let wire = drop_past(r#"<rules min-straight="10"/>"#, &thing, DROP).replace(r#"radius="10""#, r#"radius="0""#);
        assert_eq!(route(&Scratch::new(), &wire)["length"], 1100.01);
    }
}
