//! The symbol of each type of component. Its two halves are on two legs, which meet at its centre.

use wdp_model::ComponentType::{self, Ball, Bellows, Butterfly, Check, Gate, Globe, Hose, Meter, Strainer};

use super::canvas::Canvas;
use super::svg::Pen;
use super::symbols::Spot;

const HALF_WIDTH: f64 = 2.6;

/// `centre` looks towards the face, which is `length` away. `None` is a type of the yard's own.
pub fn half(canvas: &mut Canvas, kind: Option<ComponentType>, centre: Spot, length: f64, is_inflow: bool) {
    let at = |share: f64, side: f64| centre.off(share * length, side * HALF_WIDTH);
    let mut boxed = |side: f64| {
        let outline = [at(0.0, side), at(1.0, side), at(1.0, -side), at(0.0, -side)];
        canvas.svg.polygon(Pen::Blank, &outline);
        canvas.line(Pen::Symbol, &outline);
    };
    match kind {
        // The solid half is an arrow, with the flow.
        Some(Check) if is_inflow => canvas.polygon(Pen::Solid, &[at(0.0, 0.0), at(1.0, 1.0), at(1.0, -1.0)]),
        Some(Ball | Gate | Globe | Check) => canvas.polygon(Pen::Symbol, &[at(0.0, 0.0), at(1.0, 1.0), at(1.0, -1.0)]),
        Some(Butterfly) => {
            boxed(1.0);
            canvas.svg.line(Pen::Symbol, &[at(0.0, 0.0), at(1.0, if is_inflow { 1.0 } else { -1.0 })]);
        }
        Some(Hose) => {
            let side = if is_inflow { 0.6 } else { -0.6 };
            let wave = (0..=12).map(|step| f64::from(step) / 12.0);
            let wave: Vec<_> = wave.map(|share| at(share, side * (share * std::f64::consts::TAU).sin())).collect();
            canvas.svg.polygon(Pen::Blank, &[at(0.0, 0.4), at(1.0, 0.4), at(1.0, -0.4), at(0.0, -0.4)]);
            wave.windows(2).for_each(|ends| canvas.line(Pen::Symbol, ends));
            canvas.line(Pen::Symbol, &[at(1.0, 1.0), at(1.0, -1.0)]);
        }
        Some(Bellows) => {
            let folds = [(0.0, 1.0), (0.25, 0.45), (0.5, 1.0), (0.75, 0.45), (1.0, 1.0)];
            let back = folds.iter().rev().map(|&(share, side)| at(share, -side));
            canvas.polygon(
                Pen::Symbol,
                &folds.iter().map(|&(share, side)| at(share, side)).chain(back).collect::<Vec<_>>(),
            );
        }
        Some(Strainer | Meter) | None => boxed(0.7),
    }
}

/// What is drawn over both halves. `centre` looks along the flow.
pub fn middle(canvas: &mut Canvas, kind: Option<ComponentType>, centre: Spot) {
    match kind {
        Some(Ball) => canvas.svg.disc(Pen::Symbol, centre.at, 1.5),
        Some(Globe) => canvas.svg.disc(Pen::Solid, centre.at, 1.2),
        Some(Butterfly) => canvas.svg.disc(Pen::Solid, centre.at, 0.7),
        Some(Strainer) => {
            canvas.line(Pen::Symbol, &[centre.off(-2.0, 0.0), centre.off(2.5, -5.0)]);
            canvas.line(Pen::Fitting, &[centre.off(1.5, -5.9), centre.off(3.5, -4.1)]);
        }
        Some(Meter) => {
            canvas.svg.disc(Pen::Symbol, centre.at, 2.8);
            canvas.svg.polygon(Pen::Solid, &[centre.off(2.0, 0.0), centre.off(-1.3, 1.2), centre.off(-1.3, -1.2)]);
        }
        Some(Gate | Check | Hose | Bellows) | None => {}
    }
}
