//! Meshes a surface that no edge trims, such as a whole sphere, on a grid of its parameters.

use ogeom_doc::ConstructionGeometry;
use ogeom_geom::{Surface, SurfaceGeometry};
use ogeom_topo::Triangulation;

use super::accuracy;
use super::base::{Kernel, Outcome, TOLERANCES, coordinates};
use crate::import::part21::Handle;
use crate::import::step::units::Units;

/// Few enough divisions would let a closed or wavy surface pass through all the points that are sampled.
const FEWEST_DIVISIONS: usize = 4;
const MOST_CELLS: usize = 1 << 20;

pub fn mesh(kernel: &Kernel, entity: Handle, units: Units, chord: f64) -> Outcome {
    let Some(ConstructionGeometry::Surface { surface, u, v }) = kernel.geometry(&[entity], units)?.pop() else {
        return Err("it is not a surface".to_owned());
    };
    if entity.is("RECTANGULAR_TRIMMED_SURFACE") && !is_plain_window(entity, &surface) {
        return Err("the kernel misreads this kind of trim".to_owned());
    }
    let grid = Grid { surface: &surface, ranges: [u, v] };
    let mut divisions = match &surface {
        SurfaceGeometry::Plane(_) => [1; 2],
        SurfaceGeometry::BSpline(spline) => {
            [spline.grid().u_count(), spline.grid().v_count()].map(|count| count.max(FEWEST_DIVISIONS))
        }
        _ => [FEWEST_DIVISIONS; 2],
    };
    while divisions[0] * divisions[1] <= MOST_CELLS {
        let [across, up, twist] = grid.sags(divisions)?;
        // A cell's diagonal sags by about the sum of its sides' sags.
        let coarse = [across, up].map(|sag| sag > chord / 2.0 || twist > chord && across.max(up) <= chord / 2.0);
        if coarse == [false; 2] {
            return accuracy::with_slack(&surface, &grid.triangulation(divisions)?, chord / 2.0, chord);
        }
        divisions = [0, 1]
            .map(|axis| if coarse[axis] { divisions[axis] + divisions[axis].div_ceil(2) } else { divisions[axis] });
    }
    Err("it curves too much for its size".to_owned())
}

/// The kernel sorts a window's ends, which is wrong across a seam, and scales those of swept surfaces wrongly.
fn is_plain_window(trimmed: Handle, surface: &SurfaceGeometry) -> bool {
    let fields = trimmed.fields();
    let in_order =
        |low: usize, sense: usize| (fields.number(low).ok() < fields.number(low + 1).ok()) == fields.flag(sense);
    let is_swept = |basis: Handle| {
        basis
            .keywords()
            .any(|word| word.starts_with("SURFACE_") || word.starts_with("OFFSET") || word.contains("TRIMMED"))
    };
    (in_order(2, 6) || !surface.is_periodic_u())
        && (in_order(4, 7) || !surface.is_periodic_v())
        && !fields.entity(1).is_ok_and(is_swept)
}

struct Grid<'a> {
    surface: &'a SurfaceGeometry,
    ranges: [(f64, f64); 2],
}

impl Grid<'_> {
    fn parameters(&self, position: [f64; 2], divisions: [usize; 2]) -> (f64, f64) {
        let parameter = |axis: usize| {
            let (low, high) = self.ranges[axis];
            (low + (high - low) * position[axis] / divisions[axis] as f64).min(high)
        };
        (parameter(0), parameter(1))
    }

    fn point(&self, position: [f64; 2], divisions: [usize; 2]) -> Result<ogeom_math::Point, String> {
        let (u, v) = self.parameters(position, divisions);
        self.surface.point_at(u, v, TOLERANCES).map_err(|_| "the kernel can't evaluate its surface".to_owned())
    }

    /// The most that the surface leaves a cell's two sides and its diagonal, at their middles.
    fn sags(&self, divisions: [usize; 2]) -> Result<[f64; 3], String> {
        let mut worst = [0.0_f64; 3];
        for cell in 0..divisions[0] * divisions[1] {
            let (i, j) = ((cell % divisions[0]) as f64, (cell / divisions[0]) as f64);
            let corner = self.point([i, j], divisions)?;
            for (sag, [di, dj]) in worst.iter_mut().zip([[1.0, 0.0], [0.0, 1.0], [1.0, 1.0]]) {
                let (far, middle) =
                    (self.point([i + di, j + dj], divisions)?, self.point([i + di / 2.0, j + dj / 2.0], divisions)?);
                *sag = sag.max(accuracy::distance_to_segment(coordinates(middle), [corner, far].map(coordinates)));
            }
        }
        Ok(worst)
    }

    fn triangulation(&self, divisions: [usize; 2]) -> Result<Triangulation, String> {
        let (mut mesh, row) = (Triangulation::new(), divisions[0] + 1);
        for vertex in 0..row * (divisions[1] + 1) {
            let (i, j) = (vertex % row, vertex / row);
            mesh.parameters.push(self.parameters([i as f64, j as f64], divisions));
            mesh.positions.push(self.point([i as f64, j as f64], divisions)?);
            if i < divisions[0] && j < divisions[1] {
                let [a, b, c, d] = [vertex, vertex + 1, vertex + row + 1, vertex + row].map(|index| index as u32);
                mesh.triangles.extend([[a, b, c], [a, c, d]]);
            }
        }
        Ok(mesh)
    }
}
