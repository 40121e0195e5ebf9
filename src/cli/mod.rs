//! The `wdp` command. Each subcommand has a file with its `Arguments` and a `run`.

mod arguments;
mod batch;
mod diff;
mod exit;
mod export;
mod generate;
mod import;
mod init;
mod inspect;
mod progress;
mod signals;
mod summary;
mod terminal;
mod verify;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::Error;
use exit::Exit;

const AFTER_HELP: &str = "\
Examples:
  wdp import cabin.step diagram.xml -o out    route a cabin; then open out/report.html
  wdp verify cabin.step diagram.xml spec.xml  check a layout
  wdp batch ship.toml -o nightly              route every cabin that changed

Exit codes:
  0  a complete layout, verified and written
  1  the layout breaks a rule, or a batch job failed
  2  bad usage or bad input
  3  no complete layout; what could be routed is written";

/// Places valves and routes branch pipes in a ship's cabin, with a verified layout and a proven gap
#[derive(Parser)]
#[command(name = "wdp", version, after_help = AFTER_HELP)]
struct CommandLine {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Import(import::Arguments),
    Verify(verify::Arguments),
    Export(export::Arguments),
    Inspect(inspect::Arguments),
    Init(init::Arguments),
    Diff(diff::Arguments),
    Batch(batch::Arguments),
    Generate(generate::Arguments),
}

/// The whole of the `wdp` program. It is not part of the library's API.
#[doc(hidden)]
pub fn run_command_line() -> ExitCode {
    wdp_converters::os::prepare_program();
    let ended: Result<Exit, Error> = match CommandLine::parse().command {
        Command::Import(arguments) => import::run(arguments),
        Command::Verify(arguments) => verify::run(arguments),
        Command::Export(arguments) => export::run(arguments),
        Command::Inspect(arguments) => inspect::run(arguments),
        Command::Init(arguments) => init::run(arguments),
        Command::Diff(arguments) => diff::run(arguments),
        Command::Batch(arguments) => batch::run(arguments),
        Command::Generate(arguments) => generate::run(arguments),
    };
    match ended {
        Ok(exit) => ExitCode::from(exit as u8),
        Err(error) => {
            terminal::note(&format!("error: {error}"));
            ExitCode::from(2)
        }
    }
}
