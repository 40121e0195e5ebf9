//! Terminals that sit on sloping steel, or a little way into it, in version 1 diagrams.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::json;

use crate::support::{Scratch, cases};

/// A plate 10 thick whose underside passes through (1500, 1000, `height`), and rises by `slope` along y.
fn deck(height: f64, slope: f64) -> String {
    let corner = |bits: usize| {
        let (x, y) = (3000 * (bits & 1), 600 + 800 * (bits >> 1 & 1));
        format!("v {x} {y} {}\n", height + slope * (y as f64 - 1000.0) + 10.0 * (bits >> 2) as f64)
    };
    let faces = "f 1 2 4 3\nf 5 6 8 7\nf 1 2 6 5\nf 3 4 8 7\nf 1 3 7 5\nf 2 4 8 6\n";
    format!("o deck\n{}{faces}", (0..8).map(corner).collect::<String>())
}

fn scupper(rules: &str, things: &str) -> String {
    format!(
        r#"<wiring-diagram version="1" units="mm"><space min="0 0 0" max="3000 2000 2500"/>
<rules obstacle-clearance="25" {rules}/>{things}
<pipeline id="M" dn="100"><point at="0 500 1500"/><point at="3000 500 1500"/>
<branch id="B" dn="50"><terminal id="scupper" at="1500 1000 2380" facing="-z"/></branch></pipeline></wiring-diagram>"#
    )
}

#[test]
fn a_terminal_on_a_sloping_deck_is_routed_by_the_shortest_way() {
    let scratch = Scratch::new();
    for rules in ["", r#"profile="paper""#, r#"min-straight="20""#] {
        scratch.write("diagram.xml", scupper(rules, ""));
        for (height, slope) in [(2380.0, -0.02), (2380.0, 0.6), (2376.0, 0.0), (2376.0, -0.9), (2390.0, 0.9)] {
            scratch.write("deck.obj", deck(height, slope));
            let result = scratch.wdp("import deck.obj diagram.xml --json --export pipespec").exits(0).json();
            assert_eq!((&result["length"], &result["status"]), (&json!(1380.0), &json!("optimal")), "{height} {slope}");
        }
    }
}

#[test]
fn a_terminal_may_be_a_little_way_into_an_obstacle() {
    let scratch = Scratch::new();
    let tank = |floor: u32| format!(r#"<obstacle id="tank" min="1000 800 {floor}" max="2000 1500 2500"/>"#);
    scratch.write("diagram.xml", scupper("", &tank(2376)));
    assert_eq!(scratch.wdp("import diagram.xml --json").exits(0).json()["length"], 1380.0);
    scratch.write("diagram.xml", scupper("", &tank(2374)));
    assert_eq!(scratch.wdp("import diagram.xml --json").exits(3).json()["status"], "infeasible");
}

#[test]
fn a_deck_that_is_too_steep_or_pierced_too_deep_is_still_proved_in_the_way() {
    let scratch = Scratch::new();
    scratch.write("diagram.xml", scupper("", ""));
    for (height, slope) in [(2380.0, 1.1), (2372.0, 0.1)] {
        scratch.write("deck.obj", deck(height, slope));
        let result = scratch.wdp("import deck.obj diagram.xml --json").exits(3).json();
        let why = &result["explanations"][0];
        assert_eq!((&result["status"], &why["kind"]), (&json!("infeasible"), &json!("terminal-near-steel")));
        assert!(why["advice"].as_str().unwrap().contains(r#"equipment="deck""#), "{why}");
    }
}

/// The straight drop is the shortest layout there could be, so wherever the verifier takes it the bound must too.
#[test]
fn no_proof_or_bound_rules_out_a_drop_that_the_verifier_accepts() {
    let (scratch, mut accepted) = (Scratch::new(), 0);
    for seed in cases(80) {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let length = *[30, 70, 130, 600].choose(&mut random).unwrap();
        let rules = *["", r#"profile="paper""#, r#"min-straight="25""#].choose(&mut random).unwrap();
        let main = format!("1000 {}", 2380 - length);
        scratch.write(
            "diagram.xml",
            scupper(rules, "").replace("500 1500", &main).replace(r#"dn="100""#, r#"radius="1""#),
        );
        // A sheet near the terminal: over it, across the pipe or beside it.
        let (rise, slope) = (
            random.random_range(-110.0..20.0_f64).max(-4.0 - f64::from(seed as u32 % 2) * 110.0),
            random.random_range(-1.2..1.2),
        );
        let edge = *[600.0, 600.0, 1020.0].choose(&mut random).unwrap();
        let corner = |x: u32, y: f64| format!("v {x} {y} {}\n", 2380.0 + rise + slope * (y - 1000.0));
        let corners = [corner(1300, edge), corner(1800, edge), corner(1800, 1300.0), corner(1300, 1300.0)];
        scratch.write("sheet.obj", corners.concat() + "f 1 2 3 4\n");
        scratch.write(
            "drop.xml",
            format!(
                r#"<pipe-spec version="1" units="mm"><result status="feasible" length="{length}" lower-bound="0"/>
<branch id="B" pipeline="M" radius="30.15"><node id="B" kind="tap" at="1500 {main}"/>
<node id="scupper" kind="terminal" at="1500 1000 2380"/>
<run node="B"><segment from="1500 {main}" to="1500 1000 2380"/></run></branch></pipe-spec>"#
            ),
        );
        let run = scratch.wdp("import sheet.obj diagram.xml --json --effort 0 --export pipespec");
        assert!(!run.stdout.contains("rejected-by-verifier"), "seed {seed}: {}", run.stdout);
        if scratch.wdp("verify sheet.obj diagram.xml drop.xml").code == Some(0) {
            let result = run.json();
            assert_ne!(result["status"], "infeasible", "seed {seed}: {result}");
            assert!(result["lower_bound"].as_f64().unwrap() <= f64::from(length) + 0.001, "seed {seed}: {result}");
            accepted += 1;
        }
    }
    assert!(accepted >= 15, "only {accepted} drops were accepted");
}
