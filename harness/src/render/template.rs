//! Fills in the templates of HTML and XML. Whatever a template prints is escaped, unless it was made
//! with [`Value::from_safe_string`].

use std::fmt::Write;

use minijinja::syntax::SyntaxConfig;
use minijinja::{Environment, Error, UndefinedBehavior, Value};

use crate::text::visible;

/// Renders the first of `templates`, which may include the others by name.
pub(super) fn render(templates: &[(&str, &str)], context: Value) -> Result<String, Error> {
    let mut environment = Environment::new();
    let syntax = SyntaxConfig::builder()
        .trim_blocks(true)
        .lstrip_blocks(true)
        .build()?;
    environment.set_syntax(syntax);
    environment.set_undefined_behavior(UndefinedBehavior::Strict);
    environment.set_formatter(|out, _, value| {
        Ok(match value.as_str() {
            Some(markup) if value.is_safe() => out.write_str(markup),
            Some(text) => out.write_str(&escape(text)),
            None => out.write_str(&escape(&value.to_string())),
        }?)
    });
    environment.add_filter("url", |text: &str| url(text));
    for (name, source) in templates {
        environment.add_template(name, source)?;
    }
    Ok(environment.get_template(templates[0].0)?.render(context)? + "\n")
}

/// `text` as the content of an element or of an attribute in double quotes. What XML cannot hold, or a
/// reader would not see, is spelt out.
pub(super) fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' => escaped.push_str("&quot;"),
            ' '..='~' | '\n' => escaped.push(character),
            '\u{fffe}' | '\u{ffff}' => escaped.extend(character.escape_unicode()),
            _ => escaped.push_str(&visible(character.to_string())),
        }
    }
    escaped
}

/// `text` as a fragment or a relative path in a link. It can name no scheme and no other host.
pub(super) fn url(text: &str) -> String {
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
