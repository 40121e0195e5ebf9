//! The exporters, on a layout with every kind of part. `scripts/check-exports.sh` adds other programs' readers.

use std::collections::BTreeMap;
use std::f64::consts::PI;

use serde_json::Value;
use wdp_converters::export::{Format, check_formats, export};
use wdp_converters::import::{GeometryOptions, area, parse_diagram, parse_geometry, parse_pipe_spec};
use wdp_model::{
    Body, Catalogue, Diagram, Explanation, ExplanationKind, Layout, Part, Point, Profile, Segment, Status, Structure,
    Triangle,
};

use crate::samples::{pcf_ends, scene};

const DIAGRAM: &str = include_str!("every-part/diagram.xml");
const LAYOUT: &str = include_str!("every-part/layout.pipespec.xml");

struct Cabin {
    diagram: Diagram,
    structure: Structure,
    layout: Layout,
}

impl Cabin {
    /// With the replacements made in both files.
    fn with(replacements: &[(&str, &str)]) -> Self {
        let edited = |text: &str| replacements.iter().fold(text.to_owned(), |text, (old, new)| text.replace(old, new));
        Self {
            diagram: parse_diagram("diagram.xml", edited(DIAGRAM).as_bytes(), &Catalogue::standard()).unwrap(),
            structure: Structure::default(),
            layout: parse_pipe_spec("layout.xml", edited(LAYOUT).as_bytes()).unwrap(),
        }
    }

    fn files(&self, formats: &[Format]) -> Result<BTreeMap<String, Vec<u8>>, String> {
        let Self { diagram, structure, layout } = self;
        let files = export(&scene(diagram, structure, layout), formats);
        let files = files.map_err(|error| error.to_string())?.into_iter();
        Ok(files.map(|file| (file.path.to_str().unwrap().replace('\\', "/"), file.bytes)).collect())
    }

    fn text(&self, format: Format) -> String {
        String::from_utf8(self.files(&[format]).unwrap().into_values().flatten().collect()).unwrap()
    }

    fn glb(&self) -> Value {
        let bytes = &self.files(&[Format::Glb]).unwrap()["layout.glb"];
        let word = |at: usize| u32::from_le_bytes(bytes[at..at + 4].try_into().unwrap()) as usize;
        assert_eq!((&bytes[..4], word(8)), (&b"glTF"[..], bytes.len()));
        serde_json::from_slice(&bytes[20..20 + word(12)]).unwrap()
    }

    fn penetrations(&self) -> Vec<String> {
        let text = self.text(Format::PipeSpec);
        text.lines().map(str::trim).filter(|line| line.starts_with("<penetration")).map(str::to_owned).collect()
    }
}

fn node<'a>(glb: &'a Value, name: &str) -> &'a Value {
    glb["nodes"].as_array().unwrap().iter().find(|node| node["name"] == name).unwrap()
}

#[track_caller]
fn assert_has(text: &str, expected: &str) {
    assert!(text.contains(expected), "no {expected:?} in:\n{text}");
}

#[test]
fn cut_lengths_are_the_straights_less_the_fittings() {
    let bom = Cabin::with(&[]).text(Format::Bom);
    // 800 - 60.3 / 2 - 38; 1298.5 - 127 / 2 - 38; 500 - 2 × 12 - the main's 20.
    assert_has(&bom, "part,pipe,C1/pipe-1,C1,cold-water,DN25,Pipe DN25,1,731.85,731.85\n");
    assert_has(&bom, "part,pipe,C1-V/pipe-1,C1,cold-water,DN25,Pipe DN25,1,1197,1197\n");
    assert_has(&bom, "part,pipe,H1/pipe-1,H1,hot-water,OD24,Pipe OD24,1,456,456\n");
    // 5100 - 30.15 - 3 × 76 - 114 - 127 - 4 × 38.
    assert_has(&bom, "total,pipe,,,,DN25,Pipe DN25,9,4448.85,4448.85\n");
    assert_has(&bom, "total,insulation,,,,OD24,Insulation 15 mm on OD24,1,,2299.5\n");
}

#[test]
fn fittings_with_no_pipe_between_meet() {
    for x in ["701.5", "701.4991", "701.501"] {
        let spec = Cabin::with(&[("701.5", x)]).text(Format::PipeSpec);
        let joint = format!(r#"<end at="{} 500 1200""#, ((x.parse::<f64>().unwrap() - 63.5) * 1e4).round() / 1e4);
        assert_has(&spec, &format!(r#"{joint} part="C1-V"/>"#));
        assert_has(&spec, &format!(r#"{joint} part="C1/elbow-2"/>"#));
    }
}

#[test]
fn a_straight_too_short_for_its_fittings_is_refused_and_never_cut_negative() {
    let cabin = Cabin::with(&[("701.5", "690")]);
    let refusal = cabin.files(&[Format::Bom]).unwrap_err();
    assert_has(
        &refusal,
        r#"branch "C1" can't be made of parts: the straight to (690, 500, 1200) is 11.500 mm too short"#,
    );
    assert_eq!(cabin.files(&Format::DEFAULT).unwrap().len(), 3);
}

#[test]
fn every_format_has_the_same_parts() {
    let cabin = Cabin::with(&[]);
    let [spec, pcf, ifc, bom, step] =
        [Format::PipeSpec, Format::Pcf, Format::Ifc, Format::Bom, Format::Step].map(|format| cabin.text(format));
    let (glb, mains) = (cabin.glb(), pcf.matches("STATUS DOTTED").count());
    for (kind, record, count) in [
        ("pipe", "PIPE", 16),
        ("elbow", "ELBOW", 5),
        ("tee", "TEE", 2),
        ("valve", "VALVE", 2),
        ("junction", "MULTI-PORT-COMPONENT", 1),
        ("tap", "TEE-SET-ON", 3),
    ] {
        let counts = [
            spec.matches(&format!("<{kind} id=")).count(),
            pcf.lines().filter(|line| *line == record).count() - if kind == "pipe" { mains } else { 0 },
            ifc.matches(&format!(",'{kind}',#")).count(),
            bom.matches(&format!("part,{kind},")).count(),
            glb["nodes"].as_array().unwrap().iter().filter(|node| node["extras"]["kind"] == kind).count(),
        ];
        assert_eq!(counts, [count; 5], "{kind}");
    }
    assert_eq!(step.matches("NEXT_ASSEMBLY_USAGE_OCCURRENCE").count(), 29 + 3);
    assert_eq!(ifc.matches("IFCRELCONNECTSPORTS").count(), 29 - 3);
}

#[test]
fn a_pcf_tee_lists_its_run_first_even_when_fed_through_its_outlet() {
    let expected = "TEE\n    END-POINT 1024.0000 1300.0000 800.0000 24\n    END-POINT 976.0000 1300.0000 800.0000 24\n    \
                    CENTRE-POINT 1000.0000 1300.0000 800.0000\n    BRANCH1-POINT 1000.0000 1300.0000 824.0000 24\n";
    assert_has(&Cabin::with(&[]).text(Format::Pcf), expected);
}

#[test]
fn outputs_repeat_and_do_not_depend_on_how_segments_are_written() {
    let mut cabin = Cabin::with(&[]);
    let expected = cabin.files(&Format::ALL[1..]).unwrap();
    for run in cabin.layout.routes.iter_mut().flat_map(|route| &mut route.runs) {
        let halves = run.segments.iter().rev().flat_map(|&Segment { from, to, .. }| {
            let middle = [0, 1, 2].map(|i| (from[i] + to[i]) / 2.0);
            [Segment::new(to, middle), Segment::new(from, middle)]
        });
        run.segments = halves.collect();
    }
    assert!(cabin.files(&Format::ALL[1..]).unwrap() == expected);
}

#[test]
fn ids_outlast_a_change_to_another_run() {
    let ids = |cabin: Cabin| -> Vec<String> {
        let ifc = cabin.text(Format::Ifc);
        let elements = ifc.lines().filter(|line| line.contains("=IFCPIPE") && !line.contains("TYPE("));
        elements.map(|line| line.split(['(', ',']).skip(1).take(3).collect()).collect()
    };
    let (before, after) = (ids(Cabin::with(&[])), ids(Cabin::with(&[("701.5", "800")])));
    assert_eq!(after.len(), before.len() + 1);
    assert!(before.iter().all(|id| after.contains(id)));
}

#[test]
fn a_part_never_takes_an_id_of_the_diagram() {
    let bom = Cabin::with(&[("C1-V", "C1/pipe-1")]).text(Format::Bom);
    assert_has(&bom, "part,valve,C1/pipe-1,");
    assert_has(&bom, "part,pipe,C1/pipe-1_,");
}

#[test]
fn a_pipe_spec_reads_back_as_it_was() {
    let mut cabin = Cabin::with(&[("1000.5", "-0.0001"), ("\"H1\"", "\"&lt;a&#10;&#9;&quot;é&amp; b\"")]);
    cabin.layout.status = Status::Partial;
    cabin.layout.profile = Some(Profile::Buildable);
    cabin.layout.cost = Some(9000.25);
    cabin.layout.explanations.push(Explanation {
        kind: ExplanationKind::WalledOff,
        unrouted: vec!["B<1>".into()],
        culprits: vec!["wall & door".into()],
        proved: true,
        at: Some([84000.1234, -6200.0, 0.0]),
        found: Some(-1.5),
        needed: None,
        message: "a < b\nand ]]> too".into(),
        advice: "Move \"it\".".into(),
    });
    let written = cabin.text(Format::PipeSpec);
    assert_has(&written, r#"elbows="5" tees="2""#);
    assert_eq!(parse_pipe_spec("written.xml", written.as_bytes()).unwrap(), cabin.layout);
}

#[test]
fn a_paper_layout_is_drawn_but_not_made_of_parts() {
    let mut cabin = Cabin::with(&[("<rules ", "<rules profile=\"paper\" "), ("radius=\"12\"", "radius=\"0\"")]);
    cabin.layout.routes[0].runs[1].segments.clear();
    let twice = cabin.layout.routes[1].runs[1].segments.clone();
    cabin.layout.routes[1].runs[0].segments.extend(twice);
    assert!(!cabin.text(Format::PipeSpec).contains("<parts"));
    let glb = cabin.glb();
    let mesh = &glb["meshes"][node(&glb, "H1/straight-1")["mesh"].as_u64().unwrap() as usize];
    let positions = &glb["accessors"][mesh["primitives"][0]["attributes"]["POSITION"].as_u64().unwrap() as usize];
    assert!(positions["max"][1].as_f64().unwrap() > 0.005, "a pipe of radius 0 still shows");
    for format in [Format::Pcf, Format::Ifc, Format::Step, Format::Bom] {
        assert_has(&cabin.files(&[format]).unwrap_err(), "paper profile has no fittings and can't be made of parts");
        assert!(check_formats(&cabin.diagram, &[Format::Glb, format]).is_err());
    }
}

#[test]
fn an_empty_layout_exports_in_every_format() {
    let mut cabin = Cabin::with(&[]);
    cabin.layout.routes.clear();
    assert_eq!(cabin.files(&Format::ALL).unwrap().len(), 7);
    assert_eq!(node(&cabin.glb(), "C1-T1")["extras"]["kind"], "terminal");
    cabin.diagram = Diagram::default();
    assert_eq!(cabin.files(&Format::ALL).unwrap().len(), 7);
    assert!(cabin.glb()["buffers"].is_null());
}

#[test]
fn the_glb_is_in_metres_with_y_up_and_not_mirrored() {
    let glb = Cabin::with(&[]).glb();
    let place = |i: usize| ["every-part", "C1-V"].map(|name| node(&glb, name)["translation"][i].as_f64().unwrap());
    for (i, expected) in [0.7015, 1.2, -0.5].into_iter().enumerate() {
        assert!((place(i).iter().sum::<f64>() - expected).abs() < 1e-6);
    }
}

#[test]
fn the_step_file_reads_back_as_closed_solids_of_the_right_size() {
    let step = Cabin::with(&[]).text(Format::Step);
    let structure = parse_geometry("layout.step", step.as_bytes(), &GeometryOptions::default()).unwrap().structure;
    assert_eq!((structure.parts.len(), structure.approximated_faces), (29, 0));
    assert!(structure.parts.iter().all(|part| part.body == Body::Solid));
    // The drain's last pipe: DN40, cut to 200 - 57.
    let pipe = structure.parts.iter().find(|part| part.bounds().unwrap().max[1] > 1999.0).unwrap();
    assert!((area(pipe) / (PI * 48.3 * (143.0 + 24.15)) - 1.0).abs() < 0.03);
    assert!(!step.contains("SURFACE_OF_REVOLUTION") && step.contains("TOROIDAL_SURFACE"));
}

/// A sheet round the line y = 500, z = 1200, with a square opening, on the sides that are listed.
fn sheet(x: impl Fn(f64) -> f64, sides: &[usize]) -> Part {
    let corner = |i: usize, size: f64| -> Point {
        let [y, z] = [[1.0, 1.0], [-1.0, 1.0], [-1.0, -1.0], [1.0, -1.0]][i % 4].map(|sign: f64| sign * size);
        [x(y), 500.0 + y, 1200.0 + z]
    };
    let quad = |&i: &usize| {
        let [a, b, c, d] = [corner(i, 60.0), corner(i + 1, 60.0), corner(i + 1, 200.0), corner(i, 200.0)];
        [[a, b, c], [a, c, d]].map(|corners| Triangle { corners, slack: 0.0 })
    };
    Part { name: "plate".into(), body: Body::Sheet, triangles: sides.iter().flat_map(quad).collect() }
}

#[test]
fn a_penetration_is_where_a_plate_surrounds_the_pipe() {
    let mut cabin = Cabin::with(&[]);
    let found = |x: &str, plate: &str, thickness: &str| {
        let place = format!(r#"at="{x} 500 1200" through="{plate}" thickness="{thickness}""#);
        [format!(r#"<penetration id="C1/penetration-1" {place} part="C1-V/pipe-1"/>"#)]
    };
    assert_eq!(cabin.penetrations(), found("1505", "bulkhead-inboard", "10"));
    cabin.diagram.obstacles.clear();
    let all = [0, 1, 2, 3];

    cabin.structure.parts = vec![sheet(|y| 1000.0 + y / 2.0, &all)];
    assert_eq!(cabin.penetrations(), found("1000", "plate", "0"), "an oblique sheet");
    cabin.structure.parts = vec![sheet(|_| 1000.0, &all), sheet(|_| 1080.0, &all)];
    assert_eq!(cabin.penetrations(), found("1040", "plate", "80"), "a thick panel");
    cabin.structure.parts = vec![sheet(|_| 1000.0, &all), sheet(|y| 1012.0 + y / 3.0, &[1])];
    assert_eq!(cabin.penetrations(), found("1000", "plate", "0"), "a plate with something beside it");
    cabin.structure.parts = vec![sheet(|_| 1000.0, &[0, 1, 2])];
    assert_eq!(cabin.penetrations(), [""; 0], "a notch");
}

#[test]
fn users_text_stays_text() {
    let cabin = Cabin::with(&[
        ("\"H1\"", "\"=../é'),&#10;PIPE\""),
        ("hot-water", "&lt;/script&gt;&lt;!--"),
        ("every-part", "&lt;b&gt;@@script@@"),
    ]);
    let files = cabin.files(&[Format::Pcf]).unwrap();
    assert!(files.keys().all(|path| path.matches('/').count() == 1 && !path.contains("..")), "{:?}", files.keys());
    assert_has(&cabin.text(Format::Pcf), "PIPELINE-REFERENCE =../%C3%A9'),%0APIPE\n");
    assert_has(&cabin.text(Format::Bom), ",\"'=../é'),\nPIPE\",");
    for format in [Format::Ifc, Format::Step] {
        assert_has(&cabin.text(format), r"'=../\X2\00E9\X0\\X2\0027\X0\),\X2\000A\X0\PIPE/tap'");
    }
    let page = cabin.text(Format::Html);
    assert_eq!([page.matches("</script>").count(), page.matches("<!--").count()], [4, 0]);
    assert_has(&page, "<h1>&lt;b&gt;@@script@@</h1>");
}

#[test]
fn cramped_and_tiny_fittings_still_export() {
    for (radius, rules) in [("0.01", ""), ("12", r#"min-straight="0""#), ("12", r#"min-straight="24.3""#), ("45", "")] {
        let sized = format!(r#"radius="{radius}""#);
        let cabin = Cabin::with(&[(r#"radius="12""#, &sized), ("<rules ", &format!("<rules {rules} "))]);
        let files = cabin.files(&Format::ALL).unwrap();
        for name in ["layout.step", "layout.ifc", "bom.csv", "pcf/H1.pcf"] {
            let text = String::from_utf8_lossy(&files[name]);
            assert!(!text.contains("NaN") && text.contains("H1-V/tee-1"), "{name} at radius {radius} {rules}");
        }
    }
}

#[test]
fn ends_that_are_joined_are_written_alike() {
    let pcf = Cabin::with(&[("701.5", "701.4995"), ("1000.5", "1000.00005")]).text(Format::Pcf);
    // Joints, terminals, and the two ends of each piece of main.
    assert_eq!(pcf_ends(&pcf), [2; 26 + 7 + 6]);
}
