//! Geometry from IFC.

use std::io::{Cursor, Write};

use wdp_converters::import::{GeometryOptions, InputError, area};
use wdp_model::{Body, Part, Structure};

use crate::samples::{assert_refused, bytes, edited, geometry};

pub fn plant() -> String {
    String::from_utf8(bytes("ifc/plant.ifc")).unwrap()
}

fn read(text: &str) -> Result<Structure, InputError> {
    geometry("plant.ifc", text, &GeometryOptions::default())
}

fn part<'a>(structure: &'a Structure, name: &str) -> &'a Part {
    structure.parts.iter().find(|part| part.name.contains(name)).unwrap()
}

#[test]
fn elements_are_named_and_cut_and_rooms_and_openings_are_no_obstacles() {
    let structure = read(&plant()).unwrap();
    let wall = part(&structure, "Partition");
    assert_eq!((wall.name.as_str(), wall.body), ("IfcWallStandardCase/Partition/1wall00000000000000000", Body::Solid));
    assert_eq!(area(wall), 2.0 * (12e6 - 2e6) + 200.0 * (14_000.0 + 4000.0));
    assert!(structure.parts.iter().all(|part| !part.name.contains("Store") && !part.name.contains("Door")));
    assert_eq!(structure.warnings, [""; 0]);
}

#[test]
fn a_round_side_carries_its_bulge_and_a_flat_wall_none() {
    let structure = read(&plant()).unwrap();
    let sides = part(&structure, "Tank")
        .triangles
        .iter()
        .filter(|facet| facet.corners.iter().any(|at| at[2] != facet.corners[0][2]));
    for facet in sides {
        let [a, b, c] = facet.corners;
        let middles =
            [[a, b], [b, c], [c, a]].map(|[p, q]| ((p[0] + q[0]) / 2.0 - 1000.0).hypot((p[1] + q[1]) / 2.0 - 1000.0));
        let short = 600.0 - middles.into_iter().fold(600.0, f64::min);
        assert!(short > 0.1 && (facet.slack - short).abs() < 0.02, "{short} {facet:?}");
    }
    assert!(part(&structure, "Partition").triangles.iter().all(|facet| facet.slack == 0.0));
}

#[test]
fn a_sweep_from_0_to_1_follows_its_whole_path() {
    assert!(part(&read(&plant()).unwrap(), "Rail").bounds().unwrap().max[0] >= 2000.0);
}

#[test]
fn a_body_that_is_listed_twice_counts_once() {
    let text = plant();
    let shape = text.split("IFCPRODUCTDEFINITIONSHAPE($,$,(").nth(1).unwrap().split(')').next().unwrap();
    let twice = read(&edited(&text, &format!("$,$,({shape}))"), &format!("$,$,({shape},{shape}))"))).unwrap();
    assert_eq!(twice.triangle_count(), read(&text).unwrap().triangle_count());
}

#[test]
fn parts_are_left_out_by_class_name_or_exact_id() {
    let count = |glob: &str| {
        let options = GeometryOptions { ignore_parts: vec![glob.to_owned()], ..GeometryOptions::default() };
        geometry("plant.ifc", plant(), &options).unwrap().parts.len()
    };
    let all = read(&plant()).unwrap().parts.len();
    assert_eq!(
        ["ifcpipesegment", "IfcWall", "tank", "3pipeB0000000000000000"].map(|glob| all - count(glob)),
        [3, 1, 1, 1]
    );
}

#[test]
fn what_the_kernel_drops_is_boxed_or_refused() {
    let flat = edited(&plant(), "IFCCIRCLEPROFILEDEF(.AREA.,$,$,600.0)", "IFCSTARSHAPEPROFILEDEF(.AREA.,$,$,600.0)");
    let structure = read(&flat).unwrap();
    assert_eq!(
        (structure.approximated_faces, part(&structure, "Tank").bounds().unwrap().size().map(f64::round)),
        (1, [1200.0, 1200.0, 1500.0])
    );
    assert!(structure.warnings[0].contains("Tank") && structure.warnings[0].contains("1200 x 1200 x 1500 mm"));
    let strict = GeometryOptions { strict: true, ..GeometryOptions::default() };
    assert_refused(geometry("plant.ifc", &flat, &strict), "refused by --strict");
    assert_refused(
        read(&edited(&plant(), "IFCSWEPTDISKSOLID(", "IFCKNOTTEDSOLID(")),
        "can't be meshed, and can't be bounded",
    );
    assert_refused(read(&edited(&plant(), "IFCPOLYLINE((#", "IFCPOLYLINE((#99")), "which is not in the file");
}

#[test]
fn an_empty_model_is_refused() {
    let text = plant();
    assert_refused(read(""), "the file is empty");
    assert_refused(read(&format!("{}ENDSEC;END-ISO-10303-21;", text.split("#1=").next().unwrap())), "holds no element");
}

#[test]
fn a_model_on_a_map_grid_keeps_its_shape_but_its_extent_is_limited() {
    let far = read(&edited(&plant(), "(0.0,0.0,0.0)", "(500000000.,6000000000.,0.)")).unwrap();
    let wall = part(&far, "Partition").bounds().unwrap();
    assert_eq!([wall.min, wall.max], [[500_002_900.0, 6e9, 0.0], [500_003_100.0, 6_000_004_000.0, 3000.0]]);
    assert_refused(read(&edited(&plant(), "6000.,4000.", "6.E8,4000.")), "spans 600 km, beyond the limit of 200 km");
}

pub fn zipped(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, contents) in files {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(contents).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

#[test]
fn a_zip_is_read_if_it_holds_one_model_and_is_whole() {
    let (text, options) = (plant(), GeometryOptions::default());
    let one = zipped(&[("notes.txt", b"hello"), ("model/plant.ifc", text.as_bytes())]);
    assert_eq!(
        geometry("plant.ifczip", &one, &options).unwrap().triangle_count(),
        read(&text).unwrap().triangle_count()
    );
    assert_refused(geometry("plant.ifczip", &one[..one.len() / 2], &options), "damaged or truncated");
    let two = zipped(&[("a.ifc", text.as_bytes()), ("b.ifc", text.as_bytes())]);
    assert_refused(geometry("plant.ifczip", two, &options), r#"holds both "a.ifc" and "b.ifc""#);
}
