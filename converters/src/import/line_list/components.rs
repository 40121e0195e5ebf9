//! The valves and components that one row of a line list names.

use wdp_model::ComponentKind;

use super::cells;
use super::headings::Column;
use super::sheets::Cell;
use super::table::Entry;
use crate::draft::Component;
use crate::import::component_types::{is_valve, type_spelt};
use crate::import::error::quoted;

const SEPARATORS: [char; 2] = [',', ';'];

pub struct Item<'a> {
    /// Rows that give the same tag share the component.
    pub tag: Option<&'a str>,
    /// Its `near` is as the list spells it.
    pub component: Component,
}

/// What the Valve column lists: tags, or types in their place.
pub fn tags(entry: Entry<'_>) -> Vec<&str> {
    let listed = entry.cell(Column::Valve).filter(|cell| cells::flag(cell).is_err());
    listed
        .into_iter()
        .flat_map(|cell| cell.text.split(SEPARATORS))
        .map(str::trim)
        .filter(|tag| !tag.is_empty())
        .collect()
}

fn types(entry: Entry<'_>) -> Vec<&str> {
    let listed = entry.cell(Column::Type).filter(|cell| cells::flag(cell) != Ok(false));
    listed.into_iter().flat_map(|cell| cell.text.split([',', ';', '+'])).map(str::trim).collect()
}

/// A dash, or nothing, holds a place in a list.
fn stated(piece: &str) -> Option<&str> {
    Some(piece).filter(|piece| !["", "-", "–", "—"].contains(piece))
}

/// In the order in which they are listed.
pub fn items(entry: Entry<'_>) -> Result<Vec<Item<'_>>, String> {
    let (tags, types) = (tags(entry), types(entry));
    let count = match entry.cell(Column::Valve).map(cells::flag) {
        None => types.len(),
        Some(Ok(true)) => types.len().max(1),
        Some(_) => tags.len(),
    };
    let one_each = |column: Column, pieces: &[&str]| match entry.text(column) {
        Some(text) if !pieces.is_empty() && pieces.len() != count => {
            let cause = format!("lists {}, but the row has {count} valves and components", pieces.len());
            Err(entry.at(column, &format!("{} {cause}", quoted(text))))
        }
        _ => Ok(()),
    };
    one_each(Column::Type, &types)?;
    let listed = |column: Column| {
        // One figure may have a decimal comma.
        let separators: &[char] = if count > 1 { &SEPARATORS } else { &[] };
        let pieces: Vec<&str> =
            entry.text(column).iter().flat_map(|text| text.split(separators)).map(str::trim).collect();
        one_each(column, &pieces).map(|()| pieces)
    };
    let (lengths, nears, withins) = (listed(Column::Length)?, listed(Column::Near)?, listed(Column::Within)?);
    let item = |place: usize| {
        let length = |column: Column, pieces: &[&str]| match pieces.get(place).copied().and_then(stated) {
            Some(piece) => entry.read(column, |cell, unit| {
                cells::millimetres(&Cell { text: piece.to_owned(), ..*cell }, unit, entry.table.marks_decimals)
            }),
            None => Ok(None),
        };
        let (tag, name) = match (tags.get(place).copied(), types.get(place).copied().and_then(stated)) {
            (Some(word), None) if type_spelt(word).is_some() => (None, Some(word)),
            both => both,
        };
        let known = name.and_then(type_spelt);
        let type_name = known.map(|known| known.name().to_owned()).or(name.map(str::to_lowercase));
        let is_called_a_valve = |name: &String| ["valve", "ventil"].iter().any(|word| name.contains(word));
        let is_valve = known.map_or(type_name.as_ref().is_none_or(is_called_a_valve), is_valve);
        let component = Component {
            kind: if is_valve { ComponentKind::Valve } else { ComponentKind::Other },
            type_name,
            length: length(Column::Length, &lengths)?,
            near: nears.get(place).copied().and_then(stated).map(str::to_owned),
            within: length(Column::Within, &withins)?,
        };
        Ok(Item { tag, component })
    };
    (0..count).map(item).collect()
}
