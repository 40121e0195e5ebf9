//! Moves components along their own pipe. That costs nothing, but decides where other pipe has room for a tee.

use std::ops::Range;

use rand::Rng;
use wdp_geometry::{Joint, Line, Tree};
use wdp_model::vector::distance;

use super::edit::Editor;
use crate::pipework::{Others, Pipework, Routed, assess, missed_run};
use crate::problem::{Lock, Net};

/// An assembly stays where it is once this many places have no room for it.
const PLACES_TRIED: usize = 4;
const GRID: f64 = 10.0;

/// The first nodes of the assemblies that are bolted to no nozzle.
pub fn free_assemblies(net: &Net, tree: &Tree) -> Vec<usize> {
    let is_free = |&node: &usize| net.component(node).is_some_and(|own| own.bolted_size.is_none() && !own.is_bolted(0));
    tree.nodes().filter(is_free).collect()
}

/// The pipe that an assembly can move in, between two nodes or forks. Its joints follow each other in the tree.
struct Corridor<'a> {
    pipework: Pipework<'a>,
    /// All its straights, and among them those that lead to the assembly's components.
    straights: Range<usize>,
    assembly: Range<usize>,
}

impl<'a> Corridor<'a> {
    fn of(net: &'a Net<'a>, tree: &'a Tree, node: usize) -> Option<Self> {
        let (pipework, first) = (Pipework::new(net, tree), tree.joint_of(node)?);
        let is_corner = |joint: usize| tree.joints[joint].node.is_none() && pipework.children[joint].len() == 1;
        let beyond = (first + 1..tree.len()).find(|&joint| !pipework.is_bolted(joint))?;
        let start = (1..=first).rev().find(|&joint| !is_corner(tree.parent(joint)))?;
        let end = (beyond..tree.len()).find(|&joint| !is_corner(joint))?;
        Some(Self { pipework, straights: start..end + 1, assembly: first..beyond })
    }

    /// The tree with the assembly as near as it fits to this share of the way along, leaving no cut or a whole one.
    fn with_assembly_at(&self, share: f64, leaves_cuts: bool) -> Option<Tree> {
        let Pipework { net, tree, ref straights, .. } = self.pipework;
        let (first, beyond) = (self.assembly.start, self.assembly.end);
        let offset = |joint: usize| distance(tree.joints[first].at, tree.joints[joint].at);
        let shortest = |taken: f64| net.shortest_straights(taken)[usize::from(leaves_cuts)];
        let ends: Vec<usize> = self.straights.clone().filter(|joint| !self.assembly.contains(joint)).collect();
        let room = |&end: &usize| {
            let start = if end == beyond { first } else { end };
            let [from, to] = [tree.parent(start), end].map(|joint| tree.joints[joint].at);
            let earliest = shortest(straights[start].taken[0] + straights[first].taken[1]);
            let onward = offset(beyond - 1) + shortest(straights[beyond].taken[0] + straights[end].taken[1]);
            let latest = distance(from, to) - onward;
            (earliest <= latest).then(|| (end, Line::between(from, to), earliest, latest))
        };
        let rooms: Vec<_> = ends.iter().filter_map(room).collect();
        let whole = share * rooms.len() as f64;
        let number = (whole as usize).min(rooms.len().checked_sub(1)?);
        let (end, line, earliest, latest) = rooms[number];
        let at = earliest + (whole - number as f64) * (latest - earliest);
        let at = if 0.0 < share && share < 1.0 { ((at / GRID).round() * GRID).clamp(earliest, latest) } else { at };

        let (before, after) = ends.split_at(ends.iter().position(|&other| other == end)?);
        let in_run = |joint: usize, like: usize| Joint { run: tree.joints[like].run, ..tree.joints[joint] };
        let moved = |joint: usize| {
            let Joint { node, run, spindle, .. } = tree.joints[joint];
            Joint { spindle, ..Joint::new(line.at(at + offset(joint)), node, run) }
        };
        let joints = (before.iter().map(|&joint| in_run(joint, first)))
            .chain(self.assembly.clone().map(moved))
            .chain(after.iter().map(|&joint| in_run(joint, beyond)));
        let mut new = tree.clone();
        for (place, joint) in self.straights.clone().zip(joints) {
            new.joints[place] = Joint { parent: tree.joints[place].parent, ..joint };
        }
        Some(new)
    }
}

impl Editor<'_> {
    /// The same pipe, with its first few assemblies drawn at random towards the root, and the rest away from it.
    /// `None` if none has moved.
    pub fn shuffled(&mut self, net: &Net, old: &Tree, others: Others) -> Option<Routed> {
        if !matches!(self.traffic.state.locks[net.index], Lock::Free) {
            return None;
        }
        let (assemblies, mut moved) = (free_assemblies(net, old), None::<Routed>);
        let (early, late) = assemblies.split_at(self.random.random_range(0..=assemblies.len()));
        let moves = late.iter().rev().map(|&node| (node, true)).chain(early.iter().map(|&node| (node, false)));
        for (node, is_late) in moves {
            let tree = moved.as_ref().map_or(old, |moved| &moved.tree);
            let Some(corridor) = Corridor::of(net, tree, node) else { continue };
            let mut place = |_| {
                let inwards = self.random.random_range(-0.6..1.0_f64).max(0.0);
                let share = if is_late { 1.0 - inwards } else { inwards };
                let new = corridor.with_assembly_at(share, self.random.random_bool(0.5))?;
                self.steps += new.len();
                assess(&self.traffic, net, new, others).ok().filter(|new| missed_run(net, &new.tree).is_none())
            };
            moved = (0..PLACES_TRIED).find_map(&mut place).or(moved);
        }
        moved
    }
}
