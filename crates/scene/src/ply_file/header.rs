//! A PLY's header. The `ply-rs-bw` crate parses it, once it is rid of what exporters add against the rules.

use ply_rs_bw::parser::Parser;
use ply_rs_bw::ply::{DefaultElement, Header};

use crate::error::Outcome;
use crate::{files, limits, text};

/// One line as the crate takes it. Blank lines and stray text are dropped, and a name may have any character.
fn tidied(line: &str) -> Option<String> {
    let mut words: Vec<String> = line.split_ascii_whitespace().map(String::from).collect();
    match words.first()?.as_str() {
        "comment" => return Some(line.trim_ascii().to_owned()),
        "ply" | "format" | "element" => {}
        "property" => {
            let name = words.pop()?.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
            words.push(if name.starts_with(|c: char| c.is_ascii_digit()) { format!("_{name}") } else { name });
        }
        _ => return None,
    }
    Some(words.join(" "))
}

const END: &[u8] = b"end_header";

fn find_end(bytes: &[u8]) -> Option<usize> {
    memchr::memmem::find_iter(bytes, END).find(|&at| matches!(bytes[..at], [.., b'\r' | b'\n']))
}

/// Reports what is wrong with a header, if the start of a file holds all of one.
pub fn check_header(start: &[u8]) -> Outcome<()> {
    if start.starts_with(b"ply") && find_end(start).is_some() { read(start).map(drop) } else { Ok(()) }
}

/// Also returns what follows it.
pub fn read(bytes: &[u8]) -> Outcome<(Header, &[u8])> {
    if !bytes.starts_with(b"ply") {
        return Err("this is not PLY; export it again".into());
    }
    let end = find_end(bytes).ok_or("its header has no end; copy or export it again")?;
    let text = files::decode_text(bytes[..end].to_vec());
    let mut rest = text.as_str();
    let lines: Vec<String> = std::iter::from_fn(|| text::take_line(&mut rest)).filter_map(tidied).collect();
    let header = Parser::<DefaultElement>::new().read_ply_header(&mut (lines.join("\n") + "\nend_header\n").as_bytes());
    let header = header.map_err(|error| {
        format!(
            "its header is not valid ({}); export it again",
            error.to_string().split_whitespace().collect::<Vec<_>>().join(" ")
        )
    })?;
    for element in header.elements.values() {
        let (name, count) = (&element.name, element.count);
        let limit = if name == "face" { limits::TRIANGLES } else { 3 * limits::TRIANGLES };
        if count > limit {
            return Err(format!("it declares {count} of `{name:.20}` and the limit is {limit}; export fewer"));
        }
    }
    // Binary data may start with any byte, so a line feed is left to it if the lines end in returns alone.
    let after = &bytes[end + END.len()..];
    let after = &after[after.iter().take_while(|&&byte| byte == b' ').count()..];
    let has_returns_only = bytes[3..].starts_with(b"\r") && !bytes[3..].starts_with(b"\r\n");
    let ending = if after.starts_with(b"\r\n") && !has_returns_only { 2 } else { 1 };
    Ok((header, after.get(ending..).unwrap_or_default()))
}
