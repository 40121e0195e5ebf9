//! Works out which mouths meet, and leaves out the components that make no part of a line.

use std::collections::HashMap;

use wdp_geometry::{BoxTree, Partition, segment_segment};
use wdp_model::vector::{along, degrees_between, distance, dot, heading, minus, reversed};
use wdp_model::{Bounds, OrderBy, Point};

use super::component::{Component, Kind, Mouth, are_in_line, are_opposed, meeting_point};

/// Mouths this near, in millimetres, meet at any angle.
const SAME_PLACE: f64 = 2.0;
/// Others meet if they face each other to within so many degrees.
const FACING: f64 = 10.0;

/// A component's index, and one of its mouths'.
pub type Place = (usize, usize);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mate {
    Mouth(Place),
    /// The side of a straight pipe, at this point of its axis.
    Side(usize, Point),
}

pub struct Joined {
    pub components: Vec<Component>,
    /// For each mouth of each component.
    pub mates: Vec<Vec<Option<Mate>>>,
}

fn places(components: &[Component]) -> Vec<Place> {
    components
        .iter()
        .enumerate()
        .flat_map(|(index, component)| (0..component.mouths.len()).map(move |mouth| (index, mouth)))
        .collect()
}

/// How well two mouths fit, the less the better. A pipe may end inside a socket, or a little short of it.
fn misfit(one: &Mouth, other: &Mouth) -> Option<f64> {
    let (small, large) = (one.size().min(other.size()), one.size().max(other.size()));
    let (gap, aside) = one.sees(other.at);
    let apart = distance(one.at, other.at);
    let is_linked = one.port.zip(other.port).is_some_and(|(one, other)| one.1 == Some(other.0));
    let deepest = if one.radius.or(other.radius).is_some() { 2.0 * large + 20.0 } else { SAME_PLACE + 0.2 * small };
    let is_in_line = are_opposed(one.outwards, other.outwards, FACING)
        && aside <= SAME_PLACE + 0.2 * small
        && (-deepest..=5.0 + 0.5 * large).contains(&gap)
        && (small == 0.0 || large <= 6.0 * small);
    match () {
        () if one.label.is_some() || other.label.is_some() => None,
        () if is_linked => Some(-1.0),
        () if is_in_line => Some(apart),
        () => (apart <= SAME_PLACE && dot(one.outwards, other.outwards) < 0.1).then_some(apart + 1.0),
    }
}

impl Joined {
    fn mouth(&self, (component, mouth): Place) -> &Mouth {
        &self.components[component].mouths[mouth]
    }

    /// A fitting's mouth as the pipe that joins it has it, since a pipe's axis is the better known.
    pub fn as_joined(&self, place: Place) -> Mouth {
        let (components, own) = (&self.components, &self.components[place.0].mouths[place.1]);
        match self.mates[place.0][place.1] {
            Some(Mate::Mouth((other, mouth)))
                if components[other].kind == Kind::Pipe
                    && (components[place.0].kind != Kind::Pipe || other < place.0) =>
            {
                let theirs = &components[other].mouths[mouth];
                let outwards =
                    if components[other].cut_length() > 10.0 { reversed(theirs.outwards) } else { own.outwards };
                Mouth { at: theirs.at, outwards, radius: theirs.radius, ..own.clone() }
            }
            _ => own.clone(),
        }
    }

    fn free_mouths(&self) -> Vec<Place> {
        places(&self.components)
            .into_iter()
            .filter(|&(at, mouth)| self.mates[at][mouth].is_none() && self.mouth((at, mouth)).label.is_none())
            .collect()
    }

    /// Whether the component is joined already on the side and the axis of this mouth, as by a flange's other face.
    fn is_taken(&self, index: usize, mouth: &Mouth) -> bool {
        let mut joined =
            self.components[index].mouths.iter().zip(&self.mates[index]).filter(|(_, mate)| mate.is_some());
        joined.any(|(own, _)| {
            mouth.port.is_none()
                && degrees_between(own.outwards, mouth.outwards) < FACING
                && own.sees(mouth.at).1 <= SAME_PLACE
        })
    }

    fn join(&mut self, one: Place, other: Place) {
        self.mates[one.0][one.1] = Some(Mate::Mouth(other));
        self.mates[other.0][other.1] = Some(Mate::Mouth(one));
    }

    fn join_mouths(&mut self) {
        let all = places(&self.components);
        let by_port: HashMap<u64, Place> =
            all.iter().filter_map(|&place| Some((self.mouth(place).port?.0, place))).collect();
        let reach = |&place: &Place| Bounds::at(self.mouth(place).at).grown(2.0 * self.mouth(place).size() + 12.0);
        let tree = BoxTree::new(all.iter().map(|place| (*place, reach(place))).collect(), |item| item.1);
        let mut pairs = Vec::new();
        for &one in &all {
            let linked = self.mouth(one).port.and_then(|port| by_port.get(&port.1?));
            for &other in
                tree.near(&reach(&one)).into_iter().map(|item| &item.0).chain(linked).filter(|other| one.0 < other.0)
            {
                pairs.extend(misfit(self.mouth(one), self.mouth(other)).map(|misfit| (misfit, one, other)));
            }
        }
        pairs.order_by(|a, b| a.0.total_cmp(&b.0).then((a.1, a.2).cmp(&(b.1, b.2))));
        let mut neighbours = std::collections::HashSet::new();
        for (_, one, other) in pairs {
            let is_free =
                |place: Place| self.mates[place.0][place.1].is_none() && !self.is_taken(place.0, self.mouth(place));
            if is_free(one) && is_free(other) && neighbours.insert((one.0, other.0)) {
                self.join(one, other);
            }
        }
    }

    /// A pipe that ends in a fitting with no mouth there gives it one, and so does any mouth to a pipe's side.
    fn join_the_rest(&mut self) {
        let bounds = |&index: &usize| {
            let component: &Component = &self.components[index];
            let of_mouths = component.mouths.iter().map(|mouth| Bounds::at(mouth.at).grown(mouth.size()));
            component
                .bounds
                .into_iter()
                .chain(of_mouths)
                .reduce(|a, b| a.union(&b))
                .unwrap_or(Bounds::at([0.0; 3]))
                .grown(SAME_PLACE + 1.0)
        };
        let boxes: Vec<Bounds> = (0..self.components.len()).map(|index| bounds(&index)).collect();
        let tree = BoxTree::new((0..boxes.len()).collect(), |&index: &usize| boxes[index]);
        for place in self.free_mouths() {
            let (mouth, own) = (self.mouth(place).clone(), &self.components[place.0]);
            let is_joined = |host: usize| {
                self.mates[place.0].iter().any(|mate| matches!(mate, Some(Mate::Mouth((other, _))) if *other == host))
            };
            let mut hosts: Vec<usize> = tree
                .matching(|&index| boxes[index], |bounds| bounds.overlaps(&Bounds::at(mouth.at)))
                .into_iter()
                .copied()
                .collect();
            hosts.retain(|&host| host != place.0 && !is_joined(host) && self.mates[place.0][place.1].is_none());
            hosts.sort_unstable();
            let is_meshed_only = |host: &Component| {
                host.kind != Kind::Pipe && host.bounds.is_some() && host.mouths.iter().all(|mouth| mouth.port.is_none())
            };
            let socket = Mouth { at: mouth.at, outwards: reversed(mouth.outwards), ..Mouth::default() };
            let takes_it = |&host: &usize| is_meshed_only(&self.components[host]) && !self.is_taken(host, &socket);
            let fitting = hosts.iter().copied().filter(|_| own.kind == Kind::Pipe).find(takes_it);
            if let Some(host) = fitting {
                self.components[host].mouths.push(socket);
                self.mates[host].push(None);
                self.join(place, (host, self.mates[host].len() - 1));
            } else if mouth.face.is_none() || own.kind == Kind::Fitting {
                self.mates[place.0][place.1] = hosts
                    .into_iter()
                    .find_map(|host| Some(Mate::Side(host, side_joint(&mouth, &self.components[host])?)));
            }
        }
    }

    /// Of a mesh's round faces that meet nothing, those that could still take a pipe.
    fn open_faces(&self, index: usize) -> Vec<bool> {
        let component = &self.components[index];
        let joined: Vec<&Mouth> = component
            .mouths
            .iter()
            .zip(&self.mates[index])
            .filter(|(_, mate)| mate.is_some())
            .map(|(mouth, _)| mouth)
            .collect();
        let is_open = |face: &Mouth| {
            let is_opposite = |mouth: &&Mouth| {
                are_opposed(mouth.outwards, face.outwards, FACING) && mouth.sees(face.at).1 <= SAME_PLACE
            };
            let is_new = joined.iter().all(|mouth| degrees_between(mouth.outwards, face.outwards) > FACING);
            let is_alike = joined.iter().any(|mouth| face.size() >= 0.4 * mouth.size());
            let is_aimed = |mouth: &&Mouth| {
                meeting_point(&[mouth, face])
                    .is_some_and(|centre| face.sees(centre).1 <= SAME_PLACE && face.sees(centre).0 < 0.0)
            };
            is_new
                && is_alike
                && match component.kind {
                    Kind::Valve => joined.len() == 1 && joined.iter().all(is_opposite),
                    _ => component.mouths.len() <= 4 && (joined.iter().any(is_opposite) || joined.iter().any(is_aimed)),
                }
        };
        component
            .mouths
            .iter()
            .zip(&self.mates[index])
            .map(|(mouth, mate)| mate.is_some() || mouth.face.is_none() || is_open(mouth))
            .collect()
    }

    /// Keeps these mouths of each component. One that keeps none is gone, but holds its index.
    fn keep(&mut self, kept: &[Vec<bool>]) {
        let renumbered = |(index, mouth): Place| {
            kept[index][mouth].then(|| (index, kept[index][..mouth].iter().filter(|&&is_kept| is_kept).count()))
        };
        for (index, (component, mates)) in self.components.iter_mut().zip(&mut self.mates).enumerate() {
            let all = std::mem::take(&mut component.mouths).into_iter().zip(std::mem::take(mates)).zip(&kept[index]);
            for ((mouth, mate), _) in all.filter(|(_, is_kept)| **is_kept) {
                component.mouths.push(mouth);
                mates.push(match mate {
                    Some(Mate::Mouth(place)) => renumbered(place).map(Mate::Mouth),
                    other => other.filter(|mate| matches!(mate, Mate::Side(host, _) if kept[*host].contains(&true))),
                });
            }
        }
    }

    /// Why a component can't be laid again elsewhere, if that is so.
    fn why_it_stays(&self, index: usize) -> Option<&'static str> {
        let component = &self.components[index];
        let mouths: Vec<Mouth> = (0..component.mouths.len()).map(|mouth| self.as_joined((index, mouth))).collect();
        let is_open_end = |mouth: usize| self.mates[index][mouth].is_none() && component.mouths[mouth].label.is_none();
        match component.kind {
            _ if component.mouths.len() < 2 => Some("closes a line, or joins nothing"),
            Kind::Valve if !are_in_line(&mouths) => Some("is not a valve with two ends in line"),
            Kind::Fitting if component.line.is_none() && !is_one_fitting(&mouths) => {
                Some("is no elbow, tee or reducer")
            }
            // It may be a cap, or the equipment's own flange.
            Kind::Fitting
                if component.bounds.is_some()
                    && component.line.is_none()
                    && are_in_line(&mouths)
                    && (0..2).any(is_open_end) =>
            {
                Some("ends a line")
            }
            _ => None,
        }
    }

    /// The groups of components that are joined to each other, in file order.
    pub fn networks(&self) -> Vec<Vec<usize>> {
        let mut groups = Partition::new(self.components.len());
        for (index, mates) in self.mates.iter().enumerate() {
            mates
                .iter()
                .flatten()
                .for_each(|&(Mate::Mouth((other, _)) | Mate::Side(other, _))| groups.join(index, other));
        }
        let mut networks = vec![Vec::new(); self.components.len()];
        (0..self.components.len())
            .filter(|&index| !self.components[index].mouths.is_empty())
            .for_each(|index| networks[groups.find(index)].push(index));
        networks.retain(|network| !network.is_empty());
        networks
    }

    /// Also returns what stays where it is, and why.
    pub fn of(components: Vec<Component>) -> (Self, Vec<String>) {
        let mates = components.iter().map(|component| vec![None; component.mouths.len()]).collect();
        let (mut joined, mut left) = (Self { components, mates }, Vec::new());
        let indices = 0..joined.components.len();
        joined.join_mouths();
        joined.join_the_rest();
        joined.keep(&indices.clone().map(|index| joined.open_faces(index)).collect::<Vec<_>>());
        let mut drop_where = |joined: &mut Self, reasons: Vec<Option<&str>>| {
            for (component, reason) in
                joined.components.iter().zip(&reasons).filter_map(|(component, reason)| Some((component, (*reason)?)))
            {
                left.push(format!("{} {reason}, and stays where it is", component.title));
            }
            joined.keep(
                &joined
                    .mates
                    .iter()
                    .zip(reasons)
                    .map(|(mates, reason)| vec![reason.is_none(); mates.len()])
                    .collect::<Vec<_>>(),
            );
        };
        let reasons = indices.clone().map(|index| joined.why_it_stays(index)).collect();
        drop_where(&mut joined, reasons);
        let mut reasons = vec![None; indices.len()];
        for network in joined.networks() {
            let is_piped = |&index: &usize| {
                joined.components[index].kind == Kind::Pipe
                    || joined.components[index].mouths.iter().any(|mouth| mouth.label.is_some())
            };
            if !network.iter().any(is_piped) {
                network.into_iter().for_each(|index| reasons[index] = Some("is joined to no pipe"));
            }
        }
        drop_where(&mut joined, reasons);
        (joined, left)
    }
}

/// Whether the mouths face different ways from one centre, or make a return bend. A manifold's or a heater's don't.
fn is_one_fitting(mouths: &[Mouth]) -> bool {
    let is_aimed_at = |centre: Point, mouth: &Mouth| {
        mouth.sees(centre).0 < 0.0 && mouth.sees(centre).1 <= SAME_PLACE + 0.2 * mouth.size()
    };
    let fan_out = (0..mouths.len())
        .all(|one| mouths[..one].iter().all(|other| degrees_between(other.outwards, mouths[one].outwards) > FACING));
    match (mouths, meeting_point(&mouths.iter().collect::<Vec<_>>())) {
        ([one, other], _) if are_in_line(mouths) => one.sees(other.at).0 < 0.0,
        ([one, other], _) if !fan_out => one.sees(other.at).1 > one.size() + other.size() + SAME_PLACE,
        (_, centre) => fan_out && centre.is_some_and(|centre| mouths.iter().all(|mouth| is_aimed_at(centre, mouth))),
    }
}

/// Where a mouth that stands in or on a pipe's wall, and is aimed at its axis, meets that axis.
fn side_joint(mouth: &Mouth, host: &Component) -> Option<Point> {
    let (&[from, to], Kind::Pipe) = (&host.path()[..], host.kind) else { return None };
    let (axis, reach) = (heading(from, to), host.mouths[0].size() + SAME_PLACE);
    let ray = [along(mouth.at, mouth.outwards, -SAME_PLACE), along(mouth.at, mouth.outwards, 1.5 * reach)];
    let crossing = meeting_point(&[mouth, &host.mouths[0]]).filter(|_| dot(axis, mouth.outwards).abs() < 0.9)?;
    let progress = dot(minus(crossing, from), axis).clamp(0.0, distance(from, to));
    (segment_segment(ray, [from, to]) <= SAME_PLACE).then(|| along(from, axis, progress))
}
