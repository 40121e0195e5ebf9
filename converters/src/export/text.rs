//! Numbers and users' text, as the text formats spell them.

use std::fmt::{self, Display, Formatter};

use wdp_geometry::TICKS_PER_MM;
use wdp_model::{PipeSize, Point};

/// A length to 0.0001 mm, with no exponent, no trailing zeros and no minus on zero.
pub struct Length(pub f64);

/// Three lengths with spaces between.
pub struct Coordinates(pub Point);

/// Text inside an XML or HTML element or quoted attribute.
pub struct Markup<'a>(pub &'a str);

/// The nearest value that a [`Length`] prints exactly.
pub fn rounded(value: f64) -> f64 {
    (value * TICKS_PER_MM).round() / TICKS_PER_MM + 0.0
}

/// The largest value, up to this one, that a [`Length`] prints exactly.
pub fn rounded_down(value: f64) -> f64 {
    let nearest = rounded(value);
    if nearest <= value { nearest } else { rounded(nearest - 1.0 / TICKS_PER_MM) }
}

impl Display for Length {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        let value = rounded(self.0);
        // Whole numbers are the common case, and print much faster as integers.
        if value == (value as i64) as f64 { (value as i64).fmt(formatter) } else { value.fmt(formatter) }
    }
}

impl Display for Coordinates {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        let [x, y, z] = self.0.map(Length);
        write!(formatter, "{x} {y} {z}")
    }
}

impl Display for Markup<'_> {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|letter| match letter {
            '&' => formatter.write_str("&amp;"),
            '<' => formatter.write_str("&lt;"),
            '>' => formatter.write_str("&gt;"),
            '"' => formatter.write_str("&quot;"),
            // A reader would turn these into spaces or line feeds.
            '\t' | '\n' | '\r' | '\u{85}' | '\u{2028}' => write!(formatter, "&#{};", u32::from(letter)),
            // XML has no way to spell these.
            '\0'..='\u{1f}' | '\u{fffe}' | '\u{ffff}' => formatter.write_str("\u{fffd}"),
            _ => fmt::Write::write_char(formatter, letter),
        })
    }
}

/// `DN50` for a catalogue size, or the outside diameter as `OD60.3`.
pub fn size_name(size: &PipeSize) -> String {
    match &size.catalogue {
        Some(row) => format!("DN{}", row.dn),
        None => format!("OD{}", Length(2.0 * size.radius)),
    }
}

/// Appends a formatted line to a `String`, which can't fail.
macro_rules! put {
    ($text:expr, $($arguments:tt)*) => {{
        let _ = std::fmt::Write::write_fmt(&mut $text, format_args!($($arguments)*));
        $text.push('\n');
    }};
}
pub(crate) use put;

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lengths_are_plain_decimals() {
        let cases = [
            (-0.0, "0"),
            (-0.00004, "0"),
            (1e-4, "0.0001"),
            (0.1 + 0.2, "0.3"),
            (-84000.12346, "-84000.1235"),
            (1e9, "1000000000"),
        ];
        for (value, expected) in cases {
            assert_eq!(Length(value).to_string(), expected);
        }
    }

    #[test]
    fn a_bound_is_never_rounded_up() {
        assert_eq!(rounded_down(2190.00006), 2190.0);
        assert_eq!(rounded_down(2189.99999999), 2189.9999);
        assert_eq!(rounded_down(0.0003), 0.0003);
    }
}
