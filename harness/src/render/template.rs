//! Fills in the templates. Whatever one prints is escaped for its format, unless a filter has made markup of it.

use std::fmt::Write;

use m4check_cases::{Standard, Text};
use minijinja::syntax::SyntaxConfig;
use minijinja::value::Serde;
use minijinja::{Environment, Error, UndefinedBehavior, Value};

use super::{listing, markdown};
use crate::report::{Excerpt, Input};
use crate::text::{count, visible};

macro_rules! templates {
    ($($name:literal)*) => { [$(($name, include_str!(concat!("templates/", $name)))),*] };
}

const TEMPLATES: [(&str, &str); 17] = templates! {
    "page.html" "pieces.html" "software.html" "causes.html" "overview.html" "grids.html" "clauses.html"
    "findings.html" "dialects.html" "targets.html" "junit.xml" "badge.svg"
    "report.md" "bugs.md" "bug-report.md" "long-bug-report.md" "pieces.md"
};

/// Renders the template `name`.
pub(super) fn render(name: &str, context: Value) -> Result<String, Error> {
    let mut environment = Environment::new();
    let mut syntax = SyntaxConfig::builder();
    environment.set_syntax(syntax.trim_blocks(true).lstrip_blocks(true).build()?);
    // A record leaves out the fields that are empty, so a template may test for one that is not there.
    environment.set_undefined_behavior(UndefinedBehavior::SemiStrict);
    let source = |name: &str| Some(TEMPLATES.iter().find(|it| it.0 == name)?.1);
    environment.set_loader(move |name| Ok(source(name).map(String::from)));
    environment.set_auto_escape_callback(|_| minijinja::AutoEscape::Html);
    let is_markdown = name.ends_with(".md");
    environment.set_formatter(move |out, _, value| {
        Ok(match value.as_str() {
            Some(markup) if value.is_safe() => out.write_str(markup),
            _ if is_markdown => out.write_str(&markdown::prose(&value.to_string())),
            _ => out.write_str(&listing::escape(&value.to_string())),
        }?)
    });
    add_filters(&mut environment);
    let text = environment.get_template(name)?.render(context)?;
    Ok(format!("{}\n", text.trim_end()))
}

fn add_filters(environment: &mut Environment<'_>) {
    let markup = Value::from_safe_string;
    environment.add_filter("url", move |text: &str| markup(url(text)));
    environment.add_filter("html", move |text: &str| {
        markup(listing::escape(&visible(text)))
    });
    environment.add_filter("span", move |text: &str| markup(markdown::span(text)));
    environment.add_filter("code", move |text: &str| markup(markdown::code(text)));
    environment.add_filter("block", move |text: Serde<Text>, language: &str| {
        markup(markdown::block(&text.0, language))
    });
    environment.add_filter("listing", move |it: Serde<Excerpt>| {
        markup(listing::text(&it.0))
    });
    environment.add_filter("diff", move |old: Serde<Excerpt>, new: Serde<Excerpt>| {
        markup(listing::diff(&old.0, &new.0))
    });
    environment.add_filter("runs", |it: Serde<Input>| {
        Value::from(Serde(Vec::from_iter(it.0.runs())))
    });
    environment.add_filter("size", |text: Serde<Text>| text.0.len());
    environment.add_filter("ends_line", |text: Serde<Text>| {
        text.0.last().is_none_or(|&it| it == b'\n')
    });
    environment.add_filter("start", |text: Serde<Text>, most: usize| {
        visible(&text.0[..text.0.len().min(most)])
    });
    environment.add_filter("title", |standard: Serde<Standard>| standard.0.title());
    environment.add_filter("count", |number: usize, noun: &str| count(number, noun));
}

/// `text` as a fragment or a relative path in a link. It can name no scheme and no other host.
fn url(text: &str) -> String {
    let mut encoded = String::with_capacity(text.len());
    for byte in text.bytes() {
        match byte {
            b'/' if !encoded.is_empty() => encoded.push('/'),
            _ if byte.is_ascii_alphanumeric() || b"-._".contains(&byte) => {
                encoded.push(byte.into())
            }
            _ => _ = write!(encoded, "%{byte:02X}"),
        }
    }
    encoded
}
