//! `wdp init`: write a diagram to start from.

use std::fs::{self, File};
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use clap::Args;
use wdp_converters::import::{STARTER_DIAGRAM, Start, read_start};

use super::exit::Exit;
use super::terminal::{self, counted};
use crate::job::{parse_code_page, read_catalogue};
use crate::{Error, durable};

const DEFAULT_NAME: &str = "diagram.xml";
const EXISTING_NAME: &str = "existing.pipespec.xml";

const EXAMPLES: &str = "\
Examples:
  wdp init                                  write a starter as diagram.xml
  wdp init cabin-12                         write it as cabin-12/diagram.xml
  wdp init --from lines.xlsx                a diagram of a line list
  wdp init --from lines.csv nozzles.csv
  wdp init --from plant.ifc -o refit        a diagram of existing piping, and existing.pipespec.xml";

/// Write a diagram: of a line list, of existing piping, or a commented starter that routes as it is
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// The file to write, or a folder to write diagram.xml in. An existing file is never replaced
    path: Option<PathBuf>,
    /// The same as PATH
    #[arg(short, long, value_name = "PATH", conflicts_with = "path")]
    output: Option<PathBuf>,
    /// A line list with its nozzles, as .xlsx or CSV; or existing piping, as IFC or PCF
    #[arg(long, value_name = "FILE", num_args = 1..)]
    from: Vec<PathBuf>,
    /// Take DN sizes from this catalogue, in place of the built-in one
    #[arg(long, value_name = "FILE", requires = "from")]
    catalogue: Option<PathBuf>,
    /// The code page of text that is not UTF-8, such as gbk or windows-1251 [default: a guess]
    #[arg(long, value_name = "NAME", requires = "from")]
    code_page: Option<String>,
}

pub(super) fn run(Arguments { path, output, mut from, catalogue, code_page }: Arguments) -> Result<Exit, Error> {
    // `--from` takes all the names after it, and a diagram is nothing to start from.
    let has_diagram_last = from.len() > 1 && from[from.len() - 1].extension().is_some_and(|ending| ending == "xml");
    let named = path.or(output).or_else(|| from.pop_if(|_| has_diagram_last));
    let mut path = named.unwrap_or_else(|| DEFAULT_NAME.into());
    if path.is_dir() || path.extension().is_none() && !path.exists() {
        path.push(DEFAULT_NAME);
    }
    if from.is_empty() {
        create_all(&[(&path, STARTER_DIAGRAM.as_bytes())])?;
        terminal::print(&format!("wrote {0}; route it with `wdp import {0}`", path.display()))?;
        return Ok(Exit::Success);
    }
    let (catalogue, code_page) = (read_catalogue(catalogue.as_deref())?, parse_code_page(code_page.as_deref())?);
    let Start { diagram, lines, terminals, existing, warnings } =
        read_start(&from, &catalogue, code_page).map_err(Error::input)?;
    warnings.iter().for_each(|warning| terminal::note(&format!("warning: {warning}")));
    let spec = path.with_file_name(EXISTING_NAME);
    let old_design = existing.iter().map(|existing| (spec.as_path(), &existing.pipe_spec[..]));
    create_all(&[(path.as_path(), diagram.as_bytes())].into_iter().chain(old_design).collect::<Vec<_>>())?;
    let mut report =
        format!("wrote {}: {} with {}", path.display(), counted(lines, "line"), counted(terminals, "terminal"));
    if let Some(existing) = existing {
        report +=
            &format!("\nwrote {}: the old design, with {:.0} mm of cut pipe", spec.display(), existing.cut_length);
    }
    terminal::print(&format!("{report}\nroute it with `wdp import GEOMETRY {}`", path.display()))?;
    Ok(Exit::Success)
}

/// Writes all of these new files, or none.
fn create_all(files: &[(&Path, &[u8])]) -> Result<(), Error> {
    let Some((&(path, bytes), rest)) = files.split_first() else { return Ok(()) };
    if let Some(folder) = path.parent() {
        durable::create_folder(folder).map_err(Error::writing(folder))?;
    }
    let mut file = File::create_new(path).map_err(|cause| match cause.kind() {
        ErrorKind::AlreadyExists => Error::Usage(format!("{} already exists; give another name", path.display())),
        _ => Error::writing(path)(cause),
    })?;
    file.write_all(bytes)
        .and_then(|()| durable::sync(&file))
        .and_then(|()| path.parent().into_iter().try_for_each(durable::sync_path))
        .map_err(Error::writing(path))
        .and_then(|()| create_all(rest))
        .inspect_err(|_| _ = fs::remove_file(path))
}
