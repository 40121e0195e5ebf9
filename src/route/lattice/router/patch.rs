//! Chooses which part of a route to lay anew.

use std::collections::VecDeque;

use wdp_geometry::{Spot, Tree};

/// How much of a tree one dynamic program may take on.
#[derive(Clone, Copy, Debug)]
pub struct Extent {
    /// In any one run.
    pub sinks: usize,
    pub paths: usize,
}

impl Extent {
    pub const WHOLE: Self = Self { sinks: usize::MAX, paths: usize::MAX };
}

/// The paths round a fitting, as far out as the extent allows. A small branch is taken whole.
pub fn paths_round(tree: &Tree<Spot>, fitting: usize, extent: Extent) -> Vec<usize> {
    let outlets = tree.children();
    let below = |key: usize| outlets[key].iter().map(|&next| tree.key_below(next, &outlets)).collect::<Vec<_>>();
    let first =
        if tree.joints[fitting].parent.is_some() { tree.key_below(fitting, &outlets) } else { below(fitting)[0] };
    let mut paths = vec![first];
    // To free a key is to take every path that meets there.
    let mut keys: VecDeque<usize> = [Some(first), tree.key_above(first, &outlets)].into_iter().flatten().collect();
    let mut freed = Vec::new();
    while let Some(key) = keys.pop_front() {
        let inlet = tree.joints[key].parent.map(|_| key);
        let added: Vec<usize> = below(key).into_iter().chain(inlet).filter(|path| !paths.contains(path)).collect();
        let sinks_in = |run: usize| {
            let is_sink = |&&path: &&usize| tree.joints[path].node.is_some() || (path != key && !freed.contains(&path));
            paths.iter().chain(&added).filter(|&&path| tree.joints[path].run == run).filter(is_sink).count()
        };
        if paths.len() + added.len() > extent.paths
            || added.iter().any(|&path| sinks_in(tree.joints[path].run) > extent.sinks)
        {
            continue;
        }
        freed.push(key);
        keys.extend(
            added.iter().filter_map(|&path| if path == key { tree.key_above(key, &outlets) } else { Some(path) }),
        );
        paths.extend(added);
    }
    paths
}
