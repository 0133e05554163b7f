//! Writes the tables of `docs/dialects.md` from the engine's, and fails when the page is stale.

use std::fmt::Write;
use std::{env, fs};

use m4ref::{Concern, Dialect, Hazard, QUIRKS};

const PAGE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/dialects.md");
const MARK: &str =
    "<!-- The rest is generated: M4CHECK_BLESS=1 cargo test --test dialect page -->\n";

fn escape(text: &str) -> String {
    let mut escaped = String::new();
    for character in text.chars() {
        escaped.extend(r"\`*_|<[$&~".contains(character).then_some('\\'));
        escaped.push(character);
    }
    escaped
}

fn tables() -> String {
    let mut text = String::from("\n## Quirks by dialect\n\nPOSIX forbids a value marked †.\n\n");
    let names = Vec::from_iter(Dialect::presets().map(|(name, _)| name)).join(" | ");
    let rule = " --- |".repeat(1 + Dialect::presets().count());
    _ = writeln!(text, "| quirk | {names} |\n|{rule}");
    let mark = |permitted| if permitted { "" } else { " †" };
    for quirk in QUIRKS {
        _ = write!(text, "| [{0}](#{0}) |", quirk.name);
        for (_, dialect) in Dialect::presets() {
            let value = quirk.value_in(&dialect);
            _ = write!(text, " {}{} |", value.name, mark(value.permitted));
        }
        text.push('\n');
    }
    text.push_str("\n## Hazards\n\n| hazard | raised when | clause |\n| --- | --- | --- |\n");
    for hazard in Hazard::ALL {
        let (summary, clause) = (escape(hazard.summary()), hazard.clause());
        _ = writeln!(text, "| `{hazard}` | {summary} | `{clause}` |");
    }
    text.push_str("\n## What the values mean\n");
    for quirk in QUIRKS {
        let (name, summary, clause) = (quirk.name, escape(quirk.summary), quirk.clause);
        _ = write!(text, "\n### {name}\n\nAbout {summary}. Clause `{clause}`");
        if let Concern::Open(hazard) = quirk.concern {
            _ = write!(text, ", hazard `{hazard}`");
        }
        text.push('.');
        if let Concern::Settled(advice) = quirk.concern {
            _ = write!(text, " Portably: {}.", escape(advice));
        }
        text.push_str("\n\n");
        for value in quirk.values {
            let (mark, does) = (mark(value.permitted), escape(value.summary));
            _ = writeln!(text, "- `{}`{mark} {does}", value.name);
        }
    }
    text
}

#[test]
fn the_page_on_dialects_is_not_stale() {
    let page = fs::read_to_string(PAGE).unwrap();
    let (prose, generated) = page.split_once(MARK).expect("the mark is on the page");
    if env::var_os("M4CHECK_BLESS").is_some() {
        return fs::write(PAGE, [prose, MARK, &tables()].concat()).unwrap();
    }
    assert!(generated == tables(), "docs/dialects.md is stale. {MARK}");
}
