//! Mixed-integer programs, solved by CBC in a child process that can be killed.
//!
//! CBC ignores its time limit in the root relaxation, ends the process on a failed assertion, and solves one
//! model at a time in a process. So it never runs in ours, and every answer is checked before it is believed.

mod child;
mod program;
mod request;

// Links the static library under coin_cbc_sys.
extern crate cbc_src;

use std::sync::Mutex;

use crate::Control;
pub use program::{Answer, Column, Program, Row, Search};

const TOLERANCE: f64 = 1e-5;

wdp_converters::task!(CBC = |line| child::serve(line, request::answer));

/// A child for a series of programs. It starts with the first, and again after a failure.
#[derive(Default)]
pub struct Solver(Mutex<Option<child::Child>>);

impl Program {
    pub fn add_column(&mut self, column: Column) -> usize {
        self.columns.push(column);
        self.columns.len() - 1
    }

    pub fn add_binary(&mut self, cost: f64) -> usize {
        self.add_column(Column { cost, lower: 0.0, upper: 1.0, is_integer: true })
    }

    pub fn add_row(&mut self, terms: Vec<(usize, f64)>, lower: f64, upper: f64) {
        self.rows.push(Row { terms, lower, upper });
    }

    /// Solves it in a child of its own.
    pub fn solve(&self, search: Search<'_>, control: &Control) -> Answer {
        self.solve_on(&Solver::default(), search, control)
    }

    pub fn solve_on(&self, solver: &Solver, search: Search<'_>, control: &Control) -> Answer {
        let request = request::encode(self, search);
        let mut idle = solver.0.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
        let mut attempt = || {
            let mut child = idle.take().map_or_else(|| child::Child::start(&CBC), Ok)?;
            let reply = child.ask(&request, search.deadline, control)?;
            *idle = Some(child);
            Ok(reply)
        };
        // A child that was killed from outside must not change the result.
        let outcome = match attempt() {
            Err(child::Failure::Died) => attempt(),
            outcome => outcome,
        };
        match outcome.as_deref() {
            Ok([_, optimal, values @ ..]) if self.accepts(values) => {
                Answer::Found { values: values.to_vec(), is_optimal: *optimal != 0.0 }
            }
            Ok([infeasible, ..]) if *infeasible != 0.0 => Answer::Infeasible,
            Ok(_) => Answer::NoneFound,
            Err(child::Failure::Stopped) => Answer::Stopped,
            Err(child::Failure::Died | child::Failure::TimedOut) => Answer::Failed,
        }
    }

    fn accepts(&self, values: &[f64]) -> bool {
        let within = |value: f64, lower: f64, upper: f64| lower - TOLERANCE <= value && value <= upper + TOLERANCE;
        let fits = |(column, &value): (&Column, &f64)| {
            within(value, column.lower, column.upper)
                && (!column.is_integer || (value - value.round()).abs() <= TOLERANCE)
        };
        let holds =
            |row: &Row| within(row.terms.iter().map(|&(at, weight)| weight * values[at]).sum(), row.lower, row.upper);
        values.len() == self.columns.len() && self.columns.iter().zip(values).all(fits) && self.rows.iter().all(holds)
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicBool, Ordering};
    use std::time::Duration;

    use super::*;

    const SEARCH: Search = Search { deadline: Duration::from_secs(600), start: None, parameters: &[] };

    #[test]
    fn a_caller_that_is_inside_coin_cbc_does_not_hold_up_the_child() {
        let (is_done, (begun, has_begun)) = (AtomicBool::new(false), std::sync::mpsc::channel());
        let mut program = Program::default();
        let terms = vec![(program.add_binary(-2.0), 1.0), (program.add_binary(-3.0), 1.0)];
        program.add_row(terms, 0.0, 1.0);
        let answers: Vec<Answer> = std::thread::scope(|scope| {
            scope.spawn(|| {
                let mut own = coin_cbc::Model::default();
                let (row, column) = (own.add_row(), own.add_binary());
                own.set_weight(row, column, 1.0);
                own.set_parameter("log", "0");
                own.set_log_level(0);
                while !is_done.load(Ordering::Relaxed) {
                    own.solve();
                    _ = begun.send(());
                }
            });
            has_begun.recv().unwrap();
            let answers = (0..10).map(|_| program.solve(SEARCH, &Control::default())).collect();
            is_done.store(true, Ordering::Relaxed);
            answers
        });
        assert_eq!(answers, vec![Answer::Found { values: vec![0.0, 1.0], is_optimal: true }; 10]);
    }

    #[test]
    fn solves_a_knapsack_and_reports_an_impossible_one() {
        let mut program = Program::default();
        let terms: Vec<_> =
            [(-5.0, 4.0), (-4.0, 3.0), (-3.0, 3.0)].map(|(cost, size)| (program.add_binary(cost), size)).into();
        program.add_row(terms.clone(), 0.0, 6.0);
        let Answer::Found { values, is_optimal: true } = program.solve(SEARCH, &Control::default()) else { panic!() };
        assert_eq!(values.iter().map(|value| value.round()).collect::<Vec<_>>(), [0.0, 1.0, 1.0]);
        program.add_row(terms, 5.0, 5.0);
        assert_eq!(program.solve(SEARCH, &Control::default()), Answer::Infeasible);
    }
}
