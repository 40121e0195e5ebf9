//! What `wdp verify` says of a version 2 layout.

use serde_json::{Value, json};

use crate::support::Scratch;

const DIAGRAM: &str = r#"<wiring-diagram version="2" name="room">
  <space min="0 0 0" max="4000 4000 4000"/>
  <rules><through parts="wall" cost="1000"/><supports parts="*" reach="300" span="1000"/></rules>
  <obstacle id="wall" min="990 0 0" max="1010 4000 4000"/>
  <line id="L" radius="25">
    <source at="0 500 1000"/>
    <terminal id="T" at="3000 500 1000"/><terminal id="U" at="0 0 0"/><terminal id="W" at="0 900 0"/>
  </line>
</wiring-diagram>"#;

const SPEC: &str = r#"<pipe-spec version="2" name="room" units="mm">
  <result status="partial" length="3000" unsupported="1000"/>
  <branch id="L" radius="25">
    <node id="L" kind="source" at="0 500 1000"/><node id="T" kind="terminal" at="3000 500 1000"/>
    <run node="L"><segment from="0 500 1000" to="3000 500 1000"/></run>
  </branch>
</pipe-spec>"#;

#[test]
fn a_branch_routed_in_part_is_summed_up_with_its_holes_and_unsupported_pipe() {
    let scratch = Scratch::new();
    scratch.write("diagram.xml", DIAGRAM);
    scratch.write("spec.xml", SPEC);
    let run = scratch.wdp("verify diagram.xml spec.xml");
    assert_eq!(run.code, Some(1));
    for words in ["0 of 1 branch routed and 1 in part, verified", "1 of 3 connected", "terminal W", "(33.3%)"] {
        assert!(run.stdout.contains(words), "{}", run.stdout);
    }
    assert!(run.stderr.contains("1000 mm of pipe is unsupported"), "{}", run.stderr);

    let result: Value = serde_json::from_str(&scratch.wdp("verify diagram.xml spec.xml --json").stdout).unwrap();
    let keys = ["unrouted", "partly_routed", "terminals", "connected", "holes", "supports", "unsupported", "cost"];
    assert_eq!(json!(keys.map(|key| &result[key])), json!([["L"], ["L"], 3, 1, 1, 0, 1000.0, 4000.0]));
    assert_eq!(result["warnings"].as_array().unwrap().len(), 1);
}
