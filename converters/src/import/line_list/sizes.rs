//! The sizes of a listed line's pipe, and of its nozzles.

use wdp_model::PipeClass;

use super::cells;
use super::findings::Findings;
use super::gather::Stop;
use super::headings::Column;
use super::table::Entry;
use crate::import::error::quoted;

/// Both are DN.
#[derive(Clone, Copy)]
pub struct EndSize {
    pub pipe: u32,
    /// Where it is not the pipe's.
    pub nozzle: Option<u32>,
}

fn read(entry: Entry, column: Column, class: &PipeClass) -> Result<Option<u32>, String> {
    entry.read(column, |cell, unit| {
        let dn = cells::size(cell, unit)?;
        let known = || class.sizes.iter().map(|size| size.dn.to_string()).collect::<Vec<_>>().join(", ");
        let refusal = || format!("DN{dn}, and class {} has only {}; see --catalogue", quoted(&class.name), known());
        class.size(dn).map(|_| dn).ok_or_else(refusal)
    })
}

/// For each stop. The source's pipe is the line's. A listed size is what the process needs, so no nozzle replaces it.
pub fn of_ends(stops: &[Stop], class: &PipeClass, findings: &mut Findings) -> Option<Vec<EndSize>> {
    let (earlier_faults, is_from_to) = (findings.faults.len(), stops[0].is_from_to());
    let mut size = |entry: Entry, column: Column| findings.keep(read(entry, column, class)).flatten();
    let of_rows: Vec<Option<u32>> = stops.iter().map(|stop| size(stop.line, Column::LineSize)).collect();
    // A nozzle that states no size of its own has that of the row that it stands in.
    let mut of_nozzle = |nozzle: Entry| size(nozzle, Column::NozzleSize).or_else(|| size(nozzle, Column::LineSize));
    let of_nozzles: Vec<Option<u32>> = stops.iter().map(|stop| of_nozzle(stop.nozzle()?)).collect();

    let largest = |sizes: &[Option<u32>]| sizes.iter().flatten().copied().max();
    let is_one_pipe = stops.len() == 2;
    let listed = if is_from_to || is_one_pipe { largest(&of_rows) } else { of_rows[0].or(largest(&of_rows)) };
    let Some(line) = listed.or(of_nozzles[0].filter(|_| !is_one_pipe)).or(largest(&of_nozzles)) else {
        let is_new = findings.faults.len() == earlier_faults;
        findings.faults.extend(is_new.then(|| stops[0].line.at(Column::LineSize, "the line has no size")));
        return None;
    };
    let end = |number: usize| {
        let own = if listed.is_some() { of_rows[number] } else { of_nozzles[number] };
        let pipe = own.filter(|_| number > 0 && !is_one_pipe).unwrap_or(line);
        EndSize { pipe, nozzle: of_nozzles[number].filter(|&nozzle| nozzle != pipe) }
    };
    Some((0..stops.len()).map(end).collect())
}
