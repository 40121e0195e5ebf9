//! One job's turn: skip it, or run it and publish what it wrote.

use std::fs::{self, File, TryLockError};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus};
use std::time::Instant;

use serde::Deserialize;
use wdp_converters::export::{Format, OutputFile};
use wdp_converters::import::read_pipe_spec;
use wdp_converters::os::{is_same_file, portable};

use super::changes::Changes;
use super::job::Job;
use super::names::INCOMPLETE;
use super::options::Keep;
use super::process::{self, Ending, WATCH_INTERVAL};
use super::record::{self, Attempt, Finished, Record};
use super::results::{Figures, JobResult, State};
use super::setting::Batch;
use crate::job::{prepare, publish, stale_files};
use crate::{Error, durable};

/// The layout that the output folder held when the job's present inputs were first tried.
const EARLIER_LAYOUT: &str = "earlier.pipespec.xml";

/// What `wdp import --json` says.
#[derive(Deserialize)]
struct Printed {
    #[serde(flatten)]
    figures: Figures,
    files: Vec<PathBuf>,
    stopped: bool,
    counts: serde_json::Value,
    explanations: Vec<serde_json::Value>,
}

struct Visit<'a> {
    batch: &'a Batch,
    job: &'a Job,
    /// The job's own folder among the batch's hidden files.
    state: PathBuf,
    fingerprint: String,
}

pub(super) fn visit(batch: &Batch, job: &Job, threads: usize) -> JobResult {
    let began = Instant::now();
    let attempt = || -> Result<JobResult, String> {
        let state = batch.state_of(job);
        let Some(_lock) = lock(batch, &state).map_err(|cause| cause.to_string())? else {
            return Ok(JobResult::not_run(job));
        };
        let fingerprint = job.fingerprint(batch.manifest.folder())?;
        Visit { batch, job, state, fingerprint }.run(threads, began).map_err(|cause| cause.to_string())
    };
    attempt().unwrap_or_else(|cause| {
        _ = fs::write(batch.folder.join(job.log()), format!("error: {cause}\n"));
        JobResult::failed(job, cause)
    })
}

/// Waits for any other batch that has this job in hand. `None` if asked to stop first.
fn lock(batch: &Batch, state: &Path) -> Result<Option<File>, Error> {
    prepare(state)?;
    let file = File::create(state.join("lock")).map_err(Error::writing(state))?;
    while !batch.control.should_stop() {
        match file.try_lock() {
            Ok(()) => return Ok(Some(file)),
            Err(TryLockError::WouldBlock) => std::thread::sleep(WATCH_INTERVAL),
            // Some cluster file systems are mounted without locks. Shards never share a job, so they need none.
            Err(TryLockError::Error(_)) => return Ok(Some(file)),
        }
    }
    Ok(None)
}

/// Empties a scratch folder but keeps it, since on some disks removing a folder takes milliseconds.
fn clear(folder: &Path) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        _ = fs::remove_file(entry.path()).or_else(|_| fs::remove_dir_all(entry.path()));
    }
}

impl Visit<'_> {
    fn run(&self, threads: usize, began: Instant) -> Result<JobResult, Error> {
        let mut record = Record::read(&self.state);
        let standing = record.find(&self.fingerprint, &self.batch.folder, |run| run.is_final && !self.batch.force);
        let finished = if let Some(run) = standing {
            Finished { result: run.result.repeated(), ..run.clone() }
        } else {
            let work = self.state.join("work");
            clear(&work);
            let printed = match self.begin(&mut record) {
                Err(Error::Input(cause)) => {
                    _ = fs::write(self.batch.folder.join(self.job.log()), format!("error: {cause}\n"));
                    Err(JobResult::failed(self.job, cause).into())
                }
                begun => self.execute(&work, begun?, threads)?,
            };
            let finished = printed.and_then(|printed| {
                self.deliver(&work, printed).map_err(|cause| JobResult::failed(self.job, cause.to_string()).into())
            });
            clear(&work);
            let mut finished = finished.unwrap_or_else(|result| Finished {
                fingerprint: self.fingerprint.clone(),
                is_final: false,
                files: Default::default(),
                result: *result,
            });
            finished.result.seconds = began.elapsed().as_millis() as f64 / 1e3;
            finished
        };
        let result = finished.result.clone();
        if matches!(result.state, State::Routed | State::Skipped) {
            (record.success, record.setback) = (Some(finished), None);
        } else {
            record.setback = Some(finished);
        }
        record.write(&self.state)?;
        self.batch.note_reached(self.job);
        Ok(result)
    }

    /// Notes the attempt, and returns whether it is to keep the earlier layout's routes.
    fn begin(&self, record: &mut Record) -> Result<bool, Error> {
        let earlier = self.state.join(EARLIER_LAYOUT);
        let mut keeps_routes = matches!(self.job.options.keep, Keep::LastOutput(true)) && !self.batch.no_keep;
        let repeated = record.attempt.as_ref().filter(|attempt| attempt.fingerprint == self.fingerprint);
        keeps_routes &= repeated.is_none_or(|attempt| attempt.keeps_routes);
        let is_damaged = |path: &Path| keeps_routes && path.symlink_metadata().is_ok() && read_pipe_spec(path).is_err();
        if repeated.is_none() || is_damaged(&earlier) {
            let published = self.published_layout();
            // Routing afresh would move approved routes, and say nothing.
            if let Some(cause) = is_damaged(&published).then(|| read_pipe_spec(&published).err()).flatten() {
                return Err(Error::Input(format!(
                    "the last layout is damaged, so its routes can't be kept. Put back a copy of it; or delete it, or \
                     pass --no-keep, to route afresh\n{cause}"
                )));
            }
            match fs::read(published) {
                Ok(bytes) => durable::replace(&earlier, &bytes).map_err(Error::writing(&earlier))?,
                Err(_) => _ = fs::remove_file(&earlier),
            }
        }
        record.attempt = Some(Attempt { fingerprint: self.fingerprint.clone(), keeps_routes });
        record.setback = None;
        record.write(&self.state)?;
        Ok(keeps_routes)
    }

    fn published_layout(&self) -> PathBuf {
        self.batch.folder.join(&self.job.name).join(Format::PipeSpec.path())
    }

    fn execute(
        &self,
        work: &Path,
        keeps_routes: bool,
        threads: usize,
    ) -> Result<Result<Printed, Box<JobResult>>, Error> {
        let (job, options, log_path) = (self.job, &self.job.options, self.batch.folder.join(self.job.log()));
        let mut log = File::create(&log_path).map_err(Error::writing(&log_path))?;
        let earlier = self.state.join(EARLIER_LAYOUT);
        let keep = match &options.keep {
            Keep::File(path) => Some(path),
            _ => (keeps_routes && earlier.exists()).then_some(&earlier),
        };
        let mut command = Command::new(&self.batch.program);
        command
            .current_dir(self.batch.manifest.folder())
            .args(["import", "--json", "--no-compare"])
            .args(&options.flags);
        command.arg(format!("--threads={}", options.threads.unwrap_or(threads)));
        for (flag, path) in
            [("--catalogue=", options.catalogue.as_ref()), ("--keep=", keep), ("--output=", Some(&work.to_owned()))]
        {
            command.args(path.map(|path| [flag.as_ref(), path.as_os_str()].join(std::ffi::OsStr::new(""))));
        }
        command.arg("--").args(&job.geometry).arg(&job.diagram);
        _ = writeln!(log, "{command:?}");
        command.stderr(log.try_clone().map_err(Error::writing(&log_path))?);

        let cause = match process::run(command, options, &self.batch.control) {
            Ok(Ending::Stopped) => return Ok(Err(JobResult::not_run(job).into())),
            Ok(Ending::TimedOut) => format!("killed at its timeout of {} s", options.timeout.as_secs_f64()),
            Ok(Ending::Exited(output)) => {
                _ = log.write_all(&output.stdout);
                match (output.status.code(), serde_json::from_slice(&output.stdout)) {
                    (Some(0 | 3), Ok(printed)) => return Ok(Ok(printed)),
                    _ => {
                        self.cause_of(output.status, &String::from_utf8_lossy(&fs::read(&log_path).unwrap_or_default()))
                    }
                }
            }
            Err(cause) => format!("could not be started: {cause}"),
        };
        _ = writeln!(log, "failed: {}", cause.lines().next().unwrap_or_default());
        Ok(Err(JobResult::failed(job, cause).into()))
    }

    fn cause_of(&self, status: ExitStatus, log: &str) -> String {
        let limit = self.job.options.memory_megabytes;
        match (log.split_once("\nerror: "), status.code()) {
            _ if log.contains("memory allocation of") => format!("ran out of memory, at its limit of {limit} MB"),
            // The indented lines quote the input, which the log shows well enough.
            (Some((_, error)), Some(2)) => {
                error.lines().filter(|line| !line.starts_with(' ')).collect::<Vec<_>>().join("\n")
            }
            _ => format!("crashed or was killed ({status})"),
        }
    }

    /// Moves a job's files to where they belong. An incomplete layout never replaces a complete one.
    fn deliver(&self, work: &Path, printed: Printed) -> Result<Finished, Error> {
        let (name, folder) = (Path::new(&self.job.name), &self.batch.folder);
        let is_complete = printed.figures.unrouted.is_empty();
        let goes_aside =
            !is_complete && read_pipe_spec(&self.published_layout()).is_ok_and(|old| old.status.is_complete());
        let aside = portable(&Path::new(INCOMPLETE).join(name));
        let place = if goes_aside { aside.as_path() } else { name };

        let mut files = Vec::new();
        for path in &printed.files {
            let bytes = fs::read(path).map_err(Error::writing(path))?;
            files.push(OutputFile { path: portable(path.strip_prefix(work).map_err(Error::input)?), bytes });
        }
        let layouts =
            [self.state.join(EARLIER_LAYOUT), work.join(Format::PipeSpec.path())].map(|path| read_pipe_spec(&path));
        self.replace_set(&folder.join(place), &files)?;
        if !goes_aside && folder.join(&aside).exists() {
            self.replace_set(&folder.join(&aside), &[])?;
            _ = fs::remove_dir(folder.join(&aside));
        }

        let doubt = if printed.stopped {
            Some("the search was cut short")
        } else if printed.counts["cbc-failures"].as_u64().is_some_and(|count| count > 0) {
            Some("CBC failed or ran out of time")
        } else if self.job.fingerprint(self.batch.manifest.folder()).as_ref() != Ok(&self.fingerprint) {
            Some("an input changed during the run")
        } else {
            None
        };
        let reasons = printed.explanations.iter().filter_map(|why| why["message"].as_str().map(str::to_owned));
        let unrouted = (!is_complete).then(|| format!("not routed: {}", printed.figures.unrouted.join(", ")));
        let again = doubt.map(|doubt| format!("{doubt}, so the next batch runs it again"));
        let report = Path::new(Format::Html.path());
        let result = JobResult {
            state: match doubt {
                _ if !is_complete => State::Incomplete,
                Some(_) => State::Provisional,
                None => State::Routed,
            },
            message: unrouted.into_iter().chain(reasons).chain(again).collect::<Vec<_>>().join("\n"),
            report: files.iter().any(|file| file.path == report).then(|| portable(&place.join(report))),
            output: Some(place.to_owned()),
            changes: match layouts {
                [Ok(old), Ok(new)] => Some(Changes::between(&old, &new)),
                _ => None,
            },
            layout: Some(printed.figures),
            ..JobResult::not_run(self.job)
        };
        let files = files.iter().map(|file| (portable(&place.join(&file.path)), record::digest(&file.bytes))).collect();
        Ok(Finished { fingerprint: self.fingerprint.clone(), is_final: doubt.is_none(), files, result })
    }

    fn replace_set(&self, folder: &Path, files: &[OutputFile]) -> Result<(), Error> {
        let inputs = self.job.geometry.iter().chain([&self.job.diagram]);
        let inputs: Vec<PathBuf> = inputs.map(|input| self.batch.manifest.folder().join(input)).collect();
        let is_input = |name: &Path| inputs.iter().any(|input| is_same_file(input, &folder.join(name)));
        if let Some(file) = files.iter().find(|file| is_input(&file.path)) {
            return Err(Error::Usage(format!(
                "{} is an input, and would be overwritten",
                folder.join(&file.path).display()
            )));
        }
        prepare(folder)?;
        publish(folder, files, || {
            stale_files(folder, &Format::ALL, files).into_iter().filter(|name| !is_input(name)).collect()
        })
    }
}
