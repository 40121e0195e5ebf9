//! `layout.ifc`: IFC4 segments, fittings and valves, joined by ports and grouped in systems.

mod model;

use std::collections::{BTreeMap, HashMap};

use model::{Model, label};

use super::Scene;
use super::description::description;
use super::drawing::{Paint, Palette};
use super::exchange::{Entity, List, Real, Text, entity};
use super::text::{Coordinates, size_name};
use crate::model::PipeSize;
use crate::model::vector::minus;
use crate::parts::{Frame, Mate, Part, PartKind, Pipework, Shape};

/// A catalogue item in one service's colour, and the parts that are one.
struct Kind {
    entity: Entity,
    /// Pipes differ in length, so each has its own body.
    body_map: Option<Entity>,
    members: Vec<Entity>,
}

struct Writer<'a> {
    model: Model<'a>,
    styles: HashMap<usize, Entity>,
    kinds: BTreeMap<String, Kind>,
}

pub fn write(scene: &Scene, pipeworks: &[Pipework]) -> Vec<u8> {
    let palette = Palette::of(scene.diagram);
    let model = Model::new(&scene.layout.name, scene.is_general());
    let mut writer = Writer { model, styles: HashMap::new(), kinds: BTreeMap::new() };
    let mut systems: BTreeMap<usize, Vec<Entity>> = BTreeMap::new();
    for pipework in pipeworks {
        let index = palette.service_of(pipework.main);
        let service = &palette.services[index];
        let style = *writer.styles.entry(index).or_insert_with(|| writer.model.style(service.name, service.colour));
        systems.entry(index).or_default().extend(writer.branch(pipework, service.name, style));
    }
    let mut supports = Vec::new();
    if pipeworks.iter().any(|pipework| !pipework.supports.is_empty()) {
        let style = writer.model.style("support", palette.colour(Paint::Support).0);
        supports.extend(pipeworks.iter().flat_map(|pipework| writer.supports(pipework, style)));
    }

    let Writer { mut model, kinds, .. } = writer;
    let deck = model.deck;
    for (name, kind) in &kinds {
        model.relate("IFCRELDEFINESBYTYPE", name, format_args!("{},{}", List(&kind.members), kind.entity));
    }
    for (&service, members) in &systems {
        let name = palette.services[service].name;
        let system = model.rooted("IFCDISTRIBUTIONSYSTEM", name, name, format_args!("$,$,$,.NOTDEFINED."));
        model.relate("IFCRELASSIGNSTOGROUP", name, format_args!("{},$,{system}", List(members)));
        model.relate("IFCRELSERVICESBUILDINGS", name, format_args!("{system},({deck})"));
    }
    let everything: Vec<Entity> = systems.into_values().flatten().chain(supports).collect();
    if !everything.is_empty() {
        model.relate("IFCRELCONTAINEDINSPATIALSTRUCTURE", "", format_args!("{},{deck}", List(&everything)));
    }
    model.file.finish()
}

/// The entity's class and its predefined type.
fn class_of(kind: PartKind) -> (&'static str, &'static str) {
    match kind {
        PartKind::Pipe => ("IFCPIPESEGMENT", "RIGIDSEGMENT"),
        PartKind::Elbow => ("IFCPIPEFITTING", "BEND"),
        PartKind::Tee | PartKind::Junction => ("IFCPIPEFITTING", "JUNCTION"),
        PartKind::Tap => ("IFCPIPEFITTING", "ENTRY"),
        PartKind::Reducer => ("IFCPIPEFITTING", "TRANSITION"),
        PartKind::Flange | PartKind::Gasket => ("IFCPIPEFITTING", "CONNECTOR"),
        PartKind::Valve => ("IFCVALVE", "ISOLATING"),
    }
}

fn text(value: &str) -> String {
    format!("IFCTEXT({})", Text(value))
}

fn length(value: f64) -> String {
    format!("IFCLENGTHMEASURE({})", Real(value))
}

impl Writer<'_> {
    fn branch(&mut self, pipework: &Pipework, service: &str, style: Entity) -> Vec<Entity> {
        let mut elements = Vec::new();
        let mut ports: Vec<Vec<Entity>> = Vec::new();
        for part in pipework.parts() {
            let placement = self.model.placement(&part.frame, None);
            let element = self.element(pipework, part, placement, (service, style));
            ports.push(self.ports(pipework, part, element, placement));
            elements.push(element);
            if let Mate::Part { part: upstream, port } = part.ports[0].meets {
                let (nearer, further) = (ports[upstream][port], ports[ports.len() - 1][0]);
                let (source, sink) = if pipework.branch.drain { (further, nearer) } else { (nearer, further) };
                self.model.relate("IFCRELCONNECTSPORTS", &part.id, format_args!("{source},{sink},$"));
            }
        }

        let mut by_size: BTreeMap<String, (&PipeSize, Vec<Entity>)> = BTreeMap::new();
        for (part, &element) in pipework.parts().iter().zip(&elements) {
            by_size.entry(size_name(part.size())).or_insert((part.size(), Vec::new())).1.push(element);
        }
        for (size, members) in by_size.into_values() {
            self.branch_properties(pipework, size, &members);
        }
        for (index, &element) in elements.iter().enumerate() {
            self.penetrations(pipework, index, element);
        }
        elements
    }

    /// One set for all of a branch's parts of one size.
    fn branch_properties(&mut self, pipework: &Pipework, size: &PipeSize, members: &[Entity]) {
        let (id, name, class) = (&pipework.branch.id, size_name(size), &pipework.branch.class);
        let mut values = vec![("Branch", text(id))];
        values.extend((!pipework.main.is_line()).then(|| ("Pipeline", text(&pipework.main.id))));
        values.extend([
            ("Size", text(&name)),
            ("OutsideDiameter", length(2.0 * size.radius)),
            ("InsulationThickness", length(size.insulation)),
        ]);
        if let Some(row) = size.catalogue.filter(|_| pipework.is_general) {
            values.extend([("Class", text(&class.name)), ("Joint", text(class.joint.name()))]);
            values.extend((!class.material.is_empty()).then(|| ("Material", text(&class.material))));
            values.extend(row.wall.map(|wall| ("WallThickness", length(wall))));
        }
        let owner = if pipework.is_general { format!("{id}\0{name}") } else { id.clone() };
        let properties = self.model.property_set("WDP_Branch", &owner, &values);
        self.model.define(members, &format!("branch\0{owner}"), properties);
    }

    fn supports(&mut self, pipework: &Pipework, style: Entity) -> Vec<Entity> {
        let mut elements = Vec::new();
        for support in &pipework.supports {
            let first = elements.len();
            elements.push(self.accessory(&support.id, "support", &support.description(), support.form(), style));
            if let Some(bar) = &support.trapeze {
                elements.push(self.accessory(&support.trapeze_id(), "trapeze", &bar.description(), bar.form(), style));
            }
            let mut values = vec![
                ("Branch", text(&pipework.branch.id)),
                ("Holds", text(&pipework.parts()[support.part].id)),
                ("At", text(&Coordinates(support.at).to_string())),
                ("Anchor", text(&Coordinates(support.anchor).to_string())),
            ];
            values.extend(support.rack.map(|rack| ("Rack", text(rack))));
            let properties = self.model.property_set("WDP_Support", &support.id, &values);
            self.model.define(&elements[first..], &format!("support\0{}", support.id), properties);
        }
        elements
    }

    fn accessory(&mut self, id: &str, kind: &str, description: &str, form: (Shape, Frame), style: Entity) -> Entity {
        let (placement, body) = (self.model.placement(&form.1, None), self.model.body(&form.0, style));
        let shape = entity!(self.model.file, "IFCPRODUCTDEFINITIONSHAPE($,$,({body}))");
        let rest = format!("{},'{kind}',{placement},{shape},{},.BRACKET.", Text(description), label(id));
        self.model.rooted("IFCDISCRETEACCESSORY", id, id, format_args!("{rest}"))
    }

    /// A part has at most one set of each name, so its later penetrations' sets are numbered.
    fn penetrations(&mut self, pipework: &Pipework, part: usize, element: Entity) {
        for (number, penetration) in (1..).zip(pipework.penetrations.iter().filter(|hole| hole.part == part)) {
            let name = if number > 1 { format!("WDP_Penetration{number}") } else { "WDP_Penetration".to_owned() };
            let mut values = vec![
                ("Id", text(&penetration.id)),
                ("Through", text(&penetration.through)),
                ("At", text(&Coordinates(penetration.at).to_string())),
                ("Thickness", length(penetration.thickness)),
            ];
            if let Some(diameter) = penetration.to_cut {
                values.extend([("ToCut", "IFCBOOLEAN(.T.)".to_owned()), ("Diameter", length(diameter))]);
            }
            let properties = self.model.property_set(&name, &penetration.id, &values);
            self.model.define(&[element], &format!("penetration\0{}", penetration.id), properties);
        }
    }

    fn element(
        &mut self,
        pipework: &Pipework,
        part: &Part,
        placement: Entity,
        (service, style): (&str, Entity),
    ) -> Entity {
        let (model, (class, predefined)) = (&mut self.model, class_of(part.kind));
        let description = description(pipework, part);
        let is_pipe = part.kind == PartKind::Pipe;
        let mut owner = format!("{service}\0{description}\0{:?}", (!is_pipe).then(|| part.shape.key()));
        if pipework.is_general {
            owner = format!("{owner}\0{}", pipework.branch.class.name);
        }
        let kind = self.kinds.entry(owner).or_insert_with_key(|owner| {
            let body_map = (!is_pipe).then(|| model.body_map(&part.shape, style));
            let maps = body_map.map_or("$".to_owned(), |map| format!("({map})"));
            let class = format!("{class}TYPE");
            let entity = model.rooted(&class, owner, &description, format_args!("$,$,$,{maps},$,$,.{predefined}."));
            Kind { entity, body_map, members: Vec::new() }
        });
        let body = match kind.body_map {
            Some(map) => model.mapped_body(map),
            None => model.body(&part.shape, style),
        };
        let shape = entity!(model.file, "IFCPRODUCTDEFINITIONSHAPE($,$,({body}))");
        let (described, name, tag) = (Text(&description), part.kind.name(), label(&part.id));
        let element = model.rooted(
            class,
            &part.id,
            &part.id,
            format_args!("{described},'{name}',{placement},{shape},{tag},.{predefined}."),
        );
        kind.members.push(element);
        if is_pipe {
            let cut = entity!(model.file, "IFCQUANTITYLENGTH('Length',$,$,{},$)", Real(part.length));
            let name = "Qto_PipeSegmentBaseQuantities";
            let quantities =
                model.rooted("IFCELEMENTQUANTITY", &part.id, name, format_args!("$,'BaseQuantities',({cut})"));
            model.define(&[element], &format!("cut\0{}", part.id), quantities);
        }
        element
    }

    /// An open port is named after the main, source or terminal that it meets.
    fn ports(&mut self, pipework: &Pipework, part: &Part, element: Entity, within: Entity) -> Vec<Entity> {
        let local = |vector| part.frame.turn_back(vector);
        let mut ports = Vec::new();
        for (index, port) in part.ports.iter().enumerate() {
            // The z axis points out of the part.
            let outwards = Frame::along(local(minus(port.at, part.frame.origin)), local(port.outwards));
            let placement = self.model.placement(&Frame { x: outwards.y, y: outwards.z(), ..outwards }, Some(within));
            let (name, flow) =
                if (index == 0) == pipework.branch.drain { ("Outlet", "SOURCE") } else { ("Inlet", "SINK") };
            let (name, role) = match port.meets {
                Mate::Main => (pipework.main.id.as_str(), "'main'"),
                Mate::Source(node) => (pipework.route.nodes[node].id.as_str(), "'source'"),
                Mate::Terminal(node) => (pipework.route.nodes[node].id.as_str(), "'terminal'"),
                Mate::Part { .. } => (name, "$"),
            };
            ports.push(self.model.rooted(
                "IFCDISTRIBUTIONPORT",
                &format!("{index}\0{}", part.id),
                name,
                format_args!("$,{role},{placement},$,.{flow}.,.PIPE.,.NOTDEFINED."),
            ));
        }
        self.model.relate("IFCRELNESTS", &part.id, format_args!("{element},{}", List(&ports)));
        ports
    }
}
