//! `wdp generate`: seeded diagrams for benchmarks.

use std::path::PathBuf;

use clap::{Args, value_parser};

use super::exit::Exit;
use super::terminal;
use crate::Error;
use crate::generate::{Recipe, generate};
use crate::whole_file::WholeFile;

const EXAMPLES: &str = "\
Examples:
  wdp generate --pipelines 2 --branches 5 --nodes 15 --clearance 5 --seed 0 -o largest.xml
  wdp import largest.xml --method milp --time-limit 60";

/// Write a random diagram of the kind in the published benchmark; a seed gives the same bytes on any machine
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// How many mains, from 1 to 9
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = value_parser!(u16).range(1..=9))]
    pipelines: u16,
    /// How many branches on each main, from 1 to 100
    #[arg(long, value_name = "N", default_value_t = 3, value_parser = value_parser!(u16).range(1..=100))]
    branches: u16,
    /// How many nodes in each branch, its tap included, from 2 to 1000
    #[arg(long, value_name = "N", default_value_t = 5, value_parser = value_parser!(u16).range(2..=1000))]
    nodes: u16,
    /// The clearance between pipes
    #[arg(long, value_name = "N", default_value_t = 1.0, value_parser = clearance, allow_negative_numbers = true)]
    clearance: f64,
    /// Picks the drawing
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Keep terminals that fall too close together, so that the diagram may have no layout
    #[arg(long)]
    raw: bool,
    /// The file to write [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

fn clearance(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|clearance| (0.0..=1000.0).contains(clearance)).ok_or("expected a number from 0 to 1000")
}

pub(super) fn run(arguments: Arguments) -> Result<Exit, Error> {
    let Arguments { pipelines, branches, nodes, clearance, seed, raw, output } = arguments;
    let [pipelines, branches, nodes] = [pipelines, branches, nodes].map(usize::from);
    let diagram =
        generate(Recipe { pipelines, branches, nodes, clearance, seed, is_raw: raw }).map_err(Error::Usage)?;
    match output {
        Some(path) => WholeFile::create(&path)?.fill(|out| writeln!(out, "{diagram}"))?,
        None => terminal::print(&diagram)?,
    }
    Ok(Exit::Success)
}
