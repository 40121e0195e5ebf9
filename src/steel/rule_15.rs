//! Sweeps a straight through the steel, with what rule 15 waives: holes, hollow parts, equipment and seats.

use wdp_geometry::{FORGIVEN, SEAT_DEPTH, Span, point_triangle, unit_normal};
use wdp_model::vector::dot;
use wdp_model::{Body, Bounds, Triangle};

use super::sweep::{Charge, Obstacle, Passage, Probe, Sweep, merge};
use super::{HoleRule, Part, Role, Steel};

/// A face is square to a straight if its normal is within 45° of it.
pub const SQUARE_COSINE: f64 = std::f64::consts::FRAC_1_SQRT_2 - 1e-6;

/// A nozzle's place is often rounded, so its straight is exempt for this much more.
pub const NOZZLE_ROUNDING: f64 = 0.499;

/// A straight, and the distance that it keeps from steel.
struct Swept<'a> {
    probe: &'a Probe<'a>,
    gap: f64,
}

impl Swept<'_> {
    fn is_square(&self, triangle: &Triangle) -> bool {
        unit_normal(&triangle.corners).is_some_and(|normal| dot(normal, self.probe.line.way).abs() >= SQUARE_COSINE)
    }

    /// Whether the nozzle at the start (0) or the end (1) of the straight sits on the face.
    fn is_seat(&self, end: usize, triangle: &Triangle) -> bool {
        let Probe { line, length, .. } = self.probe;
        let nozzle = [0.0, *length][end];
        let is_pierced = |at: f64| 0.0 <= at && at <= *length && (at - nozzle).abs() > SEAT_DEPTH - FORGIVEN;
        self.is_square(triangle)
            && point_triangle(line.at(nozzle), &triangle.corners) <= 2.0 * self.gap - FORGIVEN
            && !line.piercing(&triangle.corners).is_some_and(is_pierced)
    }

    /// Where the straight is too near a face that no nozzle excuses.
    fn shadow(&self, triangle: &Triangle) -> Option<Span> {
        let Probe { line, length, ends, .. } = self.probe;
        let (first, last) = line.shadow_of_triangle(&triangle.corners, self.gap + triangle.slack - FORGIVEN)?;
        let exempt = (self.gap + triangle.slack + NOZZLE_ROUNDING).min(*length);
        let (from, to) = (ends[0].map_or(0.0, |_| exempt), ends[1].map_or(f64::MAX, |_| length - exempt));
        let is_seat = |end: usize| ends[end].is_some() && self.is_seat(end, triangle);
        (last > from.min(to) && first < to.max(from) && !is_seat(0) && !is_seat(1)).then_some((first, last))
    }

    fn enters(&self, bounds: &Bounds, reach: f64) -> bool {
        self.probe.line.span_in(bounds, self.gap, (0.0, reach)).is_some()
    }

    fn past_solid(&self, number: usize, part: &Part, sweep: &mut Sweep) {
        let mut nearest = sweep.reach;
        part.index().walk(&mut nearest, &|&reach, bounds| self.enters(bounds, reach), &mut |nearest, &triangle| {
            if let Some((first, _)) = self.shadow(&part.triangles[triangle as usize]) {
                *nearest = nearest.min(first);
            }
        });
        sweep.block(nearest, Obstacle::Part(number));
    }

    fn through_wall(&self, number: usize, part: &Part, rules: &[HoleRule], sweep: &mut Sweep) {
        let (obstacle, length) = (Obstacle::Part(number), self.probe.length);
        // A wall that the straight ends in is looked at to its far side, to learn that it is one.
        let thickest = rules.iter().map(|rule| rule.thickness).fold(0.0, f64::max);
        let farthest = if self.probe.ends[1].is_some() { length } else { sweep.reach + thickest + 2.0 * self.gap };
        let (mut zones, mut wall) = (Vec::new(), f64::MAX);
        part.index().walk(&mut (), &|_, bounds| self.enters(bounds, farthest), &mut |_, &triangle| {
            let triangle = &part.triangles[triangle as usize];
            match self.shadow(triangle) {
                Some(span) if self.is_square(triangle) => zones.push(span),
                Some((first, _)) => wall = wall.min(first),
                None => {}
            }
        });
        sweep.block(wall, obstacle);
        if zones.is_empty() {
            return;
        }

        let (line, is_final, edge) = (&self.probe.line, sweep.is_final, widest_edge(rules));
        let mut holes: Vec<(Span, f64)> = Vec::new();
        let hits = part.hits(&self.probe.line, (0.0, farthest));
        let mut rest = &hits[..];
        while let [enters, after @ ..] = rest {
            let cost_of = |depth: f64| {
                rules.iter().filter(|rule| depth <= rule.thickness + FORGIVEN).map(|rule| rule.cost).reduce(f64::min)
            };
            let mut stop = || {
                let face = zones.iter().filter(|zone| zone.0 <= *enters && *enters <= zone.1).map(|zone| zone.0);
                sweep.block(face.reduce(f64::min).unwrap_or(enters - self.gap), obstacle);
            };
            let (cost, of_sheet) =
                (after.first().and_then(|leaves| cost_of(leaves - enters)), cost_of(0.0).unwrap_or(0.0));
            let (leaves, cost, used) = match (cost, part.body) {
                // An untidy slab is a sheet. No search turns between its faces, unless a terminal lies there.
                (Some(_), Body::Sheet) if !is_final || after[0] < length => (after[0], 2.0 * of_sheet, 2),
                (_, Body::Sheet) => (*enters, of_sheet, 1),
                (Some(cost), _) => (after[0], cost, 2),
                (None, _) => {
                    stop();
                    break;
                }
            };
            let centres = if part.body == Body::Sheet { [*enters, leaves] } else { [(enters + leaves) / 2.0; 2] };
            let is_at_edge = |&at: &f64| part.has_edge_near(line.at(at), line.way, self.probe.radius + edge);
            if edge > 0.0 && (is_at_edge(&centres[0]) || centres[1] != centres[0] && is_at_edge(&centres[1])) {
                stop();
                break;
            }
            holes.push(((*enters, leaves), cost));
            rest = &rest[used..];
        }
        zones.extend(holes.iter().map(|&(inside, _)| inside));
        merge(&mut zones);
        for near in zones {
            let within = || holes.iter().filter(|((enters, _), _)| near.0 <= *enters && *enters <= near.1);
            let inside = within().map(|&(inside, _)| inside).reduce(|all, next| (all.0, next.1));
            match inside.filter(|_| near.0 >= 0.0 || self.probe.ends[0].is_some()) {
                None => sweep.block(near.0, obstacle),
                Some(inside) => {
                    let last = if self.probe.ends[1].is_some() { near.1.min(length) } else { near.1 };
                    sweep.passages.push(Passage { near: (near.0, last), inside, edge });
                    sweep.held.push(inside);
                    sweep.charges.push(Charge {
                        at: near.0.max(0.0),
                        cost: within().map(|hole| hole.1).sum(),
                        obstacle,
                    });
                }
            }
        }
    }

    fn inside_hollow(&self, number: usize, part: &Part, factor: f64, sweep: &mut Sweep) {
        let hits = part.hits(&self.probe.line, (f64::MIN, f64::MAX));
        for &[enters, leaves] in hits.as_chunks().0.iter().filter(|pair| pair[1] > 0.0) {
            sweep.factors.push(((enters, leaves), factor));
            sweep.held.push((enters, leaves));
            if factor > 1.0 {
                sweep.charges.push(Charge { at: enters.max(0.0), cost: 0.0, obstacle: Obstacle::Part(number) });
            }
        }
    }
}

pub(super) fn widest_edge(rules: &[HoleRule]) -> f64 {
    rules.iter().map(|rule| rule.edge).fold(0.0, f64::max)
}

impl Steel<'_> {
    /// Whether a face is a seat of a nozzle at either end of the straight. The elbow beside it may be near that too.
    pub fn is_seat_of(&self, probe: &Probe, triangle: &Triangle) -> bool {
        let swept = Swept { probe, gap: self.gap_for(probe.radius) };
        (0..2).any(|end| probe.ends[end].is_some() && swept.is_seat(end, triangle))
    }

    pub fn sweep(&self, probe: &Probe, sweep: &mut Sweep) {
        for (entry, part) in self.parts_along(&probe.line, sweep.reach, self.gap_for(probe.radius)) {
            if entry > sweep.reach {
                break;
            }
            self.sweep_part(part, probe, sweep);
        }
    }

    pub(super) fn sweep_part(&self, number: usize, probe: &Probe, sweep: &mut Sweep) {
        let (part, swept) = (&self.parts[number], Swept { probe, gap: self.gap_for(probe.radius) });
        match &probe.roles[number] {
            &Role::Within(factor) if part.body == Body::Solid && (factor != 1.0 || probe.needs_supports) => {
                swept.inside_hollow(number, part, factor, sweep);
            }
            Role::Within(_) => {}
            _ if probe.touches.iter().flatten().any(|end| end.is_equipment(number)) => {}
            Role::Solid => swept.past_solid(number, part, sweep),
            Role::Through(rules) => swept.through_wall(number, part, rules, sweep),
        }
    }
}
