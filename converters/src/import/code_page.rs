//! Text that does not say how it is encoded.

use std::borrow::Cow;
use std::str::FromStr;

use encoding_rs::{Encoding, WINDOWS_1252};

use super::encoding::decode_marked;

/// So many bytes beyond ASCII are enough to guess from.
const SAMPLE_BYTES: usize = 100_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CodePage(&'static Encoding);

impl FromStr for CodePage {
    type Err = String;

    /// A name such as `gbk`, or Windows' number for it.
    fn from_str(text: &str) -> Result<Self, String> {
        let name = text.trim().to_lowercase();
        let label = match name.trim_start_matches("cp") {
            "932" => "shift_jis".to_owned(),
            "936" => "gbk".to_owned(),
            "949" => "euc-kr".to_owned(),
            "950" => "big5".to_owned(),
            number if number.starts_with("125") || number == "874" => format!("windows-{number}"),
            _ => name,
        };
        let found = Encoding::for_label_no_replacement(label.as_bytes()).filter(|found| found.is_ascii_compatible());
        found
            .map(Self)
            .ok_or_else(|| "not a known code page; use one such as windows-1251, gbk or shift-jis".to_owned())
    }
}

/// Whether the bytes beyond ASCII mostly stand alone among plain letters, as accents do.
pub fn looks_western(bytes: &[u8]) -> bool {
    let runs = bytes.chunk_by(|a, b| a.is_ascii() == b.is_ascii()).filter(|run| !run[0].is_ascii());
    let (count, total) = runs.fold((0, 0), |(count, total), run| (count + 1, total + run.len()));
    // Shift JIS pairs one of these, which are rare marks in Windows-1252, with a plain letter.
    let marks =
        bytes.iter().filter(|byte| matches!(byte, 0x81..=0x89 | 0x8B | 0x8D..=0x91 | 0x95 | 0x98 | 0x9B)).count();
    2 * total < 3 * count && 4 * marks < total
}

/// The text, and a remark if its code page is a guess that may well be wrong.
pub fn decode(bytes: &[u8], stated: Option<CodePage>) -> (Cow<'_, str>, Option<String>) {
    if let Some(decoded) = decode_marked(bytes) {
        return (decoded.text, None);
    }
    let (encoding, is_doubtful) = match (str::from_utf8(bytes), stated) {
        (Ok(text), _) => return (text.into(), None),
        (_, Some(CodePage(encoding))) => (encoding, false),
        _ if is_mostly_utf8(bytes) => {
            let stray = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
            let text = bytes.utf8_chunks().flat_map(|chunk| [chunk.valid().into(), stray(chunk.invalid())]).collect();
            let remark = "it is UTF-8 but for a few bytes, which were read as windows-1252; check its names";
            return (Cow::Owned(text), Some(remark.to_owned()));
        }
        _ if looks_western(bytes) => (WINDOWS_1252, false),
        _ => (guess(bytes), true),
    };
    let remark =
        format!("it is not UTF-8, and was read as {}; if its names look wrong, pass --code-page", encoding.name());
    (encoding.decode_without_bom_handling(bytes).0, is_doubtful.then_some(remark))
}

/// Text in a code page seldom forms UTF-8's letters by chance.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let letters = bytes.utf8_chunks().flat_map(|chunk| chunk.valid().chars()).filter(|letter| !letter.is_ascii());
    letters.count() > 2 * bytes.utf8_chunks().map(|chunk| chunk.invalid().len()).sum::<usize>()
}

fn guess(bytes: &[u8]) -> &'static Encoding {
    let (mut detector, mut fed) = (chardetng::EncodingDetector::new(), 0);
    for line in bytes.split_inclusive(|&byte| byte == b'\n').filter(|line| !line.is_ascii()) {
        detector.feed(line, false);
        fed += line.len();
        if fed > SAMPLE_BYTES {
            break;
        }
    }
    detector.feed(&[], true);
    detector.guess(None, false)
}
