//! `iso/<branch>-<n>.svg`: isometric drawings for the pipe shop. A branch is divided until each sheet can be read.

mod branch;
mod canvas;
mod components;
mod dimensions;
mod drawing;
mod ends;
mod page;
mod plane;
mod skeleton;
mod svg;
mod symbols;
mod table;
mod view;

use std::path::Path;

use wdp_model::{Diagram, OrderBy, Pocket};

use super::file_names;
use super::format::{Format, OutputFile};
use crate::parts::{Fabrication, Mate, PartKind, Pipework};
use branch::Branch;
use page::Page;

const MOST_PARTS: usize = 36;

pub struct Sheet<'a> {
    pub branch: &'a str,
    /// From 1 in each branch.
    pub number: usize,
    pub svg: String,
}

pub fn sheets<'a>(layout: &str, pipeworks: &'a [Pipework], pockets: &'a [Pocket]) -> Result<Vec<Sheet<'a>>, String> {
    let mut sheets = Vec::new();
    for pipework in pipeworks.iter().filter(|pipework| !pipework.parts().is_empty()) {
        let branch = Branch::of(pipework, pockets);
        let pages = branch.pages()?;
        let of_page = |(number, page): (usize, &Page)| Sheet {
            branch: &pipework.branch.id,
            number,
            svg: page.svg(layout, &branch, number, pages.len()),
        };
        sheets.extend((1..).zip(&pages).map(of_page));
    }
    Ok(sheets)
}

pub fn files(diagram: &Diagram, sheets: &[Sheet]) -> Vec<OutputFile> {
    let stems = file_names::stems_of_branches(diagram);
    let file = |sheet: &Sheet| OutputFile {
        path: Path::new(Format::Iso.path()).join(format!("{}-{}.svg", stems[sheet.branch], sheet.number)),
        bytes: sheet.svg.clone().into_bytes(),
    };
    sheets.iter().map(file).collect()
}

impl<'a> Branch<'a> {
    fn of(pipework: &'a Pipework, pockets: &'a [Pocket]) -> Self {
        let pockets = pockets.iter().filter(|pocket| pocket.branch == pipework.branch.id);
        let by_part = |owners: &mut dyn Iterator<Item = usize>| {
            let mut lists = vec![Vec::new(); pipework.parts().len()];
            owners.enumerate().for_each(|(index, part)| lists[part].push(index));
            lists
        };
        Self {
            pipework,
            made: Fabrication::of(pipework),
            supports: by_part(&mut pipework.supports.iter().map(|support| support.part)),
            plates: by_part(&mut pipework.penetrations.iter().map(|plate| plate.part)),
            pockets: pockets.map(|pocket| (pipework.port_nearest(pocket.at).0, pocket)).collect(),
        }
    }

    /// In the order of their first parts.
    fn pages(&self) -> Result<Vec<Page<'a>>, String> {
        let parts = self.pipework.parts();
        let (mut waiting, mut drawn) = (vec![Vec::from_iter(0..parts.len())], Vec::new());
        while let Some(members) = waiting.pop() {
            let tables = (members.len() <= MOST_PARTS).then(|| table::pages(self, &members, page::TABLE_HEIGHT));
            let tables = tables.filter(|tables| tables.len() == 1 || members.len() == 1);
            match tables.and_then(|tables| Some((drawing::draw(self, &members)?, tables))) {
                Some((drawing, tables)) => drawn.push((members, drawing, tables)),
                None if members.len() > 1 => waiting.extend(self.divided(members)),
                None => return Err(format!("the labels of {:?} don't fit on a sheet", parts[members[0]].id)),
            }
        }
        drawn.order_by_key(|(members, ..)| members[0]);
        let (mut sheet_of, mut number) = (vec![0; parts.len()], 1);
        for (members, _, tables) in &drawn {
            members.iter().for_each(|&part| sheet_of[part] = number);
            number += tables.len();
        }
        let mut pages = Vec::new();
        for (_, drawing, tables) in drawn {
            let mut drawing = Some((drawing.canvas.finish(&sheet_of), drawing.view));
            pages.extend(tables.into_iter().map(|rows| Page { drawing: drawing.take(), rows }));
        }
        Ok(pages)
    }

    /// Whether a part and the one before it are both components or gaskets, which are best read on one sheet.
    fn is_within_a_chain(&self, part: usize) -> bool {
        let parts = self.pipework.parts();
        let Mate::Part { part: before, .. } = parts[part].ports[0].meets else { return false };
        let is_loose = |part: usize| parts[part].kind == PartKind::Gasket || parts[part].kind.is_component();
        is_loose(before) && is_loose(part)
    }

    /// Two connected sets that will fill about whole sheets. They part between spools if they can.
    fn divided(&self, members: Vec<usize>) -> [Vec<usize>; 2] {
        let parts = self.pipework.parts();
        let before = |part: usize| match parts[part].ports[0].meets {
            Mate::Part { part, .. } => part,
            _ => part,
        };
        // Parts are in depth-first order, so those beyond one follow it.
        let mut beyond = vec![1; members.len()];
        for (place, &part) in members.iter().enumerate().skip(1).rev() {
            beyond[members.partition_point(|&other| other < before(part))] += beyond[place];
        }
        let (total, sheets) = (members.len() as f64, members.len().div_ceil(MOST_PARTS * 5 / 6).max(2) as f64);
        let price = |place: usize| {
            let (part, share) = (members[place], beyond[place] as f64 / total * sheets);
            let is_field = self.made.joint_at(part, 0).is_some_and(|joint| self.made.joints[joint].is_field);
            (share - share.round().clamp(1.0, sheets - 1.0)).abs()
                + 0.2 * (share / sheets - 0.5).abs()
                + 0.7 * f64::from(u8::from(!is_field))
                + 9.0 * f64::from(u8::from(parts[part].kind == PartKind::Olet))
                + 0.5 * f64::from(u8::from(self.pipework.is_system && self.is_within_a_chain(part)))
        };
        let place = (1..members.len()).min_by(|&a, &b| price(a).total_cmp(&price(b))).unwrap_or(1);
        let mut near = members;
        let far = near.drain(place..place + beyond[place]).collect();
        [near, far]
    }
}
