//! `--method milp` and `wdp generate`.

use crate::support::{Scratch, drops_diagram};

const MILP: &str = "import diagram.xml --method milp --profile paper --export pipespec";

fn with_drops() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("diagram.xml", drops_diagram(2, 500));
    scratch
}

#[test]
fn a_generated_diagram_is_solved_alike_on_one_thread_and_two() {
    let scratch = Scratch::new();
    let recipe = "generate --pipelines 2 --branches 3 --nodes 4 --clearance 5 --seed 2";
    scratch.wdp(&format!("{recipe} -o diagram.xml")).exits(0);
    assert_eq!(scratch.wdp(recipe).exits(0).stdout, scratch.read("diagram.xml"));
    let result = scratch.wdp(&format!("{MILP} --json --threads 1 -o one")).exits(0).json();
    assert!(result["status"].as_str().unwrap().ends_with("optimal"), "{result}");
    assert!(
        ["variables", "rows", "rounds", "cuts"].iter().all(|name| result["counts"][name].as_u64() > Some(0)),
        "{result}"
    );
    scratch.wdp(&format!("{MILP} --threads 2 -o two")).exits(0).prints("variables ").prints("cuts ");
    assert_eq!(scratch.snapshot("one"), scratch.snapshot("two"));
    scratch.wdp("verify diagram.xml one/layout.pipespec.xml").exits(0);
}

#[test]
fn generate_refuses_sizes_that_make_no_diagram() {
    for flag in ["--nodes 1", "--branches 0", "--pipelines 10", "--clearance nan", "--clearance -1"] {
        Scratch::new().wdp(&format!("generate {flag}")).exits(2).warns(flag.split(' ').next().unwrap());
    }
}

#[test]
fn ids_stay_in_the_comments_of_the_mps_file() {
    let scratch = with_drops();
    scratch.edit("diagram.xml", r#"id="T0""#, &format!(r#"id="a&#10;ENDATA é {}""#, "long ".repeat(40).trim()));
    let counts = &scratch.wdp(&format!("{MILP} --json --write-mps model.mps")).exits(0).json()["counts"];
    let model = scratch.read("model.mps");
    assert!(model.is_ascii() && model.lines().all(|line| line.len() < 200));
    let sections: Vec<_> = model.lines().filter(|line| !line.starts_with([' ', '*'])).collect();
    assert_eq!(sections, ["NAME wdp FREE", "ROWS", "COLUMNS", "RHS", "BOUNDS", "ENDATA"]);
    let lines =
        |starts: &[&str]| model.lines().filter(|line| starts.iter().any(|start| line.starts_with(start))).count();
    assert_eq!(counts["variables"], lines(&[" UP "]));
    assert_eq!(counts["rows"], lines(&[" E ", " L "]));
    assert!(model.contains("\n b0_x0(200,500,2000)-z length 500\n"));
}

#[test]
fn a_model_that_has_nowhere_to_go_is_refused_and_harms_nothing() {
    let scratch = with_drops();
    scratch.wdp(&format!("{MILP} --write-mps missing/model.mps")).exits(2).warns("missing/model.mps");
    scratch.wdp(&format!("{MILP} --write-mps diagram.xml")).exits(2).warns("is an input");
    assert_eq!(scratch.read("diagram.xml"), drops_diagram(2, 500));
    scratch.write("model.mps", "old");
    #[cfg(unix)]
    scratch.wdp_with_file_limit(1, &format!("{MILP} --write-mps model.mps")).exits(2).warns("model.mps");
    assert_eq!(scratch.read("model.mps"), "old");
}

#[test]
fn no_time_gives_a_partial_layout_with_its_reason() {
    let result = with_drops().wdp(&format!("{MILP} --json --time-limit 0")).exits(3).json();
    assert_eq!((&result["status"], &result["explanations"][0]["kind"]), (&"partial".into(), &"stopped".into()));
}
