//! The rules on a branch's straights: their sizes, cuts and fall.

use wdp_model::{Demand, NO_CUT, NodeKind};

use super::fittings::ShapeCheck;
use super::network::Straight;
use super::tolerance::ROUNDING;
use crate::geometry::{Line, TOLERANCE, is_in};
use crate::violation::{Rule, millimetres, place};

impl ShapeCheck<'_> {
    pub fn straights(&mut self) {
        let network = self.network;
        let mut demands = vec![Demand::default(); network.joints.len()];
        for straight in network.straights.iter().rev() {
            let [start, end] = straight.joints;
            if let Some(NodeKind::Terminal(terminal)) = network.kind(end) {
                demands[end] = Demand::of(terminal);
            }
            demands[start] = demands[start].plus(demands[end]);
        }
        for straight in &network.straights {
            let run = &network.route.branch.nodes[straight.run].id;
            let name = format!("the straight to {} in the run of {run}", place(straight.line[1]));
            self.size(straight, demands[straight.joints[1]], &name);
            self.cuts(straight, &name);
            self.fall(straight, &name);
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
        let at_source = self.network.nozzle(straight.joints[0]).map_or(0.0, |_| branch.size.radius);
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

    fn cuts(&mut self, straight: &Straight, name: &str) {
        let (branch, length) = (self.network.route.branch, straight.length);
        let least = self.rules.min_straight_for(straight.size_at(0));
        if length < least - TOLERANCE {
            let message = format!("{name} is {} long, but min-straight is {}", millimetres(length), millimetres(least));
            self.report(Rule::MinStraight, straight.line[0], message);
        }
        let taken = |end: usize| {
            straight.ports[end].takeout + branch.reducers_length(&straight.ports[end].size, straight.size_at(end))
        };
        // The ends of the cut pipes, two by two.
        let mut marks = vec![taken(0)];
        for pair in straight.sections.windows(2).filter(|pair| !pair[0].size.is_same_size(&pair[1].size)) {
            let (change, reducers) = (pair[0].span[1], branch.reducers_length(&pair[0].size, &pair[1].size));
            let narrows = pair[0].size.radius > pair[1].size.radius;
            marks.extend(if narrows { [change - reducers, change] } else { [change, change + reducers] });
        }
        marks.push(length - taken(1));
        for ends in marks.chunks(2) {
            let (cut, at) = (ends[1] - ends[0], straight.point(ends[0].clamp(0.0, length)));
            if cut < -NO_CUT {
                self.report(Rule::Cut, at, format!("{name} is {} too short for its fittings", millimetres(-cut)));
            } else if cut > NO_CUT && cut < self.rules.min_cut() - TOLERANCE {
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
