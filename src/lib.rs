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
mod cbc;
mod cli;
mod control;
mod durable;
mod error;
mod generate;
mod grid;
mod job;
mod keep;
mod milp;
mod obstacles;
mod solve;
mod whole_file;
mod wording;
mod yard;

#[doc(hidden)]
pub use cli::run_command_line;

pub use wdp_verify::{Rule, Violation};

pub use control::{Control, Event};
pub use error::Error;
pub use job::{
    Explanation, Format, Inputs, Method, Outcome, Output, Profile, Search, Status, Unit, export, import, verify,
};
