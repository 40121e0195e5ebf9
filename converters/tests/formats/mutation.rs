//! Damages sample files at random and reads them. The property tests and the `fuzz` example share it.

use std::path::Path;

use rand::Rng;
use rand::seq::IndexedRandom;
use wdp_converters::import::{
    GeometryOptions, InputError, parse_diagram, parse_geometry, parse_pipe_spec, parse_start,
};
use wdp_model::{Branch, Catalogue, Diagram, NodeRole, TieHost, vector};

pub const FORMATS: [&str; 10] =
    ["diagram", "pipe-spec", "stl", "obj", "step", "ifc", "gltf", "line-list", "pcf", "piping"];

const NUMBERS: &[&str] =
    &["0", "-1", "1e308", "1E-320", "-0.", "NaN", "inf", "4294967296", "99999999999999999999", "1,5"];
const MARKS: &[&str] = &[
    "<",
    ">",
    "/>",
    "\"",
    "'",
    "&",
    "&#0;",
    "<!--",
    "<![CDATA[",
    "(",
    ")",
    "()",
    ",",
    ";",
    "$",
    "*",
    "#",
    "/*",
    ".F.",
    "\n",
    "\0",
    "é",
    "\u{feff}",
    "\\X2\\",
    "solid",
    "endsolid",
];

pub fn samples(format: &str) -> Vec<Vec<u8>> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/formats");
    let mut paths: Vec<_> = match format {
        "diagram" => ["version-1/diagram.xml", "version-2/every-element.xml", "version-3/every-element.xml"]
            .map(|name| folder.join(name))
            .to_vec(),
        "pipe-spec" => vec![folder.join("version-1/layout.pipespec.xml")],
        "piping" => vec![folder.join("ifc/plant.ifc")],
        _ => std::fs::read_dir(folder.join(format)).unwrap().map(|entry| entry.unwrap().path()).collect(),
    };
    paths.sort();
    paths.iter().map(|path| std::fs::read(path).unwrap()).collect()
}

pub fn mutated(sample: &[u8], random: &mut impl Rng) -> Vec<u8> {
    let mut bytes = sample.to_vec();
    for _ in 0..*[1, 1, 1, 2, 3, 8].choose(random).unwrap() {
        if bytes.is_empty() {
            break;
        }
        let at = random.random_range(0..bytes.len());
        // Most changes keep the syntax whole, so that they reach what comes after the parser.
        let (place, replacement) = match random.random_range(0..12) {
            0 => (at..at + 1, vec![random.random()]),
            1 => (at..bytes.len().min(at + random.random_range(1..40)), Vec::new()),
            2 => (at..at, MARKS.choose(random).unwrap().as_bytes().to_vec()),
            3 => (run_at(&bytes, at, is_in_line), Vec::new()),
            4 => (run_at(&bytes, at, is_in_line), any_run(&bytes, is_in_line, random)),
            5 | 6 => (run_at(&bytes, at, is_in_word), any_run(&bytes, is_in_word, random)),
            7 => (run_at(&bytes, at, u8::is_ascii_digit), NUMBERS.choose(random).unwrap().as_bytes().to_vec()),
            _ => (run_at(&bytes, at, u8::is_ascii_digit), any_run(&bytes, u8::is_ascii_digit, random)),
        };
        bytes.splice(place, replacement);
    }
    bytes
}

fn is_in_line(byte: &u8) -> bool {
    *byte != b'\n'
}

fn is_in_word(byte: &u8) -> bool {
    byte.is_ascii_alphabetic() || matches!(byte, b'_' | b'-')
}

/// The first whole run of such bytes that reaches `at` or comes after it.
fn run_at(bytes: &[u8], at: usize, belongs: fn(&u8) -> bool) -> std::ops::Range<usize> {
    let within = at + bytes[at..].iter().take_while(|byte| !belongs(byte)).count();
    let before = bytes[..within].iter().rev().take_while(|byte| belongs(byte)).count();
    within - before..within + bytes[within..].iter().take_while(|byte| belongs(byte)).count()
}

fn any_run(bytes: &[u8], belongs: fn(&u8) -> bool, random: &mut impl Rng) -> Vec<u8> {
    bytes[run_at(bytes, random.random_range(0..bytes.len()), belongs)].to_vec()
}

/// Every tie is on what it names, and every bolted face has its mate.
fn check_links(diagram: &Diagram) {
    let branches: Vec<&Branch> = diagram.branches().map(|(_, branch)| branch).collect();
    for (_, _, tie) in diagram.ties() {
        match tie.host {
            TieHost::Main(main) => assert!(diagram.pipelines[main].id == tie.on && tie.near.is_none()),
            TieHost::Run { branch, node } => {
                let nodes = &branches[branch].nodes;
                assert!(nodes[node].id == tie.on && !nodes[node].children.is_empty());
                assert!(tie.near.is_none_or(|near| near.node < nodes.len() && near.within > 0.0));
            }
        }
    }
    for nodes in branches.iter().map(|branch| &branch.nodes) {
        for (node, child) in nodes.iter().flat_map(|node| node.children.iter().map(move |&child| (node, &nodes[child])))
        {
            let faces = [(node, 1), (child, 0)].map(|(node, side)| node.component().map(|own| own.is_bolted(side)));
            assert!(!faces.contains(&Some(true)) || node.children.len() == 1 && !faces.contains(&Some(false)));
        }
    }
}

/// Reads the bytes, and panics if an error fails to name the file or a value breaks the model's promises.
pub fn read_checked(format: &str, bytes: &[u8], catalogue: &Catalogue) -> Result<(), InputError> {
    let name = format!("sample.{format}");
    let in_range = |value: &f64| value.abs() <= 5e10;
    let outcome = match format {
        "diagram" => parse_diagram(&name, bytes, catalogue).map(|diagram| {
            assert!(diagram.content_bounds().is_none_or(|all| all.min.iter().chain(&all.max).all(in_range)));
            for main in &diagram.pipelines {
                let starts_at_source = |branch: &Branch| branch.nodes[0].role() == NodeRole::Source;
                assert!(main.points.len() >= 2 || matches!(&main.branches[..], [only] if starts_at_source(only)));
                assert!(main.size.radius >= 0.0 && main.point_sizes.len() == main.points.len());
                assert!(main.branches.iter().filter_map(|branch| branch.stated_fall).all(|fall| fall <= 0.05));
            }
            for node in diagram.branches().flat_map(|(_, branch)| &branch.nodes) {
                assert!(!node.id.is_empty());
                let facing = node.nozzle().and_then(|nozzle| nozzle.facing);
                assert!(facing.is_none_or(|facing| (vector::length(facing) - 1.0).abs() < 1e-9));
                assert_eq!(node.children.is_empty(), node.role() == NodeRole::Terminal);
            }
            check_links(&diagram);
        }),
        "pipe-spec" => parse_pipe_spec(&name, bytes).map(|layout| {
            assert!(layout.length.is_finite() && layout.routes.iter().all(|route| route.length().is_finite()));
        }),
        "line-list" | "pcf" | "piping" => {
            parse_start(vec![(name.clone(), bytes.to_vec())], catalogue, None).map(|start| {
                let diagram = parse_diagram("diagram.xml", start.diagram.as_bytes(), catalogue).unwrap();
                assert!(start.lines > 0 && diagram.branches().count() == start.lines);
                let layout =
                    start.existing.map(|existing| parse_pipe_spec("existing.xml", &existing.pipe_spec).unwrap());
                assert!(layout.is_none_or(|layout| layout.routes.len() == start.lines));
            })
        }
        _ => parse_geometry(&name, bytes, &GeometryOptions::default()).map(|file| {
            assert!(file.structure.triangle_count() > 0);
            for triangle in file.structure.parts.iter().flat_map(|part| &part.triangles) {
                assert!(triangle.corners.as_flattened().iter().all(in_range) && triangle.slack >= 0.0);
            }
        }),
    };
    outcome.inspect_err(|error| assert!(error.to_string().starts_with(&name)))
}
