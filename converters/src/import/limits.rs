//! The most that the readers accept. Each is far above a ship's deck, and is stated in the docs.

use wdp_model::Bounds;

const MEBIBYTE: u64 = 1 << 20;

pub const XML_BYTES: u64 = 256 * MEBIBYTE;
pub const XML_ELEMENTS: usize = 5_000_000;
pub const XML_DEPTH: usize = 2_000;
/// For one node. Each region and waypoint adds lines to its run's grid, which these keep to a size that can be solved.
pub const REGIONS: usize = 64;
pub const WAYPOINTS: usize = 32;
/// Packed or unpacked.
pub const GEOMETRY_BYTES: u64 = 2048 * MEBIBYTE;
pub const TRIANGLES: usize = 20_000_000;
/// For one face of an OBJ file.
pub const POLYGON_CORNERS: usize = 20_000;
/// The bodies and assemblies that one STEP file may expand to.
pub const PLACEMENTS: usize = 4_000_000;
/// For assemblies, and for anything else that nests in a STEP file.
pub const STEP_DEPTH: usize = 100;
/// In millimetres, as are the next two. It holds every map grid, and coordinates there are still exact to 0.0001 mm.
pub const COORDINATE: f64 = 5e10;
/// Along each axis, of all input together. The solver's integers hold no more.
pub const EXTENT: f64 = 2e8;
pub const LENGTH: f64 = 1e8;
/// Manifests and catalogues.
pub const SETTINGS_BYTES: u64 = 64 * MEBIBYTE;
/// A line list or a PCF file, unpacked.
pub const LIST_BYTES: u64 = 256 * MEBIBYTE;
/// Files that name files that name files.
pub const LINK_DEPTH: usize = 32;
/// The processor time that a kernel may spend on one face or element.
pub const KERNEL_SECONDS: u64 = 20;

/// Why things that lie in these bounds can't be one model, if that is so.
pub fn too_wide(bounds: &Bounds) -> Option<String> {
    let widest = bounds.size().into_iter().fold(0.0, f64::max);
    (widest > EXTENT).then(|| format!("spans {:.0} km, beyond the limit of {} km", widest / 1e6, EXTENT / 1e6))
}
