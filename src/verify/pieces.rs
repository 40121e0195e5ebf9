//! Every piece of every branch, found by place.

use wdp_model::Bounds;

use crate::geometry::Shape;
use crate::index::Index;
use crate::pipework::{Piece, Pipework};

pub(super) struct Pieces<'a> {
    pub pipeworks: &'a [Pipework<'a>],
    numbers: Vec<(usize, usize)>,
    index: Index,
}

impl<'a> Pieces<'a> {
    /// Each piece is taken to fill its box, grown by the `reach` of its pipework.
    pub fn new(pipeworks: &'a [Pipework<'a>], reach: impl Fn(&Pipework<'_>) -> f64) -> Self {
        let numbers: Vec<(usize, usize)> = (0..pipeworks.len())
            .flat_map(|owner| (0..pipeworks[owner].pieces.len()).map(move |piece| (owner, piece)))
            .collect();
        let bounds = |&(owner, piece): &(usize, usize)| {
            pipeworks[owner].pieces[piece].path.bounds().grown(reach(&pipeworks[owner]))
        };
        Self { pipeworks, index: Index::new(numbers.iter().map(bounds)), numbers }
    }

    pub fn all(&self) -> impl Iterator<Item = ((usize, usize), &'a Pipework<'a>, &'a Piece)> {
        self.numbers
            .iter()
            .map(|&(owner, piece)| ((owner, piece), &self.pipeworks[owner], &self.pipeworks[owner].pieces[piece]))
    }

    pub fn touching(&self, bounds: &Bounds, mut visit: impl FnMut((usize, usize), &'a Pipework<'a>, &'a Piece)) {
        self.index.touching(bounds, |position| {
            let (owner, piece) = self.numbers[position];
            visit((owner, piece), &self.pipeworks[owner], &self.pipeworks[owner].pieces[piece]);
        });
    }
}
