//! A leg's dimension line, and the note on a leg that follows no axis.

use wdp_model::vector::{Vector, length};

use super::canvas::Canvas;
use super::plane::{Rect, Stroke, Xy, gap_at_ends, xy};
use super::skeleton::to_tenths;
use super::svg::{Pen, width_of};
use crate::export::text::Length;

const SIZE: f64 = 3.0;
/// From the pipe to its dimension line, in the order of liking.
const OFFSETS: [f64; 5] = [12.0, 17.0, 8.0, 22.0, 28.0];
/// Steeper pipe has no fall, only offsets.
const STEEPEST_FALL: f64 = 0.2;

pub fn figure(step: Vector) -> String {
    Length(to_tenths(length(step))).to_string()
}

/// The shortest leg that holds its figure.
pub fn room_for(step: Vector) -> f64 {
    width_of(&figure(step), SIZE) + 6.0
}

/// The offsets of a leg, in the direction of flow, unless it follows an axis.
pub fn offsets(step: Vector) -> Option<Vec<String>> {
    let own = ["X", "Y", "Z"].into_iter().zip(step).filter(|(_, part)| *part != 0.0);
    let mut lines: Vec<String> =
        own.map(|(axis, part)| format!("{axis} {}{}", if part > 0.0 { "+" } else { "" }, Length(part))).collect();
    (lines.len() > 1).then_some(())?;
    let (run, drop) = (step[0].hypot(step[1]), -step[2]);
    let slope = if drop > 0.0 { "FALL" } else { "RISE" };
    let is_gentle = drop != 0.0 && drop.abs() <= STEEPEST_FALL * run;
    lines.insert(0, if is_gentle { format!("{slope} 1:{:.0}", run / drop.abs()) } else { "SKEW".to_owned() });
    Some(lines)
}

/// Draws it along one of the `axes`, on the side with most room. `None` if there is none.
pub fn draw(canvas: &mut Canvas, [from, to]: Stroke, step: Vector, axes: [Xy; 3]) -> Option<()> {
    let (text, way) = (figure(step), (to - from).unit());
    // Figures read from below, or from the right.
    let reading = if way.x < -1e-6 || way.x.abs() <= 1e-6 && way.y > 0.0 { -way } else { way };
    let (width, up) = (width_of(&text, SIZE), -reading.square());
    let across = axes.into_iter().filter(|axis| axis.cross(way).abs() > 0.6).flat_map(|axis| [axis, -axis]);
    let mut best: Option<(f64, Xy, Xy, Rect)> = None;
    for (side, (rank, offset)) in
        across.flat_map(|side| OFFSETS.into_iter().enumerate().map(move |offset| (side, offset)))
    {
        let line = [from + side * offset, to + side * offset];
        let feet = [from, to].map(|end| [end + side * 3.0, end + side * offset]);
        if !canvas.area.encloses(&Rect::holding(line))
            || feet.iter().chain([&line]).any(|&own| canvas.strikes_a_label(own))
        {
            continue;
        }
        let hugging = |own: Stroke, gap: f64| {
            let (way, inner) = ((own[1] - own[0]).unit(), [0.15, 0.85].map(|share| own[0].towards(own[1], share)));
            let is_along = move |other: Stroke| (other[1] - other[0]).unit().cross(way).abs() < 0.2;
            canvas.strokes().filter(move |&(other, _)| is_along(other) && gap_at_ends(inner, other) < gap)
        };
        let on_pipes = feet.iter().flat_map(|&foot| hugging(foot, 2.0)).filter(|(_, is_pipe)| *is_pipe).count();
        let inner = [line[0] + way * 0.5, line[1] - way * 0.5];
        let price = 3.0 * rank as f64
            + feet.iter().chain([&inner]).map(|&own| canvas.crossing_price(own)).sum::<f64>()
            + 25.0 * (on_pipes + hugging(line, 2.5).count()) as f64
            + 9.0 * hugging(line, 9.0).filter(|(other, is_pipe)| *is_pipe && *other != [from, to]).count() as f64;
        for (shift, share) in [0.5, 0.3, 0.7].into_iter().enumerate() {
            let (centre, price) = (line[0].towards(line[1], share) + up * (0.7 * SIZE), price + 2.0 * shift as f64);
            if best.is_some_and(|best| best.0 <= price) || shift > 0 && 0.6 * (to - from).length() < width + 4.0 {
                continue;
            }
            let corners = [-0.5, 0.5].map(|x| [-0.7, 0.7].map(|y| centre + reading * (x * width) + up * (y * SIZE)));
            let (rect, own) =
                (Rect::holding(corners.concat()), Rect::round(Xy::default(), xy(width + 1.0, 1.2 * SIZE)));
            let local = |at: Xy| xy((at - centre).dot(reading), (at - centre).dot(up));
            if canvas.is_clear_of_labels(&rect) && !canvas.strokes().any(|(stroke, _)| own.meets(stroke.map(local))) {
                best = Some((price, side * offset, centre, rect));
            }
        }
    }
    let (_, offset, centre, rect) = best?;
    for (end, inwards) in [(from, way), (to, -way)] {
        let (tip, side) = (end + offset, offset.unit());
        canvas.line(Pen::Thin, &[end + side * 2.0, tip + side * 1.2]);
        canvas.svg.polygon(Pen::Solid, &[tip, tip + inwards * 2.0 + side * 0.45, tip + inwards * 2.0 - side * 0.45]);
    }
    canvas.line(Pen::Thin, &[from + offset, to + offset]);
    canvas.svg.turned_text(&text, centre - reading * (width / 2.0), SIZE, reading.y.atan2(reading.x).to_degrees());
    canvas.reserve(rect);
    Some(())
}
