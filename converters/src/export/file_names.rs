//! File names from users' ids, safe on Linux, macOS and Windows.

use std::collections::HashMap;

use sha2::{Digest, Sha256};
use wdp_model::Diagram;

const LONGEST_STEM_BYTES: usize = 80;
/// Above the Latin, Greek and Cyrillic letters, file systems have more ways to take two names for one.
const LAST_SIMPLE_LETTER: char = '\u{52f}';

/// Unrouted branches count too, so that a name doesn't change when its namesake is routed.
pub fn stems_of_branches(diagram: &Diagram) -> HashMap<&str, String> {
    let ids: Vec<&str> = diagram.branches().map(|(_, branch)| branch.id.as_str()).collect();
    ids.iter().copied().zip(stems(&ids)).collect()
}

/// A file stem for each id, in order. An id that is safe and unlike the others is its own stem.
/// Any other is cleaned and ends in `~` and a hash of the id, so it doesn't depend on its position.
fn stems(ids: &[&str]) -> Vec<String> {
    let folded: Vec<String> = ids.iter().map(|id| id.to_uppercase().to_lowercase()).collect();
    let mut uses: HashMap<&str, usize> = HashMap::new();
    folded.iter().for_each(|name| *uses.entry(name).or_default() += 1);
    let stem = |(id, folded): (&&str, &String)| {
        let clean = cleaned(id);
        if clean == *id && uses[folded.as_str()] == 1 && id.chars().all(|letter| letter <= LAST_SIMPLE_LETTER) {
            return clean;
        }
        let hash: String = Sha256::digest(id)[..6].iter().map(|byte| format!("{byte:02x}")).collect();
        format!("{clean}~{hash}")
    };
    ids.iter().zip(&folded).map(stem).collect()
}

fn cleaned(id: &str) -> String {
    let mut stem = String::new();
    for letter in id.chars() {
        if stem.len() + letter.len_utf8() > LONGEST_STEM_BYTES {
            break;
        }
        let inner = !stem.is_empty() && matches!(letter, '-' | '.') && !(letter == '.' && stem.ends_with('.'));
        stem.push(if letter.is_alphanumeric() || inner { letter } else { '_' });
    }
    if stem.ends_with('.') {
        stem.push('_');
    }
    if stem.is_empty() || crate::os::is_device_name(&stem) { format!("_{stem}") } else { stem }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn plain_ids_are_their_own_names() {
        assert_eq!(stems(&["P1A", "Küche-2.1", "c_3"]), ["P1A", "Küche-2.1", "c_3"]);
    }

    #[test]
    fn awkward_ids_get_short_distinct_names_inside_the_folder() {
        let long = ["é".repeat(300), "é".repeat(301)];
        let ids =
            ["a", "A", "a/b", "a\\b", "a_b", "../x", "..", "", "-rf", "nul", "COM1.x", "c:\n", &long[0], &long[1]];
        let names = stems(&ids);
        let distinct: std::collections::HashSet<String> = names.iter().map(|name| name.to_lowercase()).collect();
        assert_eq!(distinct.len(), ids.len());
        for name in &names {
            assert!(name.len() <= 100 && !name.contains(['/', '\\', ':', '\n']) && !name.contains(".."), "{name}");
            assert!(!name.starts_with(['.', '-']) && !name.starts_with("nul") && !name.starts_with("COM"), "{name}");
        }
    }
}
