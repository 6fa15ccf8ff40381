//! Writing a command's result to standard output.

use std::io::Write;

use anyhow::Result;

pub(crate) fn print(text: impl std::fmt::Display) -> Result<()> {
    Ok(writeln!(std::io::stdout().lock(), "{text}")?)
}
