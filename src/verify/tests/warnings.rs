//! What breaks no rule, but is warned of.

use super::yard::{AROUND, line};
use super::*;

fn main_from(from: &str, to: &str) -> String {
    format!(r#"<pipeline id="N" radius="40"><point at="{from}"/><point at="{to}"/></pipeline>"#)
}

#[test]
fn a_main_through_steel_is_warned_of_unless_it_ends_there() {
    let wall = |x: f64| Case::new().part(Body::Sheet, plate([x, 0.0, 0.0], [x, 4000.0, 4000.0]));
    assert_eq!(wall(3000.0).accepts(&[DROP, TURN]).warnings, ["main M runs through part steel, at (3000, 500, 3000)"]);
    assert_eq!(wall(3997.0).accepts(&[DROP, TURN]).warnings, [""; 0]);

    let walled = line().add(&main_from("0 3000 3000", "4000 3000 3000")).obstacle("wall", "3000 0 0", "3010 4000 4000");
    assert!(walled.accepts(&[AROUND]).warnings[0].starts_with("main N runs through obstacle wall"));
    assert_eq!(walled.rule(r#"<through parts="wall"/>"#).accepts(&[AROUND]).warnings, [""; 0]);
}

#[test]
fn a_main_through_another_is_warned_of_unless_they_make_a_tee() {
    let warnings = |from: &str, to: &str| Case::new().add(&main_from(from, to)).accepts(&[DROP, TURN]).warnings;
    assert_eq!(warnings("3000 0 3089", "3000 2000 3089"), ["main M runs through main N, at (3000, 500, 3000)"]);
    assert_eq!(warnings("3000 0 3090", "3000 2000 3090"), [""; 0]);
    assert_eq!(warnings("3000 500 3000", "3000 2000 3000"), [""; 0]);
}

/// A plate across the line, with an opening of this size round it.
fn opening(width: f64, height: f64) -> Case {
    let ([left, right], [low, high]) = ([400.0, 400.0 + width], [900.0, 900.0 + height]);
    let blocks =
        [[0.0, 0.0, left, 3000.0], [right, 0.0, 1900.0, 3000.0], [left, 0.0, right, low], [left, high, right, 3000.0]];
    let blocks = blocks.map(|[y0, z0, y1, z1]| block([1500.0, y0, z0], [1512.0, y1, z1]));
    line().part(Body::Solid, blocks.concat())
}

#[test]
fn pipe_through_an_unprotected_manhole_is_warned_of() {
    let warnings = opening(400.0, 600.0).accepts(&[AROUND]).warnings;
    assert_eq!(warnings.len(), 1);
    assert!(warnings[0].starts_with("branch L passes through an opening of 400 × 600 mm in steel"), "{warnings:?}");
    assert_eq!(opening(300.0, 600.0).accepts(&[AROUND]).warnings, [""; 0]);
    assert_eq!(opening(400.0, 1000.0).accepts(&[AROUND]).warnings, [""; 0]);
    let zone = r#"<zone id="Z" min="1000 400 1100" max="2000 800 1500" keep-out="true"/>"#;
    assert_eq!(opening(400.0, 600.0).add(zone).accepts(&[AROUND]).warnings, [""; 0]);
}

#[test]
fn globs_that_match_nothing_are_warned_of() {
    let far = || block([3000.0; 3], [3100.0; 3]);
    let through = |parts: &str| line().rule(&format!(r#"<through parts="{parts}"/>"#));
    assert_eq!(through("deck*").accepts(&[AROUND]).warnings, [""; 0]);
    assert_eq!(through("deck*, ste*").part(Body::Solid, far()).accepts(&[AROUND]).warnings, [""; 0]);
    let warnings = through("deck*").part(Body::Solid, far()).accepts(&[AROUND]).warnings;
    assert_eq!(warnings, [r#"<through parts="deck*"> matches no part or obstacle"#]);
    let equipped = line().edit(r#"id="T""#, r#"id="T" equipment="steel, pump""#).part(Body::Solid, far());
    assert_eq!(
        equipped.accepts(&[AROUND]).warnings,
        [r#"the equipment "pump" of terminal T matches no part or obstacle"#]
    );
}
