//! The SVG elements of a sheet. Text is given its width, so it takes the same room in any font.

use std::fmt::{self, Display, Formatter};

use super::plane::{Rect, Xy};
use crate::export::text::{Length, Markup, put};

/// A letter's width and a line's height, as shares of the font's size.
pub const ADVANCE: f64 = 0.6;
pub const LEADING: f64 = 1.45;
/// From the middle of a line down to its baseline.
const BASELINE: f64 = 0.33;

#[derive(Clone, Copy, PartialEq)]
pub enum Pen {
    Pipe,
    /// A pipe drawn again, over one that it crosses.
    Bridge,
    Fitting,
    /// Outlined, and white inside.
    Symbol,
    Solid,
    /// What is already there, or on another sheet.
    Existing,
    Thin,
    /// Between the rows of a table.
    Rule,
    /// Hides what is under it.
    Blank,
}

/// A length on paper.
pub struct Paper(pub f64);

#[derive(Default)]
pub struct Svg(pub String);

impl Display for Paper {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        Length((self.0 * 100.0).round() / 100.0).fmt(formatter)
    }
}

impl Pen {
    fn attributes(self) -> &'static str {
        match self {
            Self::Pipe => r#" class="pipe" stroke-width=".7""#,
            Self::Bridge => r#" stroke-width=".7""#,
            Self::Rule => r#" stroke="silver""#,
            Self::Fitting => r#" stroke-width="1.2""#,
            Self::Symbol => r#" stroke-width=".4" fill="white""#,
            Self::Solid => r#" fill="black""#,
            Self::Existing => r#" stroke-width=".5" stroke-dasharray="2 1.3""#,
            Self::Thin => "",
            Self::Blank => r#" stroke="none" fill="white""#,
        }
    }
}

/// East Asian letters take two cells.
fn cells_of(letter: char) -> usize {
    1 + usize::from(
        matches!(letter, '\u{1100}'..='\u{115f}' | '\u{2e80}'..='\u{d7ff}' | '\u{f900}'..='\u{ff60}' | '\u{1f000}'..),
    )
}

pub fn width_of(text: &str, size: f64) -> f64 {
    text.chars().map(cells_of).sum::<usize>() as f64 * ADVANCE * size
}

/// Users' text in lines of at most `width` cells. What exceeds `most` lines gives way to an ellipsis in the middle.
pub fn wrapped(text: &str, width: usize, most: usize) -> Vec<String> {
    // Marks of direction would turn the figures beside the text round.
    let is_hidden =
        |letter: char| letter.is_control() || matches!(letter, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let mut lines: Vec<String> = Vec::new();
    let mut used = width;
    for word in text.split(|letter: char| letter == ' ' || is_hidden(letter)).filter(|word| !word.is_empty()) {
        match lines.last_mut() {
            Some(line) if used + 1 + word.chars().map(cells_of).sum::<usize>() <= width => {
                line.push(' ');
                used += 1;
            }
            _ => used = width,
        }
        for letter in word.chars() {
            if used + cells_of(letter) > width {
                lines.push(String::new());
                used = 0;
            }
            used += cells_of(letter);
            lines.last_mut().into_iter().for_each(|line| line.push(letter));
        }
    }
    if lines.len() > most {
        // Ids differ at their ends more often than in their middles.
        let cut = most.div_ceil(2);
        lines.drain(cut..lines.len() - most / 2);
        lines[cut - 1].pop();
        lines[cut - 1].push('…');
    }
    lines
}

impl Svg {
    pub fn open(&mut self, class: &str, id: Option<&str>) {
        let id = id.map(|id| format!(r#" data-id="{}""#, Markup(id))).unwrap_or_default();
        put!(self.0, r#"<g class="{class}"{id}>"#);
    }

    pub fn close(&mut self) {
        put!(self.0, "</g>");
    }

    pub fn line(&mut self, pen: Pen, points: &[Xy]) {
        self.through("polyline", pen, points);
    }

    pub fn polygon(&mut self, pen: Pen, points: &[Xy]) {
        self.through("polygon", pen, points);
    }

    fn through(&mut self, element: &str, pen: Pen, points: &[Xy]) {
        let points: Vec<String> = points.iter().map(|at| format!("{},{}", Paper(at.x), Paper(at.y))).collect();
        put!(self.0, r#"<{element}{} points="{}"/>"#, pen.attributes(), points.join(" "));
    }

    pub fn disc(&mut self, pen: Pen, at: Xy, radius: f64) {
        put!(
            self.0,
            r#"<circle{} cx="{}" cy="{}" r="{}"/>"#,
            pen.attributes(),
            Paper(at.x),
            Paper(at.y),
            Paper(radius)
        );
    }

    pub fn rect(&mut self, pen: Pen, rect: Rect, rounding: f64) {
        let [x, y, width, height, r] = [rect.min.x, rect.min.y, rect.size().x, rect.size().y, rounding].map(Paper);
        put!(self.0, r#"<rect{} x="{x}" y="{y}" width="{width}" height="{height}" rx="{r}"/>"#, pen.attributes());
    }

    /// `start` is the middle of the line's left end.
    pub fn text(&mut self, text: &str, start: Xy, size: f64) {
        self.turned_text(text, start, size, 0.0);
    }

    /// Turned clockwise about `start`.
    pub fn turned_text(&mut self, text: &str, start: Xy, size: f64, degrees: f64) {
        let [x, y, width] = [start.x, start.y + BASELINE * size, width_of(text, size)].map(Paper);
        let turn =
            (degrees != 0.0).then(|| format!(r#" transform="rotate({} {x} {})""#, Paper(degrees), Paper(start.y)));
        let (turn, text) = (turn.unwrap_or_default(), Markup(text));
        let fixed = r#"lengthAdjust="spacingAndGlyphs" stroke="none" fill="black""#;
        put!(self.0, r#"<text x="{x}" y="{y}" font-size="{size}" textLength="{width}" {fixed}{turn}>{text}</text>"#);
    }
}

#[cfg(test)]
mod tests {
    use super::wrapped;

    #[test]
    fn text_breaks_between_words_and_keeps_both_ends() {
        assert_eq!(wrapped("Elbow 90\ndeg DN50", 9, 3), ["Elbow 90", "deg DN50"]);
        assert_eq!(wrapped("厨房厨房a", 5, 3), ["厨房", "厨房a"]);
        assert_eq!(wrapped("abcdefghijklmn", 3, 3), ["abc", "de…", "mn"]);
        assert_eq!(wrapped("abcdef", 3, 1), ["ab…"]);
    }
}
