//! The pipeline from input files to output files: read, solve, verify, export.

mod cabin;
mod folder;
mod hidden;
mod options;
mod outcome;
mod stepwise;
mod swap;

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use wdp_converters::export as exporters;
use wdp_converters::export::{Namesake, Scene};
use wdp_converters::import::read_pipe_spec;
use wdp_converters::os::is_same_file;
use wdp_model::Layout;
use wdp_verify::{Verdict, admit, state_measures};

use crate::driver::{self, Settings, Solution};
use crate::error::Error;
use crate::problem::doubts_about_keeping;
use crate::whole_file::WholeFile;
use crate::{Control, milp};
use cabin::Cabin;
pub(crate) use cabin::{parse_code_page, read_catalogue};
pub(crate) use folder::{prepare, stale_files};
pub use options::{Format, Inputs, Method, Output, Profile, Search, Status, Unit};
pub use outcome::{Explanation, Outcome};
pub(crate) use swap::publish;

/// Far more than any machine's cores, and few enough to start at once.
const MOST_THREADS: usize = 1024;

/// Reads a cabin, routes it, verifies the layout and writes it.
///
/// Where some branches cannot be routed, the rest are written and the outcome is not [valid](Outcome::is_valid).
/// The output folder changes from its old set of files to the new one at a single instant.
pub fn import(inputs: &Inputs, search: &Search, output: &Output, control: &Control) -> Result<Outcome, Error> {
    search.check()?;
    let control = &control.for_job_starting_now();
    let threads = rayon::ThreadPoolBuilder::new().num_threads(search.threads.unwrap_or(0).min(MOST_THREADS)).build();
    let threads = threads.map_err(|cause| Error::Usage(format!("can't start the threads: {cause}")))?;
    threads.install(|| {
        let mut job = Job::start(inputs, control)?;
        job.cabin.check_profile()?;
        if search.method == Method::Milp {
            milp::check_rules(&job.cabin.diagram).map_err(|cause| job.refusal(&cause))?;
        }
        job.check_output(output)?;
        let keep = search.keep.as_deref().map(read_pipe_spec).transpose().map_err(Error::input)?;
        if let Some(old) = &keep {
            doubts_about_keeping(&job.cabin.diagram, old).into_iter().for_each(|text| job.warn(text));
        }
        // The same path is read once, since it may be a pipe.
        job.earlier = match &output.compare {
            Some(_) if output.compare == search.keep => keep.clone(),
            _ => output.read_earlier(control)?,
        };
        let is_read = job.read_geometry_until(control)?;
        prepare(&output.folder)?;

        let Solution { mut layout, cost_bound, stages, counts } =
            if is_read { job.solve(search, keep.as_ref())? } else { driver::unread(&job.cabin.diagram) };
        let stopped = control.should_stop();
        job.stages.extend(stages);
        job.begin("verify");
        let mut corrections = Vec::new();
        let verdict = admit(&job.cabin.diagram, &job.cabin.structure, &mut layout, &mut |text| corrections.push(text));
        if job.cabin.diagram.rules.profile.values().has_general_pipe {
            state_measures(&mut layout, &verdict);
            driver::settle_status(&mut layout);
        }
        // With the geometry unread, its parts would all be reported as missing.
        let doubts = verdict.warnings.iter().filter(|_| is_read).cloned();
        corrections.into_iter().chain(doubts).for_each(|text| job.warn(text));
        job.end("verify");

        let new_spec = output.folder.join(exporters::Format::PipeSpec.path());
        let files = if !is_read && search.keep.as_deref().is_some_and(|old| is_same_file(old, &new_spec)) {
            job.warn(format!("{} is left as it was, since it holds the routes to keep", output.folder.display()));
            Vec::new()
        } else {
            job.write(&layout, &verdict, output, search.keep.as_deref(), true)?
        };
        // The gate takes the bound away from a layout that it has had to cut down.
        let cost_bound = layout.cost_bound.or(cost_bound.filter(|_| layout.lower_bound > 0.0));
        Ok(Outcome { cost_bound, files, stopped, counts, ..job.outcome(layout, verdict) })
    })
}

/// Checks a pipe spec, from any program, against a cabin.
pub fn verify(inputs: &Inputs, pipe_spec: &Path, control: &Control) -> Result<Outcome, Error> {
    let mut job = Job::start(inputs, control)?;
    let layout = read_pipe_spec(pipe_spec).map_err(Error::input)?;
    job.cabin.check_profile()?;
    job.read_geometry()?;
    let verdict = job.verify(&layout);
    Ok(job.outcome(layout, verdict))
}

/// Writes a saved pipe spec in other formats, without solving.
///
/// The layout is verified first, under the profile that it states unless `inputs` names one. If it breaks any rule
/// but by leaving branches unrouted, nothing is written.
pub fn export(inputs: &Inputs, pipe_spec: &Path, output: &Output, control: &Control) -> Result<Outcome, Error> {
    let mut job = Job::start(inputs, control)?;
    let layout = read_pipe_spec(pipe_spec).map_err(Error::input)?;
    if let (None, Some(stated)) = (inputs.profile, layout.profile) {
        job.cabin.diagram.rules.profile = stated;
    }
    job.cabin.check_profile()?;
    job.check_output(output)?;
    job.earlier = output.read_earlier(control)?;
    job.read_geometry()?;
    let verdict = job.verify(&layout);
    if verdict.faults().next().is_some() {
        return Ok(job.outcome(layout, verdict));
    }
    let neighbour = output.folder.join(exporters::Format::PipeSpec.path());
    let is_another = neighbour.exists() && read_pipe_spec(&neighbour).map_or(true, |old| old.routes != layout.routes);
    let replaces_layout = is_another && output.formats.contains(&Format::PipeSpec);
    if is_another && !replaces_layout {
        control.warn(&format!("{} is another layout, which these files do not match", neighbour.display()));
    }
    prepare(&output.folder)?;
    let files = job.write(&layout, &verdict, output, Some(pipe_spec), replaces_layout)?;
    Ok(Outcome { files, ..job.outcome(layout, verdict) })
}

impl Search {
    pub(crate) fn check(&self) -> Result<(), Error> {
        let fault = match self.method {
            _ if !(self.effort.is_finite() && self.effort >= 0.0) => "the effort must be a number from 0 up",
            _ if self.threads == Some(0) => "the number of threads must be at least 1",
            Method::Auto if self.write_mps.is_some() => "--write-mps needs --method milp",
            Method::Milp if !self.use_cbc => "--method milp runs on CBC, so it can't go with --no-cbc",
            Method::Milp if self.keep.is_some() => "--method milp can't keep old routes; use --method auto",
            _ => return Ok(()),
        };
        Err(Error::Usage(fault.to_owned()))
    }
}

impl Output {
    fn read_earlier(&self, control: &Control) -> Result<Option<Layout>, Error> {
        let Some(path) = &self.compare else { return Ok(None) };
        let earlier = read_pipe_spec(path).map_err(Error::input)?;
        if !self.formats.contains(&Format::Html) {
            control.warn(&format!("only the report shows {}; add html to --export", path.display()));
        }
        Ok(Some(earlier))
    }

    fn formats_for_exporters(&self) -> Vec<exporters::Format> {
        let is_wanted = |format: &exporters::Format| self.formats.iter().any(|wanted| wanted.name() == format.name());
        exporters::Format::ALL.into_iter().filter(is_wanted).collect()
    }
}

struct Job<'a> {
    inputs: &'a Inputs,
    control: &'a Control,
    cabin: Cabin,
    /// The layout that the report compares with.
    earlier: Option<Layout>,
    stage_began: Instant,
    stages: Vec<(&'static str, Duration)>,
}

impl<'a> Job<'a> {
    fn start(inputs: &'a Inputs, control: &'a Control) -> Result<Self, Error> {
        let stage_began = Instant::now();
        control.progress("read", 0, 1);
        Ok(Self {
            inputs,
            control,
            cabin: Cabin::read_diagram(inputs)?,
            earlier: None,
            stage_began,
            stages: Vec::new(),
        })
    }

    fn begin(&mut self, stage: &'static str) {
        self.control.progress(stage, 0, 1);
        self.stage_began = Instant::now();
    }

    fn end(&mut self, stage: &'static str) {
        self.stages.push((stage, self.stage_began.elapsed()));
        self.control.progress(stage, 1, 1);
    }

    fn warn(&mut self, message: String) {
        self.control.warn(&message);
        self.cabin.warnings.push(message);
    }

    fn check_output(&self, output: &Output) -> Result<(), Error> {
        let formats = output.formats_for_exporters();
        exporters::check_formats(&self.cabin.diagram, &formats)
            .map_err(|cause| Error::Usage(format!("{}: {cause}", self.inputs.diagram.display())))?;
        for path in formats.iter().map(|format| output.folder.join(format.path())) {
            if self.inputs.files().any(|input| is_same_file(input, &path)) {
                let path = path.display();
                return Err(Error::Usage(format!(
                    "{path} is an input, and would be overwritten; choose another folder"
                )));
            }
        }
        Ok(())
    }

    fn read_geometry(&mut self) -> Result<(), Error> {
        self.read_geometry_until(&Control::default()).map(drop)
    }

    /// Returns whether it was read before `limit` ran out.
    fn read_geometry_until(&mut self, limit: &Control) -> Result<bool, Error> {
        let is_read = self.cabin.read_geometry(self.inputs, limit)?;
        self.cabin.warnings.iter().for_each(|warning| self.control.warn(warning));
        self.end("read");
        Ok(is_read)
    }

    fn solve(&self, search: &Search, keep: Option<&Layout>) -> Result<Solution, Error> {
        let Cabin { diagram, structure, .. } = &self.cabin;
        match search.method {
            Method::Auto => {
                let settings = Settings { effort: search.effort, use_cbc: search.use_cbc, keep };

                Ok(driver::solve(diagram, structure, settings, self.control))
            }
            Method::Milp => {
                let mps = search.write_mps.as_deref();
                if let Some(path) = mps.filter(|path| self.inputs.files().any(|input| is_same_file(input, path))) {
                    return Err(Error::Usage(format!("{} is an input, and would be overwritten", path.display())));
                }
                let mps = mps.map(WholeFile::create).transpose()?;
                let (solution, model) =
                    driver::solve_published(diagram, structure, self.control).map_err(|cause| self.refusal(&cause))?;
                mps.map_or(Ok(()), |file| file.fill(|out| model.write(out)))?;
                Ok(solution)
            }
        }
    }

    fn refusal(&self, cause: &str) -> Error {
        Error::Usage(format!("{}: {cause}", self.inputs.diagram.display()))
    }

    fn verify(&mut self, layout: &Layout) -> Verdict {
        self.begin("verify");
        let verdict = wdp_verify::verify(&self.cabin.diagram, &self.cabin.structure, layout);
        verdict.warnings.iter().for_each(|text| self.warn(text.clone()));
        let checked = self.cabin.diagram.rules.profile;
        if let Some(stated) = layout.profile.filter(|&stated| stated != checked && verdict.faults().next().is_some()) {
            let (stated, checked) = (stated.name(), checked.name());
            self.warn(format!("the layout was routed as {stated} but is checked as {checked}; see --profile"));
        }
        self.end("verify");
        verdict
    }

    /// A new layout makes all our earlier files stale. Otherwise only those in the formats being written are.
    fn write(
        &mut self,
        layout: &Layout,
        verdict: &Verdict,
        output: &Output,
        spec_read: Option<&Path>,
        is_new_layout: bool,
    ) -> Result<Vec<PathBuf>, Error> {
        self.begin("export");
        let Cabin { diagram, structure, warnings, .. } = &self.cabin;
        let formats = output.formats_for_exporters();
        let scene = Scene {
            diagram,
            structure,
            layout,
            clearances: &verdict.tightest,
            holes: &verdict.holes,
            unsupported: &verdict.unsupported,
            pockets: &verdict.pockets,
            warnings,
            earlier: self.earlier.as_ref(),
            namesake: output.namesake.as_ref().map(|&(ref job, shares_parts)| Namesake { job, shares_parts }),
        };
        let files = exporters::export(&scene, &formats).map_err(|cause| Error::Usage(cause.to_string()))?;

        let superseded = if is_new_layout { &exporters::Format::ALL[..] } else { &formats };
        let inputs: Vec<&Path> =
            self.inputs.files().chain(&output.compare).map(PathBuf::as_path).chain(spec_read).collect();
        publish(&output.folder, &files, || {
            let mut stale = stale_files(&output.folder, superseded, &files);
            stale.retain(|name| {
                let path = output.folder.join(name);
                let is_input = inputs.iter().any(|input| is_same_file(input, &path));
                if is_input && is_new_layout {
                    self.control.warn(&format!("{} is an input, so it stays beside the new layout", path.display()));
                }
                !is_input
            });
            stale
        })?;
        self.end("export");
        Ok(files.iter().map(|file| output.folder.join(&file.path)).collect())
    }

    fn outcome(self, layout: Layout, verdict: Verdict) -> Outcome {
        Outcome {
            status: match layout.status {
                wdp_model::Status::Optimal => Status::Optimal,
                wdp_model::Status::GridOptimal => Status::GridOptimal,
                wdp_model::Status::Feasible => Status::Feasible,
                wdp_model::Status::Partial => Status::Partial,
                wdp_model::Status::Infeasible => Status::Infeasible,
            },
            profile: match self.cabin.diagram.rules.profile {
                wdp_model::Profile::Yard => Profile::Yard,
                wdp_model::Profile::Buildable => Profile::Buildable,
                wdp_model::Profile::Paper => Profile::Paper,
            },
            length: verdict.length,
            lower_bound: layout.lower_bound,
            cost: verdict.cost,
            cost_bound: layout.cost_bound,
            priced_by_size: self.cabin.diagram.rules.prices_by_size(),
            elbows: verdict.elbows,
            tees: verdict.tees,
            branches: self.cabin.diagram.branches().count(),
            holes: verdict.holes.len(),
            supports: verdict.supports,
            unsupported: verdict.unsupported_length(),
            terminals: self.cabin.diagram.terminal_count(),
            connected: verdict.connected,
            partly_routed: verdict.partly_routed,
            violations: verdict.violations,
            explanations: layout.explanations.into_iter().map(Explanation::of).collect(),
            name: self.cabin.diagram.name,
            warnings: self.cabin.warnings,
            files: Vec::new(),
            stopped: false,
            stages: self.stages,
            counts: Vec::new(),
        }
    }
}
