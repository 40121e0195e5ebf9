//! Version 3 of the diagram.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use wdp_converters::import::parse_diagram_file;
use wdp_model::{
    Attitude, Catalogue, Component, ComponentKind, Diagram, Direction, FaceMate, Flat, Near, Node, NozzleJoint,
    Outlets, PipeSize, PocketKind, Pricing, Profile, TieHost, Version,
};

use crate::mutation::{mutated, read_checked};
use crate::samples::{DIAGRAM, assert_refused, diagram, edited};

const SYSTEM: &str = include_str!("version-3/every-element.xml");

fn read(text: &str) -> Diagram {
    diagram(text).unwrap().diagram
}

fn node<'a>(diagram: &'a Diagram, id: &str) -> &'a Node {
    diagram.branches().flat_map(|(_, branch)| &branch.nodes).find(|node| node.id == id).unwrap()
}

fn component<'a>(diagram: &'a Diagram, id: &str) -> &'a Component {
    node(diagram, id).component().unwrap()
}

fn joint(diagram: &Diagram, id: &str) -> NozzleJoint {
    node(diagram, id).nozzle().unwrap().joint
}

fn dn(size: &PipeSize) -> Option<u32> {
    size.catalogue.map(|size| size.dn)
}

/// One DN50 line, with these attributes and nodes.
fn line(version: u8, attributes: &str, nodes: &str) -> String {
    let rules = r#"<rules><through parts="a"/><supports/></rules>"#;
    let line = format!(r#"<line id="L" dn="50" {attributes}><source at="0 0 0"/>{nodes}</line>"#);
    format!(r#"<wiring-diagram version="{version}">{rules}{line}</wiring-diagram>"#)
}

const END: &str = r#"<terminal id="T" at="900 0 0"/>"#;

#[test]
fn the_rules_floors_and_lines_are_read() {
    let file = diagram(SYSTEM).unwrap();
    assert_eq!((&file.warnings, file.error_in(Profile::Yard)), (&Vec::new(), None));
    let (rules, floor) = (&file.diagram.rules, &file.diagram.floors[0]);
    let supports = rules.supports.as_ref().unwrap();
    assert_eq!((rules.bend_cost, rules.pocket_cost, rules.through[0].edge), (800.0, 1500.0, 40.0));
    assert_eq!((supports.cost, supports.thickness), (300.0, 10.0));
    assert_eq!((floor.bounds.min[2], floor.reach, floor.lowest, floor.highest), (200.0, 700.0, 300.0, 1600.0));
    let lines = file.diagram.branches().map(|(_, own)| (&own.no_pockets[..], own.max_turn, own.has_ordered_waypoints));
    assert_eq!(Vec::from_iter(lines)[..2], [(&[PocketKind::High][..], Some(90.0), true), (&[], None, false)]);
    let both = read(&edited(SYSTEM, "\"high\"", "\"both\""));
    assert_eq!(both.branches().next().unwrap().1.no_pockets, PocketKind::ALL);
    let floor = &read(&edited(SYSTEM, r#" reach="700" lowest="300" highest="1600""#, "")).floors[0];
    assert_eq!((floor.reach, floor.lowest, floor.highest), (600.0, 400.0, 1800.0));
}

#[test]
fn a_version_picks_the_defaults() {
    let defaults = |text: &str| {
        let diagram = read(text);
        let (rules, supports) = (&diagram.rules, diagram.rules.supports.as_ref().unwrap());
        let figures = [rules.bend_cost, rules.pocket_cost, rules.through[0].edge, supports.cost, supports.thickness];
        (rules.pricing, rules.outlets, joint(&diagram, "T"), figures)
    };
    let (two, three) = (line(2, "", END), line(3, "", END));
    assert_eq!(defaults(&two), (Pricing::Length, Outlets::Equal, NozzleJoint::Plain, [0.0; 5]));
    let figures = [1000.0, 2000.0, 50.0, 500.0, 12.0];
    assert_eq!(defaults(&three), (Pricing::Size, Outlets::Catalogue, NozzleJoint::Flanged, figures));
    let as_two = r#"<rules pricing="length" outlets="equal" nozzles="plain" bend-cost="0" pocket-cost="0">
        <through parts="a" edge="0"/><supports cost="0" thickness="0"/></rules>"#;
    assert_eq!(defaults(&edited(&three, r#"<rules><through parts="a"/><supports/></rules>"#, as_two)), defaults(&two));
    let bare = read(&edited(&three, r#"<rules><through parts="a"/><supports/></rules>"#, ""));
    assert_eq!(
        (bare.rules.pricing, bare.rules.bend_cost, joint(&bare, "T")),
        (Pricing::Size, 1000.0, NozzleJoint::Flanged)
    );
    assert_eq!([&two, &three].map(|text| read(text).layout_version()), [Version::Two, Version::Three]);
    assert_eq!([&two, &three].map(|text| read(text).rules.forgiven_overlap), [0.0, 0.5]);
}

#[test]
fn version_2_may_use_all_of_it() {
    let two = read(&edited(SYSTEM, r#"version="3""#, r#"version="2""#));
    assert_eq!((two.version, two.layout_version()), (Version::Two, Version::Three));
    assert_eq!(Diagram { version: Version::Three, ..two }, read(SYSTEM));
}

/// Edits of the version 1 sample, each of which uses one thing that version 3 adds.
const ADDITIONS: [(&str, &str, &str); 17] = [
    ("bend-cost=", r#"pricing="size" bend-cost="#, "\"pricing\" in <rules>"),
    ("bend-cost=", r#"pocket-cost="5" bend-cost="#, "\"pocket-cost\" in <rules>"),
    ("bend-cost=", r#"nozzles="plain" bend-cost="#, "\"nozzles\" in <rules>"),
    ("bend-cost=", r#"outlets="equal" bend-cost="#, "\"outlets\" in <rules>"),
    ("</rules>", r#"<through parts="a" edge="5"/></rules>"#, "\"edge\" in <through>"),
    ("</rules>", r#"<supports thickness="5"/></rules>"#, "\"thickness\" in <supports>"),
    ("</rules>", r#"</rules><floor id="F" min="0 0 0" max="9 9 0"/>"#, "<floor>"),
    ("<branch ", r#"<branch no-pockets="low" "#, "\"no-pockets\" in <branch>"),
    ("<branch ", r#"<branch max-turn="45" "#, "\"max-turn\" in <branch>"),
    ("<branch ", r#"<branch waypoints="in-order" "#, "\"waypoints\" in <branch>"),
    ("<valve ", r#"<valve type="gate" "#, "\"type\" in <valve>"),
    ("<valve ", r#"<valve before="50" "#, "\"before\" in <valve>"),
    (r#"id="T5""#, r#"id="T5" flow="in""#, "\"flow\" in <terminal>"),
    (r#"id="T5""#, r#"id="T5" tag="N1""#, "\"tag\" in <terminal>"),
    (r#"id="T5""#, r#"id="T5" flanged="false""#, "\"flanged\" in <terminal>"),
    (r#"id="T5""#, r#"id="T5" nozzle-dn="15""#, "\"nozzle-dn\" in <terminal>"),
    (
        r#"<terminal id="T5""#,
        r#"<component id="C" type="hose"><terminal id="E" at="0 0 0"/></component><terminal id="T5""#,
        "<component>",
    ),
];

#[test]
fn each_addition_makes_a_version_3_layout_and_is_refused_in_version_1_and_the_other_profiles() {
    let two = edited(DIAGRAM, r#"version="1""#, r#"version="2""#);
    let yard = edited(&two, "\"buildable\"", "\"yard\"");
    assert_eq!(read(&yard).layout_version(), Version::Two);
    for (old, new, what) in ADDITIONS {
        assert_refused(diagram(edited(DIAGRAM, old, new)), &format!("{what} needs version 3 of the format"));
        assert_eq!(read(&edited(&yard, old, new)).layout_version(), Version::Three, "{what}");
        for profile in [Profile::Buildable, Profile::Paper] {
            let error = diagram(edited(&two, old, new)).unwrap().error_in(profile);
            assert_refused(error.map_or(Ok(()), Err), &format!("{what} needs the yard profile"));
        }
    }
    let error = diagram(edited(DIAGRAM, r#"version="1""#, r#"version="3""#)).unwrap().error_in(Profile::Buildable);
    assert_refused(error.map_or(Ok(()), Err), "version 3 of the format needs the yard profile");
}

#[test]
fn a_type_picks_its_figures_and_the_diagram_overrides_them() {
    let diagram = read(SYSTEM);
    let size = diagram.branches().next().unwrap().1.size;
    let [check, butterfly, meter] = ["NRV1", "V1", "FM"].map(|id| component(&diagram, id));
    assert_eq!([check, butterfly, meter].map(|own| own.face_to_face(&size)), [292.0, 52.0, 260.0]);
    assert_eq!([check, butterfly, meter].map(Component::has_handle), [false, true, false]);
    assert_eq!((meter.kind, meter.attitude), (ComponentKind::Other, Some(Attitude::Level)));
    assert_eq!((meter.body(&size).diameter, meter.kilograms(&size)), (240.0, Some(21.5)));
    assert_eq!(
        (component(&diagram, "glass").standard_type(), component(&diagram, "glass").length),
        (None, Some(120.0))
    );
    assert_eq!(["V1", "V2", "glass"].map(|id| component(&diagram, id).needs_a_floor()), [false, true, false]);
    let spindles = &butterfly.access.as_ref().unwrap().spindles;
    assert!(spindles.len() == 5 && !spindles.contains(&Direction::MinusZ));
    assert_eq!(component(&read(&edited(SYSTEM, r#" type="globe""#, "")), "V2").type_name, "ball");
}

#[test]
fn near_bolts_neighbours_together_unless_it_has_a_within() {
    let diagram = read(SYSTEM);
    let mates = ["NRV1", "V1", "NRV2"].map(|id| component(&diagram, id).mates);
    let [flange, other, nozzle] = [FaceMate::Flange, FaceMate::Component, FaceMate::Nozzle];
    assert_eq!(mates, [[nozzle, other], [other, flange], [flange, flange]]);
    assert_eq!(component(&diagram, "NRV2").near, Some(Near { node: 4, within: 400.0 }));
    assert_eq!(["CW-1", "P2-out"].map(|id| joint(&diagram, id)), [NozzleJoint::Bolted, NozzleJoint::Flanged]);

    let chain = r#"<valve id="A" near="B"><valve id="B" near="T" within="5"><terminal id="T" at="900 0 0" dn="25"/>"#;
    let diagram = read(&line(3, "", &format!("{chain}</valve></valve>")));
    assert_eq!(component(&diagram, "B").mates, [other, nozzle]);
    assert_eq!(["A", "B"].map(|id| dn(&component(&diagram, id).bolted_size.unwrap())), [Some(25); 2]);
}

#[test]
fn pipe_that_leads_only_to_inlets_flows_towards_the_source() {
    let reversed = |text: &str| ["NRV1", "NRV2", "FM"].map(|id| component(&read(text), id).is_reversed);
    assert_eq!(reversed(SYSTEM), [false, true, false]);
    let runs = ["NRV2", "FM"].map(|id| component(&read(SYSTEM), id).straight_runs);
    assert_eq!(runs, [[0.0, 150.0], [500.0, 200.0]]);
    assert_eq!(reversed(&edited(SYSTEM, r#"flow="in""#, r#"flow="out""#)), [false; 3]);
    assert_eq!(reversed(&edited(SYSTEM, r#"on="sea-main""#, r#"on="NRV2""#)), [false; 3]);
    assert_eq!(reversed(&edited(SYSTEM, r#"on="FM""#, r#"on="NRV2""#)), [false, true, false]);
    assert_eq!(reversed(&edited(SYSTEM, "no-pockets=", r#"drain="true" no-pockets="#)), [true; 3]);
}

#[test]
fn a_tie_is_on_a_main_or_on_a_run() {
    let diagram = read(SYSTEM);
    let ties =
        Vec::from_iter(diagram.ties().map(|(branch, node, tie)| (branch, node, tie.host, tie.near, dn(&tie.size))));
    let run = |node| TieHost::Run { branch: 0, node };
    let near = Some(Near { node: 5, within: 1500.0 });
    assert_eq!(
        ties,
        [(1, 0, run(2), near, Some(50)), (1, 2, run(5), None, Some(50)), (2, 0, TieHost::Main(0), None, Some(40))]
    );
    let ring = read(&edited(SYSTEM, r#"on="FM""#, r#"on="CW-2""#));
    assert_eq!(node(&ring, "CW-2-end").tie().unwrap().host, TieHost::Run { branch: 1, node: 0 });
}

#[test]
fn a_nozzle_has_its_own_size_flange_and_tag() {
    let diagram = read(SYSTEM);
    let cooler = node(&diagram, "cooler").nozzle().unwrap();
    assert_eq!((dn(&cooler.size), dn(cooler.own_size()), cooler.flat), (Some(100), Some(80), Some(Flat::Top)));
    assert_eq!((cooler.flange_takeout(), joint(&diagram, "drain-off")), (71.5, NozzleJoint::Plain));
    assert_eq!(node(&diagram, "CW-1").nozzle().unwrap().tag.as_deref(), Some("P1-out"));
    let with = |version, line_has: &str, end_has: &str| {
        joint(&read(&line(version, line_has, &edited(END, "/>", &format!(" {end_has}/>")))), "T")
    };
    assert_eq!(with(2, "", r#"flanged="true""#), NozzleJoint::Flanged);
    assert_eq!(with(3, r#"class="press-fit""#, ""), NozzleJoint::Plain);
    assert_eq!(
        [r#"radius="16""#, r#"radius="16.7""#].map(|size| with(3, "", size)),
        [NozzleJoint::Plain, NozzleJoint::Flanged]
    );
}

#[test]
fn a_bare_radius_above_dn150_stays_bare_in_version_2() {
    let nodes = r#"<terminal id="T" at="900 0 0" radius="109.55"/>"#;
    let sizes = [2, 3].map(|version| dn(node(&read(&line(version, "", nodes)), "T").end_size().unwrap()));
    assert_eq!(sizes, [None, Some(200)]);
}

#[test]
fn the_unit_scales_lengths_but_not_weights_angles_or_nominal_sizes() {
    let diagram = read(&edited(SYSTEM, r#"units="mm""#, r#"units="cm""#));
    let (meter, rules, floor) = (component(&diagram, "FM"), &diagram.rules, &diagram.floors[0]);
    assert_eq!((meter.length, meter.diameter, meter.weight), (Some(2600.0), Some(2400.0), Some(21.5)));
    assert_eq!((meter.straight_runs, component(&diagram, "NRV2").near.unwrap().within), ([5000.0, 2000.0], 4000.0));
    assert_eq!((rules.pocket_cost, rules.through[0].edge, floor.highest), (15_000.0, 400.0, 16_000.0));
    assert_eq!(diagram.branches().next().unwrap().1.max_turn, Some(90.0));
}

#[test]
fn other_spellings_mean_the_same() {
    for (old, new) in [
        (r#"type="check""#, r#"type=" Check ""#),
        (r#"nozzle-dn="80""#, r#"nozzle-dn="DN 80""#),
        (r#"flow="in""#, r#"FLOW="IN""#),
        (r#"flanged="false""#, r#"flanged="no""#),
        (r#"weight="21.5""#, r#"weight="21,5""#),
        (r#"near="NRV1""#, r#"near="NRV1" within="0""#),
        (r#"flow="in""#, r#"flow="in" nozzle-dn="100""#),
    ] {
        assert_eq!(read(&edited(SYSTEM, old, new)), read(SYSTEM), "{new}");
    }
}

#[test]
fn each_fault_gives_one_message_with_its_line() {
    let bolted = r#"near="NRV1">"#;
    for (old, new, line, words) in [
        (r#"pricing="size""#, r#"pricing="sise""#, 4, "did you mean \"size\""),
        (r#"nozzles="flanged""#, r#"nozzles="welded""#, 4, "not one of plain, flanged"),
        (r#"edge="40""#, r#"edge="-1""#, 5, "negative"),
        (r#"lowest="300""#, r#"lowest="1700""#, 8, "is above its highest"),
        (r#"<floor id="plates""#, "<floor", 8, "needs the attribute \"id\""),
        (r#"no-pockets="high""#, r#"no-pockets="true""#, 13, "not one of high, low, both, none"),
        (r#"max-turn="90""#, r#"max-turn="2""#, 13, "must be from 5 to 90"),
        (r#"tag="P1-out""#, r#"flow="in""#, 14, "is where its line starts, so it can't have \"flow\""),
        (r#"tag="P1-out""#, r#"nozzle-dn="80""#, 15, "that nozzle has a nozzle-dn"),
        (r#"tag="P1-out""#, r#"near="V1""#, 14, "is not tied with \"on\", so it can't have \"near\""),
        (r#"flow="in""#, r#"dn="150""#, 15, "bolted to a nozzle that is smaller"),
        (bolted, r#"near="CW-1">"#, 16, "neither is directly inside the other"),
        (r#"within="400""#, r#"within="9""#, 18, "give it a larger \"within\""),
        (bolted, r#"near="V1">"#, 16, "not another node of \"CW-1\""),
        (bolted, r#"near="V2">"#, 16, "not another node of \"CW-1\""),
        (bolted, r#"near="FM">"#, 16, "a tee or a waypoint must come between"),
        (bolted, r#"near="NRV1" before="100">"#, 16, "a straight run must come between"),
        (bolted, r#"within="100">"#, 16, "needs the attribute \"near\""),
        (r#"reach="300""#, r#"reach="300" spindle="-z""#, 16, "a handle never points down"),
        (r#" type="meter""#, "", 21, "needs the attribute \"type\""),
        (r#"type="meter""#, r#"type="""#, 21, "type=\"\" is empty"),
        (r#"length="260""#, r#"length="0.26""#, 21, "at least 10 mm"),
        (r#"weight="21.5""#, r#"weight="0""#, 21, "more than 0 kg"),
        (r#"weight="21.5""#, r#"weight="1e300""#, 21, "at most 100000"),
        (r#"attitude="level""#, r#"attitude="flat""#, 21, "not one of level, upright"),
        (r#"nozzle-dn="80""#, r#"nozzle-dn="100""#, 22, "an eccentric reducer needs"),
        (r#"facing="-x""#, r#"facing="+z""#, 22, "needs a level facing"),
        (r#"nozzle-dn="80" flat="top""#, r#"nozzle-dn="81""#, 22, "not in the catalogue"),
        (r#"on="V1" near="FM" within="1500""#, r#"on="V11""#, 28, "did you mean \"V1\""),
        (r#"on="V1" near="FM" within="1500""#, r#"on="plates""#, 28, "is not the id of a main, a line or"),
        (r#"on="V1" near="FM" within="1500""#, r#"on="V2""#, 28, "in a circle, so nothing feeds them: \"CW-2\""),
        (r#"on="V1""#, r#"on="NRV1""#, 28, "\"NRV1\" is bolted to what it feeds"),
        (r#"on="V1""#, r#"on="V1" at="0 0 0""#, 28, "is a tee that wdp places, so it can't have \"at\""),
        (r#" within="1500""#, "", 28, "a tee can't be bolted"),
        (r#"near="FM" within"#, r#"near="V2" within"#, 28, "not a node of the line that \"V1\" is in"),
        (r#"type="globe""#, r#"type="glob""#, 29, "did you mean \"globe\""),
        (r#"type="globe""#, r#"type="non-return""#, 29, "did you mean \"check\""),
        (r#"type="globe""#, r#"near="CW-2""#, 29, "a tap, a tie or a junction has no flange"),
        (r#"on="FM""#, r#"on="cooler""#, 30, "is a terminal, and has no run to join"),
        (r#"on="FM""#, r#"on="V2""#, 30, "ends the run of \"V2\""),
        (r#"on="FM""#, r#"on="NRV1""#, 30, "\"NRV1\" is bolted to what it feeds"),
        (r#"on="FM""#, r#"on="CW-1""#, 30, "\"CW-1\" is bolted to what it feeds"),
        (r#"on="FM""#, r#"on="""#, 30, "on=\"\" is empty"),
        (r#" length="120""#, "", 35, "\"sight-glass\" is not in the catalogue; give it a length"),
        (r#"flanged="false""#, r#"flanged="true" radius="11""#, 36, "can't be flanged"),
    ] {
        let message = diagram(edited(SYSTEM, old, new)).err().map(|error| error.to_string()).unwrap_or_default();
        assert!(message.starts_with(&format!("cabin.xml:{line}:")) && message.contains(words), "{new}: {message}");
        assert_eq!(message.matches("cabin.xml:").count(), 1, "{message}");
    }
}

#[test]
fn a_circle_names_its_lines() {
    let circle =
        edited(&edited(SYSTEM, r#"on="sea-main""#, r#"on="V2""#), r#""V1" near="FM" within="1500""#, "\"glass\"");
    assert_refused(diagram(circle), r#""CW-2" starts on "SW-1" starts on "CW-2""#);
}

#[test]
fn a_chain_has_the_size_of_the_nozzle_that_it_is_bolted_to() {
    let chain = r#"<valve id="A" near="L"><valve id="B" near="A"><valve id="C" near="B"><valve id="D" near="T">"#;
    let nodes = format!(r#"{chain}<terminal id="T" at="900 0 0" dn="25"/>{}"#, "</valve>".repeat(4));
    assert_eq!(dn(&component(&read(&line(3, "", &nodes)), "C").bolted_size.unwrap()), Some(50));
    let closed = edited(&edited(&nodes, r#""C" near="B""#, r#""C" near="D""#), r#""B" near="A""#, r#""B" near="C""#);
    assert_eq!(dn(&component(&read(&line(3, "", &closed)), "B").bolted_size.unwrap()), Some(25));
}

#[test]
fn a_type_that_may_be_misspelt_or_has_no_figures_is_a_warning() {
    let warnings = diagram(edited(SYSTEM, r#"type="meter""#, r#"type="metre""#)).unwrap().warnings;
    assert_eq!(warnings, [r#"cabin.xml:21:9: the type "metre" is not in the catalogue; did you mean "meter"?"#]);
    let file =
        diagram(line(3, r#"class="press-fit""#, &format!(r#"<valve id="V" type="gate">{END}</valve>"#))).unwrap();
    assert!(matches!(&file.warnings[..], [only] if only.ends_with("of DN50, so this takes a ball valve's length")));
    assert_eq!(component(&file.diagram, "V").face_to_face(&file.diagram.pipelines[0].size), 135.0);
}

#[test]
fn a_yards_own_type_comes_from_its_catalogue() {
    let row = |dn| format!("{{ dn = {dn}, outside-diameter = {dn}, elbow = 80, tee = 60, valve = 90 }}");
    let text =
        format!("[[classes]]\nname = 'a'\nsizes = [{}, {}]\ncomponents.trap.length = {{ 50 = 140 }}", row(25), row(50));
    let catalogue = Catalogue::parse("yard.toml", &text).unwrap();
    let parse = |end: &str| {
        let text = line(3, "", &format!(r#"<component id="C" type="Trap">{end}</component>"#));
        parse_diagram_file("cabin.xml", text.as_bytes(), &catalogue).map(|file| file.diagram)
    };
    let diagram = parse(END).unwrap();
    assert_eq!(component(&diagram, "C").face_to_face(&diagram.pipelines[0].size), 140.0);
    assert_refused(parse(&edited(END, "/>", r#" dn="25"/>"#)), "has no \"trap\" of this size");
}

#[test]
fn links_that_are_mixed_up_give_a_sound_diagram_or_a_named_error() {
    let (catalogue, mut random) = (Catalogue::standard(), ChaCha8Rng::seed_from_u64(3));
    let ids = Vec::from_iter(SYSTEM.split(" id=\"").skip(1).filter_map(|rest| rest.split('"').next()));
    let mut accepted = 0;
    for _ in 0..3000 {
        let mut pieces = Vec::from_iter(SYSTEM.split('"'));
        for place in 1..pieces.len() {
            if [" on=", " near="].iter().any(|name| pieces[place - 1].ends_with(name)) && random.random_bool(0.25) {
                pieces[place] = ids.choose(&mut random).unwrap();
            } else if [" within=", " before="].contains(&pieces[place - 1]) && random.random_bool(0.25) {
                pieces[place] = "0";
            }
        }
        let text = pieces.join("\"").into_bytes();
        let text = if random.random_bool(0.3) { mutated(&text, &mut random) } else { text };
        accepted += usize::from(read_checked("diagram", &text, &catalogue).is_ok());
    }
    assert!((100..2000).contains(&accepted), "{accepted} accepted");
}
