//! Which way the flow goes through each port.

use wdp_model::Node;

use super::part::{Mate, Part, PartKind};
use super::pipework::Pipework;

/// Rule 19: pipe that leads only to inlets, and to no tied source, flows towards the source. So does all of a drain.
pub fn set_flows(pipework: &Pipework, parts: &mut [Part]) {
    // Whether all that lies beyond a part feeds it. Another line that ends on this one has no say.
    let mut only_feeds: Vec<Option<bool>> = vec![None; parts.len()];
    for index in (0..parts.len()).rev() {
        for number in 1..parts[index].ports.len() {
            let port = &parts[index].ports[number];
            let (is_inflow, say) = match port.meets {
                Mate::Part { part, .. } => (!parts[part].ports[0].is_inflow, only_feeds[part]),
                Mate::Tie(tie) if pipework.ties[tie].is_hosted => {
                    let tie = &pipework.ties[tie];
                    (tie.feeds_host, (!tie.end.children.is_empty()).then_some(false))
                }
                _ => {
                    let feeds = pipework.branch.drain
                        || pipework.is_system && pipework.end_at(port).is_some_and(Node::is_inlet);
                    (feeds, Some(feeds))
                }
            };
            parts[index].ports[number].is_inflow = is_inflow;
            only_feeds[index] = only_feeds[index].into_iter().chain(say).reduce(|one, other| one && other);
        }
        let part = &mut parts[index];
        if let Some(component) = &part.component {
            // The diagram decides, though a terminal beyond it may be unreached.
            (part.ports[1].is_inflow, only_feeds[index]) = (component.is_reversed, Some(component.is_reversed));
        }
        part.ports[0].is_inflow = match part.kind {
            PartKind::Olet => !part.ports[1].is_inflow,
            _ => !pipework.branch.drain && only_feeds[index] != Some(true),
        };
    }
}
