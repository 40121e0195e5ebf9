//! Piping component files.

use std::collections::HashMap;

use wdp_model::vector::heading;
use wdp_model::{Catalogue, ComponentType, PipeClass, Point};

use super::component::{Component, Kind, Label, Mouth};
use crate::import::component_types::valve_mentioned;
use crate::import::error::{Fault, InputError, printable, quoted};
use crate::import::line_list::dn_of_inches;
use crate::import::unit::scaled;
use crate::import::{limits, text};

/// The outside diameters of steel pipe, for sizes that the catalogue lacks.
const STEEL_DIAMETERS: [(u32, f64); 10] = [
    (6, 10.3),
    (8, 13.7),
    (10, 17.1),
    (90, 101.6),
    (200, 219.1),
    (250, 273.0),
    (300, 323.8),
    (350, 355.6),
    (400, 406.4),
    (450, 457.0),
];
/// Records that start with one of these are fittings that pipe only passes through.
const FITTINGS: [&str; 15] = [
    "ELBOW",
    "BEND",
    "TEE",
    "CROSS",
    "OLET",
    "ELBOLET",
    "REDUCER",
    "FLANGE",
    "LAPJOINT",
    "GASKET",
    "COUPLING",
    "UNION",
    "WELD",
    "NIPPLE",
    "MULTI-PORT",
];
/// The first two letters of a valve's symbol key.
const VALVE_KEYS: [(&str, ComponentType); 5] = [
    ("VB", ComponentType::Ball),
    ("VT", ComponentType::Gate),
    ("VG", ComponentType::Globe),
    ("VY", ComponentType::Butterfly),
    ("CK", ComponentType::Check),
];
/// Some writers don't indent a record's attributes.
const ATTRIBUTES: [&str; 15] = [
    "END-POINT",
    "CENTRE-POINT",
    "BRANCH",
    "CO-ORDS",
    "SKEY",
    "ANGLE",
    "TAG",
    "TEXT",
    "PIPING-SPEC",
    "COMPONENT-",
    "UNIQUE-COMPONENT-",
    "ATTRIBUTE",
    "INSULATION",
    "STATUS",
    "ITEM-",
];

pub fn is_pcf(text: &[u8]) -> bool {
    let start = String::from_utf8_lossy(&text[..text.len().min(4096)]).replace('\0', "").to_uppercase();
    start.lines().any(|line| {
        ["ISOGEN-FILES", "UNITS-CO-ORDS", "PIPELINE-REFERENCE "]
            .iter()
            .any(|word| line.trim_start_matches(|letter: char| !letter.is_ascii_graphic()).starts_with(word))
    })
}

/// A line's keyword in upper case, the rest of it, and where it starts.
struct Statement<'a> {
    keyword: String,
    rest: &'a str,
    offset: usize,
}

struct Record<'a> {
    head: Statement<'a>,
    attributes: Vec<Statement<'a>>,
}

fn records(text: &str) -> Vec<Record<'_>> {
    let (mut records, mut offset): (Vec<Record>, usize) = (Vec::new(), 0);
    for line in text.split_inclusive(['\n', '\r']) {
        let (keyword, rest) = line.trim().split_once(char::is_whitespace).unwrap_or((line.trim(), ""));
        let statement = Statement { keyword: keyword.to_uppercase(), rest: rest.trim(), offset };
        offset += line.len();
        let is_attribute =
            line.starts_with([' ', '\t']) || ATTRIBUTES.iter().any(|start| statement.keyword.starts_with(start));
        match records.last_mut() {
            _ if keyword.is_empty() => {}
            _ if statement.keyword == "MATERIALS" => break,
            Some(record) if is_attribute || statement.keyword == "MATERIAL-IDENTIFIER" => {
                record.attributes.push(statement)
            }
            _ => records.push(Record { head: statement, attributes: Vec::new() }),
        }
    }
    records
}

impl<'a> Record<'a> {
    fn attribute(&self, keyword: &str) -> Option<&Statement<'a>> {
        self.attributes.iter().find(|attribute| attribute.keyword == keyword)
    }

    fn text(&self, keyword: &str) -> Option<String> {
        self.attribute(keyword).map(|attribute| name(attribute.rest)).filter(|text| !text.is_empty())
    }

    fn valve_type(&self) -> Option<ComponentType> {
        let key = self.text("SKEY").unwrap_or_default().to_uppercase();
        let of_key = VALVE_KEYS.iter().find(|known| key.starts_with(known.0)).map(|known| known.1);
        let mut described =
            ["ITEM-DESCRIPTION", "DESCRIPTION", "ITEM-CODE"].into_iter().filter_map(|name| self.text(name));
        of_key.or_else(|| described.find_map(|text| valve_mentioned(&text)))
    }
}

/// wdp writes what is not plain ASCII as `%XX`.
fn name(written: &str) -> String {
    printable(&text::percent_decoded(written))
}

struct Reader<'a> {
    file: &'a str,
    catalogue: &'a Catalogue,
    /// Millimetres in the unit of coordinates, once it is stated.
    unit: Option<f64>,
    has_inch_bores: bool,
    /// What the pipeline's own record says of its components.
    pipeline: Component,
}

impl Reader<'_> {
    fn numbers<const N: usize>(statement: &Statement) -> Result<[f64; N], Fault> {
        let mut words = statement.rest.split_whitespace().map(text::mesh_number);
        let numbers = [(); N].map(|()| words.next().flatten().unwrap_or(f64::NAN));
        match numbers.iter().all(|number| number.is_finite()) {
            true => Ok(numbers),
            false => Err(Fault::new(statement.offset, format!("{} needs {N} numbers", statement.keyword))),
        }
    }

    fn point(&self, statement: &Statement) -> Result<Point, Fault> {
        let unit = self.unit.ok_or_else(|| Fault::new(statement.offset, "no UNITS-CO-ORDS comes before this point"))?;
        let point = Self::numbers(statement)?.map(|value| scaled(value, unit));
        let is_in_range = point.iter().all(|value| value.abs() <= limits::COORDINATE);
        is_in_range
            .then_some(point)
            .ok_or_else(|| Fault::new(statement.offset, format!("beyond the limit of {} mm", limits::COORDINATE)))
    }

    /// The pipe's radius, from a nominal bore. wdp gives pipe with no DN its outside diameter as its bore.
    fn radius(&self, statement: &Statement, class: &PipeClass, is_nominal: bool) -> Result<f64, Fault> {
        let [.., bore] = Self::numbers::<4>(statement)?;
        if !(0.01..=10_000.0).contains(&bore) {
            return Err(Fault::new(statement.offset, "its bore is not a size of pipe"));
        }
        let inches = if self.has_inch_bores { bore } else { (bore / 25.4 * 8.0).round() / 8.0 };
        let is_converted = self.has_inch_bores || bore.fract() != 0.0 && (inches * 25.4 - bore).abs() < 0.06;
        let dn = if is_converted { dn_of_inches(inches) } else { (bore.fract() == 0.0).then_some(bore as u32) };
        let of_steel = |dn: u32| {
            STEEL_DIAMETERS
                .iter()
                .find(|size| size.0 == dn)
                .map(|size| size.1)
                .or((dn >= 500).then(|| 1.016 * f64::from(dn)))
        };
        let diameter =
            dn.filter(|_| is_nominal).and_then(|dn| class.size(dn).map(|size| size.outside_diameter).or(of_steel(dn)));
        Ok(diameter.unwrap_or(if self.has_inch_bores { 25.4 * bore } else { bore }) / 2.0)
    }

    fn header(&mut self, Record { head, .. }: &Record) -> Result<(), Fault> {
        let unit = head.rest.to_uppercase();
        let unknown =
            || Fault::new(head.offset, format!("the unit {} is not known; use MM or INCH", quoted(head.rest)));
        match (head.keyword.as_str(), unit.as_str()) {
            ("UNITS-BORE", "MM" | "INCH") => self.has_inch_bores = unit == "INCH",
            ("UNITS-CO-ORDS", "MM") => self.unit = Some(1.0),
            ("UNITS-CO-ORDS", "INCH") => self.unit = Some(25.4),
            ("UNITS-BORE" | "UNITS-CO-ORDS", _) => return Err(unknown()),
            _ => {}
        }
        Ok(())
    }

    fn start_pipeline(&mut self, record: &Record) {
        let thickness = record.text("INSULATION-SPEC").and_then(|spec| spec.strip_suffix("MM")?.parse().ok());
        self.pipeline = Component {
            line: Some(name(record.head.rest)).filter(|name| !name.is_empty()),
            service: record.text("ATTRIBUTE2").or_else(|| record.text("SERVICE")),
            class: record.text("PIPING-SPEC"),
            insulation: thickness.filter(|thickness| (0.0..1000.0).contains(thickness)).unwrap_or(0.0),
            ..Component::default()
        };
    }

    /// The kind is `None` for what must stay where it is.
    fn component(&self, record: &Record, line: usize) -> Result<Option<(Component, Option<Kind>)>, Fault> {
        let keyword = record.head.keyword.as_str();
        let id =
            record.text("UNIQUE-COMPONENT-IDENTIFIER").unwrap_or_else(|| format!("{}-{line}", keyword.to_lowercase()));
        let is_generic = record.text("ITEM-CODE").is_some_and(|code| {
            code.split("-OD").skip(1).any(|rest| rest.starts_with(|letter: char| letter.is_ascii_digit()))
        });
        let has_dn = record.text("ITEM-CODE").is_some_and(|code| code.contains("-DN"));
        let named = self
            .catalogue
            .classes()
            .iter()
            .find(|class| self.pipeline.class.as_ref().is_some_and(|name| class.name.eq_ignore_ascii_case(name)));
        let (class, is_nominal) = (named.unwrap_or(self.catalogue.default_class()), has_dn || !is_generic);
        let mouth = |statement: &Statement| {
            Ok(Mouth {
                at: self.point(statement)?,
                radius: Some(self.radius(statement, class, is_nominal)?),
                ..Mouth::default()
            })
        };
        let is_mouth = |word: &str| word == "END-POINT" || word.starts_with("BRANCH") && word.ends_with("-POINT");
        let mut mouths: Vec<Mouth> = record
            .attributes
            .iter()
            .filter(|attribute| is_mouth(&attribute.keyword))
            .map(mouth)
            .collect::<Result<_, Fault>>()?;
        let mut centre = record.attribute("CENTRE-POINT").map(|statement| self.point(statement)).transpose()?;
        // An outlet starts on its host's axis.
        if let ([only], Some(foot)) = (&mouths[..], centre) {
            mouths.insert(0, Mouth { at: foot, ..only.clone() });
            centre = None;
        }
        let is_existing = record.text("STATUS").is_some_and(|status| status.starts_with("DOTTED"));
        if mouths.is_empty() && keyword != "PIPE" || is_existing || mouths.len() == 2 && mouths[0].at == mouths[1].at {
            return Ok(None);
        }
        let kind = match keyword {
            "PIPE" | "PIPE-FIXED" if mouths.len() != 2 => {
                return Err(Fault::new(record.head.offset, "a PIPE needs two END-POINTs"));
            }
            "PIPE" | "PIPE-FIXED" => Some(Kind::Pipe),
            "VALVE" => Some(Kind::Valve),
            "TEE" | "CROSS" | "MULTI-PORT-COMPONENT" | "MISC-COMPONENT"
                if centre.is_some() && record.text("TAG").as_ref() == Some(&id) =>
            {
                Some(Kind::Junction)
            }
            _ => (keyword != "FLANGE-BLIND" && FITTINGS.iter().any(|start| keyword.starts_with(start)))
                .then_some(Kind::Fitting),
        };
        let places: Vec<Point> = mouths.iter().map(|mouth| mouth.at).collect();
        for (index, mouth) in mouths.iter_mut().enumerate() {
            let behind =
                centre.filter(|&centre| centre != mouth.at).unwrap_or(places[usize::from(index == 0) % places.len()]);
            mouth.outwards = heading(behind, mouth.at);
        }
        let component = Component {
            name: record.text("TAG").unwrap_or_default(),
            title: format!("{}:{line}: {}", self.file, printable(keyword)),
            id,
            kind: kind.unwrap_or_default(),
            valve_type: (kind == Some(Kind::Valve)).then(|| record.valve_type()).flatten(),
            mouths,
            corners: centre.filter(|_| kind != Some(Kind::Pipe)).into_iter().collect(),
            is_nominal: Some(is_nominal),
            ..self.pipeline.clone()
        };
        Ok(Some((component, kind)))
    }
}

/// The components, and what must stay where it is.
pub fn read(file: &str, text: &str, catalogue: &Catalogue) -> Result<(Vec<Component>, Vec<String>), InputError> {
    let mut reader = Reader { file, catalogue, unit: None, has_inch_bores: false, pipeline: Component::default() };
    let (mut components, mut left, mut faults, mut labels) = (Vec::new(), Vec::new(), Vec::new(), HashMap::new());
    let (mut line, mut counted) = (1, 0);
    let key = |at: Point| at.map(|value| (value * 100.0).round() as i64);
    for record in records(text) {
        line += text[counted..record.head.offset].matches('\n').count();
        counted = record.head.offset;
        let mut read = || {
            reader.header(&record)?;
            if record.head.keyword == "PIPELINE-REFERENCE" {
                reader.start_pipeline(&record);
            }
            if let (true, Some(place), Some(id)) =
                (record.head.keyword == "END-POSITION-OPEN", record.attribute("CO-ORDS"), record.text("TEXT"))
            {
                let is_source = reader.pipeline.line.as_ref() == Some(&id);
                labels.insert((reader.pipeline.line.clone(), key(reader.point(place)?)), Label { id, is_source });
            }
            match reader.component(&record, line)? {
                Some((component, Some(_))) => components.push(component),
                Some((component, None)) => {
                    left.push(format!("{} stays where it is, and the lines end at it", component.title))
                }
                None => {}
            }
            Ok(())
        };
        faults.extend(read().err());
    }
    if !faults.is_empty() {
        return Err(InputError::located(file, text.as_bytes(), faults));
    }
    if components.is_empty() {
        return Err(InputError::new(file, "it holds no pipes or fittings"));
    }
    for Component { line, mouths, .. } in &mut components {
        mouths.iter_mut().for_each(|mouth| mouth.label = labels.get(&(line.clone(), key(mouth.at))).cloned());
    }
    Ok((components, left))
}
