//! Bytes in formats that hold only Unicode. Any bytes survive being written and read again.

use std::cell::Cell;
use std::fmt;
use std::ops::Deref;

use serde::de::{self, Deserializer, MapAccess, SeqAccess, Visitor};
use serde::ser::{SerializeSeq, Serializer};
use serde::{Deserialize, Serialize};

/// What `repeat` may grow to, so that a slip of the finger is an error and not an exhausted machine.
const LONGEST: usize = 32 << 20;

/// What all the repeated texts that are read together may grow to. They are all held in memory.
const LONGEST_IN_ALL: usize = 256 << 20;

thread_local! {
    /// How much of that is left, while a file or a folder is being read. Serde gives a visitor no other way to know.
    static ROOM: Cell<Option<usize>> = const { Cell::new(None) };
}

/// Calls `read`, in which the repeated texts share one limit. Inside another such call, they share that one's.
pub(crate) fn with_shared_limit<T>(read: impl FnOnce() -> T) -> T {
    let outer = ROOM.get();
    ROOM.set(outer.or(Some(LONGEST_IN_ALL)));
    let result = read();
    ROOM.set(outer.and(ROOM.get()));
    result
}

/// Any bytes. Stored as a string or, if they are not UTF-8, as an array of strings and single bytes.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Text(pub Vec<u8>);

impl Deref for Text {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.0
    }
}

impl AsRef<[u8]> for Text {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

impl<T: Into<Vec<u8>>> From<T> for Text {
    fn from(bytes: T) -> Self {
        Self(bytes.into())
    }
}

impl fmt::Debug for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\"{}\"", self.0.escape_ascii())
    }
}

impl Serialize for Text {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if let Ok(string) = str::from_utf8(self) {
            return serializer.serialize_str(string);
        }
        let mut parts = serializer.serialize_seq(None)?;
        for chunk in self.utf8_chunks() {
            if !chunk.valid().is_empty() {
                parts.serialize_element(chunk.valid())?;
            }
            for byte in chunk.invalid() {
                parts.serialize_element(byte)?;
            }
        }
        parts.end()
    }
}

impl<'de> Deserialize<'de> for Text {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(TextVisitor { is_part: false })
    }
}

/// An element of an array. Only there does a number stand for a byte: `stdout = 5` is a mistake.
struct Part(Text);

impl<'de> Deserialize<'de> for Part {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let visitor = TextVisitor { is_part: true };
        deserializer.deserialize_any(visitor).map(Part)
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Repeat {
    repeat: Text,
    times: usize,
}

struct TextVisitor {
    is_part: bool,
}

impl<'de> Visitor<'de> for TextVisitor {
    type Value = Text;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a string, or an array of strings, bytes (0 to 255) and { repeat, times }")
    }

    fn visit_str<E>(self, string: &str) -> Result<Text, E> {
        Ok(string.into())
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Result<Text, E> {
        match u8::try_from(number) {
            Ok(byte) if self.is_part => Ok(Text(vec![byte])),
            _ => Err(E::invalid_value(de::Unexpected::Signed(number), &self)),
        }
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<Text, E> {
        self.visit_i64(number.try_into().unwrap_or(i64::MAX))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut parts: A) -> Result<Text, A::Error> {
        let mut bytes = Vec::new();
        while let Some(Part(part)) = parts.next_element()? {
            check_length(bytes.len() + part.len())?;
            bytes.extend_from_slice(&part);
        }
        Ok(Text(bytes))
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Text, A::Error> {
        let Repeat { repeat, times } =
            Repeat::deserialize(de::value::MapAccessDeserializer::new(map))?;
        let length = repeat.len().saturating_mul(times);
        check_length(length)?;
        if let Some(room) = ROOM.get() {
            let most = LONGEST_IN_ALL >> 20;
            let error =
                || de::Error::custom(format!("repeated texts may hold at most {most} MiB in all"));
            ROOM.set(Some(room.checked_sub(length).ok_or_else(error)?));
        }
        Ok(Text(repeat.repeat(times)))
    }
}

fn check_length<E: de::Error>(length: usize) -> Result<(), E> {
    match length {
        ..=LONGEST => Ok(()),
        _ => Err(E::custom(format!(
            "a text may hold at most {} MiB",
            LONGEST >> 20
        ))),
    }
}
