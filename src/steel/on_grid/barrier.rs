//! Space that is certainly blocked. Bounds and proofs may remove this, and nothing else.

use wdp_geometry::{Cuboid, PROOF_MARGIN, Ticks, ticks};

/// No centreline lies inside this box, except in its windows. A flat one cannot be crossed.
#[derive(Clone, Debug)]
pub struct Barrier {
    pub cuboid: Cuboid,
    pub windows: Vec<Cuboid>,
}

impl Barrier {
    /// What is too near a box: the box grown along each axis in turn.
    pub fn round_box(cuboid: &Cuboid, gap: Ticks) -> impl Iterator<Item = Self> {
        (0..if gap > 0 { 3 } else { 1 }).filter_map(move |axis| {
            let mut grown = *cuboid;
            grown.min[axis] -= gap;
            grown.max[axis] += gap;
            let flat_sides = (0..3).filter(|&axis| grown.side(axis) == 0).count();
            (flat_sides <= usize::from(gap > 0)).then_some(Self { cuboid: grown, windows: Vec::new() })
        })
    }

    /// The largest box of what is too near `cuboid` that a straight along `axis` enters, if it is too near.
    pub fn against(straight: &Cuboid, axis: usize, cuboid: &Cuboid, gap: Ticks) -> Option<Self> {
        if gap == 0 || !straight.is_too_near(cuboid, gap - ticks(PROOF_MARGIN)) {
            let is_entered = (0..3).all(|axis| cuboid.side(axis) > 0) && straight.is_too_near(cuboid, 0);
            return is_entered.then(|| Self { cuboid: *cuboid, windows: Vec::new() });
        }
        let gaps = [0, 1, 2].map(|other| straight.gap_along(cuboid, other));
        // Along a straight that passes the box, the least thickness will do.
        let growth = |more: Ticks| {
            [0, 1, 2].map(|other| (gaps[other] + if other == axis && gaps[axis] < 0 { 0 } else { more }).max(0))
        };
        let (mut inside, mut outside) = (0, gap + cuboid.span() + 1);
        while outside - inside > 1 {
            let middle = (inside + outside) / 2;
            let reach = growth(middle).iter().map(|&part| (part as f64).powi(2)).sum::<f64>().sqrt();
            *(if reach <= gap as f64 { &mut inside } else { &mut outside }) = middle;
        }
        let growth = growth(inside);
        let [min, max] =
            [(cuboid.min, -1), (cuboid.max, 1)].map(|(corner, sign)| [0, 1, 2].map(|i| corner[i] + sign * growth[i]));
        Some(Self { cuboid: Cuboid { min, max }, windows: Vec::new() }.thickened(1))
    }

    /// Each flat side made this much thicker, both ways.
    pub fn thickened(mut self, half: Ticks) -> Self {
        let own = self.cuboid;
        for cuboid in self.windows.iter_mut().chain([&mut self.cuboid]) {
            for axis in (0..3).filter(|&axis| own.side(axis) == 0) {
                (cuboid.min[axis], cuboid.max[axis]) = (own.min[axis] - half, own.max[axis] + half);
            }
        }
        self
    }
}
