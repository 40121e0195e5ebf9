//! The rows that `wdp inspect` prints.

use wdp_model::Bounds;

pub fn rounded(value: f64) -> f64 {
    (value * 1e3).round() / 1e3 + 0.0
}

pub fn span(bounds: Option<Bounds>) -> String {
    let corner = |point: [f64; 3]| point.map(|value| rounded(value).to_string()).join(" ");
    bounds.map_or("none".to_owned(), |bounds| format!("({}) to ({})", corner(bounds.min), corner(bounds.max)))
}

pub fn row(label: &str, value: impl AsRef<str>) -> String {
    format!("  {label:<11} {}", value.as_ref())
}

/// Rows of a name and its details, with the names padded alike.
pub fn listing(rows: impl ExactSizeIterator<Item = (String, String)>, most: usize) -> Vec<String> {
    let unlisted = rows.len().saturating_sub(most);
    let rows: Vec<(String, String)> = rows.take(most).collect();
    let width = rows.iter().map(|(name, _)| name.chars().count()).max().unwrap_or(0).min(40);
    let lines = rows.iter().map(|(name, details)| format!("    {name:<width$}  {details}").trim_end().to_owned());
    lines.chain((unlisted > 0).then(|| format!("    and {unlisted} more; --all lists them"))).collect()
}
