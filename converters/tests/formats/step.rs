//! Reading STEP. Each sample's header says what it holds, and the expected values follow from that.

use std::f64::consts::PI;

use wdp_converters::import::{GeometryOptions, InputError, parse_geometry};
use wdp_model::Body::{Sheet, Solid};
use wdp_model::{Point, Structure, Triangle};

use crate::samples::{assert_extent, assert_refused, bodies, bytes, edited, geometry};

const EXACT: f64 = 1e-9;
const MESHED: f64 = 0.25;

fn text(name: &str) -> String {
    String::from_utf8(bytes(&format!("step/{name}.step"))).unwrap()
}

fn read(text: impl AsRef<[u8]>, options: &GeometryOptions) -> Result<Structure, InputError> {
    geometry("cabin.step", text, options)
}

fn lenient(text: impl AsRef<[u8]>) -> Result<Structure, InputError> {
    read(text, &GeometryOptions::default())
}

fn strict() -> GeometryOptions {
    GeometryOptions { strict: true, ..GeometryOptions::default() }
}

fn ignoring(glob: &str) -> GeometryOptions {
    GeometryOptions { ignore_parts: vec![glob.to_owned()], ..strict() }
}

#[track_caller]
fn sample(name: &str) -> Structure {
    read(text(name), &strict()).unwrap_or_else(|error| panic!("{error}"))
}

fn triangles(structure: &Structure) -> impl Iterator<Item = &Triangle> {
    structure.parts.iter().flat_map(|part| &part.triangles)
}

/// Checks each triangle's slack against the true distance, at points all over it.
#[track_caller]
fn assert_slack_covers(structure: &Structure, distance: impl Fn(Point) -> f64) {
    for Triangle { corners: [a, b, c], slack } in triangles(structure) {
        assert!(*slack <= MESHED, "{slack}");
        for (i, j) in (0..=6).flat_map(|i| (0..=6 - i).map(move |j| (f64::from(i) / 6.0, f64::from(j) / 6.0))) {
            let point = std::array::from_fn(|axis| a[axis] + i * (b[axis] - a[axis]) + j * (c[axis] - a[axis]));
            assert!(distance(point) <= slack + 1e-6, "{point:?} is {} off, with slack {slack}", distance(point));
        }
    }
}

#[test]
fn nested_assemblies_are_placed_and_named() {
    let structure = sample("nested-assembly");
    assert_eq!(bodies(&structure), [("bar", Solid), ("upper bar", Solid), ("bar#2", Solid), ("upper bar#2", Solid)]);
    let turned = structure.parts[3].bounds().unwrap();
    assert_eq!((turned.min, turned.max), ([980.0, 0.0, 50.0], [1000.0, 100.0, 60.0]));
    assert!(triangles(&structure).all(|triangle| triangle.slack == 0.0));
}

#[test]
fn each_part_has_its_own_unit() {
    let file = parse_geometry("cabin.step", text("mixed-units").as_bytes(), &strict()).unwrap();
    assert_eq!((file.format.as_str(), file.units.join(" ").as_str()), ("STEP AP214", "in mm"));
    assert_eq!(bodies(&file.structure), [("rod", Solid), ("Kühlbox", Solid)]);
    let area = 60_000.0 + 22.0 * PI * 25.4 * 25.4;
    assert_extent(&file.structure, [[0.0, -25.4, 0.0], [2025.4, 100.0, 254.0]], area, MESHED);
}

#[test]
fn mapped_items_may_move_mirror_and_scale() {
    assert_extent(&sample("mapped-items"), [[0.0, -40.0, 0.0], [110.0, 20.0, 60.0]], 5.0 * 2200.0, EXACT);
}

#[test]
fn a_void_belongs_to_its_solid() {
    let structure = sample("void");
    assert_eq!(bodies(&structure), [("tank", Solid)]);
    assert_extent(&structure, [[0.0; 3], [100.0; 3]], 6.0 * (10_000.0 + 6400.0), EXACT);
}

#[test]
fn tessellated_solids_are_read_once() {
    let structure = sample("tessellated");
    assert_eq!(bodies(&structure), [("wedge", Solid), ("cube", Solid)]);
    assert_extent(&structure, [[0.0; 3], [210.0, 100.0, 100.0]], 15_600.0 + 5000.0 * 3_f64.sqrt(), EXACT);
    assert_refused(lenient(edited(&text("tessellated"), "(4,3,1)", "(4,3,9)")), "which its list does not have");
}

#[test]
fn both_of_a_products_representations_are_read() {
    assert_extent(&sample("two-representations"), [[0.0; 3], [30.0, 10.0, 10.0]], 1200.0, EXACT);
}

#[test]
fn a_flat_sheet_has_slack_only_along_its_curved_edge() {
    let structure = sample("surface-model");
    assert_eq!(bodies(&structure), [("bulkheads", Sheet)]);
    assert_extent(&structure, [[0.0; 3], [1000.0, 1000.0, 500.0]], 1_990_000.0 - PI * 6400.0, 0.01);
    let slivers: Vec<&Triangle> = triangles(&structure).filter(|triangle| triangle.slack > 0.0).collect();
    assert!(slivers.len() >= 32);
    for Triangle { corners: [a, b, c], slack } in slivers {
        let sag = 80.0 - ((a[0] + b[0]) / 2.0 - 500.0).hypot((a[1] + b[1]) / 2.0 - 500.0);
        assert!(b == c && sag <= *slack && *slack <= MESHED, "sag {sag}, slack {slack}");
    }
}

#[test]
fn a_whole_sphere_and_most_of_one_are_meshed() {
    let off_ball = |[x, y, z]: Point| (x.hypot(y).hypot(z) - 100.0).abs();
    let whole = sample("whole-sphere");
    assert_extent(&whole, [[-100.0; 3], [100.0; 3]], 40_000.0 * PI, MESHED);
    assert_slack_covers(&whole, off_ball);
    assert_extent(&lenient(text("whole-sphere").replace("100.", "0.5")).unwrap(), [[-0.5; 3], [0.5; 3]], PI, 1.5);
    let cut = sample("cut-sphere");
    assert_extent(&cut, [[-100.0; 3], [100.0, 80.0, 100.0]], (36_000.0 + 3600.0) * PI, MESHED);
    assert_slack_covers(&cut, |point| off_ball(point).min((point[1] - 80.0).abs()));
    assert_eq!([whole.parts[0].body, cut.parts[0].body], [Solid; 2]);
}

#[test]
fn a_long_pipe_in_ship_coordinates_keeps_its_precision() {
    let structure = sample("far-long-pipe");
    let corners = [[249_800.0, -9200.0, 20_000.0], [250_200.0, -8800.0, 270_000.0]];
    assert_extent(&structure, corners, 400.0 * PI * 250_200.0, MESHED);
    let off_wall = |[x, y, _]: Point| ((x - 250_000.0).hypot(y + 9000.0) - 200.0).abs();
    assert_slack_covers(&structure, |point| off_wall(point).min(point[2] - 20_000.0).min(270_000.0 - point[2]));
    let on_end = |triangle: &&Triangle| triangle.corners.iter().all(|corner| corner[2] == 20_000.0);
    assert_eq!(triangles(&structure).filter(on_end).map(|triangle| triangle.slack).reduce(f64::max), Some(0.0));
    assert!(structure.triangle_count() < 1000);
}

#[test]
fn a_spline_has_slack_where_it_curves_and_none_when_it_is_flat() {
    let arch = sample("spline-sheet");
    assert_extent(&arch, [[0.0; 3], [200.0, 200.0, 50.0]], 20_000.0 * (2_f64.sqrt() + 1_f64.asinh()), MESHED);
    assert_slack_covers(&arch, |[x, _, z]| (z - x + x * x / 200.0).abs() / (1.0 - x / 100.0).hypot(1.0));
    let flat = read(text("spline-sheet").replace(",100.))", ",0.))"), &strict()).unwrap();
    assert!(triangles(&flat).all(|triangle| triangle.slack == 0.0));
}

#[test]
fn surfaces_without_faces_are_steel_and_datum_planes_are_not() {
    assert_extent(&sample("bounded-surfaces"), [[0.0; 3], [300.0, 400.0, 50.0]], 60_000.0 + 2500.0 * PI, 0.01);
}

#[test]
fn a_surface_may_be_bounded_in_its_parameters_alone() {
    let structure = sample("parameter-curves");
    assert_extent(&structure, [[-100.0, 0.0, 0.0], [100.0, 100.0, 50.0]], 5000.0 * PI, MESHED);
    assert_slack_covers(&structure, |[x, y, _]| (x.hypot(y) - 100.0).abs());
}

#[test]
fn a_face_that_cannot_be_meshed_becomes_a_box() {
    let structure = lenient(text("unmeshable-face")).unwrap();
    assert_eq!((structure.approximated_faces, bodies(&structure)), (1, vec![("bracket", Solid)]));
    assert_extent(&structure, [[0.0; 3], [300.0, 400.0, 50.0]], 310_000.0, 0.05);
    assert!(
        structure.warnings[0].starts_with("cabin.step:33:1: part \"bracket\": #27 (ADVANCED_FACE) can't be meshed")
    );
    assert_refused(read(text("unmeshable-face"), &strict()), "#27 (ADVANCED_FACE) can't be meshed");
}

#[test]
fn one_bad_face_costs_only_its_own_mesh() {
    let structure =
        lenient(edited(&text("mixed-units"), "CYLINDRICAL_SURFACE('',#4,1.)", "CYLINDRICAL_SURFACE('',#4,0.)"))
            .unwrap();
    assert_eq!((structure.approximated_faces, &bodies(&structure)[..2]), (1, &[("rod", Sheet), ("rod", Solid)][..]));
    let enclosure = structure.parts[1].bounds().unwrap();
    assert_eq!(
        [enclosure.min, enclosure.max].map(|corner| corner.map(f64::round)),
        [[1975.0, -25.0, 0.0], [2025.0, 25.0, 254.0]]
    );
}

#[test]
fn what_cannot_be_bounded_is_refused_by_number_unless_it_is_ignored() {
    assert_refused(lenient(text("unbounded-face")), "#25 (ADVANCED_FACE) can be neither meshed nor bounded");
    assert_refused(lenient(text("unknown-solid")), "part \"old pipe\": #54 (SWEPT_DISK_SOLID)");
    assert_eq!(bodies(&read(text("unknown-solid"), &ignoring("*PIPE")).unwrap()), [("cube", Solid)]);
    assert_refused(lenient(text("external-part")), "the file \"pump.stp\" has no folder");
    assert_eq!(bodies(&read(text("external-part"), &ignoring("pump")).unwrap()), [("cabin", Solid)]);
}

#[test]
fn ignoring_an_assembly_leaves_out_its_parts() {
    let structure = read(text("nested-assembly"), &ignoring("rack-1")).unwrap();
    assert_eq!(bodies(&structure), [("bar#2", Solid), ("upper bar#2", Solid)]);
    // The top assembly's name is not matched, or `cabin with pipes` would go with the pipes.
    assert_eq!(read(text("nested-assembly"), &ignoring("cabin")).unwrap().parts.len(), 4);
}

#[test]
fn a_face_that_no_shell_lists_is_kept() {
    let structure = lenient(text("stray-face")).unwrap();
    assert_extent(&structure, [[0.0; 3], [10.0; 3]], 600.0, EXACT);
    assert!(
        structure.warnings[0].contains("#26 (FACE) belongs to no part") && structure.warnings[1].contains("not closed")
    );
    assert_refused(read(text("stray-face"), &strict()), "refused by --strict");
}

#[test]
fn the_syntax_may_vary() {
    let clean = text("mixed-units");
    let variants = [
        clean.to_lowercase(),
        format!("\u{feff}/* #1=X(); */\n{}", clean.replace(',', " /**/,\r\n ")),
        edited(&clean, "\n#20=", "\nENDSEC;\nDATA('second',('SCHEMA'));\n#999=!OWN(\"0F\",'it''s; (');\n#20="),
    ];
    for variant in variants {
        assert_eq!(read(variant, &strict()).unwrap().bounds(), sample("mixed-units").bounds());
    }
}

#[test]
fn malformed_files_are_refused_with_the_place() {
    let clean = text("void");
    for (old, new, words) in [
        ("\n#2=", "\n#1=", "cabin.step:8:1: #1 is defined twice"),
        ("\n#2=", "\n#999=", "refers to #2, which is not in the file"),
        ("(10.,10.,10.)", "(10.,10.)", "cabin.step:7:1: part \"tank\": #1 (CARTESIAN_POINT) is malformed"),
        ("(10.,10.,10.)", "(10. 10.,10.)", "cabin.step:7:28: malformed STEP"),
        ("(10.,10.,10.)", "(1.E999,10.,10.)", "not a finite number"),
        ("(10.,10.,10.)", &"(".repeat(100_000), "deeper than the limit"),
        (".MILLI.", ".MILI.", "unknown prefix"),
        ("END-ISO-10303-21;", "", "truncated"),
        ("CONFIG_CONTROL_DESIGN", "IFC4", "holds no element"),
        ("ISO-10303-21", "IGES", "not a STEP file"),
    ] {
        assert_refused(lenient(edited(&clean, old, new)), words);
    }
    assert_refused(lenient(edited(&clean.replace("100.", "1000."), ".MILLI.", ".KILO.")), "beyond the limit");
    assert_refused(lenient("ISO-10303-21;HEADER;ENDSEC;DATA;ENDSEC;END-ISO-10303-21;"), "holds no solids or surfaces");
}

#[test]
fn an_assembly_that_never_ends_is_refused() {
    assert_refused(lenient(text("circular-assembly")), "places an assembly inside itself");
    // Each level holds the one below twice.
    let doubling = |level: usize| {
        let (at, below) = (1000 + 10 * level, if level == 0 { 2 } else { 990 + 10 * level });
        let [map, left, right] = [at + 1, at + 2, at + 3];
        format!(
            "#{map}=REPRESENTATION_MAP(#3,#{below});#{left}=MAPPED_ITEM('',#{map},#3);#{right}=MAPPED_ITEM('',#{map},#3);\
             #{at}=SHAPE_REPRESENTATION('',(#{left},#{right}),$);"
        )
    };
    let start = "ISO-10303-21;DATA;#1=CARTESIAN_POINT('',(0.,0.,0.));#2=SHAPE_REPRESENTATION('',(),$);#3=AXIS2_PLACEMENT_3D('',#1,$,$);";
    let levels: String = (0..60).map(doubling).collect();
    assert_refused(lenient(format!("{start}{levels}ENDSEC;END-ISO-10303-21;")), "expands to more than the limit");
}
