//! The sample files, and small meshes made on the spot.

use std::collections::BTreeMap;
use std::path::Path;

use wdp_converters::export::Scene;
use wdp_converters::import::{DiagramFile, GeometryOptions, InputError, area, parse_diagram_file, parse_geometry};
use wdp_model::{Body, Catalogue, Diagram, Layout, Point, Structure};

pub const DIAGRAM: &str = include_str!("version-1/diagram.xml");

pub fn bytes(name: &str) -> Vec<u8> {
    std::fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/formats").join(name)).unwrap()
}

#[track_caller]
pub fn edited(text: &str, old: &str, new: &str) -> String {
    assert!(text.contains(old), "no {old}");
    text.replacen(old, new, 1)
}

pub fn diagram(text: impl AsRef<[u8]>) -> Result<DiagramFile, InputError> {
    parse_diagram_file("cabin.xml", text.as_ref(), &Catalogue::standard())
}

pub fn geometry(name: &str, bytes: impl AsRef<[u8]>, options: &GeometryOptions) -> Result<Structure, InputError> {
    parse_geometry(name, bytes.as_ref(), options).map(|file| file.structure)
}

#[track_caller]
pub fn assert_refused<T>(outcome: Result<T, InputError>, words: &str) {
    let message = outcome.err().unwrap_or_else(|| panic!("accepted, and not refused with {words:?}")).to_string();
    assert!(message.contains(words), "no {words:?} in:\n{message}");
}

/// Bounds to within `tolerance` millimetres, and area to within that many percent.
#[track_caller]
pub fn assert_extent(structure: &Structure, corners: [Point; 2], expected_area: f64, tolerance: f64) {
    let bounds = structure.bounds().unwrap();
    let pairs = [bounds.min, bounds.max].into_iter().flatten().zip(corners.into_iter().flatten());
    assert!(pairs.into_iter().all(|(found, wanted)| (found - wanted).abs() <= tolerance), "{bounds:?}");
    let found: f64 = structure.parts.iter().map(area).sum();
    assert!((found / expected_area - 1.0).abs() <= tolerance / 100.0, "area {found}, not {expected_area}");
}

pub fn bodies(structure: &Structure) -> Vec<(&str, Body)> {
    structure.parts.iter().map(|part| (part.name.as_str(), part.body)).collect()
}

/// Half of the triangles are wound the wrong way.
pub fn cuboid(min: Point, max: Point) -> Vec<[Point; 3]> {
    let corner = |bits: usize| std::array::from_fn(|axis| if bits >> axis & 1 == 0 { min[axis] } else { max[axis] });
    let sides = [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];
    sides.into_iter().flat_map(|[a, b, c, d]| [[a, b, c], [a, d, c]]).map(|half| half.map(corner)).collect()
}

pub fn binary_stl(triangles: &[[Point; 3]]) -> Vec<u8> {
    let mut bytes = [&[0; 80][..], &(triangles.len() as u32).to_le_bytes()].concat();
    for triangle in triangles {
        bytes.extend([0; 12]);
        bytes.extend(triangle.as_flattened().iter().flat_map(|&value| (value as f32).to_le_bytes()));
        bytes.extend([0; 2]);
    }
    bytes
}

/// With nothing that the verifier measures.
pub fn scene<'a>(diagram: &'a Diagram, structure: &'a Structure, layout: &'a Layout) -> Scene<'a> {
    let (earlier, namesake) = (None, None);
    Scene {
        pockets: &[],
        diagram,
        structure,
        layout,
        clearances: &[],
        holes: &[],
        unsupported: &[],
        warnings: &[],
        earlier,
        namesake,
    }
}

/// How many records of a PCF end at each point, as it is spelt. Welds and supports lie on others' points.
pub fn pcf_ends(pcf: &str) -> Vec<usize> {
    let (mut ends, mut record) = (BTreeMap::<String, usize>::new(), "");
    for line in pcf.lines() {
        let words: Vec<&str> = line.split_whitespace().collect();
        record = if line.starts_with(' ') { record } else { words[0] };
        let is_end = ["END-POINT", "CO-ORDS"].contains(&words[0]) || words[0].starts_with("BRANCH");
        if is_end && !["WELD", "SUPPORT"].contains(&record) {
            *ends.entry(words[1..4].join(" ")).or_default() += 1;
        }
    }
    ends.into_values().collect()
}
