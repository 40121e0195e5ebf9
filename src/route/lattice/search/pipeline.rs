//! Keeps every thread busy with jobs on a changing state, and still gives the same result with any number of them.
//!
//! Results are taken in the order of their jobs, and each job starts from the state as it is a fixed number of
//! results before its own.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

pub trait Pipeline: Send {
    type Job: Send;
    type Outcome: Send;

    /// The next job, with all that it needs of the state; `None` when there is to be no more.
    fn next_job(&mut self) -> Option<Self::Job>;
    fn work(job: Self::Job) -> Self::Outcome;
    fn take(&mut self, outcome: Self::Outcome);
}

struct Books<P: Pipeline> {
    pipeline: P,
    started: usize,
    taken: usize,
    /// Outcomes that wait for earlier ones, by the numbers of their jobs.
    early: BTreeMap<usize, P::Outcome>,
}

/// Runs with up to `depth` jobs under way.
pub fn run<P: Pipeline>(pipeline: P, depth: usize) {
    let books = Mutex::new(Books { pipeline, started: 0, taken: 0, early: BTreeMap::new() });
    rayon::scope_fifo(|scope| {
        let mut open = books.lock().unwrap_or_else(PoisonError::into_inner);
        (0..depth).for_each(|_| open.start(&books, scope));
    });
}

impl<P: Pipeline> Books<P> {
    fn start<'s>(&mut self, books: &'s Mutex<Self>, scope: &rayon::ScopeFifo<'s>) {
        let Some(job) = self.pipeline.next_job() else { return };
        let number = self.started;
        self.started += 1;
        scope.spawn_fifo(move |scope| {
            let outcome = P::work(job);
            let open = &mut *books.lock().unwrap_or_else(PoisonError::into_inner);
            open.early.insert(number, outcome);
            while let Some(outcome) = open.early.remove(&open.taken) {
                open.taken += 1;
                open.pipeline.take(outcome);
                open.start(books, scope);
            }
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each job repeats the last number that it has seen, plus one.
    struct Counter<'a>(&'a mut Vec<u64>, usize);

    impl Pipeline for Counter<'_> {
        type Job = u64;
        type Outcome = u64;

        fn next_job(&mut self) -> Option<u64> {
            self.1 = self.1.checked_sub(1)?;
            Some(self.0.last().copied().unwrap_or(0))
        }
        fn work(seen: u64) -> u64 {
            seen + 1
        }
        fn take(&mut self, outcome: u64) {
            self.0.push(outcome);
        }
    }

    #[test]
    fn each_job_sees_the_state_of_a_fixed_number_of_results_ago() {
        for threads in [1, 4] {
            let (pool, mut taken) = (rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap(), Vec::new());
            pool.install(|| run(Counter(&mut taken, 300), 3));
            assert_eq!(taken, (0..300).map(|job| job / 3 + 1).collect::<Vec<_>>());
        }
    }
}
