//! Any number of geometry files, as one structure.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use wdp_model::{Bounds, Part, Structure, vector};

use super::error::InputError;
use super::reading::{GeometryFile, GeometryOptions, Reading};
use super::source::{Format, Source};
use super::{gltf, ifc, limits, links, obj, part21, placement, step, stl, text};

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
        files.push(parse(Source::open(path, options.code_page)?, Some(path), &mut reading)?);
    }
    finish(&mut files, &reading)?;
    Ok(files)
}

/// `name` stands for the file in messages.
pub fn parse_geometry(name: &str, bytes: &[u8], options: &GeometryOptions) -> Result<GeometryFile, InputError> {
    let mut reading = Reading::new(options);
    let mut file = parse(Source::of(name, bytes.to_vec(), options.code_page)?, None, &mut reading)?;
    finish(std::slice::from_mut(&mut file), &reading)?;
    Ok(file)
}

/// In square millimetres.
pub fn area(part: &Part) -> f64 {
    part.triangles.iter().map(|triangle| vector::triangle_area(triangle.corners)).sum()
}

/// The files that a geometry file names, at any depth. Those that can't be read are left for the reading to report.
pub fn linked_files(path: &Path) -> BTreeSet<PathBuf> {
    let (mut found, mut pending) = (BTreeSet::new(), vec![path.to_owned()]);
    while let Some(path) = pending.pop() {
        let may_link = text::read_head(&path, 4096).is_some_and(|(head, _)| Source::may_link(&head));
        let Some(Ok(source)) = may_link.then(|| Source::open(&path, None)) else { continue };
        let names = match source.format {
            Format::Part21 => step::named_files(&source.bytes),
            Format::Gltf => gltf::named_files(&source.bytes),
            Format::Stl | Format::Obj => Vec::new(),
        };
        let linked = names.iter().filter_map(|name| links::resolve(Some(&path), name).ok());
        pending.extend(linked.filter(|linked| found.insert(linked.clone())).collect::<Vec<_>>());
    }
    found
}

/// Files that it names are sought beside `path`.
fn parse(source: Source, path: Option<&Path>, reading: &mut Reading) -> Result<GeometryFile, InputError> {
    let Source { file, bytes, format, warnings } = source;
    let mut read = match format {
        Format::Part21 => part21::with_exchange(&file, &bytes, |exchange, text| match ifc::is_ifc(&exchange) {
            true => ifc::read(&exchange, text, reading),
            false => step::Links::from(path).read(exchange, text, reading),
        }),
        Format::Gltf => gltf::read(&file, &bytes, path, reading),
        Format::Obj => obj::read(&file, &bytes, reading),
        Format::Stl => stl::read(&file, bytes, reading),
    }?;
    read.structure.warnings.extend(warnings);
    if read.structure.parts.is_empty() && reading.options.left_out.is_empty() {
        read.structure.warnings.push(format!("{file}: --ignore-part leaves out every part of the file"));
    }
    Ok(read)
}

fn finish(files: &mut [GeometryFile], reading: &Reading) -> Result<(), InputError> {
    let mut whole: Option<Bounds> = None;
    for (file, bounds) in files.iter().filter_map(|file| Some((&file.file, file.structure.bounds()?))) {
        let company = if whole.is_some() { " with the files before it" } else { "" };
        if let Some(cause) = limits::too_wide(whole.insert(whole.map_or(bounds, |whole| whole.union(&bounds)))) {
            return Err(InputError::new(file, format!("the geometry{company} {cause}")));
        }
    }
    let mut warnings: Vec<String> = reading.filter.warnings().collect();
    if reading.options.inside && !placement::mark_air(files.iter_mut().flat_map(|file| &mut file.structure.parts)) {
        warnings.push("--inside has no effect, as the geometry holds no closed solid".to_owned());
    }
    let unit = reading.options.mesh_unit.name();
    if reading.options.is_mesh_unit_asked_for && !files.iter().any(GeometryFile::is_unitless) {
        let differing = files.iter().filter(|file| file.units != [unit]);
        warnings.extend(differing.map(|GeometryFile { file, units, .. }| {
            let own = units.join(" and ");
            format!("{file}: --geometry-units has no effect, as it is in {own}; --force-units {unit} overrules that")
        }));
    }
    if let Some(last) = files.last_mut() {
        last.structure.warnings.extend(warnings);
    }
    Ok(())
}
