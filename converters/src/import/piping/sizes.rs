//! The sizes of a recovered line's pipe, nozzles and outlets.

use std::collections::BTreeMap;

use wdp_model::vector::{degrees_between, distance, heading};
use wdp_model::{ANGLE_TOLERANCE, Catalogue, PipeClass, PipeSize};

use super::centrelines::{Centrelines, Role};
use super::component::{Component, Kind, Mouth, meeting_point};
use super::joints::{Joined, Mate};
use crate::draft::Size;
use crate::export::rounded;

/// A pipe whose radius is this near a catalogue size's, in millimetres, is of that size.
const SAME_SIZE: f64 = 0.03;
/// A reducer and a flange are no longer than so many of their larger radius, and so many millimetres.
const NOZZLE_REACH: (f64, f64) = (6.0, 50.0);

pub struct Sizes<'a> {
    /// `None` for generic pipe.
    pub class: Option<&'a PipeClass>,
}

impl<'a> Sizes<'a> {
    /// The class that the file names, or else one that has every size.
    pub fn of(components: &[&Component], radii: &[f64], catalogue: &'a Catalogue) -> Self {
        let classes = || catalogue.classes().iter().map(AsRef::as_ref);
        let is_named = |class: &&PipeClass| {
            components
                .iter()
                .filter_map(|component| component.class.as_ref())
                .any(|name| class.name.eq_ignore_ascii_case(name))
        };
        let has_all = |&class: &&PipeClass| {
            radii.iter().all(|&radius| Sizes { class: Some(class) }.pipe(radius).catalogue.is_some())
        };
        let stated = components.iter().filter_map(|component| component.is_nominal).max();
        let class = match stated {
            Some(false) => None,
            Some(true) => classes().find(is_named).or_else(|| classes().next()),
            None => classes().find(has_all),
        };
        Self { class }
    }

    pub fn pipe(&self, radius: f64) -> PipeSize {
        let sizes = self.class.into_iter().flat_map(|class| &class.sizes);
        let size = sizes.copied().find(|size| (size.outside_diameter / 2.0 - radius).abs() <= SAME_SIZE);
        size.map_or(PipeSize { radius: rounded(radius), ..PipeSize::default() }, |size| {
            PipeSize::of_catalogue(size, 0.0)
        })
    }

    pub fn size(&self, radius: f64) -> Size {
        let pipe = self.pipe(radius);
        pipe.catalogue.map_or(Size::Radius(pipe.radius), |size| Size::Nominal(size.dn))
    }

    /// Where only fittings lie between an end and a change of size, that size is the nozzle's own. This carries the
    /// pipe's size on to the end, and returns the nozzle's DN.
    pub fn take_nozzle(&self, joined: &Joined, tree: &mut Centrelines, end: usize) -> Option<u32> {
        let vertices = &mut tree.vertices;
        let (&Role::End(Some((last, _))), &[(change, own)]) = (&vertices[end].role, &vertices[end].neighbours[..])
        else {
            return None;
        };
        let (Role::Plain, &[one, other]) = (&vertices[change].role, &vertices[change].neighbours[..]) else {
            return None;
        };
        let (beyond, radius) = if one.0 == end { other } else { one };
        let [tip, middle, far] = [end, change, beyond].map(|vertex| vertices[vertex].at);
        let is_at_nozzle = joined.components[last].kind == Kind::Fitting
            && distance(tip, middle) <= NOZZLE_REACH.0 * own.max(radius) + NOZZLE_REACH.1
            && degrees_between(heading(tip, middle), heading(middle, far)) <= ANGLE_TOLERANCE / 100.0;
        let (nozzle, pipe) = (self.pipe(own).catalogue?.dn, self.pipe(radius).catalogue?.dn);
        if !is_at_nozzle || nozzle == pipe {
            return None;
        }
        vertices[change].neighbours.clear();
        vertices[end].neighbours = vec![(beyond, radius)];
        vertices[beyond].neighbours.iter_mut().filter(|next| next.0 == change).for_each(|next| next.0 = end);
        Some(nozzle)
    }

    /// Whether a component is an olet, or a reducing tee with the class's own outlet.
    pub fn is_listed_outlet(&self, joined: &Joined, index: usize) -> bool {
        let Some(class) = self.class else { return false };
        let mouths: Vec<Mouth> = (0..joined.mates[index].len()).map(|mouth| joined.as_joined((index, mouth))).collect();
        let run = self.pipe(mouths.iter().map(Mouth::size).fold(0.0, f64::max));
        let centre = meeting_point(&Vec::from_iter(&mouths)).filter(|_| mouths.len() == 3);
        let is_listed = |mouth: &Mouth| {
            let listed = class
                .tee_outlet(run.catalogue, self.pipe(mouth.size()).catalogue)
                .filter(|&own| own != run.tee_takeout());
            listed.zip(centre).is_some_and(|(length, centre)| (distance(centre, mouth.at) - length).abs() <= 0.5)
        };
        joined.mates[index].iter().any(|mate| matches!(mate, Some(Mate::Side(..)))) || mouths.iter().any(is_listed)
    }
}

/// For each count of terminals, no more than the least size that the old design gave so many or more.
pub fn size_rows(order: &[(usize, usize, f64)], vertices: usize, sizes: &Sizes, own: Size) -> Vec<(usize, Size)> {
    let (mut served, mut least) = (vec![0; vertices], BTreeMap::new());
    for &(vertex, parent, radius) in order.iter().rev() {
        served[vertex] = served[vertex].max(1);
        served[parent] += served[vertex];
        least.entry(served[vertex]).and_modify(|known: &mut f64| *known = known.min(radius)).or_insert(radius);
    }
    let (mut rows, mut smallest): (Vec<(usize, Size)>, f64) = (Vec::new(), f64::INFINITY);
    for (count, radius) in least.into_iter().rev().filter(|&(count, _)| count > 1) {
        smallest = smallest.min(radius);
        if rows.last().map_or(own, |row| row.1) != sizes.size(smallest) {
            rows.push((count, sizes.size(smallest)));
        }
    }
    rows.reverse();
    rows
}
