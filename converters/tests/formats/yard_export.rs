//! The parts of general pipe, and what each exporter makes of them.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use wdp_converters::export::{Format, Scene, export};
use wdp_converters::import::{GeometryOptions, parse_diagram, parse_geometry, parse_pipe_spec};
use wdp_converters::parts::{Frame, Mate, Part, PartKind, Pipework, pipeworks};
use wdp_model::vector::{along, distance, dot, minus, unit};
use wdp_model::{
    self, Body, Catalogue, Diagram, Hole, Layout, NO_CUT, Point, Segment, Structure, Triangle, Unsupported,
};

use crate::samples::{pcf_ends, scene};

const DIAGRAM: &str = include_str!("every-yard-part/diagram.xml");
const LAYOUT: &str = include_str!("every-yard-part/layout.pipespec.xml");

struct Space {
    diagram: Diagram,
    layout: Layout,
    holes: Vec<Hole>,
}

impl Space {
    /// With the replacements made in both files.
    fn with(replacements: &[(&str, &str)]) -> Self {
        let edited = |text: &str| replacements.iter().fold(text.to_owned(), |text, (old, new)| text.replace(old, new));
        let diagram = parse_diagram("diagram.xml", edited(DIAGRAM).as_bytes(), &Catalogue::standard()).unwrap();
        let layout = parse_pipe_spec("layout.xml", edited(LAYOUT).as_bytes()).unwrap();
        let (branch, part) = (layout.routes[0].branch.clone(), "bulkhead".to_owned());
        let ends = [[3000.0, 500.0, 2300.0], [3010.0, 500.0, 2300.0]];
        Self { diagram, layout, holes: vec![Hole { branch, part, ends, heading: [1.0, 0.0, 0.0], diameter: 42.2 }] }
    }

    fn pipeworks(&self) -> Vec<Pipework<'_>> {
        pipeworks(&self.diagram, &Structure::default(), &self.layout, &self.holes).unwrap()
    }

    fn part(&self, id: &str) -> Part {
        self.pipeworks().iter().flat_map(Pipework::parts).find(|part| part.id == id).expect(id).clone()
    }

    fn text(&self, format: Format) -> String {
        let Self { diagram, layout, holes } = self;
        let unsupported = &[Unsupported {
            branch: layout.routes[0].branch.clone(),
            ends: [[500.0, 500.0, 1300.0], [500.0, 500.0, 1800.0]],
        }];
        let structure = &Structure::default();
        let scene = Scene { holes, unsupported, ..scene(diagram, structure, layout) };
        let bytes: Vec<u8> = export(&scene, &[format]).unwrap().into_iter().flat_map(|file| file.bytes).collect();
        String::from_utf8_lossy(&bytes).into_owned()
    }

    /// Every port meets its mate, face to face and in one size, and the parts make up the centreline.
    #[track_caller]
    fn assert_sound(&self) {
        for pipework in self.pipeworks() {
            let parts = pipework.parts.as_ref().unwrap();
            for (index, part) in parts.iter().enumerate() {
                for (number, port) in part.ports.iter().enumerate() {
                    let at = match port.meets {
                        Mate::Main => pipework.route.nodes[0].at,
                        Mate::Tie(_) => panic!("version 2 has no ties"),
                        Mate::Source(node) | Mate::Terminal(node) => pipework.route.nodes[node].at,
                        Mate::Part { part: other, port: its } => {
                            let mate = &parts[other].ports[its];
                            assert_eq!(mate.meets, Mate::Part { part: index, port: number });
                            assert!(mate.size.is_same_size(&port.size), "{} changes size", part.id);
                            assert!(dot(mate.outwards, port.outwards) < -0.998, "{} is askew", part.id);
                            mate.at
                        }
                    };
                    assert_eq!(port.at, at, "{}", part.id);
                }
                assert!(part.kind != PartKind::Pipe || part.length > NO_CUT);
            }
            let length: f64 = parts.iter().map(|part| part.length).sum();
            assert!((length - pipework.route.length()).abs() < 0.05, "{}: {length}", pipework.branch.id);
        }
    }

    /// Each part's kind and its length in tenths, rounded at a point that no length lies near.
    fn lengths(&self) -> Vec<(PartKind, i64)> {
        let pipeworks = self.pipeworks();
        let parts = pipeworks.iter().flat_map(Pipework::parts);
        let mut lengths: Vec<_> = parts.map(|part| (part.kind, (part.length * 10.0 + 0.23).round() as i64)).collect();
        lengths.sort_unstable();
        lengths
    }
}

#[track_caller]
fn assert_has(text: &str, expected: &[&str]) {
    for expected in expected {
        assert!(text.contains(expected), "no {expected:?} in:\n{text}");
    }
}

#[test]
fn ports_meet_and_lengths_add_up() {
    Space::with(&[]).assert_sound();
}

#[test]
fn fittings_take_the_room_that_the_catalogue_gives_them() {
    let space = Space::with(&[]);
    for (id, length) in [
        ("FO/pipe-1", 700.0 - 89.0 - 1.5 - 64.0),
        ("FO-V", 178.0),
        ("FO-V/gasket-1", 1.5),
        ("FO-V/flange-2", 64.0),
        ("FO-V/tee-1", 3.0 * 64.0),
        ("FO-V/reducer-1", 76.0),
        ("FO-J", 4.0 * 48.0),
        ("FO-J/elbow-1", 2.0 * 25.0),
        ("FO-J/elbow-2", 2.0 * 48.0 * 15f64.to_radians().tan()),
        ("CW-V", 190.0),
        ("CW-V/pipe-1", 350.0 - 95.0 - 105.0),
        ("CW-V/pipe-2", 150.0),
        ("H1/tap", 30.0 + 20.0),
        ("H1-V", 80.0),
        ("H1-V/tee-1", 40.0 + 40.0 + 32.0),
        ("G1/tap", (57.15 + 38.0) * 2f64.sqrt() + 30.15),
    ] {
        assert!((space.part(id).length - length).abs() < 1e-3, "{id} is {}, not {length}", space.part(id).length);
    }
    let reducer = space.part("FO-V/reducer-1");
    assert_eq!([0, 1].map(|end| reducer.ports[end].at[0]), [1564.0, 1640.0]);
    let flanged = |pipework: &Pipework| pipework.parts().iter().any(|part| part.kind == PartKind::Flange);
    assert_eq!(space.pipeworks().iter().map(flanged).collect::<Vec<_>>(), [true, false, false, false]);
}

#[test]
fn a_size_that_changes_at_a_fittings_centre_gives_the_same_parts() {
    let at_centre = Space::with(&[("1640 500 2300", "1500 500 2300")]);
    at_centre.assert_sound();
    assert_eq!(at_centre.text(Format::Bom), Space::with(&[]).text(Format::Bom));
}

#[test]
fn reducers_follow_one_another_and_lie_on_the_larger_side() {
    // A DN50 source under DN150 pipe, which one reducer can't reach, and back to DN50 at the valve.
    let riser = r#"<segment from="500 500 300" to="500 500 1000"/>"#;
    let swollen = r#"<segment from="500 500 300" to="500 500 320"/>
        <segment from="500 500 320" to="500 500 845.5" radius="84.15"/><segment from="500 500 845.5" to="500 500 1000"/>"#;
    let space = Space::with(&[(riser, swollen)]);
    space.assert_sound();
    let ends = |number: usize| {
        let ports = space.part(&format!("FO/reducer-{number}")).ports;
        [0, 1].map(|end| (ports[end].at[2], ports[end].size.catalogue.unwrap().dn))
    };
    let expected = [
        [(320.0, 50), (409.0, 65)],
        [(409.0, 65), (549.0, 150)],
        [(616.5, 150), (756.5, 65)],
        [(756.5, 65), (845.5, 50)],
    ];
    assert_eq!([1, 2, 3, 4].map(ends), expected);
}

#[test]
fn fittings_a_hair_apart_meet_and_a_catalogues_fittings_never_overlap() {
    for z in ["454.481", "454.5", "454.519"] {
        let space = Space::with(&[("500 500 1000", &format!("500 500 {z}"))]);
        space.assert_sound();
        assert_eq!(space.part("FO-V/flange-1").ports[0].meets, Mate::Source(0));
    }
    let cramped = Space::with(&[("500 500 1000", "500 500 450")]);
    assert_has(cramped.pipeworks()[0].parts.as_ref().unwrap_err(), &["(500, 500, 450) is 4.500 mm too short"]);
    assert_has(&cramped.text(Format::Glb), &["FO/straight-1"]);
}

#[test]
fn generic_fittings_shrink_to_fit_another_programs_design() {
    let space = Space::with(&[("700 2300 1500", "940 2300 1500"), ("700 2300 1100", "940 2300 1100")]);
    space.assert_sound();
    assert_eq!(space.part("H1-V/tee-2").ports[0].at, [970.0, 2300.0, 1500.0]);
    assert!(!space.text(Format::Step).contains("NaN"));
}

#[test]
fn the_parts_are_the_same_however_the_layout_is_turned_split_and_rounded() {
    let mut random = ChaCha8Rng::seed_from_u64(10);
    let expected = Space::with(&[]).lengths();
    for _ in 0..20 {
        let mut vector = || -> Point { std::array::from_fn(|_| random.random_range(-1.0..1.0)) };
        let frame = Frame::towards(vector().map(|v| v * 1e5), unit(vector()), vector());
        let moved = |at: &mut Point| *at = frame.place(*at).map(|v| (v * 1e3).round() / 1e3);
        let mut space = Space::with(&[]);
        space.holes.clear();
        space.diagram.pipelines.iter_mut().flat_map(|main| &mut main.points).for_each(moved);
        for route in &mut space.layout.routes {
            route.nodes.iter_mut().for_each(|node| moved(&mut node.at));
            for run in &mut route.runs {
                let halves = run.segments.iter().rev().flat_map(|&Segment { from, to, radius }| {
                    let mut stops = [from, along(from, minus(to, from), random.random_range(0.1..0.9)), to];
                    stops.iter_mut().for_each(moved);
                    [stops[2], stops[0]].map(|from| Segment { from, to: stops[1], radius })
                });
                run.segments = halves.collect();
            }
        }
        space.assert_sound();
        assert_eq!(space.lengths(), expected);
    }
}

#[test]
fn a_branch_with_an_unreached_terminal_is_made_of_parts_and_the_terminal_marked() {
    let mut space = Space::with(&[]);
    space.layout.routes[0].nodes.retain(|node| node.id != "FO-T1");
    space.layout.routes[0].runs[1].segments.retain(|segment| segment.radius != Some(16.7));
    space.assert_sound();
    assert_has(&space.text(Format::Glb), &[r#""name":"fault""#, r#""id":"FO-T1","kind":"terminal""#]);
    assert_has(&space.text(Format::Html), &[r#""size":"DN25","isReached":false"#]);
}

#[test]
fn holes_and_openings_are_penetrations_and_supports_share_a_trapeze() {
    let space = Space::with(&[]);
    let spec = space.text(Format::PipeSpec);
    assert_has(
        &spec,
        &[
            r#"<penetration id="FO/penetration-1" at="3005 500 2300" through="bulkhead" thickness="10" part="FO-V/pipe-3" cut="true" diameter="42.2"/>"#,
            r#"<penetration id="G1/penetration-1" at="2905 3000 350.9" through="floor-inboard" thickness="10.002" part="G1/pipe-2"/>"#,
        ],
    );
    assert_eq!([spec.matches("<penetration").count(), spec.matches("<support").count()], [2, 4]);
    assert_eq!(parse_pipe_spec("written.xml", spec.as_bytes()).unwrap(), space.layout);

    let pipeworks = space.pipeworks();
    let bars: Vec<_> =
        pipeworks.iter().flat_map(|pipework| &pipework.supports).flat_map(|support| &support.trapeze).collect();
    assert_eq!((bars.len(), bars[0].pipes), (1, 2));
    assert!((distance(bars[0].ends[0], bars[0].ends[1]) - (200.0 + 30.15 + 54.45)).abs() < 1e-9);
    assert!(bars[0].ends.iter().all(|end| (end[2] + bars[0].radius - (2300.0 - 54.45)).abs() < 1e-9));
}

#[test]
fn a_warped_plate_has_an_opening_but_clutter_has_none() {
    // Four strips round the fuel line, each at a depth of its own.
    let strip = |side: usize| {
        let corner = |turn: usize, size: f64| -> Point {
            let [y, z] = [[1.0, 1.0], [-1.0, 1.0], [-1.0, -1.0], [1.0, -1.0]][turn % 4].map(|sign: f64| sign * size);
            [3500.0 + side as f64, 500.0 + y, 2300.0 + z]
        };
        let [a, b, c, d] = [corner(side, 60.0), corner(side + 1, 60.0), corner(side + 1, 200.0), corner(side, 200.0)];
        [[a, b, c], [a, c, d]].map(|corners| Triangle { corners, slack: 0.0 })
    };
    let space = Space::with(&[]);
    let openings = |parts: &[&[usize]]| {
        let part = |sides: &&[usize]| wdp_model::Part {
            name: "plate".into(),
            body: Body::Sheet,
            triangles: sides.iter().copied().flat_map(strip).collect(),
        };
        let structure = Structure { parts: parts.iter().map(part).collect(), ..Structure::default() };
        pipeworks(&space.diagram, &structure, &space.layout, &[]).unwrap()[0].penetrations.len()
    };
    assert_eq!([openings(&[&[0, 1, 2, 3]]), openings(&[&[0], &[1], &[2], &[3]])], [1, 0]);
}

#[test]
fn the_bill_has_classes_weights_supports_and_holes() {
    assert_has(
        &Space::with(&[]).text(Format::Bom),
        &[
            "cut_length_mm,length_mm,class,material,joint,wall_mm,weight_kg,x_mm,y_mm,z_mm,part,structure,anchor_x_mm,",
            "part,pipe,FO/pipe-1,FO,fuel,DN50,Pipe DN50,1,545.5,545.5,asme-steel,\"Carbon steel, schedule 40\",butt-weld,3.91,2.968,500,500,572.75,,,,,\n",
            "total,flange,,,,DN50,Flange DN50 L64,2,,128,asme-steel,\"Carbon steel, schedule 40\",butt-weld,3.91,5.4,,,,,,,,\n",
            ",Reducing tee DN50 x DN25 C64,",
            ",Reducing tee OD40 x OD24 x OD40 C40,",
            ",Reducing wye 45 deg DN50 x DN40 C",
            ",Reducer DN50 x DN32 L76,",
            ",Elbow 30 deg DN32 R48,",
            ",Elbow 90 deg DN50 R76,1,,152,en-steel,",
            ",Tap 45 deg DN50 on DN100,",
            "part,hole,FO/penetration-1,FO,fuel,DN32,Hole to cut for DN32 D42.2 through bulkhead,1,,,,,,,,3005,500,2300,FO-V/pipe-3,bulkhead,,,\n",
            "part,support,FO/support-1,FO,fuel,DN50,Support DN50 on rack R1,1,,269.85,,,,,,1000,500,2300,FO-V/pipe-2,deckhead,1000,500,2600\n",
            "total,trapeze,,,,,Trapeze for 2 pipes,1,,284.6,",
            "total,insulation,,,,DN65,Insulation 10 mm on DN65,1,,550.125,",
        ],
    );
}

#[test]
fn the_pcf_has_true_angles_bores_and_supports() {
    let pcf = Space::with(&[]).text(Format::Pcf);
    assert_has(
        &pcf,
        &[
            "REDUCER-CONCENTRIC\n    END-POINT 1564.0000 500.0000 2300.0000 50\n    END-POINT 1640.0000 500.0000 2300.0000 32\n",
            "    BRANCH1-POINT 1500.0000 500.0000 2236.0000 25\n",
            "    ANGLE 3000\n",
            "    ANGLE 8885\n",
            "    SKEY VVFL\n",
            "    SKEY ELCP\n",
            "SUPPORT\n    CO-ORDS 4400.0000 500.0000 2300.0000 32\n",
            "HOLE FO/penetration-1 THROUGH bulkhead",
        ],
    );
    let ends = pcf_ends(&pcf);
    assert!(ends.len() > 40 && ends.iter().all(|&count| count == 2), "{ends:?}");
}

#[test]
fn a_pcf_junction_is_a_tee_a_cross_or_a_multi_port_component() {
    let record = |space: &Space| {
        let pcf = space.text(Format::Pcf);
        pcf[..pcf.find("TAG FO-J").unwrap()].lines().rfind(|line| !line.starts_with(' ')).unwrap().to_owned()
    };
    assert_eq!(record(&Space::with(&[])), "MULTI-PORT-COMPONENT");
    let mut space = Space::with(&[("4000 900 1900", "4000 900 2300")]);
    assert_eq!(record(&space), "CROSS");
    space.layout.routes[0].nodes.pop();
    space.layout.routes[0].runs[2].segments.pop();
    assert_eq!(record(&space), "TEE");
}

#[test]
fn every_format_has_the_same_parts() {
    let space = Space::with(&[]);
    let [spec, ifc, bom, glb] =
        [Format::PipeSpec, Format::Ifc, Format::Bom, Format::Glb].map(|format| space.text(format));
    for (kind, count) in [("elbow", 7), ("tee", 4), ("reducer", 3), ("flange", 2), ("gasket", 2), ("support", 4)] {
        let counts = [
            spec.matches(&format!("<{kind} ")).count(),
            ifc.matches(&format!(",'{kind}',#")).count(),
            bom.matches(&format!("part,{kind},")).count(),
            glb.matches(&format!(r#""kind":"{kind}""#)).count(),
        ];
        assert_eq!(counts, [count; 4], "{kind}");
    }
    assert_has(&glb, &[r#""kind":"unsupported""#, r#""name":"through""#, r#""name":"hollow""#]);
}

#[test]
fn the_step_file_reads_back_with_sloping_pipe_in_its_place() {
    let space = Space::with(&[]);
    let step = space.text(Format::Step);
    let structure = parse_geometry("layout.step", step.as_bytes(), &GeometryOptions::default()).unwrap().structure;
    assert!(structure.approximated_faces == 0 && structure.parts.iter().all(|part| part.body == Body::Solid));
    let solids =
        space.pipeworks().iter().flat_map(Pipework::parts).map(|part| part.shape.solids().len()).sum::<usize>();
    assert_eq!(structure.parts.len(), solids);
    let corners = || structure.parts.iter().flat_map(|part| &part.triangles).flat_map(|triangle| triangle.corners);
    for port in space.part("G1/pipe-1").ports {
        let on_rim = |at: &Point| {
            dot(minus(*at, port.at), port.outwards).abs() < 1e-3 && (distance(*at, port.at) - 30.15).abs() < 1e-3
        };
        assert!(corners().any(|at| on_rim(&at)));
    }
}

#[test]
fn users_text_stays_text() {
    let space = Space::with(&[("R1", "=&lt;/script&gt;'),&#10;PIPE"), ("bulkhead", "@wall")]);
    assert_has(&space.text(Format::Pcf), &["RACK =</script>'),%0APIPE\n"]);
    assert_has(&space.text(Format::Ifc), &[r"IFCTEXT('=</script>\X2\0027\X0\),\X2\000A\X0\PIPE')"]);
    assert_eq!(space.text(Format::Html).matches("</script>").count(), 4);
}
