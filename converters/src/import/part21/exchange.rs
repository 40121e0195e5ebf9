//! A file as numbered entities. Only an index is kept, and an entity is parsed when it is asked for.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::syntax::{Record, Scanner, Value, unescape};
use crate::import::error::Fault;

pub struct Exchange<'a> {
    bytes: &'a [u8],
    /// From the header, in upper case.
    pub schema: String,
    /// The millimetres in its unit of length, where the user has overruled what it states.
    pub forced_unit: Option<f64>,
    entries: Vec<Entry>,
    positions: FxHashMap<u64, usize>,
    /// Each distinct list of keywords, in upper case.
    kinds: Vec<Vec<String>>,
}

struct Entry {
    number: u64,
    kind: usize,
    /// From the `#` to the semicolon.
    span: Range<usize>,
}

impl<'a> Exchange<'a> {
    /// Checks the syntax of the whole file.
    pub fn index(bytes: &'a [u8]) -> Result<Self, Fault> {
        let positions = FxHashMap::default();
        let mut exchange =
            Self { bytes, schema: String::new(), forced_unit: None, entries: Vec::new(), positions, kinds: Vec::new() };
        let mut known_kinds: FxHashMap<Vec<&[u8]>, usize> = FxHashMap::default();
        let mut scanner = Scanner { bytes, offset: 0 };
        loop {
            let first = scanner.peek().ok_or_else(|| scanner.unexpected("END-ISO-10303-21"))?;
            let start = scanner.offset;
            if first != b'#' {
                if exchange.section_statement(&mut scanner)? {
                    return Ok(exchange);
                }
                continue;
            }
            scanner.expect(b'#')?;
            let number = scanner.entity_number()?;
            scanner.expect(b'=')?;
            let keywords = scanner.records()?.into_iter().map(|record| record.0).collect();
            let kind = *known_kinds.entry(keywords).or_insert_with_key(|keywords| {
                exchange.kinds.push(keywords.iter().map(|word| String::from_utf8_lossy(word).to_uppercase()).collect());
                exchange.kinds.len() - 1
            });
            if exchange.positions.insert(number, exchange.entries.len()).is_some() {
                return Err(Fault::new(start, format!("#{number} is defined twice")));
            }
            exchange.entries.push(Entry { number, kind, span: start..scanner.offset });
        }
    }

    /// Reads a header entry or a section's mark. Returns whether it ends the file.
    fn section_statement(&mut self, scanner: &mut Scanner) -> Result<bool, Fault> {
        let start = scanner.offset;
        let keyword = scanner.keyword()?.to_ascii_uppercase();
        match &keyword[..] {
            b"END-ISO-10303-21" => {
                scanner.accept(b';');
                if scanner.keyword().is_ok_and(|word| word.eq_ignore_ascii_case(b"ISO-10303-21")) {
                    return Err(Fault::new(scanner.offset, "a second STEP file follows the first; split them"));
                }
                return Ok(true);
            }
            // Anchors are names by which other files may refer to this one.
            b"ANCHOR" => {
                let end = scanner.bytes[start..].windows(7).position(|word| word.eq_ignore_ascii_case(b"ENDSEC;"));
                scanner.offset = end.map_or(scanner.bytes.len(), |end| start + end);
                return Ok(false);
            }
            b"REFERENCE" if scanner.accept(b';') => {
                return match scanner.peek() {
                    Some(b'#' | b'@') => {
                        Err(Fault::new(start, "entities in other files are not read; export the assembly as one file"))
                    }
                    _ => Ok(false),
                };
            }
            _ => {}
        }
        let values = if scanner.peek() == Some(b'(') { scanner.list(0)? } else { Vec::new() };
        if keyword == b"FILE_SCHEMA"
            && let [Value::List(names)] = &values[..]
            && let [Value::Text(name), ..] = &names[..]
        {
            self.schema = unescape(name).to_uppercase();
        }
        scanner.expect(b';').map(|()| false)
    }

    pub fn bytes(&self) -> &'a [u8] {
        self.bytes
    }

    pub fn highest_number(&self) -> u64 {
        self.entries.iter().map(|entry| entry.number).max().unwrap_or(0)
    }

    /// In file order, the entities that have a keyword that is wanted.
    pub fn all(&'a self, wanted: impl Fn(&str) -> bool) -> impl Iterator<Item = Handle<'a>> {
        let kinds: Vec<bool> = self.kinds.iter().map(|keywords| keywords.iter().any(|word| wanted(word))).collect();
        self.entries.iter().filter(move |entry| kinds[entry.kind]).map(|entry| Handle { exchange: self, entry })
    }

    pub fn all_of(&'a self, keyword: &'static str) -> impl Iterator<Item = Handle<'a>> {
        self.all(move |word| word == keyword)
    }

    pub fn find(&'a self, number: u64) -> Option<Handle<'a>> {
        self.positions.get(&number).map(|&position| Handle { exchange: self, entry: &self.entries[position] })
    }
}

/// An entity that exists. Its number and keywords cost nothing to look at.
#[derive(Clone, Copy)]
pub struct Handle<'a> {
    exchange: &'a Exchange<'a>,
    entry: &'a Entry,
}

impl<'a> Handle<'a> {
    pub fn number(self) -> u64 {
        self.entry.number
    }

    pub fn exchange(self) -> &'a Exchange<'a> {
        self.exchange
    }

    pub fn span(self) -> Range<usize> {
        self.entry.span.clone()
    }

    /// Of a simple entity.
    pub fn keyword(self) -> &'a str {
        self.keywords().next().unwrap_or_default()
    }

    pub fn keywords(self) -> impl Iterator<Item = &'a str> {
        self.exchange.kinds[self.entry.kind].iter().map(String::as_str)
    }

    pub fn is(self, keyword: &str) -> bool {
        self.keywords().any(|word| word == keyword)
    }

    /// The first of `keywords` that the entity has.
    pub fn which(self, keywords: &[&'static str]) -> Option<&'static str> {
        keywords.iter().copied().find(|keyword| self.is(keyword))
    }

    pub fn expect(self, keyword: &str) -> Result<Self, Fault> {
        if self.is(keyword) { Ok(self) } else { Err(self.fault(format!("stands where a {keyword} is needed"))) }
    }

    pub fn source(self) -> &'a [u8] {
        &self.exchange.bytes[self.entry.span.clone()]
    }

    /// `predicate` goes on from the entity's number and kind.
    pub fn fault(self, predicate: impl AsRef<str>) -> Fault {
        // Of a complex entity's keywords, the longest is usually the most telling.
        let kind = self
            .keywords()
            .filter(|word| !word.ends_with("_ITEM") || *word == "MAPPED_ITEM")
            .max_by_key(|word| word.len());
        let kind = kind.or(self.keywords().next()).unwrap_or_default();
        Fault::new(self.entry.span.start, format!("#{} ({kind}) {}", self.number(), predicate.as_ref()))
    }

    fn records(self) -> Vec<Record<'a>> {
        let mut scanner = Scanner { bytes: self.source(), offset: 1 };
        // The syntax was checked when the file was indexed.
        scanner.entity_number().and_then(|_| scanner.expect(b'=')).and_then(|()| scanner.records()).unwrap_or_default()
    }

    /// All the values, in the order written.
    pub fn fields(self) -> Fields<'a> {
        Fields { owner: self, values: self.records().into_iter().flat_map(|record| record.1).collect() }
    }

    /// The values that the type `keyword` declares. In a simple entity they follow `inherited` others.
    pub fn fields_of(self, keyword: &str, inherited: usize) -> Fields<'a> {
        let mut records = self.records();
        let own = self.keywords().position(|word| word == keyword).filter(|_| records.len() > 1);
        let values = match own {
            Some(own) => records.swap_remove(own).1,
            None => records.into_iter().flat_map(|record| record.1).skip(inherited).collect(),
        };
        Fields { owner: self, values }
    }

    /// The name of a representation item.
    pub fn name(self) -> String {
        self.fields_of("REPRESENTATION_ITEM", 0).text(0)
    }
}

/// An entity's values, or those of a list within it. Whatever is missing or of the wrong type is a fault.
pub struct Fields<'a> {
    owner: Handle<'a>,
    values: Vec<Value<'a>>,
}

impl<'a> Fields<'a> {
    pub fn count(&self) -> usize {
        self.values.len()
    }

    fn lacks(&self, wanted: &str) -> Fault {
        self.owner.fault(format!("is malformed: {wanted} is missing"))
    }

    pub fn optional(&self, index: usize) -> Result<Option<Handle<'a>>, Fault> {
        match self.values.get(index) {
            None | Some(Value::Absent) => Ok(None),
            _ => self.entity(index).map(Some),
        }
    }

    pub fn entity(&self, index: usize) -> Result<Handle<'a>, Fault> {
        match self.values.get(index) {
            Some(Value::Reference(number)) => self.resolve(*number),
            _ => Err(self.lacks("a reference")),
        }
    }

    fn resolve(&self, number: u64) -> Result<Handle<'a>, Fault> {
        let found = self.owner.exchange.find(number);
        found.ok_or_else(|| self.owner.fault(format!("refers to #{number}, which is not in the file")))
    }

    pub fn number(&self, index: usize) -> Result<f64, Fault> {
        match self.values.get(index) {
            Some(Value::Number(number)) => Ok(*number),
            _ => Err(self.lacks("a number")),
        }
    }

    /// Empty if there is none.
    pub fn text(&self, index: usize) -> String {
        if let Some(Value::Text(raw)) = self.values.get(index) { unescape(raw) } else { String::new() }
    }

    /// An enumeration's value in upper case; empty if there is none.
    pub fn word(&self, index: usize) -> String {
        let Some(Value::Word(word)) = self.values.get(index) else { return String::new() };
        String::from_utf8_lossy(word).to_uppercase()
    }

    /// A sense or orientation, which holds unless it is `.F.`.
    pub fn flag(&self, index: usize) -> bool {
        !matches!(self.values.get(index), Some(Value::Word(b"F" | b"f")))
    }

    pub fn list(&self, index: usize) -> Result<Self, Fault> {
        match self.values.get(index) {
            Some(Value::List(values)) => Ok(Self { owner: self.owner, values: values.clone() }),
            _ => Err(self.lacks("a list")),
        }
    }

    pub fn entities(&self, index: usize) -> Result<Vec<Handle<'a>>, Fault> {
        self.list(index)?.each(Self::entity)
    }

    pub fn each<T>(&self, read: impl Fn(&Self, usize) -> Result<T, Fault>) -> Result<Vec<T>, Fault> {
        (0..self.count()).map(|index| read(self, index)).collect()
    }

    /// Every entity referred to, however deep in lists.
    pub fn references(&self) -> Result<Vec<Handle<'a>>, Fault> {
        let (mut found, mut pending) = (Vec::new(), vec![&self.values]);
        while let Some(values) = pending.pop() {
            for value in values {
                match value {
                    Value::Reference(number) => found.push(self.resolve(*number)?),
                    Value::List(inner) => pending.push(inner),
                    _ => {}
                }
            }
        }
        Ok(found)
    }
}
