//! Triangles for a part's shape, and shared corners for the structure's.

use std::f64::consts::{PI, TAU};

use rustc_hash::FxHashMap;
use wdp_geometry::{Spot, spot};
use wdp_model::vector::{Vector, cross, minus, reversed, unit};
use wdp_model::{Bounds, Point};

use crate::parts::{Frame, Shape, bend_radius, triangles_of_box};

/// Triangles wind anticlockwise, seen from outside.
#[derive(Debug, Default)]
pub struct Mesh {
    pub positions: Vec<Point>,
    /// One for each position, or none where the mesh is shaded flat.
    pub normals: Vec<Vector>,
    pub triangles: Vec<[u32; 3]>,
}

impl Mesh {
    /// `sides` is the number of facets round a pipe, and a multiple of 4.
    pub fn of(shape: &Shape, sides: u32) -> Self {
        let circle = (0..sides).map(|side| (TAU * f64::from(side) / f64::from(sides)).sin_cos()).collect();
        let mut lathe = Lathe { mesh: Self::default(), circle };
        let upright = Frame::at([0.0; 3]);
        match *shape {
            Shape::Cylinder { length, radius } => {
                lathe.turn(&upright, &[[-length / 2.0, radius], [length / 2.0, radius]])
            }
            Shape::Turned(ref outline) => lathe.turn(&upright, outline),
            Shape::Eccentric { length, radii, rise } => lathe.eccentric(length, radii, rise),
            Shape::Elbow { takeout, radius, turn } => lathe.elbow(takeout, radius, turn),
            Shape::Tee { takeout, radius } => lathe.tee(takeout, radius),
            Shape::Ball { radius } => lathe.ball(radius),
            Shape::Junction { half_side, neck, takeout, radius, ref ports } => {
                for port in ports {
                    lathe.turn(&Frame::along([0.0; 3], port.vector()), &[[half_side, neck], [takeout, radius]]);
                }
                lathe.cube(half_side);
            }
            Shape::Joined { ball, ref limbs } => {
                limbs.iter().for_each(|limb| lathe.turn(&Frame::along([0.0; 3], limb.way), &limb.outline));
                ball.into_iter().for_each(|radius| lathe.ball(radius));
            }
        }
        lathe.mesh
    }

    /// Shares corners that are written the same, and drops the triangles that this collapses.
    pub fn welded(triangles: impl Iterator<Item = [Point; 3]>) -> Self {
        let mut mesh = Self::default();
        let mut known: FxHashMap<Spot, u32> = FxHashMap::default();
        known.reserve(triangles.size_hint().0 / 2);
        for corners in triangles {
            let keys = corners.map(spot);
            if keys[0] != keys[1] && keys[1] != keys[2] && keys[2] != keys[0] {
                let triangle = [0, 1, 2].map(|i| {
                    *known.entry(keys[i]).or_insert_with(|| {
                        mesh.positions.push(corners[i]);
                        mesh.positions.len() as u32 - 1
                    })
                });
                mesh.triangles.push(triangle);
            }
        }
        mesh
    }

    pub fn corners(&self) -> impl Iterator<Item = [Point; 3]> {
        self.triangles.iter().map(|triangle| triangle.map(|corner| self.positions[corner as usize]))
    }
}

pub fn normal_of([a, b, c]: [Point; 3]) -> Vector {
    unit(cross(minus(b, a), minus(c, a)))
}

struct Lathe {
    mesh: Mesh,
    /// The sine and cosine at each side.
    circle: Vec<(f64, f64)>,
}

impl Lathe {
    /// Adds a ring round the frame's x axis. `vertex` gives a position and a normal for a unit y and z.
    fn ring(&mut self, frame: &Frame, vertex: impl Fn(f64, f64) -> (Point, Vector)) -> u32 {
        let first = self.mesh.positions.len() as u32;
        for &(z, y) in &self.circle {
            let (position, normal) = vertex(y, z);
            self.mesh.positions.push(frame.place(position));
            self.mesh.normals.push(frame.turn(unit(normal)));
        }
        first
    }

    fn wall(&mut self, back: u32, front: u32) {
        let sides = self.circle.len() as u32;
        for (side, next) in (0..sides).map(|side| (side, (side + 1) % sides)) {
            self.mesh
                .triangles
                .extend([[back + side, back + next, front + next], [back + side, front + next, front + side]]);
        }
    }

    /// A disc that faces along x when `facing` is 1, and against it when -1.
    fn cap(&mut self, frame: &Frame, [x, radius]: [f64; 2], facing: f64) {
        let first = self.ring(frame, |y, z| ([x, radius * y, facing * radius * z], [facing, 0.0, 0.0]));
        let fan = (1..self.circle.len() as u32 - 1).map(|side| [first, first + side, first + side + 1]);
        self.mesh.triangles.extend(fan);
    }

    fn turn(&mut self, frame: &Frame, outline: &[[f64; 2]]) {
        for pair in outline.windows(2).filter(|pair| pair[0] != pair[1]) {
            let (forward, outward) = (pair[1][0] - pair[0][0], pair[1][1] - pair[0][1]);
            let [back, front] = [pair[0], pair[1]].map(|[x, radius]| {
                self.ring(frame, |y, z| ([x, radius * y, radius * z], [-outward, forward * y, forward * z]))
            });
            self.wall(back, front);
        }
        self.cap(frame, outline[0], -1.0);
        self.cap(frame, outline[outline.len() - 1], 1.0);
    }

    fn eccentric(&mut self, length: f64, radii: [f64; 2], rise: f64) {
        let frames = [-0.5, 0.5].map(|side| Frame::at([side * length, side * rise, 0.0]));
        let [back, front] = [0, 1].map(|end| {
            let normal = |y: f64, z: f64| [radii[0] - radii[1] - rise * y, length * y, length * z];
            self.ring(&frames[end], |y, z| ([0.0, radii[end] * y, radii[end] * z], normal(y, z)))
        });
        self.wall(back, front);
        self.cap(&frames[0], [0.0, radii[0]], -1.0);
        self.cap(&frames[1], [0.0, radii[1]], 1.0);
    }

    fn elbow(&mut self, takeout: f64, radius: f64, turn: f64) {
        let steps = (((self.circle.len() / 3) as f64 * turn / 90.0).round() as usize).max(2);
        let bend = bend_radius(takeout, turn);
        let frames: Vec<Frame> = (0..=steps)
            .map(|step| {
                let (sin, cos) = (turn.to_radians() * step as f64 / steps as f64).sin_cos();
                let origin = [bend * (sin - 1.0) + (bend - takeout), bend * (1.0 - cos), 0.0];
                Frame { origin, x: [cos, sin, 0.0], y: [-sin, cos, 0.0] }
            })
            .collect();
        let rings: Vec<u32> =
            frames.iter().map(|frame| self.ring(frame, |y, z| ([0.0, radius * y, radius * z], [0.0, y, z]))).collect();
        rings.windows(2).for_each(|pair| self.wall(pair[0], pair[1]));
        self.cap(&frames[0], [0.0, radius], -1.0);
        self.cap(&frames[steps], [0.0, radius], 1.0);
    }

    /// Three legs, mitred to each other.
    fn tee(&mut self, takeout: f64, radius: f64) {
        let (run, outlet) = ([1.0, 0.0, 0.0], [0.0, 1.0, 0.0]);
        for (x, y) in [(run, outlet), (reversed(run), outlet), (outlet, run)] {
            let frame = Frame { origin: [0.0; 3], x, y };
            let mitre = |y: f64| if x == outlet { y.abs() } else { y.max(0.0) };
            let inner = self.ring(&frame, |y, z| ([radius * mitre(y), radius * y, radius * z], [0.0, y, z]));
            let outer = self.ring(&frame, |y, z| ([takeout, radius * y, radius * z], [0.0, y, z]));
            self.wall(inner, outer);
            self.cap(&frame, [takeout, radius], 1.0);
        }
    }

    fn ball(&mut self, radius: f64) {
        let steps = self.circle.len() / 2;
        let rings: Vec<u32> = (0..=steps)
            .map(|step| {
                let (sin, cos) = (PI * step as f64 / steps as f64).sin_cos();
                self.ring(&Frame::at([0.0; 3]), |y, z| {
                    let normal = [-cos, sin * y, sin * z];
                    (normal.map(|v| v * radius), normal)
                })
            })
            .collect();
        rings.windows(2).for_each(|pair| self.wall(pair[0], pair[1]));
    }

    fn cube(&mut self, half_side: f64) {
        for corners in triangles_of_box(&Bounds { min: [-half_side; 3], max: [half_side; 3] }) {
            let first = self.mesh.positions.len() as u32;
            self.mesh.positions.extend(corners);
            self.mesh.normals.extend([normal_of(corners); 3]);
            self.mesh.triangles.push([first, first + 1, first + 2]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::parts::Limb;
    use wdp_model::Direction;
    use wdp_model::vector::dot;

    #[test]
    fn every_shape_is_closed_and_has_its_true_volume() {
        let disc = PI * 100.0;
        let limb = Limb { way: [0.6, 0.0, -0.8], outline: vec![[0.0, 10.0], [30.0, 10.0]] };
        let junction = Shape::Junction {
            half_side: 12.0,
            neck: 10.0,
            takeout: 20.0,
            radius: 10.0,
            ports: vec![Direction::PlusX, Direction::MinusZ],
        };
        for (shape, expected) in [
            (Shape::Cylinder { length: 50.0, radius: 10.0 }, disc * 50.0),
            (Shape::Turned(vec![[0.0, 10.0], [5.0, 10.0], [5.0, 20.0], [6.0, 20.0]]), disc * 9.0),
            (Shape::elbow(20.0, 10.0, 90.0), disc * 20.0 * PI / 2.0),
            (Shape::elbow(20.0, 10.0, 60.0), disc * 20.0 * 3f64.sqrt() * PI / 3.0),
            (Shape::Joined { ball: None, limbs: vec![limb] }, disc * 30.0),
            (Shape::tee(20.0, 10.0), disc * 60.0 - 8000.0 / 3.0),
            (Shape::Ball { radius: 10.0 }, disc * 40.0 / 3.0),
            (junction, 24f64.powi(3) + disc * 16.0),
        ] {
            let mesh = Mesh::welded(Mesh::of(&shape, 96).corners());
            let volume: f64 = mesh.corners().map(|[a, b, c]| dot(a, cross(b, c)) / 6.0).sum();
            assert!((volume / expected - 1.0).abs() < 0.003, "{shape:?}: {volume} for {expected}");
            let edges: std::collections::HashSet<[u32; 2]> =
                mesh.triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]).collect();
            assert!(edges.iter().all(|&[a, b]| edges.contains(&[b, a])), "{shape:?} is open");
        }
    }
}
