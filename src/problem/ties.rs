//! Which nets are tied to which, and which of their nozzles lie back to back.

use wdp_geometry::{BoxTree, FORGIVEN, Line, is_in_line};
use wdp_model::vector::{dot, minus, reversed};
use wdp_model::{Bounds, Branch, Diagram, Node, PipeSize, TieHost};

use super::net::{BackToBack, HostOfTie, Net};

/// Tells each net its hosts and its guests.
pub fn link<'a>(diagram: &'a Diagram, nets: &mut [Net<'a>]) {
    for (guest, node, tie) in diagram.ties() {
        let host = match tie.host {
            TieHost::Main(main) => {
                nets[guest].ties.mains.push(main);
                HostOfTie { branch: None, sizes: diagram.pipelines[main].point_sizes.clone() }
            }
            TieHost::Run { branch: host, node: run } => {
                nets[host].ties.tees.push((run, guest, node));
                if host != guest && !nets[guest].ties.hosts.contains(&host) {
                    nets[guest].ties.hosts.push(host);
                    nets[host].ties.guests.push(guest);
                }
                HostOfTie { branch: Some(nets[host].branch), sizes: sizes_of(nets[host].branch) }
            }
        };
        nets[guest].ties.ends.push((node, host));
    }
}

/// All that the solver may give its pipe.
fn sizes_of(branch: &Branch) -> Vec<PipeSize> {
    let rows = branch.size_rows.iter().map(|row| &row.size);
    let mut sizes = vec![branch.size];
    for size in rows.chain(branch.nodes.iter().filter_map(Node::end_size)) {
        sizes.extend((!sizes.iter().any(|known| known.is_same_size(size))).then_some(*size));
    }
    sizes
}

/// Rule 21: such ends are flat, and need no clearance from each other.
pub fn find_back_to_back(nets: &mut [Net], clearance: f64) {
    let mut ends = Vec::new();
    for net in nets.iter() {
        for (node, end) in net.ends.iter().enumerate() {
            let Some((end, way)) = end.as_ref().zip(net.way_out_of(node)) else { continue };
            let widest = net.items_at_end(node, 0.0).iter().map(|item| item.radius).fold(0.0, f64::max);
            ends.push((net.index, Line::new(end.nozzle.at, way), widest));
        }
    }
    let ends = BoxTree::new(ends, |(_, line, radius)| Bounds::at(line.origin).grown(*radius));
    for &(net, own, radius) in ends.items() {
        for &(other, line, its_radius) in ends.near(&Bounds::at(own.origin).grown(radius + clearance)) {
            let is_behind = dot(minus(line.origin, own.origin), own.way) <= FORGIVEN;
            if other != net && is_behind && is_in_line(reversed(own.way), line.way) {
                nets[net].back_to_back.push(BackToBack { net: other, line, drawn_in: radius + its_radius + clearance });
            }
        }
    }
}
