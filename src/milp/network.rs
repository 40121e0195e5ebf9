//! A branch's reduced grids: one Hanan grid for each parent and its children, less what obstacles block.

use std::collections::BTreeMap;
use std::ops::Range;

use wdp_geometry::{Cuboid, HAIR, Spot, TICK_ROUNDING, Ticks, manhattan, moved, spot, ticks};
use wdp_model::{Branch, Diagram, Direction, NodeKind, OrderBy, Pipeline, ZoneEffect};

use crate::grid::{BLOCKED, Grid, Lines};
use crate::steel::on_grid::{Exit, Obstacles};

/// The columns `y` and then `x` are numbered here, so that rows can name them before there is a program.
pub struct Network<'a> {
    pub pipeline: &'a Pipeline,
    pub branch: &'a Branch,
    /// For each node, where it may go and the column `y` that puts it there.
    pub sites: Vec<BTreeMap<Spot, usize>>,
    pub runs: Vec<RunGrid>,
}

pub struct RunGrid {
    pub parent: usize,
    pub grid: Grid,
    pub arcs: Vec<Arc>,
    /// For each vertex, the index of the arc that leaves it in each direction.
    leaving: Vec<[Option<u32>; 6]>,
}

#[derive(Clone, Copy)]
pub struct Arc {
    pub from: Spot,
    pub to: Spot,
    pub way: Direction,
    /// The column `x` that installs it.
    pub column: usize,
}

/// What is the same for all the runs of a branch.
pub struct Setting<'a> {
    pub diagram: &'a Diagram,
    pub space: Cuboid,
    pub pipeline: &'a Pipeline,
    pub branch: &'a Branch,
}

impl<'a> Setting<'a> {
    pub fn parents(&self) -> impl Iterator<Item = usize> {
        (0..self.branch.nodes.len()).filter(|&node| !self.branch.nodes[node].children.is_empty())
    }

    /// The boxes in the space where a node may go.
    fn homes(&self, node: usize) -> Vec<Cuboid> {
        let node = &self.branch.nodes[node];
        let homes: Vec<Cuboid> = match node.kind {
            NodeKind::Tap => {
                let stretches =
                    self.pipeline.points.windows(2).map(|ends| Cuboid::spanning(spot(ends[0]), spot(ends[1])));
                stretches
                    .filter(|stretch| (0..3).filter(|&axis| stretch.side(axis) > TICK_ROUNDING).count() <= 1)
                    .collect()
            }
            NodeKind::Terminal(ref terminal) => vec![Cuboid::at(spot(terminal.at))],
            _ => node.regions().iter().map(Cuboid::from_bounds).collect(),
        };
        homes.iter().filter_map(|home| home.intersection(&self.space)).collect()
    }

    fn terminals(&self, parent: usize) -> impl Iterator<Item = (Spot, Option<Direction>)> {
        let terminals =
            self.branch.nodes[parent].children.iter().filter_map(|&child| self.branch.nodes[child].terminal());
        terminals.map(|terminal| (spot(terminal.at), terminal.axis_facing()))
    }

    fn obstacle_gap(&self) -> Ticks {
        ticks(self.branch.size.outer_radius() + self.diagram.rules.obstacle_clearance)
    }

    pub fn lines(&self, parent: usize) -> Lines {
        let family = std::iter::once(&parent).chain(&self.branch.nodes[parent].children);
        let homes: Vec<Cuboid> = family.flat_map(|&node| self.homes(node)).collect();
        let mut lines: Lines =
            std::array::from_fn(|axis| homes.iter().flat_map(|home| [home.min[axis], home.max[axis]]).collect());
        // The published model has no `facing`, so its grid may have no plane that such a pipe could come from.
        let stub = ticks(self.diagram.rules.min_straight_for(&self.branch.size)).max(self.obstacle_gap()).max(HAIR);
        for (at, facing) in self.terminals(parent).filter_map(|(at, facing)| Some((at, facing?))) {
            let (axis, sign) = (facing.axis(), if facing.is_positive() { 1 } else { -1 });
            let front = moved(at, facing, stub)[axis];
            if self.space.spans(axis, front) && lines[axis].iter().all(|&line| (line - front) * sign < 0) {
                lines[axis].push(front);
            }
        }
        for (axis, lines) in lines.iter_mut().enumerate() {
            lines.sort_unstable();
            lines.dedup();
            if lines.is_empty() {
                lines.push(self.space.min[axis]);
            }
        }
        lines
    }

    pub fn network(&self, obstacles: &Obstacles<'_>) -> Network<'a> {
        let grids: Vec<(usize, Grid)> = self.parents().map(|parent| (parent, Grid::new(self.lines(parent)))).collect();
        let mut grids_of = vec![Vec::new(); self.branch.nodes.len()];
        for (parent, grid) in &grids {
            std::iter::once(parent)
                .chain(&self.branch.nodes[*parent].children)
                .for_each(|&node| grids_of[node].push(grid));
        }
        let mut column_count = 0;
        let mut sites = Vec::new();
        for (node, grids) in grids_of.iter().enumerate() {
            let spots = self.sites(node, grids, obstacles);
            sites.push(spots.iter().copied().zip(column_count..).collect());
            column_count += spots.len();
        }
        let mut runs = Vec::new();
        for (parent, grid) in grids {
            let run = self.run(parent, grid, obstacles, column_count);
            column_count += run.arcs.len();
            runs.push(run);
        }
        Network { pipeline: self.pipeline, branch: self.branch, sites, runs }
    }

    /// A valve or junction ends one run and starts another, so it needs a vertex of both grids.
    fn sites(&self, node: usize, grids: &[&Grid], obstacles: &Obstacles<'_>) -> Vec<Spot> {
        let Some(first) = grids.first() else { return Vec::new() };
        let mut spots: Vec<Spot> =
            self.homes(node).iter().flat_map(|home| first.vertices_in(home)).map(|(_, at)| at).collect();
        spots.order_by(Ord::cmp);
        spots.dedup();
        if !self.branch.nodes[node].children.is_empty() {
            spots.retain(|&at| {
                grids.iter().all(|grid| grid.find(at).is_some())
                    && obstacles.blocker(&Cuboid::at(at), 0, self.obstacle_gap()).is_none()
                    && obstacles.solid_at(at).is_none()
            });
        }
        spots
    }

    fn run(&self, parent: usize, grid: Grid, obstacles: &Obstacles<'_>, first_column: usize) -> RunGrid {
        let (gap, extent) = (self.obstacle_gap(), grid.extent());
        let mut weights = [0, 1, 2].map(|axis| grid.edge_weights(axis, |_, _| 0));
        obstacles.block_edges(&grid, gap, &mut weights);
        // The last stretch before a terminal is exempt from the obstacles' clearance.
        let approaches: Vec<(Direction, Cuboid)> = self
            .terminals(parent)
            .flat_map(|(at, _)| Direction::ALL.map(|side| (at, side)))
            .map(|(at, side)| {
                let (reach, _) =
                    obstacles.reach_from_terminal(Exit { at, heading: side, gap }, extent.side(side.axis()));
                (side.opposite(), Cuboid::spanning(at, moved(at, side, reach)))
            })
            .collect();
        let faced: Vec<(Spot, Direction)> = self.terminals(parent).filter_map(|(at, side)| Some((at, side?))).collect();
        let zones = self.diagram.zones.iter().filter(|zone| zone.applies_to(self.pipeline.service.as_deref()));
        let keep_out: Vec<Cuboid> = zones
            .filter(|zone| zone.effect == ZoneEffect::KeepOut)
            .map(|zone| Cuboid::from_bounds(&zone.bounds))
            .collect();
        let radius = ticks(self.branch.size.outer_radius());

        let (mut arcs, mut leaving) = (Vec::new(), vec![[None; 6]; grid.size()]);
        for (vertex, from) in grid.vertices_in(&extent) {
            for way in Direction::ALL {
                let Some(next) = neighbour(&grid, vertex, way) else { continue };
                let arc = Arc { from, to: grid.spot(next), way, column: first_column + arcs.len() };
                let is_approach = |(inward, reach): &(Direction, Cuboid)| {
                    *inward == way && reach.contains(arc.from) && reach.contains(arc.to)
                };
                let is_barred = weights[way.axis()][vertex.min(next)] == BLOCKED && !approaches.iter().any(is_approach)
                    || faced.iter().any(|&(at, facing)| at == arc.to && facing != way.opposite())
                    || keep_out.iter().any(|zone| zone.is_too_near(&arc.cuboid(), radius))
                    || self.branch.drain && way == Direction::MinusZ;
                if !is_barred {
                    leaving[vertex][way as usize] = Some(arcs.len() as u32);
                    arcs.push(arc);
                }
            }
        }
        RunGrid { parent, grid, arcs, leaving }
    }
}

fn neighbour(grid: &Grid, vertex: usize, way: Direction) -> Option<usize> {
    let (axis, index) = (way.axis(), grid.index_along(vertex, way.axis()));
    if way.is_positive() {
        (index + 1 < grid.lines[axis].len()).then(|| vertex + grid.stride(axis))
    } else {
        (index > 0).then(|| vertex - grid.stride(axis))
    }
}

impl Network<'_> {
    pub fn children(&self, run: &RunGrid) -> &[usize] {
        &self.branch.nodes[run.parent].children
    }

    pub fn terminals(&self) -> impl Iterator<Item = Spot> {
        let leaves = self.branch.nodes.iter().zip(&self.sites).filter(|(node, _)| node.children.is_empty());
        leaves.flat_map(|(_, sites)| sites.keys().copied())
    }

    pub fn site(&self, node: usize, at: Spot) -> Option<usize> {
        self.sites[node].get(&at).copied()
    }

    /// The columns that bring a run to a vertex. In a tree, one of them at most is 1.
    pub fn arrivals(&self, run: &RunGrid, at: Spot) -> Vec<usize> {
        run.entering(at).map(|arc| arc.column).chain(self.site(run.parent, at)).collect()
    }

    /// A node with no site, or with none that its parent's run can reach.
    pub fn stranded_node(&self) -> Option<usize> {
        self.sites.iter().position(BTreeMap::is_empty).or_else(|| {
            self.runs.iter().find_map(|run| {
                let mut waiting: Vec<Spot> = self.sites[run.parent].keys().copied().collect();
                let mut reached: std::collections::HashSet<Spot> = waiting.iter().copied().collect();
                while let Some(at) = waiting.pop() {
                    waiting.extend(run.leaving(at).map(|arc| arc.to).filter(|&to| reached.insert(to)));
                }
                self.children(run)
                    .iter()
                    .copied()
                    .find(|&child| !self.sites[child].keys().any(|at| reached.contains(at)))
            })
        })
    }
}

impl RunGrid {
    pub fn spots(&self) -> impl Iterator<Item = Spot> {
        self.grid.vertices_in(&self.grid.extent()).map(|(_, at)| at)
    }

    fn arc_from(&self, vertex: usize, way: Direction) -> Option<&Arc> {
        self.leaving[vertex][way as usize].map(|index| &self.arcs[index as usize])
    }

    pub fn arc_leaving(&self, at: Spot, way: Direction) -> Option<&Arc> {
        self.arc_from(self.grid.find(at)?, way)
    }

    pub fn arc_entering(&self, at: Spot, way: Direction) -> Option<&Arc> {
        self.arc_from(neighbour(&self.grid, self.grid.find(at)?, way.opposite())?, way)
    }

    pub fn leaving(&self, at: Spot) -> impl Iterator<Item = &Arc> {
        Direction::ALL.into_iter().filter_map(move |way| self.arc_leaving(at, way))
    }

    pub fn entering(&self, at: Spot) -> impl Iterator<Item = &Arc> {
        Direction::ALL.into_iter().filter_map(move |way| self.arc_entering(at, way))
    }

    pub fn reverse(&self, arc: &Arc) -> Option<&Arc> {
        self.arc_leaving(arc.to, arc.way.opposite())
    }

    pub fn arcs_too_near(&self, other: Cuboid, needed: Ticks) -> impl Iterator<Item = &Arc> {
        let (window, lines) = (other.grown(needed), &self.grid.lines);
        // An arc that crosses the window may start one line outside it.
        let ranges: [Range<usize>; 3] = std::array::from_fn(|axis| {
            let within = self.grid.lines_within(axis, window.min[axis], window.max[axis]);
            within.start.saturating_sub(1)..(within.end + 1).min(lines[axis].len())
        });
        let nearby = self.grid.vertices(ranges).flat_map(|(vertex, _)| self.leaving[vertex].into_iter().flatten());
        nearby.map(|index| &self.arcs[index as usize]).filter(move |arc| arc.cuboid().is_too_near(&other, needed))
    }
}

impl Arc {
    pub fn cuboid(&self) -> Cuboid {
        Cuboid::spanning(self.from, self.to)
    }

    pub fn length(&self) -> Ticks {
        manhattan(self.from, self.to)
    }
}
