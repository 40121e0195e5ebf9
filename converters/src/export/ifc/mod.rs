//! `layout.ifc`: IFC4 segments, fittings and valves, joined by ports and grouped in systems.

mod additions;
mod model;
mod properties;
mod systems;

use std::collections::{BTreeMap, HashMap};

use wdp_model::vector::{minus, reversed};

use super::description::description;
use super::drawing::Palette;
use super::exchange::{Entity, List, Real, Text, entity};
use super::scene::Scene;
use crate::parts::{Frame, Mate, Part, PartKind, Pipework};
use model::{Model, label};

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
}

pub fn write(scene: &Scene, pipeworks: &[Pipework]) -> Vec<u8> {
    let palette = &Palette::of(scene.diagram);
    let model = Model::new(&scene.layout.name, scene.namesake, scene.is_general());
    let (styles, kinds, materials, jackets, additions) = Default::default();
    let mut writer = Writer { model, palette, styles, kinds, materials, jackets, additions };
    let mut systems: BTreeMap<usize, (System, Vec<Entity>)> = BTreeMap::new();
    for pipework in pipeworks {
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
fn class_of(kind: PartKind) -> (&'static str, &'static str) {
    match kind {
        PartKind::Pipe => ("IFCPIPESEGMENT", "RIGIDSEGMENT"),
        PartKind::Elbow => ("IFCPIPEFITTING", "BEND"),
        PartKind::Tee | PartKind::Junction => ("IFCPIPEFITTING", "JUNCTION"),
        PartKind::Tap => ("IFCPIPEFITTING", "ENTRY"),
        PartKind::Reducer => ("IFCPIPEFITTING", "TRANSITION"),
        PartKind::Flange | PartKind::Gasket => ("IFCPIPEFITTING", "CONNECTOR"),
        PartKind::Component(_) => ("IFCVALVE", "ISOLATING"),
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
            if let Mate::Part { part: upstream, port } = part.ports[0].meets {
                let (nearer, further) = (ports[upstream][port], ports[ports.len() - 1][0]);
                let (source, sink) = if pipework.branch.drain { (further, nearer) } else { (nearer, further) };
                self.model.relate("IFCRELCONNECTSPORTS", &part.id, format_args!("{source},{sink},$"));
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
            let (name, values) = properties::common(part, &description);
            model.is_writing_commons = true;
            let set = model.property_set(name, owner, &values);
            let entity =
                model.rooted(&class, owner, &description, format_args!("$,$,({set}),{maps},$,$,.{predefined}."));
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

    /// An open port is named after the main, source or terminal that it meets.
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
            let is_outlet = (index == 0) == pipework.branch.drain;
            let (name, flow) = if is_outlet { ("Outlet", "SOURCE") } else { ("Inlet", "SINK") };
            // The z axis points with the flow.
            let way = if is_outlet { port.outwards } else { reversed(port.outwards) };
            let axes = Frame::along(local(minus(port.at, part.frame.origin)), local(way));
            let placement = self.model.placement(&Frame { x: axes.y, y: axes.z(), ..axes }, Some(within));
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
                format_args!("$,{role},{placement},$,.{flow}.,.PIPE.,.{}.", system.kind.unwrap_or("NOTDEFINED")),
            ));
        }
        self.model.relate("IFCRELNESTS", &part.id, format_args!("{element},{}", List(&ports)));
        ports
    }
}
