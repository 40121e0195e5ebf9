//! The pipe that lies inside hollow parts.

use wdp_model::{Body, Point};

use super::network::Network;
use super::steel::Steel;
use crate::geometry::Shape;

/// A part of a straight that is inside a closed `within` part.
#[derive(Clone, Copy)]
pub(super) struct Hollow {
    /// How far along the straight it starts and ends.
    pub span: [f64; 2],
    pub factor: f64,
}

/// By branch and by straight. They overlap where the parts do.
pub(super) fn find(steel: &Steel<'_>, networks: &[Network<'_>]) -> Vec<Vec<Vec<Hollow>>> {
    let (mut spans, mut middles) = (Vec::new(), Vec::<Point>::new());
    for (owner, network) in networks.iter().enumerate() {
        for (number, straight) in network.straights.iter().enumerate() {
            for element in steel.near(&straight.line.bounds()).filter(|element| element.part.body == Body::Solid) {
                let Some(factor) = element.within_factor(network.service()) else { continue };
                let stops: Vec<f64> =
                    [0.0].into_iter().chain(element.hits(straight.line)).chain([straight.length]).collect();
                for ends in stops.windows(2) {
                    spans.push((owner, number, element, Hollow { span: [ends[0], ends[1]], factor }));
                    middles.push(straight.point((ends[0] + ends[1]) / 2.0));
                }
            }
        }
    }
    let mut hollows: Vec<_> = networks.iter().map(|network| vec![Vec::new(); network.straights.len()]).collect();
    for ((owner, straight, element, hollow), holders) in spans.into_iter().zip(steel.holders(&middles)) {
        if holders.into_iter().any(|holder| std::ptr::eq(holder, element)) {
            hollows[owner][straight].push(hollow);
        }
    }
    hollows
}
