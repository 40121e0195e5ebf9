//! A colour for each service, and the shades of it that tell parts apart.

use std::collections::HashMap;

use serde::Serialize;
use wdp_model::{Diagram, Pipeline};

/// sRGB.
pub type Colour = [u8; 3];

const BLUE: Colour = [0x2b, 0x7d, 0xe0];
const RED: Colour = [0xe2, 0x4a, 0x3b];
const BROWN: Colour = [0x94, 0x68, 0x45];
const COLOURS: [Colour; 10] = [
    BLUE,
    RED,
    [0x17, 0xb0, 0xa6],
    [0x8e, 0x5b, 0xd6],
    [0xf0, 0x96, 0x1e],
    [0x55, 0xa6, 0x30],
    [0xdb, 0x5f, 0xa8],
    BROWN,
    [0xb3, 0xb0, 0x22],
    [0x4d, 0x5f, 0x9e],
];
/// Words in a service's name that ask for the colour a fitter expects.
const CUSTOMARY: [(&str, Colour); 6] =
    [("hot", RED), ("cold", BLUE), ("fresh", BLUE), ("fire", RED), ("sewage", BROWN), ("black", BROWN)];

#[derive(Debug, Serialize)]
pub struct Service<'a> {
    pub name: &'a str,
    pub colour: Colour,
}

/// What a surface is for. The index is a service's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Paint {
    Pipe(usize),
    Fitting(usize),
    Main(usize),
    Component(usize),
    Insulation(usize),
    Handwheel,
    Marker,
    Fault,
    Support,
    Unsupported,
    /// A hole to cut.
    Hole,
    Structure,
    Obstacle,
    /// Parts that holes may be cut in, and parts that pipe may run inside.
    Through,
    Hollow,
    /// Parts that have a nozzle on them.
    Equipment,
}

pub struct Palette<'a> {
    pub services: Vec<Service<'a>>,
    by_name: HashMap<&'a str, usize>,
}

/// A main with no service is a service of its own.
fn service_name(main: &Pipeline) -> &str {
    main.service.as_deref().unwrap_or(&main.id)
}

impl<'a> Palette<'a> {
    pub fn of(diagram: &'a Diagram) -> Self {
        let mut by_name = HashMap::new();
        let mut names = Vec::new();
        for name in diagram.pipelines.iter().map(service_name) {
            by_name.entry(name).or_insert_with(|| {
                names.push(name);
                names.len() - 1
            });
        }
        let mut chosen: Vec<Option<Colour>> = vec![None; names.len()];
        for (word, colour) in CUSTOMARY {
            let named = (0..names.len()).find(|&i| chosen[i].is_none() && names[i].to_lowercase().contains(word));
            if let Some(index) = named.filter(|_| !chosen.contains(&Some(colour))) {
                chosen[index] = Some(colour);
            }
        }
        let mut spare = COLOURS.into_iter().filter(|&colour| !chosen.contains(&Some(colour)));
        let services = (0..names.len())
            .map(|i| Service {
                name: names[i],
                colour: chosen[i].or_else(|| spare.next()).unwrap_or_else(|| spread(i)),
            })
            .collect();
        Self { services, by_name }
    }

    pub fn service_of(&self, main: &Pipeline) -> usize {
        self.by_name[service_name(main)]
    }

    /// The colour, and how opaque it is.
    pub fn colour(&self, paint: Paint) -> (Colour, f32) {
        let shade = |service: usize, towards: f32, share: f32| {
            self.services[service].colour.map(|v| (f32::from(v) * (1.0 - share) + towards * share) as u8)
        };
        match paint {
            Paint::Pipe(service) => (self.services[service].colour, 1.0),
            Paint::Fitting(service) => (shade(service, 0.0, 0.16), 1.0),
            Paint::Main(service) => (shade(service, 215.0, 0.4), 1.0),
            Paint::Component(service) => (shade(service, 40.0, 0.6), 1.0),
            Paint::Insulation(service) => (shade(service, 255.0, 0.45), 0.35),
            Paint::Handwheel => ([0xf5, 0xc2, 0x1b], 1.0),
            Paint::Marker => ([0x4a, 0x55, 0x63], 1.0),
            Paint::Fault => ([0xe0, 0x10, 0x4c], 1.0),
            Paint::Support => ([0x6b, 0x74, 0x80], 1.0),
            Paint::Unsupported => ([0xff, 0xd0, 0x00], 1.0),
            Paint::Hole => ([0x16, 0x1b, 0x22], 1.0),
            Paint::Through => ([0x6f, 0xa8, 0x8c], 0.12),
            Paint::Hollow => ([0xa9, 0x8c, 0xc4], 0.12),
            Paint::Equipment => ([0x56, 0x67, 0x7d], 0.4),
            Paint::Structure => ([0x8c, 0x9b, 0xad], 0.12),
            Paint::Obstacle => ([0xc9, 0x8f, 0x45], 0.2),
        }
    }

    pub fn name(&self, paint: Paint) -> String {
        let of = |service: usize, role: &str| format!("{}{role}", self.services[service].name);
        match paint {
            Paint::Pipe(service) => of(service, ""),
            Paint::Fitting(service) => of(service, " fitting"),
            Paint::Main(service) => of(service, " main"),
            Paint::Component(service) => of(service, " valve"),
            Paint::Insulation(service) => of(service, " insulation"),
            other => format!("{other:?}").to_lowercase(),
        }
    }
}

/// Hues a golden angle apart, for services beyond the fixed colours.
fn spread(index: usize) -> Colour {
    [0.0, 2.094, 4.189].map(|phase: f64| (135.0 + 85.0 * (index as f64 * 2.399_963 + phase).cos()) as u8)
}
