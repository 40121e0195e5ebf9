//! The nightly job: many cabins, each in a process of its own, and only those that changed.

mod changes;
mod forcing;
mod job;
mod manifest;
mod names;
mod namesakes;
mod options;
mod pages;
mod patterns;
mod process;
mod record;
mod results;
mod setting;
mod slurm;
mod template;
mod visit;

use std::path::Path;
use std::str::FromStr;
use std::sync::atomic::{AtomicUsize, Ordering};

use wdp_model::OrderBy;

use crate::job::{prepare, publish};
use crate::{Control, Error};
use job::Job;
use manifest::Manifest;
use names::LOGS;
use record::{Finished, Record};
pub(crate) use results::{JobResult, State, Summary};
pub(crate) use setting::Batch;
pub(crate) use slurm::Submission;

/// Every `count`th job, starting from number `index`, which counts from 1.
#[derive(Clone, Copy)]
pub(crate) struct Shard {
    index: usize,
    count: usize,
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let numbers = text.split_once('/').and_then(|(index, count)| index.parse().ok().zip(count.parse().ok()));
        let shard = numbers.map(|(index, count)| Self { index, count });
        shard.filter(|shard| (1..=shard.count).contains(&shard.index)).ok_or("expected I/N, with I from 1 to N")
    }
}

impl Batch {
    pub fn open(manifest: &Path, folder: &Path, control: Control) -> Result<Self, Error> {
        let mut manifest = Manifest::read(manifest)?;
        let inputs = manifest.folder().to_owned();
        namesakes::set_apart(&mut manifest.jobs, &inputs);
        let folder = std::path::absolute(folder).map_err(Error::writing(folder))?;
        prepare(&folder.join(LOGS))?;
        let program =
            std::env::current_exe().map_err(|cause| Error::Usage(format!("can't find wdp itself: {cause}")))?;
        Ok(Self { manifest, folder, program, control, force: false, no_keep: false })
    }

    /// Runs the jobs that need it, and tells `on_result` of each. A shard leaves the summary files to the merge.
    pub fn run(
        &self,
        workers: usize,
        shard: Option<Shard>,
        on_result: impl Fn(&JobResult) + Sync,
    ) -> Result<Summary, Error> {
        let Shard { index, count } = shard.unwrap_or(Shard { index: 1, count: 1 });
        let jobs: Vec<&Job> = self.manifest.jobs.iter().skip(index - 1).step_by(count).collect();
        let (standing, mut results) = self.standing(&jobs, workers);
        let changed = standing.iter().filter(|&&stands| !stands).count();
        if shard.is_some() && self.force {
            self.join_forced_run()?;
        }
        if shard.is_none() && changed > 0 {
            // Should this batch be killed, last night's summary must not stand as tonight's.
            self.report(results.clone(), false)?;
        }

        // A shard notes even a skip in the job's record, for the merge to find.
        let due: Vec<usize> = (0..jobs.len()).filter(|&job| !standing[job] || shard.is_some()).collect();
        let (threads, done) = ((workers / changed.max(1)).max(1), AtomicUsize::new(0));
        self.control.progress("jobs", 0, due.len());
        let visited = in_parallel(&due, workers, |&job| {
            let result = visit::visit(self, jobs[job], threads);
            on_result(&result);
            self.control.progress("jobs", done.fetch_add(1, Ordering::Relaxed) + 1, due.len());
            result
        });
        due.into_iter().zip(visited).for_each(|(job, result)| results[job] = result);
        let is_finished = !self.control.should_stop();
        if shard.is_some() {
            return Ok(self.summary(results, is_finished));
        }
        self.end_forced_run();
        self.report(results, is_finished)
    }

    /// Whether each job is up to date, and its result before any has run.
    fn standing(&self, jobs: &[&Job], workers: usize) -> (Vec<bool>, Vec<JobResult>) {
        let before = |job: &&Job| match self.recorded(job, |run| run.is_final && !self.force) {
            Ok(Some(result)) => (true, result.repeated()),
            _ => (false, JobResult::not_run(job)),
        };
        in_parallel(jobs, workers, before).into_iter().unzip()
    }

    /// Writes the summary files from the jobs' records, checked against the present inputs and outputs.
    pub fn merge(&self, workers: usize) -> Result<Summary, Error> {
        let results =
            in_parallel(&self.manifest.jobs, workers, |job| match self.recorded(job, |_| !self.is_awaited(job)) {
                Ok(result) => result.unwrap_or_else(|| JobResult::not_run(job)),
                Err(cause) => JobResult::failed(job, cause),
            });
        if results.iter().all(|result| result.state != State::NotRun) {
            self.end_forced_run();
        }
        self.report(results, true)
    }

    fn recorded(&self, job: &Job, wanted: impl Fn(&Finished) -> bool) -> Result<Option<JobResult>, String> {
        let fingerprint = job.fingerprint(self.manifest.folder())?;
        Ok(Record::read(&self.state_of(job)).find(&fingerprint, &self.folder, wanted).map(|run| run.result.clone()))
    }

    fn summary(&self, results: Vec<JobResult>, is_finished: bool) -> Summary {
        Summary {
            manifest_name: self.manifest.path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
            is_finished,
            jobs: results.into_iter().map(|result| result.beside_earlier_output(&self.folder)).collect(),
        }
    }

    fn report(&self, results: Vec<JobResult>, is_finished: bool) -> Result<Summary, Error> {
        let summary = self.summary(results, is_finished);
        publish(&self.folder, &pages::files(&summary), Vec::new)?;
        Ok(summary)
    }
}

/// Maps in order, each worker taking the next item as it comes free. Jobs differ too much in length to be dealt out.
fn in_parallel<T: Sync, R: Send>(items: &[T], workers: usize, work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    let next = AtomicUsize::new(0);
    let take_turns = || {
        let positions = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        positions.map_while(|position| Some((position, work(items.get(position)?)))).collect::<Vec<_>>()
    };
    let mut results: Vec<(usize, R)> = std::thread::scope(|scope| {
        let threads: Vec<_> = (0..workers.min(items.len())).map(|_| scope.spawn(take_turns)).collect();
        threads
            .into_iter()
            .flat_map(|thread| thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            .collect()
    });
    results.order_by_key(|&(position, _)| position);
    results.into_iter().map(|(_, result)| result).collect()
}
