//! The `manual` suite: the examples of the GNU M4 manual, read at run time.
//!
//! Either form will do: the Texinfo source, or the Info pages, gzipped or not, split or not.
//! Each example becomes a case named `manual/NODE/HASH`, after its node and its input, so it has the
//! same id in both forms and in every release that leaves it alone. A block that cannot be
//! replayed becomes a case that is skipped, with the reason.

mod example;
mod files;
mod info;
mod locate;
mod replay;
mod texinfo;

use std::io::Read;
use std::path::{Path, PathBuf};

use bstr::ByteSlice;
use flate2::read::MultiGzDecoder;
use m4check_cases::{Case, Error, Release, source};

use self::example::Imported;
use self::files::Directory;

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
    /// The release that it describes, if it says.
    pub release: Option<Release>,
    /// The examples, in the manual's order.
    pub cases: Vec<Case>,
}

impl Manual {
    /// The installed Info manual: on `INFOPATH`, or else beside `PATH` or in a usual place. Of several,
    /// that of [`Release::REFERENCE`] is preferred.
    pub fn find() -> Option<PathBuf> {
        let installed = locate::installed();
        first_of(Release::REFERENCE, &installed).or(installed.into_iter().next())
    }

    /// The manual of the GNU m4 at `program`, which says that it is `release`: the one that was
    /// installed with it, or else one of that release in a place where [`find`](Self::find) looks.
    pub fn find_own(program: &Path, release: Release) -> Option<PathBuf> {
        first_of(release, &locate::beside(program))
            .or_else(|| first_of(release, &locate::installed()))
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
        let version = version_at(path, &text);
        let release = version.as_deref().and_then(Release::from_version);
        let (files, their_manual) = locate::examples(path);
        let theirs = their_manual.and_then(|path| release_of(&path));
        let other_release = theirs.filter(|&theirs| release.is_some_and(|ours| ours != theirs));
        let directory = Directory {
            files,
            other_release,
        };
        Self::import(path, &text, version.as_deref(), &directory)
    }

    /// Imports a manual in one piece without touching the disk. `path` is for messages.
    pub fn parse(path: &Path, bytes: &[u8]) -> Result<Self, Error> {
        let text = decode(path, bytes)?;
        Self::import(path, &text, version(&text), &Directory::default())
    }

    fn import(
        path: &Path,
        text: &str,
        version: Option<&str>,
        directory: &Directory,
    ) -> Result<Self, Error> {
        let is_info = text.contains(info::SEPARATOR);
        let (form, imported): (_, Imported) = if is_info {
            ("Info", info::import(text))
        } else {
            let text = &version.map_or(text.into(), |version| {
                text.replace("@value{VERSION}", version)
            });
            let imported = texinfo::import(text)
                .map_err(|malformed| Error::at(path, text, malformed.offset, malformed.problem))?;
            ("Texinfo", imported)
        };
        if imported.examples.is_empty() {
            let problem = "it holds no examples; give the GNU M4 manual as Info or as Texinfo";
            return Err(Error::in_file(path, problem));
        }
        let description = match version {
            Some(version) => format!("GNU M4 {version} manual ({form})"),
            None => format!("GNU M4 manual ({form})"),
        };
        let release = version.and_then(Release::from_version);
        let mut cases = replay::cases(&imported, directory);
        if is_info && release.is_some_and(|release| release < Release::new(1, 4, 8)) {
            for case in cases.iter_mut().filter(|case| is_misprinted(case)) {
                case.skip = Some("the Info pages of this edition misprint it".into());
            }
        }
        Ok(Self {
            description,
            release,
            cases,
        })
    }
}

/// Whether makeinfo garbled `case` in the Info pages of 1.4.6 or 1.4.7. Their source has a `$@` whose
/// `@` is taken for a command, or a comment that joins two lines.
fn is_misprinted(case: &Case) -> bool {
    const JOINED: [&str; 2] = ["manual/defn/79dab5", "manual/patsubst/b3b5ad"];
    case.input.mentions("`$)") || case.input.mentions(":$'") || JOINED.contains(&&*case.id())
}

/// The first of `manuals` that describes `release`.
fn first_of(release: Release, manuals: &[PathBuf]) -> Option<PathBuf> {
    let is_wanted = |path: &&PathBuf| release_of(path) == Some(release);
    manuals.iter().find(is_wanted).cloned()
}

fn release_of(manual: &Path) -> Option<Release> {
    Release::from_version(&version_at(manual, &load(manual).ok()?)?)
}

/// The version of the manual at `path`, which is `text`. A release keeps that of its Texinfo source in a file of its own.
fn version_at(path: &Path, text: &str) -> Option<String> {
    version(text).map(String::from).or_else(|| {
        let included = source::read(&path.with_file_name("version.texi")).ok()?;
        let mut lines = included.lines();
        lines
            .find_map(|line| line.strip_prefix("@set VERSION "))
            .map(String::from)
    })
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
            decode_plain(path, &unpacked)
        }
        [b'B', b'Z', b'h', ..] | [0xfd, b'7', b'z', ..] | [0x28, 0xb5, 0x2f, 0xfd, ..] => Err(
            Error::in_file(path, "it is compressed, but not with gzip; unpack it first"),
        ),
        _ => decode_plain(path, bytes),
    }
}

/// Up to 1.4.18, the Texinfo source is in ISO 8859-1, and does not say so.
fn decode_plain(path: &Path, bytes: &[u8]) -> Result<String, Error> {
    let is_old_source =
        bytes.starts_with(br"\input texinfo") && !bytes.contains_str("@documentencoding UTF-8");
    if is_old_source && !bytes.is_utf8() {
        let text = String::from_iter(bytes.iter().copied().map(char::from));
        return source::decode(path, text.as_bytes());
    }
    source::decode(path, bytes)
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
    let lines = table.unwrap_or_default().lines();
    Vec::from_iter(lines.filter_map(|line| Some(line.rsplit_once(':')?.0.into())))
}

fn version(text: &str) -> Option<&str> {
    let (_, rest) = text.split_once("M4 (version")?;
    let (version, _) = rest.trim_start().split_once([')', ','])?;
    version
        .starts_with(|c: char| c.is_ascii_digit())
        .then_some(version)
}

#[cfg(test)]
mod tests;
