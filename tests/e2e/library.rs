//! The library, from a program that is not `wdp`.

use std::sync::{Arc, Mutex};

use wdp::{Control, Error, Event, Format, Inputs, Output, Rule, Search};

use crate::support::*;

#[test]
fn a_program_routes_verifies_and_exports() {
    let scratch = Scratch::with_sample("small-cabin");
    let mut inputs = Inputs::new(scratch.path("diagram.xml"));
    inputs.geometry.push(scratch.path("cabin.stl"));
    let stages = Arc::new(Mutex::new(Vec::new()));
    let heard = Arc::clone(&stages);
    let control = Control::default().with_listener(move |event| {
        if let Event::Progress { stage, .. } = event {
            heard.lock().unwrap().push(stage);
        }
    });
    let mut output = Output::new(scratch.path("out"));
    let routed = wdp::import(&inputs, &Search::default(), &output, &control).unwrap();
    assert!(routed.is_valid() && routed.lower_bound <= routed.length && routed.files.iter().all(|file| file.exists()));
    assert_eq!(stages.lock().unwrap().last(), Some(&"export"));
    scratch.wdp("import cabin.stl diagram.xml -o by-command").exits(0);
    assert!(scratch.snapshot("out") == scratch.snapshot("by-command"));

    let pipe_spec = scratch.path("out/layout.pipespec.xml");
    output.formats = vec![Format::Bom];
    assert_eq!(wdp::export(&inputs, &pipe_spec, &output, &control).unwrap().files, [scratch.path("out/bom.csv")]);
    inputs.clearance = Some(500.0);
    let checked = wdp::verify(&inputs, &pipe_spec, &control).unwrap();
    assert_eq!((checked.length, checked.violations[0].rule), (routed.length, Rule::Clearance));
}

#[test]
fn errors_say_whose_fault_they_are() {
    let scratch = Scratch::new();
    scratch.write("d.xml", drops_diagram(1, 1000));
    let import = |diagram: &str, folder: &str| {
        let (inputs, output) = (Inputs::new(scratch.path(diagram)), Output::new(scratch.path(folder)));
        wdp::import(&inputs, &Search::default(), &output, &Control::default()).unwrap_err()
    };
    assert!(matches!(import("gone.xml", "out"), Error::Input(text) if text.contains("gone.xml")));
    assert!(matches!(import("d.xml", "d.xml/out"), Error::Write { .. }));
}
