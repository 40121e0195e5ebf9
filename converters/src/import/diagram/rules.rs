//! The diagram's rules and zones.

use std::collections::{BTreeSet, HashSet};

use crate::import::error::{nearest, quoted};
use crate::import::xml::{Document, Element, Values};
use crate::model::{Rules, ServiceClearance, Zone, ZoneEffect};

/// A zone's cost is a factor on length. Beyond these, the solver's integer costs would vanish or overflow.
const COST_RANGE: std::ops::RangeInclusive<f64> = 0.01..=1000.0;
/// A suggestion costs a comparison with every service.
const MOST_COMPARED: usize = 200;

/// The services that the diagram's mains carry.
pub struct Services(BTreeSet<String>);

impl Services {
    pub fn of(document: &Document, values: &Values) -> Self {
        Self(document.named(document.root(), "pipeline").filter_map(|main| values.text(main, "service")).collect())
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

pub fn read_rules(document: &Document, element: &Element, values: &mut Values, known: &Services) -> Rules {
    let mut rules = Rules {
        profile: values.profile(element).unwrap_or_default(),
        clearance: values.length(element, "clearance").unwrap_or_default(),
        obstacle_clearance: values.length(element, "obstacle-clearance").unwrap_or_default(),
        min_straight: values.length(element, "min-straight"),
        elbow_radius: values.length(element, "elbow-radius"),
        bend_cost: values.length(element, "bend-cost").unwrap_or_default(),
        service_clearances: Vec::new(),
    };
    let mut pairs = HashSet::new();
    for child in document.children(element) {
        let services = ["service", "other"].map(|name| values.required_text(child, name));
        services.iter().for_each(|service| known.check(service, child, values));
        let mut pair = services.clone();
        pair.sort();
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

pub fn read_zone(element: &Element, values: &mut Values, known: &Services) -> Zone {
    let (id, bounds) = (values.unique_id(element), values.bounds(element));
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
