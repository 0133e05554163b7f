//! Checks that a crate still has its released API, which is listed beside this file. `.ci/api` runs it.
//!
//! ```text
//! released_api CRATE.json           print the listing, from rustdoc's JSON
//! released_api CRATE.json LISTING   fail if code that uses what LISTING has could stop compiling
//! ```

use std::collections::BTreeSet;
use std::{env, fs};

use anyhow::{Context, Result, ensure};
use itertools::Itertools;

fn main() -> Result<()> {
    let mut args = env::args().skip(1);
    let json = args.next().context("name a file of rustdoc's JSON")?;
    let api = public_api::Builder::from_rustdoc_json(json)
        .omit_blanket_impls(true)
        .build()?;
    let listing = api
        .items()
        .map(|item| simplified(&item.to_string()))
        .collect::<BTreeSet<_>>();
    let Some(path) = args.next() else {
        println!("{}", listing.iter().join("\n"));
        return Ok(());
    };
    let released = fs::read_to_string(&path).with_context(|| format!("cannot read {path}"))?;
    let released = BTreeSet::from_iter(released.lines().map(String::from));
    let lost = released
        .difference(&listing)
        .map(|item| format!("gone or changed: {item}"));
    let added = listing
        .difference(&released)
        .filter(|item| extends_exhaustive_type(item, &released));
    let breaks = lost
        .chain(added.map(|item| format!("added to an exhaustive type: {item}")))
        .join("\n");
    ensure!(breaks.is_empty(), "the API of {path} is broken:\n{breaks}");
    Ok(())
}

/// `item` without `const`, which may be added freely.
fn simplified(item: &str) -> String {
    item.replace("pub const fn", "pub fn")
}

/// Whether `item` is a variant or a field of a released type that users may match or build in full.
fn extends_exhaustive_type(item: &str, released: &BTreeSet<String>) -> bool {
    let path = item
        .trim_start_matches("#[non_exhaustive] ")
        .trim_start_matches("pub ");
    let path = path.split([' ', '(']).next().unwrap_or_default();
    path.rsplit_once("::").is_some_and(|(owner, _)| {
        let is_owner = |line: &String, kind: &str| {
            let rest = line
                .strip_prefix(kind)
                .and_then(|it| it.strip_prefix(owner));
            rest.is_some_and(|it| it.is_empty() || it.starts_with('<'))
        };
        (released.iter()).any(|line| {
            ["pub enum ", "pub struct "]
                .iter()
                .any(|kind| is_owner(line, kind))
        })
    })
}
