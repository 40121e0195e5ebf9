//! `wdp batch`: the nightly job.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::Args;
use serde_json::json;

use super::arguments::DisplayFlags;
use super::exit::Exit;
use super::progress::Progress;
use super::signals;
use super::terminal::{self, counted};
use crate::Error;
use crate::batch::{Batch, JobResult, Shard, State, Submission};

const EXAMPLES: &str = r#"A manifest; its paths are relative to it:
  [defaults]
  time-limit = 600

  [[job]]
  diagram = "cabins/*/diagram.xml"    # one job for each match
  geometry = ["{dir}/*.step"]

Examples:
  wdp batch ship.toml -o nightly                 then open nightly/index.html
  wdp batch ship.toml -o nightly --shard 2/4     and, when all four have run, --merge
  wdp batch ship.toml -o nightly --slurm --shards 20"#;

/// Route every cabin of a manifest that has changed since the last run
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// The list of jobs
    #[arg(value_name = "MANIFEST.toml")]
    manifest: PathBuf,
    /// The folder to write to; each job gets DIR/<name>/
    #[arg(short, long, value_name = "DIR", default_value = "out")]
    output: PathBuf,
    /// How many jobs to run at once [default: one for each core]
    #[arg(short = 'j', long, visible_alias = "jobs", value_name = "N")]
    workers: Option<NonZeroUsize>,
    /// Run every job, even those that are up to date
    #[arg(long)]
    force: bool,
    /// Route the jobs that run afresh, rather than keeping their last valid routes
    #[arg(long)]
    no_keep: bool,
    #[command(flatten)]
    cluster: ClusterFlags,
    #[command(flatten)]
    display: DisplayFlags,
}

#[derive(Args)]
#[command(next_help_heading = "Many machines")]
struct ClusterFlags {
    /// Run only the Ith of N equal shares of the jobs, counting from 1
    #[arg(long, value_name = "I/N", group = "mode")]
    shard: Option<Shard>,
    /// Run nothing: write the summary of what the shards have done
    #[arg(long, group = "mode", conflicts_with_all = ["force", "no_keep"])]
    merge: bool,
    /// Submit the shards to Slurm as a job array, with a merge that follows them
    #[arg(long, group = "mode")]
    slurm: bool,
    /// How many shards to submit [default: 16]
    #[arg(long, value_name = "N", requires = "slurm")]
    shards: Option<NonZeroUsize>,
    /// The script to submit, with {{command}} where wdp is to run
    #[arg(long, value_name = "FILE", requires = "slurm")]
    slurm_template: Option<PathBuf>,
    /// Return only when the merge has ended, with its exit code
    #[arg(long, requires = "slurm")]
    wait: bool,
}

pub(super) fn run(arguments: Arguments) -> Result<Exit, Error> {
    let Arguments { manifest, output, workers, force, no_keep, cluster, display } = arguments;
    let progress = Progress::new(display.quiet || cluster.slurm);
    let mut batch = Batch::open(&manifest, &output, progress.control.clone())?;
    (batch.force, batch.no_keep) = (force, no_keep);
    if cluster.slurm {
        return submit(&batch, workers, cluster, display);
    }
    let workers = workers.or_else(|| std::thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get);
    let summary = if cluster.merge {
        batch.merge(workers)?
    } else {
        signals::stop_on_interrupt(&progress.control, "stopping the jobs; run the batch again to resume");
        batch.run(workers, cluster.shard, |job| {
            if !matches!(job.state, State::NotRun | State::Skipped) {
                progress.note(&format!("{:<11} {} ({:.1} s)", job.state.name(), job.name, job.seconds));
            }
        })?
    };
    drop(progress);

    if display.json {
        terminal::print_json(&summary.as_json())?;
    } else if !(display.quiet && summary.is_success()) {
        let troubled = summary.jobs.iter().filter(|job| job.state != State::NotRun && !job.message.is_empty());
        let mut lines: Vec<String> = troubled.map(describe).collect();
        lines.push(format!("{}: {}", counted(summary.jobs.len(), "job"), summary.tally()));
        lines.extend(cluster.shard.is_none().then(|| format!("see {}", batch.index_page().display())));
        terminal::print(&lines.join("\n"))?;
    }
    Ok(if summary.is_success() { Exit::Success } else { Exit::Failure })
}

fn describe(job: &JobResult) -> String {
    let note = if job.out_of_date { " (its last good output is out of date)" } else { "" };
    format!("{}: {}{note}\n  {}", job.name, job.state.name(), job.message.replace('\n', "\n  "))
}

fn submit(
    batch: &Batch,
    workers: Option<NonZeroUsize>,
    flags: ClusterFlags,
    display: DisplayFlags,
) -> Result<Exit, Error> {
    let (shards, workers) = (flags.shards.map(NonZeroUsize::get), workers.map(NonZeroUsize::get));
    let submitted = batch.submit(&Submission { shards, template: flags.slurm_template, workers, wait: flags.wait })?;
    let (shards, array, merge) = (submitted.shards, &submitted.array_id, &submitted.merge_id);
    if display.json {
        terminal::print_json(&json!({ "shards": shards, "array_job": array, "merge_job": merge }))?;
    } else if !(display.quiet && submitted.is_success) {
        let (shards, index) = (counted(shards, "shard"), batch.index_page());
        terminal::print(&format!(
            "Slurm job {array} has {shards}, and job {merge} merges them into {}",
            index.display()
        ))?;
    }
    Ok(if submitted.is_success { Exit::Success } else { Exit::Failure })
}
