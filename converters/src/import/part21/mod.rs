//! ISO 10303-21, the text that STEP and IFC files are both written in.

mod exchange;
mod syntax;

use wdp_model::OrderBy;

use super::error::{Fault, InputError};
pub use exchange::{Exchange, Fields, Handle};
use syntax::Scanner;

pub fn is_part21(bytes: &[u8]) -> bool {
    Scanner { bytes, offset: 0 }.keyword().is_ok_and(|word| word.eq_ignore_ascii_case(b"ISO-10303-21"))
}

fn is_line_end(byte: &u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

/// A file's text, and the way back from a fault in it to a line and column.
#[derive(Clone, Copy)]
pub struct Text<'a> {
    pub file: &'a str,
    bytes: &'a [u8],
    is_unwrapped: bool,
}

impl Text<'_> {
    pub fn locate(&self, mut faults: Vec<Fault>) -> InputError {
        if self.is_unwrapped {
            faults.order_by_key(|fault| fault.offset);
            let kept = self.bytes.iter().enumerate().filter(|(_, byte)| !is_line_end(byte));
            let mut places = kept.map(|(offset, _)| offset).enumerate().peekable();
            for fault in &mut faults {
                while places.next_if(|&(unwrapped, _)| unwrapped < fault.offset).is_some() {}
                fault.offset = places.peek().map_or(self.bytes.len(), |&(_, offset)| offset);
            }
        }
        InputError::located(self.file, self.bytes, faults)
    }

    pub fn refuse(&self, fault: Fault) -> InputError {
        self.locate(vec![fault])
    }
}

/// Indexes a file for `work`. Line ends mean nothing, and some writers put them even inside words and numbers.
pub fn with_exchange<T>(
    file: &str,
    bytes: &[u8],
    work: impl FnOnce(Exchange, Text) -> Result<T, InputError>,
) -> Result<T, InputError> {
    let text = Text { file, bytes, is_unwrapped: false };
    let fault = match Exchange::index(bytes) {
        Ok(exchange) => return work(exchange, text),
        Err(fault) => fault,
    };
    let unwrapped: Vec<u8> = bytes.iter().copied().filter(|byte| !is_line_end(byte)).collect();
    let exchange = Exchange::index(&unwrapped).map_err(|_| text.refuse(fault))?;
    work(exchange, Text { is_unwrapped: true, ..text })
}
