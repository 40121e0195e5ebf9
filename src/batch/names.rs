//! The names of a batch's own files and folders.

pub const SUMMARY: &str = "summary.json";
pub const JUNIT: &str = "junit.xml";
pub const INDEX: &str = "index.html";
pub const LOGS: &str = "logs";
pub const INCOMPLETE: &str = "incomplete";
pub const RESERVED_NAMES: [&str; 5] = [SUMMARY, JUNIT, INDEX, LOGS, INCOMPLETE];
pub const STATE: &str = ".wdp";
