//! YAML as a small tree that remembers where each value was written.
//!
//! Scalars stay text until their type is known. So `2024` can be a directory and `1e6` a count.

mod deserialize;
mod overrides;
mod parse;
mod scalar;
mod syntax;
mod write;

pub(crate) use deserialize::SHORT_OR_LONG;
pub(crate) use parse::parse;
pub(crate) use scalar::number;
pub(crate) use write::{block, inline};

use super::error::{Fault, Place, excerpt, suggestion};

/// A value, with the place of its key.
#[derive(Clone, Debug)]
pub(crate) struct Node {
    value: Value,
    place: Place,
}

#[derive(Clone, Debug)]
enum Value {
    /// `null`, which counts as not given.
    Null,
    /// Nothing after the colon: a section without keys, but never a value, since a template may have lost it.
    Blank,
    Scalar(String),
    List(Vec<Node>),
    Section(Vec<(String, Node)>),
}

static BLANK: Node = Node { value: Value::Blank, place: Place::File };

impl Value {
    /// The meaning of text without quotes.
    fn plain(text: &str) -> Self {
        match text {
            "~" | "null" | "Null" | "NULL" => Self::Null,
            _ => Self::Scalar(text.to_owned()),
        }
    }
}

impl From<&serde_json::Value> for Node {
    fn from(json: &serde_json::Value) -> Self {
        use serde_json::Value as Json;
        let value = match json {
            Json::Null => Value::Null,
            Json::String(text) => Value::Scalar(text.clone()),
            Json::Bool(_) | Json::Number(_) => Value::Scalar(json.to_string()),
            Json::Array(items) => Value::List(items.iter().map(Self::from).collect()),
            Json::Object(keys) => {
                Value::Section(keys.iter().map(|(key, value)| (key.clone(), value.into())).collect())
            }
        };
        Self { value, place: Place::File }
    }
}

impl Node {
    /// One value, from nowhere in particular.
    pub fn scalar(text: &str) -> Self {
        Self { value: Value::Scalar(text.to_owned()), place: Place::File }
    }

    /// The value of a section's key or of a list's `[index]`.
    pub fn get(&self, key: &str) -> Option<&Node> {
        match &self.value {
            Value::Section(entries) => entries.iter().find(|(name, _)| name == key).map(|(_, node)| node),
            Value::List(items) => items.get(key.strip_prefix('[')?.strip_suffix(']')?.parse::<usize>().ok()?),
            _ => None,
        }
    }

    /// Where the value at `path` was written, or else the nearest section around it.
    pub fn place_of(&self, path: &[String]) -> Place {
        match path.split_first().and_then(|(key, rest)| Some((self.get(key)?, rest))) {
            Some((child, rest)) => child.place_of(rest),
            None => self.place.clone(),
        }
    }

    /// Which of `names` this node picks, as `name` or as `name: keys`, and those keys.
    fn choice<'n>(&self, names: &[&'n str]) -> Result<(&'n str, &Node), Fault> {
        let known = |found: &str| {
            names.iter().copied().find(|name| scalar::same_name(name, found)).ok_or_else(|| {
                Fault::here(format!("`{}` is not known; {}", excerpt(found), suggestion(found, names)))
            })
        };
        match &self.value {
            Value::Scalar(text) => Ok((known(text)?, &BLANK)),
            Value::Section(entries) if !entries.is_empty() => {
                let (first, keys) = &entries[0];
                let name = known(first).map_err(|fault| fault.within(first))?;
                let Some((second, _)) = entries.get(1) else {
                    return Ok((name, keys));
                };
                let remedy = if known(second).is_ok() { "remove one" } else { "indent this key under it" };
                Err(Fault::here(format!("`{name}` is already chosen here; {remedy}")).within(second))
            }
            _ => Err(self.mismatch(&format!("one of {}", names.join(", ")))),
        }
    }

    pub fn is_null(&self) -> bool {
        matches!(self.value, Value::Null)
    }

    fn mismatch(&self, expected: &str) -> Fault {
        let found = match &self.value {
            Value::Null | Value::Blank => "nothing".to_owned(),
            Value::Scalar(text) => format!("`{}`", excerpt(text)),
            Value::List(_) => "a list".to_owned(),
            Value::Section(entries) if entries.is_empty() => "`{}`".to_owned(),
            Value::Section(_) => "keys".to_owned(),
        };
        Fault::here(format!("expected {expected}, but found {found}"))
    }
}
