//! Many sinks, deep trees, and a row of cabins.

use crate::support::Scratch;

fn route(diagram: &str, flags: &str) -> (Scratch, f64, f64) {
    let scratch = Scratch::new();
    scratch.write(
        "diagram.xml",
        format!(r#"<wiring-diagram version="1" name="large" units="mm">{diagram}</wiring-diagram>"#),
    );
    let result = scratch.wdp(&format!("import diagram.xml --json {flags}")).exits(0).json();
    (scratch, result["length"].as_f64().unwrap(), result["lower_bound"].as_f64().unwrap())
}

#[test]
fn a_sprinkler_line_with_forty_heads_is_near_its_bound() {
    let head = |i: u32| {
        format!(r#"<terminal id="H{i}" at="{} {} 2300" facing="+z"/>"#, 2000 * (1 + i % 8), 2000 * (1 + i / 8))
    };
    let heads: String = (0..40).map(head).collect();
    let diagram = format!(
        r#"<space min="0 0 0" max="18000 12000 2600"/><pipeline id="M" radius="15"><point at="0 0 2360"/><point at="0 12000 2360"/>
<branch id="B"><valve id="V"><region min="500 0 2000" max="1000 12000 2600"/>{heads}</valve></branch></pipeline>"#
    );
    let (_, length, bound) = route(&diagram, "");
    // Each head needs 2000 of line and a drop of 60.
    assert!(bound <= length && length <= 1.03 * 40.0 * 2060.0, "{length}");
    assert!(bound >= 0.9 * 40.0 * 2060.0, "{bound}");
}

#[test]
fn a_branch_of_two_hundred_nodes_meets_its_bound() {
    let nest = |below: String, i: u32| {
        let x = 500 * i;
        let region = format!(r#"<region min="{} 900 900" max="{} 1100 1100"/>"#, x - 300, x - 200);
        format!(r#"<valve id="V{i}">{region}<terminal id="T{i}" at="{x} 1000 0" facing="+z"/>{below}</valve>"#)
    };
    let chain = (1..=100).rev().fold(String::new(), nest);
    let diagram = format!(
        r#"<space min="0 0 0" max="51000 2000 2000"/><pipeline id="M" radius="10"><point at="0 0 900"/><point at="0 2000 900"/>
<branch id="B">{chain}</branch></pipeline>"#
    );
    let (_, length, bound) = route(&diagram, "");
    assert_eq!((length, bound), (100.0 * (500.0 + 900.0), length));
}

#[test]
fn branches_cross_between_the_cabins_of_a_row_whatever_the_threads() {
    const CABINS: i32 = 6;
    // Each bulkhead stops 400 short of the deckhead, where the mains run.
    let bulkhead =
        |i: i32| format!(r#"<obstacle id="W{i}" min="{} -10 -10" max="{} 2010 1600"/>"#, 2000 * i - 5, 2000 * i + 5);
    let main = |y: i32| {
        let branch = |i: i32| {
            let (x, beyond) = (2000 * i + 1000, 2000 * i + 2500);
            format!(
                r#"<branch id="B{y}-{i}"><valve id="V{y}-{i}"><region min="{x} 900 1000" max="{} 1100 1200"/>
<terminal id="T{y}-{i}" at="{x} {} 0" facing="+z"/><terminal id="U{y}-{i}" at="{beyond} {} 0" facing="+z"/></valve></branch>"#,
                x + 200,
                2000 - y,
                2000 - y
            )
        };
        let branches: String = (0..CABINS - 1).map(branch).collect();
        format!(
            r#"<pipeline id="M{y}" radius="25"><point at="0 {y} 1900"/><point at="12000 {y} 1900"/>{branches}</pipeline>"#
        )
    };
    let things: String = (1..CABINS).map(bulkhead).chain([700, 1300].map(main)).collect();
    let diagram =
        format!(r#"<space min="0 0 0" max="12000 2000 2000"/><rules clearance="80" obstacle-clearance="20"/>{things}"#);
    let (one, length, bound) = route(&diagram, "--threads 1 --effort 0.3");
    assert!(bound <= length && length <= 1.1 * bound, "{length} against {bound}");
    assert!(one.snapshot("out") == route(&diagram, "--threads 3 --effort 0.3").0.snapshot("out"));
}

#[test]
fn a_deep_random_tree_is_mended_wherever_it_meets_itself() {
    let scratch = Scratch::new();
    scratch.wdp("generate --branches 1 --nodes 200 -o diagram.xml").exits(0);
    let result = scratch.wdp("import diagram.xml --profile buildable --effort 0 --json").exits(0).json();
    assert!(result["gap"].as_f64().unwrap() < 0.01, "{result}");
}

fn valve_with_regions(count: i32) -> String {
    let region =
        |i: i32| format!(r#"<region min="{0} {1} {2}" max="{0} {1} {2}"/>"#, 3000 - 41 * i, 13 * (63 - i), 700 - 3 * i);
    let regions: String = (0..count).map(region).collect();
    format!(
        r#"<space min="0 0 0" max="3000 1000 1000"/><pipeline id="M" radius="10"><point at="0 0 1000"/><point at="3000 0 1000"/>
<branch id="B"><valve id="V">{regions}<terminal id="T" at="417 0 0"/></valve></branch></pipeline>"#
    )
}

#[test]
fn the_best_of_many_regions_is_found_and_too_many_are_refused() {
    let (scratch, length, _) = route(&valve_with_regions(64), "");
    assert_eq!(length, 1000.0);
    scratch.edit("diagram.xml", &valve_with_regions(64), &valve_with_regions(65));
    scratch.wdp("import diagram.xml").exits(2).warns("diagram.xml").warns("more than 64 <region>");
}

#[test]
fn a_main_with_hundreds_of_bends_keeps_a_tight_bound() {
    let point = |i: i32| format!(r#"<point at="{} {} 2000"/>"#, 1000 * ((i + 1) / 2), 7 * (i / 2));
    let points: String = (0..600).map(point).collect();
    let diagram = format!(
        r#"<space min="0 -3000 0" max="300000 3000 2000"/><obstacle id="tank" min="150000 -3001 900" max="151000 3001 1000"/>
<pipeline id="M" radius="1">{points}<branch id="B"><terminal id="T" at="150400 1050 0"/></branch></pipeline>"#
    );
    // The tap is a straight of 4 from the bend at x = 150000, and the pipe passes the tank at x = 149999.
    let (_, length, bound) = route(&diagram, "");
    assert_eq!((length, bound), (2000.0 + 5.0 + 401.0, length));
}
