//! A program as a list of numbers for the child, and the child's work on it.

use std::collections::BTreeMap;
use std::ffi::{CString, c_int};

use coin_cbc_sys as cbc;

use super::program::{Program, Search};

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
///
/// This calls CBC's C interface itself. `coin_cbc` takes a lock, which the child would inherit held from a caller that
/// is solving a program of its own.
pub fn answer(request: &[f64]) -> Vec<f64> {
    let mut numbers = request.iter().copied();
    let mut next = || numbers.next().unwrap_or_default();
    let (count, has_start) = (next() as usize, next() != 0.0);
    let columns: Vec<[f64; 5]> =
        (0..count).map(|_| [next(), next(), next(), next(), if has_start { next() } else { 0.0 }]).collect();
    let [costs, lowers, uppers, integers, start] =
        [0, 1, 2, 3, 4].map(|field| Vec::from_iter(columns.iter().map(|column| column[field])));
    let (mut entries, mut row_lowers, mut row_uppers) = (vec![Vec::new(); count], Vec::new(), Vec::new());
    for row in 0..next() as c_int {
        row_lowers.push(next());
        row_uppers.push(next());
        for _ in 0..next() as usize {
            let (column, weight) = (next() as usize, next());
            entries[column].extend((weight != 0.0).then_some((row, weight)));
        }
    }
    let mut firsts: Vec<c_int> = vec![0];
    entries.iter().for_each(|column| firsts.push(firsts[firsts.len() - 1] + column.len() as c_int));
    let (rows, weights): (Vec<c_int>, Vec<f64>) = entries.into_iter().flatten().unzip();
    let parameters: String = numbers.map(|byte| char::from(byte as u8)).collect();
    let parameters: BTreeMap<&str, &str> = parameters.lines().filter_map(|line| line.split_once(' ')).collect();

    // SAFETY: each array has the length that the counts give it, and outlives the model, which is deleted last.
    unsafe {
        let model = cbc::Cbc_newModel();
        cbc::Cbc_loadProblem(
            model,
            count as c_int,
            row_lowers.len() as c_int,
            firsts.as_ptr(),
            rows.as_ptr(),
            weights.as_ptr(),
            lowers.as_ptr(),
            uppers.as_ptr(),
            costs.as_ptr(),
            row_lowers.as_ptr(),
            row_uppers.as_ptr(),
        );
        (0..count)
            .filter(|&column| integers[column] != 0.0)
            .for_each(|column| cbc::Cbc_setInteger(model, column as c_int));
        for (name, value) in parameters {
            let [name, value] = [name, value].map(|text| CString::new(text).unwrap_or_default());
            cbc::Cbc_setParameter(model, name.as_ptr(), value.as_ptr());
        }
        cbc::Cbc_setLogLevel(model, 0);
        if has_start {
            cbc::Cbc_setInitialSolution(model, start.as_ptr());
        }
        cbc::Cbc_solve(model);
        let mut reply =
            [cbc::Cbc_isProvenInfeasible(model), cbc::Cbc_isProvenOptimal(model)].map(|is| f64::from(is != 0)).to_vec();
        let values = cbc::Cbc_getColSolution(model);
        reply.extend((0..count).map(|column| if values.is_null() { 0.0 } else { *values.add(column) }));
        cbc::Cbc_deleteModel(model);
        reply
    }
}
