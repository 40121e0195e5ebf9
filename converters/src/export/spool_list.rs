//! `spools.csv`: each spool with its parts, then each branch's loose parts and joints.

use wdp_model::Point;

use super::description::{bolt, description};
use super::spreadsheet::Cell::{Number, Words};
use super::spreadsheet::Spreadsheet;
use super::text::size_name;
use crate::parts::{Fabrication, Joint, Mate, PartKind, Pipework};

const COLUMNS: &str = "row,spool,branch,id,kind,size,description,joints,site,\
number,cut_length_mm,allowance_mm,weight_kg,length_mm,width_mm,height_mm,x_mm,y_mm,z_mm";

#[derive(Default)]
struct Row<'a> {
    row: &'a str,
    spool: &'a str,
    id: &'a str,
    kind: &'a str,
    size: String,
    description: String,
    joints: String,
    site: &'a str,
    /// As on the isometrics, counted from 0 here.
    index: usize,
    cut: Option<f64>,
    allowance: Option<f64>,
    weight: Option<f64>,
    sides: Option<[f64; 3]>,
    at: Option<Point>,
}

fn joint_names(joints: impl Iterator<Item = usize>) -> String {
    joints.map(|joint| format!("J{}", joint + 1)).collect::<Vec<_>>().join(" ")
}

/// Its bolts, or the other line that it is made to.
fn joint_note(pipework: &Pipework, joint: &Joint) -> String {
    match (joint.bolts(pipework), pipework.parts()[joint.place.0].ports[joint.place.1].meets) {
        (Some(bolts), _) => format!("{} x {}", bolts.count, bolt(bolts, &joint.size(pipework))),
        (None, Mate::Tie(tie)) => format!("To the outlet in {}", pipework.ties[tie].host.id),
        _ => String::new(),
    }
}

fn rows<'a>(pipework: &'a Pipework, made: &'a Fabrication) -> Vec<Row<'a>> {
    let parts = pipework.parts();
    let joints_of = |part: usize| (0..parts[part].ports.len()).filter_map(move |port| made.joint_at(part, port));
    let spool_id = |part: usize| made.spool_of[part].map(|spool| made.spools[spool].id.as_str());
    let of_part = |index: usize| {
        let part = &parts[index];
        Row {
            row: if spool_id(index).is_some() { "part" } else { "loose" },
            spool: spool_id(index).unwrap_or_default(),
            id: &part.id,
            kind: part.kind.name(),
            size: size_name(part.size()),
            description: description(pipework, part),
            joints: joint_names(joints_of(index)),
            index,
            cut: (part.kind == PartKind::Pipe).then_some(part.length),
            allowance: made.allowance(pipework, index),
            weight: part.weight(),
            at: Some(part.centre),
            ..Row::default()
        }
    };
    let mut rows = Vec::new();
    for (index, spool) in made.spools.iter().enumerate() {
        let ends = spool.parts.iter().flat_map(|&part| joints_of(part)).filter(|&joint| made.joints[joint].is_field);
        let (joints, sides) = (joint_names(ends), Some(spool.size.map(|side| (side - 1e-3).ceil())));
        rows.push(Row { row: "spool", spool: &spool.id, joints, index, weight: spool.weight, sides, ..Row::default() });
        rows.extend(spool.parts.iter().copied().map(of_part));
    }
    rows.extend((0..parts.len()).filter(|&part| made.spool_of[part].is_none()).map(of_part));
    rows.extend(made.joints.iter().enumerate().map(|(index, joint)| Row {
        row: "joint",
        spool: spool_id(joint.place.0).filter(|_| !joint.is_field).unwrap_or_default(),
        kind: joint.kind(pipework),
        size: size_name(&joint.size(pipework)),
        description: joint_note(pipework, joint),
        joints: joint_names([index].into_iter()),
        site: joint.site(),
        index,
        at: Some(joint.at),
        ..Row::default()
    }));
    rows
}

pub fn write(pipeworks: &[Pipework]) -> Result<Vec<u8>, csv::Error> {
    let mut sheet = Spreadsheet::new(COLUMNS.split(','))?;
    for pipework in pipeworks {
        for row in rows(pipework, &Fabrication::of(pipework)) {
            let branch = pipework.branch.id.as_str();
            let words =
                [row.row, row.spool, branch, row.id, row.kind, &row.size, &row.description, &row.joints, row.site];
            let figures = [Some((row.index + 1) as f64), row.cut, row.allowance, row.weight].into_iter();
            let triples = [row.sides, row.at].map(|triple| triple.map_or([None; 3], |triple| triple.map(Some)));
            sheet.add(words.map(Words).into_iter().chain(figures.chain(triples.concat()).map(Number)))?;
        }
    }
    sheet.finish()
}
