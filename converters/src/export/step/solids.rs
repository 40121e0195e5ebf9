//! Each shape as exact solids, built with truck.

use std::f64::consts::{FRAC_1_SQRT_2, TAU};

use truck_modeling::errors::Error;
use truck_modeling::{
    BSplineCurve, BSplineSurface, Curve, Edge, EuclideanSpace, Face, InnerSpace, KnotVec, NurbsCurve, NurbsSurface,
    ParametricSurface3D, Point3, Rad, Shell, Solid, Surface, Vector3, Vector4, Wire, builder,
};
use wdp_model::Direction;
use wdp_model::vector::Vector;

use crate::parts::{Frame, Shape, bend_radius};

const X_AXIS: Vector = [1.0, 0.0, 0.0];

/// One solid, or several that overlap for a shape that is joined from them.
pub fn solids(shape: &Shape) -> Result<Vec<Solid>, Error> {
    let faces = match *shape {
        Shape::Cylinder { length, radius } => capped(X_AXIS, &[[-length / 2.0, radius], [length / 2.0, radius]])?,
        Shape::Turned(ref outline) => capped(X_AXIS, outline)?,
        Shape::Eccentric { length, radii, rise } => eccentric(length, radii, rise)?,
        Shape::Elbow { takeout, radius, turn } => return Ok(vec![elbow(takeout, radius, turn)?]),
        Shape::Joined { ball, ref limbs } => {
            let limbs =
                limbs.iter().map(|limb| Solid::try_new(vec![capped(limb.way, &limb.outline)?]).map_err(Error::from));
            let ball = ball.map(|radius| solids(&Shape::Ball { radius })).transpose()?;
            return limbs.chain(ball.into_iter().flatten().map(Ok)).collect();
        }
        Shape::Tee { takeout, radius } => tee(takeout, radius)?,
        Shape::Junction { half_side, neck, takeout, radius, ref ports } => {
            junction(half_side, &[[half_side, neck], [takeout, radius]], ports)?
        }
        Shape::Ball { radius } => {
            let [north, south] = [radius, -radius].map(|x| builder::vertex(Point3::new(x, 0.0, 0.0)));
            let meridian = builder::circle_arc(&north, &south, Point3::new(0.0, radius, 0.0));
            builder::cone(&vec![meridian].into(), Vector3::unit_x(), Rad(TAU))
        }
    };
    Ok(vec![Solid::try_new(vec![faces])?])
}

/// An outline turned about an axis, and the wires that would close its back and its front.
fn turned(axis: Vector, outline: &[[f64; 2]]) -> (Shell, [Wire; 2]) {
    let frame = Frame::along([0.0; 3], axis);
    let mut corners = outline.to_vec();
    corners.dedup();
    let vertices: Vec<_> =
        corners.iter().map(|&[x, radius]| builder::vertex(frame.place([x, radius, 0.0]).into())).collect();
    // From front to back, so that the faces look outwards.
    let lines: Wire = vertices.windows(2).rev().map(|pair| builder::line(&pair[1], &pair[0])).collect();
    let wall = builder::rsweep(&lines, Point3::origin(), frame.x.into(), Rad(TAU));
    // Each end's arcs are chained here because truck's own search for them depends on memory addresses.
    let edges: Vec<Edge> = wall.edge_iter().collect();
    let rims = [&vertices[0], &vertices[vertices.len() - 1]].map(|start| {
        let level = |edge: &&Edge| (edge.front().point() - edge.back().point()).dot(frame.x.into()).abs() < 1e-9;
        let mut rim = Wire::new();
        let mut at = start;
        while let Some(edge) = edges.iter().filter(level).find(|edge| edge.back() == at) {
            rim.push_back(edge.inverse());
            at = edge.front();
            if at == start {
                break;
            }
        }
        rim
    });
    (wall, rims)
}

fn capped(axis: Vector, outline: &[[f64; 2]]) -> Result<Shell, Error> {
    let (mut faces, rims) = turned(axis, outline);
    for rim in rims {
        faces.push(builder::try_attach_plane(&[rim])?);
    }
    Ok(faces)
}

fn elbow(takeout: f64, radius: f64, turn: f64) -> Result<Solid, Error> {
    let start = builder::vertex(Point3::new(-takeout, radius, 0.0));
    let inlet = builder::try_attach_plane(&[builder::rsweep(&start, Point3::origin(), Vector3::unit_x(), Rad(TAU))])?;
    let centre = Point3::new(-takeout, bend_radius(takeout, turn), 0.0);
    Ok(builder::rsweep(&inlet, centre, Vector3::unit_z(), Rad(turn.to_radians())))
}

/// Half an ellipse round `centre`, from `centre + pole` by way of `centre + bulge` to `centre - pole`.
fn half_ellipse(centre: Vector3, pole: Vector3, bulge: Vector3) -> BSplineCurve<Vector4> {
    let hull = [pole, pole + bulge, bulge, bulge - pole, -pole];
    let weights = [1.0, FRAC_1_SQRT_2].into_iter().cycle();
    let points = hull.into_iter().zip(weights).map(|(point, weight)| (centre + point).extend(1.0) * weight);
    BSplineCurve::new(KnotVec::from(vec![0.0, 0.0, 0.0, 0.5, 0.5, 1.0, 1.0, 1.0]), points.collect())
}

/// Two half walls, each ruled from one end's rim to the other's.
fn eccentric(length: f64, radii: [f64; 2], rise: f64) -> Result<Shell, Error> {
    let centres = [-0.5, 0.5].map(|side| Vector3::new(length, rise, 0.0) * side);
    let poles = [0, 1].map(|end| {
        [1.0, -1.0].map(|side| builder::vertex(Point3::from_vec(centres[end] + Vector3::unit_y() * side * radii[end])))
    });
    let [top, bottom] = [0, 1].map(|pole| builder::line(&poles[0][pole], &poles[1][pole]));
    let (mut faces, mut rims) = (Shell::new(), [Wire::new(), Wire::new()]);
    for side in [Vector3::unit_z(), -Vector3::unit_z()] {
        let curves = [0, 1].map(|end| half_ellipse(centres[end], Vector3::unit_y() * radii[end], side * radii[end]));
        let [back, front] = [0, 1].map(|end| {
            Edge::new(&poles[end][0], &poles[end][1], Curve::NurbsCurve(NurbsCurve::new(curves[end].clone())))
        });
        let [first, second] = curves;
        let wall = NurbsSurface::new(BSplineSurface::homotopy(first, second));
        let looks_outwards = wall.normal(0.5, 0.5).dot(side) > 0.0;
        let boundary = vec![back.clone(), bottom.clone(), front.inverse(), top.inverse()];
        let face = Face::try_new(vec![boundary.into()], Surface::NurbsSurface(wall))?;
        faces.push(if looks_outwards { face } else { face.inverse() });
        rims[0].push_back(if looks_outwards { back.inverse() } else { back });
        rims[1].push_back(if looks_outwards { front } else { front.inverse() });
    }
    for rim in rims {
        faces.push(builder::try_attach_plane(&[rim])?);
    }
    Ok(faces)
}

/// Three legs that meet along three seams, each from the top of the centre to its bottom.
fn tee(takeout: f64, radius: f64) -> Result<Shell, Error> {
    let (run, outlet, pole) = (Vector3::unit_x(), Vector3::unit_y(), Vector3::unit_z() * radius);
    let poles = |centre: Vector3| [centre + pole, centre - pole].map(|at| builder::vertex(Point3::from_vec(at)));
    let arc = |[top, bottom]: &[_; 2], curve: &BSplineCurve<Vector4>| {
        Edge::new(top, bottom, Curve::NurbsCurve(NurbsCurve::new(curve.clone())))
    };
    let hub = poles(run * 0.0);
    let seams = [outlet + run, outlet - run, -outlet].map(|bulge| {
        let curve = half_ellipse(run * 0.0, pole, bulge * radius);
        (arc(&hub, &curve), curve, bulge * radius)
    });

    let mut faces = Shell::new();
    for (leg, halves) in [(run, [0, 2]), (-run, [1, 2]), (outlet, [0, 1])] {
        let end = poles(leg * takeout);
        let [top, bottom] = [0, 1].map(|pole| builder::line(&hub[pole], &end[pole]));
        let mut rim = Wire::new();
        for (seam, inner, bulge) in halves.map(|half| &seams[half]) {
            let side = bulge - leg * bulge.dot(leg);
            let outer = half_ellipse(leg * takeout, pole, side);
            let lip = arc(&end, &outer);
            let wall = NurbsSurface::new(BSplineSurface::homotopy(inner.clone(), outer));
            let looks_outwards = wall.normal(0.25, 0.5).dot(side) > 0.0;
            let boundary = vec![seam.clone(), bottom.clone(), lip.inverse(), top.inverse()];
            let face = Face::try_new(vec![boundary.into()], Surface::NurbsSurface(wall))?;
            faces.push(if looks_outwards { face } else { face.inverse() });
            rim.push_back(if looks_outwards { lip } else { lip.inverse() });
        }
        faces.push(builder::try_attach_plane(&[rim])?);
    }
    Ok(faces)
}

fn junction(half_side: f64, nozzle: &[[f64; 2]], ports: &[Direction]) -> Result<Shell, Error> {
    let [x, y, z] = [Vector3::unit_x(), Vector3::unit_y(), Vector3::unit_z()].map(|axis| axis * 2.0 * half_side);
    let corner = builder::vertex([-half_side; 3].into());
    let cube = builder::tsweep(&builder::tsweep(&builder::tsweep(&corner, x), y), z);
    let mut faces = Shell::new();
    for mut side in cube.face_iter().cloned() {
        let normal = side.oriented_surface().normal(0.0, 0.0);
        if let Some(&port) = ports.iter().find(|port| normal.dot(port.vector().into()) > 0.5) {
            let (wall, [root, mouth]) = turned(port.vector(), nozzle);
            side.try_add_boundary(root)?;
            faces.extend(wall);
            faces.push(builder::try_attach_plane(&[mouth])?);
        }
        faces.push(side);
    }
    Ok(faces)
}
