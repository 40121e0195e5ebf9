//! Tests of the importers and exporters. They are one binary, because each binary costs a link.

mod damage;
mod diagram;
mod diagram_faults;
mod diagram_two;
mod export;
mod mutation;
mod obj;
mod pipe_spec;
mod placement;
mod samples;
mod step;
mod stl;
mod yard_export;
