//! The most that the readers accept. Each is far above a ship's deck, and is stated in the docs.

const MEBIBYTE: u64 = 1 << 20;

pub const XML_BYTES: u64 = 256 * MEBIBYTE;
pub const XML_ELEMENTS: usize = 5_000_000;
pub const XML_DEPTH: usize = 2_000;
/// For one node. Each region and waypoint adds lines to its run's grid, which these keep to a size that can be solved.
pub const REGIONS: usize = 64;
pub const WAYPOINTS: usize = 32;
pub const GEOMETRY_BYTES: u64 = 2048 * MEBIBYTE;
pub const TRIANGLES: usize = 20_000_000;
/// For one face of an OBJ file.
pub const POLYGON_CORNERS: usize = 20_000;
/// The bodies and assemblies that one STEP file may expand to.
pub const PLACEMENTS: usize = 4_000_000;
/// For assemblies, and for anything else that nests in a STEP file.
pub const STEP_DEPTH: usize = 100;
/// In millimetres. The solver's integers hold no more.
pub const COORDINATE: f64 = 1e8;
/// The processor time that the STEP kernel may spend on one face.
pub const KERNEL_SECONDS: u64 = 20;
