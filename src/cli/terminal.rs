//! Text for people and scripts. Nothing here panics on a closed pipe.

use std::io::{self, Write};

use crate::Error;

/// Ids and file names come from users' files, and must not reach a terminal as escape sequences.
pub(super) fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for letter in text.chars() {
        if letter.is_control() && !matches!(letter, '\n' | '\t') {
            shown.extend(letter.escape_default());
        } else {
            shown.push(letter);
        }
    }
    shown
}

/// Writes a result and a line end to standard output. A reader that has gone away is no error.
pub(super) fn print(text: &str) -> Result<(), Error> {
    write_result(&printable(text))
}

pub(super) fn print_json(value: &serde_json::Value) -> Result<(), Error> {
    write_result(&format!("{value:#}"))
}

fn write_result(text: &str) -> Result<(), Error> {
    match io::stdout().lock().write_all(format!("{text}\n").as_bytes()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => Err(Error::writing("standard output")(cause)),
        _ => Ok(()),
    }
}

/// Writes a line to standard error.
pub(super) fn note(text: &str) {
    _ = io::stderr().write_all(format!("{}\n", printable(text)).as_bytes());
}

/// A count with its noun, such as `1 elbow` or `2 branches`.
pub(super) fn counted(count: usize, noun: &str) -> String {
    let ending = match count {
        1 => "",
        _ if noun.ends_with("ch") => "es",
        _ => "s",
    };
    format!("{count} {noun}{ending}")
}
