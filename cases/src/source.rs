//! The one place that reads a file written by a person: a case file, a baseline or a manual.
//!
//! However an editor saved it (with a byte-order mark, CRLF or CR line ends, as UTF-16, with no final
//! newline), a file reads as the same text. Whatever cannot be read is an [`Error`] that names the
//! cause, the file and, where there is one, the line. m4 input never passes through here: it is bytes.

use std::fmt;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use serde::de::DeserializeOwned;

/// Why a file could not be used.
#[derive(Debug, thiserror::Error)]
#[error("{}{}: {message}", path.display(), line.map(|line| format!(":{line}")).unwrap_or_default())]
pub struct Error {
    path: PathBuf,
    line: Option<usize>,
    message: String,
}

impl Error {
    /// A fault of the file as a whole.
    pub fn in_file(path: &Path, message: impl fmt::Display) -> Self {
        Self {
            path: path.to_owned(),
            line: None,
            message: message.to_string(),
        }
    }

    /// A fault at byte `offset` of the file's decoded `text`.
    pub fn at(path: &Path, text: &str, offset: usize, message: impl fmt::Display) -> Self {
        let before = text.bytes().take(offset);
        Self {
            line: Some(1 + before.filter(|&byte| byte == b'\n').count()),
            ..Self::in_file(path, message)
        }
    }
}

/// Reads and [`decode`]s the file at `path`.
pub fn read(path: &Path) -> Result<String, Error> {
    let bytes = std::fs::read(path).map_err(|error| Error::in_file(path, error))?;
    decode(path, &bytes)
}

/// The text of a file, with every line ended by one newline. `path` is for messages.
pub fn decode(path: &Path, bytes: &[u8]) -> Result<String, Error> {
    let mut text = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            return Err(Error::in_file(path, "this is UTF-32; save it as UTF-8"));
        }
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => utf16(path, bytes, u16::from_le_bytes)?,
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => utf16(path, bytes, u16::from_be_bytes)?,
        _ => utf8(path, bytes)?,
    };
    let marks = text.len() - text.trim_start_matches('\u{feff}').len();
    text.drain(..marks);
    if text.contains('\r') {
        text = match text.contains('\n') {
            true => text.replace("\r\n", "\n"),
            false => text.replace('\r', "\n"),
        };
    }
    if !text.is_empty() && !text.ends_with('\n') {
        text.push('\n');
    }
    Ok(text)
}

fn utf8(path: &Path, bytes: &[u8]) -> Result<String, Error> {
    match bytes.utf8_chunks().next() {
        Some(chunk) if !chunk.invalid().is_empty() => {
            let (text, byte) = (chunk.valid(), chunk.invalid()[0]);
            let message = format!("byte {byte:#04x} is not UTF-8; save the file as UTF-8");
            Err(Error::at(path, text, text.len(), message))
        }
        chunk => Ok(chunk.map_or("", |chunk| chunk.valid()).to_owned()),
    }
}

fn utf16(path: &Path, bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, Error> {
    let (pairs, odd_byte) = bytes.as_chunks();
    let broken = |text: &str| Error::at(path, text, text.len(), "broken UTF-16; save it as UTF-8");
    let mut text = String::with_capacity(pairs.len());
    for character in char::decode_utf16(pairs.iter().map(|&pair| unit(pair))) {
        text.push(character.map_err(|_| broken(&text))?);
    }
    match odd_byte {
        [] => Ok(text),
        _ => Err(broken(&text)),
    }
}

/// Parses [`decode`]d TOML whose optional top-level `format` key must be at most `newest`.
///
/// If `T` denies unknown fields, a misspelt key is answered with the nearest right one.
pub fn parse_toml<T: DeserializeOwned>(path: &Path, text: &str, newest: u32) -> Result<T, Error> {
    #[derive(Deserialize)]
    struct Versioned {
        format: u32,
    }

    let document = toml::de::DeTable::parse(text).map_err(|error| {
        odd_blank(path, text, &error).unwrap_or_else(|| explain(path, text, &error))
    })?;
    if document.get_ref().contains_key("format") {
        let header = Versioned::deserialize(toml::Deserializer::from(document.clone()));
        let start = |error: toml::de::Error| error.span().unwrap_or_default().start;
        let message = "`format` must be a whole number, without quotes";
        let header = header.map_err(|error| Error::at(path, text, start(error), message));
        let format = header?.format;
        check_format(path, format, newest)?;
    }
    reject_padded_strings(path, text)?;
    T::deserialize(toml::Deserializer::from(document)).map_err(|error| explain(path, text, &error))
}

/// Refuses a stored file that a later version of m4check wrote.
pub fn check_format(path: &Path, format: u32, newest: u32) -> Result<(), Error> {
    if format <= newest {
        return Ok(());
    }
    let message = format!("this is format {format}, but this m4check reads up to format {newest}");
    Err(Error::in_file(path, format!("{message}; upgrade m4check")))
}

/// Blanks inside a multi-line string are content, so they cannot be trimmed. Blanks after its opening
/// quotes are the sign of a file whose lines were all padded, which would change every such string.
fn reject_padded_strings(path: &Path, text: &str) -> Result<(), Error> {
    let mut offset = 0;
    for line in text.split_inclusive('\n') {
        let content = line.trim_end_matches('\n');
        let trimmed = content.trim_end_matches([' ', '\t']);
        let opens = |quotes| {
            let before = trimmed.strip_suffix(quotes);
            before.is_some_and(|before| before.trim_end().ends_with('='))
        };
        if trimmed.len() < content.len() && (opens("\"\"\"") || opens("'''")) {
            let message = "trailing blanks after the opening quotes would become part of the text; \
                           remove them, or write the blanks that you mean as \\u0020";
            return Err(Error::at(path, text, offset, message));
        }
        offset += line.len();
    }
    Ok(())
}

/// Blames a syntax error on a blank in its line that only looks like a space, as pasted from a web page.
fn odd_blank(path: &Path, text: &str, error: &toml::de::Error) -> Option<Error> {
    let start = text
        .get(..error.span()?.start)?
        .rfind('\n')
        .map_or(0, |at| at + 1);
    let mut line = text[start..].lines().next()?.chars();
    let blank = line.find(|c| !c.is_ascii() && c.is_whitespace())?;
    let (problem, code) = (error.message(), u32::from(blank));
    let message = format!("{problem}; this line has U+{code:04X}, which only looks like a space");
    Some(Error::at(path, text, start, message))
}

fn explain(path: &Path, text: &str, error: &toml::de::Error) -> Error {
    let message = respell(error.message()).unwrap_or_else(|| error.message().to_owned());
    match error.span() {
        Some(span) => Error::at(path, text, span.start, message),
        None => Error::in_file(path, message),
    }
}

/// Shortens serde's "unknown field `a`, expected one of `b`, `c`" to a suggestion.
fn respell(message: &str) -> Option<String> {
    let (noun, names) = match message.strip_prefix("unknown field ") {
        Some(names) => ("key", names),
        None => ("value", message.strip_prefix("unknown variant ")?),
    };
    let mut names = names.split('`').skip(1).step_by(2);
    let wrong = names.next()?;
    let right = nearest(wrong, names)?;
    Some(format!("unknown {noun} `{wrong}`; did you mean `{right}`?"))
}

/// The candidate that `wrong` is most likely a misspelling of, if any is close.
pub fn nearest<'a>(wrong: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let wrong = wrong.to_lowercase();
    let scored = candidates
        .into_iter()
        .map(|name| (strsim::normalized_damerau_levenshtein(&wrong, name), name));
    let (score, name) = scored.max_by(|a, b| a.0.total_cmp(&b.0))?;
    (score >= 0.5).then_some(name)
}
