//! The shape of each type of component. The flow is along x and the spindle on y.

use std::f64::consts::FRAC_1_SQRT_2;

use wdp_model::ComponentType;

use super::shape::{Limb, Shape};

/// The cylinder that a component may fill.
#[derive(Clone, Copy)]
pub struct Room {
    /// From its centre to each face.
    pub face: f64,
    /// Of its pipe.
    pub radius: f64,
    pub rim: f64,
    /// The radius of its own flanges, if it has any. It is no more than `rim`.
    pub flange: Option<f64>,
}

/// `None` is a type of the yard's own. A valve's body leaves room within the rim for its handwheel.
pub fn body(kind: Option<ComponentType>, room: Room) -> Shape {
    let Room { face, radius, rim, flange } = room;
    let swollen = |share: f64| radius + share * (rim - radius);
    let (belly, collar) = ((1.4 * radius).min(swollen(0.3)), flange.unwrap_or(swollen(0.3)));
    // Distances are shares of the length from the centre to a face.
    let between_collars = |middle: &[[f64; 2]]| -> Vec<[f64; 2]> {
        let end = [[0.8, radius], [0.8, collar], [1.0, collar]];
        let outline = end.map(|[x, radius]| [-x, radius]).into_iter().rev().chain(middle.iter().copied()).chain(end);
        outline.map(|[x, radius]| [x * face, radius]).collect()
    };
    let mirrored = |half: &[[f64; 2]]| {
        let back = half.iter().rev().map(|&[x, radius]| [-x, radius]);
        Shape::Turned(between_collars(&back.chain(half.iter().copied()).collect::<Vec<_>>()))
    };
    let with_limb = |way, length: f64, radius: f64| {
        let run = Limb { way: [1.0, 0.0, 0.0], outline: between_collars(&[]) };
        Shape::Joined { ball: None, limbs: vec![run, Limb { way, outline: vec![[0.0, radius], [length, radius]] }] }
    };
    match kind {
        Some(ComponentType::Ball) if flange.is_none() => Shape::valve(face, radius, rim),
        Some(ComponentType::Ball) => mirrored(&[[0.3, belly], [0.55, radius]]),
        Some(ComponentType::Gate) => mirrored(&[[0.2, swollen(0.4)], [0.2, radius]]),
        Some(ComponentType::Globe) => mirrored(&[[0.15, swollen(0.42)], [0.4, swollen(0.3)], [0.6, radius]]),
        Some(ComponentType::Butterfly) => Shape::Cylinder { length: 2.0 * face, radius: swollen(0.35) },
        // A cone that points with the flow.
        Some(ComponentType::Check) => {
            Shape::Turned(between_collars(&[[-0.5, radius], [-0.5, swollen(0.75)], [0.6, radius]]))
        }
        Some(ComponentType::Strainer) => {
            let basket = (0.5 * radius).min(0.4 * face);
            let reach = (rim - basket * FRAC_1_SQRT_2).min((rim * rim - basket * basket).sqrt() - 0.3 * basket);
            with_limb([FRAC_1_SQRT_2, -FRAC_1_SQRT_2, 0.0], reach.min(0.5 * face) / FRAC_1_SQRT_2, basket)
        }
        Some(ComponentType::Meter) => {
            let dial = (0.7 * radius).min(0.6 * face).min(0.5 * rim);
            with_limb([0.0, 1.0, 0.0], (rim * rim - dial * dial).sqrt(), dial)
        }
        Some(ComponentType::Hose) => {
            mirrored(&[[0.55, swollen(0.1)], [0.55, swollen(0.3)], [0.72, swollen(0.3)], [0.72, radius]])
        }
        Some(ComponentType::Bellows) => {
            let crest = swollen(0.7);
            mirrored(&[[0.04, crest], [0.16, radius], [0.3, crest], [0.43, radius], [0.56, crest], [0.7, radius]])
        }
        None => mirrored(&[[0.6, swollen(0.9)], [0.6, radius]]),
    }
}
