//! A program as a list of numbers for the child, and the child's work on it.

use super::{Program, Search};

pub fn encode(program: &Program, search: Search<'_>) -> Vec<f64> {
    let mut numbers = vec![program.columns.len() as f64, f64::from(search.start.is_some())];
    for (at, column) in program.columns.iter().enumerate() {
        numbers.extend([column.cost, column.lower, column.upper, f64::from(column.is_integer)]);
        numbers.extend(search.start.map(|start| start[at]));
    }
    numbers.push(program.rows.len() as f64);
    for row in &program.rows {
        numbers.extend([row.lower, row.upper, row.terms.len() as f64]);
        numbers.extend(row.terms.iter().flat_map(|&(at, weight)| [at as f64, weight]));
    }
    let parameters = [("log", "0"), ("slog", "0")].iter().chain(search.parameters);
    numbers.extend(parameters.flat_map(|(name, value)| format!("{name} {value}\n").into_bytes()).map(f64::from));
    numbers
}

/// Whether the program is infeasible, whether the solution is optimal, and then its values.
pub fn answer(request: &[f64]) -> Vec<f64> {
    let mut numbers = request.iter().copied();
    let mut next = || numbers.next().unwrap_or_default();
    let mut model = coin_cbc::Model::default();
    let columns: Vec<_> = (0..next() as usize).map(|_| model.add_col()).collect();
    let has_start = next() != 0.0;
    for &column in &columns {
        model.set_obj_coeff(column, next());
        model.set_col_lower(column, next());
        model.set_col_upper(column, next());
        if next() != 0.0 {
            model.set_integer(column);
        }
        if has_start {
            model.set_col_initial_solution(column, next());
        }
    }
    for _ in 0..next() as usize {
        let row = model.add_row();
        model.set_row_lower(row, next());
        model.set_row_upper(row, next());
        (0..next() as usize).for_each(|_| model.set_weight(row, columns[next() as usize], next()));
    }
    model.set_obj_sense(coin_cbc::Sense::Minimize);
    model.set_log_level(0);
    let parameters: String = numbers.map(|byte| char::from(byte as u8)).collect();
    parameters
        .lines()
        .filter_map(|line| line.split_once(' '))
        .for_each(|(name, value)| model.set_parameter(name, value));
    let solution = model.solve();
    let verdicts = [solution.raw().is_proven_infeasible(), solution.raw().is_proven_optimal()];
    verdicts.into_iter().map(f64::from).chain(columns.iter().map(|&column| solution.col(column))).collect()
}
