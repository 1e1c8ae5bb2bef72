//! `--set KEY=VALUE`.

use super::{Node, Value, parse, scalar};
use crate::error::Place;

impl Node {
    /// Replaces or adds the value that the argument of a `--set` flag names.
    pub fn set(&mut self, flag: &str) -> Result<(), String> {
        let (key, text) = flag.split_once('=').unwrap_or((flag, ""));
        let (keys, text) = (key.split('.').map(str::trim), text.trim());
        // An empty value is most often a shell variable that was never set.
        if text.is_empty() || keys.clone().any(str::is_empty) {
            return Err("expected KEY=VALUE, such as time.end=2; the value null removes a key".to_owned());
        }
        let place = Place::Flag(flag.into());
        // Anything else is one scalar, so that a path may hold `#` or `: `.
        let value = if text.starts_with(['[', '{', '"', '\'']) {
            parse(text, &|_| place.clone()).map_err(|mistake| mistake.message)?.value
        } else {
            Value::plain(text)
        };
        if keys.clone().count() > parse::MAX_DEPTH {
            return Err("no parameter is nested so deep; check the key".to_owned());
        }
        let mut node = self;
        for key in keys {
            // To make a section for a key that is removed would switch on what the section stands for.
            if matches!(value, Value::Null) && !matches!(node.value, Value::Section(_)) {
                return Ok(());
            }
            node = node.entry(key, &place);
        }
        *node = Node { value, place };
        Ok(())
    }

    /// The value of `key`, which is added if need be. A node that is no section becomes one.
    fn entry(&mut self, key: &str, place: &Place) -> &mut Node {
        if !matches!(self.value, Value::Section(_)) {
            *self = Node { value: Value::Section(Vec::new()), place: place.clone() };
        }
        let Value::Section(entries) = &mut self.value else { unreachable!("it was just made a section") };
        let index = entries.iter().position(|(name, _)| scalar::same_name(name, key)).unwrap_or_else(|| {
            entries.push((key.to_owned(), Node { value: Value::Null, place: place.clone() }));
            entries.len() - 1
        });
        &mut entries[index].1
    }
}
