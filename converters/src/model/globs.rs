//! Patterns for the names of parts and the ids of obstacles.

use glob::{MatchOptions, Pattern};

/// Globs with commas between them. Letter case doesn't matter. The default matches nothing.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct PartGlobs(Vec<Glob>);

#[derive(Clone, Debug, PartialEq)]
struct Glob {
    text: String,
    /// `None` when the text is no valid glob. It can still be a part's exact name.
    pattern: Option<Pattern>,
}

impl PartGlobs {
    pub fn parse(list: &str) -> Self {
        let glob = |text: &str| {
            let mut pattern = text.to_lowercase();
            // Two stars mean a path to the `glob` crate.
            while pattern.contains("**") {
                pattern = pattern.replace("**", "*");
            }
            Glob { text: text.to_owned(), pattern: Pattern::new(&pattern).ok() }
        };
        Self(list.split(',').map(str::trim).filter(|text| !text.is_empty()).map(glob).collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn matches(&self, name: &str) -> bool {
        self.0.iter().any(|glob| glob.matches(name))
    }

    /// Each glob as it was written.
    pub fn texts(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|glob| glob.text.as_str())
    }
}

impl Glob {
    fn matches(&self, name: &str) -> bool {
        let Some(pattern) = &self.pattern else { return self.text == name };
        pattern.matches_with(&name.to_lowercase(), MatchOptions::new())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_list_matches_in_any_letter_case() {
        let globs = PartGlobs::parse("wall-**, Däck?, odd[");
        assert!(["WALL-1/a", "DÄCK7", "odd["].iter().all(|name| globs.matches(name)));
        assert!(!["hollow-wall-1", "däck", ""].iter().any(|name| globs.matches(name)));
    }
}
