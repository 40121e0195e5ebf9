//! What is wrong with an input file, and where.

use std::fmt;

use wdp_model::OrderBy;

/// More faults than this are counted but not listed.
const MOST_LISTED: usize = 100;
/// How many bytes of a long line are shown on each side of the fault.
const EXCERPT_REACH: usize = 80;

/// All of one file's faults. It displays each with the file, the place and the cause.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct InputError {
    file: String,
    listed: Vec<(Where, String)>,
    unlisted: usize,
}

/// A fault at a byte offset of the text being read.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub(super) struct Fault {
    pub offset: usize,
    pub cause: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Where {
    At(Place),
    WholeFile,
    InCause,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Place {
    line: usize,
    column: usize,
    before: String,
    after: String,
}

impl Fault {
    pub fn new(offset: usize, cause: impl Into<String>) -> Self {
        Self { offset, cause: cause.into() }
    }

    pub fn refused_by_strict(self) -> Self {
        Self::new(self.offset, format!("{} (refused by --strict)", self.cause))
    }
}

impl InputError {
    /// A fault of the file as a whole.
    pub fn new(file: impl Into<String>, cause: impl Into<String>) -> Self {
        Self { file: file.into(), listed: vec![(Where::WholeFile, cause.into())], unlisted: 0 }
    }

    /// Faults whose messages name their own files and places.
    pub(super) fn of_messages(file: &str, mut messages: Vec<String>) -> Self {
        let mut seen = std::collections::HashSet::new();
        messages.retain(|message| seen.insert(message.clone()));
        let unlisted = messages.len().saturating_sub(MOST_LISTED);
        let listed = messages.into_iter().take(MOST_LISTED).map(|message| (Where::InCause, message));
        Self { file: file.to_owned(), listed: listed.collect(), unlisted }
    }

    /// The file's name, as it was given.
    pub fn file(&self) -> &str {
        &self.file
    }

    pub(super) fn located(file: &str, text: &[u8], mut faults: Vec<Fault>) -> Self {
        faults.order_by_key(|fault| fault.offset);
        faults.dedup_by(|a, b| a.offset == b.offset && a.cause == b.cause);
        let unlisted = faults.len().saturating_sub(MOST_LISTED);
        let mut cursor = Cursor::new(text);
        let listed =
            faults.into_iter().take(MOST_LISTED).map(|fault| (Where::At(cursor.place(fault.offset)), fault.cause));
        Self { file: file.to_owned(), listed: listed.collect(), unlisted }
    }

    /// Each listed fault's line, where it has one, and its cause.
    pub(super) fn causes(&self) -> impl Iterator<Item = (Option<usize>, &str)> {
        let line = |place: &Where| if let Where::At(place) = place { Some(place.line) } else { None };
        self.listed.iter().map(move |(place, cause)| (line(place), cause.as_str()))
    }

    /// One line for each fault, without the excerpts: the form that warnings take.
    pub(super) fn headlines(&self) -> Vec<String> {
        let headline = |(place, cause): &(Where, String)| match place {
            Where::At(Place { line, column, .. }) => format!("{}:{line}:{column}: {}", self.file, printable(cause)),
            Where::WholeFile => format!("{}: {}", self.file, printable(cause)),
            Where::InCause => printable(cause),
        };
        let rest = (self.unlisted > 0).then(|| format!("{}: and {} more", self.file, self.unlisted));
        self.listed.iter().map(headline).chain(rest).collect()
    }
}

impl fmt::Display for InputError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, headline) in self.headlines().iter().enumerate() {
            write!(formatter, "{}{headline}", if index == 0 { "" } else { "\n" })?;
            if let Some((Where::At(Place { before, after, .. }), _)) = self.listed.get(index)
                && !(before.is_empty() && after.is_empty())
            {
                write!(formatter, "\n    {before}{after}\n    {:1$}^", "", before.chars().count())?;
            }
        }
        Ok(())
    }
}

impl std::error::Error for InputError {}

/// Counts lines and columns forwards, so that many places cost one pass.
struct Cursor<'a> {
    text: &'a [u8],
    offset: usize,
    line: usize,
    column: usize,
    line_start: usize,
}

impl<'a> Cursor<'a> {
    fn new(text: &'a [u8]) -> Self {
        Self { text, offset: 0, line: 1, column: 1, line_start: 0 }
    }

    fn place(&mut self, offset: usize) -> Place {
        while self.offset < offset.min(self.text.len()) {
            let byte = self.text[self.offset];
            self.offset += 1;
            if byte == b'\n' || (byte == b'\r' && self.text.get(self.offset) != Some(&b'\n')) {
                (self.line, self.column, self.line_start) = (self.line + 1, 1, self.offset);
            } else if byte & 0xC0 != 0x80 {
                self.column += 1;
            }
        }
        let before = &self.text[self.line_start.max(self.offset.saturating_sub(EXCERPT_REACH))..self.offset];
        let rest = &self.text[self.offset..];
        let length = rest.iter().take(EXCERPT_REACH).take_while(|byte| !matches!(byte, b'\n' | b'\r')).count();
        let shown = |bytes| printable(&String::from_utf8_lossy(bytes));
        let (before, after) = (shown(before).trim_start().to_owned(), shown(&rest[..length]));
        Place { line: self.line, column: self.column, before, after }
    }
}

/// Keeps a file's control characters away from the terminal.
pub(super) fn printable(text: &str) -> String {
    text.chars().map(|letter| if letter.is_control() { ' ' } else { letter }).collect()
}

/// A user's text in quotes, cut short if it is long.
pub(super) fn quoted(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((cut, _)) => format!("\"{}…\"", printable(&text[..cut])),
        None => format!("\"{}\"", printable(text)),
    }
}

/// The known word that `word` is most likely a misspelling of.
pub(super) fn nearest<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word: String = word.chars().take(64).flat_map(char::to_lowercase).collect();
    let distance = |candidate: &str| strsim::osa_distance(&word, &candidate.to_lowercase());
    let ranked = known.into_iter().filter(|candidate| candidate.len() <= 256).map(|known| (distance(known), known));
    ranked.filter(|(edits, known)| *edits <= known.len().div_ceil(3)).min_by_key(|found| found.0).map(|found| found.1)
}
