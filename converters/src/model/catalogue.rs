//! The pipe sizes that a diagram may name, with their fittings' lengths.

use serde::Deserialize;
use toml::Spanned;

use super::CatalogueSize;

/// Longer than any pipe fitting, so a figure above it is in the wrong unit or a slip.
const LONGEST_DIMENSION: f64 = 10_000.0;

#[derive(Clone, Debug, PartialEq)]
pub struct Catalogue {
    /// In rising order of DN.
    sizes: Vec<CatalogueSize>,
}

/// All of a catalogue's faults, one a line, each with the file, the place and the cause.
#[derive(Debug, thiserror::Error)]
#[error("{}", faults.join("\n"))]
pub struct CatalogueError {
    faults: Vec<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct CatalogueFile {
    sizes: Vec<Spanned<Row>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
struct Row {
    dn: u32,
    outside_diameter: f64,
    elbow: f64,
    tee: f64,
    valve: f64,
}

impl Catalogue {
    /// The text of the built-in catalogue, for a yard to start its own from.
    pub const TEMPLATE: &'static str = include_str!("../../../templates/catalogue.toml");

    /// DN15 to DN150, with long-radius elbows.
    pub fn standard() -> Self {
        Self::parse("the built-in catalogue", Self::TEMPLATE).expect("the built-in catalogue is valid")
    }

    /// Reads a catalogue's TOML. `name` stands for the file in messages.
    pub fn parse(name: &str, text: &str) -> Result<Self, CatalogueError> {
        let text = text.trim_start_matches('\u{feff}');
        let fault = |offset: usize, cause: &str| {
            let before = text.get(..offset).unwrap_or(text);
            let column = before.chars().rev().take_while(|&letter| letter != '\n').count() + 1;
            format!("{name}:{}:{column}: {cause}", before.matches('\n').count() + 1)
        };
        let file: CatalogueFile = toml::from_str(text).map_err(|error| CatalogueError {
            faults: vec![fault(error.span().map_or(0, |span| span.start), error.message())],
        })?;

        let mut faults = Vec::new();
        let mut sizes: Vec<CatalogueSize> = Vec::new();
        for row in &file.sizes {
            let Row { dn, outside_diameter, elbow, tee, valve } = *row.get_ref();
            let mut causes = row.get_ref().faults();
            if sizes.iter().any(|size| size.dn == dn) {
                causes.push("this size is listed twice".to_owned());
            }
            faults.extend(causes.iter().map(|cause| fault(row.span().start, &format!("DN{dn}: {cause}"))));
            sizes.push(CatalogueSize { dn, outside_diameter, elbow, tee, valve });
        }
        if sizes.is_empty() {
            faults.push(fault(0, "the catalogue lists no sizes"));
        }
        sizes.sort_by_key(|size| size.dn);
        if faults.is_empty() { Ok(Self { sizes }) } else { Err(CatalogueError { faults }) }
    }

    pub fn size(&self, dn: u32) -> Option<&CatalogueSize> {
        self.sizes.iter().find(|size| size.dn == dn)
    }

    /// Every size, in rising order of DN.
    pub fn sizes(&self) -> &[CatalogueSize] {
        &self.sizes
    }
}

impl Default for Catalogue {
    fn default() -> Self {
        Self::standard()
    }
}

impl Row {
    fn faults(&self) -> Vec<String> {
        let dimensions = [
            ("outside-diameter", self.outside_diameter),
            ("elbow", self.elbow),
            ("tee", self.tee),
            ("valve", self.valve),
        ];
        let mut causes: Vec<String> = dimensions
            .iter()
            .filter(|(_, value)| !(*value > 0.0 && *value <= LONGEST_DIMENSION))
            .map(|(key, value)| format!("{key} is {value}, but must be above 0 and at most {LONGEST_DIMENSION} mm"))
            .collect();
        if causes.is_empty() {
            let radius = self.outside_diameter / 2.0;
            for (key, value) in [("elbow", self.elbow), ("tee", self.tee)] {
                if value <= radius {
                    causes.push(format!("{key} is {value}, but must be more than the pipe's radius, {radius} mm"));
                }
            }
        }
        if self.dn == 0 {
            causes.push("dn must be above 0".to_owned());
        }
        causes
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_standard_catalogue_runs_from_dn15_to_dn150() {
        let catalogue = Catalogue::standard();
        let sizes: Vec<u32> = catalogue.sizes().iter().map(|size| size.dn).collect();
        assert_eq!(sizes, [15, 20, 25, 32, 40, 50, 65, 80, 100, 150]);
        let expected = CatalogueSize { dn: 50, outside_diameter: 60.3, elbow: 76.0, tee: 64.0, valve: 178.0 };
        assert_eq!(catalogue.size(50), Some(&expected));
        assert_eq!(catalogue.size(51), None);
    }

    #[test]
    fn tables_and_a_byte_order_mark_are_read() {
        let text =
            "\u{feff}[[sizes]]\r\ndn = 12\r\noutside-diameter = 15\r\nelbow = 18\r\ntee = 16\r\nvalve = 60.5\r\n";
        assert_eq!(Catalogue::parse("yard.toml", text).unwrap().size(12).unwrap().valve, 60.5);
    }

    #[test]
    fn every_fault_is_named_with_its_line() {
        let text = "sizes = [\n{ dn = 50, outside-diameter = 60, elbow = 20, tee = 64, valve = 178 },\n\
                    { dn = 50, outside-diameter = nan, elbow = 76, tee = 64, valve = -1 },\n]";
        let message = Catalogue::parse("yard.toml", text).unwrap_err().to_string();
        for expected in [
            "yard.toml:2:1: DN50: elbow is 20",
            "yard.toml:3:1: DN50: outside-diameter is NaN",
            "yard.toml:3:1: DN50: valve is -1",
            "yard.toml:3:1: DN50: this size is listed twice",
        ] {
            assert!(message.contains(expected), "{message}");
        }
    }

    #[test]
    fn misspelt_keys_and_empty_catalogues_are_refused() {
        let message = Catalogue::parse("yard.toml", "[[sizes]]\ndn = 50\nelbo = 76\n").unwrap_err().to_string();
        assert!(message.starts_with("yard.toml:3:1: unknown field `elbo`"), "{message}");
        assert!(Catalogue::parse("yard.toml", "sizes = []").unwrap_err().to_string().contains("no sizes"));
    }
}
