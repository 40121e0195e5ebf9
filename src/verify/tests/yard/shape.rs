//! Trees, angles, sizes, cuts, taps and drains.

use super::*;

const OUTLET: &str = "L: 1500 500 1000 > 1500 1500 1000";

/// A second terminal, for `OUTLET`.
fn forked() -> Case {
    line().edit("</line>", r#"<terminal id="U" at="1500 1500 1000"/></line>"#)
}

#[test]
fn a_sound_layout_is_measured() {
    let verdict = forked().accepts(&[AROUND, OUTLET]);
    assert_eq!((verdict.length, verdict.cost), (4500.0, 4800.0));
    assert_eq!((verdict.elbows, verdict.tees, verdict.connected), (1, 1, 2));
    assert_eq!(verdict.warnings, [""; 0]);
}

#[test]
fn rule_2_a_run_is_one_tree() {
    let rejects = |extra: &str, words: &str| line().rejects(&[AROUND, extra], Rule::Tree, words);
    rejects(OUTLET, "has an open end");
    rejects("L: 100 100 100 > 100 900 100", "has loose pipe");
    rejects("L: 900 500 1000 > 1200 500 1000", "overlap");
    rejects("L: 1500 500 1000 > 2500 1500 1000", "has a loop");
    rejects("L: 2500 2000 1000 > 2500 2500 1000", "carries on past");
    forked().rejects(&[AROUND], Rule::Tree, "does not reach all its nodes");
    forked().rejects(&[AROUND, "L: 500 500 1000 > 1500 1500 1000"], Rule::Tree, "2 pipes leave the source");
}

#[test]
fn a_terminal_may_be_left_out_if_the_status_says_so() {
    let valved = r#"<valve id="V"><terminal id="U" at="1500 1500 1000"/></valve></line>"#;
    let case = line().edit("</line>", valved);
    let mut layout = line().layout(&[AROUND]);
    case.rejects_layout(&layout, Rule::Result, "not every branch is routed");
    layout.status = Status::Partial;
    let verdict = case.rejects_layout(&layout, Rule::NotRouted, "terminal U of branch L is not connected");
    assert_eq!((verdict.violations.len(), verdict.connected, &*verdict.partly_routed[0]), (1, 1, "L"));
    case.rejects_layout(&forked().layout(&[AROUND, OUTLET]), Rule::Identity, "node V of branch L has no position");
}

#[test]
fn rule_10_straights_go_any_way_and_meet_in_standard_fittings() {
    assert_eq!(line().accepts(&["L: 500 500 1000 > 2500 2000 1000"]).length, 2500.0);
    line().accepts(&["L: 500 500 1000 > 2570 500 1000 > 2500 2000 1000"]);
    line().rejects(&["L: 500 500 1000 > 2590 500 1000 > 2500 2000 1000"], Rule::Fitting, "turns by 93.4°");
    forked().accepts(&[AROUND, "L: 700 500 1000 > 1500 1500 1000"]);
    let sharp = forked().edit("1500 1500 1000", "2000 1000 1000");
    sharp.rejects(&[AROUND, "L: 1000 500 1000 > 2000 1000 1000"], Rule::Fitting, "not a tee");

    let facing = |way: &str| line().edit(r#"id="T""#, &format!(r#"id="T" facing="{way}""#));
    facing("0.05 -1 0").accepts(&[AROUND]);
    facing("0.06 -1 0").rejects(&[AROUND], Rule::Tree, "terminal T is 3.4° off");
}

#[test]
fn a_slight_turn_is_a_weld_and_a_split_is_nothing() {
    let kinked = |y: &str| format!("L: 500 500 1000 > 520 500 1000 > 2500 {y} 1000");
    let case = |y: &str| line().ending_at(&format!("2500 {y} 1000"));
    case("501").accepts(&[&kinked("501")]);
    assert_eq!(case("580").rejects(&[&kinked("580")], Rule::Cut, "cut pipe of 20").elbows, 0);
}

#[test]
fn two_splits_do_not_hide_an_elbow() {
    let path = "L: 500 500 1000 > 2499.997 500 1000 > 2500 500.003 1000 > 2500 2000 1000";
    assert_eq!(line().accepts(&[path]).elbows, 1);
}

#[test]
fn rule_7_a_junction_has_its_arms_square_or_wider() {
    let junction = |to: &str| {
        let nodes = format!(r#"<junction id="J">{TERMINAL}<terminal id="U" at="{to}"/></junction>"#);
        let (case, arm) = (line().edit(TERMINAL, &nodes), format!("J: 2500 500 1000 > {to}"));
        case.verify(&case.layout(&["L: 500 500 1000 > 2500 500 1000", "J: 2500 500 1000 > 2500 2000 1000", &arm]))
    };
    assert_eq!(junction("3000 500 1500").violations, []);
    assert!(junction("3000 1000 1000").violations[0].message.contains("45° apart"));
}

#[test]
fn rule_11_pipe_is_large_enough_for_what_it_serves() {
    let case = forked().edit(r#"id="T""#, r#"id="T" radius="10""#).edit(r#"id="U""#, r#"id="U" radius="10""#);
    let sized = |case: &Case, shared: &str, last: &str| {
        let paths = [
            "L: 500 500 1000 > 800 500 1000".to_owned(),
            format!("L: 800 500 1000 > 1500 500 1000 @ {shared}"),
            format!("L: 1500 500 1000 > 2500 500 1000 > 2500 2000 1000 @ {last}"),
            OUTLET.to_owned(),
        ];
        let verdict = case.verify(&case.layout(&paths.each_ref().map(String::as_str)));
        verdict.violations.iter().map(|violation| violation.rule).collect::<Vec<_>>()
    };
    assert_eq!(sized(&case, "25", "10"), []);
    assert_eq!(sized(&case, "25", "9"), [Rule::Size; 2]);
    assert_eq!(sized(&case, "15", "10"), [Rule::Size]);
    let with_row = case.edit("<terminal", r#"<size load="2" radius="15"/><terminal"#);
    assert_eq!(sized(&with_row, "15", "10"), []);
    assert_eq!(sized(&with_row.edit(r#"id="U""#, r#"id="U" load="1.5""#), "15", "10"), [Rule::Size]);
    line().edit(r#"id="T""#, r#"id="T" radius="10""#).rejects(
        &[&format!("{AROUND} @ 10")],
        Rule::Size,
        "at its source",
    );
}

#[test]
fn rule_12_what_the_fittings_leave_is_nothing_or_a_weldable_cut() {
    let leg = |y: &str| (line().ending_at(&format!("2500 {y} 1000")), AROUND.replace("2000", y));
    for y in ["550", "550.019", "600"] {
        leg(y).0.accepts(&[&leg(y).1]);
    }
    leg("599.9").0.rejects(&[&leg("599.9").1], Rule::Cut, "cut pipe of 49.9, but min-cut is 50");
    leg("549.9").0.rejects(&[&leg("549.9").1], Rule::Cut, "0.1 too short");
    leg("600").0.rules(r#"min-straight="101""#).rejects(&[&leg("600").1], Rule::MinStraight, "is 100 long");
}

#[test]
fn rule_12_a_reducer_lies_on_the_larger_side() {
    let case = line().edit(r#"id="T""#, r#"id="T" radius="10""#);
    let reduced = |y: &str| [AROUND.replace("2000", y), format!("L: 2500 {y} 1000 > 2500 2000 1000 @ 10")];
    for y in ["600", "650", "1950"] {
        case.accepts(&reduced(y).each_ref().map(String::as_str));
    }
    case.rejects(&reduced("590").each_ref().map(String::as_str), Rule::Cut, "10 too short");
    case.rejects(&reduced("1970").each_ref().map(String::as_str), Rule::Cut, "cut pipe of 30");
}

#[test]
fn the_larger_pipe_of_a_port_is_measured_as_far_as_its_reducer() {
    let paths = ["L: 500 500 1000 > 2500 500 1000", "L: 2500 500 1000 > 2500 2000 1000 @ 10"];
    let post = |y: &str| {
        let case = line().edit(r#"id="T""#, r#"id="T" radius="10""#);
        case.obstacle("post", &format!("2540 {y} 0"), "2600 900 2000")
    };
    post("630").accepts(&paths);
    post("600").rejects(&paths, Rule::Obstacle, "is 15 from obstacle post");
}

#[test]
fn rule_14_a_tap_is_square_to_any_stretch_and_fits_on_it() {
    tapped("", "1000 2000 1010").accepts(&["A: 1000 500 1010 > 1000 2000 1010"]);
    tapped("", "1100 2000 1010").rejects(&["A: 1000 500 1010 > 1100 2000 1010"], Rule::Tap, "at 86.2°");
    tapped("", "1000 2000 1011").rejects(&["A: 1000 500 1011 > 1000 2000 1011"], Rule::Placement, "is not on main");
    tapped("", "40 2000 1000.4").rejects(&["A: 40 500 1000.4 > 40 2000 1000.4"], Rule::Tap, "from an end of M");
    tapped("", "1000 2000 1010").rejects(&["A: 1000 500 1010 > 1000 2000 1010 @ 51"], Rule::Tap, "has only 50");
    let bent = tapped("", "1000 2000 1010").edit(r#"<point at="4000"#, r#"<point at="1100 500 1011"/><point at="4000"#);
    bent.rules(r#"min-straight="200""#).rejects(&["A: 1000 500 1010 > 1000 2000 1010"], Rule::Tap, "from a bend of M");
}

#[test]
fn rule_16_a_drain_falls_and_turns_gently() {
    let drain = |to: &str| tapped(r#"drain="true""#, to);
    let path = |z: &str| format!("A: 1000 500 1010 > 1300 800 1020 > 1300 1800 {z}");
    drain("1300 1800 1040").accepts(&[&path("1040")]);
    drain("1300 1800 1039.9").rejects(&[&path("1039.9")], Rule::Drain, "falls by 19.9");
    drain("1000 1800 1040").rejects(&["A: 1000 500 1010 > 1000 1800 1040"], Rule::Tap, "needs 45° with the flow");
    drain("700 800 1020").rejects(&["A: 1000 500 1010 > 700 800 1020"], Rule::Tap, "needs 45° with the flow");
    drain("1000 500 2000").accepts(&["A: 1000 500 1010 > 1000 500 2000"]);
    let square = "A: 1000 500 1010 > 1300 800 1020 > 1000 1100 1030";
    drain("1000 1100 1030").rejects(&[square], Rule::Drain, "turns at 90°");
    tapped(r#"drain="true" fall="0""#, "1000 1800 1010").accepts(&["A: 1000 500 1010 > 1000 1800 1010"]);
}

#[test]
fn rule_9_insulation_counts_between_a_branch_and_itself_or_its_main() {
    let hairpin = "L: 500 500 1000 > 2500 500 1000 > 2500 600 1000 > 500 600 1000";
    let insulated =
        |by: &str| line().ending_at("500 600 1000").edit("service=", &format!(r#"insulation="{by}" service="#));
    insulated("25").accepts(&[hairpin]);
    insulated("25.1").rejects(&[hairpin], Rule::SelfContact, "overlaps itself by 0.2");
    line().edit("service=", r#"insulation="100" service="#).accepts(&[AROUND]);

    let beside = "A: 1000 500 1010 > 1000 625 1010 > 3000 625 1030";
    tapped(r#"insulation="25""#, "3000 625 1030").accepts(&[beside]);
    tapped(r#"insulation="26""#, "3000 625 1030").rejects(&[beside], Rule::SelfContact, "overlaps main M by 2");
}

#[test]
fn rules_1_and_3_and_waypoints_hold() {
    let mut moved = line().ending_at("2500 2001 1000").layout(&[&AROUND.replace("2000", "2001")]);
    line().rejects_layout(&moved, Rule::Placement, "terminal T is not at");
    moved.routes[0].runs[0].segments[0].radius = Some(f64::NAN);
    line().rejects_layout(&moved, Rule::Identity, "a size that is negative");
    line().rejects(&["L: 500 500 1000 > 1500 -1 1000 > 2500 2000 1000"], Rule::Space, "leaves the space");
    let via = line().edit("</line>", r#"<waypoint id="P" at="1500 1250 1000"/></line>"#);
    via.accepts(&["L: 500 500 1000 > 2500 2000 1000"]);
    via.rejects(&[AROUND], Rule::Waypoint, "misses P");
}

#[test]
fn another_profile_refuses_a_size_of_its_own() {
    Case::new().rejects(&[&format!("{DROP} @ 80"), TURN], Rule::Identity, "needs the yard profile");
}
