//! Turns centrelines into the parts that a yard orders and welds. Every exporter writes these same parts.

mod assemble;
mod bodies;
mod bolted;
mod division;
mod fittings;
mod flow;
mod forms;
mod frame;
mod hanging;
mod ids;
mod openings;
mod part;
mod penetrations;
mod pipework;
mod shape;
mod spools;
mod support;
mod ties;

use std::collections::HashMap;

use wdp_geometry::Centreline;
use wdp_model::{Diagram, Hole, Layout, Rules, Structure, Version};

pub use frame::Frame;
use hanging::{add_supports, name_steel};
use ids::Ids;
pub use openings::triangles_of_box;
pub use part::{LEAST_RADIUS, Mate, Part, PartKind, Penetration, Port};
pub use pipework::{Pipework, Tie, obstacle_to_parts, tag_of};
pub use shape::{Limb, Shape, bend_radius};
pub use spools::{Fabrication, Joint, Spool};
pub use support::{Support, Trapeze};

/// Whether the outputs are those of version 3.
pub fn is_system(diagram: &Diagram, layout: &Layout) -> bool {
    layout.version.max(diagram.layout_version()) >= Version::Three
}

/// The layout's routes as pipeworks, or the id of a routed branch that the diagram lacks.
pub fn pipeworks<'a>(
    diagram: &'a Diagram,
    structure: &Structure,
    layout: &'a Layout,
    holes: &[Hole],
) -> Result<Vec<Pipework<'a>>, &'a str> {
    let rules = Rules { profile: layout.profile.unwrap_or(diagram.rules.profile), ..diagram.rules.clone() };
    let branches: HashMap<&str, _> = diagram.branches().map(|pair| (pair.1.id.as_str(), pair)).collect();
    let nodes = diagram.branches().flat_map(|(_, branch)| &branch.nodes);
    let ids = Ids { taken: nodes.map(|node| node.id.as_str()).filter(|id| id.contains('/')).collect() };
    let is_general = rules.profile.values().has_general_pipe;
    let mut pipeworks = Vec::with_capacity(layout.routes.len());
    for route in &layout.routes {
        let &(main, branch) = branches.get(route.branch.as_str()).ok_or(route.branch.as_str())?;
        let centreline = Centreline::of(route, Some(branch), is_general);
        pipeworks.push(Pipework {
            main,
            mains: &diagram.pipelines,
            branch,
            route,
            is_general,
            is_system: is_system(diagram, layout),
            limits: rules.spools,
            centreline,
            parts: Ok(Vec::new()),
            penetrations: Vec::new(),
            supports: Vec::new(),
            ties: Vec::new(),
        });
    }
    ties::add_ties(&mut pipeworks, diagram);
    let openings = openings::find(&pipeworks, structure, &diagram.obstacles);
    let crossings = penetrations::with_holes(&pipeworks, openings, holes);
    for (pipework, crossings) in pipeworks.iter_mut().zip(crossings) {
        let plates: Vec<_> = crossings.iter().map(|crossing| (crossing.at, crossing.thickness)).collect();
        pipework.parts = assemble::parts(pipework, &rules, &ids, &plates);
        penetrations::add_penetrations(pipework, crossings, &ids);
    }
    add_supports(&mut pipeworks, &ids, rules.supports.as_ref().map_or(0.0, |rule| rule.thickness));
    name_steel(&mut pipeworks, structure, diagram);
    Ok(pipeworks)
}
