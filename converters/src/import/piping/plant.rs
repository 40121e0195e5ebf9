//! Sorts IFC models into piping, what belongs to the piping, rooms, and the rest.

use std::collections::{HashMap, HashSet};

use wdp_geometry::BoxTree;
use wdp_model::{Bounds, ElementName, OrderBy, Part};

use super::component::{Component, Kind};
use super::from_ifc::Plant;
use super::relations::Relations;
use crate::draft::Room;
use crate::import::code_page::CodePage;
use crate::import::error::InputError;
use crate::import::ifc::{self, Element, Enclosures, Model};
use crate::import::part21;
use crate::import::reading::{GeometryOptions, Reading};
use crate::import::source::{Format, Source};

/// In millimetres. People stand this far from a room's sides, and up to this height.
const WALL_STRIP: f64 = 400.0;
const STANDING: [f64; 2] = [150.0, 2030.0];
const THICKEST_INSULATION: f64 = 150.0;

#[derive(Default)]
pub struct Inventory {
    pub components: Vec<Component>,
    /// Of the piping too.
    pub parts: Vec<Part>,
    pub rooms: Vec<Room>,
    pub warnings: Vec<String>,
    /// By a component's id, the ids of its insulation. They go where it goes.
    coverings: HashMap<String, Vec<String>>,
    /// The supports that wdp placed, which it will place anew.
    supports: Vec<String>,
    /// How many elements have each id.
    namesakes: HashMap<String, usize>,
}

fn standing_room(element: &Element, whole: Bounds) -> Option<Room> {
    let min = [whole.min[0] + WALL_STRIP, whole.min[1] + WALL_STRIP, whole.min[2] + STANDING[0]].map(f64::round);
    let max = [whole.max[0] - WALL_STRIP, whole.max[1] - WALL_STRIP, whole.max[2].min(whole.min[2] + STANDING[1])]
        .map(f64::round);
    let name = if element.name.is_empty() { &element.global_id } else { &element.name };
    (0..3).all(|axis| min[axis] < max[axis]).then(|| Room { id: format!("room-{name}"), bounds: Bounds { min, max } })
}

impl Inventory {
    pub fn add_model(&mut self, file: &str, bytes: Vec<u8>, code_page: Option<CodePage>) -> Result<(), InputError> {
        let not_ifc = || InputError::new(file, "it has no piping to recover; give a line list, or IFC or PCF files");
        let Source { bytes, format: Format::Part21, warnings, .. } = Source::of(file, bytes, code_page)? else {
            return Err(not_ifc());
        };
        self.warnings.extend(warnings);
        part21::with_exchange(file, &bytes, |exchange, text| {
            let model =
                Model::read(Some(&exchange).filter(|exchange| ifc::is_ifc(exchange)).ok_or_else(not_ifc)?, None)
                    .map_err(|fault| text.refuse(fault))?;
            let structure = ifc::read_model(&model, text, &mut Reading::new(&GeometryOptions::default()))?.structure;
            self.warnings.extend(structure.warnings);
            self.sort(&Plant { file, model: &model, relations: Relations::read(&exchange) }, &structure.parts);
            self.parts.extend(structure.parts);
            Ok(())
        })
    }

    fn sort(&mut self, plant: &Plant, parts: &[Part]) {
        let mut by_name: HashMap<&str, Vec<&Part>> = HashMap::new();
        parts.iter().for_each(|part| by_name.entry(&part.name).or_default().push(part));
        let (mut enclosures, mut coverings, first) = (Enclosures::new(plant.model), Vec::new(), self.components.len());
        for element in &plant.model.elements {
            let own = by_name.get(element.part_name().as_str()).map_or(&[][..], Vec::as_slice);
            *self.namesakes.entry(element.global_id.clone()).or_default() += 1;
            if let Some(kind) = plant.kind_of(element) {
                match plant.component(element, kind, own) {
                    Ok(component) => self.components.push(component),
                    Err(cause) => self.warnings.push(format!("{cause}, and stays where it is")),
                }
            } else if element.is_a("IFCSPACE") {
                self.rooms.extend(
                    enclosures
                        .of(element, &element.bodies)
                        .ok()
                        .and_then(|extent| standing_room(element, extent.bounds?)),
                );
            } else if element.is_a("IFCCOVERING") {
                coverings.extend(
                    own.iter()
                        .filter_map(|part| part.bounds())
                        .reduce(|a, b| a.union(&b))
                        .map(|bounds| (element, bounds)),
                );
            } else if plant.relations.own_property(element.entity, "WDP_Support", "Branch").is_some() {
                self.supports.push(element.global_id.clone());
            }
        }
        self.wrap(first, &coverings);
    }

    /// A covering that is only a little larger than one of the components from `first` on is its insulation.
    fn wrap(&mut self, first: usize, coverings: &[(&Element, Bounds)]) {
        let boxes = (first..self.components.len()).filter_map(|index| Some((index, self.components[index].bounds?)));
        let tree = BoxTree::new(boxes.collect(), |found| found.1);
        for (covering, outer) in coverings {
            let margins = |inner: &Bounds| {
                [0, 1, 2].map(|axis| (outer.size()[axis] - inner.size()[axis]) / 2.0).into_iter().fold(0.0, f64::max)
            };
            let is_wrapped = |found: &&(usize, Bounds)| {
                outer.grown(1.0).encloses(&found.1) && found.1.grown(THICKEST_INSULATION).encloses(outer)
            };
            let wrapped =
                tree.near(outer).into_iter().filter(is_wrapped).min_by(|a, b| margins(&a.1).total_cmp(&margins(&b.1)));
            let Some((index, inner)) = wrapped else { continue };
            let component = &mut self.components[*index];
            self.coverings.entry(component.id.clone()).or_default().push(covering.global_id.clone());
            if component.kind == Kind::Pipe && component.insulation == 0.0 {
                component.insulation = margins(inner).round();
            }
        }
    }

    /// The ids of the elements that new pipe replaces. An id that something else shares is not among them.
    pub fn old_parts(&mut self, recovered: &[&Component]) -> Vec<String> {
        let of_meshes = recovered.iter().filter(|component| component.bounds.is_some());
        let with_coverings = of_meshes.flat_map(|component| {
            [&component.id].into_iter().chain(self.coverings.get(&component.id).into_iter().flatten())
        });
        let mut ids: Vec<&String> = with_coverings.chain(&self.supports).collect();
        ids.order_by(Ord::cmp);
        let (whole, shared): (Vec<&[&String]>, Vec<_>) = ids
            .chunk_by(|a, b| a == b)
            .partition(|same| self.namesakes.get(same[0]).is_none_or(|&count| count <= same.len()));
        self.warnings.extend(
            shared
                .iter()
                .map(|same| format!("several elements have the GlobalId {}, so they all stay obstacles", same[0])),
        );
        whole.into_iter().map(|same| same[0].clone()).collect()
    }

    pub fn parts_but(&self, ids: &[String]) -> Vec<&Part> {
        let ids: HashSet<&str> = ids.iter().map(String::as_str).collect();
        self.parts
            .iter()
            .filter(|part| ElementName::parse(&part.name).is_none_or(|element| !ids.contains(element.global_id)))
            .collect()
    }
}
