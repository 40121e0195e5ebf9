//! Remembers what is on a sheet, and finds each label a place that is clear of it.

use std::f64::consts::TAU;

use super::plane::{Rect, Stroke, Xy, crossing, xy};
use super::svg::{LEADING, Pen, Svg, width_of};

pub const LABEL_SIZE: f64 = 2.6;
/// Between two labels.
const APART: f64 = 0.5;
/// How far from its point a label may stand. Those beyond the usual ones are far.
const REACHES: [f64; 16] = [3., 5., 7.5, 10., 14., 18., 23., 29., 36., 45., 55., 70., 85., 100., 120., 140.];
const USUAL_REACHES: usize = 9;
/// A sheet that needs more far labels is divided, if it can be.
const MOST_FAR: usize = 3;
const DIRECTIONS: usize = 24;
/// What a leader pays, in millimetres, for each pipe and each other line that it crosses.
const CROSSING_PRICES: [f64; 2] = [14.0, 3.0];

#[derive(Clone, Copy, PartialEq)]
pub enum Outline {
    None,
    Square,
    Round,
}

pub struct Label<'a> {
    pub class: &'static str,
    pub id: Option<&'a str>,
    pub lines: Vec<String>,
    pub outline: Outline,
    /// What its leader points at.
    pub at: Xy,
    /// A part on another sheet. That sheet's number goes in the empty line, once it is known.
    pub continued_at: Option<usize>,
}

pub struct Canvas {
    pub svg: Svg,
    pub area: Rect,
    /// Any label may stand far off, and its leader may cross others.
    is_last_resort: bool,
    far_labels: usize,
    /// Each with whether it is a pipe's.
    strokes: Vec<(Stroke, bool)>,
    labels: Vec<Rect>,
    /// Each line that is to name a sheet: its place in the SVG and on paper, and a part on that sheet.
    continuations: Vec<(usize, Xy, usize)>,
}

impl<'a> Label<'a> {
    pub fn new(class: &'static str, at: Xy, lines: Vec<String>) -> Self {
        Self { class, id: None, lines, outline: Outline::None, at, continued_at: None }
    }

    fn size(&self) -> Xy {
        let widest = self.lines.iter().map(|line| width_of(line, LABEL_SIZE)).fold(0.0, f64::max);
        let margin = [0.4, 1.6, 2.0][self.outline as usize];
        xy(widest + margin, self.lines.len() as f64 * LEADING * LABEL_SIZE + margin / 6.0)
    }
}

impl Canvas {
    pub fn new(area: Rect, is_last_resort: bool) -> Self {
        Self {
            svg: Svg::default(),
            area,
            is_last_resort,
            far_labels: 0,
            strokes: Vec::new(),
            labels: Vec::new(),
            continuations: Vec::new(),
        }
    }

    pub fn line(&mut self, pen: Pen, points: &[Xy]) {
        self.svg.line(pen, points);
        self.strokes
            .extend(points.windows(2).map(|ends| ([ends[0], ends[1]], matches!(pen, Pen::Pipe | Pen::Existing))));
    }

    pub fn polygon(&mut self, pen: Pen, points: &[Xy]) {
        self.svg.polygon(pen, points);
        self.strokes.extend(points.iter().zip(points.iter().cycle().skip(1)).map(|(&from, &to)| ([from, to], false)));
    }

    pub fn reserve(&mut self, rect: Rect) {
        self.labels.push(rect);
    }

    pub fn is_clear_of_labels(&self, rect: &Rect) -> bool {
        let room = rect.grown(APART);
        self.area.encloses(rect) && !self.labels.iter().any(|label| label.overlaps(&room))
    }

    pub fn strikes_a_label(&self, stroke: Stroke) -> bool {
        self.labels.iter().any(|label| label.meets(stroke))
    }

    pub fn strokes(&self) -> impl Iterator<Item = (Stroke, bool)> {
        self.strokes.iter().copied()
    }

    pub fn crossing_price(&self, stroke: Stroke) -> f64 {
        let crossed = self.strokes().filter(|&(other, _)| crossing(stroke, other).is_some());
        crossed.map(|(_, is_pipe)| CROSSING_PRICES[usize::from(!is_pipe)]).sum()
    }

    /// A leader that runs along a line, or past another joint, seems to point at something else.
    fn leader_price(&self, [from, to]: Stroke) -> f64 {
        let way = (to - from).unit();
        let (start, middle) = (from + way * 1.6, from + way * 3.0);
        let beside = self.strokes().filter(|&(other, _)| middle.gap_to(other) < 1.3).count();
        (to - from).length() + self.crossing_price([start, to]) + 4.0 * beside as f64
    }

    /// `None` if there is no room.
    pub fn place(&mut self, label: &Label) -> Option<()> {
        let (size, mut best): (Xy, Option<(f64, Rect, Xy)>) = (label.size(), None);
        for (ring, reach) in REACHES.into_iter().enumerate() {
            if best.is_some_and(|best| best.0 <= reach || ring >= USUAL_REACHES && !self.is_last_resort) {
                break;
            }
            if ring == USUAL_REACHES {
                self.far_labels += 1;
                (self.is_last_resort || self.far_labels <= MOST_FAR).then_some(())?;
            }
            for step in 0..DIRECTIONS {
                let (sine, cosine) = (TAU * step as f64 / DIRECTIONS as f64).sin_cos();
                let way = xy(cosine, sine);
                let to_edge = (size.x / 2.0 / cosine.abs()).min(size.y / 2.0 / sine.abs());
                let rect = Rect::round(label.at + way * (reach + to_edge), size);
                let room = rect.grown(0.7);
                if !self.is_clear_of_labels(&rect) || self.strokes().any(|(stroke, _)| room.meets(stroke)) {
                    continue;
                }
                let foot = rect.nearest_to(label.at + way * reach);
                let is_struck = self.strikes_a_label([label.at, foot]);
                let price = self.leader_price([label.at, foot]) + 100.0 * f64::from(u8::from(is_struck));
                if (self.is_last_resort || !is_struck) && best.is_none_or(|best| price < best.0 - 1e-6) {
                    best = Some((price, rect, foot));
                }
            }
        }
        let (_, rect, foot) = best?;
        self.draw(label, rect, foot);
        Some(())
    }

    pub fn finish(mut self, sheet_of: &[usize]) -> String {
        for (offset, start, part) in self.continuations.into_iter().rev() {
            let mut line = Svg::default();
            line.text(&format!("SHEET {}", sheet_of[part]), start, LABEL_SIZE);
            self.svg.0.insert_str(offset, &line.0);
        }
        self.svg.0
    }

    fn draw(&mut self, label: &Label, rect: Rect, foot: Xy) {
        self.svg.open(label.class, label.id);
        let overshoot = if label.outline == Outline::Round { 0.9 } else { 0.0 };
        self.line(Pen::Thin, &[label.at, foot + (rect.centre() - foot).unit() * overshoot]);
        if label.outline != Outline::None {
            let rounding = if label.outline == Outline::Round { rect.size().y / 2.0 } else { 0.0 };
            self.svg.rect(Pen::Blank, rect, rounding);
            self.svg.rect(Pen::Thin, rect, rounding);
        }
        let widest = label.lines.iter().map(|line| width_of(line, LABEL_SIZE)).fold(0.0, f64::max);
        for (row, line) in label.lines.iter().enumerate() {
            let down = (row as f64 - (label.lines.len() - 1) as f64 / 2.0) * LEADING * LABEL_SIZE;
            let start = rect.centre() + xy(-widest / 2.0, down);
            match label.continued_at.filter(|_| line.is_empty()) {
                Some(part) => self.continuations.push((self.svg.0.len(), start, part)),
                None => self.svg.text(line, start, LABEL_SIZE),
            }
        }
        self.svg.close();
        self.reserve(rect);
    }
}
