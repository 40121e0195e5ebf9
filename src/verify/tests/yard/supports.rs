//! Rule 17.

use super::*;

fn supported(case: &Case, paths: &[&str], supports: &[Support]) -> Layout {
    let mut layout = Layout { unsupported: 9000.0, ..case.layout(paths) };
    layout.routes[0].supports = supports.to_vec();
    layout
}

fn unsupported(case: &Case, paths: &[&str], supports: &[Support]) -> f64 {
    let verdict = case.verify(&supported(case, paths, supports));
    assert_eq!((&verdict.violations[..], verdict.supports), (&[][..], supports.len()));
    verdict.unsupported_length().round()
}

#[test]
fn pipe_over_half_a_span_from_a_hold_is_unsupported() {
    let hangers = ["1500 500", "2500 500", "2500 1500"].map(|at| hung(&format!("{at} 1000"), &format!("{at} 1300")));
    assert_eq!(unsupported(&held_line(), &[AROUND], &[]), 2500.0);
    assert_eq!(unsupported(&held_line(), &[AROUND], &hangers[..1]), 1500.0);
    assert_eq!(unsupported(&held_line(), &[AROUND], &hangers), 0.0);
    assert_eq!(unsupported(&line(), &[AROUND], &[]), 0.0);

    let walled = |to: &str| held_line().obstacle("wall", "1490 0 0", &format!("{to} 900 1200"));
    assert_eq!(unsupported(&walled("1510").rule(r#"<through parts="wall"/>"#), &[AROUND], &[]), 1500.0);
    assert_eq!(unsupported(&walled("2000").rule(r#"<within parts="wall"/>"#), &[AROUND], &[]), 1000.0);

    // A terminal 200 from a tee holds 300 of the run on each side of it.
    let forked = held_line().edit("</line>", r#"<terminal id="U" at="2000 700 1000"/></line>"#);
    assert_eq!(unsupported(&forked, &[AROUND, "L: 2000 500 1000 > 2000 700 1000"], &[]), 1900.0);
}

#[test]
fn unsupported_pipe_is_stated_and_warned_of() {
    let case = held_line();
    let understated = Layout { unsupported: 2490.0, ..case.layout(&[AROUND]) };
    let verdict = case.rejects_layout(&understated, Rule::Result, "but 2500 is unsupported");
    assert_eq!(verdict.unsupported[0].ends, [point("1000 500 1000"), point("2500 500 1000")]);
    assert!(verdict.warnings[0].starts_with("2500 mm of pipe is unsupported; the longest stretch is 1500 mm"));
}

#[test]
fn a_support_joins_its_pipe_to_steel_through_free_space() {
    let rejects = |case: &Case, paths: &[&str], at: &str, anchor: &str, words: &str| {
        let verdict = case.rejects_layout(&supported(case, paths, &[hung(at, anchor)]), Rule::Support, words);
        assert_eq!(verdict.supports, 0);
    };
    let (at, anchor) = ("1500 500 1000", "1500 500 1300");
    rejects(&line(), &[AROUND], at, anchor, "the diagram's rules have no supports");
    rejects(&held_line(), &[AROUND], "1500 501 1000", anchor, "is off its pipe");
    rejects(&held_line(), &[AROUND], at, "1500 900 1300", "reaches 475, but may reach 300");
    rejects(&held_line(), &[AROUND], at, "1500 500 1298", "on no part");
    rejects(&held_line().obstacle("tank", "0 0 0", "4000 4000 800"), &[AROUND], at, "1500 500 800", "on no part");
    let (crossed, path) = held_line().second_line("1520 0 1200", "1520 900 1200");
    rejects(&crossed, &[AROUND, &path], at, anchor, "passes through branch K");
    let main = r#"<pipeline id="M" radius="25"><point at="1520 0 1200"/><point at="1520 900 1200"/></pipeline>"#;
    rejects(&held_line().add(main), &[AROUND], at, anchor, "passes through main M");
    let zone = r#"<zone id="Z" min="0 0 1100" max="2000 900 1200" keep-out="true"/>"#;
    rejects(&held_line().add(zone), &[AROUND], at, anchor, "enters keep-out zone Z");
}

fn thick(case: Case) -> Case {
    case.edit("<supports ", r#"<supports thickness="12" "#)
}

fn racked(at: &str, anchor: &str) -> Support {
    Support { rack: Some("R".to_owned()), ..hung(at, anchor) }
}

#[test]
fn a_rod_passes_through_no_part_but_a_hollow_one() {
    let hanger = [hung("1500 500 1000", "1500 500 1300")];
    let rejects = |case: &Case, supports: &[Support], words: &str| {
        case.rejects_layout(&supported(case, &[AROUND], supports), Rule::Support, words);
    };
    let with_tray = |y: &str| held_line().obstacle("tray", &format!("1000 {y} 1100"), "2000 900 1200");
    rejects(&with_tray("400"), &hanger, "passes through tray");
    rejects(&held_line(), &[hung("1500 500 1000", "1500 500 1310")], "passes through deck");
    assert_eq!(unsupported(&with_tray("400").rule(r#"<within parts="tray"/>"#), &[AROUND], &hanger), 1500.0);

    assert_eq!(unsupported(&with_tray("501"), &[AROUND], &hanger), 1500.0);
    rejects(&thick(with_tray("505")), &hanger, "passes through tray");
    assert_eq!(unsupported(&thick(with_tray("506")), &[AROUND], &hanger), 1500.0);
    assert_eq!(unsupported(&thick(held_line()), &[AROUND], &[hung("1500 500 1000", "1500 600 1300")]), 1500.0);
}

#[test]
fn thick_supports_keep_off_elbows_pipes_and_each_other() {
    let (beside, path) = held_line().second_line("1530 0 1200", "1530 900 1200");
    let cases = [
        (held_line(), vec![AROUND], vec!["2460 500"], "is on an elbow"),
        (held_line(), vec![AROUND], vec!["1500 500", "1510 500"], "passes through a support of branch L"),
        (beside, vec![AROUND, &path], vec!["1500 500"], "passes through branch K"),
    ];
    for (case, paths, places, words) in cases {
        let hangers: Vec<_> = places.iter().map(|at| hung(&format!("{at} 1000"), &format!("{at} 1300"))).collect();
        assert!(unsupported(&case, &paths, &hangers) < 2500.0);
        let case = thick(case);
        case.rejects_layout(&supported(&case, &paths, &hangers), Rule::Support, words);
    }
}

#[test]
fn a_rod_passes_through_no_other_pipe_of_its_own_branch() {
    let (case, back) =
        (held_line().ending_at("1000 500 1200"), "L: 500 500 1000 > 2500 500 1000 > 2500 500 1200 > 1000 500 1200");
    let layout = supported(&case, &[back], &[hung("1500 500 1000", "1500 500 1300")]);
    case.rejects_layout(&layout, Rule::Support, "passes through branch L");
}

#[test]
fn a_bar_is_measured_under_its_pipes() {
    // The bar's axis is at z = 969, and it is 12 thick.
    let with_sill = |top: &str| {
        let sill = thick(held_line()).obstacle("sill", "1400 640 0", &format!("1600 660 {top}"));
        let (case, path) = sill.second_line("500 800 1000", "2000 800 1000");
        let mut layout = supported(&case, &[AROUND, &path], &[racked("1500 500 1000", "1500 500 1300")]);
        layout.routes[1].supports = vec![racked("1500 800 1000", "1500 800 1300")];
        let faults = case.verify(&layout).violations.into_iter().filter(|fault| fault.rule == Rule::Support);
        faults.map(|fault| fault.message).collect::<Vec<_>>()
    };
    assert_eq!(with_sill("963"), [""; 0]);
    let fault = |id: &str| format!("a support of branch {id} is on a rack whose bar passes through sill");
    assert_eq!(with_sill("964"), [fault("L"), fault("K")]);
}
