//! A glTF file's container, its buffers, and the numbers in them.

use std::borrow::Cow;
use std::path::Path;

use base64::Engine;

use super::document::{Buffer, Document, Storage, item};
use crate::import::{limits, links, text};

const FLOAT: u32 = 5126;

pub fn is_binary(bytes: &[u8]) -> bool {
    matches!(bytes, [b'g', b'l', b'T', b'F', _, 0, 0, 0, ..])
}

/// The JSON, and a GLB's own buffer.
pub fn open(bytes: &[u8]) -> Result<(Document, Option<&[u8]>), String> {
    let word = |at: usize| bytes.get(at..).and_then(<[u8]>::first_chunk).map(|word| u32::from_le_bytes(*word) as usize);
    let chunk = |at: usize| word(at).and_then(|length| bytes.get(at + 8..at + 8 + length));
    let (json, binary) = match is_binary(bytes) {
        false => (bytes, None),
        true if word(4) != Some(2) => return Err("this is glTF 1; export it as glTF 2.0".to_owned()),
        true => {
            let json = chunk(12).filter(|_| word(8).is_some_and(|stated| stated <= bytes.len()));
            let json = json.ok_or("the file is shorter than its header says; it is truncated")?;
            (json, chunk(20 + json.len()))
        }
    };
    let document: Document = serde_json::from_slice(json).map_err(|error| format!("malformed glTF: {error}"))?;
    match document.asset.version.as_str() {
        "" => Err("this is JSON, but not glTF: it has no asset".to_owned()),
        version if version.starts_with("2.") => Ok((document, binary)),
        _ => Err("its version of glTF is not read; export it as glTF 2.0".to_owned()),
    }
}

/// The path in a buffer's URI, if it names a file.
pub fn file_of(buffer: &Buffer) -> Option<String> {
    buffer.uri.as_deref().filter(|uri| !uri.starts_with("data:")).map(text::percent_decoded)
}

pub struct Data<'a> {
    document: &'a Document,
    /// One that can't be had is a fault only if a shape needs it.
    buffers: Vec<Result<Cow<'a, [u8]>, String>>,
}

impl<'a> Data<'a> {
    pub fn load(document: &'a Document, own: Option<&'a [u8]>, path: Option<&Path>) -> Self {
        let mut allowed = limits::GEOMETRY_BYTES;
        let load = |buffer: &Buffer| match (file_of(buffer), &buffer.uri) {
            (Some(name), _) => {
                let bytes =
                    text::read_bytes(&links::resolve(path, &name)?, allowed).map_err(|error| error.to_string())?;
                allowed -= bytes.len() as u64;
                Ok(bytes.into())
            }
            (None, Some(uri)) => {
                let digits = uri.split_once(";base64,").ok_or("its data is not in base 64")?.1.trim_end_matches('=');
                let bytes = base64::engine::general_purpose::STANDARD_NO_PAD.decode(digits);
                bytes.map(Cow::from).map_err(|error| format!("its data is malformed: {error}"))
            }
            (None, None) => own.map(Cow::from).ok_or_else(|| "it has no data".to_owned()),
        };
        Self { document, buffers: document.buffers.iter().map(load).collect() }
    }

    /// An accessor's items, each of `N` numbers.
    pub fn numbers<const N: usize>(&self, index: usize) -> Result<Vec<[f64; N]>, String> {
        let accessor = item(&self.document.accessors, "accessor", index)?;
        let read = || {
            if accessor.shape != ["", "SCALAR", "VEC2", "VEC3", "VEC4"][N] {
                return Err(format!("its items should have {N} numbers"));
            }
            let mut items = match (accessor.storage.buffer_view, &accessor.sparse) {
                _ if accessor.count > 3 * limits::TRIANGLES => {
                    return Err("it is beyond the limit on triangles".to_owned());
                }
                (Some(_), _) => self.stored(accessor.storage, accessor.count, accessor.normalized)?,
                (None, Some(_)) => vec![[0.0; N]; accessor.count],
                (None, None) => return Err("it has no data; export the file without compression".to_owned()),
            };
            if let Some(sparse) = &accessor.sparse {
                let values = Storage { component_type: accessor.storage.component_type, ..sparse.values };
                let values = self.stored(values, sparse.count, accessor.normalized)?;
                for ([place], value) in self.stored(sparse.indices, sparse.count, false)?.into_iter().zip(values) {
                    *items.get_mut(place as usize).ok_or("a sparse index is out of range")? = value;
                }
            }
            Ok(items)
        };
        read().map_err(|cause: String| format!("accessor {index}: {cause}"))
    }

    fn stored<const N: usize>(
        &self,
        storage: Storage,
        count: usize,
        is_normalized: bool,
    ) -> Result<Vec<[f64; N]>, String> {
        let view =
            item(&self.document.buffer_views, "buffer view", storage.buffer_view.ok_or("it has no buffer view")?)?;
        let buffer = item(&self.buffers, "buffer", view.buffer)?.as_ref();
        let buffer = buffer.map_err(|cause| format!("buffer {}: {cause}", view.buffer))?;
        type Reader = fn(&[u8]) -> f64;
        let (width, largest, read): (usize, f64, Reader) = match storage.component_type {
            Some(5120) => (1, 127.0, |bytes| f64::from(bytes[0] as i8)),
            Some(5121) => (1, 255.0, |bytes| f64::from(bytes[0])),
            Some(5122) => (2, 32767.0, |bytes| f64::from(i16::from_le_bytes([bytes[0], bytes[1]]))),
            Some(5123) => (2, 65535.0, |bytes| f64::from(u16::from_le_bytes([bytes[0], bytes[1]]))),
            Some(5125) => (4, 1.0, |bytes| f64::from(u32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]))),
            Some(FLOAT) => (4, 1.0, |bytes| f64::from(f32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]))),
            _ => return Err("its type of number is unknown".to_owned()),
        };
        let stride = view.byte_stride.filter(|&stride| stride > 0).unwrap_or(N * width);
        let bytes =
            buffer.get(view.byte_offset..).and_then(|rest| rest.get(..view.byte_length)?.get(storage.byte_offset..));
        let needed = count.checked_sub(1).map_or(0, |last| last.saturating_mul(stride).saturating_add(N * width));
        let bytes = bytes
            .filter(|bytes| bytes.len() >= needed)
            .ok_or("it reaches past the end of its data, which may be truncated")?;
        let scaled = |value: f64| if is_normalized && largest > 1.0 { (value / largest).max(-1.0) } else { value };
        Ok((0..count)
            .map(|at| std::array::from_fn(|part| scaled(read(&bytes[at * stride + part * width..]))))
            .collect())
    }
}
