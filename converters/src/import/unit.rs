//! Units of length.

use std::fmt;
use std::str::FromStr;

use wdp_model::Point;

use super::limits;

/// In millimetres.
const COARSEST_STEP: f64 = 0.1;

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

/// The factor of an SI prefix, as STEP and IFC spell it.
pub(super) fn si_prefix(prefix: &str) -> Result<f64, String> {
    Ok(match prefix {
        "" => 1.0,
        "KILO" => 1e3,
        "HECTO" => 1e2,
        "DECA" => 1e1,
        "DECI" => 1e-1,
        "CENTI" => 1e-2,
        "MILLI" => 1e-3,
        "MICRO" => 1e-6,
        "NANO" => 1e-9,
        _ => return Err(format!("has the unknown prefix {prefix}")),
    })
}

pub(super) fn unit_name(millimetres: f64) -> String {
    let known = Unit::ALL.into_iter().find(|unit| unit.millimetres() == millimetres);
    let foot = (millimetres == 304.8).then_some("ft");
    known.map(Unit::name).or(foot).map_or_else(|| format!("{millimetres} mm"), str::to_owned)
}

/// The roundest length within `noise` of one that was kept in single precision. A wall drawn at 84.207 m is then
/// exactly where the terminals on it are.
pub(super) fn without_noise(millimetres: f64, noise: f64) -> f64 {
    let rounded = [1.0, 10.0, 100.0, 1e4].map(|steps| (millimetres * steps).round() / steps + 0.0);
    rounded.into_iter().find(|round| (round - millimetres).abs() <= noise).unwrap_or(rounded[3])
}

/// A warning for a file whose coordinates are kept in steps of so many millimetres, if that may matter.
pub(super) fn precision_warning(step: f64) -> Option<String> {
    (step > COARSEST_STEP).then(|| {
        format!(
            "its coordinates are so far from the origin that it keeps them only to {step:.1} mm, and thin parts may \
             be lost; export it nearer to the origin, or as STEP or IFC"
        )
    })
}

/// The spacing of single-precision numbers near this one.
pub(super) fn single_step(value: f64) -> f64 {
    let value = (value as f32).abs();
    f64::from(value.next_up() - value)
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
