//! Rules 17 and 25: places supports on the finished routes, evenly and as few as the span allows.

mod clearance;
mod erected;
mod patience;
mod rods;
mod stations;

use std::collections::HashMap;

use wdp_model::{Layout, Point, Route, Structure, Support};
use wdp_verify::drop_rejected_supports;

use crate::pipework::{Pipework, Traffic};
use crate::problem::{Net, OldRoute};
use clearance::Clearance;
use erected::Erected;
use patience::Patience;
use stations::{Earlier, choose_clamps};

/// Gives the routes their supports. A route that is kept comes with its own, and keeps those that are still sound.
/// `routes` and `old` are by net.
pub fn place_supports(
    traffic: &Traffic,
    structure: &Structure,
    routes: Vec<Option<Route>>,
    old: &[Option<OldRoute>],
) -> Vec<Route> {
    let (problem, state) = (traffic.problem, traffic.state);
    let nets: Vec<&Net> = problem.nets.iter().filter(|net| routes[net.index].is_some()).collect();
    let mut layout = Layout {
        version: problem.diagram.layout_version(),
        routes: routes.into_iter().flatten().collect(),
        ..Layout::default()
    };
    let (Some(rule), Some(anchors)) = (&problem.diagram.rules.supports, &problem.anchors) else { return layout.routes };

    // New pipe may lie where a kept support was.
    let mut unsupported: HashMap<String, Vec<[Point; 2]>> = HashMap::new();
    if nets.iter().any(|net| state.is_as_kept(net.index)) {
        for stretch in drop_rejected_supports(problem.diagram, structure, &mut layout).unsupported {
            unsupported.entry(stretch.branch).or_default().push(stretch.ends);
        }
    }
    let (mut erected, patience) = (Erected::new(rule.thickness), Patience::new(problem.control));
    erected.add_kept(nets.iter().map(|net| &*state.routed[net.index]).zip(&layout.routes));

    for (number, (net, route)) in nets.iter().zip(&layout.routes).enumerate() {
        let loose = unsupported.get(&route.branch).map(Vec::as_slice).filter(|_| state.is_as_kept(net.index));
        let tree = &state.routed[net.index].tree;
        if state.is_as_kept(net.index) && loose.is_none() || tree.is_empty() || patience.is_over() {
            continue;
        }
        let hints = old[net.index].as_ref().map_or(&[][..], |old| &old.route.supports);
        let pipework = Pipework::new(net, tree);
        let clearance = Clearance::new(traffic, anchors, &pipework, rule);
        let clamps = choose_clamps(&clearance, &erected, &Earlier::new(&route.supports, hints, loose), &patience);
        erected.add_new(number, net.index, &clamps, |rack, bar| clearance.is_bar_clear(rack, bar));
    }
    if patience.has_run_out() {
        problem.control.warn("the job was stopped before it had placed all the supports");
    }
    for (number, support) in erected.into_new_supports() {
        layout.routes[number].supports.push(support);
    }
    for (net, route) in nets.iter().zip(&layout.routes).filter(|(net, _)| state.is_as_kept(net.index)) {
        let before: &[Support] = old[net.index].as_ref().map_or(&[], |old| &old.route.supports);
        if route.supports != before {
            problem.control.warn(&format!("{} keeps its route, but its supports have changed", route.branch));
        }
    }
    layout.routes
}
