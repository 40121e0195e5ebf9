//! The hidden names that a folder holds while its files are being replaced.

use std::path::Path;

/// The names of all the swap's other files start with this one.
pub const PIVOT: &str = ".wdp-swap";
pub(super) const NEXT_LINK: &str = ".wdp-swap.link";

pub(super) const OLD_CONTENTS: &str = ".wdp-swap.old";

/// The name under which a file's old or new contents wait.
pub(super) fn hidden(name: &Path) -> String {
    format!("{PIVOT}-{}", name.to_string_lossy().replace(['/', std::path::MAIN_SEPARATOR], "+"))
}
