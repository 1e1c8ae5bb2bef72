//! What is wrong with the input, and where.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Where a value was written.
#[derive(Clone, Debug, Default)]
pub(crate) enum Place {
    /// No particular line, as for a key that is missing.
    #[default]
    File,
    /// A line of the file, counted from 1.
    Line(usize),
    /// The argument of a `--set` flag.
    Flag(Arc<str>),
}

/// What sort of mistake an [`Error`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    /// The file cannot be read as text.
    Unreadable,
    /// The text or a `--set` flag is not the YAML that we read.
    Syntax,
    /// The section has no such key.
    UnknownKey,
    /// A key that is needed was not given.
    MissingKey,
    /// A value has the wrong form, is out of range, or contradicts another.
    BadValue,
}

/// A mistake in the parameters. It displays as the message for the user.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    file: Option<PathBuf>,
    place: Place,
    key: Option<String>,
    message: String,
}

impl Error {
    /// A mistake that belongs to no key.
    pub(crate) fn new(kind: ErrorKind, file: &Path, place: Place, message: impl fmt::Display) -> Self {
        Self { kind, file: Some(file.to_owned()), place, key: None, message: message.to_string() }
    }

    /// What sort of mistake it is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The dotted key at fault, if there is one.
    pub fn key(&self) -> Option<&str> {
        self.key.as_deref()
    }

    /// The key and what is wrong with it, without the file and the place.
    pub(crate) fn message(&self) -> &str {
        &self.message
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { file, place, message, .. } = self;
        let Some(file) = file else { return f.write_str(message) };
        let file = one_line(&file.to_string_lossy());
        match place {
            Place::File => write!(f, "{file}: {message}"),
            Place::Line(line) => write!(f, "{file}, line {line}: {message}"),
            Place::Flag(flag) => write!(f, "{file} with --set {}: {message}", excerpt(flag)),
        }
    }
}

impl std::error::Error for Error {}

/// A mistake that is known by its key, before the key is traced to a line or a flag.
#[derive(Clone, Debug)]
pub(crate) struct Fault {
    /// The keys from the top of the file down; an entry of a list is `[index]`.
    pub path: Vec<String>,
    pub message: String,
    pub kind: ErrorKind,
}

impl Fault {
    /// A mistake in the value at hand, whose callers add the keys with [`Fault::within`].
    pub fn here(message: impl Into<String>) -> Self {
        Self { path: Vec::new(), message: message.into(), kind: ErrorKind::BadValue }
    }

    pub fn at(dotted_key: &str, message: impl Into<String>) -> Self {
        Self { path: dotted_key.split('.').map(str::to_owned).collect(), ..Self::here(message) }
    }

    pub fn missing(dotted_key: &str, message: &str) -> Self {
        Self::at(dotted_key, message).of_kind(ErrorKind::MissingKey)
    }

    pub fn of_kind(self, kind: ErrorKind) -> Self {
        Self { kind, ..self }
    }

    pub fn located(self, file: Option<&Path>, place: Place) -> Error {
        let key = (!self.path.is_empty()).then(|| self.dotted_key());
        Error { kind: self.kind, file: file.map(Path::to_owned), place, key, message: self.to_string() }
    }

    pub fn within(mut self, key: &str) -> Self {
        self.path.insert(0, key.to_owned());
        self
    }

    pub fn dotted_key(&self) -> String {
        self.path.join(".").replace(".[", "[")
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.path.is_empty() {
            write!(f, "{}: ", excerpt(&self.dotted_key()))?;
        }
        f.write_str(&self.message)
    }
}

impl std::error::Error for Fault {}

/// `text` with line breaks and invisible characters spelt out.
pub(crate) fn one_line(text: &str) -> String {
    let spell = |c: char| match c {
        '\'' | '"' | '\\' => c.to_string(),
        _ => c.escape_debug().to_string(),
    };
    text.chars().map(spell).collect()
}

/// As much of the user's `text` as fits in a message.
pub(crate) fn excerpt(text: &str) -> String {
    match text.char_indices().nth(100) {
        Some((cut, _)) => one_line(&text[..cut]) + "...",
        None => one_line(text),
    }
}

/// The one of `known` that `found` is most likely a slip for.
pub(crate) fn nearest<'a>(found: &str, known: &[&'a str]) -> Option<&'a str> {
    let found: String = found.to_lowercase().chars().take(100).collect();
    let likeness = |name: &str| {
        let name = name.to_lowercase();
        let is_part = found.len().min(name.len()) >= 3 && (name.contains(&found) || found.contains(&name));
        strsim::normalized_damerau_levenshtein(&found, &name) + if is_part { 0.4 } else { 0.0 }
    };
    let (score, name) =
        known.iter().map(|name| (likeness(name), *name)).max_by(|a, b| a.0.total_cmp(&b.0))?;
    (score >= 0.5).then_some(name)
}

/// The remedy for a name that is not among `known`.
pub(crate) fn suggestion(found: &str, known: &[&str]) -> String {
    match nearest(found, known) {
        Some(name) => format!("did you mean `{name}`?"),
        None => format!("use one of {}", known.join(", ")),
    }
}
