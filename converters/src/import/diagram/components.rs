//! Valves and other in-line components.

use wdp_model::{Access, Attitude, Bounds, Component, ComponentKind, ComponentType, Direction};

use super::sizes::Pipe;
use crate::import::component_types::type_spelt;
use crate::import::error::{nearest, quoted};
use crate::import::xml::{Document, Element, Values};

/// No real part is thinner, so a smaller figure is in the wrong unit.
const SMALLEST_FIGURE: f64 = 10.0;
/// In kilograms.
const HEAVIEST: f64 = 100_000.0;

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
    let type_name = values.parsed(element, "type", |_, name| Ok(name.value.to_lowercase()));
    let type_name = type_name.unwrap_or_else(|| plain.type_name.clone());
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
    if component.weight.is_some_and(|weight| weight <= 0.0 || weight > HEAVIEST) {
        values.fault(element, format!("a weight must be more than 0 kg, and at most {HEAVIEST}"));
    }
    if component.standard_type().is_none() && component.sizes.is_empty() {
        check_own_type(&component.type_name, element, values, pipe);
    }
    component
}

/// With a length, a misspelt type would pass for one of the yard's own, and lose its symbol and its flow.
fn check_own_type(name: &str, element: &Element, values: &mut Values, pipe: &Pipe) {
    let standard = ComponentType::ALL.into_iter().map(|known| -> &str { known.name() });
    let own = pipe.class.components.keys().map(String::as_str).filter(|name| ComponentType::named(name).is_none());
    let known: Vec<&str> = standard.chain(own).collect();
    let cause = format!("the type {} is not in the catalogue", quoted(name));
    let likely = type_spelt(name).map(|known| -> &str { known.name() }).or(nearest(name, known.iter().copied()));
    let suggestion = likely.map(|likely| format!("; did you mean {}?", quoted(likely))).unwrap_or_default();
    if element.attribute("length").is_none() {
        values.fault(element, format!("{cause}; give it a length, or use one of {}{suggestion}", known.join(", ")));
    } else if likely.is_some() {
        values.warn(element, cause + &suggestion);
    }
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
