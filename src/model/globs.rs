//! Patterns for the names of parts and the ids of obstacles.

use std::collections::HashSet;

use glob::Pattern;

/// Globs with commas between them. Letter case doesn't matter, but in a GlobalId. The default matches nothing.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct PartGlobs {
    texts: Vec<String>,
    /// Each in lower case, and as it was written.
    patterns: Vec<[Pattern; 2]>,
    /// Those with no wildcard, in the same two forms. A list may name thousands of parts.
    exact: [HashSet<String>; 2],
}

/// The name of a part that is an IFC element: `IfcWall/Partition 2/2O2Fr$t4X7Zf8NOew3FLOH`.
#[derive(Clone, Copy)]
pub struct ElementName<'a> {
    whole: &'a str,
    pub class: &'a str,
    pub name: &'a str,
    pub global_id: &'a str,
}

impl<'a> ElementName<'a> {
    pub fn spell(class: &str, name: &str, global_id: &str) -> String {
        format!("{class}/{name}/{global_id}")
    }

    pub fn parse(whole: &'a str) -> Option<Self> {
        let (class, rest) = whole.split_once('/').filter(|_| whole.starts_with("Ifc"))?;
        let (name, global_id) = rest.rsplit_once('/')?;
        Some(Self { whole, class, name, global_id })
    }

    /// Ids of different elements often differ only in letter case, so they have a test of their own.
    pub fn matches(&self, passes: impl Fn(&str) -> bool, id_passes: impl Fn(&str) -> bool) -> bool {
        let family = self.class.trim_end_matches("StandardCase").trim_end_matches("ElementedCase");
        let class_and_name = &self.whole[..self.class.len() + 1 + self.name.len()];
        [self.class, family, self.name, class_and_name].into_iter().any(passes)
            || id_passes(self.global_id)
            || id_passes(self.whole)
    }
}

impl PartGlobs {
    pub fn parse(list: &str) -> Self {
        let mut globs = Self::default();
        list.split(',').map(str::trim).filter(|text| !text.is_empty()).for_each(|text| globs.add(text));
        globs
    }

    pub fn any_of(lists: impl Iterator<Item = Self>) -> Self {
        let mut globs = Self::default();
        lists.flat_map(|list| list.texts).for_each(|text| globs.add(&text));
        globs
    }

    fn add(&mut self, text: &str) {
        let mut written = text.to_owned();
        // Two stars mean a path to the `glob` crate.
        while written.contains("**") {
            written = written.replace("**", "*");
        }
        match [written.to_lowercase(), written].map(|form| Pattern::new(&form)) {
            [Ok(lower), Ok(written)] if text.contains(['*', '?', '[']) => self.patterns.push([lower, written]),
            // What is no valid glob can still be a part's exact name.
            _ => {
                self.exact[0].insert(text.to_lowercase());
                self.exact[1].insert(text.to_owned());
            }
        }
        self.texts.push(text.to_owned());
    }

    pub fn is_empty(&self) -> bool {
        self.texts.is_empty()
    }

    pub fn matches(&self, name: &str) -> bool {
        let in_form = |form: usize, text: &str| {
            self.exact[form].contains(text) || self.patterns.iter().any(|pattern| pattern[form].matches(text))
        };
        let in_any_case = |text: &str| in_form(0, &text.to_lowercase());
        !self.is_empty()
            && match ElementName::parse(name) {
                Some(element) => element.matches(in_any_case, |id| in_form(1, id)),
                None => in_any_case(name),
            }
    }

    /// Each glob as it was written.
    pub fn texts(&self) -> impl Iterator<Item = &str> {
        self.texts.iter().map(String::as_str)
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

    #[test]
    fn an_element_is_matched_by_its_class_its_name_or_its_exact_id() {
        let name = ElementName::spell("IfcWallStandardCase", "Lining 1/2", "2O2Fr$t4X7Zf8NOew3FLOH");
        let matches = |list: &str| PartGlobs::parse(list).matches(&name);
        assert!(
            ["ifcwall", "IfcWall*", "lining*", "ifcwall*/lin*", "2O2Fr$t4X7Zf8NOew3FLOH", &name].map(matches)
                == [true; 6]
        );
        assert!(["IfcSlab", "2O2Fr$t4X7Zf8NOew3FLOh", "lining"].map(matches) == [false; 3]);
    }
}
