//! The elements that carry no flow: supports, insulation, and a provision for each hole to cut.

use wdp_model::vector::distance;

use super::Writer;
use super::model::label;
use super::properties::{length, place, positive_length, reference, text};
use crate::export::drawing::Paint;
use crate::export::exchange::{Entity, Text, entity};
use crate::export::text::{Length, size_name};
use crate::parts::{Frame, Limb, Part, PartKind, Pipework, Port, Shape};

/// A provision stands out of its plate by this much on each side, so that it shows, and cuts right through.
const OVERHANG: f64 = 10.0;
const INSULATION_COLOUR: [u8; 3] = [225, 225, 215];

/// What wraps a fitting. Valves, flanges, taps and junctions are left bare, as their shapes are schematic.
fn jacket(part: &Part) -> Option<Shape> {
    let outer = part.size().outer_radius();
    let limb = |port: &Port| Limb {
        way: part.frame.turn_back(port.outwards).map(|part| (part * 1e6).round() / 1e6 + 0.0),
        outline: vec![[0.0, outer], [distance(part.centre, port.at), outer]],
    };
    let hub = |ball: Option<f64>| Shape::Joined { ball, limbs: part.ports.iter().map(limb).collect() };
    match (part.kind, &part.shape) {
        (_, &Shape::Eccentric { length, radii, rise }) => {
            Some(Shape::Eccentric { length, radii: radii.map(|radius| radius + part.size().insulation), rise })
        }
        (PartKind::Pipe | PartKind::Reducer, _) => Some(Shape::Cylinder { length: part.length, radius: outer }),
        (_, &Shape::Elbow { takeout, turn, .. }) => match Shape::elbow(takeout, outer, turn) {
            Shape::Ball { .. } => Some(hub(Some(outer))),
            arc => Some(arc),
        },
        (PartKind::Elbow | PartKind::Tee, _) if part.length > 0.0 => Some(hub(Some(outer))),
        _ => None,
    }
}

impl Writer<'_> {
    pub(super) fn supports(&mut self, pipework: &Pipework) {
        for support in &pipework.supports {
            let mut elements = vec![self.accessory(&support.id, "support", &support.description(), support.form())];
            if let Some(bar) = &support.trapeze {
                elements.push(self.accessory(&support.trapeze_id(), "trapeze", &bar.description(), bar.form()));
            }
            let mut values = vec![
                ("Branch", text(&pipework.branch.id)),
                ("Holds", text(&pipework.parts()[support.part].id)),
                ("At", place(support.at)),
                ("Anchor", place(support.anchor)),
            ];
            values.extend((!support.steel.is_empty()).then(|| ("AnchoredTo", text(&support.steel))));
            values.extend(support.rack.map(|rack| ("Rack", text(rack))));
            let properties = self.model.property_set("WDP_Support", &support.id, &values);
            self.model.define(&elements, &format!("support\0{}", support.id), properties);
        }
    }

    fn accessory(&mut self, id: &str, kind: &str, description: &str, (shape, frame): (Shape, Frame)) -> Entity {
        let style = self.style("support", self.palette.colour(Paint::Support).0);
        let body = self.model.body(&shape, style);
        self.addition(["IFCDISCRETEACCESSORY", "BRACKET"], [id, kind, description], body, &frame)
    }

    /// `elements` are the branch's parts.
    pub(super) fn insulation(&mut self, pipework: &Pipework, elements: &[Entity]) {
        let (thickness, mut coverings) = (pipework.branch.size.insulation, Vec::new());
        for (part, element) in pipework.parts().iter().zip(elements).filter(|_| thickness > 0.0) {
            let Some(shape) = jacket(part) else { continue };
            let style = self.style("insulation", INSULATION_COLOUR);
            let body = match shape {
                Shape::Cylinder { length, radius } if part.kind == PartKind::Pipe => {
                    self.model.tube(length, radius, Some(thickness), style)
                }
                _ => {
                    let map = *self.jackets.entry(shape.key()).or_insert_with(|| self.model.body_map(&shape, style));
                    self.model.mapped_body(map)
                }
            };
            let id = format!("{}/insulation", part.id);
            let description = format!("Insulation {} mm on {}", Length(thickness), size_name(part.size()));
            let covering =
                self.addition(["IFCCOVERING", "INSULATION"], [&id, "insulation", &description], body, &part.frame);
            self.model.relate("IFCRELCOVERSBLDGELEMENTS", &part.id, format_args!("{element},({covering})"));
            coverings.push(covering);
        }
        if coverings.is_empty() {
            return;
        }
        let (id, name) = (&pipework.branch.id, format!("Insulation {} mm", Length(thickness)));
        let own = vec![("Branch", text(id)), ("Thickness", length(thickness))];
        for (set, values) in [("Pset_CoveringCommon", vec![reference(&name)]), ("WDP_Insulation", own)] {
            let properties = self.model.property_set(set, id, &values);
            self.model.define(&coverings, &format!("{set}\0{id}"), properties);
        }
        self.materials.entry("insulation".to_owned()).or_default().extend(coverings);
    }

    pub(super) fn provisions(&mut self, pipework: &Pipework, service: &str) {
        for hole in &pipework.penetrations {
            let Some(diameter) = hole.to_cut else { continue };
            let (depth, style) = (hole.thickness + 2.0 * OVERHANG, self.style("provision for void", [40; 3]));
            let body = self.model.tube(depth, diameter / 2.0, None, style);
            let names = [&hole.id, "ProvisionForVoid", &format!("{} through {}", hole.description(), hole.through)];
            let class = ["IFCBUILDINGELEMENTPROXY", "PROVISIONFORVOID"];
            let provision = self.addition(class, names, body, &Frame::along(hole.at, hole.heading));
            let values = [
                ("Shape", "IFCLABEL('Round')".to_owned()),
                ("Diameter", positive_length(diameter)),
                ("Depth", positive_length(depth)),
                ("System", format!("IFCLABEL({})", label(service))),
            ];
            let properties = self.model.property_set("Pset_BuildingElementProxyProvisionForVoid", &hole.id, &values);
            self.model.define(&[provision], &format!("provision\0{}", hole.id), properties);
        }
    }

    /// These have no type object, so each states its own predefined type.
    fn addition(
        &mut self,
        [class, predefined]: [&str; 2],
        [id, kind, description]: [&str; 3],
        body: Entity,
        frame: &Frame,
    ) -> Entity {
        let placement = self.model.placement(frame, None);
        let shape = entity!(self.model.file, "IFCPRODUCTDEFINITIONSHAPE($,$,({body}))");
        let rest = format!("{},'{kind}',{placement},{shape},{},.{predefined}.", Text(description), label(id));
        let element = self.model.rooted(class, id, id, format_args!("{rest}"));
        self.additions.push(element);
        element
    }
}
