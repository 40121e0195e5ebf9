//! `wdp verify`: check any layout.

use std::path::PathBuf;
use std::time::Instant;

use clap::Args;

use super::arguments::{DisplayFlags, InputFlags};
use super::exit::Exit;
use super::progress::Progress;
use super::summary;
use crate::Error;

const USAGE: &str = "wdp verify [GEOMETRY]... DIAGRAM.xml SPEC.xml [OPTIONS]";

const EXAMPLES: &str = "\
Examples:
  wdp verify cabin.step diagram.xml out/layout.pipespec.xml
  wdp verify cabin.step diagram.xml out/layout.pipespec.xml --clearance 120 --json";

/// Check a layout, from wdp or any other program, against every rule
#[derive(Args)]
#[command(override_usage = USAGE, after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// Any number of STEP, IFC, glTF, STL and OBJ files, then the diagram, then the pipe spec
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    display: DisplayFlags,
    #[command(flatten)]
    input: InputFlags,
}

pub(super) fn run(arguments: Arguments) -> Result<Exit, Error> {
    let began = Instant::now();
    let (inputs, pipe_spec) = arguments.input.inputs_and_spec(arguments.files, USAGE)?;
    let outcome = crate::verify(&inputs, &pipe_spec, &Progress::new(arguments.display.quiet).control)?;
    summary::show(&outcome, arguments.display, began)?;
    Ok(if outcome.is_valid() { Exit::Success } else { Exit::Failure })
}
