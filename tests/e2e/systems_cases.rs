//! Whole systems: one small case for each of rules 18 to 26, and lines with many components.

use serde_json::Value;

use crate::support::Scratch;

fn figure(result: &Value, key: &str) -> f64 {
    result[key].as_f64().unwrap()
}

fn case(name: &str) -> Scratch {
    Scratch::with_folder(&format!("tests/cases/router/{name}"))
}

/// What `import` finds, and what `verify` measures of the known layout.
#[track_caller]
fn found_and_known(scratch: &Scratch, inputs: &str) -> (Value, Value) {
    let known = scratch.wdp(&format!("verify {inputs} known.xml --json")).exits(0).json();
    (scratch.wdp(&format!("import {inputs} --json --export pipespec")).exits(0).json(), known)
}

/// A version 3 diagram in an empty room.
fn room(lines: &str) -> Scratch {
    let scratch = Scratch::new();
    let space = r#"<space min="0 0 0" max="8000 4000 3000"/><rules clearance="25"/>"#;
    scratch.write("diagram.xml", format!(r#"<wiring-diagram version="3" name="room">{space}{lines}</wiring-diagram>"#));
    scratch
}

#[test]
fn each_case_gives_its_expected_result() {
    let scratch = Scratch::with_folder("tests/cases/systems");
    let table = scratch.read("expected.csv");
    assert_eq!(table.lines().count(), 24);
    for row in table.lines().skip(1) {
        let [case, exit, length, elbows, price, mentions] = row.split(',').collect::<Vec<_>>()[..] else {
            panic!("{row}")
        };
        let run = scratch.wdp(&format!("import {case}.xml --json --export pipespec"));
        let said = format!("{}{}", run.stdout, run.stderr);
        assert_eq!(run.code, exit.parse().ok(), "{case}: {said}");
        assert!(mentions.split_whitespace().all(|word| said.contains(word)), "{case}: {said}");
        if exit != "0" {
            continue;
        }
        let result = run.json();
        for (key, most) in [("length", length), ("elbows", elbows), ("cost", price), ("unsupported", "0")] {
            assert!(figure(&result, key) <= most.parse().unwrap_or(f64::MAX), "{case}, {key}: {said}");
        }
        assert!(figure(&result, "cost_bound") <= figure(&result, "cost"), "{case}: {said}");
    }
}

#[test]
fn each_case_keeps_its_own_layout() {
    let scratch = Scratch::with_folder("tests/cases/systems");
    for row in scratch.read("expected.csv").lines().filter(|row| row.split(',').nth(1) == Some("0")) {
        let case = row.split(',').next().unwrap();
        scratch.wdp(&format!("import {case}.xml --export pipespec -o first")).exits(0);
        scratch.wdp(&format!("import {case}.xml --export pipespec -o again --keep first/layout.pipespec.xml")).exits(0);
        let routes = |folder: &str| {
            let spec = scratch.read(&format!("{folder}/layout.pipespec.xml"));
            spec[spec.find("<branch").unwrap()..].to_owned()
        };
        assert_eq!(routes("first"), routes("again"), "{case}");
    }
}

#[test]
fn the_status_and_the_gap_are_of_the_price() {
    let line =
        r#"<line id="L" dn="100"><source at="0 500 500" facing="+x"/><terminal id="T" at="END" facing="-x"/></line>"#;
    let straight = room(&line.replace("END", "5000 500 500")).wdp("import diagram.xml --json").exits(0).json();
    assert_eq!((&straight["status"], figure(&straight, "cost_bound")), (&"optimal".into(), 11430.0));
    // The length meets its bound, but the two elbows are not in the bound of the price.
    let stepped = room(&line.replace("END", "5000 2500 500")).wdp("import diagram.xml --json").exits(0).json();
    let [cost, bound, gap] = ["cost", "cost_bound", "gap"].map(|key| figure(&stepped, key));
    assert!(stepped["status"] == "feasible" && (gap - (1.0 - bound / cost)).abs() < 1e-5, "{stepped}");
}

#[test]
fn a_tied_line_follows_its_host_when_that_must_move() {
    let scratch = room(
        r#"<line id="A" dn="80"><source at="0 500 1000" facing="+x"/><terminal id="A1" at="8000 500 1000" facing="-x"/></line>
<line id="B" dn="50"><source on="A"/><terminal id="B1" at="4000 3500 1000" facing="-y"/></line>"#,
    );
    scratch.wdp("import diagram.xml -o first").exits(0);
    scratch.edit("diagram.xml", "<line ", r#"<obstacle id="tank" min="3000 0 0" max="5000 1200 3000"/><line "#);
    let result = scratch.wdp("import diagram.xml --json --keep first/layout.pipespec.xml").exits(0).json();
    assert!(figure(&result, "elbows") >= 4.0 && figure(&result, "connected") == 2.0, "{result}");
}

#[test]
fn a_new_hole_leaves_steel_beside_that_of_a_kept_route() {
    let line = |id: &str, y: u32| {
        format!(
            r#"<line id="{id}" dn="50"><source at="0 {y} 1000" facing="+x"/><terminal id="{id}1" at="8000 {y} 1000" facing="-x"/></line>"#
        )
    };
    let scratch =
        room(&format!(r#"<obstacle id="wall" min="4000 -100 -100" max="4010 4100 3100"/>{}"#, line("A", 500)));
    let rules = r#"<rules clearance="25" nozzles="plain"><through parts="wall" thickness="20"/></rules>"#;
    scratch.edit("diagram.xml", r#"<rules clearance="25"/>"#, rules);
    scratch.wdp("import diagram.xml -o first").exits(0);
    scratch.edit("diagram.xml", "</wiring-diagram>", &format!("{}</wiring-diagram>", line("B", 590)));
    let result = scratch.wdp("import diagram.xml --json --keep first/layout.pipespec.xml").exits(0).json();
    assert!(figure(&result, "holes") == 2.0 && figure(&result, "length") > 16000.0, "{result}");
}

#[test]
fn an_olet_may_stand_at_any_distance_from_an_elbow() {
    let scratch = room(
        r#"<line id="L" dn="65"><source at="500 2326 849" facing="-y"/><terminal id="small" at="500 534.3 574" facing="+z" dn="25"/>
<terminal id="large" at="500 372.6 2431.5" facing="-z"/></line>"#,
    );
    let result = scratch.wdp("import diagram.xml --json").exits(0).json();
    assert_eq!([figure(&result, "elbows"), figure(&result, "tees")], [1.0, 1.0]);
}

#[test]
fn a_terminal_with_no_room_for_an_elbow_gets_a_tee() {
    // The nozzle's flange and the tee's outlet take all of the 182.5 mm.
    let scratch = room(
        r#"<line id="L" dn="100"><source at="0 500 500" facing="+x"/><terminal id="side" at="2000 682.5 500" facing="-y"/>
<terminal id="end" at="5000 500 500" facing="-x"/></line>"#,
    );
    let result = scratch.wdp("import diagram.xml --json").exits(0).json();
    assert_eq!([figure(&result, "length"), figure(&result, "elbows")], [5182.5, 0.0]);
}

#[test]
fn no_body_is_rounded_into_its_neighbour() {
    for step in 0..20 {
        let start = 100.0 + 0.37 * f64::from(step);
        let scratch = room(&format!(
            r#"<line id="L" dn="50"><source at="{start} 500 500" facing="+x" flanged="false"/><valve id="A" type="check" length="43">
<valve id="B" type="globe" length="150"><terminal id="T" at="700 500 500" facing="-x" flanged="false"/></valve></valve></line>"#
        ));
        scratch.wdp("import diagram.xml --export pipespec --effort 0.1").exits(0);
    }
}

#[test]
fn of_two_outlets_that_face_each_other_too_closely_one_is_connected() {
    let scratch = room(
        r#"<line id="L" dn="80"><source at="0 500 500" facing="+x"/><terminal id="far" at="7000 500 500" facing="-x"/>
<terminal id="left" at="3900 2000 1500" facing="+x"/><terminal id="right" at="4200 2000 1500" facing="-x"/></line>"#,
    );
    let result = scratch.wdp("import diagram.xml --json").exits(3).json();
    assert_eq!(figure(&result, "connected"), 2.0, "{result}");
    let culprits = result["explanations"][0]["culprits"].to_string();
    assert!(culprits.contains("left") && culprits.contains("right"), "{result}");
}

#[test]
fn valves_in_series_take_no_detour() {
    let scratch = case("three-valves");
    for (diagram, length, elbows) in [("diagram.xml", 2900.0, 0.0), ("detour.xml", 8000.0, 2.0)] {
        let result = scratch.wdp(&format!("import {diagram} --json --export pipespec")).exits(0).json();
        assert_eq!([figure(&result, "length"), figure(&result, "elbows")], [length, elbows], "{diagram}");
    }
}

#[test]
fn known_layouts_are_met_and_no_bound_is_above_them() {
    for name in ["valves-in-series", "stand-by-header", "bound-facing-2deg", "pipe-through-own-equipment"] {
        let (found, known) = found_and_known(&case(name), "diagram.xml");
        assert!(figure(&found, "lower_bound") <= figure(&known, "length"), "{name}: {found}");
        assert!(
            name.starts_with("bound") || figure(&found, "cost") <= 1.05 * figure(&known, "cost"),
            "{name}: {found}"
        );
    }
}

#[test]
fn a_nozzle_on_its_equipment_is_reached_from_outside() {
    let (found, known) = found_and_known(&case("pipe-through-own-equipment"), "diagram.xml");
    // Through the engine it would be 3800.
    assert!(figure(&found, "length") > 3900.0 && figure(&found, "length") <= figure(&known, "length"), "{found}");
}

#[test]
fn two_pipes_end_back_to_back_on_a_plate() {
    let result = case("back-to-back-infeasible").wdp("import diagram.xml --json").exits(0).json();
    assert_eq!(figure(&result, "elbows"), 0.0);
}

#[test]
fn nozzles_just_out_of_line_take_one_straight() {
    let scratch = case("nozzles-8mm-off");
    scratch.edit("diagram.xml", r#"version="2""#, r#"version="3""#);
    scratch.edit("diagram.xml", "<rules ", r#"<rules nozzles="plain" "#);
    let result = scratch.wdp("import diagram.xml --json").exits(0).json();
    assert_eq!([figure(&result, "length").round(), figure(&result, "elbows")], [5000.0, 0.0]);
}

#[test]
fn a_sea_valve_is_placed_or_its_advice_is_true() {
    let scratch = case("sea-valve");
    let (found, known) = found_and_known(&scratch, "diagram.xml --catalogue yard.toml");
    assert_eq!(found["length"], known["length"]);
    let said = scratch.wdp("import against-the-chest.xml").stdout;
    assert!(said.contains("sea-valve") && !said.contains("access box"), "{said}");
}
