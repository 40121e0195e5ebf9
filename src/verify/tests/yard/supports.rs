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
