//! Rule 20: where a tied end has room in its host, and whether it still has.

use wdp_geometry::{CUT_ROUNDING, FORGIVEN, HostPipe, Line, NOISE, ON_LINE, SAME_POINT, Shape, Span, Tree};
use wdp_model::vector::{Vector, along, dot};
use wdp_model::{Arm, PipeSize, Point, TieHost};

use super::Pipework;
use super::traffic::Traffic;
use crate::problem::{Item, Kind, Net, TapSite};

/// The cosine between a host and a tied straight, above which they make a wye.
const WYE: f64 = 0.35;

/// What is left of some spans without another.
fn without(spans: Vec<Span>, (from, to): Span) -> Vec<Span> {
    let rest = spans.into_iter().flat_map(|(first, last)| [(first, last.min(from)), (first.max(to), last)]);
    rest.filter(|span| span.0 <= span.1).collect()
}

/// The most that the tee for a tied straight takes from its host on either side, and whether it is an olet.
fn half_tee(host: &Net, run: &PipeSize, guest: &Net, tied: &PipeSize) -> (f64, bool) {
    let slant = if guest.headings.slope() > 0.0 { 1.0 } else { 0.0 };
    let way = Line::between([0.0; 3], [slant, 1.0, 0.0]).way;
    let [back, on, _] = host.branch.tie_ports(host.rules, run, [1.0, 0.0, 0.0], Arm { way, size: tied });
    (back.takeout.max(on.takeout), host.rules.is_olet(run, tied))
}

impl<'a> Traffic<'a> {
    /// Where a net's tap or tied end may be, if its straight has this size. `own` is the rest of the net's pipe.
    pub fn sites(&self, own: &Pipework<'a>, node: usize, size: &PipeSize) -> Vec<TapSite<'a>> {
        let (net, problem) = (own.net, self.problem);
        match net.branch.nodes[node].tie().map(|tie| tie.host) {
            None => net.tap_sites(net.main, size),
            Some(TieHost::Main(main)) => net.tap_sites(&problem.diagram.pipelines[main], size),
            Some(TieHost::Run { branch, node: run }) if branch == net.index => {
                self.sites_on(own, (net, own.tree), node, size, |straight| own.tree.joints[straight].run == run)
            }
            Some(TieHost::Run { branch, node: run }) => {
                let tree = &self.routed(branch).tree;
                let host = Pipework::new(&problem.nets[branch], tree);
                self.sites_on(&host, (net, own.tree), node, size, |straight| tree.joints[straight].run == run)
            }
        }
    }

    /// The sites on some of a host's straights.
    pub fn sites_on(
        &self,
        host: &Pipework,
        (net, own): (&'a Net<'a>, &Tree),
        node: usize,
        size: &PipeSize,
        counts: impl Fn(usize) -> bool,
    ) -> Vec<TapSite<'a>> {
        let (cut, mut sites) = (net.rules.min_cut(), Vec::new());
        let Some(known) = net.host_of(node) else { return sites };
        let others: Vec<(Point, &Net, &PipeSize)> = (host.net.ties.tees.iter())
            .filter(|&&(_, guest, end)| (guest, end) != (net.index, node))
            .filter_map(|&(_, guest, end)| {
                let (tree, guest) =
                    (if guest == net.index { own } else { &self.routed(guest).tree }, &self.problem.nets[guest]);
                let size = if end == 0 {
                    guest.size_at_root(guest.size_for(&guest.demands[0]))
                } else {
                    guest.size_for(&guest.demands[end])
                };
                Some((tree.joints[tree.joint_of(end)?].at, guest, size))
            })
            .collect();
        let near = net.branch.nodes[node].tie().and_then(|tie| tie.near);
        let near = near.and_then(|near| Some((host.tree.joint_of(near.node)?, near.within)));
        for joint in host.tree.straights().filter(|&joint| counts(joint) && !host.is_bolted(joint)) {
            let straight = &host.straights[joint];
            let run = known.sizes.iter().find(|known| known.is_same_size(straight.size));
            let Some(run) = run.filter(|run| size.radius <= run.radius + NOISE) else { continue };
            let ((half, is_olet), parent) = (half_tee(host.net, run, net, size), host.tree.parent(joint));
            let (first, last) = (straight.taken[0] + half, straight.length - straight.taken[1] - half);
            let cuts = [parent, joint].map(|end| if is_olet || host.runs_under_olet(joint, end) { 0.0 } else { cut });
            let mut spans = vec![(first + cuts[0], last - cuts[1])];
            // A square tee may be welded straight to the next fitting.
            for (at, own, other) in [(first, cuts[0], cuts[1]), (last, cuts[1], cuts[0])] {
                let has_room = last - first >= other - CUT_ROUNDING || (last - first).abs() <= SAME_POINT;
                spans.extend((own > 0.0 && has_room && net.headings.slope() == 0.0).then_some((at, at)));
            }
            spans.retain(|span| span.0 <= span.1 + CUT_ROUNDING);
            spans.iter_mut().for_each(|span| span.1 = span.1.max(span.0));
            for &(at, guest, its_size) in &others {
                let ((at, aside), apart) =
                    (straight.line.place_of(at), half_tee(host.net, run, guest, its_size).0 + half + cut);
                spans = if aside <= ON_LINE { without(spans, (at - apart, at + apart)) } else { spans };
            }
            if let Some((near, within)) = near {
                let [from_start, from_end] =
                    [parent, joint].map(|end| within + host.half_body(near) - host.pipe_between(near, end));
                let too_far = if from_start >= from_end {
                    (from_start, f64::MAX)
                } else {
                    (f64::MIN, straight.length - from_end)
                };
                spans = without(spans, too_far);
            }
            sites.extend(spans.into_iter().map(|span| TapSite {
                line: straight.line,
                span,
                size: run,
                host: known.branch,
            }));
        }
        sites
    }

    /// The site that a joint is on, if its tee may leave on this heading.
    fn site_of(&self, own: &Pipework<'a>, joint: usize) -> Option<(TapSite<'a>, Vector)> {
        let (net, at, (straight, way)) = (own.net, own.tree.joints[joint].at, own.arm_of_tie(joint)?);
        let sites = self.sites(own, own.tree.joints[joint].node?, own.straights[straight].size);
        let is_here = |site: &TapSite| {
            let (along, aside) = site.line.place_of(at);
            aside <= SAME_POINT && site.span.0 - FORGIVEN <= along && along <= site.span.1 + FORGIVEN
        };
        let may_leave = |site: &TapSite| match joint {
            0 => net.headings.may_tap(site.line.way, way),
            _ => net.headings.may_end_in(site.line.way, way),
        };
        sites.into_iter().find(is_here).filter(may_leave).map(|site| (site, way))
    }

    /// Tells each tied end of a tree what pipe it is in.
    pub fn mark_hosts(&self, net: &'a Net<'a>, tree: &mut Tree) {
        for (node, host) in &net.ties.ends {
            let Some(joint) = tree.joint_of(*node) else { continue };
            let (before, mut found) = (tree.clone(), None);
            if let Some((site, way)) = self.site_of(&Pipework::new(net, &before), joint) {
                let size = host.sizes.iter().position(|size| size.is_same_size(site.size)).unwrap_or(0) as u16;
                found = Some(HostPipe { size, is_wye: dot(site.line.way, way).abs() > WYE });
            }
            tree.joints[joint].host = found;
        }
    }

    /// The pipe of the other nets and the mains that a net is tied to.
    pub fn items_of_hosts(&self, net: &Net) -> Vec<Item> {
        let mains = net.ties.mains.iter().flat_map(|&main| self.problem.diagram.pipelines[main].stretches());
        let hosts = net.ties.hosts.iter().flat_map(|&host| self.routed(host).items.items());
        let hosts = hosts.copied().filter(|item| !item.is_arc() && item.kind != Kind::Hole);
        mains.map(|stretch| Item::pipe(stretch.ends, stretch.size, 0)).chain(hosts).collect()
    }

    /// The straights whose ties have no place, or that touch a host. The tree's hosts are marked.
    pub fn faults_of_ties(&self, own: &Pipework, items: &[Item]) -> Vec<usize> {
        let (net, tree, mut faults) = (own.net, own.tree, Vec::new());
        let joints = net.ties.ends.iter().filter_map(|(node, _)| tree.joint_of(*node));
        let ties: Vec<(usize, usize, Vector)> =
            joints.filter_map(|joint| own.arm_of_tie(joint).map(|(straight, way)| (joint, straight, way))).collect();
        faults.extend(ties.iter().filter(|tie| tree.joints[tie.0].host.is_none()).map(|tie| tie.1));
        let hosts = if net.ties.ends.is_empty() { Vec::new() } else { self.items_of_hosts(net) };
        for item in items.iter().filter(|item| !item.is_arc()) {
            let touches = |host: &Item| {
                let reach = item.radius + host.radius;
                let is_in_tee = |&(joint, straight, way): &(usize, usize, Vector)| {
                    let at = tree.joints[joint].at;
                    let Shape::Segment([from, to]) = host.shape else { return false };
                    let (line, beyond) = (Line::between(from, to), along(at, way, 2.0 * reach));
                    let is_through_tee = line.place_of(at).1 <= ON_LINE;
                    item.joint == straight && is_through_tee && line.place_of(beyond).1 > reach
                };
                let are_pipes = item.kind == Kind::Pipe && host.kind == Kind::Pipe;
                (item.is_solid() || host.is_solid())
                    && item.is_within(host, 0.0)
                    && !(are_pipes && ties.iter().any(is_in_tee))
            };
            faults.extend(hosts.iter().any(touches).then_some(item.joint.max(1)));
        }
        faults
    }

    /// Whether a net's ties are as they were, now that its hosts may have moved.
    pub fn ties_hold(&self, net: &'a Net<'a>) -> bool {
        let old = &self.routed(net.index).tree;
        let mut tree = old.clone();
        self.mark_hosts(net, &mut tree);
        let is_same = old.joints.iter().zip(&tree.joints).all(|(old, new)| old.host.is_none() || old.host == new.host);
        let pipework = Pipework::new(net, &tree);
        is_same && self.faults_of_ties(&pipework, &pipework.items()).is_empty()
    }
}
