//! An OBJ file as statements and words.

use crate::import::text;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Vertex,
    Face,
    Object,
    Group,
    /// A point, line or curve.
    Wire,
    /// A free-form surface.
    Surface,
    /// Takes in another file, or runs a command.
    Include,
    /// Normals, materials, and whatever else adds no shape of its own.
    Shapeless,
    Unknown,
}

/// A line with those that continue it.
pub struct Statement<'a> {
    pub kind: Kind,
    pub keyword: &'a [u8],
    pub offset: usize,
    arguments: &'a [u8],
}

fn kind_of(keyword: &[u8]) -> Kind {
    match keyword {
        b"v" => Kind::Vertex,
        b"f" | b"fo" => Kind::Face,
        b"o" => Kind::Object,
        b"g" => Kind::Group,
        b"p" | b"l" | b"curv" | b"cdc" => Kind::Wire,
        b"surf" | b"bsp" | b"bzp" | b"cdp" => Kind::Surface,
        b"call" | b"csh" => Kind::Include,
        b"vt" | b"vn" | b"vp" | b"vc" | b"s" | b"mg" | b"mtllib" | b"usemtl" | b"maplib" | b"usemap" | b"bevel"
        | b"c_interp" | b"d_interp" | b"lod" | b"shadow_obj" | b"trace_obj" | b"ctech" | b"stech" | b"res"
        | b"cstype" | b"deg" | b"bmat" | b"step" | b"curv2" | b"parm" | b"trim" | b"hole" | b"scrv" | b"sp"
        | b"con" | b"end" => Kind::Shapeless,
        _ if keyword.iter().any(u8::is_ascii_uppercase) => kind_of(&keyword.to_ascii_lowercase()),
        _ => Kind::Unknown,
    }
}

/// DOS programs end a file with Ctrl-Z.
fn is_space(byte: u8) -> bool {
    byte.is_ascii_whitespace() || byte == 0x1A
}

fn skip(bytes: &[u8], from: usize, skips: impl Fn(u8) -> bool) -> usize {
    from + bytes[from..].iter().take_while(|&&byte| skips(byte)).count()
}

fn line_end(bytes: &[u8], from: usize) -> usize {
    skip(bytes, from, |byte| !matches!(byte, b'\n' | b'\r'))
}

/// A comment or a name may be a path that ends in a backslash, and must not swallow the vertex on the next line.
fn continues(line: &[u8], kind: Kind) -> bool {
    let [.., before, b'\\'] = line.trim_ascii_end() else { return line.trim_ascii() == b"\\" };
    !line.contains(&b'#') && (is_space(*before) || matches!(kind, Kind::Vertex | Kind::Face | Kind::Wire))
}

pub fn statements(bytes: &[u8]) -> impl Iterator<Item = Statement<'_>> {
    let mut end = 0;
    std::iter::from_fn(move || {
        let mut offset = skip(bytes, end, is_space);
        while *bytes.get(offset)? == b'#' {
            offset = skip(bytes, line_end(bytes, offset), is_space);
        }
        let start = skip(bytes, offset, |byte| !is_space(byte));
        let (keyword, mut line) = (&bytes[offset..start], start);
        let kind = kind_of(keyword);
        end = line_end(bytes, line);
        while end < bytes.len() && continues(&bytes[line..end], kind) {
            line = end + if bytes[end..].starts_with(b"\r\n") { 2 } else { 1 };
            end = line_end(bytes, line);
        }
        Some(Statement { kind, keyword, offset, arguments: &bytes[start..end] })
    })
}

impl<'a> Statement<'a> {
    /// The numbers before any comment, each with its offset in the file.
    pub fn words(&self) -> impl Iterator<Item = (usize, &'a [u8])> {
        let (bytes, base, mut end) = (self.arguments, self.offset + self.keyword.len(), 0);
        let is_gap = |byte: u8| is_space(byte) || byte == b'\\';
        std::iter::from_fn(move || {
            let start = skip(bytes, end, is_gap);
            end = skip(bytes, start, |byte| !is_gap(byte) && byte != b'#');
            (start < end).then(|| (base + start, &bytes[start..end]))
        })
    }

    /// All that follows the keyword, with single spaces. CAD systems put `#` in names, so it starts no comment here.
    pub fn name(&self) -> String {
        let words = self.arguments.split(|&byte| is_space(byte)).filter(|word| !matches!(word, [] | [b'\\']));
        text::decode_name(&words.collect::<Vec<_>>().join(&b' '))
    }
}
