//! How each job ended, and the batch as a whole.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use wdp_converters::export::Format;
use wdp_converters::os::portable;

use super::changes::Changes;
use super::job::Job;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum State {
    Failed,
    /// Some branches are unrouted.
    Incomplete,
    NotRun,
    /// Complete and verified, but a full search might give another layout.
    Provisional,
    Routed,
    Skipped,
}

impl State {
    pub const ALL: [Self; 6] =
        [Self::Routed, Self::Skipped, Self::Provisional, Self::Incomplete, Self::Failed, Self::NotRun];

    pub fn name(self) -> &'static str {
        ["failed", "incomplete", "not-run", "provisional", "routed", "skipped"][self as usize]
    }

    pub fn is_success(self) -> bool {
        self >= Self::Provisional
    }
}

#[derive(Clone, Deserialize, Serialize)]
pub(crate) struct Figures {
    pub status: String,
    pub length: f64,
    pub lower_bound: f64,
    pub gap: f64,
    pub elbows: usize,
    pub tees: usize,
    pub branches: usize,
    pub unrouted: Vec<String>,
}

/// Paths are relative to the batch's folder.
#[derive(Clone, Deserialize, Serialize)]
pub(crate) struct JobResult {
    pub name: String,
    #[serde(rename = "status")]
    pub state: State,
    /// The job's folder holds a layout that was not made from its present inputs.
    pub out_of_date: bool,
    pub message: String,
    pub seconds: f64,
    /// Where the layout for the present inputs is.
    pub output: Option<PathBuf>,
    pub report: Option<PathBuf>,
    pub log: PathBuf,
    pub layout: Option<Figures>,
    pub changes: Option<Changes>,
}

impl JobResult {
    pub(super) fn not_run(job: &Job) -> Self {
        Self {
            name: job.name.clone(),
            state: State::NotRun,
            out_of_date: false,
            message: "it has not run to its end on the present inputs".to_owned(),
            seconds: 0.0,
            output: None,
            report: None,
            log: job.log(),
            layout: None,
            changes: None,
        }
    }

    pub(super) fn failed(job: &Job, message: String) -> Self {
        Self { state: State::Failed, message, ..Self::not_run(job) }
    }

    /// The same result, for a job that had no need to run again.
    pub(super) fn repeated(&self) -> Self {
        let state = if self.state.is_success() { State::Skipped } else { self.state };
        Self { state, seconds: 0.0, changes: None, ..self.clone() }
    }

    /// Notes what an earlier run has left in the job's folder.
    pub(super) fn beside_earlier_output(mut self, folder: &Path) -> Self {
        let place = Path::new(&self.name);
        if self.output.as_deref() != Some(place) {
            self.out_of_date = folder.join(place).join(Format::PipeSpec.path()).exists();
            self.report = self
                .report
                .or(Some(portable(&place.join(Format::Html.path()))).filter(|path| folder.join(path).exists()));
        }
        self
    }
}

pub(crate) struct Summary {
    pub manifest_name: String,
    /// False while the batch runs, and so also after it was killed.
    pub is_finished: bool,
    pub jobs: Vec<JobResult>,
}

impl Summary {
    pub fn is_success(&self) -> bool {
        self.jobs.iter().all(|job| job.state.is_success())
    }

    pub fn count(&self, state: State) -> usize {
        self.jobs.iter().filter(|job| job.state == state).count()
    }

    /// Such as `3 routed, 196 skipped, 1 failed`.
    pub fn tally(&self) -> String {
        let states = State::ALL.into_iter().filter(|&state| self.count(state) > 0);
        states.map(|state| format!("{} {}", self.count(state), state.name())).collect::<Vec<_>>().join(", ")
    }

    pub fn as_json(&self) -> Value {
        let counts = State::ALL.map(|state| (state.name().to_owned(), self.count(state).into()));
        json!({
            "version": env!("CARGO_PKG_VERSION"),
            "manifest": self.manifest_name,
            "time": now(),
            "finished": self.is_finished,
            "success": self.is_success(),
            "counts": serde_json::Map::from_iter(counts),
            "jobs": self.jobs,
        })
    }
}

pub(super) fn now() -> String {
    timestamp(SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs())
}

/// In UTC, as RFC 3339 spells it.
fn timestamp(seconds: u64) -> String {
    let months_of = |year: u64| {
        let is_leap = year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400));
        (1..).zip([31, 28 + u64::from(is_leap), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]).map(move |month| (year, month))
    };
    let (mut day, mut date) = (seconds / 86_400, String::new());
    for (year, (month, days)) in (1970..).flat_map(months_of) {
        if day < days {
            date = format!("{year}-{month:02}-{:02}", day + 1);
            break;
        }
        day -= days;
    }
    format!("{date}T{:02}:{:02}:{:02}Z", seconds / 3600 % 24, seconds / 60 % 60, seconds % 60)
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_timestamp_knows_leap_years() {
        let stamps = [0, 951_868_799, 4_107_542_400].map(super::timestamp);
        assert_eq!(stamps, ["1970-01-01T00:00:00Z", "2000-02-29T23:59:59Z", "2100-03-01T00:00:00Z"]);
    }
}
