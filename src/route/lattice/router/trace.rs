//! Reads the cheapest pipe back out of a task's tables.

use wdp_geometry::{Spot, Tree};
use wdp_model::Direction;

use super::placements::Placement;
use super::ports::{Port, Then};
use super::table::Table;
use super::task::{Sink, Stage};
use crate::grid::each_arm;

pub struct Solved<'a> {
    pub table: Table<'a>,
    pub placements: Vec<Placement>,
}

/// Pipe still to be traced: from a fitting, to serve a state of a stage.
#[derive(Clone, Copy)]
struct Lead {
    fitting: usize,
    stage: usize,
    state: usize,
    /// `None` where the `paper` profile lets any pipes, or none, start.
    port: Option<Port>,
}

pub struct Tracer<'a> {
    tree: &'a mut Tree<Spot>,
    stages: &'a [Stage],
    solved: &'a [Solved<'a>],
    leads: Vec<Lead>,
}

impl<'a> Tracer<'a> {
    pub fn new(tree: &'a mut Tree<Spot>, stages: &'a [Stage], solved: &'a [Solved<'a>]) -> Self {
        Self { tree, stages, solved, leads: Vec::new() }
    }

    /// Every step takes the cheapest choice, which costs no more than the table promised, so the trace ends.
    pub fn trace(mut self, fitting: usize, port: Port, state: usize, on_tap: Option<usize>) -> Option<()> {
        self.leads.push(Lead { fitting, stage: 0, state, port: Some(port) });
        if let Some(state) = on_tap {
            self.arrive(Lead { fitting, stage: 0, state, port: None }, port.at, None)?;
        }
        while let Some(lead) = self.leads.pop() {
            match lead.port {
                Some(port) => self.follow(lead, &port)?,
                None => self.meet(lead)?,
            }
        }
        Some(())
    }

    fn add(&mut self, lead: Lead, at: Spot, node: Option<usize>) -> usize {
        self.tree.add(at, Some(lead.fitting), self.stages[lead.stage].run, node)
    }

    fn push(&mut self, lead: Lead, (state, heading): (usize, Direction), vertex: usize) {
        let (at, end) = (self.tree.joints[lead.fitting].at, self.solved[lead.stage].table.net.tee);
        self.leads.push(Lead {
            state,
            port: Some(Port { vertex, at, heading, end, cost: 0, is_joint: false }),
            ..lead
        });
    }

    fn follow(&mut self, lead: Lead, port: &Port) -> Option<()> {
        let table = &self.solved[lead.stage].table;
        let inlet = table.leave(lead.state, port).1?;
        let (mut lead, Port { vertex, at, heading, .. }) = (Lead { state: inlet.state, ..lead }, inlet.port);
        if let Then::Terminal(_) | Then::Sink = inlet.then {
            return self.arrive(lead, at, Some(heading));
        }
        lead.fitting = self.add(lead, at, None);
        match inlet.then {
            Then::Elbow => {
                self.leads.push(Lead { port: Some(table.turn(lead.state, vertex, Some(heading)).1), ..lead })
            }
            _ if table.net.has_fittings => {
                let arms = table.tee(&table.states[lead.state], vertex, heading).1;
                each_arm(arms).for_each(|arm| self.push(lead, arm, vertex));
            }
            _ => self.split(lead, vertex)?,
        }
        Some(())
    }

    fn meet(&mut self, lead: Lead) -> Option<()> {
        let table = &self.solved[lead.stage].table;
        let vertex = table.cost_grid.grid.find(self.tree.joints[lead.fitting].at)?;
        let (cost, port) = table.turn(lead.state, vertex, None);
        if table.meeting(&table.states[lead.state], vertex).0 <= cost {
            return self.split(lead, vertex);
        }
        self.leads.push(Lead { port: Some(port), ..lead });
        Some(())
    }

    fn split(&mut self, lead: Lead, vertex: usize) -> Option<()> {
        let table = &self.solved[lead.stage].table;
        match table.meeting(&table.states[lead.state], vertex).1 {
            Some(halves) => self.leads.extend(halves.map(|state| Lead { state, port: None, ..lead })),
            None => self.arrive(lead, table.cost_grid.grid.spot(vertex), None)?,
        }
        Some(())
    }

    /// Ends the pipe at the state's one sink, and goes on with that sink's own run.
    fn arrive(&mut self, lead: Lead, at: Spot, heading: Option<Direction>) -> Option<()> {
        let (node, stage) = match *self.stages[lead.stage].sinks.get(lead.state)? {
            Sink::Terminal(node) => {
                self.add(lead, at, Some(node));
                return Some(());
            }
            Sink::Fitting(fitting) => {
                self.tree.joints[fitting].parent = Some(lead.fitting);
                return Some(());
            }
            Sink::Node { node, stage } => (node, stage),
        };
        let Solved { table, placements } = &self.solved[stage];
        let fitting = self.add(lead, at, Some(node));
        self.tree.joints[fitting].spindle =
            placements.iter().find(|way| way.at == at && way.heading == heading)?.spindle;
        let (lead, vertex) = (Lead { fitting, stage, state: table.last(), port: None }, table.cost_grid.grid.find(at)?);
        match heading {
            None => self.leads.push(lead),
            Some(heading) if table.net.is_inline(node) => {
                let port = Port { vertex, at, heading, end: table.net.sites[node].end, cost: 0, is_joint: false };
                self.leads.push(Lead { port: Some(port), ..lead });
            }
            Some(heading) => each_arm(table.junction(vertex, heading).1).for_each(|arm| self.push(lead, arm, vertex)),
        }
        Some(())
    }
}
