//! One branch's columns and rows, but for the lazy ones. The numbers in brackets are the paper's.

use std::collections::HashMap;

use wdp_geometry::{Spot, millimetres, point};
use wdp_model::NodeKind;

use super::network::{Arc, Network, RunGrid};
use crate::cbc::{Column, Program, Row};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    /// Every column and row, with its name.
    Published,
    /// What CBC gets, with the same optimum. An only child's `f` is `x` itself, and (7) follows from the tree rows.
    Reduced,
}

pub struct Model {
    pub program: Program,
    /// Empty in the reduced form.
    pub column_names: Vec<String>,
    pub row_kinds: Vec<&'static str>,
    form: Form,
}

pub fn weighted(columns: impl IntoIterator<Item = usize>, weight: f64) -> impl Iterator<Item = (usize, f64)> {
    columns.into_iter().map(move |column| (column, weight))
}

pub fn installed<'a>(arcs: impl IntoIterator<Item = &'a Arc>) -> impl Iterator<Item = usize> {
    arcs.into_iter().map(|arc| arc.column)
}

pub fn at_most(terms: impl IntoIterator<Item = (usize, f64)>, upper: f64) -> Row {
    Row { terms: terms.into_iter().collect(), lower: f64::NEG_INFINITY, upper }
}

pub fn exactly(terms: impl IntoIterator<Item = (usize, f64)>, value: f64) -> Row {
    Row { lower: value, ..at_most(terms, value) }
}

fn site_name(letter: char, node: usize, at: Spot) -> String {
    let [x, y, z] = point(at);
    format!("{letter}{node}({x},{y},{z})")
}

fn arc_name(letter: char, node: usize, arc: &Arc) -> String {
    site_name(letter, node, arc.from) + arc.way.name()
}

impl Model {
    pub fn new(network: &Network<'_>, form: Form) -> Self {
        let mut model = Self { program: Program::default(), column_names: Vec::new(), row_kinds: Vec::new(), form };
        for (node, sites) in network.sites.iter().enumerate() {
            sites.keys().for_each(|&at| _ = model.add_column(0.0, true, || site_name('y', node, at)));
            model.add_row("place", exactly(weighted(sites.values().copied(), 1.0), 1.0));
        }
        for run in &network.runs {
            for arc in &run.arcs {
                model.add_column(millimetres(arc.length()), true, || arc_name('x', run.parent, arc));
            }
        }
        network.runs.iter().for_each(|run| model.add_run(network, run));
        model
    }

    fn add_column(&mut self, cost: f64, is_integer: bool, name: impl FnOnce() -> String) -> usize {
        if self.form == Form::Published {
            self.column_names.push(name());
        }
        self.program.add_column(Column { cost, lower: 0.0, upper: 1.0, is_integer })
    }

    fn add_row(&mut self, kind: &'static str, row: Row) {
        if !row.terms.is_empty() || row.lower > 0.0 {
            self.row_kinds.push(kind);
            self.program.rows.push(row);
        }
    }

    fn add_run(&mut self, network: &Network<'_>, run: &RunGrid) {
        let children = network.children(run);
        let shifts: Vec<usize> = children.iter().map(|&child| self.add_flow(network, run, child)).collect();
        for at in run.spots() {
            self.add_row("tree", at_most(weighted(network.arrivals(run, at), 1.0), 1.0));
        }
        for &child in
            children.iter().filter(|&&child| matches!(network.branch.nodes[child].kind, NodeKind::Terminal(_)))
        {
            // (6)
            for &at in network.sites[child].keys() {
                self.add_row("leaf_in", exactly(weighted(installed(run.entering(at)), 1.0), 1.0));
                self.add_row("leaf_out", exactly(weighted(installed(run.leaving(at)), 1.0), 0.0));
            }
        }
        if run.parent == 0 {
            self.add_tap(network, run, &shifts);
        }
    }

    /// Returns how far each arc's `f` is from its `x`. In a tree the path is unique, so `f` need not be integer.
    fn add_flow(&mut self, network: &Network<'_>, run: &RunGrid, child: usize) -> usize {
        let mut shift = 0;
        if self.form == Form::Published || network.children(run).len() > 1 {
            for arc in &run.arcs {
                let flow = self.add_column(0.0, false, || arc_name('f', child, arc));
                shift = flow - arc.column;
                // (5)
                self.add_row("install", at_most([(flow, 1.0), (arc.column, -1.0)], 0.0));
            }
        }
        // (2) to (4)
        for at in run.spots() {
            let terms = weighted(installed(run.leaving(at)).map(|column| column + shift), 1.0)
                .chain(weighted(installed(run.entering(at)).map(|column| column + shift), -1.0))
                .chain(weighted(network.site(run.parent, at), -1.0))
                .chain(weighted(network.site(child, at), 1.0));
            self.add_row("flow", exactly(terms, 0.0));
        }
        if self.form == Form::Published {
            // (7)
            for (arc, reverse) in
                run.arcs.iter().filter(|arc| arc.way.is_positive()).filter_map(|arc| Some((arc, run.reverse(arc)?)))
            {
                self.add_row("one_way", at_most(weighted([arc.column + shift, reverse.column + shift], 1.0), 1.0));
            }
        }
        shift
    }

    /// One pipe leaves the tap: `w` picks its first arc, which carries the flow of every child placed elsewhere.
    fn add_tap(&mut self, network: &Network<'_>, run: &RunGrid, shifts: &[usize]) {
        let mut first_arcs = HashMap::new();
        for (&at, &tap) in &network.sites[0] {
            let mut outlets = Vec::new();
            for arc in run.leaving(at) {
                let outlet = self.add_column(0.0, false, || arc_name('w', 0, arc));
                let flows = shifts.iter().map(|shift| arc.column + shift);
                for (flow, &child) in flows.clone().zip(network.children(run)) {
                    let excuse = weighted(network.site(child, at), -1.0);
                    self.add_row("tap_flow", at_most([(outlet, 1.0), (flow, -1.0)].into_iter().chain(excuse), 0.0));
                }
                if network.children(run).iter().all(|&child| network.site(child, at).is_some()) {
                    self.add_row("tap_used", at_most(weighted(flows, -1.0).chain([(outlet, 1.0)]), 0.0));
                }
                outlets.push(outlet);
                first_arcs.insert(arc.column, outlet);
            }
            self.add_row("tap", exactly(weighted(outlets, 1.0).chain([(tap, -1.0)]), 0.0));
        }
        // Otherwise the relaxation takes half a tap, and sends flow out on its first arc and straight back.
        for arc in run.arcs.iter().filter(|arc| [arc.from, arc.to].iter().any(|at| network.sites[0].contains_key(at))) {
            for shift in shifts {
                let feeds =
                    installed(run.entering(arc.from).filter(|feed| feed.from != arc.to)).map(|column| column + shift);
                let feeds = weighted(feeds.chain(first_arcs.get(&arc.column).copied()), -1.0);
                self.add_row("no_u_turn", at_most(feeds.chain([(arc.column + shift, 1.0)]), 0.0));
            }
        }
    }
}

/// Adds a branch's program and its own lazy rows to a larger one, and returns where its columns start.
pub fn append(whole: &mut Program, part: &Program, cuts: &[Row]) -> usize {
    let first = whole.columns.len();
    whole.columns.extend(&part.columns);
    for row in part.rows.iter().chain(cuts) {
        whole.add_row(
            row.terms.iter().map(|&(column, weight)| (first + column, weight)).collect(),
            row.lower,
            row.upper,
        );
    }
    first
}
