//! Rules 9 and 13 within one branch: its arms, its components' bodies and its own main.

use wdp_geometry::{BoxTree, FORGIVEN, Joint, ON_LINE, Shape, are_within, is_in_line, nearest_on_segment};
use wdp_model::vector::{Vector, along, distance, dot, minus, reversed};
use wdp_model::{Bounds, Fitting, Point};

use super::{Piece, Pipework};
use crate::problem::{Item, Kind};

/// Points may touch only if the pipe between them is shorter than this many times their two radii. The rules have 3.
const NEIGHBOURLY: f64 = 2.95;
/// Straights that share no fitting are this share of the pipe between them apart, at least as far as bare pipe is thick.
const BARE_SHARE: f64 = 0.905;

/// A piece, from the end that is nearer to another along the pipe.
#[derive(Clone, Copy)]
struct Outwards {
    from: Point,
    way: Vector,
    length: f64,
}

impl Outwards {
    fn at(&self, distance: f64) -> Point {
        along(self.from, self.way, distance)
    }

    fn beyond(&self, start: f64) -> Shape {
        Shape::Segment([self.at(start), self.at(self.length)])
    }
}

/// The least distance between points of two pieces whose distances from the pieces' starts add up to `least` or more.
fn distance_beyond(one: Outwards, other: Outwards, least: f64) -> f64 {
    if least <= 0.0 {
        return one.beyond(0.0).distance(&other.beyond(0.0));
    }
    let (low, high) = ((least - other.length).max(0.0), least.min(one.length));
    if low > high {
        return f64::MAX;
    }
    // The distance is convex, so it is least on the limit itself, unless the pieces cross beyond it.
    let offsets = [low, high].map(|first| minus(one.at(first), other.at(least - first)));
    let on_limit = distance(nearest_on_segment([0.0; 3], offsets), [0.0; 3]);
    let beyond = (0..=4).map(|step| low + (high - low) * f64::from(step) / 4.0);
    beyond.map(|first| one.beyond(first).distance(&other.beyond(least - first))).fold(on_limit, f64::min)
}

impl Pipework<'_> {
    /// Pairs of straights that touch, or of which one touches a component at the end of the other.
    pub fn contacts(&self) -> Vec<[usize; 2]> {
        let pieces: Vec<Piece> = self.tree.straights().flat_map(|straight| self.pieces(straight)).collect();
        let boxes: Vec<Bounds> =
            pieces.iter().map(|piece| self.shape_of(piece).bounds().grown(piece.size.outer_radius())).collect();
        let (by_place, mut contacts) = (BoxTree::new((0..pieces.len()).collect(), |&piece| boxes[piece]), Vec::new());
        for (index, piece) in pieces.iter().enumerate() {
            let is_near = |&earlier: &usize| earlier < index && are_within(&boxes[earlier], &boxes[index], 0.0);
            let near =
                by_place.near(&boxes[index]).into_iter().copied().filter(is_near).map(|earlier| &pieces[earlier]);
            let touched = near.filter(|earlier| {
                earlier.straight != piece.straight && self.touch(earlier, piece) && !self.closes_ring(earlier, piece)
            });
            contacts.extend(touched.map(|earlier| [earlier.straight, piece.straight]));
            contacts.extend(self.touches_main(piece).then_some([piece.straight; 2]));
        }
        let components = self.tree.straights().filter(|&joint| matches!(self.fitting(joint), Fitting::Component(_)));
        let flanges = self.tree.straights().flat_map(|straight| self.flanges(straight));
        let bodies: Vec<Item> = components.flat_map(|joint| self.fitting_items(joint)).chain(flanges).collect();
        for body in &bodies {
            // The capsule is quick to test. The cylinder inside it has the last word.
            let touches = |shape: Shape, radius: f64| {
                body.shape.is_near(&shape, body.radius + radius - FORGIVEN) && !body.clears_as_cylinder(&shape, radius)
            };
            let apart = pieces.iter().filter(|piece| !self.adjoins_component(body.joint, piece.straight));
            let pipes =
                apart.filter(|piece| touches(self.shape_of(piece), piece.size.radius)).map(|piece| piece.straight);
            let in_series = |other: &Item| {
                self.tree.parent(other.joint) == body.joint || self.is_in_line_with(body.joint, other.joint)
            };
            let later = bodies.iter().filter(|other| other.joint > body.joint && !in_series(other));
            let others = later
                .filter(|other| {
                    touches(other.shape, other.radius) && !other.clears_as_cylinder(&body.shape, body.radius)
                })
                .map(|other| other.joint);
            let on_main =
                self.net.main.stretches().any(|stretch| touches(Shape::Segment(stretch.ends), stretch.size.radius));
            let main = (on_main && self.tree.parent(body.joint) != 0).then_some(body.joint);
            contacts.extend(pipes.chain(others).chain(main).map(|other| [body.joint.max(1), other.max(1)]));
        }
        contacts
    }

    /// Whether a straight is one of a component's own two, or shares a fitting with them.
    fn adjoins_component(&self, component: usize, straight: usize) -> bool {
        let is_near = |joint: usize| {
            joint == component || joint == self.tree.parent(component) || self.children[component].contains(&joint)
        };
        is_near(straight) || is_near(self.tree.parent(straight)) || self.is_in_line_with(component, straight)
    }

    /// Whether no turn lies between the straights that lead to two joints. The root counts as the first straight.
    fn is_in_line_with(&self, one: usize, other: usize) -> bool {
        let first_in_line = |mut joint: usize| {
            while let parent @ 1.. = self.tree.parent(joint)
                && is_in_line(self.straights[parent].line.way, self.straights[joint].line.way)
            {
                joint = parent;
            }
            joint.max(1)
        };
        first_in_line(one) == first_in_line(other)
    }

    /// Whether one piece ends in a tee in the other's line.
    fn closes_ring(&self, one: &Piece, other: &Piece) -> bool {
        [(one.straight, other.straight), (other.straight, one.straight)].into_iter().any(|(last, host)| {
            let Joint { at, host: tee, .. } = self.tree.joints[last];
            let (line, way) = (&self.straights[host].line, self.straights[last].line.way);
            tee.is_some() && line.place_of(at).1 <= ON_LINE && self.net.headings.may_end_in(line.way, way)
        })
    }

    /// `one` comes before `other` in the tree's order.
    fn touch(&self, one: &Piece, other: &Piece) -> bool {
        let (ours, theirs) = (&self.straights[one.straight], &self.straights[other.straight]);
        let forwards = |piece: &Piece| {
            let line = &self.straights[piece.straight].line;
            Outwards { from: line.at(piece.span.0), way: line.way, length: piece.span.1 - piece.span.0 }
        };
        let their_depth = theirs.depth + other.span.0;
        let (first, between) = if self.tree.descends_from(other.straight, one.straight) {
            let backwards = Outwards { from: ours.line.at(one.span.1), way: reversed(ours.line.way), ..forwards(one) };
            (backwards, their_depth - ours.depth - one.span.1)
        } else {
            let mut fork = one.straight;
            while !self.tree.descends_from(other.straight, self.tree.parent(fork)) {
                fork = self.tree.parent(fork);
            }
            (forwards(one), their_depth + ours.depth + one.span.0 - 2.0 * self.straights[fork].depth)
        };
        let (second, outer) = (forwards(other), one.size.outer_radius() + other.size.outer_radius());
        let parent = |piece: &Piece| self.tree.parent(piece.straight);
        let are_joined = parent(other) == one.straight || parent(other) == parent(one);
        if are_joined && dot(first.way, second.way) < 0.1 {
            return false;
        }
        let bare = (one.size.radius + other.size.radius).min(BARE_SHARE * between);
        distance_beyond(first, second, NEIGHBOURLY * outer - between) < outer - FORGIVEN
            || !are_joined && distance_beyond(first, second, 0.0) < bare - FORGIVEN
    }

    fn touches_main(&self, piece: &Piece) -> bool {
        let straight = &self.straights[piece.straight];
        self.net.main.stretches().any(|stretch| {
            let is_near = |from: f64, reach: f64| {
                let rest = Shape::Segment([straight.line.at(from.max(piece.span.0)), straight.line.at(piece.span.1)]);
                from <= piece.span.1 && rest.is_near(&Shape::Segment(stretch.ends), reach - FORGIVEN)
            };
            let outer = piece.size.outer_radius() + stretch.size.outer_radius();
            is_near(NEIGHBOURLY * outer - straight.depth, outer)
                || self.tree.parent(piece.straight) != 0 && is_near(0.0, piece.size.radius + stretch.size.radius)
        })
    }

    /// A straight or a fitting of the branch itself that enters a component's access box. For its main it is the component.
    pub fn intruder(&self, component: usize, access: &Bounds, items: &[Item]) -> Option<usize> {
        let enters = |shape: &Shape, radius: f64| shape.is_near(&Shape::Box(*access), radius - FORGIVEN);
        let is_own = |item: &Item| {
            let is_bolted_on = |joint: usize| {
                let (first, last) = (joint.min(component), joint.max(component));
                self.component(joint).is_some()
                    && (first + 1..=last).all(|next| self.component(next).is_some_and(|next| next.is_bolted(0)))
            };
            is_bolted_on(item.joint) || item.kind == Kind::Pipe && is_bolted_on(self.tree.parent(item.joint))
        };
        let main =
            self.net.main.stretches().any(|stretch| enters(&Shape::Segment(stretch.ends), stretch.size.outer_radius()));
        main.then_some(component).or_else(|| {
            items.iter().find(|item| !is_own(item) && enters(&item.shape, item.radius)).map(|item| item.joint.max(1))
        })
    }
}
