//! One small case for each rule of the `yard` profile. `expected.csv` has the results, worked out from the catalogue.

use serde_json::Value;

use crate::support::Scratch;

/// The result and the pipe spec of a diagram that must be routed completely.
#[track_caller]
fn routed(diagram: &str) -> (Value, String) {
    let scratch = Scratch::new();
    scratch.write("diagram.xml", diagram);
    let result = scratch.wdp("import diagram.xml --json").exits(0).json();
    (result, scratch.read("out/layout.pipespec.xml"))
}

#[test]
fn each_case_gives_its_expected_result() {
    let scratch = Scratch::with_folder("tests/cases/yard");
    let table = scratch.read("expected.csv");
    assert_eq!(table.lines().count(), 26);
    for row in table.lines().skip(1) {
        let [case, exits, terminals, most_length, most_elbows, holes, mentions] =
            row.split(',').collect::<Vec<_>>()[..]
        else {
            panic!("{row}")
        };
        let geometry = Some(format!("{case}.obj")).filter(|name| scratch.path(name).exists()).unwrap_or_default();
        let run = scratch.wdp(&format!("import {geometry} {case}.xml --json --export pipespec"));
        let said = format!("{}{}", run.stdout, run.stderr);
        assert!(exits.split(' ').any(|code| code.parse().ok() == run.code), "{case}: {said}");
        assert!(mentions.split_whitespace().all(|word| said.contains(word)), "{case}: {said}");
        let Ok(most_length) = most_length.parse::<f64>() else { continue };
        let result = run.json();
        let figure = |key: &str| result[key].as_f64().unwrap();
        assert_eq!(figure("connected"), terminals.parse().unwrap_or(figure("terminals")), "{case}: {said}");
        assert!(figure("length") <= most_length, "{case}: {said}");
        assert!(figure("elbows") <= most_elbows.parse().unwrap_or(f64::MAX), "{case}: {said}");
        assert_eq!([figure("holes"), figure("unsupported")], [holes.parse().unwrap_or(0.0), 0.0], "{case}: {said}");
    }
}

/// Each head that joins makes the trunk grow, and the valve must leave them all a pipe to join.
#[test]
fn fifty_heads_behind_one_valve_are_sized_by_their_load() {
    let head = |i: usize| {
        let (x, y) = (1000 + i % 10 * 1500, 1000 + i / 10 * 2000 + if i % 7 < 2 { 120 } else { 0 });
        format!(r#"<terminal id="T{i}" at="{x} {y} 2200" facing="+z" dn="20"/>"#)
    };
    let (scratch, heads) = (Scratch::new(), (0..50).map(head).collect::<String>());
    let diagram = format!(
        r#"<wiring-diagram version="2" name="heads"><space min="0 0 0" max="16000 11000 3000"/>
<rules clearance="25" bend-cost="300"><supports reach="600"/></rules>
<obstacle id="deck" min="0 0 3000" max="16000 11000 3010"/>
<line id="L" dn="100"><source at="300 300 0" facing="+z"/><valve id="V">{heads}</valve>
<size load="2" dn="25"/><size load="5" dn="32"/><size load="10" dn="40"/><size load="30" dn="50"/></line>
</wiring-diagram>"#
    );
    scratch.write("diagram.xml", diagram);
    let result = scratch.wdp("import diagram.xml --json --effort 0.2").exits(0).json();
    assert!(result["gap"].as_f64().unwrap() < 0.3 && result["unsupported"] == 0.0, "{result}");
    let spec = scratch.read("out/layout.pipespec.xml");
    for radius in ["13.35", "16.7", "21.1", "24.15", "30.15"] {
        assert!(spec.contains(&format!(r#"radius="{radius}""#)), "no pipe has radius {radius}");
    }
}

#[test]
fn a_source_may_sit_on_a_floor_that_its_pipe_goes_through() {
    let (result, _) = routed(
        r#"<wiring-diagram version="2" name="riser"><space min="0 0 -1000" max="2000 2000 1000"/>
<rules><through parts="floor" thickness="200"/></rules><obstacle id="floor" min="-50 -50 -150" max="2050 2050 -0.1"/>
<line id="L" radius="24"><source at="500 500 0" facing="-z"/><terminal id="T" at="1500 500 -500" facing="-x"/></line>
</wiring-diagram>"#,
    );
    assert_eq!([result["length"].as_f64(), result["holes"].as_f64()], [Some(1500.0), Some(1.0)]);
}

#[test]
fn a_drain_that_needs_no_fall_takes_some_where_it_has_no_room_for_a_jog() {
    let (result, _) = routed(
        r#"<wiring-diagram version="2" name="waste"><space min="0 0 0" max="5000 1000 1000"/>
<line id="L" radius="24" drain="true" fall="0"><source at="0 500 100" facing="+x"/>
<terminal id="T" at="4800 500 124" facing="-x"/></line></wiring-diagram>"#,
    );
    assert_eq!([result["length"].as_f64(), result["elbows"].as_f64()], [Some(4800.06), Some(0.0)]);
}

/// The shelf holds the first 2 m of the pipe, and the rest is out of reach.
#[test]
fn supports_do_not_crowd_where_pipe_leaves_the_steel() {
    let (result, _) = routed(
        r#"<wiring-diagram version="2" name="void"><space min="0 450 950" max="8000 550 1050"/>
<rules><supports reach="300" span="2000"/></rules><obstacle id="shelf" min="0 0 1200" max="2000 1000 1210"/>
<line id="L" dn="25"><source at="8000 500 1000" facing="-x"/><terminal id="T" at="0 500 1000" facing="+x"/></line>
</wiring-diagram>"#,
    );
    assert!(result["supports"].as_u64().unwrap() <= 2 && result["unsupported"].as_f64().unwrap() < 3900.0, "{result}");
}

#[test]
fn pipes_that_run_the_same_way_share_a_level_and_their_supports() {
    let (result, spec) = routed(
        r#"<wiring-diagram version="2" name="pair"><space min="0 0 0" max="8000 3000 2400"/>
<rules clearance="25" bend-cost="300"><supports reach="500" span="2000"/></rules>
<obstacle id="deckhead" min="0 0 2400" max="8000 3000 2410"/>
<line id="A" dn="40"><source at="200 1000 1500" facing="+z"/><terminal id="A-1" at="7800 1000 1500" facing="+z"/></line>
<line id="B" dn="25"><source at="200 1150 1300" facing="+z"/><terminal id="B-1" at="7800 1150 1300" facing="+z"/></line>
</wiring-diagram>"#,
    );
    assert_eq!(result["unsupported"], 0.0);
    assert!(spec.matches(" rack=").count() >= 6, "{spec}");
}
