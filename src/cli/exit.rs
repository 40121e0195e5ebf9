//! The exit codes.

/// How a command ended. An [`Error`] is exit 2.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Exit {
    Success = 0,
    Failure = 1,
    Incomplete = 3,
}
