//! The parts that the user asked to leave out.

use glob::{MatchOptions, Pattern};
use wdp_model::{ElementName, PartGlobs};

use super::error::{printable, quoted};

pub struct PartFilter {
    rules: Vec<Rule>,
    left_out: PartGlobs,
}

struct Rule {
    text: String,
    /// `None` when the text is no valid glob. It can still be a part's exact name.
    pattern: Option<Pattern>,
    used: bool,
}

impl PartFilter {
    pub fn new(globs: &[String], left_out: PartGlobs) -> Self {
        let rule = |text: &String| Rule { text: text.clone(), pattern: Pattern::new(text).ok(), used: false };
        Self { rules: globs.iter().map(rule).collect(), left_out }
    }

    pub fn excludes(&mut self, name: &str) -> bool {
        let options = MatchOptions { case_sensitive: false, ..MatchOptions::new() };
        let mut excluded = !name.is_empty() && self.left_out.matches(name);
        for rule in &mut self.rules {
            let matches = rule.pattern.as_ref().is_some_and(|pattern| match ElementName::parse(name) {
                Some(element) => element.matches(|text| pattern.matches_with(text, options), |id| pattern.matches(id)),
                None => pattern.matches_with(name, options),
            });
            if !name.is_empty() && (matches || rule.text == printable(name)) {
                (rule.used, excluded) = (true, true);
            }
        }
        excluded
    }

    pub fn warnings(&self) -> impl Iterator<Item = String> {
        let unused = self.rules.iter().filter(|rule| !rule.used);
        unused.map(|rule| format!("--ignore-part {} matches no part; `wdp inspect` lists them", quoted(&rule.text)))
    }
}
