//! `wdp init`: write a diagram to start from.

use std::fs::{self, File};
use std::io::{ErrorKind, Write};
use std::path::PathBuf;

use clap::Args;
use wdp_converters::import::STARTER_DIAGRAM;

use super::{Exit, terminal};
use crate::Error;

const DEFAULT_NAME: &str = "diagram.xml";

const EXAMPLES: &str = "\
Examples:
  wdp init                  write diagram.xml
  wdp init cabin-12         write cabin-12/diagram.xml
  wdp init cabin-12.xml";

/// Write a commented starter diagram, which routes as it is
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// The file to write, or a folder to write diagram.xml in. An existing file is never replaced
    #[arg(default_value = DEFAULT_NAME)]
    path: PathBuf,
}

pub(super) fn run(Arguments { mut path }: Arguments) -> Result<Exit, Error> {
    if path.is_dir() || path.extension().is_none() && !path.exists() {
        path.push(DEFAULT_NAME);
    }
    if let Some(folder) = path.parent() {
        fs::create_dir_all(folder).map_err(Error::writing(folder))?;
    }
    let mut file = File::create_new(&path).map_err(|cause| match cause.kind() {
        ErrorKind::AlreadyExists => Error::Usage(format!("{} already exists; give another name", path.display())),
        _ => Error::writing(&path)(cause),
    })?;
    if let Err(cause) = file.write_all(STARTER_DIAGRAM.as_bytes()) {
        _ = fs::remove_file(&path);
        return Err(Error::writing(&path)(cause));
    }
    terminal::print(&format!("wrote {0}; route it with `wdp import {0}`", path.display()))?;
    Ok(Exit::Success)
}
