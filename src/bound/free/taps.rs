//! Tightens the bound where branches want the same spot on their main, since taps must be a clearance apart.

use wdp_geometry::{Cuboid, Spot, Ticks, manhattan, spot};
use wdp_model::OrderBy;

/// Taps are spaced this many at a time.
const GROUP: usize = 7;

/// A branch's least length for taps along one stretch of its main, with one heading of the stub.
///
/// Between two of these points the true value is concave, so the straight line is a bound.
pub struct TapCurve {
    pub stretch: Cuboid,
    pub points: Vec<(Spot, Ticks)>,
}

/// The extra length of one branch, by distance along the main: pieces of a line, each with its two ends.
pub struct Excess(Vec<[(Ticks, Ticks); 2]>);

impl Excess {
    /// `None` where the curves are unknown, or the main doubles back on itself.
    pub fn new(main: &[[f64; 3]], curves: &[TapCurve], least: Ticks) -> Option<Self> {
        let mut pieces = Vec::new();
        for curve in curves {
            let mut start = 0;
            let mut hosts = main.windows(2).filter_map(|ends| {
                let (from, whole) = (spot(ends[0]), Cuboid::spanning(spot(ends[0]), spot(ends[1])));
                start += whole.span();
                (whole.contains(curve.stretch.min) && whole.contains(curve.stretch.max))
                    .then_some((from, start - whole.span()))
            });
            let (from, start) = hosts.next()?;
            if hosts.next().is_some() {
                return None;
            }
            let mut points: Vec<_> =
                curve.points.iter().map(|&(at, length)| (start + manhattan(from, at), length - least)).collect();
            points.order_by(Ord::cmp);
            pieces
                .extend(points.windows(2).map(|ends| [ends[0], ends[1]]).chain(points.first().map(|&only| [only; 2])));
        }
        (!pieces.is_empty()).then_some(Self(pieces))
    }

    fn at(&self, place: Ticks) -> Option<Ticks> {
        let value = |&[(from, low), (to, high)]: &[(Ticks, Ticks); 2]| {
            low + (i128::from(high - low) * i128::from(place - from)).div_euclid(i128::from((to - from).max(1)))
                as Ticks
        };
        self.0.iter().filter(|[from, to]| from.0 <= place && place <= to.0).map(value).min()
    }

    fn corners(&self) -> impl Iterator<Item = (Ticks, Ticks)> + use<'_> {
        self.0.iter().flatten().copied()
    }
}

/// The least total excess with all taps `spacing` apart along the main, which is no nearer than through the air.
pub fn least_excess(mut branches: Vec<Excess>, spacing: Ticks) -> Ticks {
    branches.order_by_key(|branch| branch.corners().min_by_key(|&(place, excess)| (excess, place)));
    // Pieces too dear to matter only cost time.
    branches
        .iter_mut()
        .for_each(|branch| branch.0.retain(|ends| ends[0].1.min(ends[1].1) < (GROUP * GROUP) as Ticks * spacing));
    branches.chunks(GROUP).filter(|group| group.len() > 1).map(|group| space_out(group, spacing)).sum()
}

fn space_out(group: &[Excess], spacing: Ticks) -> Ticks {
    // Some optimum has every row of touching taps hung from a corner of one curve. Dear corners can be left out,
    // as long as no more is claimed than one of them would cost.
    let count = group.len() as Ticks;
    let most = count * count * spacing;
    let corners = group.iter().flat_map(Excess::corners).filter(|&(_, excess)| excess < most);
    let mut places: Vec<Ticks> =
        corners.flat_map(|(place, _)| (1 - count..count).map(move |step| place + step * spacing)).collect();
    places.order_by(Ord::cmp);
    places.dedup();
    // For each number of places passed, the least excess of each subset of the group.
    let mut tables = vec![vec![most; 1 << group.len()]];
    tables[0][0] = 0;
    for &place in &places {
        let mut table = tables[tables.len() - 1].clone();
        let before = &tables[places.partition_point(|&earlier| earlier <= place - spacing)];
        for (branch, excess) in
            group.iter().enumerate().filter_map(|(branch, curve)| Some((1 << branch, curve.at(place)?)))
        {
            for subset in (0..table.len()).filter(|subset| subset & branch == 0) {
                table[subset | branch] = table[subset | branch].min(before[subset] + excess);
            }
        }
        tables.push(table);
    }
    tables[places.len()][(1 << group.len()) - 1]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn three_taps_that_want_one_spot_spread_to_both_sides() {
        let vee = || Excess(vec![[(0, 100), (100, 0)], [(100, 0), (200, 100)]]);
        assert_eq!(least_excess(vec![vee(), vee(), vee()], 7), 14);
        assert_eq!(least_excess(vec![vee(), Excess(vec![[(90, 0), (110, 0)]])], 7), 0);
    }
}
