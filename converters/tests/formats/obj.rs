//! Reading OBJ.

use wdp_converters::import::{GeometryOptions, InputError, Unit, area};
use wdp_model::Body::{Sheet, Solid};
use wdp_model::Structure;

use crate::samples::{assert_extent, assert_refused, bodies, edited, geometry};

const ROOM: &str = include_str!("obj/room.obj");
const TRIANGLE: &str = "v 0 0 0\nv 10 0 0\nv 0 10 0\n";

fn read(bytes: impl AsRef<[u8]>) -> Result<Structure, InputError> {
    geometry("room.obj", bytes, &GeometryOptions::default())
}

#[test]
fn each_name_is_one_part_however_the_file_is_saved() {
    let wide: Vec<u8> = format!("\u{feff}{ROOM}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let respelt = [
        ROOM.to_owned(),
        format!("\u{feff}{ROOM}\x1a"),
        ROOM.replace('\n', "\r\n"),
        ROOM.replace('\n', "\r"),
        ROOM.replace(' ', " \t").replace('.', ","),
        edited(ROOM, "o deck plate\n", "o deck plate\n# from C:\\models\\\nusemtl C:\\steel\\\n"),
    ];
    for variant in respelt.map(String::into_bytes).into_iter().chain([wide]) {
        let structure = read(variant).unwrap();
        assert_eq!(bodies(&structure), [("deck plate", Solid), ("pump", Solid), ("screen", Sheet)]);
        assert_eq!(area(&structure.parts[0]), 2.0 * 60_000.0 + 14_000.0, "the notch stays open");
        assert_eq!((structure.bounds().unwrap().max, structure.warnings.len()), ([400.0, 300.0, 110.0], 0));
    }
    assert_eq!(geometry("room.dat", ROOM, &GeometryOptions::default()).unwrap().parts.len(), 3);
}

#[test]
fn groups_name_the_parts_where_there_are_no_objects() {
    let structure = read(format!("{TRIANGLE}f 1 2 3\ng empty\ng frame #12\nf 1 2 3\n")).unwrap();
    assert_eq!(bodies(&structure), [("room", Sheet), ("frame #12", Sheet)]);
}

#[test]
fn a_gap_of_a_hundredth_opens_a_solid() {
    assert_eq!(bodies(&read(edited(ROOM, "10.0002", "10.01")).unwrap())[1], ("pump", Sheet));
}

#[test]
fn a_face_that_is_warped_or_crosses_itself_is_still_covered() {
    let warped = read(format!("{TRIANGLE}v 10 10 1\nf 1 2 4 3")).unwrap();
    assert!(warped.parts[0].triangles.iter().all(|triangle| (0.45..1.0).contains(&triangle.slack)));
    let crossed = read(format!("{TRIANGLE}v 20 10 0\nf 1 2 3 4")).unwrap();
    assert_extent(&crossed, [[0.0; 3], [20.0, 10.0, 0.0]], 150.0, 1e-9);
}

#[test]
fn units_and_ignored_parts_apply() {
    let ignore_parts = vec!["DECK*".to_owned(), "pump".to_owned()];
    let options = GeometryOptions { mesh_unit: Unit::Centimetre, ignore_parts, ..GeometryOptions::default() };
    let structure = geometry("room.obj", ROOM, &options).unwrap();
    assert_extent(&structure, [[2000.0, 0.0, 100.0], [2000.0, 1000.0, 1100.0]], 1e6, 1e-9);
}

#[test]
fn lines_are_left_out_with_a_warning() {
    assert!(read(format!("{ROOM}l 1 2\n")).unwrap().warnings[0].contains("lines and curves have no surface"));
}

#[test]
fn each_fault_is_refused_with_its_line() {
    for (last_lines, words) in [
        ("", "room.obj: the file holds no faces"),
        ("f 1 2", "room.obj:4:1: a face needs at least 3 corners"),
        ("f 1 2 4", "4:1: the face names vertex 4, and the file has 3"),
        ("f 0 1 2", "4:3: there is no vertex 0"),
        ("f 1 2 -4", "4:7: the face counts 4 vertices back"),
        ("f 1 2 \\\n3.5", "5:1: expected a vertex's number, found \"3.5\""),
        ("v 1 2", "4:1: a vertex needs 3 coordinates, and this has 2"),
        ("v 1 2 x", "4:7: expected a number"),
        ("v 1 2 nan", "4:1: a coordinate is not a finite number"),
        ("v 1 2 6e10", "4:1: 6e10 mm is beyond the limit"),
        ("f 1 2 3\ncstype bspline\nsurf 0 1 0 1 1 2 3", "6:1: \"surf\" is a free-form surface"),
        ("call more.obj", "4:1: \"call\" takes in another file"),
        ("face 1 2 3", "4:1: \"face\" is not an OBJ statement"),
    ] {
        assert_refused(read(format!("{TRIANGLE}{last_lines}")), words);
    }
}
