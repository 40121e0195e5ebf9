//! What an IFC file relates its elements to: types, systems, ports and wdp's own properties.

use std::collections::HashMap;

use crate::import::part21::{Exchange, Fields, Handle};

/// Each by an element's or a port's number. A relation that is malformed says nothing.
#[derive(Default)]
pub struct Relations<'a> {
    pub types: HashMap<u64, Handle<'a>>,
    pub systems: HashMap<u64, Handle<'a>>,
    pub ports: HashMap<u64, Vec<Handle<'a>>>,
    pub links: HashMap<u64, u64>,
    /// The sets whose names start with `WDP_`.
    own_sets: HashMap<u64, Vec<Handle<'a>>>,
}

impl<'a> Relations<'a> {
    pub fn read(exchange: &'a Exchange<'a>) -> Self {
        let mut relations = Self::default();
        let each = |keyword: &'static str| exchange.all_of(keyword).map(Handle::fields);
        let related = |fields: &Fields<'a>, many: usize, one: usize| {
            let one = fields.entity(one).ok();
            fields.entities(many).unwrap_or_default().into_iter().filter_map(move |member| Some((member, one?)))
        };
        let by_number = |(member, one): (Handle, Handle<'a>)| (member.number(), one);
        relations.types.extend(each("IFCRELDEFINESBYTYPE").flat_map(|fields| related(&fields, 4, 5)).map(by_number));
        let groups = each("IFCRELASSIGNSTOGROUP").flat_map(|fields| related(&fields, 4, 6));
        relations.systems.extend(groups.filter(|(_, group)| group.keyword().ends_with("SYSTEM")).map(by_number));
        let nested = each("IFCRELNESTS").flat_map(|fields| related(&fields, 5, 4));
        let attached =
            each("IFCRELCONNECTSPORTTOELEMENT").filter_map(|fields| fields.entity(4).ok().zip(fields.entity(5).ok()));
        for (port, element) in nested.chain(attached).filter(|(port, _)| port.is("IFCDISTRIBUTIONPORT")) {
            relations.ports.entry(element.number()).or_default().push(port);
        }
        for (one, other) in
            each("IFCRELCONNECTSPORTS").filter_map(|fields| fields.entity(4).ok().zip(fields.entity(5).ok()))
        {
            relations.links.extend([(one.number(), other.number()), (other.number(), one.number())]);
        }
        let is_own = |set: Handle| set.is("IFCPROPERTYSET") && set.fields().text(2).starts_with("WDP_");
        for fields in each("IFCRELDEFINESBYPROPERTIES").filter(|fields| fields.entity(5).is_ok_and(is_own)) {
            related(&fields, 4, 5)
                .for_each(|(member, set)| relations.own_sets.entry(member.number()).or_default().push(set));
        }
        relations
    }

    /// A property that wdp's own export gave an element. Its value is the third of the fields.
    pub fn own_property(&self, element: Handle, set: &str, name: &str) -> Option<Fields<'a>> {
        let set = self
            .own_sets
            .get(&element.number())?
            .iter()
            .map(|set| set.fields())
            .find(|fields| fields.text(2) == set)?;
        set.entities(4).ok()?.into_iter().map(Handle::fields).find(|property| property.text(0) == name)
    }
}
