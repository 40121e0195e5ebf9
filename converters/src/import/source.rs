//! A geometry file, unpacked and decoded, and which format it is.

use std::path::Path;

use super::code_page::{self, CodePage};
use super::encoding::decode_marked;
use super::error::InputError;
use super::{archive, gltf, limits, obj, part21, stl, text};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    /// STEP or IFC.
    Part21,
    Gltf,
    Obj,
    Stl,
}

pub struct Source {
    /// Stands for the file in messages.
    pub file: String,
    pub bytes: Vec<u8>,
    pub format: Format,
    pub warnings: Vec<String>,
}

impl Source {
    pub fn open(path: &Path, code_page: Option<CodePage>) -> Result<Self, InputError> {
        let file = path.display().to_string();
        if let Some(cause) = text::read_head(path, 256).and_then(|(head, size)| stl::refusal_by_header(&head, size)) {
            return Err(InputError::new(file, cause));
        }
        Self::of(&file, text::read_bytes(path, limits::GEOMETRY_BYTES)?, code_page)
    }

    /// The contents decide the format. The extension only helps to explain a file that is none of them.
    pub fn of(file: &str, mut bytes: Vec<u8>, code_page: Option<CodePage>) -> Result<Self, InputError> {
        if archive::is_packed(&bytes) && !stl::has_binary_size(&bytes) {
            bytes = archive::unpack(&bytes, limits::GEOMETRY_BYTES).map_err(|cause| InputError::new(file, cause))?;
        }
        let (file, mut warnings) = (file.to_owned(), Vec::new());
        if stl::has_binary_size(&bytes) || gltf::is_binary(&bytes) {
            let format = if gltf::is_binary(&bytes) { Format::Gltf } else { Format::Stl };
            return Ok(Self { file, bytes, format, warnings });
        }
        if let Some(decoded) = decode_marked(&bytes).filter(|decoded| text_format(decoded.text.as_bytes()).is_some()) {
            bytes = decoded.text.into_owned().into_bytes();
        }
        let Some(format) = text_format(&bytes) else {
            return match other_format(&file, &bytes) {
                Some(cause) => Err(InputError::new(file, cause)),
                None => Ok(Self { file, bytes, format: Format::Stl, warnings }),
            };
        };
        // Western names are decoded one by one, since a file may mix them with UTF-8.
        if str::from_utf8(&bytes).is_err() && (code_page.is_some() || !code_page::looks_western(&bytes)) {
            let (text, remark) = code_page::decode(&bytes, code_page);
            warnings.extend(remark.map(|remark| format!("{file}: {remark}")));
            bytes = text.into_owned().into_bytes();
        }
        Ok(Self { file, bytes, format, warnings })
    }

    /// Whether a file that starts so could name others.
    pub fn may_link(head: &[u8]) -> bool {
        let is_wrapped = archive::is_packed(head) || gltf::is_binary(head) || decode_marked(head).is_some();
        is_wrapped
            || head.trim_ascii_start().starts_with(b"/*")
            || matches!(text_format(head), Some(Format::Part21 | Format::Gltf))
    }
}

fn text_format(bytes: &[u8]) -> Option<Format> {
    match () {
        () if stl::is_ascii(bytes) => Some(Format::Stl),
        () if part21::is_part21(bytes) => Some(Format::Part21),
        () if bytes.trim_ascii_start().starts_with(b"{") => Some(Format::Gltf),
        () => obj::is_obj(bytes).then_some(Format::Obj),
    }
}

/// `None` for what may be a damaged binary STL.
fn other_format(file: &str, bytes: &[u8]) -> Option<&'static str> {
    let extension = file.rsplit('.').next().unwrap_or_default().to_lowercase();
    match (bytes.trim_ascii_start(), extension.as_str()) {
        ([], _) => Some("the file is empty"),
        (start, _) if archive::is_packed(start) => Some("the archive holds another archive; unpack it first"),
        (start, _) if start.starts_with(b"version https://git-lfs") => {
            Some("this is a Git LFS pointer, and not the file that it stands for; run `git lfs pull`")
        }
        (_, "stl") => None,
        ([b'<', ..], _) => text::xml_geometry(bytes).or(Some(
            "this is XML, and geometry must be STEP, IFC, glTF, STL or OBJ; the diagram goes after the geometry",
        )),
        (_, "step" | "stp" | "p21") => Some("not a STEP file: line 1 does not start with ISO-10303-21"),
        (_, "ifc") => Some("not an IFC file: line 1 does not start with ISO-10303-21"),
        (_, "obj") => Some("not an OBJ file: it does not start with a statement such as `o`, `v` or `mtllib`"),
        _ => Some("not a STEP, IFC, glTF, STL or OBJ file"),
    }
}
