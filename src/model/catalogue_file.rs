//! Reads and checks a catalogue's TOML.

use serde::Deserialize;
use toml::Spanned;

use crate::order::OrderBy;
use crate::pipe_class::{CatalogueSize, JointKind, PipeClass};

/// More than any fitting's length or weight, so a figure above it is in the wrong unit or a slip.
const LARGEST_FIGURE: f64 = 10_000.0;
const LONGEST_SPAN: f64 = 100_000.0;

/// The offset in the text, and the cause.
pub(super) type Fault = (usize, String);

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct CatalogueFile {
    classes: Option<Vec<Spanned<ClassTable>>>,
    /// The sizes of a catalogue's only class.
    sizes: Option<Spanned<Vec<Spanned<Row>>>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ClassTable {
    name: Spanned<String>,
    #[serde(default)]
    material: String,
    #[serde(default)]
    joint: JointKind,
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
    wall: Option<f64>,
    weight: Option<f64>,
    valve_weight: Option<f64>,
    flange_weight: Option<f64>,
}

/// One or more classes, or all the faults.
pub(super) fn classes(text: &str) -> Result<Vec<PipeClass>, Vec<Fault>> {
    let file: CatalogueFile = toml::from_str(text)
        .map_err(|error| vec![(error.span().map_or(0, |span| span.start), error.message().to_owned())])?;
    let (mut classes, mut faults) = (Vec::<PipeClass>::new(), Vec::new());
    if let (Some(rows), Some(_)) = (&file.sizes, &file.classes) {
        faults.push((rows.span().start, "these sizes are in no class; put them under [[classes]]".to_owned()));
    } else if let Some(rows) = file.sizes.filter(|rows| !rows.get_ref().is_empty()) {
        let sizes = sizes(rows.get_ref(), &mut faults);
        classes.push(PipeClass { name: "default".to_owned(), sizes, ..PipeClass::default() });
    }
    for table in file.classes.into_iter().flatten() {
        let ClassTable { name, material, joint, sizes: rows } = table.into_inner();
        let (place, name) = (name.span().start, name.into_inner());
        let checks = [
            (name.is_empty() || name.trim() != name, "its name must not be empty, or start or end with a space"),
            (classes.iter().any(|class| class.name.eq_ignore_ascii_case(&name)), "this class is listed twice"),
            (rows.is_empty(), "it lists no sizes"),
        ];
        let causes = checks.into_iter().filter(|(is_wrong, _)| *is_wrong);
        faults.extend(causes.map(|(_, cause)| (place, format!("class {name:?}: {cause}"))));
        classes.push(PipeClass { name, material, joint, sizes: sizes(&rows, &mut faults) });
    }
    if classes.is_empty() && faults.is_empty() {
        faults.push((0, "the catalogue lists no sizes".to_owned()));
    }
    if faults.is_empty() { Ok(classes) } else { Err(faults) }
}

fn sizes(rows: &[Spanned<Row>], faults: &mut Vec<Fault>) -> Vec<CatalogueSize> {
    let mut sizes: Vec<CatalogueSize> = Vec::new();
    for row in rows {
        let dn = row.get_ref().dn;
        let mut causes = row.get_ref().faults();
        if sizes.iter().any(|size| size.dn == dn) {
            causes.push("this size is listed twice".to_owned());
        }
        faults.extend(causes.iter().map(|cause| (row.span().start, format!("DN{dn}: {cause}"))));
        sizes.push(row.get_ref().size());
    }
    sizes.order_by_key(|size| size.dn);
    sizes
}

impl Row {
    /// A fitting that the row leaves out is in proportion to the pipe.
    fn size(&self) -> CatalogueSize {
        let Self { dn, outside_diameter, elbow, tee, valve, span, wall, weight, valve_weight, flange_weight, .. } =
            *self;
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
            span,
            wall,
            weight,
            valve_weight,
            flange_weight,
        }
    }

    fn faults(&self) -> Vec<String> {
        let mut causes = self.out_of_range();
        if causes.is_empty() {
            causes = self.contradictions();
        }
        causes.extend((self.dn == 0).then(|| "dn must be above 0".to_owned()));
        causes
    }

    fn out_of_range(&self) -> Vec<String> {
        // A 0 says that there is no such part.
        let unless_absent = |value: Option<f64>| value.filter(|&value| value != 0.0);
        let figures = [
            ("outside-diameter", Some(self.outside_diameter), "mm"),
            ("elbow", Some(self.elbow), "mm"),
            ("tee", Some(self.tee), "mm"),
            ("valve", Some(self.valve), "mm"),
            ("elbow-45", self.elbow_45, "mm"),
            ("flange-diameter", self.flange_diameter, "mm"),
            ("flange-length", unless_absent(self.flange_length), "mm"),
            ("gasket", unless_absent(self.gasket), "mm"),
            ("reducer", self.reducer, "mm"),
            ("tap", unless_absent(self.tap), "mm"),
            ("span", self.span, "mm"),
            ("wall", self.wall, "mm"),
            ("weight", self.weight, "kg/m"),
            ("valve-weight", self.valve_weight, "kg"),
            ("flange-weight", self.flange_weight, "kg"),
        ];
        let fault = |(key, value, unit): (&str, Option<f64>, &str)| {
            let most = if key == "span" { LONGEST_SPAN } else { LARGEST_FIGURE };
            let value = value.filter(|&value| !(value > 0.0 && value <= most))?;
            Some(format!("{key} is {value}, but must be above 0 and at most {most} {unit}"))
        };
        figures.into_iter().filter_map(fault).collect()
    }

    fn contradictions(&self) -> Vec<String> {
        let (size, radius) = (self.size(), self.outside_diameter / 2.0);
        let mut causes = Vec::new();
        let mut require = |holds: bool, key: &str, value: f64, rule: String| {
            causes.extend((!holds).then(|| format!("{key} is {value}, but {rule}")));
        };
        for (key, value) in [("elbow", size.elbow), ("tee", size.tee)] {
            require(value > radius, key, value, format!("must be more than the pipe's radius, {radius} mm"));
        }
        let (diameter, wall) = (size.outside_diameter, size.wall.unwrap_or(0.0));
        require(wall < radius, "wall", wall, format!("must be less than the pipe's radius, {radius} mm"));
        let rule = format!("must be more than the outside diameter, {diameter} mm");
        require(size.flange_diameter > diameter, "flange-diameter", size.flange_diameter, rule);
        let rule = "there is no flange-length to hold it".to_owned();
        require(size.gasket == 0.0 || size.flange_length > 0.0, "gasket", size.gasket, rule);
        let rule = format!("must be at most this size's dn, {}", size.dn);
        require(size.reduces_to <= size.dn, "reduces-to", f64::from(size.reduces_to), rule);
        causes
    }
}
