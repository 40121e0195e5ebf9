//! The summary as JSON, as JUnit XML for a CI server, and as a page for the morning.

use std::fmt::Write;
use std::path::Path;

use wdp_converters::export::{Markup, OutputFile};
use wdp_model::OrderBy;

use super::names::{INDEX, JUNIT, SUMMARY};
use super::results::{JobResult, State, Summary, now};
use super::template::fill;

const INDEX_TEMPLATE: &str = include_str!("../../templates/batch-index.html");

const OUT_OF_DATE: &str = "the last good output is out of date";

pub(super) fn files(summary: &Summary) -> [OutputFile; 3] {
    [(SUMMARY, format!("{:#}\n", summary.as_json())), (JUNIT, junit(summary)), (INDEX, index(summary, &now()))]
        .map(|(name, text)| OutputFile { path: name.into(), bytes: text.into_bytes() })
}

fn junit(summary: &Summary) -> String {
    let (name, tests) = (Markup(&summary.manifest_name), summary.jobs.len());
    let failures = summary.jobs.iter().filter(|job| !job.state.is_success()).count();
    let seconds: f64 = summary.jobs.iter().map(|job| job.seconds).sum();
    let totals = format!(r#"name="{name}" tests="{tests}" failures="{failures}" errors="0" time="{seconds:.3}""#);
    let mut xml = format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {totals}>\n");
    _ = writeln!(xml, r#"  <testsuite {totals} skipped="{}">"#, summary.count(State::Skipped));
    for job in &summary.jobs {
        let (kind, message) = (job.state.name(), Markup(&job.message));
        let body = match job.state {
            State::Routed => String::new(),
            State::Skipped => r#"<skipped message="unchanged"/>"#.to_owned(),
            State::Provisional => format!("<system-out>{message}</system-out>"),
            State::Failed | State::Incomplete | State::NotRun => {
                let note = if job.out_of_date { format!("; {OUT_OF_DATE}") } else { String::new() };
                let log = job.log.to_string_lossy();
                format!(r#"<failure type="{kind}" message="{message}">see {}{note}</failure>"#, Markup(&log))
            }
        };
        let (job_name, time) = (Markup(&job.name), job.seconds);
        _ = writeln!(xml, r#"    <testcase classname="{name}" name="{job_name}" time="{time:.3}">{body}</testcase>"#);
    }
    xml + "  </testsuite>\n</testsuites>\n"
}

/// The jobs that need attention come first.
fn index(summary: &Summary, time: &str) -> String {
    let mut jobs: Vec<&JobResult> = summary.jobs.iter().collect();
    jobs.order_by_key(|job| job.state);
    let unfinished = if summary.is_finished { "" } else { " The batch is still running, or was stopped." };
    let fields = [
        ("{{title}}", Markup(&summary.manifest_name).to_string()),
        ("{{headline}}", format!("{}, at {time}.{unfinished}", summary.tally())),
        ("{{rows}}", jobs.into_iter().map(row).collect()),
    ];
    fill(INDEX_TEMPLATE, &fields)
}

fn row(job: &JobResult) -> String {
    let state = job.state.name();
    let name = job.report.as_ref().map_or_else(|| Markup(&job.name).to_string(), |report| link(report, &job.name));
    let figures = job.layout.as_ref().map_or_else(Default::default, |layout| {
        let routed = layout.branches - layout.unrouted.len();
        [
            format!("{routed}/{}", layout.branches),
            format!("{:.0}", layout.length),
            format!("{:.1}%", 100.0 * layout.gap),
        ]
    });
    let changes = match (&job.changes, job.state) {
        (Some(changes), _) => changes.to_string(),
        (None, State::Routed | State::Provisional) => "new".to_owned(),
        (None, _) => String::new(),
    };
    let mut notes: Vec<String> = job.message.lines().map(|line| Markup(line).to_string()).collect();
    notes.extend(job.out_of_date.then(|| format!("<strong>{OUT_OF_DATE}</strong>")));
    let figures: String = figures.iter().map(|figure| format!(r#"<td class="figure">{figure}</td>"#)).collect();
    format!(
        "<tr><th>{name}</th><td><span class=\"state {state}\">{state}</span></td>{figures}\
         <td class=\"figure\">{:.1}</td><td>{}</td><td>{}</td><td>{}</td></tr>\n",
        job.seconds,
        Markup(&changes),
        notes.join("<br>"),
        link(&job.log, "log"),
    )
}

fn link(path: &Path, text: &str) -> String {
    let encode = |&byte: &u8| match byte {
        b'/' | b'-' | b'.' | b'_' | b'0'..=b'9' | b'a'..=b'z' | b'A'..=b'Z' => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    format!(
        r#"<a href="{}">{}</a>"#,
        path.as_os_str().as_encoded_bytes().iter().map(encode).collect::<String>(),
        Markup(text)
    )
}
