//! Version 2 of the diagram.

use wdp_model::{Demand, Diagram, NodeKind, PipeSize, Profile, Version};

use crate::samples::{DIAGRAM, assert_refused, diagram, edited};

const YARD: &str = include_str!("version-2/every-element.xml");

fn read(text: &str) -> Diagram {
    diagram(text).unwrap().diagram
}

fn dn(size: &PipeSize) -> Option<u32> {
    size.catalogue.map(|size| size.dn)
}

#[test]
fn the_rules_are_read_with_their_defaults() {
    let file = diagram(YARD).unwrap();
    assert_eq!((file.diagram.version, file.warnings.len()), (Version::Two, 0));
    let rules = file.diagram.rules;
    assert_eq!((rules.profile, rules.min_cut()), (Profile::Yard, 40.0));
    let (through, within, supports) = (&rules.through[0], &rules.within[0], rules.supports.unwrap());
    assert_eq!((through.thickness, through.cost, within.cost), (30.0, 1500.0, 1.2));
    assert!(through.parts.matches("Deck-2") && !through.parts.matches("lining") && within.parts.matches("lining-1"));
    assert!(through.services.include(Some("fuel")) && !through.services.include(Some("grey-water")));
    assert_eq!((supports.reach, supports.span), (600.0, Some(2000.0)));

    let bare = r#"<wiring-diagram version="2"><rules><through parts="a"/><within parts="b"/><supports/></rules>"#;
    let rules = read(&format!("{bare}</wiring-diagram>")).rules;
    let (through, supports) = (&rules.through[0], rules.supports.as_ref().unwrap());
    assert_eq!((rules.min_cut(), through.thickness, through.cost, rules.within[0].cost), (50.0, 50.0, 0.0, 1.0));
    assert_eq!((supports.reach, supports.span, supports.parts.matches("anything")), (500.0, None, true));
}

#[test]
fn a_line_starts_at_its_source_and_is_sized_by_load() {
    let diagram = read(YARD);
    let (line, branch) = diagram.branches().next().unwrap();
    assert!(line.is_line() && line.id == "FO-101" && branch.id == "FO-101");
    let NodeKind::Source(source) = &branch.nodes[0].kind else { panic!("{:?}", branch.nodes[0]) };
    assert_eq!((source.facing, dn(&source.size)), (Some([0.0, 0.0, 1.0]), Some(50)));
    assert!(source.equipment.matches("pump-1") && branch.nodes[1].regions().is_empty());

    let [engine, boiler] = [2, 3].map(|node| branch.nodes[node].terminal().unwrap());
    assert_eq!((engine.facing, engine.load, boiler.load), (Some([-0.6, -0.8, 0.0]), 2.5, 1.0));
    assert_eq!((dn(&engine.size), dn(&boiler.size), boiler.size.outer_radius()), (Some(25), None, 29.0));
    let serving =
        |demands: &[Demand]| dn(branch.size_serving(&demands.iter().fold(Demand::default(), |a, &b| a.plus(b))));
    let (engine, boiler) = (Demand::of(&branch.nodes[2]), Demand::of(&branch.nodes[3]));
    let sizes = [&[engine][..], &[boiler; 2], &[engine, boiler], &[engine; 3]].map(serving);
    assert_eq!(sizes, [25, 32, 40, 50].map(Some));
}

#[test]
fn a_main_changes_size_at_a_point_and_its_branches_inherit_its_fall() {
    let diagram = read(YARD);
    let main = &diagram.pipelines[1];
    assert_eq!(main.stretches().map(|stretch| dn(stretch.size)).collect::<Vec<_>>(), [Some(65), Some(100)]);
    let branches = main.branches.iter().map(|branch| (dn(&branch.size), branch.fall(&diagram.rules)));
    assert_eq!(branches.collect::<Vec<_>>(), [(Some(50), Some(0.025)), (Some(65), Some(0.01))]);
    let unstated = read(&edited(YARD, r#" fall="1:40""#, ""));
    assert_eq!(unstated.pipelines[1].branches[0].fall(&unstated.rules), Some(0.02));
}

#[test]
fn other_spellings_mean_the_same() {
    for (old, new) in [
        ("1:40", "2.5%"),
        ("1:40", "0.025"),
        ("1:40", "1/40"),
        ("1:40", "1 : 40"),
        ("1:40", "1 in 40"),
        ("-3 -4 0", "(-6; -8; -0)"),
        (r#"facing="+z""#, r#"facing="0 0 2""#),
        (r#"version="2""#, r#"version="2.0""#),
        (r#"dn="25""#, r#"dn="DN 25""#),
        (r#"dn="25""#, r#"radius="16.7""#),
    ] {
        assert_eq!(read(&edited(YARD, old, new)), read(YARD), "{new}");
    }
}

#[test]
fn the_unit_scales_lengths_but_not_loads_factors_or_falls() {
    let diagram = read(&edited(YARD, r#"units="mm""#, r#"units="cm""#));
    let (rules, supports) = (&diagram.rules, diagram.rules.supports.as_ref().unwrap());
    assert_eq!((rules.min_cut(), rules.through[0].thickness, rules.through[0].cost), (400.0, 300.0, 15_000.0));
    assert_eq!((supports.reach, supports.span, rules.within[0].cost), (6000.0, Some(20_000.0), 1.2));
    let (line, drain) = (&diagram.pipelines[0].branches[0], &diagram.pipelines[1].branches[0]);
    assert_eq!((line.size_rows[0].load, drain.fall(rules)), (3.0, Some(0.025)));
}

#[test]
fn each_fault_gives_one_message_that_names_it() {
    let source = r#"<source at="800 900 550" facing="+z" equipment="pump-1"/>"#;
    for (old, new, words) in [
        (source, "", "a <line> needs a <source>"),
        (source, &source.repeat(2), "only one <source>"),
        (r#"<source at="800 900 550""#, "<source", "<source> needs the attribute \"at\""),
        (r#"<branch id="shower" dn="50">"#, r#"<branch id="shower"><source at="0 0 0"/>"#, "belongs in <line>"),
        (r#"id="gully""#, r#"id="FO-101""#, "duplicate id: an earlier <line>"),
        (r#"load="3" dn="32""#, r#"load="3""#, "a <size> needs a dn or a radius"),
        (r#"load="3" dn="32""#, r#"dn="32""#, "needs the attribute \"load\""),
        (r#"load="2.5""#, r#"load="-1""#, "a load must be from 0"),
        (r#"dn="25""#, r#"dn="26""#, "not in the catalogue"),
        (r#"insulation="20""#, r#"class="gold""#, "class=\"gold\" is not in the catalogue, which has"),
        (r#"insulation="20""#, r#"fall="1:50""#, "only a drain has a fall"),
        ("1:40", "1:10", "not a fall from 0 to 1:20"),
        ("1:40", "1:0", "not a fall"),
        ("1:40", "40", "not a fall"),
        ("-3 -4 0", "0 0 0", "has no length"),
        ("-3 -4 0", "-3 -4", "or three numbers"),
        (r#"equipment="engine*""#, r#"equipment=",""#, "not a list of names or globs"),
        (r#"parts="lining*" "#, "", "<within> needs the attribute \"parts\""),
        (r#"cost="1.2""#, r#"cost="1500""#, "is a factor"),
        (r#"thickness="30""#, r#"thickness="-30""#, "negative"),
        (r#"span="2000""#, r#"span="2""#, "at least 100 mm"),
        ("</rules>", "<supports/></rules>", "only one <supports>"),
    ] {
        let outcome = diagram(edited(YARD, old, new));
        let message = outcome.as_ref().err().map(ToString::to_string).unwrap_or_default();
        assert_refused(outcome, words);
        assert_eq!(message.matches("cabin.xml:").count(), 1, "{message}");
    }
}

/// Edits of the version 1 sample, each of which uses one thing that version 2 adds.
const ADDITIONS: [(&str, &str, &str); 11] = [
    ("bend-cost=", r#"min-cut="5" bend-cost="#, "\"min-cut\" in <rules>"),
    ("</rules>", r#"<through parts="a"/></rules>"#, "<through>"),
    ("</rules>", r#"<within parts="a"/></rules>"#, "<within>"),
    ("</rules>", "<supports/></rules>", "<supports>"),
    (
        "</wiring-diagram>",
        r#"<line id="L" dn="15"><source at="0 0 0"/><terminal id="E" at="0 0 900"/></line></wiring-diagram>"#,
        "<line>",
    ),
    (r#"<terminal id="T5""#, r#"<size load="2" dn="15"/><terminal id="T5""#, "<size>"),
    (r#"id="T5""#, r#"id="T5" equipment="sink""#, "\"equipment\" in <terminal>"),
    (r#"<point "#, r#"<point dn="50" "#, "\"dn\" in <point>"),
    (r#"drain="true""#, r#"drain="true" fall="1:50""#, "\"fall\" in <pipeline>"),
    (r#"facing="-z""#, r#"facing="1 1 0""#, "a facing of three numbers"),
    (r#"<region min="1500 2400 600" max="3000 2800 900"/>"#, "", "no <region> to go in"),
];

#[test]
fn a_version_1_file_that_uses_version_2_is_told_so() {
    for (old, new, what) in ADDITIONS.into_iter().chain([("\"buildable\"", "\"yard\"", "the yard profile")]) {
        assert_refused(diagram(edited(DIAGRAM, old, new)), &format!("{what} needs version 2 of the format"));
    }
}

#[test]
fn what_version_2_adds_is_an_error_in_the_other_profiles() {
    let plain = edited(DIAGRAM, r#"version="1""#, r#"version="2""#);
    assert_eq!(diagram(&plain).unwrap().error_in(Profile::Buildable), None);
    for (old, new, what) in ADDITIONS {
        let file = diagram(edited(&plain, old, new)).unwrap();
        for profile in [Profile::Buildable, Profile::Paper] {
            assert_refused(file.error_in(profile).map_or(Ok(()), Err), &format!("{what} needs the yard profile"));
        }
    }
}

#[test]
fn a_pipe_with_no_size_is_an_error_in_the_yard_profile() {
    assert_eq!(diagram(YARD).unwrap().error_in(Profile::Yard), None);
    for (old, new, words) in [
        (r#"service="fuel" dn="50""#, r#"service="fuel""#, "cabin.xml:10:3: <line> has no size"),
        (r#"dn="65" drain"#, "drain", "<pipeline> has no size"),
        (r#"dn="100""#, r#"radius="0""#, "<point> has no size"),
        (r#"id="shower" dn="50""#, r#"id="shower" radius="0""#, "<branch> has no size"),
        (r#"radius="9""#, r#"radius="0""#, "<terminal> has no size"),
        (r#"dn="32""#, r#"radius="0""#, "<size> has no size"),
    ] {
        assert_refused(diagram(edited(YARD, old, new)).unwrap().error_in(Profile::Yard).map_or(Ok(()), Err), words);
    }
}

#[test]
fn a_size_that_can_never_apply_is_a_warning() {
    let warnings = diagram(edited(YARD, r#"load="5""#, r#"load="2""#)).unwrap().warnings;
    assert_eq!(warnings, ["cabin.xml:13:5: this <size> is never used, as an earlier one covers its load"]);
}
