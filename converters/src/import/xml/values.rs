//! Typed attribute values. A bad one is recorded and reading goes on, so that all faults are reported at once.

use std::collections::BTreeMap;

use wdp_model::vector::{Vector, length, unit};
use wdp_model::{Bounds, Direction, Point, Profile, Version};

use super::document::{Attribute, Document, Element};
use crate::import::error::{Fault, nearest, quoted};
use crate::import::limits;
use crate::import::numbers::{Mark, parse_number, split_point};
use crate::import::unit::Unit;

/// A steeper drain could not meet the angles of its fittings.
const STEEPEST_FALL: f64 = 0.05;

#[derive(Default)]
pub struct Values {
    /// The unit of lengths and points.
    pub unit: Unit,
    pub version: Version,
    /// Whether the file has anything that version 3 adds.
    pub has_version_3: bool,
    /// What only the `yard` profile has, and where the file uses it.
    yard_uses: Vec<Fault>,
    /// What the `yard` profile alone refuses.
    yard_faults: Vec<Fault>,
    faults: Vec<Fault>,
    warnings: Vec<Fault>,
    /// The kind of element that took each id.
    ids: BTreeMap<String, &'static str>,
    /// Of the points so far.
    extent: Option<Bounds>,
    /// Indexed by [`Mark`]: whether some number certainly uses it for decimals.
    marks_decimals: [bool; 2],
    /// Indexed by [`Mark`]: the numbers in which it may group thousands instead.
    doubtful: [Vec<(usize, String)>; 2],
}

impl Values {
    pub fn fault(&mut self, element: &Element, cause: impl Into<String>) {
        self.faults.push(Fault::new(element.offset, cause));
    }

    pub fn warn(&mut self, element: &Element, cause: impl Into<String>) {
        self.warnings.push(Fault::new(element.offset, cause));
    }

    pub fn fault_count(&self) -> usize {
        self.faults.len()
    }

    pub fn require(&mut self, element: &Element, names: &[&str]) {
        for name in names.iter().filter(|name| element.attribute(name).is_none()) {
            self.fault(element, format!("<{}> needs the attribute \"{name}\"", element.name));
        }
    }

    /// The child of this name, of which there may be no more than one.
    pub fn single<'a>(&mut self, document: &'a Document, parent: &'a Element, name: &'a str) -> Option<&'a Element> {
        let mut found = document.named(parent, name);
        let first = found.next();
        for extra in found {
            self.fault(extra, format!("<{}> may hold only one <{name}>", parent.name));
        }
        first
    }

    /// An attribute's value as `parse` reads it; `None` if it is absent or bad. An error says what the value is not.
    pub fn parsed<T>(
        &mut self,
        element: &Element,
        name: &str,
        parse: impl FnOnce(&mut Self, &Attribute) -> Result<T, String>,
    ) -> Option<T> {
        let attribute = element.attribute(name)?;
        let value = if attribute.value.is_empty() { Err("empty".to_owned()) } else { parse(self, attribute) };
        let describe = |cause| Fault::new(attribute.offset, format!("{name}={} is {cause}", quoted(&attribute.value)));
        value.map_err(|cause| self.faults.push(describe(cause))).ok()
    }

    /// Free text; `None` if it is absent or empty.
    pub fn text(&self, element: &Element, name: &str) -> Option<String> {
        element.attribute(name).map(|attribute| attribute.value.clone()).filter(|value| !value.is_empty())
    }

    pub fn required_text(&mut self, element: &Element, name: &str) -> String {
        self.require(element, &[name]);
        self.parsed(element, name, |_, attribute| Ok(attribute.value.clone())).unwrap_or_default()
    }

    /// The element's id, which no other element may have.
    pub fn unique_id(&mut self, element: &Element) -> String {
        self.require(element, &["id"]);
        let claim = |values: &mut Self, id: &Attribute| match values.ids.insert(id.value.clone(), element.name) {
            Some(earlier) => Err(format!("a duplicate id: an earlier <{earlier}> has it")),
            None => Ok(id.value.clone()),
        };
        self.parsed(element, "id", claim).unwrap_or_default()
    }

    pub fn keyword<T: Copy>(&mut self, element: &Element, name: &str, choices: &[(&str, T)]) -> Option<T> {
        self.parsed(element, name, |_, attribute| choose(&attribute.value, choices))
    }

    pub fn flag(&mut self, element: &Element, name: &str) -> Option<bool> {
        let choices = [("true", true), ("false", false), ("yes", true), ("no", false), ("1", true), ("0", false)];
        self.parsed(element, name, |_, flag| choose(&flag.value, &choices).or(Err("not true or false".to_owned())))
    }

    pub fn profile(&mut self, element: &Element) -> Option<Profile> {
        let profile = self.keyword(element, "profile", &Profile::ALL.map(|profile| (profile.name(), profile)))?;
        if profile.values().has_general_pipe && self.version == Version::One {
            self.needs_yard(element.offset, "the yard profile");
        }
        Some(profile)
    }

    /// Notes the use of something that version 2 adds. In version 1 that is a fault.
    pub fn needs_yard(&mut self, offset: usize, what: &str) {
        self.uses(Version::Two, offset, what);
    }

    /// Notes the use of something that version 3 adds, which a version 2 file may have too.
    pub fn uses_version_3(&mut self, offset: usize, what: &str) {
        self.uses(Version::Three, offset, what);
    }

    /// Calls [`Self::needs_yard`] for those of the attributes that the element has.
    pub fn yard_attributes(&mut self, element: &Element, names: &[&str]) {
        self.uses_attributes(Version::Two, element, names);
    }

    /// Calls [`Self::uses_version_3`] for those of the attributes that the element has.
    pub fn version_3_attributes(&mut self, element: &Element, names: &[&str]) {
        self.uses_attributes(Version::Three, element, names);
    }

    fn uses_attributes(&mut self, added_in: Version, element: &Element, names: &[&str]) {
        for attribute in names.iter().filter_map(|name| element.attribute(name)) {
            let what = format!("the attribute \"{}\" in <{}>", attribute.name, element.name);
            self.uses(added_in, attribute.offset, &what);
        }
    }

    fn uses(&mut self, added_in: Version, offset: usize, what: &str) {
        self.has_version_3 |= added_in == Version::Three;
        if self.version == Version::One {
            let number = added_in as u8;
            let advice = format!("write version=\"{number}\" on the root element");
            self.faults.push(Fault::new(offset, format!("{what} needs version {number} of the format; {advice}")));
        } else {
            self.yard_uses.push(Fault::new(offset, format!("{what} needs the yard profile")));
        }
    }

    /// One of two defaults, by the file's version.
    pub fn by_version<T>(&self, before_3: T, from_3: T) -> T {
        if self.version >= Version::Three { from_3 } else { before_3 }
    }

    pub fn yard_element(&mut self, element: &Element) {
        self.needs_yard(element.offset, &format!("<{}>", element.name));
    }

    pub fn fault_in_yard(&mut self, element: &Element, cause: impl Into<String>) {
        self.yard_faults.push(Fault::new(element.offset, cause));
    }

    /// The faults outside the `yard` profile, and those in it.
    pub fn take_profile_faults(&mut self) -> [Vec<Fault>; 2] {
        [&mut self.yard_uses, &mut self.yard_faults].map(std::mem::take)
    }

    /// A unit vector, from an axis direction or from three numbers.
    pub fn facing(&mut self, element: &Element) -> Option<Vector> {
        self.parsed(element, "facing", |values, attribute| {
            let cause = match parse_direction(&attribute.value) {
                Ok(direction) => return Ok(direction.vector()),
                Err(cause) if values.version == Version::One => cause,
                Err(cause) => format!("{cause}, or three numbers"),
            };
            let mut vector = [0.0; 3];
            for (axis, piece) in split_point(&attribute.value).or(Err(cause.clone()))?.into_iter().enumerate() {
                vector[axis] = values.read_number(piece, attribute.offset).or(Err(cause.clone()))? + 0.0;
            }
            if !length(vector).is_normal() {
                return Err("not a direction, as it has no length".to_owned());
            }
            if values.version == Version::One || Direction::of_vector(unit(vector)).is_none() {
                values.needs_yard(attribute.offset, "a facing of three numbers");
            }
            Ok(unit(vector))
        })
    }

    /// Drop over run, from `1:50`, `1 in 50`, `2%` or `0.02`.
    pub fn slope(&mut self, element: &Element, name: &str) -> Option<f64> {
        self.parsed(element, name, |values, attribute| {
            let mut number = |text: &str| values.read_number(text, attribute.offset);
            let ratio = attribute.value.split_once([':', '/']).or(attribute.value.split_once(" in "));
            let slope = match (ratio, attribute.value.strip_suffix('%')) {
                (Some((drop, run)), _) => number(drop).and_then(|drop| Ok(drop / number(run)?)),
                (None, Some(percent)) => number(percent).map(|percent| percent / 100.0),
                (None, None) => number(&attribute.value),
            };
            let slope = slope.ok().filter(|slope| (0.0..=STEEPEST_FALL).contains(slope));
            slope.ok_or_else(|| "not a fall from 0 to 1:20, such as 1:50".to_owned())
        })
    }

    pub fn direction(&mut self, element: &Element, name: &str) -> Option<Direction> {
        self.parsed(element, name, |_, attribute| parse_direction(&attribute.value))
    }

    pub fn directions(&mut self, element: &Element, name: &str) -> Option<Vec<Direction>> {
        self.parsed(element, name, |_, attribute| {
            let mut directions = Vec::new();
            for word in attribute.value.split([' ', ',', ';']).filter(|word| !word.is_empty()) {
                let direction = parse_direction(word)?;
                if !directions.contains(&direction) {
                    directions.push(direction);
                }
            }
            if directions.is_empty() { Err("not a list of directions".to_owned()) } else { Ok(directions) }
        })
    }

    /// A plain number, which no unit scales.
    pub fn number(&mut self, element: &Element, name: &str) -> Option<f64> {
        self.parsed(element, name, |values, attribute| values.read_number(&attribute.value, attribute.offset))
    }

    /// A length of zero or more, in millimetres.
    pub fn length(&mut self, element: &Element, name: &str) -> Option<f64> {
        self.parsed(element, name, |values, attribute| {
            let length = values.read_millimetres(&attribute.value, attribute.offset, limits::LENGTH)?;
            if length < 0.0 { Err("negative".to_owned()) } else { Ok(length) }
        })
    }

    pub fn point(&mut self, element: &Element, name: &str) -> Option<Point> {
        self.parsed(element, name, |values, attribute| {
            let mut point = [0.0; 3];
            for (axis, piece) in split_point(&attribute.value)?.into_iter().enumerate() {
                point[axis] = values
                    .read_millimetres(piece, attribute.offset, limits::COORDINATE)
                    .map_err(|cause| format!("not a point: its {} is {cause}", ["x", "y", "z"][axis]))?;
            }
            let extent = values.extent.map_or(Bounds::at(point), |known| known.union(&Bounds::at(point)));
            if let Some(cause) = limits::too_wide(&extent) {
                return Err(format!("so far from the file's other points that it {cause}"));
            }
            values.extent = Some(extent);
            Ok(point)
        })
    }

    pub fn required_point(&mut self, element: &Element, name: &str) -> Point {
        self.require(element, &[name]);
        self.point(element, name).unwrap_or_default()
    }

    pub fn bounds(&mut self, element: &Element) -> Bounds {
        Bounds::spanning(self.required_point(element, "min"), self.required_point(element, "max"))
    }

    pub(super) fn check_version(&mut self, root: &Element) {
        let version = self.parsed(root, "version", |_, version| match version.value.as_str() {
            "1" | "1.0" => Ok(Version::One),
            "2" | "2.0" => Ok(Version::Two),
            "3" | "3.0" => Ok(Version::Three),
            _ => Err("an unknown version; this release of wdp reads versions 1, 2 and 3".to_owned()),
        });
        self.version = version.unwrap_or(if root.attribute("version").is_some() { Version::Two } else { Version::One });
    }

    /// The faults and the warnings.
    pub(super) fn finish(mut self) -> (Vec<Fault>, Vec<Fault>) {
        let [points, commas] = self.marks_decimals;
        // A point is XML's own decimal mark, so it is doubted only in a file that uses commas.
        let in_doubt = [commas && !points, points || !commas];
        for (numbers, _) in self.doubtful.into_iter().zip(in_doubt).filter(|(_, in_doubt)| *in_doubt) {
            for (offset, number) in numbers {
                let (whole, decimal) = (number.replace([',', '.'], ""), number.replace(',', "."));
                let cause = format!(
                    "{number} is ambiguous, as it may mark decimals or group thousands; write {decimal}0 or {whole}"
                );
                self.faults.push(Fault::new(offset, cause));
            }
        }
        (self.faults, self.warnings)
    }

    fn read_number(&mut self, text: &str, offset: usize) -> Result<f64, String> {
        let number = parse_number(text)?;
        match number.mark.map(|mark: Mark| mark as usize) {
            Some(mark) if number.may_be_grouped => self.doubtful[mark].push((offset, text.trim().to_owned())),
            Some(mark) => self.marks_decimals[mark] = true,
            None => {}
        }
        Ok(number.value)
    }

    fn read_millimetres(&mut self, text: &str, offset: usize, limit: f64) -> Result<f64, String> {
        let number = self.read_number(text, offset)?;
        let millimetres = self.unit.to_millimetres(number);
        if millimetres.abs() > limit {
            return Err(format!("beyond the limit of {limit} mm"));
        }
        Ok(millimetres)
    }
}

fn choose<T: Copy>(word: &str, choices: &[(&str, T)]) -> Result<T, String> {
    let found = choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(word));
    found.map(|choice| choice.1).ok_or_else(|| {
        let names: Vec<&str> = choices.iter().map(|choice| choice.0).collect();
        match nearest(word, names.iter().copied()) {
            Some(name) => format!("unknown; did you mean \"{name}\"?"),
            None => format!("not one of {}", names.join(", ")),
        }
    })
}

fn parse_direction(word: &str) -> Result<Direction, String> {
    let word = word.replace(['\u{2212}', '\u{2013}'], "-").replace(' ', "").to_lowercase();
    let signed = if word.len() == 1 { format!("+{word}") } else { word };
    let found = Direction::ALL.into_iter().find(|direction| direction.name() == signed);
    found.ok_or_else(|| "not a direction; use +x, -x, +y, -y, +z or -z".to_owned())
}
