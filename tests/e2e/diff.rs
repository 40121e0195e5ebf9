//! `wdp diff`.

use serde_json::json;

use crate::support::Scratch;

const LAYOUT: &str = include_str!("../../converters/tests/formats/every-part/layout.pipespec.xml");
const YARD_LAYOUT: &str = include_str!("../../converters/tests/formats/every-yard-part/layout.pipespec.xml");

fn changed(replacements: &[(&str, &str)]) -> Scratch {
    edited(LAYOUT, replacements)
}

/// With `old.xml`, and `new.xml` in which the replacements are made.
fn edited(layout: &str, replacements: &[(&str, &str)]) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("old.xml", layout);
    scratch.write("new.xml", replacements.iter().fold(layout.to_owned(), |text, (old, new)| text.replace(old, new)));
    scratch
}

#[test]
fn the_same_pipes_in_other_segments_are_no_difference() {
    let halves = r#"from="700 1800 700" to="700 1800 300"/><segment from="700 1800 200" to="700 1800 300""#;
    let scratch = changed(&[(r#"from="700 1800 200" to="700 1800 700""#, halves)]);
    scratch.wdp("diff old.xml new.xml").exits(0).prints("no differences, 3 branches unchanged");
    assert_eq!(scratch.wdp("diff old.xml new.xml --json").json()["identical"], true);
}

#[test]
fn a_detour_is_listed_with_its_length_and_elbows() {
    let detour = r#"from="800 1800 200" to="800 1800 700"/><segment from="800 1800 700" to="700 1800 700""#;
    let scratch = changed(&[(r#"from="700 1800 200" to="700 1800 700""#, detour), ("700 1800 200", "800 1800 200")]);
    let expected = "\
moved G1
  length     700 -> 800 mm (+100)
  straights  2 -> 3 (+1)
  elbows     1 -> 2 (+1)
  tap        G1 (700, 1800, 200) -> (800, 1800, 200)
  run        from G1 takes another way

1 branch moved, 2 branches unchanged
  length     8099.5 -> 8199.5 mm (+100)
  straights  17 -> 18 (+1)
  elbows     5 -> 6 (+1)
";
    assert_eq!(scratch.wdp("diff old.xml new.xml").exits(0).stdout, expected);
    let back = scratch.wdp("diff new.xml old.xml --json").json();
    assert_eq!(back["totals"]["length"], json!({ "old": 8199.5, "new": 8099.5, "change": -100.0 }));
    assert_eq!((&back["changes"][0]["branch"], &back["unchanged"]), (&json!("G1"), &json!(["C1", "H1"])));
}

#[test]
fn added_removed_resized_and_turned_are_told_apart() {
    let scratch =
        changed(&[("G1", "G2"), (r#"radius="12""#, r#"radius="14""#), (r#"spindle="+z""#, r#"spindle="-y""#)]);
    scratch
        .wdp("diff old.xml new.xml")
        .prints("C1-V (701.5, 500, 1200) spindle +z -> (701.5, 500, 1200) spindle -y")
        .prints("changed H1\n  length     2299.5 mm, the same\n  radius     12 -> 14 mm\n")
        .prints("added G2\n  length     0 -> 700 mm (+700)")
        .prints("removed G1\n  length     700 -> 0 mm (-700)")
        .prints("2 branches changed, 1 branch added, 1 branch removed, 0 branches unchanged");
}

#[test]
fn an_oblique_straight_split_at_a_rounded_point_is_no_difference() {
    let halves = r#"from="3800 3400 329.667" to="4000 3600 324"/><segment from="3800 3400 329.667""#;
    let scratch = edited(YARD_LAYOUT, &[(r#"from="4000 3600 324""#, halves)]);
    scratch.wdp("diff old.xml new.xml").exits(0).prints("no differences, 4 branches unchanged");
}

#[test]
fn sizes_supports_sources_and_terminals_are_compared() {
    let scratch = edited(
        YARD_LAYOUT,
        &[
            ("1640 500 2300", "1800 500 2300"),
            (r#"anchor="4400 500 2600""#, r#"anchor="4400 600 2600""#),
            ("R1", "R7"),
            ("500 700 1800", "500 700 1700"),
            (r#"<node id="H1-T3" kind="terminal" at="700 2300 1100"/>"#, ""),
            (r#"<segment from="700 2300 1500" to="700 2300 1100"/>"#, ""),
        ],
    );
    scratch
        .wdp("diff old.xml new.xml")
        .prints("changed FO\n")
        .prints("  run        from FO-V has other sizes\n  support    removed from (4400, 500, 2300), anchor (4400, 500, 2600)\n")
        .prints("  support    added at (4400, 500, 2300), anchor (4400, 600, 2600)\n\nmoved CW\n")
        .prints("  source     CW (500, 700, 1800) -> (500, 700, 1700)\n")
        .prints("  terminals  3 -> 2 (-1)\n  terminal   H1-T3 removed from (700, 2300, 1100)\n")
        .prints("2 branches moved, 1 branch changed, 1 branch unchanged");
    let json = scratch.wdp("diff new.xml old.xml --json").json();
    assert_eq!(json["totals"]["terminals"], json!({ "old": 9, "new": 10, "change": 1 }));
    assert_eq!(json["changes"][0]["resized_runs"], json!(["FO-V"]));
    assert_eq!(json["changes"][0]["supports"]["added"][0]["anchor"], json!([4400.0, 500.0, 2600.0]));
}

#[test]
fn a_bad_file_is_named() {
    changed(&[("</pipe-spec>", "")]).wdp("diff old.xml new.xml").exits(2).warns("new.xml");
    changed(&[]).wdp("diff gone.xml new.xml").exits(2).warns("gone.xml");
}
