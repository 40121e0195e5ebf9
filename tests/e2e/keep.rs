//! `--keep` moves only the routes that must move.

use serde_json::{Value, json};

use crate::support::{Scratch, drops_diagram};

/// Imports again with `--keep`, and gives the result and the branches that differ.
#[track_caller]
pub fn import_keeping(scratch: &Scratch, geometry: &str, code: i32) -> (Value, Vec<String>) {
    let result = scratch
        .wdp(&format!("import {geometry} diagram.xml --keep out/layout.pipespec.xml -o new --json"))
        .exits(code)
        .json();
    let diff = scratch.wdp("diff out/layout.pipespec.xml new/layout.pipespec.xml --json").json();
    let changes = diff["changes"].as_array().unwrap().iter();
    (result, changes.map(|change| change["branch"].as_str().unwrap().to_owned()).collect())
}

fn routed_drops() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("diagram.xml", drops_diagram(4, 1000));
    scratch.wdp("import diagram.xml").exits(0);
    scratch
}

#[test]
fn a_valid_route_stays_even_when_a_shorter_one_has_opened() {
    let scratch = Scratch::new();
    let crate_ = r#"<obstacle id="crate" min="150 450 1400" max="250 550 1500"/><pipeline "#;
    scratch.write("diagram.xml", drops_diagram(2, 1000).replace("<pipeline ", crate_));
    assert_eq!(scratch.wdp("import diagram.xml --json").json()["length"], 2080.0);
    scratch.write("diagram.xml", drops_diagram(2, 1000));
    let (result, moved) = import_keeping(&scratch, "", 0);
    assert_eq!((&result["length"], &result["lower_bound"], moved.len()), (&json!(2080.0), &json!(2000.0), 0));
}

#[test]
fn removing_a_terminal_changes_its_branch_alone() {
    let scratch = Scratch::with_sample("small-cabin");
    scratch.wdp("import cabin.stl diagram.xml").exits(0);
    scratch.edit("diagram.xml", r#"<terminal id="shower-hot" at="3000 1250 1100" facing="-x"/>"#, "");
    assert_eq!(import_keeping(&scratch, "cabin.stl", 0).1, ["hot"]);
}

const CRATE_ON_B1: &str = r#"<obstacle id="crate" min="350 450 1400" max="450 550 1500"/><pipeline "#;

#[test]
fn an_obstacle_on_one_pipe_moves_that_pipe_alone() {
    let scratch = routed_drops();
    scratch.edit("diagram.xml", "<pipeline ", CRATE_ON_B1);
    assert_eq!(import_keeping(&scratch, "", 0).1, ["B1"]);
}

/// A terminal that only fits once B2 has moved.
fn add_branch_beside_b2(scratch: &Scratch) {
    scratch.edit(
        "diagram.xml",
        "</pipeline>",
        r#"<branch id="new"><terminal id="TN" at="620 500 1500"/></branch></pipeline>"#,
    );
}

#[test]
fn a_new_branch_moves_only_the_route_in_its_way() {
    let scratch = routed_drops();
    add_branch_beside_b2(&scratch);
    assert_eq!(import_keeping(&scratch, "", 0).1, ["B2", "new"]);
}

#[test]
fn a_new_terminal_too_close_to_a_kept_one_is_the_one_left_out() {
    let scratch = routed_drops();
    scratch.edit(
        "diagram.xml",
        "<branch ",
        r#"<branch id="new"><terminal id="TN" at="620 500 1000"/></branch><branch "#,
    );
    let (result, moved) = import_keeping(&scratch, "", 3);
    assert_eq!((&result["unrouted"], moved.len()), (&json!(["new"]), 0));
}

#[test]
fn a_locked_route_never_moves() {
    let scratch = routed_drops();
    add_branch_beside_b2(&scratch);
    scratch.edit("diagram.xml", r#"id="B2""#, r#"id="B2" locked="true""#);
    let (result, moved) = import_keeping(&scratch, "", 3);
    assert_eq!((&result["unrouted"], &result["status"], moved.len()), (&json!(["new"]), &json!("partial"), 0));
    assert!(result["explanations"][0]["advice"].as_str().unwrap().contains("unlock B2"));
}

#[test]
fn a_locked_route_that_no_longer_holds_is_reported_and_not_moved() {
    let scratch = routed_drops();
    scratch.edit("diagram.xml", "<pipeline ", CRATE_ON_B1);
    scratch.edit("diagram.xml", r#"id="B1""#, r#"id="B1" locked="true""#);
    let (result, _) = import_keeping(&scratch, "", 3);
    let why = &result["explanations"][0];
    assert_eq!((&result["unrouted"], &why["kind"]), (&json!(["B1"]), &json!("locked-route-invalid")));
    assert!(why["message"].as_str().unwrap().contains("crate"));
}

#[test]
fn of_old_routes_that_now_clash_the_fewest_move() {
    let scratch = Scratch::new();
    // The middle pipe passes both others, but its terminal is far from theirs.
    scratch.write("diagram.xml", drops_diagram(3, 400).replace("400 500 1600", "400 500 200"));
    scratch.wdp("import diagram.xml").exits(0);
    scratch.edit("diagram.xml", r#"clearance="50""#, r#"clearance="170""#);
    scratch.edit("diagram.xml", r#"<point at="0 500 2000"/>"#, r#"<point at="-300 500 2000"/>"#);
    scratch.edit("diagram.xml", r#"min="0 0 0""#, r#"min="-300 0 0""#);
    assert_eq!(import_keeping(&scratch, "", 0).1, ["B1"]);
}
