//! What is said on stderr. Names from users' files stay text, and a stderr that cannot be written is no failure.

use std::io::Write;

use indicatif::ProgressBar;
use renderer::bake::Progress;

/// The same text with its control characters written out, so that none of them can drive a terminal.
pub fn escaped(text: &str) -> String {
    let is_unsafe = |c: char| c.is_control() || matches!(c, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
    text.chars().map(|c| if is_unsafe(c) { c.escape_default().to_string() } else { c.into() }).collect()
}

pub fn note(line: &str) {
    writeln!(std::io::stderr().lock(), "{}", escaped(line)).ok();
}

pub fn warning(line: &str) {
    note(&format!("warning: {line}"));
}

/// An error may quote a file over several lines.
pub fn error(text: &str) {
    format!("error: {text}").lines().for_each(note);
}

/// Shows a bar while `work` runs. That reports the share that is done, and is always told to go on.
pub fn with_progress<T>(work: impl FnOnce(Progress) -> T) -> T {
    let bar = ProgressBar::new(100);
    bar.tick();
    let outcome = work(&|share| {
        bar.set_position((100.0 * share) as u64);
        true
    });
    bar.finish_and_clear();
    outcome
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_control_characters_are_written_out() {
        assert_eq!(super::escaped("é \"a\\b\"\x1b[2J\r\u{9b}"), r#"é "a\b"\u{1b}[2J\r\u{9b}"#);
    }
}
