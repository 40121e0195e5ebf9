//! Reading STL.

use wdp_converters::import::{GeometryOptions, InputError, Unit};
use wdp_model::Body::{Sheet, Solid};
use wdp_model::Structure;

use crate::samples::{assert_extent, assert_refused, binary_stl, bodies, bytes, cuboid, edited, geometry};

fn read(bytes: impl AsRef<[u8]>) -> Result<Structure, InputError> {
    geometry("cabin.stl", bytes, &GeometryOptions::default())
}

fn ascii() -> String {
    String::from_utf8(bytes("stl/several-solids.stl")).unwrap()
}

#[test]
fn every_solid_is_read_however_it_is_spelt() {
    let text = ascii();
    let wide: Vec<u8> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let respelt = [text.clone(), format!("\u{feff}\n {text}"), text.replace('\n', "\r"), text.replace("10 ", "10,0\t")];
    for variant in respelt.map(String::into_bytes).into_iter().chain([wide]) {
        let structure = read(variant).unwrap();
        assert_eq!(bodies(&structure), [("wedge", Solid), ("Open Wedge", Sheet)]);
        assert_extent(&structure, [[0.0; 3], [30.0, 10.0, 10.0]], 250.0 + 100.0 * 3_f64.sqrt(), 1e-9);
    }
    assert_eq!(read(text.replace('\n', " ")).unwrap().triangle_count(), 7);
}

#[test]
fn a_binary_header_may_start_with_solid() {
    let whole = bytes("stl/solid-header.stl");
    assert_eq!(bodies(&read(&whole).unwrap()), [("cabin", Solid)]);
    assert_eq!(read([&whole[..], b"\r\n"].concat()).unwrap().triangle_count(), 4);
    assert_refused(read(&whole[..200]), "promises 4 triangles and it holds 2");
}

#[test]
fn a_count_that_is_too_low_loses_nothing() {
    let mut bytes = binary_stl(&cuboid([0.0; 3], [1.0; 3]));
    bytes[80] = 0;
    let structure = read(bytes).unwrap();
    assert_eq!(structure.triangle_count(), 12);
    assert_eq!(structure.warnings, ["cabin.stl: its header counts 0 triangles, but it holds 12; all were read"]);
}

#[test]
fn faults_are_named_with_their_place() {
    let text = ascii();
    assert_refused(
        read(edited(&text, "vertex 0 10 0", "vertex 0 ten 0")),
        "cabin.stl:7:12: expected a number, found \"ten\"",
    );
    assert_refused(read(edited(&text, "vertex 0 10 0", "vertex 0 nan 0")), "not a finite number");
    assert_refused(read(edited(&text, " endloop", " vertex 1 1 1 endloop")), "three vertices");
    assert_refused(read(edited(&text, "ENDSOLID", "")), "truncated");
    assert_refused(read("solid\nendsolid\n"), "holds no triangles");
    assert_refused(read(""), "the file is empty");
    assert_refused(read(binary_stl(&[[[0.0; 3]; 3], [[f64::NAN; 3]; 3]])), "triangle 2 at byte 134");
    assert_refused(read(binary_stl(&cuboid([0.0; 3], [1e9; 3]))), "beyond the limit");
    assert_refused(read([0xFF; 200]), "promises 4294967295 triangles");
    assert_refused(geometry("cabin.ply", "ply", &GeometryOptions::default()), "not a STEP, IFC, glTF, STL or OBJ file");
}

#[test]
fn the_unit_is_applied() {
    let options = GeometryOptions { mesh_unit: Unit::Inch, ..GeometryOptions::default() };
    let structure = geometry("cabin.stl", binary_stl(&cuboid([0.0; 3], [10.0; 3])), &options).unwrap();
    assert_extent(&structure, [[0.0; 3], [254.0; 3]], 6.0 * 254.0 * 254.0, 1e-9);
}

#[test]
fn single_precision_does_not_move_a_wall_in_ship_coordinates() {
    let options = GeometryOptions { mesh_unit: Unit::Metre, ..GeometryOptions::default() };
    let structure = geometry("cabin.stl", binary_stl(&cuboid([84.207; 3], [89.7325; 3])), &options).unwrap();
    assert_extent(&structure, [[84_207.0; 3], [89_732.5; 3]], 6.0 * 5525.5 * 5525.5, 1e-9);
}

#[test]
fn plates_that_share_an_edge_are_one_solid() {
    let plates = [cuboid([0.0; 3], [100.0, 100.0, 10.0]), cuboid([100.0, 0.0, 10.0], [110.0, 100.0, 100.0])];
    assert_eq!(bodies(&read(binary_stl(&plates.concat())).unwrap()), [("cabin", Solid)]);
}

#[test]
fn a_hollow_room_is_one_solid_and_its_furniture_is_another() {
    let furniture = cuboid([100.0, 100.0, 10.0], [300.0, 300.0, 500.0]);
    let through_the_wall = cuboid([2.0, 500.0, 500.0], [200.0, 600.0, 600.0]);
    let shells = [furniture, cuboid([10.0; 3], [990.0; 3]), cuboid([0.0; 3], [1000.0; 3]), through_the_wall];
    let structure = read(binary_stl(&shells.concat())).unwrap();
    let parts: Vec<_> = structure.parts.iter().map(|part| (part.body, part.triangles.len())).collect();
    assert_eq!(parts, [(Solid, 12), (Solid, 24), (Solid, 12)]);
}

#[test]
fn loose_triangles_become_one_sheet() {
    let loose: Vec<_> =
        (0..2000).map(|i| f64::from(i) * 2.0).map(|x| [[x, 0.0, 0.0], [x + 1.0, 0.0, 0.0], [x, 1.0, 0.0]]).collect();
    let structure = read(binary_stl(&loose)).unwrap();
    assert_eq!((bodies(&structure), structure.triangle_count()), (vec![("cabin", Sheet)], 2000));
}

#[test]
fn a_solid_or_one_of_its_pieces_can_be_ignored() {
    let ignoring = |glob: &str| GeometryOptions { ignore_parts: vec![glob.to_owned()], ..GeometryOptions::default() };
    assert_eq!(bodies(&geometry("cabin.stl", ascii(), &ignoring("open*")).unwrap()), [("wedge", Solid)]);
    let cubes = binary_stl(&[cuboid([0.0; 3], [1.0; 3]), cuboid([2.0; 3], [3.0; 3])].concat());
    assert_eq!(geometry("cabin.stl", &cubes, &ignoring("cabin#2")).unwrap().bounds().unwrap().max, [1.0; 3]);
    assert!(geometry("cabin.stl", &cubes, &ignoring("*")).unwrap().warnings[0].contains("leaves out every part"));
    assert!(geometry("cabin.stl", &cubes, &ignoring("pipe")).unwrap().warnings[0].contains("\"pipe\" matches no part"));
}
