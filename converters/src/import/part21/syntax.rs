//! The syntax of ISO 10303-21.
//!
//! The kernel's parser is not used for this: it gives no lines, lets a repeated entity number replace the
//! first, and reads only one data section.

use crate::import::error::Fault;
use crate::import::{limits, text};

/// Leaves room for the entities that are added for the kernel.
const HIGHEST_NUMBER: u64 = 1 << 60;

#[derive(Clone, Debug)]
pub enum Value<'a> {
    /// `$` or `*`.
    Absent,
    Reference(u64),
    Number(f64),
    /// Still escaped; see [`unescape`].
    Text(&'a [u8]),
    /// An enumeration's value, without its dots.
    Word(&'a [u8]),
    List(Vec<Value<'a>>),
}

/// A keyword and its values. A complex entity has several.
pub type Record<'a> = (&'a [u8], Vec<Value<'a>>);

pub struct Scanner<'a> {
    pub bytes: &'a [u8],
    pub offset: usize,
}

impl<'a> Scanner<'a> {
    /// The next byte that is neither space nor comment.
    pub fn peek(&mut self) -> Option<u8> {
        loop {
            match &self.bytes[self.offset..] {
                [0..=b' ', ..] => self.offset += 1,
                [b'/', b'*', rest @ ..] => {
                    self.offset += 2 + rest.windows(2).position(|pair| pair == b"*/").map_or(rest.len(), |end| end + 2);
                }
                rest => return rest.first().copied(),
            }
        }
    }

    pub fn accept(&mut self, byte: u8) -> bool {
        let found = self.peek() == Some(byte);
        self.offset += usize::from(found);
        found
    }

    pub fn expect(&mut self, byte: u8) -> Result<(), Fault> {
        if self.accept(byte) { Ok(()) } else { Err(self.unexpected(&format!("\"{}\"", byte as char))) }
    }

    pub fn unexpected(&self, wanted: &str) -> Fault {
        if self.offset < self.bytes.len() {
            return Fault::new(self.offset, format!("malformed STEP: expected {wanted}"));
        }
        let end = self.bytes.trim_ascii_end().len();
        Fault::new(end, format!("the file ends where {wanted} should be; it is truncated"))
    }

    fn take_while(&mut self, wanted: impl Fn(u8) -> bool) -> &'a [u8] {
        let start = self.offset;
        while self.offset < self.bytes.len() && wanted(self.bytes[self.offset]) {
            self.offset += 1;
        }
        &self.bytes[start..self.offset]
    }

    pub fn keyword(&mut self) -> Result<&'a [u8], Fault> {
        self.peek();
        let word = self.take_while(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-' | b'!'));
        if word.is_empty() { Err(self.unexpected("a keyword")) } else { Ok(word) }
    }

    /// The digits after a `#`.
    pub fn entity_number(&mut self) -> Result<u64, Fault> {
        let digits = str::from_utf8(self.take_while(|byte| byte.is_ascii_digit())).unwrap_or_default();
        digits.parse().ok().filter(|&number| number < HIGHEST_NUMBER).ok_or_else(|| self.unexpected("an entity number"))
    }

    /// What follows an entity's `=`, up to and including its semicolon.
    pub fn records(&mut self) -> Result<Vec<Record<'a>>, Fault> {
        let complex = self.accept(b'(');
        let mut records = vec![(self.keyword()?, self.list(0)?)];
        while complex && !self.accept(b')') {
            records.push((self.keyword()?, self.list(0)?));
        }
        self.expect(b';')?;
        Ok(records)
    }

    pub fn list(&mut self, depth: usize) -> Result<Vec<Value<'a>>, Fault> {
        if depth > limits::STEP_DEPTH {
            return Err(Fault::new(self.offset, format!("lists nest deeper than the limit of {}", limits::STEP_DEPTH)));
        }
        self.expect(b'(')?;
        let mut values = Vec::new();
        while !self.accept(b')') {
            values.push(self.value(depth)?);
            if !self.accept(b',') && self.peek() != Some(b')') {
                return Err(self.unexpected("\",\" or \")\""));
            }
        }
        Ok(values)
    }

    fn value(&mut self, depth: usize) -> Result<Value<'a>, Fault> {
        let first = self.peek().ok_or_else(|| self.unexpected("a value"))?;
        let start = self.offset;
        let is_word = self.bytes.get(start + 1).is_some_and(|byte| !byte.is_ascii_digit());
        match first {
            b'(' => Ok(Value::List(self.list(depth + 1)?)),
            b'$' | b'*' => self.expect(first).map(|()| Value::Absent),
            b'#' => self.expect(first).and_then(|()| self.entity_number()).map(Value::Reference),
            b'\'' | b'"' => {
                // A quote inside a string is doubled.
                while self.bytes.get(self.offset) == Some(&first) {
                    self.offset += 1;
                    self.take_while(|byte| byte != first);
                    self.expect(first)?;
                }
                Ok(Value::Text(&self.bytes[start + 1..self.offset - 1]))
            }
            b'.' if is_word => {
                self.offset += 1;
                let word = self.keyword()?;
                self.expect(b'.').map(|()| Value::Word(word))
            }
            b'0'..=b'9' | b'+' | b'-' | b'.' => {
                let digits = self.take_while(|byte| matches!(byte, b'0'..=b'9' | b'+' | b'-' | b'.' | b'E' | b'e'));
                let number = str::from_utf8(digits).ok().and_then(|digits| digits.parse::<f64>().ok());
                let finite = number.filter(|number| number.is_finite()).map(Value::Number);
                finite.ok_or_else(|| Fault::new(start, "malformed STEP: not a finite number"))
            }
            // A typed value, such as LENGTH_MEASURE(25.4), stands for what it holds.
            b'A'..=b'Z' | b'a'..=b'z' | b'!' => {
                self.keyword()?;
                Ok(self.list(depth + 1)?.into_iter().next().unwrap_or(Value::Absent))
            }
            _ => Err(self.unexpected("a value")),
        }
    }
}

/// A string's text. Letters beyond ASCII are written `\S\d`, `\X\E4`, `\X2\00E4\X0\` or `\X4\000000E4\X0\`.
pub fn unescape(raw: &[u8]) -> String {
    let text = text::decode_name(raw).replace(['\r', '\n'], "").replace("''", "'");
    let codes = |digits: &str, width: usize| -> Vec<u32> {
        let code = |chunk: &[u8]| u32::from_str_radix(str::from_utf8(chunk).ok()?, 16).ok();
        digits.as_bytes().chunks(width).filter_map(code).collect()
    };
    let (mut decoded, mut rest) = (String::new(), text.as_str());
    while let Some((plain, escape)) = rest.split_once('\\') {
        decoded += plain;
        let run = |prefix| escape.strip_prefix(prefix).map(|body| body.split_once("\\X0\\").unwrap_or((body, "")));
        rest = if let Some((digits, after)) = run("X2\\") {
            let units: Vec<u16> = codes(digits, 4).into_iter().map(|code| code as u16).collect();
            decoded += &String::from_utf16_lossy(&units);
            after
        } else if let Some((digits, after)) = run("X4\\") {
            decoded.extend(codes(digits, 8).into_iter().filter_map(char::from_u32));
            after
        } else if let Some((digits, after)) = escape.strip_prefix("X\\").and_then(|body| body.split_at_checked(2)) {
            decoded.extend(codes(digits, 2).into_iter().filter_map(char::from_u32));
            after
        } else if let Some((letter, after)) = escape.strip_prefix("S\\").and_then(|body| body.split_at_checked(1)) {
            decoded.extend(letter.bytes().map(|byte| char::from(byte | 0x80)));
            after
        } else {
            decoded.push('\\');
            escape.strip_prefix('\\').unwrap_or(escape)
        };
    }
    (decoded + rest).trim().to_owned()
}
