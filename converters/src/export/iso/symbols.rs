//! The symbols that are drawn on the pipe.

use wdp_model::Flat;

use super::canvas::Canvas;
use super::plane::{Stroke, Xy, xy};
use super::svg::Pen;
use crate::parts::{Joint, Part, PartKind};

/// A point of a leg on paper, the leg's direction there, and the axis that its symbols spread along.
#[derive(Clone, Copy)]
pub struct Spot {
    pub at: Xy,
    pub way: Xy,
    pub across: Xy,
}

/// The room that a part takes on a leg. A pipe takes what is left, and at least this.
pub fn room_for(kind: PartKind) -> f64 {
    match kind {
        PartKind::Pipe => 11.0,
        PartKind::Gasket => 1.6,
        PartKind::Flange => 4.0,
        PartKind::Reducer | PartKind::Tap | PartKind::Olet => 6.0,
        _ => 5.0,
    }
}

impl Spot {
    pub fn off(&self, along: f64, across: f64) -> Xy {
        self.at + self.way * along + self.across * across
    }

    /// What a part has of a leg, from here to `end`. `ports` are as a span's. A typed component has its own symbol.
    pub fn part(&self, canvas: &mut Canvas, part: &Part, ports: [Option<usize>; 2], end: Xy) {
        let length = (end - self.at).length();
        // Four corners, with these half widths at the start and the end.
        let taper = |[first, last]: [f64; 2]| {
            [self.off(0.0, first), self.off(length, last), self.off(length, -last), self.off(0.0, -first)]
        };
        match part.kind {
            PartKind::Pipe => {}
            PartKind::Elbow | PartKind::Tee | PartKind::Junction => canvas.svg.line(Pen::Fitting, &[self.at, end]),
            PartKind::Component(_) => {
                canvas.polygon(Pen::Symbol, &taper(ports.map(|port| if port.is_some() { 2.6 } else { 0.0 })))
            }
            PartKind::Tap => {
                canvas.polygon(Pen::Symbol, &taper(ports.map(|port| if port.is_some() { 1.0 } else { 2.4 })))
            }
            // It may have a whole leg to itself, where another line goes on from it.
            PartKind::Olet => {
                let height = length.min(1.25 * room_for(part.kind));
                canvas.svg.line(Pen::Fitting, &[self.off(height, 0.0), end]);
                canvas.polygon(
                    Pen::Symbol,
                    &[(0.0, 2.4), (height, 1.0), (height, -1.0), (0.0, -2.4)].map(|(x, y)| self.off(x, y)),
                );
            }
            PartKind::Reducer => {
                let narrows = part.ports[0].size.radius > part.ports[1].size.radius;
                let widths = if narrows { [2.4, 1.0] } else { [1.0, 2.4] };
                let Some(flat) = part.flat else { return canvas.polygon(Pen::Symbol, &taper(widths)) };
                // An eccentric reducer is level, so it spreads upwards.
                let up = if flat == Flat::Top { 1.0 } else { -1.0 };
                let slant = widths.map(|width| up * (1.0 - 2.0 * width));
                let corners = [(0.0, up), (length, up), (length, slant[1]), (0.0, slant[0])];
                canvas.polygon(Pen::Symbol, &corners.map(|(along, across)| self.off(along, across)));
            }
            PartKind::Gasket => canvas.svg.polygon(Pen::Blank, &taper([1.0; 2])),
            PartKind::Flange => {
                let (face, back) = if part.is_face(0) { (0.0, 1.0) } else { (length, length - 1.0) };
                let neck = [self.off(back, 1.4), self.off(length - face, 0.0), self.off(back, -1.4)];
                canvas.polygon(Pen::Symbol, &neck);
                canvas.polygon(
                    Pen::Symbol,
                    &[(face, 3.0), (back, 3.0), (back, -3.0), (face, -3.0)].map(|(x, y)| self.off(x, y)),
                );
            }
        }
    }

    /// A dot, which is crossed where the joint is made on board.
    pub fn joint(&self, canvas: &mut Canvas, joint: &Joint) {
        if !joint.is_bolted {
            dot(canvas, self.at, joint.is_field);
        }
    }

    pub fn flow(&self, canvas: &mut Canvas, is_backwards: bool) {
        let ahead = if is_backwards { -2.2 } else { 2.2 };
        canvas.polygon(Pen::Solid, &[self.off(ahead, 0.0), self.off(-ahead, 1.5), self.off(-ahead, -1.5)]);
    }

    /// `rod` is the way to its anchor.
    pub fn support(&self, canvas: &mut Canvas, rod: Option<Xy>) {
        let side = rod.filter(|rod| rod.cross(self.way).abs() > 0.3);
        let clamp = Self { across: side.unwrap_or(self.across), ..*self };
        for across in [-1.4, 1.4] {
            canvas.line(Pen::Symbol, &[clamp.off(-2.0, across), clamp.off(2.0, across)]);
        }
        if side.is_some() {
            canvas.line(Pen::Symbol, &[clamp.off(0.0, 1.4), clamp.off(0.0, 5.5)]);
            canvas.line(Pen::Fitting, &[clamp.off(-1.2, 5.5), clamp.off(1.2, 5.5)]);
        }
    }

    /// `plane` are the two axes that lie in the plate.
    pub fn plate(&self, canvas: &mut Canvas, [one, other]: [Xy; 2]) {
        let corners = [(1.0, 1.0), (1.0, -1.0), (-1.0, -1.0), (-1.0, 1.0)];
        canvas.polygon(Pen::Thin, &corners.map(|(x, y)| self.at + one * (3.0 * x) + other * (3.0 * y)));
        canvas.svg.disc(Pen::Thin, self.at, 1.3);
    }

    /// The face of a nozzle, with the leg behind it.
    pub fn nozzle(&self, canvas: &mut Canvas) {
        canvas.line(Pen::Symbol, &[self.off(2.5, 3.0), self.off(2.5, -3.0)]);
        self.onwards(canvas, 7.0);
    }

    /// Pipe that is not on this sheet.
    pub fn onwards(&self, canvas: &mut Canvas, length: f64) {
        canvas.line(Pen::Existing, &[self.at, self.off(length, 0.0)]);
    }
}

pub fn dot(canvas: &mut Canvas, at: Xy, is_field: bool) {
    canvas.svg.disc(Pen::Solid, at, 0.85);
    for slant in [xy(1.5, 1.5), xy(1.5, -1.5)].into_iter().filter(|_| is_field) {
        canvas.svg.line(Pen::Symbol, &[at - slant, at + slant]);
    }
}

/// The offsets of a skew, from the start of its leg. The triangle next to the pipe is hatched.
pub fn skew(canvas: &mut Canvas, [from, to]: Stroke, sides: &[Xy]) {
    let mut corners = vec![from];
    sides.iter().for_each(|&side| corners.push(corners[corners.len() - 1] + side * (to - from).length()));
    canvas.line(Pen::Thin, &corners);
    let heel = corners[corners.len() - 2];
    if sides.len() == 3 {
        canvas.line(Pen::Thin, &[from, heel]);
    }
    let reach = (heel - from).length();
    for step in (1..=5).map(|step| f64::from(step) * 1.8).take_while(|&step| step < reach / 2.0) {
        canvas.svg.line(Pen::Thin, &[heel, to].map(|end| from.towards(end, step / reach)));
    }
}
