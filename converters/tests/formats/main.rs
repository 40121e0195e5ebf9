//! Tests of the importers and exporters. They are one binary, because each binary costs a link.

mod damage;
mod diagram;
mod diagram_faults;
mod diagram_three;
mod diagram_two;
mod export;
mod gltf;
mod ifc;
mod line_list;
mod line_list_systems;
mod mutation;
mod obj;
mod pipe_spec;
mod piping;
mod placement;
mod readers;
mod samples;
mod shop;
mod step;
mod stl;
mod system_export;
mod yard_export;
