//! Reads one small manual of our own in every form that a manual comes in.

use std::fs;
use std::io::Write;

use flate2::{Compression, write::GzEncoder};

use super::*;

const TEXINFO: &str = "\\input texinfo\n@node Kites\n@example\nlen(`kite')\n@result{}4\n@end example\n\
    @node Tails\n@comment examples\n@example\n$ @kbd{m4 -I examples}\ninclude(`tail.m4')\n\
    @result{}long\n@end example\n";
const HEAD: &str = "This is m4.info, produced by makeinfo version 6.8 from m4.texi.\n\n\
    It is for GNU M4 (version 0.1). \n";
const KITES: &str = "\x1f\nFile: m4.info,  Node: Kites\n\n     len(`kite')\n     ⇒4\n";
const TAILS: &str = "\x1f\nFile: m4.info,  Node: Tails\n\n     $ m4 -I examples\n     \
    include(`tail.m4')\n     ⇒long\n";
const INDIRECT: &str = "\x1f\nIndirect:\nm4.info-1: 90\nm4.info-2: 150\n\x1f\nTag Table:\n";

fn gzip(text: &str) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(text.as_bytes()).unwrap();
    encoder.finish().unwrap()
}

/// Installs `files` as a package would, and reads the first.
fn read(files: &[(&str, Vec<u8>)]) -> Result<Manual, String> {
    let share = tempfile::tempdir().unwrap();
    let (info, examples) = (
        share.path().join("info"),
        share.path().join("doc/m4/examples"),
    );
    fs::create_dir_all(&info).unwrap();
    fs::create_dir_all(&examples).unwrap();
    fs::write(examples.join("tail.m4"), "long").unwrap();
    for (name, content) in files {
        fs::write(info.join(name), content).unwrap();
    }
    Manual::read(&info.join(files[0].0)).map_err(|error| error.to_string())
}

fn read_text(text: impl Into<Vec<u8>>) -> Result<Manual, String> {
    read(&[("manual", text.into())])
}

#[test]
fn both_editions_give_the_same_cases() {
    let texinfo = read_text(TEXINFO).unwrap();
    let info = read_text([HEAD, KITES, TAILS].concat()).unwrap();
    assert_eq!(texinfo.cases, info.cases);
    assert_eq!(info.cases[1].input.files["examples/tail.m4"], "long".into());
    assert_eq!(info.description, "GNU M4 0.1 manual (Info)");
    assert_eq!(texinfo.description, "GNU M4 manual (Texinfo)");
}

#[test]
fn info_may_be_gzipped_and_split() {
    let whole = [HEAD, KITES, TAILS].concat();
    let split = [
        ("m4.info.gz", gzip(&[HEAD, INDIRECT].concat())),
        ("m4.info-1.gz", gzip(&[HEAD, KITES].concat())),
        ("m4.info-2", [HEAD, TAILS].concat().into()),
    ];
    let plain = read_text(whole.as_str()).unwrap();
    assert_eq!(read_text(gzip(&whole)).unwrap(), plain);
    assert_eq!(read(&split).unwrap(), plain);
    assert!(read(&split[..2]).unwrap_err().contains("m4.info-2: "));
}

#[test]
fn the_way_a_manual_was_saved_does_not_matter() {
    let gist = |manual: Manual| -> Vec<_> {
        manual
            .cases
            .into_iter()
            .map(|case| (case.id(), case.input, case.expect.stdout))
            .collect()
    };
    for clean in [TEXINFO.to_owned(), [HEAD, KITES, TAILS].concat()] {
        let marked = format!("\u{feff}{clean}");
        let forms: [Vec<u8>; 5] = [
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.into(),
            clean.replace('\n', "\r\n").into(),
            clean.replace('\n', " \t\n").into(),
            clean.trim_end().into(),
        ];
        for form in forms {
            assert_eq!(
                gist(read_text(form).unwrap()),
                gist(read_text(clean.as_str()).unwrap())
            );
        }
    }
}

#[test]
fn an_old_source_is_latin_1_and_has_its_version_beside_it() {
    let source = TEXINFO.replace("kite", "\u{ab}kite");
    let latin_1 = Vec::from_iter(source.chars().map(|c| c as u8));
    let version = ("version.texi", "@set VERSION 1.4.9\n".into());
    let manual = read(&[("m4.texinfo", latin_1), version]).unwrap();
    assert_eq!(manual.cases, read_text(source).unwrap().cases);
    assert_eq!(manual.release, Some(Release::new(1, 4, 9)));
}

#[test]
fn what_is_no_manual_is_refused_with_the_cause() {
    for (content, cause) in [
        (b"a shopping list".to_vec(), "manual: it holds no examples"),
        (
            b"\n@example\nx\n".to_vec(),
            "manual:2: this @example has no @end example",
        ),
        (
            b"@comment status: red\n".to_vec(),
            "manual:1: the status must be",
        ),
        (gzip(TEXINFO)[..40].to_vec(), "cannot gunzip"),
        (b"BZh91AY".to_vec(), "not with gzip"),
    ] {
        let error = read_text(content).unwrap_err();
        assert!(error.contains(cause), "{error}");
    }
}
