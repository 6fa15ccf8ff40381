//! The same in a web worker. Its script, in `web/`, provides the object `celadonHost`.

pub mod disk;
pub mod tasks;
