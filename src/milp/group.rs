//! Solves the model of a few branches on CBC, until each of them is valid on its own.

use std::collections::BTreeSet;

use wdp_model::Diagram;

use super::cuts::OwnCuts;
use super::embedding::Embedding;
use super::model::{append, at_most, weighted};
use super::network::Network;
use super::search::{Aim, Halt, minimise};
use crate::Control;
use crate::cbc::{Program, Row};

/// A row of (8): of these columns of two branches, one at most is 1.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Clique {
    pub branches: [usize; 2],
    pub columns: [Vec<usize>; 2],
}

impl Clique {
    /// `None` unless `first_column` knows both branches.
    pub fn row(&self, first_column: impl Fn(usize) -> Option<usize>) -> Option<Row> {
        let firsts = [first_column(self.branches[0])?, first_column(self.branches[1])?];
        let columns = self
            .columns
            .iter()
            .zip(firsts)
            .flat_map(|(columns, first)| columns.iter().map(move |column| first + column));
        Some(at_most(weighted(columns, 1.0), 1.0))
    }
}

/// A branch, and what the rounds have learnt of it.
pub struct Member<'a> {
    pub number: usize,
    pub network: &'a Network<'a>,
    pub program: Program,
    pub cuts: OwnCuts,
}

pub struct Solved {
    /// In the order of the members.
    pub embeddings: Vec<Embedding>,
    pub is_optimal: bool,
}

pub struct Group<'a, 'b> {
    pub diagram: &'a Diagram,
    pub members: Vec<&'b mut Member<'a>>,
    pub cliques: &'b BTreeSet<Clique>,
    /// Columns of the first member that are held at 0.
    pub barred: &'b [usize],
    pub solves: u64,
}

impl Group<'_, '_> {
    pub fn solve(&mut self, aim: Aim, control: &Control) -> Result<Solved, Halt> {
        loop {
            let mut program = Program::default();
            let firsts: Vec<usize> =
                self.members.iter().map(|member| append(&mut program, &member.program, &member.cuts.rows)).collect();
            let first_column = |branch| Some(firsts[self.members.iter().position(|member| member.number == branch)?]);
            program.rows.extend(self.cliques.iter().filter_map(|clique| clique.row(first_column)));
            self.barred.iter().for_each(|&column| program.columns[column].upper = 0.0);

            self.solves += 1;
            let (values, is_optimal) = minimise(&mut program, aim, control)?;
            let (mut embeddings, mut was_cut) = (Vec::new(), false);
            for (member, first) in self.members.iter_mut().zip(firsts) {
                let embedding = Embedding::read(member.network, &values[first..]).ok_or(Halt::Failed)?;
                was_cut |= member.cuts.separate(self.diagram, member.network, &embedding);
                embeddings.push(embedding);
            }
            if !was_cut {
                return Ok(Solved { embeddings, is_optimal });
            }
        }
    }
}
