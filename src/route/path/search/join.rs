//! The exact test of the tree that a path completes, and what a search learns when it fails.

use rustc_hash::FxHashSet;
use wdp_geometry::{Joint, PointKey, StraightKey, Takeoff, Tree, key_of};
use wdp_model::Point;

use super::hosts::Host;
use super::options::Aim;
use super::request::Request;
use crate::pipework::{Routed, assess};
use crate::steel::Obstacle;

/// A round ends when this many of its paths have failed the exact test.
const FAILURES_IN_A_ROUND: usize = 8;

pub struct Found {
    pub score: f64,
    pub corners: Vec<Point>,
    pub outcome: Joined,
}

pub enum Joined {
    Sound(Routed),
    /// The new path is sound, but these straights of the old pipe no longer are.
    Overloaded(Tree, Vec<usize>),
    Draft(Tree),
    Breached(Breach),
}

/// The rules that a path had to break.
#[derive(Default)]
pub struct Breach {
    /// What it had to pass through and where, in order.
    pub obstacles: Vec<(Obstacle, Point)>,
    /// The first component of each assembly that found no room, its place, and what was in its way if that is known.
    pub components: Vec<(usize, Point, Option<Obstacle>)>,
    pub has_pocket: bool,
}

/// What failed exact tests have ruled out.
#[derive(Default)]
pub struct Exclusions {
    pub closed_hosts: FxHashSet<usize>,
    /// Places where no path starts, turns or has a component.
    bad_places: FxHashSet<PointKey>,
    /// How many drains failed once they were raised to meet their goal.
    pub failed_regrades: usize,
    /// In this round.
    pub failures: usize,
}

impl Exclusions {
    pub fn has_enough(&self) -> bool {
        self.failures >= FAILURES_IN_A_ROUND
    }

    pub fn rules_out(&self, at: Point) -> bool {
        !self.bad_places.is_empty() && self.bad_places.contains(&key_of(at))
    }
}

impl<'a> Request<'a> {
    /// The trunk with a path from one of the hosts, if it is sound. Adds the steps that the test is worth.
    pub fn join(
        &self,
        (number, host): (usize, &Host<'a>),
        path: &[Joint],
        exclusions: &mut Exclusions,
        steps: &mut usize,
    ) -> Option<Joined> {
        if exclusions.closed_hosts.contains(&number) || path.iter().any(|joint| exclusions.rules_out(joint.at)) {
            return None;
        }
        let trunk = self.trunk.tree;
        let tree = trunk.joined(host.takeoff, &self.completed(path, self.first_size(host)), self.loose);
        if self.options.aim != Aim::Sound {
            return Some(Joined::Draft(tree));
        }
        *steps += tree.len();
        let faults = match assess(self.traffic, self.net, tree.clone(), self.options.others) {
            Ok(routed) => return Some(Joined::Sound(routed)),
            Err(faults) => faults,
        };
        let keys =
            |tree: &Tree| tree.straights().map(|straight| tree.key(straight)).collect::<FxHashSet<StraightKey>>();
        let (of_trunk, of_loose) = (keys(trunk), keys(self.loose));
        let is_in_trunk = |&straight: &usize| of_trunk.contains(&tree.key(straight));
        let is_old = |straight: &usize| is_in_trunk(straight) || of_loose.contains(&tree.key(*straight));
        let givers: Option<Vec<usize>> = faults.iter().map(|pair| pair.iter().copied().rfind(is_old)).collect();
        if let Some(givers) = givers.filter(|_| self.options.may_overload) {
            return Some(Joined::Overloaded(tree, givers));
        }

        exclusions.failures += 1;
        if host.takeoff != Takeoff::Root && faults.iter().any(|pair| pair.iter().all(is_in_trunk)) {
            exclusions.closed_hosts.insert(number);
            return None;
        }
        // The last corner of the path that is at fault is not tried again, or else its takeoff, unless that is the source.
        let new = faults.iter().flatten().filter(|straight| !is_old(straight));
        let ends: FxHashSet<PointKey> = new.flat_map(|&straight| tree.key(straight)).collect();
        let is_source = host.takeoff == Takeoff::Root && self.net.ends[0].is_some();
        let mut places = path[usize::from(is_source)..].iter().rev().map(|joint| key_of(joint.at));
        exclusions.bad_places.extend(places.clone().find(|place| ends.contains(place)).or_else(|| places.next()));
        None
    }
}
