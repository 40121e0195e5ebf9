//! The diagram's rules and zones.

use std::collections::{BTreeSet, HashSet};

use wdp_model::{
    Floor, OrderBy, Outlets, PartGlobs, Pricing, Profile, Rules, ServiceClearance, Services, SpoolLimits, Supports,
    Through, Version, Within, Zone, ZoneEffect,
};

use crate::import::error::{nearest, quoted};
use crate::import::xml::{Document, Element, Values};

/// A zone's cost is a factor on length. Beyond these, the solver's integer costs would vanish or overflow.
const COST_RANGE: std::ops::RangeInclusive<f64> = 0.01..=1000.0;
/// The defaults of a `through` rule's thickness and of the supports' reach, in millimetres.
const HOLE_THICKNESS: f64 = 50.0;
const SUPPORT_REACH: f64 = 500.0;
/// Version 3's defaults. The costs are lengths of pipe.
const BEND_COST: f64 = 1000.0;
const POCKET_COST: f64 = 2000.0;
const SUPPORT_COST: f64 = 500.0;
const SUPPORT_THICKNESS: f64 = 12.0;
const HOLE_EDGE: f64 = 50.0;
/// A floor's default reach in plan, and the heights above it that a hand reaches.
const FLOOR_REACH: f64 = 600.0;
const HAND_HEIGHTS: [f64; 2] = [400.0, 1800.0];
/// A shorter span is in the wrong unit, and would ask for supports without end.
const SHORTEST_SPAN: f64 = 100.0;
/// Likewise, a smaller spool would be no more than a fitting.
const SMALLEST_SPOOL: f64 = 200.0;
/// A suggestion costs a comparison with every service.
const MOST_COMPARED: usize = 200;

/// The services that the diagram's mains and lines carry.
pub struct KnownServices(BTreeSet<String>);

impl KnownServices {
    pub fn of(document: &Document, values: &Values) -> Self {
        let pipes = document.children(document.root()).filter(|child| matches!(child.name, "pipeline" | "line"));
        Self(pipes.filter_map(|main| values.text(main, "service")).collect())
    }

    /// A yard's standard rules may name services that this cabin lacks, so that is only a warning.
    fn check(&self, service: &str, element: &Element, values: &mut Values) {
        if !service.is_empty() && !self.0.contains(service) {
            let suggestion = nearest(service, self.0.iter().take(MOST_COMPARED).map(String::as_str));
            let advice = suggestion.map(|name| format!("; did you mean {}?", quoted(name))).unwrap_or_default();
            values.warn(element, format!("no pipeline has the service {}{advice}", quoted(service)));
        }
    }
}

pub fn default_rules(values: &Values) -> Rules {
    Rules {
        profile: if values.version == Version::One { Profile::Buildable } else { Profile::Yard },
        bend_cost: values.by_version(0.0, BEND_COST),
        pocket_cost: values.by_version(0.0, POCKET_COST),
        pricing: values.by_version(Pricing::Length, Pricing::Size),
        outlets: values.by_version(Outlets::Equal, Outlets::Catalogue),
        ..Rules::default()
    }
}

pub fn has_flanged_nozzles(rules: Option<&Element>, values: &mut Values) -> bool {
    let stated = rules.and_then(|rules| values.keyword(rules, "nozzles", &[("plain", false), ("flanged", true)]));
    stated.unwrap_or(values.by_version(false, true))
}

pub fn read_rules(document: &Document, element: &Element, values: &mut Values, known: &KnownServices) -> Rules {
    values.yard_attributes(element, &["min-cut"]);
    values.version_3_attributes(element, &["pricing", "pocket-cost", "nozzles", "outlets"]);
    let defaults = default_rules(values);
    let pricings = [("length", Pricing::Length), ("size", Pricing::Size)];
    let outlets = [("equal", Outlets::Equal), ("catalogue", Outlets::Catalogue)];
    let mut rules = Rules {
        profile: values.profile(element).unwrap_or(defaults.profile),
        min_cut: values.length(element, "min-cut"),
        clearance: values.length(element, "clearance").unwrap_or_default(),
        obstacle_clearance: values.length(element, "obstacle-clearance").unwrap_or_default(),
        min_straight: values.length(element, "min-straight"),
        elbow_radius: values.length(element, "elbow-radius"),
        bend_cost: values.length(element, "bend-cost").unwrap_or(defaults.bend_cost),
        pocket_cost: values.length(element, "pocket-cost").unwrap_or(defaults.pocket_cost),
        pricing: values.keyword(element, "pricing", &pricings).unwrap_or(defaults.pricing),
        outlets: values.keyword(element, "outlets", &outlets).unwrap_or(defaults.outlets),
        through: document.named(element, "through").map(|rule| read_through(rule, values, known)).collect(),
        within: document.named(element, "within").map(|rule| read_within(rule, values, known)).collect(),
        supports: values.single(document, element, "supports").map(|rule| read_supports(rule, values)),
        spools: values.single(document, element, "spools").map(|rule| read_spools(rule, values)).unwrap_or_default(),
        ignored: PartGlobs::any_of(document.named(element, "ignore").filter_map(|rule| read_ignore(rule, values))),
        ..defaults
    };
    let mut pairs = HashSet::new();
    for child in document.named(element, "clearance") {
        let services = ["service", "other"].map(|name| values.required_text(child, name));
        services.iter().for_each(|service| known.check(service, child, values));
        let mut pair = services.clone();
        pair.order_by(Ord::cmp);
        if !pair[0].is_empty() && !pairs.insert(pair) {
            let [one, other] = services.each_ref().map(|service| quoted(service));
            values.fault(child, format!("the clearance between {one} and {other} is given twice"));
        }
        values.require(child, &["distance"]);
        let distance = values.length(child, "distance").unwrap_or_default();
        rules.service_clearances.push(ServiceClearance { services, distance });
    }
    rules
}

pub fn read_globs(element: &Element, name: &str, values: &mut Values) -> Option<PartGlobs> {
    values.parsed(element, name, |_, list| {
        let globs = Some(PartGlobs::parse(&list.value)).filter(|globs| !globs.is_empty());
        globs.ok_or_else(|| "not a list of names or globs with commas between them".to_owned())
    })
}

fn read_ignore(element: &Element, values: &mut Values) -> Option<PartGlobs> {
    values.yard_element(element);
    values.require(element, &["parts"]);
    read_globs(element, "parts", values)
}

fn read_through(element: &Element, values: &mut Values, known: &KnownServices) -> Through {
    values.yard_element(element);
    values.require(element, &["parts"]);
    values.version_3_attributes(element, &["edge"]);
    Through {
        parts: read_globs(element, "parts", values).unwrap_or_default(),
        services: read_services(element, values, known),
        thickness: values.length(element, "thickness").unwrap_or(HOLE_THICKNESS),
        cost: values.length(element, "cost").unwrap_or_default(),
        edge: values.length(element, "edge").unwrap_or(values.by_version(0.0, HOLE_EDGE)),
    }
}

fn read_within(element: &Element, values: &mut Values, known: &KnownServices) -> Within {
    values.yard_element(element);
    values.require(element, &["parts"]);
    let cost = values.number(element, "cost").unwrap_or(1.0);
    if !COST_RANGE.contains(&cost) {
        let (least, most) = COST_RANGE.into_inner();
        values.fault(element, format!("the cost in <within> is a factor, and must be from {least} to {most}"));
    }
    let parts = read_globs(element, "parts", values).unwrap_or_default();
    Within { parts, services: read_services(element, values, known), cost }
}

fn read_supports(element: &Element, values: &mut Values) -> Supports {
    values.yard_element(element);
    values.version_3_attributes(element, &["cost", "thickness"]);
    let span = values.length(element, "span");
    if span.is_some_and(|span| span < SHORTEST_SPAN) {
        values.fault(element, format!("the span of supports must be at least {SHORTEST_SPAN} mm"));
    }
    Supports {
        parts: read_globs(element, "parts", values).unwrap_or_else(|| PartGlobs::parse("*")),
        reach: values.length(element, "reach").unwrap_or(SUPPORT_REACH),
        span,
        cost: values.length(element, "cost").unwrap_or(values.by_version(0.0, SUPPORT_COST)),
        thickness: values.length(element, "thickness").unwrap_or(values.by_version(0.0, SUPPORT_THICKNESS)),
    }
}

fn read_spools(element: &Element, values: &mut Values) -> SpoolLimits {
    let usual = SpoolLimits::default();
    let (mut size, mut longer) = (usual.size, f64::MAX);
    for (side, name) in size.iter_mut().zip(["length", "width", "height"]) {
        *side = values.length(element, name).unwrap_or(side.min(longer));
        if !(SMALLEST_SPOOL..=longer).contains(side) {
            let cause = format!("must be at least {SMALLEST_SPOOL} mm, and the length, width and height must not rise");
            values.fault(element, format!("the {name} of spools {cause}"));
            return usual;
        }
        longer = *side;
    }
    let (weight, allowance) = (values.number(element, "weight"), values.length(element, "allowance"));
    if weight.is_some_and(|weight| weight <= 0.0) {
        values.fault(element, "the weight of spools must be more than 0 kg");
    }
    if allowance.is_some_and(|allowance| allowance > size[0] / 2.0) {
        values.fault(element, "the allowance of spools must be at most half their length");
    }
    SpoolLimits { size, weight, allowance: allowance.unwrap_or(usual.allowance) }
}

fn read_services(element: &Element, values: &mut Values, known: &KnownServices) -> Services {
    let services = values.parsed(element, "services", |_, list| {
        // A service's own name may hold a comma.
        if known.0.contains(&list.value) {
            return Ok(vec![list.value.clone()]);
        }
        let names = list.value.split([',', ';']).map(str::trim).filter(|name| !name.is_empty());
        let names: Vec<String> = names.map(str::to_owned).collect();
        let spaced = |name: &String| {
            !known.0.contains(name) && name.contains(' ') && name.split_whitespace().any(|word| known.0.contains(word))
        };
        if names.is_empty() || names.iter().any(spaced) {
            return Err("not a list of services with commas between them".to_owned());
        }
        Ok(names)
    });
    let services = services.unwrap_or_default();
    services.iter().for_each(|service| known.check(service, element, values));
    Services(services)
}

pub fn read_zone(element: &Element, values: &mut Values, known: &KnownServices) -> Zone {
    let (id, bounds) = (values.unique_id(element), values.bounds(element));
    let services = read_services(element, values, known);

    let earlier_faults = values.fault_count();
    let effect = match (values.flag(element, "keep-out").unwrap_or(false), values.number(element, "cost")) {
        (true, None) => Ok(ZoneEffect::KeepOut),
        (false, Some(cost)) if COST_RANGE.contains(&cost) => Ok(ZoneEffect::Cost(cost)),
        (false, Some(_)) => Err(format!("a zone's cost must be from {} to {}", COST_RANGE.start(), COST_RANGE.end())),
        _ => Err("a <zone> needs either keep-out=\"true\" or a cost, and not both".to_owned()),
    };
    let effect = effect.unwrap_or_else(|cause| {
        if values.fault_count() == earlier_faults {
            values.fault(element, cause);
        }
        ZoneEffect::KeepOut
    });
    Zone { id, bounds, services, effect }
}

pub fn read_floor(element: &Element, values: &mut Values) -> Floor {
    values.uses_version_3(element.offset, "<floor>");
    let floor = Floor {
        id: values.unique_id(element),
        bounds: values.bounds(element),
        reach: values.length(element, "reach").unwrap_or(FLOOR_REACH),
        lowest: values.length(element, "lowest").unwrap_or(HAND_HEIGHTS[0]),
        highest: values.length(element, "highest").unwrap_or(HAND_HEIGHTS[1]),
    };
    if floor.lowest > floor.highest {
        let Floor { lowest, highest, .. } = floor;
        values.fault(element, format!("a floor's lowest, {lowest} mm, is above its highest, {highest} mm"));
    }
    floor
}
