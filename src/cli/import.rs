//! `wdp import`: read, route, verify, export.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use clap::Args;

use super::arguments::{DisplayFlags, InputFlags, OutputFlags};
use super::exit::Exit;
use super::progress::Progress;
use super::{signals, summary};
use crate::{Error, Format, Method, Search, import};

const USAGE: &str = "wdp import [GEOMETRY]... DIAGRAM.xml [OPTIONS]";

const EXAMPLES: &str = "\
Examples:
  wdp import cabin.step diagram.xml -o out
  wdp import hull.step fans.stl diagram.xml --clearance 80 --export pipespec,html,pcf,bom
  wdp import cabin.step diagram.xml --keep out/layout.pipespec.xml -o out

Ctrl-C writes the best verified layout so far. A second Ctrl-C quits.";

/// Read a cabin and its diagram, route every branch, verify the layout and write it
#[derive(Args)]
#[command(override_usage = USAGE, after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// Any number of STEP, IFC, glTF, STL and OBJ files, then the diagram
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    output: OutputFlags,
    #[command(flatten)]
    display: DisplayFlags,
    #[command(flatten)]
    search: SearchFlags,
    #[command(flatten)]
    input: InputFlags,
}

#[derive(Args)]
#[command(next_help_heading = "Search")]
struct SearchFlags {
    /// Keep the routes of this earlier pipe spec where they are still valid, and show it in the report
    #[arg(long, value_name = "OLD.pipespec.xml")]
    keep: Option<PathBuf>,
    /// For `wdp batch`, whose reports must not depend on the run before
    #[arg(long, hide = true, conflicts_with = "compare")]
    no_compare: bool,
    /// Stop searching after this long, and write the best layout so far
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    time_limit: Option<Duration>,
    /// Trade time for a shorter layout: 0 stops at the first complete one, and 4 does four times the work
    #[arg(long, value_name = "N", default_value_t = 1.0, allow_negative_numbers = true)]
    effort: f64,
    /// How many threads to use; the layout is the same for any number [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
    /// auto, or milp for the published model (paper profile only)
    #[arg(long, default_value = "auto")]
    method: Method,
    /// Do without the MILP solver CBC, which picks among routes in the buildable and paper profiles. The yard profile never uses it
    #[arg(long)]
    no_cbc: bool,
    /// With --method milp, also write the model in MPS format
    #[arg(long, value_name = "FILE")]
    write_mps: Option<PathBuf>,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|seconds: &f64| seconds.is_finite() && *seconds >= 0.0);
    let seconds = seconds.ok_or("expected a number of seconds, from 0 up")?;
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

pub(super) fn run(arguments: Arguments) -> Result<Exit, Error> {
    let began = Instant::now();
    let inputs = arguments.input.inputs(arguments.files, USAGE)?;
    let SearchFlags { keep, no_compare, time_limit, effort, threads, method, no_cbc, write_mps } = arguments.search;
    let mut output = arguments.output.output();
    if output.compare.is_none() && !no_compare && output.formats.contains(&Format::Html) {
        output.compare.clone_from(&keep);
    }
    let search = Search { method, effort, use_cbc: !no_cbc, threads, keep, write_mps };

    let progress = Progress::new(arguments.display.quiet);
    let control = progress.control.clone().with_time_limit(time_limit.unwrap_or(Duration::MAX));
    signals::stop_on_interrupt(&control, "stopping, to write the best layout so far; Ctrl-C again quits");
    let outcome = import(&inputs, &search, &output, &control)?;
    drop(progress);
    summary::show(&outcome, arguments.display, began)?;
    Ok(if outcome.is_valid() { Exit::Success } else { Exit::Incomplete })
}
