//! Numbers, truth values and names, as people spell them.

use crate::error::excerpt;

/// A finite number: `0.5`, `1e6`, Fortran's `1d6`, `1_000` or a ratio such as `5/3`.
pub(crate) fn number(text: &str) -> Result<f64, String> {
    let shown = excerpt(text);
    let value = match text.split_once('/') {
        Some((above, below)) => decimal(above).zip(decimal(below)).map(|(above, below)| above / below),
        None => decimal(text),
    };
    match value {
        Some(value) if value.is_finite() => Ok(value),
        Some(_) => Err(format!("`{shown}` is not finite; give a finite number")),
        None if text.ends_with(',') => Err(format!("`{shown}` is not a number; remove the last comma")),
        None if text.contains(", ") => Err(format!("`{shown}` is not a number; a list goes in [ ]")),
        None if text.contains(',') && decimal(&text.replace([',', '.'], "")).is_some() => Err(comma(text)),
        None => Err(format!("`{shown}` is not a number; write one such as 0.25, 1e6 or 5/3, without a unit")),
    }
}

/// The complaint about a number with a comma in it.
pub(super) fn comma(text: &str) -> String {
    format!("`{}` has a decimal comma or grouped digits; write numbers like 0.25 and 25000", excerpt(text))
}

fn decimal(text: &str) -> Option<f64> {
    let text = text.trim().to_ascii_lowercase().replace('\u{2212}', "-").replace('d', "e").replace('_', "");
    text.replace(".inf", "inf").replace(".nan", "nan").parse().ok()
}

/// A whole number, in any spelling of [`number`].
pub(super) fn integer(text: &str) -> Result<i128, String> {
    if let Ok(exact) = text.trim().replace('_', "").parse() {
        return Ok(exact);
    }
    match number(text)? {
        value if value.abs() >= i128::MAX as f64 => {
            Err(format!("`{}` is out of range; give a number nearer to 0", excerpt(text)))
        }
        value if value.fract() == 0.0 => Ok(value as i128),
        _ => Err(format!("`{}` has a fraction; give a whole number", excerpt(text))),
    }
}

pub(super) fn boolean(text: &str) -> Option<bool> {
    match text.trim().to_ascii_lowercase().as_str() {
        "true" | "yes" | "on" => Some(true),
        "false" | "no" | "off" => Some(false),
        _ => None,
    }
}

/// Whether two names differ at most in case and in what joins their words.
pub(super) fn same_name(a: &str, b: &str) -> bool {
    let letters = |name: &str| name.to_lowercase().replace(['-', '_', ' '], "");
    letters(a) == letters(b)
}
