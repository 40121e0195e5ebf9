//! An IFC model's piping as components, by its ports where they have places, and else by its meshes.

use wdp_model::vector::{distance, dot, heading, minus, reversed, unit};
use wdp_model::{Bounds, ComponentType, Part, Point, Triangle};

use super::component::{Component, Kind, Label, Mouth, are_opposed};
use super::faces::round_ends;
use super::relations::Relations;
use crate::import::component_types::valve_mentioned;
use crate::import::error::quoted;
use crate::import::ifc::{Element, Model};
use crate::import::part21::Handle;

/// A port this near a round face, in millimetres, is in it.
const IN_FACE: f64 = 2.0;
const MOST_PORTS: usize = 100;
/// An element of no stated type is no piping if its name has one of these.
const OTHER_TRADES: [&str; 6] = ["duct", "cable", "conduit", "tray", "kanal", "kabel"];

pub struct Plant<'a> {
    pub file: &'a str,
    pub model: &'a Model<'a>,
    pub relations: Relations<'a>,
}

impl<'a> Plant<'a> {
    /// `None` for what is no piping. IFC2X3 says that only in the element's type.
    pub fn kind_of(&self, element: &Element) -> Option<Kind> {
        let own_type = self.relations.types.get(&element.entity.number()).map(|found| found.keyword());
        let name = element.name.to_lowercase();
        let is_untyped = own_type.is_none() && !OTHER_TRADES.iter().any(|trade| name.contains(trade));
        let kinds = [
            ("PIPESEGMENT", "FLOWSEGMENT", Kind::Pipe),
            ("PIPEFITTING", "FLOWFITTING", Kind::Fitting),
            ("VALVE", "FLOWCONTROLLER", Kind::Valve),
        ];
        let keyword = element.entity.keyword().trim_start_matches("IFC");
        let is_typed_as = |class: &str| {
            own_type.is_some_and(|own| own.strip_suffix("TYPE").and_then(|own| own.strip_prefix("IFC")) == Some(class))
        };
        let found = kinds
            .into_iter()
            .find(|&(class, family, _)| keyword == class || keyword == family && (is_untyped || is_typed_as(class)));
        let is_junction = element.entity.fields().text(4) == "junction" && self.own_text(element, "Branch").is_some();
        found.map(|(_, _, kind)| if is_junction { Kind::Junction } else { kind })
    }

    fn own_text(&self, element: &Element, name: &str) -> Option<String> {
        self.relations.own_property(element.entity, "WDP_Branch", name).map(|property| property.text(2))
    }

    /// IFC's own types tell only a check valve from the rest, so the words that describe it are read too.
    fn valve_type(&self, element: &Element) -> Option<ComponentType> {
        let own = element.entity.fields();
        let mut texts = vec![own.word(8), own.text(4), own.text(3)];
        if let Some(shared) = self.relations.types.get(&element.entity.number()).map(|found| found.fields()) {
            texts.extend([shared.word(9), shared.text(8), shared.text(2), shared.text(3)]);
        }
        // wdp names a valve by its id, which may be any word.
        texts.extend(self.own_text(element, "Branch").is_none().then(|| element.name.clone()));
        texts.iter().find_map(|text| valve_mentioned(text))
    }

    /// The component, or its title and why it is none.
    pub fn component(&self, element: &Element<'a>, kind: Kind, parts: &[&Part]) -> Result<Component, String> {
        let system = self.relations.systems.get(&element.entity.number()).map(|system| system.fields().text(2));
        let insulation = self.relations.own_property(element.entity, "WDP_Branch", "InsulationThickness");
        let mut component = Component {
            id: element.global_id.clone(),
            name: element.name.clone(),
            title: format!(
                "{}: {} {}",
                self.file,
                element.class,
                quoted(&format!("{} {}", element.global_id, element.name))
            ),
            kind,
            valve_type: (kind == Kind::Valve).then(|| self.valve_type(element)).flatten(),
            bounds: parts.iter().filter_map(|part| part.bounds()).reduce(|all, next| all.union(&next)),
            line: self.own_text(element, "Branch"),
            service: system.filter(|name| !name.is_empty()),
            class: self.own_text(element, "Class"),
            is_nominal: self.own_text(element, "Size").map(|size| size.starts_with("DN")),
            insulation: insulation
                .and_then(|property| property.number(2).ok())
                .map_or(0.0, |thickness| thickness.abs() * self.model.unit),
            ..Component::default()
        };
        let pieces: Vec<&[Triangle]> = parts.iter().map(|part| &part.triangles[..]).collect();
        let (faces, ports) = (round_ends(&pieces), self.ports(element, component.bounds));
        if kind != Kind::Pipe {
            component.mouths =
                if ports.is_empty() { faces } else { ports.into_iter().map(|port| in_face(port, &faces)).collect() };
            return Ok(component);
        }
        let corners: Vec<Point> = pieces.iter().copied().flatten().flat_map(|triangle| triangle.corners).collect();
        let Some((mut path, radius)) = self.swept_path(element).or_else(|| straight(&faces, &ports, &corners)) else {
            return Err(format!("{} is neither straight and round nor swept along a polyline", component.title));
        };
        // A port's place has more digits than a mesh.
        let last = path.len() - 1;
        let own_ports = [0, last].map(|end| {
            ports
                .iter()
                .filter(|port| distance(port.at, path[end]) <= radius.min(distance(path[0], path[last]) / 2.0))
                .min_by(|a, b| distance(a.at, path[end]).total_cmp(&distance(b.at, path[end])))
        });
        for (end, port) in [0, last].into_iter().zip(own_ports) {
            path[end] = port.map(|port| port.at).filter(|&at| distance(at, path[end]) < 0.05).unwrap_or(path[end]);
        }
        let stated = self
            .relations
            .own_property(element.entity, "WDP_Branch", "OutsideDiameter")
            .and_then(|property| property.number(2).ok());
        let stated =
            stated.map(|diameter| diameter * self.model.unit / 2.0).filter(|stated| (stated - radius).abs() < 0.05);
        component.lay_along(&path, stated.unwrap_or((radius * 40.0).round() / 40.0));
        for (mouth, port) in component.mouths.iter_mut().zip(own_ports).filter_map(|(mouth, port)| Some((mouth, port?)))
        {
            (mouth.port, mouth.is_inflow, mouth.label) = (port.port, port.is_inflow, port.label.clone());
        }
        Ok(component)
    }

    /// Those that have places, on or near the element.
    fn ports(&self, element: &Element, bounds: Option<Bounds>) -> Vec<Mouth> {
        let is_own_export = self.own_text(element, "Branch").is_some();
        let mouth = |&port: &Handle| {
            let fields = port.fields();
            let frame = fields.entity(5).and_then(|_| self.model.place_of(port)).ok()?;
            let is_near = |bounds: &Bounds| bounds.grown(bounds.diagonal() + 50.0).encloses(&Bounds::at(frame.origin));
            let (centre, axis) =
                (bounds.filter(|bounds| is_own_export || is_near(bounds))?.centre(), unit(frame.axes[2]));
            let role = Some(fields.text(4))
                .filter(|role| is_own_export && ["main", "source", "terminal"].contains(&role.as_str()));
            Some(Mouth {
                at: frame.origin,
                outwards: if dot(axis, minus(frame.origin, centre)) < 0.0 { reversed(axis) } else { axis },
                port: Some((port.number(), self.relations.links.get(&port.number()).copied())),
                is_inflow: ["SOURCE", "SINK"].iter().position(|flow| *flow == fields.word(7)).map(|flow| flow == 1),
                label: role.map(|role| Label { id: fields.text(2), is_source: role != "terminal" }),
                radius: None,
                face: None,
            })
        };
        let ports = self.relations.ports.get(&element.entity.number()).map_or(&[][..], Vec::as_slice);
        ports.iter().map(mouth).collect::<Option<Vec<Mouth>>>().filter(|ports| are_distinct(ports)).unwrap_or_default()
    }

    /// The corners and the radius of a body that is one disc swept along a polyline.
    fn swept_path(&self, element: &Element<'a>) -> Option<(Vec<Point>, f64)> {
        let only = |representation: Handle<'a>| {
            <[Handle; 1]>::try_from(representation.fields().entities(3).ok()?).ok().map(|[only]| only)
        };
        let (mut item, mut frame) = (only(*element.bodies.first()?)?, self.model.place_of(element.entity).ok()?);
        if item.is("IFCMAPPEDITEM") {
            let (representation, inner) = self.model.mapped(item).ok()?;
            (item, frame) = (only(representation)?, frame.after(&inner));
        }
        let sweep = Some(item).filter(|item| item.keyword().starts_with("IFCSWEPTDISKSOLID"))?.fields();
        let corners = sweep.entity(0).ok().filter(|path| path.is("IFCPOLYLINE"))?.fields().entities(0).ok()?;
        let mut path: Vec<Point> = corners
            .into_iter()
            .map(|corner| self.model.point(corner).map(|at| frame.place(at)))
            .collect::<Result<_, _>>()
            .ok()?;
        path.dedup();
        let radius = sweep.number(1).ok()? * self.model.unit * frame.scale();
        Some((path, radius)).filter(|(path, _)| path.len() > 1 && radius > 0.0)
    }
}

/// Some writers put two ports at one point, or all of them at the element's origin.
fn are_distinct(ports: &[Mouth]) -> bool {
    ports.len() <= MOST_PORTS
        && (0..ports.len()).all(|port| ports[..port].iter().all(|other| distance(other.at, ports[port].at) > 1e-3))
}

/// Writers differ on which of a port's axes runs along the pipe, so a face that it lies in is trusted more.
fn in_face(port: Mouth, faces: &[Mouth]) -> Mouth {
    let is_behind =
        |face: &&Mouth| face.sees(port.at).1 <= IN_FACE && face.sees(port.at).0.abs() <= IN_FACE + 2.0 * face.size();
    let face =
        faces.iter().filter(is_behind).min_by(|a, b| distance(a.at, port.at).total_cmp(&distance(b.at, port.at)));
    let along = |face: &Mouth| {
        [port.outwards, reversed(port.outwards)].into_iter().find(|&way| dot(way, face.outwards) > 0.9999)
    };
    Mouth { outwards: face.map_or(port.outwards, |face| along(face).unwrap_or(face.outwards)), ..port }
}

/// The ends and the radius of a mesh that is one cylinder.
fn straight(faces: &[Mouth], ports: &[Mouth], corners: &[Point]) -> Option<(Vec<Point>, f64)> {
    let ends = match (faces, ports) {
        ([one, other], _) if are_opposed(one.outwards, other.outwards, 45.0) => [one.at, other.at],
        (_, [one, other]) => [one.at, other.at],
        _ => return None,
    };
    let axis = Mouth { at: ends[0], outwards: heading(ends[0], ends[1]), ..Mouth::default() };
    let radius = corners.iter().map(|&corner| axis.sees(corner).1).fold(0.0, f64::max);
    let is_snug = faces.first().is_none_or(|face| radius <= 1.1 * face.size());
    (radius > 0.0 && is_snug && ends[0] != ends[1]).then(|| (ends.to_vec(), radius))
}
