//! The pipe classes that a diagram may name.

use std::sync::{Arc, LazyLock};

use crate::catalogue_file;
use crate::pipe_class::PipeClass;

#[derive(Clone, Debug, PartialEq)]
pub struct Catalogue {
    /// The first is the default.
    classes: Vec<Arc<PipeClass>>,
}

/// All of a catalogue's faults, one a line, each with the file, the place and the cause.
#[derive(Debug, thiserror::Error)]
#[error("{}", faults.join("\n"))]
pub struct CatalogueError {
    faults: Vec<String>,
}

impl Catalogue {
    /// The text of the built-in catalogue, for a yard to start its own from.
    pub const TEMPLATE: &'static str = include_str!("../../templates/catalogue.toml");

    /// ASME steel, which is the default, EN steel and press-fit.
    pub fn standard() -> Self {
        static STANDARD: LazyLock<Catalogue> = LazyLock::new(|| {
            Catalogue::parse("the built-in catalogue", Catalogue::TEMPLATE).expect("the built-in catalogue is valid")
        });
        STANDARD.clone()
    }

    /// Reads a catalogue's TOML. `name` stands for the file in messages.
    pub fn parse(name: &str, text: &str) -> Result<Self, CatalogueError> {
        let text = text.trim_start_matches('\u{feff}');
        let fault = |(offset, cause): catalogue_file::Fault| {
            let before = text.get(..offset).unwrap_or(text);
            let column = before.chars().rev().take_while(|&letter| letter != '\n').count() + 1;
            format!("{name}:{}:{column}: {cause}", before.matches('\n').count() + 1)
        };
        match catalogue_file::classes(text) {
            Ok(classes) => Ok(Self { classes: classes.into_iter().map(Arc::new).collect() }),
            Err(faults) => Err(CatalogueError { faults: faults.into_iter().map(fault).collect() }),
        }
    }

    pub fn classes(&self) -> &[Arc<PipeClass>] {
        &self.classes
    }

    /// The class of pipe that names none.
    pub fn default_class(&self) -> &Arc<PipeClass> {
        &self.classes[0]
    }
}

impl Default for Catalogue {
    fn default() -> Self {
        Self::standard()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pipe_class::CatalogueSize;
    use crate::pipe_class::JointKind;

    #[test]
    fn the_standard_catalogue_runs_from_dn15_to_dn600() {
        let catalogue = Catalogue::standard().default_class().clone();
        let sizes: Vec<u32> = catalogue.sizes.iter().map(|size| size.dn).collect();
        assert_eq!(sizes, [15, 20, 25, 32, 40, 50, 65, 80, 100, 125, 150, 200, 250, 300, 350, 400, 450, 500, 600]);
        let size = catalogue.size(50).unwrap();
        assert_eq!((size.outside_diameter, size.elbow, size.tee, size.valve), (60.3, 76.0, 64.0, 178.0));
        assert_eq!(catalogue.size(51), None);
    }

    #[test]
    fn each_built_in_class_is_whole_and_grows_with_its_sizes() {
        let catalogue = Catalogue::standard();
        let classes: Vec<_> =
            catalogue.classes().iter().map(|class| (class.name.as_str(), class.joint.name())).collect();
        assert_eq!(classes, [("asme-steel", "butt-weld"), ("en-steel", "butt-weld"), ("press-fit", "press")]);
        for class in catalogue.classes() {
            let figures = |size: &CatalogueSize| {
                let stated = [size.wall, size.weight, size.span, size.valve_weight].map(Option::unwrap);
                [stated, [size.outside_diameter, size.elbow, size.tee, size.valve]].concat()
            };
            for pair in class.sizes.windows(2) {
                let grows = figures(&pair[0]).iter().zip(figures(&pair[1])).all(|(small, large)| *small <= large);
                assert!(grows && class.size(pair[1].reduces_to).is_some(), "{} DN{}", class.name, pair[1].dn);
            }
        }
        assert_eq!(catalogue.classes()[1].size(65).unwrap().outside_diameter, 76.1);
    }

    #[test]
    fn a_bare_list_of_sizes_is_one_class_with_fittings_in_proportion() {
        let text = "sizes = [{ dn = 25, outside-diameter = 28, elbow = 34, tee = 29, valve = 85 }]";
        let catalogue = Catalogue::parse("yard.toml", text).unwrap();
        let size = catalogue.default_class().size(25).unwrap();
        assert_eq!((catalogue.classes().len(), catalogue.default_class().joint), (1, JointKind::ButtWeld));
        assert_eq!((size.flange_diameter, size.flange_length, size.reducer, size.weight), (42.0, 0.0, 28.0, None));
    }

    #[test]
    fn every_optional_key_is_checked() {
        let class = |name: &str, more: &str| {
            let row = format!("{{ dn = 25, outside-diameter = 28, elbow = 34, tee = 29, valve = 85{more} }}");
            format!("[[classes]]\nname = \"{name}\"\nsizes = [{row}]\n")
        };
        let refusal = |text: &str| Catalogue::parse("yard.toml", text).unwrap_err().to_string();
        let keys =
            "elbow-45 flange-diameter flange-length gasket reducer tap span wall weight valve-weight flange-weight";
        let senseless = keys.split(' ').flat_map(|key| [(key, "-1"), (key, "inf")]);
        for (key, value) in
            senseless.chain([("wall", "14"), ("flange-diameter", "28"), ("gasket", "2"), ("reduces-to", "32")])
        {
            let message = refusal(&class("a", &format!(", {key} = {value}")));
            assert!(message.starts_with(&format!("yard.toml:3:10: DN25: {key} is {value}, but")), "{message}");
        }
        for (text, expected) in [
            (class("a", "") + &class("A", ""), r#"yard.toml:5:8: class "A": this class is listed twice"#),
            (class("", ""), r#"yard.toml:2:8: class "": its name must not be empty"#),
            (class("a", "") + "joint = \"tape\"", "yard.toml:4:9: unknown variant `tape`"),
            (format!("sizes = []\n{}", class("a", "")), "yard.toml:1:9: these sizes are in no class"),
            ("[[classes]]\nname = \"a\"\nsizes = []".into(), r#"yard.toml:2:8: class "a": it lists no sizes"#),
        ] {
            assert!(refusal(&text).starts_with(expected), "{}", refusal(&text));
        }
    }

    #[test]
    fn the_steel_classes_have_every_type_in_every_size() {
        for class in &Catalogue::standard().classes()[..2] {
            for name in crate::ComponentType::ALL[1..].iter().map(|known| known.name()) {
                assert_eq!(class.components[name].len(), class.sizes.len(), "{} {name}", class.name);
            }
        }
        let steel = Catalogue::standard().default_class().clone();
        assert_eq!((steel.components["butterfly"][13].length, steel.tee_outlets[&(100, 80)]), (78.0, 98.0));
    }

    #[test]
    fn the_tables_of_components_and_outlets_are_checked() {
        let class = "[[classes]]\nname = \"a\"\nsizes = [\n\
                     { dn = 25, outside-diameter = 28, elbow = 34, tee = 29, valve = 85 },\n\
                     { dn = 32, outside-diameter = 35, elbow = 42, tee = 33, valve = 96 }]\n";
        let parse = |more: &str| Catalogue::parse("yard.toml", &format!("{class}{more}"));
        let read = parse("components.Trap = { length = { 25 = 90 }, weight = { 25 = 2 } }").unwrap();
        assert_eq!(read.default_class().components["trap"][0].weight, Some(2.0));
        for (more, expected) in [
            ("components.trap.length = { 40 = 90 }", r#"6:28: the length of "trap": "40" is not the dn"#),
            ("components.trap.length = { 25 = -1 }", "DN25 is -1, but must be above 0"),
            ("components.trap = { length = {}, weight = { 25 = 2 } }", "DN25 is 2, but it has no length"),
            ("tee-outlets.25 = { 32 = 30 }", "an outlet must be smaller than its run"),
            ("tee-outlets.32 = { 25 = 10 }", "more than the run's radius"),
        ] {
            let message = parse(more).unwrap_err().to_string();
            assert!(message.contains(expected), "{message}");
        }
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
