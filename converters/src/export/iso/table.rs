//! The lists beside a drawing: its parts, spools, joints, supports and penetrations.

use std::collections::BTreeMap;

use wdp_model::Point;
use wdp_model::vector::distance;

use super::branch::Branch;
use super::plane::{Xy, xy};
use super::skeleton::to_tenths;
use super::svg::{ADVANCE, LEADING, Pen, Svg, wrapped};
use crate::export::description::{bolt, description};
use crate::export::text::Length;
use crate::parts::PartKind;

pub const SIZE: f64 = 2.4;
pub const LINE: f64 = LEADING * SIZE + 0.2;

/// A heading and a width in letters.
type Column = (&'static str, usize);
const PARTS: [Column; 6] = [("ITEM", 5), ("DESCRIPTION", 32), ("CUT", 12), ("KG", 7), ("SPOOL", 5), ("PART", 26)];
const SPOOLS: [Column; 4] = [("SPOOL", 5), ("SIZE", 32), ("KG", 12), ("NOTE", 40)];
const JOINTS: [Column; 2] = [("JOINTS", 18), ("NUMBERS", 73)];
const BOLTS: [Column; 3] = [("BOLTS", 5), ("DESCRIPTION", 32), ("AT JOINTS", 53)];
const SUPPORTS: [Column; 4] = [("SUPPORT", 8), ("ON ITEM", 29), ("ROD", 12), ("ANCHORED TO", 40)];
const PLATES: [Column; 4] = [("PLATE", 8), ("ON ITEM", 29), ("HOLE", 12), ("THROUGH", 40)];

pub struct Row<'a> {
    class: &'static str,
    id: Option<&'a str>,
    columns: &'static [Column],
    /// The lines of each cell.
    cells: Vec<Vec<String>>,
}

fn figure(value: f64) -> String {
    Length(to_tenths(value)).to_string()
}

impl<'a> Row<'a> {
    fn new(class: &'static str, id: Option<&'a str>, columns: &'static [Column], cells: &[&str]) -> Self {
        let cells = cells.iter().zip(columns).map(|(text, &(_, width))| wrapped(text, width, 4)).collect();
        Self { class, id, columns, cells }
    }

    fn heading(columns: &'static [Column]) -> Self {
        Self::new("heading", None, columns, &columns.iter().map(|column| column.0).collect::<Vec<_>>())
    }

    pub fn height(&self) -> f64 {
        self.cells.iter().map(Vec::len).max().unwrap_or(1) as f64 * LINE
            + if self.class == "heading" { 3.0 } else { 0.0 }
    }

    /// `corner` is its top left.
    pub fn draw(&self, svg: &mut Svg, corner: Xy, width: f64) {
        svg.open(self.class, self.id);
        let (mut left, top) = (1.5, if self.class == "heading" { 2.6 } else { 0.0 });
        for (lines, (_, letters)) in self.cells.iter().zip(self.columns) {
            for (row, line) in lines.iter().enumerate() {
                svg.text(line, corner + xy(left, top + (row as f64 + 0.5) * LINE), SIZE);
            }
            left += (letters + 1) as f64 * ADVANCE * SIZE;
        }
        let pen = if self.class == "heading" { Pen::Symbol } else { Pen::Rule };
        svg.line(pen, &[0.0, width].map(|x| corner + xy(x, self.height())));
        svg.close();
    }
}

/// The rows of each page that they take, with a heading wherever the columns change.
pub fn pages<'a>(branch: &Branch<'a>, members: &[usize], height: f64) -> Vec<Vec<Row<'a>>> {
    let (mut pages, mut used): (Vec<Vec<Row>>, f64) = (vec![Vec::new()], 0.0);
    for row in rows(branch, members) {
        let heading = Row::heading(row.columns);
        if used + heading.height() + row.height() > height {
            pages.push(Vec::new());
            used = 0.0;
        }
        let Some(page) = pages.last_mut() else { break };
        let is_new = page.last().is_none_or(|last| last.columns != row.columns);
        for row in is_new.then_some(heading).into_iter().chain([row]) {
            used += row.height();
            page.push(row);
        }
    }
    pages
}

fn rows<'a>(branch: &Branch<'a>, members: &[usize]) -> Vec<Row<'a>> {
    let (pipework, made, parts) = (branch.pipework, &branch.made, branch.pipework.parts());
    let mut rows = Vec::new();
    for &index in members {
        let part = &parts[index];
        let extra = made.allowance(pipework, index).map(|extra| format!(" +{}", figure(extra))).unwrap_or_default();
        let cut = if part.kind == PartKind::Pipe { figure(part.length) + &extra } else { String::new() };
        let spool = made.spool_of[index].map_or("LOOSE".to_owned(), |spool| (spool + 1).to_string());
        let (item, weight) =
            ((index + 1).to_string(), part.weight().map(|weight| format!("{weight:.2}")).unwrap_or_default());
        rows.push(Row::new(
            "part",
            Some(&part.id),
            &PARTS,
            &[&item, &description(pipework, part), &cut, &weight, &spool, &part.id],
        ));
    }
    rows.extend(spools(branch, members));
    rows.extend(joints(branch, members));
    rows.extend(bolts(branch, members));

    // A pipe is measured from the end that is not trimmed.
    let place = |index: usize, at: Point| {
        let is_trimmed =
            |port: usize| made.spool_of[index].is_some_and(|spool| made.spools[spool].fitted.contains(&(index, port)));
        let port = if parts[index].kind == PartKind::Pipe {
            usize::from(is_trimmed(0))
        } else {
            parts[index].port_towards(at)
        };
        let from = made.joint_at(index, port).map_or("its end".to_owned(), |joint| format!("J{}", joint + 1));
        format!("{}, {} from {from}", index + 1, figure(distance(parts[index].ports[port].at, at)))
    };
    for &index in members.iter().flat_map(|&part| &branch.supports[part]) {
        let support = &pipework.supports[index];
        let rod = if support.has_rod { figure(support.rod_length()) } else { "none".to_owned() };
        let steel = support.rack.map_or(support.steel.clone(), |rack| format!("{} on rack {rack}", support.steel));
        let cells = [format!("S{}", index + 1), place(support.part, support.at), rod, steel];
        rows.push(Row::new("support", Some(&support.id), &SUPPORTS, &cells.each_ref().map(String::as_str)));
    }
    for &index in members.iter().flat_map(|&part| &branch.plates[part]) {
        let plate = &pipework.penetrations[index];
        let hole = plate.to_cut.map_or("is there".to_owned(), |diameter| format!("for D{}", figure(diameter)));
        let thickness = (plate.thickness > 0.0).then(|| format!(", {} thick", figure(plate.thickness)));
        let through = plate.through.clone() + &thickness.unwrap_or_default();
        let cells = [format!("P{}", index + 1), place(plate.part, plate.at), hole, through];
        rows.push(Row::new("plate", Some(&plate.id), &PLATES, &cells.each_ref().map(String::as_str)));
    }
    rows
}

fn spools<'a>(branch: &Branch<'a>, members: &[usize]) -> Vec<Row<'a>> {
    let made = &branch.made;
    let mut spools: Vec<usize> = members.iter().filter_map(|&part| made.spool_of[part]).collect();
    spools.sort_unstable();
    spools.dedup();
    let row = |index: usize| {
        let spool = &made.spools[index];
        let size = spool.size.map(|side| Length((side - 1e-3).ceil()).to_string()).join(" x ");
        let trimmed = spool
            .fitted
            .iter()
            .filter_map(|&(part, port)| Some(format!("trim item {} at J{}", part + 1, made.joint_at(part, port)? + 1)));
        let is_whole = spool.parts.iter().all(|part| members.binary_search(part).is_ok());
        let notes: Vec<String> = trimmed.chain((!is_whole).then(|| "on several sheets".to_owned())).collect();
        let weight = spool.weight.map(figure).unwrap_or_default();
        Row::new("spool", None, &SPOOLS, &[&(index + 1).to_string(), &size, &weight, &notes.join("; ")])
    };
    spools.into_iter().map(row).collect()
}

fn joints<'a>(branch: &Branch<'a>, members: &[usize]) -> Vec<Row<'a>> {
    let (pipework, made) = (branch.pipework, &branch.made);
    let ports = members.iter().flat_map(|&part| (0..pipework.parts()[part].ports.len()).map(move |port| (part, port)));
    let mut joints: Vec<_> = (ports.filter_map(|(part, port)| made.joint_at(part, port)))
        .map(|joint| (made.joints[joint].is_field, made.joints[joint].is_bolted, joint))
        .collect();
    joints.sort_unstable();
    joints.dedup();
    let row = |like: &[(bool, bool, usize)]| {
        let (first, numbers) = (&made.joints[like[0].2], like.iter().map(|joint| format!("J{}", joint.2 + 1)));
        let kind = format!("{} {}", first.site(), first.kind(pipework));
        Row::new("joints", None, &JOINTS, &[&kind, &numbers.collect::<Vec<_>>().join(" ")])
    };
    joints.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)).map(row).collect()
}

/// A joint between two sheets has its bolts on one of them.
fn bolts<'a>(branch: &Branch<'a>, members: &[usize]) -> Vec<Row<'a>> {
    let mut by_kind: BTreeMap<String, (u32, Vec<String>)> = BTreeMap::new();
    for (number, joint) in
        (1..).zip(&branch.made.joints).filter(|(_, joint)| members.binary_search(&joint.place.0).is_ok())
    {
        let Some(bolts) = joint.bolts(branch.pipework) else { continue };
        let (count, joints) = by_kind.entry(bolt(bolts, &joint.size(branch.pipework))).or_default();
        *count = count.saturating_add(bolts.count);
        joints.push(format!("J{number}"));
    }
    let row = |(kind, (count, joints)): (String, (u32, Vec<String>))| {
        Row::new("bolts", None, &BOLTS, &[&count.to_string(), &kind, &joints.join(" ")])
    };
    by_kind.into_iter().map(row).collect()
}
