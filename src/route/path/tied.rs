//! A tied terminal has no place of its own, so a few are chosen on its host and each is searched for.

use rand::Rng;
use wdp_geometry::{Joint, ON_LINE, Tree, along_axes, clamped, gaps_between, point_segment, rounded};
use wdp_model::vector::along;
use wdp_model::{Bounds, OrderBy, Point, TieHost, Waypoint};

use super::edit::Editor;
use super::search::{Aim, Joined, Options, Passes, TieChoice, unplaced_above};
use crate::pipework::Pipework;
use crate::problem::{Net, TapSite};

/// So many places are compared for a first layout, and so many more are tried if none of those can be reached.
const COMPARED: usize = 3;
const TRIED: usize = 8;
/// Where nothing says which way a ring goes, its draft ends so many elbows from its start.
const DRAFT_REACH: f64 = 12.0;

fn placed_at(net: &Net, terminal: usize, at: Point) -> Tree {
    Tree { joints: vec![Joint::new(at, Some(terminal), net.parents[terminal])] }
}

impl Editor<'_> {
    pub fn search_tied(
        &mut self,
        trunk: Pipework,
        terminal: usize,
        old: &Tree,
        waiting: &[Tree],
        options: Options,
    ) -> Option<Joined> {
        let (net, traffic) = (trunk.net, self.traffic.clone());
        let (size, starts) = (net.size_for(&net.demands[terminal]), self.starts_of(&trunk, old));
        let (mut sites, mut own_run) = (traffic.sites(&trunk, terminal, size), None);
        if let Some(TieHost::Run { branch, node: run }) = net.branch.nodes[terminal].tie().map(|tie| tie.host)
            && branch == net.index
            && sites.is_empty()
            && net.lineage(terminal).any(|node| node == run)
        {
            // The path must lay its own host, so a draft of it shows where that could go.
            let draft = self.draft_of_ring(&trunk, terminal, &starts, waiting, options)?;
            let draft = without_free_components(net, &draft, trunk.tree);
            let (host, straights) = (Pipework::new(net, &draft), straights_for_ring(net, &draft, run));
            sites = traffic.sites_on(&host, (net, trunk.tree), terminal, size, |at| straights.contains(&at));
            own_run = Some(run);
        }
        let is_improving = options.ceiling.is_finite();
        let mut best: Option<Joined> = None;
        for (count, (site, at)) in self.places_on(&sites, &starts, old.joints[0].at, &options).into_iter().enumerate() {
            let most = if best.is_some() { COMPARED } else { TRIED };
            if count >= if is_improving { 1 } else { most } {
                break;
            }
            let passes = own_run.map(|run| passes_round(net, run, &site, at)).unwrap_or_default();
            let (tree, choice) = (placed_at(net, terminal, site.line.at(at)), TieChoice { site: Some(site), passes });
            best = match (best, self.search_from(&trunk, &tree, waiting, options, &choice)) {
                (Some(Joined::Sound(known)), Some(Joined::Sound(new))) => {
                    Some(Joined::Sound(if new.cost < known.cost { new } else { known }))
                }
                (_, Some(Joined::Sound(new))) => Some(Joined::Sound(new)),
                (known, new) => known.or(new),
            };
        }
        best
    }

    /// Where the last stretch of the path will come from: its last waypoint or region, or else the trunk or the root.
    fn starts_of(&self, trunk: &Pipework, loose: &Tree) -> Vec<Bounds> {
        let (net, (first_run, unplaced)) = (trunk.net, unplaced_above(trunk.net, trunk.tree, loose));
        for &node in unplaced.iter().rev().chain([&first_run]) {
            let described = &net.branch.nodes[node];
            let last =
                described.waypoints.len().saturating_sub(if net.branch.has_ordered_waypoints { 1 } else { usize::MAX });
            let mut starts: Vec<Bounds> =
                described.waypoints[last..].iter().map(|waypoint| Bounds::at(waypoint.at)).collect();
            starts.extend(described.regions().iter().filter(|_| described.waypoints.is_empty() && node != first_run));
            if !starts.is_empty() {
                return starts;
            }
        }
        let on_run = trunk.tree.straights().filter(|&straight| trunk.tree.joints[straight].run == first_run);
        let mut starts: Vec<Bounds> =
            on_run.map(|straight| trunk.tree.ends(straight)).map(|[from, to]| Bounds::spanning(from, to)).collect();
        if let Some(source) = net.ends[0].as_ref().filter(|_| starts.is_empty()) {
            starts.push(Bounds::at(along(
                source.at,
                net.way_out_of(0).unwrap_or_default(),
                source.taken + net.stub(&source.nozzle.size),
            )));
        } else if starts.is_empty() {
            starts.extend(self.traffic.sites(trunk, 0, net.size_at_root(&net.branch.size)).iter().map(TapSite::bounds));
        }
        starts
    }

    /// Each with how far along its site's line it is, the most promising first.
    fn places_on<'s>(
        &mut self,
        sites: &[TapSite<'s>],
        starts: &[Bounds],
        old: Point,
        options: &Options,
    ) -> Vec<(TapSite<'s>, f64)> {
        let away = |at: Point| {
            starts.iter().map(|start| along_axes(gaps_between(start, &Bounds::at(at)))).fold(f64::MAX, f64::min)
        };
        let spread = if options.ceiling.is_finite() { self.random.random::<f64>().powi(2) } else { options.noise };
        let mut ranked = Vec::new();
        for site in sites {
            let (first, last) = site.span;
            let foot = |start: &Bounds| site.line.place_of(clamped(site.line.at(first), start)).0.clamp(first, last);
            let nearest =
                starts.iter().map(foot).min_by(|&a, &b| away(site.line.at(a)).total_cmp(&away(site.line.at(b))));
            let (before, aside) = site.line.place_of(old);
            let before = Some(before).filter(|before| aside <= ON_LINE && (first..=last).contains(before));
            let mut places: Vec<f64> = nearest.into_iter().chain(before).chain([first, last]).collect();
            places.push((first + (last - first) * self.random.random::<f64>()).round().clamp(first, last));
            places.order_by(f64::total_cmp);
            places.dedup();
            for at in places {
                let distance = away(site.line.at(at)) + 4.0 * site.size.tee_takeout();
                ranked.push((distance * (1.0 + spread * self.random.random::<f64>()), *site, at));
            }
        }
        ranked.order_by(|a, b| a.0.total_cmp(&b.0));
        ranked.into_iter().map(|(_, site, at)| (site, at)).collect()
    }

    /// The trunk with a path as far as the ring's last waypoint or region.
    fn draft_of_ring(
        &mut self,
        trunk: &Pipework,
        terminal: usize,
        starts: &[Bounds],
        waiting: &[Tree],
        options: Options,
    ) -> Option<Tree> {
        let (net, space) = (trunk.net, &self.traffic.problem.space);
        let has_gates = net
            .lineage(terminal)
            .any(|node| !net.branch.nodes[node].waypoints.is_empty() || !net.branch.nodes[node].regions().is_empty());
        let reach = if has_gates { 0.0 } else { DRAFT_REACH * net.rules.elbow_takeout(&net.branch.size, 90.0) };
        let end = clamped(along(starts.last()?.centre(), net.way_out_of(0).unwrap_or([1.0, 0.0, 0.0]), reach), space);
        let options = Options { aim: Aim::Draft, ..options };
        match self.search_from(trunk, &placed_at(net, terminal, end), waiting, options, &TieChoice::default())? {
            Joined::Draft(tree) => Some(tree),
            _ => None,
        }
    }
}

/// A draft without the new components that could stand anywhere, which the real path will place again.
fn without_free_components(net: &Net, draft: &Tree, trunk: &Tree) -> Tree {
    let is_free = |node: usize| {
        let is_unbolted = net.component(node).is_some_and(|component| component.bolted_size.is_none());
        is_unbolted && net.regions(node).is_empty() && trunk.joint_of(node).is_none()
    };
    let (mut tree, mut numbers) = (Tree::default(), Vec::with_capacity(draft.len()));
    for joint in &draft.joints {
        let parent: Option<usize> = joint.parent.map(|parent| numbers[parent]);
        match parent.filter(|_| joint.node.is_some_and(is_free)) {
            Some(parent) => numbers.push(parent),
            None => {
                numbers.push(tree.len());
                tree.joints.push(Joint { parent, ..*joint });
            }
        }
    }
    tree
}

/// The straights of a draft that could be in a run, as the components that end it may move on.
fn straights_for_ring(net: &Net, draft: &Tree, run: usize) -> Vec<usize> {
    let mut straights = Vec::new();
    for straight in draft.straights() {
        let parent = draft.parent(straight);
        let is_pinned = |joint: usize| {
            let passes = |waypoint: &Waypoint| point_segment(waypoint.at, draft.ends(joint)) <= ON_LINE;
            let mut later = net.lineage(draft.joints[joint].run).take_while(|&node| node != run);
            draft.joints[joint].node.is_some() || later.any(|node| net.branch.nodes[node].waypoints.iter().any(passes))
        };
        // The joint that starts the run may be among those left out.
        let (above, own) = (&draft.joints[parent], draft.joints[straight].run);
        let between = || net.lineage(own).take_while(|&node| node != above.node.unwrap_or(above.run));
        let starts_here = above.node == Some(run) || between().any(|node| node == run);
        let goes_on = straights.contains(&parent) && !is_pinned(parent);
        straights.extend((own == run || starts_here || goes_on).then_some(straight));
    }
    straights
}

/// The points on each side of a tee that keep its host straight for long enough.
fn passes_round(net: &Net, run: usize, site: &TapSite, at: f64) -> Passes {
    let next = net.branch.nodes[run].children.iter().filter_map(|&child| net.component(child));
    let fittings = next.map(|component| net.kept_straight(component, site.size, 0));
    let room = site.size.tee_takeout()
        + net.rules.min_cut()
        + 1.0
        + fittings.fold(net.rules.elbow_takeout(site.size, 90.0), f64::max);
    let before = Some(at - room).filter(|&before| before > ON_LINE);
    let points = before.into_iter().chain([at, at + room]).map(|at| site.line.at(at).map(rounded));
    Passes { run, points: points.collect() }
}
