//! A workbook or a CSV file as rows of cells.

use std::io::Cursor;

use calamine::{DataRef, Reader, Xlsx};
use serde::{Deserialize, Serialize};

use super::headings::Heading;
use crate::import::code_page::{self, CodePage};
use crate::import::guard::{self, Request, Watch, allowance};
use crate::import::{archive, limits, text};

const SEPARATORS: [u8; 4] = [b';', b'\t', b',', b'|'];
/// The headings are within so many lines of the top.
const LINES_TO_JUDGE_BY: usize = 100;

#[derive(Clone, Serialize, Deserialize)]
pub struct Cell {
    /// From 0.
    pub column: usize,
    /// Trimmed, and never empty.
    pub text: String,
    /// A workbook's number, which has no decimal mark to be in doubt about.
    pub is_number: bool,
}

#[derive(Serialize, Deserialize)]
pub struct Row {
    /// From 1.
    pub number: usize,
    pub cells: Vec<Cell>,
}

#[derive(Serialize, Deserialize)]
pub struct Sheet {
    pub name: String,
    /// Only those with something in them.
    pub rows: Vec<Row>,
}

impl Sheet {
    fn add(&mut self, row: usize, column: usize, text: &str, is_number: bool) {
        let text = text.trim_matches(|letter: char| {
            letter.is_whitespace() || matches!(letter, '\u{feff}' | '\u{200b}' | '\u{1a}')
        });
        if text.is_empty() {
            return;
        }
        if self.rows.last().is_none_or(|last| last.number != row) {
            self.rows.push(Row { number: row, cells: Vec::new() });
        }
        let cell = Cell { column, text: text.to_owned(), is_number };
        self.rows.last_mut().into_iter().for_each(|row| row.cells.push(cell.clone()));
    }
}

/// Also any remark on how it was decoded.
pub fn read(file: &str, bytes: &[u8], code_page: Option<CodePage>) -> Result<(Vec<Sheet>, Option<String>), String> {
    if bytes.starts_with(&[0xD0, 0xCF, 0x11, 0xE0]) {
        return Err("this is an old or a password-protected workbook; save it as .xlsx or CSV".to_owned());
    }
    if archive::is_zip(bytes) {
        archive::check_size(bytes, limits::LIST_BYTES)?;
        let request = Request { task: &READER, file: bytes, settings: &|| () };
        let results = guard::run(&|| false, request, |watch| send_workbook(bytes, (), watch));
        let results = results.map_err(|failure| format!("the workbook is damaged: its reader {}", failure.cause))?;
        let sheets: Result<Vec<Sheet>, String> =
            serde_json::from_slice(&results.concat()).map_err(|error| error.to_string())?;
        return Ok((sheets?, None));
    }
    let (text, remark) = code_page::decode(bytes, code_page);
    Ok((vec![read_csv(text::stem(file), &text)], remark))
}

crate::task!(READER = |line| guard::serve(line, send_workbook));

fn send_workbook(bytes: &[u8], (): (), watch: &mut Watch) {
    watch.step(0, allowance(bytes.len() / 1000));
    watch.send(&serde_json::to_vec(&read_workbook(bytes)).unwrap_or_default());
}

fn read_workbook(bytes: &[u8]) -> Result<Vec<Sheet>, String> {
    let unreadable = |error| format!("not a workbook that can be read ({error}); save it as .xlsx or CSV");
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(unreadable)?;
    let worksheets = workbook.sheets_metadata().iter().filter(|sheet| sheet.typ == calamine::SheetType::WorkSheet);
    let (mut sheets, mut size) = (Vec::new(), 0);
    for name in worksheets.map(|sheet| sheet.name.clone()).collect::<Vec<_>>() {
        // Cell by cell, as one stray cell far down would make a whole range huge.
        let mut cells = workbook.worksheet_cells_reader(&name).map_err(unreadable)?;
        let mut sheet = Sheet { name, rows: Vec::new() };
        while let Some(cell) = cells.next_cell().map_err(unreadable)? {
            let (text, is_number) = match cell.get_value() {
                DataRef::Int(number) => (number.to_string(), true),
                DataRef::Float(number) => (number.to_string(), true),
                DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
                    (text.clone(), false)
                }
                DataRef::SharedString(text) => ((*text).to_owned(), false),
                DataRef::Bool(flag) => (flag.to_string(), false),
                DataRef::DateTime(_) => ("(a date or a time)".to_owned(), false),
                DataRef::Error(error) => (error.to_string(), false),
                DataRef::Empty => continue,
            };
            size += text.len() as u64;
            if size > limits::LIST_BYTES {
                return Err(format!("its text is larger than the limit of {} MiB", limits::LIST_BYTES >> 20));
            }
            let (row, column) = cell.get_position();
            sheet.add(row as usize + 1, column as usize, &text, is_number);
        }
        sheets.push(sheet);
    }
    Ok(sheets)
}

fn split(name: String, text: &str, separator: u8, most_rows: usize) -> Sheet {
    let mut reader =
        csv::ReaderBuilder::new().delimiter(separator).has_headers(false).flexible(true).from_reader(text.as_bytes());
    let (mut sheet, mut row, mut counted) = (Sheet { name, rows: Vec::new() }, 0, 0);
    for record in reader.records().flatten().take(most_rows) {
        // The reader skips empty lines, which a spreadsheet shows as rows.
        let start = record.position().map_or(counted, |position| position.byte() as usize).max(counted);
        let skipped = text.as_bytes()[start.min(text.len())..].iter().take_while(|&&byte| byte == b'\n').count();
        (row, counted) = (row + 1 + skipped, start);
        record.iter().enumerate().for_each(|(column, cell)| sheet.add(row, column, cell, false));
    }
    sheet
}

fn read_csv(name: String, text: &str) -> Sheet {
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let headings = |&separator: &u8| {
        let rows = split(String::new(), &text, separator, LINES_TO_JUDGE_BY).rows;
        rows.iter().map(|row| row.cells.iter().filter_map(|cell| Heading::of(&cell.text)).count()).max()
    };
    let separator = SEPARATORS.into_iter().rev().max_by_key(headings).unwrap_or(b',');
    split(name, &text, separator, usize::MAX)
}
