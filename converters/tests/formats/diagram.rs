//! Diagrams as people save and type them.

use wdp_converters::import::{STARTER_DIAGRAM, Unit};
use wdp_model::{Access, Bounds, Component, Diagram, Direction, NodeKind, Profile, ZoneEffect};

use crate::samples::{DIAGRAM, diagram, edited};

fn clean() -> Diagram {
    diagram(DIAGRAM).unwrap().diagram
}

#[track_caller]
fn assert_same(variant: impl AsRef<[u8]>) {
    assert_eq!(diagram(variant).unwrap_or_else(|error| panic!("{error}")).diagram, clean());
}

#[test]
fn version_1_reads_as_it_always_has() {
    let file = diagram(DIAGRAM).unwrap();
    assert_eq!((file.unit, file.warnings), (Unit::Millimetre, vec![]));
    let Diagram { name, space, rules, obstacles, zones, pipelines, .. } = file.diagram;
    assert_eq!((name.as_str(), space), ("Kabine Süd", Some(Bounds { min: [0.0; 3], max: [5000.0, 3000.0, 2400.0] })));
    assert_eq!((rules.profile, rules.clearance, rules.obstacle_clearance), (Profile::Buildable, 50.0, 25.0));
    assert_eq!((rules.min_straight, rules.elbow_radius, rules.bend_cost), (Some(120.0), Some(45.0), 200.0));
    assert_eq!(rules.clearance_between(Some("grey-water"), Some("água")), 150.0);
    assert_eq!((obstacles[0].id.as_str(), obstacles[0].bounds.max), ("door", [1700.0, 800.0, 2000.0]));
    assert_eq!((zones[0].effect, zones[1].effect), (ZoneEffect::KeepOut, ZoneEffect::Cost(0.5)));
    assert_eq!(
        (&zones[0].services.0, zones[1].services.0.len()),
        (&vec!["água".to_owned(), "grey-water".to_owned()], 0)
    );
    assert_eq!((pipelines[0].size.radius, pipelines[0].points[2]), (30.15, [5000.0, 1200.0, 2100.0]));

    let branches = pipelines.iter().flat_map(|main| &main.branches);
    let sizes: Vec<_> =
        branches.map(|b| (b.size.radius, b.size.insulation, b.size.catalogue.is_some(), b.drain, b.locked)).collect();
    assert_eq!(
        sizes,
        [(13.35, 20.0, true, false, true), (40.0, 0.0, false, true, false), (12.5, 5.0, false, false, false)]
    );

    let nodes = &pipelines[0].branches[0].nodes;
    let tree: Vec<_> = nodes.iter().map(|node| (node.id.as_str(), &node.children[..])).collect();
    assert_eq!(tree, [("B1", &[1][..]), ("V1", &[2, 5]), ("J1", &[3, 4]), ("T1", &[]), ("T2", &[]), ("T3", &[])]);
    assert_eq!((nodes[0].waypoints[0].id.as_str(), nodes[0].waypoints[0].at), ("W1", [2000.0, 2000.0, 2200.0]));
    let Component { regions, access, .. } = nodes[1].component().unwrap();
    assert_eq!((regions.len(), regions[1].diagonal()), (2, 0.0));
    assert_eq!(
        *access,
        Some(Access { width: 200.0, reach: 250.0, spindles: vec![Direction::PlusZ, Direction::MinusY] })
    );
    assert!(matches!(nodes[2].kind, NodeKind::Junction { .. }));
    let terminal = |node: usize| nodes[node].terminal().map(|terminal| (terminal.at, terminal.axis_facing()));
    assert_eq!(terminal(3), Some(([1500.0, 3000.0, 600.0], Some(Direction::MinusY))));
    assert_eq!(terminal(4), Some(([3000.5, 3000.0, 1100.0], None)));
}

#[test]
fn encodings_and_line_ends_do_not_matter() {
    assert_same(format!("\u{feff}{DIAGRAM}"));
    assert_same(DIAGRAM.replace('\n', "\r\n") + "\u{1a}");
    assert_same(DIAGRAM.replace('\n', "\r"));
    for text in [DIAGRAM.to_owned(), format!("\u{feff}{DIAGRAM}")] {
        assert_same(text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
        assert_same(text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>());
    }
    let in_code_page = |text: &str| encoding_rs::WINDOWS_1252.encode(text).0.into_owned();
    for label in ["windows-1252", "ISO-8859-1"] {
        assert_same(in_code_page(&edited(DIAGRAM, "UTF-8", label)));
    }
    // Declarations that an editor left behind.
    assert_same(edited(DIAGRAM, "UTF-8", "windows-1252"));
    assert_same(edited(DIAGRAM, "UTF-8", "utf-16"));
    // An undeclared code page does no harm in a comment.
    assert_same(in_code_page(&DIAGRAM.replace('ü', "&#252;").replace('á', "&#xE1;").replace("Frozen", "Geprüft")));
}

#[test]
fn namespaces_comments_and_letter_case_do_not_matter() {
    let root = r#"<wiring-diagram xmlns="urn:yard" xmlns:y="urn:yard" xmlns:xsi="urn:xsi" xsi:schemaLocation="a b" "#;
    assert_same(edited(DIAGRAM, "<wiring-diagram ", root).replace("<terminal ", "<!-- <x> --><y:terminal "));
    assert_same(edited(DIAGRAM, "<wiring-diagram ", "<!DOCTYPE wiring-diagram SYSTEM \"none.dtd\"><wiring-diagram "));
    let shouted = [
        ("<valve id", "<Valve ID"),
        ("\"-y\"", "\" -Y \""),
        ("buildable", "Buildable"),
        ("\"mm\"", "\"MM\""),
        ("\"true\"", "'TRUE'"),
    ];
    assert_same(
        shouted.iter().fold(edited(DIAGRAM, "dn=\"50\"", "DN=\"DN 50\""), |text, (old, new)| edited(&text, old, new)),
    );
}

#[test]
fn points_may_be_typed_in_many_ways() {
    for point in [
        "3000.5,3000,1100",
        "3000.5, 3000, 1100",
        "3000.5 , 3000 , 1100",
        "(3000.5; 3000; 1100)",
        "3000,5 3000 1100",
        "3000,5, 3000, 1100",
        "3.000,5 3000 1100",
        "+3,000.5\t3e3\u{a0}1100.",
    ] {
        assert_same(edited(DIAGRAM, "3000.5 3000 1100", point));
    }
    assert_same(edited(DIAGRAM, r#"min="900 0 0" max="1700 800 2000""#, r#"min="1700 -0 2000" max="900 800 0""#));
    assert_same(edited(DIAGRAM, "<point ", r#"<point at="0 1200 2200"/><point "#));
    assert_same(edited(DIAGRAM, "dn=\"50\"", "dn=\"50\" radius=\"30\""));
}

#[test]
fn every_length_is_scaled_by_the_unit() {
    let written = |unit: &str, [a, b, c]: [&str; 3]| {
        let text = format!(
            r#"<wiring-diagram units="{unit}"><space min="0 0 0" max="{c} {c} {c}"/>
            <rules clearance="{a}" obstacle-clearance="{a}" min-straight="{b}" elbow-radius="{a}" bend-cost="{b}">
            <clearance service="s" other="s" distance="{b}"/></rules><zone id="Z" min="0 0 0" max="{b} {b} {b}" cost="2"/>
            <pipeline id="P" service="s" radius="{a}" insulation="{a}"><point at="0 0 0"/><point at="{c} 0 0"/>
            <branch id="B" dn="15"><valve id="V"><region min="{b} {b} {b}" max="{c} {c} {c}"/><access width="{a}" reach="{b}"/>
            <terminal id="T" at="{a} {b} -{c}"/></valve></branch></pipeline></wiring-diagram>"#
        );
        diagram(text).unwrap().diagram
    };
    let millimetres = written("mm", ["25.4", "254", "4191"]);
    assert_eq!(written("cm", ["2.54", "25.4", "419.1"]), millimetres);
    assert_eq!(written("m", ["0.0254", "0.254", "4.191"]), millimetres);
    assert_eq!(written("in", ["1", "10", "165"]), millimetres);
    // The other numbers show that the comma in 4,191 marks decimals.
    assert_eq!(written("Meters", ["0,0254", "0,254", "4,191"]), millimetres);
}

#[test]
fn a_tree_may_be_a_thousand_valves_deep() {
    let valves: String =
        (0..1000).map(|i| format!(r#"<valve id="deep{i}"><region min="0 0 0" max="1 1 1"/>"#)).collect();
    let terminal = r#"<terminal id="T5" at="500 2500 100"/>"#;
    let text = edited(DIAGRAM, terminal, &format!("{valves}{terminal}{}", "</valve>".repeat(1000)));
    assert_eq!(diagram(text).unwrap().diagram.pipelines[1].branches[1].nodes.len(), 1002);
}

#[test]
fn a_service_that_no_main_has_is_a_warning_with_a_suggestion() {
    let warnings = diagram(edited(DIAGRAM, "other=\"grey-water\"", "other=\"gray-water\"")).unwrap().warnings;
    assert_eq!(warnings, [r#"cabin.xml:6:5: no pipeline has the service "gray-water"; did you mean "grey-water"?"#]);
}

#[test]
fn the_starter_reads_with_its_examples_switched_on() {
    assert_eq!(diagram(STARTER_DIAGRAM).unwrap().warnings, [""; 0]);
    let lines = STARTER_DIAGRAM.lines().filter(|line| line.trim() != "-->");
    let switched_on: String =
        lines.map(|line| format!("{line}{}\n", if line.ends_with(':') { "-->" } else { "" })).collect();
    let file = diagram(switched_on).unwrap();
    assert_eq!((file.diagram.zones.len(), file.diagram.rules.through.len(), file.warnings.len()), (2, 1, 0));
}
