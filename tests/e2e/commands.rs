//! `import`, `verify` and `export`, as a user meets them.

#[cfg(unix)]
use std::io::{BufRead, BufReader};

use crate::support::*;

fn drops() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("d.xml", drops_diagram(3, 1000));
    scratch.write("s.xml", drops_spec(3, 1000));
    scratch
}

#[test]
fn the_small_cabin_is_routed_verified_and_exported() {
    let scratch = Scratch::with_sample("small-cabin");
    scratch.wdp("import cabin.stl diagram.xml").exits(0).prints("2 of 2 branches routed, verified").warns("verify");
    assert_eq!(scratch.names("out"), ["layout.glb", "layout.pipespec.xml", "report.html"]);
    scratch.wdp("verify cabin.stl diagram.xml out/layout.pipespec.xml").exits(0).prints("lower bound");
    scratch.wdp("export cabin.stl diagram.xml out/layout.pipespec.xml --export pcf,bom").exits(0);
    let names = ["bom.csv", "layout.glb", "layout.pipespec.xml", "pcf/cold.pcf", "pcf/hot.pcf", "report.html"];
    assert_eq!(scratch.names("out"), names);
}

#[test]
fn the_number_of_threads_does_not_change_a_byte() {
    let scratch = Scratch::with_sample("small-cabin");
    scratch.wdp("import cabin.stl diagram.xml --threads 1 -o one").exits(0);
    scratch.wdp("import --threads 2 cabin.stl -o two diagram.xml").exits(0);
    assert!(scratch.snapshot("one") == scratch.snapshot("two"));
}

#[test]
fn json_has_the_result_the_stages_and_the_memory() {
    let run = drops().wdp("import d.xml --json --quiet").exits(0);
    let result = run.json();
    assert_eq!(run.stderr, "");
    assert_eq!((&result["status"], &result["valid"]), (&"optimal".into(), &true.into()));
    assert_eq!(["length", "lower_bound", "gap"].map(|key| result[key].as_f64()), [3000.0, 3000.0, 0.0].map(Some));
    assert!(["read", "verify", "export"].iter().all(|stage| result["stages"][stage].is_f64()), "{result}");
    assert!(result["peak_memory_bytes"].as_u64() > Some(100_000));
}

#[test]
fn an_impossible_branch_is_explained_and_the_rest_written() {
    let scratch = drops();
    scratch.write("d.xml", with_first_terminal_buried(&drops_diagram(3, 1000)));
    scratch.wdp("import d.xml --quiet").exits(3).prints("2 of 3 branches routed").prints("tank").prints("advice:");
    let verdict = scratch.wdp("verify d.xml out/layout.pipespec.xml --json").exits(1).json();
    assert_eq!(verdict["violations"].as_array().unwrap().len(), 1);
    assert_eq!((&verdict["violations"][0]["rule"], &verdict["unrouted"][0]), (&"not-routed".into(), &"B0".into()));
    scratch.wdp("export d.xml out/layout.pipespec.xml --export pcf -o parts").exits(3);
    assert_eq!(scratch.names("parts"), ["pcf/B1.pcf", "pcf/B2.pcf"]);
}

#[test]
fn a_broken_layout_fails_verify_and_is_not_exported() {
    let scratch = drops();
    assert_eq!(scratch.wdp("verify d.xml s.xml --clearance 160 -q").exits(0).stdout, "");
    let fault = "[clearance] branch B0 is 160 from branch B1, but needs 161";
    scratch.wdp("verify d.xml s.xml --clearance 161").exits(1).prints(fault).prints("invalid");
    scratch.wdp("export d.xml s.xml --clearance 161").exits(1).prints(fault).warns("nothing was written");
    assert!(!scratch.path("out").exists());
}

#[test]
fn bad_usage_is_exit_2_with_the_cause() {
    let scratch = drops();
    for (arguments, words) in [
        ("import", "FILE"),
        ("import d.xml cabin.step", "cabin.step is geometry"),
        ("verify d.xml", "a file is missing"),
        ("import d.xml --export glb,dwg", "\"dwg\" is none of pipespec"),
        ("import d.xml --clearance -1", "clearance must be"),
        ("import d.xml --clearance nan", "clearance must be"),
        ("import d.xml --effort -1", "effort must be"),
        ("import d.xml --threads 0", "at least 1"),
        ("import d.xml --time-limit -5", "seconds"),
        ("import d.xml --geometry-units ft", "mm, cm, m, in"),
        ("import d.xml --method milp", "paper profile only"),
        ("import d.xml --write-mps model.mps", "needs --method milp"),
        ("import d.xml --profile paper --export pcf", "paper"),
        ("export d.xml s.xml --profile paper --export bom", "paper"),
        ("import d.xml -o s.xml", "can't write s.xml"),
    ] {
        assert_eq!(scratch.wdp(arguments).exits(2).warns(words).stdout, "");
    }
    assert!(!scratch.path("out").exists());
}

#[test]
fn bad_input_is_named_and_leaves_earlier_output_whole() {
    let scratch = Scratch::with_sample("small-cabin");
    scratch.wdp("import cabin.stl diagram.xml --effort 0").exits(0);
    let before = scratch.snapshot("out");
    scratch.write("cut.xml", &scratch.read("diagram.xml")[..900]);
    scratch.write("cut.stl", &scratch.read("cabin.stl")[..900]);
    scratch.write("cut.step", "ISO-10303-21;\nHEADER;\n");
    for (arguments, name) in [
        ("import cabin.stl cut.xml", "cut.xml"),
        ("import cut.stl diagram.xml", "cut.stl"),
        ("import cut.step diagram.xml", "cut.step"),
        ("import gone.stl diagram.xml", "gone.stl"),
        ("import diagram.xml --keep cut.xml", "cut.xml"),
        ("import diagram.xml --catalogue gone.toml", "gone.toml"),
        ("export diagram.xml cut.xml", "cut.xml"),
    ] {
        scratch.wdp(arguments).exits(2).warns(name);
        assert!(scratch.snapshot("out") == before, "{arguments}");
    }
}

#[test]
fn a_closed_pipe_is_no_error() {
    let scratch = drops();
    for arguments in ["import d.xml", "verify d.xml s.xml --json", "--help"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let status = scratch.command(arguments).stdout(writer.try_clone().unwrap()).stderr(writer).status();
        assert_eq!(status.unwrap().code(), Some(0), "{arguments}");
    }
}

#[test]
fn every_command_has_help_with_examples() {
    for command in ["", "import", "verify", "export", "batch"] {
        Scratch::new().wdp(&format!("{command} --help")).exits(0).prints("Examples:");
    }
}

#[test]
#[cfg(unix)]
fn a_time_limit_or_ctrl_c_leaves_a_verified_layout() {
    let scratch = Scratch::with_sample("cabin-1");
    let mut child = scratch.spawn("import diagram.xml --json --effort 1000 -o interrupted");
    let mut progress = BufReader::new(child.stderr.take().unwrap());
    progress.read_line(&mut String::new()).unwrap();
    signal(child.id(), libc::SIGINT);
    let limited = scratch.wdp("import diagram.xml --json --time-limit 0 -o limited");
    for (run, folder) in [(Run::of(child), "interrupted"), (limited, "limited")] {
        let result = run.json();
        assert_eq!(result["stopped"], true);
        run.exits(if result["valid"] == true { 0 } else { 3 });
        let verdict = scratch.wdp(&format!("verify diagram.xml {folder}/layout.pipespec.xml --json")).json();
        assert_eq!((&verdict["status"], &verdict["length"]), (&result["status"], &result["length"]));
    }
}

#[test]
#[cfg(unix)]
fn a_second_ctrl_c_quits() {
    let scratch = Scratch::new();
    // Nothing ever writes to this diagram, so the command can only be ended from outside.
    assert!(std::process::Command::new("mkfifo").arg(scratch.path("stuck.xml")).status().unwrap().success());
    let mut child = scratch.spawn("import stuck.xml");
    let mut progress = BufReader::new(child.stderr.take().unwrap());
    progress.read_line(&mut String::new()).unwrap();
    let status = wait_for("the command to quit", || {
        signal(child.id(), libc::SIGINT);
        child.try_wait().unwrap()
    });
    assert_eq!(status.code(), Some(130));
}
