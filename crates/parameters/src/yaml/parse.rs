//! Builds the tree from the parser's events, within limits on depth and on what aliases expand to.

use std::collections::HashMap;

use granit_parser::{Event, Parser, ScalarStyle, Span, StrInput, StructureStyle};

use super::syntax::{self, Mistake};
use super::{Node, Value};
use crate::error::{Place, excerpt};
use crate::text::WRONG_ENCODING;

pub(super) const MAX_DEPTH: usize = 16;

/// Bounds the memory of the tree, in bytes.
const MAX_WEIGHT: usize = 32 << 20;

/// The one document in `text`. Its nodes get the place that `place` makes of their line.
pub(crate) fn parse(text: &str, place: &dyn Fn(usize) -> Place) -> Result<Node, Mistake> {
    syntax::check_pasted(text)?;
    let mut builder = Builder {
        text,
        place,
        parser: Parser::new_from_str(text),
        anchors: HashMap::new(),
        path: Vec::new(),
        weight: 0,
    };
    let mut root = Value::Blank;
    loop {
        let (event, span) = builder.next()?;
        if matches!(event, Event::StreamEnd { .. }) {
            return Ok(Node { value: root, place: Place::File });
        }
        if event.is_node() {
            match builder.node(event, span, 0)?.value {
                Value::Blank => {}
                value if matches!(root, Value::Blank) => root = value,
                _ => {
                    return Err(
                        builder.mistake(span, "a second document starts here; remove the `---` above")
                    );
                }
            }
        }
    }
}

struct Builder<'a> {
    text: &'a str,
    place: &'a dyn Fn(usize) -> Place,
    parser: Parser<'a, StrInput<'a>>,
    anchors: HashMap<usize, Value>,
    /// The keys above the node that is being built.
    path: Vec<String>,
    weight: usize,
}

impl<'a> Builder<'a> {
    fn next(&mut self) -> Result<(Event<'a>, Span), Mistake> {
        match self.parser.next_event() {
            Some(event) => event.map_err(|error| syntax::explain(&error, self.text)),
            None => {
                Err(Mistake { line: self.text.lines().count(), message: "the text ends early".to_owned() })
            }
        }
    }

    fn mistake(&self, span: Span, message: &str) -> Mistake {
        let key = if self.path.is_empty() { String::new() } else { excerpt(&self.path.join(".")) + ": " };
        Mistake { line: span.start.line(), message: key + message }
    }

    /// Accounts for one more node.
    fn admit(&mut self, text_length: usize, depth: usize, span: Span) -> Result<(), Mistake> {
        self.weight += size_of::<Node>() + text_length;
        if depth > MAX_DEPTH {
            Err(self.mistake(span, &format!("nested over {MAX_DEPTH} deep, which no parameter is")))
        } else if self.weight > MAX_WEIGHT {
            Err(self.mistake(span, "too many values, counting those that aliases repeat; shorten the file"))
        } else {
            Ok(())
        }
    }

    /// Accounts for all that an alias repeats.
    fn admit_copy(&mut self, value: &Value, depth: usize, span: Span) -> Result<(), Mistake> {
        match value {
            Value::Null | Value::Blank => self.admit(0, depth, span),
            Value::Scalar(text) => self.admit(text.len(), depth, span),
            Value::List(items) => {
                self.admit(0, depth, span)?;
                items.iter().try_for_each(|item| self.admit_copy(&item.value, depth + 1, span))
            }
            Value::Section(entries) => {
                self.admit(entries.iter().map(|(key, _)| key.len()).sum(), depth, span)?;
                entries.iter().try_for_each(|(_, node)| self.admit_copy(&node.value, depth + 1, span))
            }
        }
    }

    fn node(&mut self, event: Event<'a>, span: Span, depth: usize) -> Result<Node, Mistake> {
        self.admit(event.scalar().map_or(0, |(text, _)| text.len()), depth, span)?;
        if let Some(tag) = event.tag().filter(|tag| tag.is_custom()) {
            let message = format!("the tag `{}` has no meaning here; remove it", excerpt(&tag.original()));
            return Err(self.mistake(span, &message));
        }
        let value = match &event {
            Event::Scalar { value, style, .. } => self.scalar(value, *style, span)?,
            Event::SequenceStart { style, .. } => self.list(matches!(style, StructureStyle::Flow), depth)?,
            Event::MappingStart { .. } => self.section(depth)?,
            _ => {
                let value = event.alias_id().and_then(|id| self.anchors.get(&id).cloned());
                let value =
                    value.ok_or_else(|| self.mistake(span, "an alias cannot stand inside its anchor"))?;
                self.admit_copy(&value, depth, span)?;
                value
            }
        };
        if let Some(id) = event.anchor_id() {
            self.admit_copy(&value, depth, span)?;
            self.anchors.insert(id, value.clone());
        }
        Ok(Node { value, place: (self.place)(span.start.line()) })
    }

    fn scalar(&self, text: &str, style: ScalarStyle, span: Span) -> Result<Value, Mistake> {
        if span.slice(self.text).is_some_and(|source| source.contains(char::REPLACEMENT_CHARACTER)) {
            Err(self.mistake(span, WRONG_ENCODING))
        } else if !matches!(style, ScalarStyle::Plain { .. }) {
            Ok(Value::Scalar(text.to_owned()))
        } else if matches!(style, ScalarStyle::Plain { implicit: true, .. }) {
            Ok(Value::Blank)
        } else if text.starts_with(['“', '‘', '„']) {
            Err(self.mistake(span, "these are typographic quotes; use straight ones"))
        } else {
            Ok(Value::plain(text))
        }
    }

    fn list(&mut self, in_brackets: bool, depth: usize) -> Result<Value, Mistake> {
        let (mut items, mut spans) = (Vec::new(), Vec::new());
        loop {
            let (event, span) = self.next()?;
            if matches!(event, Event::SequenceEnd { .. }) {
                break;
            }
            items.push(self.node(event, span, depth + 1)?);
            spans.push(span);
        }
        match syntax::decimal_comma_in_list(self.text, &spans) {
            Some((span, message)) if in_brackets => Err(self.mistake(span, &message)),
            _ => Ok(Value::List(items)),
        }
    }

    fn section(&mut self, depth: usize) -> Result<Value, Mistake> {
        let mut entries: Vec<(String, Node)> = Vec::new();
        let mut lines = HashMap::new();
        let mut last_value = None;
        loop {
            let (event, span) = self.next()?;
            if matches!(event, Event::MappingEnd { .. }) {
                return Ok(Value::Section(entries));
            }
            // In `{end: 0,5}` YAML sees `end: 0` and a key `5`.
            if let Some(message) = last_value.and_then(|last| syntax::decimal_comma(self.text, last, span)) {
                self.path.extend(entries.pop().map(|(key, _)| key));
                return Err(self.mistake(span, &message));
            }
            let Value::Scalar(key) = self.node(event, span, depth + 1)?.value else {
                return Err(self.mistake(span, "expected the name of a key; write `key: value`"));
            };
            self.path.push(key.clone());
            if let Some(first) = lines.insert(key.clone(), span.start.line()) {
                let message =
                    format!("duplicate key, first given on line {first}; keep one, or merge the two");
                return Err(self.mistake(span, &message));
            }
            let (event, value_span) = self.next()?;
            let value = self.node(event, value_span, depth + 1)?.value;
            self.path.pop();
            entries.push((key, Node { value, place: (self.place)(span.start.line()) }));
            last_value = Some(value_span);
        }
    }
}
