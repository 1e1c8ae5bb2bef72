//! The `Tag value` lines of a GADGET-2 parameter file, and which of them have been carried over.

use std::path::{Path, PathBuf};

use crate::error::{Error, ErrorKind, Place, excerpt};
use crate::{read_bytes, text, yaml};

pub(super) struct Tags {
    path: PathBuf,
    lines: Vec<Line>,
}

struct Line {
    number: usize,
    tag: String,
    value: String,
    used: bool,
}

impl Tags {
    /// Reads as GADGET does: `%` starts a line of comment, and whatever follows the value is ignored.
    pub fn read(path: &Path) -> Result<Self, Error> {
        let text = text::decode(path, &read_bytes(path)?)?;
        let lines = text.lines().zip(1..).filter_map(|(line, number)| {
            let mut words = line.split_whitespace().map(str::to_owned);
            let (tag, value) = (words.next()?, words.next()?);
            (!tag.starts_with(['%', '#', ';'])).then_some(Line { number, tag, value, used: false })
        });
        Ok(Self { path: path.to_owned(), lines: lines.collect() })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn error(&self, tag: &str, message: &str) -> Error {
        self.error_of_kind(ErrorKind::BadValue, tag, message)
    }

    fn error_of_kind(&self, kind: ErrorKind, tag: &str, message: &str) -> Error {
        let line = self.lines.iter().rfind(|line| line.tag == tag);
        let place = line.map_or(Place::File, |line| Place::Line(line.number));
        Error::new(kind, &self.path, place, format!("{tag}: {message}"))
    }

    pub fn missing(&self, tag: &str) -> Error {
        self.error_of_kind(
            ErrorKind::MissingKey,
            tag,
            "this tag is missing; add it, or check that this is a GADGET-2 parameter file",
        )
    }

    pub fn has(&self, tag: &str) -> bool {
        self.lines.iter().any(|line| line.tag == tag)
    }

    /// The value of `tag`, which counts as carried over from now on.
    pub fn text(&mut self, tag: &str) -> Result<Option<String>, Error> {
        let mut lines = self.lines.iter_mut().filter(|line| line.tag == tag);
        let Some(line) = lines.next() else {
            return Ok(None);
        };
        line.used = true;
        let (first, value) = (line.number, line.value.clone());
        if lines.next().is_some() {
            Err(self.error(tag, &format!("duplicate tag, first given on line {first}; keep one")))
        } else if value.contains(char::REPLACEMENT_CHARACTER) {
            Err(self.error(tag, text::WRONG_ENCODING))
        } else {
            Ok(Some(value))
        }
    }

    pub fn number(&mut self, tag: &str) -> Result<Option<f64>, Error> {
        let Some(text) = self.text(tag)? else {
            return Ok(None);
        };
        let digits = text.split(['%', ';']).next().unwrap_or_default();
        yaml::number(digits).map(Some).map_err(|message| self.error(tag, &message))
    }

    pub fn required(&mut self, tag: &str) -> Result<f64, Error> {
        self.number(tag)?.ok_or_else(|| self.missing(tag))
    }

    /// For the many tags whose zero means "off".
    pub fn nonzero(&mut self, tag: &str) -> Result<Option<f64>, Error> {
        Ok(self.number(tag)?.filter(|value| *value != 0.0))
    }

    /// Each tag that has not been carried over, with its value, fit to print.
    pub fn unused(&self) -> impl Iterator<Item = (String, String)> {
        self.lines.iter().filter(|line| !line.used).map(|line| (excerpt(&line.tag), excerpt(&line.value)))
    }
}
