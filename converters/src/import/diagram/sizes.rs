//! What pipe a main, a line or a branch is made of, and what it inherits.

use std::sync::Arc;

use wdp_model::{Catalogue, PipeClass, PipeSize, Version};

use crate::import::error::quoted;
use crate::import::xml::{Element, Values};

/// A radius given beside a DN size may be rounded by this much.
const RADIUS_ROUNDING: f64 = 0.5;

/// The built-in classes ended here when version 2 was released, so a larger radius in such a file stays a bare one.
const LARGEST_BUILT_IN_OF_VERSION_2: u32 = 150;

pub struct Pipe<'a> {
    catalogue: &'a Catalogue,
    pub class: &'a Arc<PipeClass>,
    pub names_class: bool,
    pub size: PipeSize,
    pub drain: bool,
    pub fall: Option<f64>,
    /// Whether its nozzles have flanges, where they don't say.
    pub is_flanged: bool,
    is_built_in: bool,
    /// The largest DN that a bare radius may stand for.
    largest_named: u32,
}

impl<'a> Pipe<'a> {
    pub fn default_of(catalogue: &'a Catalogue, is_flanged: bool) -> Self {
        let (class, is_built_in) = (catalogue.default_class(), *catalogue == Catalogue::standard());
        Self {
            catalogue,
            class,
            names_class: false,
            size: PipeSize::default(),
            drain: false,
            fall: None,
            is_flanged,
            is_built_in,
            largest_named: 0,
        }
    }

    pub fn changed_by(&self, element: &Element, values: &mut Values) -> Self {
        values.yard_attributes(element, &["fall", "class"]);
        let class = values.parsed(element, "class", |_, name| {
            let classes = self.catalogue.classes();
            classes.iter().find(|class| class.name.eq_ignore_ascii_case(&name.value)).ok_or_else(|| {
                let names: Vec<String> = classes.iter().map(|class| quoted(&class.name)).collect();
                format!("not in the catalogue, which has {}", names.join(", "))
            })
        });
        let insulation = values.length(element, "insulation").unwrap_or(self.size.insulation);
        let mut pipe = Self {
            class: class.unwrap_or(self.class),
            names_class: self.names_class || class.is_some(),
            size: PipeSize { insulation, ..self.size },
            drain: values.flag(element, "drain").unwrap_or(self.drain),
            fall: values.slope(element, "fall").or(self.fall),
            ..*self
        };
        if element.attribute("fall").is_some() && !pipe.drain && element.name != "pipeline" {
            values.fault(element, "only a drain has a fall; add drain=\"true\"");
        }
        match (pipe.read_size(element, values), self.size.catalogue) {
            (Some(size), _) => pipe.size = size,
            (None, Some(inherited)) => match pipe.size_of_dn(inherited.dn) {
                Ok(size) => pipe.size = size,
                Err(cause) => values.fault(element, format!("the main's DN{} is {cause}", inherited.dn)),
            },
            (None, None) => {}
        }
        pipe
    }

    /// A pipe spec gives only a radius, so among `dn` sizes a bare radius that equals one of the class's is that size.
    pub fn among_dn_sizes(self, version: Version) -> Self {
        let is_as_released = self.is_built_in && version < Version::Three;
        let largest_named = if is_as_released { LARGEST_BUILT_IN_OF_VERSION_2 } else { u32::MAX };
        let pipe = Self { largest_named, ..self };
        Self { size: pipe.named(pipe.size), ..pipe }
    }

    fn named(&self, size: PipeSize) -> PipeSize {
        let listed = self.class.sizes.iter().filter(|named| named.dn <= self.largest_named);
        let mut named = listed.map(|&named| PipeSize::of_catalogue(named, size.insulation));
        named.find(|named| size.catalogue.is_none() && named.is_same_size(&size)).unwrap_or(size)
    }

    fn size_of_dn(&self, dn: u32) -> Result<PipeSize, String> {
        let size = self.class.size(dn).map(|&size| PipeSize::of_catalogue(size, self.size.insulation));
        size.ok_or_else(|| {
            let sizes: Vec<String> = self.class.sizes.iter().map(|size| size.dn.to_string()).collect();
            let place =
                if self.names_class { format!("class {}", quoted(&self.class.name)) } else { "catalogue".into() };
            format!("not in the {place}, which has {}", sizes.join(", "))
        })
    }

    pub fn read_dn(&self, element: &Element, name: &str, values: &mut Values) -> Option<PipeSize> {
        values.parsed(element, name, |_, dn| {
            let number = dn.value.to_lowercase().trim_start_matches("dn").trim().parse();
            self.size_of_dn(number.map_err(|_| "not a nominal size, such as 50".to_owned())?)
        })
    }

    /// The element's own `dn` or `radius`, in this class and with this insulation.
    pub fn read_size(&self, element: &Element, values: &mut Values) -> Option<PipeSize> {
        let radius = values.length(element, "radius");
        let nominal = self.read_dn(element, "dn", values);
        if let Some((PipeSize { radius: own, catalogue: Some(size), .. }, radius)) = nominal.zip(radius)
            && (radius - own).abs() > RADIUS_ROUNDING
        {
            values.fault(element, format!("radius and dn disagree: DN{} has a radius of {own} mm", size.dn));
        }
        let bare = |radius| self.named(PipeSize { radius, insulation: self.size.insulation, catalogue: None });
        nominal.or(radius.map(bare)).inspect(|size| require_size(element, size, values))
    }
}

/// Fittings are sized from their pipe, so the `yard` profile can do nothing with a bare centreline.
pub fn require_size(element: &Element, size: &PipeSize, values: &mut Values) {
    if size.radius == 0.0 {
        let cause = format!("<{}> has no size, which the yard profile needs; give it a dn or a radius", element.name);
        values.fault_in_yard(element, cause);
    }
}

pub fn read_load(element: &Element, values: &mut Values) -> f64 {
    let load = values.number(element, "load").unwrap_or(1.0);
    if !(0.0..=1e12).contains(&load) {
        values.fault(element, "a load must be from 0 to 1e12");
    }
    load
}
