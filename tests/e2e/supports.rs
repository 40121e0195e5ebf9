//! Rule 25: supports pass through nothing, and `--keep` places them again.

use serde_json::{Value, json};

use crate::support::Scratch;

/// With one of the cases as `diagram.xml`.
fn case(name: &str) -> Scratch {
    let scratch = Scratch::with_folder("tests/cases/supports");
    scratch.write("diagram.xml", scratch.read(&format!("{name}.xml")));
    scratch
}

fn in_version_3(scratch: Scratch) -> Scratch {
    scratch.edit("diagram.xml", r#"version="2""#, r#"version="3""#);
    scratch.edit("diagram.xml", "<rules ", r#"<rules nozzles="plain" "#);
    scratch
}

/// The result and the pipe spec of a complete layout, from which the verifier took no support.
#[track_caller]
fn imported(scratch: &Scratch, options: &str) -> (Value, String) {
    let run = scratch.wdp(&format!("import diagram.xml --export pipespec --json {options}")).exits(0);
    assert!(!format!("{}{}", run.stdout, run.stderr).contains("rejected"), "{}{}", run.stdout, run.stderr);
    (run.json(), scratch.read("out/layout.pipespec.xml"))
}

/// The place and the anchor of each support.
fn supports(spec: &str) -> Vec<[Vec<f64>; 2]> {
    let points = |line: &str| {
        let quoted: Vec<&str> = line.split('"').collect();
        [1, 3].map(|field| quoted[field].split(' ').map(|number| number.parse().unwrap()).collect())
    };
    spec.lines().filter(|line| line.contains("<support ")).map(points).collect()
}

fn segments(spec: &str) -> Vec<&str> {
    spec.lines().filter(|line| line.contains("<segment ")).collect()
}

const RACK_CASES: [(&str, &str); 3] =
    [("trapeze-through-main", "main M"), ("trapeze-through-pipe", "branch C"), ("trapeze-through-steel", "pillar")];

#[test]
fn pipes_with_something_between_them_get_separate_hangers() {
    for (name, _) in RACK_CASES {
        for scratch in [case(name), in_version_3(case(name))] {
            let (result, spec) = imported(&scratch, "");
            assert_eq!((&result["unsupported"], spec.contains("rack=")), (&json!(0.0), false), "{name}");
        }
    }
}

#[test]
fn pipes_with_nothing_between_them_share_a_rack() {
    for scratch in [case("trapeze-through-main"), in_version_3(case("trapeze-through-main"))] {
        scratch.write("diagram.xml", scratch.read("diagram.xml").replace("2100 1960", "2100 1000"));
        assert_eq!(imported(&scratch, "").1.matches("rack=").count(), 4);
    }
}

#[test]
fn a_bar_through_something_is_rejected_and_keep_takes_it_away() {
    for (name, culprit) in RACK_CASES {
        let scratch = case(name);
        let (_, spec) = imported(&scratch, "");
        let first = &supports(&spec)[0][0];
        let racked = |line: &str| match line.contains(&format!(r#"<support at="{} "#, first[0])) {
            true if !line.contains(" 1985") => line.replace("/>", r#" rack="R"/>"#),
            _ => line.to_owned(),
        };
        scratch.write("old.xml", spec.lines().map(racked).collect::<String>());
        scratch.wdp("verify diagram.xml old.xml").exits(1).prints(&format!("whose bar passes through {culprit}"));
        assert!(!imported(&scratch, "--keep old.xml").1.contains("rack="), "{name}");
        scratch.wdp("verify diagram.xml out/layout.pipespec.xml").exits(0);
    }
}

#[test]
fn a_thick_rod_slants_past_a_cabinet_that_a_line_would_miss() {
    let is_plumb = |[at, anchor]: &[Vec<f64>; 2]| at[1] == anchor[1];
    let thin = supports(&imported(&case("rod-no-thickness"), "").1);
    assert!(thin.len() == 2 && thin.iter().all(is_plumb));
    let (result, spec) = imported(&in_version_3(case("rod-no-thickness")), "");
    assert_eq!(result["unsupported"], 0.0);
    assert!(supports(&spec).iter().all(|[at, anchor]| anchor[1] < at[1] - 100.0), "{spec}");
}

#[test]
fn a_thick_support_holds_straight_pipe_and_not_an_elbow() {
    let scratch = case("support-off-the-elbow");
    let (_, on_corner) = imported(&scratch, "");
    assert_eq!(supports(&on_corner)[0][0], [2000.0, 2000.0, 600.0]);
    scratch.write("old.xml", on_corner);
    let (_, spec) = imported(&in_version_3(scratch), "--keep old.xml");
    let held = supports(&spec);
    assert!(!held.is_empty() && held.iter().all(|[at, _]| at[0] <= 2000.0 - 229.0), "{spec}");
}

#[test]
fn a_kept_rod_through_new_equipment_is_placed_again() {
    let scratch = case("keep-rod-through-equipment");
    let old = "keep-rod-through-equipment.old.xml";
    scratch.wdp(&format!("verify diagram.xml {old}")).exits(1).prints("passes through switchboard");
    let (_, spec) = imported(&scratch, &format!("--keep {old}"));
    assert_eq!(segments(&spec), segments(&scratch.read(old)));
    let held = supports(&spec);
    assert!(!held.is_empty() && held.iter().all(|[at, _]| !(1000.0..=5000.0).contains(&at[0])), "{spec}");
}

/// A locked line under a deck, with a step aside that a fresh run would not make.
fn with_locked_detour(supports: &str) -> Scratch {
    let scratch = case("rod-no-thickness");
    scratch.edit("diagram.xml", r#"id="A" "#, r#"id="A" locked="true" "#);
    let corners = ["500 2000", "800 2000", "800 1466", "5200 1466", "5200 2000", "5500 2000"];
    let segment = |ends: &[&str]| format!("      <segment from=\"{} 1500\" to=\"{} 1500\"/>\n", ends[0], ends[1]);
    let run: String = corners.windows(2).map(segment).collect();
    scratch.write(
        "old.xml",
        format!(
            r#"<pipe-spec version="2" name="diagram" units="mm"><result status="feasible" length="6068"/>
            <branch id="A" radius="30.15"><node id="A" kind="source" at="500 2000 1500"/>
            <node id="A-T" kind="terminal" at="5500 2000 1500"/><run node="A">{}{run}</run>{supports}</branch></pipe-spec>"#,
            '\n'
        ),
    );
    scratch
}

#[test]
fn a_locked_route_gets_the_supports_that_it_lacks_and_keeps_the_sound_ones() {
    let sound = r#"<support at="1234 1466 1500" anchor="1234 1466 2500"/>"#;
    let left_behind = r#"<support at="3000 1500 1500" anchor="3000 1500 2500"/>"#;
    for old in [String::new(), format!("{sound}{left_behind}")] {
        let scratch = with_locked_detour(&old);
        let (result, spec) = imported(&scratch, "--keep old.xml");
        assert_eq!((&result["unsupported"], segments(&spec)), (&json!(0.0), segments(&scratch.read("old.xml"))));
        assert_eq!((spec.contains(sound), spec.contains(left_behind)), (!old.is_empty(), false));
        scratch.write("old.xml", &spec);
        assert_eq!(imported(&scratch, "--keep old.xml").1, spec);
    }
}

#[test]
fn a_new_line_through_a_kept_bar_takes_the_rack_apart() {
    let scratch = case("trapeze-through-pipe");
    let whole = scratch.read("diagram.xml");
    scratch.write("diagram.xml", whole.lines().filter(|line| !line.contains(r#"id="C""#)).collect::<String>());
    let (_, old) = imported(&scratch, "");
    assert!(old.contains("rack="));
    scratch.write("old.xml", old);
    scratch.write("diagram.xml", whole);
    let (result, spec) = imported(&scratch, "--keep old.xml");
    assert_eq!((&result["unsupported"], spec.contains("rack=")), (&json!(0.0), false));
}

#[test]
fn keeping_another_spaces_layout_is_warned_of() {
    let scratch = with_locked_detour("");
    scratch.edit("old.xml", r#"branch id="A""#, r#"branch id="Z""#);
    let run = scratch.wdp("import diagram.xml --keep old.xml --export pipespec").exits(0);
    run.warns("nothing is kept").warns("A is locked, but has no old route");
}

#[test]
fn a_long_line_with_a_short_span_is_held_all_the_way() {
    let (result, spec) = imported(&case("long-line"), "");
    assert_eq!(result["unsupported"], 0.0);
    assert!((3000..=6000).contains(&supports(&spec).len()));
}

#[test]
fn a_chain_of_bolted_components_is_held_by_a_body() {
    let (result, spec) = imported(&case("bolted-chain"), "--keep bolted-chain.old.xml");
    let [[at, anchor]] = &supports(&spec)[..] else { panic!("{spec}") };
    assert_eq!((&result["unsupported"], &anchor[..]), (&json!(0.0), &[at[0], 1000.0, 2500.0][..]));
}
