//! `--keep` on version 2 layouts.

use serde_json::json;

use crate::keep::import_keeping;
use crate::support::Scratch;

const DIAGRAM: &str = r#"<wiring-diagram version="2" name="room">
  <space min="0 0 0" max="6000 3000 2400"/>
  <rules clearance="25" bend-cost="300"><through parts="wall"/><supports parts="deckhead" reach="500" span="1500"/></rules>
  <obstacle id="deckhead" min="0 0 2400" max="6000 3000 2410"/>
  <obstacle id="wall" min="3000 0 0" max="3010 3000 2400"/>
  <line id="A" dn="32">
    <source at="0 500 2100" facing="+x"/>
    <valve id="A-V">
      <terminal id="A-1" at="2000 500 1500" facing="+z" dn="20"/>
      <terminal id="A-2" at="5000 500 1500" facing="+z" dn="25"/>
    </valve>
  </line>
  <line id="B" dn="25">
    <source at="0 1500 2100" facing="+x"/>
    <terminal id="B-1" at="5500 1500 2100" facing="-x"/>
  </line>
</wiring-diagram>"#;

fn routed() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("diagram.xml", DIAGRAM);
    scratch.wdp("import diagram.xml").exits(0);
    scratch
}

#[test]
fn an_unchanged_diagram_keeps_its_sizes_valves_and_supports() {
    let scratch = routed();
    let (result, moved) = import_keeping(&scratch, "", 0);
    assert_eq!((&result["holes"], &result["unsupported"], moved.len()), (&json!(2), &json!(0.0), 0));
    assert_eq!(scratch.read("new/layout.pipespec.xml"), scratch.read("out/layout.pipespec.xml"));
}

#[test]
fn a_new_terminal_leaves_the_rest_of_its_branch_in_place() {
    let scratch = routed();
    scratch.edit("diagram.xml", "</valve>", r#"<terminal id="A-3" at="4000 900 2100" facing="-y" dn="15"/></valve>"#);
    let before = scratch.wdp("verify diagram.xml out/layout.pipespec.xml --json").json()["length"].as_f64().unwrap();
    let (result, moved) = import_keeping(&scratch, "", 0);
    assert_eq!((&result["length"], moved), (&json!(before + 400.0), vec!["A".to_owned()]));
}

#[test]
fn an_obstacle_moves_the_pipe_that_it_is_on_unless_that_is_locked() {
    let scratch = routed();
    scratch.edit("diagram.xml", "<line ", r#"<obstacle id="lamp" min="1900 1400 2050" max="2100 1600 2400"/><line "#);
    assert_eq!(import_keeping(&scratch, "", 0).1, ["B"]);
    scratch.edit("diagram.xml", r#"id="B" "#, r#"id="B" locked="true" "#);
    let (result, _) = import_keeping(&scratch, "", 3);
    assert_eq!(
        (&result["explanations"][0]["kind"], &result["unrouted"]),
        (&json!("locked-route-invalid"), &json!(["B"]))
    );
}

#[test]
fn a_new_line_goes_round_a_kept_route_and_its_supports() {
    let scratch = routed();
    let crossing = r#"<line id="C" dn="25"><source at="4000 1000 2100" facing="+y"/>
        <terminal id="C-1" at="4000 2500 2100" facing="-y"/></line></wiring-diagram>"#;
    scratch.edit("diagram.xml", "</wiring-diagram>", crossing);
    let (result, moved) = import_keeping(&scratch, "", 0);
    assert_eq!((&result["connected"], moved), (&json!(4), vec!["C".to_owned()]));
}
