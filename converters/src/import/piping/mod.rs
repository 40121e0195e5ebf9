//! Existing piping, from IFC or PCF files, as a diagram of its ends and a layout of its pipe.

mod centrelines;
mod component;
mod faces;
mod from_ifc;
mod from_pcf;
mod joints;
mod lines;
mod plant;
mod relations;
mod sizes;
mod surroundings;
mod valves;

use wdp_model::{Bounds, Catalogue, Layout, Part, Profile, Route, Status, Version};

use super::code_page::{self, CodePage};
use super::error::InputError;
use super::limits;
use crate::draft::{Draft, Ids, Room};
use crate::export::{Coordinates, ExistingPart, existing_pipe_spec};
use centrelines::Centrelines;
pub use from_pcf::is_pcf;
use joints::Joined;
use lines::Recovered;
use plant::Inventory;
use surroundings::{Surroundings, rules_between};

/// New routes may go this far beyond the old ones, in millimetres, even outside the model.
const ELBOW_ROOM: f64 = 500.0;

pub struct Existing {
    pub pipe_spec: Vec<u8>,
    /// Of the pipes, without their fittings.
    pub cut_length: f64,
}

/// `files` are each a name and its bytes. Also returns the warnings, which name all that was not recovered.
pub fn read(
    name: &str,
    files: Vec<(String, Vec<u8>)>,
    catalogue: &Catalogue,
    code_page: Option<CodePage>,
) -> Result<(Draft, Existing, Vec<String>), InputError> {
    let (mut inventory, first) = (Inventory::default(), files.first().map(|file| file.0.clone()).unwrap_or_default());
    for (file, bytes) in files {
        if is_pcf(&bytes) {
            let (text, remark) = code_page::decode(&bytes, code_page);
            let (components, left) = from_pcf::read(&file, &text, catalogue)?;
            inventory.components.extend(components);
            inventory.warnings.extend(remark.map(|remark| format!("{file}: {remark}")).into_iter().chain(left));
        } else {
            inventory.add_model(&file, bytes, code_page)?;
        }
    }
    let places = inventory
        .components
        .iter()
        .flat_map(|component| component.mouths.iter().map(|mouth| mouth.at).chain(component.corners.iter().copied()));
    let mut space = Bounds::around(places).map(|bounds| bounds.grown(ELBOW_ROOM));
    space =
        space.into_iter().chain(inventory.parts.iter().filter_map(Part::bounds)).reduce(|all, next| all.union(&next));
    if let Some(cause) = space.as_ref().and_then(limits::too_wide) {
        return Err(InputError::new(first, format!("the piping {cause}")));
    }
    let (joined, left) = Joined::of(std::mem::take(&mut inventory.components));
    inventory.warnings.extend(left);
    let (mut ids, mut lines, mut notes, mut recovered) = (Ids::default(), Vec::new(), Vec::new(), Vec::new());
    for network in joined.networks() {
        let mut tree = Centrelines::of(&joined, &network);
        let Some(line) = lines::recover(&joined, &network, &mut tree, lines.len() + 1, catalogue, &mut ids) else {
            continue;
        };
        let cut = |at| {
            format!(
                "line {} had a loop, which is cut at ({}); join the two terminals there",
                line.route.branch,
                Coordinates(at)
            )
        };
        notes.extend(tree.cuts.iter().copied().map(cut));
        notes.extend(line.notes.iter().cloned());
        recovered.extend(network.iter().map(|&index| &joined.components[index]));
        lines.push(line);
    }
    if lines.is_empty() {
        let why = inventory.warnings.first().map(|warning| format!(" ({warning})")).unwrap_or_default();
        return Err(InputError::new(
            first,
            format!("it holds no piping that can be recovered{why}; start from a line list instead"),
        ));
    }
    let mut rules = rules_between(&lines);
    rules.ignored = inventory.old_parts(&recovered);
    let staying = inventory.parts_but(&rules.ignored);
    if !staying.is_empty() {
        Surroundings::new(&staying).complete(&mut rules, &mut lines);
    }
    let existing = as_layout(name, &mut lines);
    let rooms = inventory.rooms.into_iter().map(|room| Room { id: ids.take(&room.id), ..room }).collect();
    let space = space.map(|space| Bounds { min: space.min.map(f64::floor), max: space.max.map(f64::ceil) });
    let warnings = [inventory.warnings, notes.clone()].concat();
    let lines = lines.into_iter().map(|recovered| recovered.line).collect();
    Ok((Draft { name: Some(name.to_owned()), notes, space, rules, rooms, lines }, existing, warnings))
}

/// Its supports are not known, so all of its pipe is stated as unsupported.
fn as_layout(name: &str, lines: &mut [Recovered]) -> Existing {
    let routes: Vec<Route> = lines.iter_mut().map(|line| std::mem::take(&mut line.route)).collect();
    let parts: Vec<&[ExistingPart]> = lines.iter().map(|line| &line.parts[..]).collect();
    let length = routes.iter().map(Route::length).sum();
    let layout = Layout {
        version: Version::Three,
        name: name.to_owned(),
        profile: Some(Profile::Yard),
        status: Status::Feasible,
        length,
        unsupported: length,
        routes,
        ..Layout::default()
    };
    Existing {
        pipe_spec: existing_pipe_spec(&layout, &parts),
        cut_length: parts.iter().copied().flatten().filter_map(ExistingPart::cut_length).sum(),
    }
}
