//! Any number of STEP and STL files, as one structure.

use std::collections::HashMap;
use std::path::PathBuf;

use super::error::printable;
use super::part_filter::PartFilter;
use super::{InputError, Unit, limits, placement, step, stl, text, vector};
use crate::model::{Part, Structure};

#[derive(Clone, Debug, Default)]
pub struct GeometryOptions {
    /// STL states no unit of its own.
    pub stl_unit: Unit,
    /// Refuse a face that can't be meshed or placed, instead of warning.
    pub strict: bool,
    /// Globs for the parts and assemblies to leave out. Letter case doesn't matter.
    pub ignore_parts: Vec<String>,
    /// The cabin is modelled as a solid of air, to be routed inside.
    pub inside: bool,
}

/// What was read from one file.
#[derive(Clone, Debug)]
pub struct GeometryFile {
    pub file: String,
    /// Such as `STEP AP214` or `binary STL`.
    pub format: String,
    /// The units of length that the file's numbers were read in.
    pub units: Vec<String>,
    pub ignored_parts: Vec<String>,
    pub structure: Structure,
}

/// What carries over from one file to the next.
pub(super) struct Reading<'a> {
    pub options: &'a GeometryOptions,
    pub filter: PartFilter,
    triangles: usize,
    name_counts: HashMap<String, usize>,
}

impl<'a> Reading<'a> {
    fn new(options: &'a GeometryOptions) -> Self {
        Self { options, filter: PartFilter::new(&options.ignore_parts), triangles: 0, name_counts: HashMap::new() }
    }

    pub fn spend_triangles(&mut self, count: usize) -> Result<(), String> {
        self.triangles = self.triangles.saturating_add(count);
        if self.triangles > limits::TRIANGLES {
            return Err(format!("{} triangles are more than the limit of {}", self.triangles, limits::TRIANGLES));
        }
        Ok(())
    }

    /// The name itself the first time, and then `name#2`, `name#3` and so on.
    pub fn unique_name(&mut self, name: &str) -> String {
        let name = printable(name);
        let count = *self.name_counts.entry(name.clone()).and_modify(|count| *count += 1).or_insert(1);
        if count == 1 { name } else { format!("{name}#{count}") }
    }
}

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

/// The contents decide the format. The extension only helps to explain a file that is neither.
fn parse(file: &str, mut bytes: Vec<u8>, reading: &mut Reading) -> Result<GeometryFile, InputError> {
    if !stl::has_binary_size(&bytes)
        && let Some(text) = text::decode_marked(&bytes).map(|decoded| decoded.text.into_owned().into_bytes())
        && (step::is_step(&text) || stl::is_ascii(&text))
    {
        bytes = text;
    }
    let is_stl = stl::has_binary_size(&bytes) || stl::is_ascii(&bytes);
    let mut read = if step::is_step(&bytes) && !is_stl {
        step::read(file, &bytes, reading)?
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
        ([b'<', ..], _) => Some("this is XML, and geometry must be STEP or STL; the diagram goes after the geometry"),
        (_, "step" | "stp" | "p21") => Some("not a STEP file: line 1 does not start with ISO-10303-21"),
        _ => Some("not a STEP or STL file"),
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
