//! What the window has to tell the user. Warnings and errors go to stderr too.

use std::collections::HashMap;
use std::path::Path;

use anyhow::Result;

use super::jobs::Wake;
use crate::terminal;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Severity {
    Note,
    Warning,
    Error,
}

/// A kind of attempt. Its error stays until the next attempt of that kind.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Topic {
    Mesh,
    Object,
    Environment,
    Material,
    Texture,
    /// Telling what a file is.
    Opening,
    Saving,
    Picture,
    Export,
    Glaze,
}

/// A browser's folders are not the user's, so there it gives the name alone.
pub fn saved(path: &Path) -> String {
    format!("Saved {}", if platform::IS_BROWSER { scene::files::name(path) } else { path.display().to_string() })
}

pub struct Messages {
    /// Oldest first, with at most one note.
    pub list: Vec<(Severity, String)>,
    failures: HashMap<Topic, String>,
    wake: Wake,
}

impl Messages {
    pub fn new(wake: &Wake) -> Self {
        Self { list: Vec::new(), failures: HashMap::new(), wake: wake.clone() }
    }

    pub fn say(&mut self, severity: Severity, message: impl Into<String>) {
        let message = message.into();
        match severity {
            Severity::Note => {}
            Severity::Warning => terminal::warning(&message),
            Severity::Error => terminal::error(&message),
        }
        self.list.retain(|(kind, known)| *kind != Severity::Note && *known != message);
        self.list.push((severity, message));
        self.wake();
    }

    /// Asks for a frame, as there is something new to show.
    pub fn wake(&self) {
        (self.wake)();
    }

    pub fn report(&mut self, outcome: Result<()>) {
        if let Err(error) = outcome {
            self.say(Severity::Error, format!("{error:#}"));
        }
    }

    /// Withdraws the error of the last attempt of this kind, and reports this one's if it failed.
    pub fn conclude(&mut self, topic: Topic, outcome: Result<()>) {
        let earlier = self.failures.remove(&topic);
        self.list.retain(|(_, message)| Some(message) != earlier.as_ref());
        self.failures.extend(outcome.as_ref().err().map(|error| (topic, format!("{error:#}"))));
        self.report(outcome);
    }

    /// Replaces what was said about a file by its warnings, now that it has been read.
    pub fn file_was_read(&mut self, name: &str, warnings: &[String]) {
        self.list.retain(|(_, message)| !message.contains(&format!("{name}: ")));
        warnings.iter().for_each(|warning| self.say(Severity::Warning, format!("{name}: {warning}")));
    }
}
