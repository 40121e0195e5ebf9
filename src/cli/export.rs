//! `wdp export`: write a saved layout in other formats.

use std::path::PathBuf;
use std::time::Instant;

use clap::Args;

use super::arguments::{DisplayFlags, InputFlags, OutputFlags};
use super::exit::Exit;
use super::progress::Progress;
use super::{summary, terminal};
use crate::{Error, export};

const USAGE: &str = "wdp export [GEOMETRY]... DIAGRAM.xml SPEC.xml --export LIST [OPTIONS]";

const EXAMPLES: &str = "\
Examples:
  wdp export cabin.step diagram.xml out/layout.pipespec.xml --export iso,spools,bom -o out
  wdp export cabin.step diagram.xml approved.pipespec.xml --export ifc,step -o handover

The layout is verified first, so repeat any rule and geometry flags that it was routed with.";

/// Write a saved layout in other formats, without solving
#[derive(Args)]
#[command(override_usage = USAGE, after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// Any number of STEP, IFC, glTF, STL and OBJ files, then the diagram, then the pipe spec
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    output: OutputFlags,
    #[command(flatten)]
    display: DisplayFlags,
    #[command(flatten)]
    input: InputFlags,
}

pub(super) fn run(arguments: Arguments) -> Result<Exit, Error> {
    let began = Instant::now();
    let (inputs, pipe_spec) = arguments.input.inputs_and_spec(arguments.files, USAGE)?;
    let output = arguments.output.output();
    let outcome = export(&inputs, &pipe_spec, &output, &Progress::new(arguments.display.quiet).control)?;
    summary::show(&outcome, arguments.display, began)?;
    if summary::faults(&outcome).next().is_some() {
        terminal::note(&format!("error: {} breaks the rules, so nothing was written", pipe_spec.display()));
        return Ok(Exit::Failure);
    }
    Ok(if outcome.is_valid() { Exit::Success } else { Exit::Incomplete })
}
