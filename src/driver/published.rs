//! The stages of `--method milp`. It takes no start from the other engines.

use wdp_geometry::millimetres;
use wdp_model::Explanation;

use super::engine::{Bound, Engine, Finished};
use crate::Control;
use crate::bound::lattice::of_problem;
use crate::explain::published::unrouted;
use crate::explain::stopped_before_routing;
use crate::milp::{Network, Rounds, WholeModel};
use crate::route::lattice::{Problem, Request};
use crate::steel::on_grid::Obstacles;

pub struct PublishedEngine<'a> {
    request: Request<'a>,
    obstacles: &'a Obstacles<'a>,
    networks: &'a [Network<'a>],
    control: &'a Control,
    rounds: Rounds<'a>,
    /// The model's own bound holds on its grids alone, so that of free pipe is stated.
    bound: f64,
    is_proved: bool,
}

fn bound_of(request: &Request, obstacles: &Obstacles, control: &Control) -> f64 {
    millimetres(of_problem(&Problem::new(request, obstacles), control))
}

impl<'a> PublishedEngine<'a> {
    pub fn check(
        request: Request<'a>,
        obstacles: &'a Obstacles,
        networks: &'a [Network],
        control: &'a Control,
    ) -> Self {
        // The bound is tighter with time to spare, so it comes before the search.
        let (rounds, bound) = (Rounds::new(request.diagram, networks, control), bound_of(&request, obstacles, control));
        Self { request, obstacles, networks, control, rounds, bound, is_proved: false }
    }

    /// With counts of its size and of the work done.
    pub fn whole_model(&self) -> (WholeModel, Vec<(&'static str, u64)>) {
        let (rounds, model) = (&self.rounds, WholeModel::new(&self.rounds));
        let cuts = rounds.cliques.len() + rounds.members.iter().map(|member| member.cuts.rows.len()).sum::<usize>();
        let counts = vec![
            ("variables", model.program.columns.len() as u64),
            ("rows", (model.program.rows.len() - cuts) as u64),
            ("rounds", rounds.rounds),
            ("cuts", cuts as u64),
            ("solves", rounds.solves),
        ];
        (model, counts)
    }
}

impl Engine for PublishedEngine<'_> {
    fn route(&mut self) {
        self.is_proved = self.rounds.run();
    }

    fn bound(&mut self) -> Bound {
        if self.rounds.best.iter().any(Option::is_none) {
            let mut embeddings = self.rounds.best.iter();
            self.request.wanted.retain(|_| embeddings.next().is_some_and(Option::is_some));
            self.bound = bound_of(&self.request, self.obstacles, self.control);
        }
        Bound { length: self.bound, cost: None }
    }

    fn explain(&mut self) -> Vec<Explanation> {
        let (mut explanations, mut unreached) = (Vec::new(), Vec::new());
        for ((network, embedding), failure) in self.networks.iter().zip(&self.rounds.best).zip(&self.rounds.failures) {
            match (embedding, failure) {
                (Some(_), _) => {}
                (None, None) if self.control.should_stop() => unreached.push(&*network.branch.id),
                (None, failure) => explanations.push(unrouted(network, failure.as_ref(), self.networks)),
            }
        }
        explanations.extend(stopped_before_routing(&unreached));
        explanations
    }

    fn finish(&mut self) -> Finished {
        let routed = || {
            self.rounds
                .best
                .iter()
                .zip(self.networks)
                .filter_map(|(embedding, network)| Some((embedding.as_ref()?, network)))
        };
        Finished {
            routes: routed().map(|(embedding, network)| embedding.route(network)).collect(),
            length: millimetres(routed().map(|(embedding, _)| embedding.length).sum()),
            is_best_on_grids: self.is_proved,
            ..Finished::default()
        }
    }
}
