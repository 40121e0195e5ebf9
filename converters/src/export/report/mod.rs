//! `report.html`: one page that holds its own script, style and data.
//!
//! Users' text reaches the page only as escaped JSON, which the script shows through `textContent`, and as the
//! escaped text of the isometrics.

mod earlier;
mod facts;
mod model;

use base64::Engine;

use super::drawing::Drawing;
use super::iso::Sheet;
use super::scene::Scene;
use super::text::{Markup, put};
use crate::parts::Pipework;

macro_rules! template {
    ($($file:literal),+) => {
        concat!($(include_str!(concat!("../../../../templates/report/", $file))),+)
    };
}

const PAGE: &str = template!("page.html");
const STYLE: &str = template!("style.css");
const SCRIPT: &str = template!(
    "model.js",
    "earlier.js",
    "camera.js",
    "backdrop.js",
    "painter.js",
    "picker.js",
    "snap.js",
    "labels.js",
    "flow.js",
    "tape.js",
    "viewer.js",
    "table.js",
    "panels.js",
    "sheets.js",
    "main.js"
);

pub fn write(
    scene: &Scene,
    drawing: &Drawing,
    pipeworks: &[Pipework],
    sheets: &[Sheet],
) -> serde_json::Result<Vec<u8>> {
    let (model, binary) = model::Model::of(scene, drawing);
    let facts = facts::Facts::of(scene, drawing, pipeworks);
    let mut page = String::with_capacity(2 * binary.len() + SCRIPT.len());
    // The page is split before anything is put in, so nothing that is put in can be taken for a slot.
    for piece in PAGE.split("@@") {
        match piece {
            "title" => page += &Markup(&scene.layout.name).to_string(),
            "style" => page += STYLE,
            "script" => page += SCRIPT,
            "sheets" => sheets.iter().for_each(|sheet| put!(page, "<figure hidden>{}</figure>", sheet.svg)),
            "facts" => page += &script_safe(&facts)?,
            "model" => page += &script_safe(&model)?,
            "binary" => base64::engine::general_purpose::STANDARD.encode_string(&binary, &mut page),
            markup => page += markup,
        }
    }
    Ok(page.into_bytes())
}

/// JSON that can't end its script element.
fn script_safe(value: &impl serde::Serialize) -> serde_json::Result<String> {
    Ok(serde_json::to_string(value)?.replace('<', "\\u003c"))
}
