//! Reads and checks a catalogue's TOML.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::Deserialize;
use toml::Spanned;

use crate::order::OrderBy;
use crate::pipe_class::{Bolts, CatalogueSize, ComponentSize, JointKind, PipeClass};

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
    /// By the DN of the run.
    #[serde(default, rename = "tee-outlets")]
    tee_outlets: BTreeMap<Spanned<String>, Figures>,
    #[serde(default)]
    components: BTreeMap<Spanned<String>, ComponentTable>,
}

/// A figure for each of some sizes, by DN.
type Figures = BTreeMap<Spanned<String>, f64>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ComponentTable {
    length: Figures,
    #[serde(default)]
    diameter: Figures,
    #[serde(default)]
    weight: Figures,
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
    bolts: Option<u32>,
    bolt_diameter: Option<f32>,
    price: Option<f64>,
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
        let ClassTable { name, material, joint, sizes: rows, tee_outlets, components } = table.into_inner();
        let (place, name) = (name.span().start, name.into_inner());
        let checks = [
            (name.is_empty() || name.trim() != name, "its name must not be empty, or start or end with a space"),
            (classes.iter().any(|class| class.name.eq_ignore_ascii_case(&name)), "this class is listed twice"),
            (rows.is_empty(), "it lists no sizes"),
        ];
        let causes = checks.into_iter().filter(|(is_wrong, _)| *is_wrong);
        faults.extend(causes.map(|(_, cause)| (place, format!("class {name:?}: {cause}"))));
        let sizes = sizes(&rows, &mut faults);
        let mut tables = Tables { sizes: &sizes, faults: &mut faults };
        let (tee_outlets, components) = (tables.tee_outlets(&tee_outlets), tables.components(&components));
        classes.push(PipeClass { name, material, joint, sizes, tee_outlets, components });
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

/// Reads a class's tables of figures by DN.
struct Tables<'a> {
    sizes: &'a [CatalogueSize],
    faults: &'a mut Vec<Fault>,
}

impl Tables<'_> {
    fn size(&mut self, key: &Spanned<String>, table: &str) -> Option<CatalogueSize> {
        let size = self.sizes.iter().find(|size| size.dn.to_string() == *key.get_ref()).copied();
        let cause = || format!("{table}: {:?} is not the dn of one of this class's sizes", key.get_ref());
        self.faults.extend(size.is_none().then(|| (key.span().start, cause())));
        size
    }

    /// `fault_of` has the last word on a figure that is in range.
    fn figures(
        &mut self,
        figures: &Figures,
        table: &str,
        fault_of: impl Fn(u32, f64) -> Option<String>,
    ) -> BTreeMap<u32, f64> {
        let mut found = BTreeMap::new();
        for (key, &figure) in figures {
            let Some(CatalogueSize { dn, .. }) = self.size(key, table) else { continue };
            let is_in_range = figure > 0.0 && figure <= LARGEST_FIGURE;
            let rule = (!is_in_range).then(|| format!("must be above 0 and at most {LARGEST_FIGURE}"));
            match rule.or_else(|| fault_of(dn, figure)) {
                Some(rule) => self.faults.push((key.span().start, format!("{table}: DN{dn} is {figure}, but {rule}"))),
                None => _ = found.insert(dn, figure),
            }
        }
        found
    }

    fn tee_outlets(&mut self, runs: &BTreeMap<Spanned<String>, Figures>) -> BTreeMap<(u32, u32), f64> {
        let mut found = BTreeMap::new();
        for (run, outlets) in runs {
            let Some(run) = self.size(run, "tee-outlets") else { continue };
            let radius = run.outside_diameter / 2.0;
            let fault_of = |dn: u32, length: f64| match () {
                () if dn >= run.dn => Some("an outlet must be smaller than its run".to_owned()),
                () if length <= radius => Some(format!("must be more than the run's radius, {radius} mm")),
                () => None,
            };
            let outlets = self.figures(outlets, &format!("tee-outlets of DN{}", run.dn), fault_of);
            found.extend(outlets.into_iter().map(|(dn, length)| ((run.dn, dn), length)));
        }
        found
    }

    fn components(
        &mut self,
        types: &BTreeMap<Spanned<String>, ComponentTable>,
    ) -> BTreeMap<String, Arc<[ComponentSize]>> {
        let mut found = BTreeMap::new();
        for (name, table) in types {
            let (place, name) = (name.span().start, name.get_ref().trim().to_lowercase());
            let lengths = self.figures(&table.length, &format!("the length of {name:?}"), |_, _| None);
            let lacks_length = |dn: u32, _| (!lengths.contains_key(&dn)).then(|| "it has no length".to_owned());
            let [diameters, weights] = [("diameter", &table.diameter), ("weight", &table.weight)]
                .map(|(key, figures)| self.figures(figures, &format!("the {key} of {name:?}"), lacks_length));
            let size = |(&dn, &length): (&u32, &f64)| ComponentSize {
                dn,
                length,
                diameter: diameters.get(&dn).copied(),
                weight: weights.get(&dn).copied(),
            };
            if found.insert(name.clone(), lengths.iter().map(size).collect()).is_some() {
                self.faults.push((place, format!("the component {name:?} is listed twice")));
            }
        }
        found
    }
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
            bolts: self.bolts.zip(self.bolt_diameter).map(|(count, diameter)| Bolts { count, diameter }),
            price: self.price,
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
            ("bolts", self.bolts.map(f64::from), "to a joint"),
            ("bolt-diameter", self.bolt_diameter.map(f64::from), "mm"),
            ("price", self.price, "times the length"),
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
        if self.bolts.is_some() != self.bolt_diameter.is_some() {
            causes.push("bolts and bolt-diameter go together".to_owned());
        }
        causes
    }
}
