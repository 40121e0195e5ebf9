//! The rules on a branch's straights: their sizes, cuts and fall.

use wdp_model::{Demand, NO_CUT};

use super::fittings::ShapeCheck;
use super::network::{Network, Straight};
use super::tolerance::ROUNDING;
use crate::geometry::{Line, TOLERANCE, is_in};
use crate::violation::{Rule, millimetres, place};

impl Network<'_> {
    /// Where each cut pipe of a straight starts and ends. One that runs backwards has no room.
    pub fn cuts(&self, straight: &Straight) -> Vec<[f64; 2]> {
        let branch = self.route.branch;
        let taken = |end: usize| {
            straight.ports[end].takeout + branch.reducers_length(&straight.ports[end].size, straight.size_at(end))
        };
        let mut marks = vec![taken(0)];
        for pair in straight.sections.windows(2).filter(|pair| !pair[0].size.is_same_size(&pair[1].size)) {
            let (change, reducers) = (pair[0].span[1], branch.reducers_length(&pair[0].size, &pair[1].size));
            let narrows = pair[0].size.radius > pair[1].size.radius;
            marks.extend(if narrows { [change - reducers, change] } else { [change, change + reducers] });
        }
        marks.push(straight.length - taken(1));
        marks.as_chunks().0.to_vec()
    }

    /// An olet sits on a pipe, which so goes on for this much beyond the end of a straight's cut.
    fn pipe_beyond_olet(&self, mut straight: usize, mut end: usize) -> f64 {
        let mut length = 0.0;
        while let Some((next, near)) = self.beyond_olet(straight, end) {
            let cuts = self.cuts(&self.straights[next]);
            let [from, to] = cuts[near * (cuts.len() - 1)];
            length += 2.0 * self.straights[next].ports[near].takeout + (to - from).max(0.0);
            if cuts.len() > 1 {
                break;
            }
            (straight, end) = (next, 1 - near);
        }
        length
    }
}

impl ShapeCheck<'_> {
    pub fn straights(&mut self) {
        let network = self.network;
        let mut demands = vec![Demand::default(); network.joints.len()];
        for straight in network.straights.iter().rev() {
            let [start, end] = straight.joints;
            if let Some(node) = network.joints[end].node {
                demands[end] = demands[end].plus(Demand::of(&network.route.branch.nodes[node]));
            }
            demands[start] = demands[start].plus(demands[end]);
        }
        for (number, straight) in network.straights.iter().enumerate() {
            let run = &network.route.branch.nodes[straight.run].id;
            let name = format!("the straight to {} in the run of {run}", place(straight.line[1]));
            self.size(straight, demands[straight.joints[1]], &name);
            if !network.is_in_reducer(straight) {
                self.cuts(number, &name);
                self.fall(straight, &name);
            }
            let mut corners = straight.sections.iter().flat_map(|section| section.line).rev();
            if let Some(outside) = corners.find(|&corner| !is_in(corner, self.space)) {
                self.report(Rule::Space, outside, format!("the run of {run} leaves the space"));
            }
        }
    }

    fn size(&mut self, straight: &Straight, demand: Demand<'_>, name: &str) {
        let branch = self.network.route.branch;
        // The order in which loads are added must not decide the size.
        let demand = Demand { load: demand.load * (1.0 - 1e-12), ..demand };
        let needed = branch.size_serving(&demand).radius;
        let at_source =
            if straight.joints[0] == 0 && self.network.route.pipeline.is_line() { branch.size.radius } else { 0.0 };
        let (start, found) = (straight.line[0], straight.size_at(0).radius);
        if found < at_source - TOLERANCE {
            let (found, needed) = (millimetres(found), millimetres(at_source));
            self.report(
                Rule::Size,
                start,
                format!("line {} has radius {found} at its source, not {needed}", branch.id),
            );
        } else if let Some(thin) = straight.sections.iter().find(|section| section.size.radius < needed - TOLERANCE) {
            let (found, needed) = (millimetres(thin.size.radius), millimetres(needed));
            self.report(
                Rule::Size,
                thin.line[0],
                format!("{name} has radius {found}, but what it serves needs {needed}"),
            );
        }
    }

    fn cuts(&mut self, number: usize, name: &str) {
        let (network, straight) = (self.network, &self.network.straights[number]);
        let (length, least) = (straight.length, self.rules.min_straight_for(straight.size_at(0)));
        let is_bolted =
            [0, 1].iter().any(|&end| network.component(straight.joints[end]).is_some_and(|own| own.is_bolted(1 - end)));
        if length < least - TOLERANCE && !is_bolted {
            let message = format!("{name} is {} long, but min-straight is {}", millimetres(length), millimetres(least));
            self.report(Rule::MinStraight, straight.line[0], message);
        }
        let cuts = network.cuts(straight);
        for (position, &[from, to]) in cuts.iter().enumerate() {
            let at = straight.point(from.clamp(0.0, length));
            let ends = [position == 0, position + 1 == cuts.len()];
            let beyond: f64 = (0..2).filter(|&end| ends[end]).map(|end| network.pipe_beyond_olet(number, end)).sum();
            let cut = to - from + beyond;
            if to - from < -self.rules.overlap() {
                self.report(Rule::Cut, at, format!("{name} is {} too short for its fittings", millimetres(from - to)));
            } else if cut > NO_CUT
                && cut < self.rules.min_cut() - TOLERANCE
                && !(is_bolted && cut <= self.rules.overlap())
            {
                let (cut, least) = (millimetres(cut), millimetres(self.rules.min_cut()));
                self.report(Rule::Cut, at, format!("{name} has a cut pipe of {cut}, but min-cut is {least}"));
            }
        }
    }

    fn fall(&mut self, straight: &Straight, name: &str) {
        let Some(fall) = self.network.route.branch.fall(self.rules) else { return };
        let drops = |[low, high]: Line| (high[2] - low[2], fall * (high[0] - low[0]).hypot(high[1] - low[1]));
        let lines = [straight.line].into_iter().chain(straight.sections.iter().map(|section| section.line));
        let Some((found, needed)) = lines.map(drops).find(|(found, needed)| *found < needed - ROUNDING) else { return };
        let (found, needed) = (millimetres(found), millimetres(needed));
        let fault = if found < 0.0 { format!("rises by {}", -found) } else { format!("falls by {found}") };
        let message = format!("{name} {fault} on the way to its outfall, but must fall by {needed}");
        self.report(Rule::Drain, straight.line[1], message);
    }
}
