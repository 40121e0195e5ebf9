//! The ISO 10303-21 text that STEP and IFC files are both written in.

use std::collections::HashMap;
use std::fmt::{self, Display, Formatter, Write};

use wdp_geometry::TICKS_PER_MM;
use wdp_model::vector::Vector;

use crate::parts::Frame;

/// A reference to an entity, such as `#12`.
#[derive(Clone, Copy, Debug)]
pub struct Entity(pub usize);

/// A quoted string, in ASCII.
pub struct Text<'a>(pub &'a str);

/// A length, or another number that needs no more digits.
pub struct Real(pub f64);

/// A number as it is, with the point that the format requires.
struct Decimal(f64);

/// Items in brackets, with commas between.
pub struct List<'a, T>(pub &'a [T]);

pub struct ExchangeFile {
    text: String,
    entities: usize,
}

impl ExchangeFile {
    /// The time stamp, which the format requires, is fixed so that the bytes repeat.
    pub fn new(description: &str, name: &str, schema: &str) -> Self {
        let (description, name) = (Text(description), Text(name));
        let text = format!(
            "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION(({description}),'2;1');\n\
             FILE_NAME({name},'1970-01-01T00:00:00',(''),(''),'wdp','wdp','');\n\
             FILE_SCHEMA(('{schema}'));\nENDSEC;\nDATA;\n"
        );
        Self { text, entities: 0 }
    }

    pub fn add(&mut self, entity: impl Display) -> Entity {
        self.entities += 1;
        let _ = writeln!(self.text, "#{}={entity};", self.entities);
        Entity(self.entities)
    }

    /// The number that the last entity got.
    pub fn last_number(&self) -> usize {
        self.entities
    }

    /// Adds text that holds entities with numbers of its own, up to `last_number`.
    pub fn append(&mut self, text: &str, last_number: usize) {
        self.text += text;
        self.entities = last_number;
    }

    pub fn finish(self) -> Vec<u8> {
        (self.text + "ENDSEC;\nEND-ISO-10303-21;\n").into_bytes()
    }
}

/// Adds a formatted entity to an [`ExchangeFile`].
macro_rules! entity {
    ($file:expr, $($arguments:tt)*) => {
        $file.add(format_args!($($arguments)*))
    };
}
pub(super) use entity;

impl Display for Entity {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        write!(formatter, "#{}", self.0)
    }
}

impl Display for Text<'_> {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        formatter.write_char('\'')?;
        self.0.chars().try_for_each(|letter| match letter {
            // OpenCASCADE ends a string at a doubled quote before a comma or bracket, and other readers
            // lose their place at a doubled backslash, so those are spelt by their codes.
            '\'' if !self.0.contains([',', ')']) => formatter.write_str("''"),
            ' '..='~' if !matches!(letter, '\'' | '\\') => formatter.write_char(letter),
            '\0'..='\u{ffff}' => write!(formatter, "\\X2\\{:04X}\\X0\\", u32::from(letter)),
            _ => write!(formatter, "\\X4\\{:08X}\\X0\\", u32::from(letter)),
        })?;
        formatter.write_char('\'')
    }
}

impl Display for Real {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        // A pipe's middle lies on a half step, and its ends must still land on whole ones.
        Decimal((self.0 * 2.0 * TICKS_PER_MM).round() / (2.0 * TICKS_PER_MM) + 0.0).fmt(formatter)
    }
}

impl Display for Decimal {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}{}", self.0, if self.0.fract() == 0.0 { "." } else { "" })
    }
}

impl<T: Display> Display for List<'_, T> {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        formatter.write_char('(')?;
        for (index, item) in self.0.iter().enumerate() {
            write!(formatter, "{}{item}", if index > 0 { "," } else { "" })?;
        }
        formatter.write_char(')')
    }
}

/// The entity names for a placement in one of the two schemas, and the directions written so far.
pub struct Placements {
    point: &'static str,
    direction: &'static str,
    axes: &'static str,
    /// How finely directions are written. A long pipe at a slope needs many digits to end in the right place.
    steps: f64,
    directions: HashMap<[i64; 3], Entity>,
}

impl Placements {
    pub fn for_ifc(is_general: bool) -> Self {
        Self::spelt("IFCCARTESIANPOINT(", "IFCDIRECTION(", "IFCAXIS2PLACEMENT3D(", is_general)
    }

    pub fn for_step(is_general: bool) -> Self {
        Self::spelt("CARTESIAN_POINT('',", "DIRECTION('',", "AXIS2_PLACEMENT_3D('',", is_general)
    }

    fn spelt(point: &'static str, direction: &'static str, axes: &'static str, is_general: bool) -> Self {
        Self { point, direction, axes, steps: if is_general { 1e12 } else { 1e4 }, directions: Default::default() }
    }

    pub fn direction(&mut self, file: &mut ExchangeFile, vector: Vector) -> Entity {
        let key = vector.map(|v| (v * self.steps).round() as i64);
        let components = key.map(|v| Decimal(v as f64 / self.steps));
        *self.directions.entry(key).or_insert_with(|| entity!(file, "{}{})", self.direction, List(&components)))
    }

    pub fn add(&mut self, file: &mut ExchangeFile, frame: &Frame) -> Entity {
        let origin = entity!(file, "{}{})", self.point, List(&frame.origin.map(Real)));
        let (z, x) = (self.direction(file, frame.z()), self.direction(file, frame.x));
        entity!(file, "{}{origin},{z},{x})", self.axes)
    }
}
