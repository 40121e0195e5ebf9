//! From a path to bytes, and from bytes to text.

use std::borrow::Cow;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::error::quoted;
use super::{InputError, code_page, limits};

pub const GEOMETRY_EXTENSIONS: [&str; 10] =
    ["step", "stp", "stpz", "stpx", "stl", "obj", "ifc", "ifczip", "glb", "gltf"];

pub fn read_bytes(path: &Path, limit: u64) -> Result<Vec<u8>, InputError> {
    let fault = |cause: String| InputError::new(path.display().to_string(), cause);
    let unreadable = |error: std::io::Error| fault(format!("cannot be read: {error}"));
    let file = File::open(path).map_err(unreadable)?;
    let stated = file.metadata().map_err(unreadable)?.len();
    let mut bytes = Vec::new();
    if stated <= limit {
        bytes.reserve_exact(stated as usize);
        // A pipe or a device states no size.
        file.take(limit + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    }
    if stated.max(bytes.len() as u64) > limit {
        return Err(fault(format!("the file is larger than the limit of {} MiB", limit >> 20)));
    }
    Ok(bytes)
}

/// The start of a regular file, and its size.
pub fn read_head(path: &Path, most: u64) -> Option<(Vec<u8>, u64)> {
    // Reading the start of a pipe would use it up.
    let size = path.metadata().ok().filter(|about| about.is_file())?.len();
    let mut head = Vec::new();
    File::open(path).and_then(|file| file.take(most).read_to_end(&mut head)).ok().map(|_| (head, size))
}

/// A manifest or a catalogue: UTF-8, UTF-16 or a code page.
pub fn read_settings(path: &Path) -> Result<String, InputError> {
    let bytes = read_bytes(path, limits::SETTINGS_BYTES)?;
    Ok(code_page::decode(&bytes, None).0.into_owned())
}

/// Whether a file is XML and so not geometry: by its extension, or failing that by how it starts.
pub fn is_xml(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    if extension == "xml" || GEOMETRY_EXTENSIONS.contains(&extension.as_str()) {
        return extension == "xml";
    }
    let starts_as_xml = |head: &[u8]| decode_xml(head).is_ok_and(|decoded| decoded.text.trim_start().starts_with('<'));
    read_head(path, 1024).is_some_and(|(head, _)| starts_as_xml(&head) && xml_geometry(&head).is_none())
}

/// What to say of geometry in one of the XML formats.
pub fn xml_geometry(head: &[u8]) -> Option<&'static str> {
    let head = decode_xml(&head[..head.len().min(1024)]).ok()?.text.to_lowercase();
    let formats = [
        ("iso/ts/10303", "this is STEP AP242 XML, which holds no shapes; export the assembly as a .step file"),
        ("ifcxml", "this is ifcXML, which is not read; export the model as a .ifc file"),
        ("<collada", "this is COLLADA, which is not read; export the model as glTF, STEP or IFC"),
    ];
    let is_ours = head.contains("wiring-diagram") || head.contains("pipe-spec");
    formats.into_iter().find(|(mark, _)| !is_ours && head.contains(mark)).map(|(_, cause)| cause)
}

/// The file's name without its folder or extension.
pub fn stem(file: &str) -> String {
    Path::new(file).file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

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

fn decode_as<'a>(encoding: &'static Encoding, bytes: &'a [u8]) -> Decoded<'a> {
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

/// Text with no stated encoding, such as a part's name: UTF-8 where it is valid, or else Windows-1252.
pub fn decode_name(bytes: &[u8]) -> String {
    let as_utf8 = decode_as(UTF_8, bytes);
    if as_utf8.damaged { decode_as(encoding_rs::WINDOWS_1252, bytes) } else { as_utf8 }.text.into_owned()
}

/// A number in a mesh file. Exporters on Windows may write the locale's decimal comma, and Fortran writes D for E.
pub fn mesh_number(word: &str) -> Option<f64> {
    word.parse().or_else(|_| word.replace(',', ".").replace(['D', 'd'], "e").parse()).ok()
}

/// Text in which `%XX` stands for a byte. Where those bytes are no UTF-8, the `%` was meant as it is.
pub fn percent_decoded(text: &str) -> String {
    let mut pieces = text.split('%');
    let mut bytes = pieces.next().unwrap_or_default().as_bytes().to_vec();
    for piece in pieces {
        match piece.get(..2).and_then(|digits| u8::from_str_radix(digits, 16).ok()) {
            Some(byte) => bytes.extend([byte].into_iter().chain(piece[2..].bytes())),
            None => bytes.extend(b"%".iter().chain(piece.as_bytes())),
        }
    }
    String::from_utf8(bytes).unwrap_or_else(|_| text.to_owned())
}
