//! `wdp inspect` and `wdp init`, and how the importers' messages reach the user.

use serde_json::json;

use crate::support::{Scratch, drops_diagram};

const ASSEMBLY: &str = include_str!("../../converters/tests/formats/step/nested-assembly.step");
const UNMESHABLE: &str = include_str!("../../converters/tests/formats/step/unmeshable-face.step");

#[test]
fn inspect_gives_bounds_area_and_parts() {
    let scratch = Scratch::new();
    scratch.write("racks.stp", ASSEMBLY);
    let result = scratch.wdp("inspect racks.stp --json --ignore-part rack-2").exits(0).json();
    assert_eq!([&result["bbox_min"], &result["bbox_max"]], [&json!([0.0, 0.0, 0.0]), &json!([100.0, 20.0, 60.0])]);
    assert_eq!(
        [&result["area"], &result["triangles"], &result["approximated_faces"]],
        [&json!(12800.0), &json!(24), &json!(0)]
    );
    assert_eq!([&result["parts"][1]["name"], &result["ignored_parts"][0]], ["upper bar", "bar#2"]);
    scratch
        .wdp("inspect racks.stp")
        .exits(0)
        .prints("STEP AP214, read in mm")
        .prints("upper bar#2  solid  (980 0 50) to (1000 100 60)");
}

#[test]
fn a_boxed_face_is_counted_and_strict_refuses_it() {
    let scratch = Scratch::new();
    scratch.write("bracket.step", UNMESHABLE);
    let run = scratch.wdp("inspect bracket.step --json").exits(0).warns("part \"bracket\"");
    assert_eq!(run.json()["approximated_faces"], 1);
    scratch.wdp("inspect bracket.step --strict").exits(2).warns("bracket.step:33:1");
    scratch.wdp("inspect missing.step").exits(2).warns("missing.step: cannot be read");
}

#[test]
fn a_panic_in_the_step_kernel_is_exit_2() {
    let scratch = Scratch::new();
    scratch.write("bracket.step", UNMESHABLE);
    // The kernel indexes a vector's values without counting them.
    scratch.edit("bracket.step", "VECTOR('',#14,502.493781056044)", "VECTOR('')");
    scratch.wdp("inspect bracket.step").exits(2).warns("#27 (ADVANCED_FACE) can't be read: the STEP kernel panicked");
    #[cfg(target_os = "linux")]
    assert_eq!(scratch.processes(), []);
}

#[test]
fn inspect_checks_geometry_against_a_diagram() {
    let scratch = Scratch::with_sample("small-cabin");
    assert_eq!(scratch.wdp("inspect cabin.stl diagram.xml --json").exits(0).json()["warnings"], json!([]));
    scratch.wdp("inspect diagram.xml cabin.stl --geometry-units m").exits(0).warns("--geometry-units mm");
}

const YARD: &str = include_str!("../../converters/tests/formats/version-2/every-element.xml");

#[test]
fn inspect_shows_lines_sizes_and_the_yard_rules() {
    let scratch = Scratch::new();
    scratch.write("diagram.xml", YARD);
    scratch
        .wdp("inspect diagram.xml")
        .exits(0)
        .prints(r#""bulkhead*, deck*", for fuel: up to 30 mm thick, at 1500 mm a hole"#)
        .prints("reach 600 mm, span 2000 mm")
        .prints("grey  grey-water, DN65 / DN100, 2 branches")
        .prints("FO-101  fuel, DN50 / DN40 / DN32 / DN25 / radius 9, 2 terminals");
    let diagram = &scratch.wdp("inspect diagram.xml --json").json()["diagram"];
    assert_eq!((&diagram["version"], &diagram["lines"][0]["sizes"][1]["dn"]), (&json!(2), &json!(40)));
    assert_eq!(diagram["within"], json!([{ "parts": ["lining*"], "services": [], "cost": 1.2 }]));
}

#[test]
fn inspect_shows_components_ties_and_floors() {
    let scratch = Scratch::with_folder("converters/tests/formats/version-3");
    scratch
        .wdp("inspect every-element.xml")
        .exits(0)
        .prints("by size, 800 mm an elbow, 1500 mm a pocket")
        .prints("4 valves, 2 components, 0 junctions, 4 terminals")
        .prints("DN100, 2 terminals, no high points")
        .prints("NRV1   check in CW-1, bolted to CW-1")
        .prints("within 400 mm of P2-out, 150 mm straight before, flows towards the source")
        .prints("CW-2      starts on V1, within 1500 mm of FM")
        .prints("CW-2-end  ends CW-2 on FM")
        .prints("reach 700 mm, from 300 to 1600 mm up");
    let diagram = &scratch.wdp("inspect every-element.xml --json").json()["diagram"];
    assert_eq!(
        [&diagram["valves"], &diagram["components"], &diagram["floors"][0]["reach"]],
        [&json!(4), &json!(2), &json!(700.0)]
    );
    assert_eq!([&diagram["in_line"][3]["type"], &diagram["ties"][2]["on"]], ["meter", "sea-main"]);
}

#[test]
fn a_profile_or_method_that_cannot_serve_the_diagram_is_refused() {
    let scratch = Scratch::new();
    scratch.write("diagram.xml", YARD);
    for profile in ["buildable", "paper"] {
        let run = scratch.wdp(&format!("import diagram.xml --profile {profile}")).exits(2);
        run.warns("diagram.xml:10:3: <line> needs the yard profile").warns(&format!("profile in use is {profile}"));
    }
    scratch.wdp("import diagram.xml --method milp").exits(2).warns("none of the yard profile's sizes");
    scratch.write("thin.xml", drops_diagram(1, 500).replace(r#" radius="20""#, ""));
    scratch.wdp("import thin.xml --profile yard").exits(2).warns("thin.xml:3:3: <pipeline> has no size");
    scratch.wdp("import thin.xml").exits(0);
}

#[test]
fn the_pump_room_has_the_parts_that_its_diagram_names() {
    let result =
        Scratch::with_sample("pump-room").wdp("inspect pump-room.step diagram.xml --strict --json").exits(0).json();
    assert_eq!((&result["warnings"], &result["diagram"]["terminals"]), (&json!([]), &json!(25)));
    assert!(result["parts"].as_array().unwrap().iter().all(|part| part["body"] == "solid"));
}

#[test]
fn a_solid_of_air_is_routed_inside_only_when_asked() {
    let scratch = Scratch::new();
    // Two 10 mm cubes, which become 10 m when their unit is the metre.
    let cubes = include_str!("../../converters/tests/formats/step/two-representations.step");
    scratch.write("air.step", cubes.replace(".MILLI.", "$"));
    scratch.write("diagram.xml", drops_diagram(2, 500));
    scratch.wdp("import air.step diagram.xml").exits(3).warns("pass --inside");
    assert_eq!(scratch.wdp("import air.step diagram.xml --inside --json").exits(0).json()["length"], 1000.0);
}

#[test]
fn init_writes_a_diagram_and_never_replaces_one() {
    let scratch = Scratch::new();
    scratch.wdp("init").exits(0).prints("wdp import diagram.xml");
    scratch.wdp("inspect diagram.xml").exits(0).prints("3, with 1 valve, 0 junctions, 4 terminals");
    scratch.wdp("import diagram.xml").exits(0).prints("3 of 3 branches routed");
    scratch.wdp("init cabin-12").exits(0);
    assert_eq!(scratch.read("cabin-12/diagram.xml"), scratch.read("diagram.xml"));
    scratch.write("diagram.xml", "my work");
    scratch.wdp("init").exits(2).warns("diagram.xml already exists");
    assert_eq!(scratch.read("diagram.xml"), "my work");
}
