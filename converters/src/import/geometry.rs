//! Any number of STEP, STL and OBJ files, as one structure.

use std::path::PathBuf;

use super::reading::{GeometryFile, GeometryOptions, Reading};
use super::{InputError, limits, obj, placement, step, stl, text};
use crate::model::{Part, Structure, vector};

pub fn read_geometry(paths: &[PathBuf], options: &GeometryOptions) -> Result<Structure, InputError> {
    Ok(take_structure(&mut read_geometry_files(paths, options)?))
}

/// Moves every file's structure into one.
pub fn take_structure(files: &mut [GeometryFile]) -> Structure {
    let mut whole = Structure::default();
    for structure in files.iter_mut().map(|file| std::mem::take(&mut file.structure)) {
        whole.parts.extend(structure.parts);
        whole.approximated_faces += structure.approximated_faces;
        whole.warnings.extend(structure.warnings);
    }
    whole
}

/// Like [`read_geometry`], but keeps the files apart.
pub fn read_geometry_files(paths: &[PathBuf], options: &GeometryOptions) -> Result<Vec<GeometryFile>, InputError> {
    let mut reading = Reading::new(options);
    let mut files = Vec::new();
    for path in paths {
        if reading.is_abandoned() {
            return Err(InputError::new(path.display().to_string(), "reading was stopped"));
        }
        let bytes = text::read_bytes(path, limits::GEOMETRY_BYTES)?;
        files.push(parse(&path.display().to_string(), bytes, &mut reading)?);
    }
    finish(&mut files, &reading);
    Ok(files)
}

/// `name` stands for the file in messages.
pub fn parse_geometry(name: &str, bytes: &[u8], options: &GeometryOptions) -> Result<GeometryFile, InputError> {
    let mut reading = Reading::new(options);
    let mut file = parse(name, bytes.to_vec(), &mut reading)?;
    finish(std::slice::from_mut(&mut file), &reading);
    Ok(file)
}

/// In square millimetres.
pub fn area(part: &Part) -> f64 {
    part.triangles.iter().map(|triangle| vector::triangle_area(triangle.corners)).sum()
}

/// The contents decide the format. The extension only helps to explain a file that is none of them.
fn parse(file: &str, mut bytes: Vec<u8>, reading: &mut Reading) -> Result<GeometryFile, InputError> {
    if !stl::has_binary_size(&bytes)
        && let Some(text) = text::decode_marked(&bytes).map(|decoded| decoded.text.into_owned().into_bytes())
        && (step::is_step(&text) || stl::is_ascii(&text) || obj::is_obj(&text))
    {
        bytes = text;
    }
    let is_stl = stl::has_binary_size(&bytes) || stl::is_ascii(&bytes);
    let mut read = if step::is_step(&bytes) && !is_stl {
        step::read(file, &bytes, reading)?
    } else if !is_stl && obj::is_obj(&bytes) {
        obj::read(file, &bytes, reading)?
    } else if let Some(cause) = other_format(file, &bytes).filter(|_| !is_stl) {
        return Err(InputError::new(file, cause));
    } else {
        stl::read(file, bytes, reading)?
    };
    if read.structure.parts.is_empty() {
        read.structure.warnings.push(format!("{file}: --ignore-part leaves out every part of the file"));
    }
    Ok(read)
}

fn other_format(file: &str, bytes: &[u8]) -> Option<&'static str> {
    let extension = file.rsplit('.').next().unwrap_or_default().to_lowercase();
    match (bytes.trim_ascii_start(), extension.as_str()) {
        ([], _) => Some("the file is empty"),
        ([0x1F, 0x8B, ..] | [b'P', b'K', 3, 4, ..], _) => Some("the file is compressed; unpack it first"),
        (start, _) if start.starts_with(b"version https://git-lfs") => {
            Some("this is a Git LFS pointer, and not the file that it stands for; run `git lfs pull`")
        }
        (_, "stl") => None,
        ([b'<', ..], _) => {
            Some("this is XML, and geometry must be STEP, STL or OBJ; the diagram goes after the geometry")
        }
        (_, "step" | "stp" | "p21") => Some("not a STEP file: line 1 does not start with ISO-10303-21"),
        (_, "obj") => Some("not an OBJ file: it does not start with a statement such as `o`, `v` or `mtllib`"),
        _ => Some("not a STEP, STL or OBJ file"),
    }
}

fn finish(files: &mut [GeometryFile], reading: &Reading) {
    let mut warnings: Vec<String> = reading.filter.warnings().collect();
    if reading.options.inside && !placement::mark_air(files.iter_mut().flat_map(|file| &mut file.structure.parts)) {
        warnings.push("--inside has no effect, as the geometry holds no closed solid".to_owned());
    }
    if let Some(last) = files.last_mut() {
        last.structure.warnings.extend(warnings);
    }
}
