//! Lengths, sizes, directions and falls as line lists spell them. An error goes on from "the text is".

use wdp_model::Direction;
use wdp_model::vector::{Vector, length, unit};

use super::sheets::Cell;
use crate::import::limits;
use crate::import::numbers::{Mark, parse_number, split_point};
use crate::import::unit::Unit;

/// Nominal pipe sizes in inches, with their DN.
const INCH_SIZES: [(f64, u32); 13] = [
    (0.125, 6),
    (0.25, 8),
    (0.375, 10),
    (0.5, 15),
    (0.75, 20),
    (1.0, 25),
    (1.25, 32),
    (1.5, 40),
    (2.0, 50),
    (2.5, 65),
    (3.0, 80),
    (3.5, 90),
    (4.0, 100),
];

/// In the order of [`Direction::ALL`].
const COMPASS: [&str; 6] =
    ["e east ost", "w west", "n north nord", "s south süd", "u up top oben", "d down bottom unten"];

/// `marks_decimals` is what the table's other numbers show.
pub fn number(cell: &Cell, marks_decimals: [bool; 2]) -> Result<f64, String> {
    if cell.is_number {
        return cell
            .text
            .parse()
            .ok()
            .filter(|number: &f64| number.is_finite())
            .ok_or_else(|| "not a number".to_owned());
    }
    let digits = cell.text.replace([' ', '\u{a0}', '\u{202f}', '\''], "");
    let is_spaced_well = cell
        .text
        .split([' ', '\u{a0}', '\u{202f}'])
        .skip(1)
        .all(|group| group.bytes().take_while(u8::is_ascii_digit).count() == 3);
    let number = parse_number(&digits)
        .ok()
        .filter(|_| is_spaced_well || cell.text.starts_with(['+', '-']))
        .ok_or("not a number")?;
    let [points, commas] = marks_decimals;
    let is_in_doubt =
        number.may_be_grouped && if number.mark == Some(Mark::Comma) { points || !commas } else { commas && !points };
    if is_in_doubt {
        let (whole, decimal) = (digits.replace([',', '.'], ""), format!("{digits}0"));
        return Err(format!("ambiguous, as it may mark decimals or group thousands; write {decimal} or {whole}"));
    }
    Ok(number.value)
}

/// In millimetres. A unit in the cell counts before the column's.
pub fn millimetres(cell: &Cell, unit: Option<Unit>, marks_decimals: [bool; 2]) -> Result<f64, String> {
    let digits = cell.text.trim_end_matches(|letter: char| letter.is_alphabetic() || letter == '"');
    let own = match cell.text[digits.len()..].replace('"', "in").as_str() {
        "" => None,
        word => Some(word.parse::<Unit>().map_err(|_| "not a number")?),
    };
    let unit = own.or(unit).unwrap_or_default();
    // Nobody groups thousands of metres.
    let is_in_metres = unit == Unit::Metre && !marks_decimals.contains(&true) && digits.contains(',');
    let marks_decimals = if is_in_metres { [false, true] } else { marks_decimals };
    let value = unit.to_millimetres(number(&Cell { text: digits.trim().to_owned(), ..*cell }, marks_decimals)?);
    if value.abs() <= limits::COORDINATE {
        Ok(value)
    } else {
        Err(format!("beyond the limit of {} mm", limits::COORDINATE))
    }
}

/// Such as `2`, `1.5`, `3/4`, `1 1/2`, `1-1/2` and `1½`.
fn mixed_number(text: &str) -> Option<f64> {
    let text =
        text.replace('½', " 1/2").replace('¼', " 1/4").replace('¾', " 3/4").replace('⅜', " 3/8").replace(',', ".");
    let text = if text.contains('/') { text.replace(['-', '.'], " ") } else { text };
    let plain = |word: &str| word.parse::<f64>().ok().filter(|number| number.is_finite() && *number > 0.0);
    let fraction = |word: &str| {
        word.split_once('/').and_then(|(over, under)| Some(plain(over)? / plain(under)?)).filter(|&part| part < 1.0)
    };
    match text.split_whitespace().collect::<Vec<_>>()[..] {
        [only] => plain(only).or_else(|| fraction(only)),
        [whole, part] => Some(plain(whole)? + fraction(part)?),
        _ => None,
    }
}

pub fn dn_of_inches(inches: f64) -> Option<u32> {
    let large = (inches > 4.0 && inches <= 100.0 && inches.fract() == 0.0).then_some(25 * inches as u32);
    INCH_SIZES.iter().find(|size| size.0 == inches).map(|size| size.1).or(large)
}

/// A DN. Millimetres as the column's `unit` mean that it is headed DN.
pub fn size(cell: &Cell, unit: Option<Unit>) -> Result<u32, String> {
    let mut text = cell.text.to_lowercase();
    let mut has = |marks: &[&str]| {
        let found = marks.iter().any(|mark| text.contains(mark));
        text = marks.iter().fold(text.clone(), |text, mark| text.replace(mark, " "));
        found
    };
    let (inches, metric) =
        (has(&["\"", "”", "″", "''", "inches", "inch", "in.", "in", "nps", "zoll"]), has(&["dn", "nw", "mm"]));
    has(&["nb"]);
    let not_a_size = || "not a nominal size, such as DN50 or 2\"".to_owned();
    let number = mixed_number(&text).filter(|_| !(inches && metric)).ok_or_else(not_a_size)?;
    let as_dn = (number.fract() == 0.0 && (6.0..=2500.0).contains(&number)).then_some(number as u32);
    let unit = if inches {
        Some(Unit::Inch)
    } else if metric {
        Some(Unit::Millimetre)
    } else {
        unit
    };
    match (unit, as_dn, dn_of_inches(number)) {
        (Some(Unit::Inch), _, of_inches) => of_inches.ok_or_else(not_a_size),
        (Some(_), dn, _) => dn.ok_or_else(not_a_size),
        // No pipe of these sizes is given in inches.
        (None, Some(dn @ (15 | 20 | 25..)), _) => Ok(dn),
        (None, None, Some(dn)) if text.contains(['/', '½', '¼', '¾']) => Ok(dn),
        (None, _, Some(dn)) => Err(format!("ambiguous without a unit; write DN{dn} or {number}\" if it is in inches")),
        (None, dn, None) => dn.ok_or_else(not_a_size),
    }
}

pub fn direction(vector: Vector) -> Result<Vector, String> {
    if length(vector).is_normal() { Ok(unit(vector)) } else { Err("no direction, as it has no length".to_owned()) }
}

pub fn facing(cell: &Cell) -> Result<Vector, String> {
    let text = cell.text.to_lowercase().replace(['\u{2212}', '\u{2013}'], "-");
    let word = text.replace(' ', "");
    let named = Direction::ALL.into_iter().find(|&way| {
        let name = way.name();
        let others = [name.trim_start_matches('+').to_owned(), name.chars().rev().collect()];
        word == name || others.contains(&word) || COMPASS[way as usize].split(' ').any(|known| known == word)
    });
    if let Some(way) = named {
        return Ok(way.vector());
    }
    if ["fwd", "forward", "fore", "aft", "port", "ps", "stbd", "sb", "starboard"].contains(&word.as_str()) {
        return Err("ambiguous, as ships' axes differ; write +x, -x, +y or -y".to_owned());
    }
    let parts =
        split_point(&text).ok().map(|parts| parts.map(|part| parse_number(part).ok().map(|number| number.value)));
    match parts {
        Some([Some(x), Some(y), Some(z)]) => direction([x, y, z]),
        _ => Err("not a direction, such as +x, north, up or 1 1 0".to_owned()),
    }
}

/// Drop over run.
pub fn fall(cell: &Cell) -> Result<f64, String> {
    let value = |text: &str| parse_number(text).ok().map(|number| number.value);
    let fall = match (cell.text.replace("in", ":").split_once([':', '/']), cell.text.strip_suffix('%')) {
        (Some((drop, run)), _) => value(drop).zip(value(run)).map(|(drop, run)| drop / run),
        (_, Some(percent)) => value(percent).map(|percent| percent / 100.0),
        _ => value(&cell.text),
    };
    fall.filter(|fall| (0.0..=0.05).contains(fall))
        .ok_or_else(|| "not a fall from 0 to 1:20, such as 1:50 or 2%".to_owned())
}

pub fn flag(cell: &Cell) -> Result<bool, String> {
    match cell.text.to_lowercase().as_str() {
        "yes" | "y" | "true" | "x" | "1" | "ja" => Ok(true),
        "no" | "n" | "false" | "none" | "nil" | "na" | "n.a." | "0" | "nein" => Ok(false),
        _ => Err("neither yes nor no".to_owned()),
    }
}

/// As the diagram spells it.
pub fn no_pockets(cell: &Cell) -> Result<Option<&'static str>, String> {
    match (cell.text.to_lowercase().trim_end_matches(" points"), flag(cell)) {
        ("high", _) => Ok(Some("high")),
        ("low", _) => Ok(Some("low")),
        ("both", _) | (_, Ok(true)) => Ok(Some("both")),
        (_, Ok(false)) => Ok(None),
        _ => Err("not high, low, both, yes or no".to_owned()),
    }
}
