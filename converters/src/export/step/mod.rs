//! `layout.step`: an AP214 assembly of branches, each an assembly of parts, each of exact solids.

mod analytic;
mod solids;

use std::collections::HashMap;
use std::fmt::Write;

use truck_modeling::Solid;
use truck_stepio::out::StepModel;

use super::description::description;
use super::drawing;
use super::exchange::{Entity, ExchangeFile, List, Placements, Real, Text, entity};
use super::scene::Scene;
use super::text::Length;
use crate::parts::{Frame, PartKind, Pipework};

/// truck numbers a model's solid so, after a preamble of its own.
const TRUCK_SOLID: usize = 16;

#[derive(Clone, Copy)]
struct Product {
    definition: Entity,
    representation: Entity,
}

/// A product at its place in an assembly.
struct Occurrence<'a> {
    name: &'a str,
    product: Product,
    placement: Entity,
}

struct Writer {
    file: ExchangeFile,
    placements: Placements,
    identity: Entity,
    product_context: Entity,
    definition_context: Entity,
    geometry_context: Entity,
}

pub fn write(scene: &Scene, pipeworks: &[Pipework]) -> Result<Vec<u8>, String> {
    let palette = drawing::Palette::of(scene.diagram);
    let mut writer = Writer::new(scene.is_general());
    let mut products = HashMap::new();
    let mut styles = HashMap::new();
    let mut styled = Vec::new();
    let mut branches = Vec::new();
    for pipework in pipeworks {
        let service = palette.service_of(pipework.main);
        let style = *styles.entry(service).or_insert_with(|| writer.style(palette.services[service].colour));
        let mut parts = Vec::new();
        for part in pipework.parts() {
            let mut name = description(pipework, part);
            if part.kind == PartKind::Pipe {
                let _ = write!(name, " L{}", Length(part.length));
            }
            let key = (service, name, part.shape.key());
            if !products.contains_key(&key) {
                let solids = solids::solids(&part.shape).map_err(|cause| format!("part {:?}: {cause}", part.id))?;
                let solids: Vec<Entity> =
                    solids.iter().map(|solid| writer.solid(&key.1, solid)).collect::<Result<_, _>>()?;
                styled.extend(solids.iter().map(|solid| entity!(writer.file, "STYLED_ITEM('',({style}),{solid})")));
                products.insert(key.clone(), writer.product(&key.1, "ADVANCED_BREP_SHAPE_REPRESENTATION", &solids));
            }
            let placement = writer.placements.add(&mut writer.file, &part.frame);
            parts.push(Occurrence { name: &part.id, product: products[&key], placement });
        }
        let product = writer.assembly(&pipework.branch.id, &parts);
        let placement = writer.placements.add(&mut writer.file, &Frame::at([0.0; 3]));
        branches.push(Occurrence { name: &pipework.branch.id, product, placement });
    }
    writer.assembly(&scene.layout.name, &branches);
    if !styled.is_empty() {
        let (items, context) = (List(&styled), writer.geometry_context);
        entity!(writer.file, "MECHANICAL_DESIGN_GEOMETRIC_PRESENTATION_REPRESENTATION('',{items},{context})");
    }
    Ok(writer.file.finish())
}

impl Writer {
    fn new(is_general: bool) -> Self {
        let mut file = ExchangeFile::new("Branch pipes", "layout.step", "AUTOMOTIVE_DESIGN { 1 0 10303 214 1 1 1 1 }");
        let application = file.add("APPLICATION_CONTEXT('core data for automotive mechanical design processes')");
        entity!(
            file,
            "APPLICATION_PROTOCOL_DEFINITION('international standard','automotive_design',2000,{application})"
        );
        let product_context = entity!(file, "PRODUCT_CONTEXT('',{application},'mechanical')");
        let definition_context = entity!(file, "PRODUCT_DEFINITION_CONTEXT('part definition',{application},'design')");
        let units = [
            "(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.))",
            "(NAMED_UNIT(*)PLANE_ANGLE_UNIT()SI_UNIT($,.RADIAN.))",
            "(NAMED_UNIT(*)SI_UNIT($,.STERADIAN.)SOLID_ANGLE_UNIT())",
        ]
        .map(|unit| file.add(unit));
        let accuracy = entity!(
            file,
            "UNCERTAINTY_MEASURE_WITH_UNIT(LENGTH_MEASURE(1.E-06),{},'distance_accuracy_value','')",
            units[0]
        );
        let geometry_context = entity!(
            file,
            "(GEOMETRIC_REPRESENTATION_CONTEXT(3)GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT(({accuracy}))\
             GLOBAL_UNIT_ASSIGNED_CONTEXT({})REPRESENTATION_CONTEXT('',''))",
            List(&units)
        );
        let mut placements = Placements::for_step(is_general);
        let identity = placements.add(&mut file, &Frame::at([0.0; 3]));
        Self { file, placements, identity, product_context, definition_context, geometry_context }
    }

    /// Takes truck's text for the solid without its preamble, and renumbers it to follow what is written.
    fn solid(&mut self, name: &str, solid: &Solid) -> Result<Entity, String> {
        let solid = solid.mapped(|point| point.map(analytic::tidy), analytic::curve, analytic::surface).compress();
        let mut model = String::new();
        write!(model, "{}", StepModel::from(&solid)).map_err(|_| "truck can't write its solid")?;
        let start = model.find(&format!("#{TRUCK_SOLID} = ")).ok_or("truck wrote no solid")?;
        let first = self.file.last_number() + 1;
        let (mut text, mut last) = (String::with_capacity(model.len()), first);
        for piece in model[start + 1..].split('#') {
            let (digits, rest) = piece.split_at(piece.find(|letter: char| !letter.is_ascii_digit()).unwrap_or(0));
            let number = digits.parse::<usize>().map_err(|error| error.to_string())? + first - TRUCK_SOLID;
            last = last.max(number);
            let _ = write!(text, "#{number}{rest}");
        }
        // An advanced B-rep may hold only advanced faces, which have the same fields.
        let text = text.replace("FACE_SURFACE(", "ADVANCED_FACE(").replacen("''", &Text(name).to_string(), 1);
        self.file.append(&text, last);
        Ok(Entity(first))
    }

    fn product(&mut self, name: &str, form: &str, items: &[Entity]) -> Product {
        let (file, name) = (&mut self.file, Text(name));
        let product = entity!(file, "PRODUCT({name},{name},'',({}))", self.product_context);
        entity!(file, "PRODUCT_RELATED_PRODUCT_CATEGORY('part',$,({product}))");
        let formation = entity!(file, "PRODUCT_DEFINITION_FORMATION('','',{product})");
        let definition = entity!(file, "PRODUCT_DEFINITION('design','',{formation},{})", self.definition_context);
        let shape = entity!(file, "PRODUCT_DEFINITION_SHAPE('','',{definition})");
        let items = [&[self.identity], items].concat();
        let representation = entity!(file, "{form}('',{},{})", List(&items), self.geometry_context);
        entity!(file, "SHAPE_DEFINITION_REPRESENTATION({shape},{representation})");
        Product { definition, representation }
    }

    fn assembly(&mut self, name: &str, members: &[Occurrence]) -> Product {
        let placements: Vec<Entity> = members.iter().map(|member| member.placement).collect();
        let whole = self.product(name, "SHAPE_REPRESENTATION", &placements);
        let file = &mut self.file;
        for Occurrence { name, product, placement } in members {
            let (name, parent, child) = (Text(name), whole.definition, product.definition);
            let usage = entity!(file, "NEXT_ASSEMBLY_USAGE_OCCURRENCE({name},{name},'',{parent},{child},$)");
            let shape = entity!(file, "PRODUCT_DEFINITION_SHAPE('','',{usage})");
            let movement = entity!(file, "ITEM_DEFINED_TRANSFORMATION('','',{},{placement})", self.identity);
            let relation = entity!(
                file,
                "(REPRESENTATION_RELATIONSHIP('','',{},{})\
                 REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION({movement})SHAPE_REPRESENTATION_RELATIONSHIP())",
                product.representation,
                whole.representation
            );
            entity!(file, "CONTEXT_DEPENDENT_SHAPE_REPRESENTATION({relation},{shape})");
        }
        whole
    }

    fn style(&mut self, colour: drawing::Colour) -> Entity {
        let [red, green, blue] = colour.map(|v| Real(f64::from(v) / 255.0));
        let colour = entity!(self.file, "COLOUR_RGB('',{red},{green},{blue})");
        let wrappers = [
            ("FILL_AREA_STYLE_COLOUR('',", ")"),
            ("FILL_AREA_STYLE('',(", "))"),
            ("SURFACE_STYLE_FILL_AREA(", ")"),
            ("SURFACE_SIDE_STYLE('',(", "))"),
            ("SURFACE_STYLE_USAGE(.BOTH.,", ")"),
            ("PRESENTATION_STYLE_ASSIGNMENT((", "))"),
        ];
        wrappers.into_iter().fold(colour, |inner, (before, after)| entity!(self.file, "{before}{inner}{after}"))
    }
}
