//! Explains a branch that `--method milp` has not routed. Nothing is proved, since a layout may lie off its grids.

use wdp_model::{Explanation, ExplanationKind as Kind, NodeKind};

use crate::milp::{Failure, Halt, Network};

pub fn unrouted(network: &Network<'_>, failure: Option<&Failure>, networks: &[Network<'_>]) -> Explanation {
    let id = &network.branch.id;
    if failure.is_some_and(|failure| failure.halt == Halt::Failed) {
        let message = format!("CBC gave no answer for the model that holds {id}.");
        return Explanation::new(Kind::SolverFailed, [&**id])
            .say(message, "Check the free memory, or use --method auto.");
    }
    let stranded = network.stranded_node().map(|node| &network.branch.nodes[node]);
    let rivals = failure
        .map(|failure| failure.rivals.iter().map(|&rival| networks[rival].branch.id.clone()).collect::<Vec<_>>());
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
    Explanation { culprits, ..Explanation::new(Kind::NoRouteOnGrids, [&**id]).at(at).say(message, advice) }
}
