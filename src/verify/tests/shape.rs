//! Identity, the stated result, and the rules of one branch's shape.

use super::*;

type Edit = fn(&mut Layout);

fn forked() -> Case {
    Case::new().edit("</valve>", r#"<terminal id="T2" at="1000 500 0"/></valve>"#)
}

#[test]
fn a_sound_layout_is_measured() {
    let verdict = forked().accepts(&[DROP, "V: 1000 500 2000 > 1000 500 0", "V: 1000 2000 1000 > 1000 500 1000"]);
    assert_eq!((verdict.length, verdict.cost, verdict.elbows, verdict.tees), (4500.0, 4500.0, 0, 1));
    let split = Case::new().accepts(&["A: 1000 500 3000 > 1000 500 2990 > 1000 500 2000", TURN]);
    assert_eq!((split.length, split.elbows, split.tees), (3500.0, 1, 0));
}

#[test]
fn branches_nodes_and_runs_must_be_the_diagrams() {
    let edits: [(Edit, &str); 12] = [
        (|layout| layout.routes.push(layout.routes[0].clone()), "A is routed twice"),
        (|layout| layout.routes[0].branch = "X".into(), "X is not in the diagram"),
        (|layout| layout.routes[0].pipeline = "N".into(), "names pipeline N"),
        (|layout| layout.routes[0].radius = 40.0, "has radius 40"),
        (|layout| layout.routes[0].nodes[1].role = NodeRole::Junction, "V is a junction"),
        (|layout| layout.routes[0].nodes[1].id = "X".into(), "node X is not in"),
        (|layout| layout.routes[0].nodes[1].id = "T".into(), "T is placed twice"),
        (|layout| layout.routes[0].nodes.truncate(2), "T of branch A has no position"),
        (|layout| layout.routes[0].nodes[1].at[0] = f64::NAN, "not finite"),
        (|layout| layout.routes[0].runs[1].node = "T".into(), "a run of T"),
        (|layout| layout.routes[0].runs[1].node = "A".into(), "A has two runs"),
        (|layout| layout.routes[0].runs.truncate(1), "the run of V is missing"),
    ];
    for (edit, words) in edits {
        let mut layout = Case::new().layout(&[DROP, TURN]);
        edit(&mut layout);
        Case::new().rejects_layout(&layout, Rule::Identity, words);
    }
}

#[test]
fn the_stated_result_must_be_true() {
    let edits: [(Edit, &str); 6] = [
        (|layout| layout.length = 3499.9, "stated length is 3499.9"),
        (|layout| layout.length = f64::NAN, "stated length is NaN"),
        (|layout| layout.cost = Some(3400.0), "stated cost is 3400"),
        (|layout| layout.lower_bound = 3500.1, "bound 3500.1 is above"),
        (|layout| (layout.status, layout.lower_bound) = (Status::Optimal, 3499.0), "status is optimal"),
        (|layout| layout.status = Status::Infeasible, "every branch is routed"),
    ];
    for (edit, words) in edits {
        let mut layout = Case::new().layout(&[DROP, TURN]);
        edit(&mut layout);
        Case::new().rejects_layout(&layout, Rule::Result, words);
    }
}

#[test]
fn an_honest_partial_layout_has_no_faults_but_what_is_not_routed() {
    let case = Case::new().second_branch("2000 500 0");
    let mut layout = case.layout(&[DROP, TURN]);
    case.rejects_layout(&layout, Rule::Result, "not every branch is routed");
    layout.status = Status::Partial;
    let verdict = case.rejects_layout(&layout, Rule::NotRouted, "branch B");
    assert_eq!(verdict.faults().count(), 0);
}

#[test]
fn rule_1_nodes_lie_where_the_diagram_allows() {
    Case::new().rejects(&["A: 1000 500 2900 > 1000 500 2000", TURN], Rule::Placement, "is not on main M");
    Case::new().edit("600 2100", "600 1999.99").rejects(&[DROP, TURN], Rule::Placement, "V is in none");
    Case::new().edit("600 2100", "600 1999.9995").accepts(&[DROP, TURN]);
    let layout = Case::new().layout(&[DROP, TURN]);
    let verdict =
        Case::new().edit("1000 2000 1000", "1000 2001 1000").rejects_layout(&layout, Rule::Placement, "T is not at");
    assert_eq!(verdict.violations[0].at, Some([1000.0, 2000.0, 1000.0]));
    assert_eq!(verdict.violations[0].branches, ["A"]);
    let sloping = Case::new().paper().edit("0 500 3000", "0 500 3100").edit("4000 500 3000", "2000 500 2900");
    sloping.rejects(&[DROP, TURN], Rule::Placement, "sloping stretch");
}

#[test]
fn rule_2_a_run_is_one_tree_of_axis_parallel_pipe() {
    let case = Case::new().paper();
    for (extra, words) in [
        ("V: 1000 900 1000 > 1300 900 1200", "not axis-parallel"),
        ("V: 1000 900 1000 > 1000 900 1000", "no length"),
        ("V: 1000 900 1000 > 1300 900 1000", "open end"),
        ("V: 2000 900 1000 > 2300 900 1000", "loose pipe"),
        ("V: 1000 900 1000 > 1000 1200 1000", "overlap"),
        ("V: 700 900 1000 > 1300 900 1000", "cross"),
        ("V: 1000 900 1000 > 1000 900 1500 > 1000 500 1500", "loop"),
    ] {
        case.rejects(&[DROP, TURN, extra], Rule::Tree, words);
    }
    case.rejects(&[DROP, "V: 1000 500 2000 > 1000 500 1000"], Rule::Tree, "does not reach");
    case.rejects(
        &[DROP, "V: 1000 500 2000 > 1000 2000 2000 > 1000 2000 1000"],
        Rule::Tree,
        "faces -y, but its pipe lies +z",
    );
    let in_line = case.clone().edit("</valve>", r#"<terminal id="T2" at="1000 1000 1000"/></valve>"#);
    in_line.rejects(&[DROP, TURN], Rule::Tree, "2 pipes end at terminal T2");
    let two_outlets = case.edit("</branch>", r#"<terminal id="T2" at="1000 500 4000"/></branch>"#);
    two_outlets.rejects(&[DROP, "A: 1000 500 3000 > 1000 500 4000", TURN], Rule::Tree, "2 pipes leave the tap");
}

#[test]
fn rule_3_centrelines_stay_in_the_space() {
    let dip = |z: &str| format!("V: 1000 500 2000 > 1000 500 {z} > 1000 1000 {z} > 1000 1000 1000 > 1000 2000 1000");
    Case::new().accepts(&[DROP, &dip("0")]);
    Case::new().rejects(&[DROP, &dip("-0.01")], Rule::Space, "leaves the space");
    let unstated = Case::new().edit(r#"<space min="0 0 0" max="4000 4000 4000"/>"#, "");
    unstated.rejects(&[DROP, &dip("500")], Rule::Space, "leaves the space");
}

#[test]
fn rule_6_straights_are_long_enough_for_the_rule_and_for_their_fittings() {
    let short = |length: f64| Case::new().edit("1000 2000 1000", &format!("1000 {} 1000", 500.0 + length));
    short(200.0).accepts(&[DROP, "V: 1000 500 2000 > 1000 500 1000 > 1000 700 1000"]);
    short(199.0).rejects(&[DROP, "V: 1000 500 2000 > 1000 500 1000 > 1000 699 1000"], Rule::MinStraight, "is 200");
    Case::new().rules(r#"elbow-radius="900""#).accepts(&[DROP, TURN]);
    Case::new().rules(r#"elbow-radius="901""#).rejects(&[DROP, TURN], Rule::MinStraight, "fittings need 1001");
    // Half a DN50 valve is 89, and its elbow takes 76.
    let sized =
        |z: &str| Case::new().edit(r#"id="A""#, r#"id="A" dn="50""#).edit("1000 2000 1000", &format!("1000 2000 {z}"));
    sized("1835").accepts(&[DROP, "V: 1000 500 2000 > 1000 500 1835 > 1000 2000 1835"]);
    sized("1836").rejects(&[DROP, "V: 1000 500 2000 > 1000 500 1836 > 1000 2000 1836"], Rule::MinStraight, "need 165");
}

#[test]
fn rule_7_pipes_meet_in_standard_fittings() {
    let bent_valve = [DROP, "V: 1000 500 2000 > 1000 1000 2000 > 1000 1000 1000 > 1000 2000 1000"];
    Case::new().rejects(&bent_valve, Rule::Fitting, "valve V");
    Case::new().paper().accepts(&bent_valve);
    let junction = Case::new().edit("<valve", "<junction").edit("</valve", "</junction");
    junction.accepts(&bent_valve);
    let doubled_back = [DROP, "V: 1000 500 2000 > 1000 500 2500 > 1000 900 2500 > 1000 900 1000 > 1000 2000 1000"];
    junction.rejects(&doubled_back, Rule::Fitting, "junction V");
    junction.paper().accepts(&doubled_back);

    let side_outlet = "V: 1000 500 1000 > 0 500 1000";
    let corner = Case::new().edit("</valve>", r#"<terminal id="T2" at="0 500 1000"/></valve>"#);
    corner.rejects(&[DROP, TURN, side_outlet], Rule::Fitting, "3 pipes");
    corner.paper().accepts(&[DROP, TURN, side_outlet]);
    let cross = forked().edit("</valve>", r#"<terminal id="T3" at="0 500 1000"/></valve>"#);
    cross.rejects(&[DROP, TURN, side_outlet, "V: 1000 500 1000 > 1000 500 0"], Rule::Fitting, "4 pipes");
}

#[test]
fn a_paper_run_may_be_empty_where_its_nodes_coincide() {
    let case = Case::new()
        .edit("<terminal", r#"<junction id="J"><region min="900 400 1900" max="1100 600 2100"/><terminal"#)
        .edit("</valve>", "</junction></valve>");
    let paths = [DROP, "V: 1000 500 2000", "J: 1000 500 2000 > 1000 500 1000 > 1000 2000 1000"];
    case.rejects(&paths, Rule::Fitting, "V and J are in the same place");
    case.paper().accepts(&paths);
}

#[test]
fn rule_8_the_tap_is_square_to_its_main_and_away_from_bends() {
    let along = ["A: 600 500 3000 > 1000 500 3000 > 1000 500 2000", TURN];
    Case::new().rejects(&along, Rule::Tap, "not square");
    Case::new().paper().accepts(&along);
    let bent =
        |x: &str| Case::new().edit(r#"4000 500 3000"/>"#, &format!(r#"{x} 500 3000"/><point at="{x} 900 3000"/>"#));
    bent("1200").accepts(&[DROP, TURN]);
    bent("1199").rejects(&[DROP, TURN], Rule::Tap, "199 from a bend");
}

#[test]
fn rule_9_a_branch_touches_neither_itself_nor_its_main() {
    let past = |y: &str, z: &str| {
        format!(
            "V: 1000 500 2000 > 1000 500 1000 > 1300 500 1000 > 1300 {y} 1000 > 1300 {y} {z} > 700 {y} {z} \
             > 700 1500 {z} > 700 1500 1000 > 1000 1500 1000 > 1000 2000 1000"
        )
    };
    let case = Case::new().rules(r#"min-straight="90""#);
    case.accepts(&[DROP, &past("600", "2500")]);
    case.rejects(&[DROP, &past("599", "2500")], Rule::SelfContact, "overlaps itself by 1");
    case.rejects(&[DROP, &past("599", "3000")], Rule::SelfContact, "overlaps main M by 1");
    case.paper().accepts(&[DROP, &past("599", "3000")]);
}
