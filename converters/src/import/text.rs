//! From a path to bytes, and from bytes to text.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::UTF_8;

use super::encoding::{decode_as, decode_xml};
use super::error::InputError;
use super::{code_page, limits};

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
