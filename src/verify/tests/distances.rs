//! Rules 4 and 5 against pipes and boxes, on straights and on arcs.

use super::*;

fn beside(x: &str) -> (Case, String) {
    (Case::new().second_branch(&format!("{x} 500 0")), format!("B: {x} 500 3000 > {x} 500 0"))
}

fn obstacle(min: &str, max: &str) -> String {
    format!(r#"<obstacle id="box" min="{min}" max="{max}"/>"#)
}

#[test]
fn rule_4_branches_keep_their_clearance() {
    let (case, path) = beside("1200");
    let tightest = &case.accepts(&[DROP, TURN, &path]).tightest[0];
    assert_eq!((&*tightest.branch, &*tightest.other, tightest.found, tightest.needed), ("A", "B", 100.0, 100.0));
    let (case, path) = beside("1199.998");
    let verdict = case.rejects(&[DROP, TURN, &path], Rule::Clearance, "is 99.998 from branch B, but needs 100");
    assert_eq!(verdict.violations[0].branches, ["A", "B"]);
}

#[test]
fn rule_4_branches_keep_clear_of_other_mains_even_sloping_ones() {
    let main = |x: &str| {
        Case::new().add(&format!(
            r#"<pipeline id="N" radius="20"><point at="{x} 0 1200"/><point at="{x} 1000 1900"/></pipeline>"#
        ))
    };
    main("1170").accepts(&[DROP, TURN]);
    main("1169").rejects(&[DROP, TURN], Rule::Clearance, "is 99 from main N");
}

#[test]
fn rule_4_centrelines_never_meet() {
    let case = Case::new().hairline().second_branch("0 500 1500");
    let crossing = [DROP, TURN, "B: 2000 500 3000 > 2000 500 1500 > 0 500 1500"];
    case.rejects(&crossing, Rule::Clearance, "runs into branch B");
}

/// The elbow's arc is centred on y = 600, z = 1100, and with a radius of 600 on y = 1100, z = 1600.
#[test]
fn rule_4_holds_on_arcs() {
    let main = r#"<pipeline id="N" radius="50"><point at="0 700 1200"/><point at="4000 700 1200"/></pipeline>"#;
    Case::new().add(main).accepts(&[DROP, TURN]);
    // 600 − 400√2 − 100 = −65.685
    let wide = Case::new().rules(r#"elbow-radius="600""#);
    wide.clone().add(main).rejects(&[DROP, TURN], Rule::Clearance, "an elbow of branch A overlaps main N by 65.685");
    let across = "B: 2000 500 3000 > 2000 500 1200 > 2000 1700 1200";
    let nested = |x: &str| wide.clone().second_branch(&format!("{x} 1700 1200"));
    nested("1200").accepts(&[DROP, TURN, &across.replace("2000", "1200")]);
    let inside = "B: 1010 500 3000 > 1010 700 3000 > 1010 700 1200 > 1010 1700 1200";
    nested("1010").rejects(&[DROP, TURN, inside], Rule::Clearance, "branch B");
}

#[test]
fn rule_5_pipes_keep_clear_of_obstacles() {
    Case::new().add(&obstacle("1075 0 0", "1500 900 1500")).accepts(&[DROP, TURN]);
    Case::new().add(&obstacle("1074 0 0", "1500 900 1500")).rejects(
        &[DROP, TURN],
        Rule::Obstacle,
        "is 24 from obstacle box",
    );
}

#[test]
fn rule_5_holds_on_arcs_and_at_the_corner_that_they_cut() {
    // The edge is 75 from both straights, and 100 − 25√2 = 64.645 from the arc.
    let inner = Case::new().add(&obstacle("0 575 1075", "2000 900 1500"));
    inner.rejects(&[DROP, TURN], Rule::Obstacle, "an elbow of branch A is 14.645 from obstacle box");
    inner.paper().accepts(&[DROP, TURN]);
    Case::new().add(&obstacle("0 0 0", "2000 450 950")).rejects(&[DROP, TURN], Rule::Obstacle, "is 20.711 from");
}

#[test]
fn rule_5_exempts_only_the_last_of_the_pipe_before_a_terminal() {
    let verdict = Case::new().add(&obstacle("0 2000 0", "4000 2100 2000")).accepts(&[DROP, TURN]);
    assert_eq!(verdict.tightest, []);
    Case::new().add(&obstacle("0 1995 0", "4000 2100 2000")).accepts(&[DROP, TURN]);
    Case::new().add(&obstacle("0 1994 0", "4000 2100 2000")).rejects(&[DROP, TURN], Rule::Obstacle, "is 19 from");
}

#[test]
fn a_pipe_with_no_radius_may_lie_on_an_obstacle_but_not_enter_it() {
    Case::new().hairline().add(&obstacle("0 0 0", "2000 1500 1000")).accepts(&[DROP, TURN]);
    for (min, max) in [("0 0 0", "2000 1500 1000.01"), ("0 900 0", "2000 900 2000")] {
        Case::new().hairline().add(&obstacle(min, max)).rejects(
            &[DROP, TURN],
            Rule::Obstacle,
            "runs into obstacle box",
        );
    }
}
