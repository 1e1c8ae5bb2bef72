//! Names the usual causes of YAML that does not parse, or parses as something that was not meant.

use granit_parser::{ErrorKind, ScanError, Span};

use super::scalar;

/// A mistake in the text itself.
#[derive(Debug)]
pub(crate) struct Mistake {
    pub line: usize,
    pub message: String,
}

fn indentation(line: &str) -> &str {
    let content = line.trim_start();
    if content.is_empty() || content.starts_with('#') { "" } else { &line[..line.len() - content.len()] }
}

/// Refuses what comes along when text is pasted from a web page or a word processor.
pub(super) fn check_pasted(text: &str) -> Result<(), Mistake> {
    for (content, line) in text.lines().zip(1..) {
        let code = content.split('#').next().unwrap_or_default();
        let message = if !indentation(content).is_ascii() || code.contains(":\u{a0}") {
            "YAML takes the no-break or other special space on this line for a letter; use plain spaces"
        } else if code.starts_with("```") {
            "this is a Markdown fence; delete the lines with ```"
        } else {
            continue;
        };
        return Err(Mistake { line, message: message.to_owned() });
    }
    Ok(())
}

pub(super) fn explain(error: &ScanError, text: &str) -> Mistake {
    let line = error.marker().line().min(text.lines().count()).max(1);
    if let Some(index) = text.lines().take(line + 1).position(|line| indentation(line).contains('\t')) {
        let message = "this line is indented with a tab, which YAML forbids; use spaces";
        return Mistake { line: index + 1, message: message.to_owned() };
    }
    let remedy = match error.kind() {
        ErrorKind::UnknownQuotedScalarEscape | ErrorKind::InvalidQuotedScalarHexEscape => {
            "put text with backslashes in single quotes"
        }
        ErrorKind::UnclosedQuotedScalar => "add the closing quote",
        ErrorKind::UnknownAnchor => "put text that starts with * in quotes",
        ErrorKind::RecursionLimitExceeded => "no parameter is nested so deep",
        ErrorKind::UnclosedFlowCollection { .. }
        | ErrorKind::MismatchedFlowCollectionEnd { .. }
        | ErrorKind::MisplacedFlowCollectionEnd
        | ErrorKind::ExpectedFlowMappingSeparator
        | ErrorKind::ExpectedFlowSequenceSeparator => "pair up the brackets, with a comma between entries",
        _ => {
            "here and on the line above, check that a colon and a space follow each key, \
             that the keys of a section are indented alike, and that comments start with #"
        }
    };
    Mistake { line, message: format!("not valid YAML ({}); {remedy}", error.kind()) }
}

/// The text of `left` and `right` together, if it is a number with a decimal comma.
fn joined(text: &str, left: Span, right: Span) -> Option<&str> {
    let both = text.get(left.start.byte_offset()?..right.end.byte_offset()?)?;
    let (whole, fraction) = (left.slice(text)?, right.slice(text)?);
    let is_number = both.len() == whole.len() + 1 + fraction.len()
        && whole.parse::<i64>().is_ok()
        && fraction.starts_with(|c: char| c.is_ascii_digit())
        && scalar::number(&both.replacen(',', ".", 1)).is_ok();
    is_number.then_some(both)
}

/// The complaint, if a value and the key after it are the halves of one number.
pub(super) fn decimal_comma(text: &str, value: Span, key: Span) -> Option<String> {
    joined(text, value, key).map(scalar::comma)
}

/// Finds the likes of `[0,5, 1,5]` and `[0,05]`, and lets `[1,2,3]` and `[1,1, 0.5]` pass.
pub(super) fn decimal_comma_in_list(text: &str, items: &[Span]) -> Option<(Span, String)> {
    if items.iter().any(|item| item.slice(text).is_some_and(|item| item.contains('.'))) {
        return None;
    }
    let pairs = || items.windows(2).map(|pair| (pair[0], pair[1]));
    let some_are_spaced = pairs()
        .any(|(left, right)| left.end.line() == right.start.line() && right.start.col() > left.end.col() + 1);
    pairs().find_map(|(left, right)| {
        let number = joined(text, left, right)?;
        let leading_zero = number.split_once(",0").is_some_and(|(_, rest)| !rest.is_empty());
        let message = || scalar::comma(number) + ", with a space after every comma of a list";
        (some_are_spaced || leading_zero).then(|| (left, message()))
    })
}
