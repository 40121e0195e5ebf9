mod files;
mod process;
mod worker;

pub use files::*;
pub use process::*;
pub use worker::*;
