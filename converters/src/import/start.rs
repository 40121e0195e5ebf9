//! A first diagram, from the files that a user has.

use std::path::PathBuf;

use wdp_model::Catalogue;

use super::code_page::CodePage;
use super::diagram::parse_diagram;
use super::error::InputError;
use super::piping::{self, Existing};
use super::text::{self, GEOMETRY_EXTENSIONS};
use super::{limits, line_list, part21};

pub struct Start {
    /// A version 3 diagram.
    pub diagram: String,
    pub lines: usize,
    pub terminals: usize,
    /// The old design, if the files were existing piping.
    pub existing: Option<Existing>,
    pub warnings: Vec<String>,
}

pub fn read_start(paths: &[PathBuf], catalogue: &Catalogue, code_page: Option<CodePage>) -> Result<Start, InputError> {
    let read = |path: &PathBuf| {
        let file = path.display().to_string();
        let is_model = text::read_head(path, 4096).is_some_and(|(head, _)| is_model(&file, &head));
        Ok((file, text::read_bytes(path, if is_model { limits::GEOMETRY_BYTES } else { limits::LIST_BYTES })?))
    };
    parse_start(paths.iter().map(read).collect::<Result<_, _>>()?, catalogue, code_page)
}

fn is_model(file: &str, bytes: &[u8]) -> bool {
    let extension = file.rsplit('.').next().unwrap_or_default().to_lowercase();
    let unmarked = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    part21::is_part21(unmarked) || ["zip", "gz"].iter().chain(&GEOMETRY_EXTENSIONS).any(|known| *known == extension)
}

/// `files` are each a name and its bytes: a line list with its nozzles, or IFC and PCF files.
pub fn parse_start(
    files: Vec<(String, Vec<u8>)>,
    catalogue: &Catalogue,
    code_page: Option<CodePage>,
) -> Result<Start, InputError> {
    let is_piping = |(file, bytes): &(String, Vec<u8>)| is_model(file, bytes) || piping::is_pcf(bytes);
    let first = files.first().map(|file| file.0.clone()).unwrap_or_default();
    if let Some((file, _)) = files.iter().find(|(_, bytes)| bytes.trim_ascii().is_empty()) {
        return Err(InputError::new(file, "the file is empty"));
    }
    if let Some((odd, _)) = files.iter().find(|file| is_piping(file) != is_piping(&files[0])) {
        let cause = "a line list and a model can't be mixed; give the list here, and the model to `wdp import`";
        return Err(InputError::new(odd, cause));
    }
    let name = text::stem(&first);
    let (draft, existing, warnings) = if files.first().is_some_and(is_piping) {
        piping::read(&name, files, catalogue, code_page)
            .map(|(draft, existing, warnings)| (draft, Some(existing), warnings))?
    } else {
        line_list::read(&files, catalogue, code_page).map(|(draft, warnings)| (draft, None, warnings))?
    };
    let (diagram, origins) = draft.to_xml();
    // The diagram's reader alone knows what may be bolted or tied to what.
    if let Err(error) = parse_diagram("the diagram", diagram.as_bytes(), catalogue) {
        let message = |(line, cause): (Option<usize>, &str)| match line.and_then(|line| origins.get(&line)) {
            Some(origin) => format!("{origin}{cause}"),
            None => format!("{first}: it gives no valid diagram: {cause}"),
        };
        return Err(InputError::of_messages(&first, error.causes().map(message).collect()));
    }
    Ok(Start { diagram, lines: draft.lines.len(), terminals: draft.terminals(), existing, warnings })
}
