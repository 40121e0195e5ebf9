//! Places valves and routes branch pipes in a ship's cabin.
//!
//! [`import`], [`verify()`] and [`export`] do what the commands of the same names do.
//!
//! ```no_run
//! use std::time::Duration;
//!
//! let mut inputs = wdp::Inputs::new("diagram.xml");
//! inputs.geometry.push("cabin.step".into());
//! let control = wdp::Control::default().with_time_limit(Duration::from_secs(60));
//! let outcome = wdp::import(&inputs, &wdp::Search::default(), &wdp::Output::new("out"), &control)?;
//! println!("{}: {} mm, gap {:.1}%", outcome.status, outcome.length, 100.0 * outcome.gap());
//! # Ok::<(), wdp::Error>(())
//! ```

mod batch;
mod bound;
mod cbc;
mod cli;
mod control;
mod driver;
mod durable;
mod error;
mod explain;
mod fit;
mod generate;
mod grid;
mod job;
mod milp;
mod pipework;
mod problem;
mod route;
mod select;
mod steel;
mod supports;
mod whole_file;

#[doc(hidden)]
pub use cli::run_command_line;

pub use wdp_verify::{Rule, Violation};

pub use control::{Control, Event};
pub use error::Error;
pub use job::{
    Explanation, Format, Inputs, Method, Outcome, Output, Profile, Search, Status, Unit, export, import, verify,
};
