//! The file's product structure, reduced to groups of shapes and the placements of one group in another.

use rustc_hash::{FxHashMap, FxHashSet};
use wdp_geometry::Partition;

use super::shape::may_take_room;
use super::units::Units;
use crate::import::error::Fault;
use crate::import::frame::Frame;
use crate::import::part21::{Exchange, Handle};

/// Representations that share one coordinate system: a part, or an assembly's own geometry.
#[derive(Default)]
pub struct Group<'a> {
    /// Its product's name; `None` if it belongs to no product.
    pub product: Option<String>,
    pub items: Vec<(Handle<'a>, Units)>,
    pub links: Vec<Link<'a>>,
    /// A file that may hold the group's geometry.
    pub elsewhere: Option<Document>,
}

#[derive(Clone)]
pub struct Document {
    /// As it is written.
    pub path: String,
    /// Of the entity that names it.
    pub offset: usize,
}

/// One use of a group inside another.
pub struct Link<'a> {
    pub source: Handle<'a>,
    pub child: usize,
    /// `None` when the file doesn't say where the child goes.
    pub frame: Option<Frame>,
    pub label: String,
}

/// A representation, or a product definition, which has no items of its own.
struct Member<'a> {
    entity: Handle<'a>,
    units: Units,
    items: Vec<Handle<'a>>,
    /// The items' numbers, sorted.
    numbers: Vec<u64>,
}

pub struct Products<'a> {
    exchange: &'a Exchange<'a>,
    fallback_units: Option<Units>,
    members: Vec<Member<'a>>,
    positions: FxHashMap<u64, usize>,
    /// Members that share a coordinate system.
    joins: Vec<(usize, usize)>,
    /// Each with its parent. Both ends are members until the groups are known.
    links: Vec<(usize, Link<'a>)>,
}

/// `fallback_units` are for a representation that states none; `None` if there is no safe guess.
pub fn read<'a>(exchange: &'a Exchange<'a>, fallback_units: Option<Units>) -> Result<Vec<Group<'a>>, Fault> {
    let (members, joins, links) = (Vec::new(), Vec::new(), Vec::new());
    let mut products = Products { exchange, fallback_units, members, positions: FxHashMap::default(), joins, links };
    for representation in exchange.all(|word| word.contains("SHAPE_REPRESENTATION")).filter(|&found| is_shape(found)) {
        products.member(representation)?;
    }
    products.read_definitions()?;
    let placed_usages = products.read_relationships()?;
    products.read_mapped_items()?;
    products.read_usages(&placed_usages)?;
    products.into_groups()
}

fn is_shape(entity: Handle) -> bool {
    let is_representation = |word: &str| word.ends_with("REPRESENTATION") || word.contains("REPRESENTATION_WITH_PARAM");
    let others = [
        "DRAUGHTING_MODEL",
        "CONSTRUCTIVE_GEOMETRY_REPRESENTATION",
        "CONTEXT_DEPENDENT_SHAPE_REPRESENTATION",
        "SHAPE_DIMENSION_REPRESENTATION",
        "MECHANICAL_DESIGN_GEOMETRIC_PRESENTATION_REPRESENTATION",
    ];
    entity.keywords().any(is_representation) && entity.which(&others).is_none()
}

fn is_usage(entity: Handle) -> bool {
    entity.keywords().any(|word| word.ends_with("USAGE_OCCURRENCE") || word.ends_with("ASSEMBLY_COMPONENT_USAGE"))
}

/// A usage's name, and the definitions of its assembly and its component.
fn usage_of(usage: Handle) -> Result<(String, Handle, Handle), Fault> {
    let fields = usage.fields_of("PRODUCT_DEFINITION_RELATIONSHIP", 0);
    Ok((fields.text(1), fields.entity(3)?, fields.entity(4)?))
}

fn is_definition(entity: Handle) -> bool {
    entity.which(&["PRODUCT_DEFINITION", "PRODUCT_DEFINITION_WITH_ASSOCIATED_DOCUMENTS"]).is_some()
}

fn product_name(definition: Handle) -> Result<String, Fault> {
    let formation = definition.fields_of("PRODUCT_DEFINITION", 0).entity(2)?;
    let product = formation.fields_of("PRODUCT_DEFINITION_FORMATION", 0).entity(2)?.fields();
    Ok(Some(product.text(1)).filter(|name| !name.is_empty()).unwrap_or_else(|| product.text(0)))
}

impl<'a> Products<'a> {
    fn member(&mut self, entity: Handle<'a>) -> Result<usize, Fault> {
        if let Some(&position) = self.positions.get(&entity.number()) {
            return Ok(position);
        }
        let mut member = Member { entity, units: Units::DEFAULT, items: Vec::new(), numbers: Vec::new() };
        if is_shape(entity) {
            let fields = entity.fields_of("REPRESENTATION", 0);
            member.items = fields.entities(1)?;
            member.numbers = member.items.iter().map(|item| item.number()).collect();
            member.numbers.sort_unstable();
            let stated = fields.optional(2)?.map(Units::of_context).transpose()?.flatten();
            let is_spatial = |item: &Handle| item.is("MAPPED_ITEM") || may_take_room(*item);
            member.units = match stated.or(self.fallback_units) {
                None if member.items.iter().any(is_spatial) => {
                    return Err(entity.fault("states no unit of length, and the file uses several"));
                }
                units => units.unwrap_or(Units::DEFAULT),
            };
        }
        self.positions.insert(entity.number(), self.members.len());
        self.members.push(member);
        Ok(self.members.len() - 1)
    }

    /// Ties each representation to the product whose shape it is, or is an aspect of.
    fn read_definitions(&mut self) -> Result<(), Fault> {
        for tie in self.exchange.all_of("SHAPE_DEFINITION_REPRESENTATION") {
            let fields = tie.fields();
            let (mut owner, representation) = (fields.entity(0)?, fields.entity(1)?);
            // A property leads to an aspect, that to the product's shape, and that to its definition.
            for _ in 0..3 {
                let leads_on = owner.which(&["PRODUCT_DEFINITION_SHAPE", "PROPERTY_DEFINITION", "SHAPE_ASPECT"]);
                if leads_on.is_some() {
                    owner = owner.fields().entity(2).unwrap_or(owner);
                }
            }
            if is_usage(owner) {
                // A usage's own shape places the component in the assembly's coordinates.
                let (_, assembly, component) = usage_of(owner)?;
                let maps = is_shape(representation)
                    && self
                        .member(representation)
                        .is_ok_and(|member| self.members[member].items.iter().any(|item| item.is("MAPPED_ITEM")));
                owner = if maps { assembly } else { component };
            }
            if is_definition(owner) && is_shape(representation) {
                let join = (self.member(owner)?, self.member(representation)?);
                self.joins.push(join);
            }
        }
        Ok(())
    }

    /// Returns the usages that a relationship places.
    fn read_relationships(&mut self) -> Result<FxHashSet<u64>, Fault> {
        let mut usages: FxHashMap<u64, Handle> = FxHashMap::default();
        for tie in self.exchange.all_of("CONTEXT_DEPENDENT_SHAPE_REPRESENTATION") {
            let fields = tie.fields();
            let usage = fields.entity(1)?.fields().entity(2)?;
            if is_usage(usage) {
                usages.insert(fields.entity(0)?.number(), usage);
            }
        }
        let mut placing = Vec::new();
        for relationship in self.exchange.all(|word| word.contains("REPRESENTATION_RELATIONSHIP")) {
            let moves = relationship.keywords().any(|word| word.ends_with("WITH_TRANSFORMATION"));
            let usage = usages.get(&relationship.number()).copied();
            if !(moves || usage.is_some() || relationship.is("SHAPE_REPRESENTATION_RELATIONSHIP")) {
                continue;
            }
            let fields = relationship.fields_of("REPRESENTATION_RELATIONSHIP", 0);
            let ends = [fields.entity(2)?, fields.entity(3)?];
            if ends.into_iter().all(is_shape) {
                let ends = (self.member(ends[0])?, self.member(ends[1])?);
                if moves || usage.is_some() {
                    placing.push((relationship, ends, moves, usage))
                } else {
                    self.joins.push(ends)
                }
            }
        }
        for usage in placing.iter().filter_map(|found| found.3) {
            let (_, assembly, component) = usage_of(usage)?;
            self.member(assembly).and(self.member(component))?;
        }
        let mut groups = Partition::new(self.members.len());
        self.joins.iter().for_each(|join| groups.join(join.0, join.1));
        let mut placed = FxHashSet::default();
        for (source, (first, second), moves, usage) in placing {
            let frame = if moves { self.transformation(source, first, second)? } else { Frame::IDENTITY };
            let (mut label, mut reversed) = (String::new(), false);
            if let Some(usage) = usage {
                let (name, assembly, component) = usage_of(usage)?;
                let (assembly, component) = (self.member(assembly)?, self.member(component)?);
                // The component should come first, but some exporters put the assembly there.
                reversed = groups.find(first) != groups.find(second)
                    && (groups.find(first) == groups.find(assembly) || groups.find(second) == groups.find(component));
                label = name;
                placed.insert(usage.number());
            }
            let (parent, child, frame) =
                if reversed { (first, second, frame.inverse()) } else { (second, first, frame) };
            self.links.push((parent, Link { source, child, frame: Some(frame), label }));
        }
        Ok(placed)
    }

    /// From the first representation's coordinates to the second's.
    fn transformation(&self, relationship: Handle, first: usize, second: usize) -> Result<Frame, Fault> {
        let (first, second) = (&self.members[first], &self.members[second]);
        let operator = relationship.fields_of("REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION", 4).entity(0)?;
        if !operator.is("ITEM_DEFINED_TRANSFORMATION") {
            return Frame::read(operator, second.units);
        }
        let fields = operator.fields();
        let (mut from, mut to) = (fields.entity(2)?, fields.entity(3)?);
        let holds = |member: &Member, item: Handle| member.numbers.binary_search(&item.number()).is_ok();
        if holds(first, to) && holds(second, from) && !(holds(first, from) && holds(second, to)) {
            std::mem::swap(&mut from, &mut to);
        }
        Ok(Frame::read(to, second.units)?.after(&Frame::read(from, first.units)?.inverse()))
    }

    fn read_mapped_items(&mut self) -> Result<(), Fault> {
        // Reading a mapped item can add a member.
        let mut parent = 0;
        while let Some(member) = self.members.get(parent) {
            let mapped: Vec<Handle> = member.items.iter().copied().filter(|item| item.is("MAPPED_ITEM")).collect();
            for source in mapped {
                let fields = source.fields_of("MAPPED_ITEM", 1);
                let map = fields.entity(0)?.expect("REPRESENTATION_MAP")?.fields();
                let child = self.member(map.entity(1)?)?;
                let origin = Frame::read(map.entity(0)?, self.members[child].units)?;
                let frame = Frame::read(fields.entity(1)?, self.members[parent].units)?.after(&origin.inverse());
                self.links.push((parent, Link { source, child, frame: Some(frame), label: source.name() }));
            }
            parent += 1;
        }
        Ok(())
    }

    /// Adds the usages that no relationship places. A mapped item may yet turn out to.
    fn read_usages(&mut self, placed: &FxHashSet<u64>) -> Result<(), Fault> {
        for source in self.exchange.all_of("NEXT_ASSEMBLY_USAGE_OCCURRENCE") {
            if !placed.contains(&source.number()) {
                let (label, assembly, component) = usage_of(source)?;
                let (parent, child) = (self.member(assembly)?, self.member(component)?);
                self.links.push((parent, Link { source, child, frame: None, label }));
            }
        }
        Ok(())
    }

    /// Joins the members, except where one is placed in the other and so has coordinates of its own.
    fn joined(&self) -> Partition {
        let mut loosely = Partition::new(self.members.len());
        self.joins.iter().for_each(|join| loosely.join(join.0, join.1));
        let inner = self.links.iter().filter(|(parent, link)| {
            link.frame.is_some_and(|frame| frame != Frame::IDENTITY)
                && loosely.find(*parent) == loosely.find(link.child)
        });
        let inner: FxHashSet<usize> = inner.map(|(_, link)| link.child).collect();
        let mut groups = Partition::new(self.members.len());
        for join in self.joins.iter().filter(|join| !inner.contains(&join.0) && !inner.contains(&join.1)) {
            groups.join(join.0, join.1);
        }
        groups
    }

    fn into_groups(self) -> Result<Vec<Group<'a>>, Fault> {
        let mut joined = self.joined();
        let mut groups: Vec<Group> = self.members.iter().map(|_| Group::default()).collect();
        for (position, member) in self.members.iter().enumerate() {
            let group = &mut groups[joined.find(position)];
            if is_definition(member.entity) && group.product.is_none() {
                group.product = Some(product_name(member.entity).unwrap_or_default());
            }
            let shapes = member.items.iter().filter(|item| !item.is("MAPPED_ITEM"));
            group.items.extend(shapes.map(|&item| (item, member.units)));
        }
        for (definition, document) in external_documents(self.exchange) {
            if let Some(&position) = self.positions.get(&definition.number()) {
                groups[joined.find(position)].elsewhere = Some(document);
            }
        }
        let (mut pairs, mut sources) = (FxHashSet::default(), FxHashSet::default());
        for (parent, link) in self.links {
            let (parent, child) = (joined.find(parent), joined.find(link.child));
            let stays_put = parent == child && link.frame.is_none_or(|frame| frame == Frame::IDENTITY);
            // Usages with no frame come last, so a mapped item that places one has been seen.
            let already_placed = !pairs.insert((parent, child)) && link.frame.is_none();
            if !stays_put && !already_placed && sources.insert((parent, link.source.number())) {
                groups[parent].links.push(Link { child, ..link });
            }
        }
        Ok(groups)
    }
}

/// The product definitions that name a file of their own, each with that file.
pub fn external_documents<'a>(exchange: &'a Exchange<'a>) -> Vec<(Handle<'a>, Document)> {
    let mut paths: FxHashMap<u64, String> = FxHashMap::default();
    for location in exchange.all_of("APPLIED_EXTERNAL_IDENTIFICATION_ASSIGNMENT").map(Handle::fields) {
        let documents = location.entities(3).unwrap_or_default().into_iter().filter(|_| !location.text(0).is_empty());
        paths.extend(documents.map(|document| (document.number(), location.text(0))));
    }
    let mut found = Vec::new();
    for reference in exchange.all(|word| word.ends_with("DOCUMENT_REFERENCE") || word.ends_with("ASSOCIATED_DOCUMENTS"))
    {
        let named = reference.fields().references().unwrap_or_default();
        if let Some(&document) = named.iter().find(|entity| entity.which(&["DOCUMENT_FILE", "DOCUMENT"]).is_some()) {
            let definitions = named.iter().copied().chain([reference]).filter(|&entity| is_definition(entity));
            let path = paths.get(&document.number()).cloned().unwrap_or_else(|| document.fields().text(0));
            let document = Document { path, offset: document.span().start };
            found.extend(definitions.map(|definition| (definition, document.clone())));
        }
    }
    found
}
