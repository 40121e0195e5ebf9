//! Text that says how it is encoded, by a byte-order mark or an XML declaration.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::error::quoted;

pub struct Decoded<'a> {
    pub text: Cow<'a, str>,
    /// Some bytes were not in the file's encoding, and became U+FFFD.
    pub damaged: bool,
    pub encoding: &'static str,
}

/// Decodes text that shows its own encoding, by a byte-order mark or by the zeros of UTF-16 and UTF-32.
pub fn decode_marked(bytes: &[u8]) -> Option<Decoded<'_>> {
    match bytes {
        [0xFF, 0xFE, 0, 0, rest @ ..] => Some(decode_utf32(rest, u32::from_le_bytes)),
        [0, 0, 0xFE, 0xFF, rest @ ..] => Some(decode_utf32(rest, u32::from_be_bytes)),
        [1..=127, 0, 1..=127, 0, ..] => Some(decode_as(UTF_16LE, bytes)),
        [0, 1..=127, 0, 1..=127, ..] => Some(decode_as(UTF_16BE, bytes)),
        _ => Encoding::for_bom(bytes).map(|(encoding, mark)| decode_as(encoding, &bytes[mark..])),
    }
}

pub fn decode_xml(bytes: &[u8]) -> Result<Decoded<'_>, String> {
    if let Some(decoded) = decode_marked(bytes) {
        return Ok(decoded);
    }
    let as_utf8 = decode_as(UTF_8, bytes);
    // Editors change a file's encoding and leave its declaration, and a code page is not valid UTF-8 by chance.
    let Some(label) = declared_encoding(bytes).filter(|_| as_utf8.damaged) else { return Ok(as_utf8) };
    match Encoding::for_label_no_replacement(label.as_bytes()) {
        Some(encoding) if encoding.is_ascii_compatible() => Ok(decode_as(encoding, bytes)),
        Some(_) => Ok(as_utf8),
        None => Err(format!("line 1 declares the unknown encoding {}; save the file as UTF-8", quoted(&label))),
    }
}

pub fn decode_as<'a>(encoding: &'static Encoding, bytes: &'a [u8]) -> Decoded<'a> {
    let (text, damaged) = encoding.decode_without_bom_handling(bytes);
    Decoded { text, damaged, encoding: encoding.name() }
}

fn decode_utf32(bytes: &[u8], word: fn([u8; 4]) -> u32) -> Decoded<'static> {
    let letter = |unit: &[u8; 4]| char::from_u32(word(*unit)).unwrap_or(char::REPLACEMENT_CHARACTER);
    let text: String = bytes.as_chunks().0.iter().map(letter).collect();
    Decoded { damaged: text.contains(char::REPLACEMENT_CHARACTER), text: text.into(), encoding: "UTF-32" }
}

fn declared_encoding(bytes: &[u8]) -> Option<String> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(256)]).to_lowercase();
    let declaration = head.trim_start().strip_prefix("<?xml")?.split("?>").next()?;
    Some(declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?.to_owned())
}
