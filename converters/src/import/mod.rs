//! Readers: a file in, a model value or an error that names the file, the place and the cause out.

mod bodies;
mod diagram;
mod error;
mod geometry;
mod interior;
mod limits;
mod obj;
mod part_filter;
mod pipe_spec;
mod placement;
mod reading;
mod step;
mod stl;
mod text;
mod unit;
mod xml;

pub use diagram::{DiagramFile, STARTER_DIAGRAM, parse_diagram, parse_diagram_file, read_diagram, read_diagram_file};
pub use error::InputError;
pub use geometry::{area, parse_geometry, read_geometry, read_geometry_files, take_structure};
pub use pipe_spec::{parse_pipe_spec, read_pipe_spec};
pub use placement::{air_warning, placement_warnings};
pub use reading::{GeometryFile, GeometryOptions};
pub use text::is_xml;
pub use unit::Unit;
