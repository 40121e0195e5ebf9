//! The whole model in free MPS. Names are made of numbers, and users' ids appear only in comments.

use std::io::{self, Write};

use super::model::{Form, Model, append};
use super::rounds::Rounds;
use crate::cbc::Program;

/// Readers have short line buffers.
const LONGEST_ID: usize = 120;

/// The published form of every branch, and the lazy rows that the rounds have added.
#[derive(Default)]
pub struct WholeModel {
    pub program: Program,
    legend: Vec<String>,
    column_names: Vec<String>,
    row_kinds: Vec<&'static str>,
}

impl WholeModel {
    pub fn new(rounds: &Rounds<'_>) -> Self {
        let (mut whole, mut firsts) = (Self::default(), Vec::new());
        for member in &rounds.members {
            let (branch, model) = (member.number, Model::new(member.network, Form::Published));
            firsts.push(append(&mut whole.program, &model.program, &member.cuts.rows));
            whole.column_names.extend(model.column_names.iter().map(|name| format!("b{branch}_{name}")));
            whole.row_kinds.extend(model.row_kinds);
            whole
                .row_kinds
                .extend(member.cuts.rows.iter().map(|row| if row.lower == 0.0 { "main" } else { "straight" }));
            for (number, node) in member.network.branch.nodes.iter().enumerate() {
                let id: String = node.id.escape_default().take(LONGEST_ID).collect();
                whole.legend.push(format!("branch {branch}, node {number}: \"{id}\""));
            }
        }
        whole.program.rows.extend(rounds.cliques.iter().filter_map(|clique| clique.row(|branch| Some(firsts[branch]))));
        whole.row_kinds.resize(whole.program.rows.len(), "clear");
        whole
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let Program { columns, rows } = &self.program;
        let row_name = |row: usize| format!("{}_{row}", self.row_kinds[row]);
        writeln!(out, "* The wiring diagram problem, written by wdp. Lengths are in millimetres.")?;
        self.legend.iter().try_for_each(|line| writeln!(out, "* {line}"))?;
        writeln!(out, "NAME wdp FREE\nROWS\n N length")?;
        let mut entries = vec![Vec::new(); columns.len()];
        for (number, row) in rows.iter().enumerate() {
            // Every row is an equation or has an upper limit alone.
            writeln!(out, " {} {}", if row.lower == row.upper { 'E' } else { 'L' }, row_name(number))?;
            row.terms.iter().for_each(|&(column, weight)| entries[column].push((number, weight)));
        }
        writeln!(out, "COLUMNS")?;
        let mut is_integer = false;
        let marker = |starts| format!(" marker 'MARKER' '{}'", if starts { "INTORG" } else { "INTEND" });
        for ((column, name), entries) in columns.iter().zip(&self.column_names).zip(entries) {
            if column.is_integer != is_integer {
                is_integer = column.is_integer;
                writeln!(out, "{}", marker(is_integer))?;
            }
            if column.cost != 0.0 || entries.is_empty() {
                writeln!(out, " {name} length {}", column.cost)?;
            }
            entries.into_iter().try_for_each(|(row, weight)| writeln!(out, " {name} {} {weight}", row_name(row)))?;
        }
        if is_integer {
            writeln!(out, "{}", marker(false))?;
        }
        writeln!(out, "RHS")?;
        for (number, row) in rows.iter().enumerate().filter(|(_, row)| row.upper != 0.0) {
            writeln!(out, " rhs {} {}", row_name(number), row.upper)?;
        }
        writeln!(out, "BOUNDS")?;
        self.column_names.iter().try_for_each(|name| writeln!(out, " UP bound {name} 1"))?;
        writeln!(out, "ENDATA")
    }
}
