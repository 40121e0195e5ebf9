//! Expands the product structure into placed, named shapes, and accounts for every face in the file.

use rustc_hash::FxHashSet;
use wdp_model::OrderBy;

use super::products::{self, Document, Group, Link};
use super::shape::{COLLECTIONS, FACES, MESHES, SOLIDS, Shape};
use super::units::Units;
use crate::import::error::{Fault, quoted};
use crate::import::frame::Frame;
use crate::import::limits;
use crate::import::part21::{Exchange, Handle};
use crate::import::reading::Reading;

#[derive(Default)]
pub struct Assembly<'a> {
    pub shapes: Vec<Shape<'a>>,
    pub occurrences: Vec<Occurrence>,
    pub externals: Vec<External>,
    pub ignored: Vec<String>,
    /// Guesses that had to be made. They are warnings, or faults under `--strict`.
    pub doubts: Vec<Fault>,
    pub warnings: Vec<Fault>,
    pub faults: Vec<Fault>,
}

pub struct Occurrence {
    pub shape: usize,
    pub frame: Frame,
    pub name: String,
}

/// A placed part whose geometry is in another file.
pub struct External {
    pub document: Document,
    pub frame: Frame,
    pub name: String,
}

/// What a group inherits from the assemblies above it.
#[derive(Clone, Copy)]
struct Context<'a> {
    frame: Frame,
    name: &'a str,
    ignored: bool,
}

struct Expansion<'a, 'b, 'c> {
    assembly: Assembly<'a>,
    groups: &'b [Group<'a>],
    /// Each group's shapes, as indices into the assembly's.
    contents: Vec<Vec<usize>>,
    /// Whether a product's tree has reached each group.
    reached: Vec<bool>,
    /// The faces that a product's tree has placed.
    owned: FxHashSet<u64>,
    /// The faces that some shape holds, or that are known not to be steel.
    covered: FxHashSet<u64>,
    hidden: FxHashSet<u64>,
    /// The hidden shapes that have been named.
    warned: FxHashSet<usize>,
    reading: &'b mut Reading<'c>,
}

/// `stem` names whatever the file does not.
pub fn read<'a>(exchange: &'a Exchange<'a>, stem: &str, reading: &mut Reading) -> Result<Assembly<'a>, Fault> {
    let contexts = exchange.all_of("GLOBAL_UNIT_ASSIGNED_CONTEXT");
    let stated: Vec<Units> = contexts.filter_map(|context| Units::of_context(context).ok()?).collect();
    let unstated = Units { millimetres: exchange.forced_unit.unwrap_or(1.0), ..Units::DEFAULT };
    let usual = stated.first().copied().unwrap_or(unstated);
    let only_units = stated.iter().all(|units| units.millimetres == usual.millimetres).then_some(usual);

    let groups = products::read(exchange, only_units)?;
    let (reached, owned, covered) = (vec![false; groups.len()], FxHashSet::default(), FxHashSet::default());
    let (assembly, hidden, warned) = (Assembly::default(), hidden_items(exchange), FxHashSet::default());
    let mut expansion =
        Expansion { assembly, groups: &groups, contents: Vec::new(), reached, owned, covered, hidden, warned, reading };
    if stated.is_empty() && exchange.forced_unit.is_none() {
        expansion.assembly.doubts.push(Fault::new(0, "the file states no unit of length; mm is assumed"));
    }
    groups.iter().for_each(|group| expansion.read_shapes(group));
    for root in roots(&groups, &expansion.contents)? {
        let product = groups[root].product.as_deref();
        let name = product.filter(|name| is_meaningful(name)).unwrap_or(stem);
        expansion.place(root, Context { frame: Frame::IDENTITY, name, ignored: false }, true, product.is_none());
    }
    expansion.place_strays(exchange, only_units, stem);
    Ok(expansion.assembly)
}

/// What is invisible by itself, by its style, by its layer or by its representation.
fn hidden_items(exchange: &Exchange) -> FxHashSet<u64> {
    let is_holder = |word: &str| {
        ["INVISIBILITY", "STYLED_ITEM", "LAYER_ASSIGNMENT", "REPRESENTATION"].iter().any(|end| word.ends_with(end))
    };
    let (mut hidden, mut pending) = (FxHashSet::default(), exchange.all_of("INVISIBILITY").collect::<Vec<_>>());
    while let Some(item) = pending.pop() {
        if hidden.insert(item.number()) && item.keywords().any(is_holder) {
            pending.extend(item.fields().references().unwrap_or_default());
        }
    }
    hidden
}

/// The groups that nothing places, products first. Refuses a tree that is circular, too deep or too large.
fn roots(groups: &[Group], contents: &[Vec<usize>]) -> Result<Vec<usize>, Fault> {
    /// How many groups and shapes the tree under a group has, and how deep it is.
    fn measure(
        group: usize,
        depth: usize,
        tree: (&[Group], &[Vec<usize>]),
        known: &mut [Option<(usize, usize)>],
    ) -> Result<(usize, usize), Fault> {
        if let Some(size) = known[group] {
            return Ok(size);
        }
        let (mut count, mut height) = (1 + tree.1[group].len(), 0);
        for link in &tree.0[group].links {
            let too_deep = || {
                let limit = limits::STEP_DEPTH;
                link.source.fault(format!("places an assembly inside itself, or deeper than the limit of {limit}"))
            };
            if depth >= limits::STEP_DEPTH {
                return Err(too_deep());
            }
            let below = measure(link.child, depth + 1, tree, known)?;
            (count, height) = (count + below.0, height.max(below.1 + 1));
            if height > limits::STEP_DEPTH {
                return Err(too_deep());
            }
            if count > limits::PLACEMENTS {
                return Err(link.source.fault(too_many_placements()));
            }
        }
        known[group] = Some((count, height));
        Ok((count, height))
    }

    let (mut known, mut is_root) = (vec![None; groups.len()], vec![true; groups.len()]);
    groups.iter().flat_map(|group| &group.links).for_each(|link| is_root[link.child] = false);
    let (mut roots, mut total) = (Vec::new(), 0);
    for (group, is_root) in is_root.into_iter().enumerate() {
        let (count, _) = measure(group, 0, (groups, contents), &mut known)?;
        if is_root && (count > 1 || groups[group].elsewhere.is_some()) {
            total += count;
            roots.push(group);
        }
    }
    if total > limits::PLACEMENTS {
        return Err(Fault::new(0, format!("the file {}", too_many_placements())));
    }
    roots.order_by_key(|&root| groups[root].product.is_none());
    Ok(roots)
}

fn too_many_placements() -> String {
    format!("expands to more than the limit of {} placed bodies and assemblies", limits::PLACEMENTS)
}

/// Exporters fill in names such as `NONE` and `NAUO12`, which tell a designer nothing.
fn is_meaningful(name: &str) -> bool {
    let name = name.to_lowercase();
    let stem = name.trim_end_matches(|letter: char| !letter.is_alphabetic());
    !["", "none", "nauo", "next assembly relationship", "unknown", "unnamed"].contains(&stem)
        && !name.starts_with("open cascade step translator")
}

impl<'a> Expansion<'a, '_, '_> {
    fn read_shapes(&mut self, group: &Group<'a>) {
        let mut seen = FxHashSet::default();
        let items = group.items.iter().filter(|item| seen.insert(item.0.number()));
        let mut shapes: Vec<Shape> = items.filter_map(|&(item, units)| Shape::of(item, units)).collect();
        self.covered.extend(shapes.iter().flat_map(|shape| &shape.faces).map(|face| face.number()));

        // A face may be listed again, on its own or in a shell, to give it a name or a colour.
        shapes.order_by_key(|shape| (!shape.is_solid, shape.is_lone_face()));
        let mut held = FxHashSet::default();
        let (mut kept, mut loose) = (Vec::<Shape>::new(), None::<usize>);
        for shape in shapes {
            let adds_faces = shape.faces.iter().filter(|face| held.insert(face.number())).count() > 0;
            let is_twin = shape.exact_twin().is_some_and(|twin| seen.contains(&twin.number()));
            if is_twin || !adds_faces && shape.fault.is_none() {
                continue;
            }
            if !shape.is_lone_face() || is_meaningful(&shape.name) {
                kept.push(shape);
            } else if let Some(pool) = loose.filter(|&pool| kept[pool].units == shape.units) {
                kept[pool].faces.push(shape.source);
            } else {
                loose = Some(kept.len());
                kept.push(shape);
            }
        }
        let first = self.assembly.shapes.len();
        self.contents.push((first..first + kept.len()).collect());
        self.assembly.shapes.extend(kept);
    }

    /// `unowned` is set under a root that is no product's: a view, whose copies of products are not more steel.
    fn place(&mut self, index: usize, context: Context, is_root: bool, unowned: bool) {
        let is_new = !unowned && !std::mem::replace(&mut self.reached[index], true);
        let (groups, count) = (self.groups, self.contents[index].len());
        for position in 0..count {
            let shape = self.contents[index][position];
            let mut faces = self.assembly.shapes[shape].faces.iter().map(|face| face.number());
            if is_new {
                self.owned.extend(faces);
            } else if unowned && faces.len() > 0 && faces.all(|face| self.owned.contains(&face)) {
                continue;
            }
            let own = Some(self.assembly.shapes[shape].name.clone()).filter(|name| is_meaningful(name));
            let name = match &own {
                Some(own) if count > 1 && is_root => own.clone(),
                Some(own) if count > 1 => format!("{}/{own}", context.name),
                _ => context.name.to_owned(),
            };
            let ignored = context.ignored | own.is_some_and(|own| self.reading.filter.excludes(&own));
            self.add(shape, Context { name: &name, ignored, ..context });
        }
        if let Some(document) = groups[index].elsewhere.clone().filter(|_| count == 0 && groups[index].links.is_empty())
        {
            match context.ignored {
                true => self.assembly.ignored.push(self.reading.unique_name(context.name)),
                false => self.assembly.externals.push(External {
                    document,
                    frame: context.frame,
                    name: context.name.to_owned(),
                }),
            }
        }
        for link in &groups[index].links {
            let child = &groups[link.child];
            let product = child.product.as_deref().unwrap_or_default();
            let name = [&link.label, product].into_iter().find(|name| is_meaningful(name)).unwrap_or(context.name);
            let filter = &mut self.reading.filter;
            let ignored = context.ignored | filter.excludes(product) | filter.excludes(&link.label);
            if !ignored {
                self.check_component(link, name);
            }
            let frame = context.frame.after(&link.frame.unwrap_or(Frame::IDENTITY));
            self.place(link.child, Context { frame, name, ignored }, false, unowned);
        }
    }

    fn check_component(&mut self, link: &Link, name: &str) {
        let child = &self.groups[link.child];
        let is_empty = self.contents[link.child].is_empty() && child.links.is_empty();
        let name = quoted(name);
        let is_empty = is_empty && child.elsewhere.is_none();
        match () {
            _ if self.reached[link.child] && is_empty => {}
            _ if is_empty && child.product.is_some() => {
                self.assembly.warnings.push(link.source.fault(format!("places part {name}, which has no faces")));
            }
            _ if !is_empty && link.frame.is_none() => {
                let cause = format!("does not say where part {name} goes; it is left at its assembly's origin");
                self.assembly.doubts.push(link.source.fault(cause));
            }
            _ => {}
        }
    }

    fn add(&mut self, shape: usize, context: Context) {
        let name = self.reading.unique_name(context.name);
        if context.ignored | self.reading.filter.excludes(context.name) | self.reading.filter.excludes(&name) {
            self.assembly.ignored.push(name);
        } else {
            let Shape { source, faces, .. } = &self.assembly.shapes[shape];
            let is_hidden = |item: &Handle| self.hidden.contains(&item.number());
            if (is_hidden(source) || !faces.is_empty() && faces.iter().all(is_hidden)) && self.warned.insert(shape) {
                let cause = "is marked invisible, but is an obstacle unless --ignore-part leaves it out";
                self.assembly.warnings.push(Fault::new(source.span().start, format!("part {} {cause}", quoted(&name))));
            }
            self.assembly.occurrences.push(Occurrence { shape, frame: context.frame, name });
        }
    }

    /// Faces that no product or representation holds are still steel.
    fn place_strays(&mut self, exchange: &'a Exchange<'a>, units: Option<Units>, stem: &str) {
        let helpers = exchange.all_of("CONSTRUCTIVE_GEOMETRY_REPRESENTATION");
        let datums = helpers.flat_map(|helper| helper.fields_of("REPRESENTATION", 0).entities(1).unwrap_or_default());
        for item in datums.chain(exchange.all_of("TESSELLATED_GEOMETRIC_SET")) {
            let members = item.fields().references().unwrap_or_default();
            let faces = Shape::of(item, Units::DEFAULT).map(|shape| shape.faces).unwrap_or_default();
            self.covered.extend(faces.iter().chain(&members).map(|face| face.number()));
        }
        let is_face =
            |word: &str| FACES.contains(&word) || MESHES[..2].contains(&word) || word == "CURVE_BOUNDED_SURFACE";
        let mut strays: Vec<Handle> =
            exchange.all(is_face).filter(|face| !self.covered.contains(&face.number())).collect();
        if strays.iter().any(|stray| stray.is("CURVE_BOUNDED_SURFACE")) {
            let surfaces = exchange.all(|word| FACES.contains(&word)).filter_map(|face| face.fields().entity(2).ok());
            self.covered.extend(surfaces.map(Handle::number));
            strays.retain(|stray| !self.covered.contains(&stray.number()));
        }
        let Some(&first) = strays.first() else { return };
        let Some(units) = units else {
            return self.assembly.faults.push(first.fault("belongs to no part, so its unit and place are unknown"));
        };
        let mut shapes = Vec::new();
        for holders in [SOLIDS, COLLECTIONS] {
            for shape in exchange.all(|word| holders.contains(&word)).filter_map(|item| Shape::of(item, units)) {
                if shape.faces.iter().filter(|face| self.covered.insert(face.number())).count() > 0 {
                    shapes.push(shape);
                }
            }
        }
        strays.retain(|face| !self.covered.contains(&face.number()));
        shapes.extend(strays.first().copied().map(|first| Shape::loose(first, strays, units)));
        for shape in shapes {
            let name = Some(shape.name.clone()).filter(|name| is_meaningful(name)).unwrap_or_else(|| stem.to_owned());
            let (source, placed) = (shape.source, self.assembly.occurrences.len());
            self.assembly.shapes.push(shape);
            self.add(self.assembly.shapes.len() - 1, Context { frame: Frame::IDENTITY, name: &name, ignored: false });
            if let Some(occurrence) = self.assembly.occurrences.get(placed) {
                let cause = format!("belongs to no part; it is kept where it stands, as {}", quoted(&occurrence.name));
                self.assembly.doubts.push(source.fault(cause));
            }
        }
    }
}
