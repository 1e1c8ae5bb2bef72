//! Writes YAML that reads back exactly, here and in the YAML 1.1 of Python scripts.

use serde_json::Value;

use super::scalar;

/// Sections as indented blocks, without the keys whose value is null.
pub(crate) fn block(value: &Value) -> String {
    let mut text = String::new();
    for (key, value) in given(value) {
        if given(value).next().is_some() {
            text += &format!("{key}:\n");
            text.extend(block(value).lines().map(|line| format!("  {line}\n")));
        } else {
            text += &format!("{key}: {}\n", inline(value));
        }
    }
    text
}

/// Any value on one line.
pub(crate) fn inline(value: &Value) -> String {
    match value {
        Value::String(text) => string(text),
        Value::Number(number) => {
            number.as_f64().filter(|_| number.is_f64()).map_or(number.to_string(), float)
        }
        Value::Array(items) => format!("[{}]", items.iter().map(inline).collect::<Vec<_>>().join(", ")),
        Value::Object(_) => {
            let entries: Vec<_> =
                given(value).map(|(key, value)| format!("{key}: {}", inline(value))).collect();
            format!("{{{}}}", entries.join(", "))
        }
        Value::Null | Value::Bool(_) => value.to_string(),
    }
}

fn given(section: &Value) -> impl Iterator<Item = (&String, &Value)> {
    section.as_object().into_iter().flatten().filter(|(_, value)| !value.is_null())
}

/// The shortest exact digits. YAML 1.1 wants a point before an exponent, and a sign in it.
fn float(value: f64) -> String {
    let text = format!("{value:?}");
    let Some((digits, exponent)) = text.split_once('e') else {
        return text;
    };
    let point = if digits.contains('.') { "" } else { ".0" };
    let sign = if exponent.starts_with('-') { "" } else { "+" };
    format!("{digits}{point}e{sign}{exponent}")
}

fn string(text: &str) -> String {
    let is_word = text.starts_with(|c: char| c.is_ascii_alphabetic() || c == '/')
        && text.chars().all(|c| c.is_ascii_alphanumeric() || "_-./".contains(c))
        && scalar::boolean(text).is_none()
        && !text.eq_ignore_ascii_case("null");
    if is_word {
        return text.to_owned();
    }
    let escape = |c: char| match c {
        '"' | '\\' => format!("\\{c}"),
        _ if c == ' ' || c.is_ascii_graphic() || c.is_alphanumeric() => c.to_string(),
        _ => format!("\\U{:08x}", u32::from(c)),
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}
