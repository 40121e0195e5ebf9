//! What every geometry reader is given, and what it gives back.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use wdp_model::{PartGlobs, Structure};

use super::code_page::CodePage;
use super::error::printable;
use super::limits;
use super::part_filter::PartFilter;
use super::unit::Unit;

#[derive(Clone, Debug, Default)]
pub struct GeometryOptions {
    /// STL and OBJ state no unit of their own.
    pub mesh_unit: Unit,
    /// Whether the user gave that unit, and so expects it to count.
    pub is_mesh_unit_asked_for: bool,
    /// Replaces the unit of every file, even one that states its own.
    pub forced_unit: Option<Unit>,
    /// Of text that is not UTF-8. The default is a guess.
    pub code_page: Option<CodePage>,
    /// Refuse a face that can't be meshed or placed, instead of warning.
    pub strict: bool,
    /// Globs for the parts and assemblies to leave out. Letter case doesn't matter.
    pub ignore_parts: Vec<String>,
    /// The parts that the diagram leaves out.
    pub left_out: PartGlobs,
    /// The cabin is modelled as a solid of air, to be routed inside.
    pub inside: bool,
    /// Set from another thread when the result is no longer wanted. Reading then soon ends, with an error.
    pub is_abandoned: Arc<AtomicBool>,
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

impl GeometryFile {
    /// Whether its numbers were read in the unit that is given for files with none.
    pub fn is_unitless(&self) -> bool {
        self.format.ends_with("STL") || self.format == "OBJ"
    }
}

/// What carries over from one file to the next.
pub(super) struct Reading<'a> {
    pub options: &'a GeometryOptions,
    pub filter: PartFilter,
    triangles: usize,
    name_counts: HashMap<String, usize>,
}

impl<'a> Reading<'a> {
    pub fn new(options: &'a GeometryOptions) -> Self {
        Self {
            options,
            filter: PartFilter::new(&options.ignore_parts, options.left_out.clone()),
            triangles: 0,
            name_counts: HashMap::new(),
        }
    }

    pub fn is_abandoned(&self) -> bool {
        self.options.is_abandoned.load(Ordering::Relaxed)
    }

    /// The unit of a file that states none.
    pub fn mesh_unit(&self) -> Unit {
        self.options.forced_unit.unwrap_or(self.options.mesh_unit)
    }

    /// Reads a file whose parts will be named again where they are placed.
    pub fn with_own_names<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::take(&mut self.name_counts);
        let result = read(self);
        self.name_counts = outer;
        result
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
