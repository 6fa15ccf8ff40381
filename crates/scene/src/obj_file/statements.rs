//! What OBJ and MTL have in common: lines of a keyword and its arguments.

use std::borrow::Cow;

use crate::error::Outcome;
use crate::text;

/// Lines with their numbers, with continued lines joined.
pub fn statements(mut text: &str) -> impl Iterator<Item = (usize, Cow<'_, str>)> {
    let lines = std::iter::from_fn(move || text::take_line(&mut text));
    let mut lines = (1..).zip(lines.map(|line| line.trim_start_matches('\u{FEFF}').trim()));
    std::iter::from_fn(move || {
        let (number, first) = lines.next()?;
        let mut line = Cow::Borrowed(first);
        while line.ends_with('\\') && !line.starts_with('#') {
            let joined = line.to_mut();
            joined.pop();
            joined.push(' ');
            joined.push_str(lines.next().map_or("", |next| next.1));
        }
        Some((number, line))
    })
}

/// A statement's keyword, and the rest of it.
pub fn keyword(line: &str) -> (&str, &str) {
    line.split_once(char::is_whitespace).map_or((line, ""), |(keyword, rest)| (keyword, rest.trim_start()))
}

/// What comes before a comment.
pub fn uncommented(rest: &str) -> &str {
    let comment = [" # ", "\t# "].iter().filter_map(|mark| rest.find(mark)).min();
    rest[..comment.unwrap_or(rest.len())].trim()
}

/// A name, which may hold spaces.
pub fn name(rest: &str) -> &str {
    uncommented(rest).trim_matches('"')
}

/// Up to `N` numbers before a comment, and how many there were. They need not be finite.
pub fn numbers<const N: usize>(mut rest: &str, least: usize) -> Outcome<([f64; N], usize)> {
    let (mut values, mut count) = ([0.0; N], 0);
    while count < N {
        rest = rest.trim_ascii_start();
        if rest.is_empty() || rest.starts_with('#') {
            break;
        }
        // Nearly all are plain, and need not be found first and then read.
        let is_whole = |&(_, end): &(f64, usize)| rest.as_bytes().get(end).is_none_or(u8::is_ascii_whitespace);
        if let Some((value, end)) = fast_float2::parse_partial(rest).ok().filter(is_whole) {
            (values[count], rest) = (value, &rest[end..]);
        } else {
            let word = text::take_word(&mut rest);
            let before_comment = || text::number(word.split_once('#')?.0).inspect(|_| rest = "");
            let value = text::number(word).or_else(before_comment);
            values[count] = value.ok_or_else(|| format!("`{word:.40}` is not a number"))?;
        }
        count += 1;
    }
    if count < least { Err(format!("there are {count} numbers where {least} are needed")) } else { Ok((values, count)) }
}
