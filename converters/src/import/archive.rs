//! Unpacks gzip and zip, to a limit.

use std::io::{self, Cursor, Read};

use zip::ZipArchive;

use super::error::quoted;
use super::text::GEOMETRY_EXTENSIONS;

pub fn is_zip(bytes: &[u8]) -> bool {
    matches!(bytes, [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..])
}

pub fn is_packed(bytes: &[u8]) -> bool {
    is_zip(bytes) || bytes.starts_with(&[0x1F, 0x8B, 8])
}

fn damaged(cause: impl std::fmt::Display) -> String {
    format!("the archive is damaged or truncated: {cause}")
}

/// The size once unpacked. Nothing is kept, so an archive that is too large costs no memory.
fn measure(contents: impl Read, limit: u64) -> Result<u64, String> {
    match io::copy(&mut contents.take(limit + 1), &mut io::sink()).map_err(damaged)? {
        size if size > limit => Err(too_large(limit)),
        size => Ok(size),
    }
}

fn too_large(limit: u64) -> String {
    format!("unpacked, it is larger than the limit of {} MiB", limit >> 20)
}

fn read_whole(mut contents: impl Read, size: u64) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::with_capacity(size as usize);
    contents.read_to_end(&mut bytes).map(|_| bytes).map_err(damaged)
}

/// The one geometry file in an archive.
pub fn unpack(bytes: &[u8], limit: u64) -> Result<Vec<u8>, String> {
    if !is_zip(bytes) {
        let contents = || flate2::read::MultiGzDecoder::new(bytes);
        return read_whole(contents(), measure(contents(), limit)?);
    }
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let count = archive.len();
    let name_of = |index: usize| Some((index, archive.by_index_raw(index).ok()?.name().ok()?.into_owned()));
    let mut names: Vec<(usize, String)> = (0..count).filter_map(name_of).collect();
    names.retain(|(_, name)| !name.ends_with('/') && !name.starts_with("__MACOSX/"));
    if names.len() > 1 {
        let extension = |name: &str| name.rsplit('.').next().unwrap_or_default().to_lowercase();
        names.retain(|(_, name)| GEOMETRY_EXTENSIONS.contains(&extension(name).as_str()));
    }
    let index = match &names[..] {
        [] => return Err("the archive holds no geometry file".to_owned()),
        &[(index, _)] => index,
        [(_, one), (_, other), ..] => {
            return Err(format!(
                "the archive holds both {} and {}; unpack it, and name the files",
                quoted(one),
                quoted(other)
            ));
        }
    };
    if archive.by_index(index).map_err(damaged)?.size() > limit {
        return Err(too_large(limit));
    }
    let size = measure(archive.by_index(index).map_err(damaged)?, limit)?;
    read_whole(archive.by_index(index).map_err(damaged)?, size)
}

/// Refuses a zip whose files together are larger than the limit.
pub fn check_size(bytes: &[u8], limit: u64) -> Result<(), String> {
    let (mut archive, mut total) = (ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?, 0);
    for index in 0..archive.len() {
        total += measure(archive.by_index(index).map_err(damaged)?, limit)?;
        if total > limit {
            return Err(too_large(limit));
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn the_unpacked_size_is_limited() {
        let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
        zip.start_file("a.ifc", zip::write::SimpleFileOptions::default()).unwrap();
        [&mut gzip as &mut dyn Write, &mut zip]
            .into_iter()
            .for_each(|archive| archive.write_all(&[7; 3 << 20]).unwrap());
        let zip = zip.finish().unwrap().into_inner();
        for packed in [&gzip.finish().unwrap(), &zip] {
            assert_eq!(unpack(packed, 3 << 20).unwrap().len(), 3 << 20);
            assert_eq!(unpack(packed, 2 << 20).unwrap_err(), "unpacked, it is larger than the limit of 2 MiB");
        }
        assert!(check_size(&zip, 3 << 20).is_ok() && check_size(&zip, 2 << 20).is_err());
    }
}
