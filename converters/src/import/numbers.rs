//! Numbers and points as people type them.

/// The character before a number's fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mark {
    Point,
    Comma,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Number {
    pub value: f64,
    pub mark: Option<Mark>,
    /// The mark could group thousands instead, as in `1,500`. Only the rest of the file can tell.
    pub may_be_grouped: bool,
}

pub fn parse_number(text: &str) -> Result<Number, String> {
    let text = text.trim().replace(['\u{2212}', '\u{2013}'], "-");
    let (plain, mark, may_be_grouped) = match text.rfind(['.', ',']) {
        None => (text.clone(), None, false),
        Some(at) => {
            let (mark, own, other) =
                if text[at..].starts_with('.') { (Mark::Point, '.', ',') } else { (Mark::Comma, ',', '.') };
            let (whole, fraction) = (&text[..at], &text[at + 1..]);
            if whole.contains(own) && is_grouped(&text, own) {
                (text.replace(own, ""), None, false)
            } else if whole.contains(other) && is_grouped(whole, other) {
                (format!("{}.{fraction}", whole.replace(other, "")), Some(mark), false)
            } else {
                (format!("{whole}.{fraction}"), Some(mark), is_grouped(&text, own))
            }
        }
    };
    match plain.parse::<f64>() {
        Ok(value) if value.is_finite() => Ok(Number { value, mark, may_be_grouped }),
        Ok(_) => Err("not a finite number".to_owned()),
        Err(_) if text.ends_with("mm") || text.ends_with('m') || text.ends_with("in") => {
            Err("not a number; the unit is given once, in units= on the root element".to_owned())
        }
        Err(_) => Err("not a number".to_owned()),
    }
}

fn is_grouped(text: &str, separator: char) -> bool {
    let mut groups = text.trim_start_matches(['+', '-']).split(separator);
    let digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    groups.next().is_some_and(|first| (1..=3).contains(&first.len()) && digits(first) && !first.starts_with('0'))
        && groups.all(|group| group.len() == 3 && digits(group))
}

/// The three coordinates of a point, separated by spaces, commas or semicolons.
pub fn split_point(text: &str) -> Result<[&str; 3], String> {
    let text = text.strip_prefix('(').and_then(|inner| inner.strip_suffix(')')).unwrap_or(text);
    let spaced = text.split_whitespace().map(|word| word.trim_matches(',')).filter(|word| !word.is_empty());
    let mut pieces: Vec<&str> = if text.contains(';') { text.split(';').collect() } else { spaced.collect() };
    if pieces.len() < 3 && text.contains(',') && !text.contains(';') {
        pieces = text.split(',').map(str::trim).collect();
        if pieces.len() > 3 || pieces.iter().any(|piece| piece.contains(char::is_whitespace)) {
            return Err("ambiguous, as its commas may separate coordinates or mark decimals; \
                        put spaces between x, y and z"
                .to_owned());
        }
    }
    let count = pieces.len();
    pieces.try_into().map_err(|_| format!("not a point; expected the 3 coordinates x y z, found {count}"))
}
