//! `layout.ifc`: IFC4 segments, fittings and valves, joined by ports and grouped in systems.

mod additions;
mod model;
mod properties;
mod systems;

use std::collections::{BTreeMap, HashMap};

use wdp_model::vector::{minus, reversed};
use wdp_model::{ComponentKind, ComponentType};

use super::description::description;
use super::drawing::Palette;
use super::exchange::{Entity, List, Real, Text, entity};
use super::scene::Scene;
use crate::parts::{Frame, Mate, Part, PartKind, Pipework};
use model::{Model, label};

/// The predefined type of an element that names its own.
const USER_DEFINED: &str = "USERDEFINED";

/// A catalogue item in one service's colour, and the parts that are one.
struct Kind {
    entity: Entity,
    /// Pipes differ in length, so each has its own body.
    body_map: Option<Entity>,
    members: Vec<Entity>,
}

/// The pipe of one service.
#[derive(Clone, Copy)]
struct System<'a> {
    name: &'a str,
    kind: Option<&'static str>,
    style: Entity,
}

struct Writer<'a> {
    model: Model<'a>,
    palette: &'a Palette<'a>,
    styles: HashMap<(String, [u8; 3]), Entity>,
    kinds: BTreeMap<String, Kind>,
    /// What is made of each.
    materials: BTreeMap<String, Vec<Entity>>,
    /// The body of each shape of insulation.
    jackets: HashMap<Vec<i64>, Entity>,
    /// The elements that are in no system.
    additions: Vec<Entity>,
    /// By the id of its tied end, the port of each tie that has been written on one side.
    ties: HashMap<String, Entity>,
}

pub fn write(scene: &Scene, pipeworks: &[Pipework]) -> Vec<u8> {
    let palette = &Palette::of(scene.diagram);
    let model = Model::new(&scene.layout.name, scene.namesake, scene.is_general());
    let (styles, kinds, materials, jackets, additions, ties) = Default::default();
    let mut writer = Writer { model, palette, styles, kinds, materials, jackets, additions, ties };
    let mut systems: BTreeMap<usize, (System, Vec<Entity>)> = BTreeMap::new();
    for pipework in pipeworks.iter().filter(|pipework| !pipework.parts().is_empty()) {
        let index = palette.service_of(pipework.main);
        let (system, members) = systems.entry(index).or_insert_with(|| {
            let (name, colour) = (palette.services[index].name, palette.services[index].colour);
            let kind = systems::kind_of(pipework.main.service.as_deref().unwrap_or_default(), pipework.branch.drain);
            (System { name, kind, style: writer.style(name, colour) }, Vec::new())
        });
        members.extend(writer.branch(pipework, *system));
    }

    let Writer { mut model, kinds, materials, additions, .. } = writer;
    let deck = model.deck;
    model.is_writing_commons = true;
    for (name, kind) in &kinds {
        model.relate("IFCRELDEFINESBYTYPE", name, format_args!("{},{}", List(&kind.members), kind.entity));
    }
    for (name, members) in &materials {
        let material = entity!(model.file, "IFCMATERIAL({},$,$)", label(name));
        model.relate("IFCRELASSOCIATESMATERIAL", name, format_args!("{},{material}", List(members)));
    }
    for (System { name, kind, .. }, members) in systems.values() {
        let (own_kind, kind) = kind.map_or((label(name).to_string(), "USERDEFINED"), |kind| ("$".to_owned(), kind));
        let system = model.rooted("IFCDISTRIBUTIONSYSTEM", name, name, format_args!("$,{own_kind},$,.{kind}."));
        model.relate("IFCRELASSIGNSTOGROUP", name, format_args!("{},$,{system}", List(members)));
        model.relate("IFCRELSERVICESBUILDINGS", name, format_args!("{system},({deck})"));
        let properties = model.property_set("Pset_DistributionSystemCommon", name, &[properties::reference(name)]);
        model.define(&[system], &format!("system\0{name}"), properties);
    }
    let everything: Vec<Entity> = systems.into_values().flat_map(|(_, members)| members).chain(additions).collect();
    if !everything.is_empty() {
        model.relate("IFCRELCONTAINEDINSPATIALSTRUCTURE", "", format_args!("{},{deck}", List(&everything)));
    }
    model.file.finish()
}

/// The entity's class and its predefined type.
fn class_of(part: &Part) -> (&'static str, &'static str) {
    match part.kind {
        PartKind::Pipe => ("IFCPIPESEGMENT", "RIGIDSEGMENT"),
        PartKind::Elbow => ("IFCPIPEFITTING", "BEND"),
        PartKind::Tee | PartKind::Olet | PartKind::Junction => ("IFCPIPEFITTING", "JUNCTION"),
        PartKind::Tap => ("IFCPIPEFITTING", "ENTRY"),
        PartKind::Reducer => ("IFCPIPEFITTING", "TRANSITION"),
        PartKind::Flange | PartKind::Gasket => ("IFCPIPEFITTING", "CONNECTOR"),
        PartKind::Component(kind) => match part.component_type() {
            Some(ComponentType::Ball | ComponentType::Gate | ComponentType::Butterfly) => ("IFCVALVE", "ISOLATING"),
            Some(ComponentType::Globe) => ("IFCVALVE", "REGULATING"),
            Some(ComponentType::Check) => ("IFCVALVE", "CHECK"),
            Some(ComponentType::Strainer) => ("IFCFILTER", "STRAINER"),
            Some(ComponentType::Meter) => ("IFCFLOWMETER", USER_DEFINED),
            Some(ComponentType::Hose) => ("IFCPIPESEGMENT", "FLEXIBLESEGMENT"),
            None if kind == ComponentKind::Valve => ("IFCVALVE", USER_DEFINED),
            Some(ComponentType::Bellows) | None => ("IFCPIPEFITTING", USER_DEFINED),
        },
    }
}

impl Writer<'_> {
    fn style(&mut self, name: &str, colour: [u8; 3]) -> Entity {
        *self.styles.entry((name.to_owned(), colour)).or_insert_with(|| self.model.style(name, colour))
    }

    fn branch(&mut self, pipework: &Pipework, system: System) -> Vec<Entity> {
        let mut elements = Vec::new();
        let mut ports: Vec<Vec<Entity>> = Vec::new();
        for part in pipework.parts() {
            let placement = self.model.placement(&part.frame, None);
            let element = self.element(pipework, part, placement, system);
            ports.push(self.ports(pipework, part, element, placement, system));
            elements.push(element);
            for (port, &own) in part.ports.iter().zip(&ports[ports.len() - 1]) {
                let (owner, other) = match port.meets {
                    Mate::Part { part: upstream, port } if upstream < ports.len() => {
                        (part.id.clone(), Some(ports[upstream][port]))
                    }
                    Mate::Tie(tie) => {
                        let end = &pipework.ties[tie].end.id;
                        (format!("tie\0{end}"), self.ties.insert(end.clone(), own))
                    }
                    _ => continue,
                };
                let Some(other) = other else { continue };
                let (source, sink) = if port.is_inflow { (other, own) } else { (own, other) };
                self.model.relate("IFCRELCONNECTSPORTS", &owner, format_args!("{source},{sink},$"));
            }
        }
        properties::of_branch(&mut self.model, pipework, &elements);
        self.insulation(pipework, &elements);
        self.supports(pipework);
        self.provisions(pipework, system.name);
        elements
    }

    /// Its type has the predefined type, which an occurrence must then leave unset.
    fn element(&mut self, pipework: &Pipework, part: &Part, placement: Entity, system: System) -> Entity {
        let System { name: service, style, .. } = system;
        let (model, (class, predefined)) = (&mut self.model, class_of(part));
        let description = description(pipework, part);
        let is_pipe = part.kind == PartKind::Pipe;
        let mut owner = format!("{service}\0{description}\0{:?}", (!is_pipe).then(|| part.shape.key()));
        if pipework.is_general {
            owner = format!("{owner}\0{}", pipework.branch.class.name);
        }
        let kind = self.kinds.entry(owner).or_insert_with_key(|owner| {
            let body_map = (!is_pipe).then(|| model.body_map(&part.shape, style));
            let maps = body_map.map_or("$".to_owned(), |map| format!("({map})"));
            let (name, values) = properties::common(class, part, &description);
            let class = format!("{class}TYPE");
            let own_type = part.component.as_ref().filter(|_| pipework.is_system);
            let own_type = own_type.map_or("$".to_owned(), |component| label(&component.type_name).to_string());
            model.is_writing_commons = true;
            let set = model.property_set(name, owner, &values);
            let entity = model.rooted(
                &class,
                owner,
                &description,
                format_args!("$,$,({set}),{maps},$,{own_type},.{predefined}."),
            );
            model.is_writing_commons = false;
            if let Some(material) = part.material(&pipework.branch.class) {
                self.materials.entry(material.to_owned()).or_default().push(entity);
            }
            Kind { entity, body_map, members: Vec::new() }
        });
        let body = match kind.body_map {
            Some(map) => model.mapped_body(map),
            None => model.body(&part.shape, style),
        };
        let shape = entity!(model.file, "IFCPRODUCTDEFINITIONSHAPE($,$,({body}))");
        let (described, name, tag) = (Text(&description), part.kind.name(), label(&part.id));
        let element =
            model.rooted(class, &part.id, &part.id, format_args!("{described},'{name}',{placement},{shape},{tag},$"));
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

    /// An open port is named after the main, source, terminal or tied end that it meets, and described by that end's tag.
    fn ports(
        &mut self,
        pipework: &Pipework,
        part: &Part,
        element: Entity,
        within: Entity,
        system: System,
    ) -> Vec<Entity> {
        let local = |vector| part.frame.turn_back(vector);
        let mut ports = Vec::new();
        for (index, port) in part.ports.iter().enumerate() {
            let is_outlet = !port.is_inflow;
            let (name, flow) = if is_outlet { ("Outlet", "SOURCE") } else { ("Inlet", "SINK") };
            // The z axis points with the flow.
            let way = if is_outlet { port.outwards } else { reversed(port.outwards) };
            let axes = Frame::along(local(minus(port.at, part.frame.origin)), local(way));
            let placement = self.model.placement(&Frame { x: axes.y, y: axes.z(), ..axes }, Some(within));
            let (name, role) = match port.meets {
                Mate::Main => (pipework.main_at(port), "'main'"),
                Mate::Tie(tie) => (pipework.ties[tie].end.id.as_str(), "'tie'"),
                Mate::Source(node) => (pipework.route.nodes[node].id.as_str(), "'source'"),
                Mate::Terminal(node) => (pipework.route.nodes[node].id.as_str(), "'terminal'"),
                Mate::Part { .. } => (name, "$"),
            };
            let tag = pipework.tag_at(port).map_or("$".to_owned(), |tag| Text(tag).to_string());
            ports.push(self.model.rooted(
                "IFCDISTRIBUTIONPORT",
                &format!("{index}\0{}", part.id),
                name,
                format_args!("{tag},{role},{placement},$,.{flow}.,.PIPE.,.{}.", system.kind.unwrap_or("NOTDEFINED")),
            ));
        }
        self.model.relate("IFCRELNESTS", &part.id, format_args!("{element},{}", List(&ports)));
        ports
    }
}
