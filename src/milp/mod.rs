//! `--method milp`: the model of Blanco, González and Puerto, solved on CBC. It takes no start from the default method.

mod cuts;
mod embedding;
mod group;
mod model;
mod mps;
mod network;
mod rounds;
mod scope;
mod search;
#[cfg(test)]
mod tests;

use std::time::Instant;

use wdp_geometry::millimetres;
use wdp_model::{Diagram, Explanation, Layout, NodeKind, Status, Structure};

use crate::Control;
use crate::grid::Cuboid;
use crate::obstacles::Obstacles;
use crate::solve::{Solution, lower_bound};
use mps::WholeModel;
use network::{Network, Setting};
use rounds::{Rounds, Setback};
pub(crate) use scope::check_rules;
use search::Halt;

/// A length this near the bound meets it.
const OPTIMAL_WITHIN: f64 = 1e-3;

/// The layout and the model that gave it, or else why the model can't be built.
pub(crate) fn solve(
    diagram: &Diagram,
    structure: &Structure,
    control: &Control,
) -> Result<(Solution, WholeModel), String> {
    check_rules(diagram)?;
    let (mut stages, mut began) = (Vec::new(), Instant::now());
    let mut lap = |stage| stages.push((stage, std::mem::replace(&mut began, Instant::now()).elapsed()));

    let space = Cuboid::from_bounds(&diagram.space_with(structure));
    let settings: Vec<Setting<'_>> =
        diagram.branches().map(|(pipeline, branch)| Setting { diagram, space, pipeline, branch }).collect();
    scope::check_size(&settings)?;
    let obstacles = Obstacles::new(structure, &diagram.obstacles, control);
    let networks: Vec<Network<'_>> = settings.iter().map(|setting| setting.network(&obstacles)).collect();
    let mut rounds = Rounds::new(diagram, &networks, control);
    lap("model");
    // The model's own bound holds on its grids alone, so the default method's is stated. It is tighter with time to
    // spare, so it comes first.
    let bound_of = |diagram: &Diagram| lower_bound(diagram, structure, control);
    let whole_bound = bound_of(diagram);
    lap("bound");
    let is_proved = rounds.run();
    lap("milp");

    let mut layout = Layout {
        name: diagram.name.clone(),
        profile: Some(diagram.rules.profile),
        status: Status::Partial,
        length: millimetres(rounds.best.iter().flatten().map(|embedding| embedding.length).sum()),
        version: diagram.version,
        ..Layout::default()
    };
    let mut unreached = Vec::new();
    for ((network, embedding), setback) in networks.iter().zip(&rounds.best).zip(&rounds.setbacks) {
        match (embedding, setback) {
            (Some(embedding), _) => layout.routes.push(embedding.route(network)),
            (None, None) if control.should_stop() => unreached.push(network.branch.id.clone()),
            (None, setback) => layout.explanations.push(explain(network, setback.as_ref(), &networks)),
        }
    }
    if !unreached.is_empty() {
        let message = format!("The search was stopped before it had a route for {}.", unreached.join(", "));
        layout.explanations.push(explanation(
            "stopped",
            unreached,
            message,
            "Raise --time-limit, or use --method auto.",
        ));
    }
    if layout.explanations.is_empty() {
        layout.lower_bound = whole_bound;
        layout.status = match is_proved {
            _ if layout.length <= layout.lower_bound + OPTIMAL_WITHIN => Status::Optimal,
            true => Status::GridOptimal,
            false => Status::Feasible,
        };
    } else {
        layout.lower_bound = bound_of(&routed_part(diagram, structure, &layout));
    }
    lap("bound");

    let model = WholeModel::new(&rounds);
    let cuts = rounds.cliques.len() + rounds.members.iter().map(|member| member.cuts.rows.len()).sum::<usize>();
    let counts = vec![
        ("variables", model.program.columns.len() as u64),
        ("rows", (model.program.rows.len() - cuts) as u64),
        ("rounds", rounds.rounds),
        ("cuts", cuts as u64),
        ("solves", rounds.solves),
    ];
    lap("model");
    Ok((Solution { layout, cost_bound: None, stages, counts }, model))
}

fn routed_part(diagram: &Diagram, structure: &Structure, layout: &Layout) -> Diagram {
    let mut routed = Diagram { space: Some(diagram.space_with(structure)), ..diagram.clone() };
    for pipeline in &mut routed.pipelines {
        pipeline.branches.retain(|branch| layout.routes.iter().any(|route| route.branch == branch.id));
    }
    routed
}

/// Nothing here is proved, since a layout may lie off the grids.
fn explanation(kind: &str, unrouted: Vec<String>, message: String, advice: &str) -> Explanation {
    Explanation {
        kind: kind.to_owned(),
        unrouted,
        culprits: Vec::new(),
        proved: false,
        at: None,
        found: None,
        needed: None,
        message,
        advice: advice.to_owned(),
    }
}

fn explain(network: &Network<'_>, setback: Option<&Setback>, networks: &[Network<'_>]) -> Explanation {
    let id = &network.branch.id;
    if setback.is_some_and(|setback| setback.halt == Halt::Failed) {
        let message = format!("CBC gave no answer for the model that holds {id}.");
        return explanation("solver-failed", vec![id.clone()], message, "Check the free memory, or use --method auto.");
    }
    let stranded = network.stranded_node().map(|node| &network.branch.nodes[node]);
    let rivals = setback
        .map(|setback| setback.rivals.iter().map(|&rival| networks[rival].branch.id.clone()).collect::<Vec<_>>());
    let (cause, culprits) = match (stranded, rivals) {
        (Some(node), _) => (format!("{} has no free vertex that its run can reach", node.id), vec![node.id.clone()]),
        (None, None) => ("the routed branches leave it no room".to_owned(), vec![id.clone()]),
        (None, Some(rivals)) if rivals.is_empty() => {
            ("every route there breaks a rule, even alone".to_owned(), vec![id.clone()])
        }
        (None, Some(rivals)) => (format!("it does not fit together with {}", rivals.join(", ")), rivals),
    };
    let message = format!("The published model has no route for {id} on its reduced grids: {cause}.");
    let advice = "Use --method auto, whose grids adapt to obstacles and to other pipes.";
    let at = stranded.and_then(|node| match node.kind {
        NodeKind::Terminal(ref terminal) => Some(terminal.at),
        _ => node.regions().first().map(|region| region.centre()),
    });
    Explanation { culprits, at, ..explanation("no-route-on-grids", vec![id.clone()], message, advice) }
}
