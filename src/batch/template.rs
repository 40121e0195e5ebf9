//! Fills in templates.

/// Replaces placeholders in one pass, so that a value which looks like one stays as it is.
pub fn fill(template: &str, values: &[(&str, impl AsRef<str>)]) -> String {
    let (mut filled, mut rest) = (String::new(), template);
    while let Some((at, name, value)) =
        values.iter().filter_map(|(name, value)| Some((rest.find(name)?, name, value))).min_by_key(|&(at, ..)| at)
    {
        filled.extend([&rest[..at], value.as_ref()]);
        rest = &rest[at + name.len()..];
    }
    filled + rest
}
