//! Reads a job's inputs.

use std::panic::resume_unwind;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use wdp_converters::import::{self, CodePage, GeometryOptions};
use wdp_model::{Catalogue, Diagram, Rules, Structure};

use super::options::{Inputs, Profile, Unit};
use crate::Control;
use crate::error::Error;

const POLL: Duration = Duration::from_millis(20);
/// As much as a program's first thread has.
const STACK_BYTES: usize = 8 << 20;

pub(super) struct Cabin {
    pub diagram: Diagram,
    pub structure: Structure,
    pub warnings: Vec<String>,
    unit: import::Unit,
    /// What is wrong with the diagram in each profile that refuses it.
    refusals: Vec<(wdp_model::Profile, import::InputError)>,
}

pub(crate) fn read_catalogue(path: Option<&Path>) -> Result<Catalogue, Error> {
    let Some(path) = path else { return Ok(Catalogue::standard()) };
    let name = path.display().to_string();
    Catalogue::parse(&name, &import::read_settings(path).map_err(Error::input)?).map_err(Error::input)
}

pub(crate) fn parse_code_page(name: Option<&str>) -> Result<Option<CodePage>, Error> {
    name.map(|name| name.parse().map_err(|cause| Error::Usage(format!("{name:?} is {cause}")))).transpose()
}

impl Inputs {
    /// For a diagram with this unit and these rules, or for none.
    pub(crate) fn geometry_options(&self, diagram: Option<(import::Unit, &Rules)>) -> Result<GeometryOptions, Error> {
        Ok(GeometryOptions {
            mesh_unit: self
                .geometry_units
                .map(Unit::for_importers)
                .or(diagram.map(|(unit, _)| unit))
                .unwrap_or_default(),
            is_mesh_unit_asked_for: self.geometry_units.is_some() && self.force_units.is_none(),
            forced_unit: self.force_units.map(Unit::for_importers),
            code_page: parse_code_page(self.code_page.as_deref())?,
            strict: self.strict,
            ignore_parts: self.ignore_parts.clone(),
            left_out: diagram.map(|(_, rules)| rules.ignored.clone()).unwrap_or_default(),
            inside: self.inside,
            is_abandoned: Arc::default(),
        })
    }
}

impl Unit {
    fn for_importers(self) -> import::Unit {
        match self {
            Self::Millimetre => import::Unit::Millimetre,
            Self::Centimetre => import::Unit::Centimetre,
            Self::Metre => import::Unit::Metre,
            Self::Inch => import::Unit::Inch,
        }
    }
}

impl Cabin {
    /// Reads the diagram alone, so that what it rules out is refused before the slow geometry is read.
    pub fn read_diagram(inputs: &Inputs) -> Result<Self, Error> {
        let catalogue = read_catalogue(inputs.catalogue.as_deref())?;
        let file = import::read_diagram_file(&inputs.diagram, &catalogue).map_err(Error::input)?;
        let refusals =
            wdp_model::Profile::ALL.into_iter().filter_map(|profile| Some((profile, file.error_in(profile)?)));
        let (refusals, mut diagram) = (refusals.collect(), file.diagram);
        if let Some(clearance) = inputs.clearance {
            if !(0.0..=1e6).contains(&clearance) {
                return Err(Error::Usage(format!("the clearance must be from 0 to 1000000, not {clearance}")));
            }
            diagram.rules.clearance = (clearance * file.unit.millimetres() * 1e6).round() / 1e6;
        }
        match inputs.profile {
            Some(Profile::Buildable) => diagram.rules.profile = wdp_model::Profile::Buildable,
            Some(Profile::Paper) => diagram.rules.profile = wdp_model::Profile::Paper,
            Some(Profile::Yard) => diagram.rules.profile = wdp_model::Profile::Yard,
            None => {}
        }
        Ok(Self { diagram, structure: Structure::default(), warnings: file.warnings, unit: file.unit, refusals })
    }

    /// Refuses what the diagram has and its profile lacks. Call it once the profile is settled.
    pub fn check_profile(&self) -> Result<(), Error> {
        let profile = self.diagram.rules.profile;
        match self.refusals.iter().find(|refusal| refusal.0 == profile) {
            Some((_, faults)) => Err(Error::Input(format!("{faults}\nThe profile in use is {}.", profile.name()))),
            None => Ok(()),
        }
    }

    /// Returns whether it was read. If `control` runs out first, the cabin is left with no geometry at all.
    pub fn read_geometry(&mut self, inputs: &Inputs, control: &Control) -> Result<bool, Error> {
        let options = inputs.geometry_options(Some((self.unit, &self.diagram.rules)))?;
        let (paths, diagram, is_abandoned) =
            (inputs.geometry.clone(), self.diagram.clone(), options.is_abandoned.clone());
        let read = move || {
            let structure = import::read_geometry(&paths, &options)?;
            Ok::<_, import::InputError>((import::placement_warnings(&diagram, &structure), structure))
        };
        let read = if inputs.geometry.is_empty() { Some(read()) } else { unless_overdue(control, read)? };
        let Some((misfits, structure)) = read.transpose().map_err(Error::input)? else {
            is_abandoned.store(true, Ordering::Relaxed);
            return Ok(false);
        };
        if let Some(cause) = import::extent_fault(&self.diagram, &structure) {
            return Err(Error::Input(format!("{}: {cause}", inputs.diagram.display())));
        }
        self.warnings.extend(structure.warnings.iter().cloned().chain(misfits));
        self.structure = structure;
        Ok(true)
    }
}

/// Does the work on a thread of its own, which can be left behind even while it waits for a slow disk.
fn unless_overdue<T: Send + 'static>(
    control: &Control,
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<Option<T>, Error> {
    let (sender, receiver) = mpsc::channel();
    let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || _ = sender.send(work()));
    let thread = thread.map_err(|cause| Error::Usage(format!("can't start a thread: {cause}")))?;
    loop {
        match receiver.recv_timeout(POLL) {
            Ok(result) => return Ok(Some(result)),
            Err(RecvTimeoutError::Timeout) if control.is_overdue() => return Ok(None),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => {
                return thread.join().map(|()| None).map_err(|panic| resume_unwind(panic));
            }
        }
    }
}
