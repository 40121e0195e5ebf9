//! The parts of version 3, and what each exporter makes of them.

use wdp_converters::diff::difference;
use wdp_converters::export::{Format, Scene, export};
use wdp_converters::import::{GeometryOptions, parse_diagram, parse_geometry, parse_pipe_spec};
use wdp_converters::parts::{Fabrication, Mate, Part, PartKind, Pipework, Shape, pipeworks};
use wdp_model::vector::{distance, dot};
use wdp_model::{Body, Catalogue, ComponentType, Diagram, Layout, Pocket, PocketKind, Structure};

use crate::samples::scene;

const DIAGRAM: &str = include_str!("every-system-part/diagram.xml");
const LAYOUT: &str = include_str!("every-system-part/layout.pipespec.xml");

struct System {
    diagram: Diagram,
    layout: Layout,
}

impl System {
    /// With the replacements made in both files.
    #[track_caller]
    fn with(replacements: &[(&str, &str)]) -> Self {
        assert!(replacements.iter().all(|(old, _)| DIAGRAM.contains(old) || LAYOUT.contains(old)));
        let edited = |text: &str| replacements.iter().fold(text.to_owned(), |text, (old, new)| text.replace(old, new));
        Self::of(&edited(DIAGRAM), &edited(LAYOUT))
    }

    fn of(diagram: &str, layout: &str) -> Self {
        Self {
            diagram: parse_diagram("diagram.xml", diagram.as_bytes(), &Catalogue::standard()).unwrap(),
            layout: parse_pipe_spec("layout.xml", layout.as_bytes()).unwrap(),
        }
    }

    /// A DN100 line with plain ends, along x from the origin to `end`, with more in its line and after it.
    fn along_x(end: &str, [inside, lines]: [&str; 2], [nodes, segments, branches]: [&str; 3]) -> Self {
        let diagram = format!(
            r#"<wiring-diagram version="3"><rules nozzles="plain"/><line id="L" dn="100"><source at="0 0 0"/>
               <terminal id="T" at="{end}"/>{inside}</line>{lines}</wiring-diagram>"#
        );
        let layout = format!(
            r#"<pipe-spec version="3"><result status="feasible" length="1"/><branch id="L" radius="57.15">
               <node id="L" kind="source" at="0 0 0"/><node id="T" kind="terminal" at="{end}"/>{nodes}
               <run node="L">{segments}</run></branch>{branches}</pipe-spec>"#
        );
        Self::of(&diagram, &layout)
    }

    fn pipeworks(&self) -> Vec<Pipework<'_>> {
        pipeworks(&self.diagram, &Structure::default(), &self.layout, &[]).unwrap()
    }

    fn part(&self, id: &str) -> Part {
        self.pipeworks().iter().flat_map(Pipework::parts).find(|part| part.id == id).expect(id).clone()
    }

    fn kinds(&self, branch: usize) -> String {
        Vec::from_iter(self.pipeworks()[branch].parts().iter().map(|part| part.kind.name())).join(" ")
    }

    fn text(&self, format: Format) -> String {
        let branch = self.layout.routes[0].branch.clone();
        let pockets = &[Pocket { branch, kind: PocketKind::High, at: [4000.0, 3000.0, 1800.0] }];
        let structure = &Structure::default();
        let files = export(&Scene { pockets, ..scene(&self.diagram, structure, &self.layout) }, &[format]).unwrap();
        String::from_utf8_lossy(&Vec::from_iter(files.into_iter().flat_map(|file| file.bytes))).into_owned()
    }

    /// Every port meets its mate, in one size and with one flow, and the parts make up the centrelines.
    #[track_caller]
    fn assert_sound(&self) {
        let (pipeworks, mut ties) = (self.pipeworks(), Vec::new());
        for pipework in &pipeworks {
            let parts = pipework.parts.as_ref().unwrap();
            for (part, port) in parts.iter().flat_map(|part| part.ports.iter().map(move |port| (part, port))) {
                match port.meets {
                    Mate::Main => assert_eq!(port.at, part.centre),
                    Mate::Source(node) | Mate::Terminal(node) => assert_eq!(port.at, pipework.route.nodes[node].at),
                    Mate::Tie(tie) => ties.push((&pipework.ties[tie].end.id, port)),
                    Mate::Part { part: other, port: its } => assert_meet(port, &parts[other].ports[its], &part.id),
                }
                assert!(part.kind != PartKind::Pipe || part.length >= 50.0, "{} is {} long", part.id, part.length);
            }
        }
        ties.sort_by_key(|(end, _)| *end);
        for pair in ties.chunks(2) {
            assert_eq!(pair[0].0, pair[1].0);
            assert_meet(pair[0].1, pair[1].1, pair[0].0);
        }
        let made: f64 = pipeworks.iter().flat_map(Pipework::parts).map(|part| part.length).sum();
        let routed: f64 = self.layout.routes.iter().map(|route| route.length()).sum();
        assert!((made - routed).abs() < 0.6, "the parts make {made} of {routed}");
        Format::ALL.into_iter().for_each(|format| assert!(!self.text(format).contains("NaN,")));
    }
}

#[track_caller]
fn assert_meet(one: &wdp_converters::parts::Port, other: &wdp_converters::parts::Port, id: &str) {
    assert!(distance(one.at, other.at) < 1e-9 && dot(one.outwards, other.outwards) < -0.998, "{id} is astray");
    assert!(one.size.is_same_size(&other.size) && one.is_inflow != other.is_inflow, "{id} has another size or flow");
}

#[track_caller]
fn assert_has(text: &str, expected: &[&str]) {
    for expected in expected {
        assert!(text.contains(expected), "no {expected:?} in:\n{text}");
    }
}

#[test]
fn ports_meet_with_one_flow_and_lengths_add_up() {
    System::with(&[]).assert_sound();
}

#[test]
fn what_is_bolted_has_one_gasket_and_one_set_of_bolts_at_each_joint() {
    let system = System::with(&[]);
    assert!(system.kinds(0).starts_with("gasket valve gasket valve gasket flange pipe tee pipe tee"));
    assert_has(&system.kinds(0), &["pipe flange gasket valve gasket valve gasket pipe", "pipe reducer flange gasket"]);
    for pipework in system.pipeworks() {
        let bolted = Fabrication::of(&pipework).joints.iter().filter(|joint| joint.bolts(&pipework).is_some()).count();
        assert_eq!(bolted, pipework.parts().iter().filter(|part| part.kind == PartKind::Gasket).count());
    }
    assert_has(&system.text(Format::Bom), &["total,bolt,,,,DN100,Bolt D15.9 with nut for DN100,80,"]);
    assert_eq!([system.part("FM").weight(), system.part("V1").weight()], [Some(31.0), Some(6.8)]);
}

#[test]
fn fittings_that_overlap_a_little_meet_and_a_loose_component_has_no_parts() {
    for x in ["320.6", "321.4"] {
        System::with(&[("321 0 1000", &format!("{x} 0 1000"))]).assert_sound();
    }
    let loose = System::with(&[("321 0 1000", "500 0 1000")]);
    assert_has(loose.pipeworks()[0].parts.as_ref().unwrap_err(), &["bolted together at (500, 0, 1000) lies apart"]);
}

#[test]
fn an_eccentric_reducer_is_flat_on_its_side_and_has_no_elbow() {
    for (flat, z, side) in [("top", "1014.3", 1.0), ("bottom", "985.7", -1.0)] {
        let system = System::with(&[("1014.3", z), (r#"flat="top""#, &format!(r#"flat="{flat}""#))]);
        system.assert_sound();
        assert_eq!(system.kinds(1), "pipe flange gasket valve gasket flange pipe reducer flange gasket");
        let ports = system.part("P3-in/reducer").ports;
        let [one, other] = [0, 1].map(|end| ports[end].at[2] + side * ports[end].size.radius);
        assert!((one - other).abs() < 1e-9);
        assert_has(&system.text(Format::PipeSpec), &[r#"elbows="15""#, &format!(r#"size="DN80" flat="{flat}">"#)]);
        assert_eq!(difference(&system.layout, &system.layout).totals[0].counts[1], 15);
    }
}

#[test]
fn a_source_may_have_two_eccentric_reducers() {
    let diagram = r#"<wiring-diagram version="3"><line id="L" dn="150">
        <source at="0 0 0" facing="+x" nozzle-dn="50" flat="bottom" flanged="false"/><terminal id="T" at="2000 0 54"/></line></wiring-diagram>"#;
    let layout = r#"<pipe-spec version="3"><result status="feasible" length="1"/><branch id="L" radius="84.15">
        <node id="L" kind="source" at="0 0 0"/><node id="T" kind="terminal" at="2000 0 54"/><run node="L">
        <segment from="0 0 0" to="229 0 54"/><segment from="229 0 54" to="2000 0 54"/></run></branch></pipe-spec>"#;
    let system = System::of(diagram, layout);
    assert_eq!(system.kinds(0), "reducer reducer pipe flange gasket");
    assert!(distance(system.part("L/pipe-1").ports[0].at, [229.0, 0.0, 54.0]) < 1e-9);
    assert_has(&system.text(Format::Iso), &[">FLAT BOTTOM<", ">Z +6.4<", ">Z +47.7<"]);
}

#[test]
fn a_run_is_one_pipe_through_its_olets() {
    let pipe = System::with(&[]).part("V1/pipe-2");
    assert_eq!(
        (pipe.length, Vec::from_iter(pipe.ports.iter().map(|port| port.at[0]))),
        (1790.0, vec![2105.0, 3895.0, 2600.0, 3200.0])
    );

    // Where the run leans at an olet it is two pipes, unless one would be too short.
    for (x, end, kinds) in [(1000, "2000 0 20", "pipe pipe olet pipe"), (1970, "2000 0 1", "pipe olet pipe")] {
        let (at, outlet) = (format!("{x} 0 0"), format!("{x} 500 0"));
        let segments = format!(
            r#"<segment from="0 0 0" to="{at}"/><segment from="{at}" to="{end}"/><segment from="{at}" to="{outlet}" radius="10.65"/>"#
        );
        let (terminal, node) = (
            format!(r#"<terminal id="U" dn="15" at="{outlet}"/>"#),
            format!(r#"<node id="U" kind="terminal" at="{outlet}"/>"#),
        );
        let system = System::along_x(end, [&terminal, ""], [&node, &segments, ""]);
        system.assert_sound();
        assert_eq!(system.kinds(0), kinds);
    }
}

/// A DN25 line that is tied to the middle of a long DN100 one.
fn tied_to_a_long_line(far: &str) -> System {
    let line = format!(r#"<line id="K" dn="25"><source on="L"/><terminal id="U" at="{far}"/></line>"#);
    let branch = format!(
        r#"<branch id="K" radius="16.7"><node id="K" kind="source" at="4000 0 0"/><node id="U" kind="terminal" at="{far}"/>
           <run node="K"><segment from="4000 0 0" to="{far}"/></run></branch>"#
    );
    System::along_x("8000 0 0", ["", &line], ["", r#"<segment from="0 0 0" to="8000 0 0"/>"#, &branch])
}

#[test]
fn a_long_pipe_is_divided_clear_of_its_olet() {
    let system = tied_to_a_long_line("4000 500 0");
    system.assert_sound();
    assert!((system.part("L/pipe-1").ports[1].at[0] - 4000.0).abs() > 116.0);
}

#[test]
fn a_tied_line_may_be_no_more_than_its_hosts_olet() {
    let system = tied_to_a_long_line("4000 84.15 0");
    assert_eq!([system.kinds(0), system.kinds(1)], ["pipe pipe olet", ""]);
    Format::ALL.into_iter().for_each(|format| assert!(!system.text(format).is_empty()));
}

#[test]
fn a_tie_is_a_part_of_its_host_and_both_lines_say_where_they_go_on() {
    let system = System::with(&[]);
    assert_eq!(system.part("SUC/tie").ports[2].at, [2000.0, 98.0, 1000.0]);
    assert_has(
        &system.text(Format::PipeSpec),
        &[
            r#"<end at="2000 98 1000" tie="SUC" branch="SUC" size="DN80" flow="out"/>"#,
            r#"<end at="2000 98 1000" tie="SUC" branch="SW" flow="in"/>"#,
            r#"tie="BYPASS" branch="SW" tag="T7""#,
            r#"<end at="5000 -1500 2000" main="MAIN" flow="out"/>"#,
        ],
    );
    let connection = "END-CONNECTION-PIPELINE\n    CO-ORDS 2000.0000 98.0000 1000.0000\n    PIPELINE-REFERENCE";
    assert_has(&system.text(Format::Pcf), &[&format!("{connection} SUC\n"), &format!("{connection} SW\n")]);
    assert_has(
        &system.text(Format::Iso),
        &[">TO DN80 LINE<", ">FROM DN100 LINE<", ">TO THIS LINE<", ">FROM THIS LINE<"],
    );
    assert_has(
        &tied_to_a_long_line("4000 500 0").text(Format::Html),
        &[r#""id":"L","main":null,"service":0,"sizes":["DN100"]"#],
    );
    assert_eq!(system.text(Format::Ifc).matches(",'tie',#").count(), 8);
}

#[test]
fn a_ring_is_the_same_where_its_host_is_split_at_the_tie() {
    let whole = r#"<segment from="1000 -1500 2000" to="1000 -3200 2000"/>"#;
    let split = r#"<segment from="1000 -1500 2000" to="1000 -2200 2000"/><segment from="1000 -2200 2000" to="1000 -3200 2000"/>"#;
    assert_eq!(System::with(&[(whole, split)]).text(Format::Bom), System::with(&[]).text(Format::Bom));
}

#[test]
fn a_tie_that_is_off_its_host_or_in_a_fitting_has_no_parts() {
    let fault = |at: &str, branch: usize| {
        let system = System::with(&[(r#""2000 0 1000""#, &format!(r#""{at}""#))]);
        assert!(!system.text(Format::Html).is_empty());
        system.pipeworks()[branch].parts.clone().unwrap_err()
    };
    assert_has(&fault("2000 10 1000", 1), &["is not on its host"]);
    let system = System::with(&[(r#""2600 0 1"#, r#""3990 0 1"#)]);
    assert_has(system.pipeworks()[0].parts.as_ref().unwrap_err(), &["has no room between the fittings"]);
}

#[test]
fn pipe_that_leads_only_to_an_inlet_flows_towards_the_source() {
    let flows = |system: &System, id: &str| Vec::from_iter(system.part(id).ports.iter().map(|port| port.is_inflow));
    let system = System::with(&[]);
    assert_eq!(flows(&system, "V1/tee-1"), [true, true, false]);
    assert_eq!(
        [flows(&system, "V1/pipe-3"), flows(&system, "NRV2"), flows(&system, "NRV1")],
        [[false, true], [false, true], [true, false]]
    );
    assert_eq!([system.part("NRV1").frame.x[0], system.part("NRV2").frame.x[0]], [1.0, -1.0]);
    assert_has(&system.text(Format::Pcf), &["    FLOW 2\n    SKEY CKFL", "    FLOW 1\n    SKEY CKFL"]);

    // A pipe that is fed from both ends, up to a line that draws from it.
    let mut fed = tied_to_a_long_line("4000 500 0");
    let wdp_model::NodeKind::Terminal(far) = &mut fed.diagram.pipelines[0].branches[0].nodes[1].kind else { panic!() };
    far.is_inlet = true;
    fed.assert_sound();
    assert_eq!([flows(&fed, "L/pipe-1"), flows(&fed, "L/pipe-1.2")], [vec![true, false], vec![true, true, false]]);
}

#[test]
fn each_type_has_its_own_shape_within_its_body_and_only_some_a_handle() {
    let mut shapes = Vec::new();
    for name in ComponentType::ALL.map(ComponentType::name).into_iter().chain(["trap"]) {
        let system = System::with(&[(r#"type="steam trap""#, &format!(r#"type="{name}""#))]);
        let Part { shape, length, .. } = system.part("TRAP");
        let limbs = match &shape {
            Shape::Turned(outline) => vec![([1.0, 0.0, 0.0], outline.clone())],
            &Shape::Cylinder { length, radius } => vec![([1.0, 0.0, 0.0], vec![[length / 2.0, radius]])],
            Shape::Joined { limbs, .. } => limbs.iter().map(|limb| (limb.way, limb.outline.clone())).collect(),
            other => panic!("{other:?}"),
        };
        for ([along, up, _], [reach, radius]) in
            limbs.iter().flat_map(|(way, outline)| outline.iter().map(|&at| (*way, at)))
        {
            for (sin, cos) in (0..72).map(|step| f64::from(5 * step).to_radians().sin_cos()) {
                let [x, y] = [reach * along - radius * cos * up, reach * up + radius * cos * along];
                assert!(x.abs() <= length / 2.0 + 1e-9 && y.hypot(radius * sin) <= 76.0 + 1e-9, "{name}");
            }
        }
        assert!(!shapes.contains(&shape), "{name}");
        shapes.push(shape);
    }
    let glb = System::with(&[]).text(Format::Glb);
    let has_wheel = |id: &&str| glb.contains(&format!("\"{id}/handwheel\""));
    assert_eq!(
        Vec::from_iter(["NRV1", "V1", "V2", "V3", "V4", "FM", "S1", "TRAP"].into_iter().filter(has_wheel)),
        ["V1", "V2", "V3", "V4"]
    );
}

#[test]
fn each_format_names_the_types() {
    let system = System::with(&[]);
    let symbols = ["VYFL", "VTFL", "VGFL", "VBFL", "FIFL", "IIFL", "FXFL", "EXFL", "NCFL", "REBW", "WTBW"];
    assert_has(
        &system.text(Format::Pcf),
        &[&symbols[..], &["FLAT-DIRECTION UP", "CONNECTION-REFERENCE E1 inlet"]].concat(),
    );
    assert_has(
        &system.text(Format::Ifc),
        &["IFCFILTER(", "IFCFLOWMETER(", "'check',.CHECK.", "'hose',.FLEXIBLESEGMENT.", "'steam trap',.USERDEFINED."],
    );
    assert_has(
        &system.text(Format::Bom),
        &[
            "Butterfly valve DN100 L52",
            "Steam trap DN50 L180",
            "Olet DN15 on DN100",
            "Eccentric reducer DN80 x DN50 L89",
        ],
    );
    assert_has(
        &system.text(Format::Iso),
        &[">CHECK VALVE<", ">STRAINER<", ">HIGH POINT<", ">P1 discharge<", ">FLAT TOP<"],
    );
    assert_has(
        &system.text(Format::Html),
        &[r#""kind":"high","at":[4000.0,3000.0,1800.0],"part":"FM/elbow-2""#, r#""kind":"floor""#],
    );
    assert_eq!(parse_pipe_spec("written.xml", system.text(Format::PipeSpec).as_bytes()).unwrap(), system.layout);
}

#[test]
fn the_step_file_reads_back_as_solids() {
    let system = System::with(&[]);
    let structure = parse_geometry("layout.step", system.text(Format::Step).as_bytes(), &GeometryOptions::default())
        .unwrap()
        .structure;
    assert!(structure.approximated_faces == 0 && structure.parts.iter().all(|part| part.body == Body::Solid));
    let solids: usize = system.pipeworks().iter().flat_map(Pipework::parts).map(|part| part.shape.solids().len()).sum();
    assert_eq!(structure.parts.len(), solids);
}

#[test]
fn a_component_of_another_type_or_turned_round_is_a_change() {
    let old = System::with(&[]).layout;
    for (was, is, id) in [(r#"type="globe""#, r#"type="gate""#, "V3"), (r#"flow="0 -1 0""#, r#"flow="0 1 0""#, "B1")] {
        let new = System::with(&[(was, is)]).layout;
        let difference = difference(&old, &new);
        let changes = difference.changes.iter().map(|change| (change.kind(), change.nodes[0].id));
        assert_eq!(Vec::from_iter(changes), [("changed", id)]);
        assert_eq!((difference.counted()[9], difference.totals[1].counts[9]), ("components", 5));
    }
}

#[test]
fn a_type_and_a_tag_stay_text() {
    let system = System::with(&[("steam trap", "=&lt;/script&gt;'),&#10;PIPE"), ("E1 inlet", "&lt;/text&gt;&#10;TEE")]);
    assert_has(&system.text(Format::Pcf), &["DESCRIPTION =</script>'),%0Apipe DN50", "REFERENCE </text>%0ATEE\n"]);
    assert_has(&system.text(Format::Bom), &["\"'=</script>"]);
    assert_has(&system.text(Format::Iso), &[">&lt;/text&gt; TEE<"]);
    assert_eq!(system.text(Format::Html).matches("</script>").count(), 4);
}

#[test]
fn the_last_pipe_before_a_flanged_terminal_is_cut_long_and_welded_on_board() {
    let trimmed = |system: &System| {
        let suction = &system.pipeworks()[1];
        let made = Fabrication::of(suction);
        let fitted = made.spools.iter().flat_map(|spool| spool.fitted.clone());
        Vec::from_iter(fitted.map(|(part, port)| {
            (suction.parts()[part].id.clone(), made.joints[made.joint_at(part, port).unwrap()].is_field)
        }))
    };
    let mut system = System::with(&[]);
    assert_eq!(trimmed(&system), [("V3/pipe-1".to_owned(), true)]);
    assert_has(&system.text(Format::Iso), &["trim item 11 at J9; trim item 46 at J38"]);
    system.diagram.rules.spools.allowance = 0.0;
    assert_eq!((trimmed(&system).len(), Fabrication::of(&system.pipeworks()[1]).spools.len()), (0, 2));
}

#[test]
fn a_sheet_names_a_nozzles_equipment_and_says_where_a_flange_leans() {
    let plain = System::with(&[]);
    assert!(!plain.text(Format::Iso).contains("OFF SQUARE") && !plain.text(Format::Glb).contains(r#""equipment""#));
    let system = System::with(&[
        (r#"tag="E1 inlet""#, r#"equipment="E1""#),
        ("<floor ", r#"<obstacle id="E1" min="6500 4500 500" max="7500 5500 1500"/><floor "#),
        ("6500 5000 1000", "6500 5000 1050"),
    ]);
    system.assert_sound();
    assert_has(&system.text(Format::Iso), &[">ON E1<", ">FACE 2.2° OFF SQUARE<"]);
    assert_has(&system.text(Format::Html), &[r#""layer":"equipment""#]);
}
