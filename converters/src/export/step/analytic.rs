//! Names truck's circles, cylinders, cones, spheres and tori as what they are.
//!
//! truck keeps them as splines and surfaces of revolution, which a CAD system can't snap to or measure a
//! diameter on, and it writes a surface of revolution inside out.

use std::fmt::{self, Formatter};

use truck_modeling::{
    BoundedCurve, Curve, InnerSpace, ParametricCurve, ParametricSurface3D, Plane, Point3, Surface, Vector3,
};
use truck_stepio::out::{DisplayByStep, FloatDisplay, StepCurve, StepLength, StepSurface, VectorAsDirection};

/// Far below any part's size, and far above the error of truck's arithmetic.
const EXACT: f64 = 1e-7;

#[derive(Clone)]
pub enum Geometry<Spline> {
    Analytic(Analytic),
    Other(Spline),
}

#[derive(Clone)]
pub struct Analytic {
    class: &'static str,
    centre: Point3,
    axis: Vector3,
    /// Square to the axis: where the angle round it starts.
    start: Vector3,
    sizes: Vec<f64>,
    /// Whether STEP's normal for this class of surface agrees with truck's.
    same_sense: bool,
}

/// The centre and axis of a curve that is a circular arc, running anticlockwise round that axis.
fn circle_of(curve: &Curve) -> Option<(Point3, Vector3)> {
    let Curve::NurbsCurve(_) = curve else { return None };
    let [first, check, middle, last] = [0.0, 0.2, 0.5, 1.0].map(|share| point_along(curve, share));
    let (a, b) = (middle - first, last - first);
    let normal = a.cross(b);
    let centre = first + (b * a.magnitude2() - a * b.magnitude2()).cross(normal) / (2.0 * normal.magnitude2());
    (((check - centre).magnitude() - (first - centre).magnitude()).abs() < EXACT).then(|| (centre, normal.normalize()))
}

fn point_along(curve: &Curve, share: f64) -> Point3 {
    let (low, high) = curve.range_tuple();
    curve.subs(low + share * (high - low))
}

pub fn curve(curve: &Curve) -> Geometry<Curve> {
    let Some((centre, axis)) = circle_of(curve) else { return Geometry::Other(curve.clone()) };
    let spoke = curve.front() - centre;
    let (start, sizes) = (spoke.normalize(), vec![spoke.magnitude()]);
    Geometry::Analytic(Analytic { class: "CIRCLE", centre, axis, start, sizes, same_sense: true })
}

pub fn surface(surface: &Surface) -> Geometry<Surface> {
    let Surface::RevolutedCurve(revolved) = surface else { return Geometry::Other(surface.clone()) };
    let (outline, origin, axis) = (revolved.entity_curve(), revolved.origin(), revolved.axis());
    let foot = |point: Point3| origin + axis * (point - origin).dot(axis);
    let middle = point_along(outline, 0.5);
    let (radius, start) = ((middle - foot(middle)).magnitude(), (middle - foot(middle)).normalize());
    let (low, high) = outline.range_tuple();
    let normal = surface.normal((low + high) / 2.0, 0.0);
    let analytic = |class, centre, axis, sizes, outwards: Vector3| {
        Geometry::Analytic(Analytic { class, centre, axis, start, sizes, same_sense: normal.dot(outwards) > 0.0 })
    };
    if let Some((centre, _)) = circle_of(outline) {
        let (ring, tube) = ((centre - foot(centre)).magnitude(), (middle - centre).magnitude());
        let (class, sizes) =
            if ring < EXACT { ("SPHERICAL_SURFACE", vec![tube]) } else { ("TOROIDAL_SURFACE", vec![ring, tube]) };
        return analytic(class, foot(centre), axis, sizes, middle - centre);
    }
    let line = outline.back() - outline.front();
    let (along, across) = (line.dot(axis), line.dot(start));
    if along.abs() < EXACT {
        Geometry::Other(Plane::new(middle, middle + start, middle + normal.cross(start)).into())
    } else if across.abs() < EXACT {
        analytic("CYLINDRICAL_SURFACE", foot(middle), axis, vec![radius], start)
    } else {
        let slope = across / along;
        analytic("CONICAL_SURFACE", foot(middle), axis * slope.signum(), vec![radius, slope.abs().atan()], start)
    }
}

impl<Spline: DisplayByStep> DisplayByStep for Geometry<Spline> {
    fn fmt(&self, number: usize, formatter: &mut Formatter<'_>) -> fmt::Result {
        let Analytic { class, centre, axis, start, sizes, .. } = match self {
            Self::Analytic(analytic) => analytic,
            Self::Other(spline) => return spline.fmt(number, formatter),
        };
        let [placement, first, second, third] = [1, 2, 3, 4].map(|step| number + step);
        write!(formatter, "#{number} = {class}('', #{placement}")?;
        sizes.iter().try_for_each(|&size| write!(formatter, ", {}", FloatDisplay(tidy(size))))?;
        writeln!(formatter, ");\n#{placement} = AXIS2_PLACEMENT_3D('', #{first}, #{second}, #{third});")?;
        centre.map(tidy).fmt(first, formatter)?;
        VectorAsDirection(axis.map(tidy)).fmt(second, formatter)?;
        VectorAsDirection(start.map(tidy)).fmt(third, formatter)
    }
}

/// Drops the noise from the last digits, so that a radius of 50 reads as 50.
pub fn tidy(value: f64) -> f64 {
    (value * 1e11).round() / 1e11 + 0.0
}

impl<Spline: StepLength> StepLength for Geometry<Spline> {
    fn step_length(&self) -> usize {
        match self {
            Self::Analytic(_) => 5,
            Self::Other(spline) => spline.step_length(),
        }
    }
}

impl StepCurve for Geometry<Curve> {}

impl StepSurface for Geometry<Surface> {
    fn same_sense(&self) -> bool {
        match self {
            Self::Analytic(analytic) => analytic.same_sense,
            Self::Other(_) => true,
        }
    }
}
