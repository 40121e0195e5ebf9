//! Lets CBC choose one route for each line from a pool, in lazy clearance rounds. It knows no engine.
//!
//! It finds the exchanges that need several lines to move at once, which re-routing one at a time misses.

use std::collections::BTreeSet;
use std::time::Duration;

use wdp_model::OrderBy;

use crate::Control;
use crate::cbc::{Answer, Program, Search, Solver};

/// These models are small and nearly whole, so plain branching is quickest. Nodes limit the work, so that runs repeat.
const PARAMETERS: [(&str, &str); 7] = [
    ("maxNodes", "30"),
    ("preprocess", "off"),
    ("heuristics", "off"),
    ("cuts", "off"),
    ("strong", "0"),
    ("trust", "0"),
    ("increment", "0.01"),
];
/// It only guards against a hang.
const DEADLINE: Duration = Duration::from_secs(60);
const LEAST_GAIN_MM: f64 = 0.01;
/// For one selection: the rounds, and the entries of their models together.
const MOST_ROUNDS: u64 = 12;
const MOST_ENTRIES: u64 = 100_000;

/// One route that a line could take.
pub struct Candidate {
    pub line: usize,
    pub cost: f64,
    /// Whether CBC is likely to want it, so that its clashes have rows from the start.
    pub is_tempting: bool,
}

/// Counts of the work done.
#[derive(Default)]
pub struct CbcWork {
    pub rounds: u64,
    /// The entries of the models, summed over the rounds.
    pub entries: u64,
    pub failures: u64,
}

pub struct Selection<'a> {
    candidates: &'a [Candidate],
    /// Whether two candidates, of different lines, are too near each other.
    are_too_near: &'a dyn Fn(usize, usize) -> bool,
    program: Program,
    /// What the layout as it stands costs.
    current: f64,
    /// The candidates whose clashes all have rows.
    separated: BTreeSet<usize>,
    pub work: CbcWork,
}

impl<'a> Selection<'a> {
    /// Each line's candidates stand together, with the one that it has now first.
    pub fn new(candidates: &'a [Candidate], are_too_near: &'a dyn Fn(usize, usize) -> bool) -> Self {
        let (mut program, mut current) = (Program::default(), 0.0);
        for of_line in candidates.chunk_by(|a, b| a.line == b.line) {
            let first = program.columns.len();
            for candidate in of_line {
                program.add_binary(candidate.cost);
            }
            program.add_row((first..program.columns.len()).map(|column| (column, 1.0)).collect(), 1.0, 1.0);
            current += of_line[0].cost;
        }
        let mut selection =
            Self { candidates, are_too_near, program, current, separated: BTreeSet::new(), work: CbcWork::default() };
        let tempting: Vec<usize> = (0..candidates.len()).filter(|&column| candidates[column].is_tempting).collect();
        selection.separate(&tempting);
        selection
    }

    /// Candidates with no clash that beat the current ones, if CBC finds any.
    pub fn solve(&mut self, cbc: &Solver, control: &Control) -> Option<Vec<usize>> {
        let cutoff = self.current - LEAST_GAIN_MM;
        let cutoff_text = cutoff.to_string();
        let parameters = [&PARAMETERS[..], &[("cutoff", &cutoff_text)]].concat();
        while self.work.rounds < MOST_ROUNDS && self.work.entries <= MOST_ENTRIES {
            self.work.rounds += 1;
            self.work.entries += self.program.rows.iter().map(|row| row.terms.len() as u64).sum::<u64>();
            let search = Search { deadline: DEADLINE, start: None, parameters: &parameters };
            let answer = self.program.solve_on(cbc, search, control);
            self.work.failures += u64::from(answer == Answer::Failed);
            let Answer::Found { values, .. } = answer else { return None };
            let picked: Vec<usize> = (0..values.len()).filter(|&column| values[column] > 0.5).collect();
            if picked.iter().map(|&column| self.candidates[column].cost).sum::<f64>() > cutoff {
                return None;
            }
            if !self.has_clash(&picked) {
                return Some(picked);
            }
            self.separate(&picked);
        }
        None
    }

    fn clash(&self, one: usize, other: usize) -> bool {
        self.candidates[one].line != self.candidates[other].line && (self.are_too_near)(one, other)
    }

    fn has_clash(&self, picked: &[usize]) -> bool {
        picked.iter().enumerate().any(|(at, &one)| picked[..at].iter().any(|&other| self.clash(one, other)))
    }

    /// Adds rows that rule out every clash of these columns.
    fn separate(&mut self, columns: &[usize]) {
        // A column, and its rivals in one other line.
        let mut groups: Vec<(usize, Vec<usize>)> = Vec::new();
        for &column in columns {
            if self.separated.insert(column) {
                let rivals: Vec<usize> =
                    (0..self.candidates.len()).filter(|&other| self.clash(column, other)).collect();
                groups.extend(
                    rivals
                        .chunk_by(|&a, &b| self.candidates[a].line == self.candidates[b].line)
                        .map(|rivals| (column, rivals.to_vec())),
                );
            }
        }
        let lines =
            |(column, rivals): &(usize, Vec<usize>)| (self.candidates[*column].line, self.candidates[rivals[0]].line);
        groups.order_by_key(lines);
        let mut rows: BTreeSet<BTreeSet<usize>> = BTreeSet::new();
        for between_two in groups.chunk_by(|a, b| lines(a) == lines(b)) {
            for (_, rivals) in between_two {
                // A line has one route, so all its routes that have these rivals share the row.
                let alike = between_two
                    .iter()
                    .filter(|(_, theirs)| rivals.iter().all(|rival| theirs.binary_search(rival).is_ok()));
                rows.insert(alike.map(|&(column, _)| column).chain(rivals.iter().copied()).collect());
            }
        }
        rows.into_iter()
            .for_each(|row| self.program.add_row(row.into_iter().map(|column| (column, 1.0)).collect(), 0.0, 1.0));
    }
}
