//! End-to-end tests of the `wdp` program and library. They are one binary, because each binary costs a link.

mod batch;
mod batch_failures;
mod commands;
mod diff;
mod inspect;
mod library;
mod milp;
mod output_folder;
mod slurm;
mod support;
