//! Chooses a grid's lines from more candidates than it can afford.

use wdp_geometry::{Cuboid, Spot, Ticks};

use super::field::LANES;
use super::{Grid, Lines};

pub struct LinePicker {
    window: Cuboid,
    required: Lines,
    /// Rank, axis and coordinate. The lowest ranks are taken first.
    offers: Vec<(f32, usize, Ticks)>,
}

impl LinePicker {
    /// Lines outside the window are ignored.
    pub fn new(window: Cuboid) -> Self {
        Self { window, required: Lines::default(), offers: Vec::new() }
    }

    pub fn require(&mut self, axis: usize, line: Ticks) {
        if self.window.spans(axis, line) {
            self.required[axis].push(line);
        }
    }

    pub fn require_spot(&mut self, spot: Spot) {
        (0..3).for_each(|axis| self.require(axis, spot[axis]));
    }

    pub fn require_corners(&mut self, cuboid: &Cuboid) {
        self.require_spot(cuboid.min);
        self.require_spot(cuboid.max);
    }

    pub fn offer(&mut self, axis: usize, line: Ticks, rank: f32) {
        if self.window.spans(axis, line) {
            self.offers.push((rank, axis, line));
        }
    }

    /// The required lines, and the best offers that keep the grid within `vertices`.
    pub fn pick(self, vertices: usize) -> Lines {
        self.pick_lines(vertices, false)
    }

    pub fn pick_grid(self, vertices: usize) -> Grid {
        Grid::new(self.pick_lines(vertices, true))
    }

    fn pick_lines(mut self, vertices: usize, fills_rows: bool) -> Lines {
        let mut lines = self.required;
        for (axis, lines) in lines.iter_mut().enumerate() {
            lines.sort_unstable();
            lines.dedup();
            if lines.is_empty() {
                lines.push(self.window.min[axis]);
            }
        }
        self.offers.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut is_full = false;
        for (_, axis, line) in self.offers {
            let size: usize = lines.iter().map(Vec::len).product();
            is_full |= size + size / lines[axis].len() > vertices;
            // Rows are padded to whole vectors, so the lines that fill them cost nothing.
            if is_full && (!fills_rows || lines[0].len().is_multiple_of(LANES)) {
                break;
            }
            if let Some(place) = lines[axis].binary_search(&line).err().filter(|_| !is_full || axis == 0) {
                lines[axis].insert(place, line);
            }
        }
        lines
    }
}
