//! From the files that a user has to a routed layout.

use crate::support::Scratch;

fn with_plant() -> Scratch {
    Scratch::with_folder("converters/tests/formats/ifc")
}

#[test]
fn a_line_list_is_routed_in_its_model() {
    let scratch = Scratch::with_sample("pump-room");
    scratch.wdp("init --from lines.csv").exits(2).warns("diagram.xml already exists");
    scratch.wdp("init --from lines.csv new.xml").exits(0).prints("2 lines with 3 terminals");
    let found = scratch.wdp("import pump-room.step new.xml --effort 0 --json").exits(0).json();
    assert_eq!(found["connected"], 3);
    assert!(!found["warnings"].to_string().contains("equipment"), "{found}");
}

#[test]
fn existing_piping_is_verified_routed_again_and_compared() {
    let scratch = with_plant();
    scratch.wdp("init --from plant.ifc").exits(0).prints("5105 mm of cut pipe");
    assert_eq!(scratch.wdp("verify plant.ifc diagram.xml existing.pipespec.xml --json").exits(0).json()["holes"], 1);
    scratch.wdp("import plant.ifc diagram.xml").exits(0);
    scratch.wdp("diff existing.pipespec.xml out/layout.pipespec.xml").exits(0).prints("length     5300 ");
    scratch.edit("plant.ifc", "IFCWALLSTANDARDCASE(", "IFCCOLUMN(");
    scratch
        .wdp("verify plant.ifc diagram.xml existing.pipespec.xml")
        .exits(1)
        .prints("runs into part IfcColumn/Partition");
}

#[test]
fn a_recovered_check_valve_and_reduced_nozzle_are_verified() {
    let scratch = Scratch::with_folder("converters/tests/formats/pcf");
    for (name, start) in [("long", "END-POINT 0 0 0"), ("short", "END-POINT 2950 0 0")] {
        scratch.edit("reduced.pcf", "END-POINT 0 0 0", start);
        scratch.wdp(&format!("init --from reduced.pcf -o {name}")).exits(0);
        scratch.wdp(&format!("verify {name}/diagram.xml {name}/existing.pipespec.xml")).exits(0);
    }
}

#[test]
fn neither_file_is_written_if_one_is_there_already() {
    let scratch = with_plant();
    scratch.write("refit/existing.pipespec.xml", "approved");
    scratch.wdp("init --from plant.ifc -o refit").exits(2).warns("existing.pipespec.xml already exists");
    assert_eq!((scratch.names("refit").len(), scratch.read("refit/existing.pipespec.xml").as_str()), (1, "approved"));
}

#[test]
fn a_plant_on_a_map_grid_is_routed_as_at_the_origin() {
    let costs = ["(0.,0.,0.)", "(500000000.,6000000000.,0.)"].map(|origin| {
        let scratch = with_plant();
        scratch.edit("plant.ifc", "(0.0,0.0,0.0)", origin);
        scratch.wdp("init --from plant.ifc").exits(0);
        scratch
                .wdp("import plant.ifc diagram.xml --json --export pipespec,glb,html,pcf,ifc,step,bom")
                .exits(0)
                .json()["cost"]
                .as_f64()
                .unwrap()
    });
    assert!((costs[0] - costs[1]).abs() < 0.01 * costs[0], "{costs:?}");
    let scratch = with_plant();
    scratch.edit("plant.ifc", "(0.0,0.0,0.0)", "(500000000.,6000000000.,0.)");
    scratch.wdp("init").exits(0);
    scratch.wdp("import plant.ifc diagram.xml").exits(2).warns("together with the geometry it spans 6000 km");
}

#[test]
fn two_nozzles_that_face_each_other_on_a_slant_get_one_straight() {
    let scratch = Scratch::new();
    scratch.write("lines.csv", "line,DN,x,y,z,facing\nA,25,0,0,0,3000 40 0\nA,25,3000,40,0,-3000 -40 0");
    scratch.wdp("init --from lines.csv").exits(0);
    let found = scratch.wdp("import diagram.xml --json").exits(0).json();
    assert_eq!((&found["elbows"], &found["status"]), (&0.into(), &"optimal".into()));
}

#[test]
fn a_batch_notices_a_change_in_an_assemblys_external_file() {
    let scratch = Scratch::with_folder("converters/tests/formats/readers");
    scratch.wdp("init").exits(0);
    let manifest =
        "# Küche\n[[job]]\nname = 'a'\ndiagram = 'diagram.xml'\ngeometry = 'external-part.step'\nexport = 'pipespec'";
    scratch.write("ship.toml", manifest.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>());
    let record = || {
        scratch.wdp("batch ship.toml -o night").exits(0);
        let summary: serde_json::Value = serde_json::from_str(&scratch.read("night/summary.json")).unwrap();
        summary["jobs"][0]["status"] == "skipped"
    };
    assert_eq!([record(), record()], [false, true]);
    scratch.edit("pump.stp", "ENDSEC;", "/* revised */ENDSEC;");
    assert!(!record());
}
