//! An A3 sheet: its border, north arrow, key and title block.

use wdp_model::PocketKind;

use super::branch::Branch;
use super::canvas::LABEL_SIZE;
use super::plane::{Rect, Xy, xy};
use super::svg::{Pen, Svg, width_of, wrapped};
use super::table::{self, Row};
use super::view::View;
use crate::export::text::{Length, Markup, put, size_name};

const BORDER: Rect = Rect { min: xy(10.0, 10.0), max: xy(410.0, 287.0) };
const TITLE: Rect = Rect { min: xy(273.0, 247.0), max: BORDER.max };
const KEY_TOP: f64 = 276.0;
pub const DRAWING: Rect = Rect { min: xy(12.0, 12.0), max: xy(TITLE.min.x - 2.0, KEY_TOP - 2.0) };
pub const COMPASS: Rect = Rect { min: DRAWING.min, max: xy(42.0, 42.0) };
pub const TABLE_HEIGHT: f64 = TITLE.min.y - BORDER.min.y - 2.0;
const KEY: [&str; 2] = [
    "Millimetres, centre to centre. Not to scale. Offsets are in the direction of flow. Cut lengths have no weld gaps; + is an allowance, to trim on board.",
    "Boxed number: item.  J: joint, made in the shop.  J F, crossed: joint made on board.  S: support.  P: plate.  Dashed: existing, or on another sheet.",
];

pub struct Page<'a> {
    /// The drawing's SVG. A page that only goes on with the table has none.
    pub drawing: Option<(String, View)>,
    pub rows: Vec<Row<'a>>,
}

impl Page<'_> {
    pub fn svg(&self, layout: &str, branch: &Branch, number: usize, count: usize) -> String {
        let mut svg = Svg::default();
        let size = r#"width="420mm" height="297mm" viewBox="0 0 420 297""#;
        let font = r#"font-family="'Liberation Mono',Consolas,Menlo,'DejaVu Sans Mono',monospace" text-rendering="geometricPrecision""#;
        let pen = r#"fill="none" stroke="black" stroke-width=".18" stroke-linejoin="round""#;
        put!(svg.0, r#"<svg xmlns="http://www.w3.org/2000/svg" class="wdp-isometric" {size} {font} {pen}>"#);
        put!(svg.0, "<title>{}, sheet {number} of {count}</title>", Markup(&branch.pipework.branch.id));
        svg.rect(Pen::Blank, BORDER.grown(10.0), 0.0);
        svg.rect(Pen::Symbol, BORDER, 0.0);
        svg.line(Pen::Symbol, &[xy(TITLE.min.x, BORDER.min.y), xy(TITLE.min.x, BORDER.max.y)]);
        svg.line(Pen::Thin, &[xy(BORDER.min.x, KEY_TOP), xy(TITLE.min.x, KEY_TOP)]);
        for (row, line) in KEY.into_iter().enumerate() {
            svg.text(line, xy(DRAWING.min.x, KEY_TOP + 3.4 + 4.2 * row as f64), table::SIZE);
        }
        match &self.drawing {
            Some((drawing, view)) => {
                compass(&mut svg, *view);
                svg.0 += drawing;
            }
            None => svg.text("The table goes on from the sheet before.", DRAWING.centre() - xy(36.0, 0.0), 3.0),
        }
        let mut corner = xy(TITLE.min.x, BORDER.min.y);
        for row in &self.rows {
            row.draw(&mut svg, corner, TITLE.size().x);
            corner.y += row.height();
        }
        title_block(&mut svg, layout, branch, &format!("{number} OF {count}"));
        svg.0 + "</svg>\n"
    }
}

/// North is +y.
fn compass(svg: &mut Svg, view: View) {
    let centre = COMPASS.centre();
    for (name, axis) in ["+X", "N +Y", "+Z"].into_iter().zip(view.axes()) {
        let (tip, barb) = (centre + axis * 8.0, axis.square() * if name.len() > 2 { 1.3 } else { 0.5 });
        svg.open("axis", None);
        svg.line(Pen::Symbol, &[centre, tip]);
        svg.polygon(Pen::Solid, &[tip, tip - axis * 3.0 + barb, tip - axis * 3.0 - barb]);
        svg.text(name, centre + axis * 12.0 - xy(width_of(name, LABEL_SIZE) / 2.0, 0.0), LABEL_SIZE);
        svg.close();
    }
}

fn title_block(svg: &mut Svg, layout: &str, branch: &Branch, sheet: &str) {
    let (pipework, own) = (branch.pipework, branch.pipework.branch);
    let class = own.size.catalogue.map(|_| format!("{} {}", own.class.name, own.class.material));
    let insulation = (own.size.insulation > 0.0).then(|| format!("{} mm", Length(own.size.insulation)));
    let flow = match own.no_pockets[..] {
        _ if own.drain => "gravity drain",
        [] => "pressure",
        [PocketKind::High] => "no high point",
        [PocketKind::Low] => "no low point",
        _ => "no pockets",
    };
    // Each with its share of the row, and the size of its text.
    let rows: [&[(&str, &str, f64, f64)]; 3] = [
        &[("LINE", &own.id, 0.75, 4.0), ("SHEET", sheet, 0.25, 4.0)],
        &[("LAYOUT", layout, 0.5, 2.6), ("SERVICE", pipework.main.service.as_deref().unwrap_or("-"), 0.5, 2.6)],
        &[
            ("CLASS", class.as_deref().unwrap_or("generic"), 0.5, 2.6),
            ("SIZE", &size_name(&own.size), 0.15, 2.6),
            ("INSULATION", insulation.as_deref().unwrap_or("none"), 0.17, 2.6),
            ("FLOW", flow, 0.18, 2.6),
        ],
    ];
    svg.open("title", Some(&own.id));
    let height = TITLE.size().y / rows.len() as f64;
    for (row, fields) in rows.into_iter().enumerate() {
        let mut corner: Xy = TITLE.min + xy(0.0, height * row as f64);
        for &(name, value, share, size) in fields {
            let width = share * TITLE.size().x;
            svg.rect(Pen::Symbol, Rect { min: corner, max: corner + xy(width, height) }, 0.0);
            svg.text(name, corner + xy(1.5, 2.2), 2.0);
            let size = if width_of(value, size) > width - 3.0 { 2.6 } else { size };
            let lines = wrapped(value, ((width - 3.0) / width_of("0", size)) as usize, 2);
            for (index, line) in lines.iter().enumerate() {
                svg.text(line, corner + xy(1.5, 8.2 + 4.0 * (index as f64 - (lines.len() - 1) as f64 / 2.0)), size);
            }
            corner.x += width;
        }
    }
    svg.close();
}
