//! Geometry from glTF and GLB.

use wdp_converters::import::{GeometryOptions, InputError, linked_files, read_geometry};
use wdp_model::{Body, Bounds, Structure};

use crate::samples::{assert_refused, bodies, bytes, edited, geometry};

fn room() -> String {
    String::from_utf8(bytes("gltf/room.gltf")).unwrap()
}

fn read(text: impl AsRef<[u8]>) -> Result<Structure, InputError> {
    geometry("room.gltf", text, &GeometryOptions::default())
}

fn boxes(structure: &Structure) -> Vec<Bounds> {
    structure.parts.iter().map(|part| part.bounds().unwrap()).collect()
}

/// The JSON with this in place of its buffer's URI, and the buffer.
fn with_uri(uri: &str) -> (String, Vec<u8>) {
    let text = room();
    let digits = text.split("base64,").nth(1).unwrap().split('"').next().unwrap();
    let buffer = base64::Engine::decode(&base64::engine::general_purpose::STANDARD, digits).unwrap();
    (edited(&text, &format!(r#","uri":"data:application/octet-stream;base64,{digits}""#), uri), buffer)
}

#[test]
fn nodes_are_placed_in_millimetres_with_z_up() {
    let structure = read(room()).unwrap();
    assert_eq!(bodies(&structure), [("tank", Body::Solid), ("plate", Body::Solid)]);
    let tank = Bounds { min: [10_000.0, -200.0, 0.0], max: [10_100.0, 0.0, 300.0] };
    assert_eq!(boxes(&structure), [tank, Bounds { min: [10_000.0, 0.0, 1000.0], max: [11_000.0, 2000.0, 1005.0] }]);
    let far = read(edited(&room(), "[10,0,0]", "[500000.123,0,-6000000.456]")).unwrap();
    assert_eq!(boxes(&far)[1].max, [500_001_123.0, 6_000_002_456.0, 1005.0]);
}

#[test]
fn a_glb_is_the_same_and_is_refused_if_cut_short() {
    let (json, buffer) = with_uri("");
    let json = format!("{json:0$}", json.len().next_multiple_of(4));
    let word = |value: usize| (value as u32).to_le_bytes();
    let head = [*b"glTF", word(2), word(28 + json.len() + buffer.len()), word(json.len()), *b"JSON"];
    let glb = [head.as_flattened(), json.as_bytes(), &word(buffer.len()), b"BIN\0", &buffer].concat();
    assert_eq!(boxes(&read(&glb).unwrap()), boxes(&read(room()).unwrap()));
    assert!((0..glb.len()).all(|length| read(&glb[..length]).is_err()));
}

#[test]
fn a_buffer_is_read_only_from_the_files_own_folder() {
    let folder = tempfile::tempdir().unwrap();
    let (inner, options) = (folder.path().join("model"), GeometryOptions::default());
    std::fs::create_dir(&inner).unwrap();
    let read = |uri: &str| {
        let (json, buffer) = with_uri(&format!(r#","uri":"{uri}""#));
        [folder.path(), &inner].iter().for_each(|folder| std::fs::write(folder.join("a b.bin"), &buffer).unwrap());
        std::fs::write(inner.join("room.gltf"), json).unwrap();
        read_geometry(&[inner.join("room.gltf")], &options)
    };
    assert_eq!(read("a%20b.bin").unwrap().triangle_count(), 24);
    assert_eq!(Vec::from_iter(linked_files(&inner.join("room.gltf"))), [inner.join("a b.bin")]);
    assert_refused(read("../a%20b.bin"), "is not in the folder");
    assert_refused(read("lost.bin"), "cannot be read");
}

#[test]
fn what_would_lose_or_move_a_shape_is_refused() {
    for (old, new, words) in [
        (r#""scene":0"#, r#""extensionsRequired":["KHR_draco_mesh_compression"],"scene":0"#, "without compression"),
        (r#""name":"tank""#, r#""name":"tank","skin":0"#, "bent by a skin"),
        (r#""children":[1,2]"#, r#""children":[1,2,0]"#, "is inside itself"),
        (r#""count":8"#, r#""count":9"#, "accessor 0: it reaches past the end"),
        (r#""count":8"#, r#""count":7"#, "vertex 7 is not in the file"),
    ] {
        assert_refused(read(edited(&room(), old, new)), words);
    }
}
