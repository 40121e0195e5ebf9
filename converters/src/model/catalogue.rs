//! The pipe sizes that a diagram may name, with their fittings' lengths.

use std::sync::Arc;

use serde::Deserialize;
use toml::Spanned;

/// Longer than any pipe fitting, so a figure above it is in the wrong unit or a slip.
const LONGEST_DIMENSION: f64 = 10_000.0;

#[derive(Clone, Debug, PartialEq)]
pub struct Catalogue {
    /// The first is the default.
    classes: Vec<Arc<PipeClass>>,
}

/// Pipe and fittings of one material and kind of joint.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct PipeClass {
    pub name: String,
    /// In rising order of DN.
    pub sizes: Vec<CatalogueSize>,
}

/// One size of a pipe class.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CatalogueSize {
    pub dn: u32,
    pub outside_diameter: f64,
    /// Centre to end, which is also the centreline radius.
    pub elbow: f64,
    /// Centre to end.
    pub elbow_45: f64,
    /// Centre to end.
    pub tee: f64,
    /// Face to face.
    pub valve: f64,
    /// Of a valve's flanges, or of its body where it has none.
    pub flange_diameter: f64,
    /// Of the mating flange on each side of a valve; 0 where it has none.
    pub flange_length: f64,
    pub gasket: f64,
    /// The length of a reducer with this as its large end.
    pub reducer: f64,
    /// The smallest DN at such a reducer's other end.
    pub reduces_to: u32,
    /// How far a tap of this size stands above its main.
    pub tap: f64,
    /// The longest pipe between two supports.
    pub span: Option<f64>,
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
    elbow_45: Option<f64>,
    flange_diameter: Option<f64>,
    flange_length: Option<f64>,
    gasket: Option<f64>,
    reducer: Option<f64>,
    reduces_to: Option<u32>,
    tap: Option<f64>,
    span: Option<f64>,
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
            let dn = row.get_ref().dn;
            let mut causes = row.get_ref().faults();
            if sizes.iter().any(|size| size.dn == dn) {
                causes.push("this size is listed twice".to_owned());
            }
            faults.extend(causes.iter().map(|cause| fault(row.span().start, &format!("DN{dn}: {cause}"))));
            sizes.push(row.get_ref().size());
        }
        if sizes.is_empty() {
            faults.push(fault(0, "the catalogue lists no sizes"));
        }
        sizes.sort_by_key(|size| size.dn);
        let classes = vec![Arc::new(PipeClass { name: "default".to_owned(), sizes })];
        if faults.is_empty() { Ok(Self { classes }) } else { Err(CatalogueError { faults }) }
    }

    pub fn classes(&self) -> &[Arc<PipeClass>] {
        &self.classes
    }

    /// The class of pipe that names none.
    pub fn default_class(&self) -> &Arc<PipeClass> {
        &self.classes[0]
    }
}

impl PipeClass {
    pub fn size(&self, dn: u32) -> Option<&CatalogueSize> {
        self.sizes.iter().find(|size| size.dn == dn)
    }
}

impl Default for Catalogue {
    fn default() -> Self {
        Self::standard()
    }
}

impl Row {
    /// What the row leaves out is in proportion to the pipe.
    fn size(&self) -> CatalogueSize {
        let Self { dn, outside_diameter, elbow, tee, valve, .. } = *self;
        CatalogueSize {
            dn,
            outside_diameter,
            elbow,
            elbow_45: self.elbow_45.unwrap_or(elbow * 22.5_f64.to_radians().tan()),
            tee,
            valve,
            flange_diameter: self.flange_diameter.unwrap_or(1.5 * outside_diameter),
            flange_length: self.flange_length.unwrap_or(0.0),
            gasket: self.gasket.unwrap_or(0.0),
            reducer: self.reducer.unwrap_or(outside_diameter),
            reduces_to: self.reduces_to.unwrap_or(0),
            tap: self.tap.unwrap_or(outside_diameter / 2.0),
            span: self.span,
        }
    }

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
        let catalogue = Catalogue::standard().default_class().clone();
        let sizes: Vec<u32> = catalogue.sizes.iter().map(|size| size.dn).collect();
        assert_eq!(sizes, [15, 20, 25, 32, 40, 50, 65, 80, 100, 150]);
        let size = catalogue.size(50).unwrap();
        assert_eq!((size.outside_diameter, size.elbow, size.tee, size.valve), (60.3, 76.0, 64.0, 178.0));
        assert_eq!(catalogue.size(51), None);
    }

    #[test]
    fn tables_and_a_byte_order_mark_are_read() {
        let text =
            "\u{feff}[[sizes]]\r\ndn = 12\r\noutside-diameter = 15\r\nelbow = 18\r\ntee = 16\r\nvalve = 60.5\r\n";
        assert_eq!(Catalogue::parse("yard.toml", text).unwrap().default_class().size(12).unwrap().valve, 60.5);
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
