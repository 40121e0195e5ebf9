//! How one program goes to CBC: the relaxation, then the columns that it uses, then branch and bound.

use std::time::Duration;

use crate::Control;
use crate::cbc::{Answer, Column, Program, Search};

const NEARLY_WHOLE: f64 = 1e-6;
/// A tenth of the least step in length.
const NEARLY_EQUAL: f64 = 1e-5;

/// CBC's preprocessing has called feasible models infeasible. Its cuts and strong branching don't pay here.
const EXACT: &[(&str, &str)] =
    &[("preprocess", "off"), ("cuts", "off"), ("heuristics", "off"), ("strong", "0"), ("trust", "0")];
const BRIEF: &[(&str, &str)] = &[("cuts", "off"), ("maxNodes", "200")];
const FIRST_FOUND: &[(&str, &str)] = &[("preprocess", "off"), ("cuts", "off"), ("maxSolutions", "1")];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aim {
    /// A good solution soon. Most are optimal all the same.
    Solution,
    Proof,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    Infeasible,
    Stopped,
    Failed,
}

/// The columns' values, and whether they are proved optimal.
pub type Found = (Vec<f64>, bool);

pub fn minimise(program: &mut Program, aim: Aim, control: &Control) -> Result<Found, Halt> {
    let columns = program.columns.clone();
    let length = |values: &[f64]| columns.iter().zip(values).map(|(column, value)| column.cost * value).sum::<f64>();
    let mut solve = |columns: Vec<Column>, start: Option<&[f64]>, parameters: &[(&str, &str)]| {
        program.columns = columns;
        run_cbc(program, Search { deadline: Duration::MAX, start, parameters }, control)
    };

    let (relaxed, is_bound) =
        solve(columns.iter().map(|&column| Column { is_integer: false, ..column }).collect(), None, &[])?;
    if columns
        .iter()
        .zip(&relaxed)
        .all(|(column, value)| !column.is_integer || (value - value.round()).abs() < NEARLY_WHOLE)
    {
        return Ok((relaxed, is_bound));
    }
    let in_use = columns.iter().zip(&relaxed).map(|(&column, &value)| Column {
        upper: if column.is_integer && value < NEARLY_WHOLE { 0.0 } else { column.upper },
        ..column
    });
    let rounded = solve(in_use.collect(), None, BRIEF).ok().map(|(values, _)| values);
    match (rounded, aim) {
        (Some(values), _) if is_bound && length(&values) <= length(&relaxed) + NEARLY_EQUAL => Ok((values, true)),
        (Some(values), Aim::Solution) => Ok((values, false)),
        (None, Aim::Solution) => solve(columns.clone(), None, FIRST_FOUND),
        (start, Aim::Proof) => solve(columns.clone(), start.as_deref(), EXACT),
    }
}

fn run_cbc(program: &Program, search: Search<'_>, control: &Control) -> Result<Found, Halt> {
    if control.should_stop() {
        return Err(Halt::Stopped);
    }
    match program.solve(search, control) {
        Answer::Found { values, is_optimal } => Ok((values, is_optimal)),
        Answer::Stopped => Err(Halt::Stopped),
        Answer::Infeasible => Err(Halt::Infeasible),
        Answer::NoneFound | Answer::Failed => Err(Halt::Failed),
    }
}
