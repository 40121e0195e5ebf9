//! Rule 5 against triangles.

use super::*;

#[test]
fn pipes_keep_clear_of_triangles_on_straights_and_arcs() {
    let wall = |x: f64| Case::new().part(Body::Sheet, plate([x, 0.0, 0.0], [x, 3000.0, 2500.0]));
    let tightest = &wall(1080.0).accepts(&[DROP, TURN]).tightest[0];
    assert_eq!((&*tightest.other, tightest.found, tightest.needed), ("steel", 30.0, 25.0));
    wall(1075.0).accepts(&[DROP, TURN]);
    wall(1074.99).rejects(&[DROP, TURN], Rule::Obstacle, "is 24.99 from part steel");
    let beam = Case::new().part(Body::Solid, block([0.0, 575.0, 1075.0], [2000.0, 900.0, 1500.0]));
    beam.rejects(&[DROP, TURN], Rule::Obstacle, "an elbow of branch A is 14.645 from part steel");
}

#[test]
fn degenerate_triangles_are_still_obstacles() {
    let needle = |x: f64| Triangle { corners: [[x, 0.0, 1500.0], [x, 300.0, 1500.0], [x, 900.0, 1500.0]], slack: 0.0 };
    Case::new().part(Body::Sheet, vec![needle(1075.0)]).accepts(&[DROP, TURN]);
    Case::new().part(Body::Sheet, vec![needle(1070.0)]).rejects(&[DROP, TURN], Rule::Obstacle, "is 20 from");
}

#[test]
fn slack_adds_to_the_distance_and_lets_a_terminal_sit_on_a_curved_face() {
    let curved = |from, to| {
        let facets = plate(from, to).into_iter().map(|facet| Triangle { slack: 0.5, ..facet });
        Case::new().part(Body::Sheet, facets.collect())
    };
    curved([1075.5, 0.0, 0.0], [1075.5, 3000.0, 2500.0]).accepts(&[DROP, TURN]);
    curved([1075.4, 0.0, 0.0], [1075.4, 3000.0, 2500.0]).rejects(&[DROP, TURN], Rule::Obstacle, "is 24.9 from");
    curved([0.0, 1999.5, 0.0], [2000.0, 1999.5, 2000.0]).accepts(&[DROP, TURN]);
    curved([0.0, 1994.4, 0.0], [2000.0, 1994.4, 2000.0]).rejects(&[DROP, TURN], Rule::Obstacle, "is 19.9 from");
}

#[test]
fn a_terminal_may_sit_on_a_face_that_leans_by_up_to_45_degrees() {
    let leaning = |y: f64, slope: f64| {
        let corner = |x: f64, z: f64| [1000.0 + x, y + slope * x, 1000.0 + z];
        let corners = [corner(-400.0, -400.0), corner(400.0, -400.0), corner(0.0, 400.0)];
        Case::new().part(Body::Sheet, vec![Triangle { corners, slack: 0.0 }])
    };
    leaning(2000.0, 0.03).accepts(&[DROP, TURN]);
    leaning(1995.0, 1.0).accepts(&[DROP, TURN]);
    leaning(1994.9, 0.03).rejects(&[DROP, TURN], Rule::Obstacle, "part steel");
    leaning(2000.0, 1.01).rejects(&[DROP, TURN], Rule::Obstacle, "part steel");
}

#[test]
fn the_inside_of_a_solid_is_blocked_and_the_inside_of_air_is_not() {
    let around = block([0.0; 3], [4000.0; 3]);
    Case::new().part(Body::Solid, around.clone()).rejects(&[DROP, TURN], Rule::Obstacle, "is inside part steel");
    Case::new().part(Body::Sheet, around.clone()).accepts(&[DROP, TURN]);
    Case::new().part(Body::Air, around.clone()).accepts(&[DROP, TURN]);
    let hollow = [around, block([10.0; 3], [3990.0; 3])].concat();
    Case::new().part(Body::Solid, hollow).accepts(&[DROP, TURN]);
    let elsewhere = block([2000.0; 3], [2500.0; 3]);
    Case::new().part(Body::Air, elsewhere).rejects(&[DROP, TURN], Rule::Obstacle, "outside the solid of air");
}

#[test]
fn one_missing_face_does_not_hide_the_inside_of_a_solid() {
    for face in 0..6 {
        let mut cracked = block([0.0; 3], [4000.0; 3]);
        cracked.drain(2 * face..2 * face + 2);
        Case::new().part(Body::Solid, cracked).rejects(&[DROP, TURN], Rule::Obstacle, "is inside");
    }
}

#[test]
fn a_pipe_with_no_radius_may_lie_on_steel_but_not_pass_through() {
    let deck = |body, z: f64| Case::new().hairline().part(body, plate([0.0, 0.0, z], [4000.0, 4000.0, z]));
    deck(Body::Sheet, 1000.0).accepts(&[DROP, TURN]);
    deck(Body::Sheet, 1500.0).rejects(&[DROP, TURN], Rule::Obstacle, "passes through part steel");
    deck(Body::Sheet, 2000.0).rejects(&[DROP, TURN], Rule::Obstacle, "passes through");
    let along_then_under = "V: 1000 500 2000 > 1000 500 1500 > 1000 900 1500 > 1000 900 1000 > 1000 2000 1000";
    deck(Body::Sheet, 1500.0).rejects(&[DROP, along_then_under], Rule::Obstacle, "passes through");

    let solid = |min, max| Case::new().hairline().part(Body::Solid, block(min, max));
    solid([0.0; 3], [2000.0, 1500.0, 1000.0]).accepts(&[DROP, TURN]);
    solid([0.0, 2000.0, 0.0], [2000.0, 2100.0, 2000.0]).accepts(&[DROP, TURN]);
    solid([0.0, 900.0, 0.0], [2000.0, 910.0, 2000.0]).rejects(&[DROP, TURN], Rule::Obstacle, "passes through");
    solid([0.0; 3], [4000.0, 2000.0, 3500.0]).rejects(&[DROP, TURN], Rule::Obstacle, "is inside");
}
