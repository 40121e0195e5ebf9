//! Files that a released commit wrote, or was given. Each must open whole.

use std::path::Path;

use crate::support::*;

fn copy(from: &Path, scratch: &Scratch, place: &str) {
    for entry in std::fs::read_dir(from).unwrap().flatten() {
        let name = format!("{place}/{}", entry.file_name().to_str().unwrap());
        if entry.path().is_dir() {
            copy(&entry.path(), scratch, &name)
        } else {
            scratch.write(&name, std::fs::read(entry.path()).unwrap())
        }
    }
}

fn released(commit: &str) -> Scratch {
    let scratch = Scratch::new();
    copy(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/e2e/released").join(commit), &scratch, ".");
    scratch
}

fn first_release() -> Scratch {
    released("3536292")
}

/// The first release with version 2. Its `init/` and `recovered/` are as `wdp init` wrote them.
fn yard_release() -> Scratch {
    released("ab9aa87")
}

/// The jobs of its batch, each with its inputs and the exit code of writing its layout.
const YARD_JOBS: [(&str, &str, i32); 4] = [
    ("room", "--catalogue catalogue.toml room.obj room.xml", 0),
    ("starter", "room.obj init/starter.xml", 0),
    ("listed", "room.obj init/listed.xml", 0),
    ("partial", "partial.xml", 3),
];

#[test]
fn its_diagram_catalogue_and_pipe_spec_give_the_same_parts() {
    let scratch = first_release();
    let files = "--catalogue catalogue.toml diagram.xml out/cabin/layout.pipespec.xml";
    scratch.wdp(&format!("export {files} --export pipespec,bom -o again")).exits(0);
    for name in ["layout.pipespec.xml", "bom.csv"] {
        assert_eq!(scratch.read(&format!("again/{name}")), scratch.read(&format!("out/cabin/{name}")));
    }
}

#[test]
fn its_batch_is_up_to_date_and_its_locked_route_outlasts_a_change() {
    let scratch = first_release();
    scratch.write("old.xml", scratch.read("out/cabin/layout.pipespec.xml"));
    scratch.wdp("batch ship.toml").exits(0).prints("1 skipped");
    scratch.edit("diagram.xml", "max=\"1300 1300 1300\"", "max=\"750 750 1300\"");
    scratch.wdp("batch ship.toml").exits(0).prints("1 routed");
    scratch.wdp("diff old.xml out/cabin/layout.pipespec.xml").exits(0).prints("1 branch unchanged");
}

#[test]
fn its_output_files_are_known_as_ours() {
    let scratch = first_release();
    assert_eq!(scratch.names("out/cabin").len(), 5);
    scratch.wdp("import diagram.xml --export pipespec -o out/cabin").exits(0);
    assert_eq!(scratch.names("out/cabin"), ["layout.pipespec.xml"]);
}

#[test]
fn version_2_layouts_break_no_rule_but_for_their_unrouted_terminals() {
    let scratch = yard_release();
    for (job, inputs, code) in YARD_JOBS {
        let (code, rules) = if code == 0 { (0, vec![]) } else { (1, vec!["not-routed"; 3]) };
        let result = scratch.wdp(&format!("verify {inputs} out/{job}/layout.pipespec.xml --json")).exits(code).json();
        let violations = result["violations"].as_array().unwrap();
        let broken: Vec<&str> = violations.iter().map(|violation| violation["rule"].as_str().unwrap()).collect();
        assert_eq!(broken, rules, "{job}");
    }
    scratch.wdp("verify recovered/diagram.xml recovered/existing.pipespec.xml").exits(0).prints("4 of 4 connected");
}

#[test]
fn version_2_layouts_give_the_same_parts_and_explanations() {
    let scratch = yard_release();
    for (job, inputs, code) in YARD_JOBS {
        let spec = format!("out/{job}/layout.pipespec.xml");
        scratch.wdp(&format!("export {inputs} {spec} --export pipespec,bom -o again/{job}")).exits(code);
        for name in ["layout.pipespec.xml", "bom.csv"] {
            assert_eq!(scratch.read(&format!("again/{job}/{name}")), scratch.read(&format!("out/{job}/{name}")));
        }
    }
}

#[test]
fn version_2_routes_are_all_kept() {
    let scratch = yard_release();
    for (job, inputs, code) in YARD_JOBS {
        let spec = format!("out/{job}/layout.pipespec.xml");
        scratch.wdp(&format!("import {inputs} --keep {spec} --export pipespec -o kept/{job}")).exits(code);
        scratch.wdp(&format!("diff {spec} kept/{job}/layout.pipespec.xml")).exits(0).prints("no differences");
    }
}

#[test]
fn a_version_2_batch_is_up_to_date() {
    let scratch = yard_release();
    scratch.wdp("batch ship.toml").exits(1).prints("3 skipped, 1 incomplete");
    // A job that runs writes a log, so this shows that the incomplete one did not run either.
    assert!(scratch.names("out/logs").is_empty());
}

#[test]
fn a_version_2_batch_keeps_its_locked_route_when_a_cheaper_one_opens() {
    let scratch = yard_release();
    scratch.write("old.xml", scratch.read("out/room/layout.pipespec.xml"));
    scratch.edit("room.xml", r#"min="1400 500 900" max="1800 700 1400""#, r#"min="0 0 0" max="3000 1400 2500""#);
    scratch.wdp("batch ship.toml").exits(1).prints("1 routed, 2 skipped");
    scratch.wdp("diff old.xml out/room/layout.pipespec.xml").exits(0).prints("no differences, 8 branches unchanged");

    scratch.wdp("import --catalogue catalogue.toml room.obj room.xml --effort 0 --export pipespec -o afresh").exits(0);
    scratch.wdp("diff old.xml afresh/layout.pipespec.xml").exits(0).prints("moved FO-1");
}

#[test]
fn a_version_2_batch_does_not_move_its_locked_route_when_that_is_blocked() {
    let scratch = yard_release();
    let old = scratch.snapshot("out/room");
    scratch.edit("room.xml", "<zone ", r#"<obstacle id="crate" min="2400 500 900" max="2600 700 1100"/><zone "#);
    scratch.wdp("batch ship.toml").exits(1).prints("2 skipped, 2 incomplete");
    assert!(scratch.read("out/incomplete/room/layout.pipespec.xml").contains("locked-route-invalid"));
    assert_eq!(scratch.snapshot("out/room"), old);
}
