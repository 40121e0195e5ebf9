//! End-to-end tests of the `wdp` program and library. They are one binary, because each binary costs a link.

mod batch;
mod batch_failures;
mod brute_force;
mod commands;
mod diff;
mod draw;
mod explanations;
mod init;
mod inspect;
mod keep;
mod large_inputs;
mod library;
mod milp;
mod output_folder;
mod planted;
mod random_diagrams;
mod random_yard;
mod seats;
mod slurm;
mod stopping;
mod support;
mod tight;
mod verify_yard;
mod yard_cases;
mod yard_keep;
mod yard_rules;
