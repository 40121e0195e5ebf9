//! `wdp inspect`: what was read from geometry files and a diagram.

mod diagram;
mod systems;
mod text;

use std::path::PathBuf;

use clap::Args;
use serde_json::{Value, json};
use wdp_converters::import::{self, GeometryFile};
use wdp_model::{Body, Part, Structure};

use super::arguments::GeometryFlags;
use super::exit::Exit;
use super::terminal::{self, counted};
use crate::Error;
use crate::job::read_catalogue;
use text::{listing, rounded, row, span};

/// The text lists no more parts or mains than this, unless it is asked to.
const MOST_LISTED: usize = 50;

const EXAMPLES: &str = "\
Examples:
  wdp inspect cabin.step                          units, bounds, area and named parts
  wdp inspect cabin.step --ignore-part 'pipe*'    try a pattern
  wdp inspect cabin.stl diagram.xml               also check that the two fit each other
  wdp inspect cabin.step --json";

/// Show what is read from geometry files, and from a diagram
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// Any number of STEP, IFC, glTF, STL and OBJ files, and at most one diagram
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    /// List every part and main, however many there are
    #[arg(long)]
    all: bool,
    /// Take DN sizes from this catalogue, in place of the built-in one
    #[arg(long, value_name = "FILE")]
    catalogue: Option<PathBuf>,
    #[command(flatten)]
    geometry: GeometryFlags,
}

/// The geometry files' own details, and all their parts together.
struct Geometry {
    files: Vec<GeometryFile>,
    whole: Structure,
}

pub(super) fn run(arguments: Arguments) -> Result<Exit, Error> {
    let (diagrams, paths): (Vec<_>, Vec<_>) = arguments.files.into_iter().partition(|path| import::is_xml(path));
    if let [first, second, ..] = &diagrams[..] {
        return Err(Error::Usage(format!("give one diagram, not both {} and {}", first.display(), second.display())));
    }
    let catalogue = read_catalogue(arguments.catalogue.as_deref())?;
    let read = |path: &PathBuf| import::read_diagram_file(path, &catalogue).map_err(Error::input);
    let diagram = diagrams.first().map(read).transpose()?;

    let options =
        arguments.geometry.inputs().geometry_options(diagram.as_ref().map(|file| (file.unit, &file.diagram.rules)))?;
    let mut files = import::read_geometry_files(&paths, &options).map_err(Error::input)?;
    let geometry = Geometry { whole: import::take_structure(&mut files), files };

    let mut warnings = geometry.whole.warnings.clone();
    match &diagram {
        Some(file) => {
            warnings.extend(file.warnings.iter().cloned());
            // Another profile can still be asked for, so this is no error yet.
            warnings.extend(file.error_in(file.diagram.rules.profile).map(|error| error.to_string()));
            warnings.extend(import::extent_fault(&file.diagram, &geometry.whole));
            warnings.extend(import::placement_warnings(&file.diagram, &geometry.whole));
        }
        None => warnings.extend(import::air_warning(&geometry.whole)),
    }
    warnings.iter().for_each(|warning| terminal::note(&format!("warning: {warning}")));

    let diagram = diagrams.first().zip(diagram.as_ref());
    if arguments.json {
        let mut result = geometry_json(&geometry);
        result["diagram"] = diagram.map(|(path, file)| diagram::json(path, file)).into();
        result["warnings"] = warnings.into();
        terminal::print_json(&result)?;
    } else {
        let most = if arguments.all { usize::MAX } else { MOST_LISTED };
        let geometry = (!paths.is_empty()).then(|| geometry_lines(&geometry, most));
        let diagram = diagram.map(|(path, file)| diagram::lines(path, file, most));
        let sections: Vec<String> = geometry.into_iter().chain(diagram).map(|lines| lines.join("\n")).collect();
        terminal::print(&sections.join("\n\n"))?;
    }
    Ok(Exit::Success)
}

fn body_name(body: Body) -> &'static str {
    match body {
        Body::Solid => "solid",
        Body::Sheet => "sheet",
        Body::Air => "air",
    }
}

fn total_area(structure: &Structure) -> f64 {
    structure.parts.iter().map(import::area).sum::<f64>() + 0.0
}

fn meshing_error(structure: &Structure) -> f64 {
    structure.parts.iter().flat_map(|part| &part.triangles).map(|triangle| triangle.slack).fold(0.0, f64::max)
}

fn geometry_json(Geometry { files, whole }: &Geometry) -> Value {
    let part = |part: &Part| {
        let bounds = part.bounds();
        json!({
            "name": part.name,
            "body": body_name(part.body),
            "bbox_min": bounds.map(|bounds| bounds.min),
            "bbox_max": bounds.map(|bounds| bounds.max),
            "area": import::area(part),
            "triangles": part.triangles.len(),
        })
    };
    let file = |file: &GeometryFile| json!({ "file": file.file, "format": file.format, "units": file.units });
    let bounds = whole.bounds();
    json!({
        "files": files.iter().map(file).collect::<Value>(),
        "bbox_min": bounds.map(|bounds| bounds.min),
        "bbox_max": bounds.map(|bounds| bounds.max),
        "area": total_area(whole),
        "triangles": whole.triangle_count(),
        "approximated_faces": whole.approximated_faces,
        "meshing_error": meshing_error(whole),
        "parts": whole.parts.iter().map(part).collect::<Value>(),
        "ignored_parts": files.iter().flat_map(|file| &file.ignored_parts).collect::<Vec<_>>(),
    })
}

fn geometry_lines(Geometry { files, whole }: &Geometry, most: usize) -> Vec<String> {
    let heading = |file: &GeometryFile| format!("{}: {}, read in {}", file.file, file.format, file.units.join(" and "));
    let mut lines: Vec<String> = files.iter().map(heading).collect();
    let size = whole.bounds().map_or([0.0; 3], |bounds| bounds.size()).map(|side| rounded(side).to_string());
    let area = total_area(whole);
    let (error, boxed) = (rounded(meshing_error(whole)), counted(whole.approximated_faces, "face"));
    lines.extend([
        row("bounds", format!("{} mm", span(whole.bounds()))),
        row("size", format!("{} mm", size.join(" x "))),
        row("area", if area < 1e6 { format!("{} mm²", rounded(area)) } else { format!("{} m²", rounded(area / 1e6)) }),
        row("triangles", format!("{}, within {error} mm of the surfaces", whole.triangle_count())),
        row("boxed", boxed),
        row("parts", whole.parts.len().to_string()),
    ]);
    let part = |part: &Part| (part.name.clone(), format!("{:<5}  {}", body_name(part.body), span(part.bounds())));
    lines.extend(listing(whole.parts.iter().map(part), most));
    let ignored: Vec<&String> = files.iter().flat_map(|file| &file.ignored_parts).collect();
    if !ignored.is_empty() {
        lines.push(row("ignored", ignored.len().to_string()));
        lines.extend(listing(ignored.into_iter().map(|name| (name.clone(), String::new())), most));
    }
    lines
}
