//! What the diagram and the pipe spec share: a checked tree of elements, and typed attribute values.

mod document;
mod values;

use super::encoding::decode_xml;
use super::error::{Fault, InputError};
use super::limits;
pub use document::{Document, Element, Shape};
pub use values::Values;

pub struct Remarks {
    pub warnings: Vec<String>,
    /// The error that the file is in any profile but `yard`.
    pub outside_yard: Option<InputError>,
    /// The error that it is in `yard`.
    pub in_yard: Option<InputError>,
}

/// Parses `bytes` by `grammar`, whose first shape is the root, and has `interpret` make a value of the tree.
/// Returns that value and the remarks on it, or every fault that either step found.
pub fn read<T>(
    file: &str,
    bytes: &[u8],
    grammar: &'static [Shape],
    interpret: impl FnOnce(&Document, &mut Values) -> T,
) -> Result<(T, Remarks), InputError> {
    if bytes.len() as u64 > limits::XML_BYTES {
        return Err(InputError::new(file, format!("larger than the limit of {} MiB", limits::XML_BYTES >> 20)));
    }
    let decoded = decode_xml(bytes).map_err(|cause| InputError::new(file, cause))?;
    let locate = |faults| InputError::located(file, decoded.text.as_bytes(), faults);
    let mut faults: Vec<Fault> = Vec::new();
    let Some(document) = Document::parse(&decoded, grammar, &mut faults) else { return Err(locate(faults)) };
    let mut values = Values::default();
    values.check_version(document.root());
    let value = interpret(&document, &mut values);
    let [outside_yard, in_yard] =
        values.take_profile_faults().map(|faults| (!faults.is_empty()).then(|| locate(faults)));
    let (more_faults, warnings) = values.finish();
    faults.extend(more_faults);
    if faults.is_empty() {
        Ok((value, Remarks { warnings: locate(warnings).headlines(), outside_yard, in_yard }))
    } else {
        Err(locate(faults))
    }
}
