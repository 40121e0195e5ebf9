//! Submits a batch to Slurm: an array of shards, and a merge that waits for them.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use super::names::LOGS;
use super::setting::Batch;
use super::template::fill;
use crate::Error;

const TEMPLATE: &str = include_str!("../../templates/slurm.sh");

/// Enough to spread a ship over a cluster, without a queue entry for every cabin.
const DEFAULT_SHARDS: usize = 16;

pub(crate) struct Submission {
    pub shards: Option<usize>,
    pub template: Option<PathBuf>,
    pub workers: Option<usize>,
    /// Return only when the merge has ended.
    pub wait: bool,
}

pub(crate) struct Submitted {
    pub shards: usize,
    pub array_id: String,
    pub merge_id: String,
    /// False if we waited, and the merge reported a failure.
    pub is_success: bool,
}

/// What `sbatch` says of a job.
struct Answer {
    id: String,
    cluster: Option<String>,
    is_success: bool,
}

fn quoted(path: &Path) -> Result<String, Error> {
    let text =
        path.to_str().ok_or_else(|| Error::Usage(format!("{}: a path for Slurm must be UTF-8", path.display())))?;
    Ok(format!("'{}'", text.replace('\'', r"'\''")))
}

impl Batch {
    pub fn submit(&self, submission: &Submission) -> Result<Submitted, Error> {
        let settings = &self.manifest.slurm;
        let shards = submission.shards.or(settings.shards).unwrap_or(DEFAULT_SHARDS).clamp(1, self.manifest.jobs.len());
        let from_manifest = settings.template.as_ref().map(|path| self.manifest.folder().join(path));
        let template = match submission.template.clone().or(from_manifest) {
            None => TEMPLATE.to_owned(),
            Some(path) => {
                let text = std::fs::read_to_string(&path).map_err(|cause| cause.to_string());
                let text = text.and_then(|text| {
                    if text.contains("{{command}}") {
                        Ok(text)
                    } else {
                        Err("the template has no {{command}}".to_owned())
                    }
                });
                text.map_err(|cause| Error::Input(format!("{}: {cause}", path.display())))?
            }
        };
        let (program, manifest, folder) = (quoted(&self.program)?, quoted(&self.manifest.path)?, quoted(&self.folder)?);
        let script = |flags: &str| {
            fill(&template, &[("{{command}}", &format!("{program} batch {manifest} --output {folder} {flags}"))])
        };
        let workers = submission.workers.map_or(r#""${SLURM_CPUS_PER_TASK:-1}""#.to_owned(), |count| count.to_string());
        let mut flags = format!(r#"--shard "$SLURM_ARRAY_TASK_ID/{shards}" --workers {workers}"#);
        flags.extend(
            [(self.force, " --force"), (self.no_keep, " --no-keep")].iter().filter(|flag| flag.0).map(|flag| flag.1),
        );

        // Until the merge, last night's summary must not stand as tonight's.
        self.report(self.standing(&Vec::from_iter(&self.manifest.jobs), 1).1, false)?;
        if self.force {
            self.end_forced_run();
            self.join_forced_run()?;
        }
        let Answer { id: array_id, cluster, .. } =
            self.sbatch(&script(&flags), "%A_%a", &[format!("--array=1-{shards}")])?;
        // The merge runs however the shards end, since it is what reports those that failed.
        let mut merge = vec![format!("--dependency=afterany:{array_id}")];
        // Of several clusters, only the one that took the shards knows their id.
        merge.extend(cluster.map(|cluster| format!("--clusters={cluster}")));
        merge.extend(submission.wait.then(|| "--wait".to_owned()));
        let Answer { id: merge_id, is_success, .. } =
            self.sbatch(&script("--merge"), "%j", &merge).map_err(|cause| {
                Error::Usage(format!(
                    "{cause}\nthe shards run as Slurm job {array_id}; when they end, run this with --merge"
                ))
            })?;
        Ok(Submitted { shards, array_id, merge_id, is_success })
    }

    fn sbatch(&self, script: &str, log_pattern: &str, flags: &[String]) -> Result<Answer, Error> {
        let logs = self.folder.join(LOGS).to_string_lossy().replace('%', "%%");
        let mut command = Command::new("sbatch");
        command.args(["--parsable".to_owned(), format!("--output={logs}/slurm-{log_pattern}.out")]);
        command.args(&self.manifest.slurm.options).args(flags).stdin(Stdio::piped()).stdout(Stdio::piped());
        let output = command.spawn().and_then(|mut child| {
            // If `sbatch` refuses its options it reads no script, and says why itself.
            _ = child.stdin.take().map(|mut input| input.write_all(script.as_bytes()));
            child.wait_with_output()
        });
        let output =
            output.map_err(|cause| Error::Usage(format!("can't run sbatch: {cause}; is Slurm on the PATH?")))?;
        let printed = String::from_utf8_lossy(&output.stdout);
        let mut answers = printed.lines().map(|line| line.trim().split_once(';').unwrap_or((line.trim(), "")));
        match answers.rfind(|(id, _)| id.parse::<u64>().is_ok()) {
            Some((id, cluster)) => Ok(Answer {
                id: id.to_owned(),
                cluster: (!cluster.is_empty()).then(|| cluster.to_owned()),
                is_success: output.status.success(),
            }),
            None => Err(Error::Usage(format!("sbatch did not accept the job ({})", output.status))),
        }
    }
}
