//! The `manual` suite: the examples of the GNU M4 manual, read at run time.
//!
//! Either edition will do: the Texinfo source, or the Info pages, gzipped or not, split or not.
//! Each example becomes a case named `manual/NODE/HASH`, after its node and its input, so it has the
//! same id in both editions and in every release that leaves it alone. A block that cannot be
//! replayed becomes a case that is skipped, with the reason.

mod example;
mod info;
mod locate;
mod replay;
mod texinfo;

use std::io::Read;
use std::path::{Path, PathBuf};

use flate2::read::MultiGzDecoder;
use m4check_cases::{Case, Error, source};

use self::example::Imported;

/// The suite's name.
pub const SUITE: &str = "manual";

/// Far more than any manual, and far less than a small gzip file can unpack to.
const LARGEST: u64 = 64 << 20;
const TOO_LARGE: &str = "it is too large to be a manual";

/// The examples of one edition of the manual.
#[derive(Debug, PartialEq)]
pub struct Manual {
    /// The edition and, where it states one, the version. Never a path.
    pub description: String,
    /// The examples, in the manual's order.
    pub cases: Vec<Case>,
}

impl Manual {
    /// The installed Info manual: on `INFOPATH`, or else beside `PATH` or in a usual place.
    pub fn find() -> Option<PathBuf> {
        locate::info()
    }

    /// Reads the manual at `path`, with its other parts and the nearest `examples` directory.
    pub fn read(path: &Path) -> Result<Self, Error> {
        let mut text = load(path)?;
        for part in parts(&text) {
            let plain = path.with_file_name(&part);
            let gzipped = path.with_file_name(part + ".gz");
            let is_gzipped = !plain.exists() && gzipped.exists();
            text += &load(if is_gzipped { &gzipped } else { &plain })?;
            if text.len() as u64 > LARGEST {
                return Err(Error::in_file(path, TOO_LARGE));
            }
        }
        Self::import(path, &text, &locate::examples(path))
    }

    /// Imports a manual in one piece without touching the disk. `path` is for messages.
    pub fn parse(path: &Path, bytes: &[u8]) -> Result<Self, Error> {
        Self::import(path, &decode(path, bytes)?, &Default::default())
    }

    fn import(path: &Path, text: &str, directory: &replay::ExampleFiles) -> Result<Self, Error> {
        let (edition, imported): (_, Imported) = if text.contains(info::SEPARATOR) {
            ("Info", info::import(text))
        } else {
            let imported = texinfo::import(text)
                .map_err(|malformed| Error::at(path, text, malformed.offset, malformed.problem))?;
            ("Texinfo", imported)
        };
        if imported.examples.is_empty() {
            let problem = "it holds no examples; give the GNU M4 manual as Info or as Texinfo";
            return Err(Error::in_file(path, problem));
        }
        let description = match version(text) {
            Some(version) => format!("GNU M4 {version} manual ({edition})"),
            None => format!("GNU M4 manual ({edition})"),
        };
        Ok(Self {
            description,
            cases: replay::cases(&imported, directory),
        })
    }
}

fn load(path: &Path) -> Result<String, Error> {
    let bytes = std::fs::File::open(path).and_then(read_capped);
    decode(path, &bytes.map_err(|error| Error::in_file(path, error))?)
}

fn decode(path: &Path, bytes: &[u8]) -> Result<String, Error> {
    match bytes {
        [0x1f, 0x8b, ..] => {
            let unpacked = read_capped(MultiGzDecoder::new(bytes))
                .map_err(|error| Error::in_file(path, format!("cannot gunzip it: {error}")))?;
            source::decode(path, &unpacked)
        }
        [b'B', b'Z', b'h', ..] | [0xfd, b'7', b'z', ..] | [0x28, 0xb5, 0x2f, 0xfd, ..] => Err(
            Error::in_file(path, "it is compressed, but not with gzip; unpack it first"),
        ),
        _ => source::decode(path, bytes),
    }
}

fn read_capped(reader: impl Read) -> std::io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.take(LARGEST).read_to_end(&mut bytes)?;
    if bytes.len() as u64 == LARGEST {
        return Err(std::io::Error::other(TOO_LARGE));
    }
    Ok(bytes)
}

/// The names of the files that a split Info manual lists as its parts.
fn parts(text: &str) -> Vec<String> {
    let mut sections = text.split(info::SEPARATOR).skip(1);
    let table = sections.find_map(|section| section.trim_start().strip_prefix("Indirect:"));
    let names = table
        .unwrap_or_default()
        .lines()
        .filter_map(|line| line.rsplit_once(':'));
    names.map(|(name, _offset)| name.to_owned()).collect()
}

fn version(text: &str) -> Option<&str> {
    let (_, rest) = text.split_once("GNU M4 (version")?;
    let (version, _) = rest.trim_start().split_once(')')?;
    version
        .starts_with(|c: char| c.is_ascii_digit())
        .then_some(version)
}

#[cfg(test)]
mod tests;
