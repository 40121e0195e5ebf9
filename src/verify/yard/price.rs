//! Rule 26: what pipe, elbows and supports cost.

use std::collections::HashSet;

use wdp_model::{ANGLE_TOLERANCE, Rules};

use super::hollows::Hollow;
use super::network::Network;
use crate::boxes::CostZones;
use crate::geometry::heading;

/// Plain welds may turn by this much in all between two fittings, for nothing.
const FREE_TURN: f64 = 2.0 * ANGLE_TOLERANCE;

/// `hollows` are those of each straight.
pub(super) fn add_pipe(
    network: &Network<'_>,
    rules: &Rules,
    zones: &CostZones<'_>,
    hollows: &[Vec<Hollow>],
    total: &mut f64,
) {
    for (straight, hollows) in network.straights.iter().zip(hollows) {
        for section in &straight.sections {
            let [from, to] = section.span;
            let share = |along: f64| ((along - from) / (to - from)).clamp(0.0, 1.0);
            let factors = hollows.iter().map(|hollow| (hollow.span.map(share), hollow.factor)).collect();
            if rules.prices_by_size() {
                let (mut cost, along_axes) = (0.0, heading(section.line).iter().map(|part| part.abs()).sum::<f64>());
                zones.add_cost(section.line, network.service(), factors, &mut cost);
                *total += cost * along_axes * rules.weight(&section.size);
            } else {
                zones.add_cost(section.line, network.service(), factors, total);
            }
        }
    }
}

/// How many elbows it pays for, each by its weight.
pub(super) fn weighted_elbows(network: &Network<'_>, rules: &Rules) -> f64 {
    // How far the plain welds have turned since the last fitting.
    let (mut turned, mut elbows) = (vec![0.0; network.joints.len()], 0.0);
    for straight in &network.straights {
        let ([start, end], weight) = (straight.joints, rules.weight(&straight.ports[1].size));
        match network.turn(end) {
            Some(turn) if turn <= ANGLE_TOLERANCE => turned[end] = turned[start] + turn,
            turn => {
                let for_welds = if rules.prices_by_size() { ((turned[start] - FREE_TURN) / 90.0).ceil() } else { 0.0 };
                elbows += weight * (for_welds.max(0.0) + if turn.is_some() { 1.0 } else { 0.0 });
            }
        }
    }
    elbows
}

/// A rack counts once.
pub(super) fn of_supports(networks: &[Network<'_>], rules: &Rules) -> f64 {
    let supports = networks.iter().flat_map(|network| &network.route.route.supports);
    let mut racks = HashSet::new();
    let count = supports.filter(|support| support.rack.as_deref().is_none_or(|rack| racks.insert(rack))).count();
    rules.supports.as_ref().map_or(0.0, |rule| rule.cost * count as f64)
}
