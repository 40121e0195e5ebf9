//! Units of length.

use std::fmt;
use std::str::FromStr;

use super::limits;
use crate::model::Point;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Unit {
    #[default]
    Millimetre,
    Centimetre,
    Metre,
    Inch,
}

impl Unit {
    pub const ALL: [Self; 4] = [Self::Millimetre, Self::Centimetre, Self::Metre, Self::Inch];

    /// The spelling in files and on the command line.
    pub fn name(self) -> &'static str {
        ["mm", "cm", "m", "in"][self as usize]
    }

    /// How many millimetres one of it is.
    pub fn millimetres(self) -> f64 {
        [1.0, 10.0, 1000.0, 25.4][self as usize]
    }

    pub(super) fn to_millimetres(self, value: f64) -> f64 {
        scaled(value, self.millimetres())
    }

    pub(super) fn vertex_in_millimetres(self, vertex: Point) -> Result<Point, String> {
        let vertex = vertex.map(|value| self.to_millimetres(value));
        match vertex.iter().find(|value| value.is_nan() || value.abs() > limits::COORDINATE) {
            None => Ok(vertex),
            Some(value) if value.is_finite() => {
                Err(format!("{value:e} mm is beyond the limit of {}", limits::COORDINATE))
            }
            Some(_) => Err("a coordinate is not a finite number".to_owned()),
        }
    }
}

/// Scales to millimetres. Rounds to a nanometre, so that 4.199 m is exactly the number that 4199 mm is.
pub(super) fn scaled(value: f64, millimetres_per_unit: f64) -> f64 {
    // Adding zero turns -0.0 into 0.0.
    if millimetres_per_unit == 1.0 { value + 0.0 } else { (value * millimetres_per_unit * 1e6).round() / 1e6 + 0.0 }
}

impl FromStr for Unit {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let word = text.trim().to_lowercase().replace("meter", "metre");
        match word.as_str() {
            "mm" | "millimetre" | "millimetres" => Ok(Self::Millimetre),
            "cm" | "centimetre" | "centimetres" => Ok(Self::Centimetre),
            "m" | "metre" | "metres" => Ok(Self::Metre),
            "in" | "inch" | "inches" => Ok(Self::Inch),
            _ => Err("not a known unit; use mm, cm, m or in".to_owned()),
        }
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name())
    }
}
