//! The faults and doubts that a line list has given rise to.

/// The faults and remarks so far. Each names its file, sheet, row and column.
#[derive(Default)]
pub struct Findings {
    pub faults: Vec<String>,
    pub warnings: Vec<String>,
}

impl Findings {
    pub fn keep<T>(&mut self, outcome: Result<T, String>) -> Option<T> {
        outcome.map_err(|fault| self.faults.push(fault)).ok()
    }
}
