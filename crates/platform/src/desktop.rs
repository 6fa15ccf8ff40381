//! The operating system's own files and threads.

pub mod disk;
pub mod tasks;
