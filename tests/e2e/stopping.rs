//! A time limit or Ctrl-C while the geometry is still being read.
#![cfg(unix)]

use std::io::{BufRead, BufReader};
use std::process::Command;

use serde_json::json;

use crate::support::{Run, Scratch, drops_diagram, drops_spec, signal};

/// Nothing ever writes to the geometry file, so reading it never ends.
fn with_endless_geometry() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("diagram.xml", drops_diagram(2, 1000));
    assert!(Command::new("mkfifo").arg(scratch.path("hull.step")).status().unwrap().success());
    scratch
}

#[test]
fn a_stop_while_reading_routes_nothing_and_says_so() {
    let scratch = with_endless_geometry();
    let mut child = scratch.spawn("import hull.step diagram.xml --json -o interrupted");
    let mut progress = BufReader::new(child.stderr.take().unwrap());
    progress.read_line(&mut String::new()).unwrap();
    signal(child.id(), libc::SIGINT);
    let limited = scratch.wdp("import hull.step diagram.xml --json --time-limit 0.1 -o limited");
    for (run, folder) in [(Run::of(child), "interrupted"), (limited, "limited")] {
        let result = run.exits(3).json();
        assert_eq!((&result["stopped"], &result["status"]), (&json!(true), &json!("partial")));
        let why = &result["explanations"][0];
        assert_eq!((&why["kind"], &why["unrouted"]), (&json!("stopped"), &json!(["B0", "B1"])));
        assert!(!scratch.read(&format!("{folder}/layout.pipespec.xml")).contains("<segment"));
    }
}

#[test]
fn a_stop_while_reading_does_not_cost_the_routes_that_were_to_be_kept() {
    let scratch = with_endless_geometry();
    scratch.write("out/layout.pipespec.xml", drops_spec(2, 1000));
    let before = scratch.snapshot("out");
    let run = scratch.wdp("import hull.step diagram.xml --keep out/layout.pipespec.xml --time-limit 0");
    run.exits(3).warns("is left as it was");
    assert_eq!(scratch.snapshot("out"), before);
}
