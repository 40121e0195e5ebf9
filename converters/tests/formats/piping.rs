//! Existing piping, from IFC and PCF.

use wdp_converters::export::{Format, export};
use wdp_converters::import::{Start, parse_pipe_spec, parse_start};
use wdp_geometry::Centreline;
use wdp_model::vector::distance;
use wdp_model::{Catalogue, Diagram, Layout, Node, NodeRole, NozzleJoint, Outlets, Point, Route, Structure, Version};

use crate::ifc::{plant, zipped};
use crate::samples::{assert_refused, bytes, diagram, edited, scene};

fn recovered(files: Vec<(String, Vec<u8>)>) -> (Diagram, Layout, Start) {
    let start = parse_start(files, &Catalogue::standard(), None).unwrap();
    let layout = parse_pipe_spec("existing.xml", &start.existing.as_ref().unwrap().pipe_spec).unwrap();
    (diagram(&start.diagram).unwrap().diagram, layout, start)
}

/// Each straight's ends, and its radii in their order.
fn straights(route: &Route) -> Vec<([Point; 2], Vec<f64>)> {
    let centreline = Centreline::of(route, None, true);
    let radii = |straight: usize| centreline.pieces_of(straight).map(|(_, radius)| radius).collect();
    centreline.straights().map(|straight| (centreline.tree.ends(straight), radii(straight))).collect()
}

#[test]
fn wdps_own_exports_come_back_as_their_layouts() {
    for (sample, format) in
        ["every-part", "every-yard-part"].into_iter().flat_map(|sample| [(sample, Format::Ifc), (sample, Format::Pcf)])
    {
        let original = diagram(bytes(&format!("{sample}/diagram.xml"))).unwrap().diagram;
        let layout = parse_pipe_spec("layout.xml", &bytes(&format!("{sample}/layout.pipespec.xml"))).unwrap();
        let structure = &Structure::default();
        let scene = scene(&original, structure, &layout);
        let files =
            export(&scene, &[format]).unwrap().into_iter().map(|file| (file.path.display().to_string(), file.bytes));
        let (_, back, start) = recovered(files.collect());
        assert_eq!((back.routes.len(), start.warnings), (layout.routes.len(), Vec::new()), "{sample} {format}");
        for old in &layout.routes {
            let new = back.routes.iter().find(|new| new.branch == old.branch).unwrap();
            let case = format!("{sample} {format} {}: {:?}", old.branch, straights(new));
            assert_eq!((new.nodes.len(), straights(new).len()), (old.nodes.len(), straights(old).len()), "{case}");
            for node in &old.nodes {
                let role = if node.role == NodeRole::Tap { NodeRole::Source } else { node.role };
                assert!(
                    new.nodes
                        .iter()
                        .any(|new| new.id == node.id && new.role == role && distance(new.at, node.at) < 0.01),
                    "{node:?} {case}"
                );
            }
            for ([from, to], radii) in straights(old) {
                // A reducer on a fitting's port comes back as a change of size at its small end.
                let is_it = |(ends, own): &([Point; 2], Vec<f64>)| {
                    let is_reduced_at_once = own[1..] == radii && own[0] > own[1];
                    distance(ends[0], from) + distance(ends[1], to) < 0.02 && (*own == radii || is_reduced_at_once)
                };
                assert!(straights(new).iter().any(is_it), "{from:?} {to:?} {radii:?} in {case}");
            }
        }
    }
}

#[test]
fn a_plant_with_no_ports_is_recovered_by_its_meshes() {
    let (diagram, layout, start) =
        recovered(vec![("plant.ifczip".into(), zipped(&[("plant.ifc", plant().as_bytes())]))]);
    let corners =
        [[1000.0, 1000.0, 1500.0], [1000.0, 1000.0, 2800.0], [4050.0, 1000.0, 2800.0], [5000.0, 1000.0, 2800.0]];
    assert_eq!(
        straights(&layout.routes[0]),
        Vec::from_iter(corners.windows(2).map(|ends| ([ends[0], ends[1]], vec![21.0])))
    );
    assert_eq!((start.existing.unwrap().cut_length.round(), start.warnings), (5105.0, Vec::new()));
    let (main, branch) = diagram.branches().next().unwrap();
    assert_eq!(
        (main.service.as_deref(), branch.size.insulation, branch.nodes[1].role()),
        (Some("Heating"), 20.0, NodeRole::VALVE)
    );
    assert_eq!(Vec::from_iter(branch.nodes[0].nozzle().unwrap().equipment.texts()), ["1tank00000000000000000"]);
    let rules = &diagram.rules;
    assert_eq!(
        (rules.ignored.texts().count(), Vec::from_iter(rules.through[0].parts.texts())),
        (6, vec!["IfcWall", "IfcSlab"])
    );
    assert_eq!((diagram.zones[0].id.as_str(), diagram.zones[0].bounds.max), ("room-Store", [5600.0, 3600.0, 2030.0]));
}

#[test]
fn what_is_not_recovered_is_named_and_stays_an_obstacle() {
    let pump = edited(&plant(), "IFCVALVE(", "IFCPUMP(");
    let (diagram, _, start) =
        recovered(vec![("plant.ifc".into(), edited(&pump, "IFCTANK(", "IFCPIPEFITTING(").into())]);
    assert_eq!((start.lines, diagram.rules.ignored.texts().count()), (2, 5));
    assert!(
        matches!(&start.warnings[..], [only] if only.contains("1tank") && only.contains("stays where it is")),
        "{:?}",
        start.warnings
    );
    let bare = plant().replace("IFCPIPESEGMENT(", "IFCMEMBER(");
    assert_refused(
        parse_start(vec![("plant.ifc".into(), bare.into())], &Catalogue::standard(), None),
        "no piping that can be recovered",
    );
}

#[test]
fn a_loop_is_cut_in_its_longest_pipe_and_that_is_said() {
    let (diagram, layout, start) = recovered(vec![("loop.pcf".into(), bytes("pcf/loop.pcf"))]);
    let (branch, cut) = (diagram.branches().next().unwrap().1, "line CW-7 had a loop, which is cut at (2006 1000 0)");
    assert_eq!(start.warnings.len(), 2);
    assert!(
        start.warnings[0].starts_with("loop.pcf:50: FILTER stays")
            && start.warnings[1].starts_with(cut)
            && start.diagram.contains(cut),
        "{:?}",
        start.warnings
    );
    let sizes = branch.nodes.iter().filter_map(|node| Some(node.nozzle()?.size.catalogue?.dn));
    assert_eq!(
        (sizes.clone().count(), sizes.min(), branch.nodes.iter().any(|node| node.id == "HV-1")),
        (5, Some(15), true)
    );
    assert!((layout.length - (1000.0 + 6000.0 + 1500.0 + 450.0 - 90.3)).abs() < 0.01, "{}", layout.length);
}

#[test]
fn a_malformed_pcf_is_refused_with_its_line() {
    let text = String::from_utf8(bytes("pcf/loop.pcf")).unwrap();
    for (old, new, words) in [
        ("936 0 0 2", "936 O 0 2", "loop.pcf:8:1: END-POINT needs 3 numbers"),
        ("ORDS MM", "ORDS YARD", "loop.pcf:3:1: the unit"),
    ] {
        assert_refused(
            parse_start(vec![("loop.pcf".into(), edited(&text, old, new).into())], &Catalogue::standard(), None),
            words,
        );
    }
}

fn reduced(old: &str, new: &str) -> (Diagram, Layout, Start) {
    let text = String::from_utf8(bytes("pcf/reduced.pcf")).unwrap();
    recovered(vec![("reduced.pcf".into(), edited(&text, old, new).into())])
}

fn valve(diagram: &Diagram) -> (&str, Option<f64>) {
    let valve = diagram.branches().flat_map(|(_, branch)| &branch.nodes).find_map(Node::component).unwrap();
    (&valve.type_name, valve.length)
}

#[test]
fn a_valve_keeps_its_type_and_its_length() {
    let (diagram, layout, start) = reduced("", "");
    assert_eq!(
        (valve(&diagram), diagram.version, layout.version),
        (("check", Some(350.0)), Version::Three, Version::Three)
    );
    let placed = &layout.routes[0].nodes[1];
    assert_eq!((placed.type_name.as_deref(), placed.flow), (Some("check"), Some([1.0, 0.0, 0.0])));
    assert!(matches!(&start.warnings[..], [only] if only.contains("check valve V-2 is a guess")));
    for (stated, expected) in [
        ("SKEY VTFL", "gate"),
        ("SKEY VVFL\n    ITEM-DESCRIPTION Valve, butterfly, PN16", "butterfly"),
        ("ITEM-DESCRIPTION Ball check valve", "check"),
        ("ITEM-DESCRIPTION Gate or globe", "ball"),
    ] {
        assert_eq!(valve(&reduced("SKEY CKFL", stated).0).0, expected, "{stated}");
    }
    for (new, expected) in [("'Valve',$,$,#11,#97,$,.CHECK.", "check"), ("'Absperrschieber',$,$,#11,#97,$,$", "gate")] {
        let model = edited(&plant(), "'Valve',$,$,#11,#97,$,$", new);
        assert_eq!(valve(&recovered(vec![("plant.ifc".into(), model.into())]).0), (expected, Some(100.0)));
    }
}

#[test]
fn a_valve_is_shortened_aloud_where_the_catalogues_flanges_would_not_fit() {
    let (diagram, _, start) = reduced("END-POINT 0 0 0", "END-POINT 2950 0 0");
    assert_eq!(valve(&diagram).1, Some(295.0));
    assert!(start.warnings[0].starts_with("valve V-2 is 350 mm long, but is given 295"), "{:?}", start.warnings);
}

#[test]
fn a_line_keeps_its_size_up_to_a_reducer_at_its_end() {
    let sizes = |diagram: &Diagram| {
        let end = diagram.branches().next().unwrap().1.nodes[2].nozzle().unwrap();
        [&end.size, end.own_size()].map(|size| size.catalogue.unwrap().dn)
    };
    assert_eq!(sizes(&reduced("", "").0), [100, 50]);
    let (diagram, _, start) = reduced("FLANGE", "PIPE");
    assert_eq!(sizes(&diagram), [50, 50]);
    assert!(start.warnings[0].contains("though 8102 mm of the old was larger"), "{:?}", start.warnings);
}

#[test]
fn the_rules_ask_for_no_fitting_or_steel_that_the_old_design_lacks() {
    let (plant, ..) = recovered(vec![("plant.ifc".into(), plant().into())]);
    assert_eq!((plant.rules.through[0].edge, plant.rules.outlets), (0.0, Outlets::Equal));
    let (ring, ..) = recovered(vec![("loop.pcf".into(), bytes("pcf/loop.pcf"))]);
    assert_eq!(ring.rules.outlets, Outlets::Catalogue);
    let mut nozzles = ring.branches().flat_map(|(_, branch)| &branch.nodes).filter_map(Node::nozzle);
    assert!(nozzles.all(|nozzle| nozzle.joint == NozzleJoint::Plain));
}
