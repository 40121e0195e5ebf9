//! `--compare` and `--keep` show an earlier layout in the report.

use serde_json::{Value, json};

use crate::support::{Scratch, drops_diagram, drops_spec};

/// What a folder's report says of the earlier layout.
fn earlier(scratch: &Scratch, folder: &str) -> Value {
    let page = scratch.read(&format!("{folder}/report.html"));
    let (_, rest) = page.split_once(r#"id="facts">"#).unwrap();
    let facts: Value = serde_json::from_str(rest.split_once("</script>").unwrap().0).unwrap();
    facts["earlier"].clone()
}

/// Since `old.xml`, the drop B0 has become 200 mm shorter and the third has gone.
fn revised() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("old.xml", drops_spec(3, 1000).replace("B2", "&lt;/script>&lt;b>"));
    scratch.write("d.xml", drops_diagram(2, 1000).replace("200 500 1000", "200 500 1200"));
    scratch
}

#[test]
fn the_report_has_the_old_routes_and_lengths_of_the_branches_that_differ() {
    let scratch = revised();
    scratch.wdp("import d.xml --compare old.xml").exits(0);
    let change = |id: &str, kind: &str, x: f64, new: Option<f64>| {
        let segment = json!([[[x, 500.0, 2000.0], [x, 500.0, 1000.0]], 20.0]);
        json!({"id": id, "kind": kind, "lengths": [1000.0, new], "segments": [segment], "valves": []})
    };
    let changes = [change("B0", "moved", 200.0, Some(800.0)), change("</script><b>", "removed", 600.0, None)];
    assert_eq!(earlier(&scratch, "out"), json!({"lengths": [3000.0, 1800.0], "unchanged": 1, "changes": changes}));

    scratch.wdp("import d.xml --keep old.xml -o kept").exits(0);
    assert_eq!(earlier(&scratch, "kept"), earlier(&scratch, "out"));
    scratch.wdp("export d.xml out/layout.pipespec.xml --compare old.xml -o exported").exits(0);
    assert_eq!(earlier(&scratch, "exported"), earlier(&scratch, "out"));
    scratch.wdp("import d.xml --keep old.xml --compare out/layout.pipespec.xml -o both").exits(0);
    assert_eq!(earlier(&scratch, "both"), json!({"lengths": [1800.0, 1800.0], "unchanged": 2, "changes": []}));
}

#[test]
fn comparing_changes_only_the_report_and_always_in_the_same_way() {
    let scratch = revised();
    for arguments in ["-o plain", "--compare old.xml -o one", "--compare old.xml -o two"] {
        scratch.wdp(&format!("import d.xml {arguments}")).exits(0);
    }
    assert_eq!(earlier(&scratch, "plain"), Value::Null);
    let [plain, one, two] = ["plain", "one", "two"].map(|folder| scratch.snapshot(folder));
    assert!(one == two);
    assert_eq!(plain.keys().filter(|&name| plain[name] != one[name]).collect::<Vec<_>>(), ["report.html"]);
}

#[test]
fn the_layout_being_replaced_can_be_compared_with() {
    let scratch = revised();
    scratch.write("out/layout.pipespec.xml", scratch.read("old.xml"));
    scratch.wdp("import d.xml --compare out/layout.pipespec.xml --export glb").exits(0).warns("add html to --export");
    scratch.wdp("import d.xml --compare out/layout.pipespec.xml").exits(0);
    assert_eq!(earlier(&scratch, "out")["lengths"], json!([3000.0, 1800.0]));
}

#[test]
fn a_bad_earlier_layout_is_named_and_nothing_is_written() {
    let scratch = revised();
    scratch.wdp("import d.xml").exits(0);
    scratch.write("cut.xml", &scratch.read("old.xml")[..200]);
    for command in ["import d.xml", "export d.xml out/layout.pipespec.xml"] {
        for name in ["cut.xml", "gone.xml", "d.xml"] {
            scratch.wdp(&format!("{command} --compare {name} -o new")).exits(2).warns(name);
            assert!(!scratch.path("new").exists());
        }
    }
}

#[test]
fn a_batch_report_does_not_depend_on_the_run_before() {
    let scratch = crate::batch::ship(1);
    scratch.wdp("batch ship.toml").exits(0);
    scratch.write("cabins/c0/diagram.xml", drops_diagram(3, 1000));
    scratch.wdp("batch ship.toml").exits(0);
    assert!(scratch.read("out/logs/c0.log").contains("--keep="));
    assert_eq!(earlier(&scratch, "out/c0"), Value::Null);
}
