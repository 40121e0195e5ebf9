//! Words that the engines' messages share.

use wdp_geometry::rounded;
use wdp_model::Point;

/// Such as `a, b and c`. A long list is cut short.
pub fn list(names: &[impl AsRef<str>]) -> String {
    const SHOWN: usize = 6;
    let names: Vec<&str> = names.iter().map(AsRef::as_ref).collect();
    match &names[..] {
        [] => "nothing".to_owned(),
        [only] => (*only).to_owned(),
        _ if names.len() > SHOWN => format!("{} and {} more", names[..SHOWN].join(", "), names.len() - SHOWN),
        [first @ .., last] => format!("{} and {last}", first.join(", ")),
    }
}

pub fn coordinates(at: Point) -> String {
    let [x, y, z] = at.map(rounded);
    format!("({x}, {y}, {z})")
}
