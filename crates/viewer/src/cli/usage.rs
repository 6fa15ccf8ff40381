//! The error for a command line that is wrong.

/// A command line that makes no sense, as opposed to a file or a GPU that failed.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Usage(pub String);
