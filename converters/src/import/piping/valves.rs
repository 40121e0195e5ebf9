//! A recovered valve's type and length.

use wdp_model::vector::{Vector, degrees_between, distance, heading};
use wdp_model::{Component as InLine, ComponentKind, ComponentType, NO_CUT, PipeClass, PipeSize, Rules};

use super::centrelines::{Centrelines, Role};
use super::component::Component;
use super::joints::Joined;
use super::sizes::Sizes;
use crate::draft;

/// The diagram takes no thinner component, in millimetres.
const SHORTEST: f64 = 10.0;
/// A length this near the catalogue's is the catalogue's.
const SAME_LENGTH: f64 = 0.05;

pub struct Valve {
    pub component: InLine,
    pub size: PipeSize,
    /// Its true length, where that leaves no room for the catalogue's fittings.
    shortened_from: Option<f64>,
    /// Whether the file gives its type.
    is_typed: bool,
    /// The pipe that the catalogue's fittings leave on each side.
    pub cuts: Vec<f64>,
}

impl Valve {
    pub fn drafted(&self) -> draft::Component {
        let InLine { kind, type_name, length, .. } = self.component.clone();
        draft::Component { kind, type_name: self.is_typed.then_some(type_name), length, near: None, within: None }
    }

    pub fn notes(&self, id: &str, is_source_known: bool) -> Vec<String> {
        let shortened = self.shortened_from.map(|real| {
            let length = self.component.face_to_face(&self.size);
            format!(
                "valve {id} is {real} mm long, but is given {length}, as no more fits between the catalogue's fittings"
            )
        });
        let is_guessed = self.component.standard_type() == Some(ComponentType::Check) && !is_source_known;
        let guessed =
            is_guessed.then(|| format!("the flow through check valve {id} is a guess, as its line's source is"));
        shortened.into_iter().chain(guessed).collect()
    }
}

fn of_type(known: ComponentType, class: Option<&PipeClass>) -> InLine {
    let plain = InLine::new(ComponentKind::Valve);
    let sizes = class.and_then(|class| class.components.get(known.name())).unwrap_or(&plain.sizes).clone();
    InLine { type_name: known.name().to_owned(), sizes, ..plain }
}

/// A mesh is no more exact.
fn hundredths(length: f64) -> f64 {
    (length * 100.0).round() / 100.0
}

fn true_length(valve: &Component) -> f64 {
    hundredths(distance(valve.mouths[0].at, valve.mouths[1].at)).max(SHORTEST)
}

pub struct Valves<'a> {
    pub joined: &'a Joined,
    pub tree: &'a Centrelines,
    pub sizes: &'a Sizes<'a>,
}

impl Valves<'_> {
    fn size_at(&self, vertex: usize) -> PipeSize {
        self.sizes.pipe(self.tree.vertices[vertex].neighbours.iter().map(|next| next.1).fold(0.0, f64::max))
    }

    /// From a vertex to the end of whatever fitting the verifier will see there.
    fn takeout(&self, vertex: usize) -> f64 {
        let (own, size) = (&self.tree.vertices[vertex], self.size_at(vertex));
        let ways: Vec<Vector> =
            own.neighbours.iter().map(|next| heading(own.at, self.tree.vertices[next.0].at)).collect();
        match (&own.role, &ways[..]) {
            (&Role::Valve(index), _) => {
                let length = Some(true_length(&self.joined.components[index]));
                InLine { length, ..InLine::new(ComponentKind::Valve) }.takeouts(&size)[0]
            }
            (Role::End(_), _) => 0.0,
            (Role::Plain | Role::Corner, &[one, other]) => {
                Rules::default().elbow_takeout(&size, 180.0 - degrees_between(one, other))
            }
            _ => size.tee_takeout(),
        }
    }

    /// It has its true length, unless the catalogue's flanges and fittings fit only beside a shorter valve.
    pub fn at(&self, vertex: usize, found: &Component) -> Valve {
        let (own, size) = (&self.tree.vertices[vertex], self.size_at(vertex));
        let mut component = of_type(found.valve_type.unwrap_or(ComponentType::Ball), self.sizes.class);
        let flanges = component.takeouts(&size)[0] - component.face_to_face(&size) / 2.0;
        let room =
            |&(next, _): &(usize, f64)| distance(own.at, self.tree.vertices[next].at) - self.takeout(next) - flanges;
        let rooms: Vec<f64> = own.neighbours.iter().map(room).collect();
        let (real, fitting) = (true_length(found), 2.0 * rooms.iter().copied().fold(f64::INFINITY, f64::min));
        let of_ball_valve = InLine::new(ComponentKind::Valve).face_to_face(&size);
        let is_shortened = real > fitting + 1.0 && of_ball_valve <= fitting + 2.0 * NO_CUT;
        let length = if is_shortened { hundredths(fitting) } else { real };
        let is_ball_valve = component.standard_type() == Some(ComponentType::Ball);
        let is_listed = size.catalogue.is_some() && (is_ball_valve || component.listed(&size).is_some());
        if !is_listed || (component.face_to_face(&size) - length).abs() > SAME_LENGTH {
            component.length = Some(length);
        }
        let cuts = rooms.iter().map(|room| room - component.face_to_face(&size) / 2.0).filter(|&cut| cut > NO_CUT);
        Valve {
            cuts: cuts.collect(),
            component,
            size,
            shortened_from: is_shortened.then_some(real),
            is_typed: found.valve_type.is_some(),
        }
    }
}
