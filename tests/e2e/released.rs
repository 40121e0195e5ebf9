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

fn first_release() -> Scratch {
    let scratch = Scratch::new();
    copy(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/e2e/released/3536292"), &scratch, ".");
    scratch
}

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
