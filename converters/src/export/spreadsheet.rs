//! CSV that a spreadsheet opens safely.

use super::text::Length;

pub struct Spreadsheet(csv::Writer<Vec<u8>>);

/// Words are made safe. A number is ours, and may have a sign.
pub enum Cell<'a> {
    Words(&'a str),
    Number(Option<f64>),
}

impl Spreadsheet {
    pub fn new<'a>(headings: impl IntoIterator<Item = &'a str>) -> Result<Self, csv::Error> {
        let mut sheet = Self(csv::Writer::from_writer(Vec::new()));
        sheet.0.write_record(headings)?;
        Ok(sheet)
    }

    pub fn add<'a>(&mut self, cells: impl IntoIterator<Item = Cell<'a>>) -> Result<(), csv::Error> {
        self.0.write_record(cells.into_iter().map(|cell| match cell {
            Cell::Words(text) => inert(text),
            Cell::Number(figure) => figure.map(|figure| Length(figure).to_string()).unwrap_or_default(),
        }))
    }

    pub fn finish(self) -> Result<Vec<u8>, csv::Error> {
        let bytes = self.0.into_inner().map_err(|error| error.into_error())?;
        // Without the mark, Excel reads UTF-8 as a legacy code page.
        Ok(if bytes.is_ascii() { bytes } else { ["\u{feff}".as_bytes(), &bytes].concat() })
    }
}

/// Puts an apostrophe before text that a spreadsheet would run as a formula.
///
/// Where the list separator is a semicolon or a tab, a spreadsheet starts a new cell there, so those count too.
fn inert(text: &str) -> String {
    let mut cell = String::with_capacity(text.len());
    let mut at_start = true;
    for letter in text.chars() {
        if at_start && "=+-@＝＋－＠".contains(letter) || cell.is_empty() && letter.is_control() {
            cell.push('\'');
        }
        at_start = matches!(letter, ';' | '\t' | '\n' | '\r') || at_start && (letter.is_whitespace() || letter == '"');
        cell.push(letter);
    }
    cell
}

#[cfg(test)]
mod tests {
    use super::inert;

    #[test]
    fn formulas_become_text_and_other_text_is_untouched() {
        for (text, cell) in
            [("=1+1", "'=1+1"), (" @x", " '@x"), ("a;-2", "a;'-2"), ("\t=1", "'\t'=1"), ("P1-V=2", "P1-V=2")]
        {
            assert_eq!(inert(text), cell);
        }
    }
}
