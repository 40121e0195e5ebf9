//! Valves and other in-line components.

use wdp_model::{Access, Attitude, Bounds, Component, ComponentKind, ComponentType, Direction};

use super::sizes::Pipe;
use crate::import::error::quoted;
use crate::import::xml::{Document, Element, Values};

/// No real part is thinner, so a smaller figure is in the wrong unit.
const SMALLEST_FIGURE: f64 = 10.0;

/// What it is near, and which way its flow goes, are left for the links.
pub fn read_component(
    document: &Document,
    element: &Element,
    values: &mut Values,
    pipe: &Pipe,
    regions: Vec<Bounds>,
) -> Component {
    let kind = if element.name == "valve" { ComponentKind::Valve } else { ComponentKind::Other };
    if kind == ComponentKind::Other {
        values.uses_version_3(element.offset, "<component>");
        values.require(element, &["type"]);
    }
    let added = ["type", "length", "diameter", "weight", "near", "within", "before", "after", "attitude"];
    values.version_3_attributes(element, &added);
    let plain = Component::new(kind);
    let type_name = values.text(element, "type").map_or_else(|| plain.type_name.clone(), |name| name.to_lowercase());
    let attitudes = Attitude::ALL.map(|attitude| (attitude.name(), attitude));
    let component = Component {
        sizes: pipe.class.components.get(&type_name).unwrap_or(&plain.sizes).clone(),
        type_name,
        length: read_figure(element, "length", values),
        diameter: read_figure(element, "diameter", values),
        weight: values.number(element, "weight"),
        regions,
        access: values.single(document, element, "access").map(|access| read_access(access, values)),
        attitude: values.keyword(element, "attitude", &attitudes),
        straight_runs: ["before", "after"].map(|name| values.length(element, name).unwrap_or_default()),
        ..plain
    };
    if component.weight.is_some_and(|weight| weight <= 0.0) {
        values.fault(element, "a weight must be more than 0 kg");
    }
    if component.standard_type().is_none() && component.sizes.is_empty() && element.attribute("length").is_none() {
        let standard = ComponentType::ALL.into_iter().map(|known| -> &str { known.name() });
        let own = pipe.class.components.keys().map(String::as_str).filter(|name| ComponentType::named(name).is_none());
        let (name, known) = (quoted(&component.type_name), standard.chain(own).collect::<Vec<_>>().join(", "));
        values.fault(
            element,
            format!("the type {name} is not in the catalogue; give it a length, or use one of {known}"),
        );
    }
    component
}

fn read_figure(element: &Element, name: &str, values: &mut Values) -> Option<f64> {
    let figure = values.length(element, name)?;
    if figure < SMALLEST_FIGURE {
        values.fault(element, format!("the {name} of a {} must be at least {SMALLEST_FIGURE} mm", element.name));
    }
    Some(figure)
}

fn read_access(element: &Element, values: &mut Values) -> Access {
    values.require(element, &["width", "reach"]);
    Access {
        width: values.length(element, "width").unwrap_or_default(),
        reach: values.length(element, "reach").unwrap_or_default(),
        spindles: values.directions(element, "spindle").unwrap_or_else(|| Direction::ALL.to_vec()),
    }
}
