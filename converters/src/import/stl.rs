//! STL, binary and ASCII.

use std::io::Cursor;

use wdp_model::{Part, Structure, Triangle};

use super::error::{Fault, InputError, quoted};
use super::reading::{GeometryFile, Reading};
use super::unit::{Unit, precision_warning, single_step};
use super::{bodies, limits, text};

const HEADER_BYTES: usize = 80;
const FIRST_RECORD: usize = HEADER_BYTES + 4;
const RECORD_BYTES: usize = 50;

/// A name, which may be empty, and triangles.
type Solid = (String, Vec<Triangle>);

pub fn read(file: &str, bytes: Vec<u8>, reading: &mut Reading) -> Result<GeometryFile, InputError> {
    let unit = reading.mesh_unit();
    let mut structure = Structure::default();
    let (format, solids, step) = if is_ascii(&bytes) {
        let (solids, step) =
            read_ascii(&bytes, unit).map_err(|fault| InputError::located(file, &bytes, vec![fault]))?;
        drop(bytes);
        ("ASCII STL", solids, step * unit.millimetres())
    } else {
        let triangles =
            read_binary(bytes, unit, &mut structure.warnings).map_err(|cause| InputError::new(file, cause))?;
        let farthest =
            triangles.iter().flat_map(|triangle| triangle.corners).flatten().map(f64::abs).fold(0.0, f64::max);
        let step = single_step(farthest / unit.millimetres()) * unit.millimetres();
        ("binary STL", vec![(String::new(), triangles)], step)
    };
    structure.warnings.extend(precision_warning(step));
    structure.warnings.iter_mut().for_each(|warning| *warning = format!("{file}: {warning}"));
    let count = solids.iter().map(|solid| solid.1.len()).sum();
    if count == 0 {
        return Err(InputError::new(file, "the file holds no triangles"));
    }
    reading.spend_triangles(count).map_err(|cause| InputError::new(file, cause))?;

    let mut ignored_parts = Vec::new();
    for (name, triangles) in solids {
        let name = if name.is_empty() { text::stem(file) } else { name };
        for (body, triangles) in bodies::split(triangles) {
            let numbered = reading.unique_name(&name);
            if reading.filter.excludes(&name) | reading.filter.excludes(&numbered) {
                ignored_parts.push(numbered);
            } else {
                structure.parts.push(Part { name: numbered, body, triangles });
            }
        }
    }
    let units = vec![unit.name().to_owned()];
    Ok(GeometryFile { file: file.to_owned(), format: format.to_owned(), units, ignored_parts, structure })
}

fn stated_count(bytes: &[u8]) -> Option<usize> {
    Some(u32::from_le_bytes(*bytes.get(HEADER_BYTES..)?.first_chunk()?) as usize)
}

/// Why a file of this size that starts so need not be read at all, if that is so.
pub fn refusal_by_header(head: &[u8], size: u64) -> Option<String> {
    let count = stated_count(head).filter(|&count| count > limits::TRIANGLES)?;
    let surplus = size.checked_sub((FIRST_RECORD + count * RECORD_BYTES) as u64)?;
    (surplus < RECORD_BYTES as u64).then(|| too_many(count))
}

fn too_many(count: usize) -> String {
    format!("{count} triangles are more than the limit of {}", limits::TRIANGLES)
}

pub fn has_binary_size(bytes: &[u8]) -> bool {
    stated_count(bytes).is_some_and(|count| (FIRST_RECORD + count * RECORD_BYTES) == bytes.len())
}

/// Binary headers may start with `solid` too, but the count and the numbers after them hold control bytes.
pub fn is_ascii(bytes: &[u8]) -> bool {
    let is_text = |byte: &u8| *byte >= b' ' || byte.is_ascii_whitespace() || *byte == 0x1A;
    let starts_well = bytes.trim_ascii_start().get(..5).is_some_and(|word| word.eq_ignore_ascii_case(b"solid"));
    starts_well && !has_binary_size(bytes) && bytes.iter().take(FIRST_RECORD + RECORD_BYTES).all(is_text)
}

fn read_binary(mut bytes: Vec<u8>, unit: Unit, warnings: &mut Vec<String>) -> Result<Vec<Triangle>, String> {
    let stated = stated_count(&bytes).ok_or("not an STL file: it is too short, and does not start with \"solid\"")?;
    let held = (bytes.len() - FIRST_RECORD) / RECORD_BYTES;
    if held < stated {
        return Err(format!(
            "truncated, or not an STL file: its header promises {stated} triangles and it holds {held}"
        ));
    }
    let surplus = &bytes[FIRST_RECORD + stated * RECORD_BYTES..];
    let is_padding = surplus.len() < RECORD_BYTES || surplus.iter().all(|&byte| byte == 0);
    if !is_padding && !surplus.len().is_multiple_of(RECORD_BYTES) {
        return Err(format!(
            "{} unexplained bytes follow the {stated} triangles that its header counts",
            surplus.len()
        ));
    }
    let count = if is_padding { stated } else { held };
    if count > limits::TRIANGLES {
        return Err(too_many(count));
    }
    if count != stated {
        warnings.push(format!("its header counts {stated} triangles, but it holds {count}; all were read"));
    }
    // stl_io guesses the kind of file from the header and trusts the count, so both are put right for it.
    bytes[..HEADER_BYTES].fill(b'\n');
    bytes[HEADER_BYTES..FIRST_RECORD].copy_from_slice(&(count as u32).to_le_bytes());
    let mut source = Cursor::new(bytes);
    let mut triangles = Vec::with_capacity(count);
    for (index, record) in stl_io::create_stl_reader(&mut source).map_err(|error| error.to_string())?.enumerate() {
        let place = |cause| format!("triangle {} at byte {}: {cause}", index + 1, FIRST_RECORD + index * RECORD_BYTES);
        let mut corners = [[0.0; 3]; 3];
        for (corner, vertex) in corners.iter_mut().zip(record.map_err(|error| place(error.to_string()))?.vertices) {
            *corner = unit.vertex_in_millimetres(vertex.0.map(|value| widened(value, unit))).map_err(place)?;
        }
        triangles.push(Triangle { corners, slack: 0.0 });
    }
    Ok(triangles)
}

/// The roundest length that single precision stores as `value`. A wall drawn at 84.207 m is then exactly where
/// the terminals on it are, and not 0.004 mm into their pipes.
fn widened(value: f32, unit: Unit) -> f64 {
    let exact = f64::from(value);
    let in_steps = |per_millimetre: f64| {
        let per_unit = per_millimetre * unit.millimetres();
        (exact * per_unit).round() / per_unit
    };
    [1.0, 10.0, 100.0].into_iter().map(in_steps).find(|&round| round as f32 == value).unwrap_or(exact)
}

/// stl_io stops after the first solid and is strict about case and spacing, so ASCII is read here.
/// It also returns the coarsest step of its numbers.
fn read_ascii(bytes: &[u8], unit: Unit) -> Result<(Vec<Solid>, f64), Fault> {
    let mut words = Words { bytes, offset: 0, step: 0.0 };
    let mut solids = Vec::new();
    while words.skip_space() {
        // Where the whole file is one line, the last solid's closing name has taken in this one's opening.
        if !words.peek("facet") && !words.peek("endsolid") {
            words.expect("solid", "\"solid\" or the end of the file")?;
        }
        let (name, mut triangles) = (words.name(), Vec::new());
        while words.accept("facet") {
            triangles.push(read_facet(&mut words, unit)?);
            if triangles.len() > limits::TRIANGLES {
                return Err(Fault::new(
                    words.offset,
                    format!("more triangles than the limit of {}", limits::TRIANGLES),
                ));
            }
        }
        words.expect("endsolid", "\"facet\" or \"endsolid\"")?;
        words.name();
        solids.push((name, triangles));
    }
    Ok((solids, words.step))
}

fn read_facet(words: &mut Words, unit: Unit) -> Result<Triangle, Fault> {
    words.accept("normal");
    // Normals are not used, and exporters write anything there.
    for _ in 0..3 {
        if !words.peek("outer") {
            words.next();
        }
    }
    words.expect("outerloop", "\"outer loop\"")?;
    let mut corners = [[0.0; 3]; 3];
    for corner in &mut corners {
        words.expect("vertex", "\"vertex\"")?;
        let offset = words.offset;
        let vertex = [words.number()?, words.number()?, words.number()?];
        *corner = unit.vertex_in_millimetres(vertex).map_err(|cause| Fault::new(offset, cause))?;
    }
    words.expect("endloop", "\"endloop\" after a facet's three vertices")?;
    words.expect("endfacet", "\"endfacet\"")?;
    Ok(Triangle { corners, slack: 0.0 })
}

#[derive(Clone, Copy)]
struct Words<'a> {
    bytes: &'a [u8],
    offset: usize,
    /// The largest value of a last digit, in numbers such as `9.000003e+07`.
    step: f64,
}

impl<'a> Words<'a> {
    /// Returns whether anything is left.
    fn skip_space(&mut self) -> bool {
        while self.bytes.get(self.offset).is_some_and(|&byte| byte <= b' ') {
            self.offset += 1;
        }
        self.offset < self.bytes.len()
    }

    fn next(&mut self) -> &'a [u8] {
        self.skip_space();
        let start = self.offset;
        while self.bytes.get(self.offset).is_some_and(|&byte| byte > b' ') {
            self.offset += 1;
        }
        &self.bytes[start..self.offset]
    }

    /// Takes a keyword in any letter case, as one word or two: `endloop` and `END LOOP` are the same.
    fn accept(&mut self, keyword: &str) -> bool {
        let mut ahead = *self;
        let first = ahead.next();
        let Some((head, tail)) = keyword.as_bytes().split_at_checked(first.len()) else { return false };
        let found = first.eq_ignore_ascii_case(head) && (tail.is_empty() || ahead.next().eq_ignore_ascii_case(tail));
        if found {
            *self = ahead;
        }
        found
    }

    fn peek(mut self, keyword: &str) -> bool {
        self.accept(keyword)
    }

    fn expect(&mut self, keyword: &str, wanted: &str) -> Result<(), Fault> {
        if self.accept(keyword) { Ok(()) } else { Err(self.unexpected(wanted)) }
    }

    fn unexpected(mut self, wanted: &str) -> Fault {
        let word = self.next();
        let cause = match word {
            [] => format!("the file ends where {wanted} should be; it is truncated"),
            _ => format!("expected {wanted}, found {}", quoted(&String::from_utf8_lossy(word))),
        };
        Fault::new(self.offset - word.len(), cause)
    }

    fn number(&mut self) -> Result<f64, Fault> {
        let before = *self;
        let word = str::from_utf8(self.next()).unwrap_or_default();
        if let [.., b'e' | b'E', b'+', _, power @ b'3'..=b'9'] = word.as_bytes()
            && let Some(decimals @ 5..) = word.find('.').map(|point| word.len() as i32 - point as i32 - 5)
        {
            self.step = self.step.max(10_f64.powi(i32::from(power - b'0') - decimals));
        }
        text::mesh_number(word).ok_or_else(|| before.unexpected("a number"))
    }

    /// The rest of the line, or of the name where the whole file is one line.
    fn name(&mut self) -> String {
        let start = self.offset;
        loop {
            let mut ahead = *self;
            let more = ahead.skip_space();
            let line_ends = self.bytes[self.offset..ahead.offset].iter().any(|byte| matches!(byte, b'\n' | b'\r'));
            if !more || line_ends || self.peek("facetnormal") || self.peek("endsolid") {
                return text::decode_name(self.bytes[start..self.offset].trim_ascii());
            }
            self.next();
        }
    }
}
