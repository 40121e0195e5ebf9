//! Files as CAD systems really write them: packed, wrapped, split, misnamed and far away.

use std::path::{Path, PathBuf};

use wdp_converters::import::{GeometryOptions, InputError, Unit, is_xml, linked_files, read_geometry, read_settings};
use wdp_model::{Body, Bounds, Structure};

use crate::samples::{assert_refused, binary_stl, bytes, cuboid, diagram, edited, geometry};

const PLAIN_BOX: Bounds = Bounds { min: [0.0; 3], max: [100.0, 200.0, 300.0] };

fn path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/formats/readers").join(name)
}

fn read_with(name: &str, options: GeometryOptions) -> Result<Structure, InputError> {
    read_geometry(&[path(name)], &options)
}

fn read(name: &str) -> Structure {
    read_with(name, GeometryOptions::default()).unwrap()
}

fn warns(structure: &Structure, words: &str) -> bool {
    structure.warnings.iter().any(|warning| warning.contains(words))
}

#[test]
fn packed_wrapped_and_anchored_files_are_the_plain_box() {
    for name in ["gzip.stpZ", "wrapped-lines.step", "anchor-only.step"] {
        assert_eq!((read(name).bounds(), read(name).warnings), (Some(PLAIN_BOX), Vec::new()), "{name}");
    }
    let wrapped = String::from_utf8(bytes("readers/wrapped-lines.step")).unwrap();
    let odd_unit = edited(&wrapped, "(.MILLI.,", "(.TINY.,");
    assert_refused(geometry("box.step", odd_unit, &GeometryOptions::default()), "box.step:5:1: #4");
}

#[test]
fn a_small_patch_of_a_large_torus_gets_a_small_box() {
    let structure = read("patch-with-a-gap.step");
    let (found, rim) = (structure.bounds().unwrap(), Bounds { min: [7986.3, 0.0, 0.0], max: [8002.0, 399.9, 149.9] });
    assert!(found.encloses(&rim) && rim.grown(3.0).encloses(&found), "{found:?}");
    assert!(warns(&structure, " x 401 x 151 mm"), "{:?}", structure.warnings);
}

#[test]
fn a_stated_unit_is_overruled_only_by_force() {
    let asked = GeometryOptions { mesh_unit: Unit::Metre, is_mesh_unit_asked_for: true, ..GeometryOptions::default() };
    assert!(warns(&read_with("metres-called-mm.step", asked).unwrap(), "--force-units m"));
    let forced = GeometryOptions { forced_unit: Some(Unit::Metre), ..GeometryOptions::default() };
    assert_eq!(read_with("metres-called-mm.step", forced).unwrap().bounds(), Some(PLAIN_BOX));
}

#[test]
fn names_in_an_asian_code_page_are_warned_of_and_read_by_the_flag() {
    for (file, code_page, name) in
        [("gbk-name.step", "936", "管道支架"), ("shift-jis-name.step", "shift-jis", "配管表")]
    {
        assert!(warns(&read(file), "--code-page"), "{file}");
        let stated =
            read_with(file, GeometryOptions { code_page: code_page.parse().ok(), ..GeometryOptions::default() })
                .unwrap();
        assert_eq!((stated.parts[0].name.as_str(), stated.warnings.len()), (name, 0));
    }
}

#[test]
fn an_invisible_body_is_kept_and_named() {
    let structure = read("hidden-body.step");
    assert!(
        warns(&structure, &format!("{:?} is marked invisible", structure.parts[1].name)),
        "{:?}",
        structure.warnings
    );
    assert_eq!(structure.warnings.len(), 1);
}

#[test]
fn an_external_part_is_read_from_beside_its_assembly_or_below_and_from_nowhere_else() {
    assert_eq!(read("external-part.step").bounds(), Some(Bounds { max: [1100.0, 200.0, 300.0], ..PLAIN_BOX }));
    assert_eq!(Vec::from_iter(linked_files(&path("external-part.step"))), [path("pump.stp")]);
    let (folder, text) =
        (tempfile::tempdir().unwrap(), String::from_utf8(bytes("readers/external-part.step")).unwrap());
    let (outside, own) = (folder.path().join("pump.stp"), folder.path().join("model"));
    std::fs::create_dir_all(own.join("parts")).unwrap();
    [&outside, &own.join("parts/pump.stp")].iter().for_each(|copy| _ = std::fs::copy(path("pump.stp"), copy).unwrap());
    let naming = |name: &str| {
        std::fs::write(own.join("top.step"), text.replace("pump.stp", name)).unwrap();
        read_geometry(&[own.join("top.step")], &GeometryOptions::default())
    };
    assert_eq!(naming(r"parts\\pump.stp").unwrap().parts.len(), 2);
    assert_refused(naming("top.step"), "holds itself");
    assert_refused(naming("../pump.stp"), "is not in the folder");
    assert_refused(naming(outside.to_str().unwrap()), "is not in the folder");
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink(&outside, own.join("link.stp")).unwrap();
        assert_refused(naming("link.stp"), "is not in the folder");
    }
}

#[test]
fn geometry_in_xml_is_named_and_not_taken_for_a_diagram() {
    assert!(!is_xml(&path("ap242.stpx")));
    assert_refused(read_with("ap242.stpx", GeometryOptions::default()), "STEP AP242 XML");
    assert_refused(diagram(bytes("readers/ap242.stpx")), "export the assembly as a .step file");
}

#[test]
fn single_precision_far_from_the_origin_is_warned_of() {
    assert!(warns(&read("far-away.stl"), "only to 8.0 mm"));
    let corners = "vertex 9.000000e+07 0 0 vertex 9.000001e+07 0 0 vertex 9.000000e+07 5 0";
    let ascii = format!("solid a\nfacet normal 0 0 1 outer loop {corners} endloop endfacet\nendsolid");
    assert!(warns(&geometry("a.stl", ascii, &GeometryOptions::default()).unwrap(), "only to 10.0 mm"));
}

#[test]
fn settings_are_read_in_any_encoding() {
    assert!(read_settings(&path("utf-16.toml")).unwrap().starts_with("# Küche\n[[job]]"));
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, b"# K\xFCche").unwrap();
    assert_eq!(read_settings(file.path()).unwrap(), "# Küche");
}

#[test]
fn huge_files_are_refused_by_their_size_or_header() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, [&[0; 80][..], &21_000_000_u32.to_le_bytes()].concat()).unwrap();
    file.as_file().set_len(84 + 50 * 21_000_000).unwrap();
    assert_refused(
        read_geometry(&[file.path().into()], &GeometryOptions::default()),
        "21000000 triangles are more than",
    );
    assert_refused(read_settings(file.path()), "larger than the limit of 64 MiB");
}

#[test]
fn deeply_nested_shells_are_solids_and_voids_by_turns() {
    let shells = (1..=100).flat_map(|size| cuboid([-10.0 * f64::from(size); 3], [10.0 * f64::from(size); 3]));
    let structure =
        geometry("onion.stl", binary_stl(&shells.collect::<Vec<_>>()), &GeometryOptions::default()).unwrap();
    assert_eq!(
        structure.parts.iter().filter(|part| part.body == Body::Solid && part.triangles.len() == 24).count(),
        50
    );
}
