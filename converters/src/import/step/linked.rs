//! The parts of an assembly that are kept in files of their own.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use wdp_model::OrderBy;

use super::assembly::External;
use super::file::read_own;
use super::products::external_documents;
use crate::import::error::{Fault, InputError, quoted};
use crate::import::part21::{self, Exchange, Text};
use crate::import::placed::placed_part;
use crate::import::reading::{GeometryFile, Reading};
use crate::import::source::{Format, Source};
use crate::import::{limits, links};

/// The files that one file has led to.
#[derive(Default)]
pub struct Links {
    /// Those that are being read, each named by the one before it.
    open: Vec<PathBuf>,
    /// Each is read once, however often it is placed.
    read: HashMap<PathBuf, GeometryFile>,
}

/// The paths, as they are written, of the files that a STEP file may keep its parts in.
pub fn named_files(bytes: &[u8]) -> Vec<String> {
    // Most files name none, and need not be indexed. A line may end inside the word.
    let letters = bytes.iter().filter(|byte| !matches!(byte, b'\n' | b'\r')).map(u8::to_ascii_uppercase);
    let mut last_eight = 0_u64;
    let mut words = letters.map(|letter| {
        last_eight = last_eight << 8 | u64::from(letter);
        last_eight
    });
    if !words.any(|word| word == u64::from_be_bytes(*b"DOCUMENT")) {
        return Vec::new();
    }
    let paths = part21::with_exchange("", bytes, |exchange, _| {
        Ok(external_documents(&exchange).into_iter().map(|(_, document)| document.path).collect())
    });
    paths.unwrap_or_default()
}

impl Links {
    pub fn from(path: Option<&Path>) -> Self {
        Self { open: path.map(Path::to_owned).into_iter().collect(), ..Self::default() }
    }

    /// Reads a file, and the files that it keeps parts in.
    pub fn read(&mut self, exchange: Exchange, text: Text, reading: &mut Reading) -> Result<GeometryFile, InputError> {
        let (mut whole, externals) = read_own(exchange, text, reading)?;
        externals.iter().try_for_each(|external| self.place(external, text, &mut whole, reading))?;
        whole.units.order_by(Ord::cmp);
        whole.units.dedup();
        Ok(whole)
    }

    /// Adds the external part's bodies to what has been read of the file that names it.
    fn place(
        &mut self,
        external: &External,
        namer: Text,
        whole: &mut GeometryFile,
        reading: &mut Reading,
    ) -> Result<(), InputError> {
        let External { document, frame, name } = external;
        let refuse =
            |cause: String| namer.refuse(Fault::new(document.offset, format!("part {}: {cause}", quoted(name))));
        let path = links::resolve(self.open.last().map(PathBuf::as_path), &document.path).map_err(refuse)?;
        if self.open.contains(&path) || self.open.len() > limits::LINK_DEPTH {
            let cause = format!("holds itself, or lies deeper than the limit of {} files", limits::LINK_DEPTH);
            return Err(refuse(format!("the file {} {cause}", quoted(&document.path))));
        }
        if !self.read.contains_key(&path) {
            let mut file = self.read_file(&path, reading)?;
            whole.structure.warnings.append(&mut file.structure.warnings);
            whole.ignored_parts.append(&mut file.ignored_parts);
            whole.units.append(&mut file.units);
            self.read.insert(path.clone(), file);
        }
        let structure = &self.read[&path].structure;
        reading.spend_triangles(structure.triangle_count()).map_err(refuse)?;
        whole.structure.approximated_faces += structure.approximated_faces;
        for part in &structure.parts {
            let name = if structure.parts.len() == 1 { name.clone() } else { format!("{name}/{}", part.name) };
            let numbered = reading.unique_name(&name);
            if reading.filter.excludes(&name) | reading.filter.excludes(&numbered) {
                whole.ignored_parts.push(numbered);
            } else {
                whole.structure.parts.push(placed_part(&numbered, part.body, &part.triangles, frame).map_err(refuse)?);
            }
        }
        Ok(())
    }

    fn read_file(&mut self, path: &Path, reading: &mut Reading) -> Result<GeometryFile, InputError> {
        let Source { file, bytes, format, warnings } = Source::open(path, reading.options.code_page)?;
        if format != Format::Part21 || reading.is_abandoned() {
            let cause =
                if reading.is_abandoned() { "reading was stopped" } else { "an assembly names it, but it is not STEP" };
            return Err(InputError::new(file, cause));
        }
        self.open.push(path.to_owned());
        let mut read = reading.with_own_names(|reading| {
            part21::with_exchange(&file, &bytes, |exchange, text| self.read(exchange, text, reading))
        })?;
        self.open.pop();
        read.structure.warnings.extend(warnings);
        Ok(read)
    }
}
