//! STEP.

use super::InputError;
use super::geometry::{GeometryFile, Reading};

pub fn is_step(bytes: &[u8]) -> bool {
    bytes.starts_with(b"ISO-10303-21")
}

pub fn read(file: &str, _bytes: &[u8], _reading: &mut Reading) -> Result<GeometryFile, InputError> {
    Err(InputError::new(file, "STEP files are not read yet"))
}
