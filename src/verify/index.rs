//! A tree of boxes, to find those that touch a given one.

use wdp_model::Bounds;

const LEAF_SIZE: usize = 4;

pub(super) struct Index {
    /// Each box with its position in the input, ordered so that every cell holds a range of them.
    items: Vec<(Bounds, usize)>,
    /// Depth first.
    cells: Vec<Cell>,
}

struct Cell {
    bounds: Bounds,
    /// Empty unless the cell is a leaf.
    items: std::ops::Range<usize>,
    /// The first cell that is not below this one.
    next: usize,
}

fn touch(a: &Bounds, b: &Bounds) -> bool {
    a.min[0] <= b.max[0]
        && b.min[0] <= a.max[0]
        && a.min[1] <= b.max[1]
        && b.min[1] <= a.max[1]
        && a.min[2] <= b.max[2]
        && b.min[2] <= a.max[2]
}

impl Index {
    pub fn new(boxes: impl IntoIterator<Item = Bounds>) -> Self {
        let mut index = Self { items: boxes.into_iter().zip(0..).collect(), cells: Vec::new() };
        index.divide(0, index.items.len());
        index
    }

    fn divide(&mut self, start: usize, end: usize) {
        let items = &mut self.items[start..end];
        let Some(bounds) = items.iter().map(|item| item.0).reduce(|all, next| all.union(&next)) else { return };
        let cell = self.cells.len();
        self.cells.push(Cell { bounds, items: start..end, next: cell + 1 });
        if items.len() <= LEAF_SIZE {
            return;
        }
        let spread = Bounds::around(items.iter().map(|item| item.0.centre())).unwrap_or(bounds).size();
        let axis = (0..3).max_by(|&a, &b| spread[a].total_cmp(&spread[b])).unwrap_or(0);
        let place = |item: &(Bounds, usize)| item.0.min[axis] + item.0.max[axis];
        let half = items.len() / 2;
        items.select_nth_unstable_by(half, |a, b| place(a).total_cmp(&place(b)));
        self.divide(start, start + half);
        self.divide(start + half, end);
        self.cells[cell] = Cell { bounds, items: start..start, next: self.cells.len() };
    }

    /// The positions in the input of the boxes that touch `bounds`, in order.
    pub fn sorted(&self, bounds: &Bounds) -> Vec<usize> {
        let mut found = Vec::new();
        self.touching(bounds, |position| found.push(position));
        found.sort_unstable();
        found
    }

    /// Calls `visit` with the position in the input of each box that touches `bounds`.
    pub fn touching(&self, bounds: &Bounds, mut visit: impl FnMut(usize)) {
        let mut position = 0;
        while let Some(cell) = self.cells.get(position) {
            if !touch(&cell.bounds, bounds) {
                position = cell.next;
                continue;
            }
            for (item, number) in &self.items[cell.items.clone()] {
                if touch(item, bounds) {
                    visit(*number);
                }
            }
            position += 1;
        }
    }
}
