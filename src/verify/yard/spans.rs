//! Rule 17: the pipe that is too far from all that holds it.

use wdp_model::{OrderBy, Rules, Unsupported};

use super::network::Network;
use super::tolerance::ROUNDING;
use crate::geometry::TOLERANCE;

/// The pipe that is over half a span from all that holds it. `held` has, for each straight, the spans that are held.
pub(super) fn unsupported(network: &Network<'_>, rules: &Rules, mut held: Vec<Vec<[f64; 2]>>) -> Vec<Unsupported> {
    // The length of pipe from each joint to the nearest hold.
    let is_end = |joint: usize| joint == 0 || network.joints[joint].outlets.is_empty();
    let mut away: Vec<f64> =
        (0..network.joints.len()).map(|joint| if is_end(joint) { 0.0 } else { f64::INFINITY }).collect();
    for (straight, spans) in network.straights.iter().zip(&held).rev() {
        let [start, end] = straight.joints;
        away[start] = spans.iter().map(|span| span[0]).fold(away[start].min(away[end] + straight.length), f64::min);
    }
    for (straight, spans) in network.straights.iter().zip(&held) {
        let [start, end] = straight.joints;
        let to_end = spans.iter().map(|span| straight.length - span[1]);
        away[end] = to_end.fold(away[end].min(away[start] + straight.length), f64::min);
    }

    let mut found = Vec::new();
    for (straight, spans) in network.straights.iter().zip(&mut held) {
        spans.push([straight.length + away[straight.joints[1]]; 2]);
        spans.order_by(|a, b| a[0].total_cmp(&b[0]));
        let (mut last_held, mut loose) = (-away[straight.joints[0]], Vec::<[f64; 2]>::new());
        for &[next_held, leaves] in spans.iter() {
            for section in &straight.sections {
                let Some(span) = network.route.branch.span(rules, &section.size) else { continue };
                let (from, to) =
                    (section.span[0].max(last_held + span / 2.0), section.span[1].min(next_held - span / 2.0));
                match loose.last_mut() {
                    _ if to <= from => {}
                    Some(before) if before[1] >= from => before[1] = to,
                    _ => loose.push([from, to]),
                }
            }
            last_held = last_held.max(leaves);
        }
        // Supports that are exactly a span apart leave slivers, from rounding.
        for span in loose.into_iter().filter(|span| span[1] - span[0] > ROUNDING + TOLERANCE) {
            found.push(Unsupported { branch: network.id().to_owned(), ends: span.map(|along| straight.point(along)) });
        }
    }
    found
}
