//! Geometry in the wrong unit or place, and cabins that are a solid of air.

use wdp_converters::import::{GeometryOptions, air_warning, placement_warnings};
use wdp_model::Body::{Air, Solid};
use wdp_model::{Point, Structure};

use crate::samples::{DIAGRAM, binary_stl, cuboid, diagram, geometry};

const ROOM: Point = [5000.0, 3000.0, 2400.0];

fn structure(boxes: &[[Point; 2]], inside: bool) -> Structure {
    let triangles: Vec<_> = boxes.iter().flat_map(|&[min, max]| cuboid(min, max)).collect();
    geometry("cabin.stl", binary_stl(&triangles), &GeometryOptions { inside, ..GeometryOptions::default() }).unwrap()
}

fn warnings(structure: &Structure) -> String {
    placement_warnings(&diagram(DIAGRAM).unwrap().diagram, structure).join("\n")
}

fn walls(scale: f64) -> Structure {
    let shells = [[[-10.0; 3], ROOM.map(|side| side + 10.0)], [[0.0; 3], ROOM]];
    structure(&shells.map(|shell| shell.map(|corner| corner.map(|value| value * scale))), false)
}

#[test]
fn the_likely_unit_is_named() {
    for (scale, unit) in [(0.001, "m"), (0.1, "cm"), (1.0 / 25.4, "in"), (1000.0, "mm")] {
        let warning = warnings(&walls(scale));
        assert!(warning.contains(&format!("--geometry-units {unit} ")), "{warning}");
    }
}

#[test]
fn geometry_that_fits_gives_no_warning() {
    assert_eq!((warnings(&walls(1.0)).as_str(), air_warning(&walls(1.0))), ("", None));
    assert_eq!(warnings(&structure(&[[[2000.0, 1000.0, 500.0], [2300.0, 1200.0, 700.0]]], false)), "");
    assert_eq!(warnings(&structure(&[[[-1e5, -2e4, -10.0], [1e5, 2e4, 0.0]]], false)), "");
}

#[test]
fn geometry_elsewhere_in_the_ship_is_pointed_out() {
    let warning = warnings(&structure(&[[[84_000.0, 0.0, 0.0], [89_000.0, 3000.0, 2400.0]]], false));
    assert!(warning.starts_with("the geometry is outside the diagram"), "{warning}");
}

#[test]
fn a_solid_of_air_is_pointed_out_until_inside_is_given() {
    let blocked = structure(&[[[0.0; 3], ROOM]], false);
    assert!(warnings(&blocked).contains("inside the solid \"cabin\"") && warnings(&blocked).contains("--inside"));
    assert!(air_warning(&blocked).unwrap().contains("--inside"));
    assert_eq!(warnings(&structure(&[[[0.0; 3], ROOM]], true)), "");
}

#[test]
fn inside_chooses_rooms_and_not_plates_or_furniture() {
    let deck = [[-9000.0, -9000.0, -20.0], [20_000.0, 9000.0, -10.0]];
    let wardrobe = [[100.0, 100.0, -5.0], [1600.0, 1600.0, 2000.0]];
    let next_door = [[6000.0, 0.0, 0.0], [9000.0, 3000.0, 2400.0]];
    let parts = structure(&[deck, wardrobe, [[0.0; 3], ROOM], next_door], true).parts;
    assert_eq!(parts.iter().map(|part| part.body).collect::<Vec<_>>(), [Solid, Solid, Air, Air]);
}

#[test]
fn pipe_in_a_hollow_part_or_a_terminal_in_its_equipment_is_not_pointed_out() {
    let warnings = |rule: &str, attribute: &str| {
        let text = format!(
            r#"<wiring-diagram version="2"><rules>{rule}</rules><line id="L" dn="15"><source at="10 10 10" {attribute}/>
            <terminal id="T" at="4000 2000 2000" {attribute}/></line></wiring-diagram>"#
        );
        placement_warnings(&diagram(text).unwrap().diagram, &structure(&[[[0.0; 3], ROOM]], false)).len()
    };
    assert_eq!(
        [warnings("", ""), warnings(r#"<within parts="cab*"/>"#, ""), warnings("", r#"equipment="cabin""#)],
        [1, 0, 0]
    );
}
